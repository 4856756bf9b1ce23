"""The compiled loop of a construction with rooms and rules.

As in the papers' sequential construction, the hardest waiting unit gets the cheapest period that is free. A
period is free here only if it also has rooms for the unit and keeps its links and the daily limit. A unit
with no such period is forced into one, and those that it evicts wait again, barred from it for a while.
"""

from typing import NamedTuple

import numpy as np

from fuzzy.support.jit import inline, kernel
from search.engine.model import UNPLACED, Model
from search.engine.partial import Partial, block, price_periods
from search.engine.rng import below
from search.engine.vectors import as_index, as_int
from search.engine.venue.seating import EXCESS, LOCKED, NO_ROOM, Seating, any_room, restore, seat, vacate
from search.engine.venue.venue import UNSEATED, Pieces, Venue
from search.methods.construct.insertion import INSERTED, RESHUFFLES, Construction, Foresight, begin, next_exam
from search.methods.construct.venue.booking import Booking, book
from search.methods.construct.venue.forcing import Forcing, force, try_rooms
from search.sockets.outlook import reprice_neighbours
from search.sockets.placement import most_attractive_period

_DEAREST_ROOMS = 2**29  # as a controller sees them; its table may be 32 bits wide


class VenueTables(NamedTuple):
    """What rooms and rules add to a `Construction`."""

    booking: Booking
    forcing: Forcing
    room_price: np.ndarray  # scratch, per period


@inline
def _book(
    model: Model,
    venue: Venue,
    partial: Partial,
    booking: Booking,
    ahead: Foresight | None,
    unit: int,
    period: int,
) -> None:
    change = book(model, venue, partial, booking, unit, period)
    if ahead is not None:
        reprice_neighbours(model, ahead.outlook, unit, period, change)


@inline
def _choose_period(
    model: Model, partial: Partial, ahead: Foresight | None, room_price: np.ndarray, unit: int
) -> int:
    if ahead is not None:  # noqa: SIM102 (numba drops the branch only if the test stands alone)
        if ahead.placement.control.connected and partial.free[unit] > 1:
            for period in range(model.periods):
                ahead.outlook.prices[unit, period] += min(room_price[period], _DEAREST_ROOMS)
            liked = most_attractive_period(model, partial, ahead.outlook, ahead.placement, unit)
            for period in range(model.periods):
                ahead.outlook.prices[unit, period] -= min(room_price[period], _DEAREST_ROOMS)
            return liked
    chosen, cheapest = UNPLACED, NO_ROOM
    for period in range(model.periods):
        if partial.blockers[period, unit] == 0 and partial.prices[period] + room_price[period] <= cheapest:
            chosen, cheapest = period, partial.prices[period] + room_price[period]
    return chosen


@inline
def _seat_freely(
    model: Model, pieces: Pieces, partial: Partial, tables: VenueTables, ahead: Foresight | None, unit: int
) -> int:
    """Seat a unit in a free period, and return that; UNPLACED if none has rooms for it."""
    seating, room_price = tables.booking.seating, tables.room_price
    for period in range(model.periods):
        free = partial.blockers[period, unit] == 0
        room_price[period] = seat(pieces, seating, unit, period, any_room(True, False)) if free else NO_ROOM
        vacate(pieces, seating, unit)
        block(partial, as_index(period), as_index(unit), as_int(room_price[period] == NO_ROOM))
    chosen = _choose_period(model, partial, ahead, room_price, unit)
    for period in range(model.periods):
        block(partial, as_index(period), as_index(unit), -as_int(room_price[period] == NO_ROOM))
    if chosen != UNPLACED:
        try_rooms(pieces, seating, unit, chosen, any_room(True, False))
    return chosen


@kernel
def insert_units(
    model: Model,
    venue: Venue,
    construction: Construction,
    tables: VenueTables,
    ahead: Foresight | None,
    count: int,
    repairing: bool,
) -> bool:
    """Make up to `count` insertions, and say whether to go on. A repair takes the units in random order."""
    partial, booking, forcing = construction.partial, tables.booking, tables.forcing
    if construction.counters[INSERTED] == 0 and not repairing:
        begin(model, construction, ahead)
    for _ in range(count):
        waiting = partial.waiting_count[0]
        if repairing and waiting:
            unit = as_int(partial.waiting[below(construction.rng, waiting)])
            construction.counters[INSERTED] += 1
        else:
            unit = next_exam(model, construction, ahead)
        if unit == UNPLACED:
            return False
        price_periods(model, partial, unit)
        period = _seat_freely(model, venue.pieces, partial, tables, ahead, unit)
        now = construction.counters[INSERTED]
        if period == UNPLACED:
            construction.counters[RESHUFFLES] += 1
            period = force(model, venue, partial, booking, forcing, construction.rng, unit, now)
            for other in forcing.evictions.units[: 0 if period == UNPLACED else forcing.evictions.length[0]]:
                origin = as_int(partial.period[other])
                tenure = min(waiting, 20) + below(construction.rng, as_int(10))
                forcing.barred_until[other, origin] = now + tenure
                vacate(venue.pieces, booking.seating, other)
                _book(model, venue, partial, booking, ahead, other, origin)
        if period != UNPLACED:
            _book(model, venue, partial, booking, ahead, unit, period)
    return True


@inline
def _keep_rooms(pieces: Pieces, seating: Seating, unit: int) -> bool:
    """Give a unit its old rooms again, if they still take it."""
    if seating.old_cell[pieces.first[unit]] == UNSEATED:
        return False
    restore(pieces, seating, unit)
    kept = seating.totals[EXCESS] == 0
    for cell in seating.cell[pieces.first[unit] : pieces.first[unit + 1]]:
        if cell != UNSEATED:
            kept &= (seating.company[cell] <= LOCKED + 1) & (pieces.seats[cell] >= 0)
    if not kept:
        vacate(pieces, seating, unit)
    return bool(kept)


@kernel
def keep_units(model: Model, venue: Venue, partial: Partial, booking: Booking, periods: np.ndarray) -> None:
    """Place the units as far as `periods` is feasible: first those whose old rooms do, then in any rooms."""
    pieces, seating = venue.pieces, booking.seating
    for anywhere in (False, True):
        for rank, unit in enumerate(booking.by_need):
            period = as_int(periods[unit])
            if partial.period[unit] != UNPLACED or period == UNPLACED:
                continue
            # Being too large for any one room is counted as a blocker, but a split may get round it.
            if partial.blockers[period, unit] > (rank < booking.too_large[period]):
                continue
            if (
                try_rooms(pieces, seating, unit, period, any_room(True, True)) != NO_ROOM
                if anywhere
                else _keep_rooms(pieces, seating, unit)
            ):
                book(model, venue, partial, booking, unit, period)
