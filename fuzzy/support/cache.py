"""Machine code on disk, a file for each kernel and signature.

A file's name is a digest of everything that decides its content, and there is no index. So no failed write
can make one source's name lead to another's code, and a file that is not whole is simply a miss.
"""

import hashlib
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import caching, compiler, serialize
from platformdirs import user_cache_path

from fuzzy.support.errors import InputError
from fuzzy.support.files import write_atomic
from fuzzy.support.sources import source_digest

_CHECKSUM_BYTES = 32
_MOST_FILES = 24  # of one kernel; those that were used longest ago make way
_SETTINGS = ("BOUNDSCHECK", "OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "DEBUGINFO_DEFAULT")


class KernelCache(caching.NullCache):
    """Takes the place of numba's cache, which watches a kernel's own file but none that it calls."""

    def __init__(self, function: Callable[..., Any]) -> None:
        if function.__closure__:
            raise TypeError(f"{function.__name__} is a closure, whose values no digest of its source covers")
        self._name = f"{function.__module__}.{function.__name__}"
        # Read as the module is imported: by the first call, the files may no longer be what is running.
        self._sources = source_digest(Path(function.__code__.co_filename))

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        path = self.path(signature, context.codegen())
        with suppress(Exception):  # whatever keeps the code from loading, compiling it again is right
            stored = path.read_bytes()
            checksum, code = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
            if checksum == _checksum(path, code):
                with suppress(OSError):
                    os.utime(path)
                return compiler.CompileResult._rebuild(context, *pickle.loads(code))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # addresses, which another process cannot use
            return
        path, code = self.path(signature, compiled.codegen), serialize.dumps(compiled._reduce())
        with suppress(InputError, OSError):  # a full disk must not stop a search
            write_atomic(path, _checksum(path, code) + code)
            for old in sorted(path.parent.glob(f"{self._name}-*.code"), key=os.path.getmtime)[:-_MOST_FILES]:
                old.unlink()

    def path(self, signature: Any, codegen: Any) -> Path:
        tools = (sys.version, numba.__version__, llvmlite.__version__, np.__version__, codegen.magic_tuple())
        settings = [getattr(numba.config, name) for name in _SETTINGS]
        key = repr((self._sources, _spelt_out(tuple(signature)), tools, settings))
        return cache_folder() / f"{self._name}-{hashlib.sha256(key.encode()).hexdigest()[:32]}.code"


def cache_folder() -> Path:
    """The folder that NUMBA_CACHE_DIR names; else one beside the code, or the user's if that is read-only."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return Path(chosen)
    package = Path(__file__).parent
    if os.access(package, os.W_OK):
        return package / "__pycache__" / "kernels"
    return user_cache_path("fuzzy-workbench-kernels")


def _checksum(path: Path, code: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + code).digest()


def _spelt_out(kind: Any) -> Any:
    """A type with its fields' names, which numba's name for a named tuple leaves out."""
    if isinstance(kind, tuple | numba.types.BaseTuple):
        return getattr(kind, "fields", None), [_spelt_out(member) for member in kind]
    return str(kind)
