"""The column that says whether an enrolment stands, and which of its values say that it does not."""

from collections.abc import Collection

from data.enrolments.survey import EnrolmentSurvey
from data.tables.names import name_key, tick, tidy

_HEADING = r"(enroll?ment|enrl|registration|reg|course|module|exam|student)?(status|state)(code|desc\w*)?"
_ENDED = (
    *("dropped", "drop", "withdrawn", "withdrew", "withdrawal", "cancelled", "canceled", "deleted"),
    *("removed", "inactive", "deregistered", "unenrolled", "discontinued"),
    *("waitlisted", "waitlist", "waiting"),
)
_NEGATED = ("not enrolled", "not registered")
_STANDING = ("enrolled", "registered", "active", "confirmed", "current")
_MOST_STATUSES = 30


def find_status(survey: EnrolmentSurvey) -> int | None:
    """By its heading, or under any heading by its words."""
    if survey.options.status_column is not None:
        return survey.column(survey.options.status_column)
    if len(survey.used) < 3:
        return None
    headed = [column for column in survey.used if survey.headed(column, "|".join((_HEADING, *_ENDED)))]
    words = rf"(?i){'|'.join((*_ENDED, *_NEGATED, *_STANDING))}"
    found = headed or [column for column in survey.used[:100] if survey.holds(column, words, 0.9)]
    # Of a student's status and an enrolment's, the one that leaves something out matters.
    return max(found, key=lambda column: bool(ended(survey, column)), default=None)


def statuses(survey: EnrolmentSurvey, column: int) -> list[str]:
    """The commonest first."""
    written = (tidy(text) for text, _ in survey.counts(column).most_common(_MOST_STATUSES))
    return [text for text in dict.fromkeys(written) if text and text != survey.label(column)]


def ended(survey: EnrolmentSurvey, column: int) -> Collection[str]:
    """The statuses whose rows are left out. A code such as `D` may mean anything, so it stands."""
    found, chosen = statuses(survey, column), survey.options.dropped
    if chosen is not None:
        return [text for text in found if name_key(text) in map(name_key, chosen)]
    asks = survey.headed(column, "|".join(_ENDED))  # `dropped`: yes or no
    return [
        text
        for text in found
        if (asks and tick(text))
        or name_key(text) in _NEGATED
        or name_key(text).split()[0].strip(":,") in _ENDED
    ]


def unclear(survey: EnrolmentSurvey, column: int) -> list[str]:
    """The statuses that are kept without being known to mean enrolled."""
    left_out = ended(survey, column)
    kept = [text for text in statuses(survey, column) if text not in left_out]
    doubtful = [text for text in kept if name_key(text) not in _STANDING]
    return doubtful if len(kept) > 1 and survey.options.dropped is None else []
