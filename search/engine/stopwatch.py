"""Search time: wall-clock time less what this thread spent compiling kernels or loading them."""

import threading
import time
from collections.abc import Callable

from numba.core import event


class _ThisThread(threading.local):
    depth = 0
    since = 0.0
    paused = 0.0
    announce: Callable[[], None] | None = None


_thread = _ThisThread()


class _CompilerBusy(event.Listener):
    def on_start(self, _: object) -> None:
        if _thread.depth == 0:
            _thread.since = time.perf_counter()
        _thread.depth += 1

    def on_end(self, _: object) -> None:
        _thread.depth = max(0, _thread.depth - 1)
        if _thread.depth == 0 and _thread.since:
            _thread.paused += time.perf_counter() - _thread.since
            _thread.since = 0.0


class _Compiling(event.Listener):
    def on_start(self, _: object) -> None:
        announce, _thread.announce = _thread.announce, None
        if announce:
            announce()

    def on_end(self, _: object) -> None:
        pass


event.register("numba:compiler_lock", _CompilerBusy())
event.register("numba:compile", _Compiling())


def search_time() -> float:
    return (_thread.since or time.perf_counter()) - _thread.paused


def on_next_compile(announce: Callable[[], None] | None) -> None:
    """Call `announce` when this thread next compiles something that the cache lacks."""
    _thread.announce = announce
