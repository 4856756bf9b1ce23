"""Who sits what in one table, whichever way it is laid out."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from data.enrolments.columns import ColumnFinder
from data.enrolments.doubts import doubts
from data.enrolments.headings import tick
from data.enrolments.options import Columns, ReadOptions
from data.enrolments.statuses import ended, unclear
from data.enrolments.survey import LIST_SEPARATORS, column_of
from data.tables.names import counted, name_key, quoted, some, tidy
from data.tables.rows import Row, Table, cell, is_blank, is_caption, is_footer

_PLACEHOLDERS = {"-", "–", "—", "n/a"}
_SPREADSHEET_ERROR = re.compile(r"(?<!\S)#(N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!)(?!\S)")


@dataclass(frozen=True, eq=False)
class Sittings:
    """Names as they are written. Enrolment i is of `students[student[i]]` in `exams[exam[i]]`.

    Either name may be blank. `titles` are by the key of an exam's name.
    """

    table: Table
    students: list[str]
    exams: list[str]
    student: np.ndarray
    exam: np.ndarray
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
    if columns.student is None:
        keys = ["" if is_blank(row) else f"{prefix}{n + 1}" for n, row in zip(numbers, rows, strict=True)]
    else:
        keys = column_of(rows, columns.student)
    if columns.ticks:
        row_index, cells = _ticked(finder, columns, numbers, rows)
    elif columns.lists:
        row_index, cells = _listed(column_of(rows, columns.exams[0]))
    elif len(columns.exams) > 1 and not columns.joined:
        row_index, cells = _across(rows, columns.exams)
    else:
        _refuse_shifted_rows(table, columns, numbers, rows)
        row_index, cells = np.arange(len(rows)), _names(table, columns.exams, numbers, rows)
    if absent := _PLACEHOLDERS.intersection(text.strip().casefold() for text in set(cells)):
        notes.append(f"Cells that hold only {some(sorted(absent))} count as empty.")
        cells = ["" if text.strip().casefold() in absent else text for text in cells]
    places = np.asarray(numbers, np.int64)
    _refuse_errors(table, keys, places)
    _refuse_errors(table, cells, places[row_index])
    titles = {}
    if columns.title is not None:
        pairs = dict.fromkeys(
            zip(keys if columns.by_exam else cells, column_of(rows, columns.title), strict=True)
        )
        titles = {
            name_key(tidy(exam)): " ".join(tidy(text).split()) for exam, text in reversed(pairs) if tidy(text)
        }
    each = np.arange(len(cells))
    if columns.by_exam:
        return Sittings(table, cells, keys, each, row_index, places[row_index], titles, account, by_exam=True)
    return Sittings(table, keys, cells, row_index, each, places[row_index], titles, account)


def _refuse_errors(table: Table, names: list[str], rows: np.ndarray) -> None:
    if "#" not in "".join(names):
        return
    if errors := [name for name in set(names) if "#" in name and _SPREADSHEET_ERROR.search(name)]:
        first = min(map(names.index, errors))
        raise table.error(f"{tidy(names[first])} is a spreadsheet error, not a name", int(rows[first]))


def _names(table: Table, columns: Sequence[int], numbers: Sequence[int], rows: Sequence[Row]) -> list[str]:
    """Each row's one exam, from the column or columns that name it."""
    if len(columns) == 1:
        return column_of(rows, columns[0])
    written = list(zip(*(column_of(rows, column) for column in columns), strict=True))
    names = {}
    for parts in dict.fromkeys(written):
        names[parts] = " ".join(filter(None, map(tidy, parts)))
        if names[parts] and not all(map(tidy, parts[:2])):  # a third part, such as a suffix, may be missing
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


def _refuse_shifted_rows(table: Table, columns: Columns, numbers: Sequence[int], rows: Sequence[Row]) -> None:
    """A row longer than the header has a separator inside a cell, so its columns cannot be trusted."""
    if columns.header is None:
        return
    width = len(table.rows[columns.header])
    longer = [index for index, row in enumerate(rows) if len(row) > width and not is_blank(row[width:])]
    if longer:
        cause = "the row has more cells than the header; put quotes around a cell that holds the separator"
        raise table.error(cause, numbers[longer[0]])


def _across(rows: Sequence[Row], columns: Sequence[int]) -> tuple[np.ndarray, list[str]]:
    wanted = set(columns)
    filled = [[text for column, text in enumerate(row) if text and column in wanted] for row in rows]
    return _flatten(filled)


def _listed(cells: Sequence[str]) -> tuple[np.ndarray, list[str]]:
    punctuated = any(re.search(LIST_SEPARATORS, text) for text in cells)
    codes = not punctuated and all(re.search(r"\d", word) for text in set(cells) for word in text.split())
    return _flatten([text.split() if codes else re.split(LIST_SEPARATORS, text) for text in cells])


def _ticked(
    finder: ColumnFinder, columns: Columns, numbers: Sequence[int], rows: Sequence[Row]
) -> tuple[np.ndarray, list[str]]:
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


def _flatten(exams_by_row: list[list[str]]) -> tuple[np.ndarray, list[str]]:
    row_index = np.repeat(np.arange(len(exams_by_row)), [len(exams) for exams in exams_by_row])
    return row_index, [exam for exams in exams_by_row for exam in exams]
