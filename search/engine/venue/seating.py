"""Who is in which room, with the counts that price a change. Unlike a new period, it is cheap to undo."""

from typing import NamedTuple

import numpy as np

from fuzzy.support.jit import inline
from search.engine.vectors import as_index, as_int
from search.engine.venue.venue import Pieces

UNSEATED = ANY = -1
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


class Manner(NamedTuple):
    """How rooms are chosen. As a rule a piece gets the smallest of its cheapest rooms."""

    thrifty: bool | np.bool_  # if not, costs play no part
    may_overfill: bool | np.bool_
    piece: int  # one that must have `room`, or ANY
    room: int
    draw: int  # ANY to look at every room; otherwise a random number, which picks a sample of a long list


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
    mixes = (min(company, now_company) > 0) & (min(alike, alike + sign) == 0)
    cost, excess = sign * (pieces.cost[cell] + pieces.mixed_cost * mixes), min(free, 0) - min(now_free, 0)
    seating.totals[COST] += cost
    seating.totals[EXCESS] += excess
    return int(cost + excess * seating.seat_price[cell])


@inline
def saving(pieces: Pieces, seating: Seating, unit: int) -> int:
    """What would be saved if a seated unit left its rooms, piece by piece."""
    saved = 0
    for piece in range(pieces.first[unit], pieces.first[unit + 1]):
        cell = as_index(seating.cell[piece])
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
        count_in(pieces, seating, piece, as_int(1))


@inline
def _best_cell(
    pieces: Pieces, seating: Seating, piece: int, period: int, students: int, manner: Manner
) -> int:
    """A piece that others follow takes the most seats it can get, which leaves them the fewest to find."""
    index, end, stride = as_int(pieces.start[piece]), as_int(pieces.end[piece]), 1
    wished, length, more = piece == manner.piece, pieces.length[piece], pieces.following[piece] > 0
    if wished:
        while end - index > 1:  # the choices are in order
            middle = (index + end) >> 1
            index, end = (middle, end) if pieces.choices[as_index(middle)] <= manner.room else (index, middle)
    elif manner.draw != ANY and end - index >= _MANY_ROOMS and not more:
        stride = (end - index) // _SAMPLED_ROOMS
        index += manner.draw % stride
    most_company, mixed_cost = 0 if pieces.alone[piece] else LOCKED - 1, pieces.mixed_cost
    chosen, lowest, first_cell = UNSEATED, NO_ROOM, period * pieces.rooms
    while index < end:
        room = pieces.choices[as_index(index)]
        index += stride
        cell = as_index(first_cell + room)
        free, company = seating.free[cell], seating.company[cell]
        excess = min(max(students - free, 0), students)
        price = pieces.cost[cell] + mixed_cost * ((company > 0) & (seating.lengths[length, cell] == 0))
        price = price * manner.thrifty + excess * seating.seat_price[cell]
        usable = (company <= most_company) & (manner.may_overfill | (excess == 0))
        if more:
            price, usable = (excess << 24) + price, (company <= most_company) & (free > 0)
        usable &= (room == manner.room) | (not wished)
        price = price if usable else NO_ROOM
        chosen, lowest = (as_int(cell) if price < lowest else chosen), min(price, lowest)
        if lowest == 0:
            break
    return chosen


@inline
def seat(pieces: Pieces, seating: Seating, unit: int, period: int, manner: Manner) -> int:
    """Give a unit rooms, and return the change in price. After NO_ROOM, some of its pieces may be seated."""
    change = waiting = 0
    for piece in range(pieces.first[unit], pieces.first[unit + 1]):
        if pieces.students[piece] >= 0:
            waiting = pieces.students[piece]
        cell = _best_cell(pieces, seating, piece, period, waiting, manner)
        if cell == UNSEATED:
            return NO_ROOM
        taken = seating.free[as_index(cell)] if pieces.following[piece] else waiting
        seating.cell[piece], seating.taken[piece] = cell, taken
        waiting -= taken
        change += count_in(pieces, seating, piece, as_int(1))
    return change
