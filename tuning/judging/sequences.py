"""An interval for a paired difference that stays valid however often it is looked at.

It is a confidence sequence with a normal-mixture boundary, widened for an estimated variance as Student's
t is. No sample can rule out a tail that it has not met, so two allowances are added for skew and heavy
tails: two more runs as extreme as the worst so far, and a rare large change that has not yet come.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from tuning.judging.differences import BETTER, LEVEL, TOO_FEW, WORSE, bracketed, percent_scale
from tuning.targets.outcomes import graded_costs
from tuning.targets.target import Case, Outcome

MARGIN = 0.5  # percent
SAME = f"the same within {MARGIN}%"

_PRIOR_PAIRS = 8  # the boundary is tightest at about ten times this many, and hardly wider long after
_FEWEST_DEGREES = 5
_MORE_EXTREME_RUNS = 2
# In percent, summed over runs. A change of 40% that was due 3.7 times is still missing one time in forty.
_UNSEEN, _UNSEEN_IN_ONE_LOOK = 3.7 * 40, 3.7 * 15
_REPEATS, _REPEATS_OF_A_COUNT = 3, 24  # before equal costs are no coincidence; whole numbers tie by chance

Costs = NDArray[np.float64]


@dataclass(frozen=True)
class Estimate:
    """A difference in percent of the reference's cost. The bounds are infinite until there is an interval.

    An `exact` one comes from runs that no seed changes: it holds for these cases, and has no interval.
    Nor has one with `broken` runs, whose size depends on the penalty that they count at.
    """

    percent: float
    low: float
    high: float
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
        return math.isfinite(self.high - self.low) and not self.broken

    @property
    def interval(self) -> str:
        if math.isnan(self.percent):
            return "no figure"
        if self.has_interval:
            return f"{self.percent:+.1f}% {bracketed(self.low, self.high)}"
        basis = "with failed runs at a penalty" if self.broken else "in every run" if self.exact else "so far"
        return f"{self.percent:+.1f}% {basis}"

    def __str__(self) -> str:
        return f"{self.interval}: {self.finding}"


def estimate_runs(
    cases: Sequence[Case],
    runs: Sequence[Sequence[Outcome]],
    reference: Sequence[Sequence[Outcome]],
    level: float = LEVEL,
    only_look: bool = False,
) -> Estimate:
    """`estimate` for outcomes by case, some of which may have broken, or be the parts of a table."""
    graded = [graded_costs(new, old) for new, old in zip(runs, reference, strict=True)]
    broken = [[each.failure is not None for each in own] for own in (*runs, *reference)]
    whole = all(case.parts for case in cases)  # no further run exists, so there is one look and none unseen
    costs, old = zip(*graded, strict=True)
    found = estimate(costs, old, level, only_look or whole, guarded=not whole)
    if any(map(all, broken)):
        found = Estimate(math.nan, -math.inf, math.inf, found.pairs)
    return replace(found, broken=sum(map(sum, broken)))


def estimate(
    costs: Sequence[Costs],
    reference: Sequence[Costs],
    level: float = LEVEL,
    only_look: bool = False,
    guarded: bool = True,
) -> Estimate:
    """The mean over the cases of each one's difference, from an array of paired runs for each case.

    `only_look` promises that the number of runs was fixed beforehand, which allows a tighter interval.
    Unless it is `guarded`, nothing is allowed for the tails.
    """
    pairs = sum(map(len, costs))
    both = list(zip(costs, reference, strict=True))
    if not all(len(new) and np.isfinite(new - old).all() for new, old in both):
        return Estimate(math.nan, -math.inf, math.inf, pairs)
    percent = mean_change(costs, reference)
    if not any(np.ptp(new) or np.ptp(old) for new, old in both):
        return Estimate(percent, -math.inf, math.inf, pairs, all(_surely_repeats(*each) for each in both))
    errors = [_errors(new, old) for new, old in both]
    degrees = np.array([len(each) - 1 for each in errors])
    if degrees.min() < 1 or degrees.sum() < _FEWEST_DEGREES:
        return Estimate(percent, -math.inf, math.inf, pairs)
    variances = np.array([each.var(ddof=1) / len(each) for each in errors])
    variance = float(variances.sum())
    # Welch's degrees of freedom, as one noisy case may carry all the variance.
    freedom = float(1 / ((variances / variance) ** 2 / degrees).sum() if variance else degrees.sum())
    normal = NormalDist().inv_cdf(level / 2) ** 2 if only_look else _squared_boundary(pairs, level)
    student = freedom * math.expm1(normal / (freedom - 0.5))  # close to Student's quantile, squared
    radius = math.sqrt(student * variance) / len(both)
    if guarded:
        unseen = (_UNSEEN_IN_ONE_LOOK if only_look else _UNSEEN) / pairs
        extreme = max(float(np.abs(each).max()) / len(each) for each in errors) / len(both)
        radius = math.hypot(radius, unseen) + _MORE_EXTREME_RUNS * extreme
    radius = radius if radius < max(abs(percent), 100) else math.inf  # so wide an interval says nothing
    return Estimate(percent, percent - radius, percent + radius, pairs)


def mean_change(costs: Sequence[Costs], reference: Sequence[Costs]) -> float:
    """In percent, with every case weighing the same."""
    means = [(float(new.mean()), float(old.mean())) for new, old in zip(costs, reference, strict=True)]
    return sum(100 * (new - old) / percent_scale(new, old) for new, old in means) / len(means)


def _errors(new: Costs, old: Costs) -> Costs:
    """Each run's pull on the percentage, which includes its share in the reference's mean."""
    scale = percent_scale(new.mean(), old.mean())
    ratio = new.mean() / old.mean() if old.mean() else 1.0
    return 100 * ((new - new.mean()) - ratio * (old - old.mean())) / scale


def _surely_repeats(new: Costs, old: Costs) -> bool:
    return len(new) >= (_REPEATS if new[0] % 1 or old[0] % 1 else _REPEATS_OF_A_COUNT)


def _squared_boundary(pairs: int, level: float) -> float:
    """In standard errors: a normal mean strays past it at some time with a chance of at most `level`."""
    growth = 1 + pairs / _PRIOR_PAIRS
    return growth / (growth - 1) * math.log(growth / level**2)
