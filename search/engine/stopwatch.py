"""Search time: wall-clock time less what this thread spent compiling kernels or loading them."""

import threading
from collections.abc import Callable

from fuzzy.support import pauses


class _ThisThread(threading.local):
    announce: Callable[[], None] | None = None


_thread = _ThisThread()


def search_time() -> float:
    return pauses.thread_clock()


def on_next_compile(announce: Callable[[], None] | None) -> None:
    """Call `announce` when this thread next compiles something that the cache lacks."""
    _thread.announce = announce


def _announce() -> None:
    announce, _thread.announce = _thread.announce, None
    if announce:
        announce()


pauses.listeners.append(_announce)
