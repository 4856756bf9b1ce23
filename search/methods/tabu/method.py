"""Tabu search with a fuzzy tenure, after Pais and Amaral. Each iteration scans the whole neighbourhood."""

import numpy as np

from search.engine.budget import Budget
from search.engine.search import Search
from search.engine.state import new_state
from search.engine.venue.board import new_board
from search.engine.venue.seating import COST
from search.engine.venue.venue import Venue
from search.methods.construct.method import ROOM_RULES, START_SOCKETS, starting_timetable
from search.methods.method import Method
from search.methods.options import Option
from search.methods.tabu.batch import search_each
from search.methods.tabu.chain_table import new_chain_table
from search.methods.tabu.steps import (
    IDLE_MOVES,
    MOVES,
    Memory,
    kempe_steps,
    new_memory,
    single_steps,
    tenure_from_options,
)
from search.methods.tabu.venue_steps import new_findings, venue_steps
from search.methods.tabu.watching import Watcher
from search.sockets.tenure import TENURE, Tenure, mean_tenure_since_last_call


def _search(search: Search) -> None:
    model, control = search.model, search.controls[TENURE.name]
    tenure, memory = tenure_from_options(model, control, search.options), new_memory(model, search.seed)
    if (start := starting_timetable(search)) is None:
        return
    if search.venue:
        _search_venue(search, search.venue, start, tenure, memory)
        return
    state = new_state(model, start)
    table = new_chain_table(model, state) if search.options["neighbourhood"] == "kempe" else None
    until, chain = (table.tabu_until, memory.chain.exams) if table else (memory.exam_tabu_until, None)
    watcher = _watcher(search, tenure, state.period, until, chain)
    search.record(0, state.total[0])
    for count in search.slices():
        span = (search.iterations, search.iterations + count)
        if table:
            kempe_steps(model, state, table, tenure, control, memory, search.best, *span)
        else:
            single_steps(model, state, tenure, control, memory, search.best, *span)
        _record(search, count, state.total[0], tenure, memory.counters, watcher)


def _search_venue(search: Search, venue: Venue, start: np.ndarray, tenure: Tenure, memory: Memory) -> None:
    model = search.model._replace(constrained=True)  # so that a move renews all the chains of its periods
    board, kempe = new_board(model, venue, start), search.options["neighbourhood"] == "kempe"
    table, control = new_chain_table(model, board.state), search.controls[TENURE.name]
    findings = new_findings(model, kempe, memory.counters, memory.rng)
    until = table.tabu_until if kempe else findings.unit_tabu_until
    watcher = _watcher(search, tenure, board.state.period, until, board.move.units)
    search.record(0, board.state.total[0] + board.seating.totals[COST])
    for count in search.slices():
        span = (search.iterations, search.iterations + count)
        venue_steps(model, venue, board, table, tenure, control, findings, search.best, *span)
        penalty = board.state.total[0] + board.seating.totals[COST]
        _record(search, count, penalty, tenure, memory.counters, watcher)


def _watcher(
    search: Search, tenure: Tenure, period: np.ndarray, until: np.ndarray, chain: np.ndarray | None
) -> Watcher | None:
    if search.recording is None or search.recording.socket != TENURE.name:
        return None
    return Watcher(search, search.recording, tenure, period, until, chain)


def _record(
    search: Search, count: int, penalty: int, tenure: Tenure, counters: np.ndarray, watcher: Watcher | None
) -> None:
    search.diagnostics.figures["idle_move_share"] = float(counters[IDLE_MOVES] / max(1, counters[MOVES]))
    mean_tenure = mean_tenure_since_last_call(tenure)
    if watcher:
        watcher.note(count, penalty, mean_tenure)
    search.record(count, penalty, tenure=mean_tenure)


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
        ROOM_RULES,
    ),
    default_budget=Budget(seconds=10),
    trial_iterations=10_000,
    sockets=(TENURE,),
    start_sockets=START_SOCKETS,
    honours_all=True,
    batch=search_each,
    baseline={"tenure": "fixed"},
    baseline_ranges={"tenure_share": (0.005, 3.0, True)},
)
