"""An interval for a paired difference that stays valid however often it is looked at.

It is a confidence sequence with a normal-mixture boundary, widened for an estimated variance as Student's
t is, and for skew and heavy tails by the room that two more extreme runs would need.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from tuning.judging.differences import BETTER, LEVEL, TOO_FEW, WORSE, percent_scale

MARGIN = 0.5  # percent
SAME = f"the same within {MARGIN}%"

_PRIOR_PAIRS = 8  # the boundary is tightest at about ten times this many, and hardly wider long after
_FEWEST_DEGREES = 5
_UNSEEN_RUNS = 2
_SMALLEST_EXTREME = 25.0  # percent: a run this far off may yet come, however alike the first ones were

Costs = NDArray[np.float64]


@dataclass(frozen=True)
class Estimate:
    """A difference in percent of the reference's cost. The bounds are infinite until there is an interval.

    An `exact` one comes from runs that no seed changes: it holds for these cases, and has no interval.
    """

    percent: float
    low: float
    high: float
    pairs: int
    exact: bool = False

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
    def has_interval(self) -> bool:
        return math.isfinite(self.high - self.low)

    @property
    def interval(self) -> str:
        if math.isnan(self.percent):
            return "no figure"
        if self.has_interval:
            return f"{self.percent:+.1f}% ({self.low:+.1f}% to {self.high:+.1f}%)"
        return f"{self.percent:+.1f}% {'in every run' if self.exact else 'so far'}"

    def __str__(self) -> str:
        return f"{self.interval}: {self.finding}"


def estimate(
    costs: Sequence[Costs], reference: Sequence[Costs], level: float = LEVEL, only_look: bool = False
) -> Estimate:
    """The mean over the cases of each one's difference, from an array of paired runs for each case.

    `only_look` promises that the number of runs was fixed beforehand, which allows a tighter interval.
    """
    percents, variances, degrees, extremes, exact = [], [], [], [], True
    pairs = sum(map(len, costs))
    for new, old in zip(costs, reference, strict=True):
        if not len(new) or not np.isfinite(new - old).all():
            return Estimate(math.nan, -math.inf, math.inf, pairs)
        scale = percent_scale(new.mean(), old.mean())
        percents.append(100 * float(new.mean() - old.mean()) / scale)
        # The reference's mean is itself an estimate, so each run's error includes its share in that.
        errors = 100 * (new - new.mean()) / scale
        errors -= (100 + percents[-1] * float(old.mean()) / scale) * (old - old.mean()) / scale
        degrees.append(len(new) - 1)
        variances.append(float(errors @ errors) / max(degrees[-1], 1) / len(new))
        extremes.append(max(float(np.abs(errors).max()), _SMALLEST_EXTREME) / len(new))
        exact = exact and len(new) > 2 and not np.ptp(new) and not np.ptp(old)
    percent, variance = float(np.mean(percents)), sum(variances)
    if exact or min(degrees) < 1 or sum(degrees) < _FEWEST_DEGREES:
        return Estimate(percent, -math.inf, math.inf, pairs, exact)
    shares = sum(
        (each / variance) ** 2 / count for each, count in zip(variances, degrees, strict=True) if each
    )
    freedom = 1 / shares if shares else sum(degrees)  # Welch's, as one noisy case may carry all the variance
    normal = NormalDist().inv_cdf(level / 2) ** 2 if only_look else _squared_boundary(pairs, level)
    student = freedom * math.expm1(normal / (freedom - 0.5))  # close to Student's quantile, squared
    radius = (math.sqrt(student * variance) + _UNSEEN_RUNS * max(extremes)) / len(percents)
    radius = radius if radius < max(abs(percent), 100) else math.inf  # so wide an interval says nothing
    return Estimate(percent, percent - radius, percent + radius, pairs)


def _squared_boundary(pairs: int, level: float) -> float:
    """In standard errors: a normal mean strays past it at some time with a chance of at most `level`."""
    growth = 1 + pairs / _PRIOR_PAIRS
    return growth / (growth - 1) * math.log(growth / level**2)
