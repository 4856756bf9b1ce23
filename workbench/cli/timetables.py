"""`fwb check` and `fwb export`: commands on a timetable file."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from data import Instance, ReadOptions, load_timetable
from data.tables.names import counted
from data.timetables.figures import with_students
from data.timetables.reading import Timetable, check_timetable
from data.timetables.writing import check_format
from tuning.runs import score
from workbench.amending.starts import Start
from workbench.cli.arguments import (
    AsJson,
    CalendarFile,
    ColumnRoles,
    InstanceName,
    Periods,
    open_instance,
    parse_columns,
    reads_enrolments,
)
from workbench.cli.console import note, print_json, say
from workbench.cli.outputs import guard_outputs, save_edition
from workbench.cli.solve import describe_cost, describe_size
from workbench.workspace import Workspace

TimetableFile = Annotated[
    str, typer.Argument(metavar="TIMETABLE", help="A .sol, .sln, CSV or spreadsheet file.")
]


@reads_enrolments
def check(
    instance: InstanceName,
    timetable: TimetableFile,
    periods: Periods = None,
    calendar: CalendarFile = None,
    as_json: AsJson = False,
    column: ColumnRoles = None,
    reading: ReadOptions | None = None,
) -> None:
    """Score a timetable, and list every constraint that it breaks."""
    loaded = open_instance(instance, periods, calendar, reading)
    given = _open_timetable(loaded, timetable, column)
    report = check_timetable(loaded, given)
    if as_json:
        violations = [asdict(violation) for violation in report.violations]
        figures = score(loaded, report.feasible, report.penalty, report.cost, report.components)
        print_json({**figures, "violations": violations, "notes": [*loaded.notes, *given.notes]})
    elif report.feasible:
        cost = describe_cost(loaded, report.penalty, report.cost, report.components)
        say(f"{describe_size(loaded)}\nFeasible: {cost}")
    else:
        say(f"{describe_size(loaded)}\nInfeasible: {counted(len(report.violations), 'broken constraint')}")
        for violation in report.violations:
            say(f"  {with_students(violation)}")
    if not report.feasible:
        raise typer.Exit(1)


@reads_enrolments
def export(
    instance: InstanceName,
    timetable: TimetableFile,
    out: Annotated[Path, typer.Argument(metavar="OUT", help="A .sol, .sln, .csv, .xlsx or .ics file.")],
    student: Annotated[str | None, typer.Option(metavar="NAME", help="Only this student's exams.")] = None,
    allow_clashes: Annotated[
        bool, typer.Option("--allow-clashes", help="Also write one that breaks rules, marked as such.")
    ] = False,
    periods: Periods = None,
    calendar: CalendarFile = None,
    column: ColumnRoles = None,
    reading: ReadOptions | None = None,
) -> None:
    """Write a feasible timetable in another format, or for one student."""

    def guard(loaded: Instance) -> None:
        guard_outputs([out], [loaded], {"the timetable that is being read": timetable})
        check_format(loaded, out.suffix.lower(), out)

    loaded = open_instance(instance, periods, calendar, reading, guard)
    given = _open_timetable(loaded, timetable, column)
    _, edition = Start.of_timetable(Workspace(), loaded, timetable, given)
    violations = check_timetable(loaded, given).violations
    if violations and not (allow_clashes and edition.warning):
        note(f"{timetable} is infeasible, so it was not exported: {violations[0].message}. See `fwb check`.")
        raise typer.Exit(1)
    save_edition(edition, out, student)
    say(f"Wrote {out}")
    if edition.warning:
        note(edition.warning)
        raise typer.Exit(1)


def _open_timetable(instance: Instance, path: str, columns: list[str] | None) -> Timetable:
    given = load_timetable(instance, path, columns=parse_columns(columns))
    for text in given.notes:
        note(text)
    return given
