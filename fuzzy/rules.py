"""A rule: conditions on the inputs, and what follows for the outputs."""

from dataclasses import dataclass

from fuzzy.model import MAX_CONDITIONS, Clause, check_choice, checked_number, settle
from fuzzy.sentences import read_sentence, rule_parts
from fuzzy.support.errors import InputError


@dataclass(frozen=True)
class Rule:
    """`if conditions then conclusions`. An input that the conditions leave out may be anything."""

    conditions: tuple[Clause, ...]
    conclusions: tuple[Clause, ...]
    connective: str = "and"
    weight: float = 1.0

    def __post_init__(self) -> None:
        weight = checked_number(self.weight, "a rule's weight")
        settle(self, conditions=tuple(self.conditions), conclusions=tuple(self.conclusions), weight=weight)
        check_choice(self.connective, ("and", "or"), "connective")
        if len(self.conditions) < 2:
            settle(self, connective="and")
        if len(self.conditions) > MAX_CONDITIONS:
            raise InputError(f"a rule has more conditions than the limit of {MAX_CONDITIONS}")
        if not 0 <= weight <= 1:
            raise InputError(f"a rule's weight must lie between 0 and 1, not {weight:g}")
        if not self.conclusions:
            raise InputError("a rule needs a conclusion")
        if len({clause.variable for clause in self.conclusions}) < len(self.conclusions):
            raise InputError("a rule may conclude only once on each output")

    @classmethod
    def parse(cls, sentence: str) -> "Rule":
        """Read a sentence such as `if a is very high and b is not low then c is high with 0.5`."""
        return cls(*read_sentence(sentence))

    def __str__(self) -> str:
        return "if {} then {}".format(*rule_parts(self))

    @property
    def premise(self) -> tuple[str, frozenset[Clause]]:
        """Equal for rules that ask the same of the inputs, in whatever order."""
        return self.connective, frozenset(self.conditions)

    def conclusion(self, output: str) -> Clause | None:
        for clause in self.conclusions:
            if clause.variable == output:
                return clause
        return None
