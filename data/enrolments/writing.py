"""Enrolments written out, as CSV or in the Toronto layout."""

from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path

from data.tables.rows import csv_text
from fuzzy.support.errors import InputError
from fuzzy.support.files import read_bytes, refuse_oversize, write_atomic
from search import Enrolments


def write_enrolments(enrolments: Enrolments, path: Path, across: bool = False, replace: bool = True) -> None:
    """By extension. A `.stu` gets its `.crs`, and numbers in place of names.

    Without `replace`, nothing is written if a file with other content is in the way.
    """
    if path.suffix.lower() == ".csv":
        texts = {path: enrolments_csv(enrolments, across)}
        refuse_oversize(len(texts[path]), path)
    elif path.suffix.lower() == ".stu":
        numbers = [f"{number:04}" for number in range(1, len(enrolments.exams) + 1)]
        sizes = zip(numbers, enrolments.sizes.tolist(), strict=True)
        texts = {
            path: "".join(" ".join(exams) + "\n" for exams in _by_student(enrolments, numbers)),
            path.with_suffix(".crs"): "".join(f"{number} {size}\n" for number, size in sizes),
        }
    else:
        raise InputError("enrolments are written as .csv or .stu", path)
    for each, text in texts.items():
        if not replace and each.is_file() and each.stat().st_size and read_bytes(each) != text.encode():
            raise InputError("this file exists; choose another name, or replace it with --force", each)
    for each, text in texts.items():
        write_atomic(each, text)


def enrolments_csv(
    enrolments: Enrolments, across: bool = False, titles: Mapping[str, str] | None = None
) -> str:
    """A row per student and exam, or with `across` a row per student."""
    students = zip(enrolments.students, _by_student(enrolments, list(enrolments.exams)), strict=True)
    if across:
        return csv_text([("student", "exams"), *((student, *exams) for student, exams in students)])
    pairs = ((student, exam) for student, exams in students for exam in exams or [""])
    if titles:
        return csv_text([("student", "exam", "title"), *((*pair, titles.get(pair[1], "")) for pair in pairs)])
    return csv_text([("student", "exam"), *pairs])


def _by_student(enrolments: Enrolments, names: list[str]) -> list[list[str]]:
    taken = [names[exam] for exam in enrolments.taken.tolist()]
    return [taken[start:end] for start, end in pairwise(enrolments.offsets.tolist())]
