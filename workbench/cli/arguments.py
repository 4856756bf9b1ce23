"""Arguments and options that several commands take."""

import functools
import inspect
from collections.abc import Callable, Container, Sequence
from typing import Annotated, Any

import typer

from data import Instance, ReadOptions
from data.enrolments.options import LAYOUTS
from data.tables.names import quoted
from fuzzy.support.errors import InputError
from search import Budget
from workbench.cli.console import note
from workbench.workspace import Workspace

Command = Callable[..., None]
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
ColumnRoles = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="ROLE=HEADING",
        help="What a column of the timetable holds: exam, date, time, period, room and so on; may repeat.",
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]


def _read_options(
    student_column: Annotated[
        str | None,
        typer.Option(metavar="COLUMN", help="The students' column: its heading, or number from 1."),
    ] = None,
    exam_column: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN", help="The exams' column; repeat it for several."),
    ] = None,
    title_column: Annotated[str | None, typer.Option(metavar="COLUMN", help="The exams' titles.")] = None,
    status_column: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="Says whether an enrolment stands.")
    ] = None,
    drop_status: Annotated[
        list[str] | None, typer.Option(metavar="WORD", help="Leave out rows of this status; may repeat.")
    ] = None,
    keep_dropped: Annotated[bool, typer.Option("--keep-dropped", help="Count rows of any status.")] = False,
    header_row: Annotated[int | None, typer.Option(metavar="N", help="The header's row; 0 for none.")] = None,
    sheet: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="A sheet with enrolments; may repeat.")
    ] = None,
    add: Annotated[
        list[str] | None, typer.Option(metavar="FILE", help="A further table of enrolments; may repeat.")
    ] = None,
    together: Annotated[
        bool, typer.Option("--together", help="Read all sheets that fit, and all files of an archive.")
    ] = False,
    layout: Annotated[str | None, typer.Option(metavar="KIND", help=f"{', '.join(LAYOUTS)}.")] = None,
    encoding: Annotated[str | None, typer.Option(metavar="NAME", help="The enrolments' encoding.")] = None,
) -> ReadOptions:
    if keep_dropped and drop_status:
        raise InputError("give --drop-status or --keep-dropped, not both")
    return ReadOptions(
        student_column,
        tuple(exam_column or ()),
        header_row,
        sheet[0] if sheet else None,
        layout,
        encoding,
        title_column,
        status_column,
        dropped=tuple(drop_status) if drop_status else () if keep_dropped else None,
        more_sheets=tuple(sheet or ())[1:],
        more_files=tuple(add or ()),
        together=together,
    )


def takes(gather: Callable[..., object], name: str) -> Callable[[Command], Command]:
    """Gives a command the options of `gather`, whose result it receives as its parameter `name`."""
    added = inspect.signature(gather).parameters

    def decorate(command: Command) -> Command:
        own = [each for each in inspect.signature(command).parameters.values() if each.name != name]

        @functools.wraps(command)
        def wrapper(**given: Any) -> None:
            gathered = gather(**{key: given.pop(key) for key in added})
            command(**given, **{name: gathered})

        wrapper.__signature__ = inspect.Signature([*own, *added.values()])  # type: ignore[attr-defined]
        wrapper.__annotations__ = {**command.__annotations__, **gather.__annotations__}
        return wrapper

    return decorate


reads_enrolments = takes(_read_options, "reading")


def open_instance(
    reference: str,
    periods: int | None = None,
    calendar: str | None = None,
    reading: ReadOptions | None = None,
    guard: Callable[[Instance], None] = lambda _: None,
) -> Instance:
    """Load an INSTANCE argument, and tell the user how it was read, and what was merged or left out."""
    instance = Workspace().resolve_instance(reference, periods, calendar, reading)
    guard(instance)  # of the outputs, so that a refusal is not lost among the notes
    for text in dict.fromkeys((*instance.account, *instance.notes)):
        note(f"{instance.name}: {text}")
    return instance


def given_flags(context: typer.Context, without: Container[str]) -> tuple[str, ...]:
    """The options that the command was given, as words, except the parameters that are named."""
    words: list[str] = []
    for option in context.command.params:
        value, flag = context.params.get(option.name or ""), option.opts[0]
        if flag.startswith("--") and option.name not in without and value != option.default:
            for each in value if isinstance(value, list | tuple) else [value]:
                words += [flag] if each is True else [flag, str(each)]
    return tuple(words)


def parse_budget(seconds: float | None, iterations: int | None) -> Budget | None:
    if seconds is not None and iterations is not None:
        raise InputError("give --seconds or --iterations, not both")
    return None if seconds is None and iterations is None else Budget(seconds, iterations)


def parse_columns(pairs: Sequence[str] | None) -> dict[str, list[str]]:
    """The values of `--column ROLE=HEADING`. A role that is repeated takes several columns."""
    columns: dict[str, list[str]] = {}
    for pair in pairs or ():
        role, equals, heading = pair.partition("=")
        if not equals:
            raise InputError(f"expected ROLE=HEADING, not {quoted(pair)}", "--column")
        columns.setdefault(role, []).append(heading)
    return columns


def parse_settings(pairs: Sequence[str] | None) -> dict[str, str]:
    """The values of `--set KEY=VALUE`."""
    for pair in pairs or ():
        if "=" not in pair:
            raise InputError(f"expected KEY=VALUE, not {quoted(pair)}", "--set")
    return dict(pair.split("=", 1) for pair in pairs or ())
