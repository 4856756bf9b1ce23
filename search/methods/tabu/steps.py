"""The iterations of tabu search, for problems without rooms or rules between exams.

Each takes the cheapest move that is not tabu, even if that raises the penalty. Undoing it is then tabu for a
number of iterations, its tenure. A tabu move is taken all the same if it leads to the best timetable so far,
which is called aspiration.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from fuzzy.support.errors import InputError
from fuzzy.support.jit import inline, kernel
from search.engine.control import Control
from search.engine.kempe import Chain, apply_chain, find_chain, new_chain
from search.engine.model import Model
from search.engine.rng import below, new_rng
from search.engine.state import NO_PENALTY, Best, State, fits, keep_if_best, move
from search.engine.vectors import as_int
from search.methods.tabu.chain_table import ChainTable, best_open_chain, update_table
from search.sockets.tenure import IMPROVED_AT, Tenure, draw_tenure, new_tenure, size_formula

MOVES, IDLE_MOVES = range(2)
RNG_STREAM = 2


class Memory(NamedTuple):
    chain: Chain
    exam_tabu_until: np.ndarray  # for single moves
    counters: np.ndarray
    rng: np.ndarray


def new_memory(model: Model, seed: int) -> Memory:
    counters = np.zeros(2, np.int64)
    return Memory(new_chain(model), np.zeros(model.exams, np.int64), counters, new_rng(seed, RNG_STREAM))


def tenure_from_options(model: Model, control: Control, options: Mapping[str, Any]) -> Tenure:
    size = size_formula(model, per_period=options["neighbourhood"] == "kempe")
    typical = round(options["tenure_share"] * size)
    if options["tenure"] == "fixed":
        shortest = longest = options["fixed_tenure"] or typical
    else:
        shortest = options["tenure_min"] or min(typical // 2, options["tenure_max"] or typical)
        longest = options["tenure_max"] or max(typical * 3 // 2, shortest)
    if shortest > longest:
        raise InputError(f"must not be above tenure_max ({longest})", place="option tenure_min")
    fuzzy = options["tenure"] == "controller" and control.connected
    return new_tenure(model, control, fuzzy, size, shortest, longest)


@inline
def _note_move(state: State, tenure: Tenure, memory: Memory, best: Best, price: int, now: int) -> None:
    memory.counters[MOVES] += 1
    memory.counters[IDLE_MOVES] += price == 0
    if keep_if_best(state, best):
        tenure.counters[IMPROVED_AT] = now


@kernel
def kempe_steps(
    model: Model,
    state: State,
    table: ChainTable,
    tenure: Tenure,
    control: Control,
    memory: Memory,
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
    model: Model, state: State, memory: Memory, aspiration: int, now: int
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
def single_steps(
    model: Model,
    state: State,
    tenure: Tenure,
    control: Control,
    memory: Memory,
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
