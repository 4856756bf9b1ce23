"""Our journal file, as a backend of Optuna's `JournalStorage`."""

from collections import defaultdict

import optuna
from optuna.samplers import BaseSampler
from optuna.storages.journal import BaseJournalBackend

from tuning.studies.journal import CREATE_STUDY, CREATE_TRIAL, JournalWriter, Record, Trial


class Backend(BaseJournalBackend):
    """Shows Optuna an empty journal, whose first trial is the study's trial `first`.

    Nothing is read back from the file. So a long study resumes without a replay of all its records, and a
    study from someone else cannot make Optuna unpickle anything. Records of trials that the file already
    has are dropped, and the others wait for `keep`.
    """

    def __init__(self, journal: JournalWriter, first: int) -> None:
        self.journal, self.first = journal, first
        self.write_only = False  # spares Optuna the replay of trials that no sampler will look at
        self._unread: list[Record] = []
        self._read = 0
        self._newest = first - 1
        self._waiting: dict[int, list[Record]] = defaultdict(list)

    def open_study(self, sampler: BaseSampler | None = None) -> optuna.Study:
        verbosity = optuna.logging.get_verbosity()
        optuna.logging.set_verbosity(max(verbosity, optuna.logging.WARNING))  # it announces each new study
        try:
            storage = optuna.storages.JournalStorage(self)
            return optuna.create_study(storage=storage, sampler=sampler, study_name=self.journal.study_name)
        finally:
            optuna.logging.set_verbosity(verbosity)

    def read_logs(self, log_number_from: int) -> list[Record]:
        del self._unread[: log_number_from - self._read]
        self._read = log_number_from
        return self._unread

    def append_logs(self, logs: list[Record]) -> None:
        if not self.write_only:
            self._unread += logs
        for record in logs:
            if record["op_code"] == CREATE_STUDY:
                self.journal.begin(record)
                continue
            self._newest += record["op_code"] == CREATE_TRIAL
            number = self.first + record["trial_id"] if "trial_id" in record else self._newest
            if number >= len(self.journal.trials) and not _is_pickle(record):
                self._waiting[number].append(record)

    def keep(self, trial: Trial) -> None:
        """Write a finished trial's records."""
        self.journal.append(trial, self._waiting.pop(trial.number))


def _is_pickle(record: Record) -> bool:
    """CMA-ES's state, which is large, and which a resumed study works out again from the trials."""
    return "system_attr" in record and any(":optimizer" in key for key in record["system_attr"])
