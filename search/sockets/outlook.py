"""What every waiting exam would cost in every period, for the signals of a construction that look ahead.

Keeping it takes as long as the rest of a construction, so there is none unless a controller reads it.
"""

from typing import NamedTuple

import numpy as np

from fuzzy.support.jit import inline, step
from search.engine.model import Model
from search.engine.partial import Partial
from search.engine.vectors import LANES, add_scaled, aligned_zeros, as_int

_REPRICED = -1


class Outlook(NamedTuple):
    prices: np.ndarray  # [exam, period]: its cost there, beside the exams that are placed
    free_then: np.ndarray  # per exam: its free periods when its regret was worked out, or _REPRICED since
    stake: np.ndarray  # per exam: its mean cost in a random timetable
    largest_stake: np.ndarray  # one element


def new_outlook(model: Model) -> Outlook:
    prices, exams = aligned_zeros(model.preference.shape, model.weights.dtype), model.exams
    return Outlook(prices, np.zeros(exams, np.int16), np.zeros(exams), np.zeros(1))


@step
def clear_outlook(model: Model, outlook: Outlook) -> None:
    weights = 0
    for period in range(model.periods):
        for other in range(model.periods):
            weights += model.weights[period, other]
    outlook.largest_stake[0] = 1.0
    for exam in range(model.exams):
        students = wishes = 0
        for edge in range(model.offsets[exam], model.ends[exam]):
            students += model.students[edge]
        for period in range(model.preference.shape[1]):
            outlook.prices[exam, period] = model.preference[exam, period]
            wishes += model.preference[exam, period]
        outlook.free_then[exam] = _REPRICED
        outlook.stake[exam] = (students * weights / model.periods + wishes) / model.periods
        outlook.largest_stake[0] = max(outlook.largest_stake[0], outlook.stake[exam])


@step
def reprice_neighbours(model: Model, outlook: Outlook, exam: int, period: int, sign: int) -> None:
    """Note that the exam has entered the period (sign 1) or left it (sign -1)."""
    width = outlook.prices.shape[1]
    for edge in range(model.offsets[exam], model.ends[exam]):
        other, students = as_int(model.neighbours[edge]), sign * model.students[edge]
        outlook.free_then[other] = _REPRICED
        for lane in range(0, width, LANES):
            add_scaled(outlook.prices, other * width + lane, model.weights, period * width + lane, students)


@inline
def appraise(model: Model, partial: Partial, outlook: Outlook, exam: int) -> tuple[int, float]:
    """The exam's cheapest free period's cost, and its regret: how far the mean one lies above that."""
    cheapest, total = 2**62, 0
    for period in range(np.uint64(model.periods)):
        price, free = as_int(outlook.prices[exam, period]), as_int(partial.blockers[period, exam] == 0)
        cheapest, total = min(cheapest, price + ((1 - free) << 62)), total + price * free
    return cheapest, total / partial.free[exam] - cheapest if partial.free[exam] else 0.0
