"""A timetable in an exam officer's words: plain figures, and broken rules with their students."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from data.instances import Instance
from data.tables.names import counted
from data.timetables.analysis import hardships, period_loads, period_seats, room_loads
from search import Violation

_IN_WORDS = {"Back to back": "Two exams in a row", "Two on one day": "Two in a day"}
_LEFT_OUT = ("On successive days",)
FAULTS = {
    "unplaced": "No period",
    "clash": "Clash",
    "seats": "Too few seats",
    "barred": "Not allowed",
    "length": "Too long",
    "link": "Linked exams",
    "daily_limit": "Too many in a day",
    "no_room": "No room",
    "room_seats": "Room too small",
    "room_closed": "Room closed",
    "room_barred": "Wrong room",
    "room_shared": "Room shared",
    "split": "Too many rooms",
}


class Figure(NamedTuple):
    label: str
    value: str
    detail: str


def plain_figures(
    instance: Instance, timetable: np.ndarray, rooms: np.ndarray | None, violations: Sequence[Violation] = ()
) -> list[Figure]:
    """While an exam has no period, there are only the clashes."""
    clashes = [each for each in violations if each.kind == "clash"]
    caught = len({student for each in clashes for student in each.students})
    figures = [
        Figure(
            "Clashes", counted(caught, "student") if caught else "None", "Students with two exams at once."
        )
    ]
    if (timetable < 0).any():
        return figures
    students = instance.problem.student_count
    for name, count in hardships(instance, timetable).items():
        if name not in _LEFT_OUT:
            share = f"{count / students:.1%} of {students:,} students have this at least once."
            figures.append(Figure(_IN_WORDS.get(name, name), counted(count, "student"), share))
    return [*figures, _fullest(instance, timetable, rooms)]


def _fullest(instance: Instance, timetable: np.ndarray, rooms: np.ndarray | None) -> Figure:
    problem = instance.problem
    if problem.rooms is not None:
        loads, seats = room_loads(problem, timetable, rooms), problem.rooms.seats
        # Of rooms that are equally full, the largest.
        shares = (loads + 1e-9 * loads**2) / np.maximum(seats, 1)[:, None]
        room, period = np.unravel_index(shares.argmax(), shares.shape)
        where = f"{problem.rooms.names[room]}, {instance.period_name(int(period))}."
        return Figure("Fullest room", f"{loads[room, period]:,} of {seats[room]:,} seats", where)
    sitting, limits = period_loads(problem, timetable), period_seats(instance)
    busiest = max(
        range(problem.periods), key=lambda each: (sitting[each] / (limits[each] or np.inf), sitting[each])
    )
    limit, load = limits[busiest], int(sitting[busiest])
    value = counted(load, "student") if limit is None else f"{load:,} of {limit:,} seats"
    return Figure("Fullest period", value, f"In {instance.period_name(busiest)}.")


def violation_rows(violations: Sequence[Violation], most_students: int | None = None) -> list[dict[str, Any]]:
    return [
        {
            "fault": FAULTS[each.kind],
            "where": each.message,
            "students": students_named(each.students, most_students),
        }
        for each in violations
    ]


def students_named(students: Sequence[str], most: int | None = None) -> str:
    rest = len(students) - len(students[:most])
    return ", ".join(students[:most]) + f" and {rest:,} more" * (rest > 0)


def with_students(violation: Violation, most: int = 10) -> str:
    """Its message, and after that whom it concerns."""
    return violation.message + f" ({students_named(violation.students, most)})" * bool(violation.students)
