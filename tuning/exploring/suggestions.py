"""Suggests edits: a race of small changes, whose leaders must then prove themselves on fresh runs."""

import math
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, cast

import numpy as np

from fuzzy import Controller, InputError
from fuzzy.support.pauses import process_clock
from tuning.exploring.duels import Duel
from tuning.exploring.nudges import Nudge, by_promise, firing_shares, nudges
from tuning.exploring.racing import Race, Racer
from tuning.exploring.variants import MAX_PLANNED_RUNS, Effort, Variant, check_limits
from tuning.judging.differences import Estimate
from tuning.judging.evaluation import OnProgress, check_count, checked_cases, run_tasks
from tuning.judging.series import behaviour
from tuning.running.executors import Executor
from tuning.targets.contenders import Contender
from tuning.targets.kinds import CaseLike
from tuning.targets.outcomes import count_failures
from tuning.targets.target import Case, Draw, Failure, Stopped, Task

MAX_SUGGESTIONS = 10
USUAL_SECONDS = 120.0
_LEAST_SECONDS = 3.0  # the first edit to be confirmed is seldom the best, and this much is no wait


@dataclass(frozen=True)
class Suggestion:
    words: str
    controller: Controller  # with the edit made
    values: Mapping[str, float]
    rule: int | None  # an index into the controller's rules
    variable: str | None
    estimate: Estimate  # from the fresh runs alone
    by_case: Mapping[str, Estimate]

    def __str__(self) -> str:
        return f"{self.words}: {self.estimate.change}"


@dataclass(frozen=True)
class Advice:
    """Each suggestion is an alternative, judged against `controller`: after taking one, ask again."""

    controller: Controller
    suggestions: tuple[Suggestion, ...]  # confirmed, the best first
    unconfirmed: tuple[Suggestion, ...]  # led the race, but fresh runs have not shown a gain
    tried: int
    runs: int
    failures: tuple[tuple[Failure, int], ...] = ()  # of a user's function, with their counts
    edits: int = 0  # that there are to try
    ruled_out: int = 0  # edits that surely gain no more than `least_gain`
    least_gain: float = 0.0  # in percent
    most_gain: float = math.inf  # in percent: no edit gains more
    exhausted: bool = False  # more runs would add nothing
    _race: Race | None = field(default=None, repr=False, compare=False)


def suggest(
    controller: Controller | Contender,
    cases: Sequence[CaseLike],
    *,
    count: int = 3,
    seconds: float | None = None,
    runs: int | None = None,
    earlier: Advice | None = None,
    iterations: int | None = None,
    seed: int = 0,
    options: Mapping[str, Any] | None = None,
    executor: Executor | None = None,
    stop: threading.Event | None = None,
    on_look: Callable[[Advice], object] | None = None,
    on_progress: OnProgress | None = None,
) -> Advice | None:
    """Up to `count` small edits that lower the cost over the cases; None if stopped.

    It goes on until it confirms an edit, or none can gain 1%, or `seconds` are spent. Given `runs`, it goes
    on for about that many whatever it confirms, and repeats exactly. It adds to the runs of `earlier` advice.
    """
    check_count("count", count, MAX_SUGGESTIONS)
    check_limits(runs, None if seconds == math.inf else seconds)
    checked = checked_cases(cases)
    base = Variant(checked[0].target.contender(controller, options), checked[0].target)
    if base.contender.controller is None:
        raise InputError("has no controller to edit", base.contender.name)
    setting = behaviour(base.contender), tuple(case.fingerprint for case in checked), iterations, seed
    race = earlier._race if earlier else None
    if race and race.setting != setting:
        raise InputError("the earlier advice is for another controller, other cases or other settings")
    effort = Effort(iterations, executor or Executor(), stop, on_progress, runs or 0)
    began = process_clock()
    try:
        race = race or Race(base, _edits(base, checked, seed, effort), checked, seed, setting)
        known = set(race.confirmed())
        for _ in race.rounds(effort):
            if on_look:
                on_look(_advice(race, count))
            spent = process_clock() - began
            if runs:
                enough = effort.done >= runs
            else:
                has_news = not known.issuperset(race.confirmed()) and spent >= _LEAST_SECONDS
                enough = has_news or spent >= (seconds or USUAL_SECONDS)
            if enough or race.runs >= MAX_PLANNED_RUNS:
                break
    except Stopped:
        return None
    return _advice(race, count)


def _advice(race: Race, count: int) -> Advice:
    finalists = (each for each in race.tried if each.final and each.final.pairs and not each.is_confirmed)
    doubtful = sorted(finalists, key=lambda each: each.mean)
    suggestions, unconfirmed = (
        tuple(sorted(map(_suggestion, some[:count]), key=lambda each: each.estimate.percent))
        for some in (race.confirmed(), doubtful)
    )
    return Advice(
        cast(Controller, race.base.contender.controller),
        suggestions,
        unconfirmed,
        tried=len(race.tried),
        runs=race.runs,
        failures=tuple(count_failures(race.broken)),
        edits=len(race.edits),
        ruled_out=sum(each.most_gain <= race.least_gain for each in race.tried),
        least_gain=race.least_gain,
        most_gain=race.most_gain,
        exhausted=race.is_exhausted,
        _race=race,
    )


def _suggestion(racer: Racer) -> Suggestion:
    edit, final = racer.edit, cast(Duel, racer.final)
    edited = final.variant.contender
    is_solved = edited.base is not final.base.contender.base
    words = f"{edit.words}, and solve the conclusions again" if is_solved else edit.words
    controller = cast(Controller, edited.controller)
    return Suggestion(
        words, controller, edit.values, edit.rule, edit.variable, final.estimate, final.by_case()
    )


def _edits(base: Variant, cases: Sequence[Case], seed: int, effort: Effort) -> list[Nudge]:
    """In the order of their promise, by what the controller is asked in one run on each case."""
    draft = cast(Controller, base.contender.controller)
    tasks = [Task(base.contender, Draw(case, seed), effort.iterations, detailed=True) for case in cases]
    asked = [each.asked for each in run_tasks(tasks, effort.executor, effort.stop) if each.asked is not None]
    shares = np.ones(len(draft.rules)) / max(len(draft.rules), 1)
    if any(map(len, asked)):
        shares = firing_shares(draft, np.concatenate(asked))
    return by_promise(nudges(draft, base.target.tunable(base.contender)), shares)
