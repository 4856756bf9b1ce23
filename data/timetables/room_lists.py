"""Which of a split exam's rooms each of its students sits in."""

from collections import Counter
from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from data.tables.names import NameIndex, natural_order
from data.timetables.analysis import rooms_by_exam
from search import Enrolments, Problem

RoomList = Mapping[str, str]  # each student's room, by names
RoomLists = Mapping[str, RoomList]  # by exam; only one that is split has a list


def room_lists(problem: Problem, rooms: np.ndarray | None, earlier: RoomLists) -> RoomLists:
    """Students keep their `earlier` rooms as far as the numbers allow. The rest fill up in order of name."""
    if problem.rooms is None:
        return {}
    exams, index = NameIndex(problem.enrolments.exams), NameIndex(problem.rooms.names)
    before, lists = {exams.find(exam): listed for exam, listed in earlier.items()}, {}
    for exam, numbers in enumerate(rooms_by_exam(problem, rooms)):
        if len(numbers) < 2:
            continue
        students, vacant, seated = students_of(problem, exam), Counter(numbers), {}
        for student, room in rooms_held(students, before.get(exam, {}), index).items():
            if vacant[room] > 0:
                seated[student] = room
                vacant[room] -= 1
        waiting = [student for student in students if student not in seated]
        seated |= zip(waiting, vacant.elements(), strict=False)
        last = max(numbers)  # takes any whom the numbers leave out
        lists[problem.enrolments.exams[exam]] = {
            student: problem.rooms.names[seated.get(student, last)] for student in students
        }
    return lists


def students_of(problem: Problem, exam: int) -> list[str]:
    """In order of name."""
    students = problem.enrolments.students
    return sorted((students[who] for who in _sitters(problem.enrolments)[exam].tolist()), key=natural_order)


@lru_cache(maxsize=2)
def _sitters(enrolments: Enrolments) -> list[np.ndarray]:
    """For all exams at once, since asking for each would go through all enrolments each time."""
    student = np.repeat(np.arange(len(enrolments.students)), np.diff(enrolments.offsets))
    return np.split(student[np.argsort(enrolments.taken)], np.cumsum(enrolments.sizes)[:-1])


def rooms_held(students: list[str], listed: RoomList, rooms: NameIndex) -> dict[str, int]:
    """Those of the students whom the list puts in a room that still exists."""
    numbers = {name: room for name in set(listed.values()) if (room := rooms.find(name)) is not None}
    return {student: numbers[listed[student]] for student in students if listed.get(student) in numbers}
