"""The kinds of move. Each begins with a unit and a period that would suit it, and may add a partner.

- A *shift* takes the unit there, to the cheapest room.
- A *swap* brings back a unit from there that would like its period, so that each frees seats for the other.
- A *kick* sends the unit that is in its way, by a clash or in a room, to any period that suits that one.
- A *chain* is Kempe's: whatever would clash goes the other way.
- A *room* move stays in its period, and takes a random room or another unit's, which must then find one.
"""

import numpy as np

from fuzzy.support.jit import inline
from search.engine.model import Model
from search.engine.state import State
from search.engine.vectors import (
    LANES,
    as_index,
    as_int,
    count_bits,
    lowest_bit,
    promising_lanes,
    sums_at_most,
)
from search.engine.venue.board import Roster, is_sparse
from search.engine.venue.seating import needed_piece
from search.engine.venue.venue import Pieces
from search.methods.anneal.proposals import BLOCK

KINDS = ("shift", "swap", "kick", "chain", "room")
SHIFT, SWAP, KICK, CHAIN, ROOM = range(5)
NOBODY = -1
_PARTNERS_LOOKED_AT = 12


@inline
def part_of(bits: np.uint64, field: int, bound: int) -> int:
    """A number below `bound`, from one of the four 16-bit fields of a random word."""
    return as_int((((bits >> np.uint64(16 * field)) & np.uint64(0xFFFF)) * np.uint64(bound)) >> np.uint64(16))


@inline
def nth_bit(word: np.uint64, bits: np.uint64, field: int) -> int:
    """The position of a random one of the word's set bits."""
    for _ in range(part_of(bits, field, count_bits(word))):
        word &= word - np.uint64(1)
    return lowest_bit(word)


@inline
def price_at(state: State, unit: int, period: int) -> int:
    row, column = as_index(unit), as_index(period)
    return as_int(state.penalty[row, column]) + as_int(state.shared[row, column])


@inline
def affordable_periods(state: State, unit: int, block: int, limit: int) -> np.uint64:
    """Where the unit, with its clashes, would cost at most `limit`."""
    width, periods = len(state.change), np.uint64(0)
    first, limit = unit * width + block * BLOCK, max(min(limit, np.iinfo(state.change.dtype).max), -1)
    for lane in range(0, min(BLOCK, width - block * BLOCK), LANES):
        periods |= sums_at_most(state.penalty, state.shared, first + lane, limit) << np.uint64(lane)
    return periods


@inline
def promising_periods(
    state: State, setback: np.ndarray, zeros: np.ndarray, unit: int, block: int, limit: int
) -> np.uint64:
    """As `affordable_periods`, with what it last cost to clear a period in place of the clashes there."""
    width, periods = len(state.change), np.uint64(0)
    first, limit = unit * width + block * BLOCK, min(limit, np.iinfo(state.change.dtype).max)
    for lane in range(0, min(BLOCK, width - block * BLOCK), LANES):
        lanes = promising_lanes(state.penalty, state.shared, setback, first + lane, zeros, 0, limit)
        periods |= lanes << np.uint64(lane)
    return periods


@inline
def swap_partner(
    model: Model, state: State, roster: Roster, here: int, there: int, slack: int, bits: np.uint64
) -> int:
    """A unit in `there` that would cost at most `slack` more in `here`."""
    count = as_int(roster.size[as_index(there)])
    index = part_of(bits, as_int(1), count)
    for _ in range(min(count, _PARTNERS_LOOKED_AT)):
        other = as_int(roster.units[as_index(there), as_index(index)])
        willing = price_at(state, other, here) - price_at(state, other, there) <= slack
        if willing and model.allowed[as_index(other), as_index(here)]:
            return other
        index = index + 1 if index + 1 < count else 0
    return NOBODY


@inline
def resident(roster: Roster, period: int, bits: np.uint64) -> int:
    count = as_int(roster.size[as_index(period)])
    return (
        as_int(roster.units[as_index(period), as_index(part_of(bits, as_int(1), count))]) if count else NOBODY
    )


@inline
def clashing_neighbour(model: Model, state: State, unit: int, period: int) -> int:
    """The heaviest."""
    if is_sparse(model, unit):
        for edge in range(model.offsets[as_index(unit)], model.ends[as_index(unit)]):
            if state.period[model.neighbours[edge]] == period:
                return as_int(model.neighbours[edge])
        return NOBODY
    for word in range(model.adjacent.shape[1]):
        found = model.adjacent[as_index(unit), word] & state.members[as_index(period), word]
        if found:
            return word * 64 + lowest_bit(found)
    return NOBODY


@inline
def random_piece(pieces: Pieces, unit: int, bits: np.uint64, field: int) -> int:
    first = as_int(pieces.first[as_index(unit)])
    return needed_piece(pieces, first + part_of(bits, field, pieces.first[as_index(unit + 1)] - first))


@inline
def random_room(pieces: Pieces, piece: int, bits: np.uint64) -> int:
    start = as_int(pieces.start[as_index(piece)])
    return as_int(
        pieces.choices[as_index(start + part_of(bits, as_int(1), pieces.end[as_index(piece)] - start))]
    )
