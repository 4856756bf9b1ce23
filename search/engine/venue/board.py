"""A complete timetable with rooms and rules, and moves of several units at once.

The board holds a layout with the tables that price its changes. A move is put together by `enlist`.
`develop` adds the units that must move too, by Kempe's rule or for a link, and prices the periods without
touching a table. `reseat` really changes the rooms. `commit` then makes the move, or `abandon` undoes it.

`State.shared` holds, for each unit and period, the *charges* on the edges that would clash there: their
students, or what a search that allows clashes asks for them. Any other search only asks whether they are 0.
"""

from typing import NamedTuple

import numpy as np

from fuzzy.support.jit import inline, kernel
from search.engine.model import UNPLACED, Model
from search.engine.state import Best, State, move, new_state, rebuild
from search.engine.vectors import as_index, as_int, count_bits, lowest_bit
from search.engine.venue.seating import (
    COST,
    EXCESS,
    LOCKED,
    NO_ROOM,
    RoomPolicy,
    Seating,
    count_in,
    new_layout,
    new_seating,
    remember,
    restore,
    saving,
    seat,
    vacate,
)
from search.engine.venue.venue import UNSEATED, Days, Links, Lists, Pieces, Venue


class Move(NamedTuple):
    units: np.ndarray
    target: np.ndarray  # per unit: UNPLACED unless it is one of them
    place: np.ndarray  # per unit, if it is: where in `units`
    edges_before: np.ndarray  # [unit, word of its bitset]: with that, an edge is found without a search


class Roster(NamedTuple):
    """The units of each period, in no order."""

    units: np.ndarray
    size: np.ndarray
    position: np.ndarray


class Board(NamedTuple):
    layout: np.ndarray  # the state and the seating keep their places in it
    state: State
    seating: Seating
    roster: Roster
    move: Move
    sittings: np.ndarray  # [cohort, day]
    charged: np.ndarray  # one element: the charges on the edges that clash


def new_board(model: Model, venue: Venue, start: np.ndarray) -> Board:
    units, layout = model.exams, new_layout(venue.pieces)
    edges = np.bitwise_count(model.adjacent)
    edges_before = np.cumsum(edges, axis=1, dtype=np.uint16) - edges
    board = Board(
        layout=layout,
        state=new_state(model, start[:units])._replace(period=layout[:units]),
        seating=new_seating(venue.pieces, layout),
        roster=Roster(
            *(np.zeros(shape, np.uint16) for shape in ((model.periods, units), model.periods, units))
        ),
        move=Move(
            np.zeros(units, np.uint16),
            np.full(units, UNPLACED, np.int32),
            np.zeros(units, np.uint16),
            edges_before,
        ),
        sittings=new_sittings(venue.days),
        charged=np.zeros(1, np.int64),
    )
    lay_out(model, venue, board, start)
    return board


def new_sittings(days: Days) -> np.ndarray:
    return np.zeros((len(days.units.starts) - 1, days.of_period.max() + 1), np.int16)


def lay_out(model: Model, venue: Venue, board: Board, layout: np.ndarray) -> None:
    """Work out every table afresh. Each piece keeps its room, and follows its unit's period."""
    seating, seats = board.seating, venue.pieces.seats
    board.layout[:], seating.free[:], seating.company[:] = layout, seats.clip(0), LOCKED * (seats < 0)
    for counts in (seating.lengths, seating.totals, board.roster.size, board.sittings):
        counts.fill(0)
    rebuild(model, board.state, board.state.period)
    _count_all(model, venue, board)


@kernel
def _count_all(model: Model, venue: Venue, board: Board) -> None:
    state, pieces, seating, doubled = board.state, venue.pieces, board.seating, 0
    for unit in range(model.exams):
        period = as_int(state.period[unit])
        for piece in range(pieces.first[unit], pieces.first[unit + 1]):
            if seating.cell[piece] != UNSEATED:
                seating.cell[piece] = period * pieces.rooms + seating.cell[piece] % pieces.rooms
                count_in(pieces, seating, piece, as_int(1))
        _join(board.roster, unit, period)
        _count_sittings(venue.days, board.sittings, unit, period, as_int(1))
        _charge_overlaps(model, state, venue.overlapping, unit, period, as_int(1))
    for unit in range(model.exams):
        doubled += state.shared[unit, state.period[unit]]
    board.charged[0] = doubled // 2


@inline
def _join(roster: Roster, unit: int, period: int) -> None:
    roster.units[period, roster.size[period]], roster.position[unit] = unit, roster.size[period]
    roster.size[period] += 1


@inline
def _leave(roster: Roster, unit: int, period: int) -> None:
    roster.size[period] -= 1
    last = roster.units[period, roster.size[period]]
    roster.units[period, roster.position[unit]], roster.position[last] = last, roster.position[unit]


@inline
def _count_sittings(days: Days, sittings: np.ndarray, unit: int, period: int, sign: int) -> int:
    """Returns the change in the number of sittings past the limit."""
    day, change = days.of_period[period], 0
    for index in range(days.cohorts.starts[unit], days.cohorts.starts[unit + 1]):
        cohort = days.cohorts.entries[index]
        before = sittings[cohort, day]
        sittings[cohort, day] = before + sign
        change += sign * (max(before, before + sign) > days.limit)
    return change


@inline
def _charge_overlaps(
    model: Model, state: State, overlapping: Lists, unit: int, period: int, sign: int
) -> None:
    for index in range(overlapping.starts[period], overlapping.starts[period + 1]):
        for edge in range(model.offsets[unit], model.ends[unit]):
            state.shared[model.neighbours[edge], overlapping.entries[index]] += sign * model.charges[edge]


@inline
def enlist(planned: Move, length: int, unit: int, target: int) -> int:
    """Add a unit to a move of `length` units, and return the new length. The target may be its own period."""
    planned.units[as_index(length)], planned.target[as_index(unit)] = unit, target
    planned.place[as_index(unit)] = length
    return length + 1


@inline
def is_sparse(model: Model, unit: int) -> bool:
    """Whether the unit's edges are fewer than the words of its bitset."""
    return bool(model.ends[as_index(unit)] - model.offsets[as_index(unit)] < model.adjacent.shape[1])


@inline
def edge_between(model: Model, planned: Move, unit: int, other: int) -> int:
    """-1 if there is none."""
    if is_sparse(model, unit):
        for edge in range(model.offsets[as_index(unit)], model.ends[as_index(unit)]):
            if model.neighbours[edge] == other:
                return as_int(edge)
        return -1
    word, bit = as_index(other >> 6), np.uint64(1) << np.uint64(other & 63)
    adjacent = model.adjacent[as_index(unit), word]
    if not adjacent & bit:
        return -1
    before = as_int(model.offsets[as_index(unit)]) + as_int(planned.edges_before[as_index(unit), word])
    return int(before + count_bits(adjacent & (bit - np.uint64(1))))


@inline
def _price_member(
    model: Model, state: State, at_once: np.ndarray, planned: Move, index: int
) -> tuple[int, int]:
    """The changes in penalty and in charges, given that the earlier members have moved."""
    unit = planned.units[index]
    here, there = as_index(state.period[unit]), as_index(planned.target[unit])
    penalty = as_int(state.penalty[unit, there]) - state.penalty[unit, here]
    charge = as_int(state.shared[unit, there]) - state.shared[unit, here]
    # Go through the earlier members or through the edges, whichever is less work.
    by_edges = model.ends[unit] - model.offsets[unit] <= index * max(2, model.adjacent.shape[1] // 2)
    for turn in range(model.ends[unit] - model.offsets[unit] if by_edges else index):
        if by_edges:
            edge = as_int(model.offsets[unit] + turn)
            other = model.neighbours[as_index(edge)]
            if planned.target[other] == UNPLACED or planned.place[other] >= index:
                continue
        else:
            other = planned.units[turn]
            edge = edge_between(model, planned, as_int(unit), as_int(other))
            if edge < 0:
                continue
        old, new, weights = as_index(state.period[other]), as_index(planned.target[other]), model.weights
        nearer = weights[new, there] - weights[new, here] - weights[old, there] + weights[old, here]
        meets = at_once[new, there] - at_once[new, here] - at_once[old, there] + at_once[old, here]
        penalty += nearer * model.students[as_index(edge)]
        charge += meets * model.charges[as_index(edge)]
    return penalty, charge


@inline
def _enlist_clashing(model: Model, state: State, planned: Move, length: int, unit: int) -> int:
    """Kempe's rule: neighbours in the unit's target go where it came from."""
    here, there = as_index(state.period[unit]), as_index(planned.target[unit])
    if here == there or not state.shared[unit, there]:
        return length
    if is_sparse(model, as_int(unit)):
        for edge in range(model.offsets[unit], model.ends[unit]):
            neighbour = model.neighbours[edge]
            if state.period[neighbour] == there and planned.target[neighbour] == UNPLACED:
                length = enlist(planned, length, as_int(neighbour), as_int(here))
        return length
    for word in range(model.adjacent.shape[1]):
        found = model.adjacent[unit, word] & state.members[there, word]
        while found:
            other = as_index(word * 64 + lowest_bit(found))
            found &= found - np.uint64(1)
            if planned.target[other] == UNPLACED:
                length = enlist(planned, length, as_int(other), as_int(here))
    return length


@inline
def _enlist_linked(
    model: Model, state: State, links: Links, planned: Move, length: int, unit: int
) -> tuple[int, bool]:
    """A partner whose link would break goes to the cheapest period that keeps it. False if that cannot be."""
    there = as_index(planned.target[unit])
    for index in range(links.partners.starts[unit], links.partners.starts[unit + 1]):
        partner, relation = links.partners.entries[index], links.relation[index]
        if planned.target[partner] != UNPLACED:
            if not links.holds[relation, there, planned.target[partner]]:
                return length, False
        elif not links.holds[relation, there, state.period[partner]]:
            chosen, cheapest = UNPLACED, NO_ROOM
            for period in range(model.periods):
                price = as_int(state.penalty[partner, period]) + state.shared[partner, period]
                if (
                    price < cheapest
                    and links.holds[relation, there, period]
                    and model.allowed[partner, period]
                ):
                    chosen, cheapest = period, price
            if chosen == UNPLACED:
                return length, False
            length = enlist(planned, length, as_int(partner), chosen)
    return length, True


@inline
def develop(
    model: Model, venue: Venue, board: Board, length: int, chained: bool, longest: int, give_up: int
) -> tuple[int, int, int, int]:
    """Enlist the units that must move too, and price the periods.

    Returns the length, the changes in penalty and in charges, and what the members' rooms cost now. The
    change in charges is NO_ROOM if the move cannot be made, or once its price looks to be above `give_up`.
    """
    state, planned = board.state, board.move
    index = penalty = charge = rooms = escaped = as_int(0)
    while index < length:
        unit = planned.units[as_index(index)]
        own_penalty, own_charge = _price_member(model, state, venue.at_once, planned, as_index(index))
        penalty, charge, index = penalty + own_penalty, charge + own_charge, index + 1
        rooms += saving(venue.pieces, board.seating, unit)
        escaped += state.shared[unit, as_index(state.period[unit])]
        possible = model.allowed[unit, as_index(planned.target[unit])]
        if not possible or penalty - rooms - escaped > give_up or length > longest:
            return length, penalty, NO_ROOM, rooms
        if chained:
            length = _enlist_clashing(model, state, planned, length, unit)
        length, possible = _enlist_linked(model, state, venue.links, planned, length, unit)
        if not possible:
            return length, penalty, NO_ROOM, rooms
    return length, penalty, charge, rooms


@inline
def reseat(
    pieces: Pieces, seating: Seating, planned: Move, length: int, policy: RoomPolicy, most: int
) -> int:
    """Give the members rooms in their targets. Returns the change in price, and stops once past `most`."""
    change = as_int(0)
    for index in range(length):
        remember(pieces, seating, planned.units[index])
        change += vacate(pieces, seating, planned.units[index])
    for index in range(length):
        if change > most:
            break
        unit = planned.units[index]
        change += seat(pieces, seating, unit, as_int(planned.target[unit]), policy)
    return change


@inline
def _shift_sittings(days: Days, board: Board, length: int, sign: int) -> int:
    past = 0
    for index in range(length if len(board.sittings) else 0):
        unit = board.move.units[index]
        here, there = as_int(board.state.period[unit]), as_int(board.move.target[unit])
        if days.of_period[here] != days.of_period[there]:
            past += _count_sittings(days, board.sittings, as_int(unit), here, -sign)
            past += _count_sittings(days, board.sittings, as_int(unit), there, sign)
    return past


@inline
def keeps_limits(model: Model, venue: Venue, board: Board, length: int) -> bool:
    """Whether the move keeps the daily limit, and the periods' own seats. Dear, so it is asked last."""
    state, planned = board.state, board.move
    for index in range(length if venue.capped else 0):
        period = planned.target[planned.units[index]]
        load = state.load[period]
        for unit in planned.units[:length]:
            load += model.size[unit] * (
                as_int(planned.target[unit] == period) - (state.period[unit] == period)
            )
        if load > model.seats[period]:
            return False
    past = _shift_sittings(venue.days, board, length, as_int(1))
    _shift_sittings(venue.days, board, length, as_int(-1))
    return past == 0


@inline
def commit(model: Model, venue: Venue, board: Board, length: int, charge: int) -> None:
    """Make a move that has been reseated."""
    state, planned = board.state, board.move
    _shift_sittings(venue.days, board, length, as_int(1))
    board.charged[0] += charge
    for index in range(length):
        unit = as_int(planned.units[index])
        here, there, planned.target[unit] = as_int(state.period[unit]), as_int(planned.target[unit]), UNPLACED
        if here != there:
            move(model, state, unit, there)
            _leave(board.roster, unit, here)
            _join(board.roster, unit, there)
            if len(venue.overlapping.entries):
                _charge_overlaps(model, state, venue.overlapping, unit, here, as_int(-1))
                _charge_overlaps(model, state, venue.overlapping, unit, there, as_int(1))


@inline
def abandon(pieces: Pieces, seating: Seating, planned: Move, length: int, reseated: bool) -> None:
    for index in range(length):
        planned.target[planned.units[index]] = UNPLACED
        if reseated:
            vacate(pieces, seating, planned.units[index])
    for index in range(length if reseated else 0):
        restore(pieces, seating, planned.units[index])


@inline
def keep_layout_if_best(board: Board, best: Best) -> bool:
    penalty = board.state.total[0] + board.seating.totals[COST]
    if penalty >= best.penalty[0] or board.charged[0] or board.seating.totals[EXCESS]:
        return False
    best.penalty[0] = penalty
    for index in range(len(board.layout)):
        best.period[index] = board.layout[index]
    return True
