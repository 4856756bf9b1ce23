"""Where the decorators of jit.py meet numba: its dispatchers, with our cache in the place of its own."""

import pickle
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import caching, compiler, serialize, sigutils
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys
from numba.extending import intrinsic

from fuzzy.support.cache import cache_file, is_stored, read_code, write_code
from fuzzy.support.fingerprints import fingerprint
from fuzzy.support.linking import SOURCE, as_kernel, as_step
from fuzzy.support.misses import Miss, turn_to_compile
from fuzzy.support.pauses import announce_compiling, paused

__all__ = ["as_step", "cached_kernel", "intrinsic_type"]

_SETTINGS = ("BOUNDSCHECK", "OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "DEBUGINFO_DEFAULT")


def cached_kernel(function: Any) -> Any:
    dispatcher = as_kernel(function)
    dispatcher._cache = KernelCache(function)
    _share_compiling(dispatcher)
    return dispatcher


def intrinsic_type(function: Any) -> Any:
    defined = intrinsic(function)
    cpu_target.typing_context.refresh()
    return cpu_target.typing_context.resolve_value_type(defined)


class KernelCache(caching.NullCache):
    """Numba's own cache watches a kernel's file, but none that the kernel calls."""

    def __init__(self, function: Any) -> None:
        self._name = f"{function.__module__}.{function.__name__}"
        self._source = (fingerprint(function), SOURCE)

    def load_overload(self, signature: Any, context: Any) -> Any:
        if code := read_code(self.file(signature)):
            # Numba would also load its registries here, which only compiling needs, and scipy with them.
            rtsys.initialize(context)
            with suppress(Exception):  # whatever keeps the code from loading, compiling it again is right
                return compiler.CompileResult._rebuild(context, *pickle.loads(code))
        announce_compiling()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # addresses, which another process cannot use
            return
        *parts, environments = compiled._reduce()
        # Those of numba's own functions hold nothing, but loading them would import its registries.
        ours = tuple(each for each in environments if not each.globals["__name__"].startswith("numba."))
        write_code(self.file(signature), serialize.dumps((*parts, ours)))

    def file(self, signature: Any) -> Path:
        processor = cpu_target.target_context.codegen().magic_tuple()
        tools = (sys.version, numba.__version__, llvmlite.__version__, np.__version__, processor)
        settings = [getattr(numba.config, name) for name in _SETTINGS]
        return cache_file(self._name, (self._source, _spelt_out(tuple(signature)), tools, settings))


def _share_compiling(dispatcher: Any) -> None:
    load_or_compile, function = dispatcher.compile, dispatcher.py_func

    def compile_once(signature: Any) -> Any:
        arguments = tuple(sigutils.normalize_signature(signature)[0])
        with paused():
            if arguments in dispatcher.overloads or is_stored(file := dispatcher._cache.file(arguments)):
                return load_or_compile(arguments)
            miss = Miss(function.__module__, function.__name__, arguments, file)
            with turn_to_compile(miss, global_compiler_lock):
                return load_or_compile(arguments)

    dispatcher.compile = compile_once
    # The search of all installed packages for extensions of numba can wait until something is compiled.
    dispatcher._compilation_chain_init_hook = lambda: None


def _spelt_out(kind: Any) -> Any:
    """A type with its fields' names, which numba's name for a named tuple leaves out."""
    if isinstance(kind, tuple | numba.types.BaseTuple):
        return getattr(kind, "fields", None), [_spelt_out(member) for member in kind]
    return str(kind)
