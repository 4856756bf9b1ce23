"""Tabu search with a fuzzy tenure, after Pais and Amaral. Each iteration scans the whole neighbourhood."""

from typing import NamedTuple

import numpy as np

from fuzzy.support.errors import InputError
from fuzzy.support.jit import inline, kernel
from search.engine.budget import Budget
from search.engine.control import Control
from search.engine.kempe import Chain, apply_chain, find_chain, new_chain
from search.engine.model import Model
from search.engine.rng import below, new_rng
from search.engine.search import Search
from search.engine.state import NO_PENALTY, Best, State, fits, keep_if_best, move, new_state
from search.engine.vectors import as_int
from search.engine.venue.board import new_board
from search.engine.venue.seating import COST
from search.engine.venue.venue import Venue
from search.methods.construct.method import START_SOCKETS, starting_timetable
from search.methods.method import Method
from search.methods.options import Option
from search.methods.tabu.chain_table import ChainTable, best_open_chain, new_chain_table, update_table
from search.methods.tabu.venue_steps import new_findings, venue_steps
from search.sockets.tenure import (
    IMPROVED_AT,
    TENURE,
    Tenure,
    draw_tenure,
    mean_tenure_since_last_call,
    new_tenure,
    size_formula,
)

_MOVES, _IDLE_MOVES = range(2)


class _Memory(NamedTuple):
    chain: Chain
    exam_tabu_until: np.ndarray  # for single moves
    counters: np.ndarray
    rng: np.ndarray


def _search(search: Search) -> None:
    model, kempe = search.model, search.options["neighbourhood"] == "kempe"
    tenure = _tenure_from_options(search, size_formula(search, per_period=kempe))
    if (start := starting_timetable(search)) is None:
        return
    if search.venue:
        _search_venue(search, search.venue, start, tenure)
        return
    state = new_state(model, start)
    counters = np.zeros(2, np.int64)
    memory = _Memory(new_chain(model), np.zeros(model.exams, np.int64), counters, new_rng(search.seed, 2))
    if kempe:
        table = new_chain_table(model, state)
    search.record(0, state.total[0])
    for count in search.slices():
        span = (search.iterations, search.iterations + count)
        if kempe:
            _kempe_steps(
                model, state, table, tenure, search.controls[TENURE.name], memory, search.best, *span
            )
        else:
            _single_steps(model, state, tenure, search.controls[TENURE.name], memory, search.best, *span)
        _record(search, count, state.total[0], tenure, counters)


def _search_venue(search: Search, venue: Venue, start: np.ndarray, tenure: Tenure) -> None:
    model = search.model._replace(constrained=True)  # so that a move renews all the chains of its periods
    board, kempe = new_board(model, venue, start), search.options["neighbourhood"] == "kempe"
    table, counters = new_chain_table(model, board.state), np.zeros(2, np.int64)
    findings, control = (
        new_findings(model, kempe, counters, new_rng(search.seed, 2)),
        search.controls[TENURE.name],
    )
    search.record(0, board.state.total[0] + board.seating.totals[COST])
    for count in search.slices():
        span = (search.iterations, search.iterations + count)
        venue_steps(model, venue, board, table, tenure, control, findings, search.best, *span)
        _record(search, count, board.state.total[0] + board.seating.totals[COST], tenure, counters)


def _record(search: Search, count: int, penalty: int, tenure: Tenure, counters: np.ndarray) -> None:
    search.diagnostics.figures["idle_move_share"] = float(counters[_IDLE_MOVES] / max(1, counters[_MOVES]))
    search.record(count, penalty, tenure=mean_tenure_since_last_call(tenure))


def _tenure_from_options(search: Search, size: float) -> Tenure:
    options = search.options
    typical = round(options["tenure_share"] * size)
    if options["tenure"] == "fixed":
        shortest = longest = options["fixed_tenure"] or typical
    else:
        shortest = options["tenure_min"] or min(typical // 2, options["tenure_max"] or typical)
        longest = options["tenure_max"] or max(typical * 3 // 2, shortest)
    if shortest > longest:
        raise InputError(f"must not be above tenure_max ({longest})", place="option tenure_min")
    return new_tenure(
        search,
        options["tenure"] == "controller" and search.controls[TENURE.name].connected,
        size,
        shortest,
        longest,
    )


@inline
def _note_move(state: State, tenure: Tenure, memory: _Memory, best: Best, price: int, now: int) -> None:
    memory.counters[_MOVES] += 1
    memory.counters[_IDLE_MOVES] += price == 0
    if keep_if_best(state, best):
        tenure.counters[IMPROVED_AT] = now


@kernel
def _kempe_steps(
    model: Model,
    state: State,
    table: ChainTable,
    tenure: Tenure,
    control: Control,
    memory: _Memory,
    best: Best,
    start: int,
    end: int,
) -> None:
    width = len(state.change)
    for now in range(start, end):
        head = best_open_chain(
            table, now, best.penalty[0] - state.total[0], below(memory.rng, len(table.price))
        )
        if head < 0:
            continue
        first, second, moving = as_int(state.period[head // width]), head % width, memory.chain.exams
        length, price = find_chain(model, state, memory.chain, head // width, second, as_int(NO_PENALTY))
        for index in range(length):
            exam = as_int(moving[index])
            origin = as_int(state.period[exam])
            barred_for = draw_tenure(
                tenure, control, memory.rng, exam, origin, first + second - origin, float(price), now
            )
            table.tabu_until[exam * width + origin] = now + 1 + barred_for
        apply_chain(model, state, moving, length, first, second)
        update_table(model, state, table, moving, length, first, second)
        _note_move(state, tenure, memory, best, price, now)


@inline
def _best_single_move(
    model: Model, state: State, memory: _Memory, aspiration: int, now: int
) -> tuple[int, int]:
    chosen, target, cheapest = -1, -1, 2**62
    exam = below(memory.rng, model.exams)  # where the scan starts decides among equals
    for _ in range(model.exams):
        exam = exam + 1 if exam + 1 < model.exams else 0
        here = state.period[exam]
        own = state.penalty[exam, here]
        limit = cheapest if memory.exam_tabu_until[exam] <= now else min(cheapest, aspiration)
        for period in range(model.periods):
            price = state.penalty[exam, period] - own
            promising = (price < limit) & (state.shared[exam, period] == 0) & (period != here)
            if promising and fits(model, state, exam, period):
                chosen, target, cheapest, limit = exam, period, price, price
    return chosen, target


@kernel
def _single_steps(
    model: Model,
    state: State,
    tenure: Tenure,
    control: Control,
    memory: _Memory,
    best: Best,
    start: int,
    end: int,
) -> None:
    for now in range(start, end):
        exam, target = _best_single_move(model, state, memory, best.penalty[0] - state.total[0], now)
        if exam >= 0:
            price, column = state.penalty[exam, target] - state.penalty[exam, state.period[exam]], as_int(0)
            barred_for = draw_tenure(tenure, control, memory.rng, exam, column, column, float(price), now)
            memory.exam_tabu_until[exam] = now + 1 + barred_for
            move(model, state, exam, target)
            _note_move(state, tenure, memory, best, price, now)


_LONG = 1_000_000_000

TABU = Method(
    "tabu",
    "Takes the best move that is not tabu, with a tenure set move by move (Pais and Amaral).",
    _search,
    (
        Option(
            "neighbourhood", "kempe", "Swap Kempe chains, or move one exam at a time.", ("kempe", "single")
        ),
        Option("tenure", "controller", "Where tenures come from.", ("controller", "fixed", "random")),
        Option("tenure_share", 0.05, "A fixed or random tenure in the controller's units.", low=0, high=100),
        Option(
            "fixed_tenure", 0, "The fixed tenure in iterations; 0 takes it from the share.", low=0, high=_LONG
        ),
        Option("tenure_min", 0, "The shortest random tenure; 0 is half the share.", low=0, high=_LONG),
        Option("tenure_max", 0, "The longest random tenure; 0 is 1.5 times the share.", low=0, high=_LONG),
    ),
    default_budget=Budget(seconds=10),
    trial_iterations=10_000,
    sockets=(TENURE,),
    start_sockets=START_SOCKETS,
    honours_all=True,
    baseline={"tenure": "fixed"},
    baseline_ranges={"tenure_share": (0.005, 3.0, True)},
)
