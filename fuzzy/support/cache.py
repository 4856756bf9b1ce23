"""Machine code on disk, a file for each kernel and signature.

A file's name is a digest of everything that decides its content, and there is no index. So no failed write
can make one source's name lead to another's code, and a file that is not whole is simply a miss.
"""

import hashlib
import os
import pickle
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import caching, compiler, serialize
from platformdirs import user_cache_path

from fuzzy.support.errors import InputError
from fuzzy.support.files import write_atomic

_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(r"^from ((?:fuzzy|search)\.[\w.]+) import (\([^)]*|.*)", re.MULTILINE)
_CHECKSUM_BYTES = 32
_MOST_FILES = 24  # of one kernel; those that were used longest ago make way


class KernelCache(caching.NullCache):
    """Takes the place of numba's cache, which watches a kernel's own file but none that it calls."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__name__}"
        # Read as the module is imported: by the first call, the files may no longer be what is running.
        self._sources = _source_digest(Path(function.__code__.co_filename))

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        path = self._path(signature, context.codegen())
        with suppress(OSError):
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
        path, code = self._path(signature, compiled.codegen), serialize.dumps(compiled._reduce())
        with suppress(InputError, OSError):  # a full disk must not stop a search
            write_atomic(path, _checksum(path, code) + code)
            for old in sorted(path.parent.glob(f"{self._name}-*"), key=os.path.getmtime)[:-_MOST_FILES]:
                old.unlink()

    def _path(self, signature: Any, codegen: Any) -> Path:
        tools = (sys.version, numba.__version__, llvmlite.__version__, np.__version__, codegen.magic_tuple())
        key = repr((self._sources, _spelt_out(tuple(signature)), tools, numba.config.BOUNDSCHECK))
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


def _source_digest(source: Path) -> str:
    """A digest of a file and of every file of ours that it imports, directly or not."""
    reached, waiting = set(), [source]
    while waiting:
        if (path := waiting.pop()) not in reached and path != Path(__file__):
            reached.add(path)
            waiting += _read_source(path)[1]
    return hashlib.sha256(b"".join(sorted(_read_source(path)[0] for path in reached))).hexdigest()


@cache
def _read_source(path: Path) -> tuple[bytes, list[Path]]:
    """A file's digest, and the files that it imports. A package's front door offers nothing compiled."""
    text = path.read_bytes()
    imported = []
    for module, names in _IMPORT.findall(text.decode()):
        base = _ROOT.joinpath(*module.split("."))
        places = [base / f"{name}.py" for name in re.findall(r"\w+", names)] if base.is_dir() else []
        imported += [each for each in (base.with_suffix(".py"), *places) if each.is_file()]
    return hashlib.sha256(text).digest(), imported
