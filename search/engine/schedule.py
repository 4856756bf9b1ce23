"""Temperatures that follow from the problem, for every search that sometimes accepts a worse timetable.

Metropolis's rule accepts a rise d in penalty with the chance exp(-d / temperature). Here the largest rise to
accept is drawn first, as the tolerance, so that pricing a move can stop once it is exceeded. An exam's stake
is how much its place matters, and a heavy exam is one with a high stake: it shares many students.
"""

import math
from typing import NamedTuple

import numpy as np

from fuzzy.support.jit import inline, kernel
from search.engine.rng import uniform
from search.problem.problem import Problem

QUENCH = 0.97  # from this share of the budget on, the temperature falls straight to 0


class Schedule(NamedTuple):
    hottest: float
    coldest: float
    shape: float  # below 1, the search lingers where it is hot
    unit: float  # the penalty that plays the part of 1 in Carter's weights


def _unit(problem: Problem) -> float:
    return max(1, int(problem.weights.max())) / 16


def stakes_of(problem: Problem) -> np.ndarray:
    """How much each exam's place matters. It settles at a temperature of a tenth of this, or so."""
    wishes = 0 if problem.preference is None else np.ptp(problem.preference, axis=1) / 16
    return problem.enrolments.graph.weighted_degree * _unit(problem) + wishes


def schedule_for(problem: Problem, shape: float = 0.8) -> Schedule:
    """Hot enough for the heaviest twentieth of the exams to move, cold enough for the lightest to settle."""
    unit = _unit(problem)
    heaviest = np.sort(stakes_of(problem))[-(problem.exam_count // 20 + 1) :].mean()
    coldest = 3 * unit
    return Schedule(max(0.25 * float(heaviest), 2 * coldest), coldest, shape, unit)


@kernel
def temperature(schedule: Schedule, progress: float) -> float:
    if progress >= QUENCH:
        return schedule.coldest * max(0.0, 1 - progress) / (1 - QUENCH)
    return float(
        schedule.coldest * (schedule.hottest / schedule.coldest) ** (1 - progress / QUENCH) ** schedule.shape
    )


@inline
def tolerance(rng: np.ndarray, heat: float) -> int:
    """The largest rise in penalty that Metropolis's rule accepts this time."""
    return int(-heat * math.log(1.0 - uniform(rng)))
