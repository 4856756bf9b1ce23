"""How kernels are compiled and cached.

Compiled code never allocates: callers hand it every array. That lets us switch off numba's reference
counting, which otherwise costs more than the work in a small function that takes tuples of arrays.
"""

import hashlib
import inspect
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, event

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_PACKAGES = ("fuzzy", "search")


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError):  # nowhere to write: compile in every process instead
        dispatcher._cache = _SourceAwareCache(function)
    return cast(Function, dispatcher)


def step(function: Function) -> Function:
    """Compile a function that only compiled code calls; calling it from Python is an error."""
    return cast(Function, _Internal(numba.njit(**_OPTIONS, no_cpython_wrapper=True)(function)))


def inline(function: Function) -> Function:
    """As `step`, for a small function whose body is pasted into each caller."""
    options = {**_OPTIONS, "no_cpython_wrapper": True, "forceinline": True}
    return cast(Function, _Internal(numba.njit(**options)(function)))


class _Internal:
    """Hides a dispatcher that has no Python entry point: calling that would crash the interpreter."""

    def __init__(self, dispatcher: Any) -> None:
        self._numba_type_ = dispatcher._numba_type_
        self.dispatcher = dispatcher
        self.__module__ = dispatcher.py_func.__module__

    def __call__(self, *arguments: object) -> None:
        raise TypeError(f"{self.dispatcher.py_func.__name__} can only be called from a kernel")


@contextmanager
def on_compile(announce: Callable[[], None]) -> Iterator[None]:
    """Call `announce` once if anything is compiled, rather than loaded from the cache, inside the block."""

    class Listener(event.Listener):
        announced = False

        def on_start(self, _: object) -> None:
            if not self.announced:
                self.announced = True
                announce()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield


class _SourceAwareCache(caching.FunctionCache):
    """numba watches only a kernel's own file, and would serve stale code after a change to one it calls."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        self._cache_file._source_stamp = _source_digest(self._py_func.__module__)
        return super().load_overload(signature, context)

    def save_overload(self, signature: Any, data: Any) -> None:
        with suppress(OSError):  # a full disk must not stop a search
            super().save_overload(signature, data)


@cache
def _source_digest(module_name: str) -> str:
    """A digest of a module and of every module of ours whose compiled functions or tuples it can reach."""
    reached, waiting = {__name__}, [module_name]
    while waiting:
        name = waiting.pop()
        if name in reached:
            continue
        reached.add(name)
        for value in vars(sys.modules[name]).values():
            compiled = isinstance(value, _Internal) or numba.extending.is_jitted(value)
            if compiled or (inspect.isclass(value) and issubclass(value, tuple)):
                origin = value.__module__
            else:
                origin = value.__name__ if inspect.ismodule(value) else ""
            if origin.partition(".")[0] in _PACKAGES:
                waiting.append(origin)
    digest = hashlib.sha256()
    for name in sorted(reached):
        digest.update(Path(inspect.getfile(sys.modules[name])).read_bytes())
    return digest.hexdigest()
