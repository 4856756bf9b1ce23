"""Flattening a controller into the kernel's arrays. It runs once per tuning trial, so it stays lean."""

import math
from array import array
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzy.clauses import Clause, Group
from fuzzy.definition import OPERATORS, Definition
from fuzzy.inference import layout
from fuzzy.inference.knots import output_knots, output_table
from fuzzy.inference.layout import Packed
from fuzzy.model import MAX_MAGNITUDE, Term, Variable

Row = tuple[Any, ...]


def _set_row(term: Term, numbers: "array[float]", variable: int, negated: bool, power: float) -> Row:
    """A row of `layout.FUZZY_SET`."""
    shape, values = term.shape, term.parameters
    if shape == "triangle":
        values = (values[0], values[1], values[1], values[2])
    elif shape == "piecewise":
        values = (len(numbers), len(numbers) + len(values))
        numbers.extend(term.parameters)
    elif shape == "gaussian" and values[0] == 0:
        shape, values = "trapezoid", (values[-1],) * 4
    values += (0.0,) * (4 - len(values))
    return (variable, layout.SHAPE_CODES[shape], negated or power != 1, negated, power, *values)


def flatten(controller: Definition, asked: "Conditions") -> Packed:
    numbers = array("d")
    for variable in controller.inputs:
        numbers.extend((variable.low, variable.high) if variable.clamp else (-MAX_MAGNITUDE, MAX_MAGNITUDE))
    sets = [
        _set_row(controller.inputs[at].term(term), numbers, at, *hedge) for at, term, *hedge in asked.distinct
    ]
    sets += asked.brackets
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
        input_sets=len(asked.distinct),
        brackets=len(asked.brackets),
        width=asked.width,
        is_small_table=asked.is_small_table,
        threshold=controller.threshold,
        **{name: choices.index(getattr(controller, name)) for name, choices in OPERATORS.items()},
    )


class Conditions(NamedTuple):
    """The rules' conditions, which no parameter changes, so a tuned copy shares them with its original."""

    distinct: list[Row]  # input index, term, negated, power
    brackets: list[Row]  # of `layout.FUZZY_SET`, each after those that it joins
    places: NDArray[np.int64]  # among both; -2 pads an AND rule, and -1 an OR rule
    width: int
    is_small_table: bool


def list_conditions(controller: Definition) -> Conditions:
    position = {variable.name: at for at, variable in enumerate(controller.inputs)}
    found: dict[Row, int] = {}
    asked = [
        [
            found.setdefault((position[c.variable], c.term, c.negated, c.power), len(found))
            for c in rule.conditions
        ]
        for rule in controller.rules
    ]
    brackets: list[Row] = []

    def place_of(part: Group | int) -> int:
        if isinstance(part, int):
            return part
        shape = getattr(layout, part.connective.upper())
        left, *others = map(place_of, part.parts)
        for number, right in enumerate(others, 1):
            brackets.append((0, shape, False, part.negated and number == len(others), 1.0, left, right, 0, 0))
            left = len(found) + len(brackets) - 1
        return left

    for rule, own in zip(controller.rules, asked, strict=True):
        if rule.grouping:
            own[:] = [place_of(rule.grouping.mapped(own.__getitem__))]
    width = max([layout.TABLE_WIDTH, *map(len, asked)])
    places: list[int] = []
    for rule, own in zip(controller.rules, asked, strict=True):
        places += own + [-1 if rule.connective == "or" else -2] * (width - len(own))
    only_min = controller.conjunction == "min" and all(rule.connective == "and" for rule in controller.rules)
    is_small_table = only_min and width == layout.TABLE_WIDTH
    return Conditions(list(found), brackets, np.array(places, np.int64), width, is_small_table)


def _add_sugeno(
    controller: Definition, output: Variable, sets: list[Row], rules: list[Row], numbers: "array[float]"
) -> Row:
    functions: dict[str | float, tuple[int, float]] = {}
    for term in output.terms:
        functions[term.name] = (len(numbers) if term.shape == "linear" else 0, term.parameters[-1])
        numbers.extend(term.parameters[:-1])
    for rule in controller.rules:
        clause = rule.conclusion(output.name)
        target, constant = functions.get(clause.term, (0, clause.term)) if clause else (0, 0.0)
        rules.append((rule.connective == "or", target, rule.weight, clause is not None, constant))
    is_linear = any(term.shape == "linear" for term in output.terms)
    return (0, 0, 0, 0, 0, 0, False, is_linear, output.low, output.high, _default(output))


def _add_mamdani(
    controller: Definition, output: Variable, sets: list[Row], rules: list[Row], numbers: "array[float]"
) -> Row:
    first_set = len(sets)
    found: dict[Row, int] = {(name, False, 1.0): first_set + at for name, at in output.term_index.items()}
    for rule in controller.rules:
        target = first_set
        if clause := rule.conclusion(output.name):
            target = found.setdefault((clause.term, clause.negated, clause.power), first_set + len(found))
        rules.append((rule.connective == "or", target, rule.weight, clause is not None, 0.0))
    sets += [_set_row(output.term(name), numbers, 0, negated, power) for name, negated, power in found]
    stays_straight = (
        controller.implication in ("min", "product")
        and controller.aggregation in ("max", "sum")
        and all(power == 1 for _, _, power in found)
    )
    first_knot = len(numbers)
    numbers.extend(output_knots(output, stays_straight))
    end_knot, nodes = len(numbers), 0
    if _suits_a_table(controller, output):
        table = output_table(output, [Clause(output.name, *key) for key in found])
        if table is not None:
            nodes = table.shape[1]
            numbers.frombytes(table.tobytes())
    operators = (controller.implication, controller.aggregation, controller.defuzzifier)
    is_partition = operators == ("min", "max", "centroid") and len(found) == len(output.terms)
    is_partition &= output.cp is not None
    extent = (output.low, output.high, _default(output))
    return (first_set, len(sets), first_knot, end_knot, end_knot, nodes, is_partition, False, *extent)


def _suits_a_table(controller: Definition, output: Variable) -> bool:
    return (
        controller.defuzzifier == "centroid"
        and controller.implication != "einstein_product"
        and controller.aggregation != "einstein_sum"
        and any(term.shape in ("gaussian", "gaussian2") for term in output.terms)
    )


def _default(output: Variable) -> float:
    return math.nan if output.default is None else output.default
