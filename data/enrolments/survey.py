"""Facts about a table's columns, from their content: what repeats, what overlaps, what follows from what."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import compress

from data.enrolments.headings import classify, find_header, tick
from data.enrolments.options import AmbiguousInput, ReadOptions
from data.tables.names import name_key, quoted, some
from data.tables.rows import Row, Table, cell, heading_words, is_blank, is_caption, is_footer

LIST_SEPARATORS = r"[;,|\n]"
_SAMPLE_ROWS, _SAMPLE_CELLS = 3000, 300_000
_NEVER_AN_EXAM = ("total", "sum", "count", "year", "level", "semester", "term", "stage", "group")


class Survey:
    """One table's headings, and a sample of its rows in `values`. Counts are over all rows."""

    def __init__(self, table: Table, options: ReadOptions) -> None:
        self.table, self.options = table, options
        self.header = find_header(table, options)
        self.titles: Row = () if self.header is None else table.rows[self.header]
        self.body = table.rows[0 if self.header is None else self.header + 1 :]
        self.width = max(len(self.titles), max(map(len, self.body), default=0), 1)
        self.headings = [classify(cell(self.titles, column)) for column in range(self.width)]
        size = max(20, min(_SAMPLE_ROWS, _SAMPLE_CELLS // self.width))
        self.sample = [row for row in self.body[:size] if not is_blank(row)]
        if len(self.sample) > 1 and is_footer(self.sample[-1]):
            self.sample.pop()
        if len(self.sample) > 1 and is_caption(self.sample[0]):
            del self.sample[0]
        self.values = [
            [text for row in self.sample if (text := cell(row, column))] for column in range(self.width)
        ]
        self._counted: dict[int, Counter[str]] = {}
        self._columns: dict[int, list[str]] = {}
        self._distinct: dict[tuple[int, ...], int] = {}
        self.used = self._used_columns(self.body[size:])

    def _used_columns(self, unsampled: Sequence[Row]) -> list[int]:
        used = {column for column in range(self.width) if self.values[column] or cell(self.titles, column)}
        if (start := min(set(range(self.width)) - used, default=None)) is not None:
            longer = (row for row in unsampled if any(row[start:]))
            used.update(column for row in longer for column, text in enumerate(row) if text.strip())
        return sorted(used)

    def label(self, column: int) -> str:
        return cell(self.titles, column) or f"column {column + 1}"

    def column(self, name: str) -> int:
        """The column that a user means by a heading, or by a number from 1."""
        if name.isdecimal() and len(name) < 9 and 1 <= int(name) <= self.width:
            return int(name) - 1
        titled = [column for column in range(self.width) if name_key(self.label(column)) == name_key(name)]
        if len(titled) != 1:
            raise self.question(
                f"{'several columns are' if titled else 'no column is'} called {quoted(name)}"
            )
        return titled[0]

    def named(self, role: str) -> list[int]:
        return [column for column, heading in enumerate(self.headings) if heading.role == role]

    def headed(self, column: int, pattern: str) -> bool:
        """Whether the heading fits, once it is in lower case and without spaces or punctuation."""
        return bool(re.fullmatch(pattern, "".join(heading_words(cell(self.titles, column)))))

    def holds(self, column: int, pattern: str, share: float = 1) -> bool:
        values = self.values[column]
        return bool(values) and sum(bool(re.fullmatch(pattern, text)) for text in values) >= share * len(
            values
        )

    def counts(self, column: int) -> Counter[str]:
        """Over the whole table: the top of one that is sorted by exam repeats no student."""
        if column not in self._counted:
            self._counted[column] = Counter(filter(None, self._whole(column)))
        return self._counted[column]

    def distinct(self, *columns: int) -> int:
        """How many combinations of values there are, in the rows that fill the first column."""
        if len(columns) == 1:
            return len(self.counts(columns[0]))
        if columns not in self._distinct:
            rows = zip(*map(self._whole, columns), strict=True)
            self._distinct[columns] = len(set(compress(rows, self._whole(columns[0]))))
        return self._distinct[columns]

    def _whole(self, column: int) -> list[str]:
        if column not in self._columns:
            self._columns[column] = column_of(self.body, column)
        return self._columns[column]

    def determines(self, given: Sequence[int], column: int) -> bool:
        """Whether the column follows from the given ones, but for a few slips."""
        return self.distinct(*given, column) <= 1.02 * self.distinct(*given)

    def is_key(self, column: int | None, share: float = 0.75) -> bool:
        """Whether nearly every row has another value."""
        return column is None or len(self.counts(column)) >= share * self.counts(column).total()

    def is_full(self, column: int) -> bool:
        return len(self.values[column]) == len(self.sample)

    def one_to_one(self, first: int, second: int) -> bool:
        written = {(row[first], row[second]) for row in self.body if len(row) > max(first, second)}
        pairs = {(name_key(left), name_key(right)) for left, right in written if left and right}
        return len(pairs) == len(dict(pairs)) == len({right for _, right in pairs})

    def overlap(self, first: int, others: Sequence[int]) -> bool:
        """Whether other columns repeat values of the first, as exams written across do."""
        values = set(self.values[first])
        return any(not values.isdisjoint(self.values[other]) for other in others if other != first)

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

    def question(self, cause: str, other_way: str = "") -> AmbiguousInput:
        listed = some(map(self.label, self.used), most=12)
        advice = f"{cause}. The columns are {listed}; choose with --student-column and --exam-column"
        return AmbiguousInput(advice + other_way, self.table.source, self.table.place(self.header or 0))


def column_of(rows: Sequence[Row], column: int) -> list[str]:
    return [row[column] if len(row) > column else "" for row in rows]
