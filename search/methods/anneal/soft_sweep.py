"""Simulated annealing by soft moves: single moves that may cause a clash or overfill a period, at a price.

While the temperature is high, an exam with many students can then go where it belongs and push small ones
aside, where a Kempe chain would drag both whole periods along. Each clash that persists grows dearer, so each
pair of exams finds the least price that keeps it apart, and the timetable is feasible by the time it is cold.

The model's `charges` are those prices, and the state's `shared` is the very same table as its `penalty`,
so that the ordinary `move` keeps one table of full prices.
"""

import math
from typing import NamedTuple

import numpy as np

from fuzzy.support.jit import inline, kernel
from search.engine.model import Model
from search.engine.rng import GOLDEN_STEP, scramble
from search.engine.state import Best, State, keep_if_best, move
from search.engine.vectors import LANES, as_index, as_int, count_bits, lanes_at_most, lowest_bit
from search.methods.anneal.proposals import BLOCK, Proposals, other_open_periods, read_proposal, spare_draw

_SWEEPS_BETWEEN_RISES = 5
_MOVED, _STILL_CLASHING = 1, 2


class Tariff(NamedTuple):
    """A clash costs `base`, plus `per_student` for each student in it, plus its edge's surcharge."""

    base: float
    per_student: float
    rise: float  # in the surcharge of a clash that lasts a whole turn
    fade: float  # the share of a surcharge that is left from the turn before
    growth: float = 0.0  # the surcharge of a clash that lasts a whole turn also grows by e to this power


class SoftTuning(NamedTuple):
    """The rates are those of a whole cooling."""

    shape: float  # of the schedule
    joining_stake: float  # in temperatures; lighter exams are left out
    rise: float  # in temperatures
    fade: float
    growth: float
    effort_of_one: float  # what a single replica can put to good use
    knockout: bool  # whether the population shrinks to one before it is cold


# Most clashes pass by themselves, and a surcharge on them only roughens the landscape. So the second tuning
# rises gently, and leaves it to compound growth to part heavy exams while they can still move.
SOFT_TUNINGS = {
    1: SoftTuning(
        shape=0.55, joining_stake=2, rise=500, fade=3.5, growth=0, effort_of_one=2500, knockout=False
    ),
    2: SoftTuning(
        shape=0.8, joining_stake=5, rise=70, fade=2.5, growth=100, effort_of_one=250, knockout=True
    ),
}


def tariff_at(tuning: SoftTuning, heat: float, unit: float, advance: float, settling: bool) -> Tariff:
    """For a turn that takes the share `advance` of the cooling. `unit` is the schedule's."""
    rise = (500 if settling else tuning.rise) * advance * (heat + 45 * unit) * (10 if settling else 1)
    fade, growth = math.exp(-tuning.fade * advance), tuning.growth * advance
    return Tariff(base=heat, per_student=32 * unit, rise=rise, fade=fade, growth=growth)


def price_ceiling(model: Model) -> int:
    """On any one price, so that no sum of them overflows."""
    return (2**30 if model.weights.dtype == np.int32 else 2**44) // (
        int((model.ends - model.offsets).max()) + 1
    )


class Prices(NamedTuple):
    surcharge: np.ndarray  # per edge: what its clashes have added to its price
    seat_surcharge: np.ndarray  # per period
    seat_price: np.ndarray  # per period, for each student without a seat
    reverse_edge: np.ndarray  # the same edge, seen from its other end
    suspect: np.ndarray  # per exam: whether it may be in a clash
    row: np.ndarray  # scratch: an exam's prices with those of the seats
    ceiling: int
    seated: bool


@kernel
def set_prices(model: Model, prices: Prices, tariff: Tariff) -> None:
    for edge in range(len(model.charges)):
        prices.surcharge[edge] *= tariff.fade
        price = tariff.base + tariff.per_student * model.students[edge] + prices.surcharge[edge]
        model.charges[edge] = min(price, prices.ceiling)
    for period in range(model.periods):
        prices.seat_surcharge[period] *= tariff.fade
        prices.seat_price[period] = tariff.per_student / 32 + prices.seat_surcharge[period]


@inline
def _affordable_periods(
    model: Model, state: State, prices: Prices, exam: int, block: int, rise: int
) -> np.uint64:
    width, here, periods = len(state.change), as_index(state.period[exam]), np.uint64(0)
    lanes, largest = min(BLOCK, width - block * BLOCK), np.iinfo(state.change.dtype).max
    if not prices.seated:
        limit, first = min(state.penalty[exam, here] + rise, largest), exam * width + block * BLOCK
        for lane in range(0, lanes, LANES):
            periods |= lanes_at_most(state.penalty, first + lane, limit) << np.uint64(lane)
        return periods
    size = model.size[exam]
    for period in range(model.periods):
        unseated = min(max(state.load[period] + size * (period != here) - model.seats[period], 0), size)
        prices.row[period] = state.penalty[exam, period] + as_int(unseated * prices.seat_price[period])
    for lane in range(0, lanes, LANES):
        periods |= lanes_at_most(prices.row, block * BLOCK + lane, prices.row[here] + rise) << np.uint64(lane)
    return periods


@inline
def _raise_clash_prices(model: Model, state: State, prices: Prices, rise: float, growth: float) -> int:
    """Make every clash dearer, and count them. Only an exam that moved or clashed can be in one."""
    clashes, suspect = 0, prices.suspect
    for exam in range(model.exams):
        if not suspect[exam] & _MOVED:
            continue
        here = state.period[exam]
        for edge in range(model.offsets[exam], model.ends[exam]):
            other = model.neighbours[edge]
            if state.period[other] == here and (exam < other or not suspect[other] & _MOVED):
                before = prices.surcharge[edge]
                after = min(before + rise + growth * before, prices.ceiling)
                extra = min(as_int(after) - as_int(before), prices.ceiling - model.charges[edge])
                prices.surcharge[edge] = prices.surcharge[prices.reverse_edge[edge]] = after
                model.charges[edge] = model.charges[prices.reverse_edge[edge]] = model.charges[edge] + extra
                state.penalty[exam, here] += extra
                state.penalty[other, here] += extra
                state.total[0] += extra
                suspect[exam] |= _STILL_CLASHING
                clashes += 1
    for exam in range(model.exams):
        suspect[exam] >>= 1
    return clashes


@inline
def _raise_seat_prices(model: Model, state: State, prices: Prices, rise: float, growth: float) -> float:
    """Make every overfull period dearer, and return what the unseated students cost."""
    cost = 0.0
    for period in range(model.periods):
        if state.load[period] > model.seats[period]:
            extra = min(rise / 32 + growth * prices.seat_surcharge[period], prices.ceiling)
            prices.seat_surcharge[period] += extra
            prices.seat_price[period] += extra
            cost += (state.load[period] - model.seats[period]) * prices.seat_price[period]
    return cost


@kernel
def soft_sweep(
    model: Model,
    state: State,
    prices: Prices,
    proposals: Proposals,
    tariff: Tariff,
    settling: bool,
    count: int,
    rng: np.ndarray,
    accepted: np.ndarray,
    best: Best,
) -> tuple[float, bool]:
    """Make `count` proposals; return the mean priced penalty, and whether the last timetable is feasible.

    When `settling`, prices grow fast, and the sweep ends at the first feasible timetable.
    """
    rounds = count // (_SWEEPS_BETWEEN_RISES * model.exams) + 1
    counter, summed, feasible, done = rng[0], 0.0, False, 0
    growth, price_rise = 0.05 if settling else tariff.growth / rounds, tariff.rise / rounds
    for exam in range(model.exams):
        prices.suspect[exam] = _MOVED
    while done < rounds and not (settling and feasible):
        for _ in range((count + done) // rounds):
            counter += GOLDEN_STEP
            bits = scramble(counter)
            exam, rise, block = read_proposal(proposals, bits)
            periods = _affordable_periods(model, state, prices, exam, block, rise)
            periods &= other_open_periods(proposals, exam, block, as_int(state.period[exam]))
            if periods:
                for _ in range(spare_draw(bits, count_bits(periods))):
                    periods &= periods - np.uint64(1)
                move(model, state, exam, block * BLOCK + lowest_bit(periods))
                prices.suspect[exam] = _MOVED
                accepted[exam] += 1
        clashes = _raise_clash_prices(model, state, prices, price_rise, growth)
        unseated = _raise_seat_prices(model, state, prices, price_rise, growth)
        summed, feasible, done = summed + state.total[0] + unseated, clashes == 0 and unseated == 0, done + 1
        if feasible:
            keep_if_best(state, best)
    rng[0] = counter
    return summed / done, feasible
