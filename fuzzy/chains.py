"""Chained rules: those whose conditions name an output, and so wait for the rules that conclude on it.

`heat is high`, for an output, holds as far as the rules that conclude just that fire, joined by the
aggregation. It does not depend on the output's crisp value.
"""

from collections.abc import Collection, Sequence
from graphlib import CycleError, TopologicalSorter

from fuzzy.clauses import Clause
from fuzzy.rules import Rule
from fuzzy.support.errors import InputError


def asked_outputs(rules: Sequence[Rule], outputs: Collection[str]) -> set[str]:
    return {clause.variable for rule in rules for clause in rule.conditions if clause.variable in outputs}


def sources(rules: Sequence[Rule], condition: Clause) -> list[int]:
    """The indices of the rules that conclude the term of a chained condition."""
    concluded = Clause(condition.variable, condition.term)
    return [at for at, rule in enumerate(rules) if concluded in rule.conclusions]


def stages(rules: Sequence[Rule], outputs: Collection[str]) -> list[int]:
    """For each rule, how many links of a chain come before it. A cycle is refused."""
    asked = [asked_outputs([rule], outputs) for rule in rules]
    needs: dict[str, set[str]] = {name: set() for name in outputs}
    for rule, names in zip(rules, asked, strict=True):
        for clause in rule.conclusions if names else ():
            needs[clause.variable] |= names
    try:
        order = list(TopologicalSorter({name: sorted(needs[name]) for name in needs}).static_order())
    except CycleError as error:
        cycle = error.args[1]
        number = next(
            at + 1 for at, rule in enumerate(rules) if cycle[0] in asked[at] and rule.conclusion(cycle[1])
        )
        cause = f"the rules form a cycle, so no output can come first: {' → '.join(map(repr, cycle))}"
        raise InputError(cause, place=f"rule {number}") from None
    ready: dict[str, int] = {}  # the first stage at which an output can be asked about
    for name in order:
        ready[name] = 1 + max((ready[other] for other in needs[name]), default=0)
    return [max((ready[name] for name in names), default=0) for names in asked]
