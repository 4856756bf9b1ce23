"""`fwb runs`, `fwb repeat` and `fwb report`: commands on what the workspace has stored."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

import tuning.runs
from data.tables.names import some
from fuzzy.support.errors import InputError
from fuzzy.support.files import write_atomic
from fuzzy.support.version import VERSION
from tuning.run_files import run_summary
from tuning.studies.study import Study, study_names
from workbench.cli.arguments import AsJson
from workbench.cli.console import note, print_json, print_table, say
from workbench.cli.outputs import REPORTS, guard_outputs, guard_run_outputs, save_run_outputs
from workbench.cli.solve import Outputs, carry_out
from workbench.workspace import Workspace
from workbench.workspace.provenance import changes, standing


def runs(
    last: Annotated[int, typer.Option(metavar="N", min=1, help="How many to show.")] = 20,
    as_json: AsJson = False,
    handed_out: Annotated[
        str | None,
        typer.Option(metavar="RUN", help="Mark its timetable as the one that students were given."),
    ] = None,
) -> None:
    """List the stored runs, newest first."""
    listed, workspace = [], Workspace()
    if handed_out is not None:
        _mark(workspace, handed_out)
    for path in workspace.run_paths()[:last]:
        try:
            changed = changes(workspace, workspace.run_origin(path))
            listed.append({**run_summary(path), "run": path.stem, "out_of_date": changed})
        except InputError as error:
            note(str(error))
    if as_json:
        print_json({"runs": listed})
        return
    rows = (
        (
            run["run"] + " *" * bool(run["out_of_date"]),
            run["instance"],
            run["method"],
            run["controller"] or "none",
            _cost_text(run),
            f"{run['seconds']:.2f}",
        )
        for run in listed
    )
    print_table(("run", "instance", "method", "controller", "cost", "seconds"), rows, text_columns=4)
    if changed := list(dict.fromkeys(text for run in listed for text in run["out_of_date"])):
        say(f"\n* Out of date. {' '.join(changed)}")


def _mark(workspace: Workspace, reference: str) -> None:
    stored, path = workspace.resolve_run(reference), workspace.find_run(reference)
    if stored.listing is None or path is None:
        raise InputError("this run found no timetable", reference)
    workspace.handed_out.mark(stored.instance, stored.listing, f"run {path.stem}")
    note(f"Run {path.stem} is marked as handed out. Later changes count from it.")


def _cost_text(summary: dict[str, Any]) -> str:
    if summary["cost"] is None or summary.get("violations"):
        return "infeasible"
    is_total = summary.get("figure") == "penalty" and isinstance(summary.get("penalty"), int)
    return f"{summary['penalty']:,} total" if is_total else f"{summary['cost']:.4f}"


def repeat(
    run: Annotated[str, typer.Argument(metavar="RUN", help="A run's name, its file, or last.")],
    out: Outputs = None,
    as_json: AsJson = False,
) -> None:
    """Run a stored run again from its recipe."""
    earlier = Workspace().resolve_run(run)
    guard_run_outputs(earlier.instance, out or (), read={"the run's own file": run})
    if warning := standing(Workspace(), earlier).warning:
        note(f"{warning} The run is repeated as it was.")
    again = carry_out(partial(tuning.runs.repeat, earlier), out or (), as_json)
    if again.listing != earlier.listing:
        note(f"The timetable differs{_why_it_differs(earlier, again)}.")
    elif again.listing is not None:
        note("The timetable is the same as before.")
    if not again.result.feasible:
        raise typer.Exit(1)


def _why_it_differs(earlier: tuning.runs.Run, again: tuning.runs.Run) -> str:
    is_old_replan = earlier.amendment is not None and "room_rules" not in earlier.result.options
    if is_old_replan and not again.result.stopped:
        return (
            f": the re-planner has changed since version {earlier.version}, which made this run. "
            "The stored run keeps its own timetable, which `fwb report` writes"
        )
    if earlier.budget.seconds or earlier.result.stopped or again.result.stopped:
        return ": this search followed the clock, or was stopped"
    return f". The run was made by version {earlier.version}, and this is {VERSION}"


def report(
    name: Annotated[str, typer.Argument(metavar="NAME", help="A study, or a run's name, its file, or last.")],
    out: Annotated[
        Path, typer.Option(metavar="FILE", help="An .html file; for a run, also any timetable format.")
    ] = Path("report.html"),
) -> None:
    """Write a self-contained HTML report of a run or a study."""
    from workbench.reports import study_report

    workspace = Workspace()
    as_page = out.suffix.lower() in REPORTS
    if name in study_names(workspace.studies_folder):
        if not as_page:
            raise InputError("a study's report is an .html file", out)
        guard_outputs([out])
        write_atomic(out, study_report(Study(workspace.studies_folder / name)))
    elif (path := workspace.find_run(name)) is None:
        studies = some(study_names(workspace.studies_folder)) or "none"
        raise InputError(
            f"there is no such run or study. `fwb runs` lists the runs; studies: {studies}", name
        )
    else:
        stored = workspace.resolve_run(str(path))
        guard_run_outputs(stored.instance, [out], read={"the run's own file": path})
        if warning := standing(workspace, stored).warning:
            note(warning)
        if stored.edition is not None and stored.edition.warning:
            note(stored.edition.warning)
        if stored.edition is None and not as_page:
            note("This run found no feasible timetable.")
            raise typer.Exit(1)
        for failure in save_run_outputs(stored, [out]):
            raise failure
    say(f"Wrote {out}")
