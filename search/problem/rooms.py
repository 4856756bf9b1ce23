"""Rooms, and which exams may use them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fuzzy.support.errors import InputError
from fuzzy.support.jit import kernel
from search.problem.limits import MAX_COST, MAX_ROOM_SEATS, MAX_ROOMS, refuse_above
from search.problem.numbers import truths, whole_numbers


class Rooms:
    """Exams may share a room in a period, as far as its `seats` go.

    Each exam in room r adds `cost[r]` to the penalty, and each further length of exam in a room adds
    `mixed_cost`. An `exclusive[r]` room takes one exam at a time, and none while `closed[r, p]`. Exam e may
    use only the rooms where `allowed[e, r]`, and shares none if `alone[e]`. With `split`, an exam may take
    several rooms. It never takes more than `most[e]`, and needs none if that is 0.
    """

    ARRAYS = ("seats", "cost", "exclusive", "closed", "allowed", "alone", "mixed_cost", "split", "most")

    def __init__(
        self,
        seats: ArrayLike,
        *,
        names: Sequence[str] | None = None,
        cost: ArrayLike = 0,
        exclusive: ArrayLike = False,
        closed: ArrayLike = False,
        allowed: ArrayLike = True,
        alone: ArrayLike = False,
        mixed_cost: int = 0,
        split: bool = False,
        most: ArrayLike = MAX_ROOMS,
    ) -> None:
        count = np.size(seats)
        refuse_above(count, MAX_ROOMS, "rooms")
        if not count:
            raise InputError("there must be at least one room", place="rooms")
        self.names = tuple(f"room {room}" for room in range(count)) if names is None else tuple(names)
        if not len(self.names) == len(set(self.names)) == count:
            raise InputError(f"each of the {count} rooms needs a name of its own", place="rooms, names")
        self.seats = whole_numbers(seats, "rooms, seats", (count,), MAX_ROOM_SEATS)
        self.cost = whole_numbers(cost, "rooms, cost", (count,), MAX_COST)
        self.exclusive = truths(exclusive, "rooms, exclusive", (count,))
        self.mixed_cost = int(whole_numbers(mixed_cost, "rooms, mixed_cost", (), MAX_COST))
        self.split = bool(split)
        # These four get their shapes from a problem.
        self.closed, self.allowed, self.alone = np.asarray(closed), np.asarray(allowed), np.asarray(alone)
        self.most = np.asarray(most)

    @property
    def roomless(self) -> np.ndarray:
        """Whether each exam needs no room."""
        return np.asarray(self.most == 0)

    def edit(self, **changes: Any) -> "Rooms":
        """A changed copy."""
        return Rooms(**{name: getattr(self, name) for name in ("names", *self.ARRAYS)} | changes)

    def _shaped(self, exams: int, periods: int) -> "Rooms":
        return self.edit(
            closed=truths(self.closed, "rooms, closed", (len(self), periods)),
            allowed=truths(self.allowed, "rooms, allowed", (exams, len(self))),
            alone=truths(self.alone, "rooms, alone", (exams,)),
            most=whole_numbers(self.most, "rooms, most", (exams,), MAX_ROOMS),
        )

    def __len__(self) -> int:
        return len(self.seats)

    def __repr__(self) -> str:
        return f"Rooms({len(self)} rooms, {self.seats.sum():,} seats)"


def rooms_needed(rooms: Rooms, sizes: np.ndarray, limit: np.ndarray) -> np.ndarray:
    """[exam, period]: the fewest rooms that would hold the exam if it had them all; 0 if `limit` do not."""
    order = np.argsort(-rooms.seats, kind="stable")
    needed, scratch = np.zeros((len(sizes), rooms.closed.shape[1]), np.int16), np.zeros(len(rooms), np.int64)
    # Copies, since a problem's arrays are read-only unless it was unpickled, and each kind compiles anew.
    seats, allowed, closed = rooms.seats.copy(), rooms.allowed.copy(), rooms.closed.T.copy()
    _take_largest_rooms(order, seats, allowed, closed, sizes, limit.copy(), scratch, needed)
    return needed


@kernel
def _take_largest_rooms(
    order: np.ndarray,
    seats: np.ndarray,
    allowed: np.ndarray,
    closed: np.ndarray,
    sizes: np.ndarray,
    limit: np.ndarray,
    usable: np.ndarray,
    needed: np.ndarray,
) -> None:
    """Most exams stop at the first open room, so the work is far less than exams × periods × rooms."""
    for exam in range(len(sizes)):
        count = 0
        for room in order:
            usable[count] = room
            count += allowed[exam, room]
        for period in range(len(closed)):
            taken = seated = 0
            for room in usable[:count]:
                if closed[period, room]:
                    continue
                taken, seated = taken + 1, seated + seats[room]
                if seated >= sizes[exam] or taken >= limit[exam]:
                    needed[exam, period] = taken if seated >= sizes[exam] else 0
                    break
