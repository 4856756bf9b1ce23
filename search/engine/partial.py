"""A clash-free timetable with exams still to place, for construction and repair.

For each waiting exam it counts what blocks each period, and so knows the exam's free periods: the papers'
saturation degree. It keeps only what placing needs, and is several times cheaper to update than a `State`.
"""

from typing import NamedTuple

import numpy as np

from fuzzy.support.jit import inline, step
from search.engine.model import UNPLACED, Model
from search.engine.vectors import LANES, add_scaled, aligned_zeros, as_index, as_int, lowest_bit


class Partial(NamedTuple):
    period: np.ndarray
    blockers: np.ndarray  # [period, exam]: neighbours there, plus one if it is barred, plus one if too full
    free: np.ndarray  # periods without a blocker, per exam
    placed_neighbours: np.ndarray
    load: np.ndarray
    members: np.ndarray  # a bitset of exams per period
    by_size: np.ndarray  # exams, largest first
    too_large: np.ndarray  # per period, how many of `by_size` no longer fit
    waiting: np.ndarray  # the unplaced exams, in no order
    position: np.ndarray  # of an unplaced exam in `waiting`
    waiting_count: np.ndarray  # one element
    shared: np.ndarray  # scratch for `price_periods`
    prices: np.ndarray  # its answer
    evicted: np.ndarray  # the answer of `list_evictions`


def new_partial(model: Model) -> Partial:
    exams, periods, width = model.exams, model.periods, model.weights.shape[1]
    if model.constrained:
        blockers = np.ascontiguousarray(~model.allowed[:, :periods].T, np.int16)
        free, by_size = (blockers == 0).sum(axis=0), np.argsort(-model.size, kind="stable")
    else:
        blockers, free, by_size = np.zeros((periods, exams), np.int16), np.full(exams, periods), np.arange(0)
    return Partial(
        period=np.full(exams, UNPLACED, np.int32),
        blockers=blockers,
        free=free.astype(np.uint16),
        placed_neighbours=np.zeros(exams, np.int16),
        load=np.zeros(periods, np.int64),
        members=np.zeros((periods, model.adjacent.shape[1]), np.uint64),
        by_size=by_size,
        too_large=np.zeros(periods, np.int64),
        waiting=np.arange(exams, dtype=np.uint16),
        position=np.arange(exams, dtype=np.uint16),
        waiting_count=np.full(1, exams, np.int64),
        shared=np.zeros(periods + 1, model.weights.dtype),
        prices=aligned_zeros((width,), model.weights.dtype),
        evicted=np.zeros(exams, np.uint16),
    )


@step
def clear_partial(model: Model, partial: Partial) -> None:
    """Make every exam wait again, as in a new one."""
    partial.waiting_count[0] = model.exams
    for exam in range(model.exams):
        partial.period[exam], partial.free[exam], partial.placed_neighbours[exam] = UNPLACED, 0, 0
        partial.waiting[exam] = partial.position[exam] = exam
    for period in range(model.periods):
        partial.load[period] = partial.too_large[period] = 0
        for word in range(partial.members.shape[1]):
            partial.members[period, word] = 0
        for exam in range(model.exams):
            partial.blockers[period, exam] = not model.allowed[exam, period]
            partial.free[exam] += model.allowed[exam, period]


@inline
def block(partial: Partial, period: int, exam: int, change: int) -> None:
    before = partial.blockers[period, exam]
    partial.blockers[period, exam] = before + change
    partial.free[exam] += as_int(before + change == 0) - as_int(before == 0)


@inline
def toggle(model: Model, partial: Partial, exam: int, period: int) -> None:
    """Place a waiting exam in `period`, or take a placed one out of it."""
    change = 1 if partial.period[exam] == UNPLACED else -1
    if change > 0:
        partial.period[exam] = period
        last = partial.waiting[partial.waiting_count[0] - 1]
        partial.waiting[partial.position[exam]] = last
        partial.position[last] = partial.position[exam]
    else:
        partial.period[exam] = UNPLACED
        partial.waiting[partial.waiting_count[0]] = exam
        partial.position[exam] = partial.waiting_count[0]
    partial.waiting_count[0] -= change
    partial.members[period, exam >> 6] ^= np.uint64(1) << np.uint64(exam & 63)
    partial.load[period] += change * model.size[exam]
    row = as_index(period)
    for edge in range(model.offsets[exam], model.ends[exam]):
        other = model.neighbours[edge]
        block(partial, row, other, change)
        partial.placed_neighbours[other] += change
    if model.constrained:
        room, count = model.seats[period] - partial.load[period], partial.too_large[period]
        while count < model.exams and model.size[partial.by_size[count]] > room:
            block(partial, row, partial.by_size[count], 1)
            count += 1
        while count > 0 and model.size[partial.by_size[count - 1]] <= room:
            count -= 1
            block(partial, row, partial.by_size[count], -1)
        partial.too_large[period] = count


@inline
def price_periods(model: Model, partial: Partial, exam: int) -> None:
    """Fill `partial.prices` with what the exam would cost in each period."""
    width = len(partial.prices)
    for period in range(width):
        partial.prices[period] = model.preference[exam, period]
    # Slot 0 collects the unplaced neighbours, which spares the loop a branch.
    for edge in range(model.offsets[exam], model.ends[exam]):
        partial.shared[as_index(partial.period[model.neighbours[edge]] + 1)] += model.students[edge]
    partial.shared[0] = 0
    for period in range(model.periods):
        students, partial.shared[period + 1] = partial.shared[period + 1], 0
        for lane in range(0, width, LANES):
            add_scaled(partial.prices, lane, model.weights, period * width + lane, students)


@inline
def list_evictions(model: Model, partial: Partial, exam: int, period: int, turn: int) -> int:
    """List in `partial.evicted` who must leave for the exam to enter; -1 if a fixed exam would have to.

    Where seats run short, exams leave in the order of their numbers, starting from `turn`.
    """
    count, excess = 0, partial.load[period] + model.size[exam] - model.seats[period]
    for word in range(partial.members.shape[1]):
        found = model.adjacent[exam, word] & partial.members[period, word]
        while found:
            partial.evicted[count] = word * 64 + lowest_bit(found)
            excess -= model.size[partial.evicted[count]]
            count += 1
            found &= found - np.uint64(1)
    for offset in range(model.exams):
        if excess <= 0:
            break
        other = (turn + offset) % model.exams
        clashing = model.adjacent[exam, other >> 6] >> np.uint64(other & 63) & np.uint64(1)
        if partial.period[other] == period and not clashing and model.movable[other]:
            partial.evicted[count] = other
            excess -= model.size[other]
            count += 1
    return count if excess <= 0 else -1
