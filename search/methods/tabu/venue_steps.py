"""Tabu search with rooms, links, overlapping periods and daily limits.

The tables know what a move does to the periods. Only a move that could still be the best is tried out in
full, and what that showed of its rooms and rules is trusted for a few iterations. An entry for a unit's own
period stands for finding it cheaper rooms.
"""

from typing import NamedTuple

import numpy as np

from fuzzy.support.hints import keep_out_of_line
from fuzzy.support.jit import inline, kernel, step
from search.engine.control import Control
from search.engine.model import Model
from search.engine.rng import below
from search.engine.state import Best, State
from search.engine.vectors import as_int
from search.engine.venue.board import (
    Board,
    abandon,
    commit,
    develop,
    enlist,
    keep_layout_if_best,
    keeps_limits,
    reseat,
)
from search.engine.venue.seating import COST, NO_ROOM, any_room, saving
from search.engine.venue.venue import Venue
from search.methods.tabu.chain_table import NEVER, ChainTable, update_table
from search.sockets.tenure import IMPROVED_AT, Tenure, draw_tenure

_TOO_DEAR = NO_ROOM // 2


class Findings(NamedTuple):
    chained: bool  # whether moves are Kempe chains
    extra: np.ndarray  # per entry: its full price less the tables' one
    trusted_until: np.ndarray
    unit_tabu_until: np.ndarray  # for single moves
    origins: np.ndarray  # of the last move's members
    counters: np.ndarray  # moves, and idle moves
    rng: np.ndarray


def new_findings(model: Model, chained: bool, counters: np.ndarray, rng: np.ndarray) -> Findings:
    by_entry, by_unit = np.zeros((2, model.allowed.size), np.int64), np.zeros((2, model.exams), np.int64)
    return Findings(chained, by_entry[0], by_entry[1], by_unit[0], by_unit[1], counters, rng)


@step
def _attempt(
    model: Model, venue: Venue, board: Board, findings: Findings, entry: int, keep: np.bool_
) -> tuple[int, int]:
    """The move's price, which is _TOO_DEAR or more if it is infeasible, and its length."""
    keep_out_of_line()
    unit, period = divmod(entry, len(board.state.change))
    length = enlist(board.move, as_int(0), unit, period)
    length, price, charge, _ = develop(
        model, venue, board, length, findings.chained, model.exams, as_int(NO_ROOM)
    )
    if charge == 0:
        price += reseat(
            venue.pieces, board.seating, board.move, length, any_room(True, True), as_int(_TOO_DEAR)
        )
    if charge or price >= _TOO_DEAR or not keeps_limits(model, venue, board, length):
        price = NO_ROOM
    if keep:
        for index in range(length):
            findings.origins[index] = board.state.period[board.move.units[index]]
        commit(model, venue, board, length, charge)
    else:
        abandon(venue.pieces, board.seating, board.move, length, charge == 0)
    return price, length


@inline
def _offer(
    model: Model, state: State, table: ChainTable, findings: Findings, unit: int, period: int
) -> tuple[int, int]:
    """A change of period's price by the tables, and the iteration from which it is not tabu."""
    if findings.chained:
        entry = np.uint64(unit * len(state.change) + period)
        return table.price[entry], table.opens[entry]
    free = (state.shared[unit, period] == 0) & model.allowed[unit, period]
    price = as_int(state.penalty[unit, period]) - state.penalty[unit, state.period[unit]]
    return price, findings.unit_tabu_until[unit] if free else NEVER


@inline
def _best_entry(
    model: Model, venue: Venue, board: Board, table: ChainTable, findings: Findings, aspiration: int, now: int
) -> int:
    state, chosen, cheapest = board.state, -1, _TOO_DEAR
    unit = below(findings.rng, model.exams)  # where the scan starts decides among equals
    for _ in range(model.exams):
        unit = unit + 1 if unit + 1 < model.exams else 0
        saved = saving(venue.pieces, board.seating, unit)
        for period in range(model.periods):
            price, opens = _offer(model, state, table, findings, unit, period)
            limit = cheapest if opens <= now else min(cheapest, aspiration)
            if period == state.period[unit]:
                price, opens, limit = 0, 0, min(cheapest, 0)
            if (price - saved >= limit) | (opens == NEVER):
                continue
            entry = unit * len(state.change) + period
            if findings.trusted_until[entry] <= now or price + findings.extra[entry] < limit:
                full = _attempt(model, venue, board, findings, entry, np.bool_(False))[0]
                findings.extra[entry] = full - price
                findings.trusted_until[entry] = now + 1 + below(findings.rng, model.periods)
                if full < limit:
                    chosen, cheapest = entry, full
    return chosen


@kernel
def venue_steps(
    model: Model,
    venue: Venue,
    board: Board,
    table: ChainTable,
    tenure: Tenure,
    control: Control,
    findings: Findings,
    best: Best,
    start: int,
    end: int,
) -> None:
    state, moved, width = board.state, board.move.units, len(board.state.change)
    for now in range(start, end):
        aspiration = best.penalty[0] - state.total[0] - board.seating.totals[COST]
        entry = _best_entry(model, venue, board, table, findings, aspiration, now)
        if entry < 0:
            continue
        price, length = _attempt(model, venue, board, findings, entry, np.bool_(True))
        findings.counters[0] += 1
        findings.counters[1] += price == 0
        if keep_layout_if_best(board, best):
            tenure.counters[IMPROVED_AT] = now
        first, second = findings.origins[0], entry % width
        if first == second:
            continue
        for index in range(length):
            unit, origin = as_int(moved[index]), findings.origins[index]
            here, there = (origin, as_int(state.period[unit])) if findings.chained else (as_int(0), as_int(0))
            until = now + 1 + draw_tenure(tenure, control, findings.rng, unit, here, there, float(price), now)
            table.tabu_until[unit * width + origin] = findings.unit_tabu_until[unit] = until
        for index in range(length if findings.chained else 0):
            # A partner that a link drew along may have gone between other periods.
            here, there = findings.origins[index], as_int(state.period[moved[index]])
            if index == 0 or here not in (first, second) or there not in (first, second):
                update_table(model, state, table, moved, length, here, there)
