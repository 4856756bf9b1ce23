"""Writing `.fll`, for fuzzylite 6 and later."""

import math
import re

from fuzzy.controller import Controller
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
from fuzzy.formats.fll.phrases import rule_words, safe_name, term_words
from fuzzy.formats.fll.words import OPERATOR_NAMES
from fuzzy.model import Variable
from fuzzy.support.errors import located

RESOLUTION = 1000


def write_fll(controller: Controller, warn: Warn) -> str:
    warn_of_losses(
        controller, ".fll", warn, ["threshold"] if controller.threshold > FUZZYLITE_THRESHOLD else []
    )
    description = " ".join(re.sub(r"[#\x00-\x1f]", " ", controller.description).split())
    if description != controller.description:
        warn(".fll cannot carry line breaks or '#' in the description; they are written as spaces")
    controller = in_chain_order(in_foreign_words(controller, safe_name, ".fll", warn))
    words = {key: spelling(getattr(controller, key), names) for key, names in OPERATOR_NAMES.items()}
    if all(controller.kind_of(output) == "sugeno" for output in controller.outputs):
        words["implication"] = "none"
    lines = [
        f"# {threshold_comment(controller)}",
        f"Engine: {controller.name}",
        *([f"  description: {description}"] if description else []),
    ]
    for variable in controller.inputs:
        lines += _variable_lines("Input", variable, [f"lock-range: {str(variable.clamp).lower()}"])
    for variable in controller.outputs:
        default = write_numbers([math.nan if variable.default is None else variable.default])
        is_sugeno = controller.kind_of(variable) == "sugeno"
        aggregation = (
            "none" if is_sugeno and variable not in controller.asked_outputs else words["aggregation"]
        )
        method = spelling(controller.defuzzifier_of(variable), OPERATOR_NAMES["defuzzifier"])
        settings = [f"lock-range: {str(variable.saturate).lower()}", f"aggregation: {aggregation}"]
        settings.append(f"defuzzifier: {method} {'TakagiSugeno' if is_sugeno else RESOLUTION}")
        settings += [f"default: {default}", "lock-previous: false"]
        lines += _variable_lines("Output", variable, settings)
    lines += ["RuleBlock: rules", "  enabled: true"]
    lines += [f"  {key}: {words[key]}" for key in ("conjunction", "disjunction", "implication")]
    lines.append("  activation: General")
    for number, rule in enumerate(controller.rules, 1):
        with located(place=f"rule {number}"):
            lines.append(f"  rule: {rule_words(controller, rule, '.fll')}")
    return "\n".join(lines) + "\n"


def _variable_lines(side: str, variable: Variable, settings: list[str]) -> list[str]:
    lines = ["enabled: true", f"range: {write_numbers((variable.low, variable.high))}", *settings]
    for term in variable.terms:
        lines.append(f"term: {term.name} {term_words(term)}")
    return [f"{side}Variable: {variable.name}", *(f"  {line}" for line in lines)]
