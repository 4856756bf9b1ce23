"""A study's own copy of each instance, so that it resumes wherever their files have gone."""

import io
from pathlib import Path
from typing import Any

import numpy as np

from fuzzy.support.errors import InputError
from fuzzy.support.files import write_atomic
from search import Enrolments, Problem


def _problem_path(folder: Path, fingerprint: str) -> Path:
    return folder / "instances" / f"{int(fingerprint[:16], 16):016x}.npz"


def write_problem(folder: Path, problem: Problem) -> None:
    """Students' names play no part in tuning, and are left out."""
    enrolments, arrays = problem.enrolments, dict[str, Any](problem.arrays())
    if problem.rooms is not None:
        arrays["room_names"] = np.array(problem.rooms.names)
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
            problem = Problem.from_arrays(enrolments, stored, name)
            if problem.rooms is not None and "room_names" in stored:
                problem = problem.edit(rooms=problem.rooms.edit(names=stored["room_names"].tolist()))
    except Exception as error:  # a flipped byte may trip zlib, zipfile, numpy or even the tokenizer
        raise InputError(f"the study's copy of {name} is missing or damaged", path) from error
    if problem.fingerprint != fingerprint:
        raise InputError(f"is not the copy of {name} that the study was begun with", path)
    return problem
