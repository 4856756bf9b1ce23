"""How a reader asks for a choice, and the top of a table that it shows beside the question."""

from dataclasses import dataclass
from typing import NamedTuple

from fuzzy.support.errors import InputError


class AmbiguousInput(InputError):
    """The file can be read in several ways.

    `option` is what settles it: `columns`, or the `ReadOptions` field `sheet`, `layout` or
    `together`, with its `choices`.
    """

    def __init__(
        self,
        cause: str,
        source: object = None,
        place: str | None = None,
        option: str = "columns",
        choices: tuple[str, ...] = (),
    ) -> None:
        super().__init__(cause, source, place)
        self.option = option
        self.choices = choices


class Answer(NamedTuple):
    """If `meaning` is true, the user gives these columns this role."""

    meaning: str
    role: str
    columns: tuple[str, ...]


class ColumnQuestion(AmbiguousInput):
    """Its cause is the `doubt`, followed by how to give each of the `answers` away from the app."""

    doubt: str = ""
    answers: tuple[Answer, ...] = ()
    sheet: str | None = None


@dataclass(frozen=True)
class Excerpt:
    """The headings and first rows of a table. Column numbers count from 1."""

    columns: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]

    def heading_of(self, number: str) -> str:
        """The column's heading where that alone names it, or else its number again."""
        heading = self.columns[int(number) - 1]
        return heading if self.columns.count(heading) == 1 and not heading.isdecimal() else number

    def number_of(self, column: str | None) -> str | None:
        """None unless the number or the heading is one of this table's."""
        numbers = [str(number + 1) for number in range(len(self.columns))]
        if column in numbers:
            return column
        return dict(zip(self.columns, numbers, strict=True)).get(column or "")
