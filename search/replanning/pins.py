"""Exams that must stay where they are."""

import numpy as np

from fuzzy.support.errors import InputError
from search.problem.fixing import allowed_copy
from search.problem.problem import Problem
from search.replanning.working import Position


def with_pins(problem: Problem, position: Position, pinned: list[int]) -> Problem:
    """The problem in which each pinned exam keeps its period, and also its rooms if they can hold it."""
    if not pinned:
        return problem
    allowed, rooms = allowed_copy(problem), problem.rooms
    tied = None if rooms is None else rooms.allowed.copy()
    for exam in pinned:
        period, own = position.period[exam], list(position.seating[exam])
        if period < 0 or not problem.open_periods[exam, period]:
            where = "has no period" if period < 0 else f"cannot be in {problem.period_names[period]}"
            raise InputError(f"exam {problem.enrolments.exams[exam]} is pinned, but {where}")
        allowed[exam] = np.arange(problem.periods) == period
        if rooms is not None and tied is not None and 0 < len(own) <= problem.room_limit[exam]:
            usable = tied[exam, own].all() and not rooms.closed[own, period].any()
            if usable and rooms.seats[own].sum() >= problem.enrolments.sizes[exam]:
                tied[exam] = np.isin(np.arange(len(rooms)), own)
    return problem.edit(allowed=allowed, rooms=rooms and rooms.edit(allowed=tied))
