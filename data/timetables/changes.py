"""What differs between a published timetable and its amendment, and whom that affects."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, Literal, NamedTuple, get_args

from data.instances import Instance
from data.tables.names import NameIndex
from data.tables.workbooks import workbook_bytes
from data.timetables.edition import Edition
from data.timetables.events import Issued, count_as_issued, session_of, write_events
from data.timetables.listing import (
    Listing,
    Sitting,
    lists_handed_out,
    lists_of,
    periods_by_name,
    sittings_by_exam,
    timetable_of,
)
from data.timetables.room_lists import room_lists, students_of
from data.timetables.writing import FAULTS_HEADING, broken_rules_sheet, csv_bytes
from fuzzy.support.errors import InputError

CHANGE_FORMATS = (".csv", ".xlsx", ".ics")
Kind = Literal["moved", "other room", "other split", "room given", "added", "dropped"]
ROOM_KINDS = ("other room", "other split", "room given")
_WIDTHS = {"exam": 24, "student": 20, "was": 24, "now": 24, "room was": 20, "room now": 20, "change": 12}


class Change(NamedTuple):
    """`exam` is a number in the instance, and None for an exam that it no longer has.

    `students` are those to tell. Of a split exam that keeps its time, they are those whose own room changes.
    """

    kind: Kind
    name: str
    exam: int | None
    was: Sitting | None
    now: Sitting | None
    students: Sequence[str] = ()


def changes_between(instance: Instance, published: Listing, amended: Listing) -> list[Change]:
    """A student who joins or leaves an exam is a change of the enrolments, and not of the timetable."""
    problem, periods = instance.problem, periods_by_name(instance)
    old_lists = lists_handed_out(instance, published)
    new_lists = room_lists(problem, timetable_of(instance, amended).rooms, {**old_lists, **lists_of(amended)})
    (before, dropped), (after, _) = (sittings_by_exam(instance, each) for each in (published, amended))
    names = () if problem.rooms is None else problem.rooms.names
    index = NameIndex(names)

    def spelt(room: str) -> str:
        return room if (found := index.find(room)) is None else names[found]

    def rehoused(was: Sitting, now: Sitting, student: str) -> bool:
        if was.room_list and student not in was.room_list:  # new, so the list handed out says nothing
            return set(map(spelt, was.rooms)) != set(map(spelt, now.rooms))
        return spelt(was.room_of(student)) != spelt(now.room_of(student))

    changes = [Change("dropped", name, None, was, None) for name, was in dropped.items()]
    for exam, now in after.items():
        name, was = problem.enrolments.exams[exam], before.get(exam)
        now = replace(now, room_list=new_lists.get(name, {}))
        if was is None:
            changes.append(Change("added", name, exam, None, now, students_of(problem, exam)))
            continue
        was = replace(was, room_list=old_lists.get(name, {}))
        same_rooms = set(map(spelt, was.rooms)) == set(map(spelt, now.rooms))
        if periods.get(was.when, was.when) != periods.get(now.when, now.when):
            changes.append(Change("moved", name, exam, was, now, students_of(problem, exam)))
        elif not same_rooms or was.room_list != now.room_list:
            students = [each for each in students_of(problem, exam) if rehoused(was, now, each)]
            kind: Kind = "other split" if same_rooms else "other room" if was.rooms else "room given"
            if students or not same_rooms:
                changes.append(Change(kind, name, exam, was, now, students))
    return sorted(changes, key=lambda change: (get_args(Kind).index(change.kind), change.exam or 0))


def students_affected(changes: Sequence[Change]) -> int:
    """Each counts once. Those of a dropped exam are no longer known."""
    return len({student for change in changes for student in change.students})


def change_rows(instance: Instance, changes: Sequence[Change]) -> list[dict[str, Any]]:
    """A row for each exam."""
    in_rooms = _in_rooms(instance, changes)
    return [
        _cells(instance, change, in_rooms) | {"students": len(change.students) if change.now else None}
        for change in changes
    ]


def check_change_format(instance: Instance, suffix: str, path: object = None) -> None:
    if suffix not in CHANGE_FORMATS:
        raise InputError(f"changes are written as {', '.join(CHANGE_FORMATS)}; choose by the extension", path)
    if suffix == ".ics" and instance.starts is None:
        raise InputError("iCalendar needs dates; give a calendar (--calendar)", path)


def write_changes(
    amended: Edition,
    changes: Sequence[Change],
    suffix: str,
    issued: Issued | None = None,
    session: str | None = None,
) -> bytes:
    """CSV has a row for each student to tell of each change; a workbook has that, and a sheet by exam.

    iCalendar has the changed exams' events under their old identifiers, and cancels those of dropped exams.
    """
    instance = amended.instance
    check_change_format(instance, suffix)
    if suffix == ".ics":
        return _events(amended, changes, {} if issued is None else issued, session or session_of(instance))
    by_student = list(_student_rows(amended, changes))
    if suffix == ".csv":
        return csv_bytes(by_student)
    by_exam = [[*_headings(instance, changes), "students"]]
    by_exam += [list(row.values()) for row in change_rows(instance, changes)]
    sheets: dict[str, Sequence[Sequence[Any]]] = {
        **broken_rules_sheet(amended),
        "By exam": by_exam,
        "By student": by_student,
    }
    return workbook_bytes(sheets, _WIDTHS, _WIDTHS)


def _in_rooms(instance: Instance, changes: Sequence[Change]) -> bool:
    return instance.problem.rooms is not None or any(each.was and each.was.rooms for each in changes)


def _headings(instance: Instance, changes: Sequence[Change]) -> list[str]:
    return ["exam", "change", "was", "now", *["room was", "room now"] * _in_rooms(instance, changes)]


def _cells(instance: Instance, change: Change, in_rooms: bool, student: str = "") -> dict[str, Any]:
    was, now = change.was or Sitting(""), change.now or Sitting("")
    label = change.name if change.exam is None else instance.exam_labels[change.exam]
    rooms = {"room was": was.room_of(student), "room now": now.room_of(student)} if in_rooms else {}
    return {"exam": label, "change": change.kind, "was": was.when, "now": now.when, **rooms}


def _student_rows(amended: Edition, changes: Sequence[Change]) -> Iterator[list[str]]:
    """A change that has nobody to tell still has a row."""
    instance, marked = amended.instance, bool(amended.warning)
    in_rooms = _in_rooms(instance, changes)
    yield ["student", *_headings(instance, changes), *[FAULTS_HEADING] * marked]
    for change in changes:
        for student in change.students or [""]:
            faults = [amended.faults_of(change.name, student)] if marked else []
            yield [student, *_cells(instance, change, in_rooms, student).values(), *faults]


def _events(amended: Edition, changes: Sequence[Change], issued: Issued, session: str) -> bytes:
    periods = periods_by_name(amended.instance)
    count_as_issued(session, [change.name for change in changes if change.was], issued)
    cancelled = {each.name: periods.get(each.was.when, 0) for each in changes if each.was and not each.now}
    exams = [change.exam for change in changes if change.exam is not None]
    return write_events(amended, exams, issued, session, cancelled=cancelled)
