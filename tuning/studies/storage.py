"""The files in a study's folder, other than its journals."""

import io
import json
import zipfile
from contextlib import AbstractContextManager
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from data.sources import File
from data.stored import opened_json
from fuzzy import Controller
from fuzzy.errors import InputError
from fuzzy.files import read_bytes, write_atomic
from fuzzy.version import VERSION
from search import Enrolments, Problem
from tuning.contenders import Contender
from tuning.space import Dimension, Space
from tuning.studies.recipe import Recipe, check_numbers

FORMAT = 1
RECIPE_FILE = "study.json"
_PROBLEM_ARRAYS = ("weights", "seats", "allowed", "preference")


def write_record(path: Path, record: dict[str, Any]) -> None:
    write_atomic(path, json.dumps({"kind": path.stem, "format": FORMAT, **record}, indent=1) + "\n")


def reading_record(path: Path) -> AbstractContextManager[dict[str, Any]]:
    return opened_json(File(str(path), read_bytes(path)), path.stem, FORMAT)


def write_recipe(folder: Path, recipe: Recipe) -> None:
    """With a copy of each instance, so that the study resumes wherever their files have gone."""
    for problem in (*recipe.train, *recipe.validate):
        _write_problem(_problem_path(folder, problem.fingerprint), problem)
    subject = recipe.subject
    record = {
        "version": VERSION,
        "subject": subject.name,
        "method": subject.method,
        "options": dict(subject.options),
        "controller": subject.controller and subject.controller.to_toml(),
        "ordering": subject.ordering and subject.ordering.to_toml(),
        "train": [{"name": each.name, "fingerprint": each.fingerprint} for each in recipe.train],
        "validate": [{"name": each.name, "fingerprint": each.fingerprint} for each in recipe.validate],
        "dimensions": [asdict(dimension) for dimension in recipe.space.dimensions],
        "settings": asdict(recipe.settings),
    }
    write_record(folder / RECIPE_FILE, record)


def read_recipe(folder: Path) -> Recipe:
    path = folder / RECIPE_FILE
    with reading_record(path) as record:
        controller, ordering = (
            record[key] and Controller.from_toml(record[key], str(path)) for key in ("controller", "ordering")
        )
        subject = Contender(record["subject"], record["method"], controller, record["options"], ordering)
        dimensions = [Dimension(**each) for each in record["dimensions"]]
        train, validate = (
            tuple(_read_problem(folder, **each) for each in record[key]) for key in ("train", "validate")
        )
        space = Space(subject, dimensions, record["settings"]["monotone"])
        recipe = Recipe(space, train, validate, **record["settings"])
        check_numbers(recipe)
        return recipe


def _problem_path(folder: Path, fingerprint: str) -> Path:
    return folder / "instances" / f"{int(fingerprint[:16], 16):016x}.npz"


def _write_problem(path: Path, problem: Problem) -> None:
    """Students' names play no part in tuning, and are left out."""
    enrolments = problem.enrolments
    arrays = {key: getattr(problem, key) for key in _PROBLEM_ARRAYS if getattr(problem, key) is not None}
    packed = io.BytesIO()
    np.savez_compressed(
        packed, exams=np.array(enrolments.exams), offsets=enrolments.offsets, taken=enrolments.taken, **arrays
    )
    write_atomic(path, packed.getvalue())


def _read_problem(folder: Path, name: str, fingerprint: str) -> Problem:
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
