"""Timetables out, in the user's own exam names and dates."""

import datetime as dt
import hashlib
import io
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from data.instances import Instance
from data.tables.rows import csv_text
from data.tables.sources import companions_of, same_file
from data.timetables.analysis import exams_of
from fuzzy.support.errors import InputError
from fuzzy.support.files import write_atomic
from fuzzy.support.version import VERSION

FORMATS = (".sol", ".csv", ".xlsx", ".ics")
BY_EXAM, BY_PERIOD, BY_STUDENT, AS_EXPORTED = "By exam", "By period", "By student", "As exported"
_MOST_SITTING_ROWS = 200_000  # many more would put the workbook past the size that can be read back

Cells = tuple[Any, ...]


def save_timetable(
    instance: Instance, timetable: np.ndarray, path: str | Path, student: str | None = None
) -> None:
    check_writable(instance, path)
    write_atomic(path, write_timetable(instance, timetable, Path(path).suffix, student))


def check_writable(instance: Instance, path: str | Path) -> None:
    """Refuse a path that cannot take this instance's timetable. It is cheap, so ask before a search."""
    refuse_overwriting(instance, path)
    _check_format(instance, Path(path).suffix.lower(), path)


def refuse_overwriting(instance: Instance, path: str | Path) -> None:
    """Refuse any file that the instance was read from, under whatever name."""
    if instance.source:
        sources = (instance.source, *companions_of(Path(instance.source)), *instance.options.more_files)
        if any(same_file(source, path) for source in sources):
            raise InputError("this is the enrolment file; choose another name", path)
    if instance.calendar and instance.calendar.source and same_file(instance.calendar.source, path):
        raise InputError("this is the calendar's file; choose another name", path)


def _check_format(instance: Instance, suffix: str, path: object = None) -> None:
    if suffix not in FORMATS:
        raise InputError(f"a timetable is written as {', '.join(FORMATS)}; choose by the extension", path)
    if suffix == ".ics" and instance.calendar is None:
        raise InputError("iCalendar needs dates; give a calendar (--calendar)", path)


def write_timetable(
    instance: Instance, timetable: np.ndarray, suffix: str, student: str | None = None
) -> bytes:
    """The content of a `.sol`, `.csv`, `.xlsx` or `.ics` file. The last and CSV can be one student's."""
    suffix = suffix.lower()
    _check_format(instance, suffix)
    timetable = np.asarray(timetable)
    if (
        timetable.shape != (instance.problem.exam_count,)
        or not np.isin(timetable, range(instance.problem.periods)).all()
    ):
        raise InputError("only a timetable that gives every exam a period can be written")
    names = instance.problem.enrolments.exams
    if student is not None and suffix not in (".csv", ".ics"):
        raise InputError("one student's timetable is written as .csv or .ics")
    exams = range(len(names)) if student is None else exams_of(instance, timetable, student)
    if suffix == ".sol":
        return "".join(f"{' '.join(names[exam].split())} {timetable[exam]}\n" for exam in exams).encode()
    if suffix == ".csv":
        rows = (
            [f"{value:%H:%M}" if isinstance(value, dt.time) else value for value in row]
            for row in exam_rows(instance, timetable, exams)
        )
        text = csv_text(rows)
        return text.encode("utf-8" if text.isascii() else "utf-8-sig")  # Excel needs the mark to see UTF-8
    return _workbook(instance, timetable) if suffix == ".xlsx" else _icalendar(instance, timetable, exams)


def exam_rows(instance: Instance, timetable: np.ndarray, exams: Sequence[int]) -> Iterator[Cells]:
    """A header, and a row per exam."""
    enrolments = instance.problem.enrolments
    headings, whens = _whens(instance)
    yield ("exam", *headings, "students")
    for exam in exams:
        yield (enrolments.exams[exam], *whens[timetable[exam]], int(enrolments.sizes[exam]))


def _whens(instance: Instance) -> tuple[tuple[str, ...], list[Cells]]:
    """A period is given by date or by number, never both: a hand edit would set them at odds."""
    if instance.calendar is None:
        return ("period",), [(period,) for period in range(instance.problem.periods)]
    return ("date", "time"), [(start.date(), start.time()) for start, _ in instance.calendar.schedule]


def _student_rows(instance: Instance, timetable: np.ndarray) -> list[Cells]:
    enrolments = instance.problem.enrolments
    headings, whens = _whens(instance)
    student = np.repeat(np.arange(len(enrolments.students)), np.diff(enrolments.offsets))
    exam = enrolments.taken[np.lexsort((timetable[enrolments.taken], student))]
    if len(exam) > _MOST_SITTING_ROWS:
        texts = [f"{name} ({instance.period_name(timetable[n])})" for n, name in enumerate(enrolments.exams)]
        lines = (
            "; ".join(texts[n] for n in own.tolist()) for own in np.split(exam, enrolments.offsets[1:-1])
        )
        return [("student", "timetable"), *zip(enrolments.students, lines, strict=True)]
    sittings = zip(student.tolist(), exam.tolist(), timetable[exam].tolist(), strict=True)
    rows = ((enrolments.students[who], enrolments.exams[what], *whens[when]) for who, what, when in sittings)
    return [("student", "exam", *headings), *rows]


def _workbook(instance: Instance, timetable: np.ndarray) -> bytes:
    import xlsxwriter

    by_exam = list(exam_rows(instance, timetable, range(len(timetable))))
    in_order = exam_rows(instance, timetable, np.argsort(timetable, kind="stable").tolist())
    sheets = {BY_EXAM: by_exam, BY_PERIOD: [(*row[1:-1], row[0], row[-1]) for row in in_order]}
    sheets[BY_STUDENT] = _student_rows(instance, timetable)
    sheets[AS_EXPORTED] = by_exam  # lets the reader tell which of the other sheets was edited

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        codes = {"exam": "@", "student": "@", "date": "ddd d mmm yyyy", "time": "hh:mm"}
        styles = {
            title: book.add_format({"num_format": code, "align": "left"}) for title, code in codes.items()
        }
        bold = book.add_format({"bold": True, "bottom": 1})
        for name, (titles, *body) in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, titles, bold)
            for column, title in enumerate(titles):
                style = styles.get(title)
                sheet.set_column(column, column, 20 if title in ("exam", "student", "date") else 11, style)
                # `write` would turn a name that starts with = into a formula.
                write = sheet.write_string if title in ("exam", "student", "timetable") else sheet.write
                for number, row in enumerate(body, 1):
                    write(number, column, row[column], style)
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, len(body), len(titles) - 1)
        sheet.hide()
    return content.getvalue()


def _icalendar(instance: Instance, timetable: np.ndarray, exams: Sequence[int]) -> bytes:
    import icalendar

    calendar, names = instance.calendar, instance.problem.enrolments.exams
    assert calendar is not None
    feed = icalendar.Calendar()
    feed.add("prodid", f"-//Fuzzy Workbench//{VERSION}//EN")
    feed.add("version", "2.0")
    stamp = dt.datetime.now(dt.UTC)
    for exam in exams:
        start = calendar.schedule[timetable[exam]].start  # no zone: the clock on the exam hall's wall
        # The same for every timetable of a session, so that importing again moves the event.
        identity = hashlib.sha256(
            f"{instance.name}\n{calendar.first_day}\n{names[exam]}".encode()
        ).hexdigest()
        event = icalendar.Event()
        event.add("uid", f"{identity[:32]}@fuzzy-workbench")
        event.add("dtstamp", stamp)
        event.add("summary", names[exam])
        event.add("dtstart", start)
        event.add("dtend", start + dt.timedelta(minutes=calendar.minutes))
        feed.add_component(event)
    return feed.to_ical()
