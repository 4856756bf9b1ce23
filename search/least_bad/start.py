"""A timetable that keeps every rule but the students' own, which are their clashes and the daily limit.

Where even that cannot be, as with too few seats or links that contradict each other, the exams that a repair
leaves over are let off their rules.
"""

from typing import NamedTuple

import numpy as np

from search.engine.budget import Budget
from search.engine.model import Model
from search.engine.search import Search
from search.engine.units import units_of
from search.engine.venue.venue import layout_of, timetable_of, venue_of
from search.methods.construct.method import START_SOCKETS
from search.methods.construct.plan import Plan
from search.methods.construct.venue.builder import VenueBuilder
from search.problem.fixing import allowed_copy
from search.problem.problem import Problem
from search.sockets.socket import connect

_REPAIR_STEPS, _STEPS_PER_EXAM = 1000, 5

Timetable = tuple[np.ndarray, np.ndarray | None]  # periods, with -1 for an exam left over, and rows of rooms


class Start(NamedTuple):
    eased: Problem  # without the rules that had to go
    timetable: Timetable


def start_for(problem: Problem, sat: int, seed: int, given: Timetable | None) -> Start:
    """It keeps what it can of the `given` timetable, or else of a construction that allows no clash."""
    eased = _with_a_period_for_each(problem, sat)
    timetable = _build(eased, seed, given or _build(eased, seed, None, clashes=False), clashes=True)
    if (left := timetable[0] < 0).any():
        unlinked = eased.edit(
            links=[link for link in eased.links if not (left[link.first] or left[link.second])]
        )
        tries = [unlinked] * (unlinked.links != eased.links)
        tries += [_unseated(each, timetable[0], left) for each in (eased, *tries)]
        # The last try asks nothing of those left over, and so cannot fail.
        built = ((each, _build(each, seed, timetable, clashes=True)) for each in tries)
        eased, timetable = next(pair for pair in built if (pair[1][0] >= 0).all())
    holds, period = problem.relations, timetable[0]
    kept = [link for link in problem.links if holds[link.kind][period[link.first], period[link.second]]]
    return Start(eased.edit(links=kept), timetable)


def with_clashes_allowed(problem: Problem, model: Model) -> Model:
    """The model of the problem's units, less what it assumes of a timetable without clashes.

    The period of a fixed exam is open to its neighbours, and a student of two tied exams takes two seats.
    """
    units, allowed = units_of(problem), np.zeros_like(model.allowed)
    size = np.bincount(units.of_exam, problem.enrolments.sizes).astype(np.int64)
    seats = np.full(problem.periods, size.sum()) if units.problem.seats is None else model.seats
    allowed[:, : problem.periods] = allowed_copy(units.problem) & (size[:, None] <= seats)
    return model._replace(size=size, seats=seats, allowed=allowed, movable=allowed.sum(axis=1) > 1)


def _build(problem: Problem, seed: int, given: Timetable | None, *, clashes: bool) -> Timetable:
    problem = problem.edit(daily_limit=None) if clashes else problem
    controls = {socket.name: connect(None, socket, False) for socket in START_SOCKETS}
    search = Search(units_of(problem).problem, {}, Budget(iterations=1), seed, controls)
    if clashes:
        search.model = with_clashes_allowed(problem, search.model)._replace(ends=search.model.offsets)
    builder = VenueBuilder(search, Plan.for_a_start(controls), venue_of(problem))
    if given is not None:
        builder.keep(layout_of(problem, *given))
    while given is None and builder.insert():
        pass
    builder.repair(_REPAIR_STEPS + _STEPS_PER_EXAM * problem.exam_count)
    return timetable_of(problem, builder.outcome()[0])


def _with_a_period_for_each(problem: Problem, sat: int) -> Problem:
    """An exam that fits no period even by itself is let off its bars and its length, or else its seats."""
    allowed, minutes = allowed_copy(problem), problem.exam_minutes
    allowed[~allowed.any(axis=1), sat:] = True
    if minutes is not None and problem.too_long is not None:
        minutes = minutes * (allowed & ~problem.too_long).any(axis=1)
    problem = problem.edit(allowed=allowed, exam_minutes=minutes)
    fits = problem.open_periods
    if problem.seats is not None:
        fits = fits & (problem.enrolments.sizes[:, None] <= problem.seats)
    return _unseated(problem, np.full(problem.exam_count, -1), fits.sum(axis=1) == 0)


def _unseated(problem: Problem, period: np.ndarray, exams: np.ndarray) -> Problem:
    """These exams need no room. Where periods limit their seats, the emptiest gets more for each."""
    if not exams.any():
        return problem
    problem = problem.edit(rooms=problem.rooms and problem.rooms.edit(most=problem.rooms.most * ~exams))
    if problem.seats is None:
        return problem
    sizes, allowed, seats = problem.enrolments.sizes, allowed_copy(problem), problem.seats.copy()
    load = np.bincount(period[period >= 0], sizes[period >= 0], problem.periods).astype(np.int64)
    for exam in np.flatnonzero(exams).tolist():
        emptiest = np.where(problem.open_periods[exam], seats - load, -1).argmax()
        allowed[exam] = np.arange(problem.periods) == emptiest
        load[emptiest] += sizes[exam]
        seats[emptiest] = max(seats[emptiest], load[emptiest])
    return problem.edit(allowed=allowed, seats=seats)
