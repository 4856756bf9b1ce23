"""Writing `.fll`, for fuzzylite 6 and later."""

import math
import re
import unicodedata

from fuzzy.controller import Controller
from fuzzy.formats.common import (
    FUZZYLITE_THRESHOLD,
    Warn,
    spelling,
    threshold_comment,
    warn_of_losses,
    with_named_constants,
    with_safe_names,
    write_numbers,
)
from fuzzy.formats.fll.words import KEYWORDS, OPERATOR_NAMES, ORDERS, TERMS
from fuzzy.model import MAX_NAME_LENGTH, Clause, Variable
from fuzzy.rules import Rule
from fuzzy.support.errors import InputError, located

RESOLUTION = 1000
# fuzzylite reads a rule as a formula, in which these names are functions.
_FUNCTIONS = re.compile(
    r"a?(sin|cos|tan)h?|atan2|log(10|1p)?|f?abs|ceil|floor|round|exp|sqrt|pow|fmod|min|max|pi|[gl][te]|n?eq"
)


def write_fll(controller: Controller, warn: Warn) -> str:
    warn_of_losses(
        controller, ".fll", warn, ["threshold"] if controller.threshold > FUZZYLITE_THRESHOLD else []
    )
    description = " ".join(re.sub(r"[#\x00-\x1f]", " ", controller.description).split())
    if description != controller.description:
        warn(".fll cannot carry line breaks or '#' in the description; they are written as spaces")
    controller = with_safe_names(with_named_constants(controller), _safe_name, ".fll", warn)
    words = {key: spelling(getattr(controller, key), names) for key, names in OPERATOR_NAMES.items()}
    if controller.kind == "sugeno":
        words |= {"implication": "none", "aggregation": "none"}
    detail = "TakagiSugeno" if controller.kind == "sugeno" else RESOLUTION
    lines = [
        f"# {threshold_comment(controller)}",
        f"Engine: {controller.name}",
        *([f"  description: {description}"] if description else []),
    ]
    for variable in controller.inputs:
        lines += _variable_lines("Input", variable, [f"lock-range: {str(variable.clamp).lower()}"])
    for variable in controller.outputs:
        default = write_numbers([math.nan if variable.default is None else variable.default])
        settings = ["lock-range: false", f"aggregation: {words['aggregation']}"]
        settings += [
            f"defuzzifier: {words['defuzzifier']} {detail}",
            f"default: {default}",
            "lock-previous: false",
        ]
        lines += _variable_lines("Output", variable, settings)
    lines += ["RuleBlock: rules", "  enabled: true"]
    lines += [f"  {key}: {words[key]}" for key in ("conjunction", "disjunction", "implication")]
    lines.append("  activation: General")
    for number, rule in enumerate(controller.rules, 1):
        with located(place=f"rule {number}"):
            lines.append(f"  rule: {_sentence(rule, controller.inputs[0])}")
    return "\n".join(lines) + "\n"


def _variable_lines(side: str, variable: Variable, settings: list[str]) -> list[str]:
    lines = ["enabled: true", f"range: {write_numbers((variable.low, variable.high))}", *settings]
    for term in variable.terms:
        values = (term.parameters[ours] for ours in ORDERS.get(term.shape, range(len(term.parameters))))
        lines.append(f"term: {term.name} {spelling(term.shape, TERMS)} {write_numbers(values)}")
    return [f"{side}Variable: {variable.name}", *(f"  {line}" for line in lines)]


def _sentence(rule: Rule, first_input: Variable) -> str:
    if not all(clause.is_plain for clause in rule.conclusions):
        raise InputError(
            ".fll cannot carry a negated or hedged conclusion: fuzzylite would hedge the firing instead"
        )
    conditions = f" {rule.connective} ".join(map(_clause, rule.conditions)) or f"{first_input.name} is any"
    weight = "" if rule.weight == 1 else f" with {write_numbers([rule.weight])}"
    return f"if {conditions} then {' and '.join(map(_clause, rule.conclusions))}{weight}"


def _clause(clause: Clause) -> str:
    doublings = round(math.log2(clause.power))
    if 2.0**doublings != clause.power:
        raise InputError(f".fll cannot carry a hedge of power {clause.power:g}, only 'very' and 'somewhat'")
    hedges = "not " * clause.negated + "very " * doublings + "somewhat " * -doublings
    return f"{clause.variable} is {hedges}{clause.term}"


def _safe_name(name: str) -> str:
    letters = (letter for letter in unicodedata.normalize("NFKD", name) if not unicodedata.combining(letter))
    word = re.sub(r"[^A-Za-z0-9_]", "_", "".join(letters))[: MAX_NAME_LENGTH - 1]
    is_taken = not word or word[0].isdigit() or word.lower() in KEYWORDS or _FUNCTIONS.fullmatch(word)
    return f"_{word}" if is_taken else word
