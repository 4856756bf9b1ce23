"""Where tasks run: in the calling thread, on a pool of threads, or on a cluster."""

import os
import threading
from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Self

from fuzzy.errors import InputError
from tuning.tasks import Outcome, Stopped, Task, perform

MAX_JOBS = 1024
POLL_SECONDS = 0.05


class Executor:
    """Runs tasks one after another in the calling thread."""

    workers = 1

    def map(self, tasks: Sequence[Task], stop: threading.Event | None = None) -> Generator[Outcome]:
        """The outcome of each task, in order. Raises `Stopped` once `stop` is set."""
        for task in tasks:
            yield perform(task, stop)

    def close(self) -> None:
        pass

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class Pool(Executor):
    """Hands out tasks in batches, each long enough to be worth the trip to a worker."""

    batch_seconds: float
    largest_batch: int
    _task_seconds: dict[tuple[str, int | None], float]

    def submit(self, batch: Sequence[Task], abandon: threading.Event) -> Any:
        """A future of the batch's outcomes."""
        raise NotImplementedError

    def collect(self, future: Any) -> list[Outcome] | None:
        """The outcomes, or None if they take longer than a short wait."""
        try:
            return future.result(POLL_SECONDS)
        except TimeoutError:
            return None

    def map(self, tasks: Sequence[Task], stop: threading.Event | None = None) -> Generator[Outcome]:
        abandon = threading.Event()
        flying: deque[tuple[Task, Any]] = deque()
        sent = 0
        try:
            while flying or sent < len(tasks):
                if stop is not None and stop.is_set():
                    raise Stopped
                while sent < len(tasks) and len(flying) < 3 * self.workers:
                    batch = self._next_batch(tasks, sent)
                    flying.append((batch[0], self.submit(batch, abandon)))
                    sent += len(batch)
                outcomes = self.collect(flying[0][1])
                if outcomes is not None:
                    self._note_pace(flying.popleft()[0], outcomes)
                    yield from outcomes
        finally:
            abandon.set()
            for _, future in flying:
                future.cancel()

    def _next_batch(self, tasks: Sequence[Task], start: int) -> Sequence[Task]:
        kind = _kind(tasks[start])
        worthwhile = int(self.batch_seconds / self._task_seconds.get(kind, self.batch_seconds))
        fair_share = (len(tasks) - start) // (2 * self.workers)  # shrinks, so that workers finish together
        batch = tasks[start : start + max(1, min(worthwhile, fair_share, self.largest_batch))]
        return batch[: next((at for at, task in enumerate(batch) if _kind(task) != kind), len(batch))]

    def _note_pace(self, first: Task, outcomes: list[Outcome]) -> None:
        seconds = max(sum(outcome.seconds for outcome in outcomes) / len(outcomes), 1e-6)
        self._task_seconds[_kind(first)] = (self._task_seconds.get(_kind(first), seconds) + seconds) / 2


def _kind(task: Task) -> tuple[str, int | None]:
    return task.contender.method, task.iterations


class Threads(Pool):
    """The kernels release the GIL, so threads use every core and share the instances."""

    batch_seconds = 0.05
    largest_batch = 64

    def __init__(self, workers: int) -> None:
        self.workers = workers
        self._task_seconds = {}
        self._pool = ThreadPoolExecutor(workers, thread_name_prefix="fwb-run")

    def submit(self, batch: Sequence[Task], abandon: threading.Event) -> Future[list[Outcome]]:
        return self._pool.submit(lambda: [perform(task, abandon) for task in batch])

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)


def open_executor(jobs: int | None = None, scheduler: str | None = None) -> Executor:
    """`jobs` threads (by default one per core), or the Dask cluster whose scheduler is at that address."""
    if scheduler:
        if jobs is not None:
            raise InputError("give either a number of jobs or a scheduler, not both")
        try:
            from tuning.cluster import Cluster
        except ModuleNotFoundError as error:
            raise InputError("a scheduler needs Dask: install fuzzy-workbench[cluster]") from error
        return Cluster(scheduler)
    jobs = available_cores() if jobs is None else jobs
    if not 1 <= jobs <= MAX_JOBS:
        raise InputError(f"jobs must be between 1 and {MAX_JOBS}, not {jobs}")
    return Executor() if jobs == 1 else Threads(jobs)


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
