"""The editor's gestures, as changes to a controller. Each raises `InputError` rather than make a bad one."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import count
from typing import Any

from fuzzy import Clause, Controller, InputError, Rule, Variable, editing
from workbench.editor.tables import Cell, rules_by_cell


def term_edit(controller: Controller, action: str, variable: str, term: str, value: Any) -> Controller:
    owner = controller.variable(variable)
    if action == "cp":
        return editing.with_variable(controller, replace(owner, cp=_filled(value, "cp")))
    if action == "parameters":
        numbers = tuple(_filled(number, "each field") for number in value)
        return editing.with_term(controller, variable, replace(owner.term(term), parameters=numbers))
    if action == "shape":
        return editing.with_shape(controller, variable, term, value)
    if action == "rename":
        return editing.rename_terms(controller, variable, {term: value.strip()})
    if action == "add":
        return editing.add_term(controller, variable, unused_name("term", owner.term_names))
    if action == "remove":
        return editing.remove_term(controller, variable, term)
    return editing.with_variable(controller, owner.freed() if action == "free" else _partitioned(owner))


def with_rule(controller: Controller, index: int, rule: Rule | None) -> Controller:
    """Replace a rule, or remove it. The index after the last one adds a rule."""
    rules = controller.rules
    return replace(controller, rules=(*rules[:index], *([rule] if rule else []), *rules[index + 1 :]))


def with_conclusion(controller: Controller, cell: Cell, output: str, value: str | float | None) -> Controller:
    """Set what a cell's rule concludes about an output, adding the rule if need be. None clears it."""
    index = rules_by_cell(controller, controller.variable(output)).get(cell)
    new = () if value is None else (Clause(output, value),)
    if index is None:
        conditions = sorted((Clause(*pair) for pair in cell), key=lambda c: _place(controller, c))
        return with_rule(controller, len(controller.rules), Rule(tuple(conditions), new) if new else None)
    rule = controller.rules[index]
    kept = (clause for clause in rule.conclusions if clause.variable != output)
    conclusions = tuple(sorted((*kept, *new), key=lambda clause: _place(controller, clause)))
    return with_rule(controller, index, replace(rule, conclusions=conclusions) if conclusions else None)


def _place(controller: Controller, clause: Clause) -> int:
    return controller.variables.index(controller.variable(clause.variable))


def first_rule(controller: Controller) -> Rule:
    """A rule to start from: the lowest term of the first input that has any, and a middling conclusion."""
    output = controller.outputs[0]
    if not output.terms and controller.kind == "mamdani":
        raise InputError(f"add a term to {output.name!r} first, so that a rule has something to conclude")
    middle = output.ordered_terms[len(output.terms) // 2] if output.terms else (output.low + output.high) / 2
    conditions = [Clause(v.name, v.ordered_terms[0]) for v in controller.inputs if v.terms]
    return Rule(tuple(conditions[:1]), (Clause(output.name, middle),))


def with_range(controller: Controller, variable: str, low: float, high: float) -> Controller:
    """Free terms stay where they are; a cp partition spreads over the new range."""
    return editing.with_variable(controller, replace(controller.variable(variable), low=low, high=high))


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
    middle = terms[len(terms) // 2]
    peak = middle.parameters[1] if middle.shape == "triangle" else middle.centre
    share = (peak - variable.low) / (variable.high - variable.low) if len(terms) % 2 else 0.5
    return replace(variable, terms=terms, cp=round(min(max(share, 0.0), 1.0), 3))


def _filled(number: float | None, what: str) -> float:
    if number is None:
        raise InputError(f"{what} needs a number")
    return number
