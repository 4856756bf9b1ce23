"""The replay's data for the browser, which then needs nothing more from the server."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from fuzzy.sentences import rule_parts
from tuning.replaying import parting
from tuning.targets.replays import Replay
from workbench.components.mount import mount

_GRID = 32
_RULES_SHOWN = 3


def show_replay(key: str, data: dict[str, Any]) -> None:
    mount(("replay",), key, data)


def replay_data(runs: Mapping[str, Replay]) -> dict[str, Any]:
    """The draft's run by its name, and perhaps after it the reference's."""
    first, *others = runs.values()
    parted = parting(first, others[0]) if others else None
    return {"sides": [_side(name, run) for name, run in runs.items()], "parting": parted and parted._asdict()}


def _number(value: float) -> float | None:
    return float(f"{value:.5g}") if math.isfinite(value) else None


def _side(name: str, run: Replay) -> dict[str, Any]:
    controller = run.controller
    frames: list[dict[str, Any]] = [
        {
            "subject": moment.subject,
            "outcome": moment.outcome,
            "mark": moment.mark,
            "exam": moment.exam,
            "moves": moment.moves,
            "waiting": [(exam, _number(difficulty)) for exam, difficulty in moment.waiting],
        }
        for moment in run.moments
    ]
    answers, firing = controller.infer(run.inputs), controller.firing(run.inputs)
    for at, row, answer, levels in zip(run.decisions, run.inputs, answers, firing, strict=True):
        strongest = np.argsort(-levels, kind="stable")[:_RULES_SHOWN].tolist()
        frames[at]["values"] = [_number(value) for value in (*row, *answer)]
        frames[at]["fired"] = [(rule, _number(levels[rule])) for rule in strongest if levels[rule] > 0]
    return {
        "name": name,
        "cost": None if run.cost is None else _number(run.cost),
        "sampling": run.sampling,
        "exams": run.exams,
        "periods": run.periods,
        "variables": [variable.name for variable in (*controller.inputs, *controller.outputs)],
        "rules": ["if {} then {}".format(*rule_parts(rule)) for rule in controller.rules],
        "frames": frames,
        "series": _series(run, frames),
        "surface": _surface(run),
    }


def _series(run: Replay, frames: list[dict[str, Any]]) -> list[tuple[str, list[float | None]]]:
    """The run's own figures; where it has few, the controller's outputs and inputs too."""
    labels = dict.fromkeys(label for moment in run.moments for label in moment.figures)
    series = [(label, [_number(m.figures.get(label, math.nan)) for m in run.moments]) for label in labels]
    if len(series) < 2:
        inputs = len(run.controller.inputs)
        variables = list(enumerate((*run.controller.inputs, *run.controller.outputs)))
        for column, variable in variables[inputs:] + variables[:inputs]:
            series.append((variable.name, [f["values"][column] if "values" in f else None for f in frames]))
    return series


def _surface(run: Replay) -> dict[str, Any]:
    """The first output over the first two inputs, with the others at their medians in this run."""
    inputs = run.controller.inputs
    rest = np.median(run.inputs, axis=0) if run.decisions else [(v.low + v.high) / 2 for v in inputs]
    rows, shares = np.tile(rest, (_GRID**2, 1)), (np.indices((_GRID, _GRID))[::-1] + 0.5) / _GRID
    for column, variable in enumerate(inputs[:2]):
        rows[:, column] = variable.low + (variable.high - variable.low) * shares[column].ravel()
    return {
        "size": _GRID,
        "axes": [(variable.name, variable.low, variable.high) for variable in inputs[:2]],
        "is_cut": len(inputs) > 2,
        "heights": [_number(height) for height in run.controller.infer(rows)[:, 0]],
    }
