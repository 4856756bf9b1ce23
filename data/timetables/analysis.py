"""What a feasible timetable means for periods, students and pairs of exams."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from data.instances import Instance
from data.tables.names import NameIndex, quoted
from fuzzy.support.errors import InputError
from search import Problem
from search.problem.room_checks import room_rows

Row = dict[str, Any]


def period_loads(problem: Problem, timetable: np.ndarray) -> np.ndarray:
    """Students seated in each period."""
    return np.bincount(timetable[problem.enrolments.taken], minlength=problem.periods)


def period_seats(instance: Instance) -> list[int | None]:
    """None for a period without a limit, which the problem holds as room for everybody."""
    if instance.calendar is not None:
        return list(instance.calendar.capacity)
    seats = instance.problem.capacity
    return [None] * instance.problem.periods if seats is None else seats.tolist()


def exams_of(instance: Instance, timetable: np.ndarray, student: str) -> tuple[str, list[int]]:
    """A student's name as enrolled, and their exams in the order in which they are sat."""
    enrolments = instance.problem.enrolments
    names = enrolments.students  # an index of half a million takes a second, which an exact name can spare
    index = names.index(student) if student in names else NameIndex(names).find(student)
    if index is None:
        raise InputError(f"there is no student {quoted(student)}", instance.name)
    exams = enrolments.taken[enrolments.offsets[index] : enrolments.offsets[index + 1]]
    return names[index], sorted(exams.tolist(), key=lambda exam: timetable[exam])


def seat_students(
    problem: Problem, exam: int, wanted: dict[int, int], others: Mapping[int, int] | None = None
) -> list[tuple[int, int, int]]:
    """Rows that seat all of an exam's students in these rooms, as near to the `wanted` numbers as can be.

    Further students take in turn the seats that `others` leave in each room, and the last room takes any for
    whom there is none.
    """
    assert problem.rooms is not None
    counts, lacking = dict(wanted), int(problem.enrolments.sizes[exam]) - sum(wanted.values())
    for at, (room, count) in enumerate(wanted.items(), 1):
        free = int(problem.rooms.seats[room]) - count - (others or {}).get(room, 0)
        added = max(-count, lacking if at == len(wanted) else min(lacking, max(0, free)))
        counts[room], lacking = count + added, lacking - added
    return [(exam, room, count) for room, count in counts.items()]


def rooms_by_exam(problem: Problem, rooms: np.ndarray | None) -> list[dict[int, int]]:
    """For each exam, its students by room."""
    used: list[dict[int, int]] = [{} for _ in range(problem.exam_count)]
    for exam, room, students in room_rows(problem, rooms).tolist():
        used[exam][room] = students
    return used


def rooms_in_words(students: Mapping[str, int]) -> str:
    """`Hall`, or `Hall (200); Gym (35)` for an exam that is split."""
    split = len(students) > 1
    return "; ".join(room + f" ({count})" * split for room, count in students.items())


def room_loads(problem: Problem, timetable: np.ndarray, rooms: np.ndarray | None) -> np.ndarray:
    """[room, period]: the students seated."""
    exam, room, students = room_rows(problem, rooms).T
    loads = np.zeros((len(problem.rooms or ()), problem.periods), np.int64)
    np.add.at(loads, (room, timetable[exam]), students)
    return loads


def gap_counts(problem: Problem, timetable: np.ndarray) -> np.ndarray:
    """At index g, how often a student's next exam comes g periods after the last."""
    _, earlier, later = _steps(problem, timetable)
    return np.bincount(later - earlier, minlength=problem.periods)


def hardships(instance: Instance, timetable: np.ndarray) -> dict[str, int]:
    """How many students meet each hardship at least once. Those about days need dates."""
    student, earlier, later = _steps(instance.problem, timetable)
    adjacent = later - earlier == 1
    if instance.starts is None:
        third = np.append(adjacent[1:] & (student[1:] == student[:-1]), False)[: len(student)]
        kinds = {"Two exams in a row": adjacent, "Three in a row": adjacent & third}
    else:
        day = np.array([start.toordinal() for start in instance.starts])
        days = day[later] - day[earlier]
        kinds = {
            "Back to back": adjacent & (days == 0),
            "Two on one day": days == 0,
            "On successive days": days == 1,
        }
    return {name: len(np.unique(student[met])) for name, met in kinds.items()}


def pair_rows(instance: Instance, timetable: np.ndarray, most: int = 20) -> list[Row]:
    """The pairs of exams that add most to the penalty, each with the earlier exam first."""
    problem, labels = instance.problem, instance.exam_labels
    graph = problem.enrolments.graph
    first, second = np.repeat(np.arange(problem.exam_count), graph.degree), graph.neighbours
    start, end = timetable[first], timetable[second]
    penalty = graph.shared * problem.weights[start, end]
    edges = np.flatnonzero((start < end) & (penalty > 0))
    worst = edges[np.argsort(-penalty[edges], kind="stable")[:most]]
    return [
        {
            "exam": labels[first[edge]],
            "when": instance.period_name(start[edge]),
            "then": labels[second[edge]],
            "periods later": int(end[edge] - start[edge]),
            "students": int(graph.shared[edge]),
            "penalty": int(penalty[edge]),
        }
        for edge in worst
    ]


def _steps(problem: Problem, timetable: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each step from one exam of a student to their next: the student, and the two periods."""
    enrolments = problem.enrolments
    student = np.repeat(np.arange(problem.student_count), np.diff(enrolments.offsets))
    period = np.sort(student * problem.periods + timetable[enrolments.taken]) % problem.periods
    same = student[1:] == student[:-1]
    return student[1:][same], period[:-1][same], period[1:][same]
