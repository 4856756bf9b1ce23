"""A timetable with all that its files and pages say of it."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from data.instances import Instance
from data.tables.names import counted
from data.timetables.analysis import Row, exams_of, rooms_by_exam, rooms_in_words
from data.timetables.figures import FAULTS, with_students
from data.timetables.room_lists import RoomLists, room_lists
from search import Report, Violation, check

_MOST_FAULTS_NAMED = 5


@dataclass(frozen=True, eq=False)
class Edition:
    """`timetable`, `rooms` and `sat` are as `check` takes them. Students keep their earlier rooms."""

    instance: Instance
    timetable: np.ndarray
    rooms: np.ndarray | None = None
    earlier_lists: RoomLists = field(default_factory=dict)
    sat: int = 0

    @cached_property
    def report(self) -> Report:
        return check(self.instance.problem, self.timetable, self.rooms, self.sat)

    @cached_property
    def room_lists(self) -> RoomLists:
        return room_lists(self.instance.problem, self.rooms, self.earlier_lists)

    @cached_property
    def places(self) -> list[str]:
        """Each exam's rooms in words. Empty where it has none."""
        problem = self.instance.problem
        names = () if problem.rooms is None else problem.rooms.names
        return [
            rooms_in_words({names[room]: count for room, count in used.items()})
            for used in rooms_by_exam(problem, self.rooms)
        ]

    def place_of(self, exam: int, student: str | None = None) -> str:
        """A student has one room, also of a split exam."""
        listed = self.room_lists.get(self.instance.problem.enrolments.exams[exam], {})
        return listed.get(student or "", self.places[exam])

    @cached_property
    def warning(self) -> str | None:
        """What every output says of a timetable that breaks rules."""
        violations = self.report.violations
        if not violations:
            return None
        caught = {student for each in violations if each.kind == "clash" for student in each.students}
        clashes = f", with a clash for {counted(len(caught), 'student')}" * bool(caught)
        return f"Infeasible: this timetable breaks {counted(len(violations), 'rule')}{clashes}."

    def faults_of(self, exam: str, student: str | None = None) -> str:
        """The rules that the exam breaks. A student's own file names nobody else."""
        own = self._violations.get(exam, [])
        if student is not None:
            own = [each for each in own if not each.students or student in each.students]
        texts = [
            f"{FAULTS[each.kind]}: {with_students(each) if student is None else each.message}"
            for each in own[:_MOST_FAULTS_NAMED]
        ]
        rest = len(own) - len(texts)
        return f"Infeasible. {'; '.join(texts)}{f'; and {rest:,} more' * (rest > 0)}" if own else ""

    def student_rows(self, student: str) -> list[Row]:
        instance, problem = self.instance, self.instance.problem
        student, exams = exams_of(instance, self.timetable, student)
        rows = []
        for exam in exams:
            row: Row = {
                "when": instance.period_name(self.timetable[exam]),
                "exam": instance.exam_labels[exam],
            }
            if problem.exam_minutes is not None:
                row["minutes"] = instance.minutes_of(exam)
            if problem.rooms is not None:
                row["room"] = self.place_of(exam, student)
            if self.report.violations:
                row["broken rules"] = self.faults_of(problem.enrolments.exams[exam], student)
            rows.append(row)
        return rows

    @cached_property
    def _violations(self) -> dict[str, list[Violation]]:
        by_exam: dict[str, list[Violation]] = {}
        for violation in self.report.violations:
            for exam in violation.exams:
                by_exam.setdefault(exam, []).append(violation)
        return by_exam
