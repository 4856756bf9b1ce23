"""A study from wherever it stands to its verdict."""

import re
import statistics
import threading
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from fuzzy.support.errors import InputError
from tuning.judging.evaluation import OnProgress
from tuning.running.executors import Executor
from tuning.spaces.laws import CurvedLaw, Law
from tuning.spaces.sketches import Sketch
from tuning.spaces.space import NoTrials, Space
from tuning.studies.designing.pruning import prune
from tuning.studies.designing.sizes import law_sizes, solved_sizes
from tuning.studies.forecast import Forecast
from tuning.studies.generations import check_points
from tuning.studies.journal import JournalWriter, Trial, ranking
from tuning.studies.presence import Report, StudyProgress, writing
from tuning.studies.recipe import check_rules, check_trials
from tuning.studies.study import Findings, Study
from tuning.studies.trials import Arena, Finalist, choose_winner, leading_values, run_trials
from tuning.studies.verdict import final_verdict
from tuning.targets.contenders import Contender
from tuning.targets.outcomes import count_failures
from tuning.targets.target import Failure, Outcome, Stopped

_MOST_ERRORS = 10


def tune(
    study: Study,
    trials: int | None = None,
    *,
    rules: int | None = None,
    executor: Executor | None = None,
    stop: threading.Event | None = None,
    on_progress: Report | None = None,
) -> Findings:
    """Bring a study to `trials` in all, tune the non-fuzzy rule as long, and judge the result.

    `rules` picks a design's largest size with at most that many; 0 leaves the pick to the study again.
    If `stop` is set first, the findings hold the leader so far and no verdict; a later call carries on.
    """
    check_trials(trials)
    check_rules(rules)
    if rules and not study.recipe.is_design:
        raise InputError("is not a design, so its rules are not pruned", f"study {study.name}")
    stop = stop or threading.Event()
    try:
        with writing(study.folder, stop, on_progress) as report:
            total = trials or study.planned_trials()
            most_rules = study.planned_rules() if rules is None else rules or None
            study.plan(total, most_rules)
            sitting = _Sitting(study, executor or Executor(), stop, report)
            try:
                return sitting.finish(total, most_rules)
            except (Stopped, KeyboardInterrupt):
                return study.findings() or replace(interim_findings(study), errors=sitting.errors)
    except OSError as error:
        cause = f"cannot be written: {error.strerror}. The finished trials are kept, and the study can resume"
        raise InputError(cause, study.folder) from error


def interim_findings(study: Study) -> Findings:
    """The leader of an unfinished study."""
    if pruned := study.pruned():
        return pruned
    recipe, trials = study.recipe, study.trials()
    space = recipe.space
    if not trials:
        return Findings(0, space.named(space.start), None)
    best = min(trials, key=ranking)
    if recipe.goal == "fit":
        values, feasible = space.named(best.values), not best.failures
        return Findings(len(trials), values, best.number, best.cost, trials[0].cost, feasible)
    if recipe.evolves(space):
        check_points(trials, study.journal)
    if means := leading_values(recipe, space, trials):
        return Findings(len(trials), means[0], None)
    return Findings(len(trials), space.named(best.values), best.number)


def _mean(outcomes: Sequence[Outcome]) -> float | None:
    broke = any(outcome.failure for outcome in outcomes)
    return None if broke else statistics.fmean(outcome.cost for outcome in outcomes)


class _Sitting:
    """One uninterrupted stretch of work on a study."""

    def __init__(self, study: Study, executor: Executor, stop: threading.Event, report: Report) -> None:
        self.study, self.recipe, self.report = study, study.recipe, report
        scales = {case.fingerprint: 1.0 for case in self.recipe.train}
        self.arena = Arena(self.recipe, scales, executor, stop)

    @property
    def errors(self) -> tuple[tuple[Failure, int], ...]:
        return tuple(count_failures(self.arena.broken)[:_MOST_ERRORS])

    def finish(self, total: int, most_rules: int | None) -> Findings:
        study, recipe, arena = self.study, self.recipe, self.arena
        total = min(total, recipe.limit_of(recipe.space))
        earlier = study.findings()
        is_same_size = earlier and most_rules == (earlier.pruning and earlier.pruning.most_rules)
        if earlier and is_same_size and earlier.trials >= total:
            return earlier
        has_rival = len(recipe.non_fuzzy_space() or ()) > 0
        forecast, tell = Forecast(recipe, total, (total + self._first_step(total)) * has_rival), self.report
        self.report = lambda progress: tell(forecast.extended(progress))
        untuned = arena.as_solved(recipe.subject)
        arena.has_worked = any(not trial.broke for trial in study.trials())
        if recipe.goal == "generalise":
            # A flat controller's cost says little about what an instance usually costs.
            plain = recipe.plain_rule() if recipe.sketch else None
            usual = arena.as_solved(plain) if plain else untuned
            arena.scale_by(usual)

        findings = self._winner(total)
        if findings.pruning:
            findings = replace(findings, pruning=replace(findings.pruning, most_rules=most_rules))
        sides = {"tuned": study.winner(findings), "untuned": recipe.subject}
        rival, rival_values, rival_trials = self._rival(findings.trials + self._first_step(findings.trials))
        if rival:
            sides["non_fuzzy"] = rival
        if paper := recipe.is_design and recipe.target.published_rival(recipe.subject):
            sides["paper"] = paper

        self.report(StudyProgress("verdict"))
        verdict = final_verdict(recipe, sides, arena.executor, arena.stop, self._counter("verdict"))
        tuned = arena.as_solved(sides["tuned"])
        findings = replace(
            findings,
            best_cost=_mean(tuned),
            baseline_cost=_mean(untuned),
            feasible=all(outcome.feasible for outcome in tuned),
            timetables=self._keep_timetables(tuned),
            non_fuzzy_cost=_mean(arena.as_solved(rival)) if rival else None,
            paper_cost=_mean(arena.as_solved(paper)) if paper else None,
            non_fuzzy_trials=rival_trials,
            non_fuzzy_values=rival_values,
            verdict=verdict,
            errors=self.errors,
        )
        study.keep(findings)
        return findings

    def _winner(self, total: int) -> Findings:
        """Not yet judged, but pruned if it is a design."""
        study, arena, space, report = self.study, self.arena, self.recipe.space, self._counter("pruning")
        if isinstance(space, CurvedLaw):
            space = space.starting_from(self._tuned_law(space, total))
            if self.recipe.goal == "generalise":  # a flat controller's costs say little about a case
                arena.scale_by(arena.as_solved(space.contender(space.named(space.start))))
        if (pruned := study.pruned()) and pruned.trials >= total:
            return pruned
        if isinstance(space, NoTrials):
            findings = Findings(0, {}, None, pruning=solved_sizes(arena, report))
        else:
            winner, trials = self._compete(space, study.journal, "tuning", total)
            findings = Findings(trials, winner.values, winner.trial)
        if isinstance(space, Sketch):
            pruning = prune(arena, space, space.design(findings.values), findings.trials, report)
            findings = replace(findings, pruning=pruning)
        elif isinstance(space, CurvedLaw):
            pruning = law_sizes(arena, space, findings.values, space.named(space.start), report)
            findings = replace(findings, pruning=pruning)
        if findings.pruning:
            study.keep_pruned(findings)
        return findings

    def _first_step(self, total: int) -> int:
        """The rival's trials that a design starts from. The rival gets as many again as the design does."""
        return (total + 1) // 2 if isinstance(self.recipe.space, CurvedLaw) else 0

    def _tuned_law(self, space: Space, total: int) -> dict[str, float]:
        if trials := self.study.trials():
            return space.named(trials[0].values)
        law = Law(self.recipe.subject)
        best, *_ = self._compete(law, self.study.non_fuzzy_journal, "non-fuzzy", self._first_step(total))
        return best.values

    def _counter(self, phase: str) -> OnProgress:
        return lambda done, total: self.report(StudyProgress(phase, done, total))

    def _rival(self, total: int) -> tuple[Contender | None, dict[str, float], int]:
        """The best non-fuzzy rule, its tuned values, and the number of trials behind it."""
        recipe, space, plain = self.recipe, self.recipe.non_fuzzy_space(), self.recipe.plain_rule()
        if space is None or plain is None:
            return None, {}, 0
        best, trials = Finalist(recipe.target.settled(plain), {}, None), 0
        if len(space):
            others = [
                *([plain] if recipe.sketch or recipe.rival_is_law else []),
                *recipe.target.untuned_rivals(plain),
            ]
            best, trials = self._compete(space, self.study.non_fuzzy_journal, "non-fuzzy", total, others)
        rival = best.contender
        if rival.controller is None:
            rival = replace(rival, name=rival.describe_options() or f"plain {rival.method}")
        return rival, best.values, trials

    def _compete(
        self, space: Space, path: Path, phase: str, total: int, rivals: Sequence[Contender] = ()
    ) -> tuple[Finalist, int]:
        """The winner in one space, and the number of trials behind it."""
        name = self.study.name if phase == "tuning" else f"{self.study.name} ({phase})"
        with closing(JournalWriter(path, name)) as journal:
            if self.recipe.evolves(space):
                check_points(journal.trials, path)
            best = min((trial.score for trial in journal.trials if trial.is_whole), default=None)

            def on_trial(trial: Trial) -> None:
                nonlocal best
                if trial.is_whole and (best is None or trial.score < best):
                    best = trial.score
                self.report(StudyProgress(phase, trial.number + 1, total, best))

            self.report(StudyProgress(phase, len(journal.trials), total, best))
            run_trials(self.arena, space, journal, total, on_trial)
        self.report(StudyProgress("choosing", total, total, best))
        return choose_winner(self.arena, space, journal.trials, rivals), len(journal.trials)

    def _keep_timetables(self, outcomes: Sequence[Outcome]) -> tuple[str, ...]:
        names = []
        for place, (case, outcome) in enumerate(zip(self.recipe.train, outcomes, strict=True), 1):
            stem = f"best-{place}-{re.sub(r'[^A-Za-z0-9]+', '-', case.name)[:60]}"
            if path := case.keep_solution(outcome, self.study.folder / stem):
                names.append(path.name)
        return tuple(names)
