"""The small edits that can be made to a controller, each with the words for it."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations, groupby
from typing import cast

import numpy as np

from fuzzy import Clause, Controller, Parameter, Rule
from fuzzy.sentences import rule_parts
from fuzzy.shapes import role
from tuning.judging.differences import Floats

_FIRINGS_AT_ONCE = 2_000_000
_MOST_RULES_NAMED = 9
_TERM_STEPS = (1, -1, 2, -2)
_SHARES = (0.1, -0.1, 0.25, -0.25)  # of a parameter's range
_FACTORS = (1.4, 1 / 1.4, 2.0, 0.5)
_DELTA_FACTORS = (*_FACTORS, 4.0, 0.25)


@dataclass(frozen=True)
class Nudge:
    """`values` go to `Controller.with_parameters`. Nudges of one `part` are alternatives to each other."""

    words: str
    values: Mapping[str, float]
    part: str
    rule: int | None = None  # an index into the controller's rules
    variable: str | None = None
    rules: tuple[int, ...] = ()  # every rule that it changes
    reach: float = 1.0  # if it names no rules: roughly the share of the answers that it changes


def nudges(controller: Controller, parameters: Sequence[Parameter]) -> list[Nudge]:
    """Steps up and down for these parameters, the small steps of each part before its large ones."""
    found: list[Nudge] = []
    for parameter in parameters:
        if parameter.group == "rules":
            found += _of_conclusion(controller, parameter)
        elif parameter.group in ("cp", "delta"):
            found += _of_number(parameter)
    found += _of_neighbourhoods(controller, [each for each in parameters if each.group == "rules"])
    shaping = (each for each in parameters if each.group == "terms")
    for _, own in groupby(shaping, lambda each: (each.variable, each.term)):
        found += _of_term(controller, list(own))
    return found


def by_promise(edits: Sequence[Nudge], shares: Floats) -> list[Nudge]:
    """Edits that change many answers first, and small steps before large. Idle rules are left out."""
    seen: Counter[str] = Counter()
    ranked = []
    for edit in edits:
        reach = float(shares[list(edit.rules)].sum()) if edit.rules else edit.reach
        if reach > 0:
            ranked.append((reach / (1 + seen[edit.part] // 2), edit))
        seen[edit.part] += 1
    return [edit for _, edit in sorted(ranked, key=lambda pair: -pair[0])]


def firing_shares(controller: Controller, asked: Floats) -> Floats:
    """Each rule's part of all the firing, over the questions that a search asked."""
    totals = np.zeros(len(controller.rules))
    rows = max(_FIRINGS_AT_ONCE // max(len(totals), 1), 1)
    for start in range(0, len(asked), rows):
        totals += np.nansum(controller.firing(asked[start : start + rows]), axis=0)
    return totals / (totals.sum() or 1.0)


def _steps(parameter: Parameter) -> list[float]:
    value, low, high = parameter.value, parameter.low, parameter.high
    if parameter.integer:
        moved = [value + step for step in _TERM_STEPS]
    elif parameter.group == "delta":
        moved = [value * factor for factor in _DELTA_FACTORS]
    elif parameter.log or (low >= 0 and 0 < value < high / 20 and parameter.group != "cp"):
        moved = [value * factor for factor in _FACTORS]  # a tenth of the range would dwarf the value
    else:
        moved = [value + share * (high - low) for share in _SHARES]
    clipped = (min(max(_rounded(each, high - low), low), high) for each in moved)
    return [each for each in dict.fromkeys(clipped) if each != value]


def _rounded(value: float, span: float) -> float:
    """Short enough to read, where that does not swallow the step."""
    short = float(f"{value:.3g}")
    return short if abs(short - value) < span / 100 else value


def _of_conclusion(controller: Controller, parameter: Parameter) -> Iterator[Nudge]:
    assert parameter.rule is not None
    conditions = rule_parts(controller.rules[parameter.rule])[0]
    output = f"{parameter.variable} " if len(controller.outputs) > 1 else ""

    def said(value: float) -> str:
        return parameter.choices[round(value)] if parameter.choices else f"{value:.3g}"

    for value in _steps(parameter):
        change = f"conclude {output}{said(value)} instead of {said(parameter.value)}"
        words = f"when {conditions}, {change} (rule {parameter.rule + 1})"
        yield Nudge(
            words,
            {parameter.name: value},
            parameter.name,
            parameter.rule,
            parameter.variable,
            (parameter.rule,),
        )


def _of_neighbourhoods(controller: Controller, conclusions: Sequence[Parameter]) -> Iterator[Nudge]:
    """The rules that share one or two conditions step together, which tilts a whole region of the surface."""
    sharing: dict[tuple[str | None, tuple[Clause, ...]], dict[int, Parameter]] = {}
    order = {variable.name: at for at, variable in enumerate(controller.variables)}
    for parameter in conclusions:
        index = cast(int, parameter.rule)
        if (rule := controller.rules[index]).connective == "and":
            clauses = sorted(rule.conditions, key=lambda clause: order[clause.variable])
            for shared in (*combinations(clauses, 1), *combinations(clauses, 2)):
                sharing.setdefault((parameter.variable, shared), {})[index] = parameter
    for (output, shared), own in sharing.items():
        conditions = rule_parts(Rule(shared, controller.rules[min(own)].conclusions))[0]
        for sign, direction in ((1, "higher"), (-1, "lower")):
            steps = {
                at: next((v for v in _steps(p) if (v - p.value) * sign > 0), None) for at, p in own.items()
            }
            moved = {at: value for at, value in steps.items() if value is not None}
            if len(moved) > 1:
                named = f"{output} " if len(controller.outputs) > 1 else ""
                numbers = ", ".join(str(at + 1) for at in moved)
                which = f"rules {numbers}" if len(moved) <= _MOST_RULES_NAMED else f"{len(moved):,} rules"
                words = f"when {conditions}, conclude {named}a step {direction} ({which})"
                values = {own[at].name: value for at, value in moved.items()}
                yield Nudge(words, values, f"{output} when {conditions}", None, output, tuple(moved))


def _of_number(parameter: Parameter) -> Iterator[Nudge]:
    """δ scales every answer, so that all its steps come before any other edit."""
    name, reach = ("δ", math.inf) if parameter.group == "delta" else (f"the cp of {parameter.variable}", 1.0)
    for value in _steps(parameter):
        direction = "raise" if value > parameter.value else "lower"
        words = f"{direction} {name} from {parameter.value:.3g} to {value:.3g}"
        yield Nudge(words, {parameter.name: value}, parameter.name, variable=parameter.variable, reach=reach)


def _of_term(controller: Controller, parameters: Sequence[Parameter]) -> Iterator[Nudge]:
    """A term moves or widens as a whole. A linear one has no outline, so its coefficients move one by one."""
    variable = controller.variable(str(parameters[0].variable))
    term = variable.term(str(parameters[0].term))
    called = f"the term {term.name} of {variable.name}"
    nudge = partial(Nudge, variable=variable.name, reach=1 / len(variable.terms))
    if term.shape in ("constant", "linear"):
        for each in parameters:
            for value in _steps(each):
                words = f"change {each.name} from {each.value:.3g} to {value:.3g}"
                yield nudge(words, {each.name: value}, each.name)
        return
    roles = [(each, role(each.name.rpartition(".")[2])) for each in parameters]
    # A corner on or beyond an end of the range stays, so that no gap opens there.
    inner = [each for each, kind in roles if kind == "position" and variable.low < each.value < variable.high]
    places = inner or [each for each, kind in roles if kind == "position" and len(term.positions) == 1]
    for share in _SHARES:
        shift = share * (variable.high - variable.low) / 2
        if places:
            words = f"move {called} {'up' if shift > 0 else 'down'} by {abs(shift):.3g}"
            yield nudge(words, {each.name: each.value + shift for each in places}, called)
    for factor in _FACTORS[:2]:
        values = {each.name: term.centre + (each.value - term.centre) * factor for each in inner}
        values |= {each.name: each.value * factor for each, kind in roles if kind == "spread"}
        if any(values.get(each.name, each.value) != each.value for each in parameters):
            words = f"{'widen' if factor > 1 else 'narrow'} {called} by {abs(factor - 1):.0%}"
            yield nudge(words, values, called)
