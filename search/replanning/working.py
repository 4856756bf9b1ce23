"""A timetable that is changed one exam at a time. What stands in an exam's way is asked of the engine."""

from typing import NamedTuple

import numpy as np

from search.engine.model import model_of
from search.engine.units import single_exams
from search.engine.venue.evictions import new_evictions, weigh_evictions
from search.engine.venue.occupancy import Allocation, Occupancy, allocations_of, rows_of
from search.engine.venue.venue import single_exam_venue
from search.problem.problem import Problem


class Position(NamedTuple):
    """Each exam's period, or -1, and its rooms."""

    period: np.ndarray
    seating: tuple[Allocation, ...]

    @classmethod
    def of(cls, problem: Problem, timetable: np.ndarray, rows: np.ndarray | None) -> "Position":
        """Students who have since joined or left an exam are added to its rooms, or taken from them."""
        period = np.where((timetable >= 0) & (timetable < problem.periods), timetable, -1).astype(np.int64)
        if problem.rooms is None or rows is None:
            return cls(period, tuple({} for _ in period))
        seating = allocations_of(rows[~problem.rooms.roomless[rows[:, 0]]], problem.exam_count)
        for own, size in zip(seating, problem.enrolments.sizes.tolist(), strict=True):
            for room in own:
                if missing := size - sum(own.values()):
                    most = size if room == max(own) else int(problem.rooms.seats[room])
                    own[room] = max(0, min(own[room] + missing, most))
        return cls(period, tuple(seating))

    def rows(self) -> np.ndarray:
        """Exam, room and students."""
        return rows_of(self.seating)


class WorkingTimetable:
    """It takes any move, also one that breaks a rule. Every change can be taken back with `rewind`."""

    def __init__(self, problem: Problem) -> None:
        exams, periods = problem.exam_count, problem.periods
        self.problem, self.sizes = problem, problem.enrolments.sizes
        self.model, self.venue = model_of(single_exams(problem).problem), single_exam_venue(problem)
        self.allowed = self.model.allowed[:, :periods]
        self.period = np.full(exams, -1)
        self.seating: list[Allocation] = [{} for _ in range(exams)]
        self.occupancy = None if problem.rooms is None else Occupancy(problem, problem.rooms)
        self.load = np.zeros(periods, np.int64)
        self.penalty = 0
        self.journal: list[tuple[int, int, Allocation]] = []
        self.own_costs = sum(problem.period_costs.values(), np.zeros((exams, periods), np.int64))
        self.weights = np.pad(problem.weights.astype(np.int64), ((0, 0), (0, 1)))  # period -1 costs nothing
        self._evictions = new_evictions(np.zeros(exams))

    def position(self) -> Position:
        return Position(self.period.copy(), tuple(self.seating))

    def restore(self, position: Position) -> None:
        differs = self.period != position.period
        if self.occupancy is not None:
            differs |= [mine != theirs for mine, theirs in zip(self.seating, position.seating, strict=True)]
        for exam in np.flatnonzero(differs).tolist():
            self.put(exam, int(position.period[exam]), position.seating[exam])
        self.journal.clear()

    def put(self, exam: int, period: int, seating: Allocation) -> None:
        self.journal.append((exam, int(self.period[exam]), self.seating[exam]))
        self._set(exam, period, seating)

    def lift(self, exam: int) -> None:
        self.put(exam, -1, {})

    def rewind(self, mark: int = 0) -> None:
        """Back to when the journal had this length."""
        while len(self.journal) > mark:
            self._set(*self.journal.pop())

    def _set(self, exam: int, period: int, seating: Allocation) -> None:
        others, shared = self.edges(exam)
        theirs = self.period[others]
        for when, rooms, sign in ((int(self.period[exam]), self.seating[exam], -1), (period, seating, 1)):
            if when >= 0:
                self.penalty += sign * int(self.weights[when][theirs] @ shared + self.own_costs[exam, when])
                self.load[when] += sign * self.sizes[exam]
                if self.occupancy is not None:
                    self.penalty += self.occupancy.count(exam, when, rooms, sign)
        self.period[exam], self.seating[exam] = period, seating

    def edges(self, exam: int) -> tuple[np.ndarray, np.ndarray]:
        """The exams that share students with this one, and how many."""
        own = slice(self.model.offsets[exam], self.model.ends[exam])
        return self.model.neighbours[own], self.model.students[own]

    # What follows asks about an exam that has been lifted.

    def allocate(self, exam: int, period: int, wanted: Allocation) -> Allocation | None:
        """Free rooms for the exam, the `wanted` ones if they will do. None if there are too few."""
        return {} if self.occupancy is None else self.occupancy.allocate(exam, period, wanted)

    def seats_short(self, exam: int) -> np.ndarray:
        """By how many students the exam would overfill each period, whatever its rooms."""
        return np.asarray(self.load + self.sizes[exam] - self.model.seats).clip(0)

    def prices(self, exam: int) -> np.ndarray:
        """What the exam would add to the penalty in each period, in the cheapest rooms that are free."""
        (others, shared), slots = self.edges(exam), self.problem.periods + 1
        by_period = np.bincount(self.period[others] % slots, shared, slots).astype(float, copy=False)
        prices = self.weights @ by_period + self.own_costs[exam]
        return prices if self.occupancy is None else prices + self.occupancy.prices(exam)

    def hindrance(self, exam: int, weight: np.ndarray) -> np.ndarray:
        """For each period, roughly the `weight` of the exams in the way. It is 0 only where none is."""
        total = self._weigh_evictions(exam, range(self.problem.periods), weight)
        if self.problem.seats is not None:
            total += self.seats_short(exam) > 0
        if self.occupancy is not None:
            total += 0.7 * ~self.occupancy.fits(exam)  # less than a move, since another room may do
        return np.where(self.allowed[exam], total, np.inf)

    def force(self, exam: int, period: int, weight: np.ndarray, wanted: Allocation) -> list[int]:
        """Put the exam in a period that is allowed to it. Lifts and returns those in the way."""
        mark = len(self.journal)
        self._weigh_evictions(exam, range(period, period + 1), weight)
        for other in self._evictions.units[: self._evictions.length[0]].tolist():
            self.lift(other)
        while self.problem.seats is not None and (excess := self.seats_short(exam)[period]):
            there = np.flatnonzero(self.period == period)
            self.lift(int(there[np.argmax(np.minimum(self.sizes[there], excess) / weight[there])]))
        while (seating := self.allocate(exam, period, wanted)) is None:
            self.lift(self._first_to_leave(exam, period, weight))
        lifted = [entry[0] for entry in self.journal[mark:]]
        self.put(exam, period, seating)
        return lifted

    def _weigh_evictions(self, exam: int, periods: range, weight: np.ndarray) -> np.ndarray:
        self._evictions.weight[:], weights = weight, np.empty(len(periods))
        weigh_evictions(
            self.model, self.venue, self.period, self._evictions, int(exam), periods.start, weights
        )
        return weights

    def _first_to_leave(self, exam: int, period: int, weight: np.ndarray) -> int:
        """Of the exams in rooms that this one could use, the one that makes the most space for its weight."""
        assert self.occupancy is not None
        rooms, size, free = self.occupancy.rooms, self.sizes[exam], self.occupancy.vacancies(exam, period)[0]
        usable = rooms.allowed[exam] & ((rooms.seats >= size) | (self.problem.room_limit[exam] > 1))
        merits = {}
        for room in np.flatnonzero(usable).tolist():
            inside, wanted = self.occupancy.inside[period, room], min(size, rooms.seats[room])
            for other, students in sorted(inside.items()):
                share = 1 / len(inside) if free[room] < 0 else min(1, students / max(1, wanted - free[room]))
                merits[other, room] = share * (wanted + 1) / weight[other]
        return max(merits, key=merits.__getitem__)[0]
