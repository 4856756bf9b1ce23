"""Wilcoxon's and Friedman's tests on a table of costs, corrected for the number of comparisons."""

import itertools
import math
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tuning.judging.differences import (
    BETTER,
    LEVEL,
    TOO_FEW,
    UNCLEAR,
    WORSE,
    Floats,
    Interval,
    has_few_values,
    holm,
    lowest_change,
    mean_difference,
    percent_changes,
    percent_text,
)

_FEWEST_PAIRS = 6  # with fewer, even a clean sweep has p > 0.05 in Wilcoxon's test
_MOST_EXACT_PAIRS = 200
_TIE_DIGITS = 9  # equal differences of unequal costs differ in their last bits


@dataclass(frozen=True)
class PairTest:
    """Wilcoxon's signed-rank test, over one instance's runs or (instance None) over the instances' means.

    `low` and `high` are Student's 95% interval for `percent`, or None where one would be false.
    """

    instance: str | None
    contender: str
    reference: str
    percent: float
    pairs: int
    p_value: float  # after Holm's correction, if it `is_corrected`
    finding: str
    low: float | None = None
    high: float | None = None
    broken: bool = False  # a user's function failed, so `percent` depends on the penalty for that

    @property
    def is_overall(self) -> bool:
        return self.instance is None

    @property
    def is_corrected(self) -> bool:
        """A test with too few pairs can never reject, so it takes no share of the level."""
        return self.pairs >= _FEWEST_PAIRS

    @property
    def change(self) -> str:
        return "" if self.broken else percent_text(self.percent)

    @property
    def interval(self) -> str:
        return (
            ""
            if self.low is None or self.high is None
            else Interval(self.percent, self.low, self.high).qualifier
        )


class _Block(NamedTuple):
    """The runs on one instance."""

    name: str
    costs: Floats  # by contender and run
    broken: Sequence[bool]  # by contender


def signed_rank_p(differences: ArrayLike) -> float:
    """Wilcoxon's two-sided p. Zeros are dropped, and ties share their ranks in the exact distribution too."""
    ranks = _signed_ranks(np.asarray(differences, float))
    if len(ranks) > _MOST_EXACT_PAIRS:
        return math.erfc(abs(ranks.sum()) / math.sqrt(2 * (ranks @ ranks)))
    doubled = np.rint(2 * ranks).astype(int)
    smaller = min(doubled[doubled > 0].sum(), -doubled[doubled < 0].sum())
    chances = np.zeros(smaller + 1)  # of each sum of ranks, when every sign is a coin's toss
    chances[0] = 1
    for rank in np.abs(doubled):
        chances[rank:] = chances[rank:] + chances[: max(len(chances) - rank, 0)]
        chances /= 2
    return min(2 * float(chances.sum()), 1.0)


def _signed_ranks(differences: Floats) -> Floats:
    sizes = np.round(np.abs(differences) / (np.abs(differences).max(initial=0) or 1), _TIE_DIGITS)
    _, group, counts = np.unique(sizes[sizes > 0], return_inverse=True, return_counts=True)
    return np.sign(differences[sizes > 0]) * (np.cumsum(counts) - (counts - 1) / 2)[group]


def rank_tests(
    costs: Iterable[Floats],
    names: Sequence[str],
    places: Sequence[str],
    broken: Container[tuple[str, str]] = (),
    noun: str = "instance",
) -> tuple[tuple[PairTest, ...], float | None]:
    """Each pair's tests and Friedman's p, from costs by instance, contender and run.

    `broken` holds each (instance, contender) whose costs include a penalty for a function that failed.
    Holm's correction covers two families: the tests over all instances, and those on single ones.
    """
    blocks = [
        _Block(place, own, [(place, name) in broken for name in names])
        for place, own in zip(places, costs, strict=True)
        if np.isfinite(own).all()
    ]
    pairs = itertools.combinations(range(len(names)), 2)
    tests = [test for old, new in pairs for test in _of_pair(blocks, names, new, old)]
    overall = _corrected([each for each in tests if each.is_overall], too_few(noun))
    single = _corrected([each for each in tests if not each.is_overall], TOO_FEW)
    return (*overall, *single), _friedman(blocks)


def too_few(noun: str) -> str:
    """The finding over all instances, where further runs would not help."""
    return f"too few {noun}s to tell"


def _of_pair(blocks: Sequence[_Block], names: Sequence[str], new: int, old: int) -> Iterator[PairTest]:
    def test(instance: str | None, changes: Floats, broken: bool) -> PairTest:
        mean = mean_difference(changes, lowest_change(*(block.costs[[new, old]] for block in blocks)))
        # A few bad runs can pull the mean against the ranks, and then neither side has won. Among costs with
        # few values they may not have come up yet, which only the interval allows for.
        is_doubtful = has_few_values(changes) and mean.finding == UNCLEAR and not broken
        has_won = mean.percent * _signed_ranks(changes).sum() > 0 and not is_doubtful
        side = (BETTER if mean.percent < 0 else WORSE) if has_won else UNCLEAR
        low, high = (mean.low, mean.high) if mean.has_interval and not broken else (None, None)
        p_value = signed_rank_p(changes)
        return PairTest(
            instance, names[new], names[old], mean.percent, mean.pairs, p_value, side, low, high, broken
        )

    changes = [percent_changes(block.costs[new], block.costs[old])[0] for block in blocks]
    broken = [block.broken[new] or block.broken[old] for block in blocks]
    if len(blocks) > 1:
        yield test(None, np.array([each.mean() for each in changes]), any(broken))
    for block, runs, is_broken in zip(blocks, changes, broken, strict=True):
        yield test(block.name, runs[:1] if _repeats_itself(block.costs[[old, new]]) else runs, is_broken)


def _corrected(tests: Sequence[PairTest], powerless: str) -> Iterator[PairTest]:
    family = [at for at, each in enumerate(tests) if each.is_corrected]
    adjusted = dict(zip(family, holm([tests[at].p_value for at in family]), strict=True))
    for at, test in enumerate(tests):
        p_value = adjusted.get(at, test.p_value)
        clean_sweep = max(len(family), 1) * 2.0 ** (1 - test.pairs)
        found = test.finding if p_value < LEVEL else UNCLEAR if clean_sweep < LEVEL else powerless
        yield replace(test, p_value=p_value, finding=found)


def _friedman(blocks: Sequence[_Block]) -> float | None:
    if not blocks or len(blocks[0].costs) < 3 or (len(blocks) == 1 and _repeats_itself(blocks[0].costs)):
        return None
    from scipy.stats import friedmanchisquare

    table = np.transpose([each.costs.mean(axis=1) for each in blocks]) if len(blocks) > 1 else blocks[0].costs
    return float(friedmanchisquare(*table).pvalue) if np.ptp(table, axis=0).any() else 1.0


def _repeats_itself(costs: Floats) -> bool:
    """Whether every seed gave the same costs, which is one observation and not many."""
    return not np.ptp(costs, axis=-1).any()
