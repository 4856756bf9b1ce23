"""Timetables back in: `.sol`, `.sln`, and tables as we write them or as others do."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

import numpy as np

from data.instances import Instance
from data.itc2007.solution import read_solution
from data.tables.headings import row_headed
from data.tables.names import NameIndex, counted, quoted, some
from data.tables.roles import Chosen, Matching, named_columns
from data.tables.rows import Table, read_tables
from data.tables.sources import File, file_at, is_workbook, unpack, without_encoding_option
from data.timetables.entries import Entry, entries_of
from data.timetables.layout import Layouts
from data.timetables.overruns import doubt_overrun, longer_exams, with_overruns
from data.timetables.periods import UNPLACED, Found, PeriodFinder
from data.timetables.seating import Seating, doubt_unknown_rooms, room_list, seating_of
from data.timetables.writing import AS_EXPORTED, BY_EXAM, BY_PERIOD, BY_STUDENT, NOT_READ_BACK
from fuzzy.support.errors import InputError
from search import Report, check
from search.problem.room_checks import room_rows

__all__ = ["UNPLACED", "Timetable", "check_timetable", "load_timetable", "match_timetable", "read_timetable"]

_MOST_UNPACKED = 500 * 2**20  # our own workbook spells out every student's timetable
_BEFORE_ROOMS = re.compile(r"\s([0-9]+)\s+@\s")

Key = TypeVar("Key")
Given = TypeVar("Given", Found, Seating)
Placements = dict[int, dict[Given, str]]  # by exam, each period or set of rooms that it is given, and where


@dataclass(frozen=True, eq=False)
class Timetable:
    """`periods` has one entry per exam, from 0, and -1 for an exam that the file leaves out.

    Where the problem has rooms, `rooms` has a row of exam, room and students for each that the file gives.
    `minutes` has the exams' lengths that it states, and `room_lists` each student's room in a split exam.
    The rest is filled only for an `outdated` file: the exams that are gone, by name and with their times, and
    by exam the times and rooms that are gone. An exam whose time is gone has the period after the last.
    """

    periods: np.ndarray
    notes: tuple[str, ...]
    rooms: np.ndarray | None = None
    dropped: dict[str, str] = field(default_factory=dict)
    lost_times: dict[int, str] = field(default_factory=dict)
    lost_rooms: dict[int, str] = field(default_factory=dict)
    minutes: dict[int, int] = field(default_factory=dict)
    room_lists: dict[str, dict[str, str]] = field(default_factory=dict)


def load_timetable(
    instance: Instance, path: str | Path, outdated: bool = False, columns: Chosen | None = None
) -> Timetable:
    return read_timetable(instance, *file_at(path), outdated, columns)


def read_timetable(
    instance: Instance, name: str, raw: bytes, outdated: bool = False, columns: Chosen | None = None
) -> Timetable:
    """An `outdated` file may name exams, times and rooms that the instance no longer has.

    Raises `AmbiguousInput` where `columns` must settle it, by giving headings their roles.
    """
    file, notes = _only_file(name, raw), list[str]()
    if file.suffix == ".sln" and not is_workbook(file):
        periods, rows = read_solution(file.text(None, []), file.name, instance.problem)
        return Timetable(periods, (), rows)
    layouts = Layouts(instance)
    reader = _Reader(instance, layouts, outdated, notes)
    for matching in _matchings(instance, file, layouts, columns or {}, notes):
        matching.settle()
        reader.add(matching)
    return reader.timetable(name)


def match_timetable(
    instance: Instance, name: str, raw: bytes, columns: Chosen | None = None
) -> list[Matching]:
    """How the columns of each sheet are taken, for a user to look at. A `.sol` or `.sln` file has none."""
    file = _only_file(name, raw)
    if file.suffix in (".sol", ".sln") and not is_workbook(file):
        return []
    return _matchings(instance, file, Layouts(instance), columns or {}, [])


def check_timetable(instance: Instance, given: Timetable) -> Report:
    """As `check`, but an exam lasts at least as long as its timetable says."""
    report = check(instance.problem, given.periods, given.rooms)
    return with_overruns(report, instance, given.periods, given.rooms, given.minutes)


def _only_file(name: str, raw: bytes) -> File:
    files = unpack([File(name, raw)])
    if len(files) != 1:
        raise InputError("the archive must hold one timetable", name)
    return files[0]


def _matchings(
    instance: Instance, file: File, layouts: Layouts, chosen: Chosen, notes: list[str]
) -> list[Matching]:
    """Those of the sheets that hold a timetable, or else the one that comes nearest."""
    if file.suffix == ".sol" and not is_workbook(file):
        tables = [_sol_table(file, NameIndex(instance.problem.enrolments.exams), notes)]
    else:
        tables = read_tables(file, None, notes, _MOST_UNPACKED)
    tables = [table for table in tables if table.sheet not in NOT_READ_BACK] or tables
    shown = [table for table in tables if not table.hidden or table.sheet == AS_EXPORTED] or tables
    # The user's choice is for the sheets that have those headings.
    names = [name for given in chosen.values() for name in named_columns(given)]
    headed = [table for table in shown if row_headed(table, names) is not None]
    matchings = [layouts.match(table, chosen if table in (headed or shown) else {}) for table in shown]
    named = {table.sheet for table in headed}
    meant = [each for each in matchings if layouts.is_whole(each) or each.survey.table.sheet in named]
    meant = meant or [max(matchings, key=lambda each: each.has("exam"))]
    read = {BY_STUDENT, *(each.survey.table.sheet for each in meant)}
    if others := [table.sheet for table in tables if table.sheet not in read]:
        notes.append(f"Sheets that were not read: {some(others)}.")
    return meant


class _Reader:
    """Gathers what each sheet says, and then makes one timetable of them."""

    def __init__(self, instance: Instance, layouts: Layouts, outdated: bool, notes: list[str]) -> None:
        self.instance, self.layouts, self.outdated, self.notes = instance, layouts, outdated, notes
        self.names = instance.problem.enrolments.exams
        self.periods: dict[str | None, Placements[Found]] = {}
        self.places: dict[str | None, Placements[Seating]] = {}
        self.dropped: dict[str, str] = {}
        self.minutes: dict[int, int] = {}
        self.room_lists: dict[str, dict[str, str]] = {}

    def add(self, matching: Matching) -> None:
        table = matching.survey.table
        is_first_view = table.unit == "row" and table.sheet not in (BY_PERIOD, BY_STUDENT, AS_EXPORTED)
        if is_first_view and (account := matching.account()):
            self.notes.append(account)
        entries = self._named(list(entries_of(self.layouts, matching, self.notes)), table)
        rows = _first_rows((entry.when, entry.row) for entry in entries)
        found = PeriodFinder(self.instance, self.layouts, matching, rows, self.outdated, self.notes).find()
        by_exam: dict[int, list[Entry]] = {}
        for entry in entries:
            if entry.exam is None:
                self.dropped.setdefault(entry.name, self._in_words(found[entry.when]))
            else:
                by_exam.setdefault(entry.exam, []).append(entry)
        periods = self.periods[table.sheet] = {}
        for exam, own in by_exam.items():
            given = _first_rows((found[entry.when], entry.row) for entry in own)
            periods[exam] = {period: table.place(row) for period, row in given.items()}
        self._add_lengths(matching, {exam: (own[0], found[own[0].when]) for exam, own in by_exam.items()})
        if matching.has("room") or any(entry.room for entry in entries):
            self._add_rooms(matching, by_exam)

    def _named(self, entries: list[Entry], table: Table) -> list[Entry]:
        """`MATH101 resit` is only taken for `MATH101` where no row has that very name."""
        exact = {self.layouts.exams.named(entry.name) for entry in entries}
        loose = {entry.name: entry.exam for entry in entries if self.layouts.exams.named(entry.name) is None}
        others = {name for name, exam in loose.items() if exam is None or exam in exact}
        for entry in () if self.outdated else entries:
            if entry.name in others:
                raise table.error(f"there is no exam {quoted(entry.name)} in {self.instance.name}", entry.row)
        if taken := [(name, exam) for name, exam in loose.items() if exam is not None and name not in others]:
            name, exam = taken[0]
            rest = f", and {len(taken) - 1:,} more likewise" * (len(taken) > 1)
            self.notes.append(f"{quoted(name)} was read as the exam {quoted(self.names[exam])}{rest}.")
        return [entry._replace(exam=None) if entry.name in others else entry for entry in entries]

    def _in_words(self, period: Found) -> str:
        calendar = self.instance.calendar
        if calendar is not None and isinstance(period, int) and 0 <= period < len(calendar.schedule):
            return f"{calendar.schedule[period].start:%Y-%m-%d %H:%M}"
        return "" if period == UNPLACED else str(period)

    def _add_lengths(self, matching: Matching, firsts: Mapping[int, tuple[Entry, Found]]) -> None:
        dated = range(len(self.instance.starts or ()))
        placed = {exam: (entry, int(period)) for exam, (entry, period) in firsts.items() if period in dated}
        for exam, minutes in longer_exams(self.instance, self.layouts, matching, placed, self.notes).items():
            self.minutes[exam] = max(minutes, self.minutes.get(exam, 0))
            if self.outdated:
                doubt_overrun(self.instance, matching, *placed[exam], minutes)

    def _add_rooms(self, matching: Matching, by_exam: Mapping[int, Sequence[Entry]]) -> None:
        places, table = self.layouts.places, matching.survey.table
        assert places is not None
        rows = _first_rows((entry.room, entry.row) for own in by_exam.values() for entry in own)
        doubt_unknown_rooms(places, matching, rows, self.outdated)
        seatings = self.places[table.sheet] = {}
        for exam, entries in by_exam.items():
            seating = seating_of(self.instance.problem, places, matching, exam, entries)
            seatings[exam] = {seating: table.place(entries[0].row)}
            if len(set((seated := room_list(places, entries)).values())) > 1:
                self.room_lists[self.names[exam]] = seated

    def timetable(self, source: str) -> Timetable:
        problem, notes = self.instance.problem, self.notes
        found = self._agreed(_reconcile(self.periods, UNPLACED, "", notes), "period", source)
        places = self._agreed(_reconcile(self.places, (), "the rooms of ", notes), "room", source)
        periods = np.full(problem.exam_count, UNPLACED)
        for exam, period in found.items():
            periods[exam] = problem.periods if isinstance(period, str) else period
        lost_times = {exam: text for exam, text in found.items() if isinstance(text, str)}
        lost_rooms = {exam: text for exam, text in places.items() if isinstance(text, str)}
        for what, lost in (("times", lost_times), ("rooms", lost_rooms)):
            if lost:
                listed = some(dict.fromkeys(lost.values()))
                notes.append(f"The calendar lacks the {what} of {counted(len(lost), 'exam')}: {listed}.")
        rows = [(exam, *place) for exam, own in places.items() if not isinstance(own, str) for place in own]
        return Timetable(
            periods,
            without_encoding_option(list(dict.fromkeys(notes))),
            None if problem.rooms is None else room_rows(problem, rows),
            self.dropped,
            lost_times,
            lost_rooms,
            self.minutes,
            self.room_lists,
        )

    def _agreed(self, placements: Placements[Given], what: str, source: str) -> dict[int, Given]:
        for exam, given in placements.items():
            if len(given) > 1:
                first, second, *_ = given.values()
                raise InputError(
                    f"exam {quoted(self.names[exam])} has another {what} at {first}", source, second
                )
        return {exam: next(iter(given)) for exam, given in placements.items()}


def _first_rows(pairs: Iterable[tuple[Key, int]]) -> dict[Key, int]:
    rows: dict[Key, int] = {}
    for key, row in pairs:
        rows.setdefault(key, row)
    return rows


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
