"""The rules' conditions as the kernel reads them. No parameter changes these, so tuned copies share them."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzy.chains import stages
from fuzzy.clauses import Clause, Condition
from fuzzy.definition import Definition
from fuzzy.inference import layout

Row = tuple[Any, ...]


class Reading(NamedTuple):
    """A clause, and whether it reads the upper or the lower degree of its term."""

    clause: Clause
    upper: bool


class Conditions(NamedTuple):
    of_inputs: list[tuple[int, str, bool, Row]]  # the input's index, the term, `upper` and `hedging`
    of_outputs: list[Reading]
    brackets: list[Row]  # of `layout.FUZZY_SET`, each after those that it joins
    places: NDArray[np.int64]  # among all three; -2 pads an AND rule, and -1 an OR rule
    heads: list[Row]  # the start of each rule's `layout.RULE`
    width: int
    stages: int
    is_small_table: bool
    is_type2: bool


def hedging(clause: Clause) -> Row:
    """Whether the clause has any hedge, its hedges as one number, and its power."""
    return not clause.is_plain, _hedge_code(clause.words), clause.power


def _hedge_code(words: tuple[str, ...]) -> int:
    return sum(layout.HEDGE_CODES[word] << layout.HEDGE_BITS * at for at, word in enumerate(reversed(words)))


def list_conditions(controller: Definition) -> Conditions:
    position = {variable.name: at for at, variable in enumerate(controller.inputs)}
    is_type2, rules = controller.is_type2, controller.rules
    ends = (True, False) if is_type2 else (True,)
    clauses = dict.fromkeys(clause for rule in rules for clause in rule.conditions)
    readings = [Reading(clause, upper) for clause in clauses for upper in ends]
    of_inputs = [each for each in readings if each.clause.variable in position]
    of_outputs = [each for each in readings if each.clause.variable not in position]
    found = {reading: at for at, reading in enumerate(of_inputs + of_outputs)}
    brackets: list[Row] = []

    def place_of(part: Condition, upper: bool) -> int:
        """The most that a negation can be follows from the least of what it negates."""
        if isinstance(part, Clause):
            return found[Reading(part, upper != part.falls or not is_type2)]
        shape = layout.AND if part.connective == "and" else layout.OR
        left, *others = (place_of(each, upper != part.negated) for each in part.parts)
        for number, right in enumerate(others, 1):
            negated = part.negated and number == len(others)
            brackets.append((0, shape, negated, _hedge_code(("not",) * negated), 1, 1, left, right, 0, 0))
            left = len(found) + len(brackets) - 1
        return left

    width = max([layout.TABLE_WIDTH, *(len(rule.conditions) for rule in rules if not rule.grouping)])
    places: list[int] = []
    for upper in ends:
        for rule in rules:
            parts = [rule.condition] if rule.grouping else rule.conditions
            own = [place_of(part, upper) for part in parts if part]
            places += own + [-1 if rule.connective == "or" else -2] * (width - len(own))
    is_plain = not of_outputs and all(rule.connective == "and" and not rule.hedges for rule in rules)
    return Conditions(
        of_inputs=[(position[c.variable], str(c.term), upper, hedging(c)) for c, upper in of_inputs],
        of_outputs=of_outputs,
        brackets=brackets,
        places=np.array(places, np.int64),
        heads=[(rule.connective == "or", _hedge_code(rule.hedges)) for rule in rules],
        width=width,
        stages=1 + max(stages(rules, controller.output_names)) if of_outputs else 1,
        is_small_table=is_plain and controller.conjunction == "min" and width == layout.TABLE_WIDTH,
        is_type2=is_type2,
    )
