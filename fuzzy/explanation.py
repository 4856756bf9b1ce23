"""One inference, step by step, from the same kernel that a search uses."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fuzzy.controller import Controller
from fuzzy.editing.edits import conclusion_value
from fuzzy.inference.inputs import as_table
from fuzzy.inference.knots import output_knots
from fuzzy.model import Variable
from fuzzy.support.errors import InputError


class Curve(NamedTuple):
    points: NDArray[np.float64]
    heights: NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Explanation:
    """`inputs` holds the values that were used, after clamping, and `notes` says if anything was unusual."""

    controller: Controller
    inputs: dict[str, float]
    memberships: dict[str, dict[str, float]]  # by input, then by term
    firing: tuple[float, ...]  # by rule, weight included
    outputs: dict[str, float]
    notes: tuple[str, ...]

    @property
    def fired(self) -> list[int]:
        """The indices of the rules that fired, the strongest first."""
        return sorted(
            (at for at, level in enumerate(self.firing) if level > 0), key=lambda at: -self.firing[at]
        )

    def aggregate(self, output: int = 0, rule: int | None = None) -> Curve:
        """A Mamdani output's aggregated set, or only what one rule adds to it."""
        if self.controller.kind == "sugeno":
            raise InputError("a Sugeno output has no aggregated set; see rule_values")
        levels = np.nan_to_num(self.firing)
        if rule is not None:
            levels = levels * (np.arange(len(levels)) == rule)
        points = _points_to_draw(self.controller.outputs[output])
        return Curve(points, self.controller._evaluator.aggregate(levels, output, points))

    def rule_values(self, output: int = 0) -> tuple[float, ...]:
        """What each Sugeno rule proposes, or where each Mamdani conclusion peaks; NaN if it has no say."""
        variable, inputs = self.controller.outputs[output], list(self.inputs.values())
        clauses = (rule.conclusion(variable.name) for rule in self.controller.rules)
        return tuple(conclusion_value(variable, clause, inputs) if clause else math.nan for clause in clauses)

    def __str__(self) -> str:
        lines = []
        for name, value in self.inputs.items():
            degrees = ", ".join(f"{term} {level:.3g}" for term, level in self.memberships[name].items())
            lines.append(f"{name} = {value:g}: {degrees}")
        lines += [f"{self.firing[at]:6.3f}  rule {at + 1}: {self.controller.rules[at]}" for at in self.fired]
        lines += [f"{name} = {value:g}" for name, value in self.outputs.items()]
        return "\n".join([*lines, *self.notes])


def explain(controller: Controller, inputs: Mapping[str, float] | Sequence[float] | ArrayLike) -> Explanation:
    """Explain the inference at one point, given by input name or in the inputs' order."""
    names = [variable.name for variable in controller.inputs]
    if isinstance(inputs, Mapping):
        if set(inputs) != set(names):
            raise InputError(f"the inputs are {names}, not {list(inputs)}")
        inputs = [inputs[name] for name in names]
    table = as_table(controller.inputs, inputs)
    if len(table) != 1:
        raise InputError(f"an explanation is of one row of inputs, not {len(table)}")
    used = {
        variable.name: float(np.clip(x, variable.low, variable.high) if variable.clamp else x)
        for variable, x in zip(controller.inputs, table[0], strict=True)
    }
    memberships = {
        variable.name: {term.name: float(term.membership(used[variable.name])) for term in variable.terms}
        for variable in controller.inputs
    }
    results, firing = controller.infer(table), tuple(controller.firing(table)[0].tolist())
    outputs = {variable.name: float(y) for variable, y in zip(controller.outputs, results[0], strict=True)}
    notes = tuple(outcome_notes(controller, table, results))
    return Explanation(controller, used, memberships, firing, outputs, notes)


def outcome_notes(
    controller: Controller, rows: ArrayLike, outputs: NDArray[np.float64], resolution: int | None = None
) -> list[str]:
    """Say where inputs were missing or out of range, and where no rule fired for `outputs`."""
    table, notes = as_table(controller.inputs, rows), []

    def note(affected: NDArray[np.bool_], message: str) -> None:
        if affected.any():
            where = f" ({affected.sum():,} of {len(table):,} rows, first row {affected.argmax() + 1})"
            notes.append(message + (where if len(table) > 1 else ""))

    for variable, column in zip(controller.inputs, table.T, strict=True):
        note(np.isnan(column), f"{variable.name!r} is missing or NaN, so every output is NaN")
        treatment = "the nearer end was used" if variable.clamp else "it was used as it is"
        extent = f"{variable.low:g} to {variable.high:g}"
        outside = (column < variable.low) | (column > variable.high)
        note(outside, f"{variable.name!r} is outside its range of {extent}; {treatment}")
    if any(output.default is not None for output in controller.outputs):  # it hides where nothing fired
        bare = tuple(replace(output, default=None) for output in controller.outputs)
        outputs = replace(controller, outputs=bare).infer(table, resolution)
    known = ~np.isnan(table).any(axis=1)
    for output, column in zip(controller.outputs, outputs.T, strict=True):
        result = "NaN" if output.default is None else f"its default, {output.default:g}"
        note(np.isnan(column) & known, f"no rule fires for {output.name!r}, so it is {result}")
    return notes


def _points_to_draw(output: Variable) -> NDArray[np.float64]:
    """An even grid, with each corner and its two neighbours so that vertical edges stand upright."""
    corners = np.array(output_knots(output, stays_straight=True))
    beside = [np.nextafter(corners, end) for end in (output.low, output.high)] if len(corners) < 500 else []
    return np.unique(np.concatenate([np.linspace(output.low, output.high, 401), corners, *beside]))
