"""The comparisons that are kept in the workspace."""

import datetime as dt
import os
import secrets
from pathlib import Path

from fuzzy import InputError
from tuning import Comparison, save_comparison
from workbench.workspace.workspace import Workspace


def keep_comparison(workspace: Workspace, comparison: Comparison) -> Path:
    """A comparison's name is its file's stem."""
    path = _folder(workspace) / f"{dt.datetime.now():%Y%m%d-%H%M%S}-{secrets.token_hex(2)}.json"
    save_comparison(comparison, path)
    return path


def comparison_paths(workspace: Workspace) -> list[Path]:
    """Newest first."""
    return sorted(_folder(workspace).glob("*.json"), key=lambda path: path.stat().st_mtime_ns, reverse=True)


def find_comparison(workspace: Workspace, reference: str) -> Path:
    """From its path, its name or `last`."""
    if os.path.isfile(reference):  # noqa: PTH113 (never raises)
        return Path(reference)
    for path in comparison_paths(workspace):
        if reference.lower() in (path.stem, "last"):
            return path
    raise InputError("there is no such comparison; `fwb compare --list` lists them", reference)


def _folder(workspace: Workspace) -> Path:
    return workspace.home / "comparisons"
