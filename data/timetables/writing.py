"""Timetables out, in the user's own exam names and dates."""

import datetime as dt
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np

from data.instances import Instance
from data.itc2007.solution import solution_text
from data.tables.rows import csv_text
from data.tables.sources import companions_of, same_file
from data.tables.workbooks import workbook_bytes
from data.timetables.analysis import exams_of, room_names
from data.timetables.events import Issued, learn_events, write_events
from fuzzy.support.errors import InputError
from fuzzy.support.files import read_bytes, write_atomic
from search.problem.room_checks import room_rows

FORMATS = (".sol", ".sln", ".csv", ".xlsx", ".ics")
BY_EXAM, BY_PERIOD, BY_STUDENT, AS_EXPORTED = "By exam", "By period", "By student", "As exported"
_MOST_SITTING_ROWS = 200_000  # many more would put the workbook past the size that can be read back
_WIDTHS = {"exam": 20, "student": 20, "date": 20, "title": 40, "room": 30}
_TEXTS = ("exam", "student", "title", "room")
BY_ROOM = "By room"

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
    check_writable(instance, path)
    issued = {} if issued is None else issued
    if Path(path).suffix.lower() == ".ics" and Path(path).is_file():
        learn_events(read_bytes(path), issued)
    write_atomic(path, write_timetable(instance, timetable, Path(path).suffix, student, issued, rooms))


def check_writable(instance: Instance, path: str | Path) -> None:
    """Refuse a path that cannot take this instance's timetable. It is cheap, so ask before a search."""
    refuse_overwriting(instance, path)
    _check_format(instance, Path(path).suffix.lower(), path)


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


def formats_for(instance: Instance) -> list[str]:
    """Those of `FORMATS` that can hold this instance's timetable."""
    fitting = []
    for suffix in FORMATS:
        with suppress(InputError):
            _check_format(instance, suffix)
            fitting.append(suffix)
    return fitting


def _check_format(instance: Instance, suffix: str, path: object = None) -> None:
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
    suffix = suffix.lower()
    _check_format(instance, suffix)
    timetable = np.asarray(timetable)
    if (
        timetable.shape != (instance.problem.exam_count,)
        or not np.isin(timetable, range(instance.problem.periods)).all()
    ):
        raise InputError("only a timetable that gives every exam a period can be written")
    names, places = instance.problem.enrolments.exams, room_names(instance, rooms)
    if instance.problem.rooms is not None and not all(places):
        raise InputError("only a timetable that gives every exam a room can be written")
    if (student is not None or only is not None) and suffix not in (".csv", ".ics"):
        raise InputError("one student's timetable is written as .csv or .ics")
    exams = range(len(names)) if only is None else only
    if student is not None:
        exams = exams_of(instance, timetable, student)
    if suffix == ".sol":
        ends = [f" @ {place}" if place else "" for place in places]
        lines = (" ".join(f"{names[exam]} {timetable[exam]}{ends[exam]}".split()) for exam in exams)
        return "".join(f"{line}\n" for line in lines).encode()
    if suffix == ".sln":
        return solution_text(instance.problem, timetable, rooms).encode()
    if suffix == ".csv":
        rows = (
            [f"{value:%H:%M}" if isinstance(value, dt.time) else value for value in row]
            for row in exam_rows(instance, timetable, exams, places)
        )
        text = csv_text(rows)
        return text.encode("utf-8" if text.isascii() else "utf-8-sig")  # Excel needs the mark to see UTF-8
    if suffix == ".xlsx":
        return _workbook(instance, timetable, rooms)
    return write_events(instance, timetable, exams, {} if issued is None else issued, places)


def exam_rows(
    instance: Instance, timetable: np.ndarray, exams: Sequence[int], places: Sequence[str]
) -> Iterator[Cells]:
    """A header, and a row per exam."""
    enrolments = instance.problem.enrolments
    headings, whens = _whens(instance)
    yield ("exam", *headings, "students", *_details(instance, None, places))
    for exam in exams:
        name = enrolments.exams[exam]
        yield (name, *whens[timetable[exam]], int(enrolments.sizes[exam]), *_details(instance, exam, places))


def _details(instance: Instance, exam: int | None, places: Sequence[str]) -> Cells:
    """The last cells of a row, for those details that the exams have. None asks for their headings."""
    problem = instance.problem
    has = (bool(instance.titles), problem.exam_minutes is not None, problem.rooms is not None)
    if exam is None:
        return tuple(compress(("title", "minutes", "room"), has))
    title = instance.titles.get(problem.enrolments.exams[exam], "")
    return tuple(compress((title, instance.minutes_of(exam), places[exam]), has))


def _whens(instance: Instance) -> tuple[tuple[str, ...], list[Cells]]:
    """A period is given by date or by number, never both: a hand edit would set them at odds."""
    if instance.calendar is None:
        return ("period",), [(period,) for period in range(instance.problem.periods)]
    return ("date", "time"), [(start.date(), start.time()) for start, _ in instance.calendar.schedule]


def _student_rows(instance: Instance, timetable: np.ndarray, places: Sequence[str]) -> list[Cells]:
    enrolments = instance.problem.enrolments
    headings, whens = _whens(instance)
    student = np.repeat(np.arange(len(enrolments.students)), np.diff(enrolments.offsets))
    exam = enrolments.taken[np.lexsort((timetable[enrolments.taken], student))]
    if len(exam) > _MOST_SITTING_ROWS:
        texts = [
            f"{name} ({', '.join(filter(None, (instance.period_name(when), place)))})"
            for name, when, place in zip(enrolments.exams, timetable, places, strict=True)
        ]
        lines = (
            "; ".join(texts[n] for n in own.tolist()) for own in np.split(exam, enrolments.offsets[1:-1])
        )
        return [("student", "timetable"), *zip(enrolments.students, lines, strict=True)]
    sittings = zip(student.tolist(), exam.tolist(), strict=True)
    ends = [(*whens[when], *_details(instance, each, places)) for each, when in enumerate(timetable)]
    rows = ((enrolments.students[who], enrolments.exams[what], *ends[what]) for who, what in sittings)
    return [("student", "exam", *headings, *_details(instance, None, places)), *rows]


def _room_sheet(instance: Instance, timetable: np.ndarray, rooms: np.ndarray | None) -> list[Cells]:
    """What each room's invigilators need. It is not read back."""
    problem, (headings, whens) = instance.problem, _whens(instance)
    assert problem.rooms is not None
    rows = sorted(room_rows(problem, rooms).tolist(), key=lambda row: (row[1], timetable[row[0]]))
    body = (
        (
            problem.rooms.names[room],
            *whens[timetable[exam]],
            problem.enrolments.exams[exam],
            students,
            int(problem.rooms.seats[room]),
            instance.minutes_of(exam),
        )
        for exam, room, students in rows
    )
    return [("room", *headings, "exam", "students", "seats", "minutes"), *body]


def _workbook(instance: Instance, timetable: np.ndarray, rooms: np.ndarray | None) -> bytes:
    places = room_names(instance, rooms)
    by_exam = list(exam_rows(instance, timetable, range(len(timetable)), places))
    in_order = exam_rows(instance, timetable, np.argsort(timetable, kind="stable").tolist(), places)
    rest = by_exam[0].index("students")
    sheets = {BY_EXAM: by_exam, BY_PERIOD: [(*row[1:rest], row[0], *row[rest:]) for row in in_order]}
    sheets[BY_STUDENT] = _student_rows(instance, timetable, places)
    if instance.problem.rooms is not None:
        sheets[BY_ROOM] = _room_sheet(instance, timetable, rooms)
    sheets[AS_EXPORTED] = by_exam  # lets the reader tell which of the other sheets was edited
    return workbook_bytes(sheets, _WIDTHS, _TEXTS, hidden=[AS_EXPORTED])
