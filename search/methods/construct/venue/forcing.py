"""Finds the period where a unit that fits nowhere evicts the least weight.

A unit gains weight each time that it has to be forced in, so the hard ones end up staying. Where rooms are
short, the period is packed afresh, heaviest first, and those who are left over go.
"""

from typing import NamedTuple

import numpy as np

from fuzzy.support.hints import keep_out_of_line
from fuzzy.support.jit import inline, step
from search.engine.model import UNPLACED, Model
from search.engine.partial import Partial
from search.engine.rng import below
from search.engine.vectors import as_int, lowest_bit
from search.engine.venue.seating import ANY, NO_ROOM, Manner, Seating, remember, restore, seat, vacate
from search.engine.venue.venue import Days, Pieces, Venue
from search.methods.construct.venue.booking import Booking

_FIXED_WEIGHT = 1000


class Forcing(NamedTuple):
    weight: np.ndarray
    barred_until: np.ndarray  # [unit, period]
    evicted: np.ndarray
    tally: np.ndarray  # how many are evicted, and their weight
    leaving: np.ndarray  # per unit: whether it is one of them
    residents: np.ndarray  # scratch: a period's units


def new_forcing(model: Model) -> Forcing:
    # Evicting a large exam spoils what the construction got right, so those start heavier.
    weight = 1 + 20 * model.size // max(1, model.size.max()) + _FIXED_WEIGHT * ~model.movable
    evicted, residents = np.zeros((2, model.exams), np.int64)
    barred_until = np.zeros(model.allowed.shape, np.int64)
    return Forcing(
        weight, barred_until, evicted, np.zeros(2, np.int64), np.zeros(model.exams, bool), residents
    )


@step
def try_rooms(pieces: Pieces, seating: Seating, unit: int, period: int, manner: Manner) -> int:
    """As `seat`, but all or nothing."""
    keep_out_of_line()
    price = seat(pieces, seating, unit, period, manner)
    if price == NO_ROOM:
        vacate(pieces, seating, unit)
    return price


@inline
def plainly(thrifty: bool) -> Manner:
    return Manner(thrifty=np.bool_(thrifty), may_overfill=np.bool_(False), piece=ANY, room=ANY, draw=ANY)


@inline
def _evict(forcing: Forcing, unit: int) -> None:
    if not forcing.leaving[unit]:
        forcing.leaving[unit], forcing.evicted[forcing.tally[0]] = True, unit
        forcing.tally[0] += 1
        forcing.tally[1] += forcing.weight[unit]


@inline
def _evict_for_the_day(days: Days, period_of: np.ndarray, forcing: Forcing, unit: int, period: int) -> None:
    for index in range(days.cohorts.starts[unit], days.cohorts.starts[unit + 1]):
        cohort, staying, lightest = days.cohorts.entries[index], 0, unit
        for at in range(days.units.starts[cohort], days.units.starts[cohort + 1]):
            other = as_int(days.units.entries[at])
            placed = period_of[other] != UNPLACED and not forcing.leaving[other]
            if placed and days.of_period[period_of[other]] == days.of_period[period]:
                staying += 1
                if lightest == unit or forcing.weight[other] < forcing.weight[lightest]:
                    lightest = other
        if staying >= days.limit:
            _evict(forcing, lightest)


@inline
def _evict_for_time(
    model: Model, venue: Venue, period_of: np.ndarray, forcing: Forcing, unit: int, period: int
) -> None:
    for index in range(forcing.tally[0]):
        forcing.leaving[forcing.evicted[index]] = False
    forcing.tally[0] = forcing.tally[1] = 0
    for edge in range(model.offsets[unit], model.ends[unit]):
        other = as_int(model.neighbours[edge])
        if period_of[other] != UNPLACED and venue.at_once[period, period_of[other]]:
            _evict(forcing, other)
    links = venue.links
    for index in range(links.partners.starts[unit], links.partners.starts[unit + 1]):
        other = as_int(links.partners.entries[index])
        if period_of[other] != UNPLACED and not links.holds[links.relation[index], period, period_of[other]]:
            _evict(forcing, other)
    _evict_for_the_day(venue.days, period_of, forcing, unit, period)


@inline
def _list_residents(members: np.ndarray, forcing: Forcing, period: int) -> int:
    """Heaviest first."""
    count = 0
    for word in range(members.shape[1]):
        found = members[period, word]
        while found:
            unit, slot = word * 64 + lowest_bit(found), count
            while slot > 0 and forcing.weight[forcing.residents[slot - 1]] < forcing.weight[unit]:
                forcing.residents[slot] = forcing.residents[slot - 1]
                slot -= 1
            forcing.residents[slot] = unit
            count += 1
            found &= found - np.uint64(1)
    return count


@inline
def _evict_for_rooms(
    model: Model,
    pieces: Pieces,
    seating: Seating,
    forcing: Forcing,
    count: int,
    unit: int,
    period: int,
    manner: Manner,
) -> bool:
    """Seat the unit among the period's `count` residents. False if it would not even fit alone."""
    load = model.size[unit]
    for other in forcing.residents[:count]:
        remember(pieces, seating, other)
        if forcing.leaving[other]:
            vacate(pieces, seating, other)
        else:
            load += model.size[other]
    if load <= model.seats[period] and try_rooms(pieces, seating, unit, period, plainly(True)) != NO_ROOM:
        return True
    for other in forcing.residents[:count]:
        vacate(pieces, seating, other)
    if try_rooms(pieces, seating, unit, period, manner) == NO_ROOM:
        return False
    load = model.size[unit]
    for other in forcing.residents[:count]:
        fits = not forcing.leaving[other] and load + model.size[other] <= model.seats[period]
        if fits and try_rooms(pieces, seating, other, period, plainly(False)) != NO_ROOM:
            load += model.size[other]
        else:
            _evict(forcing, other)
    return True


@inline
def _packing_manner(pieces: Pieces, unit: int, rng: np.ndarray) -> Manner:
    """Now and then a piece takes a random room, since the smallest that fits may be the one another needs."""
    piece = as_int(pieces.first[unit]) + below(rng, as_int(pieces.first[unit + 1]) - pieces.first[unit])
    room = pieces.choices[pieces.start[piece] + below(rng, as_int(pieces.end[piece]) - pieces.start[piece])]
    return Manner(np.bool_(False), np.bool_(False), piece if below(rng, 4) == 0 else ANY, as_int(room), ANY)


@step
def force(
    model: Model,
    venue: Venue,
    partial: Partial,
    booking: Booking,
    forcing: Forcing,
    rng: np.ndarray,
    unit: int,
    now: int,
) -> int:
    """Seat the unit, list who must leave, and return the period; UNPLACED if none is open to it.

    `partial.prices` settles ties.
    """
    keep_out_of_line()
    pieces, seating, manner = venue.pieces, booking.seating, _packing_manner(venue.pieces, unit, rng)
    chosen, lightest = UNPLACED, NO_ROOM
    forcing.weight[unit] += 1
    # Every period is tried and undone. The last turn does the best of them again, and lets it stand.
    for turn in range(model.periods + 1):
        period = turn if turn < model.periods else chosen
        if period == UNPLACED or not model.allowed[unit, period] or forcing.barred_until[unit, period] > now:
            continue
        _evict_for_time(model, venue, partial.period, forcing, unit, period)
        if forcing.tally[1] > lightest:
            continue
        count = _list_residents(partial.members, forcing, period)
        seated = _evict_for_rooms(model, pieces, seating, forcing, count, unit, period, manner)
        if turn == model.periods:
            break
        vacate(pieces, seating, unit)
        for other in forcing.residents[:count]:
            vacate(pieces, seating, other)
        for other in forcing.residents[:count]:
            restore(pieces, seating, other)
        weight = forcing.tally[1] if seated else NO_ROOM + 1
        if weight < lightest or (weight == lightest and partial.prices[period] < partial.prices[chosen]):
            chosen, lightest = period, weight
    return chosen
