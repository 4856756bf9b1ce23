"""Timetables out, in the user's own exam names and dates."""

import datetime as dt
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from data.instances import Instance
from data.itc2007.solution import solution_text
from data.tables.rows import csv_text
from data.tables.sources import companions_of, same_file
from data.tables.workbooks import workbook_bytes
from data.timetables.analysis import exams_of
from data.timetables.edition import Edition
from data.timetables.events import Issued, learn_events, write_events
from data.timetables.figures import violation_rows, with_students
from data.timetables.room_lists import students_of
from fuzzy.support.errors import InputError
from fuzzy.support.files import read_bytes, write_atomic
from search.problem.room_checks import room_rows

FORMATS = (".sol", ".sln", ".csv", ".xlsx", ".ics")
BY_EXAM, BY_PERIOD, BY_STUDENT, AS_EXPORTED = "By exam", "By period", "By student", "As exported"
BY_ROOM, ROOM_LISTS, BROKEN_RULES = NOT_READ_BACK = ("By room", "Room lists", "Broken rules")
FAULTS_HEADING = "broken rules"
_MOST_SITTING_ROWS = 200_000  # many more would put the workbook past the size that can be read back
_MOST_ROOM_LIST_ROWS = 50_000  # past this, a row for each student would add many seconds
_MOST_IN_A_CELL = 250  # students; a spreadsheet cuts a cell at 32,767 characters
_WIDTHS = {"exam": 20, "student": 20, "date": 20, "title": 40, "room": 30}
_WIDTHS |= {"fault": 20, "where": 80, FAULTS_HEADING: 80}
_TEXTS = ("exam", "student", "title", "room")

Cells = tuple[Any, ...]


def save_timetable(
    instance: Instance,
    timetable: np.ndarray,
    path: str | Path,
    student: str | None = None,
    issued: Issued | None = None,
    rooms: np.ndarray | None = None,
) -> None:
    """Events that change from those of the `.ics` file being replaced, or from `issued`, count as revised."""
    refuse_overwriting(instance, path)
    check_format(instance, Path(path).suffix.lower(), path)
    issued = {} if issued is None else issued
    if Path(path).suffix.lower() == ".ics" and Path(path).is_file():
        learn_events(read_bytes(path), issued)
    write_atomic(path, write_timetable(instance, timetable, Path(path).suffix, student, issued, rooms))


def refuse_overwriting(instance: Instance, path: str | Path) -> None:
    """Refuse any file that the instance was read from, under whatever name."""
    if instance.source:
        given = map(Path, (instance.source, *instance.options.more_files))
        sources = [*given, *companions_of(Path(instance.source))]
        if any(same_file(source, path) for source in sources):
            raise InputError("this is the enrolment file; choose another name", path)
    if instance.calendar and instance.calendar.source and same_file(instance.calendar.source, path):
        raise InputError("this is the calendar's file; choose another name", path)
    if instance.calendar and any(same_file(sheet, path) for sheet in instance.calendar.sheet_files):
        raise InputError("the calendar reads this file; choose another name", path)


def check_format(instance: Instance, suffix: str, path: object = None) -> None:
    if suffix not in FORMATS:
        raise InputError(f"a timetable is written as {', '.join(FORMATS)}; choose by the extension", path)
    if suffix == ".ics" and instance.starts is None:
        raise InputError("iCalendar needs dates; give a calendar (--calendar)", path)
    if suffix == ".sln" and instance.problem.rooms is None:
        raise InputError("a .sln file gives rooms, and this instance has none; choose another format", path)
    if suffix == ".sln" and instance.problem.fewest_rooms.max() > 1:
        raise InputError(
            "a .sln file has one room for each exam, and some are split; choose another format", path
        )


def write_timetable(
    instance: Instance,
    timetable: np.ndarray,
    suffix: str,
    student: str | None = None,
    issued: Issued | None = None,
    rooms: np.ndarray | None = None,
    only: Sequence[int] | None = None,
) -> bytes:
    """A file in one of `FORMATS`. CSV and iCalendar can hold one student's or `only` some exams.

    Where the problem has rooms, `rooms` is needed, as `check` takes it.
    """
    check_format(instance, suffix.lower())
    if instance.problem.rooms is not None and rooms is None:
        raise InputError("only a timetable that gives every exam a room can be written")
    return write_edition(Edition(instance, np.asarray(timetable), rooms), suffix, student, issued, only=only)


def write_edition(
    edition: Edition,
    suffix: str,
    student: str | None = None,
    issued: Issued | None = None,
    session: str | None = None,
    only: Sequence[int] | None = None,
) -> bytes:
    """One that breaks rules says so, except in a `.sln` file, which has no place for it."""
    instance, timetable, suffix = edition.instance, edition.timetable, suffix.lower()
    problem = instance.problem
    check_format(instance, suffix)
    if timetable.shape != (problem.exam_count,) or not np.isin(timetable, range(problem.periods)).all():
        raise InputError("only a timetable that gives every exam a period can be written")
    if (student is not None or only is not None) and suffix not in (".csv", ".ics"):
        raise InputError("one student's timetable is written as .csv or .ics")
    exams = range(problem.exam_count) if only is None else only
    if student is not None:
        student, exams = exams_of(instance, timetable, student)
    if suffix == ".sol":
        return _solution(edition).encode()
    if suffix == ".sln":
        return solution_text(problem, timetable, edition.rooms).encode()
    if suffix == ".csv":
        return csv_bytes(_exam_rows(edition, exams, student))
    if suffix == ".xlsx":
        return _workbook(edition)
    return write_events(edition, exams, {} if issued is None else issued, session, student)


def csv_bytes(rows: Iterable[Sequence[Any]]) -> bytes:
    text = csv_text([f"{each:%H:%M}" if isinstance(each, dt.time) else each for each in row] for row in rows)
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")  # Excel needs the mark to see UTF-8


def room_list_rows(edition: Edition, students_a_row: int = 1) -> Iterator[Cells]:
    """A header, and then who sits in each room in each period, exam by exam."""
    problem, (headings, whens) = edition.instance.problem, _whens(edition.instance)
    assert problem.rooms is not None
    marked = bool(edition.warning)
    yield ("room", *headings, "exam", "student", *[FAULTS_HEADING] * marked)
    for exam, room, _ in _in_room_order(edition):
        name, place = problem.enrolments.exams[exam], problem.rooms.names[room]
        inside = [each for each in students_of(problem, exam) if edition.place_of(exam, each) == place]
        for first in range(0, len(inside), students_a_row):
            students = "; ".join(inside[first : first + students_a_row])
            faults = [edition.faults_of(name, students if students_a_row == 1 else None)] if marked else []
            yield (place, *whens[edition.timetable[exam]], name, students, *faults)


def _solution(edition: Edition) -> str:
    faults = [edition.warning, *map(with_students, edition.report.violations)] if edition.warning else []
    sittings = zip(edition.instance.problem.enrolments.exams, edition.timetable, edition.places, strict=True)
    lines = [f"# {fault}" for fault in faults]
    lines += [f"{exam} {period}" + f" @ {place}" * bool(place) for exam, period, place in sittings]
    return "".join(" ".join(line.split()) + "\n" for line in lines)


def _exam_rows(edition: Edition, exams: Iterable[int], student: str | None = None) -> Iterator[Cells]:
    """A header, and a row per exam."""
    enrolments, (headings, whens) = edition.instance.problem.enrolments, _whens(edition.instance)
    yield ("exam", *headings, "students", *_details(edition, 0))
    for exam in exams:
        when, details = whens[edition.timetable[exam]], _details(edition, exam, student).values()
        yield (enrolments.exams[exam], *when, int(enrolments.sizes[exam]), *details)


def _details(edition: Edition, exam: int, student: str | None = None) -> dict[str, Any]:
    """The last cells of a row by their headings, which are the same for every exam."""
    instance, problem = edition.instance, edition.instance.problem
    name, details = problem.enrolments.exams[exam], dict[str, Any]()
    if instance.titles:
        details["title"] = instance.titles.get(name, "")
    if problem.exam_minutes is not None:
        details["minutes"] = instance.minutes_of(exam)
    if problem.rooms is not None:
        details["room"] = edition.place_of(exam, student)
    if edition.report.violations:
        details[FAULTS_HEADING] = edition.faults_of(name, student)
    return details


def _whens(instance: Instance) -> tuple[tuple[str, ...], list[Cells]]:
    """A period is given by date or by number, never both: a hand edit would set them at odds."""
    if instance.calendar is None:
        return ("period",), [(period,) for period in range(instance.problem.periods)]
    return ("date", "time"), [(start.date(), start.time()) for start, _ in instance.calendar.schedule]


def _student_rows(edition: Edition) -> Iterator[Cells]:
    instance, timetable = edition.instance, edition.timetable
    enrolments, (headings, whens) = instance.problem.enrolments, _whens(instance)
    owner = np.repeat(np.arange(len(enrolments.students)), np.diff(enrolments.offsets))
    in_order = enrolments.taken[np.lexsort((timetable[enrolments.taken], owner))]
    students = zip(enrolments.students, np.split(in_order, enrolments.offsets[1:-1]), strict=True)
    if len(in_order) > _MOST_SITTING_ROWS:
        times = [instance.period_name(period) for period in timetable]

        def sitting(exam: int, student: str) -> str:
            place = edition.place_of(exam, student)
            return f"{enrolments.exams[exam]} ({times[exam]}{', ' * bool(place)}{place})"

        yield ("student", "timetable")
        for student, exams in students:
            yield (student, "; ".join(sitting(exam, student) for exam in exams.tolist()))
        return
    yield ("student", "exam", *headings, *_details(edition, 0))
    for student, exams in students:
        for exam in exams.tolist():
            details = _details(edition, exam, student).values()
            yield (student, enrolments.exams[exam], *whens[timetable[exam]], *details)


def _in_room_order(edition: Edition) -> list[list[int]]:
    rows = room_rows(edition.instance.problem, edition.rooms).tolist()
    return sorted(rows, key=lambda row: (row[1], edition.timetable[row[0]]))


def _room_rows(edition: Edition) -> Iterator[Cells]:
    """What each room's invigilators need."""
    instance, (headings, whens) = edition.instance, _whens(edition.instance)
    rooms, exams = instance.problem.rooms, instance.problem.enrolments.exams
    assert rooms is not None
    yield ("room", *headings, "exam", "students", "seats", "minutes")
    for exam, room, students in _in_room_order(edition):
        sizes = (students, int(rooms.seats[room]), instance.minutes_of(exam))
        yield (rooms.names[room], *whens[edition.timetable[exam]], exams[exam], *sizes)


def broken_rules_sheet(edition: Edition) -> dict[str, list[Cells]]:
    """It comes first, so that a workbook opens on it. A feasible timetable has none."""
    if not edition.warning:
        return {}
    rows = [tuple(row.values()) for row in violation_rows(edition.report.violations, _MOST_IN_A_CELL)]
    return {BROKEN_RULES: [("fault", "where", "students"), ("All", edition.warning), *rows]}


def _workbook(edition: Edition) -> bytes:
    problem = edition.instance.problem
    by_exam = list(_exam_rows(edition, range(problem.exam_count)))
    in_order = _exam_rows(edition, np.argsort(edition.timetable, kind="stable").tolist())
    rest = by_exam[0].index("students")
    sheets = broken_rules_sheet(edition)
    sheets[BY_EXAM] = by_exam
    sheets[BY_PERIOD] = [(*row[1:rest], row[0], *row[rest:]) for row in in_order]
    sheets[BY_STUDENT] = list(_student_rows(edition))
    if problem.rooms is not None:
        crowded = len(problem.enrolments.taken) > _MOST_ROOM_LIST_ROWS
        sheets[BY_ROOM] = list(_room_rows(edition))
        sheets[ROOM_LISTS] = list(room_list_rows(edition, _MOST_IN_A_CELL if crowded else 1))
    sheets[AS_EXPORTED] = by_exam  # lets the reader tell which of the other sheets was edited
    return workbook_bytes(sheets, _WIDTHS, _TEXTS, hidden=[AS_EXPORTED])
