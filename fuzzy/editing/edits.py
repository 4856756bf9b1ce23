"""Edits that touch several parts of a controller at once. Each returns a new, valid controller."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise, product
from typing import Any

from fuzzy.chains import asked_outputs
from fuzzy.clauses import Clause, without
from fuzzy.controller import Controller
from fuzzy.definition import DEFUZZIFIERS, check_counts
from fuzzy.editing.reshaping import as_shape, on_unit_range
from fuzzy.editing.tables import is_table
from fuzzy.footprints import USUAL_WIDTH, with_footprint, with_lower_curves
from fuzzy.model import Term, Variable, check_choice
from fuzzy.rules import Rule
from fuzzy.shapes import SUGENO_SHAPES
from fuzzy.support.errors import InputError

INPUT_TERMS = ("low", "medium", "high")
OUTPUT_TERMS = ("very_low", "low", "medium", "high", "very_high")


def blank(output: str, inputs: Sequence[str], kind: str = "mamdani", name: str = "untitled") -> Controller:
    """A full rule table over [0, 1] that answers the middle of the range everywhere."""
    check_counts(len(inputs), 1, len(INPUT_TERMS) ** len(inputs))
    rules = tuple(
        Rule(tuple(map(Clause, inputs, cell)), (Clause(output, "medium"),))
        for cell in product(INPUT_TERMS, repeat=len(inputs))
    )
    variables = tuple(Variable.partition(signal, INPUT_TERMS) for signal in inputs)
    return with_kind(Controller(name, variables, (Variable.partition(output, OUTPUT_TERMS),), rules), kind)


def with_variable(controller: Controller, variable: Variable) -> Controller:
    """Swap in a variable for the one of the same name."""
    controller.variable(variable.name)
    return _rebuilt(controller, {variable.name: variable}, controller.rules)


def with_term(controller: Controller, variable: str, term: Term) -> Controller:
    """Swap in a term for the one of the same name, or add it. A cp partition becomes free terms."""
    terms = {each.name: each for each in (*controller.variable(variable).terms, term)}
    return with_settings(controller, variable, cp=None, terms=terms.values())


def with_shape(controller: Controller, variable: str, term: str, shape: str) -> Controller:
    """Give a term another shape, in about the same place."""
    owner = controller.variable(variable)
    return with_term(controller, variable, as_shape(owner.term(term), shape, owner, len(controller.inputs)))


def with_settings(controller: Controller, variable: str, **settings: Any) -> Controller:
    """Change some fields of a variable, such as its range."""
    return with_variable(controller, replace(controller.variable(variable), **settings))


def with_footprints(controller: Controller, width: float | None = USUAL_WIDTH) -> Controller:
    """Give every input's terms a lower curve, narrower and lower by the share `width`. None removes them."""
    if width is not None and not 0 <= width <= 1:
        raise InputError(f"a footprint's width must lie between 0 and 1, not {width:g}")
    return replace(controller, inputs=tuple(with_lower_curves(v, width) for v in controller.inputs))


def add_term(controller: Controller, variable: str, name: str) -> Controller:
    """A partition gains a highest term and spreads out again; a free term fills the widest gap."""
    owner = controller.variable(variable)
    places = sorted(
        {owner.low, owner.high, *(min(max(t.centre, owner.low), owner.high) for t in owner.terms)}
    )
    left, right = max(pairwise(places), key=lambda gap: gap[1] - gap[0])
    term = Term(name, "triangle", (left, (left + right) / 2, right))
    if owner in controller.outputs and controller.kind_of(owner) == "sugeno":
        term = Term(name, "constant", (term.centre,))
    elif any(each.lower for each in owner.terms):
        term = with_footprint(term, USUAL_WIDTH)
    return with_variable(controller, replace(owner, terms=(*owner.terms, term)))


def remove_term(controller: Controller, variable: str, term: str) -> Controller:
    """Rules that ask for the term go with it, as do conclusions that name it."""
    owner = controller.variable(variable)
    terms = tuple(each for each in owner.terms if each is not owner.term(term))
    changed = replace(owner, terms=terms, cp=owner.cp if len(terms) >= 3 else None)

    def names_it(clause: Clause) -> bool:
        return (clause.variable, clause.term) == (variable, term)

    rules = []
    for rule in controller.rules:
        condition = rule.condition and without(rule.condition, names_it, fatal=True)
        conclusions = [clause for clause in rule.conclusions if not names_it(clause)]
        if conclusions and (condition or not rule.conditions):
            rules.append(Rule.of(condition, conclusions, rule.weight, rule.hedges))
    return _rebuilt(controller, {variable: changed}, rules)


def rename_terms(controller: Controller, variable: str, names: Mapping[str, str]) -> Controller:
    if not names:
        return controller
    owner = controller.variable(variable)
    changed = {old: replace(owner.term(old), name=new) for old, new in names.items()}
    terms = tuple(changed.get(term.name, term) for term in owner.terms)

    def renamed(clause: Clause) -> Clause:
        is_affected = clause.variable == variable and clause.term in names
        return replace(clause, term=names[str(clause.term)]) if is_affected else clause

    return _rebuilt(
        controller, {variable: replace(owner, terms=terms)}, _each_clause(controller.rules, renamed)
    )


def rename_variables(controller: Controller, names: Mapping[str, str]) -> Controller:
    """Rename inputs and outputs, all at once, so that two can swap names."""
    variables = {old: replace(controller.variable(old), name=new) for old, new in names.items()}
    rules = _each_clause(controller.rules, lambda c: replace(c, variable=names.get(c.variable, c.variable)))
    return _rebuilt(controller, variables, rules)


def add_input(controller: Controller, variable: Variable | str) -> Controller:
    """A rule table gains a panel for each new term, every one a copy. Other rules ignore the new input."""
    added = Variable.partition(variable, INPUT_TERMS) if isinstance(variable, str) else variable
    rules = controller.rules
    if added.terms and is_table(controller):
        check_counts(rules=len(rules) * len(added.terms))
        rules = tuple(
            replace(rule, conditions=(*rule.conditions, Clause(added.name, term)))
            for rule in rules
            for term in added.term_names
        )
    outputs = _each_linear(controller, lambda values: (*values[:-1], 0.0, values[-1]))
    return replace(controller, inputs=(*controller.inputs, added), outputs=outputs, rules=rules)


def remove_input(controller: Controller, name: str) -> Controller:
    """Of rules that differ only in this input, the one for its middle term stays."""
    check_choice(name, [variable.name for variable in controller.inputs], "input")
    check_counts(inputs=len(controller.inputs) - 1)
    removed = controller.variable(name)
    at, order = controller.inputs.index(removed), removed.ordered_terms
    off_middle = {term: abs(rank - (len(order) - 1) / 2) for rank, term in enumerate(order)}
    candidates = []
    for rule in controller.rules:
        kept = rule.condition and without(rule.condition, lambda clause: clause.variable == name)
        distance = sum(off_middle[str(c.term)] for c in rule.conditions if c.variable == name)
        if kept or not rule.conditions:
            candidates.append((distance, Rule.of(kept, rule.conclusions, rule.weight, rule.hedges)))
    nearest: dict[object, float] = {}
    for distance, rule in candidates:
        nearest[rule.premise] = min(distance, nearest.get(rule.premise, math.inf))
    rules = {
        (r.premise, frozenset(c.variable for c in r.conclusions)): r
        for d, r in candidates
        if d == nearest[r.premise]
    }
    outputs = _each_linear(controller, lambda v: (*v[:at], *v[at + 1 : -1], v[-1] + v[at] * removed.middle))
    inputs = tuple(variable for variable in controller.inputs if variable is not removed)
    return replace(controller, inputs=inputs, outputs=outputs, rules=tuple(rules.values()))


def with_kind(controller: Controller, kind: str) -> Controller:
    """Mamdani conclusions become their terms' peaks; Sugeno ones the nearest of five new terms.

    An output that chained rules ask about keeps its terms' names instead.
    """
    check_choice(kind, DEFUZZIFIERS, "kind")
    changing = {output.name: output for output in controller.outputs if controller.kind_of(output) != kind}
    if not changing:
        return controller
    asked, made = controller.asked_outputs, {}
    for name, output in changing.items():
        if output in asked:
            terms, cp = tuple(_of_kind(controller, output, term, kind) for term in output.terms), None
        else:
            shaped = Variable.partition(name, OUTPUT_TERMS) if kind == "mamdani" else Variable(name)
            terms, cp = shaped.terms, shaped.cp
        made[name] = replace(output, terms=terms, cp=cp, defuzzifier=DEFUZZIFIERS[kind][0])

    def converted(clause: Clause) -> Clause:
        if clause.variable not in changing:
            return clause
        if not clause.is_plain:
            raise InputError("a negated or hedged conclusion has no Sugeno equivalent")
        if isinstance(clause.term, str) and changing[clause.variable] in asked:
            return clause
        value = typical_value(controller, clause)
        if kind == "sugeno":
            return Clause(clause.variable, value)
        return Clause(
            clause.variable, min(made[clause.variable].terms, key=lambda t: abs(t.peak - value)).name
        )

    rules = (replace(rule, conclusions=tuple(map(converted, rule.conclusions))) for rule in controller.rules)
    outputs = tuple(made.get(output.name, output) for output in controller.outputs)
    return replace(controller, outputs=outputs, rules=tuple(rules), implication="min", aggregation="max")


def _of_kind(controller: Controller, output: Variable, term: Term, kind: str) -> Term:
    peak, reach = typical_value(controller, Clause(output.name, term.name)), (output.high - output.low) / 4
    if kind == "sugeno":
        return Term(term.name, "constant", (peak,))
    return Term(term.name, "triangle", (peak - reach, peak, peak + reach))


def conclusion_value(output: Variable, clause: Clause, inputs: Sequence[float]) -> float:
    """The number that a Sugeno conclusion gives at `inputs`, or where a Mamdani one peaks."""
    if not isinstance(clause.term, str):
        return clause.term
    term = output.term(clause.term)
    if term.shape in SUGENO_SHAPES:
        return sum(c * x for c, x in zip(term.parameters[:-1], inputs, strict=False)) + term.parameters[-1]
    return term.peak


def typical_value(controller: Controller, conclusion: Clause) -> float:
    """A conclusion's value with every input at the middle of its range."""
    middles = [variable.middle for variable in controller.inputs]
    return conclusion_value(controller.variable(conclusion.variable), conclusion, middles)


def map_inputs(
    controller: Controller, signals: Mapping[str, str], socket: str | None = None, output: str | None = None
) -> Controller:
    """Fit a controller made elsewhere to a search: rename inputs to `signals` and stretch all onto [0, 1].

    With a `socket`, one output (`output`, or else the first) is kept, given that name and stretched too.
    Any outputs that its chained rules ask about follow it, as they are.
    """
    for name in signals:
        check_choice(name, [variable.name for variable in controller.inputs], "input")
    lows = [variable.low for variable in controller.inputs]
    spans = [variable.high - variable.low for variable in controller.inputs]

    def per_unit(values: tuple[float, ...]) -> tuple[float, ...]:
        at_lows = values[-1] + sum(c * low for c, low in zip(values, lows, strict=False))
        return (*(c * span for c, span in zip(values, spans, strict=False)), at_lows)

    inputs = tuple(on_unit_range(variable) for variable in controller.inputs)
    fitted = replace(controller, inputs=inputs, outputs=_each_linear(controller, per_unit))
    if socket is None:
        return rename_variables(fitted, signals)
    name = output or fitted.outputs[0].name
    check_choice(name, [variable.name for variable in fitted.outputs], "output")
    return rename_variables(_only_output(fitted, fitted.variable(name)), {**signals, name: socket})


def _only_output(controller: Controller, output: Variable) -> Controller:
    if controller.defuzzifier_of(output) == "weighted_sum":  # a sum can be scaled, but not shifted
        saturate = output.saturate and output.low >= 0  # or it would lose its negative answers
        output = replace(output, low=0.0, high=max(abs(output.low), abs(output.high)), saturate=saturate)
    kept: set[str] = set()
    wanted = {output.name}
    while not wanted <= kept:
        kept |= wanted
        feeding = [rule for rule in controller.rules if any(map(rule.conclusion, kept))]
        wanted = asked_outputs(feeding, controller.output_names)

    def stretched(clause: Clause) -> Clause:
        if isinstance(clause.term, str) or clause.variable != output.name:
            return clause
        return replace(clause, term=(clause.term - output.low) / (output.high - output.low))

    rules = (
        replace(rule, conclusions=tuple(stretched(c) for c in rule.conclusions if c.variable in kept))
        for rule in feeding
    )
    earlier = (each for each in controller.outputs if each.name in kept - {output.name})
    return replace(controller, outputs=(on_unit_range(output), *earlier), rules=tuple(rules))


def _rebuilt(controller: Controller, variables: Mapping[str, Variable], rules: Iterable[Rule]) -> Controller:
    inputs, outputs = (
        tuple(variables.get(v.name, v) for v in side) for side in (controller.inputs, controller.outputs)
    )
    return replace(controller, inputs=inputs, outputs=outputs, rules=tuple(rules))


def _each_clause(rules: Iterable[Rule], change: Callable[[Clause], Clause]) -> tuple[Rule, ...]:
    return tuple(
        replace(
            rule,
            conditions=tuple(map(change, rule.conditions)),
            conclusions=tuple(map(change, rule.conclusions)),
        )
        for rule in rules
    )


def _each_linear(
    controller: Controller, change: Callable[[tuple[float, ...]], tuple[float, ...]]
) -> tuple[Variable, ...]:
    def changed(term: Term) -> Term:
        return replace(term, parameters=change(term.parameters)) if term.shape == "linear" else term

    return tuple(replace(output, terms=tuple(map(changed, output.terms))) for output in controller.outputs)
