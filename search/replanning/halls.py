"""Who is in which room, and where one more exam would fit."""

from collections import defaultdict

import numpy as np

from search.problem.problem import Problem
from search.problem.rooms import Rooms

Seating = dict[int, int]  # students by room; never changed once it is on a board


class Halls:
    """Arrays are [period, room]."""

    def __init__(self, problem: Problem, rooms: Rooms) -> None:
        shape = (problem.periods, len(rooms))
        self.rooms, self.sizes, self.needed = rooms, problem.enrolments.sizes, problem.fewest_rooms
        self.minutes = problem.exam_minutes if rooms.mixed_cost else None
        self.free = np.zeros(shape, np.int64) + rooms.seats
        self.exams = np.zeros(shape, np.int64)
        self.reserved = rooms.closed.T.astype(np.int64)  # above 0 where no further exam may come
        self.inside: dict[tuple[int, int], dict[int, int]] = defaultdict(dict)
        self._of_length: dict[int, np.ndarray] = defaultdict(lambda: np.zeros(shape, np.int16))

    def count(self, exam: int, period: int, seating: Seating, sign: int) -> int:
        """Enter the exam, or with a `sign` of -1 take it out. Returns the change in the penalty."""
        change = 0
        for room, students in seating.items():
            if sign > 0:
                change += self._price(exam, period, room)
                self.inside[period, room][exam] = students
            self.free[period, room] -= sign * students
            self.exams[period, room] += sign
            self.reserved[period, room] += sign * bool(self.rooms.exclusive[room] or self.rooms.alone[exam])
            if self.minutes is not None:
                self._of_length[self.minutes[exam]][period, room] += sign
            if sign < 0:
                change -= self._price(exam, period, room)
                del self.inside[period, room][exam]
        return int(change)

    def space(self, exam: int, period: int | slice = slice(None)) -> np.ndarray:
        """The seats that the exam could have in each room, or -1 where it may not enter."""
        usable = (self.reserved[period] == 0) & self.rooms.allowed[exam]
        if self.rooms.alone[exam]:
            usable &= self.exams[period] == 0
        return np.where(usable, self.free[period], -1)

    def fits(self, exam: int) -> np.ndarray:
        """For each period, whether the exam can be seated without disturbing another."""
        space, needed = self.space(exam), self.needed[exam]
        most = space.max(axis=1) if needed == 1 else np.sort(space)[:, -needed:].sum(axis=1)
        return most >= self.sizes[exam]

    def prices(self, exam: int) -> np.ndarray:
        """For each period, what the rooms that `seat` picks would cost; 0 where there are none."""
        prices = self.room_prices(exam, slice(None))
        if self.needed[exam] > 1:
            chosen = (self.seat(exam, period, {}) or {} for period in range(len(prices)))
            return np.array([row[list(rooms)].sum() for row, rooms in zip(prices, chosen, strict=True)])
        cheapest = np.where(self.space(exam) >= self.sizes[exam], prices, np.inf).min(axis=1)
        return np.where(cheapest < np.inf, cheapest, 0)

    def room_prices(self, exam: int, period: int | slice) -> np.ndarray:
        return self._price(exam, period, slice(None))

    def seat(self, exam: int, period: int, wanted: Seating) -> Seating | None:
        """The `wanted` rooms if they have space, or else the cheapest, and of those the tightest."""
        space, size, needed = self.space(exam, period), int(self.sizes[exam]), int(self.needed[exam])
        if len(wanted) == needed and all(space[room] >= students for room, students in wanted.items()):
            return wanted
        order = np.lexsort((space, self.room_prices(exam, period))).tolist()
        seating: Seating = {}
        for further in reversed(range(needed)):
            largest = np.sort(space)[::-1][: further + 1]
            if largest.sum() < size:
                return None
            # A room will do if the largest of the others can take the rest.
            enough = (space >= max(0, size - largest[:further].sum())).tolist()
            room = next(room for room in (*wanted, *order) if enough[room])
            seating[room] = min(size, int(space[room]))
            size, space[room] = size - seating[room], -1
        return seating

    def first_to_leave(self, exam: int, period: int, weight: np.ndarray) -> int:
        """Of the exams in rooms that this one could use, the one that makes the most space for its weight."""
        rooms, size, space = self.rooms, self.sizes[exam], self.space(exam, period)
        usable = rooms.allowed[exam] & ~rooms.closed[:, period] & (self.exams[period] > 0)
        if self.needed[exam] == 1:
            usable &= rooms.seats >= size
        merits = {}
        for room in np.flatnonzero(usable).tolist():
            inside, wanted = self.inside[period, room], min(size, rooms.seats[room])
            for other, students in sorted(inside.items()):
                if rooms.alone[exam] or self.reserved[period, room]:
                    share = 1 / len(inside)
                else:
                    share = min(1, students / max(1, wanted - space[room]))
                merits[other, room] = share * (wanted + 1) / weight[other]
        return max(merits, key=merits.__getitem__)[0]

    def _price(self, exam: int, period: int | slice, room: int | slice) -> np.ndarray:
        occupied = self.exams[period, room] > 0
        new_length = self.minutes is not None and self._of_length[self.minutes[exam]][period, room] == 0
        return self.rooms.cost[room] + self.rooms.mixed_cost * (occupied & new_length)
