"""Writing `.fis`."""

import re
from collections.abc import Sequence

from fuzzy.controller import Controller
from fuzzy.formats.common import (
    Warn,
    spelling,
    threshold_comment,
    warn_of_losses,
    with_named_constants,
    with_safe_names,
    write_numbers,
)
from fuzzy.formats.fis.words import FUNCTIONS, METHODS
from fuzzy.model import Clause, Variable
from fuzzy.support.errors import InputError, located


def write_fis(controller: Controller, warn: Warn) -> str:
    warn_of_losses(controller, ".fis", warn, ("description", "default", "clamped", "threshold"))
    _warn_of_dialects(controller, warn)
    controller = with_safe_names(with_named_constants(controller), _safe_name, ".fis", warn)
    lines = [f"% {threshold_comment(controller)}"] if controller.threshold else []
    lines += ["[System]", f"Name='{controller.name}'", f"Type='{controller.kind}'", "Version=2.0"]
    lines += [f"NumInputs={len(controller.inputs)}", f"NumOutputs={len(controller.outputs)}"]
    lines.append(f"NumRules={len(controller.rules)}")
    for key, (operator, meanings) in METHODS.items():
        lines.append(f"{key}='{spelling(getattr(controller, operator), meanings)}'")
    for side, variables in (("Input", controller.inputs), ("Output", controller.outputs)):
        for number, variable in enumerate(variables, 1):
            lines += ["", f"[{side}{number}]", f"Name='{variable.name}'"]
            lines += [
                f"Range=[{write_numbers((variable.low, variable.high))}]",
                f"NumMFs={len(variable.terms)}",
            ]
            for at, term in enumerate(variable.terms, 1):
                function = spelling(term.shape, FUNCTIONS)
                lines.append(f"MF{at}='{term.name}':'{function}',[{write_numbers(term.parameters)}]")
    lines += ["", "[Rules]"]
    for number, rule in enumerate(controller.rules, 1):
        with located(place=f"rule {number}"):
            indices = (
                _indices(rule.conditions, controller.inputs),
                _indices(rule.conclusions, controller.outputs),
            )
        lines.append(
            f"{', '.join(indices)} ({write_numbers([rule.weight])}) : {1 + (rule.connective == 'or')}"
        )
    return "\n".join(lines) + "\n"


def _warn_of_dialects(controller: Controller, warn: Warn) -> None:
    operators = [getattr(controller, operator) for operator, _ in METHODS.values()]
    if any(name.startswith("einstein") for name in operators) or controller.disjunction == "sum":
        warn("MATLAB has no Einstein operators, nor sum as OR; Octave and fuzzylite read them")
    features = {
        "has a hedge, which Octave reads but MATLAB does not": lambda r: any(
            c.power != 1 for c in r.conditions + r.conclusions
        ),
        "has no condition, which other tools may refuse": lambda rule: not rule.conditions,
    }
    for feature, applies in features.items():
        if numbers := [number for number, rule in enumerate(controller.rules, 1) if applies(rule)]:
            warn(f"rule {numbers[0]}{f' (like {len(numbers) - 1} more)' if numbers[1:] else ''} {feature}")


def _safe_name(name: str) -> str:
    """Old versions of MATLAB evaluate these strings, and other readers split lines without minding quotes."""
    return re.sub(r"""[\x00-\x1f\x7f-\x9f\u2028\u2029\ufeff'"=:,#%\[\]\\]|/(?=/)|^\s|\s$""", "_", name)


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
