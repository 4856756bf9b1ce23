"""Which of a file's tables hold enrolments, and the one reading that they make together."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import dropwhile, zip_longest

import numpy as np

from data.enrolments.columns import ColumnFinder
from data.enrolments.headings import known_header
from data.enrolments.options import Columns, Preview, Reading, ReadOptions
from data.enrolments.roster import enrol, number_names
from data.enrolments.statuses import ended, statuses
from data.enrolments.table import Sittings, read_sittings
from data.tables.names import counted, name_key, quoted, some
from data.tables.questions import AmbiguousInput
from data.tables.rows import Table, is_blank, sheet_named
from data.tables.sheet_worker import MAX_CELLS
from data.tables.sources import File
from fuzzy.support.errors import InputError
from search import Enrolments


def choose_sheets(tables: Sequence[Table], options: ReadOptions, notes: list[str]) -> list[Table]:
    """A table with a column per exam is turned, to have a row per exam."""
    if options.layout == "exam-columns":
        tables = [_turned(table, options.header_row or 1) for table in tables]
    if named := [name for name in (options.sheet, *options.more_sheets) if name is not None]:
        return [sheet_named(tables, name) for name in named]
    shown = fitting = [table for table in tables if not table.hidden] or list(tables)
    if len(shown) > 1:
        headed = [table for table in shown if known_header(table)[1] == 2]
        readable = [table for table in shown if _could_be_read(table, options)]
        likely = [table for table in readable if table in headed]
        fitting = (readable if options.together else likely or readable) or headed[:1] or shown[:1]
    if len(fitting) > 1 and not options.together:
        names = tuple(str(table.sheet) for table in fitting)
        cause = (
            f"more than one sheet could hold the enrolments ({some(names)}); "
            "choose with --sheet, or read them all with --together"
        )
        raise AmbiguousInput(cause, shown[0].source, option="sheet", choices=names)
    if others := [table.sheet for table in shown if table not in fitting]:
        notes.append(f"Sheets that were not read: {some(others)}.")
    return fitting


def _turned(table: Table, header_row: int) -> Table:
    if len(table.rows) * max(map(len, table.rows)) > MAX_CELLS:
        raise table.error(f"the table spans more than the limit of {MAX_CELLS:,} cells")
    rows = dropwhile(is_blank, table.rows[max(header_row - 1, 0) :])
    return replace(table, rows=list(zip_longest(*rows, fillvalue="")), unit="column")


def _could_be_read(table: Table, options: ReadOptions) -> bool:
    try:
        ColumnFinder(table, options).find()
    except AmbiguousInput:
        return known_header(table)[1] > 0
    except InputError:
        return False
    return True


def preview_table(tables: Sequence[Table], options: ReadOptions, rows: int) -> Preview:
    try:
        table = choose_sheets(tables, options, [])[0]
    except AmbiguousInput as doubt:
        table = sheet_named(tables, doubt.choices[0])
    finder = ColumnFinder(table, options)
    columns = Columns(finder.header, None, ())
    with suppress(InputError):
        columns = finder.find()

    def number(column: int | None) -> str | None:
        return None if column is None else str(column + 1)

    student, exams, layout = columns.student, columns.exams, "joined" if columns.joined else None
    if columns.by_exam and student is not None:
        exam, layout = student, "exam-rows"
        student, exams = exams[0] if len(exams) == 1 else None, (exam,)
    elif student is None and exams:
        layout = "lists"
    header_row = 0 if finder.header is None else finder.header + 1
    guess = replace(
        options,
        student_column=number(student),
        exam_columns=tuple(str(column + 1) for column in exams),
        header_row=options.header_row if table.unit == "column" else header_row,
        sheet=table.sheet,
        layout=options.layout or layout,
        title_column=number(columns.title),
        status_column=number(finder.status),
        dropped=None if finder.status is None else tuple(ended(finder, finder.status)),
    )
    excerpt = finder.excerpt(rows)
    return Preview(
        excerpt.columns,
        excerpt.rows,
        guess,
        tuple(other.sheet for other in tables if other.sheet is not None),
        () if finder.status is None else tuple(statuses(finder, finder.status)),
    )


def read_together(name: str, tables: Sequence[Table], options: ReadOptions, notes: list[str]) -> Reading:
    """A name means the same student or exam in every table."""
    parts, account = [], []
    several_files = len({table.source for table in tables}) > 1
    for table in tables:
        where = [File(table.source, b"").stem * several_files, table.sheet if len(tables) > 1 else None]
        prefix, own = "".join(f"{part}: " for part in where if part), list[str]()
        parts.append(read_sittings(table, options, own, prefix))
        notes += [prefix + note for note in own]
        account.append(prefix + parts[-1].account)
    source = tables[0].source
    student, students = number_names([part.students for part in parts], "student", source, notes)
    exam, exams = number_names([part.exams for part in parts], "exam", source, notes)
    _refuse_halves(parts, student, exam, students, exams)
    whole = (student >= 0) & (exam >= 0)
    enrolments = enrol(student[whole], exam[whole], students, exams, source, notes)
    known = {key: title for part in reversed(parts) for key, title in part.titles.items()}
    titles = {each: known[key] for each in exams if known.get(key := name_key(each), each) != each}
    return Reading(name, enrolments, None, tuple(notes), titles, (*account, _counts_and_sample(enrolments)))


def _refuse_halves(
    parts: Sequence[Sittings], student: np.ndarray, exam: np.ndarray, students: list[str], exams: list[str]
) -> None:
    """Refuse a name beside a blank where its row's student, or its row's exam, should be."""
    ends = np.cumsum([len(part.rows) for part in parts])[:-1]
    for part, who, what in zip(parts, np.split(student, ends), np.split(exam, ends), strict=True):
        lacking = (what < 0) & (who >= 0) if part.by_exam else (who < 0) & (what >= 0)
        if lacking.any():
            first = lacking.argmax()
            if part.by_exam:
                raise part.table.error(
                    f"student {quoted(students[who[first]])} has no exam", part.rows[first]
                )
            raise part.table.error(f"exam {quoted(exams[what[first]])} has no student", part.rows[first])


def _counts_and_sample(enrolments: Enrolments) -> str:
    sizes = {"exam": enrolments.exams, "student": enrolments.students, "enrolment": enrolments.taken}
    loads = np.diff(enrolments.offsets)
    who = int((loads >= max(1, np.median(loads))).argmax())
    sat = enrolments.taken[enrolments.offsets[who] : enrolments.offsets[who + 1]]
    exams = some((enrolments.exams[each] for each in sat), 8)
    return (
        f"Read {', '.join(counted(len(items), noun) for noun, items in sizes.items())}. For example, "
        f"student {quoted(enrolments.students[who])} sits {exams}."
    )
