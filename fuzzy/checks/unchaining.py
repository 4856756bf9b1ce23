"""Chained rules as rules over the inputs alone, so that lint can tell where they fire."""

from itertools import chain, product
from math import prod

from fuzzy.chains import asked_outputs, sources
from fuzzy.checks.coverage import TooLargeError
from fuzzy.clauses import MAX_ALTERNATIVES, Clause, Condition, alternatives, joined, negation
from fuzzy.controller import Controller
from fuzzy.rules import Rule
from fuzzy.support.errors import InputError

Ways = list[tuple[Clause, ...]]  # an `or` of `and`s


class Unchainer:
    def __init__(self, controller: Controller) -> None:
        self._rules, self._outputs = controller.rules, set(controller.output_names)
        self._known: dict[Clause, Ways] = {}

    def is_chained(self, rule: Rule) -> bool:
        return bool(asked_outputs([rule], self._outputs))

    def over_inputs(self, rule: Rule) -> list[Rule]:
        """Rules that ask about no output, of which one fires wherever this one does."""
        if not self.is_chained(rule):
            return [rule]
        try:
            return [Rule(clauses, rule.conclusions) for clauses in self._ways(rule.condition)]
        except InputError:
            raise TooLargeError from None

    def _ways(self, condition: Condition | None) -> Ways:
        found: Ways = []
        for clauses in alternatives(condition) if condition else [()]:
            each = [self._through(c) if c.variable in self._outputs else [(c,)] for c in clauses]
            if len(found) + prod(map(len, each)) > MAX_ALTERNATIVES:
                raise TooLargeError
            found += [tuple(dict.fromkeys(chain(*choice))) for choice in product(*each)]
        return found

    def _through(self, clause: Clause) -> Ways:
        """A term holds where a rule that concludes it fires, and its negation where none fires in full."""
        if clause not in self._known:
            rules = [self._rules[at] for at in sources(self._rules, clause)]
            full = [rule.condition for rule in rules if rule.weight == 1]
            if not clause.falls:
                ways = [way for rule in rules if rule.weight > 0 for way in self._ways(rule.condition)]
            else:
                ways = [] if None in full else self._ways(joined("and", map(negation, filter(None, full))))
            self._known[clause] = ways
        return self._known[clause]
