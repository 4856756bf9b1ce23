"""Wilcoxon's and Friedman's tests on a table of costs, corrected for the number of comparisons."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from tuning.judging.differences import LEVEL, UNCLEAR, finding, holm, percent_changes

_FEWEST_PAIRS = 6  # with fewer, even a clean sweep has p > 0.05 in Wilcoxon's test


@dataclass(frozen=True)
class PairTest:
    """Wilcoxon's signed-rank test, over one instance's runs or (instance None) over the instances' means."""

    instance: str | None
    contender: str
    reference: str
    percent: float
    pairs: int
    p_value: float  # after Holm's correction
    finding: str

    @property
    def is_overall(self) -> bool:
        return self.instance is None


def rank_tests(
    costs: NDArray[np.float64], names: Sequence[str], places: Sequence[str]
) -> tuple[tuple[PairTest, ...], float | None]:
    """Tests on costs by instance, contender and run.

    Holm's correction covers two families: the tests over all instances, and those on single ones.
    """
    from scipy import stats

    def test(instance: str | None, new: int, old: int, changes: NDArray[np.float64]) -> PairTest:
        moved = changes[changes != 0]
        p_value = float(stats.wilcoxon(moved, method=_wilcoxon_method(moved)).pvalue) if len(moved) else 1.0
        leaning = float(np.sign(moved) @ stats.rankdata(np.abs(moved)))
        mean = float(changes.mean())
        # A few failed runs can pull the mean against the ranks, and then neither side has won.
        side = finding(mean if mean * leaning > 0 else 0, 0.0)
        return PairTest(instance, names[new], names[old], mean, len(changes), p_value, side)

    tests = []
    for old, new in itertools.combinations(range(len(names)), 2):
        changes = percent_changes(costs[:, new], costs[:, old])
        if len(places) > 1:
            tests.append(test(None, new, old, changes.mean(axis=1)))
        for place, runs, both in zip(places, changes, costs[:, [old, new]], strict=True):
            tests.append(test(place, new, old, runs[:1] if _repeats_itself(both) else runs))
    for overall in (True, False):
        # A test with too few pairs can never reject, so it takes no share of the level.
        family = [
            at for at, each in enumerate(tests) if each.is_overall == overall and each.pairs >= _FEWEST_PAIRS
        ]
        for at, p_value in zip(family, holm([tests[at].p_value for at in family]), strict=True):
            tests[at] = replace(tests[at], p_value=p_value)

    blocks = costs.mean(axis=2).T if len(places) > 1 else costs[0]
    friedman_p = None
    if len(names) > 2 and blocks.shape[1] > 1 and not (len(places) == 1 and _repeats_itself(blocks)):
        friedman_p = float(stats.friedmanchisquare(*blocks).pvalue) if np.ptp(blocks, axis=0).any() else 1.0
    settled = (each if each.p_value < LEVEL else replace(each, finding=UNCLEAR) for each in tests)
    return tuple(sorted(settled, key=lambda each: not each.is_overall)), friedman_p


def _wilcoxon_method(changes: NDArray[np.float64]) -> str:
    """With ties, scipy would enumerate permutations; the exact table is then merely conservative."""
    return "exact" if len(changes) <= 50 else "asymptotic"


def _repeats_itself(costs: NDArray[np.float64]) -> bool:
    """Whether every seed gave the same costs, which is one observation and not many."""
    return not np.ptp(costs, axis=-1).any()


def powerless(pairs: Sequence[int]) -> bool:
    """Whether even a clean sweep would not survive the correction."""
    family = max(1, sum(count >= _FEWEST_PAIRS for count in pairs))
    return bool(pairs) and family * 2.0 ** (1 - max(pairs)) >= LEVEL
