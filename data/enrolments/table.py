"""Who sits what in one table, whichever way it is laid out."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from data.enrolments.columns import ColumnFinder
from data.enrolments.doubts import doubts
from data.enrolments.options import Columns, ReadOptions
from data.enrolments.statuses import ended, unclear
from data.enrolments.survey import LIST_SEPARATORS
from data.tables.names import counted, is_placeholder, name_key, quoted, some, tick, tidy
from data.tables.rows import Row, Table, cell, is_blank, is_caption, is_footer
from data.tables.survey import Coded, column_of

_SPREADSHEET_ERROR = re.compile(r"(?<!\S)#(N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!)(?!\S)")


@dataclass(frozen=True, eq=False)
class Sittings:
    """The student and the exam of each enrolment, as they are written.

    Either name may be blank. `titles` are by the key of an exam's name.
    """

    table: Table
    students: Coded
    exams: Coded
    rows: np.ndarray  # each enrolment's row in the table
    titles: dict[str, str]
    account: str
    by_exam: bool = False


def read_sittings(table: Table, options: ReadOptions, notes: list[str], prefix: str = "") -> Sittings:
    """`prefix` goes before the row numbers that stand in for students' names."""
    finder = ColumnFinder(table, options)
    columns = finder.find()
    doubted = doubts(finder, columns)
    numbers, rows = _standing_rows(finder, columns, *_data_rows(table, columns, notes), notes)
    account = _describe(finder, columns, notes)
    notes += doubted
    _refuse_shifted_rows(finder, columns, numbers, rows)
    if columns.student is None:
        keys = Coded.of(
            ["" if is_blank(row) else f"{prefix}{n + 1}" for n, row in zip(numbers, rows, strict=True)]
        )
    else:
        keys = _coded(finder, columns.student, rows)
    row_index, cells = _cells(finder, columns, numbers, rows)
    if absent := {text.strip().casefold() for text in cells.spellings if is_placeholder(text)} - {""}:
        notes.append(f"Cells that hold only {some(sorted(absent))} count as empty.")
        cells = Coded(["" if is_placeholder(text) else text for text in cells.spellings], cells.codes)
    places = np.asarray(numbers, np.int64)
    _refuse_errors(table, keys, places)
    _refuse_errors(table, cells, places[row_index])
    titles = {}
    if columns.title is not None:
        titles = _titles(keys if columns.by_exam else cells, column_of(rows, columns.title))
    keys = Coded(keys.spellings, keys.codes[row_index])
    students, exams = (cells, keys) if columns.by_exam else (keys, cells)
    return Sittings(table, students, exams, places[row_index], titles, account, columns.by_exam)


def _coded(finder: ColumnFinder, column: int, rows: Sequence[Row]) -> Coded:
    """The survey has coded the column already, which will do unless rows were left out."""
    return finder.coded(column) if len(rows) == len(finder.body) else Coded.of(column_of(rows, column))


def _cells(
    finder: ColumnFinder, columns: Columns, numbers: Sequence[int], rows: Sequence[Row]
) -> tuple[np.ndarray, Coded]:
    """What the rows hold beside their keys, and for each the index of its row."""
    if columns.ticks:
        return _ticked(finder, columns, numbers, rows)
    if columns.lists:
        return _listed(column_of(rows, columns.exams[0]))
    if len(columns.exams) == 1:
        return np.arange(len(rows)), _coded(finder, columns.exams[0], rows)
    if columns.joined:
        return np.arange(len(rows)), Coded.of(_joined(finder.table, columns.exams, numbers, rows))
    return _across(rows, columns.exams)


def _titles(exams: Coded, titles: Sequence[str]) -> dict[str, str]:
    """An exam's first title stands."""
    pairs = dict.fromkeys(zip(exams.codes.tolist(), titles, strict=True))
    return {
        name_key(tidy(exams.spellings[exam])): " ".join(tidy(text).split())
        for exam, text in reversed(pairs)
        if tidy(text)
    }


def _refuse_errors(table: Table, names: Coded, rows: np.ndarray) -> None:
    for number, name in enumerate(names.spellings):
        if "#" in name and _SPREADSHEET_ERROR.search(name):
            row = int(rows[(names.codes == number).argmax()])
            raise table.error(f"{tidy(name)} is a spreadsheet error, not a name", row)


def _joined(table: Table, columns: Sequence[int], numbers: Sequence[int], rows: Sequence[Row]) -> list[str]:
    """Each row's one exam, from the columns that name it together."""
    written = list(zip(*(column_of(rows, column) for column in columns), strict=True))
    names = {}
    for parts in dict.fromkeys(written):
        cells = list(map(tidy, parts))
        missing = list(map(is_placeholder, cells))
        names[parts] = "" if all(missing) else " ".join(filter(None, cells))
        if names[parts] and any(missing[:2]):  # a third part is optional
            cause = f"{quoted(names[parts])} is only a part of an exam's name; fill in the rest"
            raise table.error(cause, numbers[written.index(parts)])
    return list(map(names.__getitem__, written))


def _standing_rows(
    finder: ColumnFinder, columns: Columns, numbers: Sequence[int], rows: Sequence[Row], notes: list[str]
) -> tuple[Sequence[int], Sequence[Row]]:
    """Without the rows whose status says that the enrolment has ended."""
    if columns.status is None:
        if finder.options.dropped:
            raise finder.table.error("no column seems to hold a status; choose it with --status-column")
        return numbers, rows
    label, left_out = quoted(finder.label(columns.status)), ended(finder, columns.status)
    if doubtful := unclear(finder, columns.status):
        notes.append(f"Rows whose {label} is {some(doubtful)} count. Leave some out with --drop-status.")
    if unmet := set(map(name_key, finder.options.dropped or ())) - set(map(name_key, left_out)):
        notes.append(f"No row's {label} is {some(sorted(unmet))}.")
    if not left_out:
        return numbers, rows
    written = {text for text in finder.counts(columns.status) if tidy(text) in left_out}
    kept = [index for index, text in enumerate(column_of(rows, columns.status)) if text not in written]
    gone = counted(len(rows) - len(kept), "row")
    notes.append(f"Left out: {gone} whose {label} is {some(left_out)}. To count them, use --keep-dropped.")
    return [numbers[index] for index in kept], [rows[index] for index in kept]


def _data_rows(table: Table, columns: Columns, notes: list[str]) -> tuple[Sequence[int], Sequence[Row]]:
    """The rows between title and footer, without repeats of the header, and their indices in the table."""
    rows, end = table.rows, len(table.rows)
    start = 0 if columns.header is None else columns.header + 1
    while start < end and (is_blank(rows[start]) or is_caption(rows[start])):
        start += 1
    while columns.header is None and start < end - 1 and (is_blank(rows[start]) or is_footer(rows[start])):
        start += 1
    while end > start + 1 and (is_blank(rows[end - 1]) or is_footer(rows[end - 1])):
        end -= 1
    if columns.student is not None and len(columns.exams) > 1 and not columns.joined:
        # Where each row is a student, `Ann Lee` alone is one who sits nothing, unless a gap sets it apart.
        while end < len(rows) and not is_blank(rows[end]) and _is_lone_name(rows[end], columns.student):
            end += 1
    if columns.student is None:
        # `Art History` alone is a student's one exam, and no title or footer, if others sit it too.
        sat = {text.strip() for row in rows[start:end] for text in row} - {""}
        while end < len(rows) and cell(rows[end], columns.exams[0]) in sat:
            end += 1
        while columns.header is None and start and cell(rows[start - 1], columns.exams[0]) in sat:
            start -= 1
    outside = [*range(start), *range(end, len(rows))]
    if skipped := [index + 1 for index in outside if index != columns.header and not is_blank(rows[index])]:
        listed = ", ".join(map(str, skipped[:10])) + ("…" if len(skipped) > 10 else "")
        notes.append(f"Left out as title or footer: row{'s' * (len(skipped) > 1)} {listed}.")
    if columns.header is None or rows[columns.header] not in rows[start:end]:
        return range(start, end), rows[start:end]
    numbers = [index for index in range(start, end) if rows[index] != rows[columns.header]]
    notes.append("Repeats of the header were left out.")
    return numbers, [rows[index] for index in numbers]


def _is_lone_name(row: Row, student: int) -> bool:
    name = cell(row, student)
    return (
        sum(bool(text.strip()) for text in row) == 1 and bool(name) and not re.search(r"\d|(?i:total)", name)
    )


def _describe(finder: ColumnFinder, columns: Columns, notes: list[str]) -> str:
    """How the table was read. Wherever there was a choice, it is also a note."""
    unused = sorted(set(finder.used) - {columns.student, *columns.exams, columns.title, columns.status})
    key = "the row numbers" if columns.student is None else quoted(finder.label(columns.student))
    how = "ticked under" if columns.ticks else "listed in" if columns.lists else "in"
    rest = f"{how} {some(map(finder.label, columns.exams))}{' together' * columns.joined}"
    text = (
        f"Exams are {key}, and students are {rest}"
        if columns.by_exam
        else f"Students are {key}, and exams are {rest}"
    )
    text += "." if finder.table.sheet is None else f", on sheet {quoted(finder.table.sheet)}."
    if columns.title is not None:
        text += f" Titles are in {quoted(finder.label(columns.title))}."
    if unused:
        text += f" Left out: {some(map(finder.label, unused))}."
    unusual = columns.ticks or columns.lists or columns.joined or columns.student is None
    if finder.headings[columns.exams[0]].role != "exam" or unused or unusual or finder.table.sheet:
        notes.append(text)
    return text


def _refuse_shifted_rows(
    finder: ColumnFinder, columns: Columns, numbers: Sequence[int], rows: Sequence[Row]
) -> None:
    width = len(finder.titles)
    if columns.lists:  # a spreadsheet has padded the header, if it saved such a file again
        width = max((column + 1 for column in finder.used if cell(finder.titles, column)), default=0)
    finder.refuse_longer_rows(zip(numbers, rows, strict=True), max(width, max(columns.exams) + 1))


def _across(rows: Sequence[Row], columns: Sequence[int]) -> tuple[np.ndarray, Coded]:
    wanted = np.isin(range(max(columns) + 1), columns).tolist()
    return _flatten([list(filter(None, compress(row, wanted))) for row in rows])


def _listed(cells: Sequence[str]) -> tuple[np.ndarray, Coded]:
    punctuated = any(re.search(LIST_SEPARATORS, text) for text in cells)
    codes = not punctuated and all(re.search(r"\d", word) for text in set(cells) for word in text.split())
    return _flatten([text.split() if codes else re.split(LIST_SEPARATORS, text) for text in cells])


def _ticked(
    finder: ColumnFinder, columns: Columns, numbers: Sequence[int], rows: Sequence[Row]
) -> tuple[np.ndarray, Coded]:
    table, titles = finder.table, {column: finder.label(column) for column in columns.exams}
    ticked = []
    for number, row in zip(numbers, rows, strict=True):
        marks = [
            (titles[column], text.strip()) for column, text in enumerate(row) if text and column in titles
        ]
        for title, mark in marks:
            if tick(mark) is None:
                raise table.error(
                    f"{quoted(mark)} under {quoted(title)} is neither a tick nor a blank", number
                )
        ticked.append([title for title, mark in marks if tick(mark)])
    return _flatten(ticked)


def _flatten(exams_by_row: list[list[str]]) -> tuple[np.ndarray, Coded]:
    row_index = np.repeat(np.arange(len(exams_by_row)), [len(exams) for exams in exams_by_row])
    return row_index, Coded.of([exam for exams in exams_by_row for exam in exams])
