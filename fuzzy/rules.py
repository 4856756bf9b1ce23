"""A rule: conditions on the inputs or on other outputs, and what follows for the outputs."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import count

from fuzzy.clauses import MAX_CONDITIONS, Clause, Condition, Group, checked_hedges, joined
from fuzzy.model import check_choice, checked_number, settle
from fuzzy.sentences import read_sentence, rule_parts
from fuzzy.support.errors import InputError


@dataclass(frozen=True)
class Rule:
    """`if conditions then conclusions`. An input that the conditions leave out may be anything.

    A rule that needs brackets comes from `parse` or `of`. Its connective is `mixed`, `conditions` still lists
    every clause, and `grouping` has the brackets, around the clauses' indices. `hedges` apply to the weighted
    firing, if there is any, as fuzzylite applies those of a conclusion.
    """

    conditions: tuple[Clause, ...]
    conclusions: tuple[Clause, ...]
    connective: str = "and"
    weight: float = 1.0
    grouping: Group | None = None
    hedges: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        weight = checked_number(self.weight, "a rule's weight")
        settle(self, conditions=tuple(self.conditions), conclusions=tuple(self.conclusions), weight=weight)
        settle(self, hedges=checked_hedges(self.hedges))
        check_choice(self.connective, ("mixed",) if self.grouping else ("and", "or"), "connective")
        if self.grouping and list(self.grouping.leaves()) != list(range(len(self.conditions))):
            raise InputError("a rule's brackets must hold each of its conditions once, in order")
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
    def of(
        cls,
        condition: Condition | None,
        conclusions: Iterable[Clause],
        weight: float = 1.0,
        hedges: tuple[str, ...] = (),
    ) -> "Rule":
        """The rule that asks `condition`, as `joined` builds it. With none it always fires."""
        if not isinstance(condition, Group):
            return cls((condition,) if condition else (), tuple(conclusions), "and", weight, None, hedges)
        clauses, indices = tuple(condition.leaves()), count()
        if clauses == condition.parts and not condition.negated:
            return cls(clauses, tuple(conclusions), condition.connective, weight, None, hedges)
        grouping = condition.mapped(lambda _: next(indices))
        return cls(clauses, tuple(conclusions), "mixed", weight, grouping, hedges)

    @classmethod
    def parse(cls, sentence: str) -> "Rule":
        """Read a sentence such as `if a is very high and b is not low then c is high with 0.5`."""
        return cls.of(*read_sentence(sentence))

    def __str__(self) -> str:
        return "if {} then {}".format(*rule_parts(self))

    @property
    def condition(self) -> Condition | None:
        """All that the rule asks, as one clause or group."""
        if self.grouping:
            return self.grouping.mapped(self.conditions.__getitem__)
        return joined(self.connective, self.conditions)

    @property
    def premise(self) -> tuple[str, frozenset[object]]:
        """Equal for rules that ask the same of the inputs, in whatever order."""
        return self.connective, frozenset([_unordered(self.condition)] if self.grouping else self.conditions)

    @property
    def has_only_powers(self) -> bool:
        """Whether each of its hedges is a power of a term's degree, or a `not` before that."""
        return not self.hedges and not any(clause.hedges for clause in self.conditions + self.conclusions)

    def conclusion(self, output: str) -> Clause | None:
        for clause in self.conclusions:
            if clause.variable == output:
                return clause
        return None


def _unordered(condition: object) -> object:
    if isinstance(condition, Group):
        return condition.connective, condition.negated, frozenset(map(_unordered, condition.parts))
    return condition
