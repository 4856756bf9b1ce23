"""`fwb compare`."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from data import ReadOptions
from fuzzy.support.errors import InputError
from fuzzy.support.files import write_atomic
from tuning import Comparison, load_comparison
from tuning import compare as run_comparison
from tuning.judging.comparison_files import EXPORTS
from tuning.judging.conclusions import conclusion
from tuning.judging.holding import hold_in_all
from tuning.judging.tables import comparison_record, comparison_tables
from tuning.targets.outcomes import count_failures
from workbench.cli.arguments import (
    AsJson,
    CalendarFile,
    Iterations,
    Periods,
    Seconds,
    given_flags,
    parse_budget,
    reads_enrolments,
)
from workbench.cli.console import note, print_json, print_table, say
from workbench.cli.outputs import guard_outputs
from workbench.cli.target_options import (
    DataFile,
    InputColumns,
    Jobs,
    OutputColumns,
    Scheduler,
    TargetFile,
    TimeLimit,
)
from workbench.cli.targets import (
    note_failures,
    open_cases,
    open_controller,
    open_target,
    refuse_flags,
    running,
)
from workbench.reports.paper import paper_archive
from workbench.workspace import Workspace
from workbench.workspace.comparisons import comparison_paths, find_comparison, keep_comparison

_EXPORTS: dict[str, Callable[[Comparison], str | bytes]] = {**EXPORTS, ".zip": paper_archive}
_NOT_OF_THE_RUNS = ("hold", "jobs", "scheduler", "out", "as_json")


@reads_enrolments
def compare(
    context: typer.Context,
    contenders: Annotated[
        list[str] | None,
        typer.Argument(metavar="CONTROLLER...", help="Controllers or methods, each as NAME[:KEY=VALUE,...]."),
    ] = None,
    on: Annotated[
        list[str] | None, typer.Option(metavar="I", help="An instance or a case; may repeat.")
    ] = None,
    hold: Annotated[
        list[str] | None,
        typer.Option(metavar="CONTROLLER", help="Keep this one fixed in its socket for all; may repeat."),
    ] = None,
    function: TargetFile = None,
    data: DataFile = None,
    time_limit: TimeLimit = None,
    inputs: InputColumns = None,
    outputs: OutputColumns = None,
    validate: Annotated[
        str | None,
        typer.Option(metavar="TABLE", help="With --data: a test table, or `last` for the last rows."),
    ] = None,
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
        list[Path] | None, typer.Option(metavar="FILE", help="Write .csv, .md, .tex or .zip; may repeat.")
    ] = None,
    stored: Annotated[
        str | None, typer.Option("--show", metavar="NAME", help="Show a stored comparison, or `last`.")
    ] = None,
    listing: Annotated[bool, typer.Option("--list", help="List the stored comparisons.")] = False,
    as_json: AsJson = False,
    reading: ReadOptions | None = None,
) -> None:
    """Compare controllers and methods over instances and seeds, with significance tests."""
    budget = parse_budget(seconds, iterations)
    for path in out or ():
        if path.suffix.lower() not in _EXPORTS:
            raise InputError(
                f"a comparison is written as {', '.join(_EXPORTS)}; choose by the extension", path
            )
    guard_outputs(out or ())
    workspace = Workspace()
    if listing or stored is not None:
        if contenders or on:
            raise InputError("--show and --list run nothing, so give them no contenders and no --on")
        if stored is None:
            return _list(workspace, as_json)
        path = find_comparison(workspace, stored)
        return _present(load_comparison(path), path.stem, out or (), as_json)
    if not contenders:
        raise InputError("name the controllers or methods to compare")
    if validate and not data:
        raise InputError("--validate is for a --data table; name other cases with --on")
    target = open_target(function, data, time_limit, inputs, outputs, [validate] if validate else None)
    refuse_flags(target, {"--seconds": seconds, "--iterations": iterations, "--hold": hold or None})
    instances = open_cases(target, on, periods, calendar, reading) or target.usual_judged
    if not instances:
        raise InputError("name an instance to compare on, with --on")
    held = [open_controller(name) for name in hold or ()]
    sides = hold_in_all(target.read_contenders(contenders, open_controller, {}), held)
    guard_outputs(out or (), cases=instances)

    with running(jobs, scheduler) as (executor, stop, show):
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

    if flags := given_flags(context, _NOT_OF_THE_RUNS):  # they also say how the instances were read
        comparison = replace(comparison, flags=flags)
    name = None
    try:
        name = keep_comparison(workspace, comparison).stem
    except InputError as error:
        note(f"The comparison was not stored: {error}")
    _present(comparison, name, out or (), as_json)
    if name and not as_json:
        note(f"Stored. To see or export it again: fwb compare --show {name}")
    if all(outcome.failure for outcome in comparison.outcomes):
        raise typer.Exit(1)


def _list(workspace: Workspace, as_json: bool) -> None:
    found = {}
    for path in comparison_paths(workspace):
        try:
            found[path.stem] = load_comparison(path)
        except InputError as error:  # one damaged file must not hide the others
            note(str(error))
    if as_json:
        keys = ("contenders", "instances", "seeds")
        rows = [{"name": name, **{key: getattr(each, key) for key in keys}} for name, each in found.items()]
        print_json({"comparisons": rows})
    else:
        print_table(
            ["Name", "Compared", "Runs"], [[name, each.title, each.seeds] for name, each in found.items()], 2
        )


def _present(comparison: Comparison, name: str | None, out: Sequence[Path], as_json: bool) -> None:
    for path in out:  # first, since a closed pipe would end the printing
        write_atomic(path, _EXPORTS[path.suffix.lower()](comparison))
    note_failures(count_failures(comparison.outcomes))
    if as_json:
        print_json({**comparison_record(comparison), "name": name})
    else:
        if lead := conclusion(comparison):
            say(f"{lead}\n")
        for table in comparison_tables(comparison):
            say(table.caption)
            print_table(table.header, table.rows, table.text_columns)
            say("")
        for remark in comparison.notes:
            say(remark)
