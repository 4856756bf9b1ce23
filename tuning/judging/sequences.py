"""An interval for a paired difference that stays valid however often it is looked at.

It is a confidence sequence with a normal-mixture boundary, widened for an estimated variance as Student's
t is. No sample can rule out a tail that it has not met, so two allowances are added for skew and heavy
tails: two more runs as extreme as the worst so far, and surprises that were due but have not yet come.
The target says how large a surprise one pair can hold.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import NormalDist

import numpy as np

from tuning.judging.differences import LEVEL, Estimate, Floats, lowest_change, percent_changes, percent_scale
from tuning.targets.outcomes import graded_costs
from tuning.targets.target import USUAL_SURPRISE, Case, Outcome

_PRIOR_PAIRS = 8  # the boundary is tightest at about ten times this many, and hardly wider long after
_FEWEST_DEGREES = 5
_MORE_EXTREME_RUNS = 2
_FEWEST_REPEATS = 3  # of a case that may ignore its seed, to see that it does
_DOUBT_OF_EQUAL_COSTS = 10  # all that the seed does is then still unseen, so it may be that much larger


def estimate_runs(
    cases: Sequence[Case],
    runs: Sequence[Sequence[Outcome]],
    reference: Sequence[Sequence[Outcome]],
    level: float = LEVEL,
    only_look: bool = False,
    surprise: float = USUAL_SURPRISE,
) -> Estimate:
    """`estimate` for outcomes by case, some of which may have broken, or be the parts of a table."""
    graded = [graded_costs(new, old) for new, old in zip(runs, reference, strict=True)]
    broken = [[each.failure is not None for each in own] for own in (*runs, *reference)]
    whole = all(case.parts for case in cases)  # no further run exists, so there is one look and none unseen
    costs, old = zip(*graded, strict=True)
    found = estimate(costs, old, level, only_look or whole, 0 if whole else surprise)
    if any(map(all, broken)):
        found = Estimate(math.nan, -math.inf, math.inf, found.pairs)
    elif all(map(_only_repeats, cases, costs, old)):
        found = Estimate(found.percent, -math.inf, math.inf, found.pairs, exact=True)
    return replace(found, broken=sum(map(sum, broken)))


def estimate(
    costs: Sequence[Floats],
    reference: Sequence[Floats],
    level: float = LEVEL,
    only_look: bool = False,
    surprise: float = USUAL_SURPRISE,
) -> Estimate:
    """The mean over the cases of each one's difference, from an array of paired runs for each case.

    `only_look` promises that the number of runs was fixed beforehand, which allows a tighter interval.
    With a `surprise` of 0, nothing is allowed for the tails.
    """
    pairs = sum(map(len, costs))
    both = list(zip(costs, reference, strict=True))
    if not all(len(new) and np.isfinite(new - old).all() for new, old in both):
        return Estimate(math.nan, -math.inf, math.inf, pairs)
    percent = float(np.mean([percent_changes(new, old).mean() for new, old in both]))
    errors = [_errors(new, old) for new, old in both]
    radius = _radius_of_noise(errors, level, only_look)
    if surprise:
        # A surprise that was due 3.7 times is still missing one time in forty.
        unseen = math.log(2 / level) * np.mean([surprise * _reach(new, old) for new, old in both]) / pairs
        extreme = max(float(np.abs(each).max()) / len(each) for each in errors) / len(both)
        radius = math.hypot(radius, unseen) + _MORE_EXTREME_RUNS * extreme
    if radius >= max(abs(percent), 100):  # so wide an interval says nothing
        return Estimate(percent, -math.inf, math.inf, pairs)
    return Estimate(
        percent, max(percent - radius, lowest_change(*costs, *reference)), percent + radius, pairs
    )


def _errors(new: Floats, old: Floats) -> Floats:
    """Each run's pull on the percentage, which includes its share in the reference's mean.

    It is never less than if the two means were equal. Otherwise a side that has cost nothing so far would
    seem sure to save 100%, however few of the reference's runs cost anything.
    """
    scale = percent_scale(new.mean(), old.mean())
    ratio = new.mean() / old.mean() if scale == abs(old.mean()) else 1.0
    pulls = ((new - new.mean()) - each * (old - old.mean()) for each in (ratio, 1.0))
    return 100 * max(pulls, key=np.linalg.norm) / scale


def _radius_of_noise(errors: Sequence[Floats], level: float, only_look: bool) -> float:
    """Half the interval, if the errors were normal."""
    degrees = np.array([len(each) - 1 for each in errors])
    if degrees.min() < 1 or degrees.sum() < _FEWEST_DEGREES:
        return math.inf
    variances = np.array([each.var(ddof=1) / len(each) for each in errors])
    variance, pairs = float(variances.sum()), sum(map(len, errors))
    # Welch's degrees of freedom, as one noisy case may carry all the variance.
    freedom = float(1 / ((variances / variance) ** 2 / degrees).sum() if variance else degrees.sum())
    normal = NormalDist().inv_cdf(level / 2) ** 2 if only_look else _squared_boundary(pairs, level)
    student = freedom * math.expm1(normal / (freedom - 0.5))  # close to Student's quantile, squared
    return math.sqrt(student * variance) / len(errors)


def _squared_boundary(pairs: int, level: float) -> float:
    """In standard errors: a normal mean strays past it at some time with a chance of at most `level`."""
    growth = 1 + pairs / _PRIOR_PAIRS
    return growth / (growth - 1) * math.log(growth / level**2)


def _reach(new: Floats, old: Floats) -> float:
    """A surprise is a share of the costlier side's mean. This turns it into a share of the reference's."""
    reach = max(abs(new.mean()) / percent_scale(new.mean(), old.mean()), 1.0)
    return reach * _DOUBT_OF_EQUAL_COSTS if _all_equal(new, old) else reach


def _all_equal(new: Floats, old: Floats) -> bool:
    return not (np.ptp(new) or np.ptp(old))


def _only_repeats(case: Case, new: Floats, old: Floats) -> bool:
    """Equal costs so far prove nothing, unless the case has no chance in it or no further runs."""
    is_known = bool(case.parts) or (case.may_ignore_seed and len(new) >= _FEWEST_REPEATS)
    return is_known and _all_equal(new, old)
