"""The files that a command writes. They are all checked here before the work, and none stops another."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import product
from pathlib import Path

from data import Instance
from data.tables.sources import same_file
from data.timetables.changes import check_change_format
from data.timetables.edition import Edition
from data.timetables.writing import check_format, refuse_overwriting
from fuzzy.support.errors import InputError
from fuzzy.support.files import read_bytes, write_atomic
from tuning.runs import Run
from tuning.targets.target import Case
from workbench.cli.console import note
from workbench.workspace import Workspace
from workbench.workspace.exports import Exports
from workbench.workspace.provenance import standing

REPORTS = (".html", ".htm")


def guard_outputs(
    paths: Sequence[Path],
    instances: Iterable[Instance] = (),
    read: Mapping[str, str | Path | None] | None = None,
    cases: Iterable[Case] = (),
) -> None:
    """Refuse to write over an input, over another output, or where it cannot be done.

    `read` has the inputs that no instance knows of, each under the words for it.
    """
    for instance, path in product(instances, paths):
        refuse_overwriting(instance, path)
    for case, path in product(cases, paths):
        case.refuse_overwriting(path)
    for number, path in enumerate(paths):
        for what, source in (read or {}).items():
            if source and same_file(source, path):
                raise InputError(f"this is {what}; choose another name", path)
        if any(same_file(path, other) or path.resolve() == other.resolve() for other in paths[:number]):
            raise InputError("two outputs have this name; choose another for one of them", path)
        folder = next(parent for parent in path.absolute().parents if parent.exists())
        if path.is_dir() or not folder.is_dir() or not os.access(folder, os.W_OK):
            raise InputError("cannot be written there", path)


def guard_run_outputs(
    instance: Instance,
    outputs: Sequence[Path],
    changes: Sequence[Path] = (),
    read: Mapping[str, str | Path | None] | None = None,
) -> None:
    guard_outputs([*outputs, *changes], [instance], read)
    for path in outputs:
        if path.suffix.lower() not in REPORTS:
            check_format(instance, path.suffix.lower(), path)
    for path in changes:
        check_change_format(instance, path.suffix.lower(), path)


def save_edition(edition: Edition, path: Path, student: str | None = None) -> None:
    write_atomic(path, _exports().write(edition, path.suffix, student, _replaced(path)))
    if edition.warning and path.suffix.lower() == ".sln":
        note(f"{path} breaks rules, but a .sln file has no place to say so.")


def save_run_outputs(run: Run, outputs: Sequence[Path], changes: Sequence[Path] = ()) -> list[InputError]:
    """Returns why any could not be written."""
    jobs: list[tuple[Callable[[Run, Path], None], Path]] = [
        *((_save_report if path.suffix.lower() in REPORTS else _save_timetable, path) for path in outputs),
        *((_save_changes, path) for path in changes),
    ]
    failures = []
    for save, path in jobs:
        try:
            if run.edition is None and save is not _save_report:
                note(f"{path} was not written, because there is no feasible timetable.")
            else:
                save(run, path)
        except InputError as error:
            named = error.source == str(path)
            failures.append(error if named else InputError(f"not written: {error}", path))
    return failures


def _save_timetable(run: Run, path: Path) -> None:
    assert run.edition is not None
    save_edition(run.edition, path)


def _save_changes(run: Run, path: Path) -> None:
    write_atomic(path, _exports().write_changes(run, path.suffix, _replaced(path)))


def _save_report(run: Run, path: Path) -> None:
    from workbench.reports import run_report

    found = standing(Workspace(), run)
    write_atomic(path, run_report(run, found.versions, found.warning))


def _exports() -> Exports:
    return Workspace(warn=note).exports


def _replaced(path: Path) -> bytes:
    return read_bytes(path) if path.suffix.lower() == ".ics" and path.is_file() else b""
