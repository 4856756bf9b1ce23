"""How kernels are compiled and cached.

Compiled code never allocates: callers hand it every array. That lets us switch off numba's reference
counting, which otherwise costs more than the work in a small function that takes tuples of arrays.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from fuzzy.support.cache import KernelCache
from fuzzy.support.linking import LinkOnly
from fuzzy.support.misses import share_compiling

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_STEP_OPTIONS = {**_OPTIONS, "no_cpython_wrapper": True, "pipeline_class": LinkOnly}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    dispatcher._cache = KernelCache(function)
    share_compiling(dispatcher)
    return cast(Function, dispatcher)


def step(function: Function) -> Function:
    """Compile a function that only compiled code calls; calling it from Python is an error."""
    return cast(Function, _Internal(numba.njit(**_STEP_OPTIONS)(function)))


def inline(function: Function) -> Function:
    """As `step`, for a small function whose body is pasted into each caller."""
    return cast(Function, _Internal(numba.njit(**_STEP_OPTIONS, forceinline=True)(function)))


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
