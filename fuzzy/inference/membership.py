"""Compiled membership functions and norms."""

import math
from typing import Any

import numpy as np

from fuzzy.inference import layout
from fuzzy.inference.generated import by_formula, by_hedge
from fuzzy.support.hints import keep_compact
from fuzzy.support.jit import inline, step


@inline
def degree(fuzzy_set: Any, numbers: Any, x: float) -> float:
    """The membership of `x`. The two common shapes are computed in place, the rest behind a call."""
    if fuzzy_set.shape == layout.TRAPEZOID:
        # Outside a vertical edge the division gives -inf, which the floor at 0 absorbs.
        rise = (x - fuzzy_set.a) / (fuzzy_set.b - fuzzy_set.a)
        fall = (fuzzy_set.d - x) / (fuzzy_set.d - fuzzy_set.c)
        value = larger(smaller(smaller(fall, smaller(rise, 1.0)), 1.0), 0.0)
    elif fuzzy_set.shape == layout.GAUSSIAN:
        distance = (x - fuzzy_set.b) / fuzzy_set.a
        value = math.exp(-0.5 * distance * distance)
    else:
        value = _rarer_shape(fuzzy_set, numbers, x)
    if fuzzy_set.hedged:
        value = hedged(fuzzy_set, value)
    return value


@inline
def smaller(first: float, second: float) -> float:
    """One machine instruction, unlike `min`. It gives `second` if `first` is NaN, as 0/0 on an edge is."""
    return first if first < second else second


@inline
def larger(first: float, second: float) -> float:
    return first if first > second else second


@step
def hedged(fuzzy_set: Any, value: float) -> float:
    keep_compact()
    value = smaller(value * fuzzy_set.height, 1.0)
    if fuzzy_set.power != 1.0:
        value = value**fuzzy_set.power
    return under_hedges(fuzzy_set.hedges, value)


@step
def under_hedges(hedges: int, value: float) -> float:
    keep_compact()
    left = np.int64(hedges)
    while left:
        value = by_hedge(left % (1 << layout.HEDGE_BITS), value)
        left >>= layout.HEDGE_BITS
    return value


@step
def _rarer_shape(fuzzy_set: Any, numbers: Any, x: float) -> float:
    keep_compact()
    if fuzzy_set.shape == layout.PIECEWISE:
        return _through_points(numbers, int(fuzzy_set.a), int(fuzzy_set.b), x)
    return by_formula(fuzzy_set, x)


@step
def _through_points(numbers: Any, first: int, end: int, x: float) -> float:
    """Places and degrees alternate from `first` to `end`. A vertical edge has its highest degree."""
    keep_compact()
    at, beyond = first, end
    while at < beyond:  # bisect for the first point that is not left of x
        middle = at + ((beyond - at) >> 2 << 1)
        if numbers[middle] < x:
            at = middle + 2
        else:
            beyond = middle
    if at == end:
        return numbers[end - 1]
    value = numbers[at + 1]
    if at > first and numbers[at] > x:
        share = (x - numbers[at - 2]) / (numbers[at] - numbers[at - 2])
        return numbers[at - 1] + share * (value - numbers[at - 1])
    while at < end and numbers[at] == x:
        value = larger(value, numbers[at + 1])
        at += 2
    return value


@inline
def t_norm(kind: int, first: float, second: float) -> float:
    if kind == layout.MIN:
        return smaller(first, second)
    if kind == layout.PRODUCT:
        return first * second
    if kind == layout.BOUNDED_DIFFERENCE:
        return larger(first + second - 1.0, 0.0)
    return first * second / (2.0 - first - second + first * second)


@inline
def s_norm(kind: int, first: float, second: float) -> float:
    if kind == layout.MAX:
        return larger(first, second)
    if kind == layout.PROBOR:
        return first + second - first * second
    if kind == layout.SUM:
        return first + second
    if kind == layout.BOUNDED_SUM:
        return smaller(first + second, 1.0)
    return (first + second) / (1.0 + first * second)
