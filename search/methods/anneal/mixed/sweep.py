"""Simulated annealing of one timetable with rooms, at one temperature.

A proposal draws a unit, a kind of move, and the largest rise in cost that Metropolis's rule will accept this
time. It prices the unit in all periods at once, and most proposals end there, since no period is cheap
enough. Otherwise the move is built and priced in full. Clashes and overfull rooms are allowed at a price,
which rises for as long as each lasts. Links, exclusive rooms and limits are never broken.
"""

import math
from typing import NamedTuple

import numpy as np

from fuzzy.support.jit import inline, kernel
from search.engine.model import Model
from search.engine.rng import GOLDEN_STEP, scramble
from search.engine.state import Best
from search.engine.vectors import as_index, as_int
from search.engine.venue.board import (
    Board,
    abandon,
    commit,
    develop,
    edge_between,
    enlist,
    keep_layout_if_best,
    keeps_limits,
    reseat,
)
from search.engine.venue.seating import ANY, COST, EXCESS, NO_ROOM, RoomPolicy, saving
from search.engine.venue.venue import Pieces, Venue
from search.methods.anneal.mixed.lookahead import look_ahead
from search.methods.anneal.mixed.moves import (
    CHAIN,
    KICK,
    NOBODY,
    ROOM,
    SHIFT,
    SWAP,
    affordable_periods,
    clashing_neighbour,
    nth_bit,
    part_of,
    price_at,
    promising_periods,
    random_piece,
    random_room,
    resident,
    swap_partner,
)
from search.methods.anneal.proposals import BLOCK, Proposals, other_open_periods, read_proposal

SUCCESSES, GAIN, FAILURES, HARM, MADE = range(5)
HARM_SCALE = 1024  # tallies are whole numbers, so that their sum does not depend on which thread kept which
PATTERN_LENGTH = 256
_SWEEPS_BETWEEN_RISES = 3
_LONGEST_CHAIN = 48
_SHORT_LAYOUT = 4096  # a longer one is too dear to copy at every record
_LARGEST_SETBACK = 2**29


class Turn(NamedTuple):
    proposals: Proposals
    pattern: np.ndarray  # the kinds of PATTERN_LENGTH proposals in a row; sorted, which spares wrong guesses
    length: int  # in proposals
    patience: int  # a move is dropped half-built once it is this far over the threshold
    strict: bool  # whether clashes and overfull rooms are forbidden
    settling: bool  # whether prices grow fast, and the turn is strict once it is feasible
    rise: float  # in the price of a clash that lasts the whole turn
    seat_rise: float  # likewise for a seat that is lacking
    growth: float  # and both surcharges then grow by e to this power
    ceiling: int  # on any one charge, so that no sum of them overflows
    tallying: bool
    fetching: bool  # whether to look ahead


class Memory(NamedTuple):
    surcharge: np.ndarray  # per edge: what its clashes have added to its charge
    seat_surcharge: np.ndarray  # per cell
    kick_setback: np.ndarray  # [unit, period]: what the rest of the move cost when it was last tried
    chain_setback: np.ndarray
    zeros: np.ndarray
    accepted: np.ndarray  # per unit
    tally: np.ndarray  # [what, kind]
    rng: np.ndarray


@inline
def _raise_charges(
    model: Model,
    at_once: np.ndarray,
    board: Board,
    surcharge: np.ndarray,
    rise: float,
    growth: float,
    ceiling: int,
) -> None:
    """Both ends of an edge see the same clash, and so raise their copies of it alike."""
    state, doubled = board.state, 0
    for unit in range(model.exams):
        here = as_index(state.period[unit])
        for edge in range(model.offsets[unit], model.ends[unit] if state.shared[unit, here] else 0):
            there = as_index(state.period[model.neighbours[edge]])
            if at_once[here, there]:
                before = surcharge[edge]
                surcharge[edge] = min(before + rise + growth * before, ceiling)
                extra = min(as_int(surcharge[edge]) - as_int(before), ceiling - model.charges[edge])
                model.charges[edge] += extra
                doubled += extra
                for period in range(model.periods):
                    state.shared[unit, period] += extra * at_once[there, period]
    board.charged[0] += doubled // 2


@inline
def _raise_seat_prices(board: Board, surcharge: np.ndarray, rise: float, growth: float, ceiling: int) -> int:
    """Returns what the lacking seats cost."""
    seating, cost = board.seating, 0
    for cell in range(len(surcharge) if seating.totals[EXCESS] else 0):
        if seating.free[cell] < 0:
            before = surcharge[cell]
            surcharge[cell] = min(before + rise + growth * before, ceiling)
            seating.seat_price[cell] += as_int(surcharge[cell]) - as_int(before)
            cost -= seating.free[cell] * seating.seat_price[cell]
    return cost


@inline
def _kicked_to(
    model: Model,
    pieces: Pieces,
    board: Board,
    proposals: Proposals,
    unit: int,
    victim: int,
    slack: int,
    bits: np.uint64,
) -> int:
    """A period that costs the victim at most `slack` more once the unit has left its own, or NOBODY."""
    state, here, there = board.state, as_int(board.state.period[unit]), as_int(board.state.period[victim])
    block = part_of(bits, as_int(3), proposals.open_periods.shape[1])
    limit = price_at(state, victim, there) + saving(pieces, board.seating, victim) + slack
    periods, edge = (
        affordable_periods(state, victim, block, limit),
        edge_between(model, board.move, unit, victim),
    )
    if edge >= 0:
        limit += model.charges[as_index(edge)]
        periods |= np.uint64((here >> 6 == block) & (price_at(state, victim, here) <= limit)) << np.uint64(
            here & 63
        )
    periods &= other_open_periods(proposals, victim, block, there if edge >= 0 else -1)
    return block * BLOCK + nth_bit(periods, bits, as_int(2)) if periods else NOBODY


@inline
def _begin_move(
    model: Model,
    pieces: Pieces,
    board: Board,
    proposals: Proposals,
    kind: int,
    unit: int,
    target: int,
    slack: int,
    bits: np.uint64,
) -> tuple[int, int, int]:
    """Enlist the unit and its partner. Returns how many (0 for no move), and a piece with a room to take."""
    state, here = board.state, as_int(board.state.period[as_index(unit)])
    partner, partner_target, piece, room = NOBODY, here, ANY, ANY
    if kind == SWAP:
        slack += pieces.mixed_cost - price_at(state, unit, target)
        partner = swap_partner(model, state, board.roster, here, target, slack, bits)
    elif kind == ROOM and bits >> np.uint64(63):
        piece = random_piece(pieces, unit, bits, as_int(0))
        room = random_room(pieces, piece, bits)
    elif kind in (KICK, ROOM):
        if kind == KICK and state.shared[as_index(unit), as_index(target)]:
            partner = clashing_neighbour(model, state, unit, target)
        else:
            partner, piece = resident(board.roster, target, bits), random_piece(pieces, unit, bits, as_int(2))
            if partner != NOBODY:
                room = (
                    board.seating.cell[random_piece(pieces, partner, bits, as_int(3))] - target * pieces.rooms
                )
        if kind == KICK and partner != NOBODY:
            slack -= state.penalty[as_index(unit), as_index(target)]
            partner_target = _kicked_to(model, pieces, board, proposals, unit, partner, slack, bits)
    alone = kind in (SHIFT, CHAIN) or (kind == ROOM and partner == NOBODY)
    if not alone and (partner in (NOBODY, unit) or partner_target == NOBODY):
        return 0, ANY, ANY
    length = enlist(board.move, as_int(0), unit, target)
    return length if alone else enlist(board.move, length, partner, partner_target), piece, room


@inline
def _note(tally: np.ndarray, kind: int, price: int) -> None:
    if price < 0:
        tally[SUCCESSES, kind] += 1
        tally[GAIN, kind] -= price
    elif 0 < price < NO_ROOM // 2:
        tally[FAILURES, kind] += 1
        tally[HARM, kind] += as_int(HARM_SCALE * math.log(1.0 + price))


@inline
def _try_move(
    model: Model,
    venue: Venue,
    board: Board,
    turn: Turn,
    memory: Memory,
    strict: bool,
    kind: int,
    unit: int,
    target: int,
    rise: int,
    limit: int,
    bits: np.uint64,
) -> bool:
    """`limit` is the most that the unit may cost in its new period, if all else stays the same."""
    pieces, seating, planned = venue.pieces, board.seating, board.move
    length, piece, room = _begin_move(model, pieces, board, turn.proposals, kind, unit, target, limit, bits)
    price, reseated = limit + turn.patience, False
    if length:
        length, penalty, charge, rooms = develop(
            model, venue, board, length, kind == CHAIN, as_int(_LONGEST_CHAIN), rise + turn.patience
        )
        price = penalty + (NO_ROOM if strict and charge else charge)
        reseated = price - rooms <= rise
        if reseated:
            draw = as_int(bits >> np.uint64(8) & np.uint64(255))
            policy = RoomPolicy(np.bool_(True), not strict, piece, room, draw, np.bool_(True))
            price += reseat(pieces, seating, planned, length, policy, rise - price)
        if turn.tallying:
            _note(memory.tally, kind, price)
        if price <= rise and keeps_limits(model, venue, board, length):
            commit(model, venue, board, length, charge)
            return True
        abandon(pieces, seating, planned, length, reseated)
        price = (price if price < NO_ROOM // 2 else max(penalty, rise + turn.patience)) + limit - rise
    if kind in (KICK, CHAIN):
        rest = min(max(price - board.state.penalty[as_index(unit), as_index(target)], 0), _LARGEST_SETBACK)
        setback = memory.kick_setback if kind == KICK else memory.chain_setback
        setback[as_index(unit), as_index(target)] = rest
    return False


@kernel
def mixed_sweep(
    model: Model, venue: Venue, board: Board, turn: Turn, memory: Memory, best: Best
) -> tuple[float, bool]:
    """Returns the mean priced penalty, and whether the last layout is feasible."""
    state, seating, proposals, strict = board.state, board.seating, turn.proposals, turn.strict
    rounds = turn.length // (_SWEEPS_BETWEEN_RISES * model.exams) + 1
    growth = 0.05 if turn.settling else turn.growth / rounds
    counter, summed, feasible = memory.rng[0], 0.0, False
    place = as_int(scramble(counter) >> np.uint64(56))
    for done in range(rounds):
        for _ in range((turn.length + done) // rounds):
            counter, place = counter + GOLDEN_STEP, (place + 1) % PATTERN_LENGTH
            kind, bits = as_int(turn.pattern[as_index(place)]), scramble(counter)
            setback = memory.kick_setback if kind == KICK else memory.chain_setback
            if turn.fetching:
                third = setback if KICK <= kind <= CHAIN else state.shared
                look_ahead(model, venue, board, proposals, third, counter)
            unit, rise, block = read_proposal(proposals, bits)
            here = as_int(as_index(state.period[as_index(unit)]))
            limit = price_at(state, unit, here) + saving(venue.pieces, seating, unit) + rise
            if kind <= SWAP:
                periods = affordable_periods(state, unit, block, limit)
            elif kind <= CHAIN:
                periods = promising_periods(state, setback, memory.zeros, unit, block, limit)
            else:
                periods = np.uint64(0)
            periods &= other_open_periods(proposals, unit, block, here)
            if periods or kind == ROOM:
                bits = scramble(bits)
                target = block * BLOCK + nth_bit(periods, bits, as_int(0)) if periods else here
                if _try_move(
                    model, venue, board, turn, memory, strict, kind, unit, target, rise, limit, bits
                ):
                    memory.accepted[as_index(unit)] += kind != ROOM
                    memory.tally[MADE, kind] += 1
                    if len(board.layout) <= _SHORT_LAYOUT:
                        keep_layout_if_best(board, best)
        keep_layout_if_best(board, best)
        if board.charged[0]:
            _raise_charges(
                model, venue.at_once, board, memory.surcharge, turn.rise / rounds, growth, turn.ceiling
            )
        lacking = _raise_seat_prices(
            board, memory.seat_surcharge, turn.seat_rise / rounds, growth, turn.ceiling
        )
        summed += state.total[0] + seating.totals[COST] + board.charged[0] + lacking
        feasible = board.charged[0] == 0 and seating.totals[EXCESS] == 0
        strict |= feasible & turn.settling
    memory.rng[0] = counter
    return summed / rounds, feasible
