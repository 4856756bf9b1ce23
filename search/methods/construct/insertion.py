"""The compiled loop of Asmuni, Burke and Garibaldi's sequential construction.

The waiting exams are ordered by difficulty, and the hardest goes to the last of its cheapest free periods. An
exam with no free period is *reshuffled* in: it takes the period whose clashing exams can most nearly all go
elsewhere, and those wait again. A `placement` controller may choose among the free periods instead.
"""

from typing import NamedTuple

import numpy as np

from fuzzy.support.hints import keep_out_of_line
from fuzzy.support.jit import inline, kernel
from search.engine.control import Control
from search.engine.model import UNPLACED, Model
from search.engine.partial import Partial, clear_partial, list_evictions, price_periods, toggle
from search.engine.rng import below, break_tie
from search.engine.vectors import as_index, as_int
from search.sockets.difficulty import Ordering, clear_ordering, pick_hardest, refresh_regrets
from search.sockets.outlook import Outlook, clear_outlook, reprice_neighbours
from search.sockets.placement import Placement, most_attractive_period

# The reshuffle can cycle for ever. It is given up after this many insertions per exam without a new low
# in the number of waiting exams.
_PATIENCE = 2
INSERTIONS_PER_SLICE = 2000
INSERTED, RESHUFFLES, FEWEST_WAITING, _BATCH_SIZE, _BATCH_NEXT, _GIVE_UP_AT = range(6)


class Construction(NamedTuple):
    """All that one construction works on. It starts afresh whenever `counters[INSERTED]` is 0."""

    partial: Partial
    ordering: Ordering
    control: Control  # of the ordering
    counters: np.ndarray
    rng: np.ndarray


class Foresight(NamedTuple):
    """What is needed beside that when a controller looks ahead. Without it, less has to be compiled."""

    outlook: Outlook
    placement: Placement


@inline
def _toggle(model: Model, partial: Partial, ahead: Foresight | None, exam: int, period: int) -> None:
    toggle(model, partial, exam, period)
    if ahead is not None:
        reprice_neighbours(model, ahead.outlook, exam, period, -1 if partial.period[exam] == UNPLACED else 1)


@inline
def _last_cheapest_period(model: Model, partial: Partial, exam: int) -> int:
    price_periods(model, partial, exam)
    chosen, cheapest = UNPLACED, 2**62
    for period in range(model.periods):
        price = as_int(partial.prices[period]) if partial.blockers[period, exam] == 0 else 2**62 + 1
        if price <= cheapest:
            chosen, cheapest = period, price
    return chosen


@inline
def _is_stuck(partial: Partial, exam: int, period: int) -> bool:
    """Whether a placed exam has no free period but its own."""
    return bool(partial.free[exam] <= (partial.blockers[period, exam] == 0))


@inline
def _least_disruptive_period(model: Model, partial: Partial, exam: int, turn: int, rng: np.ndarray) -> int:
    """The period whose evicted exams can most nearly all move elsewhere."""
    bumped = partial.shared
    if not model.constrained:
        for edge in range(model.offsets[exam], model.ends[exam]):
            other = model.neighbours[edge]
            bumped[as_index(partial.period[other] + 1)] += partial.free[other] == 1
    chosen, fewest, ties = UNPLACED, model.exams, 0
    for period in range(model.periods):
        count, bumped[period + 1] = as_int(bumped[period + 1]), 0
        if model.constrained:
            evicted = (
                list_evictions(model, partial, exam, period, turn) if model.allowed[exam, period] else -1
            )
            count = min(evicted, 0)
            for index in range(evicted):
                count += _is_stuck(partial, partial.evicted[index], period)
        if 0 <= count <= fewest:
            ties, wins = break_tie(rng, ties, count < fewest)
            fewest = count
            if wins:
                chosen = period
    return chosen


@inline
def _reshuffle(model: Model, partial: Partial, ahead: Foresight | None, rng: np.ndarray, exam: int) -> int:
    """Force an exam in, and return how many it evicted."""
    turn = below(rng, model.exams)
    period = _least_disruptive_period(model, partial, exam, turn, rng)
    if period == UNPLACED:
        return 0
    count = list_evictions(model, partial, exam, period, turn)
    for index in range(count + 1):
        _toggle(model, partial, ahead, as_int(partial.evicted[index]) if index < count else exam, period)
    return count


@inline
def _choose_period(model: Model, partial: Partial, ahead: Foresight | None, exam: int) -> int:
    if ahead is not None:  # noqa: SIM102 (numba drops the branch only if the test stands alone)
        if ahead.placement.control.connected and partial.free[exam] > 1:
            return most_attractive_period(model, partial, ahead.outlook, ahead.placement, exam)
    return _last_cheapest_period(model, partial, exam)


@inline
def begin(model: Model, construction: Construction, ahead: Foresight | None) -> None:
    clear_partial(model, construction.partial)
    clear_ordering(model, construction.ordering)
    if ahead is not None:
        clear_outlook(model, ahead.outlook)
    counters = construction.counters
    counters[RESHUFFLES] = counters[_BATCH_SIZE] = counters[_BATCH_NEXT] = 0
    counters[FEWEST_WAITING] = model.exams + 1


@inline
def next_exam(model: Model, construction: Construction, ahead: Foresight | None) -> int:
    """UNPLACED once all are placed, or the construction gives up."""
    partial, ordering, counters = construction.partial, construction.ordering, construction.counters
    if partial.waiting_count[0] < counters[FEWEST_WAITING]:
        counters[FEWEST_WAITING] = partial.waiting_count[0]
        counters[_GIVE_UP_AT] = counters[INSERTED] + _PATIENCE * model.exams
    if partial.waiting_count[0] == 0 or counters[INSERTED] >= counters[_GIVE_UP_AT]:
        return UNPLACED
    if counters[_BATCH_NEXT] == counters[_BATCH_SIZE]:
        if ahead is not None:
            refresh_regrets(model, partial, ordering, ahead.outlook)
        counters[_BATCH_SIZE] = pick_hardest(model, partial, ordering, construction.control)
        counters[_BATCH_NEXT] = 0
    counters[_BATCH_NEXT] += 1
    counters[INSERTED] += 1
    return as_int(ordering.batch[counters[_BATCH_NEXT] - 1])


def latest_exam(construction: Construction) -> int:
    """The one that `next_exam` last gave."""
    return int(construction.ordering.batch[construction.counters[_BATCH_NEXT] - 1])


@kernel
def insert(model: Model, construction: Construction, ahead: Foresight | None, count: int) -> bool:
    """Make up to `count` insertions, and say whether to go on."""
    keep_out_of_line()
    partial, counters = construction.partial, construction.counters
    if counters[INSERTED] == 0:
        begin(model, construction, ahead)
    for _ in range(count):
        exam = next_exam(model, construction, ahead)
        if exam == UNPLACED:
            return False
        partial.evicted[0] = exam
        counters[RESHUFFLES] += partial.free[exam] == 0
        homeless = 1 if partial.free[exam] else _reshuffle(model, partial, ahead, construction.rng, exam)
        # Either the exam itself or those it evicted; any without a free period go back to waiting.
        for index in range(homeless):
            exam = as_int(partial.evicted[index])
            if partial.free[exam]:
                _toggle(model, partial, ahead, exam, _choose_period(model, partial, ahead, exam))
    return True


@kernel
def total_penalty(model: Model, period: np.ndarray) -> int:
    doubled = 0
    for exam in range(model.exams):
        here = as_index(period[exam])
        doubled += 2 * model.preference[exam, here]
        for edge in range(model.offsets[exam], model.ends[exam]):
            doubled += model.students[edge] * model.weights[here, as_index(period[model.neighbours[edge]])]
    return doubled // 2
