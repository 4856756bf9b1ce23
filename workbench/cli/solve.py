"""`fwb solve`."""

import threading
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from data import Instance, ReadOptions
from data.tables.names import counted
from data.timetables.figures import with_students
from fuzzy import Controller
from fuzzy.support.errors import InputError
from search import METHODS, Progress, socket_of
from tuning.runs import ControllerChoice, Run, amend, run
from workbench.cli import amending
from workbench.cli.arguments import (
    AsJson,
    CalendarFile,
    ColumnRoles,
    InstanceName,
    Iterations,
    Periods,
    Seconds,
    open_instance,
    parse_budget,
    parse_columns,
    parse_settings,
    reads_enrolments,
)
from workbench.cli.console import note, print_json, progress_bar, say, stop_on_interrupt
from workbench.cli.outputs import guard_run_outputs, save_run_outputs
from workbench.workspace import Workspace

Outputs = Annotated[
    list[Path] | None,
    typer.Option(
        "--out", metavar="FILE", help="Write .sol, .sln, .csv, .xlsx, .ics or an .html report; may repeat."
    ),
]


AllowClashes = Annotated[
    bool,
    typer.Option("--allow-clashes", help="If no timetable is feasible, take the least bad, marked as such."),
]


@reads_enrolments
def solve(
    instance: InstanceName,
    method: Annotated[str | None, typer.Option(metavar="M", help=f"{', '.join(METHODS)}.")] = None,
    controller: Annotated[
        list[str] | None,
        typer.Option(metavar="C", help="A preset, a saved name, a file, or none; once for each socket."),
    ] = None,
    ordering: Annotated[
        str | None, typer.Option(metavar="C", help="The controller that orders the starting timetable.")
    ] = None,
    settings: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="An option of the method.")
    ] = None,
    periods: Periods = None,
    calendar: CalendarFile = None,
    seconds: Seconds = None,
    iterations: Iterations = None,
    seed: Annotated[int, typer.Option(metavar="N", help="The random seed.")] = 0,
    jobs: Annotated[int, typer.Option(metavar="N", help="Cores to use.")] = 1,
    published: Annotated[
        str | None,
        typer.Option("--from", metavar="TIMETABLE", help="Amend this file or stored run, moving few exams."),
    ] = None,
    max_moves: Annotated[
        int | None, typer.Option(metavar="N", min=0, help="With --from: the moves allowed, for a lower cost.")
    ] = None,
    changes: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE", help="With --from: write the changes as .csv, .xlsx or .ics; may repeat."
        ),
    ] = None,
    column: ColumnRoles = None,
    sat_until: Annotated[
        str | None,
        typer.Option(
            metavar="DATE[THH:MM]|none",
            help="With --from: earlier periods stay as they are. By default, now.",
        ),
    ] = None,
    allow_clashes: AllowClashes = False,
    out: Outputs = None,
    as_json: AsJson = False,
    reading: ReadOptions | None = None,
) -> None:
    """Search for a timetable. Ctrl-C stops early and keeps the best so far."""
    budget = parse_budget(seconds, iterations)
    if published is None and (changes or column or max_moves is not None):
        raise InputError("--column, --max-moves and --changes need a published timetable; give --from")
    if published is None and sat_until is not None:
        raise InputError("--sat-until needs a published timetable; give --from")
    if published is not None and (method or controller or ordering or settings or jobs != 1):
        note("--from has its own search, so --method, --controller, --ordering, --set and --jobs are unused.")
    named = [_controller(reference) for reference in controller or ()]
    others = [each for each in named if isinstance(each, Controller)]
    steering: ControllerChoice = None if None in named else others.pop(0) if others else "default"
    start, options = _controller(ordering), parse_settings(settings)
    read = {"the published timetable": published}
    guard = partial(guard_run_outputs, outputs=out or (), changes=changes or (), read=read)
    loaded = open_instance(instance, periods, calendar, reading, guard)
    until = None if published is None else amending.choose_sat_until(loaded, sat_until)
    begun = None if published is None else amending.open_published(loaded, published, parse_columns(column))

    def search(on_progress: Callable[[Progress], None], stop: threading.Event) -> Run:
        if begun is not None:
            baseline = begun.baseline(Workspace(), loaded)
            recipe = (loaded, begun.listing, max_moves, budget, seed)
            return amend(
                *recipe,
                on_progress=on_progress,
                stop=stop,
                baseline=baseline,
                sat_until=until,
                allow_clashes=allow_clashes,
            )
        return run(
            loaded,
            method,
            steering,
            budget,
            seed,
            options=options,
            ordering=start,
            others=others,
            jobs=jobs,
            on_progress=on_progress,
            stop=stop,
            allow_clashes=allow_clashes,
        )

    if not carry_out(search, out or (), as_json, changes or ()).result.feasible:
        raise typer.Exit(1)


def carry_out(
    search: Callable[[Callable[[Progress], None], threading.Event], Run],
    outputs: Sequence[Path],
    as_json: bool,
    changes: Sequence[Path] = (),
) -> Run:
    """Search with progress, store the run, write the files and print the outcome."""
    announced = set()
    with progress_bar() as show, stop_on_interrupt() as stop:

        def on_progress(progress: Progress) -> None:
            if progress.phase not in announced:
                announced.add(progress.phase)
                compiling = "Compiling the search for this computer. It is done once, outside the time limit."
                note(
                    compiling if progress.phase == "compiling" else "Searching. Ctrl-C keeps the best so far."
                )
            best = "no timetable yet" if progress.cost is None else f"best {progress.cost:.4f}"
            show(progress.fraction, f"{best}, {progress.iterations:,} iterations")

        with amending.solver_kept_off_stdout():
            finished = search(on_progress, stop)
    for text in finished.result.notes:
        note(text)
    name = _store(finished)
    failures = save_run_outputs(finished, outputs, changes)
    if as_json:
        print_json({**finished.summary(), "run": name})
    else:
        _describe(finished, name)
    if failures:
        kept = f"; the timetable is kept, for `fwb report {name} --out FILE`" if name else ""
        raise InputError("; ".join(map(str, failures)) + kept)
    return finished


def describe_cost(instance: Instance, penalty: int, cost: float, components: Mapping[str, int]) -> str:
    stick = instance.yardstick
    text = f"cost {cost:.4f} per student (penalty {penalty:,})"
    if stick.students is not None:
        text = f"total penalty {penalty:,}"
    if (gap := stick.gap(cost)) is not None:
        relation = f"{abs(gap):.2%} {'above' if gap > 0 else 'below'}" if round(gap, 4) else "level with"
        text += f", {relation} the {stick.reference_name} {stick.reference_text}"
    if len(components) > 1:
        text += "\n  " + ", ".join(f"{name.replace('_', ' ')} {part:,}" for name, part in components.items())
    return text


def describe_size(instance: Instance) -> str:
    problem = instance.problem
    people = f"{problem.exam_count:,} exams, {problem.student_count:,} students"
    rooms = "" if problem.rooms is None else f", {counted(len(problem.rooms), 'room')}"
    return f"{instance.name}: {people}, {problem.periods} periods{rooms}"


def _controller(reference: str | None) -> ControllerChoice:
    if reference is None:
        return "default"
    return None if reference.lower() == "none" else Workspace().resolve_controller(reference, note)


def _store(finished: Run) -> str | None:
    try:
        return Workspace(warn=note).save_run(finished)
    except InputError as error:
        note(f"The run was not stored: {error}")
        return None


def _describe(finished: Run, name: str | None) -> None:
    result = finished.result
    steered = "" if finished.controller is None else f" with {finished.controller.name}"
    steered += "".join(f", {socket_of(each).name} by {each.name}" for each in finished.others)
    stopped = ", stopped early" if result.stopped else ""
    say(describe_size(finished.instance))
    effort = f"{counted(result.iterations, 'iteration')} in {result.seconds:.2f} s"
    say(f"{result.method}{steered}, seed {result.seed}: {effort}{stopped}")
    if finished.edition is None:
        say(
            "No feasible timetable was found."
            + " --allow-clashes gives the least bad." * (not finished.allow_clashes)
        )
    else:
        report = finished.edition.report
        cost = describe_cost(finished.instance, report.penalty, report.cost, report.components)
        say(f"Feasible: {cost}" if report.feasible else f"{finished.edition.warning} It has the {cost}")
        for violation in report.violations:
            say(f"  {with_students(violation)}")
        if finished.amendment is not None:
            amending.describe_changes(finished)
    if name:
        say(f"Stored as run {name}")
