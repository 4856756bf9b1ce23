"""What rooms, links and days rule out in a partial timetable.

A construction counts, for each waiting exam and period, the *blockers* that keep it out; the saturation
degree of the papers is the number of periods without any. Placing a unit here also blocks the periods that
overlap, those that would break a link or the daily limit, and its own for units that no free room can hold.
"""

from typing import NamedTuple

import numpy as np

from fuzzy.support.hints import keep_out_of_line
from fuzzy.support.jit import inline, step
from search.engine.model import UNPLACED, Model
from search.engine.partial import Partial, block, toggle
from search.engine.vectors import as_index, as_int
from search.engine.venue.board import new_sittings
from search.engine.venue.seating import LOCKED, Seating, new_layout, new_seating
from search.engine.venue.venue import Days, Links, Lists, Pieces, Venue


class Booking(NamedTuple):
    layout: np.ndarray
    seating: Seating
    sittings: np.ndarray  # [cohort, day]
    need: np.ndarray  # per unit: the free seats that some one room must have
    by_need: np.ndarray  # units, neediest first
    too_large: np.ndarray  # per period, how many of those no longer fit


def new_booking(model: Model, venue: Venue) -> Booking:
    pieces, layout = venue.pieces, new_layout(venue.pieces)
    shares = -(-pieces.students // np.maximum(pieces.following + 1, 1))
    need = np.maximum.reduceat(shares, pieces.first[:-1].astype(int))
    counts = (
        new_sittings(venue.days),
        need,
        np.argsort(-need, kind="stable"),
        np.zeros(model.periods, np.int64),
    )
    return Booking(layout, new_seating(pieces, layout), *counts)


@inline
def _block_overlaps(
    model: Model, overlapping: Lists, partial: Partial, unit: int, period: int, change: int
) -> None:
    for index in range(overlapping.starts[period], overlapping.starts[period + 1]):
        for edge in range(model.offsets[unit], model.ends[unit]):
            block(partial, overlapping.entries[index], model.neighbours[edge], change)


@inline
def _block_partners(links: Links, partial: Partial, unit: int, period: int, change: int) -> None:
    for index in range(links.partners.starts[unit], links.partners.starts[unit + 1]):
        for other in range(len(partial.load)):
            if not links.holds[links.relation[index], period, other]:
                block(partial, as_index(other), as_index(links.partners.entries[index]), change)


@inline
def _block_full_days(
    days: Days, sittings: np.ndarray, partial: Partial, unit: int, period: int, change: int
) -> None:
    day = days.of_period[period]
    for index in range(days.cohorts.starts[unit], days.cohorts.starts[unit + 1]):
        cohort = days.cohorts.entries[index]
        sittings[cohort, day] += change
        if sittings[cohort, day] + (change < 0) == days.limit:
            for other in range(len(days.of_period)):
                if days.of_period[other] == day:
                    for at in range(days.units.starts[cohort], days.units.starts[cohort + 1]):
                        block(partial, as_index(other), as_index(days.units.entries[at]), change)


@inline
def _block_too_large(pieces: Pieces, booking: Booking, partial: Partial, period: int) -> None:
    most, count, order = -1, booking.too_large[period], booking.by_need
    for cell in range(period * pieces.rooms, (period + 1) * pieces.rooms):
        if booking.seating.company[cell] < LOCKED:
            most = max(most, booking.seating.free[cell])
    while count < len(order) and booking.need[order[count]] > most:
        block(partial, as_index(period), as_index(order[count]), as_int(1))
        count += 1
    while count > 0 and booking.need[order[count - 1]] <= most:
        count -= 1
        block(partial, as_index(period), as_index(order[count]), as_int(-1))
    booking.too_large[period] = count


@step
def book(model: Model, venue: Venue, partial: Partial, booking: Booking, unit: int, period: int) -> int:
    """As `toggle`, for a unit that has just got its rooms or lost them. Returns 1 or -1 for in or out."""
    keep_out_of_line()
    toggle(model, partial, unit, period)
    change = as_int(-1 if partial.period[unit] == UNPLACED else 1)
    _block_overlaps(model, venue.overlapping, partial, unit, period, change)
    _block_partners(venue.links, partial, unit, period, change)
    _block_full_days(venue.days, booking.sittings, partial, unit, period, change)
    _block_too_large(venue.pieces, booking, partial, period)
    return change
