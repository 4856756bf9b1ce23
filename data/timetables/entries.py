"""Each mention of an exam in a timetable, with the words for its time and its rooms."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from data.tables.names import is_placeholder, name_key
from data.tables.roles import Matching
from data.tables.rows import Row, Table, cell, is_caption, is_footer
from data.tables.survey import Survey
from data.timetables.layout import Layouts, is_ours

_WHEN = ("week", "day", "date", "period", "time", "end")  # the later stands, where two say the same thing
_NO_EXAM = re.compile(r"(?i)no exams?|none|free|break|lunch( break)?|holiday|closed|x")
_CANCELLED = re.compile(r"cancell?ed|withdrawn|deleted|postponed")
_ROOM_AFTER = re.compile(r"\((.+)\)$|(?: [-–@] |: )(.+)$")

TimeCells = tuple[tuple[str, str], ...]  # each role that says something of the time, with its text


class Entry(NamedTuple):
    """`exam` is None if the instance has none of that `name`. `students` are those whom its rows name."""

    row: int
    name: str
    exam: int | None
    when: TimeCells
    room: str
    students: Sequence[str]


def entries_of(layouts: Layouts, matching: Matching, notes: list[str]) -> Iterator[Entry]:
    table, grid, rooms_of = matching.survey.table, layouts.grid(matching), _room_columns(matching)
    number_column, status_column = matching.column("number"), matching.column("status")
    last: list[Entry] = []
    students = _students_by_row(matching)
    for number, row, row_when in _timed_rows(layouts, matching, students, notes):
        status = name_key(cell(row, status_column))
        for column in matching.columns["exam"]:
            role, heading = grid.get(column, ("", ""))
            when = (*row_when, (role, heading)) if role in _WHEN else row_when
            room = heading if role == "room" else _rooms(layouts, matching, row, rooms_of[column])
            text = f"{cell(row, column)} {cell(row, number_column)}".strip()
            if not text and not grid and len(rooms_of) == 1:
                # A row with only a room belongs to the exam above.
                if room and not any(cell(row, matching.column(each)) for each in _WHEN):
                    yield from (
                        entry._replace(row=number, room=room, students=students[number]) for entry in last
                    )
                    continue
                # Where the time comes first, a row without an exam is a free period.
                if column == 0 and any(each in ("date", "period") for each, _ in when):
                    raise table.error("there is no exam beside this period", number)
            last = [
                Entry(number, name, exam, when, room or _room_after(layouts, name), students[number])
                for name, exam in layouts.exams.listed(text)
                if exam is not None or not _is_no_exam(name, row, table)
            ]
            if _CANCELLED.fullmatch(status):
                notes += [f"The row of {entry.name} is left out, as {status}." for entry in last]
                last = []
            yield from last


def _students_by_row(matching: Matching) -> dict[int, list[str]]:
    """The rows to read. Of those that differ only in their student, the first stands for all."""
    survey, student = matching.survey, matching.column("student")
    if student is None:
        return {number: [] for number, _ in survey.numbered_rows()}
    read = [column for role in ("exam", *_WHEN) for column in matching.columns.get(role, ())]
    if not all(survey.filled(column) == len(survey.body) for column in read):  # rows lean on those above
        return {number: [cell(row, student)] for number, row in survey.numbered_rows()}
    read += [
        column
        for role in ("number", "room", "building", "status")
        for column in matching.columns.get(role, ())
    ]
    keys = zip(*(survey.coded(column).codes.tolist() for column in read), strict=True)
    firsts, students = dict[object, int](), dict[int, list[str]]()
    for (number, row), key in zip(enumerate(survey.body, survey.first_row), keys, strict=True):
        if row != survey.titles:
            students.setdefault(firsts.setdefault(key, number), []).append(cell(row, student))
    return students


def _is_no_exam(name: str, row: Row, table: Table) -> bool:
    if is_placeholder(name) or _NO_EXAM.fullmatch(name):
        return True
    return table.unit == "row" and (is_footer(row) or is_caption(row))


def _room_columns(matching: Matching) -> dict[int, tuple[int, ...]]:
    """By column of exams. Where a row has several of each, they go in pairs."""
    exams, rooms = matching.columns["exam"], matching.columns.get("room", ())
    if len(exams) == 1 or len(rooms) <= 1:
        return dict.fromkeys(exams, rooms)
    if len(exams) != len(rooms):
        raise matching.ask("it is not clear which column of rooms belongs to which column of exams")
    return {exam: (room,) for exam, room in zip(exams, rooms, strict=True)}


def _timed_rows(
    layouts: Layouts, matching: Matching, numbers: Iterable[int], notes: list[str]
) -> Iterator[tuple[int, Row, TimeCells]]:
    """A day that is written once, above or beside its first row or as the sheet's name, carries on."""
    survey, exams, ours = matching.survey, matching.columns["exam"], is_ours(matching)
    columns = {role: column for role in _WHEN if (column := matching.column(role)) is not None}
    leading = (
        []
        if ours
        else sorted((role for role in columns if columns[role] < exams[0]), key=columns.__getitem__)
    )
    day = "" if matching.has("date", "day") else _day_of_sheet(layouts, survey)
    above, carried, is_grid = dict[str, str](), False, bool(layouts.grid(matching))
    for number in numbers:
        row = survey.table.rows[number]
        if not ours and (banner := layouts.banner(row)):
            day, above = banner, {}
            continue
        filled = {role: text for role, column in columns.items() if (text := cell(row, column))}
        # Only the blanks before a row's first filled cell are repeats. A row with none may have no time yet.
        for role in leading if filled or carried or is_grid else ():
            if role in filled:
                break
            if role in above:
                filled[role], carried = above[role], True
        above = filled
        if day and (filled or is_grid) and not any(map(layouts.names_a_day, filled.values())):
            filled = {"date": day} | filled
        yield number, row, tuple((role, filled[role]) for role in _WHEN if role in filled)
    if carried:
        notes.append("Where a date or a time is left blank, that of the row above was taken.")


def _day_of_sheet(layouts: Layouts, survey: Survey) -> str:
    """Its name, or a line above its header, unless that is no exam day and so may say when it was printed."""
    if layouts.names_a_day(name := survey.table.sheet or ""):
        return name
    banners = filter(None, map(layouts.banner, reversed(survey.table.rows[: survey.header or 0])))
    days = set(layouts.moments.days)
    return next((text for text in banners if days & set(layouts.moment("date", text).dates or days)), "")


def _rooms(layouts: Layouts, matching: Matching, row: Row, columns: tuple[int, ...]) -> str:
    if layouts.places is None:
        return ""
    building = cell(row, matching.column("building"))
    texts = filter(None, (cell(row, column) for column in columns))
    return "; ".join(layouts.places.in_building(building, text) for text in texts)


def _room_after(layouts: Layouts, name: str) -> str:
    """As in `MATH101 (Hall)`."""
    if layouts.places is None or layouts.exams.named(name) is not None:
        return ""
    after = _ROOM_AFTER.search(name[:300])
    text = (after[1] or after[2]) if after else ""
    return text if layouts.places.rooms_in(text) else ""
