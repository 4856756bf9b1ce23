"""Flattening a controller into the kernel's arrays. It runs once per tuning trial, so it stays lean."""

import math
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fuzzy.definition import OPERATORS, Definition
from fuzzy.inference import layout
from fuzzy.inference.layout import Packed
from fuzzy.model import MAX_MAGNITUDE, Term, Variable
from fuzzy.shapes import STRAIGHT_SHAPES, role
from fuzzy.support.errors import InputError

_EVEN_KNOTS = 512
_KNOTS_PER_SCALE = 24
Row = tuple[Any, ...]


def as_table(controller: Definition, rows: ArrayLike) -> NDArray[Any]:
    """`rows` as rows × inputs, without copying an array of numbers."""
    names = [variable.name for variable in controller.inputs]
    try:
        table = np.asarray(rows)
        if table.dtype.kind not in "fiub":
            table = table.astype(np.float64)
    except (TypeError, ValueError):
        raise InputError("the inputs must be rows of numbers, all of one length") from None
    if table.ndim < 2:
        table = table.reshape(1, -1) if table.size else table.reshape(0, len(names))
    if table.ndim != 2 or table.shape[1] != len(names):
        raise InputError(f"each row needs one value for each of {names}, but the shape is {table.shape}")
    return table


def set_row(term: Term, variable: int = 0, negated: bool = False, power: float = 1.0) -> Row:
    """A row of `layout.FUZZY_SET`."""
    shape, values = term.shape, term.parameters
    if shape == "triangle":
        shape, values = "trapezoid", (values[0], values[1], values[1], values[2])
    elif shape in ("gaussian", "bell") and values[0] == 0:
        shape, values = "trapezoid", (values[-1],) * 4
    values += (0.0,) * (4 - len(values))
    return (variable, getattr(layout, shape.upper()), negated or power != 1, negated, power, *values)


def flatten(controller: Definition, asked: "Conditions") -> Packed:
    numbers: list[float] = []
    for variable in controller.inputs:
        numbers += (variable.low, variable.high) if variable.clamp else (-MAX_MAGNITUDE, MAX_MAGNITUDE)
    sets = [set_row(controller.inputs[at].term(term), at, *hedge) for at, term, *hedge in asked.distinct]
    input_sets = len(sets)
    rules: list[Row] = []
    add_output = _add_sugeno if controller.kind == "sugeno" else _add_mamdani
    outputs = [add_output(controller, output, sets, rules, numbers) for output in controller.outputs]
    return Packed(
        sets=np.array(sets, layout.FUZZY_SET),
        conditions=(asked.places % (len(sets) + 2)).astype(np.uint32),
        rules=np.array(rules, layout.RULE),
        outputs=np.array(outputs, layout.OUTPUT),
        numbers=np.array(numbers),
        input_count=len(controller.inputs),
        input_sets=input_sets,
        width=asked.width,
        is_small_table=asked.is_small_table,
        threshold=controller.threshold,
        **{name: choices.index(getattr(controller, name)) for name, choices in OPERATORS.items()},
    )


class Conditions(NamedTuple):
    """The rules' conditions, which no parameter changes, so a tuned copy shares them with its original."""

    distinct: list[Row]  # input index, term, negated, power
    places: NDArray[np.int64]  # among those; -2 pads an AND rule, and -1 an OR rule
    width: int
    is_small_table: bool


def list_conditions(controller: Definition) -> Conditions:
    position = {variable.name: at for at, variable in enumerate(controller.inputs)}
    width = max([layout.TABLE_WIDTH, *(len(rule.conditions) for rule in controller.rules)])
    found: dict[Row, int] = {}
    places: list[int] = []
    for rule in controller.rules:
        keys = ((position[c.variable], c.term, c.negated, c.power) for c in rule.conditions)
        places += [found.setdefault(key, len(found)) for key in keys]
        places += [-1 if rule.connective == "or" else -2] * (width - len(rule.conditions))
    only_min = controller.conjunction == "min" and all(rule.connective == "and" for rule in controller.rules)
    return Conditions(
        list(found), np.array(places, np.int64), width, only_min and width == layout.TABLE_WIDTH
    )


def _add_sugeno(
    controller: Definition, output: Variable, sets: list[Row], rules: list[Row], numbers: list[float]
) -> Row:
    functions: dict[str | float, tuple[int, float]] = {}
    for term in output.terms:
        functions[term.name] = (len(numbers) if term.shape == "linear" else 0, term.parameters[-1])
        numbers += term.parameters[:-1]
    for rule in controller.rules:
        clause = rule.conclusion(output.name)
        target, constant = functions.get(clause.term, (0, clause.term)) if clause else (0, 0.0)
        rules.append((rule.connective == "or", target, rule.weight, clause is not None, constant))
    is_linear = any(term.shape == "linear" for term in output.terms)
    return (0, 0, 0, 0, False, is_linear, output.low, output.high, _default(output))


def _add_mamdani(
    controller: Definition, output: Variable, sets: list[Row], rules: list[Row], numbers: list[float]
) -> Row:
    first_set, first_knot = len(sets), len(numbers)
    found: dict[Row, int] = {(name, False, 1.0): first_set + at for name, at in output.term_index.items()}
    for rule in controller.rules:
        target = first_set
        if clause := rule.conclusion(output.name):
            target = found.setdefault((clause.term, clause.negated, clause.power), first_set + len(found))
        rules.append((rule.connective == "or", target, rule.weight, clause is not None, 0.0))
    sets += [set_row(output.term(name), 0, negated, power) for name, negated, power in found]
    stays_straight = (
        controller.implication in ("min", "product")
        and controller.aggregation in ("max", "sum")
        and all(power == 1 for _, _, power in found)
    )
    numbers += output_knots(output, stays_straight)
    operators = (controller.implication, controller.aggregation, controller.defuzzifier)
    is_partition = operators == ("min", "max", "centroid") and len(found) == len(output.terms)
    is_partition &= output.cp is not None
    extent = (output.low, output.high, _default(output))
    return (first_set, len(sets), first_knot, len(numbers), is_partition, False, *extent)


def _default(output: Variable) -> float:
    return math.nan if output.default is None else output.default


def output_knots(output: Variable, stays_straight: bool) -> list[float]:
    """Every corner of a straight-sided term, and where anything curves, enough points to follow it."""
    knots = {output.low, output.high, *(place for term in output.terms for place in term.positions)}
    curved = [term for term in output.terms if not stays_straight or term.shape not in STRAIGHT_SHAPES]
    if curved:
        grid, step = np.linspace(output.low, output.high, _EVEN_KNOTS + 1, retstep=True)
        knots.update(grid.tolist())
        for points in (points for term in curved for points in _own_points(term)):
            knots.update(points[np.gradient(points) < step].tolist())  # elsewhere the grid is fine enough
    return sorted(knot for knot in knots if output.low <= knot <= output.high)


def _own_points(term: Term) -> list[NDArray[np.float64]]:
    """Points spaced by the term's own scale, so that a term far narrower than the range is not missed."""
    scales = [
        value if role(field) == "spread" else 1 / max(abs(value), 1 / MAX_MAGNITUDE)
        for field, value in zip(term.fields, term.parameters, strict=True)
        if role(field) in ("spread", "slope")
    ]
    if not scales:
        return [np.linspace(*side, 2 * _KNOTS_PER_SCALE + 1) for side in pairwise(term.positions)]
    offsets = np.sinh(np.linspace(-3, 3, 6 * _KNOTS_PER_SCALE + 1))
    return [centre + scale * offsets for centre, scale in zip(term.positions, scales, strict=True)]
