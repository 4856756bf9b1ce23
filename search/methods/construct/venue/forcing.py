"""Forces in a unit that fits nowhere, in the period where it evicts the least weight.

This is the reshuffle of Asmuni, Burke and Garibaldi, with rooms. A unit gains weight each time that it has
to be forced in, so the hard ones end up staying. Where rooms are short, the period is packed afresh,
heaviest first, and those who are left over go. Only here does a construction split an exam over more rooms
than its size demands.
"""

from typing import NamedTuple

import numpy as np

from fuzzy.support.hints import keep_out_of_line
from fuzzy.support.jit import inline, step
from search.engine.model import UNPLACED, Model
from search.engine.partial import Partial
from search.engine.rng import below
from search.engine.vectors import as_int, lowest_bit
from search.engine.venue.evictions import Evictions, evict, evict_for_time, new_evictions
from search.engine.venue.seating import (
    ANY,
    NO_ROOM,
    RoomPolicy,
    Seating,
    any_room,
    needed_piece,
    remember,
    restore,
    seat,
    vacate,
)
from search.engine.venue.venue import Pieces, Venue
from search.methods.construct.repair import first_weights
from search.methods.construct.venue.booking import Booking

_FIXED_WEIGHT = 1000
_UNSPLIT_EVERY = 4  # times that a unit is forced in; or else splits that waste rooms might never be undone


class Forcing(NamedTuple):
    evictions: Evictions
    barred_until: np.ndarray  # [unit, period]
    residents: np.ndarray  # scratch: a period's units


def new_forcing(model: Model) -> Forcing:
    weight = first_weights(model) + _FIXED_WEIGHT * ~model.movable
    return Forcing(
        new_evictions(weight), np.zeros(model.allowed.shape, np.int64), np.zeros(model.exams, np.int64)
    )


@step
def try_rooms(pieces: Pieces, seating: Seating, unit: int, period: int, policy: RoomPolicy) -> int:
    """As `seat`, but all or nothing."""
    keep_out_of_line()
    price = seat(pieces, seating, unit, period, policy)
    if price == NO_ROOM:
        vacate(pieces, seating, unit)
    return price


@inline
def _list_residents(members: np.ndarray, forcing: Forcing, period: int) -> int:
    """Heaviest first."""
    count, weight = 0, forcing.evictions.weight
    for word in range(members.shape[1]):
        found = members[period, word]
        while found:
            unit, slot = word * 64 + lowest_bit(found), count
            while slot > 0 and weight[forcing.residents[slot - 1]] < weight[unit]:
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
    policy: RoomPolicy,
) -> bool:
    """Seat the unit among the period's `count` residents. False if it would not even fit alone."""
    load, leaving = model.size[unit], forcing.evictions.leaving
    for other in forcing.residents[:count]:
        remember(pieces, seating, other)
        if leaving[other]:
            vacate(pieces, seating, other)
        else:
            load += model.size[other]
    if (
        load <= model.seats[period]
        and try_rooms(pieces, seating, unit, period, any_room(True, False)) != NO_ROOM
    ):
        return True
    for other in forcing.residents[:count]:
        vacate(pieces, seating, other)
    if try_rooms(pieces, seating, unit, period, policy) == NO_ROOM:
        return False
    load = model.size[unit]
    for other in forcing.residents[:count]:
        fits = not leaving[other] and load + model.size[other] <= model.seats[period]
        if fits and try_rooms(pieces, seating, other, period, any_room(False, policy.may_split)) != NO_ROOM:
            load += model.size[other]
        else:
            evict(forcing.evictions, other)
    return True


@inline
def _packing_policy(pieces: Pieces, unit: int, may_split: bool, rng: np.ndarray) -> RoomPolicy:
    """Now and then a piece takes a random room, since the smallest that fits may be the one another needs."""
    piece = as_int(pieces.first[unit]) + below(rng, as_int(pieces.first[unit + 1]) - pieces.first[unit])
    room = pieces.choices[pieces.start[piece] + below(rng, as_int(pieces.end[piece]) - pieces.start[piece])]
    wished = needed_piece(pieces, piece) if below(rng, 4) == 0 else ANY
    return RoomPolicy(np.bool_(False), np.bool_(False), wished, as_int(room), ANY, np.bool_(may_split))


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
    pieces, seating, evictions = venue.pieces, booking.seating, forcing.evictions
    evictions.weight[unit] += 1
    policy = _packing_policy(pieces, unit, evictions.weight[unit] % _UNSPLIT_EVERY != 0, rng)
    chosen, lightest = UNPLACED, NO_ROOM
    # Every period is tried and undone. The last turn does the best of them again, and lets it stand.
    for turn in range(model.periods + 1):
        period = turn if turn < model.periods else chosen
        if period == UNPLACED or not model.allowed[unit, period] or forcing.barred_until[unit, period] > now:
            continue
        evict_for_time(model, venue, partial.period, evictions, unit, period)
        if evictions.total[0] > lightest:
            continue
        count = _list_residents(partial.members, forcing, period)
        seated = _evict_for_rooms(model, pieces, seating, forcing, count, unit, period, policy)
        if turn == model.periods:
            break
        vacate(pieces, seating, unit)
        for other in forcing.residents[:count]:
            vacate(pieces, seating, other)
        for other in forcing.residents[:count]:
            restore(pieces, seating, other)
        weight = evictions.total[0] if seated else NO_ROOM + 1
        if weight < lightest or (weight == lightest and partial.prices[period] < partial.prices[chosen]):
            chosen, lightest = period, weight
    return chosen
