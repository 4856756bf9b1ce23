"""Simulated annealing over feasible timetables, by single moves and Kempe chains.

A proposal picks an exam and the largest rise in penalty that Metropolis's rule accepts this time. It prices
the exam in every period at once, and follows a chain only into the periods where the exam's own part of the
price, plus its setback, is within that rise. The setback is what the rest of the chain cost when it was last
tried. It is forgotten at each new temperature, so a hopeless chain is looked at rarely rather than never.
"""

import numpy as np

from fuzzy.support.jit import inline, kernel
from search.engine.kempe import Chain, apply_chain, chain_fits, find_chain, member_price
from search.engine.model import Model
from search.engine.rng import GOLDEN_STEP, scramble
from search.engine.state import Best, State, keep_if_best
from search.engine.vectors import LANES, as_index, as_int, lowest_bit, promising_lanes
from search.methods.anneal.proposals import BLOCK, Proposals, other_open_periods, read_proposal, spare_draw

_CHAINS_PER_PROPOSAL = 4
_PATIENCE = 8.0  # a chain is dropped once it is this many temperatures over the threshold
_LARGEST_SETBACK = 2**29


@inline
def _promising_periods(
    model: Model, state: State, setback: np.ndarray, exam: int, block: int, limit: int
) -> np.uint64:
    width, periods = len(state.change), np.uint64(0)
    row, origin = exam * width + block * BLOCK, state.period[exam] * width + block * BLOCK
    for lane in range(0, min(BLOCK, width - block * BLOCK), LANES):
        at = row + lane
        lanes = promising_lanes(state.penalty, state.shared, setback, at, model.weights, origin + lane, limit)
        periods |= lanes << np.uint64(lane)
    return periods


@kernel
def kempe_sweep(
    model: Model,
    state: State,
    chain: Chain,
    setback: np.ndarray,
    proposals: Proposals,
    heat: float,
    count: int,
    rng: np.ndarray,
    accepted: np.ndarray,
    best: Best,
) -> float:
    """Make `count` proposals, and return the mean penalty over them."""
    counter, slack, summed = rng[0], as_int(_PATIENCE * heat), 0.0
    largest = np.iinfo(state.change.dtype).max
    for _ in range(count):
        summed += state.total[0]
        counter += GOLDEN_STEP
        bits = scramble(counter)
        exam, rise, block = read_proposal(proposals, bits)
        here = as_int(as_index(state.period[exam]))
        limit = min(state.penalty[exam, here] + rise, largest)
        periods = _promising_periods(model, state, setback, exam, block, limit)
        periods &= other_open_periods(proposals, exam, block, here)
        later = ~np.uint64(0) << np.uint64(spare_draw(bits, min(BLOCK, model.periods)))
        for _ in range(_CHAINS_PER_PROPOSAL):
            if not periods:
                break
            lane = lowest_bit(periods & later if periods & later else periods)
            periods ^= np.uint64(1) << np.uint64(lane)
            target = block * BLOCK + lane
            length, price = find_chain(model, state, chain, exam, target, rise + slack)
            if price <= rise and chain_fits(model, state, chain.exams, length, here, target):
                apply_chain(model, state, chain.exams, length, here, target)
                accepted[exam] += 1
                keep_if_best(state, best)
                break
            rest = price - member_price(model, state, exam, here, target)
            setback[exam, target] = min(max(rest, 0), _LARGEST_SETBACK)
    rng[0] = counter
    return summed / max(count, 1)
