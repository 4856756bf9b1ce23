"""Rules as sentences: `if degree is very high and enrolment is not low then difficulty is high with 0.5`."""

import re
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple

from fuzzy.clauses import MAX_CONDITIONS, POWERS, Clause, Condition, Group, joined, negation
from fuzzy.formulas import HEDGES
from fuzzy.model import shown
from fuzzy.support.errors import InputError

_HEDGE_WORDS = {power: word for word, power in POWERS.items()} | {4.0: "very very"}
_KEYWORDS = {"if", "then", "is", "and", "or", "not", "any", "anything", "with", "(", ")", *POWERS}
_AFTER_A_TERM = ("and", "or", "then", "with", ")", "^")
_PLAIN_NAME = re.compile(r"[^\W\d][\w-]*")
_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
# Brackets with no space inside them are part of a name, as in `speed(m/s)`.
# Atomic groups, since `*+` and `++` after a group match wrongly before Python 3.11.5.
_TOKEN = re.compile(
    r"""'((?>(?:[^']|'')*))'|"((?>(?:[^"]|"")*))"|(['"]|(?>(?:[^\s^()]|\([^\s^()]*+\))+)|[\^()])"""
)
_LONGEST_SENTENCE = 60_000


def quoted(name: str) -> str:
    """A name as a sentence holds it: bare if it is a plain word, else in single quotes."""
    if _PLAIN_NAME.fullmatch(name) and name.lower() not in _KEYWORDS:
        return name
    return "'" + name.replace("'", "''") + "'"


def clause_words(clause: Clause) -> str:
    """What follows `variable is`."""
    words = quoted(clause.term) if isinstance(clause.term, str) else repr(clause.term)
    if clause.power in _HEDGE_WORDS:
        words = f"{_HEDGE_WORDS[clause.power]} {words}"
    elif clause.power != 1:
        words = f"{words}^{clause.power!r}"
    return " ".join([*clause.words, words])


def rule_parts(rule: Any) -> tuple[str, str]:
    """The words after `if`, and those after `then`."""

    def words(clause: Clause) -> str:
        return f"{quoted(clause.variable)} is {clause_words(clause)}"

    weight = " ".join([" with", *rule.hedges, repr(rule.weight)]) if rule.weight != 1 or rule.hedges else ""
    conditions = condition_words(rule.condition, words) if rule.conditions else "anything"
    return conditions, " and ".join(map(words, rule.conclusions)) + weight


def condition_words(condition: Condition, words: Callable[[Clause], str], inner: bool = False) -> str:
    """Every inner group is bracketed, so that no reader need know which connective binds tighter."""
    if isinstance(condition, Clause):
        return words(condition)
    text = f" {condition.connective} ".join(condition_words(part, words, True) for part in condition.parts)
    return f"not ({text})" if condition.negated else f"({text})" if inner else text


def read_sentence(sentence: str) -> tuple[Condition | None, tuple[Clause, ...], float, tuple[str, ...]]:
    """A rule's condition, conclusions, weight and hedges."""
    words = Words.of(sentence)
    words.expect("if")
    condition = None if words.take("anything") else read_condition(words, partial(_clause, numbers=False))
    words.expect("then")
    conclusions = as_conclusions(read_condition(words, partial(_clause, numbers=True)))
    hedges, weight = (_hedges(words), words.number("a weight")) if words.take("with") else ((), 1.0)
    if words.left:
        raise words.unexpected("the end of the rule")
    return condition, conclusions, weight, hedges


def read_condition(
    words: "Words", clause: Callable[["Words"], Clause | None], any_holds: bool = False
) -> Condition | None:
    """Clauses with brackets. `not` binds tightest, then `and`, then `or`.

    A clause that says `any` is left out; if `any_holds`, it satisfies the whole `or` that it is in.
    """

    def either(depth: int) -> Condition | None:
        parts = [both(depth)]
        while words.take("or"):
            parts.append(both(depth))
        return None if any_holds and None in parts else joined("or", parts)

    def both(depth: int) -> Condition | None:
        parts = [single(depth)]
        while words.take("and"):
            parts.append(single(depth))
        return joined("and", parts)

    def single(depth: int) -> Condition | None:
        if depth > MAX_CONDITIONS:
            raise InputError(f"brackets are nested more deeply than the limit of {MAX_CONDITIONS}")
        if words.take("not"):
            if not (negated := single(depth + 1)):
                raise InputError("'not' cannot apply to 'any'")
            return negation(negated)
        if not words.take("("):
            return clause(words)
        inner = either(depth + 1)
        words.expect(")")
        return inner

    return either(0)


def as_conclusions(said: Condition | None) -> tuple[Clause, ...]:
    if not isinstance(said, Group):
        return (said,) if said else ()
    if said != Group("and", tuple(said.leaves())):
        raise InputError("conclusions are joined by 'and', not 'or', and no group of them can be negated")
    return said.parts


def _clause(words: "Words", numbers: bool) -> Clause | None:
    variable = words.name("a variable")
    words.expect("is")
    if words.take("any"):
        return None
    hedges = _hedges(words)
    term = words.number("a number") if numbers and words.at_number else words.name("a term")
    return Clause(variable, term, power=words.number("a power") if words.take("^") else 1.0, hedges=hedges)


def _hedges(words: "Words") -> tuple[str, ...]:
    """`indeed` and `seldom` are no keywords: where no name follows, such a word is the term."""
    found = []
    while words.bare in HEDGES:
        following = Words(words.left[-2:-1])
        if words.bare not in _KEYWORDS and (not following.left or following.bare in _AFTER_A_TERM):
            break
        found.append(words.left.pop().text.lower())
    return tuple(found)


class Word(NamedTuple):
    text: str
    is_quoted: bool = False


class Words:
    """The words of a sentence that are still to be read, the next one last."""

    def __init__(self, words: Iterable[Word]) -> None:
        self.left = list(words)[::-1]

    @classmethod
    def of(cls, sentence: str) -> "Words":
        if len(sentence) > _LONGEST_SENTENCE:
            raise InputError(f"a rule is longer than the limit of {_LONGEST_SENTENCE:,} characters")
        words = []
        for single, double, bare in _TOKEN.findall(sentence):
            if bare in ("'", '"'):
                raise InputError("a quotation mark is never closed")
            words.append(Word(bare or single.replace("''", "'") or double.replace('""', '"'), not bare))
        return cls(words)

    @property
    def bare(self) -> str:
        """The next word in lower case, unless it is quoted."""
        return self.left[-1].text.lower() if self.left and not self.left[-1].is_quoted else ""

    @property
    def at_number(self) -> bool:
        return bool(_NUMBER.fullmatch(self.bare))

    def take(self, *keywords: str) -> str | None:
        return self.left.pop().text.lower() if self.bare in keywords else None

    def expect(self, keyword: str) -> None:
        if not self.take(keyword):
            raise self.unexpected(repr(keyword))

    def name(self, what: str) -> str:
        if not self.left or self.bare in _KEYWORDS:
            raise self.unexpected(what)
        return self.left.pop().text

    def number(self, what: str) -> float:
        if not self.at_number:
            raise self.unexpected(what)
        return float(self.left.pop().text)

    def unexpected(self, wanted: str) -> InputError:
        found = f"found {shown(self.left[-1].text)}" if self.left else "the rule ends"
        return InputError(f"expected {wanted}, but {found}")
