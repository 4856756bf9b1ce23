"""What happens when the cache lacks a kernel: one process compiles it, and the others wait for its file."""

import gc
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from fuzzy.support.cache import is_stored
from fuzzy.support.pauses import announce_compiling

_PATIENCE = 120  # seconds; the process that has the claim may have been suspended


class Miss(NamedTuple):
    module: str
    kernel: str
    signature: Any
    file: Path


@dataclass
class Policy:
    elsewhere: Callable[[Miss], None] | None = None  # has another process try first, and waits for it
    claims: bool = True  # off in a process of low priority, which no other must come to wait for


policy = Policy()


@contextmanager
def turn_to_compile(miss: Miss, compiler_lock: AbstractContextManager[Any]) -> Iterator[None]:
    """Inside, either the kernel's file has arrived or no other process is making it."""
    announce_compiling()
    if policy.elsewhere:
        policy.elsewhere(miss)
    # Always in this order, or two threads could each hold what the other waits for.
    with compiler_lock, ExitStack() as held:
        if policy.claims and not is_stored(miss.file):
            with suppress(OSError):
                held.enter_context(_claim(miss.file))
        with collector_off():
            yield


@contextmanager
def _claim(file: Path) -> Iterator[None]:
    """The system lets go of it if its process dies."""
    from filelock import FileLock

    lock = file.with_suffix(".claim")
    with FileLock(lock, timeout=_PATIENCE):
        yield
    with suppress(OSError):
        lock.unlink()


@contextmanager
def collector_off() -> Iterator[None]:
    """Importing and compiling make millions of objects that stay; searching them for garbage takes time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
