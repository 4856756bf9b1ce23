"""A controller as the plain data that `standalone` evaluates."""

from collections.abc import Sequence
from typing import Any

from fuzzy.clauses import Clause, Group
from fuzzy.controller import Controller
from fuzzy.definition import OPERATORS
from fuzzy.formats.common import in_chain_order
from fuzzy.model import Term, Variable


def second_opinion(controller: Controller, row: Sequence[float], points: int = 2001) -> list[float]:
    """Each output by scikit-fuzzy's membership functions and defuzzifiers, with no code of our kernel's.

    It has no Sugeno system, so for one of those only the memberships are scikit-fuzzy's.
    """
    from fuzzy.formats.script.standalone import infer

    return infer(plain_controller(controller), row, points)


def plain_controller(controller: Controller) -> dict[str, Any]:
    return {
        "name": controller.name,
        "description": controller.description,
        "delta": controller.delta,
        "threshold": controller.threshold,
        **{operator: getattr(controller, operator) for operator in OPERATORS},
        "inputs": {v.name: plain_variable(v, clamp=v.clamp) for v in controller.inputs},
        "outputs": {
            v.name: plain_variable(
                v, default=v.default, saturate=v.saturate, defuzzifier=controller.defuzzifier_of(v)
            )
            for v in controller.outputs
        },
        "rules": [
            {
                "if": [_plain_clause(clause) for clause in rule.conditions],
                "then": [_plain_clause(clause) for clause in rule.conclusions],
                "connective": rule.connective,
                **({"brackets": _plain_group(rule.grouping)} if rule.grouping else {}),
                "weight": rule.weight,
                **({"hedges": rule.hedges} if rule.hedges else {}),
            }
            for rule in in_chain_order(controller).rules
        ],
    }


def plain_variable(variable: Variable, **more: object) -> dict[str, Any]:
    terms = {term.name: _plain_term(term) for term in variable.terms}
    if lower := {term.name: _plain_term(term.lower_term) for term in variable.terms if term.lower}:
        more["lower"] = lower
    corners = sorted({x for term in variable.terms if not term.scales for x in term.positions})
    return {"range": (variable.low, variable.high), **more, "corners": corners, "terms": terms}


def _plain_term(term: Term) -> tuple[object, ...]:
    return (term.shape, term.parameters, *([] if term.height == 1 else [term.height]))


def _plain_clause(clause: Clause) -> tuple[object, ...]:
    return (clause.variable, clause.term, *(() if clause.is_plain else (clause.words, clause.power)))


def _plain_group(part: Group | int) -> object:
    return (
        part if isinstance(part, int) else (part.connective, part.negated, [*map(_plain_group, part.parts)])
    )
