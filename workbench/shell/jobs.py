"""Long work, run on threads that belong to the server and so outlive any browser tab.

Each job has a slot, such as "solve". Starting a job stops the slot's older one, which no page can reach
any more: a stale result is never shown as current.
"""

import atexit
import concurrent.futures.thread  # noqa: F401  # see the exit hook below
import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from fuzzy.support.jit import on_compile
from workbench.shell import state
from workbench.shell.guard import describe

Outcome = TypeVar("Outcome")
COMPILING = "Compiling, which happens only once after installing"
_engine_log = logging.getLogger("tuning")


class Job(Generic[Outcome]):
    """One piece of work. The work calls `report` and heeds `stop`; pages read the rest."""

    def __init__(self, label: str, recipe: object, page: str = "") -> None:
        self.label = label
        self.page = page  # the address of the page that started it
        self.recipe = recipe
        self.stop = threading.Event()
        self.fraction = 0.0
        self.message = ""
        self.partial: Any = None
        self.result: Outcome | None = None
        self.error: str | None = None
        self._started = time.monotonic()
        self._ended: float | None = None
        self._finished = threading.Event()

    def report(self, fraction: float, message: str = "", partial: object = None) -> None:
        """Say how far the work is, and optionally what it has so far."""
        self.fraction = min(max(float(fraction), 0.0), 1.0)
        self.message = message
        if partial is not None:
            self.partial = partial

    def count_runs(self, done: int, total: int) -> None:
        self.report(done / total, f"{done:,} of {total:,} runs")

    def cancel(self) -> None:
        """Ask the work to stop. Whatever it then returns is kept as its result."""
        self.stop.set()

    def wait(self, seconds: float | None = None) -> bool:
        return self._finished.wait(seconds)

    @property
    def running(self) -> bool:
        return not self._finished.is_set()

    @property
    def cancelled(self) -> bool:
        return self.stop.is_set()

    @property
    def seconds(self) -> float:
        return (self._ended or time.monotonic()) - self._started

    def _run(self, work: Callable[["Job[Outcome]"], Outcome]) -> None:
        notices = _Notices(self)
        _engine_log.addHandler(notices)
        try:
            with on_compile(lambda: self.report(self.fraction, COMPILING)):
                self.result = work(self)
        except Exception as error:
            # Work that is cut short may fail for want of a first result, which is no news to the user.
            self.error = None if self.cancelled else describe(error)
        finally:
            _engine_log.removeHandler(notices)
            self._ended = time.monotonic()
            self._finished.set()


class _Notices(logging.Handler):
    """Shows what a job's own thread warns of, such as a cluster without workers, as the job's message."""

    def __init__(self, job: Job[Any]) -> None:
        super().__init__(logging.WARNING)
        self._job, self._thread = job, threading.get_ident()

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread == self._thread:
            self._job.report(self._job.fraction, record.getMessage())


def start(
    slot: str, work: Callable[[Job[Any]], Outcome], label: str = "", recipe: object = None
) -> Job[Outcome]:
    """Run `work(job)` in the background, in place of the slot's older job. `work` must not call Streamlit."""
    slots = state.shared(_Slots)
    job: Job[Outcome] = Job(label, recipe, state.session(state.Place).address)
    with slots.lock:
        forget(slot)
        slots.jobs[slot] = job
        _unfinished.add(job)

    def run() -> None:
        job._run(work)
        _unfinished.discard(job)

    threading.Thread(target=run, name=f"job {slot}", daemon=True).start()
    return job


def ensure(slot: str, work: Callable[[Job[Any]], Outcome], label: str, recipe: object) -> Job[Outcome]:
    """The slot's job if it was started for an equal `recipe`, or else a new one."""
    with state.shared(_Slots).lock:
        job = current(slot)
        return job if job is not None and job.recipe == recipe else start(slot, work, label, recipe)


def current(slot: str) -> Job[Any] | None:
    """The slot's latest job, running or finished."""
    return state.shared(_Slots).jobs.get(slot)


def running() -> list[Job[Any]]:
    return [job for job in list(state.shared(_Slots).jobs.values()) if job.running]


def forget(slot: str) -> None:
    """Empty the slot, and stop its job."""
    job = state.shared(_Slots).jobs.pop(slot, None)
    if job is not None and job.running:
        job.cancel()


def _stop_all(patience: float = 5.0) -> None:
    """On the way out, give every job a moment to store what it has."""
    deadline = time.monotonic() + patience
    unfinished = list(_unfinished)
    for job in unfinished:
        job.cancel()
    for job in unfinished:
        job.wait(max(deadline - time.monotonic(), 0.0))


@dataclass
class _Slots:
    jobs: dict[str, Job[Any]] = field(default_factory=dict)
    lock: Any = field(default_factory=threading.RLock)


_unfinished: set[Job[Any]] = set()
# Thread pools close in a hook of this kind, before `atexit`. Ours is added later, so it runs first.
getattr(threading, "_register_atexit", atexit.register)(_stop_all)
