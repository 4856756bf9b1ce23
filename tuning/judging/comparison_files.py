"""A comparison as a file: stored whole as JSON, or exported as tables."""

import json
import math
from collections.abc import Callable, Mapping
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

from data.enrolments.stored import opened_json
from data.tables.sources import file_at
from fuzzy.support.errors import InputError
from fuzzy.support.files import refuse_oversize, write_atomic
from tuning.judging.comparison import Cell, Comparison, Entrant
from tuning.judging.evaluation import Evaluation
from tuning.judging.latex import as_latex
from tuning.judging.rank_tests import PairTest
from tuning.judging.tables import as_csv, as_markdown
from tuning.targets.target import Failure, Outcome

FORMAT = 1
EXPORTS: dict[str, Callable[[Comparison], str]] = {".csv": as_csv, ".md": as_markdown, ".tex": as_latex}
_TEXTS = ("budget", "cost_label", "case_noun", "target", "version")
_LISTS_OF_TEXT = ("contenders", "instances", "notes", "fingerprints")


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
        words: dict[str, Any] = {key: str(content[key]) for key in _TEXTS}
        words |= {key: tuple(map(str, content[key])) for key in _LISTS_OF_TEXT}
        comparison = Comparison(
            **words,
            seeds=int(content["seeds"]),
            seed=int(content["seed"]),
            resampled=bool(content["resampled"]),
            friedman_p=_optional(content["friedman_p"]),
            cells=tuple(map(_cell, content["cells"])),
            tests=tuple(map(_test, content["tests"])),
            entrants=tuple(Entrant(**{**each, "held": dict(each["held"])}) for each in content["entrants"]),
        )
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


def _cell(record: Mapping[str, Any]) -> Cell:
    failures = {at: Failure(*map(str, each)) for at, each in enumerate(record["failures"])}
    outcomes = tuple(
        Outcome(
            _number(cost), bool(feasible), bool(repaired), _number(seconds), failure=failures.get(failure)
        )
        for cost, feasible, repaired, seconds, failure in record["runs"]
    )
    best_known, published = _optional(record["best_known"]), _optional(record["published"])
    return Cell(
        record["instance"],
        record["contender"],
        Evaluation(outcomes),
        best_known,
        published,
        bool(record["tuned_on"]),
        bool(record.get("is_total")),
        _optional(record.get("best_published_mean")),
    )


def _test(record: Mapping[str, Any]) -> PairTest:
    return PairTest(
        instance=None if record["instance"] is None else str(record["instance"]),
        contender=str(record["contender"]),
        reference=str(record["reference"]),
        percent=_number(record["percent"]),
        pairs=int(record["pairs"]),
        p_value=_number(record["p_value"]),
        finding=str(record["finding"]),
        low=_optional(record["low"]),
        high=_optional(record["high"]),
        broken=bool(record["broken"]),
    )


def _number(value: Any) -> float:
    if not math.isfinite(value):
        raise InputError(f"it holds the figure {value}")
    return float(value)


def _optional(value: Any) -> float | None:
    return None if value is None else _number(value)
