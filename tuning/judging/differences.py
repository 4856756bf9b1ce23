"""A paired difference in cost with its interval, and how both are put into words.

A pair is one run of each side on the same draw. A difference is in percent of the reference's mean cost.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tuning.targets.target import USUAL_SURPRISE

LEVEL = 0.05
MARGIN = 0.5  # percent
BETTER, WORSE = "better", "worse"
SAME = f"the same within {MARGIN}%"
UNCLEAR = "no clear difference"
TOO_FEW = "too few runs to tell"

_ROUNDING = 1e-12  # costs that differ by a smaller share than this are equal
_SMALLEST_SCALE = 1e-6  # as a share of the other side's cost, for a reference that costs next to nothing
_FAR = 100_000  # percent; such a figure says only that the reference is close to zero
_UNSEEN_RUNS = 1.9  # times Student's 1.96, this is the 3.7 surprises that `sequences.py` allows for

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Interval:
    """A difference in percent, with its 95% interval. The bounds are infinite where there is none."""

    percent: float
    low: float
    high: float

    @property
    def has_interval(self) -> bool:
        return math.isfinite(self.high - self.low)

    @property
    def change(self) -> str:
        return percent_text(self.percent)

    @property
    def qualifier(self) -> str:
        """What follows the change: its bounds, or why it has none."""
        if not abs(self.percent) < _FAR:
            return ""
        return bracketed(self.low, self.high) if self.has_interval else self._without_interval()

    @property
    def interval(self) -> str:
        return f"{self.change} {self.qualifier}".strip()

    @property
    def finding(self) -> str:
        return BETTER if self.high < 0 else WORSE if self.low > 0 else UNCLEAR

    def _without_interval(self) -> str:
        return ""

    def __str__(self) -> str:
        return f"{self.interval}: {self.finding}"


@dataclass(frozen=True)
class Difference(Interval):
    """The interval of a number of pairs that was fixed beforehand, with the p-value of its test."""

    p_value: float
    pairs: int

    @property
    def finding(self) -> str:
        if self.p_value >= LEVEL or self.percent == 0:
            return UNCLEAR
        return BETTER if self.percent < 0 else WORSE

    def _without_interval(self) -> str:
        return "with failed runs at a penalty" if self.pairs > 1 else "in a single run"


@dataclass(frozen=True)
class Estimate(Interval):
    """The interval of the pairs so far, to which more can be added.

    An `exact` one comes from runs that no seed can change: it holds for these cases, and has no interval.
    Nor has one with `broken` runs, whose size depends on the penalty that they count at.
    """

    pairs: int
    exact: bool = False
    broken: int = 0

    @property
    def finding(self) -> str:
        low, high = (self.percent, self.percent) if self.exact else (self.low, self.high)
        if low >= -MARGIN and high <= MARGIN:
            return SAME
        return BETTER if high < 0 else WORSE if low > 0 else TOO_FEW

    @property
    def settled(self) -> bool:
        return self.finding != TOO_FEW

    @property
    def is_gain(self) -> bool:
        """Surely lower, however little."""
        return self.percent < 0 if self.exact else self.high < 0

    @property
    def has_interval(self) -> bool:
        return super().has_interval and not self.broken

    def _without_interval(self) -> str:
        return "with failed runs at a penalty" if self.broken else "in every run" if self.exact else "so far"


def percent_text(percent: float, decimals: int = 1) -> str:
    if math.isnan(percent):
        return "no figure"
    if abs(percent) >= _FAR:
        return "far higher" if percent > 0 else "far lower"
    return f"{round(percent, decimals) + 0:+.{decimals}f}%"


def bracketed(low: float, high: float) -> str:
    """With a second decimal where one would hide on which side of zero an end lies."""
    ends = (f"{end:+.2f}%" if 0 < abs(end) < 0.05 else percent_text(end) for end in (low, high))
    return "({} to {})".format(*ends)


def percent_scale(mean: float, reference: float) -> float:
    """What counts as 100%. A perfect reference costs 0, and a user's cost may be negative."""
    return float(max(abs(reference), _SMALLEST_SCALE * abs(mean)) or 1.0)


def percent_changes(costs: ArrayLike, reference: ArrayLike) -> Floats:
    """Each pair's change. Rows are cases and columns are runs; a flat array is one case."""
    new, old = np.atleast_2d(np.asarray(costs, float)), np.atleast_2d(np.asarray(reference, float))
    scales = [[percent_scale(*means)] for means in zip(new.mean(axis=1), old.mean(axis=1), strict=True)]
    return 100 * np.where(np.abs(new - old) <= _ROUNDING * np.abs(old), 0, new - old) / np.array(scales)


def lowest_change(*costs: ArrayLike) -> float:
    """Where an interval is cut off: a cost that is never negative cannot fall by more than all of it."""
    return -100.0 if all(np.min(each) >= 0 for each in costs) else -math.inf


def paired_difference(costs: ArrayLike, reference: ArrayLike, surprise: float = 0.0) -> Difference:
    return mean_difference(percent_changes(costs, reference), lowest_change(costs, reference), surprise)


def mean_difference(changes: Floats, lowest: float = -math.inf, surprise: float = 0.0) -> Difference:
    """Student's paired test, with room for rare changes of the size `surprise` that have not come up.

    Changes that have few values get such room in any case.
    """
    from scipy.special import stdtr, stdtrit  # a fraction of the import time of scipy.stats

    mean, pairs = float(changes.mean()), changes.size
    if pairs < 2:
        return Difference(mean, -math.inf, math.inf, 1.0, pairs)
    surprise = surprise or USUAL_SURPRISE * has_few_values(changes)
    unseen = _UNSEEN_RUNS * surprise * max(1 + mean / 100, 1) / pairs  # it is a share of the higher cost
    error = math.hypot(float(changes.std(ddof=1)) / math.sqrt(pairs), unseen)
    if error == 0:
        return Difference(mean, mean, mean, float(mean == 0), pairs)
    margin = float(stdtrit(pairs - 1, 1 - LEVEL / 2)) * error
    p_value = 2 * float(stdtr(pairs - 1, -abs(mean) / error))
    return Difference(mean, max(mean - margin, lowest), mean + margin, p_value, pairs)


def has_few_values(changes: Floats) -> bool:
    """Whether on some case most pairs that differ do so by the same amount. No bell curve describes that."""
    tallies = (Counter(row[row != 0].round(9).tolist()) for row in np.atleast_2d(changes))
    return any(max(tally.values(), default=0) > max(tally.total() / 2, 1) for tally in tallies)


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's adjustment, which keeps the chance of any false finding among the tests at the level."""
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.asarray(p_values)[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1.0).tolist()
