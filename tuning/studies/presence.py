"""A study's one writer, as other processes see it: a lock, a status, and a way to ask it to stop."""

import json
import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from fuzzy.support.errors import InputError

_LOCK, _STATUS, _STOP = "writer.lock", "status.json", "stop"
_BEAT_SECONDS = 0.25


@dataclass(frozen=True)
class StudyProgress:
    phase: str  # "starting", "tuning", "choosing", "pruning", "non-fuzzy" or "verdict"
    done: int = 0
    total: int = 0
    best: float | None = None  # the lowest score so far
    overall: float = 0.0  # the share of the whole study that is done
    seconds_left: float | None = None

    @property
    def fraction(self) -> float:
        return min(self.done / self.total, 1.0) if self.total else 0.0

    def __str__(self) -> str:
        if not (left := self.seconds_left):
            return self._stage()
        wait = f"{5 * math.ceil(left / 5)} s" if left < 90 else f"{left / 60:.0f} min"
        return f"{self._stage()}. About {wait} left"

    def _stage(self) -> str:
        counts = f"{self.done:,} of {self.total:,}"
        return {
            "tuning": f"Trial {counts}" + ("" if self.best is None else f", best score {self.best:.4f}"),
            "choosing": "Choosing the winner",
            "pruning": f"Weighing each size: {self.fraction:.0%}",
            "non-fuzzy": f"Tuning the non-fuzzy rule: trial {counts}",
            "verdict": f"Verdict: run {counts}" if self.total else "Verdict",
        }.get(self.phase, "Starting")


Report = Callable[[StudyProgress], None]


@contextmanager
def writing(folder: Path, stop: threading.Event, on_progress: Report | None = None) -> Iterator[Report]:
    """Be the study's only writer. The lock is the operating system's, so it ends with a killed process.

    Progress that is reported reaches both `on_progress` and other processes.
    """
    from filelock import FileLock, Timeout

    try:
        held = FileLock(folder / _LOCK).acquire(timeout=0.5)  # outlasts a reader's glance at the lock
    except Timeout:
        raise InputError("is already running; stop it before you resume it", f"study {folder.name}") from None
    latest, finished = StudyProgress("starting"), threading.Event()

    def report(progress: StudyProgress) -> None:
        nonlocal latest
        latest = progress
        if on_progress:
            on_progress(progress)

    def beat() -> None:
        draft = folder / f".{_STATUS}"
        while not finished.wait(_BEAT_SECONDS):
            if (folder / _STOP).exists():
                stop.set()
            with suppress(OSError):  # the status is a courtesy, and not worth a sync
                draft.write_text(json.dumps(asdict(latest)), "utf-8")
                draft.replace(folder / _STATUS)

    with held:
        _clear_signs(folder)
        beating = threading.Thread(target=beat, daemon=True)
        beating.start()
        try:
            yield report
        finally:
            finished.set()
            beating.join()
            _clear_signs(folder)


def _clear_signs(folder: Path) -> None:
    for name in (_STOP, _STATUS):
        (folder / name).unlink(missing_ok=True)


def status(folder: Path) -> StudyProgress | None:
    """How far the writer is, or None if there is none."""
    from filelock import FileLock, Timeout

    try:
        with FileLock(folder / _LOCK).acquire(timeout=0.05, poll_interval=0.01):
            return None
    except Timeout:
        with suppress(OSError, ValueError, TypeError):
            return StudyProgress(**json.loads((folder / _STATUS).read_text("utf-8")))
        return StudyProgress("starting")
    except OSError:  # nobody can write there
        return None


def request_stop(folder: Path) -> None:
    (folder / _STOP).touch()
