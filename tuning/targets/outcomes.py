"""What to make of runs that broke, or that only repeat one another, before any statistics see them."""

import re
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from tuning.targets.target import Case, Failure, Outcome
from tuning.targets.words import Words

FAILED_COST = 1e100  # finite, so that it survives sums, squares and JSON
_NUMBER = re.compile(r"-?\d[\d.]*(e[+-]?\d+)?")
IGNORED_SEED = Words().repeats


def failed(failure: Failure, seconds: float = 0.0, printed: str = "") -> Outcome:
    return Outcome(FAILED_COST, False, False, seconds, failure=failure, printed=printed)


def graded_costs(*sides: Sequence[Outcome]) -> list[NDArray[np.float64]]:
    """Each side's costs on one case. A broken run counts well above the worst whole run of any side.

    If no run is whole there is no scale, and all are NaN.
    """
    whole = [outcome.cost for side in sides for outcome in side if outcome.failure is None]
    penalty = max(whole) + (max(max(whole) - min(whole), abs(max(whole))) or 1.0) if whole else np.nan
    return [np.array([penalty if each.failure else each.cost for each in side], float) for side in sides]


def cost_scale(outcome: Outcome) -> float:
    """What to divide a case's costs by, so that cases weigh alike. Costs may be zero or negative."""
    return 1.0 if outcome.failure else abs(outcome.cost) or 1.0


def ignores_seed(case: Case, *sides: Sequence[Outcome]) -> bool:
    """Whether a function with no chance in it gave each side one cost. Equal costs alone prove nothing."""
    if not case.may_ignore_seed:
        return False
    costs = [[each.cost for each in side if each.failure is None] for side in sides]
    return any(len(own) > 1 for own in costs) and all(len(set(own)) <= 1 for own in costs)


def count_failures(outcomes: Iterable[Outcome]) -> list[tuple[Failure, int]]:
    """Each kind of failure with its count, the commonest first. Messages may differ in their numbers."""
    kinds: dict[str, list[Failure]] = {}
    for outcome in outcomes:
        if outcome.failure:
            kinds.setdefault(_NUMBER.sub("0", outcome.failure.summary), []).append(outcome.failure)
    return [(alike[0], len(alike)) for alike in sorted(kinds.values(), key=len, reverse=True)]
