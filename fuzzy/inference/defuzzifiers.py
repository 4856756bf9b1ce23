"""Compiled defuzzification of any Mamdani output.

Between two knots each concluded set is a line, capped at its rule's level. Cutting that stretch wherever
lines and caps cross leaves pieces on which the aggregate is straight, and so can be integrated exactly.
"""

import math
from typing import Any

import numpy as np

from fuzzy.inference import lanes, layout
from fuzzy.inference.layout import Packed, Scratch
from fuzzy.inference.membership import degree, larger, s_norm, smaller, t_norm
from fuzzy.support.hints import keep_compact
from fuzzy.support.jit import inline, step

_TIE = 1e-12  # heights and areas this close, relatively, differ only by rounding


@step
def defuzzify(packed: Packed, scratch: Scratch, index: int, resolution: int) -> float:
    """The crisp value of an output, or NaN if its aggregate is 0 everywhere."""
    keep_compact()
    output, tally = packed.outputs[index], scratch.tally[0]
    count = activate(packed, scratch, index)
    if count == 0:
        return np.nan
    if output.nodes and not resolution:
        area, moment = _tabulated(packed, scratch, output, count)
        if area > 0.0:
            return output.low + moment / area
    tally.goal = np.inf
    tally.top = 0.0
    _sweep(packed, scratch, output, count, resolution)
    if output.defuzzifier >= layout.MOM:
        if tally.top == 0.0:
            return np.nan
        _sweep(packed, scratch, output, count, resolution)  # now that the top is known, find where it lies
        if output.defuzzifier != layout.MOM:
            return tally.first if output.defuzzifier == layout.SOM else tally.last
        return tally.plateau_moment / tally.plateau if tally.plateau > 0.0 else tally.peak_sum / tally.peaks
    if tally.area == 0.0:
        return _mean_of_spikes(packed, scratch, output, count)
    if output.defuzzifier == layout.CENTROID:
        return output.low + tally.moment / tally.area
    # Approach the half from both sides, so that a gap between two equal areas is cut in its middle.
    half, splits = 0.5 * tally.area, 0.0
    for side in range(2):
        tally.goal = half * (1.0 + (2 * side - 1) * _TIE)
        _sweep(packed, scratch, output, count, resolution)
        splits += tally.split
    return 0.5 * splits


@step
def activate(packed: Packed, scratch: Scratch, index: int) -> int:
    """List the conclusions that fired. Under max only the strongest for each set matters."""
    keep_compact()
    active, rules, count = scratch.active, len(scratch.firing), 0
    for at in range(rules):
        rule = packed.rules[index * rules + at]
        level = smaller(scratch.firing[at] * rule.counts, 1.0)
        if level > 0.0:
            place = 0 if packed.aggregation == layout.MAX else count
            while place < count and active[place].target != rule.target:
                place += 1
            if place == count:
                active[place].target = rule.target
                active[place].level = 0.0
                count += 1
            active[place].level = larger(active[place].level, level)
    return count


@step
def aggregate_at(packed: Packed, scratch: Scratch, count: int, x: float) -> float:
    keep_compact()
    height = 0.0
    for at in range(count):
        fired = scratch.active[at]
        implied = t_norm(
            packed.implication, fired.level, degree(packed.sets[fired.target], packed.numbers, x)
        )
        height = s_norm(packed.aggregation, height, implied)
    return height


@inline
def _tabulated(packed: Packed, scratch: Scratch, output: Any, count: int) -> tuple[float, float]:
    """The aggregate's area and moment by the midpoint rule, from degrees that were worked out in packing."""
    numbers, nodes = packed.numbers, np.int64(output.nodes)
    area = moment = lanes.spread(0.0)
    for node in range(output.table, output.table + nodes, layout.LANES):
        heights = lanes.spread(0.0)
        for at in range(count):
            fired = scratch.active[np.uint64(at)]
            degrees = lanes.load(numbers, node + nodes * (2 + np.int64(fired.target) - output.first_set))
            level = lanes.spread(fired.level)
            if packed.implication == layout.MIN:
                implied = lanes.smaller(degrees, level)
            else:
                implied = lanes.times(degrees, level)
            if packed.aggregation == layout.MAX:
                heights = lanes.larger(heights, implied)
            elif packed.aggregation == layout.SUM:
                heights = lanes.plus(heights, implied)
            else:
                heights = lanes.minus(lanes.plus(heights, implied), lanes.times(heights, implied))
        area = lanes.plus(area, lanes.times(heights, lanes.load(numbers, node)))
        moment = lanes.plus(moment, lanes.times(heights, lanes.load(numbers, node + nodes)))
    return lanes.total(area), lanes.total(moment)


@step
def _mean_of_spikes(packed: Packed, scratch: Scratch, output: Any, count: int) -> float:
    """Zero-width terms have no area, so where only they fired, weigh their positions by their heights."""
    total = moment = 0.0
    for knot in range(output.first_knot, output.end_knot):
        height = aggregate_at(packed, scratch, count, packed.numbers[knot])
        total += height
        moment += height * packed.numbers[knot]
    return moment / total


@step
def _sweep(packed: Packed, scratch: Scratch, output: Any, count: int, resolution: int) -> None:
    """Tally the aggregate from left to right. Moments are about the low end, which keeps their digits."""
    keep_compact()
    tally, span = scratch.tally[0], output.high - output.low
    tally.area = tally.moment = tally.plateau = tally.plateau_moment = tally.peaks = tally.peak_sum = 0.0
    tally.grain = 1e-9 * span
    for sample in range(resolution):
        width = span / resolution
        x = output.low + (sample + 0.5) * width
        height = aggregate_at(packed, scratch, count, x)
        _add_area(tally, output.low, x - 0.5 * width, width, height, height, height)
        _add_point(tally, x, height)
    if resolution:
        return
    for knot in range(output.first_knot, output.end_knot):
        left = packed.numbers[knot]
        if output.defuzzifier >= layout.MOM:
            _add_point(tally, left, aggregate_at(packed, scratch, count, left))
        if knot + 1 < output.end_knot:
            _add_stretch(packed, scratch, output, count, left, packed.numbers[knot + 1])


@inline
def _add_stretch(
    packed: Packed, scratch: Scratch, output: Any, count: int, left: float, right: float
) -> None:
    lines = _draw_lines(packed, scratch, count, left, right)
    if lines == 0:
        return
    tally, active, kind = scratch.tally[0], scratch.active, packed.aggregation
    start, before = 0.0, _height(active, lines, kind, 0.0)
    while start < 1.0:
        end = _next_corner(active, lines, kind, start)
        if kind == layout.BOUNDED_SUM:
            end = _where_the_sum_is_one(active, lines, start, end)
        middle, after = _height(active, lines, kind, 0.5 * (start + end)), _height(active, lines, kind, end)
        x, width = left + start * (right - left), (end - start) * (right - left)
        _add_area(tally, output.low, x, width, before, middle, after)
        if output.defuzzifier >= layout.MOM:
            _add_point(tally, x, before)
            _add_point(tally, x + width, after)
            if smaller(before, after) >= tally.top * (1.0 - _TIE) and width > tally.grain:
                tally.plateau += width
                tally.plateau_moment += width * (x + 0.5 * width)
        start, before = end, after


@inline
def _draw_lines(packed: Packed, scratch: Scratch, count: int, left: float, right: float) -> int:
    """Each implied set that is not 0 here, as a line over [0, 1]. Look just inside, past vertical edges."""
    inner_left, inner_right = np.nextafter(left, right), np.nextafter(right, left)
    if inner_left >= inner_right:
        return 0
    lines = 0
    for at in range(count):
        fuzzy_set, level = packed.sets[scratch.active[at].target], scratch.active[at].level
        start = degree(fuzzy_set, packed.numbers, inner_left)
        end = degree(fuzzy_set, packed.numbers, inner_right)
        if start > 0.0 or end > 0.0:
            if packed.implication == layout.BOUNDED_DIFFERENCE:  # the line stays straight below its floor
                start, end = start + level - 1.0, end + level - 1.0
            elif packed.implication != layout.MIN:
                start, end = t_norm(packed.implication, level, start), t_norm(packed.implication, level, end)
            line = scratch.active[lines]
            line.start, line.slope, line.cap = start, end - start, level
            lines += 1
    return lines


@inline
def _height(active: Any, lines: int, aggregation: int, share: float) -> float:
    height = 0.0
    for at in range(lines):
        line = active[at]
        height = s_norm(aggregation, height, _on_line(line, share))
    return height


@inline
def _on_line(line: Any, share: float) -> float:
    return larger(smaller(line.start + line.slope * share, line.cap), 0.0)


@inline
def _where_the_sum_is_one(active: Any, lines: int, start: float, end: float) -> float:
    """Where a bounded sum meets its bound between two corners; `end` if it does not."""
    before = after = 0.0
    for at in range(lines):
        before += _on_line(active[at], start)
        after += _on_line(active[at], end)
    meeting = start + (end - start) * (1.0 - before) / (after - before)
    return meeting if start + _TIE < meeting < end else end


@inline
def _next_corner(active: Any, lines: int, aggregation: int, after: float) -> float:
    """The first place past `after` where a line meets 0 or its cap, or under max any other line or cap."""
    corner = 1.0
    for at in range(lines):
        line = active[at]
        meets_floor = -line.start / line.slope
        if after < meets_floor < corner:
            corner = meets_floor
        first, end = (0, lines) if aggregation == layout.MAX else (at, at + 1)
        for other in range(first, end):
            meets_cap = (active[other].cap - line.start) / line.slope
            meets_line = (active[other].start - line.start) / (line.slope - active[other].slope)
            if after < meets_cap < corner:
                corner = meets_cap
            if after < meets_line < corner:
                corner = meets_line
    return corner


@inline
def _add_area(
    tally: Any, low: float, x: float, width: float, before: float, middle: float, after: float
) -> None:
    """Simpson's rule, which is exact for a straight piece and for the probabilistic or of two."""
    area = width * (before + 4.0 * middle + after) / 6.0
    missing = tally.goal - tally.area
    if 0.0 < missing <= area:
        wanted = missing / area * 0.5 * (before + after)
        root = math.sqrt(larger(before * before + 2.0 * (after - before) * wanted, 0.0))
        tally.split = x + width * smaller(2.0 * wanted / (before + root), 1.0)
    tally.area += area
    tally.moment += area * (x - low) + width * width * (2.0 * middle + after) / 6.0


@inline
def _add_point(tally: Any, x: float, height: float) -> None:
    tally.top = larger(height, tally.top)
    if height >= tally.top * (1.0 - _TIE):
        if tally.peaks == 0.0:
            tally.first = x
        if tally.peaks == 0.0 or x > tally.last + tally.grain:
            tally.peaks += 1.0
            tally.peak_sum += x
        tally.last = x
