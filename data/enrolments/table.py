"""Enrolments from a table: a row per student and exam, or a row per student with the exams across."""

import re
from collections.abc import Sequence

import numpy as np

from data.enrolments.columns import LIST_SEPARATORS, ColumnFinder, Columns
from data.enrolments.headings import known_header, tick
from data.enrolments.options import AmbiguousInput, Preview, ReadOptions
from data.enrolments.roster import enrol, number_names
from data.tables.names import quoted, some
from data.tables.rows import Row, Table, cell, is_blank, is_caption, is_footer, sheet_named
from fuzzy.support.errors import InputError
from search import Enrolments

_PLACEHOLDERS = {"-", "–", "—", "n/a"}
_SPREADSHEET_ERROR = re.compile(r"#(N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!)")


def choose_sheet(tables: Sequence[Table], options: ReadOptions) -> Table:
    if options.sheet is not None:
        return sheet_named(tables, options.sheet)
    shown = [table for table in tables if not table.hidden] or list(tables)
    if len(shown) > 1:
        headed = [table for table in shown if known_header(table)[1] == 2]
        shown = headed or [table for table in shown if _is_readable(table, options)] or shown
    if len(shown) > 1:
        names = tuple(str(table.sheet) for table in shown)
        cause = f"more than one sheet could hold the enrolments ({some(names)}); choose with --sheet"
        raise AmbiguousInput(cause, shown[0].source, option="sheet", choices=names)
    return shown[0]


def _is_readable(table: Table, options: ReadOptions) -> bool:
    try:
        ColumnFinder(table, options).find()
    except InputError:
        return False
    return True


def preview_table(tables: Sequence[Table], options: ReadOptions, rows: int) -> Preview:
    try:
        table = choose_sheet(tables, options)
    except AmbiguousInput as doubt:
        table = sheet_named(tables, doubt.choices[0])
    finder = ColumnFinder(table, options)
    try:
        columns = finder.find()
    except InputError:
        columns = Columns(finder.header, None, ())
    guess = ReadOptions(
        student_column=None if columns.student is None else str(columns.student + 1),
        exam_columns=tuple(str(column + 1) for column in columns.exams),
        header_row=0 if finder.header is None else finder.header + 1,
        sheet=table.sheet,
        layout=options.layout,
        encoding=options.encoding,
    )
    span = range(finder.width)
    return Preview(
        tuple(map(finder.label, span)),
        tuple(tuple(cell(row, column) for column in span) for row in finder.sample[:rows]),
        guess,
        tuple(other.sheet for other in tables if other.sheet is not None),
    )


def read_enrolment_table(table: Table, options: ReadOptions, notes: list[str]) -> Enrolments:
    finder = ColumnFinder(table, options)
    columns = finder.find()
    numbers, rows = _data_rows(table, columns, notes)
    _describe(finder, columns, notes)
    if columns.student is None:
        cells = ["" if is_blank(row) else str(number + 1) for number, row in zip(numbers, rows, strict=True)]
    else:
        cells = _column(rows, columns.student)
    student, students = number_names(cells, "student", table.source, notes)
    if columns.ticks:
        row_index, cells = _ticked(table, columns, numbers, rows)
    elif columns.lists:
        row_index, cells = _listed(_column(rows, columns.exams[0]))
    elif len(columns.exams) > 1:
        row_index, cells = _across(rows, columns.exams)
    else:
        _refuse_shifted_rows(table, columns, numbers, rows)
        row_index, cells = np.arange(len(rows)), _column(rows, columns.exams[0])
    if absent := _PLACEHOLDERS.intersection(text.strip().casefold() for text in set(cells)):
        notes.append(f"Cells that hold only {some(sorted(absent))} count as empty.")
        cells = ["" if text.strip().casefold() in absent else text for text in cells]
    exam, exams = number_names(cells, "exam", table.source, notes)

    for names, index, rows_of in ((students, student, np.arange(len(rows))), (exams, exam, row_index)):
        for position, name in enumerate(names):
            if name[0] == "#" and _SPREADSHEET_ERROR.fullmatch(name):
                row = numbers[rows_of[np.argmax(index == position)]]
                raise table.error(f"{name} is a spreadsheet error, not a name", row)
    row_index, exam = row_index[exam >= 0], exam[exam >= 0]
    if (nameless := np.flatnonzero(student[row_index] < 0)).size:
        first = nameless[0]
        raise table.error(f"exam {quoted(exams[exam[first]])} has no student", numbers[row_index[first]])
    return enrol(student[row_index], exam, students, exams, table.source, notes)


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
    if columns.student is not None and len(columns.exams) > 1:
        # Where each row is a student, `Ann Lee` alone is one who sits nothing, unless a gap sets it apart.
        while end < len(rows) and not is_blank(rows[end]) and _is_lone_name(rows[end], columns.student):
            end += 1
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


def _describe(finder: ColumnFinder, columns: Columns, notes: list[str]) -> None:
    """Say how the table was read, wherever there was a choice."""
    unused = sorted(set(finder.used) - {columns.student, *columns.exams})
    headed = finder.headings[columns.exams[0]].role == "exam"
    if headed and not (unused or columns.ticks or columns.lists or finder.table.sheet):
        return
    students = "the row numbers" if columns.student is None else quoted(finder.label(columns.student))
    how = "ticked under" if columns.ticks else "listed in" if columns.lists else "in"
    sheet = "" if finder.table.sheet is None else f", on sheet {quoted(finder.table.sheet)}"
    rest = f" Left out: {some(map(finder.label, unused))}." if unused else ""
    notes.append(
        f"Students are {students}, and exams are {how} {some(map(finder.label, columns.exams))}{sheet}.{rest}"
    )


def _column(rows: Sequence[Row], column: int) -> list[str]:
    return [row[column] if len(row) > column else "" for row in rows]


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
    table: Table, columns: Columns, numbers: Sequence[int], rows: Sequence[Row]
) -> tuple[np.ndarray, list[str]]:
    titles = {column: cell(table.rows[columns.header or 0], column) for column in columns.exams}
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
