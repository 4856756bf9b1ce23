"""A verdict on an edit that comes at once and sharpens until it is better, worse or the same."""

import math
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from fuzzy import Controller
from fuzzy.support.pauses import process_clock
from tuning.judging.differences import MARGIN, Estimate
from tuning.judging.evaluation import Evaluation, check_count, checked_cases
from tuning.judging.sequences import estimate_runs
from tuning.judging.series import Series
from tuning.running.executors import Executor
from tuning.targets.contenders import Contender
from tuning.targets.kinds import CaseLike
from tuning.targets.target import Outcome, Stopped

MAX_PAIRS = 100_000
USUAL_SECONDS = 20.0
_FIRST_QUICK_PAIRS = 8
_QUICK_RUNS_EACH = 96  # cheap enough to run on after the finding is clear, to show where it comes from
_BROKEN_RUNS_EACH = 3  # before a side that always fails is given up
_GROWTH = 0.4
_LOOK_SECONDS = 0.25
_STAND_IN_SECONDS = 3.0


@dataclass(frozen=True)
class Judgement:
    """A subject against one reference, on paired runs. The tuples follow the order of `cases`."""

    cases: tuple[str, ...]
    overall: Estimate
    by_case: tuple[Estimate, ...]
    runs: tuple[Evaluation, ...]
    reference_runs: tuple[Evaluation, ...]
    trail: tuple[Estimate, ...]  # the overall estimate at each look so far
    exhausted: bool = False  # more runs would add nothing
    surprise: float = 0.0  # the size of the unseen runs that the intervals allow for; see `Target.surprise`
    stand_in: int | None = None  # the iterations of its runs, if those are short ones in place of the real

    @property
    def finding(self) -> str:
        return self.overall.finding

    @property
    def settled(self) -> bool:
        return self.overall.settled

    @property
    def pairs(self) -> int:
        return self.overall.pairs

    @property
    def mean(self) -> float:
        return float(np.mean([each.mean for each in self.runs]))

    @property
    def reference_mean(self) -> float:
        return float(np.mean([each.mean for each in self.reference_runs]))

    @property
    def outcomes(self) -> list[Outcome]:
        """Of both sides, for counting failures."""
        return [outcome for each in (*self.runs, *self.reference_runs) for outcome in each.outcomes]

    @property
    def progress(self) -> float:
        """Roughly what share of the runs that a finding needs has been made, if the estimate holds."""
        overall = self.overall
        if self.settled or self.exhausted or not overall.has_interval:
            return float(self.settled or self.exhausted)
        needed = max(abs(overall.percent), MARGIN - abs(overall.percent))
        return min((2 * needed / (overall.high - overall.low)) ** 2, 0.99)

    def __str__(self) -> str:
        return f"{self.overall}, after {self.pairs:,} paired runs"


def sharpen(
    subject: Controller | Contender,
    references: Mapping[str, Controller | Contender],
    cases: Sequence[CaseLike],
    *,
    seconds: float | None = USUAL_SECONDS,
    least_pairs: int = 0,
    most_pairs: int = MAX_PAIRS,
    iterations: int | None = None,
    seed: int = 0,
    options: Mapping[str, Any] | None = None,
    executor: Executor | None = None,
    stop: threading.Event | None = None,
    stand_ins: bool = False,
) -> Iterator[dict[str, Judgement]]:
    """The judgement against each reference, look after look, until all are settled or `seconds` are spent.

    It ends quietly once `stop` is set. Runs are remembered, so the same call again goes on where this one
    ended, and `least_pairs` takes it past a finding or any other limit. With `stand_ins`, judgements on
    short runs come first, if the target has such runs. They have a few seconds of their own.
    """
    check_count("most_pairs", most_pairs, MAX_PAIRS)
    checked = checked_cases(cases)
    target, executor, labels = checked[0].target, executor or Executor(), list(references)
    sides = [target.contender(each, options) for each in (subject, *references.values())]
    least, most = math.ceil(least_pairs / len(checked)), max(most_pairs // len(checked), 1)
    series, short = Series(sides, checked, iterations, seed), target.stand_in(sides[0], iterations)
    with suppress(Stopped):
        if stand_ins and short and len(series.copies) < len(labels):
            limits = _Limits(0, most, _STAND_IN_SECONDS)
            for look in _looks(Series(sides, checked, short, seed), labels, limits, executor, stop):
                yield {label: replace(each, stand_in=short) for label, each in look.items()}
        limits = _Limits(least, max(most, least), math.inf if seconds is None else seconds)
        yield from _looks(series, labels, limits, executor, stop)


def judge(
    subject: Controller | Contender,
    reference: Controller | Contender,
    cases: Sequence[CaseLike],
    *,
    on_look: Callable[[Judgement], object] | None = None,
    **settings: Any,
) -> Judgement | None:
    """The last look of `sharpen`, whose settings it takes; None if stopped before the first."""
    last = None
    for look in sharpen(subject, {"": reference}, cases, **settings):
        last = look[""]
        if on_look:
            on_look(last)
    return last


class _Limits(NamedTuple):
    """The first two count the runs on each case."""

    least: int
    most: int
    seconds: float


def _looks(
    series: Series, labels: Sequence[str], limits: _Limits, executor: Executor, stop: threading.Event | None
) -> Iterator[dict[str, Judgement]]:
    cases, quick = series.cases, series.target.is_quick(series.sides[0])
    wanted = max(limits.least, _QUICK_RUNS_EACH if quick else 1)
    if series.copies:  # they are judged at once, but the cost that is shown needs runs too
        wanted = max(wanted, math.ceil(series.target.least_runs / len(cases)))
    each = min(math.ceil(_FIRST_QUICK_PAIRS / len(cases)) if quick else 1, limits.most)
    each = max(each, *(case.parts or 0 for case in cases))
    unsettled, deadline = dict(enumerate(labels, 1)), process_clock() + limits.seconds
    found: dict[str, Judgement] = {}
    while unsettled:
        series.extend([0, *unsettled], each, executor, stop)
        for side, label in list(unsettled.items()):
            latest = found[label] = _look(series, side, each, found.get(label))
            hopeless = math.isnan(latest.overall.percent) and each >= _BROKEN_RUNS_EACH
            is_done = latest.exhausted or hopeless or (latest.settled and each >= wanted)
            if (is_done and each >= limits.least) or series.is_finite:
                del unsettled[side]
        yield dict(found)
        if each >= limits.most or (process_clock() >= deadline and each >= limits.least):
            return
        each = min(_next_look(series, [0, *unsettled], each, quick, executor.workers), limits.most)


def _next_look(series: Series, sides: Sequence[int], each: int, quick: bool, workers: int) -> int:
    """Looks grow further apart, but slow runs are looked at often, as far as they are not remembered."""
    wanted = each + math.ceil(each * _GROWTH)
    if quick:
        return wanted
    round_seconds = sum(runs[-1].seconds for side in sides for runs in series.outcomes(side, each))
    step = max(int(_LOOK_SECONDS * workers / max(round_seconds, 1e-6)), workers // len(series.cases), 1)
    return min(wanted, max(each + step, series.known(sides)))


def _look(series: Series, side: int, each: int, last: Judgement | None) -> Judgement:
    new, old = series.outcomes(0, each), series.outcomes(side, each)
    is_copy, pair = side in series.copies, [series.sides[0], series.sides[side]]
    surprise = 0 if series.is_finite else series.target.surprise(pair)

    def over(some: slice) -> Estimate:
        found = estimate_runs(series.cases[some], new[some], old[some], surprise=surprise)
        if is_copy and not found.broken:
            return Estimate(0.0, -math.inf, math.inf, found.pairs, exact=True)
        return found

    overall, by_case = over(slice(None)), tuple(over(slice(at, at + 1)) for at in range(len(new)))
    names, trail = tuple(case.name for case in series.cases), (*(last.trail if last else ()), overall)
    runs, reference_runs = (tuple(Evaluation(tuple(runs)) for runs in own) for own in (new, old))
    exhausted = series.is_finite or (overall.exact and not is_copy)
    return Judgement(names, overall, by_case, runs, reference_runs, trail, exhausted, surprise)
