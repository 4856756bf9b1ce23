"""Reads and writes `.sln` files: a line of `period, room` for each exam in turn, both from 0."""

import numpy as np
from numpy.typing import ArrayLike

from data.itc2007.lines import lines_of
from fuzzy.support.errors import InputError
from search import Problem
from search.problem.room_checks import room_rows


def read_solution(text: str, source: str, problem: Problem) -> tuple[np.ndarray, np.ndarray]:
    """The periods, and rows of exam, room and students. An unplaced exam is written `-1, -1`."""
    lines, places = list(lines_of(text, source)), []
    if problem.rooms is None:
        raise InputError("a .sln file gives rooms, and this instance has none", source)
    for line in lines:
        line.expect("period", "room")
        period = line.whole(0, "the period", problem.periods - 1, low=-1)
        places.append((period, line.whole(1, "the room", len(problem.rooms) - 1, low=-1)))
    if len(lines) != problem.exam_count:
        raise InputError(f"there are {len(lines):,} lines for {problem.exam_count:,} exams", source)
    periods, rooms = np.array(places).T
    return periods.copy(), room_rows(problem, rooms)


def solution_text(problem: Problem, timetable: ArrayLike, rooms: ArrayLike | None) -> str:
    """With the official layout's CRLF line ends."""
    if problem.rooms is None:
        raise InputError("a .sln file gives rooms, and this instance has none; choose another format")
    rows, room = room_rows(problem, rooms), np.full(problem.exam_count, -1)
    for exam in np.flatnonzero(np.bincount(rows[:, 0]) > 1):
        name = problem.enrolments.exams[exam]
        raise InputError(
            f"a .sln file has one room for each exam, and {name} is split; choose another format"
        )
    room[rows[:, 0]] = rows[:, 1]
    return "".join(
        f"{period}, {where}\r\n" for period, where in zip(np.asarray(timetable), room, strict=True)
    )
