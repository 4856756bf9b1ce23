"""Reading FCL, in any dialect."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from fuzzy.controller import Controller
from fuzzy.definition import SUGENO_DEFUZZIFIERS, check_counts
from fuzzy.editing.reshaping import as_cornered
from fuzzy.formats.common import (
    DUAL_NORMS,
    THRESHOLD_COMMENT,
    Warn,
    commented_threshold,
    imported_range,
    imported_term,
    is_by_fuzzylite,
    looked_up,
    read_number,
    warn_of_chain_order,
)
from fuzzy.formats.fcl.blocks import Block, Statement, function_blocks
from fuzzy.formats.fcl.words import JFUZZYLOGIC_TERMS, MEANINGS, SETTINGS
from fuzzy.formats.fll.phrases import as_declared, read_rules, read_term
from fuzzy.model import Term, Variable, shown
from fuzzy.rules import Rule
from fuzzy.shapes import SUGENO_SHAPES
from fuzzy.support.errors import InputError, located

_STATEMENTS = {
    "FUZZIFY": ("TERM", "RANGE"),
    "DEFUZZIFY": ("TERM", "RANGE", "METHOD", "ACCU", "DEFAULT", "LOCK"),
    "RULEBLOCK": ("RULE", "AND", "OR", "ACT", "ACCU"),
}


def read_fcl(text: str, source: object, warn: Warn) -> Controller:
    with located(source):
        (function, *blocks), *others = function_blocks(text)
        for other, *_ in others:
            warn(f"only the first function block is read; {shown(other.name)} on {other.place} is left out")
        for block in blocks:
            _check_statements(block, warn)
        by_fuzzylite = is_by_fuzzylite(text)
        ins, outs = _described(blocks, "VAR_INPUT", "FUZZIFY"), _described(blocks, "VAR_OUTPUT", "DEFUZZIFY")
        check_counts(len(ins), len(outs))
        inputs = {block.name: _variable(block, len(ins), warn) for block in ins}
        outputs = {block.name: _variable(block, len(ins), warn) for block in outs}
        rules = []
        for place, words in _statements(blocks, "RULE"):
            with located(place=place):
                if ":" not in words[:3]:
                    raise InputError("a rule starts with its number, as in 'RULE 1 : IF'")
                rules += read_rules(words[words.index(":") + 1 :], inputs, outputs)
        operators = _operators(blocks, by_fuzzylite)
        # The standard accumulates the rules that share a singleton before it weighs them; fuzzylite does not.
        in_its_dialect = by_fuzzylite or THRESHOLD_COMMENT in text[:200]
        accumulation = "sum" if in_its_dialect else operators.get("aggregation", "sum")
        concluded = tuple(_settled(output, rules, accumulation, warn) for output in outputs.values())
        if all(output.defuzzifier in SUGENO_DEFUZZIFIERS for output in concluded):
            operators.setdefault("aggregation", "sum")
        controller = Controller(
            function.name or "untitled",
            tuple(map(_with_spikes, inputs.values())),
            concluded,
            tuple(rules),
            threshold=commented_threshold(text, by_fuzzylite),
            **operators,
        )
        if (named := operators.get("aggregation", "max")) not in ("max", controller.aggregation):
            warn(f"the accumulation {named} is left out; a Sugeno output sums its rules")
        warn_of_chain_order(controller, warn)
        return controller


def _statements(blocks: Sequence[Block], key: str) -> list[Statement]:
    return [
        each for block in blocks if block.kind in _STATEMENTS for each in block.statements if each.key == key
    ]


def _check_statements(block: Block, warn: Warn) -> None:
    if block.kind not in (*_STATEMENTS, "VAR_INPUT", "VAR_OUTPUT") and block.statements:
        warn(f"the {block.kind} block on {block.place} is not supported, and is left out")
    seen = set()
    for statement in block.statements if block.kind in _STATEMENTS else ():
        if statement.key not in _STATEMENTS[block.kind]:
            cause = (
                f"{block.kind} takes {', '.join(_STATEMENTS[block.kind])}, not {shown(statement.words[0])}"
            )
            raise InputError(cause, place=statement.place)
        if statement.key in seen and statement.key not in ("TERM", "RULE"):
            raise InputError(f"{statement.key} is set twice", place=statement.place)
        seen.add(statement.key)


def _described(blocks: Sequence[Block], declaration: str, kind: str) -> list[Block]:
    """A block for each variable, in the order of their declarations. An input need have no terms."""
    declared: dict[str, Block] = {}
    for place, words in (each for block in blocks if block.kind == declaration for each in block.statements):
        for name in words[: words.index(":") if ":" in words else 1]:
            if name in declared:
                raise InputError(f"two variables are named {shown(name)}", place=place)
            if name != ",":
                declared[name] = Block("", name, place)
    for block in (block for block in blocks if block.kind == kind):
        if (name := as_declared(block.name, declared)) not in declared:
            raise InputError(f"{shown(name)} is not declared under {declaration}", place=block.place)
        if declared[name].kind:
            raise InputError(f"{shown(name)} has a second {kind} block", place=block.place)
        declared[name] = replace(block, name=name)
    for block in declared.values():
        if not block.kind and kind == "DEFUZZIFY":
            raise InputError(f"the output {shown(block.name)} has no DEFUZZIFY block", place=block.place)
    return list(declared.values())


def _variable(block: Block, inputs: int, warn: Warn) -> Variable:
    terms, is_output, default = [], block.kind == "DEFUZZIFY", math.nan
    for place, words in _statements([block], "TERM"):
        with located(place=place):
            terms.append(_term(words, inputs))
    extent = _extent(terms)
    for place, words in _statements([block], "RANGE"):
        with located(place=place):
            ends = [read_number(word) for word in words[2:] if word not in ("(", "..", ")")]
            is_sugeno = is_output and all(term.shape in SUGENO_SHAPES for term in terms)
            if len(ends) != 2 or any(map(math.isfinite, ends)):  # fuzzylite writes no range as -inf .. inf
                extent = imported_range(block.name, ends, is_sugeno, warn)
    for place, words in _statements([block], "DEFAULT"):
        with located(place=place):
            if words[-1].upper() == "NC":
                warn(f"{shown(block.name)} cannot keep its last value (NC) when no rule fires")
                words = words[: -2 if words[-2] == "|" else -1] + ["nan"] * (words[-2] != "|")
            default = read_number(" ".join(words[2:]))
    for place, _ in _statements([block], "LOCK"):
        warn(f"the LOCK on {place} is not supported, and is left out")
    method = "centroid" if is_output else None
    for place, words in _statements([block], "METHOD"):
        with located(place=place):
            if (word := " ".join(words[2:])).upper() != "NONE":
                method = looked_up(word, MEANINGS["METHOD"], "METHOD")
    with located(place=block.place):
        fallback = None if math.isnan(default) else default
        return Variable(block.name, tuple(terms), *extent, None, is_output, fallback, method)


def _extent(terms: Sequence[Term]) -> tuple[float, float]:
    """With no RANGE a variable spans its terms, and a curve's tails as far as they matter."""
    places: list[float] = []
    for term in terms:
        named = dict(zip(term.fields, term.parameters, strict=False))
        reach = 4 * (named.get("sigma") or named.get("width") or 1 / abs(named.get("slope") or math.inf))
        places += [x + side * reach for x in term.positions for side in (-1, 1)]
    low, high = min(places, default=0.0), max(places, default=1.0)
    return (low, high) if low < high else (low - 0.5, high + 0.5)


def _term(words: Sequence[str], inputs: int) -> Term:
    if len(words) < 4 or words[2] != ":=":
        raise InputError(
            f"expected a term such as 'TERM low := (0, 1) (4, 0)', but found {shown(' '.join(words))}"
        )
    name, rest = words[1], words[3:]
    if rest[0] == "(":
        rest = " ".join(rest).replace(") , (", ") (").split()
        points = [rest[at : at + 5] for at in range(0, len(rest), 5)]
        if any(point[::2] != ["(", ",", ")"] for point in points):
            raise InputError(f"each point of term {shown(name)} must be two numbers, as in (2.5, 1)")
        return as_cornered(Term.through(name, [[*map(read_number, point[1::2])] for point in points]))
    if len(rest) == 1:
        return Term(name, "constant", (read_number(rest[0]),))
    if rest[0].lower() not in JFUZZYLOGIC_TERMS:
        return read_term([name, *rest], inputs)
    return imported_term(name, JFUZZYLOGIC_TERMS[rest[0].lower()], [*map(read_number, rest[1:])], "fcl")


def _operators(blocks: Sequence[Block], by_fuzzylite: bool) -> dict[str, Any]:
    operators: dict[str, str] = {}
    for key in ("AND", "OR", "ACT", "ACCU"):
        for place, words in _statements(blocks, key):
            with located(place=place):
                if (word := " ".join(words[2:])).upper() == "NONE":
                    continue
                if by_fuzzylite and word.upper() == "NSUM":
                    word = "BSUM"  # fuzzylite's stops at 1
                meaning = looked_up(word, MEANINGS[key], key)
                if operators.setdefault(SETTINGS[key], meaning) != meaning:
                    raise InputError(f"a second {key} is not supported; one serves the whole controller")
    # The standard pairs AND with OR, so that a file need name only one.
    paired = {either: both for both, either in DUAL_NORMS.items()}.get(
        operators.get("disjunction", ""), "min"
    )
    operators.setdefault("disjunction", DUAL_NORMS[operators.setdefault("conjunction", paired)])
    return operators


def _settled(output: Variable, rules: Sequence[Rule], accumulation: str, warn: Warn) -> Variable:
    """Singletons make a Sugeno output, unless only zero-width Mamdani terms give the file's answer."""
    shapes, method = {term.shape for term in output.terms}, output.defuzzifier
    if shapes.isdisjoint(SUGENO_SHAPES):
        return output
    counts = Counter(rule.conclusion(output.name) for rule in rules if rule.conclusion(output.name))
    is_accumulated = (
        accumulation != "sum" and method != "weighted_sum" and max(counts.values(), default=0) > 1
    )
    if shapes == {"constant"} and (is_accumulated or method not in ("centroid", *SUGENO_DEFUZZIFIERS)):
        warn(f"the singletons of {output.name!r} are read as zero-width terms, as Sugeno would sum rules")
        return replace(
            _with_spikes(output), defuzzifier="centroid" if method == "weighted_average" else method
        )
    return replace(output, defuzzifier="weighted_average" if method == "centroid" else method)


def _with_spikes(variable: Variable) -> Variable:
    terms = (
        Term(t.name, "triangle", t.parameters * 3) if t.shape == "constant" else t for t in variable.terms
    )
    return replace(variable, terms=tuple(terms))
