"""Kendall and Hussin's thirteen low-level heuristics. Each proposes a move without making it.

No move creates a clash. A first-order conflict is a student with exams in adjacent periods, and a
second-order conflict one with exams two periods apart.
"""

from typing import NamedTuple

import numpy as np

from fuzzy.support.jit import inline, kernel, step
from search.engine.model import UNPLACED, Model
from search.engine.rng import below
from search.engine.state import State, can_trade, fits, free_period, relocate
from search.engine.vectors import as_index, as_int
from search.problem.problem import Problem

NAMES = (
    "schedule: largest enrolment",
    "schedule: most clashing exams",
    "schedule: most shared students",
    "schedule: most clashing exams placed",
    "schedule: fewest free periods",
    "move: random exam",
    "move: costliest of a sample",
    "move: most second-order conflict",
    "move: best cut in second-order conflict",
    "move: out of first-order conflict",
    "swap: random",
    "swap: cheapest with costliest",
    "remove: random exam",
)
(_ENROLMENT, _DEGREE, _SHARED, _PLACED, _SATURATION) = range(5)
(_RANDOM, _COSTLIEST, _SECOND_ORDER, _SECOND_ORDER_CUT, _FIRST_ORDER, _SWAP, _MIN_MAX, _REMOVE) = range(5, 13)
NOTHING = 2**62
_ATTEMPTS = 20


class Domain(NamedTuple):
    absence: np.ndarray  # the penalty for leaving each exam unscheduled
    weighted_degree: np.ndarray
    unscheduled: np.ndarray  # one element: how many are
    sample_size: int
    proposals: np.ndarray  # [heuristic]: an exam, its target, and the exam it swaps with or -1
    rng: np.ndarray


def new_domain(problem: Problem, sample_size: int, rng: np.ndarray) -> Domain:
    weighted_degree = problem.enrolments.graph.weighted_degree
    # More than the exam can cost anywhere, so that removal never pays.
    absence = 1 + weighted_degree * problem.weights.max()
    absence += 0 if problem.preference is None else problem.preference.max(axis=1)
    proposals = np.zeros((len(NAMES), 3), np.int64)
    return Domain(absence, weighted_degree, np.zeros(1, np.int64), sample_size, proposals, rng)


@inline
def _cost(state: State, domain: Domain, exam: int, period: int) -> int:
    return int(domain.absence[exam] if period == UNPLACED else state.penalty[exam, as_index(period)])


@inline
def _conflict(model: Model, state: State, exam: int, period: int, apart: int) -> int:
    """Students that the exam would share with the periods `apart` before and after `period`."""
    before = state.shared[exam, as_index(period - apart)] if period >= apart else 0
    return int(
        before + (state.shared[exam, as_index(period + apart)] if period + apart < model.periods else 0)
    )


@inline
def _free_periods(model: Model, state: State, exam: int) -> int:
    count = 0
    for period in range(model.periods):
        count += fits(model, state, exam, period) & (period != state.period[exam])
    return count


@step
def _hardest_unscheduled(model: Model, state: State, domain: Domain, measure: int) -> int:
    """Of the unscheduled exams that fit somewhere; -1 if there is none."""
    chosen, highest = -1, -NOTHING
    for exam in range(model.exams if domain.unscheduled[0] else 0):
        free = _free_periods(model, state, exam) if state.period[exam] == UNPLACED else 0
        if free == 0:
            continue
        placed = 0
        for edge in range(model.offsets[exam], model.ends[exam]):
            placed += state.period[model.neighbours[edge]] != UNPLACED
        degree = as_int(model.ends[exam]) - as_int(model.offsets[exam])
        hardness = (model.size[exam], degree, domain.weighted_degree[exam], placed, -free)[measure]
        if hardness > highest:
            chosen, highest = exam, hardness
    return chosen


@step
def _worst_movable(model: Model, state: State, domain: Domain, draws: int, apart: int) -> int:
    """Of `draws` random exams that can move, the costliest, or the one with the most conflict `apart`."""
    chosen, highest = -1, -1 if apart == 0 else 0
    for _ in range(draws * _ATTEMPTS):
        exam = below(domain.rng, model.exams)
        here = as_int(state.period[exam])
        if here != UNPLACED:
            measure = (
                _conflict(model, state, exam, here, apart) if apart else _cost(state, domain, exam, here)
            )
            if measure > highest and _free_periods(model, state, exam):
                chosen, highest = exam, measure
        draws -= 1
        if draws <= 0 and chosen >= 0:
            break
    return chosen


@step
def _calmest_period(model: Model, state: State, exam: int, apart: int) -> int:
    """The free period with the least conflict `apart`, and of those the cheapest."""
    chosen, lowest = UNPLACED, (NOTHING, NOTHING)
    for period in range(model.periods):
        if period != state.period[exam] and fits(model, state, exam, period):
            measure = (_conflict(model, state, exam, period, apart), as_int(state.penalty[exam, period]))
            if measure < lowest:
                chosen, lowest = period, measure
    return chosen


@step
def _swap_partners(model: Model, state: State, domain: Domain, extremes: bool) -> tuple[int, int]:
    """Two exams that can swap: at random, or the costliest of a sample with the cheapest that it meets."""
    first = second = -1
    for _ in range(domain.sample_size if extremes else 1):
        exam = below(domain.rng, model.exams)
        if state.period[exam] != UNPLACED and (
            first < 0 or state.penalty[exam, state.period[exam]] > state.penalty[first, state.period[first]]
        ):
            first = exam
    for _ in range(2 * _ATTEMPTS if first >= 0 else 0):
        exam = below(domain.rng, model.exams)
        if state.period[exam] != UNPLACED and can_trade(model, state, first, exam):
            if (
                second < 0
                or state.penalty[exam, state.period[exam]] < state.penalty[second, state.period[second]]
            ):
                second = exam
            if not extremes:
                break
    return first, second


@kernel
def propose(model: Model, state: State, domain: Domain, heuristic: int, to_beat: int) -> int:
    """The change in cost of the heuristic's move, or NOTHING. One below `to_beat` is its proposal."""
    partner, target = -1, UNPLACED
    if heuristic in (_SWAP, _MIN_MAX):
        exam, partner = _swap_partners(model, state, domain, heuristic == _MIN_MAX)
        if partner >= 0:
            target = state.period[partner]
    elif heuristic == _REMOVE:
        exam = below(domain.rng, model.exams)
    else:
        apart = 0 if heuristic < _SECOND_ORDER else 1 if heuristic == _FIRST_ORDER else 2
        if heuristic < _RANDOM:
            exam = _hardest_unscheduled(model, state, domain, heuristic)
        else:
            draws = 1 if heuristic in (_RANDOM, _FIRST_ORDER) else domain.sample_size
            exam = _worst_movable(model, state, domain, draws, apart)
        if exam >= 0 and heuristic in (_SECOND_ORDER_CUT, _FIRST_ORDER):
            target = _calmest_period(model, state, exam, apart)
        elif exam >= 0:
            target = free_period(
                model, state, domain.rng, exam, heuristic < _RANDOM or heuristic == _COSTLIEST
            )
    if exam < 0 or target == state.period[exam] or (target == UNPLACED and heuristic != _REMOVE):
        return NOTHING
    here = as_int(state.period[exam])
    change = _cost(state, domain, exam, target) - _cost(state, domain, exam, here)
    if partner >= 0:
        change += state.penalty[partner, here] - state.penalty[partner, target]
        change += 2 * model.weights[here, target] * state.shared[exam, target]
    if change < to_beat:
        for field, value in enumerate((exam, target, partner)):
            domain.proposals[heuristic, field] = value
    return change


@kernel
def carry_out(model: Model, state: State, domain: Domain, heuristic: int) -> None:
    exam, target, partner = domain.proposals[heuristic]
    here = as_int(state.period[exam])
    domain.unscheduled[0] += as_int(target == UNPLACED) - as_int(here == UNPLACED)
    relocate(model, state, exam, target)
    if partner >= 0:
        relocate(model, state, partner, here)


@kernel
def randomise(model: Model, state: State, domain: Domain) -> None:
    """The paper's way to make runs differ: as many random moves as there are exams."""
    for _ in range(model.exams):
        if propose(model, state, domain, as_int(_RANDOM), as_int(NOTHING)) != NOTHING:
            carry_out(model, state, domain, as_int(_RANDOM))
