"""Further Python interpreters, for runs that are mostly Python.

Packing a candidate takes longer than constructing a small timetable with it, and holds the interpreter lock,
so threads cannot share out a study of such runs. Another process can, but takes a second or two to start.
The threads therefore do the work until one is ready, and take back any batch that it fails to answer.
"""

import io
import math
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Generator, Sequence
from concurrent.futures import Future
from contextlib import suppress
from typing import IO, Any, cast

from fuzzy import Controller
from fuzzy.support.packages import ROOT
from tuning.running.executors import Threads, perform, usual_seconds
from tuning.targets.target import Outcome, Stopped, Task

ANSWER_SECONDS = 10.0  # for a batch that should take a twentieth of a second
_STARTING_SECONDS = _IDLE_SECONDS = 120.0
_WORTH_STARTING_SECONDS = 0.5  # of such runs on the threads
_SHORT_SECONDS = 0.003  # of compiled code for each contender; above it, threads do as well
_FEWEST_CONTENDERS = 3  # a verdict's two are packed only once
_MOST_INTERPRETERS = 4  # more would wait for the study's own bookkeeping
_SAMPLE = 64
_MOST_KEPT = 256


class Interpreter:
    """One process, which is ended when it has been silent or idle for too long."""

    def __init__(self) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            cwd=ROOT,
            process_group=0,  # out of Ctrl-C's reach; it ends when its input does
        )
        self._requests = cast(IO[bytes], self.process.stdin)
        self._answers = cast(IO[bytes], self.process.stdout)
        self._sent: dict[int, object] = {}  # by id, which stays theirs while they are held here
        self._deadline = time.monotonic() + _IDLE_SECONDS
        _living.add(self)
        threading.Thread(target=self._watch, name="fwb-interpreter", daemon=True).start()

    def perform(self, batch: Sequence[Task], patience: float) -> list[Outcome] | None:
        """None if the process has ended, for whatever reason."""
        self._deadline = time.monotonic() + patience
        try:
            self._requests.write(self._packed(batch))
            self._requests.flush()
            outcomes = pickle.load(self._answers)
        except (OSError, EOFError, ValueError, pickle.PickleError):
            self.end()
            return None
        self._deadline = time.monotonic() + _IDLE_SECONDS
        return outcomes

    def end(self) -> None:
        _living.discard(self)
        self.process.kill()

    def _packed(self, batch: Sequence[Task]) -> bytes:
        """A case or a controller travels once, and so keeps there what has been worked out from it."""
        if starts_afresh := len(self._sent) > _MOST_KEPT:
            self._sent.clear()
        packed = io.BytesIO()
        pickle.dump(starts_afresh, packed)
        pickler = pickle.Pickler(packed)
        pickler.dispatch_table = dict.fromkeys((Controller, type(batch[0].draw.case)), self._by_reference)
        pickler.dump(batch)
        return packed.getvalue()

    def _by_reference(self, value: object) -> Any:
        is_new = id(value) not in self._sent
        self._sent[id(value)] = value
        return _received, (id(value), pickle.dumps(value) if is_new else None)

    def _watch(self) -> None:
        while self.process.poll() is None and time.monotonic() < self._deadline:
            time.sleep(0.5)
        self.end()
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(ANSWER_SECONDS)
        for stream in (self._requests, self._answers):
            with suppress(OSError):
                stream.close()


_living: set[Interpreter] = set()  # they outlive executors, so that the next study has them from its start
_ready: list[Interpreter] = []
_starting = threading.Lock()  # one at a time, on the core that the threads leave idle
_kept: dict[int, object] = {}  # in the other process


def end_interpreters() -> None:
    """Free their memory now. They would end by themselves after two idle minutes."""
    with _starting:
        _ready.clear()
        for each in list(_living):
            each.end()


def _received(key: int, pickled: bytes | None) -> object:
    if pickled is not None:
        _kept[key] = pickle.loads(pickled)
    return _kept[key]


def serve() -> None:
    """What the other process does. An error ends it, and is met again when the threads take the batch."""
    requests, answers = sys.stdin.buffer, sys.stdout.buffer
    sys.stdout = sys.stderr
    with suppress(EOFError):
        while True:
            if pickle.load(requests):
                _kept.clear()
            answers.write(pickle.dumps(perform(pickle.load(requests), None)))
            answers.flush()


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
        return self._interpreters.map(tasks, stop) if is_mostly_python(tasks) else super().map(tasks, stop)

    def close(self) -> None:
        self._interpreters.close()
        super().close()


class Interpreters(Threads):
    """Each thread hands its batch to an interpreter that is ready, or else runs it."""

    largest_batch = 32  # so that the caller deals with the first outcomes while the rest are made

    def __init__(self, workers: int) -> None:
        super().__init__(workers)
        self._seconds_here, self._cannot_start = 0.0, False

    def submit(self, batch: Sequence[Task], abandon: threading.Event) -> Future[list[Outcome]]:
        return self._pool.submit(self._hand_over, batch, abandon)

    def _fair_share(self, total: int, sent: int) -> int:
        """Two batches each of a small population. Smaller ones would be mostly waiting."""
        return min(math.ceil(total / (2 * self.workers)), self.largest_batch)

    def _hand_over(self, batch: Sequence[Task], abandon: threading.Event) -> list[Outcome]:
        if abandon.is_set():
            raise Stopped
        with suppress(IndexError):  # none is ready
            if outcomes := _perform_in(_ready.pop(), batch, ANSWER_SECONDS):
                return outcomes
        began = time.thread_time()
        outcomes = perform(batch, abandon)
        self._seconds_here += time.thread_time() - began
        is_wanted = self._seconds_here > _WORTH_STARTING_SECONDS and len(_living) < self.workers
        if is_wanted and not self._cannot_start and _starting.acquire(blocking=False):
            threading.Thread(target=self._start_one, args=[batch], daemon=True).start()
        return outcomes

    def _start_one(self, batch: Sequence[Task]) -> None:
        """A batch that is already done makes it load its kernels. If it fails, the threads carry on alone."""
        try:
            self._cannot_start = _perform_in(Interpreter(), batch, _STARTING_SECONDS) is None
        except OSError:
            self._cannot_start = True
        finally:
            _starting.release()


def _perform_in(interpreter: Interpreter, batch: Sequence[Task], patience: float) -> list[Outcome] | None:
    """One that answers is ready for the next batch."""
    if outcomes := interpreter.perform(batch, patience):
        _ready.append(interpreter)
    return outcomes
