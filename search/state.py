"""A timetable with the incremental tables that price its moves."""

from typing import NamedTuple

import numpy as np

from fuzzy.jit import inline, kernel, step
from search.model import UNPLACED, Model
from search.vectors import LANES, add_scaled, aligned_zeros, fill_lanes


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
        period=np.full(model.exams, UNPLACED, np.int32),
        shared=aligned_zeros(table, cost_type),
        penalty=aligned_zeros(table, cost_type),
        load=np.zeros(model.periods, np.int64),
        members=np.zeros((model.periods, model.adjacent.shape[1]), np.uint64),
        total=np.zeros(1, np.int64),
        change=aligned_zeros(table[1:], cost_type),
    )
    state.penalty[:] = model.preference
    adopt(model, state, timetable.astype(np.int32))
    return state


def new_best(exams: int) -> Best:
    return Best(np.full(exams, UNPLACED, np.int32), np.full(1, NO_PENALTY, np.int64))


@inline
def move(model: Model, state: State, exam: int, target: int) -> None:
    """Put an exam in `target`, clash or not. Either end of the move may be UNPLACED."""
    origin, width = state.period[exam], len(state.change)
    for lane in range(0, width, LANES):
        fill_lanes(state.change, lane, 0)
    for period, sign in ((np.int64(origin), -1), (np.int64(target), 1)):
        if period >= 0:
            state.total[0] += sign * state.penalty[exam, period]
            state.load[period] += sign * model.size[exam]
            state.members[period, exam >> 6] ^= np.uint64(1) << np.uint64(exam & 63)
            for lane in range(0, width, LANES):
                add_scaled(state.change, lane, model.weights, period * width + lane, sign)
    state.period[exam] = target
    # An unplaced end adds nothing to column 0, which keeps branches out of the loop.
    left, entered = np.uint32(max(origin, 0)), np.uint32(max(target, 0))
    leaves, enters = origin >= 0, target >= 0
    for edge in range(model.offsets[exam], model.offsets[exam + 1]):
        other, students = model.neighbours[edge], model.students[edge]
        state.shared[other, left] -= students * leaves
        state.shared[other, entered] += students * enters
        for lane in range(0, width, LANES):
            add_scaled(state.penalty, np.int64(other) * width + lane, state.change, lane, students)


@step
def relocate(model: Model, state: State, exam: int, target: int) -> None:
    """`move` as a real call, for the many places where compile time matters more than nanoseconds."""
    move(model, state, exam, target)


@kernel
def adopt(model: Model, state: State, timetable: np.ndarray) -> None:
    """Bring the state to `timetable`, moving only the exams that differ."""
    for exam in range(model.exams):
        if state.period[exam] != timetable[exam]:
            move(model, state, exam, np.int64(timetable[exam]))


@inline
def fits(model: Model, state: State, exam: int, target: int) -> bool:
    """Whether the exam can enter another period by itself and break no hard constraint."""
    return bool(
        (state.shared[exam, target] == 0)
        & model.allowed[exam, target]
        & (state.load[target] + model.size[exam] <= model.seats[target])
    )


@inline
def keep_if_best(state: State, best: Best) -> bool:
    """The caller vouches that the state is feasible."""
    if state.total[0] >= best.penalty[0]:
        return False
    best.penalty[0] = state.total[0]
    for exam in range(len(best.period)):
        best.period[exam] = state.period[exam]
    return True
