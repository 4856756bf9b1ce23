"""Finishes a timetable that construction could not: a tabu search over partial timetables.

Each step forces one waiting exam in, where it evicts the least weight, and of those periods the
cheapest. An exam gains weight for as long as it waits, so the hard ones end up staying and the easy ones
make way.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fuzzy.support.jit import kernel
from search.engine.model import Model
from search.engine.partial import Partial, list_evictions, new_partial, price_periods, toggle
from search.engine.rng import below, new_rng
from search.engine.search import Search
from search.engine.vectors import as_int

_STEPS_WITHOUT_A_CLOCK = 1_000_000


class _Memory(NamedTuple):
    weight: np.ndarray
    barred_until: np.ndarray  # [exam, period]
    rng: np.ndarray


def first_weights(model: Model) -> np.ndarray:
    """Evicting a large exam spoils what the construction got right, so those start heavier."""
    return np.asarray(1 + 20 * model.size // max(1, model.size.max()))


def repair(search: Search, partial: Partial, most_steps: int | None = None) -> None:
    """Place the waiting exams, within `most_steps` or else the run's time."""
    model = search.model
    memory = _Memory(first_weights(model), np.zeros(model.allowed.shape, np.int64), new_rng(search.seed, 1))
    for steps in repair_slices(search, partial, most_steps):
        _repair(model, partial, memory, steps.start, steps.stop)


def repair_slices(
    search: Search, partial: Partial, most_steps: int | None, size: int = 1000
) -> Iterator[range]:
    """The steps to take, a slice at a time, for as long as exams wait."""
    steps, limit = 0, most_steps or (math.inf if search.budget.seconds else _STEPS_WITHOUT_A_CLOCK)
    while partial.waiting_count[0] and not search.stopped:
        yield range(steps, steps + size)
        steps += size
        search.report()
        if search.out_of_time or steps >= limit:
            break


def make_feasible(search: Search, timetable: np.ndarray) -> np.ndarray | None:
    """A feasible timetable close to one that breaks a few constraints, if a short repair finds one."""
    partial = new_partial(search.model)
    keep_what_fits(search.model, partial, timetable)
    repair(search, partial, 10 * search.model.exams)
    return None if partial.waiting_count[0] else partial.period


def keep_what_fits(model: Model, partial: Partial, timetable: np.ndarray) -> None:
    """Place the exams as far as the timetable is feasible, the largest first. Periods may be -1."""
    order = np.argsort(-model.size, kind="stable")
    _keep_what_fits(model, partial, timetable, order[timetable[order] >= 0])


@kernel
def _keep_what_fits(model: Model, partial: Partial, timetable: np.ndarray, order: np.ndarray) -> None:
    for exam in order:
        if partial.blockers[timetable[exam], exam] == 0:
            toggle(model, partial, exam, as_int(timetable[exam]))


@kernel
def _repair(model: Model, partial: Partial, memory: _Memory, first_step: int, last_step: int) -> None:
    for now in range(first_step, last_step):
        waiting = partial.waiting_count[0]
        if waiting == 0:
            return
        exam = as_int(partial.waiting[below(memory.rng, waiting)])
        memory.weight[exam] += 1
        turn, chosen, lightest = below(memory.rng, model.exams), -1, 2**62
        price_periods(model, partial, exam)
        for period in range(model.periods):
            if not model.allowed[exam, period] or memory.barred_until[exam, period] > now:
                continue
            count = list_evictions(model, partial, exam, period, turn)
            weight = 0
            for index in range(count):
                weight += memory.weight[partial.evicted[index]]
            if count >= 0 and weight <= lightest:
                cheaper = weight < lightest or partial.prices[period] < partial.prices[chosen]
                chosen, lightest = period if cheaper else chosen, weight
        if chosen < 0:
            continue
        count = list_evictions(model, partial, exam, chosen, turn)
        for index in range(count + 1):
            other = as_int(partial.evicted[index]) if index < count else exam
            toggle(model, partial, other, chosen)
            memory.barred_until[other, chosen] = now + waiting + below(memory.rng, 10)
