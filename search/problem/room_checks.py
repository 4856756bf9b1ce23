"""The checker's part for rooms."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from fuzzy.support.errors import InputError
from search.problem.problem import Problem
from search.problem.report import Kind, Violation
from search.problem.rooms import Rooms


def room_rows(problem: Problem, given: ArrayLike | None) -> np.ndarray:
    """Rows of exam, room and students, in order, from such rows or from one room per exam (-1 for none)."""
    rows = np.asarray(() if given is None else given)
    if not rows.size:
        return np.zeros((0, 3), np.int64)
    if rows.shape == (problem.exam_count,):
        rows = np.column_stack((np.arange(len(rows)), rows, problem.enrolments.sizes))[rows != -1]
    if rows.shape[1:] != (3,) or rows.dtype.kind not in "iu":
        cause = f"one whole room number for each of {problem.exam_count} exams"
        raise InputError(f"a timetable's rooms must be {cause}, or rows of exam, room and students")
    if (rows < 0).any() or (rows[:, :2] >= (problem.exam_count, len(problem.rooms or ()))).any():
        raise InputError("a timetable's rooms name an exam or a room that the problem does not have")
    if len(np.unique(rows[:, :2], axis=0)) < len(rows):
        raise InputError("a timetable's rooms give an exam the same room twice")
    return rows[np.lexsort((rows[:, 1], rows[:, 0]))].astype(np.int64)


def check_rooms(
    problem: Problem, rooms: Rooms, period: np.ndarray, rows: np.ndarray
) -> tuple[dict[str, int], list[Violation]]:
    """What the rooms cost, by component, and the rules that they break."""
    rows = rows[period[rows[:, 0]] >= 0]
    sittings: dict[tuple[int, int], dict[int, int]] = defaultdict(dict)
    for exam, room, students in rows.tolist():
        sittings[int(period[exam]), room][exam] = students
    costs = {"room_penalty": int(rooms.cost[rows[:, 1]].sum())}
    if (minutes := problem.exam_minutes) is not None:
        further = sum(len({minutes[exam] for exam in exams}) - 1 for exams in sittings.values())
        costs["mixed_durations"] = rooms.mixed_cost * further
    violations = list(_by_exam(problem, rooms, period, rows))
    for (when, room), exams in sorted(sittings.items()):
        for kind, culprits, fault in _faults(problem, rooms, when, room, exams):
            names = tuple(problem.enrolments.exams[exam] for exam in culprits)
            message = f"{rooms.names[room]} {fault} in {problem.period_names[when]}: {', '.join(names)}"
            violations.append(Violation(kind, names, when, message, room))
    return costs, violations


def _by_exam(problem: Problem, rooms: Rooms, period: np.ndarray, rows: np.ndarray) -> Iterator[Violation]:
    sizes, used = problem.enrolments.sizes, np.bincount(rows[:, 0], minlength=problem.exam_count)
    seated = np.bincount(rows[:, 0], rows[:, 2], problem.exam_count).astype(np.int64)
    limit = np.maximum(problem.room_limit, 1)  # an exam that needs no room may still be given one
    faulty = np.where(used == 0, ~rooms.roomless, (seated != sizes) | (used > limit))
    for exam in np.flatnonzero(faulty & (period >= 0)).tolist():
        name, when = problem.enrolments.exams[exam], int(period[exam])
        if not used[exam]:
            yield Violation("no_room", (name,), when, f"exam {name} has no room")
        elif seated[exam] != sizes[exam]:
            message = f"exam {name} has {sizes[exam]} students, and its rooms are given {seated[exam]}"
            yield Violation("no_room", (name,), when, message)
        if used[exam] > limit[exam]:
            cause = f"may have {limit[exam]}" if rooms.split else "exams may not be split"
            yield Violation("split", (name,), when, f"exam {name} is in {used[exam]} rooms, and {cause}")


def _faults(
    problem: Problem, rooms: Rooms, period: int, room: int, exams: dict[int, int]
) -> Iterator[tuple[Kind, list[int], str]]:
    if rooms.closed[room, period]:
        yield "room_closed", list(exams), "is used while closed"
    if (load := sum(exams.values())) > rooms.seats[room]:
        yield "room_seats", list(exams), f"has {rooms.seats[room]} seats for {load} students"
    if barred := [exam for exam in exams if not rooms.allowed[exam, room]]:
        yield "room_barred", barred, "holds an exam that is tied to other rooms"
    if len(exams) > 1:
        if rooms.exclusive[room]:
            yield "room_shared", list(exams), f"takes one exam at a time, and has {len(exams)}"
        for name in (problem.enrolments.exams[exam] for exam in exams if rooms.alone[exam]):
            yield "room_shared", list(exams), f"is for {name} alone, and is shared"
