"""Every tunable number of a controller, under a stable and readable name."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Generic

from fuzzy.clauses import Clause
from fuzzy.definition import Defined, Definition
from fuzzy.footprints import reshaped, with_lower
from fuzzy.model import Term, Variable, checked_number, shown, unchecked
from fuzzy.rules import Rule
from fuzzy.sentences import quoted
from fuzzy.shapes import role
from fuzzy.support.errors import InputError

GROUPS = ("cp", "delta", "terms", "rules", "weights", "footprint")
_SMALLEST_DELTA = 1e-9
_Edits = dict[tuple[str, int], float]  # a term's new values, by group and slot


@dataclass(frozen=True)
class Parameter:
    """`low` and `high` are a sensible range to search, and always hold `value`.

    `variable`, `term` and `rule` (an index, where names count from 1) say what the parameter belongs to.
    An integer parameter picks from `choices`, the output's terms from the lowest to the highest.
    """

    name: str
    group: str
    value: float
    low: float
    high: float
    log: bool = False
    integer: bool = False
    variable: str | None = None
    term: str | None = None
    rule: int | None = None
    choices: tuple[str, ...] = ()


class ParameterSpace(Generic[Defined]):
    """A controller's parameters, and where each one lives in it."""

    def __init__(self, controller: Defined, **shared_memos: Any) -> None:
        self._kind, self._fields = type(controller), controller.__getstate__() | shared_memos
        # A slot is a place among a term's parameters and height, or among a rule's conclusions.
        self.slots = {parameter.name: (parameter, slot) for parameter, slot in _listed(controller)}
        self.parameters = tuple(parameter for parameter, _ in self.slots.values())

    def applied(self, values: Mapping[str, float]) -> Defined:
        """Runs once per tuning trial, so it keeps each part valid itself and skips the full check."""
        state = dict(self._fields)
        rules = list(state["rules"])
        cps: dict[str | None, float] = {}
        edited: dict[str | None, dict[str | None, _Edits]] = {}
        for name, given in values.items():
            if name not in self.slots:
                raise InputError(f"controller {state['name']!r} has no parameter {shown(name)}")
            parameter, slot = self.slots[name]
            value = checked_number(given, name)
            if parameter.rule is not None:
                rules[parameter.rule] = _retuned(rules[parameter.rule], parameter, slot, value)
            elif parameter.group == "cp":
                cps[parameter.variable] = value
            elif parameter.group == "delta":
                state["delta"] = max(value, _SMALLEST_DELTA)
            else:
                edits = edited.setdefault(parameter.variable, {}).setdefault(parameter.term, {})
                edits[parameter.group, slot] = value

        def changed(variable: Variable) -> Variable:
            if variable.name in cps:
                return variable.with_cp(cps[variable.name])
            if edits := edited.get(variable.name):
                terms = (_reshaped(t, edits[t.name]) if t.name in edits else t for t in variable.terms)
                return replace(variable, terms=tuple(terms))
            return variable

        inputs, outputs = (tuple(map(changed, state[side])) for side in ("inputs", "outputs"))
        return unchecked(self._kind, state, inputs=inputs, outputs=outputs, rules=tuple(rules))


def _retuned(rule: Rule, parameter: Parameter, slot: int, value: float) -> Rule:
    if parameter.group == "weights":
        return unchecked(Rule, vars(rule), weight=min(max(value, 0.0), 1.0))
    choices = parameter.choices
    term = choices[min(max(round(value), 0), len(choices) - 1)] if choices else value
    if term == rule.conclusions[slot].term:
        return rule
    conclusions = list(rule.conclusions)
    conclusions[slot] = unchecked(Clause, vars(conclusions[slot]), term=term)
    return unchecked(Rule, vars(rule), conclusions=tuple(conclusions))


def _reshaped(term: Term, edits: _Edits) -> Term:
    def edited(group: str, curve: Term) -> list[float]:
        return [edits.get((group, at), value) for at, value in enumerate((*curve.parameters, curve.height))]

    values = edited("terms", term)
    fields, ascending = term.form
    for slot, value in zip(ascending, sorted(values[slot] for slot in ascending), strict=True):
        values[slot] = value
    for slot, field in enumerate((*fields, "height") if fields else ()):
        if role(field) == "spread":
            values[slot] = max(values[slot], 0.0)
        elif role(field) == "degree":
            values[slot] = min(max(values[slot], 0.0), 1.0)
    term = reshaped(term, values[:-1], values[-1])
    if term.lower:
        *lower, height = edited("footprint", term.lower_term)
        return with_lower(term, lower, height)
    return term


def _listed(controller: Definition) -> Iterator[tuple[Parameter, int]]:
    for variable in controller.variables:
        if variable.cp is not None:
            name = f"{quoted(variable.name)}.cp"
            yield Parameter(name, "cp", variable.cp, 0.0, 1.0, variable=variable.name), 0
    yield _around("delta", "delta", controller.delta, 0.1, 30.0, log=True), 0
    for variable in controller.variables:
        if variable.cp is None:
            for term in variable.terms:
                yield from _of_term(controller, variable, term)
    outputs = {output.name: output for output in controller.outputs}
    for index, rule in enumerate(controller.rules):
        for slot, clause in enumerate(rule.conclusions):
            output = outputs[clause.variable]
            name = f"rule[{index + 1}].then" + (f".{quoted(output.name)}" if len(outputs) > 1 else "")
            owner: dict[str, Any] = {"variable": output.name, "rule": index}
            if isinstance(clause.term, str):
                choices = output.ordered_terms
                at, last = choices.index(clause.term), len(choices) - 1
                yield Parameter(name, "rules", at, 0, last, integer=True, choices=choices, **owner), slot
            else:
                yield _around(name, "rules", clause.term, output.low, output.high, **owner), slot
    for index, rule in enumerate(controller.rules):
        yield Parameter(f"rule[{index + 1}].weight", "weights", rule.weight, 0.0, 1.0, rule=index), 0
    for variable in controller.inputs:
        for term in variable.terms:
            if term.lower:
                yield from _of_footprint(variable, term)


def _of_term(controller: Definition, variable: Variable, term: Term) -> Iterator[tuple[Parameter, int]]:
    span = variable.high - variable.low
    by_role = {
        "position": (variable.low, variable.high),
        "spread": (span / 50, span / 2),
        "slope": (-50 / span, 50 / span),
        "steepness": (0.5, 8.0),
        "degree": (0.0, 1.0),
    }
    ranges = {field: by_role[role(field)] for field in term.fields}
    if term.shape == "linear":
        for source in controller.inputs:
            steepest = span / (source.high - source.low)
            ranges[f"per.{quoted(source.name)}"] = (-steepest, steepest)
        ranges["constant"] = by_role["position"]
    if term.height != 1:
        ranges["height"] = by_role["degree"]
    for slot, (field, (low, high)) in enumerate(ranges.items()):
        name = f"{quoted(variable.name)}.{quoted(term.name)}.{field}"
        value = (*term.parameters, term.height)[slot]
        yield _around(name, "terms", value, low, high, variable=variable.name, term=term.name), slot


def _of_footprint(variable: Variable, term: Term) -> Iterator[tuple[Parameter, int]]:
    """Each parameter that can narrow the lower curve, from the upper curve's value to the core's."""
    lower, owner = term.lower_term, f"{quoted(variable.name)}.{quoted(term.name)}"
    ends = zip((*term.parameters, term.height), (*term.core, 0.0), strict=True)
    values = (*lower.parameters, lower.height)
    for slot, (field, (own, core)) in enumerate(zip((*term.fields, "height"), ends, strict=True)):
        if own != core:
            name, (low, high) = f"{owner}.lower.{field}", sorted((own, core))
            yield (
                _around(name, "footprint", values[slot], low, high, variable=variable.name, term=term.name),
                slot,
            )


def _around(name: str, group: str, value: float, low: float, high: float, **rest: Any) -> Parameter:
    return Parameter(name, group, value, min(low, value), max(high, value), **rest)
