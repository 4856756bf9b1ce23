"""A working timetable that remembers what was published, and how far it has come from that."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from search.engine.venue.occupancy import Allocation
from search.problem.problem import Problem
from search.replanning.working import Position, WorkingTimetable


class Disruption(NamedTuple):
    """What re-planning keeps low, the most important first. `rehoused` exams change only their rooms."""

    moves: int
    students: int
    rehoused: int
    rehoused_students: int
    penalty: int


class Revision(WorkingTimetable):
    """`known` exams were published. One whose period no longer exists has no home, and so must move."""

    def __init__(self, problem: Problem, home: Position, known: np.ndarray) -> None:
        super().__init__(problem)
        self.home, self.known = home, known
        self.rehoused = np.zeros(problem.exam_count, bool)
        self.ones = np.ones(problem.exam_count)
        graph = problem.enrolments.graph
        shape = (problem.exam_count,) * 2
        self.shared = sparse.csr_array(
            (graph.shared, graph.neighbours.astype(np.int32), graph.offsets), shape
        )
        self.meets = self.shared.sign()

    def _set(self, exam: int, period: int, seating: Allocation) -> None:
        super()._set(exam, period, seating)
        wanted = self.wanted(exam, period)
        self.rehoused[exam] = bool(wanted) and wanted.keys() != seating.keys()

    def wanted(self, exam: int, period: int) -> Allocation:
        """The rooms that the exam should keep in that period."""
        return self.home.seating[exam] if 0 <= period == self.home.period[exam] else {}

    def place(self, exam: int, period: int, weight: np.ndarray | None = None) -> list[int]:
        return self.force(exam, period, self.ones if weight is None else weight, self.wanted(exam, period))

    def free_periods(self, exam: int) -> np.ndarray:
        return np.flatnonzero(self.hindrance(exam, self.ones) == 0)

    def place_freely(self, exam: int, home_first: bool = True) -> bool:
        """Put a lifted exam where nothing is in its way: at home, or else in the cheapest such period."""
        free, home = self.free_periods(exam), int(self.home.period[exam])
        if len(free):
            self.place(
                exam, home if home_first and home in free else int(free[self.prices(exam)[free].argmin()])
            )
        return bool(len(free))

    def changed_exams(self) -> np.ndarray:
        """The exams that are not as they were published, new ones included."""
        return np.flatnonzero((self.period != self.home.period) | self.rehoused)

    def disruption(self) -> Disruption:
        moved = self.known & (self.period != self.home.period)
        counts = (moved.sum(), self.sizes @ moved, self.rehoused.sum(), self.sizes @ self.rehoused)
        return Disruption(*map(int, (*counts, self.penalty)))

    def clashes(self) -> np.ndarray:
        """[exam, period]: how many exams it would clash with there."""
        return np.asarray(self.table(self.meets)[:, :-1] @ self.venue.at_once)

    def tidy_rooms(self) -> None:
        """Exams that changed give up needless splits, and go back to their published rooms.

        Those are taken only if they are free, no more in number, and no dearer.
        """
        for exam in self.changed_exams().tolist():
            for wanted in (Allocation(), self.home.seating[exam]):
                mark, period, penalty = len(self.journal), int(self.period[exam]), self.penalty
                rooms = len(self.seating[exam])
                self.lift(exam)
                self.put(exam, period, found := self.allocate(exam, period, wanted) or {})
                as_published = (
                    found.keys() == wanted.keys() and len(found) == rooms and self.penalty <= penalty
                )
                if not (len(found) < rooms or as_published):
                    self.rewind(mark)

    def table(self, matrix: sparse.csr_array) -> np.ndarray:
        """[exam, period]: the exam's row of `matrix`, summed by period. The last column is for -1."""
        exams, slots = len(self.period), self.problem.periods + 1
        where = (np.arange(exams), self.period % slots)
        return (matrix @ sparse.csr_array((self.ones, where), (exams, slots))).toarray()
