"""The files in a study's folder, other than its journals."""

import json
from contextlib import AbstractContextManager
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from data.enrolments.stored import opened_json
from data.tables.sources import File
from fuzzy import Controller, InputError
from fuzzy.support.files import read_bytes, write_atomic
from fuzzy.support.version import VERSION
from tuning.spaces.laws import CurvedLaw
from tuning.spaces.sketches import Brief, Sketch
from tuning.spaces.space import Dimension, NoTrials, Space
from tuning.studies.recipe import Recipe, check_numbers
from tuning.targets.contenders import Contender
from tuning.targets.kinds import restore_case

FORMAT = 3
RECIPE_FILE = "study.json"


def write_record(path: Path, record: dict[str, Any]) -> None:
    write_atomic(path, json.dumps({"kind": path.stem, "format": FORMAT, **record}, indent=1) + "\n")


def reading_record(path: Path) -> AbstractContextManager[dict[str, Any]]:
    return opened_json(File(str(path), read_bytes(path)), path.stem, FORMAT)


def write_recipe(folder: Path, recipe: Recipe) -> None:
    subject = recipe.subject
    record = {
        "version": VERSION,
        "subject": subject.name,
        "method": subject.method,
        "options": dict(subject.options),
        "controller": subject.controller and subject.controller.to_toml(),
        "ordering": subject.ordering and subject.ordering.to_toml(),
        "others": [each.to_toml() for each in subject.others],
        "design": recipe.sketch and asdict(recipe.sketch.brief),
        "grown": recipe.is_design and not recipe.sketch,
        "rival_is_law": recipe.rival_is_law,
        "train": [each.store(folder) for each in recipe.train],
        "validate": [each.store(folder) for each in recipe.validate],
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
        others = tuple(Controller.from_toml(text, str(path)) for text in record.get("others", ()))
        subject = Contender(
            record["subject"], record["method"], controller, record["options"], ordering, others=others
        )
        dimensions = [Dimension(**each) for each in record["dimensions"]]
        train, validate = (
            tuple(restore_case(folder, each) for each in record[key]) for key in ("train", "validate")
        )
        monotone = record["settings"]["monotone"]
        space: Space
        if record.get("design"):
            space = Sketch(subject, _brief(**record["design"]), monotone, dimensions)
        elif record.get("grown"):
            space = CurvedLaw(subject, dimensions) if dimensions else NoTrials(subject, ())
        else:
            space = Space(subject, dimensions, monotone)
        rival_is_law = bool(record.get("rival_is_law"))
        recipe = Recipe(space, train, validate, **record["settings"], rival_is_law=rival_is_law)
        check_numbers(recipe)
        return recipe


def target_file(folder: Path) -> str:
    """The user's file that a study was begun on; empty if there was none, or the record is damaged."""
    try:
        with reading_record(folder / RECIPE_FILE) as record:
            return str(record["train"][0].get("file", ""))
    except InputError:
        return ""


def _brief(output: str, signals: list[str], log_range: list[float] | None, relative: bool) -> Brief:
    """With the range that the socket declared then, so that the study stays the same."""
    then = (float(log_range[0]), float(log_range[-1])) if log_range else None
    return replace(Brief.of(output, signals), log_range=then, relative=bool(relative))
