"""A timetable that is changed one exam at a time, and that knows what stands in an exam's way."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from search.problem.problem import Problem
from search.replanning.halls import Halls, Seating


class Position(NamedTuple):
    """Each exam's period, or -1, and its rooms."""

    period: np.ndarray
    seating: tuple[Seating, ...]

    @classmethod
    def of(cls, problem: Problem, timetable: np.ndarray, rows: np.ndarray | None) -> "Position":
        """Students who have since joined or left an exam are added to its rooms, or taken from them."""
        period = np.where((timetable >= 0) & (timetable < problem.periods), timetable, -1).astype(np.int64)
        seating: list[Seating] = [{} for _ in period]
        if problem.rooms is not None and rows is not None:
            for exam, room, students in rows.tolist():
                seating[exam][room] = students
            for own, size in zip(seating, problem.enrolments.sizes.tolist(), strict=True):
                for room in own:
                    if missing := size - sum(own.values()):
                        most = size if room == max(own) else int(problem.rooms.seats[room])
                        own[room] = max(0, min(own[room] + missing, most))
        return cls(period, tuple(seating))

    def rows(self) -> np.ndarray:
        """Exam, room and students."""
        rows = [(exam, *each) for exam, own in enumerate(self.seating) for each in sorted(own.items())]
        return np.array(rows, np.int64).reshape(-1, 3)


class Board:
    """It takes any move, also one that breaks a rule. Every change can be taken back with `rewind`."""

    def __init__(self, problem: Problem) -> None:
        exams, periods = problem.exam_count, problem.periods
        self.problem, self.sizes = problem, problem.enrolments.sizes
        self.period = np.full(exams, -1)
        self.seating: list[Seating] = [{} for _ in range(exams)]
        self.halls = None if problem.rooms is None else Halls(problem, problem.rooms)
        self.load = np.zeros(periods, np.int64)
        self.penalty = 0
        self.journal: list[tuple[int, int, Seating]] = []
        self.own_costs = sum(problem.period_costs.values(), np.zeros((exams, periods), np.int64))
        # These two have a last column for period -1, which meets nothing.
        self.weights = np.pad(problem.weights.astype(np.int64), ((0, 0), (0, 1)))
        self.at_once = np.pad(~problem.relations["apart"], ((0, 0), (0, 1)))
        self.day = None if problem.days is None else np.unique(problem.days, return_inverse=True)[1]
        self._breaks: dict[int, list[tuple[int, np.ndarray]]] = defaultdict(list)
        broken = {kind: ~holds for kind, holds in problem.relations.items()}
        for first, kind, second in problem.links:
            self._breaks[first].append((second, broken[kind]))
            self._breaks[second].append((first, broken[kind].T))
        self._busy: dict[int, tuple[np.ndarray, np.ndarray]] = {}

    def position(self) -> Position:
        return Position(self.period.copy(), tuple(self.seating))

    def restore(self, position: Position) -> None:
        differs = self.period != position.period
        if self.halls is not None:
            differs |= [mine != theirs for mine, theirs in zip(self.seating, position.seating, strict=True)]
        for exam in np.flatnonzero(differs).tolist():
            self.put(exam, int(position.period[exam]), position.seating[exam])
        self.journal.clear()

    def put(self, exam: int, period: int, seating: Seating) -> None:
        self.journal.append((exam, int(self.period[exam]), self.seating[exam]))
        self._set(exam, period, seating)

    def lift(self, exam: int) -> None:
        self.put(exam, -1, {})

    def rewind(self, mark: int = 0) -> None:
        """Back to when the journal had this length."""
        while len(self.journal) > mark:
            self._set(*self.journal.pop())

    def _set(self, exam: int, period: int, seating: Seating) -> None:
        others, shared = self.edges(exam)
        theirs = self.period[others]
        for when, rooms, sign in ((int(self.period[exam]), self.seating[exam], -1), (period, seating, 1)):
            if when >= 0:
                self.penalty += sign * int(self.weights[when][theirs] @ shared + self.own_costs[exam, when])
                self.load[when] += sign * self.sizes[exam]
                if self.halls is not None:
                    self.penalty += self.halls.count(exam, when, rooms, sign)
        self.period[exam], self.seating[exam] = period, seating

    def edges(self, exam: int) -> tuple[np.ndarray, np.ndarray]:
        """The exams that share students with this one, and how many."""
        graph = self.problem.enrolments.graph
        own = slice(graph.offsets[exam], graph.offsets[exam + 1])
        return graph.neighbours[own], graph.shared[own]

    # What follows asks about an exam that has been lifted.

    def prices(self, exam: int) -> np.ndarray:
        """What the exam would add to the penalty in each period, in the cheapest rooms that are free."""
        others, shared = self.edges(exam)
        prices = self.weights @ self._by_period(others, shared) + self.own_costs[exam]
        return prices if self.halls is None else prices + self.halls.prices(exam)

    def hindrance(self, exam: int, weight: np.ndarray) -> np.ndarray:
        """For each period, roughly the `weight` of the exams in the way. It is 0 only where none is."""
        others, _ = self.edges(exam)
        total = self.at_once @ self._by_period(others, weight[others])
        for other, broken in self.links(exam):
            total += weight[other] * broken[:, self.period[other]]
        if self.problem.seats is not None:
            total += self.load + self.sizes[exam] > self.problem.seats
        if self.problem.daily_limit is not None:
            total += np.minimum(self.full_days(exam).sum(axis=0), 3)[self.day]
        if self.halls is not None:
            total += 0.7 * ~self.halls.fits(exam)  # less than a move, since another room may do
        return np.where(self.problem.open_periods[exam], total, np.inf)

    def links(self, exam: int) -> list[tuple[int, np.ndarray]]:
        """Each linked exam that has a period, and [own period, its period]: whether the link is broken."""
        return [each for each in self._breaks.get(exam, ()) if self.period[each[0]] >= 0]

    def full_days(self, exam: int) -> np.ndarray:
        """[student, day]: whether the daily limit is reached. Students are numbered as in `busy_sitters`."""
        assert self.day is not None and self.problem.daily_limit is not None
        student, other = self.busy_sitters(exam)
        period, days = self.period[other], int(self.day.max()) + 1
        keys = (student * days + self.day[period])[period >= 0]
        counts = np.bincount(keys, minlength=(student.max(initial=-1) + 1) * days)
        return counts.reshape(-1, days) >= self.problem.daily_limit

    def busy_sitters(self, exam: int) -> tuple[np.ndarray, np.ndarray]:
        """Pairs of a student, by their place among the exam's sitters, and an exam that they sit."""
        if exam not in self._busy:
            enrolments = self.problem.enrolments
            sitters = enrolments.sitters(exam)
            starts, loads = enrolments.offsets[sitters], enrolments.offsets[sitters + 1]
            loads = loads - starts
            student = np.repeat(np.arange(len(sitters)), loads)
            entries = np.arange(len(student)) + (starts - np.cumsum(loads) + loads)[student]
            self._busy[exam] = student, enrolments.taken[entries]
        return self._busy[exam]

    def force(self, exam: int, period: int, weight: np.ndarray, wanted: Seating) -> list[int]:
        """Put the exam there, in the `wanted` rooms if it can be. Lifts and returns those in the way."""
        mark, problem = len(self.journal), self.problem
        others, _ = self.edges(exam)
        clashing = others[self.at_once[period][self.period[others]]].tolist()
        linked = [other for other, broken in self.links(exam) if broken[period, self.period[other]]]
        for other in dict.fromkeys(clashing + linked):
            self.lift(other)
        while problem.daily_limit is not None and self.day is not None:
            student, theirs = self.busy_sitters(exam)
            that_day = (self.period[theirs] >= 0) & (self.day[self.period[theirs]] == self.day[period])
            culprits = theirs[that_day & self.full_days(exam)[student, self.day[period]]]
            if not len(culprits):
                break
            self.lift(int(np.argmax(np.bincount(culprits, minlength=len(weight)) / weight)))
        while problem.seats is not None and self.load[period]:
            if (excess := self.load[period] + self.sizes[exam] - problem.seats[period]) <= 0:
                break
            there = np.flatnonzero(self.period == period)
            self.lift(int(there[np.argmax(np.minimum(self.sizes[there], excess) / weight[there])]))
        seating: Seating | None = {}
        while self.halls is not None and (seating := self.halls.seat(exam, period, wanted)) is None:
            self.lift(self.halls.first_to_leave(exam, period, weight))
        lifted = [entry[0] for entry in self.journal[mark:]]
        self.put(exam, period, seating or {})
        return lifted

    def _by_period(self, exams: np.ndarray, amounts: np.ndarray) -> np.ndarray:
        slots = self.problem.periods + 1
        return np.bincount(self.period[exams] % slots, amounts, slots).astype(float, copy=False)
