"""Timetables back in: `.sol`, `.sln`, and tables as we wrote them or as someone edited them."""

import datetime as dt
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from data.calendars.dates import date_readings, parse_time, split_time
from data.enrolments.headings import classify
from data.instances import Instance
from data.itc2007.solution import read_solution
from data.tables.names import NameIndex, as_number, name_key, quoted, some
from data.tables.rows import (
    HEADER_SEARCH,
    Table,
    cell,
    heading_words,
    is_blank,
    is_caption,
    is_footer,
    read_tables,
)
from data.tables.sources import File, file_at, is_workbook, unpack, without_encoding_option
from data.timetables.places import PlaceReader, Places
from data.timetables.writing import AS_EXPORTED, BY_EXAM, BY_PERIOD, BY_ROOM, BY_STUDENT
from fuzzy.support.errors import InputError
from search.problem.room_checks import room_rows

UNPLACED = -1
_MOST_UNPACKED = 500 * 2**20  # our own workbook spells out every student's timetable
_HEADINGS = {
    "period": r"(exam)?(period|slot|timeslot|session)(number|no|index|id)?",
    "date": r"(exam|start)?(date|datetime|dateandtime)",
    "time": r"(exam|start)?time|starts?",
    "room": r"(exam)?(room|venue|location|hall)s?(name|code|number|no|id)?",
}
_BEFORE_ROOMS = re.compile(r"\s([0-9]+)\s+@\s")
_SERIAL_ZERO = dt.date(1899, 12, 30)  # spreadsheets count days from here

Given = TypeVar("Given", int, Places)
Placements = dict[
    int, dict[Given, str]
]  # for each exam, each period or set of rooms that it is given, and where


@dataclass(frozen=True, eq=False)
class Timetable:
    """`periods` has one entry per exam, from 0, and -1 for an exam that the file leaves out.

    Where the problem has rooms, `rooms` has a row of exam, room and students for each that the file gives.
    The rest is filled only for an `outdated` file: the exams that are gone, by name and with their times, and
    by exam the times and rooms that are gone. An exam whose time is gone has the period after the last.
    """

    periods: np.ndarray
    notes: tuple[str, ...]
    rooms: np.ndarray | None = None
    dropped: dict[str, str] = field(default_factory=dict)
    lost_times: dict[int, str] = field(default_factory=dict)
    lost_rooms: dict[int, str] = field(default_factory=dict)


class _Stale(NamedTuple):
    dropped: dict[str, str]
    lost_times: dict[int, str]
    lost_rooms: dict[int, str]


class _NoSuchPeriod(InputError):
    pass


class _Layout(NamedTuple):
    first_row: int
    exam: int
    period: int | None = None
    date: int | None = None
    time: int | None = None
    room: int | None = None


def load_timetable(instance: Instance, path: str | Path, outdated: bool = False) -> Timetable:
    return read_timetable(instance, *file_at(path), outdated)


def read_timetable(instance: Instance, name: str, raw: bytes, outdated: bool = False) -> Timetable:
    """An `outdated` file may name exams, times and rooms that the instance no longer has."""
    stale = _Stale({}, {}, {}) if outdated else None
    files, notes = unpack([File(name, raw)]), list[str]()
    if len(files) != 1:
        raise InputError("the archive must hold one timetable", name)
    file, index = files[0], NameIndex(instance.problem.enrolments.exams)
    if file.suffix == ".sln" and not is_workbook(file):
        periods, rows = read_solution(file.text(None, []), file.name, instance.problem)
        return Timetable(periods, (), rows)
    if file.suffix == ".sol" and not is_workbook(file):
        tables = [_sol_table(file, index, notes)]
    else:
        tables = read_tables(file, None, notes, _MOST_UNPACKED)
    tables = [table for table in tables if table.sheet != BY_ROOM] or tables
    laid_out = [(table, layout) for table in tables if (layout := _find_layout(table, index))]
    if not laid_out:
        raise InputError("expected a column `exam`, and either `period` or `date` and `time`", name, "row 1")
    sheets = {table.sheet: _placements(instance, index, table, layout, stale) for table, layout in laid_out}
    periods = np.full(instance.problem.exam_count, UNPLACED)
    for exam, given in _reconcile(sheets, UNPLACED, "", notes).items():
        if len(given) > 1:
            first, second, *_ = given.values()
            cause = f"exam {quoted(instance.problem.enrolments.exams[exam])} has another period at {first}"
            raise InputError(cause, name, second)
        periods[exam] = next(iter(given))
    if not any(layout.date is not None for _, layout in laid_out):
        periods = _from_zero(instance, periods, notes)
    rooms = None if instance.problem.rooms is None else _rooms(instance, index, laid_out, notes, stale)
    return Timetable(periods, without_encoding_option(notes), rooms, *stale or ())


def _rooms(
    instance: Instance,
    index: NameIndex,
    laid_out: list[tuple[Table, _Layout]],
    notes: list[str],
    stale: _Stale | None,
) -> np.ndarray:
    """A split exam has its rooms in one cell, or else a row for each."""
    read, find_exam = cache(PlaceReader(instance.problem).read), cache(index.find)
    sheets: dict[str | None, Placements[Places]] = {}
    for table, layout in laid_out:
        cells: dict[int, dict[str, int]] = {}
        for number, row in enumerate(table.rows[layout.first_row :], layout.first_row):
            if layout.room is not None and (exam := find_exam(cell(row, layout.exam))) is not None:
                cells.setdefault(exam, {}).setdefault(cell(row, layout.room), number)
        for exam, texts in cells.items():
            if table.sheet != BY_STUDENT:
                texts = {"; ".join(texts): min(texts.values())}
            for text, number in texts.items():
                given = sheets.setdefault(table.sheet, {}).setdefault(exam, {})
                try:
                    given[read(exam, text)] = table.place(number)
                except InputError as error:
                    if stale is None:
                        raise table.error(error.cause, number) from None
                    given[()], stale.lost_rooms[exam] = table.place(number), text
    rows = []
    for exam, given in _reconcile(sheets, (), "the rooms of ", notes).items():
        if len(given) > 1:
            first, second, *_ = given.values()
            cause = f"exam {quoted(instance.problem.enrolments.exams[exam])} has another room at {first}"
            raise InputError(cause, laid_out[0][0].source, second)
        rows += [(exam, *place) for place in next(iter(given))]
    return room_rows(instance.problem, rows)


def _sol_table(file: File, index: NameIndex, notes: list[str]) -> Table:
    """The period is a line's last word, so that an exam's name may hold spaces. Rooms follow an `@`."""
    rows: list[tuple[str, ...]] = []
    for line in map(str.strip, file.text(None, notes).split("\n")):
        splits = [(line[: at.start()], at[1], line[at.end() :]) for at in _BEFORE_ROOMS.finditer(line)]
        if splits and index.find(line.rsplit(None, 1)[0]) is None and not line.startswith("# "):
            rows.append(next((each for each in splits if index.find(each[0]) is not None), splits[0]))
            continue
        words = line.rsplit(None, 1)
        if words and index.find(words[0]) is None and (split := re.fullmatch(r"(.*)[,;]\s*(\S+)", line)):
            words = list(split.groups())
        comment = line.startswith("#") and index.find(words[0]) is None
        rows.append(() if comment else tuple(words))
    if not any(rows):
        raise InputError("the file is empty", file.name)
    return Table(file.name, rows, unit="line")


def _find_layout(table: Table, index: NameIndex) -> _Layout | None:
    top = table.rows[:HEADER_SEARCH]
    for number, row in enumerate(top):
        words = ["".join(heading_words(text)) for text in row]
        found = {
            role: next((column for column, word in enumerate(words) if re.fullmatch(pattern, word)), None)
            for role, pattern in _HEADINGS.items()
        }
        exams = [column for column, text in enumerate(row) if classify(text).role == "exam"]
        if exams and (found["period"] is not None or found["date"] is not None):
            below = table.rows[number + 1 : number + HEADER_SEARCH]
            exam = max(
                exams, key=lambda column: sum(index.find(cell(other, column)) is not None for other in below)
            )
            return _Layout(number + 1, exam, **found)
    filled = [row for row in top if not is_blank(row)]
    if table.unit == "line" or (
        all(is_blank(row[2:]) for row in filled) and any(_whole(cell(row, 1)) is not None for row in filled)
    ):
        return _Layout(0, exam=0, period=1, room=2)
    return None


def _placements(
    instance: Instance, index: NameIndex, table: Table, layout: _Layout, stale: _Stale | None
) -> Placements[int]:
    find_exam, find_period = cache(index.find), _period_finder(instance, table, layout)
    placements: Placements[int] = {}
    for number, row in enumerate(table.rows[layout.first_row :], layout.first_row):
        name = cell(row, layout.exam)
        exam, when = (
            find_exam(name),
            (cell(row, layout.period), cell(row, layout.date), cell(row, layout.time)),
        )
        if exam is None:
            nothing = not (name or cell(row, layout.period) or cell(row, layout.date))
            if nothing or (table.unit == "row" and (is_footer(row) or is_caption(row))):
                continue
            if name and stale is not None:
                stale.dropped.setdefault(name, " ".join(filter(None, when)))
                continue
            where = f"{quoted(name)} in {instance.name}" if name else "beside this period"
            raise table.error(f"there is no exam {where}", number)
        try:
            period = find_period(*when)
        except InputError as error:
            if stale is None or not isinstance(error, _NoSuchPeriod):
                raise table.error(error.cause, number) from None
            period, stale.lost_times[exam] = instance.problem.periods, " ".join(filter(None, when[1:]))
        if period not in placements.setdefault(exam, {}):
            placements[exam][period] = table.place(number)
    return placements


def _period_finder(instance: Instance, table: Table, layout: _Layout) -> Callable[[str, str, str], int]:
    calendar = instance.calendar
    dated = layout.date is not None and calendar is not None
    if not dated and layout.period is None:
        raise table.error("the timetable gives dates, so it needs its calendar (--calendar)")
    starts = [] if calendar is None else [period.start for period in calendar.schedule]
    written = {cell(row, layout.date) for row in table.rows[layout.first_row :]} if dated else set()
    days = _read_days(written, {start.date() for start in starts}, table)

    bases = {0, 1}  # where the file's period numbers may still count from

    @cache
    def find(period: str, date: str, time: str) -> int:
        number = _whole(period)
        if not dated:
            if number is None and (period or table.unit == "line"):
                raise InputError(f"expected an exam and a whole period number, not {quoted(period)}")
            return UNPLACED if number is None else number
        if not date and not time:
            return UNPLACED
        if days.get(date) is None:
            raise InputError(f"{quoted(date)} is not a date")
        clock = _read_time(time) if time else split_time(date)[1]
        fits = [
            n
            for n, start in enumerate(starts)
            if start.date() == days[date] and clock in (None, start.time())
        ]
        if len(fits) != 1:
            when = quoted(f"{date} {time}".strip())
            if fits:
                raise InputError(f"{when} needs a time")
            raise _NoSuchPeriod(f"the calendar has no period at {when}")
        if number is not None:
            bases.intersection_update([number - fits[0]])
        if not bases:
            raise InputError(
                f"period {number} is not {instance.period_name(fits[0])}; mend or empty one of them"
            )
        return fits[0]

    return find


def _read_days(written: set[str], open_days: set[dt.date], table: Table) -> dict[str, dt.date | None]:
    """A spreadsheet rewrites dates in its own order. The order that fits the calendar is the one meant."""
    readings = {text: _date_readings(text) for text in written}
    orders = [{text: found[end] if found else None for text, found in readings.items()} for end in (0, -1)]
    fits = [sum(day in open_days for day in order.values()) for order in orders]
    if fits[0] == fits[1] and orders[0] != orders[1]:
        doubtful = sorted(
            text for text, found in readings.items() if len(found) > 1 and open_days >= set(found)
        )
        if doubtful:
            raise table.error(
                f"day and month could be swapped in {some(doubtful)}; write dates like 2027-01-31"
            )
    return orders[fits[1] > fits[0]]


def _date_readings(text: str) -> list[dt.date]:
    if re.fullmatch(r"\d{5}", text):
        return [_SERIAL_ZERO + dt.timedelta(int(text))]
    try:
        return date_readings(split_time(text)[0])
    except InputError:
        return []


def _read_time(text: str) -> dt.time:
    if re.fullmatch(r"0[.,]\d{1,20}", text):  # a spreadsheet's share of a day
        return (dt.datetime.min + dt.timedelta(minutes=round(float(text.replace(",", ".")) * 1440))).time()
    return split_time(text)[1] or parse_time(text)


def _whole(text: str) -> int | None:
    text = name_key(text)
    number = as_number(text.removeprefix("-"))
    if number is None or number > 10**9 or number % 1:
        return None
    return -int(number) if text.startswith("-") else int(number)


def _reconcile(
    sheets: dict[str | None, Placements[Given]], nothing: Given, what: str, notes: list[str]
) -> Placements[Given]:
    """Our workbook shows each exam on several sheets. Where one of them was edited, the edit stands."""
    exported = sheets.get(AS_EXPORTED, {})
    views = {name: placements for name, placements in sheets.items() if name != AS_EXPORTED}
    merged: Placements[Given] = {}
    for name, placements in views.items():
        for exam, given in placements.items():
            merged[exam] = {**given, **merged.get(exam, {})}
        if name in (BY_EXAM, BY_PERIOD):
            for exam in exported.keys() - placements.keys():
                merged.setdefault(exam, {})[nothing] = f"sheet {quoted(name)}, where its row is gone"
    edited = 0
    for exam, given in merged.items():
        before = next(iter(exported.get(exam, ())), None)
        split = any(len(views[name].get(exam, ())) > 1 for name in views.keys() & {BY_EXAM, BY_PERIOD})
        if before in given and len(given) > 1 and not split:
            del given[before]
            edited += 1
    if edited:
        notes.append(
            f"The sheets differ on {what}{edited:,} of the exams; what was edited since the export stands."
        )
    return merged


def _from_zero(instance: Instance, periods: np.ndarray, notes: list[str]) -> np.ndarray:
    """Periods count from 1 only if they cannot count from 0: the last is used, and 0 is not."""
    count, placed = instance.problem.periods, periods != UNPLACED
    if not placed.any() or periods[placed].min() < 1:
        return periods
    if periods.max() == count:
        notes.append(f"The periods run from 1 to {count}, so they were read as counting from 1.")
        return periods - placed
    if periods.max() < count and not instance.problem.is_plain:
        notes.append("No exam is in period 0. The periods were read as counting from 0.")
    return periods
