"""`fwb solve --from`: its published timetable, and what it says and writes of the changes."""

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from data import Instance
from data.tables.sources import file_at, same_file
from data.timetables.changes import change_rows, check_change_format
from data.timetables.listing import Listing, read_listing
from data.timetables.writing import refuse_overwriting
from fuzzy.support.errors import InputError
from tuning.runs import Run
from workbench.cli.arguments import check_destination
from workbench.cli.console import note, print_table, say
from workbench.workspace import Workspace

_MOST_LISTED = 40


def open_published(instance: Instance, reference: str) -> Listing:
    """A timetable file, or a stored run."""
    path = Workspace().find_run(reference)
    if path is not None and path.suffix.lower() == ".json":
        return Workspace().run_listing(path)
    listing, notes = read_listing(instance, *file_at(reference))
    for text in notes:
        note(text)
    return listing


def check_destinations(
    instance: Instance, published: str, outputs: Sequence[Path], changes: Sequence[Path]
) -> None:
    for path in changes:
        check_change_format(instance, path.suffix.lower(), path)
        refuse_overwriting(instance, path)
        check_destination(path)
        if any(
            same_file(path, other) or path.resolve() == other.resolve()
            for other in (Path(published), *outputs)
        ):
            raise InputError("this name is a timetable's; choose another for the changes", path)


@contextmanager
def solver_kept_off_stdout() -> Iterator[None]:
    """HiGHS now and then prints a line of its own, which would spoil the JSON."""
    sys.stdout.flush()
    kept = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)


def describe_changes(run: Run) -> None:
    assert run.amendment is not None
    changes, stick, students = run.changes, run.instance.yardstick, run.instance.problem.student_count
    say(run.account_of_changes)
    if rows := change_rows(run.instance, changes[:_MOST_LISTED]):
        cells = (["" if cell is None else cell for cell in row.values()] for row in rows)
        print_table(list(rows[0]), cells, text_columns=len(rows[0]) - 1)
    if len(changes) > _MOST_LISTED:
        say(f"and {len(changes) - _MOST_LISTED:,} more; --changes FILE writes them all")
    if run.amendment.max_moves is None and len(offers := run.amendment.offers) > 1:
        buys = ", ".join(f"{each.moves}: {stick.text(each.penalty / students)}" for each in offers[1:])
        say(f"{stick.label} with --max-moves {buys}")
