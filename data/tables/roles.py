"""Matches a table's columns to roles, by their headings and their content. In doubt, it asks."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from data.tables.headings import heading_words, row_headed, squeezed
from data.tables.names import as_number, is_placeholder, name_key, quoted, some
from data.tables.questions import Answer, ColumnQuestion
from data.tables.rows import HEADER_SEARCH, Row, Table, cell, is_blank, is_caption
from data.tables.survey import Survey
from fuzzy.support.errors import InputError

IGNORE = "ignore"  # stands for a role, where the user says that columns do not matter
MOST_COLUMNS_TRIED, _MOST_VALUES_TRIED = 600, 100
_EDITED = r"(modified|updated|edited|created|added|printed|exported)"
# `Last updated` tells of the row and not of its exam, whereas `Updated date` may be the exam's new one.
_ROW_HISTORY = rf"(date|last|datelast){_EDITED}(on|at|by)?|{_EDITED}(on|at|by)"

Chosen = Mapping[str, str | Sequence[str]]  # by role: headings or numbers from 1, or "none"
Spelling = Callable[[str, Sequence[str]], str]  # how a user gives a role to some columns


@dataclass(frozen=True, eq=False)
class Role:
    """Something that a column may hold.

    `headings` are patterns, the best first. A heading with a word that fits `hint` looks as if it mattered.
    `read` gives a cell's meaning, and None or an `InputError` for a cell of another kind. Where that is
    `telling`, the content decides under any heading. A role may take `many` columns. It may be chosen under
    the name of one of its `ways`, which also says how it is written.
    """

    name: str
    headings: tuple[str, ...] = ()
    hint: str = ""
    read: Callable[[str], object] | None = None
    telling: bool = False
    many: bool = False
    ways: tuple[str, ...] = ()

    def rank(self, heading: str) -> int | None:
        word = squeezed(heading)
        return next((at for at, pattern in enumerate(self.headings) if re.fullmatch(pattern, word)), None)

    def is_hinted(self, heading: str) -> bool:
        return bool(self.hint) and any(re.fullmatch(self.hint, word) for word in heading_words(heading))

    def meaning(self, text: str) -> object:
        try:
            return text if self.read is None else self.read(text)
        except InputError:
            return None

    def fits(self, values: Sequence[str]) -> bool:
        """Whether most of a column's values are such things."""
        tried = [text for text in dict.fromkeys(values) if not is_placeholder(text)][:_MOST_VALUES_TRIED]
        return bool(tried) and 2 * sum(self.meaning(text) is not None for text in tried) >= len(tried)


def role_key(name: str) -> str:
    return re.sub(r"[ _]", "-", name_key(name))


def named_columns(given: str | Sequence[str]) -> tuple[str, ...]:
    names = (given,) if isinstance(given, str) else given
    return tuple(name for name in map(str.strip, names) if name.casefold() not in ("", "none"))


def find_header(table: Table, roles: Sequence[Role], chosen: Chosen) -> int | None:
    """The row with the user's headings; or with the most of ours; or else a first full row of words."""
    names = [name for given in chosen.values() for name in named_columns(given)]
    if (header := row_headed(table, names)) is not None:
        return header
    top = table.rows[:HEADER_SEARCH]
    known = [sum(any(role.rank(text) is not None for role in roles) for text in row[:100]) for row in top]
    if max(known) > 1:
        return known.index(max(known))
    filled = [0 if is_caption(row) else sum(not is_blank([text]) for text in row) for row in top]
    first = next((at for at, count in enumerate(filled) if count >= max(2, max(filled) / 2)), None)
    if first is None:
        return None
    below = next((row for row in top[first + 1 :] if not is_caption(row)), ())
    return None if _is_data(top[first], below, roles[0]) else first


def _is_data(row: Row, below: Row, first_role: Role) -> bool:
    def is_figure(text: str) -> bool:
        return bool(re.fullmatch(r"[\W\d]*\d[\W\d]*", text[:100]))

    cells = [(cell(row, column), cell(below, column)) for column in range(len(row))]
    named = first_role.telling and any(text and first_role.meaning(text) is not None for text, _ in cells)
    return named or any(is_figure(text) and is_figure(under) for text, under in cells)


class Matching:
    """The `columns` of each role that a table has. Nothing is raised until `settle`, so it can be shown.

    `chosen` has the roles that the user gave, each with the name under which it was given. The
    columns of those that are `known` follow from the table's shape.
    """

    def __init__(
        self,
        survey: Survey,
        roles: Sequence[Role],
        chosen: Chosen,
        spell: Spelling,
        known: Mapping[str, tuple[int, ...]] | None = None,
    ) -> None:
        self.survey, self.roles, self._spell = survey, roles, spell
        self.columns: dict[str, tuple[int, ...]] = {}
        self.chosen: dict[str, str] = {}
        self.doubts: list[InputError] = []
        self._fits = cache(lambda role, column: role.fits(survey.values[column]))
        self._history = {column for column in survey.used if survey.headed(column, _ROW_HISTORY)}
        self._given = {role_key(name): named_columns(given) for name, given in chosen.items()}
        for name, headings in self._given.items():
            self._choose(name, headings)
        self._refuse_longer_rows()
        for name, columns in (known or {}).items():
            self.columns[name] = tuple(column for column in columns if column not in self._taken())
        for find in (self._by_both, self._by_content, self._by_heading):
            for role in roles:
                if role.name not in self.columns and (found := find(role)):
                    self._take(role, found)
        for role in roles:
            if role.name not in self.chosen:
                self._doubt_leftovers(role)

    def settle(self) -> None:
        if self.doubts:
            raise self.doubts[0]

    def has(self, *roles: str) -> bool:
        """Whether any of them has a column."""
        return any(self.columns.get(role) for role in roles)

    def column(self, role: str) -> int | None:
        return next(iter(self.columns.get(role, ())), None)

    def heading(self, role: str) -> str:
        return cell(self.survey.titles, self.column(role))

    @property
    def left_out(self) -> list[int]:
        taken = self._taken()
        return [column for column in self.survey.used if column not in taken]

    def _taken(self) -> set[int]:
        return {column for columns in self.columns.values() for column in columns}

    def account(self) -> str | None:
        """What was chosen and left out; None if every heading is just the name of its role."""
        label, parts = self.survey.label, []
        for role, columns in self.columns.items():
            if role != IGNORE and not all(self.survey.headed(each, rf"{role}\d*") for each in columns):
                parts.append(f"{some(map(label, columns))} as {self.chosen.get(role, role)}")
        said = [f"Read {'; '.join(parts)}."] if parts else []
        if unused := sorted((*self.left_out, *self.columns.get(IGNORE, ()))):
            said.append(f"Left out: {some(map(label, unused), 12)}.")
        return " ".join(said) or None

    def overruled(self, name: str, headings: Sequence[str]) -> dict[str, tuple[str, ...]]:
        """The user's choices with one more, which displaces any for the same role or the same columns."""
        same = next(((role.name, *role.ways) for role in self.roles if name in (role.name, *role.ways)), ())
        kept = {
            other: given
            for other, given in self._given.items()
            if other not in same and not {*given} & {*headings}
        }
        return kept | {name: tuple(headings)}

    def answer(self, meaning: str, role: str, *columns: int) -> Answer:
        excerpt = self.survey.excerpt(0)
        return Answer(meaning, role, tuple(excerpt.heading_of(str(column + 1)) for column in columns))

    def ask(self, doubt: str, *answers: Answer, row: int | None = None) -> ColumnQuestion:
        """Without `answers`, it lists the columns and the roles."""
        survey = self.survey
        ways = [f"If {meaning}, use {self._spell(role, columns)}" for meaning, role, columns in answers]
        if not answers:
            ways = [
                f"The columns are {some(map(survey.label, survey.used), 12)}",
                f"Choose with {self._spell('ROLE', ['HEADING'])}, where ROLE is one of {self._role_names()}",
            ]
        cause = " ".join((doubt if doubt.endswith("?") else f"{doubt}.", ". ".join(ways)))
        place = survey.table.place((survey.header or 0) if row is None else row)
        question = ColumnQuestion(cause, survey.table.source, place)
        question.doubt, question.answers, question.sheet = doubt, answers, survey.table.sheet
        return question

    def doubt_leftover(self, column: int, role: str | None = None, advice: str = "") -> None:
        """Ask about a column that is left out, and may have this `role`."""
        answers = [] if role is None else [self.answer(f"its role is {role}", role, column)]
        answers.append(self.answer("it does not matter", IGNORE, *self.columns.get(IGNORE, ()), column))
        doubt = (
            f"the column {quoted(self.survey.label(column))} looks as if it mattered, and was not understood"
        )
        self.doubts.append(self.ask(". ".join(filter(None, (doubt, advice))), *answers))

    def _role_names(self) -> str:
        return ", ".join((*(name for role in self.roles for name in (role.name, *role.ways)), IGNORE))

    def _choose(self, name: str, headings: Sequence[str]) -> None:
        known = (*self.roles, Role(IGNORE, many=True))
        role = next((role for role in known if name in (role.name, *role.ways)), None)
        try:
            columns = tuple(dict.fromkeys(map(self.survey.column, headings)))
        except InputError:
            self.doubts.append(self.ask(f"no one column is called {some(headings)}"))
            return
        if role is None:
            self.doubts.append(self.ask(f"there is no role {quoted(name)}"))
        elif role.name in self.chosen or (len(columns) > 1 and not role.many):
            self.doubts.append(self.ask(f"the role {role.name} takes one column"))
        elif twice := self._taken().intersection(columns):
            self.doubts.append(self.ask(f"{some(map(self.survey.label, twice))} is given two roles"))
        else:
            self.columns[role.name], self.chosen[role.name] = columns, name

    def _refuse_longer_rows(self) -> None:
        width = max(len(self.survey.titles), max(self._taken(), default=0) + 1)
        rows = (
            (number, row) for number, row in self.survey.numbered_rows() if not cell(row, 0).startswith("# ")
        )
        try:
            self.survey.refuse_longer_rows(rows, width)
        except InputError as error:
            self.doubts.append(error)

    def _free(self) -> list[int]:
        return [column for column in self.left_out[:MOST_COLUMNS_TRIED] if column not in self._history]

    def _best_headed(self, role: Role, columns: Sequence[int]) -> list[int]:
        ranks = {column: role.rank(cell(self.survey.titles, column)) for column in columns}
        best = min((rank for rank in ranks.values() if rank is not None), default=-1)
        return [column for column, rank in ranks.items() if rank == best]

    def _by_both(self, role: Role) -> list[int]:
        headed = [each for each in self._free() if role.rank(cell(self.survey.titles, each)) is not None]
        return self._best_headed(role, [each for each in headed if not role.read or self._fits(role, each)])

    def _by_content(self, role: Role) -> list[int]:
        """But not under a heading that plainly belongs to another role."""
        others = [other for other in self.roles if other is not role and other.name not in self.columns]
        found = [column for column in self._free() if self._holds(role, column)]
        return [each for each in found if all(other.rank(self.survey.label(each)) != 0 for other in others)]

    def _by_heading(self, role: Role) -> list[int]:
        """The content is then at fault, and reading will say so. A lesser heading may mean another thing."""
        best = self._best_headed(role, self._free())
        plain = "|".join((role.name, *role.headings[:1]))
        return [column for column in best if role is self.roles[0] or self.survey.headed(column, plain)]

    def _holds(self, role: Role, column: int) -> bool:
        """Bare numbers may be anything, so they tell nothing without a hint."""
        values = self.survey.values[column][:_MOST_VALUES_TRIED]
        telling = role.telling and 2 * sum(as_number(text) is None for text in values) > len(values)
        worth_trying = telling or role.is_hinted(cell(self.survey.titles, column))
        return role.read is not None and worth_trying and self._fits(role, column)

    def _take(self, role: Role, found: list[int]) -> None:
        first, *others = found
        if role.many and all(role.rank(cell(self.survey.titles, column)) is not None for column in found):
            others = [column for column in others if not (role.read and self._agree(role, first, column))]
            self.columns[role.name] = (first, *others)
            return
        self.columns[role.name] = (first,)
        if rivals := [column for column in others if not self._agree(role, first, column)]:
            self._doubt_rivals(role, [first, *rivals])

    def _agree(self, role: Role, first: int, second: int) -> bool:
        """Whether the second column adds nothing to the first."""
        pairs = {(cell(row, first), cell(row, second)) for row in self.survey.sample}
        meanings = ((role.meaning(left), role.meaning(right)) for left, right in pairs if right)
        return all(right in (None, left) for left, right in meanings)

    def _doubt_rivals(self, role: Role, columns: Sequence[int]) -> None:
        label = self.survey.label
        answers = [self.answer(f"it is {quoted(label(each))}", role.name, each) for each in columns[:5]]
        if role.many:
            answers.append(self.answer("they all count", role.name, *columns))
        doubt = f"more than one column could hold the {role.name} ({some(map(label, columns))})"
        self.doubts.append(self.ask(doubt, *answers))

    def _doubt_leftovers(self, role: Role) -> None:
        """A column that looks as if it mattered is never passed over in silence."""
        taken = self.column(role.name)
        for column in self._free():
            heading = cell(self.survey.titles, column)
            if all(map(is_placeholder, self.survey.values[column])):
                continue
            if taken is None and role.is_hinted(heading):
                self.doubt_leftover(column, role.name)
            elif taken is not None and self._is_rival(role, taken, column):
                self._doubt_rivals(role, [taken, column])

    def _is_rival(self, role: Role, taken: int, column: int) -> bool:
        ours, theirs = (role.rank(cell(self.survey.titles, each)) for each in (taken, column))
        if theirs is None:
            return self._holds(role, column) and not self._agree(role, taken, column)
        return ours is None and role.is_hinted(cell(self.survey.titles, column))
