"""Many resamples of one problem in the same arrays, a row each, so that compiled code can go through them.

A resample is the problem with a random share of its students left out, and its exams in a new order. A row
holds what `model_of(problem.resample(seed))` gives, made many times quicker: the students who are left out
are taken off the edges of the problem's own conflict graph, in place of building a graph anew.
"""

from typing import NamedTuple

import numpy as np

from fuzzy.support.jit import inline, kernel
from search.engine.model import Model, model_of, open_periods
from search.engine.vectors import as_int
from search.problem.problem import Problem, once_per_problem

_MOST_ROWS = 256
_MOST_BYTES = 8 << 20


class Rows(NamedTuple):
    """What differs from the problem's own model. Edges keep the room that they have there."""

    offsets: np.ndarray
    ends: np.ndarray
    neighbours: np.ndarray
    students: np.ndarray
    adjacent: np.ndarray
    size: np.ndarray
    allowed: np.ndarray  # one row for all where nothing is barred
    movable: np.ndarray
    preference: np.ndarray  # likewise
    by_size: np.ndarray  # exams, largest first, where seats may run short
    original: np.ndarray  # each exam's number in the problem
    kept: np.ndarray  # the students, by their numbers in the problem
    kept_count: np.ndarray


class Stack:
    """Rows are added by one thread at a time, and never change afterwards."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.model = problem, model_of(problem)
        model, exams = self.model, problem.exam_count
        like = {name: getattr(model, name) for name in Rows._fields if name in Model._fields}
        like |= {"by_size": np.zeros(exams, np.int64), "original": np.zeros(exams, np.uint16)}
        like |= {"kept": _students_by_load(problem), "kept_count": np.zeros((), np.int64)}
        alike = {"allowed": not model.constrained, "preference": problem.preference is None}
        row_bytes = sum(each.nbytes for name, each in like.items() if not alike.get(name))
        self.capacity = min(max(_MOST_BYTES // row_bytes, 1), _MOST_ROWS)
        self.bytes = self.capacity * row_bytes
        self.rows = Rows(
            **{
                name: each[None] if alike.get(name) else np.empty((self.capacity, *each.shape), each.dtype)
                for name, each in like.items()
            }
        )
        self.seeds: list[int] = []  # of the run on each row

    def add(self, seed: int, resample: int | None) -> int:
        """Draw a resample, or with None take the problem as it is, and return its row."""
        problem, rows, row = self.problem, self.rows, len(self.seeds)
        is_kept, order = np.full(problem.student_count, resample is None), np.arange(problem.exam_count)
        if resample is not None:
            chosen, order = problem.choose_resample(resample)
            is_kept[chosen] = True
        rows.original[row] = order
        enrolments, model = problem.enrolments, self.model
        students = (enrolments.offsets, enrolments.taken, _students_by_load(problem), is_kept)
        _draw(model, *students, model.students.copy(), np.argsort(order), rows, row)
        if problem.preference is not None:
            rows.preference[row] = model.preference[order]
        if model.constrained:
            self._constrain(row)
        self.seeds.append(seed)
        return row

    def graph_in_row(self, row: int) -> Model:
        """For Python: the row's conflict graph. The model's other arrays are still the problem's."""
        graph = ("offsets", "ends", "neighbours", "students")
        return self.model._replace(**{name: getattr(self.rows, name)[row] for name in graph})

    def _constrain(self, row: int) -> None:
        """With fewer students an exam may fit more periods, and have fewer fixed neighbours."""
        rows, graph, allowed = self.rows, self.graph_in_row(row), self.problem.allowed
        is_open = open_periods(
            rows.size[row],
            self.model.seats,
            None if allowed is None else allowed[rows.original[row]],
            lambda exam: graph.neighbours[graph.offsets[exam] : graph.ends[exam]],
        )
        rows.allowed[row] = False
        rows.allowed[row, :, : self.model.periods] = is_open
        rows.movable[row] = is_open.sum(axis=1) > 1
        rows.by_size[row] = np.argsort(-rows.size[row], kind="stable")


@once_per_problem
def _students_by_load(problem: Problem) -> np.ndarray:
    """In this order, loops over a student's exams keep their length for long, which processors reward."""
    return np.argsort(np.diff(problem.enrolments.offsets), kind="stable").astype(np.uint32)


@inline
def _edge_between(model: Model, exam: int, other: int) -> int:
    """By bisection, as an exam's neighbours are listed in rising order. The edge must exist."""
    edge, candidates = as_int(model.offsets[exam]), as_int(model.ends[exam] - model.offsets[exam])
    while candidates > 1:
        half = candidates >> 1
        edge += half * (model.neighbours[np.uint64(edge + half)] <= other)
        candidates -= half
    return edge


@kernel
def _draw(
    model: Model,
    student_offsets: np.ndarray,
    taken: np.ndarray,
    students: np.ndarray,
    is_kept: np.ndarray,
    shared: np.ndarray,
    renumbered: np.ndarray,
    rows: Rows,
    row: int,
) -> None:
    """`shared` comes in as the students on the problem's edges, and loses those who are not kept."""
    size, ends, room, kept = rows.size[row], rows.ends[row], 0, 0
    for exam in range(model.exams):
        old = rows.original[row, exam]
        size[exam], rows.movable[row, exam] = model.size[old], model.movable[old]
        rows.offsets[row, exam] = ends[exam] = room
        room += as_int(model.ends[old] - model.offsets[old])
        for word in range(model.adjacent.shape[1]):
            rows.adjacent[row, exam, word] = 0
    for student in students:
        if is_kept[student]:
            rows.kept[row, kept] = student
            kept += 1
            continue
        for first in range(student_offsets[student], student_offsets[student + 1]):
            size[renumbered[taken[first]]] -= 1
            for second in range(student_offsets[student], first):
                shared[_edge_between(model, taken[first], taken[second])] -= 1
                shared[_edge_between(model, taken[second], taken[first])] -= 1
    rows.kept_count[row] = kept
    # Each exam in turn joins the lists of its neighbours, which leaves those lists in rising order.
    for exam in range(model.exams):
        old = rows.original[row, exam]
        for edge in range(model.offsets[old], model.ends[old]):
            if shared[edge]:
                other = np.uint64(renumbered[model.neighbours[edge]])
                rows.neighbours[row, ends[other]], rows.students[row, ends[other]] = exam, shared[edge]
                rows.adjacent[row, other, exam >> 6] |= np.uint64(1) << np.uint64(exam & 63)
                ends[other] += 1


@inline
def model_in_row(model: Model, rows: Rows, row: int) -> Model:
    return Model(
        offsets=rows.offsets[row],
        ends=rows.ends[row],
        neighbours=rows.neighbours[row],
        students=rows.students[row],
        charges=rows.students[row],
        adjacent=rows.adjacent[row],
        size=rows.size[row],
        weights=model.weights,
        seats=model.seats,
        allowed=rows.allowed[min(row, len(rows.allowed) - 1)],
        movable=rows.movable[row],
        preference=rows.preference[min(row, len(rows.preference) - 1)],
        exams=model.exams,
        periods=model.periods,
        constrained=model.constrained,
    )
