"""What a user can say about an enrolment file, what reading gives, and how the reader asks for a choice."""

from dataclasses import dataclass

from fuzzy.support.errors import InputError
from search import Enrolments

LAYOUTS = ("toronto", "pairs", "table")


@dataclass(frozen=True)
class ReadOptions:
    """Each is found from the file when left out. A column is its heading, or its number from 1."""

    student_column: str | None = None
    exam_columns: tuple[str, ...] = ()
    header_row: int | None = None  # from 1; 0 says that there is none
    sheet: str | None = None
    layout: str | None = None
    encoding: str | None = None


@dataclass(frozen=True)
class Reading:
    """`periods` is the count that the files state, if they do. `notes` says what was merged or left out."""

    name: str
    enrolments: Enrolments
    periods: int | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Preview:
    """The top of a table, with the reader's best guess. Column numbers count from 1."""

    columns: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    guess: ReadOptions
    sheets: tuple[str, ...] = ()


class AmbiguousInput(InputError):
    """The file can be read in several ways.

    `option` is what settles it: `columns`, or the `ReadOptions` field `sheet` or `layout` with its `choices`.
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
