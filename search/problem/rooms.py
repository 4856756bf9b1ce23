"""Rooms, and which exams may use them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fuzzy.support.errors import InputError
from search.problem.limits import MAX_COST, MAX_ROOM_SEATS, MAX_ROOMS, refuse_above
from search.problem.numbers import truths, whole_numbers


class Rooms:
    """Exams may share a room in a period, as far as its `seats` go.

    Each exam in room r adds `cost[r]` to the penalty, and each further length of exam in a room adds
    `mixed_cost`. An `exclusive[r]` room takes one exam at a time, and none while `closed[r, p]`. Exam e may
    use only the rooms where `allowed[e, r]`, and shares none if `alone[e]`. With `split`, an exam that is
    too large for any one room takes several, as few as can hold it.
    """

    ARRAYS = ("seats", "cost", "exclusive", "closed", "allowed", "alone", "mixed_cost", "split")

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
        # These three get their shapes from a problem.
        self.closed, self.allowed, self.alone = np.asarray(closed), np.asarray(allowed), np.asarray(alone)

    def edit(self, **changes: Any) -> "Rooms":
        """A changed copy."""
        return Rooms(**{name: getattr(self, name) for name in ("names", *self.ARRAYS)} | changes)

    def _shaped(self, exams: int, periods: int) -> "Rooms":
        return self.edit(
            closed=truths(self.closed, "rooms, closed", (len(self), periods)),
            allowed=truths(self.allowed, "rooms, allowed", (exams, len(self))),
            alone=truths(self.alone, "rooms, alone", (exams,)),
        )

    def __len__(self) -> int:
        return len(self.seats)

    def __repr__(self) -> str:
        return f"Rooms({len(self)} rooms, {self.seats.sum():,} seats)"


def rooms_needed(rooms: Rooms, sizes: np.ndarray) -> np.ndarray:
    """[exam, period]: the fewest rooms that would hold the exam if it had them all. 0 if they cannot."""
    order = np.argsort(-rooms.seats, kind="stable")
    allowed, needed, known = rooms.allowed[:, order], np.zeros((len(sizes), rooms.closed.shape[1]), int), {}
    for period, closed in enumerate(rooms.closed[order].T):
        if (pattern := closed.tobytes()) not in known:
            usable = allowed & ~closed
            enough = usable & (np.cumsum(usable * rooms.seats[order], axis=1) >= sizes[:, None])
            known[pattern] = ((usable & ~enough).sum(axis=1) + 1) * enough.any(axis=1)
        needed[:, period] = known[pattern]
    return needed if rooms.split else needed * (needed == 1)
