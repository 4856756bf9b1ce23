"""`fwb compare`, and the options that it shares with `fwb tune`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated

import typer

from data import ReadOptions
from fuzzy.support.errors import InputError
from fuzzy.support.files import write_atomic
from fuzzy.support.jit import on_compile
from tuning import Contender, open_executor, read_contender
from tuning import compare as run_comparison
from tuning.judging.tables import EXPORTS, comparison_record, comparison_tables
from workbench.cli.arguments import (
    AsJson,
    CalendarFile,
    Iterations,
    Periods,
    Seconds,
    check_destination,
    open_instance,
    parse_budget,
    reads_enrolments,
)
from workbench.cli.console import note, print_json, print_table, progress_bar, say, stop_on_interrupt
from workbench.workspace import Workspace

Jobs = Annotated[int | None, typer.Option(metavar="N", help="Cores to use; all by default.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Send the runs to this Dask scheduler's workers.")
]
COMPILING = "Compiling the search for this computer. It is done once."


@reads_enrolments
def compare(
    contenders: Annotated[
        list[str],
        typer.Argument(metavar="CONTROLLER...", help="Controllers or methods, each as NAME[:KEY=VALUE,...]."),
    ],
    on: Annotated[list[str], typer.Option(metavar="I", help="An instance; may repeat.")],
    seeds: Annotated[int, typer.Option(metavar="N", help="Runs of each on each instance.")] = 10,
    seed: Annotated[int, typer.Option(metavar="N", help="The first seed.")] = 0,
    resample: Annotated[
        bool, typer.Option("--resample", help="Vary the instance too, not only the seed.")
    ] = False,
    seconds: Seconds = None,
    iterations: Iterations = None,
    periods: Periods = None,
    calendar: CalendarFile = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    out: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="Write .csv, .md or .tex; may repeat.")
    ] = None,
    as_json: AsJson = False,
    reading: ReadOptions | None = None,
) -> None:
    """Compare controllers and methods over instances and seeds, with significance tests."""
    budget = parse_budget(seconds, iterations)
    for path in out or ():
        if path.suffix.lower() not in EXPORTS:
            raise InputError(
                f"a comparison is written as {', '.join(EXPORTS)}; choose by the extension", path
            )
        check_destination(path)
    sides = [open_contender(text) for text in contenders]
    instances = [open_instance(name, periods, calendar, reading) for name in on]
    for path in out or ():
        if any(each.source and path.resolve() == Path(each.source).resolve() for each in instances):
            raise InputError("this is an enrolment file; choose another name for the table", path)

    with (
        open_executor(jobs, scheduler) as executor,
        progress_bar() as show,
        stop_on_interrupt() as stop,
        on_compile(lambda: note(COMPILING)),
    ):
        comparison = run_comparison(
            sides,
            instances,
            seeds=seeds,
            seed=seed,
            budget=budget,
            resample=resample,
            executor=executor,
            stop=stop,
            on_progress=lambda done, total: show(done / total, f"Run {done:,} of {total:,}"),
        )
    if comparison is None:
        note("Stopped. A part of the runs would not be a fair comparison, so none is shown.")
        raise typer.Exit(130)

    if as_json:
        print_json(comparison_record(comparison))
    else:
        for table in comparison_tables(comparison):
            say(table.caption)
            print_table(table.header, table.rows, table.text_columns)
            say("")
        for remark in comparison.notes:
            say(remark)
    for path in out or ():
        write_atomic(path, EXPORTS[path.suffix.lower()](comparison))


def open_contender(text: str, options: Mapping[str, str] | None = None) -> Contender:
    return read_contender(text, lambda name: Workspace().resolve_controller(name, note), options)
