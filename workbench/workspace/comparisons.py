"""The comparisons that are kept in the workspace."""

from pathlib import Path

from fuzzy import InputError
from tuning import Comparison, save_comparison
from workbench.workspace import dated
from workbench.workspace.workspace import Workspace


def keep_comparison(workspace: Workspace, comparison: Comparison) -> Path:
    """A comparison's name is its file's stem."""
    path = dated.new_path(workspace.comparisons_folder)
    save_comparison(comparison, path)
    return path


def comparison_paths(workspace: Workspace) -> list[Path]:
    """Newest first."""
    return dated.newest_first(workspace.comparisons_folder)


def find_comparison(workspace: Workspace, reference: str) -> Path:
    if (path := dated.find(workspace.comparisons_folder, reference)) is None:
        raise InputError("there is no such comparison; `fwb compare --list` lists them", reference)
    return path
