"""The cost of a timetable that may be infeasible, as Di Gaspero and Schaerf weigh it.

It has three components: students in a clash, students without a seat, and the penalty. A component's weight
rises while it stays violated and falls while it stays satisfied, which is the paper's shifting penalty.
"""

from typing import NamedTuple

import numpy as np

from fuzzy.support.jit import inline, kernel
from search.engine.model import UNPLACED, Model
from search.engine.rng import below, break_tie, uniform
from search.engine.state import State
from search.engine.vectors import as_index, as_int
from search.problem.problem import Problem

CLASHES, SEATS, SOFT = range(3)


class Violations(NamedTuple):
    amount: np.ndarray  # students in a clash, students without a seat, and the penalty
    weight: np.ndarray
    full_weight: np.ndarray  # the hierarchical weights, which a shifting one never passes
    least_weight: np.ndarray
    streak: np.ndarray  # iterations in a row that a component was violated (above 0) or satisfied (below)
    listed: np.ndarray
    influence: np.ndarray  # running totals of the listed exams' costs
    degree: np.ndarray
    blocked: np.ndarray  # scratch


def new_violations(problem: Problem) -> Violations:
    graph, exams = problem.enrolments.graph, problem.exam_count
    # One hard violation outweighs all that any move can gain.
    hard = 1.0 + graph.weighted_degree.max() * problem.weights.max()
    hard += 0 if problem.preference is None else problem.preference.max()
    full = np.array([hard, hard, 1.0])
    return Violations(
        amount=np.zeros(3, np.int64),
        weight=full.copy(),
        full_weight=full,
        least_weight=np.array([1.0, 0.01, 1.0]),
        streak=np.zeros(3, np.int64),
        listed=np.zeros(exams + 1, np.uint16),
        influence=np.zeros(exams + 1),
        degree=graph.degree.astype(float),
        blocked=np.zeros(exams, np.int64),
    )


@inline
def count_hard_violations(model: Model, state: State, violations: Violations) -> None:
    doubled = unseated = 0
    for exam in range(model.exams):
        doubled += state.shared[exam, as_index(state.period[exam])]
    for period in range(model.periods):
        unseated += max(state.load[period] - model.seats[period], 0)
    violations.amount[CLASHES], violations.amount[SEATS] = doubled // 2, unseated
    violations.amount[SOFT] = state.total[0]


@inline
def weighted_cost(violations: Violations) -> float:
    """At the full weights, so that costs from different iterations compare."""
    amount, weight = violations.amount, violations.full_weight
    return float(amount[CLASHES] * weight[CLASHES] + amount[SEATS] * weight[SEATS] + amount[SOFT])


@kernel
def shift_weights(violations: Violations, rng: np.ndarray, shrink_after: int, grow_after: int) -> None:
    for component in range(3):
        before = violations.streak[component]
        streak = max(before, 0) + 1 if violations.amount[component] else min(before, 0) - 1
        if streak >= grow_after or -streak >= shrink_after:
            factor = 1.5 + 0.5 * uniform(rng)
            weight = violations.weight[component] * (factor if streak > 0 else 1 / factor)
            weight = max(weight, violations.least_weight[component])
            violations.weight[component], streak = min(weight, violations.full_weight[component]), 0
        violations.streak[component] = streak


@kernel
def list_violators(model: Model, state: State, violations: Violations, hard_only: bool) -> int:
    """List the movable exams that take part in a violation: a hard one, or any. Returns how many."""
    count, total, weight = np.uint64(0), 0.0, violations.weight
    for exam in range(model.exams):
        here = as_index(state.period[exam])
        unseated = min(max(state.load[here] - model.seats[here], 0), model.size[exam])
        hard = state.shared[exam, here] * weight[CLASHES] + unseated * weight[SEATS]
        cost = (hard if hard_only else hard + state.penalty[exam, here] * weight[SOFT]) * model.movable[exam]
        total += cost
        violations.listed[count], violations.influence[count] = exam, total
        count += np.uint64(cost > 0)
    return as_int(count)


@inline
def best_recolouring(
    model: Model, state: State, violations: Violations, rng: np.ndarray, exam: int, to_beat: float
) -> tuple[int, float, float]:
    """The exam's best other period, if its change in cost is at most `to_beat`, and otherwise UNPLACED.

    Also gives that change at the current weights, and at the full ones.
    """
    here, size, weight = as_index(state.period[exam]), model.size[exam], violations.weight
    freed = min(max(state.load[here] - model.seats[here], 0), size)
    chosen, full_change, ties = UNPLACED, 0.0, 0
    for period in range(model.periods):
        clashes = state.shared[exam, period] - state.shared[exam, here]
        soft = state.penalty[exam, period] - state.penalty[exam, here]
        unseated = 0
        if model.constrained:
            unseated = min(max(state.load[period] + size - model.seats[period], 0), size) - freed
        change = clashes * weight[CLASHES] + unseated * weight[SEATS] + soft * weight[SOFT]
        if change <= to_beat and period != here and model.allowed[exam, period]:
            ties, wins = break_tie(rng, ties, change < to_beat)
            to_beat = change
            if wins:
                chosen, full_change = period, (clashes + unseated) * violations.full_weight[CLASHES] + soft
    return chosen, to_beat, full_change


@kernel
def independent_sets(model: Model, violations: Violations, timetable: np.ndarray, rng: np.ndarray) -> None:
    """Fill the periods one by one with clash-free exams, and put what is left anywhere it is allowed."""
    for exam in range(model.exams):
        timetable[exam] = violations.blocked[exam] = UNPLACED
    for period in range(model.periods):
        room = model.seats[period]
        while True:
            chosen, highest = -1, -1.0
            for exam in range(model.exams):
                eligible = timetable[exam] == UNPLACED and violations.blocked[exam] != period
                if eligible and model.allowed[exam, period] and model.size[exam] <= room:
                    urgency = (
                        violations.degree[exam] * (1 + 0.2 * uniform(rng)) if model.movable[exam] else np.inf
                    )
                    if urgency > highest:
                        chosen, highest = exam, urgency
            if chosen < 0:
                break
            timetable[chosen], room = period, room - model.size[chosen]
            for edge in range(model.offsets[chosen], model.ends[chosen]):
                violations.blocked[model.neighbours[edge]] = period
    for exam in range(model.exams):
        choices = 0
        if timetable[exam] == UNPLACED:
            for period in range(model.periods):
                choices += model.allowed[exam, period]
                if model.allowed[exam, period] and below(rng, choices) == 0:
                    timetable[exam] = period
