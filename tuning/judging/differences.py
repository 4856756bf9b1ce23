"""Paired differences in cost, and what may be concluded from them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

LEVEL = 0.05
BETTER, WORSE = "better", "worse"
UNCLEAR = "no clear difference"
TOO_FEW = "too few runs to tell"


@dataclass(frozen=True)
class Difference:
    """A mean paired difference in percent of the reference's cost, with its 95% confidence interval."""

    percent: float
    low: float
    high: float
    p_value: float
    pairs: int

    @property
    def finding(self) -> str:
        return finding(self.percent, self.p_value)

    @property
    def interval(self) -> str:
        if math.isnan(self.percent):
            return "no figure"
        if self.has_interval:
            return f"{self.percent:+.1f}% {bracketed(self.low, self.high)}"
        return (
            f"{self.percent:+.1f}% {'with failed runs at a penalty' if self.pairs > 1 else 'in a single run'}"
        )

    @property
    def has_interval(self) -> bool:
        return math.isfinite(self.high - self.low)

    def __str__(self) -> str:
        return f"{self.interval}: {self.finding}"


def bracketed(low: float, high: float) -> str:
    """With a second decimal where one would hide on which side of zero an end lies."""
    return "({} to {})".format(*(f"{end:+.{1 + (0 < abs(end) < 0.05)}f}%" for end in (low, high)))


def finding(change: float, p_value: float) -> str:
    if p_value >= LEVEL or change == 0:
        return UNCLEAR
    return BETTER if change < 0 else WORSE


def paired_difference(costs: ArrayLike, reference: ArrayLike) -> Difference:
    """Student's paired test. Rows are instances and columns are runs; a flat array is one instance."""
    return mean_difference(percent_changes(costs, reference).ravel())


def mean_difference(changes: NDArray[np.float64]) -> Difference:
    from scipy.special import stdtr, stdtrit  # a fraction of the import time of scipy.stats

    mean, pairs = float(changes.mean()), len(changes)
    if pairs < 2:
        return Difference(mean, -math.inf, math.inf, 1.0, pairs)
    error = float(changes.std(ddof=1)) / math.sqrt(pairs)
    if error == 0:
        return Difference(mean, mean, mean, float(mean == 0), pairs)
    margin = float(stdtrit(pairs - 1, 1 - LEVEL / 2)) * error
    p_value = 2 * float(stdtr(pairs - 1, -abs(mean) / error))
    return Difference(mean, mean - margin, mean + margin, p_value, pairs)


def percent_changes(costs: ArrayLike, reference: ArrayLike) -> NDArray[np.float64]:
    """Each run's change, in percent of the reference's mean cost on the same instance."""
    new, old = np.atleast_2d(np.asarray(costs, float)), np.atleast_2d(np.asarray(reference, float))
    scales = [[percent_scale(*means)] for means in zip(new.mean(axis=1), old.mean(axis=1), strict=True)]
    return 100 * (new - old) / np.array(scales)


def percent_scale(mean: float, reference: float) -> float:
    """What counts as 100%. A perfect reference costs 0, and a user's cost may be negative."""
    return float(abs(reference) or abs(mean) or 1.0)


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's adjustment, which keeps the chance of any false finding among the tests at the level."""
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.asarray(p_values)[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1.0).tolist()
