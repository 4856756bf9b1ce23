"""Writing `.fis`."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NoReturn

from fuzzy.clauses import Clause, alternatives
from fuzzy.controller import Controller
from fuzzy.definition import check_counts
from fuzzy.editing.reshaping import as_cornered
from fuzzy.formats.common import (
    Warn,
    in_foreign_words,
    refuse_type2,
    spelling,
    threshold_comment,
    warn_of_losses,
    with_clauses_negated,
    write_numbers,
)
from fuzzy.formats.fis.words import DEFAULTS_COMMENT, FUNCTIONS, HAIR, METHODS
from fuzzy.model import Term, Variable
from fuzzy.rules import Rule
from fuzzy.shapes import SHAPES
from fuzzy.support.errors import InputError, located


def write_fis(controller: Controller, warn: Warn) -> str:
    _check_carried(controller)
    warn_of_losses(controller, ".fis", warn, ("description", "other default", "clamped", "threshold"))
    _warn_of_dialects(controller, warn)
    controller = in_foreign_words(controller, _safe_name, ".fis", warn)
    rules = []
    for number, rule in enumerate(controller.rules, 1):
        with located(place=f"rule {number}"):
            expanded = _unbracketed(controller, rule)
            rules += [_rule_line(controller, each) for each in expanded]
            check_counts(rules=len(rules))
        if len(expanded) > 1:
            warn(f".fis has no brackets, so rule {number} is written as {len(expanded)} that do the same")
    lines = [f"% {threshold_comment(controller)}"] if controller.threshold else []
    if any(output.default != output.middle for output in controller.outputs):
        defaults = (math.nan if output.default is None else output.default for output in controller.outputs)
        lines.append(f"{DEFAULTS_COMMENT} {write_numbers(defaults)}")
    lines += ["[System]", f"Name='{controller.name}'", f"Type='{controller.kind}'", "Version=2.0"]
    lines += [f"NumInputs={len(controller.inputs)}", f"NumOutputs={len(controller.outputs)}"]
    lines.append(f"NumRules={len(rules)}")
    for key, (operator, meanings) in METHODS.items():
        lines.append(f"{key}='{spelling(getattr(controller, operator), meanings)}'")
    for side, variables in (("Input", controller.inputs), ("Output", controller.outputs)):
        for number, variable in enumerate(variables, 1):
            lines += ["", f"[{side}{number}]", f"Name='{variable.name}'"]
            lines.append(f"Range=[{write_numbers((variable.low, variable.high))}]")
            lines.append(f"NumMFs={len(variable.terms)}")
            for at, term in enumerate((_writable(each, variable, warn) for each in variable.terms), 1):
                function = spelling(term.shape, FUNCTIONS)
                lines.append(f"MF{at}='{term.name}':'{function}',[{write_numbers(term.parameters)}]")
    return "\n".join([*lines, "", "[Rules]", *rules]) + "\n"


def _check_carried(controller: Controller) -> None:
    def refuse(what: str) -> NoReturn:
        raise InputError(f".fis cannot carry {what}; .fll can")

    refuse_type2(controller, ".fis")
    for output in controller.asked_outputs:
        refuse(f"the chained rules that ask about {output.name!r}")
    for variable in controller.variables:
        if variable.defuzzifier:
            refuse(f"a second defuzzifier, as {variable.name!r} has")
        for term in variable.terms:
            if term.height != 1:
                refuse(f"the height of term {term.name!r} of {variable.name!r}")
            if "fis" not in SHAPES[term.shape].names:
                refuse(f"the {term.shape} term {term.name!r} of {variable.name!r}")
    for number, rule in enumerate(controller.rules, 1):
        if not rule.has_only_powers:
            refuse(f"the hedges of rule {number}, which are no powers of a term's degree")


def _rule_line(controller: Controller, rule: Rule) -> str:
    asked, said = _indices(rule.conditions, controller.inputs), _indices(rule.conclusions, controller.outputs)
    return f"{asked}, {said} ({write_numbers([rule.weight])}) : {1 + (rule.connective == 'or')}"


def _unbracketed(controller: Controller, rule: Rule) -> list[Rule]:
    """A rule for each alternative does the same only if OR and the aggregation both take the maximum."""
    condition = with_clauses_negated(controller, rule, ".fis") if rule.grouping else rule.condition
    rule = Rule.of(condition, rule.conclusions, rule.weight)
    if not (condition and rule.grouping):
        return [rule]
    if (controller.disjunction, controller.aggregation) != ("max", "max"):
        raise InputError(
            ".fis cannot carry a rule that mixes 'and' with 'or', and several rules would do the same "
            "only in a Mamdani controller with max as its disjunction and its aggregation"
        )
    return [Rule(clauses, rule.conclusions, weight=rule.weight) for clauses in alternatives(condition)]


def _writable(term: Term, variable: Variable, warn: Warn) -> Term:
    """Octave refuses a vertical edge. Its foot goes outside the range, or else a hair's breadth away."""
    span = variable.high - variable.low
    if term.shape == "piecewise":
        term = _as_trapezoid(term, variable, warn)
    if not SHAPES[term.shape].is_ascending:
        return term
    corners, hair = list(term.parameters), max(HAIR * span, 4 * math.ulp(max(map(abs, term.parameters))))
    may_widen = variable.clamp and corners[0] < corners[-1]
    if corners[0] == corners[1] and term.shape != "z":
        corners[0] -= span if corners[0] <= variable.low and may_widen else hair
    if corners[-1] == corners[-2] and term.shape != "s":
        corners[-1] += span if corners[-1] >= variable.high and may_widen else hair
    return replace(term, parameters=tuple(corners))


def _as_trapezoid(term: Term, variable: Variable, warn: Warn) -> Term:
    """A shoulder that stays at 1 for ever gets an end, far beyond the range."""
    points, span = list(term.points), variable.high - variable.low
    left, right = min(points[0][0], variable.low) - span, max(points[-1][0], variable.high) + span
    before = [(left - span, 0.0), (left, 1.0)] if points[0][1] == 1 else []
    after = [(right, 1.0), (right + span, 0.0)] if points[-1][1] == 1 else []
    closed = as_cornered(Term.through(term.name, before + points + after))
    what = f"{term.name!r} of {variable.name!r}"
    if closed.shape == "piecewise":
        raise InputError(
            f".fis cannot carry the piecewise term {what}, which is no triangle, trapezoid or shoulder; "
            ".fll and .fcl can"
        )
    if (before or after) and not variable.clamp:
        warn(f"term {what} stays at 1 for ever; in .fis it ends one range's width beyond the range")
    return closed


def _warn_of_dialects(controller: Controller, warn: Warn) -> None:
    operators = [getattr(controller, operator) for operator, _ in METHODS.values()]
    if any(name.startswith(("einstein", "bounded")) for name in operators) or controller.disjunction == "sum":
        warn("MATLAB has no Einstein or bounded operators, nor sum as OR; Octave and fuzzylite read them")
    if "probor" in operators:
        warn("Octave knows probor only as algebraic_sum; change that word to use the file there")
    shapes = {term.shape for variable in controller.variables for term in variable.terms}
    if rare := sorted(shapes & {"concave", "cosine", "spike"}):
        warn(f"fuzzylite reads {' and '.join(rare)} terms, but MATLAB and Octave do not")
    bells = (term for variable in controller.variables for term in variable.terms if term.shape == "bell")
    if odd := next((term.name for term in bells if term.parameters[1] % 1), None):
        warn(f"the steepness of bell {odd!r} is not a whole number, which MATLAB reads but Octave does not")
    rules = list(enumerate(controller.rules, 1))
    hedged = [n for n, rule in rules if any(c.power != 1 for c in rule.conditions + rule.conclusions)]
    for numbers, feature in (
        (hedged, "has a hedge, which Octave reads but MATLAB does not"),
        ([n for n, rule in rules if not rule.conditions], "has no condition, which other tools may refuse"),
    ):
        if numbers:
            warn(f"rule {numbers[0]}{f' (like {len(numbers) - 1} more)' if numbers[1:] else ''} {feature}")


def _safe_name(name: str) -> str:
    """Old versions of MATLAB evaluate these strings, and other readers split lines without minding quotes.

    Octave ends a name at a space.
    """
    return re.sub(r"""[\x00-\x1f\x7f-\x9f\u2028\u2029\ufeff'"=:,#%\[\]\\]|/(?=/)|\s""", "_", name)


def _indices(clauses: Sequence[Clause], variables: Sequence[Variable]) -> str:
    by_variable = {clause.variable: clause for clause in clauses}
    if len(by_variable) < len(clauses):
        raise InputError(".fis cannot carry two conditions on one input")
    words = []
    for variable in variables:
        if clause := by_variable.get(variable.name):
            hedge = round(clause.power * 10)
            if hedge / 10 != clause.power or not 0 < hedge < 99:
                raise InputError(f".fis cannot carry a hedge of power {clause.power:g}")
            number = variable.term_index[str(clause.term)] + 1
            words.append(f"{'-' * clause.negated}{number}{'' if clause.power == 1 else f'.{hedge:02}'}")
        else:
            words.append("0")
    return " ".join(words)
