"""Prefetching, for problems whose tables outgrow the processor's cache.

Annealing visits exams at random, so on a large problem it would mostly wait for memory. Its random numbers
come from a counter, so the next three proposals are known already, and what they will read can be fetched
meanwhile. Each stage reads only what the stage before it has fetched. No result depends on any of this.
"""

import numpy as np

from fuzzy.support.jit import inline
from search.engine.model import Model
from search.engine.rng import GOLDEN_STEP, scramble
from search.engine.vectors import as_index, as_int, prefetch
from search.engine.venue.board import Board
from search.engine.venue.venue import Venue
from search.methods.anneal.proposals import Proposals

CACHED_ENTRIES = 2**17  # in a table over units and periods; up to here, there is nothing to gain
_LINE = 16  # entries


@inline
def _slot(proposals: Proposals, counter: np.uint64, ahead: int) -> int:
    return as_int(scramble(counter + np.uint64(ahead) * GOLDEN_STEP) & np.uint64(len(proposals.exams) - 1))


@inline
def _fetch_row(table: np.ndarray, unit: int) -> None:
    width = table.shape[1]
    for entry in range(0, min(width, 4 * _LINE), _LINE):
        prefetch(table, unit * width + entry)


@inline
def look_ahead(
    model: Model, venue: Venue, board: Board, proposals: Proposals, setback: np.ndarray, counter: np.uint64
) -> None:
    """`setback` is the table of this proposal's kind, since kinds come in long runs."""
    state, pieces, seating = board.state, venue.pieces, board.seating
    prefetch(proposals.exams, _slot(proposals, counter, as_int(3)))

    unit = as_int(proposals.exams[as_index(_slot(proposals, counter, as_int(2)))])
    _fetch_row(state.penalty, unit)
    _fetch_row(state.shared, unit)
    _fetch_row(setback, unit)
    prefetch(model.allowed, unit * model.allowed.shape[1])
    prefetch(proposals.open_periods, unit * proposals.open_periods.shape[1])
    prefetch(model.offsets, unit)
    prefetch(model.ends, unit)
    prefetch(model.size, unit)
    prefetch(pieces.first, unit)
    prefetch(venue.links.partners.starts, unit)

    unit = as_int(proposals.exams[as_index(_slot(proposals, counter, as_int(1)))])
    piece, edge = as_int(pieces.first[as_index(unit)]), as_int(model.offsets[as_index(unit)])
    prefetch(seating.cell, piece)
    prefetch(seating.taken, piece)
    prefetch(seating.old_cell, piece)
    prefetch(seating.old_taken, piece)
    prefetch(pieces.length, piece)
    prefetch(pieces.students, piece)
    prefetch(pieces.following, piece)
    prefetch(pieces.start, piece)
    prefetch(pieces.end, piece)
    prefetch(model.neighbours, edge)
    prefetch(model.students, edge)
    prefetch(model.charges, edge)
