"""What a table's columns say of enrolments: which name students or exams, and which list or tick them."""

import re
from collections.abc import Sequence

from data.enrolments.headings import classify, find_header
from data.enrolments.options import ReadOptions
from data.tables.names import name_key, tick
from data.tables.rows import Table, cell
from data.tables.survey import Survey

LIST_SEPARATORS = r"[;,|\n]"
FEW_ROWS = 20  # up to this, a pattern in a column may be chance
_NEVER_AN_EXAM = ("total", "sum", "count", "year", "level", "semester", "term", "stage", "group")


class EnrolmentSurvey(Survey):
    advice = "--student-column and --exam-column"

    def __init__(self, table: Table, options: ReadOptions) -> None:
        super().__init__(table, find_header(table, options))
        self.options = options
        self.headings = [classify(cell(self.titles, column)) for column in range(self.width)]

    def named(self, role: str) -> list[int]:
        return [column for column, heading in enumerate(self.headings) if heading.role == role]

    def is_listed(self, column: int) -> bool:
        """Whether different cells share parts, as lists do."""
        parts = [
            part.strip() for value in set(self.values[column]) for part in re.split(LIST_SEPARATORS, value)
        ]
        return len(set(parts)) < len(parts)

    def rows_rise(self) -> bool:
        """Whether every row is whole numbers in rising order, as the Toronto files list a student's exams."""
        rows = ([text.strip() for text in row if text.strip()] for row in self.sample)
        return all(
            all(text.isdecimal() and len(text) < 19 for text in row)
            and list(map(int, row)) == sorted(set(map(int, row)))
            for row in rows
        )

    def is_ticked(self, column: int) -> bool:
        values = self.values[column]
        others = [text for text in values if tick(text) is None]
        if self.header is None:
            return bool(values) and not others
        if name_key(self.label(column)) in _NEVER_AN_EXAM or not cell(self.titles, column):
            return False
        # Under `exam 2`, or among other numbers, a 1 is more likely a code or a count.
        share = 0 if self.headings[column].role else 0.05 if any(map(str.isdecimal, others)) else 0.5
        return len(others) <= share * len(values)

    def are_ticks(self, columns: Sequence[int]) -> bool:
        return len(columns) > 1 and all(map(self.is_ticked, columns))
