"""What happens when the cache lacks a kernel: one process compiles it, and the others wait for its file."""

import gc
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from numba.core import event, sigutils
from numba.core.compiler_lock import global_compiler_lock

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


def share_compiling(dispatcher: Any) -> None:
    """Put a kernel's misses under `policy`."""
    load_or_compile, function = dispatcher.compile, dispatcher.py_func

    def compile_once(signature: Any) -> Any:
        arguments = tuple(sigutils.normalize_signature(signature)[0])
        file = dispatcher._cache.path(arguments, dispatcher.targetctx.codegen())
        if arguments in dispatcher.overloads or _is_stored(file):
            return load_or_compile(signature)
        if policy.elsewhere:
            with _as_if_compiling(dispatcher, arguments):
                policy.elsewhere(Miss(function.__module__, function.__name__, arguments, file))
        # Always in this order, or two threads could each hold what the other waits for.
        with global_compiler_lock, ExitStack() as held:
            if policy.claims and not _is_stored(file):
                with _as_if_compiling(dispatcher, arguments), suppress(OSError):
                    held.enter_context(_claim(file))
            with _collector_off():
                return load_or_compile(signature)

    dispatcher.compile = compile_once


def _is_stored(file: Path) -> bool:
    with suppress(OSError):
        return file.exists()
    return False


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
def _as_if_compiling(dispatcher: Any, arguments: Any) -> Iterator[None]:
    """Numba's own events, so that the wait is announced and a search's clock stands still."""
    details = {"dispatcher": dispatcher, "args": arguments, "return_type": None}
    with event.trigger_event("numba:compiler_lock"), event.trigger_event("numba:compile", details):
        yield


@contextmanager
def _collector_off() -> Iterator[None]:
    """The compiler makes millions of objects that stay, and searching them for garbage only takes time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
