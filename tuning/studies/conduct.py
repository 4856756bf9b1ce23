"""A study from wherever it stands to its verdict."""

import re
import statistics
import threading
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from fuzzy.support.errors import InputError
from tuning.judging.evaluation import run_tasks
from tuning.running.executors import Executor
from tuning.spaces.space import Space
from tuning.studies.journal import JournalWriter, Trial, ranking
from tuning.studies.presence import StudyProgress, writing
from tuning.studies.recipe import check_trials
from tuning.studies.study import Findings, Study
from tuning.studies.trials import Arena, Finalist, choose_winner, run_trials
from tuning.studies.verdict import judge
from tuning.targets.contenders import Contender
from tuning.targets.target import Draw, Outcome, Stopped, Task


def tune(
    study: Study,
    trials: int | None = None,
    *,
    executor: Executor | None = None,
    stop: threading.Event | None = None,
    on_progress: Callable[[StudyProgress], None] | None = None,
) -> Findings:
    """Bring a study to `trials` in all, tune the non-fuzzy rule as long, and judge the result.

    If `stop` is set first, the findings hold the leader so far and no verdict; a later call carries on.
    """
    check_trials(trials)
    stop = stop or threading.Event()
    try:
        with writing(study.folder, stop) as presence:

            def report(progress: StudyProgress) -> None:
                presence.progress = progress
                if on_progress:
                    on_progress(progress)

            total = trials or study.planned_trials()
            study.plan(total)
            try:
                return _Sitting(study, executor or Executor(), stop, report).finish(total)
            except (Stopped, KeyboardInterrupt):
                return study.findings() or interim_findings(study)
    except OSError as error:
        cause = f"cannot be written: {error.strerror}. The finished trials are kept, and the study can resume"
        raise InputError(cause, study.folder) from error


def interim_findings(study: Study) -> Findings:
    """The leader of an unfinished study."""
    recipe, trials = study.recipe, study.trials()
    space = recipe.space
    if not trials:
        return Findings(0, space.named(space.start), None)
    best = min(trials, key=ranking)
    if recipe.goal == "fit":
        values, feasible = space.named(best.values), not best.failures
        return Findings(len(trials), values, best.number, best.cost, trials[0].cost, feasible)
    centres = space.decode(recipe.new_sampler(space).centres(trials))
    leader, number = (centres[0], None) if centres else (best.values, best.number)
    return Findings(len(trials), space.named(leader), number)


def _mean(outcomes: Sequence[Outcome]) -> float:
    return statistics.fmean(outcome.cost for outcome in outcomes)


class _Sitting:
    """One uninterrupted stretch of work on a study."""

    def __init__(
        self, study: Study, executor: Executor, stop: threading.Event, report: Callable[[StudyProgress], None]
    ) -> None:
        self.study, self.recipe, self.report = study, study.recipe, report
        scales = {case.fingerprint: 1.0 for case in self.recipe.train}
        self.arena = Arena(self.recipe, scales, executor, stop)

    def finish(self, total: int) -> Findings:
        study, recipe, arena = self.study, self.recipe, self.arena
        total = int(min(total, recipe.default_trials)) if recipe.sampler == "grid" else total
        if (findings := study.findings()) and findings.trials >= total:
            return findings
        untuned = self._as_solved(recipe.subject)
        if recipe.goal == "generalise":
            arena.scales = {key: each.cost or 1.0 for key, each in zip(arena.scales, untuned, strict=True)}

        winner, trials = self._compete(recipe.space, study.journal, "tuning", total)
        sides = {"tuned": study.contender(winner.values), "untuned": recipe.subject}
        plain_trials = 0
        if (plain := recipe.non_fuzzy_space()) is not None:
            rival = plain.subject
            if len(plain):
                singles = recipe.target.untuned_rivals(rival)
                best, plain_trials = self._compete(
                    plain, study.non_fuzzy_journal, "non-fuzzy", trials, singles
                )
                rival = best.contender
            sides["non_fuzzy"] = replace(rival, name=rival.describe_options() or f"plain {rival.method}")

        self.report(StudyProgress("verdict"))
        verdict = judge(
            recipe, sides, arena.executor, arena.stop, lambda *at: self.report(StudyProgress("verdict", *at))
        )
        tuned = self._as_solved(sides["tuned"])
        findings = Findings(
            trials,
            winner.values,
            winner.trial,
            _mean(tuned),
            _mean(untuned),
            all(outcome.feasible for outcome in tuned),
            self._keep_timetables(tuned),
            _mean(self._as_solved(sides["non_fuzzy"])) if "non_fuzzy" in sides else None,
            plain_trials,
            verdict,
        )
        study.keep(findings)
        return findings

    def _compete(
        self, space: Space, path: Path, phase: str, total: int, rivals: Sequence[Contender] = ()
    ) -> tuple[Finalist, int]:
        """The winner in one space, and the number of trials behind it."""
        sampler = self.recipe.new_sampler(space)
        name = self.study.name if phase == "tuning" else f"{self.study.name} ({phase})"
        with closing(JournalWriter(path, name, space.dimensions)) as journal:
            best = min((trial.score for trial in journal.trials if not trial.dropped), default=None)

            def on_trial(trial: Trial) -> None:
                nonlocal best
                if not trial.dropped and (best is None or trial.score < best):
                    best = trial.score
                self.report(StudyProgress(phase, trial.number + 1, total, best))

            self.report(StudyProgress(phase, len(journal.trials), total, best))
            run_trials(self.arena, space, sampler, journal, total, on_trial)
        self.report(StudyProgress("choosing", total, total, best))
        return choose_winner(self.arena, space, sampler, journal.trials, rivals), len(journal.trials)

    def _as_solved(self, contender: Contender) -> Sequence[Outcome]:
        """What `fwb solve` gives on each training instance, with the study's seed and iterations."""
        recipe = self.recipe
        tasks = [Task(contender, Draw(each, recipe.seed), recipe.iterations, True) for each in recipe.train]
        return run_tasks(tasks, self.arena.executor, self.arena.stop)

    def _keep_timetables(self, outcomes: Sequence[Outcome]) -> tuple[str, ...]:
        names = []
        for place, (case, outcome) in enumerate(zip(self.recipe.train, outcomes, strict=True), 1):
            stem = f"best-{place}-{re.sub(r'[^A-Za-z0-9]+', '-', case.name)[:60]}"
            if path := case.keep_solution(outcome, self.study.folder / stem):
                names.append(path.name)
        return tuple(names)
