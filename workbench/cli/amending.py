"""`fwb solve --from`: its published timetable, and what it says of the changes."""

import datetime as dt
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from data import Instance
from data.tables.roles import Chosen
from data.tables.sources import file_at
from data.timetables.changes import change_rows
from data.timetables.listing import read_listing
from data.timetables.sat import parse_moment, periods_sat, usual_sat_until
from fuzzy.support.errors import located
from tuning.runs import Run
from workbench.amending.starts import Start
from workbench.cli.console import note, print_table, say
from workbench.workspace import Workspace

_MOST_LISTED = 40


def open_published(instance: Instance, reference: str, columns: Chosen) -> Start:
    """A timetable file, or a stored run."""
    workspace = Workspace()
    path = workspace.find_run(reference)
    if path is not None and path.suffix.lower() == ".json":
        return Start.of_stored_run(workspace, path)
    listing, notes = read_listing(instance, *file_at(reference), columns)
    for text in notes:
        note(text)
    return Start.of_file(workspace, instance, reference, listing)


def choose_sat_until(instance: Instance, given: str | None) -> dt.datetime | None:
    if given is None:
        if (now := usual_sat_until(instance)) is not None:
            note("Today lies within the calendar. Give --sat-until DATE or none to say what has been sat.")
        return now
    with located("--sat-until"):
        until = None if given.strip().lower() == "none" else parse_moment(given)
        periods_sat(instance, until)  # refuses an instance without dates
    return until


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
