"""Terms, rules and names as fuzzylite spells them, in `.fll` and in FCL."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from fuzzy.clauses import Clause
from fuzzy.controller import Controller
from fuzzy.formats.common import (
    fuzzylite_rules,
    hedge_words,
    imported_term,
    looked_up,
    parameter_count,
    read_number,
    spelling,
    with_clauses_negated,
    write_numbers,
)
from fuzzy.formats.fll.words import HEDGES, KEYWORDS, TERMS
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
    height = values.pop() if len(values) == count + 1 else 1.0
    return replace(imported_term(name, shape, values, "fll"), height=height)


def term_words(term: Term) -> str:
    word, order = SHAPES[term.shape].spelling("fll")
    values = [term.parameters[ours] for ours in order] or list(term.parameters)
    return f"{word} {write_numbers(values if term.height == 1 else [*values, term.height])}"


def read_rules(
    sentence: Sequence[str], inputs: Mapping[str, Variable], outputs: Mapping[str, Variable]
) -> list[Rule]:
    """One rule, unless its conclusions have weights or hedges of their own."""
    words = Words(map(Word, sentence))
    words.expect("if")
    asked = partial(_clause, variables={**outputs, **inputs}, side="variable")
    condition = read_condition(words, asked, any_holds=True)
    words.expect("then")
    said: list[tuple[tuple[Clause, ...], float | None]] = []
    while not said or words.take(","):
        clauses = as_conclusions(read_condition(words, partial(_clause, variables=outputs, side="output")))
        said.append((clauses, words.number("a weight") if words.take("with") else None))
    if words.left:
        raise words.unexpected("the end of the rule")
    is_shared = all(weight is None for _, weight in said[:-1])
    weights = (said[-1][1] if is_shared else own for _, own in said)
    weighted = zip(said, (1.0 if weight is None else weight for weight in weights), strict=True)
    return fuzzylite_rules(
        condition, ((clause, weight) for (clauses, _), weight in weighted for clause in clauses)
    )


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
    if term.lower() == "any" and not hedges and term not in variable.term_index and side != "output":
        return None
    ours = tuple(looked_up(hedge, HEDGES, "hedge") for hedge in hedges)
    return Clause(variable.name, variable.term(term).name, hedges=ours)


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
    first, *others = rule.conclusions
    said = [words(first, hedges=rule.hedges), *map(words, others)]
    return f"if {conditions} then {' and '.join(said)}{weight}"


def _clause_words(clause: Clause, target: str, hedges: tuple[str, ...] = ()) -> str:
    hedges = hedges or hedge_words(clause, target)
    if "extremely" in hedges:
        raise InputError(f"{target} cannot carry our 'extremely', a hedge of power 3")
    return " ".join([clause.variable, "is", *(spelling(hedge, HEDGES) for hedge in hedges), str(clause.term)])


def safe_name(name: str) -> str:
    letters = (letter for letter in unicodedata.normalize("NFKD", name) if not unicodedata.combining(letter))
    word = re.sub(r"[^A-Za-z0-9_]", "_", "".join(letters))[: MAX_NAME_LENGTH - 1]
    is_taken = not word or word[0].isdigit() or word.lower() in KEYWORDS or _FUNCTIONS.fullmatch(word)
    return f"_{word}" if is_taken else word
