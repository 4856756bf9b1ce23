"""Reading `.fll`, of fuzzylite 5 and later."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from fuzzy.clauses import Clause
from fuzzy.controller import Controller
from fuzzy.definition import SUGENO_DEFUZZIFIERS, check_counts
from fuzzy.formats.common import (
    Namer,
    Warn,
    commented_threshold,
    distinct_name,
    imported_range,
    looked_up,
    numbered_lines,
    read_number,
    warn_of_chain_order,
)
from fuzzy.formats.fll.phrases import read_rules, read_term
from fuzzy.formats.fll.words import OPERATOR_NAMES
from fuzzy.model import Variable, shown
from fuzzy.rules import Rule
from fuzzy.support.errors import InputError, located

_COMMENT = re.compile(r"()#.*")
_LONGEST_LINE = 600_000  # room for a term's points
_OF_A_VARIABLE = ("description", "enabled", "range", "lock-range", "term")
_SETTINGS = {
    "engine": ("description",),
    "inputvariable": _OF_A_VARIABLE,
    "outputvariable": (*_OF_A_VARIABLE, "aggregation", "defuzzifier", "default", "lock-previous"),
    "ruleblock": (
        "description",
        "enabled",
        "conjunction",
        "disjunction",
        "implication",
        "activation",
        "rule",
    ),
}
_OLD_KEYS = {"accumulation": "aggregation", "lock-valid": "lock-previous"}


@dataclass
class _Block:
    kind: str
    name: str
    place: str
    settings: dict[str, tuple[str, str]] = field(default_factory=dict)  # place and value
    items: list[tuple[str, str]] = field(default_factory=list)  # its terms or rules

    def flag(self, key: str, fallback: str = "false") -> bool:
        place, value = self.settings.get(key, (self.place, fallback))
        with located(place=place):
            return looked_up(value, {"true": True, "false": False}, f"{key} value")


def read_fll(text: str, source: object, warn: Warn) -> Controller:
    with located(source):
        blocks = _blocks(text)
        engines, ins, outs, rule_blocks = ([b for b in blocks if b.kind == kind] for kind in _SETTINGS)
        if len(engines) > 1:
            raise InputError("a file holds one engine, and this is a second", place=engines[1].place)
        for block in blocks:
            if block.kind != "engine" and block.settings.get("description", ("", ""))[1]:
                warn(f"the description of {shown(block.name)} is left out")
            if block.kind == "ruleblock" and not block.flag("enabled", "true"):
                warn(f"the rule block on {block.place} is disabled, and is left out")
        rule_blocks = [block for block in rule_blocks if block.flag("enabled", "true")]
        check_counts(len(ins), len(outs), sum(len(block.items) for block in rule_blocks))
        namer = Namer()
        inputs, outputs = (
            {b.name: _variable(b, len(ins), namer, warn) for b in side} for side in (ins, outs)
        )
        rules = []
        for place, sentence in (item for block in rule_blocks for item in block.items):
            with located(place=place):
                rules += read_rules(re.findall(r"[()]|[^\s()]+", sentence), inputs, outputs)
        engine = engines[0] if engines else _Block("engine", "", "")
        aggregated = _aggregated(outs, outputs, rules, warn)
        controller = Controller(
            engine.name or "untitled",
            tuple(inputs.values()),
            tuple(outputs.values()),
            tuple(rules),
            description=engine.settings.get("description", ("", ""))[1],
            threshold=commented_threshold(text, by_fuzzylite=True),
            **_operators([*aggregated, *rule_blocks]),
        )
        warn_of_chain_order(controller, warn)
        return controller


def _blocks(text: str) -> list[_Block]:
    blocks: list[_Block] = []
    variables: set[tuple[str, str]] = set()
    for place, line in numbered_lines(text, _COMMENT, _LONGEST_LINE):
        key, colon, value = (part.strip() for part in line.partition(":"))
        key = _OLD_KEYS.get(key.lower(), key.lower())
        if not colon:
            raise InputError(f"expected 'key: value', but found {shown(line)}", place=place)
        if key in _SETTINGS:
            if (key, value) in variables and key.endswith("variable"):
                raise InputError(f"two variables are named {shown(value)}", place=place)
            variables.add((key, value))
            blocks.append(_Block(key, value, place))
        elif not blocks:
            raise InputError(f"an .fll file starts with 'Engine:', not {shown(line)}", place=place)
        elif key not in _SETTINGS[blocks[-1].kind]:
            raise InputError(f"the setting {shown(key)} is not supported here", place=place)
        elif key in ("term", "rule"):
            blocks[-1].items.append((place, value))
        elif key in blocks[-1].settings:
            raise InputError(f"{key} is set twice", place=place)
        else:
            blocks[-1].settings[key] = (place, value)
    return blocks


def _aggregated(
    blocks: Sequence[_Block], outputs: Mapping[str, Variable], rules: Sequence[Rule], warn: Warn
) -> Iterator[_Block]:
    """The outputs whose aggregation plays a part. A Sugeno one's does only in a chain, where `none` sums."""
    asked = {Clause(each.variable, each.term) for rule in rules for each in rule.conditions}
    counts = Counter(clause for rule in rules for clause in rule.conclusions if clause in asked)
    joined = {clause.variable for clause, count in counts.items() if count > 1}
    for block in blocks:
        output, (place, word) = outputs[block.name], block.settings.get("aggregation", (block.place, "none"))
        sums = word.lower() in ("", "none", "unboundedsum")
        if output.defuzzifier not in SUGENO_DEFUZZIFIERS:
            yield block
        elif output.name in joined:
            yield replace(block, settings={"aggregation": (place, "UnboundedSum" if sums else word)})
        elif not sums and output.name not in {clause.variable for clause in asked}:
            warn(f"the aggregation {shown(word)} is left out; a Sugeno output sums over its rules")


def _operators(blocks: Sequence[_Block]) -> dict[str, Any]:
    operators: dict[str, str] = {}
    for block in blocks:
        place, word = block.settings.get("activation", ("", "none"))
        if word.lower() in map(str.lower, OPERATOR_NAMES["implication"]):  # what version 5 called implication
            block.settings.setdefault("implication", (place, word))
        elif word.lower() not in ("general", "none", ""):
            raise InputError(f"the activation {shown(word)} is not supported; only General is", place=place)
        for key in ("conjunction", "disjunction", "implication", "aggregation"):
            place, word = block.settings.get(key, ("", ""))
            if word.lower() not in ("", "none"):
                with located(place=place):
                    meaning = looked_up(word, OPERATOR_NAMES[key], key)
                    if operators.setdefault(key, meaning) != meaning:
                        raise InputError(f"a second {key} is not supported; one serves the whole controller")
    return operators


def _defuzzifier(block: _Block, warn: Warn) -> str:
    place, value = block.settings.get("defuzzifier", (block.place, ""))
    word, *details = value.split() or ["none"]
    with located(place=place):
        if word.lower() == "none":
            raise InputError(f"the output {shown(block.name)} has no defuzzifier")
        meaning = looked_up(word, OPERATOR_NAMES["defuzzifier"], "defuzzifier")
        if details and meaning in SUGENO_DEFUZZIFIERS:
            looked_up(details[0], {"TakagiSugeno": True, "Automatic": True}, "kind of system")
        elif details:
            warn(
                f"the resolution {shown(details[0])} of {shown(block.name)} is not kept; "
                "outputs are integrated unless one is asked for"
            )
    return meaning


def _variable(block: _Block, inputs: int, namer: Namer, warn: Warn) -> Variable:
    name, is_output = distinct_name(block.name, namer, block.place, warn), block.kind == "outputvariable"
    if not block.flag("enabled", "true"):
        raise InputError(f"a disabled variable ({shown(name)}) is not supported", place=block.place)
    if is_output and block.flag("lock-previous"):
        warn(f"lock-previous of output {shown(name)} is not supported, and is left out")
    method = _defuzzifier(block, warn) if is_output else None
    place, value = block.settings.get("range", (block.place, ""))
    with located(place=place):
        given = tuple(map(read_number, value.split()))
        extent = imported_range(name, given, method in SUGENO_DEFUZZIFIERS, warn)
    locked = block.flag("lock-range")
    if locked and extent != given:
        warn(f"lock-range of output {shown(name)} is left out with its range")
        locked = False
    terms = []
    for place, value in block.items:
        with located(place=place):
            terms.append(read_term(value.split(), inputs))
    place, value = block.settings.get("default", (block.place, "nan"))
    with located(place=place):
        default = read_number(value)
    with located(place=block.place):
        fallback = None if math.isnan(default) else default
        return Variable(
            name, tuple(terms), *extent, None, is_output or locked, fallback, method, is_output and locked
        )
