"""`fwb tune`."""

import shlex
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from data import ReadOptions
from data.tables.names import counted
from fuzzy import save_controller
from fuzzy.formats import write_controller
from fuzzy.support.errors import InputError
from fuzzy.support.jit import on_compile
from tuning import Findings, Settings, Study, open_executor, open_study
from tuning import tune as run_study
from tuning.studies.recipe import GOALS, SAMPLERS, check_trials
from tuning.studies.study import study_folder, unused_folder
from tuning.studies.summary import caveats, conclusions, headline, verdict_table
from workbench.cli.arguments import (
    AsJson,
    CalendarFile,
    Periods,
    check_destination,
    open_instance,
    parse_settings,
    reads_enrolments,
)
from workbench.cli.compare import COMPILING, Jobs, Scheduler, open_contender
from workbench.cli.console import note, print_json, print_table, progress_bar, say, stop_on_interrupt
from workbench.workspace import Workspace


def _option(metavar: str, help_text: str, *flags: str) -> Any:
    return typer.Option(*flags, metavar=metavar, help=help_text)


@reads_enrolments
def tune(
    controller: Annotated[
        str | None,
        typer.Argument(metavar="CONTROLLER", help="A preset, a saved name, a file, linear or fixed-tenure."),
    ] = None,
    train: Annotated[list[str] | None, _option("I", "An instance to tune on; may repeat.")] = None,
    validate: Annotated[
        list[str] | None, _option("I", "An instance for the verdict only; may repeat.")
    ] = None,
    parameters: Annotated[
        list[str] | None,
        _option("LIST", "Groups (cp, delta, terms, rules, weights), names, or NAME=LOW:HIGH.", "--tune"),
    ] = None,
    monotone: Annotated[bool, typer.Option("--monotone", help="Keep the rule table monotone.")] = False,
    goal: Annotated[
        str | None, _option("G", f"{' or '.join(GOALS)}; several instances imply the latter.")
    ] = None,
    sampler: Annotated[str | None, _option("S", f"{', '.join(SAMPLERS)}.")] = None,
    trials: Annotated[int | None, _option("N", "The study's total, earlier trials included.")] = None,
    iterations: Annotated[int | None, _option("N", "The budget of each run.")] = None,
    seed: Annotated[int | None, _option("N", "The random seed.")] = None,
    study: Annotated[str | None, _option("NAME", "The study to begin or resume.")] = None,
    settings: Annotated[list[str] | None, _option("KEY=VALUE", "An option of the method.", "--set")] = None,
    step: Annotated[float | None, _option("X", "The grid's step, as a share of each range.")] = None,
    population: Annotated[int | None, _option("N", "Candidates proposed at a time.")] = None,
    draws: Annotated[int | None, _option("N", "Resamples of each instance per trial, to generalise.")] = None,
    verdict_runs: Annotated[int | None, _option("N", "Paired runs in the verdict.")] = None,
    periods: Periods = None,
    calendar: CalendarFile = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    out: Annotated[Path | None, _option("FILE", "Also write the tuned controller here.")] = None,
    as_json: AsJson = False,
    reading: ReadOptions | None = None,
) -> None:
    """Tune a controller, then judge it on runs that the tuner never saw. Ctrl-C stops; --study resumes."""
    workspace = Workspace()
    folder = None if study is None else study_folder(workspace.studies_folder, study)
    earlier = Study(folder).recipe if folder and Study(folder).exists else None
    if controller is not None:
        subject = open_contender(controller, parse_settings(settings))
    elif earlier:
        subject = earlier.subject.with_options(parse_settings(settings))
    else:
        raise InputError("name a controller to tune, or with --study a study that exists")
    if not (train or earlier):
        raise InputError("give at least one instance with --train")
    check_trials(trials)
    if out is not None:
        check_destination(out)
        if subject.controller is None:
            raise InputError(f"{subject.name} has no controller to write; its options are printed", "--out")
        write_controller(subject.controller, out.suffix, lambda _: None)  # refuses an unknown extension now
    training, validation = (
        [open_instance(name, periods, calendar, reading).problem for name in names or ()]
        for names in (train, validate)
    )
    wish = Settings(
        parameters, monotone or None, goal, sampler, iterations, seed, step, population, draws, verdict_runs
    )

    with open_executor(jobs, scheduler) as executor:
        folder = folder or unused_folder(workspace.studies_folder, subject.name, training)
        opened = open_study(folder, subject, training, validation, wish)
        note(
            f"{'Resuming study' if earlier else 'Study'} {opened.name}. Ctrl-C stops it and keeps its trials."
        )
        with progress_bar() as show, stop_on_interrupt() as stop, on_compile(lambda: note(COMPILING)):
            findings = run_study(
                opened,
                trials,
                executor=executor,
                stop=stop,
                on_progress=lambda at: show(at.fraction, str(at)),
            )

    tuned = opened.controller(findings)
    saved = None
    if tuned is not None and findings.verdict is not None:
        try:
            saved = workspace.save_controller(tuned).name
        except InputError as error:
            note(f"The tuned controller was not saved in the workspace: {error}")
    if tuned is not None and out is not None and findings.trials:
        save_controller(tuned, out, note)
    if as_json:
        print_json(_record(opened, findings, saved))
    else:
        _describe(opened, findings, saved)
    if findings.verdict is not None and not findings.feasible:
        raise typer.Exit(1)


def _record(study: Study, findings: Findings, saved: str | None) -> dict[str, Any]:
    recipe, verdict = study.recipe, findings.verdict
    return {
        "study": study.name,
        "journal": str(study.journal),
        "goal": recipe.goal,
        "sampler": recipe.sampler,
        "seed": recipe.seed,
        "iterations": recipe.iterations,
        "stopped": verdict is None,
        "trials": findings.trials,
        "best_trial": findings.trial,
        "best_cost": findings.best_cost,
        "baseline_cost": findings.baseline_cost,
        "feasible": findings.feasible,
        "parameters": findings.values,
        "controller": saved,
        "timetables": [str(study.folder / name) for name in findings.timetables],
        "non_fuzzy_cost": findings.non_fuzzy_cost,
        "non_fuzzy_trials": findings.non_fuzzy_trials,
        "verdict": verdict and asdict(verdict),
    }


def _describe(study: Study, findings: Findings, saved: str | None) -> None:
    recipe, verdict = study.recipe, findings.verdict
    say(f"Study {study.name}: {counted(findings.trials, 'trial')} of {recipe.sampler}, goal {recipe.goal}")
    if line := headline(recipe, findings):
        say(line)
    if verdict is None:
        say(f"Stopped before the verdict. Resume with: {shlex.join(['fwb', 'tune', '--study', study.name])}")
        return
    table = verdict_table(verdict)
    say(f"\nVerdict. {table.caption}")
    print_table(table.header, table.rows)
    say("\n".join(["", *(sentence for _, sentence in conclusions(verdict)), *caveats(recipe, findings), ""]))
    winner = study.contender(findings.values)
    if winner.controller is None:
        say(f"Best options: {winner.describe_options()}")
    elif saved:
        say(f"Saved as the controller {saved}")
    if findings.timetables and (saved or winner.controller is None):
        words = ["--method", winner.method, "--controller", saved or "none", "--seed", str(recipe.seed)]
        words += [] if winner.method == "construct" else ["--iterations", str(recipe.iterations)]
        words += [word for name, value in winner.options.items() for word in ("--set", f"{name}={value}")]
        say(f"The timetables are in {study.folder}\nRepeat one with: fwb solve INSTANCE {shlex.join(words)}")
