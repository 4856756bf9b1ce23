"""Which columns of an enrolment table hold the students and the exams. In doubt, it asks."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from data.enrolments.headings import BARE, NOUN, classify, find_header, tick
from data.enrolments.options import AmbiguousInput, ReadOptions
from data.tables.names import name_key, quoted, some
from data.tables.rows import Row, Table, cell, is_blank, is_footer
from search.problem.limits import MAX_PERIODS

LIST_SEPARATORS = r"[;,|\n]"
_SAMPLE_ROWS, _SAMPLE_CELLS = 3000, 300_000


@dataclass(frozen=True)
class Columns:
    header: int | None  # its index among the rows
    student: int | None  # None where each row is a student without a name
    exams: tuple[int, ...]
    lists: bool = False  # a cell may hold several exams
    ticks: bool = False  # the header names the exams, and cells tick them


class ColumnFinder:
    """Judges one table by its headings and a sample of its rows."""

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
        self.values = [
            [text for row in self.sample if (text := cell(row, column))] for column in range(self.width)
        ]
        self._counted: dict[int, Counter[str]] = {}
        self.used = self._used_columns(self.body[size:])

    def label(self, column: int) -> str:
        return cell(self.titles, column) or f"column {column + 1}"

    def find(self) -> Columns:
        if not self.sample:
            raise self.table.error("there are no enrolments below the header", self.header)
        chosen = tuple(dict.fromkeys(map(self._column, self.options.exam_columns)))
        given = self.options.student_column
        student = self._student(chosen) if given is None else self._column(given)
        if student in chosen:
            raise self.table.error("one column cannot hold both the students and the exams")
        exams = chosen or self._exams(student)
        if (
            given is None
            and student is not None
            and self.headings[student].plural
            and self._is_key(exams[0], 1)
            and self._is_listed(student)
        ):
            raise self.table.error(
                "this has a row per exam; give a row per student, or per student and exam", self.header
            )
        if len(exams) > 1:
            return Columns(self.header, student, exams, ticks=self._are_ticks((exams[0], exams[-1])))
        return Columns(
            self.header,
            student,
            exams,
            lists=(self.headings[exams[0]].plural or self._is_listed(exams[0]))
            and self._is_key(student, 0.95),
        )

    def _used_columns(self, unsampled: Sequence[Row]) -> list[int]:
        used = {column for column in range(self.width) if self.values[column] or cell(self.titles, column)}
        if (start := min(set(range(self.width)) - used, default=None)) is not None:
            longer = (row for row in unsampled if any(row[start:]))
            used.update(column for row in longer for column, text in enumerate(row) if text.strip())
        return sorted(used)

    def _column(self, name: str) -> int:
        if name.isdecimal() and len(name) < 9 and 1 <= int(name) <= self.width:
            return int(name) - 1
        titled = [column for column in range(self.width) if name_key(self.label(column)) == name_key(name)]
        if len(titled) != 1:
            raise self._ambiguous(
                f"{'several columns are' if titled else 'no column is'} called {quoted(name)}"
            )
        return titled[0]

    def _student(self, exams: Sequence[int]) -> int | None:
        if named := [column for column in self._named("student") if column not in exams]:
            return self._best(named, "students")
        exams = exams or self._named("exam")
        others = [column for column in self.used if column not in exams]
        if len(exams) > 1 and not others:
            return None
        if exams and len(others) == 1:
            return others[0]
        if not exams and len(others) > 1:
            first, *rest = others
            if self._are_ticks(rest) and self._is_key(first):
                return first
            if self.header is None and len(rest) == 1 and self._distinct(first) >= self._distinct(rest[0]):
                return first
            if (
                self.header is None
                and len(rest) > 1
                and self._is_key(first)
                and not self._overlap(first, rest)
            ):
                return first
        raise self._ambiguous("it is not clear which column holds the students")

    def _exams(self, student: int | None) -> tuple[int, ...]:
        others = [column for column in self.used if column != student]
        named = [column for column in self._named("exam") if column != student]
        ticked = [column for column in others if self._is_ticked(column)]
        mostly_ticks = len(ticked) > max(1, len(others) / 2) and set(named) <= set(ticked)
        if mostly_ticks and self._is_key(student):
            return tuple(column for column in others if ticked[0] <= column <= ticked[-1])
        if named:
            return self._series(named) or self._with_overflow(self._best(named, "exams"), student)
        if len(others) == 1:
            return (others[0],)
        full = [column for column in others[:MAX_PERIODS] if len(self.values[column]) > len(self.sample) / 2]
        if full and self._is_key(student) and all(self._overlap(column, others) for column in full):
            return tuple(others)
        raise self._ambiguous("it is not clear which column holds the exams")

    def _series(self, named: list[int]) -> tuple[int, ...]:
        """Columns such as `exam 1`, `exam 2`, or `exam`, `exam`."""

        def kind(column: int) -> tuple[int, str]:
            return self.headings[column].rank, self.headings[column].noun

        repeated = sorted(key for key, count in Counter(map(kind, named)).items() if count > 1)
        if len(repeated) > 1 and repeated[1][0] <= BARE and repeated[0][1] != repeated[1][1]:
            raise self._ambiguous("several sets of columns could hold the exams")
        return tuple(column for column in named if kind(column) in repeated[:1])

    def _with_overflow(self, first: int, student: int | None) -> tuple[int, ...]:
        """One heading may stand over several columns of exams."""
        titled = (column for column in range(first + 1, self.width) if cell(self.titles, column))
        untitled = [column for column in range(first + 1, next(titled, self.width)) if column in self.used]
        across = self.headings[first].plural or self._overlap(first, untitled)
        return (first, *untitled) if across and self._is_key(student) else (first,)

    def _best(self, named: list[int], what: str) -> int:
        """The best heading, provided that its rivals are lesser or only describe the same things."""
        best, *rivals = sorted(
            named, key=lambda column: (self.headings[column].noun == "class", self.headings[column].rank)
        )
        for rival in rivals:
            if self.values[rival] and not self._is_lesser(rival, best) and not self._one_to_one(best, rival):
                both = some([self.label(best), self.label(rival)])
                raise self._ambiguous(f"more than one column could hold the {what} ({both})")
        # Beside a column `code`, one called `course` holds titles.
        codes = (rival for rival in rivals if self.headings[rival].noun == "code" and self.values[rival])
        return next(codes, best) if self.headings[best].rank == NOUN else best

    def _named(self, role: str) -> list[int]:
        return [column for column, heading in enumerate(self.headings) if heading.role == role]

    def _counts(self, column: int) -> Counter[str]:
        """Over the whole table: the top of one that is sorted by exam repeats no student."""
        if column not in self._counted:
            self._counted[column] = Counter(
                row[column] for row in self.body if len(row) > column and row[column]
            )
        return self._counted[column]

    def _distinct(self, column: int) -> int:
        return len(self._counts(column))

    def _is_key(self, column: int | None, share: float = 0.75) -> bool:
        """Whether nearly every row has another value."""
        return column is None or self._distinct(column) >= share * self._counts(column).total()

    def _one_to_one(self, first: int, second: int) -> bool:
        written = {(row[first], row[second]) for row in self.body if len(row) > max(first, second)}
        pairs = {(name_key(left), name_key(right)) for left, right in written if left and right}
        return len(pairs) == len(dict(pairs)) == len({right for _, right in pairs})

    def _is_lesser(self, column: int, best: int) -> bool:
        rival, winner = self.headings[column], self.headings[best]
        if (
            rival.noun == "id" and winner.rank == NOUN
        ):  # beside names it tells namesakes apart, or counts rows
            return self._is_key(column, 1) and not self._is_key(best)
        if rival.noun == "class" or (rival.noun == "unit" and rival.plural):  # a group; credits
            return rival.noun != winner.noun
        return rival.rank > winner.rank and (rival.noun in (winner.noun, "id") or rival.rank > BARE)

    def _overlap(self, first: int, others: Sequence[int]) -> bool:
        """Whether other columns repeat values of the first, as exams written across do."""
        values = set(self.values[first])
        return any(not values.isdisjoint(self.values[other]) for other in others if other != first)

    def _is_listed(self, column: int) -> bool:
        """Whether different cells share parts, as lists do."""
        parts = [
            part.strip() for value in set(self.values[column]) for part in re.split(LIST_SEPARATORS, value)
        ]
        return len(set(parts)) < len(parts)

    def _is_ticked(self, column: int) -> bool:
        values = self.values[column]
        if name_key(self.label(column)) in ("total", "sum", "count"):
            return False
        share = 1 if self.headings[column].role else 0.5  # under `exam 2`, a 1 is more likely an exam's code
        marks = sum(tick(value) is not None for value in values)
        return bool(cell(self.titles, column)) and marks >= share * len(values)

    def _are_ticks(self, columns: Sequence[int]) -> bool:
        return len(columns) > 1 and all(map(self._is_ticked, columns))

    def _ambiguous(self, cause: str) -> AmbiguousInput:
        listed = some(map(self.label, self.used), most=12)
        advice = f"{cause}. The columns are {listed}; choose with --student-column and --exam-column"
        return AmbiguousInput(advice, self.table.source, self.table.place(self.header or 0))
