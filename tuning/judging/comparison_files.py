"""A comparison as a file: stored whole as JSON, or exported as tables."""

import json
from collections.abc import Callable, Mapping
from dataclasses import asdict, fields
from functools import cache
from pathlib import Path
from typing import Any

from data.enrolments.stored import opened_json
from data.tables.sources import file_at
from fuzzy.support.errors import InputError
from fuzzy.support.files import refuse_oversize, write_atomic
from tuning.judging.comparison import Cell, Comparison
from tuning.judging.latex import as_latex
from tuning.judging.tables import as_csv, as_markdown

FORMAT = 1
EXPORTS: dict[str, Callable[[Comparison], str]] = {".csv": as_csv, ".md": as_markdown, ".tex": as_latex}


def save_comparison(comparison: Comparison, path: str | Path) -> None:
    content = {
        "kind": "comparison",
        "format": FORMAT,
        **{each.name: getattr(comparison, each.name) for each in fields(comparison)},
        "cells": list(map(_cell_record, comparison.cells)),
        "tests": list(map(asdict, comparison.tests)),
        "entrants": list(map(asdict, comparison.entrants)),
    }
    text = json.dumps(content, separators=(",", ":"), allow_nan=False)
    refuse_oversize(len(text), path)  # it could not be read back
    write_atomic(path, text)


def load_comparison(path: str | Path) -> Comparison:
    """As it was found. It needs none of the instances, controllers or code that it was made with."""
    with opened_json(file_at(path), "comparison", FORMAT) as content:
        comparison = _validated({**content, "cells": list(map(_cell_fields, content["cells"]))})
        expected = [(place, name) for place in comparison.instances for name in comparison.contenders]
        filled = [(cell.instance, cell.contender) for cell in comparison.cells if cell.runs.outcomes]
        if not expected or filled != expected:
            raise InputError("it lacks the runs of some contender on some instance")
        return comparison


def _cell_record(cell: Cell) -> dict[str, Any]:
    outcomes = cell.runs.outcomes
    failures = list(dict.fromkeys(each.failure for each in outcomes if each.failure))
    return {
        **{each.name: getattr(cell, each.name) for each in fields(cell)},
        "failures": failures,
        "runs": [
            [
                each.cost,
                each.feasible,
                each.repaired,
                round(each.seconds, 6),
                each.failure and failures.index(each.failure),
            ]
            for each in outcomes
        ],
    }


def _cell_fields(record: Mapping[str, Any]) -> dict[str, Any]:
    failures = dict(enumerate(record["failures"]))
    outcomes = [(*figures, None, None, failures.get(failure)) for *figures, failure in record["runs"]]
    return {**record, "runs": {"outcomes": outcomes}}


def _validated(record: Mapping[str, Any]) -> Comparison:
    from pydantic import ValidationError

    try:
        return _reader()([record])[0]
    except ValidationError as error:
        if (first := error.errors()[0])["type"] == "missing":
            raise KeyError(first["loc"][-1]) from None
        raise


@cache
def _reader() -> Callable[[object], list[Comparison]]:
    """Of a list, since pydantic takes no configuration for a dataclass by itself."""
    from pydantic import ConfigDict, TypeAdapter

    rules = ConfigDict(allow_inf_nan=False, arbitrary_types_allowed=True)
    return TypeAdapter(list[Comparison], config=rules).validate_python
