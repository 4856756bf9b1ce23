"""The rooms of a timetable that is changed from Python, one exam at a time.

The kernels' `Seating` keeps the counts, and says who may enter a room and at what cost. This only chooses
among the rooms that it offers, by the problem's own numbers for exams and rooms.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from fuzzy.support.jit import kernel
from search.engine.vectors import as_index
from search.engine.venue.seating import Seating, admits, count_in, entry_cost, new_layout, new_seating
from search.engine.venue.venue import Pieces, room_order, single_exam_venue
from search.problem.problem import Problem
from search.problem.rooms import Rooms

Allocation = dict[int, int]  # an exam's students by room; never changed once it has been counted


class Occupancy:
    """It takes any allocation, also one that breaks a rule."""

    def __init__(self, problem: Problem, rooms: Rooms) -> None:
        self.rooms, self._periods = rooms, problem.periods
        self._sizes, self._limit = problem.enrolments.sizes, problem.room_limit
        self._pieces = single_exam_venue(problem).pieces
        self._seating = new_seating(self._pieces, new_layout(self._pieces))
        self._rank = np.argsort(room_order(rooms))
        # Students by exam, for each period and room.
        self.inside: dict[tuple[int, int], dict[int, int]] = defaultdict(dict)

    def count(self, exam: int, period: int, allocation: Allocation, sign: int) -> int:
        """Enter the exam, or with a `sign` of -1 take it out. Returns the change in the penalty."""
        change = 0
        for room, students in allocation.items():
            cell = period * self._pieces.rooms + int(self._rank[room])
            change += _count(self._pieces, self._seating, int(exam), int(cell), int(students), sign)
            if sign > 0:
                self.inside[period, room][exam] = students
            else:
                del self.inside[period, room][exam]
        return change

    # What follows asks about an exam that is in no room.

    def vacancies(self, exam: int, period: int | None = None) -> tuple[np.ndarray, np.ndarray]:
        """The seats that the exam could have in each room, or -1 where it may not enter, and the room's cost.

        Without a `period`, both have a row for each.
        """
        seats, costs = np.empty((2, self._periods if period is None else 1, len(self.rooms)), np.int64)
        _list_vacancies(self._pieces, self._seating, int(exam), int(period or 0), self._rank, seats, costs)
        seats[:, ~self.rooms.allowed[exam]] = -1
        return (seats, costs) if period is None else (seats[0], costs[0])

    def fits(self, exam: int) -> np.ndarray:
        """For each period, whether the exam can be seated without disturbing another."""
        return self._hold(exam, self.vacancies(exam)[0])

    def prices(self, exam: int) -> np.ndarray:
        """For each period, a search's price for the rooms that `allocate` picks; 0 where there are none."""
        (seats, costs), fewest = self.vacancies(exam), self._pieces.following[self._pieces.first[exam]] + 1
        cheapest = np.where(seats >= self._sizes[exam], costs, np.inf).min(axis=1)
        prices = np.where((cheapest < np.inf) & (self._limit[exam] > 0), cheapest, 0)
        for period in np.flatnonzero((cheapest == np.inf) & self._hold(exam, seats)).tolist():
            if rooms := list(self.allocate(exam, period, {}) or ()):
                prices[period] = costs[period, rooms].sum() + self._pieces.split_price * (len(rooms) - fewest)
        return prices

    def allocate(self, exam: int, period: int, wanted: Allocation) -> Allocation | None:
        """The `wanted` rooms if they can hold the exam; or else the fewest, the cheapest and the tightest."""
        if not self._limit[exam]:
            return {}
        (seats, costs), size = self.vacancies(exam, period), int(self._sizes[exam])
        if 0 < len(wanted) <= self._limit[exam]:
            if all(seats[room] >= students for room, students in wanted.items()):
                return wanted
            if self._hold(exam, seats[list(wanted)]):
                seats[~np.isin(np.arange(len(seats)), list(wanted))] = -1
        if not self._hold(exam, seats):
            return None
        order, allocation = np.lexsort((seats, costs)).tolist(), {}
        for further in reversed(range(int(np.argmax(np.cumsum(np.sort(seats)[::-1]) >= size)) + 1)):
            # A room will do if the largest of the others can take the rest.
            enough = (seats >= max(0, size - np.sort(seats)[::-1][:further].sum())).tolist()
            room = next(room for room in (*wanted, *order) if enough[room])
            allocation[room] = min(size, int(seats[room]))
            size, seats[room] = size - allocation[room], -1
        return allocation

    def _hold(self, exam: int, seats: np.ndarray) -> np.ndarray:
        """Whether as many of these vacancies as the exam may take are enough, along the last axis."""
        limit, most = self._limit[exam], seats.max(axis=-1)
        if limit > 1:
            most = np.where(most < 0, most, np.sort(seats.clip(0))[..., -limit:].sum(axis=-1))
        return np.asarray((most >= self._sizes[exam]) | (limit == 0))


def merge_splits(problem: Problem, timetable: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """The rows of exam, room and students, once no exam has more rooms than the free ones require."""
    used = np.bincount(rows[:, 0], minlength=problem.exam_count)
    split = np.flatnonzero(used > problem.fewest_rooms).tolist()
    if problem.rooms is None or not split:
        return rows
    occupancy, periods = Occupancy(problem, problem.rooms), timetable.tolist()
    allocations = allocations_of(rows, problem.exam_count)
    for exam, allocation in enumerate(allocations):
        occupancy.count(exam, periods[exam], allocation, 1)
    merged = True
    while merged:  # a merge frees seats, which may allow another
        merged = False
        for exam in split:
            occupancy.count(exam, periods[exam], allocations[exam], -1)
            fewest = occupancy.allocate(exam, periods[exam], {})
            if fewest and len(fewest) < len(allocations[exam]):
                allocations[exam], merged = fewest, True
            occupancy.count(exam, periods[exam], allocations[exam], 1)
    return rows_of(allocations)


def allocations_of(rows: np.ndarray, exams: int) -> list[Allocation]:
    allocations: list[Allocation] = [{} for _ in range(exams)]
    for exam, room, students in rows.tolist():
        allocations[exam][room] = students
    return allocations


def rows_of(allocations: Sequence[Allocation]) -> np.ndarray:
    """Exam, room and students."""
    rows = [(exam, *each) for exam, own in enumerate(allocations) for each in sorted(own.items())]
    return np.array(rows, np.int64).reshape(-1, 3)


@kernel
def _count(pieces: Pieces, seating: Seating, exam: int, cell: int, students: int, sign: int) -> int:
    """The exam's first piece stands for each of them in turn."""
    piece = pieces.first[exam]
    seating.cell[piece], seating.taken[piece] = cell, students
    return count_in(pieces, seating, piece, sign)


@kernel
def _list_vacancies(
    pieces: Pieces,
    seating: Seating,
    exam: int,
    first: int,
    rank: np.ndarray,
    seats: np.ndarray,
    costs: np.ndarray,
) -> None:
    piece = pieces.first[exam]
    for row in range(len(seats)):
        for room in range(len(rank)):
            cell = as_index((first + row) * pieces.rooms + rank[room])
            seats[row, room] = seating.free[cell] if admits(pieces, seating, piece, cell) else -1
            costs[row, room] = entry_cost(pieces, seating, piece, cell)
