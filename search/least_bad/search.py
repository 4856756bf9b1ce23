"""The search's two halves: first for the fewest students with a clash, and then for the lowest cost."""

import threading
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from search.engine.budget import Budget
from search.engine.rng import new_rng
from search.engine.search import Search
from search.engine.state import NO_PENALTY
from search.engine.units import units_of
from search.engine.venue.board import lay_out, new_board
from search.engine.venue.occupancy import merge_splits
from search.engine.venue.seating import COST
from search.engine.venue.venue import Lists, layout_of, lists_by_owner, timetable_of, venue_of
from search.least_bad.start import Timetable, start_for, with_clashes_allowed
from search.least_bad.sweep import STUDENT, STUDENTS, Heat, Record, Students, least_bad_sweep
from search.methods.anneal.mixed.temperatures import Temperatures
from search.problem.problem import Problem
from search.problem.report import Violation
from search.result import Progress

_PROPOSALS = (200_000, 100_000)  # the fewest in all, and the most per exam
_TURN = 20_000  # proposals; a fixed number, so that a budget of iterations repeats
_HOTTEST, _COLDEST = 1.5, 0.1  # in students
_AWAY_HEAT = 0.3  # in exams
_FIRST_SHARE = 0.6


class LeastBad(NamedTuple):
    timetable: np.ndarray
    rooms: np.ndarray | None
    eased: Problem  # the rules that it keeps, but for clashes and the daily limit
    iterations: int


def least_bad(
    problem: Problem,
    sat: int,
    budget: Budget,
    seed: int,
    published: Timetable | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> LeastBad:
    """The problem is what is left after `sat` periods, which must not be all of them.

    From a `published` timetable, few moves count for more than a low cost.
    """
    eased, start = start_for(problem, sat, seed, published)
    searched = eased.edit(daily_limit=None)  # the sweep counts it among the students' faults
    units, venue = units_of(searched).problem, venue_of(searched)
    most = budget.iterations or _PROPOSALS[1] * problem.exam_count
    budget = Budget(budget.seconds, max(most, _PROPOSALS[0]))
    search = Search(units, {}, budget, seed, {}, on_progress=on_progress, stop=stop)
    model, layout = with_clashes_allowed(searched, search.model), layout_of(searched, *start)
    board, students, rng = new_board(model, venue, layout), _students(eased, units), new_rng(seed, 5)
    home = (
        np.full(model.exams, -1, np.int32)
        if published is None
        else layout_of(searched, *published)[: model.exams]
    )
    record = Record(layout, np.full(4, NO_PENALTY), np.zeros(4, np.int64))
    temperatures = Temperatures(units, int(board.state.total[0] + board.seating.totals[COST]))

    def turn(heat: Heat) -> None:
        least_bad_sweep(model, venue, board, students, home, heat, record, _TURN, rng)
        search.record(_TURN, np.nan)

    with suppress(KeyboardInterrupt):
        while not search.over and search.fraction < _FIRST_SHARE and record.score[STUDENTS]:
            heat = _HOTTEST * (_COLDEST / _HOTTEST) ** (search.fraction / _FIRST_SHARE)
            turn(Heat(STUDENT * heat, _AWAY_HEAT, temperatures.hottest))
        lay_out(model, venue, board, record.layout)
        began = search.fraction
        while not search.over:
            progress = (search.fraction - began) / (1 - began)
            turn(Heat(0.0, _AWAY_HEAT * (1 - progress), temperatures.at(progress)))
    timetable, rows = timetable_of(searched, record.layout)
    rooms = None if rows is None else merge_splits(searched, timetable, rows)
    return LeastBad(timetable, rooms, eased, search.iterations)


def least_bad_note(violations: tuple[Violation, ...]) -> str:
    students = len({name for each in violations for name in each.students})
    others = sum(not each.students for each in violations)
    faults = [f"{students:,} {'student has' if students == 1 else 'students have'} a clash"] * bool(students)
    if any(each.kind == "daily_limit" for each in violations):
        faults[0] += " or too many exams in a day"
    kind = "other " * bool(students)
    faults += [f"{others:,} {kind}{'rule is' if others == 1 else 'rules are'} broken"] * bool(others)
    return f"This is the least bad timetable found: {', and '.join(faults)}."


def _students(problem: Problem, units: Problem) -> Students:
    enrolments, count = units.enrolments, units.student_count
    return Students(
        units=Lists(enrolments.offsets.astype(np.uint32), enrolments.taken.astype(np.uint32)),
        sitters=lists_by_owner(enrolments.taken, enrolments.takers, units.exam_count),
        day=np.zeros(problem.periods, np.int64) if problem.days is None else problem.days.copy(),
        daily_limit=problem.daily_limit or 0,
        faults=np.zeros(count, np.int64),
        at_fault=np.zeros(units.exam_count, np.int64),
        seen=np.zeros(count, np.int64),
    )
