"""Abdullah, Turabieh and McCollum's nine neighbourhoods and crossover.

A neighbourhood is a kind of move; `NAMES` lists them. Each changes the state in place, and keeps the
timetable feasible.
"""

from typing import NamedTuple

import numpy as np

from fuzzy.support.jit import inline, kernel, step
from search.engine.kempe import Chain, chain_fits, find_chain, new_chain
from search.engine.model import UNPLACED, Model
from search.engine.rng import below, uniform
from search.engine.schedule import tolerance
from search.engine.state import NO_PENALTY, State, adopt, can_trade, fits, free_period, relocate
from search.engine.vectors import as_int

NAMES = (
    "swap two exams",
    "move one exam",
    "swap two periods",
    "reinsert a period",
    "costliest of 10% to a random period",
    "costliest of 20% to a random period",
    "costliest of 10% to its best period",
    "costliest of 20% to its best period",
    "Kempe chain",
)
_SWAP, _MOVE, _SWAP_PERIODS, _REINSERT, _TENTH, _FIFTH, _TENTH_BEST, _FIFTH_BEST, _KEMPE = range(9)
_ATTEMPTS = 50
_CHAINS_PER_TRY, _PERIOD_MOVE_TRIES = 8, 10  # they make one try of each kind about as much work


class Tools(NamedTuple):
    chain: Chain
    destination: np.ndarray  # scratch: where each period's exams are to go
    undo: np.ndarray  # scratch: the timetable before a move
    rng: np.ndarray


def new_tools(model: Model, rng: np.ndarray) -> Tools:
    return Tools(new_chain(model), np.zeros(model.periods, np.int64), np.zeros(model.exams, np.int32), rng)


@step
def _swap_exams(model: Model, state: State, rng: np.ndarray) -> None:
    for _ in range(_ATTEMPTS):
        first, second = below(rng, model.exams), below(rng, model.exams)
        if can_trade(model, state, first, second):
            here = as_int(state.period[first])
            relocate(model, state, first, as_int(state.period[second]))
            relocate(model, state, second, here)
            return


@step
def _move_costliest(model: Model, state: State, rng: np.ndarray, sample: int, cheapest: bool) -> None:
    """Of a random sample of exams, move the costliest one that has a free period."""
    chosen, target, highest = -1, UNPLACED, -1
    for draw in range(sample + _ATTEMPTS):
        exam = below(rng, model.exams)
        if state.penalty[exam, state.period[exam]] > highest:
            period = free_period(model, state, rng, exam, cheapest)
            if period != UNPLACED:
                chosen, target, highest = exam, period, state.penalty[exam, state.period[exam]]
        if chosen >= 0 and draw + 1 >= sample:
            relocate(model, state, chosen, target)
            return


@step
def _move_periods(model: Model, state: State, tools: Tools, shift_between: bool) -> None:
    first, second = below(tools.rng, model.periods), below(tools.rng, model.periods)
    first, second, destination = min(first, second), max(first, second), tools.destination
    for period in range(model.periods):
        destination[period] = period - (shift_between and first < period <= second)
    destination[second] = second - 1 if shift_between else first
    destination[first] = second
    for exam in range(model.exams):
        target = destination[state.period[exam]]
        if not model.allowed[exam, target] or state.load[state.period[exam]] > model.seats[target]:
            return
    for exam in range(model.exams):
        if destination[state.period[exam]] != state.period[exam]:
            relocate(model, state, exam, destination[state.period[exam]])


@inline
def _busy_period(state: State, rng: np.ndarray) -> int:
    """A period, with a chance in proportion to its students."""
    left = uniform(rng) * state.load.sum()
    for period, load in enumerate(state.load):
        left -= load
        if left < 0:
            return period
    return 0


@step
def _try_chain(
    model: Model, state: State, chain: Chain, exam: int, target: int, rise: int, give_up: int
) -> None:
    here = as_int(state.period[exam])
    length, price = find_chain(model, state, chain, exam, target, give_up)
    if price <= rise and chain_fits(model, state, chain.exams, length, here, target):
        for index in range(length):
            member = as_int(chain.exams[index])
            relocate(model, state, member, here + target - state.period[member])


@step
def _chain_between_busy_periods(model: Model, state: State, tools: Tools) -> None:
    first, second, chosen, most = _busy_period(state, tools.rng), _busy_period(state, tools.rng), -1, -1
    for exam in range(model.exams):
        if state.period[exam] == first != second and state.shared[exam, second] > most:
            chosen, most = exam, state.shared[exam, second]
    if chosen >= 0:
        _try_chain(model, state, tools.chain, chosen, second, as_int(NO_PENALTY), as_int(NO_PENALTY))


@kernel
def apply_neighbourhood(model: Model, state: State, tools: Tools, which: int) -> None:
    """Make one move of this kind, better or worse. The timetable stays as it is if none is found."""
    if which == _SWAP:
        _swap_exams(model, state, tools.rng)
    elif which in (_SWAP_PERIODS, _REINSERT):
        _move_periods(model, state, tools, which == _REINSERT)
    elif which == _KEMPE:
        _chain_between_busy_periods(model, state, tools)
    else:
        sample = 1 if which == _MOVE else model.exams // (10 if which in (_TENTH, _TENTH_BEST) else 5)
        _move_costliest(model, state, tools.rng, max(sample, 1), which >= _TENTH_BEST)


@kernel
def exchange_periods(model: Model, state: State, other_parent: np.ndarray, given: int, into: int) -> None:
    """The crossover: the exams of the other parent's period `given` join this timetable's period `into`.

    The repair is part of it: an exam that would clash stays put, and the others leave their old place.
    """
    for exam in range(model.exams):
        if other_parent[exam] == given and state.period[exam] != into and fits(model, state, exam, into):
            relocate(model, state, exam, into)


@kernel
def try_random_chains(model: Model, state: State, tools: Tools, tries: int, heat: float) -> None:
    """Try random Kempe chains, and accept them by Metropolis's rule."""
    for _ in range(tries):
        exam, target = below(tools.rng, model.exams), below(tools.rng, model.periods)
        here = state.period[exam]
        own = state.penalty[exam, target] - state.penalty[exam, here]
        if target != here and own + model.weights[here, target] * state.shared[exam, target] <= 8 * heat:
            rise = tolerance(tools.rng, heat)
            _try_chain(model, state, tools.chain, exam, target, rise, rise + int(4 * heat))


@step
def descend(model: Model, state: State, tools: Tools, which: int, patience: int) -> None:
    """Keep making this kind's moves that are no worse, until `patience` tries in a row gain nothing."""
    idle = 0
    while idle < patience:
        before = state.total[0]
        if which == _KEMPE:
            # From any exam: the most conflicting one of two periods offers too few chains for a search.
            try_random_chains(model, state, tools, as_int(_CHAINS_PER_TRY), 0.0)
        else:
            for exam in range(model.exams):
                tools.undo[exam] = state.period[exam]
            apply_neighbourhood(model, state, tools, which)
            if state.total[0] > before:
                adopt(model, state, tools.undo)
        effort = _PERIOD_MOVE_TRIES if which in (_SWAP_PERIODS, _REINSERT) else 1
        idle = 0 if state.total[0] < before else idle + effort
