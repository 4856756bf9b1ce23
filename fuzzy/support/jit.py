"""The decorators for compiled code. They import no compiler: numba is loaded when a kernel is first called.

Compiled code never allocates: callers hand it every array. That lets us switch off numba's reference
counting, which otherwise costs more than the work in a small function that takes tuples of arrays.
"""

import threading
from collections.abc import Callable
from importlib import import_module
from typing import Any, TypeVar, cast

from fuzzy.support.fingerprints import StandIn
from fuzzy.support.pauses import on_compile, paused

__all__ = ["cgutils", "inline", "intrinsic", "ir", "kernel", "on_compile", "step", "types"]

Function = TypeVar("Function", bound=Callable[..., Any])
_building = threading.RLock()


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    if function.__closure__:
        raise TypeError(f"{function.__name__} is a closure, which another process cannot find by its name")
    return cast(Function, Kernel(function))


def step(function: Function) -> Function:
    """Compile a function that only compiled code calls; calling it from Python is an error."""
    return cast(Function, _Step(function))


def inline(function: Function) -> Function:
    """As `step`, for a small function whose body is pasted into each caller."""
    return cast(Function, _Inline(function))


def intrinsic(function: Callable[..., Any]) -> Any:
    """As numba's decorator of this name: the function writes LLVM IR, with `ir`, `types` and `cgutils`."""
    return _Intrinsic(function)


class _Deferred(StandIn):
    """Stands for a function until numba is needed, and then for what numba makes of it."""

    _built: Any = None

    @property
    def built(self) -> Any:
        if self._built is None:
            with paused(), _building:
                from fuzzy.support import dispatchers

                if self._built is None:
                    self._built = self._build(dispatchers)
        return self._built

    def _build(self, dispatchers: Any) -> Any:
        raise NotImplementedError

    @property
    def _numba_type_(self) -> Any:
        """What numba asks of a global that compiled code names."""
        return self.built._numba_type_

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        raise TypeError(f"{self.original.__name__} can only be called from a kernel")


class Kernel(_Deferred):
    def _build(self, dispatchers: Any) -> Any:
        return dispatchers.cached_kernel(self.original)

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        return self.built(*arguments, **named)

    def entry_point(self, *arguments: Any) -> Callable[..., Any]:
        """The machine code for arguments of these types. It does not check the types of those it is given."""
        return self.built.compile(tuple(map(self.built.typeof_pyval, arguments)))


class _Step(_Deferred):
    def _build(self, dispatchers: Any) -> Any:
        return dispatchers.as_step(self.original, pasted=False)


class _Inline(_Deferred):
    def _build(self, dispatchers: Any) -> Any:
        return dispatchers.as_step(self.original, pasted=True)


class _Intrinsic(_Deferred):
    def _build(self, dispatchers: Any) -> Any:
        return dispatchers.intrinsic_type(self.original)

    @property
    def _numba_type_(self) -> Any:
        return self.built


class _Module(StandIn):
    """A module of the compiler, imported when something is first taken from it."""

    def __getattr__(self, attribute: str) -> Any:
        if attribute.startswith("_"):  # as tools ask of whatever they find in a module
            raise AttributeError(attribute)
        return getattr(import_module(self.original), attribute)


ir, types, cgutils = _Module("llvmlite.ir"), _Module("numba.core.types"), _Module("numba.core.cgutils")
