"""What would happen if one exam went to each period, or to each room, with all others left as they are."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from search.problem.links import LINK_KINDS, tie_leaders
from search.replanning.board import Board
from search.replanning.halls import Seating


class Obstacle(NamedTuple):
    """A reason in words, with the exams and the students that it concerns."""

    reason: str
    exams: tuple[int, ...] = ()
    students: tuple[int, ...] = ()


class Prospect(NamedTuple):
    """`change` is the penalty's. `seatings` has each exam that would move, with its new rooms."""

    change: int
    obstacles: tuple[Obstacle, ...]
    seatings: dict[int, Seating]


def period_prospects(board: Board, exam: int) -> list[Prospect]:
    """Exams that must be at the same time as this one go with it. The board is left as it was."""
    problem, mark, before = board.problem, len(board.journal), board.penalty
    leaders = tie_leaders(problem.links, problem.exam_count)
    group = sorted(np.flatnonzero(leaders == leaders[exam]).tolist(), key=lambda each: -board.sizes[each])
    held = {each: (board.period[each], board.seating[each]) for each in group}
    sitters = {each: problem.enrolments.sitters(each) for each in group}
    for each in group:
        board.lift(each)
    lifted, prospects = len(board.journal), []
    for period in range(problem.periods):
        obstacles: list[Obstacle] = []
        for each, (was, rooms) in held.items():
            obstacles += _obstacles(board, each, period, sitters[each])
            wanted = rooms if period == was else {}
            seating = {} if board.halls is None else board.halls.seat(each, period, wanted)
            if seating is None:
                obstacles.append(Obstacle(f"no room is free for {problem.enrolments.exams[each]}"))
            board.put(each, period, seating or {})
        seatings = {each: board.seating[each] for each in group}
        prospects.append(Prospect(board.penalty - before, tuple(obstacles), seatings))
        board.rewind(lifted)
    board.rewind(mark)
    return prospects


def room_prospects(board: Board, exam: int, instead_of: int | None) -> list[Prospect]:
    """For each room, taking it `instead_of` one of the exam's own, or else as a further one."""
    halls, period, own = board.halls, int(board.period[exam]), board.seating[exam]
    assert halls is not None and period >= 0
    rooms, mark, before, prospects = halls.rooms, len(board.journal), board.penalty, []
    board.lift(exam)
    space = halls.space(exam, period)
    for room in range(len(rooms)):
        kept = [each for each in own if each not in (instead_of, room)]
        seating, rest = {}, int(board.sizes[exam])
        for each in kept:
            seating[each] = min(rest, max(0, int(space[each])))
            rest -= seating[each]
        seating[room] = rest
        inside = tuple(halls.inside[period, room])
        faults = {
            "closed": rooms.closed[room, period],
            "not one of this exam's rooms": not rooms.allowed[exam, room],
            "taken, and cannot be shared": space[room] < 0,
            f"{rest - space[room]} seats short": space[room] < rest,
        }
        obstacles = [Obstacle(reason, inside) for reason, applies in faults.items() if applies][:1]
        board.put(exam, period, seating)
        prospects.append(Prospect(board.penalty - before, tuple(obstacles), {exam: seating}))
        board.rewind(mark + 1)
    board.rewind(mark)
    return prospects


def _obstacles(board: Board, exam: int, period: int, sitters: np.ndarray) -> Iterator[Obstacle]:
    problem, names = board.problem, board.problem.enrolments.exams
    if problem.allowed is not None and not problem.allowed[exam, period]:
        yield Obstacle(f"{names[exam]} is not allowed here")
    if problem.too_long is not None and problem.too_long[exam, period]:
        yield Obstacle(f"{names[exam]} is too long for this period")
    student, theirs = board.busy_sitters(exam)
    when = board.period[theirs]
    for other in np.unique(theirs[board.at_once[period][when]]).tolist():
        caught = tuple(sitters[student[theirs == other]].tolist())
        yield Obstacle(f"{names[exam]} clashes with {names[other]}", (other,), caught)
    if any(broken[period, board.period[other]] for other, broken in board.links(exam)):
        for first, kind, second in problem.links:
            here, there = (period if each == exam else board.period[each] for each in (first, second))
            if exam in (first, second) and min(here, there) >= 0 and not problem.relations[kind][here, there]:
                reason = f"{names[first]} must be {LINK_KINDS[kind]} {names[second]}"
                yield Obstacle(reason, (first + second - exam,))
    if (
        problem.seats is not None
        and (short := board.load[period] + board.sizes[exam] - problem.seats[period]) > 0
    ):
        yield Obstacle(f"the period is {short} seats short")
    if problem.daily_limit is not None and board.day is not None:
        full = board.full_days(exam)[:, board.day[period]]
        if full.any():
            others = np.unique(theirs[full[student] & (when >= 0) & (board.day[when] == board.day[period])])
            reason = (
                f"more than {problem.daily_limit} in a day, with {', '.join(names[each] for each in others)}"
            )
            yield Obstacle(reason, tuple(others.tolist()), tuple(sitters[full].tolist()))
