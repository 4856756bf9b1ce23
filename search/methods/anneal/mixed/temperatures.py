"""Temperatures that follow from the problem, and from what its starting timetable costs."""

import numpy as np

from search.problem.problem import Problem

_HOT_SHARE = 0.2  # of the heaviest units' stakes
_LEAST_HOT, _MOST_HOT, _COLD = 2.0, 20.0, 1 / 30  # against a unit's mean cost in the start
_SHAPE = 0.8  # below 1, the search lingers where it is hot
_FROZEN = 0.25  # a rise of 1 is now accepted one time in fifty
_COLD_FROM, _FROZEN_FROM = 0.92, 0.995


class Temperatures:
    """Most of the time goes to the fall from `hottest` to `cold`, where the units that cost most settle."""

    def __init__(self, problem: Problem, start_penalty: int) -> None:
        wishes = 0 if problem.preference is None else problem.preference.std(axis=1)
        # What each unit would cost in a random timetable.
        self.stakes = problem.enrolments.graph.weighted_degree * problem.weights.mean() + wishes
        heaviest = float(np.sort(self.stakes)[-(problem.exam_count // 20 + 1) :].mean())
        # Where a good timetable avoids nearly all of that, its own costs are the better guide.
        typical = start_penalty / problem.exam_count
        self.cold = max(_COLD * typical, 1.6 * _FROZEN)
        self.hottest = max(
            min(_HOT_SHARE * heaviest, _MOST_HOT * typical), _LEAST_HOT * typical, 10 * self.cold
        )

    def at(self, progress: float) -> float:
        if progress < _COLD_FROM:
            return float(self.cold * (self.hottest / self.cold) ** (1 - progress / _COLD_FROM) ** _SHAPE)
        left = (_FROZEN_FROM - progress) / (_FROZEN_FROM - _COLD_FROM)
        return float(_FROZEN * (self.cold / _FROZEN) ** left) if left > 0 else 0.0
