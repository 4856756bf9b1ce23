"""Compiled type reduction, for a controller with interval type-2 terms.

Each rule concludes a number, and fires anywhere between a lower and an upper level. The weighted mean of the
conclusions can then lie anywhere in an interval, whose ends Karnik and Mendel's iteration finds.
"""

from typing import Any

import numpy as np

from fuzzy.inference.layout import Packed, Scratch
from fuzzy.inference.membership import larger, smaller
from fuzzy.support.hints import keep_compact
from fuzzy.support.jit import inline, step

_ROUNDING = 1e-12


@step
def reduce_type(packed: Packed, scratch: Scratch, index: int) -> float:
    """The middle of an output's interval, or NaN if no rule fires. The ends are left in the tally."""
    keep_compact()
    firing, rules, count = scratch.firing, len(scratch.firing) // 2, 0
    for at in range(rules):
        rule = packed.rules[np.uint64(index * len(firing) + at)]
        upper, lower = firing[np.uint64(at)], firing[np.uint64(rules + at)]
        if larger(upper, lower) * rule.counts > 0.0:
            fired = scratch.active[np.uint64(count)]
            fired.level, fired.lower_level = larger(upper, lower), smaller(upper, lower)
            fired.value = rule.constant + sloping_part(packed, scratch, rule)
            count += 1
    if count == 0:
        return np.nan
    tally = scratch.tally[0]
    tally.first = _least_mean(scratch.active, count, 1.0)
    tally.last = -_least_mean(scratch.active, count, -1.0)
    return 0.5 * (tally.first + tally.last)


@inline
def sloping_part(packed: Packed, scratch: Scratch, rule: Any) -> float:
    """What a linear conclusion adds to its constant."""
    value = 0.0
    for source in range(len(scratch.inputs) if rule.target else 0):
        value += packed.numbers[np.uint64(rule.target + source)] * scratch.inputs[source]
    return value


@step
def _least_mean(active: Any, count: int, sign: float) -> float:
    """The mean is least when the values below it weigh all they can, and the others as little.

    Each round moves the switch between the two down to the last mean. It passes at least one value, since
    a rule that dwarfs the rest can hold the mean at its own value by rounding alone.
    """
    keep_compact()
    least = switch = np.inf
    while True:
        total, moment, highest = 0.0, 0.0, -np.inf
        for at in range(count):
            fired = active[np.uint64(at)]
            value = sign * fired.value
            weight = fired.level if value < switch else fired.lower_level
            highest = larger(value if value < switch else -np.inf, highest)
            total += weight
            moment += weight * value
        mean = moment / total
        least = smaller(mean, least)
        if not mean <= highest + _ROUNDING * abs(highest):
            return least
        switch = smaller(mean, highest)
