"""What would happen if one exam went to each period, or to each room, with all others left as they are."""

from typing import NamedTuple

import numpy as np

from search.engine.venue.occupancy import Allocation
from search.problem.checker import check
from search.problem.enrolments import Enrolments
from search.problem.links import tie_leaders
from search.problem.problem import Problem
from search.problem.report import Violation
from search.replanning.working import Position, WorkingTimetable


class Obstacle(NamedTuple):
    """A reason in words, with the exams and the students that it concerns."""

    reason: str
    exams: tuple[int, ...] = ()
    students: tuple[int, ...] = ()


class Prospect(NamedTuple):
    """`change` is the penalty's. `seatings` has each exam that would move, with its new rooms."""

    change: int
    obstacles: tuple[Obstacle, ...]
    seatings: dict[int, Allocation]


def period_prospects(
    working: WorkingTimetable, exam: int, published: Position | None = None
) -> list[Prospect]:
    """Exams that must be at the same time as this one go with it. The timetable is left as it was.

    Each keeps its rooms where they are free. Back in its `published` period, it asks for those it had.
    """
    problem, mark, before = working.problem, len(working.journal), working.penalty
    leaders, names = tie_leaders(problem.links, problem.exam_count), problem.enrolments.exams
    group = sorted(np.flatnonzero(leaders == leaders[exam]).tolist(), key=lambda each: -working.sizes[each])
    present, concerned = working.position(), _as_it_concerns(problem, group)
    numbers = {name: number for number, name in enumerate(names)}
    for each in group:
        working.lift(each)
    lifted, prospects = len(working.journal), []
    for period in range(problem.periods):
        lacking: list[Obstacle] = []
        for each in group:
            wanted = present.seating[each]
            if published is not None and published.period[each] == period != present.period[each]:
                wanted = published.seating[each]
            if short := working.seats_short(each)[period]:
                lacking.append(Obstacle(f"the period is {short} seats short"))
            if (seating := working.allocate(each, period, wanted)) is None:
                lacking.append(Obstacle(f"no room is free for {names[each]}"))
            working.put(each, period, seating or {})
        broken = [
            _in_brief(problem, violation, [numbers[name] for name in violation.exams], group)
            for violation in check(concerned, working.period).violations
            if any(numbers[name] in group for name in violation.exams)
        ]
        seatings = {each: working.seating[each] for each in group}
        prospects.append(Prospect(working.penalty - before, (*broken, *lacking), seatings))
        working.rewind(lifted)
    working.rewind(mark)
    return prospects


def room_prospects(working: WorkingTimetable, exam: int, instead_of: int | None) -> list[Prospect]:
    """For each room, taking it `instead_of` one of the exam's own, or else as a further one."""
    occupancy, period, own = working.occupancy, int(working.period[exam]), working.seating[exam]
    assert occupancy is not None and period >= 0
    rooms, mark, before, prospects = occupancy.rooms, len(working.journal), working.penalty, []
    working.lift(exam)
    free = occupancy.vacancies(exam, period)[0]
    for room in range(len(rooms)):
        kept = [each for each in own if each not in (instead_of, room)]
        seating, rest = {}, int(working.sizes[exam])
        for each in kept:
            seating[each] = min(rest, max(0, int(free[each])))
            rest -= seating[each]
        seating[room] = rest
        inside = tuple(occupancy.inside[period, room])
        faults = {
            "closed": rooms.closed[room, period],
            "not one of this exam's rooms": not rooms.allowed[exam, room],
            "taken, and cannot be shared": free[room] < 0,
            f"{rest - free[room]} seats short": free[room] < rest,
        }
        obstacles = [Obstacle(reason, inside) for reason, applies in faults.items() if applies][:1]
        working.put(exam, period, seating)
        prospects.append(Prospect(working.penalty - before, tuple(obstacles), {exam: seating}))
        working.rewind(mark + 1)
    working.rewind(mark)
    return prospects


def _as_it_concerns(problem: Problem, exams: list[int]) -> Problem:
    """These exams' students and links alone, which are quick to check. Students go by number."""
    old, student_of = problem.enrolments, problem.enrolments.takers
    sitters = np.unique(student_of[np.isin(old.taken, exams)])
    own = np.isin(student_of, sitters)
    students = [str(student) for student in sitters.tolist()] or ["nobody"]
    return problem.edit(
        enrolments=Enrolments.from_pairs(
            np.searchsorted(sitters, student_of[own]), old.taken[own], students=students, exams=old.exams
        ),
        links=[link for link in problem.links if link.first in exams or link.second in exams],
        rooms=None,
        seats=None,
        preference=None,
    )


def _in_brief(problem: Problem, violation: Violation, exams: list[int], moving: list[int]) -> Obstacle:
    names, own = problem.enrolments.exams, next(exam for exam in exams if exam in moving)
    others = tuple(exam for exam in exams if exam != own)
    listed = ", ".join(names[other] for other in others)
    reasons = {
        "barred": f"{names[own]} is not allowed here",
        "length": f"{names[own]} is too long for this period",
        "clash": f"{names[own]} clashes with {listed}",
        "daily_limit": f"more than {problem.daily_limit} in a day, with {listed}",
        "link": violation.message.removeprefix("exam ").rpartition(", and they are in ")[0],
    }
    return Obstacle(reasons[violation.kind], others, tuple(map(int, violation.students)))
