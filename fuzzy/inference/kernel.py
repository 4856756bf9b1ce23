"""The one inference kernel, for single calls from a search and for batches.

It takes the textbook's steps. Each input is held to its range and gets a degree in every term. Each rule
joins its conditions' degrees into a firing level. A Sugeno output is then the weighted mean or sum of the
rules' conclusions, and a Mamdani output is defuzzified from their aggregate. The papers' controllers, which
are tables of min rules over triangles, take a shorter way through the last two steps.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fuzzy.inference import layout
from fuzzy.inference.defuzzifiers import defuzzify
from fuzzy.inference.layout import Packed, Scratch
from fuzzy.inference.membership import degree, hedged, larger, s_norm, smaller, t_norm, under_hedges
from fuzzy.inference.type_reduction import reduce_type, sloping_part
from fuzzy.support.hints import keep_compact, paste_into_callers
from fuzzy.support.jit import inline, kernel, step

__all__ = ["Packed", "Scratch", "infer_one", "new_scratch", "pack"]


def pack(controller: Any) -> Packed:
    """A `Controller` as flat arrays, built once and kept with it."""
    return controller._packed


def new_scratch(packed: Packed) -> Scratch:
    rules = len(packed.rules) // len(packed.outputs)
    degrees = np.zeros(len(packed.sets) + 2)
    degrees[-2] = 1.0
    active, tally = np.zeros(rules, layout.ACTIVATION), np.zeros(1, layout.TALLY)
    return Scratch(np.zeros(packed.input_count), degrees, np.zeros(rules), active, tally)


@kernel
def infer_one(packed: Packed, scratch: Scratch, inputs: NDArray[np.float64]) -> float:
    """The first output: NaN if an input is NaN, or if no rule fires and the output has no default."""
    paste_into_callers()
    if not fire_rules(packed, scratch, inputs):
        return np.nan
    zero: Any = np.int64(0)  # numba would compile a second copy of the defuzzifier for a literal
    return crisp_output(packed, scratch, zero, zero)


@inline
def fire_rules(packed: Packed, scratch: Scratch, inputs: NDArray[np.float64]) -> bool:
    """Fill `scratch.firing`, unless an input is NaN."""
    for at in range(len(scratch.inputs)):
        x = inputs[at]
        if x != x:
            return False
        scratch.inputs[at] = smaller(larger(x, packed.numbers[2 * at]), packed.numbers[2 * at + 1])
    degrees = scratch.degrees
    for at in range(packed.input_sets):
        fuzzy_set = packed.sets[at]
        degrees[at] = degree(fuzzy_set, packed.numbers, scratch.inputs[fuzzy_set.variable])
    if not packed.is_small_table:
        _fire_any_rules(packed, scratch)
        return True
    conditions = packed.conditions
    for at in range(len(scratch.firing)):
        place = np.uint32(layout.TABLE_WIDTH * at)
        first, second, third = conditions[place], conditions[place + 1], conditions[place + 2]
        level = smaller(smaller(degrees[first], degrees[second]), degrees[third]) * packed.rules[at].weight
        scratch.firing[at] = level if level > packed.threshold else 0.0
    return True


@step
def _fire_any_rules(packed: Packed, scratch: Scratch) -> None:
    keep_compact()
    for _ in range(packed.stages):  # each round settles the rules of one more link of a chain
        _derive_sets(packed, scratch)
        _join_conditions(packed, scratch)


@inline
def _derive_sets(packed: Packed, scratch: Scratch) -> None:
    for at in range(packed.input_sets, packed.input_sets + packed.derived_sets):
        derived, level = packed.sets[np.uint64(at)], 0.0
        first, second = np.uint32(derived.a), np.uint32(derived.b)
        if derived.shape == layout.CONCLUDED:
            for place in range(first, second):
                level = s_norm(packed.aggregation, level, scratch.firing[np.uint32(packed.numbers[place])])
        elif derived.shape == layout.OR:
            level = s_norm(packed.disjunction, scratch.degrees[first], scratch.degrees[second])
        else:
            level = t_norm(packed.conjunction, scratch.degrees[first], scratch.degrees[second])
        scratch.degrees[np.uint64(at)] = hedged(derived, level) if derived.hedged else level


@inline
def _join_conditions(packed: Packed, scratch: Scratch) -> None:
    for at in range(len(scratch.firing)):
        rule, first = packed.rules[at], at * packed.width
        level = scratch.degrees[packed.conditions[np.uint64(first)]]
        for place in range(first + 1, first + packed.width):
            condition = packed.conditions[np.uint64(place)]
            if condition >= len(packed.sets):  # the rest is padding
                break
            other = scratch.degrees[condition]
            if rule.is_or:
                level = s_norm(packed.disjunction, level, other)
            else:
                level = t_norm(packed.conjunction, level, other)
        level *= rule.weight
        if not level > packed.threshold:
            level = 0.0
        elif rule.hedges:
            level = under_hedges(rule.hedges, smaller(level, 1.0))
        scratch.firing[at] = level


@inline
def crisp_output(packed: Packed, scratch: Scratch, index: int, resolution: int) -> float:
    output = packed.outputs[index]
    if output.defuzzifier >= layout.WEIGHTED_AVERAGE:
        value = _weighted(packed, scratch, index)
    elif output.defuzzifier == layout.TYPE_REDUCTION:
        value = reduce_type(packed, scratch, index)
    else:
        value = (
            _partition_centroid(packed, scratch, index) if output.is_partition and not resolution else np.nan
        )
        if value != value:
            value = defuzzify(packed, scratch, index, resolution)
    if value != value:
        return output.default
    return min(max(value, output.low), output.high) if output.saturates else value


@inline
def _weighted(packed: Packed, scratch: Scratch, index: int) -> float:
    rules, total, moment = len(scratch.firing), 0.0, 0.0
    for at in range(rules):
        rule = packed.rules[np.uint64(index * rules + at)]
        level = scratch.firing[at] * rule.counts
        total += level
        moment += level * rule.constant
    if packed.outputs[index].is_linear:
        moment += _linear_parts(packed, scratch, index)
    if packed.outputs[index].defuzzifier == layout.WEIGHTED_SUM and total > 0.0:
        return moment
    return moment / total


@step
def _linear_parts(packed: Packed, scratch: Scratch, index: int) -> float:
    keep_compact()
    rules, moment = len(scratch.firing), 0.0
    for at in range(rules):
        rule = packed.rules[np.uint64(index * rules + at)]
        if rule.target:
            moment += scratch.firing[at] * rule.counts * sloping_part(packed, scratch, rule)
    return moment


@inline
def _partition_centroid(packed: Packed, scratch: Scratch, index: int) -> float:
    """The min-max centroid of a cp partition in closed form; NaN if there is no area.

    Between two peaks only one falling and one rising edge exist: add both, and take off their overlap.
    """
    output, levels, rules = packed.outputs[index], scratch.degrees, len(scratch.firing)
    for at in range(output.first_set, output.end_set):
        levels[at] = 0.0
    for at in range(rules):
        rule = packed.rules[np.uint64(index * rules + at)]
        levels[rule.target] = larger(levels[rule.target], scratch.firing[at] * rule.counts)
    area = moment = 0.0
    for at in range(output.first_set, output.end_set):
        triangle, level = packed.sets[at], smaller(levels[at], 1.0)
        edge_area = level * (1.0 - 0.5 * level)
        edge_moment = level * (3.0 + level * (level - 3.0)) * (1.0 / 6.0)  # about the peak
        shared = smaller(smaller(level, levels[np.uint64(at + 1)]), 0.5)
        overlap = shared * (1.0 - shared)
        rise, fall = triangle.b - triangle.a, triangle.d - triangle.b
        own = (rise + fall) * edge_area - fall * overlap
        area += own
        moment += own * triangle.b + (fall * fall - rise * rise) * edge_moment - 0.5 * fall * fall * overlap
    return moment / area if area > 0.0 else np.nan
