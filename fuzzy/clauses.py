"""What a rule asks and concludes: clauses, and groups of them."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, product
from math import prod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fuzzy.formulas import HEDGES, evaluate
from fuzzy.model import Term, check_choice, checked_number, settle, shown
from fuzzy.support.errors import InputError

MAX_CONDITIONS = 64
MAX_ALTERNATIVES = 1024
MAX_HEDGES = 8
POWERS = {"somewhat": 0.5, "very": 2.0, "extremely": 3.0}
DUAL = {"and": "or", "or": "and"}


@dataclass(frozen=True)
class Clause:
    """`variable is term`. A hedge raises the membership to `power` (2 is "very"), before any negation.

    Hedges that no power can stand for are in `hedges`, as they are written: the last applies first.
    In the conclusion of a Sugeno rule, `term` may be the number itself.
    """

    variable: str
    term: str | float
    negated: bool = False
    power: float = 1.0
    hedges: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not isinstance(self.term, str):
            settle(self, term=checked_number(self.term, f"the value for {shown(self.variable)}"))
        power = checked_number(self.power, "a hedge's power")
        if power <= 0:
            raise InputError(f"a hedge's power must be above 0, not {power:g}")
        hedges: tuple[str, ...] = tuple(self.hedges)
        if hedges[:1] == ("not",) and not self.negated:
            hedges = hedges[1:]
            settle(self, negated=True)
        if all(word in POWERS for word in hedges):
            power *= prod(POWERS[word] for word in hedges)
            hedges = ()
        elif power != 1:
            raise InputError("a power cannot go with 'indeed', 'seldom', or a 'not' after another hedge")
        settle(self, power=power, hedges=checked_hedges(hedges))

    @property
    def is_plain(self) -> bool:
        return not self.negated and self.power == 1 and not self.hedges

    @property
    def words(self) -> tuple[str, ...]:
        """All that applies after the power, the last first."""
        return ("not", *self.hedges) if self.negated else self.hedges

    @property
    def falls(self) -> bool:
        """Whether it holds less as its term holds more."""
        return self.words.count("not") % 2 == 1

    def hedged(self, degrees: NDArray[np.float64]) -> NDArray[np.float64]:
        """How far the clause holds, given the degrees of its term."""
        degrees = degrees**self.power
        for word in reversed(self.words):
            degrees = evaluate(HEDGES[word], "a", [degrees])
        return degrees

    def degrees(self, term: Term, points: ArrayLike, upper: bool = True) -> NDArray[np.float64]:
        """How far it holds at `points`: for a type-2 term, at most or else at least."""
        return self.hedged(
            (term.lower_term if term.lower and upper == self.falls else term).membership(points)
        )


def checked_hedges(words: Iterable[str]) -> tuple[str, ...]:
    words = tuple(words)
    for word in words:
        check_choice(word, HEDGES, "hedge")
    if len(words) > MAX_HEDGES:
        raise InputError(f"{len(words)} hedges in a row are more than the limit of {MAX_HEDGES}")
    return words


@dataclass(frozen=True)
class Group:
    """Conditions in brackets, joined by `and` or by `or`. A part is a leaf, such as a clause, or a group."""

    connective: str
    parts: tuple[Any, ...]
    negated: bool = False

    def leaves(self) -> Iterator[Any]:
        for part in self.parts:
            yield from part.leaves() if isinstance(part, Group) else (part,)

    def mapped(self, change: Callable[[Any], Any]) -> "Group":
        """The same brackets around other leaves."""
        parts = (part.mapped(change) if isinstance(part, Group) else change(part) for part in self.parts)
        return replace(self, parts=tuple(parts))


Condition = Clause | Group


def joined(connective: str, parts: Iterable[Condition | None]) -> Condition | None:
    """The parts that are not None as one condition, with no needless brackets."""
    flat: list[Condition] = []
    for part in filter(None, parts):
        is_alike = isinstance(part, Group) and part.connective == connective and not part.negated
        flat += part.parts if isinstance(part, Group) and is_alike else [part]
    return Group(connective, tuple(flat)) if len(flat) > 1 else next(iter(flat), None)


def negation(condition: Condition) -> Condition:
    return replace(condition, negated=not condition.negated)


def without(condition: Condition, gone: Callable[[Clause], bool], fatal: bool = False) -> Condition | None:
    """Leave out some clauses. If that is `fatal`, an `and` goes with any of its parts."""
    if isinstance(condition, Clause):
        return None if gone(condition) else condition
    parts = [without(part, gone, fatal) for part in condition.parts]
    if fatal and condition.connective == "and" and None in parts:
        return None
    rest = joined(condition.connective, parts)
    return negation(rest) if rest and condition.negated else rest


def with_inner_nots(condition: Condition) -> Condition:
    """Move each `not` onto the clauses, by De Morgan's laws."""
    if isinstance(condition, Clause):
        return condition
    connective, parts = condition.connective, condition.parts
    if condition.negated:
        connective, parts = DUAL[connective], tuple(map(negation, parts))
    return joined(connective, map(with_inner_nots, parts)) or condition


def alternatives(condition: Condition) -> list[tuple[Clause, ...]]:
    """The condition multiplied out as an `or` of `and`s."""
    condition = with_inner_nots(condition)
    if isinstance(condition, Clause):
        return [(condition,)]
    each = [alternatives(part) for part in condition.parts]
    if (sum if condition.connective == "or" else prod)(map(len, each)) > MAX_ALTERNATIVES:
        raise InputError(f"its brackets multiply out to more than {MAX_ALTERNATIVES:,} alternatives")
    if condition.connective == "or":
        return list(chain(*each))
    return [tuple(chain(*choice)) for choice in product(*each)]
