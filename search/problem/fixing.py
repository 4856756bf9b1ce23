"""Problems in which some exams are settled, whatever rules they break among themselves.

The searches know only feasible timetables. So what cannot be helped, such as a clash in a period that is
over, is taken out of the problem, and the rest is searched as usual.
"""

import numpy as np

from fuzzy.support.errors import InputError
from search.problem.checker import check
from search.problem.enrolments import Enrolments
from search.problem.limits import MAX_MINUTES
from search.problem.problem import Problem, once_per_problem


def allowed_copy(problem: Problem) -> np.ndarray:
    """The problem's `allowed`, as a full table to edit."""
    shape = (problem.exam_count, problem.periods)
    return np.ones(shape, bool) if problem.allowed is None else problem.allowed.copy()


def with_settled(problem: Problem, timetable: np.ndarray, settled: np.ndarray) -> Problem:
    """The `settled` exams keep their periods, and their links and students no longer bind one another.

    A student with a clash or too full a day among them is replaced there by stand-ins who sit nothing else.
    What that means for the student's other exams goes into their preferences and allowed periods.
    """
    old, period = problem.enrolments, np.where(settled, timetable, -1)
    allowed, preference = allowed_copy(problem), np.zeros((problem.exam_count, problem.periods), np.int64)
    allowed[settled] = period[settled, None] == np.arange(problem.periods)
    caught = {name for each in check(problem.edit(rooms=None), period).violations for name in each.students}
    student_of, students = old.takers, list(old.students)
    for student in (index for index, name in enumerate(old.students) if name in caught):
        entries = np.arange(old.offsets[student], old.offsets[student + 1])
        own = old.taken[entries]
        others, busy = own[~settled[own]], period[own[settled[own]]]
        preference[others] += problem.weights[busy].sum(axis=0)
        allowed[others] &= problem.relations["apart"][busy].all(axis=0)
        if problem.daily_limit is not None:
            allowed[others] &= problem.relations["same_day"][busy].sum(axis=0) < problem.daily_limit
        student_of[entries[settled[own]]] = len(students) + np.arange(len(busy))
        students += [old.students[student]] * len(busy)
    return problem.edit(
        enrolments=Enrolments.from_pairs(student_of, old.taken, students=students, exams=old.exams),
        allowed=allowed,
        preference=preference if problem.preference is None else preference + problem.preference,
        links=[link for link in problem.links if not (settled[link.first] and settled[link.second])],
    )


def after_sitting(problem: Problem, timetable: np.ndarray, sat: int) -> Problem:
    """What is left to decide when the first `sat` periods are over. Their exams need no room any more."""
    if not 0 <= sat <= problem.periods:
        raise InputError(f"the periods that have been sat must be from 0 to {problem.periods}, not {sat}")
    if not sat:
        return problem
    over, past = np.arange(problem.periods) < sat, (timetable >= 0) & (timetable < sat)
    left = with_settled(problem, timetable, past)
    seats, minutes, rooms = left.seats, left.period_minutes, left.rooms
    load = np.bincount(timetable[past], left.enrolments.sizes[past], left.periods)
    return left.edit(
        allowed=allowed_copy(left) & (past[:, None] | ~over),
        seats=None if seats is None else np.where(over, load, seats),
        period_minutes=None if minutes is None else np.where(over, MAX_MINUTES, minutes),
        rooms=rooms and rooms.edit(closed=rooms.closed | over, most=rooms.most * ~past),
    )


@once_per_problem
def _with_fewest_rooms(problem: Problem) -> Problem:
    return problem.edit(rooms=problem.rooms and problem.rooms.edit(most=problem.fewest_rooms))


def under_room_rules(problem: Problem, edition: int) -> Problem:
    """In edition 1, release 2.0's, no exam takes more rooms than it needs in its best period."""
    return _with_fewest_rooms(problem) if edition == 1 and problem.room_limit.max() > 1 else problem
