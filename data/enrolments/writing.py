"""Enrolments written out, as CSV or in the Toronto layout."""

from itertools import pairwise
from pathlib import Path

from data.tables.rows import csv_text
from fuzzy.support.errors import InputError
from fuzzy.support.files import refuse_oversize, write_atomic
from search import Enrolments


def write_enrolments(enrolments: Enrolments, path: Path, across: bool = False) -> None:
    """By extension. A `.stu` gets its `.crs`, and numbers in place of names."""
    if path.suffix.lower() == ".csv":
        text = enrolments_csv(enrolments, across)
        refuse_oversize(len(text), path)
        write_atomic(path, text)
    elif path.suffix.lower() == ".stu":
        numbers = [f"{number:04}" for number in range(1, len(enrolments.exams) + 1)]
        sizes = zip(numbers, enrolments.sizes.tolist(), strict=True)
        write_atomic(path, "".join(" ".join(exams) + "\n" for exams in _by_student(enrolments, numbers)))
        write_atomic(path.with_suffix(".crs"), "".join(f"{number} {size}\n" for number, size in sizes))
    else:
        raise InputError("enrolments are written as .csv or .stu", path)


def enrolments_csv(enrolments: Enrolments, across: bool = False) -> str:
    """A row per student and exam, or with `across` a row per student."""
    students = zip(enrolments.students, _by_student(enrolments, list(enrolments.exams)), strict=True)
    if across:
        return csv_text([("student", "exams"), *((student, *exams) for student, exams in students)])
    return csv_text(
        [("student", "exam"), *((student, exam) for student, exams in students for exam in exams or [""])]
    )


def _by_student(enrolments: Enrolments, names: list[str]) -> list[list[str]]:
    taken = [names[exam] for exam in enrolments.taken.tolist()]
    return [taken[start:end] for start, end in pairwise(enrolments.offsets.tolist())]
