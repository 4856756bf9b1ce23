"""A timetable with the tables that price its moves.

For every exam and period, one table holds the students that the exam shares with the exams there, and another
what it would cost there. A move is free of clashes if its entry in the first is 0, and its price is the
difference of two entries in the second. Only making a move visits the exam's neighbours, to update them.
"""

from typing import NamedTuple

import numpy as np

from fuzzy.support.hints import keep_out_of_line
from fuzzy.support.jit import inline, kernel, step
from search.engine.model import UNPLACED, Model
from search.engine.rng import break_tie
from search.engine.vectors import (
    LANES,
    add_scaled,
    add_to_rows,
    aligned_zeros,
    as_index,
    as_int,
    equal_lanes,
    fill_lanes,
)


class State(NamedTuple):
    period: np.ndarray
    shared: np.ndarray  # [exam, period]: students that the exam shares with the exams there
    penalty: np.ndarray  # [exam, period]: what the exam would cost there, its preference included
    load: np.ndarray
    members: np.ndarray  # a bitset of exams per period
    total: np.ndarray  # one element: the penalty of the placed exams
    change: np.ndarray  # scratch: the difference between two rows of the weights


class Best(NamedTuple):
    """The best feasible timetable so far."""

    period: np.ndarray
    penalty: np.ndarray  # one element; NO_PENALTY until there is a timetable


NO_PENALTY = 2**62


def new_state(model: Model, timetable: np.ndarray) -> State:
    table, cost_type = model.preference.shape, model.weights.dtype
    state = State(
        period=np.zeros(model.exams, np.int32),
        shared=aligned_zeros(table, cost_type),
        penalty=aligned_zeros(table, cost_type),
        load=np.zeros(model.periods, np.int64),
        members=np.zeros((model.periods, model.adjacent.shape[1]), np.uint64),
        total=np.zeros(1, np.int64),
        change=aligned_zeros(table[1:], cost_type),
    )
    rebuild(model, state, timetable.astype(np.int32))
    return state


def new_best(exams: int) -> Best:
    return Best(np.full(exams, UNPLACED, np.int32), np.full(1, NO_PENALTY, np.int64))


@inline
def move(model: Model, state: State, exam: int, target: int) -> None:
    """Put an exam in `target`, clash or not. Either end of the move may be UNPLACED."""
    origin, width = state.period[exam], len(state.change)
    for lane in range(0, width, LANES):
        fill_lanes(state.change, lane, 0)
    for period, sign in ((as_int(origin), -1), (as_int(target), 1)):
        if period >= 0:
            state.total[0] += sign * state.penalty[exam, period]
            state.load[period] += sign * model.size[exam]
            state.members[period, exam >> 6] ^= np.uint64(1) << np.uint64(exam & 63)
            for lane in range(0, width, LANES):
                add_scaled(state.change, lane, model.weights, period * width + lane, sign)
    state.period[exam] = target
    start, end, changed = model.offsets[exam], model.ends[exam], np.uint64(0)
    for vector in range(width // LANES):
        changed |= np.uint64(equal_lanes(state.change, vector * LANES, 0) != 255) << np.uint64(vector)
    while changed:
        changed = add_to_rows(
            state.penalty, model.neighbours, model.students, start, end, state.change, changed
        )
    if origin >= 0 and target >= 0:
        for edge in range(start, end):
            other, charge = model.neighbours[edge], model.charges[edge]
            state.shared[other, as_index(origin)] -= charge
            state.shared[other, as_index(target)] += charge
    else:
        for edge in range(start, end):
            state.shared[model.neighbours[edge], max(origin, target)] += model.charges[edge] * (
                1 if origin < 0 else -1
            )


@step
def relocate(model: Model, state: State, exam: int, target: int) -> None:
    """`move` as a real call, for the many places where compile time matters more than nanoseconds."""
    keep_out_of_line()
    move(model, state, exam, target)


@kernel
def rebuild(model: Model, state: State, timetable: np.ndarray) -> None:
    """Work out every table afresh, for a timetable with all exams placed."""
    width, doubled = len(state.change), 0
    for period in range(model.periods):
        state.load[period] = 0
        for word in range(state.members.shape[1]):
            state.members[period, word] = 0
    for exam in range(model.exams):
        here = state.period[exam] = timetable[exam]
        state.load[here] += model.size[exam]
        state.members[here, exam >> 6] |= np.uint64(1) << np.uint64(exam & 63)
        for period in range(width):
            state.change[period] = state.shared[exam, period] = 0
            state.penalty[exam, period] = model.preference[exam, period]
        for edge in range(model.offsets[exam], model.ends[exam]):
            there = as_index(timetable[model.neighbours[edge]])
            state.change[there] += model.students[edge]
            state.shared[exam, there] += model.charges[edge]
        for period in range(model.periods):
            students = state.change[period]
            for lane in range(0, width, LANES):
                add_scaled(state.penalty, exam * width + lane, model.weights, period * width + lane, students)
        doubled += state.penalty[exam, here] + model.preference[exam, here]
    state.total[0] = doubled // 2


@inline
def adopt(model: Model, state: State, timetable: np.ndarray) -> None:
    """Bring the state to `timetable`, moving only the exams that differ."""
    for exam in range(model.exams):
        if state.period[exam] != timetable[exam]:
            relocate(model, state, exam, as_int(timetable[exam]))


@inline
def fits(model: Model, state: State, exam: int, target: int) -> bool:
    """Whether the exam can enter another period by itself and break no hard constraint."""
    return bool(
        (state.shared[exam, target] == 0)
        & model.allowed[exam, target]
        & (state.load[target] + model.size[exam] <= model.seats[target])
    )


@inline
def can_trade(model: Model, state: State, first: int, second: int) -> bool:
    """Whether two placed exams can swap their different periods and break no hard constraint."""
    here, there = state.period[first], state.period[second]
    if here == there or not (model.allowed[first, there] and model.allowed[second, here]):
        return False
    between, growth = students_between(model, first, second), model.size[first] - model.size[second]
    return bool(
        state.shared[first, there] == between == state.shared[second, here]
        and state.load[there] + growth <= model.seats[there]
        and state.load[here] - growth <= model.seats[here]
    )


@inline
def students_between(model: Model, first: int, second: int) -> int:
    if model.adjacent[first, second >> 6] >> np.uint64(second & 63) & np.uint64(1):
        for edge in range(model.offsets[first], model.ends[first]):
            if model.neighbours[edge] == second:
                return int(model.students[edge])
    return 0


@step
def free_period(model: Model, state: State, rng: np.ndarray, exam: int, cheapest: bool) -> int:
    """Another period that the exam fits: a random one, or a random one of the cheapest. UNPLACED if none."""
    chosen, lowest, ties = UNPLACED, NO_PENALTY, 0
    for period in range(model.periods):
        price = state.penalty[exam, period] if cheapest else 0
        if fits(model, state, exam, period) and period != state.period[exam] and price <= lowest:
            ties, wins = break_tie(rng, ties, price < lowest)
            lowest = price
            if wins:
                chosen = period
    return chosen


@inline
def keep_if_best(state: State, best: Best) -> bool:
    """The caller vouches that the state is feasible."""
    if state.total[0] >= best.penalty[0]:
        return False
    best.penalty[0] = state.total[0]
    for exam in range(len(best.period)):
        best.period[exam] = state.period[exam]
    return True
