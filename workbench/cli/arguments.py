"""Arguments and options that several commands take."""

import functools
import inspect
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from data import Instance, ReadOptions
from data.tables.names import quoted
from fuzzy.support.errors import InputError
from search import Budget
from workbench.cli.console import note
from workbench.workspace import Workspace

InstanceName = Annotated[
    str,
    typer.Argument(metavar="INSTANCE", help="A benchmark, a sample, a saved instance or an enrolment file."),
]
Periods = Annotated[int | None, typer.Option(metavar="N", help="The number of periods.")]
CalendarFile = Annotated[
    str | None, typer.Option(metavar="FILE", help="Dates, seats, objective and constraints, as TOML.")
]
Seconds = Annotated[float | None, typer.Option(metavar="S", help="A time limit for each run.")]
Iterations = Annotated[int | None, typer.Option(metavar="N", help="A limit that repeats exactly.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]


def _read_options(
    student_column: Annotated[
        str | None,
        typer.Option(metavar="COLUMN", help="The students' column: its heading, or number from 1."),
    ] = None,
    exam_column: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN", help="The exams' column; repeat it for exams across."),
    ] = None,
    header_row: Annotated[int | None, typer.Option(metavar="N", help="The header's row; 0 for none.")] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The sheet with the enrolments.")] = None,
    layout: Annotated[str | None, typer.Option(metavar="KIND", help="toronto, pairs or table.")] = None,
    encoding: Annotated[str | None, typer.Option(metavar="NAME", help="The enrolments' encoding.")] = None,
) -> ReadOptions:
    return ReadOptions(student_column, tuple(exam_column or ()), header_row, sheet, layout, encoding)


def reads_enrolments(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command the options for enrolment files, which it receives as its `reading` parameter."""
    added = inspect.signature(_read_options).parameters
    own = [
        parameter
        for parameter in inspect.signature(command).parameters.values()
        if parameter.name != "reading"
    ]

    @functools.wraps(command)
    def wrapper(**given: Any) -> None:
        reading = _read_options(**{name: given.pop(name) for name in added})
        command(**given, reading=reading)

    wrapper.__signature__ = inspect.Signature([*own, *added.values()])  # type: ignore[attr-defined]
    wrapper.__annotations__ = {**command.__annotations__, **_read_options.__annotations__}
    return wrapper


def open_instance(
    reference: str,
    periods: int | None = None,
    calendar: str | None = None,
    reading: ReadOptions | None = None,
) -> Instance:
    """Load an INSTANCE argument, and tell the user what reading it merged or left out."""
    instance = Workspace().resolve_instance(reference, periods, calendar, reading)
    for text in instance.notes:
        note(f"{instance.name}: {text}")
    return instance


def parse_budget(seconds: float | None, iterations: int | None) -> Budget | None:
    if seconds is not None and iterations is not None:
        raise InputError("give --seconds or --iterations, not both")
    return None if seconds is None and iterations is None else Budget(seconds, iterations)


def parse_settings(pairs: Sequence[str] | None) -> dict[str, str]:
    """The values of `--set KEY=VALUE`."""
    for pair in pairs or ():
        if "=" not in pair:
            raise InputError(f"expected KEY=VALUE, not {quoted(pair)}", "--set")
    return dict(pair.split("=", 1) for pair in pairs or ())


def check_destination(path: Path) -> None:
    """Before the work, so that a slip in the name costs no time."""
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    if path.is_dir() or not folder.is_dir() or not os.access(folder, os.W_OK):
        raise InputError("cannot be written there", path)
