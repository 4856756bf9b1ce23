"""Where tasks run: in the calling thread, or on a pool of workers. Either way they go in batches."""

import math
import threading
from collections import deque
from collections.abc import Generator, Hashable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any, Self

from tuning.targets.target import Outcome, Stopped, Task

POLL_SECONDS = 0.05
_MOST_KINDS = 4096

# Seconds a run, by kind. It outlives executors, so that a page's next verdict starts with whole batches.
_paces: dict[Hashable, float] = {}


def perform(batch: Sequence[Task], stop: threading.Event | None) -> list[Outcome]:
    return batch[0].draw.case.target.perform(batch, stop)


def _kind(task: Task) -> Hashable:
    return task.contender.method, task.iterations, task.seconds, task.draw.case.fingerprint


def usual_seconds(batch: Sequence[Task]) -> float:
    """A kind of run that has not been timed yet counts as endless."""
    return sum(_paces.get(_kind(task), math.inf) for task in batch)


def _note_paces(batch: Sequence[Task], outcomes: Sequence[Outcome]) -> None:
    if len(_paces) > _MOST_KINDS:
        _paces.clear()
    for kind, seconds in dict(
        zip(map(_kind, batch), (each.seconds for each in outcomes), strict=True)
    ).items():
        _paces[kind] = (_paces.get(kind, seconds) + seconds) / 2


class Executor:
    """Runs tasks in the calling thread."""

    workers = 1
    batch_seconds = 0.05
    largest_batch = 512

    def map(self, tasks: Sequence[Task], stop: threading.Event | None = None) -> Generator[Outcome]:
        """The outcome of each task, in order. Raises `Stopped` once `stop` is set."""
        done = 0
        while done < len(tasks):
            batch = self._next_batch(tasks, done, self.largest_batch)
            outcomes = perform(batch, stop)
            _note_paces(batch, outcomes)
            done += len(batch)
            for outcome in outcomes:
                if stop is not None and stop.is_set():
                    raise Stopped
                yield outcome

    def _next_batch(self, tasks: Sequence[Task], start: int, most: int) -> Sequence[Task]:
        """As many as fit in `batch_seconds`. A kind of run that has not been timed yet goes alone."""
        end, seconds, last = start, 0.0, min(start + most, len(tasks))
        while end < last and (seconds := seconds + _paces.get(_kind(tasks[end]), 1e9)) <= self.batch_seconds:
            end += 1
        return tasks[start : max(end, start + 1)]

    def close(self) -> None:
        pass

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class Pool(Executor):
    """Keeps a few batches under way for each worker."""

    def submit(self, batch: Sequence[Task], abandon: threading.Event) -> Any:
        """A future of the batch's outcomes."""
        raise NotImplementedError

    def collect(self, future: Any) -> list[Outcome] | None:
        """The outcomes, or None if they take longer than a short wait."""
        with suppress(TimeoutError):
            future.exception(POLL_SECONDS)  # `result` could not tell this wait's timeout from a run's own
        return future.result() if future.done() else None

    def map(self, tasks: Sequence[Task], stop: threading.Event | None = None) -> Generator[Outcome]:
        abandon = threading.Event()
        flying: deque[tuple[Sequence[Task], Any]] = deque()
        sent = 0
        try:
            while flying or sent < len(tasks):
                if stop is not None and stop.is_set():
                    raise Stopped
                while sent < len(tasks) and len(flying) < 3 * self.workers:
                    batch = self._next_batch(tasks, sent, self._fair_share(len(tasks), sent))
                    flying.append((batch, self.submit(batch, abandon)))
                    sent += len(batch)
                outcomes = self.collect(flying[0][1])
                if outcomes is not None:
                    _note_paces(flying.popleft()[0], outcomes)
                    yield from outcomes
        finally:
            abandon.set()
            for _, future in flying:
                future.cancel()

    def _fair_share(self, total: int, sent: int) -> int:
        """It shrinks, so that the workers finish together, but not so far that calls outweigh their runs."""
        return min(max(total - sent, total // 6) // (2 * self.workers) + 1, self.largest_batch)


class Threads(Pool):
    """The kernels release the GIL, so threads use every core and share the instances."""

    def __init__(self, workers: int) -> None:
        self.workers = workers
        self._pool = ThreadPoolExecutor(workers, thread_name_prefix="fwb-run")

    def submit(self, batch: Sequence[Task], abandon: threading.Event) -> Future[list[Outcome]]:
        return self._pool.submit(perform, batch, abandon)

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)
