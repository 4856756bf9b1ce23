"""The one inference kernel, for single calls from a search and for batches."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from fuzzy import layout
from fuzzy.defuzzifiers import defuzzify
from fuzzy.jit import inline, kernel
from fuzzy.layout import Packed, Scratch
from fuzzy.membership import degree, larger, s_norm, smaller, t_norm

if TYPE_CHECKING:
    from fuzzy.controller import Controller

__all__ = ["Packed", "Scratch", "infer_one", "new_scratch", "pack"]


def pack(controller: "Controller") -> Packed:
    """The controller as flat arrays, built once and kept with it."""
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
    if not fire_rules(packed, scratch, inputs):
        return np.nan
    return crisp_output(packed, scratch, np.int64(0), np.int64(0))  # literals would compile a second copy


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
        degrees[at] = degree(fuzzy_set, scratch.inputs[fuzzy_set.variable])
    conditions, place, one = packed.conditions, np.uint64(0), np.uint64(1)
    for at in range(len(scratch.firing)):
        rule, end = packed.rules[at], place + np.uint64(packed.width)
        level = degrees[conditions[place]]
        place += one
        while place < end:
            if rule.is_or:
                level = s_norm(packed.disjunction, level, degrees[conditions[place]])
            else:
                level = t_norm(packed.conjunction, level, degrees[conditions[place]])
            place += one
        level *= rule.weight
        scratch.firing[at] = level if level > packed.threshold else 0.0
    return True


@inline
def crisp_output(packed: Packed, scratch: Scratch, index: int, resolution: int) -> float:
    output = packed.outputs[index]
    if packed.defuzzifier >= layout.WEIGHTED_AVERAGE:
        value = _weighted(packed, scratch, index)
    else:
        value = (
            _partition_centroid(packed, scratch, index) if output.is_partition and not resolution else np.nan
        )
        if value != value:
            value = defuzzify(packed, scratch, index, resolution)
    return value if value == value else output.default


@inline
def _weighted(packed: Packed, scratch: Scratch, index: int) -> float:
    rules, total, moment = len(scratch.firing), 0.0, 0.0
    for at in range(rules):
        rule = packed.rules[np.uint64(index * rules + at)]
        level, value = scratch.firing[at] * rule.counts, rule.constant
        if rule.target and level > 0.0:
            value += _linear_part(packed, scratch, rule)
        total += level
        moment += level * value
    if packed.defuzzifier == layout.WEIGHTED_SUM and total > 0.0:
        return moment
    return moment / total


@inline
def _linear_part(packed: Packed, scratch: Scratch, rule: Any) -> float:
    value = 0.0
    for at in range(len(scratch.inputs)):
        value += packed.numbers[rule.target + at] * scratch.inputs[at]
    return value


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
