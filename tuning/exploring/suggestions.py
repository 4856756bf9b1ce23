"""Suggests edits: a race of small changes, whose leaders must then prove themselves on fresh runs."""

import math
import threading
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fuzzy import Controller, InputError
from tuning.exploring.nudges import Nudge, nudges
from tuning.exploring.racing import Effort, confirm, race
from tuning.judging.evaluation import OnProgress, check_count, checked_cases, run_tasks
from tuning.judging.sequences import Estimate
from tuning.running.executors import Executor
from tuning.targets.contenders import Contender
from tuning.targets.kinds import CaseLike
from tuning.targets.outcomes import count_failures
from tuning.targets.target import Draw, Failure, Outcome, Stopped, Task

MAX_SUGGESTIONS = 10
_RACE_SHARE = 0.65
_RUNS_PER_ENTRANT = 24
_FEWEST_ENTRANTS = 8
_FIRINGS_READ = 2_000_000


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
        return f"{self.words}: {self.estimate.percent:+.1f}%"


@dataclass(frozen=True)
class Advice:
    """Each suggestion is an alternative, judged against `controller`: after taking one, ask again."""

    controller: Controller
    suggestions: tuple[Suggestion, ...]  # confirmed, the best first
    unconfirmed: tuple[Suggestion, ...]  # led the race, but fresh runs did not show a gain
    tried: int
    runs: int
    failures: tuple[tuple[Failure, int], ...] = ()  # of a user's function, with their counts


def suggest(
    controller: Controller | Contender,
    cases: Sequence[CaseLike],
    *,
    count: int = 3,
    seconds: float | None = None,
    runs: int | None = None,
    iterations: int | None = None,
    seed: int = 0,
    options: Mapping[str, Any] | None = None,
    executor: Executor | None = None,
    stop: threading.Event | None = None,
    on_progress: OnProgress | None = None,
) -> Advice | None:
    """Up to `count` small edits that lower the cost over the cases; None if stopped.

    It makes about `runs` runs, which repeats exactly, or else as many as fit in about `seconds`.
    """
    check_count("count", count, MAX_SUGGESTIONS)
    checked = checked_cases(cases)
    target, executor = checked[0].target, executor or Executor()
    base = target.contender(controller, options)
    draft = base.controller
    if draft is None:
        raise InputError("has no controller to edit", base.name)
    effort = Effort(checked, iterations, seed, executor, stop, on_progress)
    try:
        watched = [Task(base, Draw(case, seed), iterations, detailed=True) for case in checked]
        edits = _by_promise(nudges(draft, target.tunable(base)), draft, run_tasks(watched, executor, stop))
        if not effort.plan(base, runs, seconds):
            return Advice(draft, (), (), 0, effort.done, tuple(count_failures(effort.broken)))
        for_race = int(effort.total * _RACE_SHARE)
        edits = edits[: max(for_race // _RUNS_PER_ENTRANT, _FEWEST_ENTRANTS)]
        edited = [base.changed({**base.changes, **edit.values}) for edit in edits]
        entrants = [target.settled(each) for each in edited]
        places = min(count + 1, max(effort.total // 100, 1))
        leaders = race(base, entrants, [edit.part for edit in edits], places, for_race, effort)
        proofs = confirm(base, [entrants[at] for at in leaders], effort.total - for_race, effort)
    except Stopped:
        return None
    found = []
    for at, proof in zip(leaders, proofs, strict=True):
        edit, solved = edits[at], entrants[at] is not edited[at]
        words = f"{edit.words}, and solve the conclusions again" if solved else edit.words
        controller = entrants[at].controller or draft
        found.append(Suggestion(words, controller, edit.values, edit.rule, edit.variable, *proof))
    found.sort(key=lambda each: each.estimate.percent)
    confirmed = [each for each in found if each.estimate.is_gain]
    doubtful = [each for each in found if not each.estimate.is_gain]
    failures = tuple(count_failures(effort.broken))
    return Advice(draft, tuple(confirmed[:count]), tuple(doubtful), len(edits), effort.done, failures)


def _by_promise(edits: Sequence[Nudge], draft: Controller, watched: Sequence[Outcome]) -> list[Nudge]:
    """Small steps first, and of rules the busiest. Rules that never fired are left out."""
    asked = [each.asked for each in watched if each.asked is not None and len(each.asked)]
    shares = np.ones(len(draft.rules))
    if asked and draft.rules:
        rows = np.concatenate(asked)
        firing = draft.firing(rows[:: math.ceil(len(rows) * len(draft.rules) / _FIRINGS_READ)])
        shares = np.nansum(firing, axis=0) / len(firing)
    seen: Counter[str] = Counter()
    ranked = []
    for edit in edits:
        share = float(shares[list(edit.rules)].sum()) if edit.rules else math.inf
        if share > 0:
            ranked.append(((seen[edit.part] // 2, -share), edit))
        seen[edit.part] += 1
    return [edit for _, edit in sorted(ranked, key=lambda pair: pair[0])]
