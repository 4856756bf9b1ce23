"""The time that goes on waiting for kernels, which no budget counts, and who is told of a long wait."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_listeners: list[Callable[[], None]] = []  # called by a thread that finds that a kernel must be compiled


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

    def clock(self) -> float:
        with self._lock:
            return (self._since if self._waits else time.perf_counter()) - self._ended


class _ThisThread(threading.local):
    def __init__(self) -> None:
        self.tally = _Tally()
        self.announce: Callable[[], None] | None = None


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


def process_clock() -> float:
    """A clock that stands still while any thread waits for a kernel, for work that goes to a pool."""
    return _any_thread.clock()


def thread_clock() -> float:
    """A clock that stands still while this thread waits for a kernel."""
    return _this_thread.tally.clock()


def on_next_compile(announce: Callable[[], None] | None) -> None:
    """Call `announce` when this thread next compiles something that the cache lacks."""
    _this_thread.announce = announce


def announce_compiling() -> None:
    announce, _this_thread.announce = _this_thread.announce, None
    if announce:
        announce()
    for listener in list(_listeners):
        listener()


@contextmanager
def on_compile(announce: Callable[[], None]) -> Iterator[None]:
    """Call `announce` once if any kernel is compiled, rather than loaded from the cache, inside the block."""
    first = threading.Lock()

    def listener() -> None:
        if first.acquire(blocking=False):
            announce()

    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)
