"""Further Python interpreters, for runs that are mostly Python.

Packing a candidate takes longer than constructing a small timetable with it, and holds the interpreter lock,
so threads cannot share out a study of such runs. Another process can, but takes a second or two to start.
This one therefore does the work until another is ready, and takes back any batch that is not answered.
"""

import io
import math
import pickle
import queue
import threading
from collections.abc import Generator, Sequence
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

from fuzzy import Controller
from fuzzy.support.children import Child, ChildFailed
from tuning.running.executors import Threads, perform, usual_seconds
from tuning.targets.target import Outcome, Stopped, Task

ANSWER_SECONDS = 10.0  # for a batch that should take a twentieth of a second
_STARTING_SECONDS = _IDLE_SECONDS = 120.0
_TURN_SECONDS = 0.1  # that a batch waits for a free interpreter
_WORTH_STARTING_RUNS = 1000
_SHORT_SECONDS = 0.0012  # of runs for each contender; above it, threads do as well and need no start
_FEWEST_CONTENDERS = 3  # a verdict's two are packed only once
_MOST_INTERPRETERS = 4  # more would wait for the study's own bookkeeping
_SAMPLE = 64
_MOST_KEPT = 256


class Interpreter(Child):
    """A case or a controller travels to it once, and so keeps there what has been worked out from it."""

    def __init__(self) -> None:
        super().__init__(_IDLE_SECONDS, brief_calls=True)
        self._sent: dict[int, object] = {}  # by id, which stays theirs while they are held here
        self.has_answered = False
        _living.add(self)

    def perform(self, batch: Sequence[Task], patience: float) -> list[Outcome] | None:
        """None after any failure, which ends it. An error in a run is met again when that is taken back."""
        if starts_afresh := len(self._sent) > _MOST_KEPT:
            self._sent.clear()
        try:
            outcomes = self.call(_perform_packed, starts_afresh, self._packed(batch), patience=patience)
        except (ChildFailed, pickle.PickleError, TypeError, AttributeError):  # the last three from packing
            self.close()
            return None
        self.has_answered = True
        return outcomes

    def close(self) -> None:
        _living.discard(self)
        super().close()

    def _packed(self, batch: Sequence[Task]) -> bytes:
        pickler = pickle.Pickler(packed := io.BytesIO())
        pickler.dispatch_table = dict.fromkeys((Controller, type(batch[0].draw.case)), self._by_reference)
        pickler.dump(batch)
        return packed.getvalue()

    def _by_reference(self, value: object) -> Any:
        is_new = id(value) not in self._sent
        self._sent[id(value)] = value
        return _received, (id(value), pickle.dumps(value) if is_new else None)


_living: set[Interpreter] = set()  # they outlive executors, so that the next study has them from its start
_free: queue.SimpleQueue[Interpreter] = queue.SimpleQueue()  # it may hold ended ones, which answer None
_starting = threading.Lock()  # one at a time, on a core that is idle meanwhile
_kept: dict[int, object] = {}  # in the other process


def end_interpreters() -> None:
    """Free their memory now. They would end by themselves after two idle minutes."""
    with _starting:
        while not _free.empty():
            _free.get()
        for each in list(_living):
            each.close()


def _received(key: int, pickled: bytes | None) -> object:
    if pickled is not None:
        _kept[key] = pickle.loads(pickled)
    return _kept[key]


def _perform_packed(starts_afresh: bool, batch: bytes) -> list[Outcome]:
    if starts_afresh:
        _kept.clear()
    return perform(pickle.loads(batch), None)


def is_mostly_python(tasks: Sequence[Task]) -> bool:
    """Going by the first of them."""
    sample = tasks[:_SAMPLE]
    if (contenders := len({id(task.contender) for task in sample})) < _FEWEST_CONTENDERS:
        return False
    contender, target = sample[0].contender, sample[0].draw.case.target
    is_construction = bool(contender.method) and target.is_quick(contender)
    return is_construction and usual_seconds(sample) < contenders * _SHORT_SECONDS


class Cores(Threads):
    """Threads, and other interpreters for the runs that are mostly Python."""

    def __init__(self, workers: int) -> None:
        super().__init__(workers)
        self._interpreters = Interpreters(min(workers, _MOST_INTERPRETERS))

    def map(self, tasks: Sequence[Task], stop: threading.Event | None = None) -> Generator[Outcome]:
        if self._interpreters.can_start and is_mostly_python(tasks):
            return self._interpreters.map(tasks, stop)
        return super().map(tasks, stop)

    def close(self) -> None:
        self._interpreters.close()
        super().close()


class Interpreters(Threads):
    """Each thread carries batches to whichever interpreter is free."""

    largest_batch = 32  # so that the caller deals with the first outcomes while the rest are made

    def __init__(self, workers: int) -> None:
        super().__init__(workers)
        self.can_start, self._runs = True, 0

    def map(self, tasks: Sequence[Task], stop: threading.Event | None = None) -> Generator[Outcome]:
        self._runs += len(tasks)
        return super().map(tasks, stop)

    def _fair_share(self, total: int, sent: int) -> int:
        """Two batches each of a small population. Smaller ones would be mostly waiting."""
        return min(math.ceil(total / (2 * self.workers)), self.largest_batch)

    def submit(self, batch: Sequence[Task], abandon: threading.Event) -> Future[list[Outcome]]:
        is_wanted = self.can_start and self._runs >= _WORTH_STARTING_RUNS and len(_living) < self.workers
        if is_wanted and _starting.acquire(blocking=False):
            threading.Thread(target=self._start_one, args=[batch], daemon=True).start()
        if any(each.has_answered for each in list(_living)):
            return self._pool.submit(_hand_over, batch, abandon)
        if not _starting.locked():
            return super().submit(batch, abandon)
        done = Future[list[Outcome]]()
        done.set_result(perform(batch, abandon))  # in this thread, which leaves a core to the one that starts
        return done

    def _start_one(self, batch: Sequence[Task]) -> None:
        """A first batch, whose outcomes nobody waits for, makes it load its kernels."""
        try:
            self.can_start = _perform_in(Interpreter(), batch, _STARTING_SECONDS) is not None
        except ChildFailed:
            self.can_start = False
        finally:
            _starting.release()


def _hand_over(batch: Sequence[Task], abandon: threading.Event) -> list[Outcome]:
    if abandon.is_set():
        raise Stopped
    with suppress(queue.Empty):
        if outcomes := _perform_in(_free.get(timeout=_TURN_SECONDS), batch, ANSWER_SECONDS):
            return outcomes
    return perform(batch, abandon)


def _perform_in(interpreter: Interpreter, batch: Sequence[Task], patience: float) -> list[Outcome] | None:
    """One that answers is free for the next batch."""
    if outcomes := interpreter.perform(batch, patience):
        _free.put(interpreter)
    return outcomes
