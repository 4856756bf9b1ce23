"""What a user can say about an enrolment file, and what reading it gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from data.itc2007.exam import ExamFile
from data.tables.questions import Excerpt
from fuzzy.support.errors import InputError
from search import Enrolments

LAYOUTS = ("toronto", "pairs", "table", "joined", "lists", "exam-rows", "exam-columns")


@dataclass(frozen=True)
class ReadOptions:
    """Each is found from the file when left out. A column is its heading, or its number from 1."""

    student_column: str | None = None
    exam_columns: tuple[str, ...] = ()
    header_row: int | None = None  # from 1; 0 says that there is none
    sheet: str | None = None
    layout: str | None = None
    encoding: str | None = None
    title_column: str | None = None
    status_column: str | None = None
    dropped: tuple[str, ...] | None = None  # the statuses whose rows are left out; () keeps every row
    more_sheets: tuple[str, ...] = ()  # read together with `sheet`
    more_files: tuple[str, ...] = ()  # paths, read together with the source
    together: bool = False  # read every sheet that fits, and every file of an archive


@dataclass(frozen=True)
class Columns:
    """How one table is read. With `by_exam`, `student` is the exams' column and `exams` hold students."""

    header: int | None  # its index among the rows
    student: int | None  # None where each row is a student without a name
    exams: tuple[int, ...]
    lists: bool = False  # a cell may hold several exams
    ticks: bool = False  # the header names the exams, and cells tick them
    joined: bool = False  # the columns together name one exam
    by_exam: bool = False
    title: int | None = None
    status: int | None = None


@dataclass(frozen=True)
class Reading:
    """`periods` is the count that the files state, if they do. `notes` says what was merged or left out.

    `titles` are by exam name. `account` tells how a table was read, for the user to check at a glance.
    An ITC2007 file gives the whole problem, in `exam_file`.
    """

    name: str
    enrolments: Enrolments
    periods: int | None = None
    notes: tuple[str, ...] = ()
    titles: Mapping[str, str] = field(default_factory=dict)
    account: tuple[str, ...] = ()
    exam_file: ExamFile | None = None

    @classmethod
    def of_exam_file(cls, found: ExamFile) -> "Reading":
        problem = found.problem
        return cls(problem.name, problem.enrolments, problem.periods, found.notes, exam_file=found)


@dataclass(frozen=True)
class Preview(Excerpt):
    """The top of a table, with the reader's best guess."""

    guess: ReadOptions
    sheets: tuple[str, ...] = ()
    statuses: tuple[str, ...] = ()


class NotEnrolments(InputError):
    """The file is something else, which the message names."""
