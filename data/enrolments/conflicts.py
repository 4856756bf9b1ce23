"""The shape of some enrolments: their conflict matrix at any size, and how many periods they need."""

from dataclasses import dataclass

import numpy as np

from search import Enrolments
from search.problem.diagnosis import largest_clique

ORDERS = {
    "file": "As in the file",
    "related": "Related exams together",
    "degree": "Most conflicts first",
}


@dataclass(frozen=True, eq=False)
class ConflictMatrix:
    """Row i stands for the exams `groups[i]`.

    With one exam a row, a cell counts shared students. Otherwise it is the share of its pairs that conflict.
    """

    groups: list[np.ndarray]
    cells: np.ndarray

    @property
    def pooled(self) -> bool:
        return len(self.groups[0]) > 1


def conflict_matrix(enrolments: Enrolments, order: str = "file", most: int = 300) -> ConflictMatrix:
    """At most `most` rows, so that memory follows the graph and not the square of the exams."""
    graph, count = enrolments.graph, len(enrolments.exams)
    groups = np.array_split(_ordered(enrolments, order), -(-count // -(-count // most)))
    sizes = np.array([len(group) for group in groups])
    row_of = np.empty(count, np.intp)
    row_of[np.concatenate(groups)] = np.repeat(np.arange(len(groups)), sizes)
    cells, pooled = np.zeros((len(groups), len(groups))), len(groups) < count
    for exam in range(count):
        shared = None if pooled else graph.shared[graph.offsets[exam] : graph.offsets[exam + 1]]
        cells[row_of[exam]] += np.bincount(row_of[graph.around(exam)], shared, len(groups))
    if pooled:
        cells /= np.maximum(np.outer(sizes, sizes) - np.diag(sizes), 1)  # no exam is paired with itself
    return ConflictMatrix(groups, cells)


def period_bounds(enrolments: Enrolments) -> tuple[int, int]:
    """Bounds on the fewest periods without a clash: exams that all clash, and a greedy colouring."""
    graph, count = enrolments.graph, len(enrolments.exams)
    colour = np.full(count, count)
    for exam in _ordered(enrolments, "degree"):
        around = colour[graph.around(exam)]
        taken = np.zeros(len(around) + 1, bool)
        taken[around[around < len(taken)]] = True
        colour[exam] = taken.argmin()
    busiest = int(np.diff(enrolments.offsets).max())
    return max(1, busiest, len(largest_clique(enrolments))), int(colour.max()) + 1


def _ordered(enrolments: Enrolments, order: str) -> np.ndarray:
    graph, count = enrolments.graph, len(enrolments.exams)
    if order == "degree":
        return np.argsort(-graph.degree, kind="stable")
    if order == "file":
        return np.arange(count)
    # Each next exam is the one most tied to those just placed, with ties fading as the list grows.
    pull, placed = np.zeros(count, np.float32), np.empty(count, np.intp)
    scale = np.sqrt(np.maximum(enrolments.sizes, 1))
    for position in range(count):
        placed[position] = exam = pull.argmax()
        edges = slice(graph.offsets[exam], graph.offsets[exam + 1])
        if position % 8 == 0:
            pull *= 0.5
        pull[graph.neighbours[edges]] += graph.shared[edges] / (scale[exam] * scale[graph.neighbours[edges]])
        pull[exam] = -np.inf
    return placed
