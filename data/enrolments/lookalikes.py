"""Files that are given as enrolments and are something else. Each is refused as what it seems to be."""

import re
from itertools import groupby

from data.enrolments.options import NotEnrolments
from data.enrolments.survey import EnrolmentSurvey
from data.tables.headings import DATE, PERIOD, START
from data.tables.names import as_number
from data.tables.rows import HEADER_SEARCH, cell
from data.tables.sources import File

_NEEDED = "The enrolments must say which student sits which exam"
_SIGNATURES = {
    rb"\A\s*%PDF-": "a PDF document",
    rb"\A(\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*)": "a picture",
    rb"\A\{\\rtf": "a word processor's document",
    rb"\APK\x03\x04(?s:.*)(word/(_rels/)?document\.xml|opendocument\.text)": "a word processor's document",
    rb"\A(SQLite format 3|\x00\x01\x00\x00Standard (Jet|ACE) DB)": "a database",
    rb"\A(7z\xbc\xaf|Rar!\x1a|\xfd7zXZ|BZh\d1AY)": "an archive of a kind that must be unpacked first",
    rb"\A\W*BEGIN:VCALENDAR": "an iCalendar file",
    rb"(?m)^first_day\s*=": "a calendar of exam dates",
    rb"(?m)^(\[System\]|Engine:|FUNCTION_BLOCK\b|rules\s*=\s*\[)": "a fuzzy controller",
    rb"(?m)^p (edge|col) \d+ \d+": "a graph in DIMACS format",
    rb"(?im)^(CREATE TABLE|INSERT INTO) ": "a database script",
    rb'\A\s*(\[\s*)?\{\s*"[^"\n]*"\s*:': "JSON data",
}
_COUNT = (
    r"(n|no|num|number|total)?(of)?(shared|common)?(students|candidates|enroll?ments?|enroll?ed)(count|incommon)?"
    r"|(student|head)?count|shared|common|weight|conflicts?|clash(es)?|overlap|size|n"
)
_WHEN = rf"{PERIOD}|{DATE}|{START}|(exam)?day"
_SEATS = r"(room|seating|exam)?(capacity|seats)"
_SMALL_WORDS = {"the", "of", "to", "and", "in", "is", "it", "for", "are", "be", "this", "with"}
_WHOLE = r"\d{1,6}"


def refuse_other_file(file: File) -> None:
    for signature, kind in _SIGNATURES.items():
        if re.search(signature, file.raw[:4096]):
            raise NotEnrolments(f"this seems to be {kind}. {_NEEDED}, in a table or a .stu file", file.name)


def refuse_other_table(survey: EnrolmentSurvey) -> None:
    people = [column for column in survey.named("student") if _names_people(survey, column)]
    kind = None if people else _prose(survey) or _matrix(survey) or _pairs(survey) or _catalogue(survey)
    if kind:
        sheet = survey.table.sheet
        place = None if sheet is None else survey.table.place(survey.header or 0)
        raise NotEnrolments(f"this seems to be {kind}. {_NEEDED}", survey.table.source, place)


def holds_counts(survey: EnrolmentSurvey, column: int) -> bool:
    """Small whole numbers that are headed as counts, or too scattered to be anybody's numbers."""
    if not survey.holds(column, _WHOLE):
        return False
    if survey.headed(column, _COUNT):
        return True
    values = set(survey.values[column])
    scattered = min(map(len, values)) < 3 and len(values) < max(map(int, values)) / 2
    in_blocks = len(list(groupby(survey.values[column]))) == len(values) < len(survey.values[column])
    return scattered and not in_blocks and not survey.headings[column].role and survey.header is not None


def _names_people(survey: EnrolmentSurvey, column: int) -> bool:
    """`id` and `name` also head the rows of a list of exams or rooms."""
    if survey.headings[column].noun in ("id", "name"):
        return not survey.is_key(column, 1) or len(survey.named("exam")) > 1
    numbers = survey.headings[column].plural and holds_counts(survey, column)
    exams = survey.named("exam")
    spills = column + 1 in survey.used and not cell(survey.titles, column + 1)
    return not numbers or spills or (len(exams) == 1 and not survey.is_key(exams[0], 1))


def _prose(survey: EnrolmentSurvey) -> str | None:
    words = [text for row in survey.table.rows[:HEADER_SEARCH] for text in row if text]
    return "running text" if sum(word in _SMALL_WORDS for word in words) > max(2, len(words) / 10) else None


def _matrix(survey: EnrolmentSurvey) -> str | None:
    """Square and symmetric, with or without names on its sides or its size on a first line."""
    rows = [row for row in survey.body[: survey.width + 5] if sum(map(bool, row)) > 1]
    size = len(rows)
    for rows_above, labels in ((0, 0), (0, 1), (1, 1)):
        side = size - rows_above
        if side < 3 or len(survey.used) != side + labels:
            continue
        span = range(min(side, 40))
        grid = [[cell(rows[rows_above + a], survey.used[labels + b]) for b in span] for a in span]
        numbers = [[as_number(text.strip("-") or "0") for text in row] for row in grid]
        symmetric = all(
            numbers[a][b] is not None and numbers[a][b] == numbers[b][a] for a in span for b in span
        )
        # A small table of ticks may be symmetric by chance, but then its two sides have other names.
        own_names = labels and survey.header is not None and cell(rows[0], 0) != survey.label(survey.used[1])
        if symmetric and not own_names:
            return "a conflict matrix, with a row and a column for each exam"
    return None


def _pairs(survey: EnrolmentSurvey) -> str | None:
    """Two columns of the same names, with no pair twice, and at most a count beside them."""
    used = survey.used
    named = survey.named("exam")
    pair = named if len(named) == 2 else used[:2]
    rest = [column for column in used if column not in pair]
    if len(pair) < 2 or len(rest) > 1 or len(survey.sample) < 3 or not all(map(survey.is_full, used)):
        return None
    first, second = pair
    if not survey.overlap(first, [second]) or survey.distinct(*pair) < survey.filled(first):
        return None
    if rest and not (
        holds_counts(survey, rest[0]) or (survey.holds(rest[0], _WHOLE) and not survey.is_key(rest[0], 1))
    ):
        return None
    if len(named) < 2 and survey.holds(first, r"\d{1,18}") and survey.holds(second, r"\d{1,18}"):
        # Numbered students overlap with numbered exams too, but are not always the smaller.
        pairs = set(zip(map(int, survey.values[first]), map(int, survey.values[second]), strict=True))
        ordered = all(a < b for a, b in pairs) or all(a != b and (b, a) in pairs for a, b in pairs)
        if not ordered or (rest and survey.rows_rise()) or survey.distinct(first) < 3:
            return None
    if rest:
        return "a list of pairs of exams that clash, with the number of students that they share"
    return "a list of pairs of exams that clash (if each row is one student's exams, use --layout lists)"


def _catalogue(survey: EnrolmentSurvey) -> str | None:
    """A row for each exam or room, and nothing that could be its students."""
    used, exams = survey.used, survey.named("exam")
    if any(survey.headed(column, _SEATS) for column in used) and not exams:
        return "a list of rooms"
    if len(used) == 1:
        return None if survey.is_listed(used[0]) else "a single list of names"
    key = exams[0] if exams else used[0]
    if not survey.is_key(key, 1):
        return None
    rest = [column for column in used if column != key]
    if exams and any(survey.headed(column, _WHEN) for column in rest):
        return "a timetable"
    if exams and any(survey.headed(column, _COUNT) and holds_counts(survey, column) for column in rest):
        return "a list of exams and their sizes"
    sized = len(rest) == 1 and survey.is_full(rest[0]) and survey.holds(rest[0], _WHOLE)
    if sized and len(survey.sample) > 2 and (exams or not survey.named("student")):
        return "a list of exams and their sizes, or their periods"
    if len(exams) == len(rest) == 1 and len(survey.sample) > 4 and not survey.named("student"):
        several = survey.is_listed(rest[0]) or survey.is_listed(key)
        return None if several or survey.headings[key].plural else "a list of exams, with a row for each"
    if exams == used and survey.headings[key].noun == survey.headings[rest[0]].noun:
        ranks = {survey.headings[column].rank for column in used}
        return "a list of exams and their titles" if len(ranks) == len(used) else None
    return None
