"""Facts about a table's columns, from their content: what repeats, what overlaps, what follows from what."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import count
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from data.tables.headings import squeezed
from data.tables.names import is_placeholder, name_key, quoted, some, tidy
from data.tables.questions import AmbiguousInput, Excerpt
from data.tables.rows import Row, Table, cell, is_blank, is_caption, is_footer

_SAMPLE_ROWS, _SAMPLE_CELLS = 3000, 300_000


class Coded(NamedTuple):
    """Cell i reads `spellings[codes[i]]`. The first spelling is the empty one."""

    spellings: list[str]
    codes: np.ndarray

    @classmethod
    def of(cls, cells: Sequence[str]) -> "Coded":
        numbers: defaultdict[str, int] = defaultdict(count(1).__next__, {"": 0})  # numbers each new spelling
        codes = np.fromiter(map(numbers.__getitem__, cells), np.int64, len(cells))
        return cls(list(numbers), codes)


class Survey:
    """One table's headings, and a sample of its rows in `values`. Counts are over all rows.

    The sample has no blank row, caption or footer, and none that is `passed_over`.
    """

    advice = ""  # how the user names columns

    def __init__(
        self, table: Table, header: int | None, passed_over: Callable[[Row], object] | None = None
    ) -> None:
        self.table, self.header = table, header
        self.titles: Row = () if header is None else table.rows[header]
        self.first_row = 0 if header is None else header + 1
        self.body = table.rows[self.first_row :]
        self.width = max(len(self.titles), max(map(len, self.body), default=0), 1)
        size = max(20, min(_SAMPLE_ROWS, _SAMPLE_CELLS // self.width))
        self.sample = [
            row for row in self.body[:size] if not (is_blank(row) or (passed_over and passed_over(row)))
        ]
        if len(self.sample) > 1 and is_footer(self.sample[-1]):
            self.sample.pop()
        if len(self.sample) > 1 and is_caption(self.sample[0]):
            del self.sample[0]
        self.values = [
            [text for row in self.sample if (text := cell(row, column))] for column in range(self.width)
        ]
        self._coded: dict[int, Coded] = {}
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

    def question(self, cause: str, other_way: str = "") -> AmbiguousInput:
        listed = some(map(self.label, self.used), most=12)
        cause = f"{cause}. The columns are {listed}; choose with {self.advice}{other_way}"
        return AmbiguousInput(cause, self.table.source, self.table.place(self.header or 0))

    def excerpt(self, rows: int = 4) -> Excerpt:
        span = range(self.width)
        top = (tuple(cell(row, column) for column in span) for row in self.sample[:rows])
        return Excerpt(tuple(map(self.label, span)), tuple(top))

    def numbered_rows(self) -> Iterator[tuple[int, Row]]:
        """The rows under the header with their indices, but for blanks, dashes and repeats of the header."""
        for number, row in enumerate(self.body, self.first_row):
            if row != self.titles and not all(map(is_placeholder, map(tidy, row))):
                yield number, row

    def refuse_longer_rows(self, rows: Iterable[tuple[int, Row]], width: int) -> None:
        """A row that runs past its headings has a separator in a cell, so its columns cannot be trusted."""
        if self.header is None or max(self.used, default=0) < width:
            return
        for number, row in rows:
            if not is_blank(row[width:]):
                advice = "put quotes around a cell that holds the separator"
                raise self.table.error(f"the row has more cells than the header; {advice}", number)

    def headed(self, column: int, pattern: str) -> bool:
        return bool(re.fullmatch(pattern, squeezed(cell(self.titles, column))))

    def holds(self, column: int, pattern: str, share: float = 1) -> bool:
        values = self.values[column]
        fitting = sum(bool(re.fullmatch(pattern, text)) for text in values)
        return bool(values) and fitting >= share * len(values)

    def coded(self, column: int) -> Coded:
        """The whole column: the top of a table that is sorted by exam repeats no student."""
        if column not in self._coded:
            self._coded[column] = Coded.of(column_of(self.body, column))
        return self._coded[column]

    def counts(self, column: int) -> Counter[str]:
        spellings, codes = self.coded(column)
        return Counter(dict(zip(spellings[1:], np.bincount(codes)[1:].tolist(), strict=True)))

    def filled(self, column: int) -> int:
        return int(np.count_nonzero(self.coded(column).codes))

    def distinct(self, *columns: int) -> int:
        """How many combinations of values there are, in the rows that fill the first column."""
        if len(columns) == 1:
            return len(self.coded(columns[0]).spellings) - 1
        if columns not in self._distinct:
            filled = self.coded(columns[0]).codes > 0
            self._distinct[columns] = _combinations([self.coded(each).codes[filled] for each in columns])
        return self._distinct[columns]

    def determines(self, given: Sequence[int], column: int) -> bool:
        """Whether the column follows from the given ones, but for a few slips."""
        return self.distinct(*given, column) <= 1.02 * self.distinct(*given)

    def is_key(self, column: int | None, share: float = 0.75) -> bool:
        """Whether nearly every row has another value."""
        return column is None or self.distinct(column) >= share * self.filled(column)

    def is_full(self, column: int) -> bool:
        return len(self.values[column]) == len(self.sample)

    def one_to_one(self, first: int, second: int) -> bool:
        """Whether two columns name the same things, in the rows that fill both."""
        left, right = (self._name_numbers(column) for column in (first, second))
        both = (left > 0) & (right > 0)
        left, right = left[both], right[both]
        return _combinations([left, right]) == _combinations([left]) == _combinations([right])

    def _name_numbers(self, column: int) -> np.ndarray:
        spellings, codes = self.coded(column)
        return Coded.of(list(map(name_key, spellings))).codes[codes]

    def overlap(self, first: int, others: Sequence[int]) -> bool:
        """Whether other columns repeat values of the first, as exams written across do."""
        values = set(self.values[first])
        return any(not values.isdisjoint(self.values[other]) for other in others if other != first)


def column_of(rows: Sequence[Row], column: int) -> list[str]:
    try:
        return list(map(itemgetter(column), rows))
    except IndexError:
        return [row[column] if len(row) > column else "" for row in rows]


def _combinations(columns: Sequence[np.ndarray]) -> int:
    """How many different rows these columns of small whole numbers make."""
    keys = columns[0]
    if not len(keys):
        return 0
    for column in columns[1:]:
        if keys.max() >= 2**31:  # numbered afresh, so that the product cannot overflow
            keys = np.unique(keys, return_inverse=True)[1]
        keys = keys * (column.max() + 1) + column
    return 1 + int(np.count_nonzero(np.diff(np.sort(keys))))
