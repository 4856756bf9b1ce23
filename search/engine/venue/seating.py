"""The rules of rooms: who may enter which, what that costs, and how an exam is seated.

Each cell, which is a room in a period, counts its free seats, its exams and their lengths. So entering or
leaving one takes a few additions, and unlike a change of period it is cheap to undo. An exam takes one room
if any can hold it. Otherwise it fills the room with the most free seats, and goes on with the students who
are left, which splits it over as few rooms as will do.
"""

from typing import NamedTuple

import numpy as np

from fuzzy.support.jit import inline
from search.engine.vectors import as_index, as_int
from search.engine.venue.venue import UNSEATED, Pieces

ANY = -1
NO_ROOM = 2**56  # the price of what cannot be seated
COST, EXCESS = range(2)
LOCKED = 2**16
_MANY_ROOMS, _SAMPLED_ROOMS = 64, 16


class Seating(NamedTuple):
    cell: np.ndarray  # per piece, or UNSEATED
    taken: np.ndarray  # per piece: its students
    old_cell: np.ndarray  # where `remember` found it
    old_taken: np.ndarray
    free: np.ndarray  # per cell: its seats, less its students
    company: np.ndarray  # per cell: its pieces, plus LOCKED if it takes no more
    lengths: np.ndarray  # [length, cell]: pieces
    seat_price: np.ndarray  # per cell: of each student too many, in a search that allows it
    totals: np.ndarray  # the rooms' COST, and the EXCESS of students over seats


class RoomPolicy(NamedTuple):
    """How rooms are chosen. As a rule a piece gets the smallest of its cheapest rooms."""

    by_cost: bool | np.bool_  # if not, costs play no part
    may_overfill: bool | np.bool_
    piece: int  # one that must have `room`, or ANY
    room: int
    draw: int  # ANY to look at every room; otherwise a random number, which picks a sample of a long list
    may_split: bool | np.bool_  # whether spare pieces may be used


@inline
def any_room(by_cost: bool, may_split: bool | np.bool_) -> RoomPolicy:
    """With no wish, and no overfilling."""
    return RoomPolicy(np.bool_(by_cost), np.bool_(False), ANY, ANY, ANY, np.bool_(may_split))


def new_seating(pieces: Pieces, layout: np.ndarray) -> Seating:
    """An empty one, which keeps its pieces' places at the end of `layout`."""
    count, cells = len(pieces.students), len(pieces.seats)
    cell, taken = layout[-2 * count : -count], layout[-count:]
    cell[:] = UNSEATED
    return Seating(
        cell=cell,
        taken=taken,
        old_cell=cell.copy(),
        old_taken=taken.copy(),
        free=pieces.seats.clip(0),
        company=(LOCKED * (pieces.seats < 0)).astype(np.int32),
        lengths=np.zeros((int(pieces.length.max()) + 1, cells), np.int16),
        seat_price=np.zeros(cells, np.int64),
        totals=np.zeros(2, np.int64),
    )


def new_layout(pieces: Pieces) -> np.ndarray:
    return np.zeros(len(pieces.first) - 1 + 2 * len(pieces.students), np.int32)


@inline
def count_in(pieces: Pieces, seating: Seating, piece: int, sign: int) -> int:
    """Add a piece to the counts of its cell (sign 1) or take it off (-1). Returns the change in price."""
    cell, length = as_index(seating.cell[piece]), pieces.length[piece]
    free, company, alike = seating.free[cell], seating.company[cell], seating.lengths[length, cell]
    now_free = free - sign * seating.taken[piece]
    now_company = company + sign * (1 + LOCKED * (pieces.alone[piece] | pieces.exclusive[cell]))
    seating.free[cell], seating.company[cell], seating.lengths[length, cell] = (
        now_free,
        now_company,
        alike + sign,
    )
    mixes = (min(company, now_company) % LOCKED > 0) & (min(alike, alike + sign) == 0)
    cost, excess = sign * (pieces.cost[cell] + pieces.mixed_cost * mixes), min(free, 0) - min(now_free, 0)
    seating.totals[COST] += cost
    seating.totals[EXCESS] += excess
    split = sign * pieces.split_price * (pieces.following[piece] < 0)
    return int(cost + split + excess * seating.seat_price[cell])


@inline
def saving(pieces: Pieces, seating: Seating, unit: int) -> int:
    """What would be saved if a seated unit left its rooms, piece by piece."""
    saved = 0
    for piece in range(pieces.first[unit], pieces.first[unit + 1]):
        if seating.cell[piece] == UNSEATED:
            continue
        cell = as_index(seating.cell[piece])
        saved += pieces.split_price * (pieces.following[piece] < 0)
        mixes = (seating.lengths[pieces.length[piece], cell] == 1) & (seating.company[cell] % LOCKED > 1)
        excess = min(max(-seating.free[cell], 0), seating.taken[piece])
        saved += pieces.cost[cell] + pieces.mixed_cost * mixes + excess * seating.seat_price[cell]
    return saved


@inline
def vacate(pieces: Pieces, seating: Seating, unit: int) -> int:
    """Take those of a unit's pieces that are seated out of their rooms, and return the change in price."""
    change = 0
    for piece in range(pieces.first[unit], pieces.first[unit + 1]):
        if seating.cell[piece] != UNSEATED:
            change += count_in(pieces, seating, piece, as_int(-1))
            seating.cell[piece] = UNSEATED
    return change


@inline
def remember(pieces: Pieces, seating: Seating, unit: int) -> None:
    for piece in range(pieces.first[unit], pieces.first[unit + 1]):
        seating.old_cell[piece], seating.old_taken[piece] = seating.cell[piece], seating.taken[piece]


@inline
def restore(pieces: Pieces, seating: Seating, unit: int) -> None:
    """Put a unit that has no rooms back where `remember` found it."""
    for piece in range(pieces.first[unit], pieces.first[unit + 1]):
        seating.cell[piece], seating.taken[piece] = seating.old_cell[piece], seating.old_taken[piece]
        if seating.cell[piece] != UNSEATED:
            count_in(pieces, seating, piece, as_int(1))


@inline
def admits(pieces: Pieces, seating: Seating, piece: int, cell: int) -> bool:
    """Whether the room is open, and neither it nor any exam concerned forbids the company."""
    return bool(seating.company[cell] <= (0 if pieces.alone[piece] else LOCKED - 1))


@inline
def entry_cost(pieces: Pieces, seating: Seating, piece: int, cell: int) -> int:
    mixes = (seating.company[cell] > 0) & (seating.lengths[pieces.length[piece], cell] == 0)
    return int(pieces.cost[cell] + pieces.mixed_cost * mixes)


@inline
def needed_piece(pieces: Pieces, piece: int) -> int:
    """The piece itself, or for a spare one the last that its exam cannot do without."""
    return int(piece + min(pieces.following[as_index(piece)], 0))


@inline
def _takes_several(pieces: Pieces, seating: Seating, piece: int, period: int, students: int) -> bool:
    """Whether none of the piece's rooms has so many free seats, but they have together."""
    seats = 0
    for index in range(as_int(pieces.end[piece]) - 1, as_int(pieces.start[piece]) - 1, -1):
        cell = as_index(period * pieces.rooms + pieces.choices[as_index(index)])
        free = max(seating.free[cell], 0) * admits(pieces, seating, piece, cell)
        if free >= students:
            return False
        seats += free
    return seats >= students


@inline
def _best_cell(
    pieces: Pieces,
    seating: Seating,
    piece: int,
    period: int,
    students: int,
    more: bool,
    may_overfill: bool | np.bool_,
    policy: RoomPolicy,
) -> int:
    """If `more` pieces follow, this one takes the most seats it can, to leave them the fewest to find."""
    listed = as_index(as_int(piece) + more)  # only a piece that follows another lists the small rooms too
    index, end, stride = as_int(pieces.start[listed]), as_int(pieces.end[listed]), 1
    wished = as_int(piece) == policy.piece
    if wished:
        while end - index > 1:  # the choices are in order
            middle = (index + end) >> 1
            index, end = (middle, end) if pieces.choices[as_index(middle)] <= policy.room else (index, middle)
    elif policy.draw != ANY and end - index >= _MANY_ROOMS and not more:
        stride = (end - index) // _SAMPLED_ROOMS
        index += policy.draw % stride
    chosen, lowest, first_cell = UNSEATED, NO_ROOM, period * pieces.rooms
    while index < end:
        room = pieces.choices[as_index(index)]
        index += stride
        cell = as_index(first_cell + room)
        free, admitted = seating.free[cell], admits(pieces, seating, piece, cell)
        excess = min(max(students - free, 0), students)
        price = entry_cost(pieces, seating, piece, cell) * policy.by_cost + excess * seating.seat_price[cell]
        usable = admitted & (may_overfill | (excess == 0))
        if more:
            price, usable = (excess << 24) + price, admitted & (free > 0)
        usable &= (room == policy.room) | (not wished)
        price = price if usable else NO_ROOM
        chosen, lowest = (as_int(cell) if price < lowest else chosen), min(price, lowest)
        if lowest == 0:
            break
    return chosen


@inline
def seat(pieces: Pieces, seating: Seating, unit: int, period: int, policy: RoomPolicy) -> int:
    """Give a unit rooms, and return the change in price. After NO_ROOM, some of its pieces may be seated."""
    change = waiting = 0
    end, may_overfill = as_int(pieces.first[unit + 1]), policy.may_overfill
    for piece in range(as_int(pieces.first[unit]), end):
        if pieces.students[piece] >= 0:
            waiting, may_overfill = pieces.students[piece], policy.may_overfill
        elif waiting == 0:
            continue
        more = pieces.following[piece] > 0
        if not more and piece + 1 < end and policy.may_split and pieces.following[piece + 1] < 0:
            more = _takes_several(pieces, seating, as_index(piece + 1), period, waiting)
            may_overfill &= not more  # or else the exam might enter one room twice
        cell = _best_cell(pieces, seating, as_index(piece), period, waiting, more, may_overfill, policy)
        if cell == UNSEATED:
            return NO_ROOM
        taken = seating.free[as_index(cell)] if more else waiting
        seating.cell[piece], seating.taken[piece] = cell, taken
        waiting -= taken
        change += count_in(pieces, seating, piece, as_int(1))
    return change
