"""What `fwb tune` and `fwb design` share: their options, running a study, and printing its findings."""

import shlex
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any

import typer

from data import ReadOptions
from fuzzy import Controller, save_controller
from fuzzy.formats import write_controller
from fuzzy.support.errors import InputError
from tuning import Contender, Findings, Settings, Study, tune
from tuning.judging.tables import Table
from tuning.studies import summary
from tuning.studies.designing.lessons import lessons, size_table
from tuning.studies.recipe import GOALS, SAMPLERS, check_trials
from tuning.studies.study import NOTHING_HELD, study_folder, take_up, unused_folder
from tuning.targets.target import Case, Target
from workbench.cli.arguments import AsJson, CalendarFile, Periods
from workbench.cli.console import note, print_json, print_table, say
from workbench.cli.outputs import guard_outputs
from workbench.cli.target_options import Jobs, Scheduler
from workbench.cli.targets import note_failures, open_cases, open_controller, running
from workbench.workspace import Workspace


def option(metavar: str, help_text: str, *flags: str) -> Any:
    return typer.Option(*flags, metavar=metavar, help=help_text)


@dataclass(frozen=True)
class StudyOptions:
    train: Annotated[list[str] | None, option("I", "An instance to tune on; may repeat.")] = None
    validate: Annotated[list[str] | None, option("I", "An instance or a table for the verdict only.")] = None
    hold: Annotated[
        list[str] | None, option("CONTROLLER", "Held fixed in another socket; may repeat, or be none.")
    ] = None
    monotone: Annotated[bool, typer.Option("--monotone", help="Keep the rule table monotone.")] = False
    goal: Annotated[str | None, option("G", f"{' or '.join(GOALS)}; the latter for several cases.")] = None
    sampler: Annotated[str | None, option("S", f"{', '.join(SAMPLERS)}.")] = None
    trials: Annotated[int | None, option("N", "The study's total, earlier trials included.")] = None
    iterations: Annotated[int | None, option("N", "The budget of each run.")] = None
    seed: Annotated[int | None, option("N", "The random seed.")] = None
    study: Annotated[str | None, option("NAME", "The study to begin or resume.")] = None
    settings: Annotated[list[str] | None, option("KEY=VALUE", "An option of the method.", "--set")] = None
    step: Annotated[float | None, option("X", "The grid's step, as a share of each range.")] = None
    population: Annotated[int | None, option("N", "Candidates proposed at a time.")] = None
    draws: Annotated[int | None, option("N", "Resamples of each instance per trial, to generalise.")] = None
    verdict_runs: Annotated[int | None, option("N", "Paired runs in the verdict.")] = None
    periods: Periods = None
    calendar: CalendarFile = None
    jobs: Jobs = None
    scheduler: Scheduler = None
    out: Annotated[Path | None, option("FILE", "Also write the controller here.")] = None
    as_json: AsJson = False

    @cached_property
    def earlier_study(self) -> Study | None:
        study = None if self.study is None else Study(study_folder(Workspace().studies_folder, self.study))
        return study if study and study.exists else None

    def wish(self, parameters: Sequence[str] | None) -> Settings:
        same = {
            name: getattr(self, name) for name in vars(Settings()) if name not in ("parameters", "monotone")
        }
        return Settings(parameters, self.monotone or None, **same)

    def held(self) -> list[Controller] | None:
        names = [name for name in self.hold or () if name.lower() != NOTHING_HELD]
        return [open_controller(name) for name in names] if self.hold else None


def conduct(
    subject: Contender,
    target: Target,
    parameters: Sequence[str] | None,
    given: StudyOptions,
    reading: ReadOptions | None,
    designs: bool = False,
    rules: int | None = None,
) -> None:
    check_trials(given.trials)
    train, validate = _cases(target, given, reading)
    if given.out is not None:
        _check_out(given.out, subject, [*train, *validate, *target.cases])

    with running(given.jobs, given.scheduler) as (executor, stop, show):
        studies = Workspace().studies_folder
        stem = subject.controller.outputs[0].name if designs and subject.controller else subject.name
        study = given.earlier_study or Study(
            unused_folder(studies, stem, train) if given.study is None else study_folder(studies, given.study)
        )
        opening = "Resuming study" if study.exists else "Study"
        take_up(study, subject, train, validate, given.wish(parameters), None, given.held(), designs)
        if study.recipe.default_trials:
            note(f"{opening} {study.name}. Ctrl-C stops it and keeps its trials.")
        else:
            note(f"{opening} {study.name} needs no trials{', so --trials is not used' * bool(given.trials)}.")
        findings = tune(
            study,
            given.trials,
            rules=rules,
            executor=executor,
            stop=stop,
            on_progress=lambda at: show(at.overall, str(at)),
        )

    note_failures(summary.errors(findings))
    saved = _keep_controller(study, findings, given.out)
    if given.as_json:
        print_json(_record(study, findings, saved))
    else:
        _describe(study, findings, saved)
    if findings.verdict is not None and not findings.feasible:
        raise typer.Exit(1)


def _cases(target: Target, given: StudyOptions, reading: ReadOptions | None) -> tuple[list[Case], list[Case]]:
    """To train and to validate on. Those that are not named are a resumed study's, or the target's usual."""
    train, validate = (
        open_cases(target, names, given.periods, given.calendar, reading)
        for names in (given.train, given.validate)
    )
    validate = list(dict.fromkeys(validate))  # a test table is also the case `held-out`
    if not given.earlier_study:
        validate = validate or [each for each in target.usual_validation if each not in train]
        train = train or [each for each in target.usual_training if each not in validate]
        if not train:
            raise InputError(f"give at least one {target.case_noun} with --train")
    return train, validate


def _check_out(out: Path, subject: Contender, cases: Sequence[Case]) -> None:
    guard_outputs([out], cases=cases)
    if subject.controller is None:
        raise InputError(f"{subject.name} has no controller to write; its options are printed", "--out")
    write_controller(subject.controller, out.suffix, lambda _: None)  # refuses an unknown extension


def _keep_controller(study: Study, findings: Findings, out: Path | None) -> str | None:
    """Returns its name in the workspace, where it goes once it has been judged."""
    controller, saved = study.controller(findings), None
    if findings.verdict and findings.verdict.has_no_cost:
        return None
    if controller is not None and findings.verdict:
        try:
            saved = Workspace().save_controller(controller).name
        except InputError as error:
            note(f"The controller was not saved in the workspace: {error}")
    if controller is not None and out is not None and (findings.trials or findings.pruning):
        save_controller(controller, out, note)
    return saved


def _record(study: Study, findings: Findings, saved: str | None) -> dict[str, Any]:
    recipe, verdict, pruning = study.recipe, findings.verdict, findings.pruning
    record = {
        "study": study.name,
        "journal": str(study.journal),
        "goal": recipe.goal,
        "sampler": recipe.sampler,
        "seed": recipe.seed,
        "iterations": recipe.iterations,
        "held": [each.name for each in recipe.subject.held],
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
        "non_fuzzy_parameters": findings.non_fuzzy_values,
        "verdict": verdict and asdict(verdict),
        "achievements": [
            {"caption": table.caption, "header": table.header, "rows": table.rows}
            for table in summary.achievements(study, findings)
        ],
        "errors": [{**failure._asdict(), "count": count} for failure, count in summary.errors(findings)],
    }
    if recipe.is_design:
        record |= {
            "rules": pruning and pruning.chosen.design.rules,
            "signals": pruning and pruning.chosen.design.signals,
            "learnt": lessons(pruning) if pruning else [],
            "sizes": [
                {
                    "rules": size.design.rules,
                    "signals": size.design.signals,
                    "loss": asdict(size.loss),
                    "cost": size.cost,
                }
                for size in (pruning.sizes if pruning else ())
            ],
        }
    return record


def _describe(study: Study, findings: Findings, saved: str | None) -> None:
    recipe, verdict = study.recipe, findings.verdict
    again = ["fwb", "design" if recipe.is_design else "tune", *recipe.target.command_words]
    resume = shlex.join([*again, "--study", study.name])
    say(f"Study {study.name}: {summary.effort(recipe, findings.trials)}")
    opening = (summary.purpose(recipe), summary.held_fixed(recipe), summary.headline(recipe, findings))
    say("\n".join(filter(None, opening)))
    if verdict is None:
        say(f"Stopped before the verdict. Resume with: {resume}")
        return
    if findings.pruning:
        say("\n".join(["", "What it has learnt:", *(f"- {line}" for line in lessons(findings.pruning))]))
        _show(size_table(findings.pruning))
        say(f"Pick another size with: {resume} --rules N")
    for table in summary.achievements(study, findings):
        _show(table)
    _show(summary.verdict_table(recipe, verdict), "Verdict. ")
    sentences = (sentence for _, sentence in summary.conclusions(recipe, verdict))
    say("\n".join(["", *sentences, *summary.caveats(recipe, findings), ""]))
    winner = study.winner(findings)
    if winner.controller is None:
        say(f"Best options: {winner.describe_options()}")
    elif saved:
        say(f"Saved as the controller {saved}")
    if findings.timetables and (saved or winner.controller is None):
        words = shlex.join(_solve_words(study, winner, saved))
        say(f"The timetables are in {study.folder}\nRepeat one with: fwb solve INSTANCE {words}")


def _show(table: Table, lead: str = "") -> None:
    say(f"\n{lead}{table.caption}")
    print_table(table.header, table.rows)


def _solve_words(study: Study, winner: Contender, saved: str | None) -> list[str]:
    recipe = study.recipe
    words = ["--method", winner.method, "--controller", saved or "none"]
    words += ["--ordering", winner.ordering.name] if winner.ordering else []
    words += [word for each in winner.others for word in ("--controller", each.name)]
    words += ["--seed", str(recipe.seed)]
    words += [] if recipe.target.is_quick(winner) else ["--iterations", str(recipe.iterations)]
    return words + [word for name, value in winner.options.items() for word in ("--set", f"{name}={value}")]
