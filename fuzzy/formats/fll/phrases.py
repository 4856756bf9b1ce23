"""Terms, rules and names as fuzzylite spells them, in `.fll` and in FCL."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import partial

from fuzzy.clauses import Clause
from fuzzy.controller import Controller
from fuzzy.formats.common import (
    imported_term,
    looked_up,
    parameter_count,
    read_number,
    with_clauses_negated,
    write_numbers,
)
from fuzzy.formats.fll.words import HEDGES, KEYWORDS, OTHER_HEDGES, TERMS
from fuzzy.model import MAX_NAME_LENGTH, Term, Variable, shown
from fuzzy.rules import Rule
from fuzzy.sentences import Word, Words, as_conclusions, condition_words, read_condition
from fuzzy.shapes import SHAPES
from fuzzy.support.errors import InputError

_AFTER_A_CLAUSE = ("", "and", "or", "then", "with", "(", ")", ",")
# fuzzylite reads a rule as a formula, in which these names are functions.
_FUNCTIONS = re.compile(
    r"a?(sin|cos|tan)h?|atan2|log(10|1p)?|f?abs|ceil|floor|round|exp|sqrt|pow|fmod|min|max|pi|[gl][te]|n?eq"
)


def read_term(words: Sequence[str], inputs: int) -> Term:
    if len(words) < 2:
        raise InputError("a term is a name, a shape and its parameters")
    name, shape = words[0], looked_up(words[1], TERMS, "term shape")
    values = [read_number(word) for word in words[2:]]
    if shape == "linear":
        return Term(name, shape, (*values, 0.0) if len(values) == inputs else tuple(values))
    count = parameter_count(shape) or len(values) // 2 * 2
    if len(values) == count + 1 and (height := values.pop()) != 1:
        raise InputError(f"term {shown(name)} has height {height:g}; only a height of 1 is supported")
    return imported_term(name, shape, values, "fll")


def term_words(term: Term) -> str:
    word, order = SHAPES[term.shape].spelling("fll")
    return f"{word} {write_numbers([term.parameters[ours] for ours in order] or term.parameters)}"


def read_rules(
    sentence: Sequence[str], inputs: Mapping[str, Variable], outputs: Mapping[str, Variable]
) -> list[Rule]:
    """One rule, unless its conclusions have weights of their own, as FCL allows."""
    words = Words(map(Word, sentence))
    words.expect("if")
    condition = read_condition(words, partial(_clause, variables=inputs, side="input"), any_holds=True)
    words.expect("then")
    said: list[tuple[tuple[Clause, ...], float | None]] = []
    while not said or words.take(","):
        clauses = as_conclusions(read_condition(words, partial(_clause, variables=outputs, side="output")))
        said.append((clauses, words.number("a weight") if words.take("with") else None))
    if words.left:
        raise words.unexpected("the end of the rule")
    is_shared = all(weight is None for _, weight in said[:-1])
    by_weight: dict[float, list[Clause]] = {}
    for clauses, own in said:
        if not all(clause.is_plain for clause in clauses):
            raise InputError("a hedge on a conclusion is not supported")
        weight = said[-1][1] if is_shared else own
        by_weight.setdefault(1.0 if weight is None else weight, []).extend(clauses)
    return [Rule.of(condition, clauses, weight) for weight, clauses in by_weight.items()]


def _clause(sentence: Words, variables: Mapping[str, Variable], side: str) -> Clause | None:
    words = []
    while sentence.bare not in _AFTER_A_CLAUSE:
        words.append(sentence.left.pop().text)
    if not words:
        raise sentence.unexpected("'variable is term'")
    if len(words) < 3 or words[1].lower() != "is":
        raise InputError(f"expected 'variable is term', but found {shown(' '.join(words))}")
    if (name := as_declared(words[0], variables)) not in variables:
        raise InputError(f"there is no {side} {shown(name)}")
    variable, hedges = variables[name], [word.lower() for word in words[2:-1]]
    term = as_declared(words[-1], variable.term_index)
    if term.lower() == "any" and not hedges and term not in variable.term_index and side == "input":
        return None
    negated = hedges[:1] == ["not"]
    for hedge in hedges[negated:]:
        if hedge not in HEDGES:
            known = hedge in OTHER_HEDGES or hedge == "not"
            raise InputError(
                f"the hedge {hedge!r} is not supported here" if known else f"{shown(hedge)} is no hedge"
            )
    power = math.prod(HEDGES[hedge] for hedge in hedges[negated:])
    return Clause(variable.name, variable.term(term).name, negated, power)


def as_declared(name: str, declared: Mapping[str, object]) -> str:
    """FCL's names are the same in any letter case."""
    if name in declared:
        return name
    alike = [each for each in declared if each.casefold() == name.casefold()]
    return alike[0] if len(alike) == 1 else name


def rule_words(controller: Controller, rule: Rule, target: str) -> str:
    if not all(clause.is_plain for clause in rule.conclusions):
        raise InputError(
            f"{target} cannot carry a negated or hedged conclusion: fuzzylite would hedge the firing instead"
        )
    words, condition = partial(_clause_words, target=target), with_clauses_negated(controller, rule, target)
    conditions = condition_words(condition, words) if condition else f"{controller.inputs[0].name} is any"
    weight = "" if rule.weight == 1 else f" with {write_numbers([rule.weight])}"
    return f"if {conditions} then {' and '.join(map(words, rule.conclusions))}{weight}"


def _clause_words(clause: Clause, target: str) -> str:
    doublings = round(math.log2(clause.power))
    if 2.0**doublings != clause.power:
        raise InputError(
            f"{target} cannot carry a hedge of power {clause.power:g}, only 'very' and 'somewhat'"
        )
    hedges = "not " * clause.negated + "very " * doublings + "somewhat " * -doublings
    return f"{clause.variable} is {hedges}{clause.term}"


def safe_name(name: str) -> str:
    letters = (letter for letter in unicodedata.normalize("NFKD", name) if not unicodedata.combining(letter))
    word = re.sub(r"[^A-Za-z0-9_]", "_", "".join(letters))[: MAX_NAME_LENGTH - 1]
    is_taken = not word or word[0].isdigit() or word.lower() in KEYWORDS or _FUNCTIONS.fullmatch(word)
    return f"_{word}" if is_taken else word
