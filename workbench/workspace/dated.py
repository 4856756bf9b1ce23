"""Folders of runs and of comparisons. Each is a file whose stem is its name, and begins with its time."""

import datetime as dt
import os
import secrets
from pathlib import Path

_TIME = "%Y%m%d-%H%M%S"


def new_path(folder: Path) -> Path:
    return folder / f"{dt.datetime.now():{_TIME}}-{secrets.token_hex(2)}.json"


def time_of(path: Path) -> dt.datetime:
    """Copying a workspace renews its files' times, so a name's own time comes first."""
    try:
        return dt.datetime.strptime(path.stem[:15], _TIME)
    except ValueError:
        return dt.datetime.fromtimestamp(path.stat().st_mtime)


def newest_first(folder: Path) -> list[Path]:
    return sorted(
        folder.glob("*.json"), key=lambda path: (time_of(path), path.stat().st_mtime_ns), reverse=True
    )


def find(folder: Path, reference: str) -> Path | None:
    """From its path, its name or `last`."""
    if os.path.isfile(reference):  # noqa: PTH113 (never raises)
        return Path(reference)
    return next(
        (path for path in newest_first(folder) if reference.lower() in (path.stem.lower(), "last")), None
    )
