"""What to do with a draft or a record on disk that cannot be opened."""

import json
import time
from contextlib import suppress
from itertools import count
from pathlib import Path

from fuzzy.support.errors import InputError


def set_aside(path: Path, error: InputError) -> tuple[Path, str]:
    """Keep the file from being overwritten. Returns where to write from now on, and what to tell the user."""
    trouble = f"The last draft could not be opened: {error}"
    aside = path.with_stem(f"{path.stem}-{time.strftime('%Y%m%d-%H%M%S')}")
    try:
        path.rename(aside)
    except OSError:
        return aside, trouble
    return path, f"{trouble}. It is kept as {aside.name}"


def set_aside_if_damaged(path: Path, error: InputError, newest: int) -> str:
    """Returns what to tell the user. A file of a format past `newest` stays, and its `error` is raised."""
    try:
        if _is_newer(path, newest):
            raise error
        names = (path.with_suffix(".damaged" + f"-{n}" * (n > 1)) for n in count(1))
        aside = path.rename(next(name for name in names if not name.exists()))
    except OSError:
        raise error from None
    return f"{error}. It is kept as {aside.name}, and a new one is begun."


def _is_newer(path: Path, newest: int) -> bool:
    with suppress(ValueError, TypeError, KeyError, RecursionError):
        return bool(json.loads(path.read_bytes())["format"] > newest)
    return False
