"""The editor's gestures, as changes to a controller. Each raises `InputError` rather than make a bad one."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import count
from typing import Any

from fuzzy import Clause, Controller, InputError, LowerCurve, Rule, Variable, editing
from fuzzy.editing.edits import with_settings
from fuzzy.footprints import reshaped


def term_edit(controller: Controller, action: str, variable: str, term: str, value: Any) -> Controller:
    owner = controller.variable(variable)
    if action == "cp":
        return with_settings(controller, variable, cp=_filled(value, "cp"))
    if action in ("parameters", "lower"):
        *numbers, height = (_filled(number, "each field") for number in value)
        if action == "lower":
            changed = replace(owner.term(term), lower=LowerCurve(tuple(numbers), height))
        else:
            changed = reshaped(owner.term(term), numbers, height)
        return editing.with_term(controller, variable, changed)
    if action == "shape":
        return editing.with_shape(controller, variable, term, value)
    if action == "rename":
        return editing.rename_terms(controller, variable, {term: value.strip()})
    if action == "add":
        return editing.add_term(controller, variable, unused_name("term", owner.term_names))
    if action == "remove":
        return editing.remove_term(controller, variable, term)
    return editing.with_variable(controller, owner.freed() if action == "free" else _partitioned(owner))


def first_rule(controller: Controller) -> Rule:
    """A rule to start from: the lowest term of the first input that has any, and a middling conclusion."""
    output = controller.outputs[0]
    if not output.terms and controller.kind == "mamdani":
        raise InputError(f"add a term to {output.name!r} first, so that a rule has something to conclude")
    middle = output.ordered_terms[len(output.terms) // 2] if output.terms else output.middle
    conditions = [Clause(v.name, v.ordered_terms[0]) for v in controller.inputs if v.terms]
    return Rule(tuple(conditions[:1]), (Clause(output.name, middle),))


def mapped(controller: Controller, signals: Mapping[str, str | None], socket: str, output: str) -> Controller:
    """Fit a controller to a socket. An input with no signal is removed."""
    used = {name: signal for name, signal in signals.items() if signal is not None}
    if not used:
        raise InputError("give at least one input a signal")
    if len(set(used.values())) < len(used):
        raise InputError("two inputs have the same signal; give each its own, or leave one out")
    for name in (name for name in signals if name not in used):
        controller = editing.remove_input(controller, name)
    return editing.map_inputs(controller, used, socket, output)


def unused_name(stem: str, taken: tuple[str, ...]) -> str:
    return next(name for number in count(len(taken) + 1) if (name := f"{stem}{number}") not in taken)


def _partitioned(variable: Variable) -> Variable:
    """The partition whose middle term stays where it is."""
    terms = tuple(map(variable.term, variable.ordered_terms))
    peak = terms[len(terms) // 2].peak
    share = (peak - variable.low) / (variable.high - variable.low) if len(terms) % 2 else 0.5
    return replace(variable, terms=terms, cp=round(min(max(share, 0.0), 1.0), 3))


def _filled(number: float | None, what: str) -> float:
    if number is None:
        raise InputError(f"{what} needs a number")
    return number
