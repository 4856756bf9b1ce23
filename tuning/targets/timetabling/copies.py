"""A study's own copy of each instance, so that it resumes wherever their files have gone."""

import io
import zipfile
from pathlib import Path

import numpy as np

from fuzzy.support.errors import InputError
from fuzzy.support.files import write_atomic
from search import Enrolments, Problem

_PROBLEM_ARRAYS = ("weights", "seats", "allowed", "preference")


def _problem_path(folder: Path, fingerprint: str) -> Path:
    return folder / "instances" / f"{int(fingerprint[:16], 16):016x}.npz"


def write_problem(folder: Path, problem: Problem) -> None:
    """Students' names play no part in tuning, and are left out."""
    enrolments = problem.enrolments
    arrays = {key: getattr(problem, key) for key in _PROBLEM_ARRAYS if getattr(problem, key) is not None}
    packed = io.BytesIO()
    np.savez_compressed(
        packed, exams=np.array(enrolments.exams), offsets=enrolments.offsets, taken=enrolments.taken, **arrays
    )
    write_atomic(_problem_path(folder, problem.fingerprint), packed.getvalue())


def read_problem(folder: Path, name: str, fingerprint: str) -> Problem:
    path = _problem_path(folder, fingerprint)
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
            loads = np.diff(stored["offsets"])
            enrolments = Enrolments.from_pairs(
                np.repeat(np.arange(len(loads)), loads),
                stored["taken"],
                students=[str(number) for number in range(1, len(loads) + 1)],
                exams=stored["exams"].tolist(),
            )
            arrays = {key: stored[key] for key in _PROBLEM_ARRAYS if key in stored}
        problem = Problem(enrolments, len(arrays["weights"]), **arrays, name=name)
    except (OSError, EOFError, ValueError, KeyError, zipfile.BadZipFile) as error:
        raise InputError(f"the study's copy of {name} is missing or damaged", path) from error
    if problem.fingerprint != fingerprint:
        raise InputError(f"is not the copy of {name} that the study was begun with", path)
    return problem
