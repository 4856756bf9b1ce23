"""What to do with a draft on disk that cannot be opened."""

import time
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
