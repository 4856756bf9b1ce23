"""The words that offices put above their columns, as patterns for a heading that `squeezed` has made."""

import re
from collections.abc import Iterable

from data.tables.names import name_key, tidy
from data.tables.rows import HEADER_SEARCH, Table

STUDENT = r"(?:student|stud?|candidate|pupil|learner|matric(?:ulation)?|person|admission|roll)"
EXAM = r"(?:exam(?:ination)?|course|module|paper|unit|subj(?:ect)?|sub|crse?|class|assessment)"
IDENTIFIER = r"(?:ids?|codes?|no|nr|nbr|num|number|ref|reference|key|identifier)"
ROOM = r"(?:exam(?:ination)?)?(?:room|classroom|venue|hall)s?"
BUILDING = r"(?:building|bldg|block|site|campus)(?:name|code|id)?"
DATE = r"(?:exam(?:ination)?|start)?date(?:ofexam)?"
START = r"(?:exam)?(?:(?:start|begin)(?:s|ning|ing)?(?:time|at)?|time|from)"
END = r"(?:exam)?(?:(?:end|finish)(?:s|es|ing)?(?:time|at)?|until|to)"
PERIOD = r"(?:exam)?(?:period|slot|timeslot|session|sitting)s?(?:number|no|index|id)?"


def heading_words(heading: str) -> list[str]:
    """`StudentID`, `student_id` and `Student ID (new)` all give `student`, `id`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", tidy(heading)[:100])
    return re.findall(r"[^\W\d_]+|\d+", name_key(re.sub(r"\(.*?\)|\[.*?\]", " ", spaced.replace("(s)", "s"))))


def squeezed(heading: str) -> str:
    """In lower case, and without spaces, punctuation or whatever stands in brackets."""
    return "".join(heading_words(heading))


def row_headed(table: Table, names: Iterable[str | None]) -> int | None:
    """The first row that has all the headings that a user named. Columns' numbers say nothing of it."""
    if wanted := {name_key(name) for name in names if name and not name.isdecimal()}:
        for index, row in enumerate(table.rows[:HEADER_SEARCH]):
            if wanted <= {name_key(tidy(text)) for text in row}:
                return index
    return None
