"""Rules as sentences: `if degree is very high and enrolment is not low then difficulty is high with 0.5`."""

import re
from typing import Any, NamedTuple

from fuzzy.model import Clause, shown
from fuzzy.support.errors import InputError

HEDGES = {"somewhat": 0.5, "very": 2.0, "extremely": 3.0}
_HEDGE_WORDS = {power: word for word, power in HEDGES.items()} | {4.0: "very very"}
_KEYWORDS = {"if", "then", "is", "and", "or", "not", "any", "anything", "with", *HEDGES}
_PLAIN_NAME = re.compile(r"[^\W\d][\w-]*")
_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_TOKEN = re.compile(r"""'((?:[^']|'')*+)'|"((?:[^"]|"")*+)"|(\^|['"]|[^\s^]+)""")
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
    return f"not {words}" if clause.negated else words


def rule_parts(rule: Any) -> tuple[str, str]:
    """The words after `if`, and those after `then`."""

    def joined(clauses: tuple[Clause, ...], connective: str) -> str:
        return f" {connective} ".join(f"{quoted(each.variable)} is {clause_words(each)}" for each in clauses)

    conditions = joined(rule.conditions, rule.connective) or "anything"
    weight = "" if rule.weight == 1 else f" with {rule.weight!r}"
    return conditions, joined(rule.conclusions, "and") + weight


def read_sentence(sentence: str) -> tuple[tuple[Clause, ...], tuple[Clause, ...], str, float]:
    """The fields of a `Rule`."""
    words = _Words(sentence)
    words.expect("if")
    conditions, connective = ((), "and") if words.take("anything") else _clauses(words, numbers=False)
    words.expect("then")
    conclusions, joiner = _clauses(words, numbers=True)
    if joiner == "or":
        raise InputError("conclusions are joined by 'and', not 'or'")
    weight = words.number("a weight") if words.take("with") else 1.0
    if words.left:
        raise words.unexpected("the end of the rule")
    return conditions, conclusions, connective, weight


def _clauses(words: "_Words", numbers: bool) -> tuple[tuple[Clause, ...], str]:
    clauses, connectives = [_clause(words, numbers)], set()
    while connective := words.take("and", "or"):
        connectives.add(connective)
        clauses.append(_clause(words, numbers))
    if len(connectives) > 1:
        raise InputError("one rule cannot mix 'and' with 'or'; write it as several rules")
    return tuple(clause for clause in clauses if clause), connectives.pop() if connectives else "and"


def _clause(words: "_Words", numbers: bool) -> Clause | None:
    variable = words.name("a variable")
    words.expect("is")
    if words.take("any"):
        return None
    negated, power = bool(words.take("not")), 1.0
    while hedge := words.take(*HEDGES):
        power *= HEDGES[hedge]
    term = words.number("a number") if numbers and words.at_number else words.name("a term")
    if words.take("^"):
        power *= words.number("a power")
    return Clause(variable, term, negated, power)


class _Word(NamedTuple):
    text: str
    is_quoted: bool


class _Words:
    """The words of a sentence that are still to be read, the next one last."""

    def __init__(self, sentence: str) -> None:
        if len(sentence) > _LONGEST_SENTENCE:
            raise InputError(f"a rule is longer than the limit of {_LONGEST_SENTENCE:,} characters")
        self.left = []
        for single, double, bare in _TOKEN.findall(sentence):
            if bare in ("'", '"'):
                raise InputError("a quotation mark is never closed")
            self.left.append(_Word(bare or single.replace("''", "'") or double.replace('""', '"'), not bare))
        self.left.reverse()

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
