"""Turns a student's name and an exam's name per enrolment into `Enrolments`, whatever file they came from."""

from collections.abc import Sequence
from itertools import chain, count

import numpy as np

from data.tables.names import counted, name_key, natural_order, quoted, some, tidy
from data.tables.survey import Coded
from fuzzy.support.errors import InputError
from search import Enrolments
from search.problem.limits import MAX_EXAMS, MAX_PERIODS, MAX_STUDENTS, refuse_above


def number_names(
    parts: Sequence[Coded], what: str, source: str, notes: list[str]
) -> tuple[np.ndarray, list[str]]:
    """Each cell's index among the distinct names of all parts, or -1 if it is blank. Exams are sorted."""
    written, spelling = parts[0] if len(parts) == 1 else _joined(parts)
    limit = MAX_EXAMS if what == "exam" else MAX_STUDENTS
    if len(written) > 2 * limit:  # more than other spellings can explain: refuse before the slow part
        refuse_above(len(written), limit, f"{what}s", source)
    names = [tidy(text) for text in written]
    keys = [name_key(name) for name in names]
    uses = np.bincount(spelling, minlength=len(written)).tolist()
    usual: dict[str, int] = {}  # each name's commonest spelling
    respelt = []
    for index, key in enumerate(keys):
        rival = usual.setdefault(key, index)
        if rival != index and names[rival] != names[index]:
            respelt.append(names[index])
            usual[key] = max(rival, index, key=uses.__getitem__)
    usual.pop("", None)
    refuse_above(len(usual), limit, f"{what}s", source)
    if respelt:
        notes.append(
            f"{what.title()} names that differ only in case or spacing count as one: {some(respelt)}."
        )
    _note_lost_zeros(usual, what, notes)
    if what == "exam":
        usual = {key: usual[key] for key in sorted(usual, key=natural_order)}
    position = dict(zip(usual, count(), strict=False))
    index_of = np.array([position.get(key, -1) for key in keys], np.int64)
    return index_of[spelling], [names[index] for index in usual.values()]


def _joined(parts: Sequence[Coded]) -> Coded:
    spellings, index = Coded.of(list(chain.from_iterable(part.spellings for part in parts)))
    starts = np.cumsum([0, *(len(part.spellings) for part in parts[:-1])])
    cells = np.concatenate([start + part.codes for start, part in zip(starts, parts, strict=True)])
    return Coded(spellings, index[cells])


def _note_lost_zeros(names: dict[str, int], what: str, notes: list[str]) -> None:
    padded = (key for key in names if key.startswith("0") and key.isdecimal())
    if twin := next((key for key in padded if key.lstrip("0") in names), None):
        notes.append(
            f"The {what}s {quoted(twin)} and {quoted(twin.lstrip('0'))} both occur, and count as two."
        )


def enrol(
    student: np.ndarray,
    exam: np.ndarray,
    students: Sequence[str],
    exams: Sequence[str],
    source: str,
    notes: list[str],
) -> Enrolments:
    """Enrolments from pairs of indices, with a note on repeats and on students who sit nothing."""
    if not len(exam):
        raise InputError("the file holds no enrolments", source)
    refuse_above(len(students), MAX_STUDENTS, "students", source)
    refuse_above(len(exams), MAX_EXAMS, "exams", source)
    enrolments = Enrolments.from_pairs(student, exam, students=students, exams=exams)
    loads = np.diff(enrolments.offsets)
    if loads.max() > MAX_PERIODS:
        who = quoted(students[int(loads.argmax())])
        cause = f"student {who} sits {loads.max():,} exams, which is past the limit of {MAX_PERIODS} periods"
        raise InputError(cause, source)
    if repeats := len(exam) - len(enrolments.taken):
        notes.append(f"{counted(repeats, 'repeated enrolment')} counted once.")
    if loads.max() == 1:
        notes.append(
            "No student sits two exams, so nothing can clash. Is the students' column the right one?"
        )
    if idle := int((loads == 0).sum()):
        notes.append(f"{counted(idle, 'student')} with no exam, counted in the cost per student.")
    return enrolments
