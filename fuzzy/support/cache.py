"""Machine code on disk, a file for each kernel and signature.

A file's name is a digest of everything that decides its content, and there is no index. So no failed write
can make one source's name lead to another's code, and a file that is not whole is simply a miss.
"""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

from platformdirs import user_cache_path

from fuzzy.support.errors import InputError
from fuzzy.support.files import write_atomic

_CHECKSUM_BYTES = 32
_MOST_FILES = 24  # of one kernel; those that were used longest ago make way


def cache_folder() -> Path:
    """The folder that NUMBA_CACHE_DIR names; else one beside the code, or the user's if that is read-only."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return Path(chosen)
    package = Path(__file__).parent
    if os.access(package, os.W_OK):
        return package / "__pycache__" / "kernels"
    return user_cache_path("fuzzy-workbench-kernels")


def cache_file(name: str, key: object) -> Path:
    return cache_folder() / f"{name}-{hashlib.sha256(repr(key).encode()).hexdigest()[:32]}.code"


def is_stored(file: Path) -> bool:
    return os.path.exists(file)  # noqa: PTH110 (never raises)


def read_code(file: Path) -> bytes | None:
    try:
        stored = file.read_bytes()
    except OSError:
        return None
    with suppress(OSError):
        os.utime(file)
    checksum, code = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
    return code if checksum == _checksum(file, code) else None


def write_code(file: Path, code: bytes) -> None:
    with suppress(InputError, OSError):  # a full disk must not stop a search
        write_atomic(file, _checksum(file, code) + code)
        versions = file.parent.glob(f"{file.name.rpartition('-')[0]}-*.code")
        for old in sorted(versions, key=os.path.getmtime)[:-_MOST_FILES]:
            old.unlink()


def _checksum(file: Path, code: bytes) -> bytes:
    return hashlib.sha256(file.name.encode() + code).digest()
