"""A controller as a `skfuzzy.control.ControlSystem`."""

import operator
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np

from fuzzy.clauses import Clause, Condition, Group
from fuzzy.controller import Controller
from fuzzy.formats.common import Namer, Warn, refuse_type2, warn_of_losses, warn_user
from fuzzy.formats.script.plain import plain_variable
from fuzzy.sentences import clause_words
from fuzzy.support.errors import InputError


def to_scikit(controller: Controller, points: int = 1001, warn: Warn = warn_user) -> Any:
    """Ranges are sampled at `points` places and at every corner. A hedged term becomes a new term."""
    from skfuzzy import control

    from fuzzy.formats.script.standalone import NORMS, membership, universe

    refuse_type2(controller, "scikit-fuzzy's control system")
    if any(controller.kind_of(output) == "sugeno" for output in controller.outputs):
        raise InputError("scikit-fuzzy's control system cannot be Sugeno; export a .py script instead")
    for step, only in (("implication", "min"), ("aggregation", "max")):
        if getattr(controller, step) != only:
            raise InputError(f"scikit-fuzzy's control system has no {getattr(controller, step)} {step}")
    for number, rule in enumerate(controller.rules, 1):
        chained = (clause for clause in rule.conditions if clause.variable in controller.output_names)
        if rule.hedges or any(clause.power != 1 or clause.hedges for clause in chained):
            raise InputError(f"scikit-fuzzy's control system cannot hedge a firing, as rule {number} does")
    warn_of_losses(controller, "scikit-fuzzy's control system", warn, ("default", "unclamped", "threshold"))
    plain = {variable.name: plain_variable(variable) for variable in controller.variables}
    made = {v.name: control.Antecedent(universe(plain[v.name], points), v.name) for v in controller.inputs}
    for output in controller.outputs:
        made[output.name] = control.Consequent(
            universe(plain[output.name], points), output.name, controller.defuzzifier_of(output)
        )
    for name, variable in made.items():
        for term in plain[name]["terms"]:
            variable[term] = membership(plain[name], variable.universe, term)

    def as_term(clause: Clause) -> Any:
        variable, label = made[clause.variable], str(clause.term)
        if not clause.is_plain:
            label = Namer(plain[clause.variable]["terms"])(clause_words(clause))
        if label not in variable.terms:
            hedged = (str(clause.term), clause.words, clause.power)
            variable[label] = membership(plain[clause.variable], variable.universe, *hedged)
        return variable[label]

    def as_condition(clause: Condition) -> Any:
        if isinstance(clause, Group):
            join = operator.and_ if clause.connective == "and" else operator.or_
            whole = reduce(join, map(as_condition, clause.parts))
            return ~whole if clause.negated else whole
        return ~as_term(replace(clause, negated=False)) if clause.negated else as_term(clause)

    def always() -> Any:
        first = controller.inputs[0]
        variable, label = made[first.name], Namer(first.term_names)("any")
        if label not in variable.terms:
            variable[label] = np.ones(len(variable.universe))
        return variable[label]

    norms = {"and_func": NORMS[controller.conjunction], "or_func": NORMS[controller.disjunction]}
    rules = []
    for rule in controller.rules:
        antecedent = as_condition(rule.condition) if rule.condition else always()
        rules.append(control.Rule(antecedent, [as_term(c) % rule.weight for c in rule.conclusions], **norms))
    return control.ControlSystem(rules)
