"""Tests a reading of a table against the table's content. Headings alone have misled too often."""

from collections.abc import Sequence

from data.enrolments.lookalikes import holds_counts
from data.enrolments.options import Columns
from data.enrolments.survey import FEW_ROWS, EnrolmentSurvey
from data.tables.names import counted, quoted, some
from data.tables.questions import AmbiguousInput

_MANY_REPEATS = 0.02  # of the rows; resits and corrections stay below it
_MOST_USUAL_EXAMS = 30  # for the average student
_MOST_COLUMNS_TRIED = 40
_MEANINGS = {
    "table": "row is a student followed by their exams",
    "lists": "row is just one student's exams",
    "exam-rows": "row is an exam followed by its students",
    "exam-columns": "column is an exam above its students",
}


def doubts(survey: EnrolmentSurvey, columns: Columns) -> list[str]:
    """Notes on what is odd. Where it is too odd, and the user has not chosen so, a question is raised."""
    if columns.student is None and not columns.ticks and survey.options.layout is None:
        _doubt_lists(survey, columns)
    if columns.student is None or columns.by_exam:
        return []
    if survey.options.student_column is None:
        _doubt_students(survey, columns, columns.student)
    if len(columns.exams) > 1 and not columns.joined:
        return _doubt_direction(survey, columns)
    return [] if columns.lists else _doubt_repeats(survey, columns, (columns.student, *columns.exams))


def _doubt_students(survey: EnrolmentSurvey, columns: Columns, student: int) -> None:
    label = quoted(survey.label(student))
    heading = survey.headings[student]
    if heading.role == "student":
        if (
            heading.plural
            and survey.holds(student, r"\d{1,3}")
            and survey.distinct(student) < max(map(int, survey.values[student])) / 2
        ):
            raise survey.question(f"{label} seems to hold counts, not students")
        return
    if holds_counts(survey, student):
        raise survey.question(f"{label} seems to hold counts, not students")
    if len(columns.exams) > 1 and not columns.joined and not survey.is_key(student):
        raise survey.question(
            f"{label} repeats too often to name the student of each row",
            ", or use --layout lists if no column does",
        )


def _doubt_direction(survey: EnrolmentSurvey, columns: Columns) -> list[str]:
    """Without a heading that says so, a row of students looks just like a row of exams."""
    options = survey.options
    if any(heading.role for heading in survey.headings) or options.student_column or options.layout:
        return []
    cells = sum(len(survey.values[column]) for column in columns.exams) / len(survey.sample)
    if not columns.ticks and (cells > _MOST_USUAL_EXAMS or _has_more_exams_than_rows(survey, columns)):
        cause = (
            f"as students, the rows would sit {cells:.0f} exams each, out of {_exam_count(survey, columns):,}"
        )
        raise _ask_for_layout(survey, cause, "exam-rows", "table")
    return [f"Each row was read as a student. If each {_MEANINGS['exam-rows']}, use --layout exam-rows."]


def _doubt_lists(survey: EnrolmentSurvey, columns: Columns) -> None:
    """Students' lists repeat an exam down a column. An exam's list of students repeats none."""
    if (
        len(survey.sample) > FEW_ROWS / 2
        and len(columns.exams) > 1
        and all(survey.is_key(each, 1) for each in columns.exams)
    ):
        raise _ask_for_layout(survey, "no column repeats a name", "exam-columns", "lists")
    if not survey.named("exam") and _has_more_exams_than_rows(survey, columns):
        cause = f"as students, the rows would sit {_exam_count(survey, columns):,} different exams"
        raise _ask_for_layout(survey, cause, "exam-rows", "lists")


def _exam_count(survey: EnrolmentSurvey, columns: Columns) -> int:
    return len({text for column in columns.exams for text in survey.values[column]})


def _has_more_exams_than_rows(survey: EnrolmentSurvey, columns: Columns) -> bool:
    whole = len(survey.sample) > 0.9 * len(survey.body)
    return whole and FEW_ROWS < len(survey.sample) < _exam_count(survey, columns)


def _ask_for_layout(survey: EnrolmentSurvey, cause: str, *choices: str) -> AmbiguousInput:
    ways = ". ".join(f"If each {_MEANINGS[layout]}, use --layout {layout}" for layout in choices)
    cause = f"{cause}. {ways}. If neither is so, these are not enrolments"
    return AmbiguousInput(cause, survey.table.source, option="layout", choices=choices)


def _doubt_repeats(survey: EnrolmentSurvey, columns: Columns, read: Sequence[int]) -> list[str]:
    """Rows that count as one enrolment, though another column tells them apart."""
    left_out = [column for column in survey.used if column not in (*read, columns.status)]
    if not left_out:
        return []
    rows, kept = survey.filled(read[0]), survey.distinct(*read)
    if kept == rows:
        return []
    tried = left_out[:_MOST_COLUMNS_TRIED]
    # A row number or a time stamp tells any two rows apart, so it is a sign only when repeats abound.
    telling = [column for column in tried if kept <= rows / 2 or not survey.is_key(column, 1)]
    gains = {column: survey.distinct(*read, column) - kept for column in telling}
    if not any(gains.values()):
        return []
    most = max(gains.values())
    apart = some(survey.label(column) for column, gain in gains.items() if gain > most / 2)
    finding = f"{counted(most, 'row')} would repeat an enrolment in {some(map(survey.label, read))}"
    if most > _MANY_REPEATS * rows and not survey.options.exam_columns:
        raise survey.question(
            f"{finding}, and differ in {apart}",
            ", and use --layout joined if several columns together name an exam",
        )
    return [f"{counted(most, 'repeated row')} counted once, though they differ in {apart}."]
