"""One inference, step by step, from the same kernel that a search uses."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fuzzy.chains import sources
from fuzzy.clauses import Clause
from fuzzy.controller import Controller
from fuzzy.editing.edits import conclusion_value
from fuzzy.formulas import S_NORM_FORMULAS, evaluate
from fuzzy.inference.inputs import as_table
from fuzzy.inference.knots import centroid, output_knots
from fuzzy.model import Term, Variable
from fuzzy.support.errors import InputError


class Curve(NamedTuple):
    points: NDArray[np.float64]
    heights: NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Explanation:
    """`inputs` holds the values that were used, after clamping, and `notes` says if anything was unusual.

    An output that chained rules ask about is among the `memberships` too. For type 2 these are the upper
    degrees, `firing` is the middle of each of `firing_intervals`, and `intervals` has each output's
    Karnik-Mendel interval.
    """

    controller: Controller
    inputs: dict[str, float]
    memberships: dict[str, dict[str, float]]  # by input, then by term
    firing: tuple[float, ...]  # by rule, weight included
    outputs: dict[str, float]
    notes: tuple[str, ...]
    lower_memberships: dict[str, dict[str, float]] = field(default_factory=dict)
    firing_intervals: tuple[tuple[float, float], ...] = ()
    intervals: dict[str, tuple[float, float]] = field(default_factory=dict)

    @property
    def fired(self) -> list[int]:
        """The indices of the rules that fired, the strongest first."""
        return sorted(
            (at for at, level in enumerate(self.firing) if level > 0), key=lambda at: -self.firing[at]
        )

    def has_aggregate(self, output: int = 0) -> bool:
        controller = self.controller
        return controller.kind_of(controller.outputs[output]) == "mamdani" and not controller.is_type2

    def aggregate(self, output: int = 0, rule: int | None = None) -> Curve:
        """A Mamdani output's aggregated set, or only what one rule adds to it."""
        if not self.has_aggregate(output):
            raise InputError("a Sugeno or type-2 output has no aggregated set; see rule_values")
        levels = np.nan_to_num(self.firing)
        if rule is not None:
            levels = levels * (np.arange(len(levels)) == rule)
        points = _points_to_draw(self.controller.outputs[output])
        return Curve(points, self.controller._evaluator.aggregate(levels, output, points))

    def rule_values(self, output: int = 0) -> tuple[float, ...]:
        """What each Sugeno rule proposes, or where each Mamdani conclusion peaks; NaN if it has no say.

        For type 2, a Mamdani conclusion stands at its centroid.
        """
        variable, inputs = self.controller.outputs[output], list(self.inputs.values())
        by_centroid = self.controller.is_type2 and self.controller.kind_of(variable) == "mamdani"

        def value(clause: Clause) -> float:
            if by_centroid:
                return centroid(clause, variable.term(str(clause.term)), variable.low, variable.high)
            return conclusion_value(variable, clause, inputs)

        clauses = (rule.conclusion(variable.name) for rule in self.controller.rules)
        return tuple(value(clause) if clause else math.nan for clause in clauses)

    def __str__(self) -> str:
        lines = []
        for name, own in self.memberships.items():
            lower = self.lower_memberships.get(name, own)
            degrees = ", ".join(
                f"{term} {interval_text(lower[term], level, '.3g')}" for term, level in own.items()
            )
            lines.append(
                f"{name} = {self.inputs[name]:g}: {degrees}" if name in self.inputs else f"{name}: {degrees}"
            )
        for at in self.fired:
            ends = self.firing_intervals[at] if self.firing_intervals else (self.firing[at],) * 2
            lines.append(f"{interval_text(*ends, '.3f'):>6}  rule {at + 1}: {self.controller.rules[at]}")
        for name, value in self.outputs.items():
            ends_text = (
                f", the middle of {interval_text(*self.intervals[name], 'g')}"
                if name in self.intervals
                else ""
            )
            lines.append(f"{name} = {value:g}{ends_text}")
        return "\n".join([*lines, *self.notes])


def interval_text(low: float, high: float, form: str) -> str:
    """One number, if both ends read the same."""
    return " to ".join(dict.fromkeys((format(low, form), format(high, form))))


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
    results, firing = controller.infer(table), tuple(controller.firing(table)[0].tolist())
    least, most = (levels[0].tolist() for levels in controller.firing_intervals(table))
    uncertain = controller.output_names if controller.is_type2 else ()
    reduced = {name: controller._evaluator.reduced(table[0], at) for at, name in enumerate(uncertain)}
    return Explanation(
        controller,
        used,
        _memberships(controller, used, most, upper=True),
        firing,
        dict(zip(controller.output_names, results[0].tolist(), strict=True)),
        tuple(outcome_notes(controller, table, results)),
        _memberships(controller, used, least, upper=False),
        tuple(zip(least, most, strict=True)),
        {name: ends for name, ends in reduced.items() if not math.isnan(ends[0])},
    )


def _memberships(
    controller: Controller, inputs: Mapping[str, float], firing: Sequence[float], upper: bool
) -> dict[str, dict[str, float]]:
    def aggregated(first: float, second: float) -> float:
        return float(evaluate(S_NORM_FORMULAS[controller.aggregation], "ab", (first, second)))

    def degree(variable: str, term: Term) -> float:
        if variable in inputs:
            return float((term if upper else term.lower_term).membership(inputs[variable]))
        return reduce(
            aggregated, (firing[at] for at in sources(controller.rules, Clause(variable, term.name))), 0.0
        )

    variables = (*controller.inputs, *controller.asked_outputs)
    return {each.name: {term.name: degree(each.name, term) for term in each.terms} for each in variables}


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
