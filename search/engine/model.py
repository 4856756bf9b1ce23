"""A problem as flat arrays, for the kernels.

It is the papers' conflict graph: an edge joins two exams that share students, who are then called neighbours.
Each shared student costs `weights[p, q]` if the two lie in periods p and q, which in Carter's cost is 16, 8,
4, 2 or 1 by their distance. An exam also costs its `preference` for its period. The sum is the penalty.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from search.engine.vectors import aligned_zeros, padded
from search.problem.problem import Problem, once_per_problem

UNPLACED = -1


class Model(NamedTuple):
    """Rows over periods are padded with zeros to a whole number of vectors."""

    offsets: np.ndarray  # an exam's edges run from here
    ends: np.ndarray  # to here
    neighbours: np.ndarray
    students: np.ndarray  # on each edge
    charges: np.ndarray  # what each edge adds to `State.shared`: its students, except in a soft search
    adjacent: np.ndarray  # a bitset per exam
    size: np.ndarray
    weights: np.ndarray
    seats: np.ndarray
    allowed: np.ndarray
    movable: np.ndarray  # whether an exam has more than one allowed period
    preference: np.ndarray
    exams: int
    periods: int
    constrained: bool  # whether seats or allowed periods can forbid a move


@once_per_problem
def model_of(problem: Problem) -> Model:
    if not problem.is_simple:
        raise TypeError("a model would leave out some of this problem's constraints; give it the units")
    graph, sizes = problem.enrolments.graph, problem.enrolments.sizes
    exams, periods, width = problem.exam_count, problem.periods, padded(problem.periods)
    cost_type = np.int32 if _worst_penalty(problem) < 2**30 else np.int64
    weights, preference = aligned_zeros((periods, width), cost_type), np.zeros((exams, width), cost_type)
    weights[:, :periods] = problem.weights
    if problem.preference is not None:
        preference[:, :periods] = problem.preference
    seats = np.full(periods, sizes.sum()) if problem.seats is None else problem.seats.copy()
    allowed = np.zeros((exams, width), bool)
    allowed[:, :periods] = open_periods(sizes, seats, problem.allowed, graph.around)
    students = graph.shared.astype(cost_type, copy=False)
    return Model(
        offsets=graph.offsets[:-1].astype(np.uint32),
        ends=graph.offsets[1:].astype(np.uint32),
        neighbours=graph.neighbours,
        students=students,
        charges=students,
        adjacent=graph.adjacency_bits,
        size=sizes,
        weights=weights,
        seats=seats,
        allowed=allowed,
        movable=allowed.sum(axis=1) > 1,
        preference=preference,
        exams=exams,
        periods=periods,
        constrained=problem.seats is not None or problem.allowed is not None,
    )


def open_periods(
    sizes: np.ndarray, seats: np.ndarray, allowed: np.ndarray | None, around: Callable[[int], np.ndarray]
) -> np.ndarray:
    """[exam, period]: where an exam may be put. `around` gives an exam's neighbours."""
    is_open = sizes[:, None] <= seats
    if allowed is not None:
        is_open &= allowed
        # Closing a fixed exam's period to its neighbours spares every search from trying to evict it.
        for exam in np.flatnonzero(is_open.sum(axis=1) == 1).tolist():
            is_open[around(exam)] &= ~is_open[exam]
    return is_open


def _worst_penalty(problem: Problem) -> int:
    """A bound on any table entry and on any move's price, which decides how wide the counters must be."""
    pairs = int(problem.enrolments.graph.weighted_degree.sum())
    wishes = 0 if problem.preference is None else int(problem.preference.max(axis=1).sum())
    return pairs * max(1, int(problem.weights.max())) + wishes
