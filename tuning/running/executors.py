"""Where tasks run: in the calling thread, or in batches on a pool of workers."""

import threading
from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Self

from tuning.targets.target import Outcome, Stopped, Task

POLL_SECONDS = 0.05


def perform(batch: Sequence[Task], stop: threading.Event | None) -> list[Outcome]:
    return batch[0].draw.case.target.perform(batch, stop)


class Executor:
    """Runs tasks one after another in the calling thread."""

    workers = 1

    def map(self, tasks: Sequence[Task], stop: threading.Event | None = None) -> Generator[Outcome]:
        """The outcome of each task, in order. Raises `Stopped` once `stop` is set."""
        for task in tasks:
            yield from perform([task], stop)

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
        return self._pool.submit(perform, batch, abandon)

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)
