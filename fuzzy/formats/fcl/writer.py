"""Writing FCL. fuzzylite and the standard want ACCU in different blocks, so no file suits both."""

import math
import re

import numpy as np

from fuzzy.clauses import Clause
from fuzzy.controller import Controller
from fuzzy.editing.reshaping import outline
from fuzzy.formats.common import (
    FUZZYLITE_THRESHOLD,
    Warn,
    in_chain_order,
    in_foreign_words,
    spelling,
    threshold_comment,
    warn_of_losses,
    write_numbers,
)
from fuzzy.formats.fcl.words import DIALECTS, KEYWORDS, SETTINGS
from fuzzy.formats.fll.phrases import rule_words, safe_name, term_words
from fuzzy.inference.knots import output_knots
from fuzzy.model import Term, Variable
from fuzzy.rules import Rule
from fuzzy.sentences import condition_words
from fuzzy.support.errors import InputError, located

_OUTLINE_TOLERANCE = 1e-3
_ONLY_FUZZYLITE = "standard FCL cannot carry {}; fuzzylite's dialect can"


def write_fcl(controller: Controller, warn: Warn, dialect: str = "fuzzylite") -> str:
    is_standard = dialect == "standard"
    keeps_threshold = not is_standard and controller.threshold <= FUZZYLITE_THRESHOLD
    warn_of_losses(
        controller, ".fcl", warn, ["description", "clamped", *["threshold"] * (not keeps_threshold)]
    )
    controller = in_chain_order(in_foreign_words(controller, _safe_name, ".fcl", warn))
    settings = {key: [_setting(key, getattr(controller, SETTINGS[key]), dialect)] for key in SETTINGS}
    sugeno = [output for output in controller.outputs if controller.kind_of(output) == "sugeno"]
    if is_standard:
        _check_singletons(controller, sugeno)
    elif len(sugeno) == len(controller.outputs):
        settings["ACT"] = []
    lines = [] if is_standard else [f"// {threshold_comment(controller)}", ""]
    lines += [f"FUNCTION_BLOCK {controller.name}", ""]
    for side, variables in (("INPUT", controller.inputs), ("OUTPUT", controller.outputs)):
        lines += _block(f"VAR_{side}", "VAR", [f"{variable.name} : REAL" for variable in variables])
    for variable in controller.variables:
        kind = "FUZZIFY" if variable in controller.inputs else "DEFUZZIFY"
        body = [f"TERM {t.name} := {_term(t, variable, is_standard, warn)}" for t in variable.terms]
        if kind == "DEFUZZIFY":
            body.append(_setting("METHOD", controller.defuzzifier_of(variable), dialect))
            if not is_standard and (variable not in sugeno or variable in controller.asked_outputs):
                body += settings["ACCU"]
            default = math.nan if variable.default is None else variable.default
            if variable.default is not None or not is_standard:
                body.append(f"DEFAULT := {write_numbers([default])}")
        body.append(f"RANGE := ({write_numbers([variable.low])} .. {write_numbers([variable.high])})")
        lines += _block(f"{kind} {variable.name}", kind, body)
    body = settings["AND"] + settings["OR"] + settings["ACT"] + (settings["ACCU"] if is_standard else [])
    for number, rule in enumerate(controller.rules, 1):
        with located(place=f"rule {number}"):
            words = _standard_rule(rule) if is_standard else rule_words(controller, rule, ".fcl")
        body.append(f"RULE {number} : {words}")
    return "\n".join([*lines, *_block("RULEBLOCK rules", "RULEBLOCK", body), "END_FUNCTION_BLOCK", ""])


def _block(head: str, kind: str, statements: list[str]) -> list[str]:
    return [head, *(f"  {statement};" for statement in statements), f"END_{kind}", ""]


def _check_singletons(controller: Controller, outputs: list[Variable]) -> None:
    """The standard accumulates the rules that share a singleton, and a Sugeno output sums them."""
    for output in outputs if controller.aggregation != "sum" else ():
        said = [clause for rule in controller.rules if (clause := rule.conclusion(output.name))]
        if len(set(said)) < len(said):
            what = (
                f"rules that share a term of the Sugeno output {output.name!r} under {controller.aggregation}"
            )
            raise InputError(_ONLY_FUZZYLITE.format(what))


def _setting(key: str, meaning: str, dialect: str) -> str:
    words = DIALECTS[dialect][key]
    if meaning not in words.values():
        raise InputError(_ONLY_FUZZYLITE.format(f"{meaning} as the {SETTINGS[key]}"))
    return f"{key} : {spelling(meaning, words)}"


def _term(term: Term, variable: Variable, is_standard: bool, warn: Warn) -> str:
    if term.shape == "constant":
        return write_numbers(term.parameters)
    if not is_standard and term.shape != "piecewise":
        return term_words(term)
    what = f"the {term.shape} term {term.name!r} of {variable.name!r}"
    points = [(x, y * term.height) for x, y in term.points]
    if term.shape == "linear":
        raise InputError(_ONLY_FUZZYLITE.format(what))
    if not points:
        places = np.array(output_knots(Variable(variable.name, (term,), variable.low, variable.high), False))
        points = outline(places, term.membership(places).round(6), _OUTLINE_TOLERANCE)
        warn(
            f"standard FCL has no curves, so {what} is written as points within {_OUTLINE_TOLERANCE:g} of it"
        )
    elif variable.clamp and term.shape != "piecewise":  # tools disagree on a vertical edge; none is needed
        first = points[0][0] == points[1][0] <= variable.low
        last = points[-1][0] == points[-2][0] >= variable.high
        points = points[first : len(points) - last]
    return " ".join(f"({write_numbers([float(x)])}, {write_numbers([float(y)])})" for x, y in points)


def _standard_rule(rule: Rule) -> str:
    def words(clause: Clause) -> str:
        if clause.power != 1 or clause.hedges or rule.hedges:
            raise InputError("standard FCL cannot carry a hedge")
        return f"{clause.variable} IS {'NOT ' * clause.negated}{clause.term}"

    if not (condition := rule.condition):
        raise InputError(_ONLY_FUZZYLITE.format("a rule with no condition"))
    if any(clause.negated for clause in rule.conclusions):
        raise InputError("FCL cannot carry a negated conclusion")
    asked = re.sub(r"\b(and|or|not)\b", lambda word: word[0].upper(), condition_words(condition, words))
    weight = "" if rule.weight == 1 else f" WITH {write_numbers([rule.weight])}"
    return f"IF {asked} THEN {', '.join(words(clause) + weight for clause in rule.conclusions)}"


def _safe_name(name: str) -> str:
    word = safe_name(name)
    return f"_{word}" if word.upper() in KEYWORDS else word
