"""Flattening a controller into the kernel's arrays. It runs once per tuning trial, so it stays lean."""

import math
from array import array
from collections.abc import Iterable

import numpy as np

from fuzzy.chains import sources
from fuzzy.clauses import Clause
from fuzzy.definition import OPERATORS, Definition
from fuzzy.inference import knots, layout
from fuzzy.inference.conditions import Conditions, Reading, Row, hedging
from fuzzy.inference.layout import Packed
from fuzzy.model import MAX_MAGNITUDE, Term, Variable

_NORMS = ("conjunction", "disjunction", "implication", "aggregation")
_DEFUZZIFIERS = {name: getattr(layout, name.upper()) for name in OPERATORS["defuzzifier"]}
_PLAIN = (False, 0, 1.0)
_SILENT = (0, 0.0, 0.0)  # what a rule says of an output that it does not name


def flatten(controller: Definition, asked: Conditions) -> Packed:
    packer = _Packer(controller, asked)
    for at, name, upper, hedges in asked.of_inputs:
        term = controller.inputs[at].term(name)
        packer.add_set(term if upper else term.lower_term, at, hedges)
    for reading in asked.of_outputs:
        packer.add_concluded_set(reading)
    packer.sets += asked.brackets
    outputs = [packer.add_output(output) for output in controller.outputs]
    return Packed(
        sets=np.array(packer.sets, layout.FUZZY_SET),
        conditions=(asked.places % (len(packer.sets) + 2)).astype(np.uint32),
        rules=np.array(packer.rules, layout.RULE),
        outputs=np.array(outputs, layout.OUTPUT),
        numbers=np.array(packer.numbers),
        input_count=len(controller.inputs),
        input_sets=len(asked.of_inputs),
        derived_sets=len(asked.of_outputs) + len(asked.brackets),
        stages=asked.stages,
        width=asked.width,
        is_small_table=asked.is_small_table,
        threshold=controller.threshold,
        **{name: OPERATORS[name].index(getattr(controller, name)) for name in _NORMS},
    )


class _Packer:
    """The rows of the arrays in `layout`, as they grow."""

    def __init__(self, controller: Definition, asked: Conditions) -> None:
        self.controller, self.asked = controller, asked
        self.sets: list[Row] = []
        self.rules: list[Row] = []
        self.numbers = array("d")
        for each in controller.inputs:
            self.numbers.extend((each.low, each.high) if each.clamp else (-MAX_MAGNITUDE, MAX_MAGNITUDE))

    def _stored(self, values: Iterable[float]) -> tuple[int, int]:
        """Where the values start and end among the numbers."""
        start = len(self.numbers)
        self.numbers.extend(values)
        return start, len(self.numbers)

    def add_set(self, term: Term, variable: int, hedges: Row) -> None:
        shape, values = term.shape, term.parameters
        if shape == "triangle":
            values = (values[0], values[1], values[1], values[2])
        elif shape == "piecewise":
            values = self._stored(values)
        elif shape == "gaussian" and values[0] == 0:
            shape, values = "trapezoid", (values[-1],) * 4
        values += (0.0,) * (4 - len(values))
        is_hedged, code, power = hedges
        is_hedged |= term.height != 1
        self.sets.append((variable, layout.SHAPE_CODES[shape], is_hedged, code, term.height, power, *values))

    def add_concluded_set(self, reading: Reading) -> None:
        rules, (is_hedged, code, power) = self.controller.rules, hedging(reading.clause)
        first = 0 if reading.upper else len(rules)
        span = self._stored(first + at for at in sources(rules, reading.clause))
        self.sets.append((0, layout.CONCLUDED, is_hedged, code, 1, power, *span, 0, 0))

    def add_output(self, output: Variable) -> Row:
        clauses = [rule.conclusion(output.name) for rule in self.controller.rules]
        method = _DEFUZZIFIERS[self.controller.defuzzifier_of(output)]
        places: Row = (0, 0, 0, 0, 0, 0, False)
        if method >= layout.WEIGHTED_AVERAGE:
            said = self._functions(output, clauses, 0.5 if self.asked.is_type2 else 1.0)
        elif self.asked.is_type2:
            said = [_at_centroid(output, clause) if clause else _SILENT for clause in clauses]
        else:
            said, places = self._add_sets(output, clauses)
        rows = [
            (*head, target, rule.weight, counts, constant)
            for head, rule, (target, counts, constant) in zip(
                self.asked.heads, self.controller.rules, said, strict=True
            )
        ]
        self.rules += rows * 2 if self.asked.is_type2 else rows
        if self.asked.is_type2 and method != layout.WEIGHTED_SUM:
            method = layout.TYPE_REDUCTION
        is_linear = any(term.shape == "linear" for term in output.terms)
        default = math.nan if output.default is None else output.default
        return (method, *places, is_linear, output.saturate, output.low, output.high, default)

    def _functions(self, output: Variable, clauses: list[Clause | None], counts: float) -> list[Row]:
        functions: dict[str | float, Row] = {}
        for term in output.terms:
            slopes = self._stored(term.parameters[:-1])[0] if term.shape == "linear" else 0
            functions[term.name] = (slopes, counts, term.parameters[-1])
        return [functions.get(each.term, (0, counts, each.term)) if each else _SILENT for each in clauses]

    def _add_sets(self, output: Variable, clauses: list[Clause | None]) -> tuple[list[Row], Row]:
        controller, first_set = self.controller, len(self.sets)
        hedged = list(dict.fromkeys(clause for clause in clauses if clause and not clause.is_plain))
        for term in output.terms:
            self.add_set(term, 0, _PLAIN)
        places = {clause: len(self.sets) + at for at, clause in enumerate(hedged)}
        for clause in hedged:
            self.add_set(output.term(str(clause.term)), 0, hedging(clause))

        def target(clause: Clause) -> int:
            return first_set + output.term_index[str(clause.term)] if clause.is_plain else places[clause]

        said = [(target(clause), 1.0, 0.0) if clause else (first_set, 0.0, 0.0) for clause in clauses]
        first_knot, end_knot = self._stored(
            knots.output_knots(output, knots.stays_straight(controller, hedged))
        )
        nodes = 0
        if (edges := knots.table_edges(controller, output, len(hedged))) is not None:
            plain = [Clause(output.name, name) for name in output.term_names]
            table = knots.output_table(output, plain + hedged, edges)
            nodes = table.shape[1]
            self.numbers.frombytes(table.tobytes())
        operators = (controller.implication, controller.aggregation, controller.defuzzifier_of(output))
        is_partition = operators == ("min", "max", "centroid") and not hedged and output.cp is not None
        return said, (first_set, len(self.sets), first_knot, end_knot, end_knot, nodes, is_partition)


def _at_centroid(output: Variable, clause: Clause) -> Row:
    place = knots.centroid(clause, output.term(str(clause.term)), output.low, output.high)
    return _SILENT if math.isnan(place) else (0, 1.0, place)
