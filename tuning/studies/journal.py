"""A study's trials, in Optuna's journal format.

Optuna's own storage spends several lines, a lock and a sync on each trial, which costs more than a
construction does. Here a trial is one line, appended once it has finished: nothing stays RUNNING after a
crash, there is no lock to go stale, and whatever had not finished is simply proposed again.
"""

import itertools
import json
import os
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

from fuzzy.support.errors import InputError
from tuning.spaces.space import Dimension

_CREATE_STUDY, _CREATE_TRIAL = 0, 4
_MINIMISE = 1
_COMPLETE, _PRUNED = 1, 2
_WRITE_SECONDS, _SYNC_SECONDS = 0.1, 1.0
# What only Optuna needs comes last on a line, from this key on, so that our reader can skip it.
_OPTUNA_ONLY = b',"worker_id":'
_encode = json.JSONEncoder(separators=(",", ":")).encode


class Trial(NamedTuple):
    number: int
    values: tuple[float, ...]  # one for each dimension
    score: float  # what is minimised: the mean cost, scaled per instance if the goal is to generalise
    cost: float  # the plain mean
    failures: int
    dropped: bool  # given up after the first part of its runs
    point: tuple[float, ...] | None = None  # what the sampler proposed, where it needs that back


def ranking(trial: Trial) -> tuple[bool, float]:
    return trial.dropped, trial.score


class JournalReader:
    """Reads a journal, even while it is written, and remembers how far it has come."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.trials: list[Trial] = []
        self.intact_bytes = 0
        self._lines = 0
        self._reading = threading.Lock()

    def refresh(self) -> list[Trial]:
        with self._reading, suppress(FileNotFoundError), self.path.open("rb") as file:
            file.seek(self.intact_bytes)
            for line in file:
                if not line.endswith(b"\n"):  # torn, or still being written
                    break
                self._take(line)
                self._lines += 1
                self.intact_bytes += len(line)
        return self.trials

    def _take(self, line: bytes) -> None:
        try:
            record = json.loads(line[: line.rindex(_OPTUNA_ONLY)].decode() + "}")
            if "params" not in record:  # the study's own line, or a note made in optuna-dashboard
                return
            notes, point = record["user_attrs"], record.get("system_attrs", {}).get("point")
            self.trials.append(
                Trial(
                    len(self.trials),
                    tuple(record["params"].values()),
                    float(record["value"]),
                    float(notes["cost"]),
                    int(notes["failures"]),
                    record["state"] == _PRUNED,
                    point and tuple(point),
                )
            )
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            cause = "the journal is damaged; delete this line and those after it to resume from there"
            raise InputError(cause, self.path, f"line {self._lines + 1}") from error


class JournalWriter:
    """Appends to a journal. The caller holds the study's lock."""

    def __init__(self, path: Path, study_name: str, dimensions: Sequence[Dimension]) -> None:
        reader = JournalReader(path)
        self.path = path
        self.trials = reader.refresh()
        self._names = [dimension.name for dimension in dimensions]
        self._distributions = _encode({each.name: _encode(_distribution(each)) for each in dimensions})
        self._unwritten: list[tuple[Trial, float, float]] = []
        self._written = self._synced = time.monotonic()
        self._file = path.open("ab", buffering=0)
        self._file.truncate(reader.intact_bytes)
        if reader.intact_bytes == 0:
            study = {"worker_id": "fwb", "study_name": study_name, "directions": [_MINIMISE]}
            self._write(_encode({"op_code": _CREATE_STUDY, **study}) + "\n")

    def append(self, trial: Trial, seconds: float) -> None:
        """Quick trials are written a few at a time: each write would take the GIL from the workers."""
        self.trials.append(trial)
        self._unwritten.append((trial, time.time(), seconds))
        if time.monotonic() - self._written > _WRITE_SECONDS:
            self.flush()

    def flush(self) -> None:
        waiting, self._unwritten, self._written = self._unwritten, [], time.monotonic()
        self._write("".join(itertools.starmap(self._line, waiting)))

    def _line(self, trial: Trial, ended: float, seconds: float) -> str:
        start, end = (datetime.fromtimestamp(moment, UTC) for moment in (ended - seconds, ended))
        return (
            f'{_encode(self._record(trial))[:-1]},"worker_id":"fwb","study_id":0,"datetime_start":"{start}",'
            f'"datetime_complete":"{end}","distributions":{self._distributions}}}\n'
        )

    def _record(self, trial: Trial) -> dict[str, Any]:
        record = {
            "op_code": _CREATE_TRIAL,
            "state": _PRUNED if trial.dropped else _COMPLETE,
            "value": trial.score,
            "params": dict(zip(self._names, trial.values, strict=True)),
            "user_attrs": {"cost": trial.cost, "failures": trial.failures},
        }
        return record if trial.point is None else {**record, "system_attrs": {"point": trial.point}}

    def _write(self, text: str) -> None:
        remaining = text.encode()
        while remaining:  # a full disk takes a part first, and fails on the rest
            remaining = remaining[self._file.write(remaining) :]
        if time.monotonic() - self._synced > _SYNC_SECONDS:
            os.fsync(self._file.fileno())
            self._synced = time.monotonic()

    def close(self) -> None:
        with self._file:
            self.flush()
            os.fsync(self._file.fileno())


def _distribution(dimension: Dimension) -> dict[str, Any]:
    kind = int if dimension.integer else float
    described = {"type": kind.__name__, "low": kind(dimension.low), "high": kind(dimension.high)}
    return {**described, "log": True} if dimension.log else described
