"""The file that holds Optuna's records of a study's trials.

A trial's records are appended together once it has finished. So nothing stays RUNNING after a crash, there
is no lock to go stale, and whatever had not finished is simply asked for again.
"""

import json
import math
import os
import threading
import time
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from fuzzy.support.errors import InputError
from tuning.targets.outcomes import FAILED_COST

Record = dict[str, Any]
CREATE_STUDY, CREATE_TRIAL = 0, 4  # a record's "op_code"
_COMPLETE, _PRUNED = 1, 2
_WRITE_SECONDS, _SYNC_SECONDS = 0.1, 1.0
_BULKY = "distributions"  # most of a line that only Optuna needs. It comes last, so that a reader can skip it
_OPTIONAL = ("values", "system_attrs", "intermediate_values")  # in a record of a whole trial
_SHORT_NAMES = {"FloatDistribution": "float", "IntDistribution": "int"}
_encode = json.JSONEncoder(separators=(",", ":")).encode


class Trial(NamedTuple):
    number: int
    values: tuple[float, ...]  # one for each dimension
    score: float  # what is minimised: the mean cost, scaled per case if the goal is to generalise
    cost: float  # the plain mean
    failures: int
    dropped: bool  # given up after the first part of its runs
    point: tuple[float, ...] | None = None  # what CMA-ES proposed, before it was rounded to `values`

    @property
    def broke(self) -> bool:
        """Whether a run gave no cost at all, so that the score only ranks the trial."""
        return self.cost > math.sqrt(FAILED_COST)

    @property
    def is_whole(self) -> bool:
        """Whether its score is that of all its runs, and so may be called the best."""
        return not (self.dropped or self.broke)


def ranking(trial: Trial) -> tuple[bool, float]:
    return trial.dropped, trial.score


class JournalReader:
    """Reads a journal, even while it is written, and remembers how far it has come.

    Optuna's own replay takes many times as long, and holds every trial's distributions in memory.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.trials: list[Trial] = []
        self.intact_bytes = 0
        self.foreign_trials = 0  # queued by another program, and taking up Optuna's numbers
        self._lines = 0
        self._reading = threading.Lock()

    def refresh(self) -> list[Trial]:
        with self._reading, suppress(FileNotFoundError), self.path.open("rb") as file:
            file.seek(self.intact_bytes)
            unfinished: Record | None = None
            read, abandoned = self.intact_bytes, 0
            for number, line in enumerate(file, self._lines + 1):
                if not line.endswith(b"\n"):  # torn, or still being written
                    break
                try:
                    record = _parsed(line)
                    abandoned += unfinished is not None and record["op_code"] == CREATE_TRIAL
                    unfinished = self._take(record, unfinished)
                except (ValueError, KeyError, TypeError, AttributeError, IndexError) as error:
                    cause = "the journal is damaged; delete this line and those after it to resume from there"
                    raise InputError(cause, self.path, f"line {number}") from error
                read += len(line)
                if unfinished is None:
                    self.intact_bytes, self._lines = read, number
                    self.foreign_trials, abandoned = self.foreign_trials + abandoned, 0
        return self.trials

    def _take(self, record: Record, trial: Record | None) -> Record | None:
        """Add a record to the trial that is being read. Returns that trial, until it has finished."""
        if record["op_code"] == CREATE_TRIAL:
            trial = {"params": {}, "user_attrs": {}, **record}
        elif trial is None or "trial_id" not in record:  # the study's own line, or a note from a dashboard
            return trial
        elif "param_name" in record:
            trial["params"][record["param_name"]] = record["param_value_internal"]
        elif "user_attr" in record:
            trial["user_attrs"].update(record["user_attr"])
        elif "state" in record:
            trial.update(state=record["state"], value=(record["values"] or [None])[0])
        if trial.get("state") not in (_COMPLETE, _PRUNED):
            return trial
        notes = trial["user_attrs"]
        point = notes.get("point") or trial.get("system_attrs", {}).get("point")  # the latter in format 1
        values = tuple(map(float, trial["params"].values()))
        score, cost, failures = float(trial["value"]), float(notes["cost"]), int(notes["failures"])
        if math.isnan(score + sum(values)) or (self.trials and len(values) != len(self.trials[0].values)):
            raise ValueError(values)
        dropped, point = trial["state"] == _PRUNED, point and tuple(map(float, point))
        self.trials.append(Trial(len(self.trials), values, score, cost, failures, dropped, point))
        return None


def _parsed(line: bytes) -> Record:
    head, cut, _ = line.partition(f',"{_BULKY}":'.encode())
    # Another writer may have put more after it.
    return json.loads(head + b"}" if cut and b'"user_attrs"' in head else line)


def _shortened(record: Record) -> Record:
    """With only what Optuna needs to read it back, since every trial repeats it."""
    short = {**record, "worker_id": ""}  # a study has one writer
    if "distribution" in short:
        short["distribution"] = _abbreviated(short["distribution"])
    if _BULKY in short:
        short = {key: value for key, value in short.items() if value or key not in _OPTIONAL}
        short["params"] = {name: _plain(value) for name, value in short["params"].items()}
        short[_BULKY] = {name: _abbreviated(text) for name, text in short.pop(_BULKY).items()}
    return short


@lru_cache(maxsize=4096)
def _abbreviated(distribution: str) -> str:
    """In the short form that Optuna also reads. A space's parameters have no step of their own."""
    full = json.loads(distribution)
    given = full["attributes"]
    short = {"type": _SHORT_NAMES[full["name"]], "low": _plain(given["low"]), "high": _plain(given["high"])}
    return _encode({**short, "log": True} if given["log"] else short)


def _plain(number: float) -> float:
    """A small whole number is written without its point."""
    return int(number) if number % 1 == 0 and abs(number) < 1e15 else number


class JournalWriter:
    """Appends to a journal. The caller holds the study's lock."""

    def __init__(self, path: Path, study_name: str) -> None:
        reader = JournalReader(path)
        self.path, self.study_name = path, study_name
        self.trials = reader.refresh()
        self._foreign_trials = reader.foreign_trials
        self._is_empty = reader.intact_bytes == 0
        self._unwritten: list[str] = []
        self._written = self._synced = time.monotonic()
        self._file = path.open("ab", buffering=0)
        self._file.truncate(reader.intact_bytes)

    def begin(self, record: Record) -> None:
        """The record that creates the study, unless the file has one."""
        if self._is_empty:
            self._unwritten.append(_encode(record) + "\n")
            self._is_empty = False

    def append(self, trial: Trial, records: Iterable[Record]) -> None:
        """Quick trials are written a few at a time: each write would take the GIL from the workers."""
        self._unwritten.append("".join(self._line(trial, _shortened(record)) for record in records))
        self.trials.append(trial)
        if time.monotonic() - self._written > _WRITE_SECONDS:
            self.flush()

    def _line(self, trial: Trial, record: Record) -> str:
        if "trial_id" in record:
            record["trial_id"] = trial.number + self._foreign_trials
        return _encode(record) + "\n"

    def flush(self) -> None:
        remaining, self._unwritten, self._written = "".join(self._unwritten).encode(), [], time.monotonic()
        while remaining:  # a full disk takes a part first, and fails on the rest
            remaining = remaining[self._file.write(remaining) :]
        if time.monotonic() - self._synced > _SYNC_SECONDS:
            os.fsync(self._file.fileno())
            self._synced = time.monotonic()

    def close(self) -> None:
        with self._file:
            self.flush()
            os.fsync(self._file.fileno())
