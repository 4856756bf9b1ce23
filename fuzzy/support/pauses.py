"""The time that goes on waiting for kernels, which no budget counts, and who is told of a long wait."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

listeners: list[Callable[[], None]] = []  # called by a thread that finds that a kernel must be compiled


class _Tally:
    """The time during which at least one wait was going on."""

    def __init__(self) -> None:
        self._waits, self._since, self._ended = 0, 0.0, 0.0
        self._lock = threading.Lock()

    def change(self, waits: int) -> None:
        with self._lock:
            now = time.perf_counter()
            self._ended += now - self._since if self._waits else 0.0
            self._waits, self._since = self._waits + waits, now

    def seconds(self) -> float:
        with self._lock:
            return self._ended + (time.perf_counter() - self._since if self._waits else 0.0)

    def clock(self) -> float:
        with self._lock:
            return (self._since if self._waits else time.perf_counter()) - self._ended


class _ThisThread(threading.local):
    def __init__(self) -> None:
        self.tally = _Tally()


_any_thread, _this_thread = _Tally(), _ThisThread()


@contextmanager
def paused() -> Iterator[None]:
    """Around loading the compiler or a kernel, compiling one, and waiting for another's compiler."""
    tallies = (_any_thread, _this_thread.tally)
    for tally in tallies:
        tally.change(1)
    try:
        yield
    finally:
        for tally in tallies:
            tally.change(-1)


def paused_seconds() -> float:
    """For how long so far any thread of this process was waiting for a kernel."""
    return _any_thread.seconds()


def thread_clock() -> float:
    """A clock that stands still while this thread waits for a kernel."""
    return _this_thread.tally.clock()


def announce_compiling() -> None:
    for listener in list(listeners):
        listener()


@contextmanager
def on_compile(announce: Callable[[], None]) -> Iterator[None]:
    """Call `announce` once if any kernel is compiled, rather than loaded from the cache, inside the block."""
    first = threading.Lock()

    def listener() -> None:
        if first.acquire(blocking=False):
            announce()

    listeners.append(listener)
    try:
        yield
    finally:
        listeners.remove(listener)
