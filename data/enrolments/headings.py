"""What a column's heading says that it holds, and which row of a table is its header."""

import re
from typing import NamedTuple

from data.enrolments.options import ReadOptions
from data.tables.headings import EXAM, IDENTIFIER, STUDENT, row_headed, squeezed
from data.tables.names import tick, tidy
from data.tables.rows import HEADER_SEARCH, Row, Table, cell, is_blank, is_footer

CODE, NOUN, BARE, TITLE, NAME = range(5)  # `exam code`, `exam`, `code`, `exam title`, `name`: best first

_HEADING = re.compile(
    rf"(?:(?P<student>{STUDENT})|(?P<exam>{EXAM}))s?(?:(?P<code>{IDENTIFIER})|(?P<title>names?|titles?))?"
    r"(?:taken|enrolled|list)?(?P<position>\d*)"
)


class Heading(NamedTuple):
    role: str = ""  # student, exam, or neither
    noun: str = ""
    rank: int = CODE
    plural: bool = False
    numbered: bool = False


def classify(heading: str) -> Heading:
    word = squeezed(heading)
    if match := _HEADING.fullmatch(word):
        role = "student" if match["student"] else "exam"
        rank = CODE if match["code"] else TITLE if match["title"] else NOUN
        plural = word != "class" and word.endswith(("s", "list", "taken", "enrolled"))
        if word in ("sub", "subs", "admission", "admissions"):  # these say little without `code` or `no`
            return Heading()
        if role == "exam" or not match["position"]:  # `student12` is a value
            return Heading(role, match[role], rank, plural, bool(match["position"]))
    if re.fullmatch(r"codes?\d*", word):
        return Heading("exam", "code", BARE, "s" in word, word[-1].isdigit())
    if word in ("id", "sid", "emplid", "idnumber", "regno", "registrationnumber"):
        return Heading("student", "id", BARE)
    return Heading("student", "name", NAME) if word in ("name", "fullname") else Heading()


def find_header(table: Table, options: ReadOptions) -> int | None:
    """The header's index among the rows, or None if the table starts with data."""
    if table.unit == "column":  # turned, so that its headings begin the rows
        return None
    if options.header_row is not None:
        if not 0 <= options.header_row <= len(table.rows):
            raise table.error(f"there is no row {options.header_row} to take as the header")
        return options.header_row - 1 if options.header_row else None
    header = row_headed(table, (options.student_column, *options.exam_columns))
    for find in (lambda table: known_header(table)[0], _unknown_header, _lone_heading):
        header = find(table) if header is None else header
    return header


def known_header(table: Table) -> tuple[int | None, int]:
    """The fullest row with words that we know, and how many of the two roles it names."""
    best, best_score = None, (0, 0)
    for index, row in enumerate(table.rows[:HEADER_SEARCH]):
        roles = len({classify(text).role for text in row} - {""})
        if (roles, _filled(row)) > best_score and (roles == 2 or (roles and _heads_table(table, index))):
            best, best_score = index, (roles, _filled(row))
    return best, best_score[0]


def _heads_table(table: Table, index: int) -> bool:
    """Tells a header with one known word from a title, and from data such as `s1, exam1`."""
    row = table.rows[index]
    if index == 0 and _filled(row) == 1 and (alone := classify(cell(row, 0))).role == "exam" and alone.plural:
        return True  # `exams`, above a list on each row
    if _filled(row) < 2 or any(_filled(above) >= _filled(row) for above in table.rows[:index]):
        return False
    named = [column for column, text in enumerate(row) if classify(text).role]
    if len(named) == 1 and classify(row[named[0]]).numbered:
        return False
    return not any(classify(cell(below, column)).role for below in _below(table, index) for column in named)


def _unknown_header(table: Table) -> int | None:
    """A first full row is a header, in any language, if it stands above ticks or its words never recur."""
    first = next((index for index, row in enumerate(table.rows[:HEADER_SEARCH]) if _filled(row) > 1), None)
    if first is None or not (below := _below(table, first)):
        return None
    row = table.rows[first]
    below = [other for other in below if not is_footer(other)] or below
    words = [tidy(text) for text in row if tidy(text)]
    if _heads_ticks(row, below) or _heads_numbers(row, below):
        return first
    if not set(words).isdisjoint(tidy(text) for other in below for text in other):
        return None
    if re.search(r"\d", words[0]):
        return None
    # As data, this would be a student with exams that nobody else sits.
    return first if all(map(set(row).difference([""]).isdisjoint, table.rows[first + 1 :])) else None


def _lone_heading(table: Table) -> int | None:
    """`Student ID` alone, just above the first full row. In the plural it may as well be a title."""
    top = table.rows[:HEADER_SEARCH]
    first = next((index for index, row in enumerate(top) if _filled(row) > 1), 0)
    above = next((index for index in reversed(range(first)) if _filled(top[index])), None)
    heading = Heading() if above is None else classify(cell(top[above], 0))
    return above if heading.role and not (heading.plural or heading.numbered) else None


def _heads_ticks(row: Row, below: list[Row]) -> bool:
    """Several columns of nothing but ticks, under different names. The names may be numbers."""
    ticked = [
        column
        for column in range(len(row))
        if cell(row, column) and all(tick(cell(other, column)) is not None for other in below)
    ]
    names = [cell(row, column) for column in ticked]
    marked = any(tick(cell(other, column)) for other in below for column in ticked)
    return marked and len(set(names)) == len(names) > 1 and any(tick(name) is None for name in names)


def _heads_numbers(row: Row, below: list[Row]) -> bool:
    """A word above a first column of numbers, whatever the other headings look like."""
    numbers = len(below) > 2 and all(cell(other, 0).isdecimal() for other in below)
    return numbers and bool(re.fullmatch(r"\D+", cell(row, 0)))


def _below(table: Table, index: int) -> list[Row]:
    return [row for row in table.rows[index + 1 : index + HEADER_SEARCH] if not is_blank(row)]


def _filled(row: Row) -> int:
    return sum(bool(text.strip()) for text in row)
