"""Reading `.fis` as MATLAB, Octave, fuzzylite and people write it."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from fuzzy.clauses import Clause, joined
from fuzzy.controller import Controller
from fuzzy.definition import SUGENO_DEFUZZIFIERS, check_counts
from fuzzy.formats.common import (
    Namer,
    Warn,
    commented_threshold,
    distinct_name,
    fuzzylite_rules,
    imported_range,
    imported_term,
    is_by_fuzzylite,
    looked_up,
    numbered_lines,
    parameter_count,
    read_number,
)
from fuzzy.formats.fis.words import DEFAULTS_COMMENT, FUNCTIONS, HAIR, METHODS
from fuzzy.model import Term, Variable, shown
from fuzzy.rules import Rule
from fuzzy.support.errors import InputError, located

_QUOTED = r"""'(?>(?:[^']|'')*)'|"[^"]*+"|‘[^‘’]*+’|“[^“”]*+”"""
_COMMENT = re.compile(rf"({_QUOTED})|(?:[#%]|//).*")
# fuzzylite leaves out the quote after `binarymf`.
_TERM = re.compile(rf"({_QUOTED}|[^:]*+)\s*+:\s*+({_QUOTED}|'?\w++)\s*+,?(.*)")
_FUZZYLITE_HEDGES = {1: ("seldom",), 30: ("indeed",)}  # the two that are no powers there
_RULE = re.compile(r"([^,(]*+),([^,(]*+)\(([^)]*+)\)\s*+:(.*)")


@dataclass
class _Section:
    title: str
    place: str
    entries: dict[str, tuple[str, str]] = field(default_factory=dict)  # by lower-case key: place, value
    lines: list[tuple[str, str]] = field(default_factory=list)

    def take(self, key: str, fallback: str | None = None) -> tuple[str, str]:
        if fallback is None and key.lower() not in self.entries:
            raise InputError(f"[{self.title}] has no {key}", place=self.place)
        return self.entries.pop(key.lower(), (self.place, fallback or ""))

    def check_count(self, key: str, found: int, warn: Warn) -> None:
        """People edit a file and leave its counts, but a count is also the only sign of one cut short."""
        place, value = self.take(key, str(found))
        with located(place=place):
            if read_number(value) != found:
                mismatch = f"{key} is {value}, but the file has {found}"
                if not found:
                    raise InputError(mismatch)
                warn(f"on {place}, {mismatch}; these are used, so check that none is missing")


def read_fis(text: str, source: object, warn: Warn) -> Controller:
    with located(source):
        sections = _sections(text)
        system, rule_lines = sections.pop("system"), sections.pop("rules", _Section("Rules", "")).lines
        sides = [_numbered(sections, side) for side in ("input", "output")]
        for stray in sections.values():
            raise InputError(
                f"the section {shown(stray.title)} is unknown or out of sequence", place=stray.place
            )
        check_counts(rules=len(rule_lines))
        for key, found in (("NumInputs", sides[0]), ("NumOutputs", sides[1]), ("NumRules", rule_lines)):
            system.check_count(key, len(found), warn)
        check_counts(len(sides[0]), len(sides[1]))
        operators, namer = _operators(system), Namer()
        is_sugeno = operators["defuzzifier"] in SUGENO_DEFUZZIFIERS
        inputs, outputs = ([_variable(section, is_sugeno, namer, warn) for section in side] for side in sides)
        by_fuzzylite = is_by_fuzzylite(text)
        outputs, rules = _with_defaults(outputs, text, by_fuzzylite), []
        for place, line in rule_lines:
            with located(place=place):
                if read := _rules(line, inputs, outputs, by_fuzzylite):
                    rules += read
                else:
                    warn(f"the rule on {place} can have no effect, and is left out")
        name = _unquoted(system.take("Name", "")[1]) or "untitled"
        system.take("Version", "")
        for section in (system, *sides[0], *sides[1]):
            for key, (place, _) in section.entries.items():
                warn(f"the setting {shown(key)} on {place} is not supported, and is left out")
        threshold = commented_threshold(text, by_fuzzylite)
        return Controller(name, tuple(inputs), tuple(outputs), tuple(rules), threshold=threshold, **operators)


def _sections(text: str) -> dict[str, _Section]:
    sections: dict[str, _Section] = {}
    section = None
    for place, line in numbered_lines(text, _COMMENT):
        key, equals, value = line.partition("=")
        key = "".join(key.lower().split())
        if line.startswith("[") and line.endswith("]"):
            if key[1:-1] in sections:
                raise InputError(f"the section {shown(line)} appears twice", place=place)
            section = sections[key[1:-1]] = _Section(line[1:-1].strip()[:40], place)
        elif section is None:
            raise InputError(f"a .fis file starts with [System], not {shown(line)}", place=place)
        elif section is sections.get("rules"):
            section.lines.append((place, line))
        elif not equals:
            raise InputError(f"expected Key=Value, but found {shown(line)}", place=place)
        elif key in section.entries:
            raise InputError(f"{shown(key)} is set twice", place=place)
        else:
            section.entries[key] = (place, value.strip().removesuffix(";").strip())
    if "system" not in sections:
        raise InputError("there is no [System] section, so this is not a .fis file")
    return sections


def _numbered(sections: dict[str, _Section], side: str) -> list[_Section]:
    found: list[_Section] = []
    while section := sections.pop(f"{side}{len(found) + 1}", None):
        found.append(section)
    return found


def _operators(system: _Section) -> dict[str, Any]:
    place, value = system.take("Type")
    with located(place=place):
        is_sugeno = looked_up(_unquoted(value), {"mamdani": False, "sugeno": True}, "type")
    if "typereductionmethod" in system.entries:
        raise InputError(
            "MATLAB's type-2 systems are not supported", place=system.take("TypeReductionMethod")[0]
        )
    operators = {}
    for key, (operator, meanings) in METHODS.items():
        place, value = system.take(key, "")
        word = _unquoted(value)
        with located(place=place):
            if operator == "defuzzifier":
                fitting = {k: v for k, v in meanings.items() if (v in SUGENO_DEFUZZIFIERS) == is_sugeno}
                operators[operator] = looked_up(word or next(iter(fitting)), fitting, key)
            elif not (is_sugeno and operator in ("implication", "aggregation")):
                operators[operator] = looked_up(word, meanings, key)
    return operators


def _variable(section: _Section, is_sugeno: bool, namer: Namer, warn: Warn) -> Variable:
    is_output = section.title.lower().startswith("output")
    name = distinct_name(
        _unquoted(section.take("Name", "")[1]) or section.title.lower(), namer, section.place, warn
    )
    place, value = section.take("Range")
    with located(place=place):
        extent = imported_range(name, _numbers(value), is_output and is_sugeno, warn)
    terms: list[Term] = []
    term_namer = Namer()
    while (key := f"mf{len(terms) + 1}") in section.entries:
        place, value = section.take(key)
        with located(place=place):
            if not (parts := _TERM.fullmatch(value)):
                raise InputError(f"expected a term such as 'low':'trimf',[0 0 1], but found {shown(value)}")
            label = distinct_name(_unquoted(parts[1]) or key, term_namer, place, warn)
            terms.append(_upright(_term(label, _unquoted(parts[2]).lstrip("'"), _numbers(parts[3])), extent))
    section.check_count("NumMFs", len(terms), warn)
    with located(place=section.place):
        return Variable(name, tuple(terms), extent[0], extent[1], clamp=is_output)


def _term(name: str, function: str, values: list[float]) -> Term:
    shape = looked_up(function, FUNCTIONS, "membership function")
    if shape == "falling":
        shape, values = "ramp", values[::-1]
    count = parameter_count(shape)
    if count and not any(values[count:]):  # old files pad every term to four parameters
        values = values[:count]
    return imported_term(name, shape, values, "fis")


def _upright(term: Term, extent: Sequence[float]) -> Term:
    """An edge that our export slanted by a hair is vertical again, so a zero-width term weighs as it did."""
    if term.shape not in ("triangle", "trapezoid"):
        return term
    corners = list(term.parameters)
    for foot, top in ((0, 1), (-1, -2)):
        if abs(corners[foot] - corners[top]) < 1.5 * HAIR * (extent[1] - extent[0]):
            corners[foot] = corners[top]
    return replace(term, parameters=tuple(corners))


def _with_defaults(outputs: list[Variable], text: str, by_fuzzylite: bool) -> list[Variable]:
    """Where no rule fires, MATLAB gives the middle of the range, and fuzzylite NaN."""
    defaults = [math.nan if by_fuzzylite else output.middle for output in outputs]
    ours = re.search(rf"(?im)^[ \t]*+{DEFAULTS_COMMENT}(.*)", text[:4000])
    if ours and len(ours[1].split()) == len(outputs):
        defaults = _numbers(ours[1])
    return [replace(v, default=None if math.isnan(x) else x) for v, x in zip(outputs, defaults, strict=True)]


def _rules(
    line: str, inputs: Sequence[Variable], outputs: Sequence[Variable], by_fuzzylite: bool
) -> list[Rule]:
    if not (parts := _RULE.fullmatch(line)):
        raise InputError(f"expected a rule such as '1 2, 3 (1) : 1', but found {shown(line)}")
    connective = {1.0: "and", 2.0: "or"}.get(read_number(parts[4].strip(" \t\xa0;")))
    if connective is None:
        raise InputError("a rule ends in 1 for AND or 2 for OR")
    conditions = _clauses(parts[1], inputs, "input", by_fuzzylite)
    conclusions = _clauses(parts[2], outputs, "output", by_fuzzylite)
    if not conclusions or (connective == "or" and not conditions):
        return []
    weight = read_number(parts[3].strip())
    if by_fuzzylite:
        return fuzzylite_rules(joined(connective, conditions), ((clause, weight) for clause in conclusions))
    return [Rule(conditions, conclusions, connective, weight)]


def _clauses(text: str, variables: Sequence[Variable], side: str, by_fuzzylite: bool) -> tuple[Clause, ...]:
    """An index is 0 for any, negative for NOT, and its hundredths are ten times a hedge's power."""
    words, clauses = text.split(), []
    if len(words) != len(variables):
        raise InputError(f"the rule has {len(words)} {side} indices, but there are {len(variables)} {side}s")
    for word, variable in zip(words, variables, strict=True):
        value = read_number(word)
        if not abs(value) < len(variable.terms) + 0.995:
            raise InputError(f"{variable.name!r} has no term number {word[:20]}")
        number, hedge = divmod(round(abs(value) * 100), 100)
        own = _FUZZYLITE_HEDGES.get(hedge, ()) if by_fuzzylite else ()
        if number and hedge != 99:  # fuzzylite's "any"
            power = 1.0 if own else hedge / 10 or 1.0
            clauses.append(Clause(variable.name, variable.term_names[number - 1], value < 0, power, own))
    return tuple(clauses)


def _numbers(text: str) -> list[float]:
    text = text.strip()
    if text.startswith("[") != text.endswith("]"):
        raise InputError(f"a bracket is missing in {shown(text)}")
    if re.search(r"\d,\d", text) and re.search(r"\d\s+[-+.\d]", text):
        raise InputError(f"{shown(text)} seems to have decimal commas; write them as points")
    words = " ".join(text.strip("[]").replace(",", " ").split())
    return [read_number(word) for word in re.sub(r" ?([*/]) ?", r"\1", words).split()]


def _unquoted(text: str) -> str:
    text = text.strip()
    if re.fullmatch(_QUOTED, text):
        text = text[1:-1].replace("''", "'") if text[0] == "'" else text[1:-1]
    return text.strip()
