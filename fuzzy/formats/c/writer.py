"""Writing C. A user's words stand only in comments, and cleaned, in the name of the one public function."""

import math
import re
import textwrap
import zlib
from collections.abc import Iterable, Iterator
from functools import reduce
from string import Template

import numpy as np

from fuzzy.chains import sources, stages
from fuzzy.clauses import POWERS, Clause, Condition
from fuzzy.controller import Controller
from fuzzy.formats.c.parts import needed_parts, source
from fuzzy.formats.common import Warn
from fuzzy.inference import knots
from fuzzy.model import Term, Variable
from fuzzy.rules import Rule
from fuzzy.sentences import clause_words, quoted

_POWER_WORDS = {power: word for word, power in POWERS.items()}


def write_c(controller: Controller, warn: Warn, stem: str = "") -> str:
    """`stem` is the file's name, which tells apart two versions of one controller."""
    if controller.delta != 1:
        warn(f"the C file notes delta ({controller.delta:g}) but, like inference here, does not apply it")
    program = _Program(controller)
    body = "\n".join(f"    {line}".rstrip() for line in program.body())
    described = ": ".join(filter(None, (controller.name, controller.description)))
    if controller.delta != 1:
        described += f" Its gain, delta = {controller.delta:g}, is not applied here."
    return Template(source("frame.c")).substitute(
        heading="\n * ".join(textwrap.wrap(_text(described), 105)),
        function=function_name(controller.name, stem),
        inputs=len(controller.inputs),
        outputs=len(controller.outputs),
        variables="\n".join(f" * {_text(line)}" for line in _variable_notes(controller)),
        parts="\n\n".join(needed_parts(controller, program.parts, body)),
        body=body,
    )


def function_name(name: str, stem: str = "") -> str:
    """A checksum stands in for any letters that C cannot spell."""
    whole = name if stem.lower() in ("", name.lower()) else f"{name}_{stem}"
    words = re.findall(r"[A-Za-z0-9]+", whole)
    if re.search(r"[^\w .-]", whole, re.ASCII):
        words.append(f"{zlib.crc32(whole.encode(errors='replace')):08x}")
    if not words or words[0][0].isdigit():
        words.insert(0, "fuzzy")
    return "_".join([*words, "infer"])


def _variable_notes(controller: Controller) -> Iterator[str]:
    for at, each in enumerate(controller.inputs):
        beyond = "clamped" if each.clamp else "not clamped"
        yield f"inputs[{at}]   {quoted(each.name)}, from {each.low:g} to {each.high:g}, {beyond}"
    for at, each in enumerate(controller.outputs):
        silent = "NaN" if each.default is None else f"{each.default:g}"
        extent = f"from {each.low:g} to {each.high:g}"
        yield f"outputs[{at}]  {quoted(each.name)}, {extent}; {silent} if no rule fires"


def _text(words: str) -> str:
    """Words that can neither end a comment nor open one, and hold no trigraph and no line break."""
    printable = "".join(letter if letter.isprintable() else " " for letter in words)
    return re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)", " ", printable)


def _comment(words: str) -> str:
    return f"/* {_text(words)} */"


def _number(value: float) -> str:
    """An int, which has 16 bits on some processors, or else a number of the type in use."""
    return f"{value:.0f}" if value % 1 == 0 and abs(value) < 2**15 else f"R({float(value)!r})"


def _table(name: str, values: Iterable[float]) -> str:
    lines = textwrap.wrap(", ".join(map(_number, values)), 106, break_on_hyphens=False)
    return "\n    ".join([f"static const real {name}[] = {{", *lines]) + "\n};"


def _hedged(degree: str, words: Iterable[str]) -> str:
    return reduce(lambda inner, word: f"hedge_{word}({inner})", reversed(list(words)), degree)


def _under(clause: Clause, degree: str) -> str:
    if clause.power in _POWER_WORDS:
        degree = _hedged(degree, [_POWER_WORDS[clause.power]])
    elif clause.power != 1:
        degree = f"MATH(pow)({degree}, {_number(clause.power)})"
    return _hedged(degree, clause.words)


class _Program:
    """The statements of the public function, and in `parts` the tables and functions that are its alone."""

    def __init__(self, controller: Controller) -> None:
        self.controller, self.is_type2 = controller, controller.is_type2
        self.positions = {variable.name: at for at, variable in enumerate(controller.inputs)}
        self.parts: list[str] = []
        self.lines: list[str] = []
        self.degrees: dict[tuple[str, str, bool], str] = {}

    def body(self) -> list[str]:
        controller, rules = self.controller, self.controller.rules
        for clause in (c for rule in rules for c in rule.conditions if c.variable in self.positions):
            for upper in self._ends():
                self._degree(clause, upper)
        order = stages(rules, controller.output_names)
        for index in sorted(range(len(rules)), key=order.__getitem__):
            self._add_rule(index, rules[index])
        for at, output in enumerate(controller.outputs):
            self._add_output(at, output)
        sizes = {"x": len(controller.inputs), "degree": len(self.degrees)}
        sizes |= {self._array(upper): len(rules) for upper in self._ends()}
        declared = ", ".join(f"{name}[{size}]" for name, size in sizes.items() if size)
        return [f"real {declared};", "", *self._inputs(), "", *self.lines]

    def _ends(self) -> tuple[bool, ...]:
        return (False, True) if self.is_type2 else (True,)

    def _array(self, upper: bool) -> str:
        return ("upper" if upper else "lower") if self.is_type2 else "firing"

    def _inputs(self) -> Iterator[str]:
        inputs = self.controller.inputs
        for at, each in enumerate(inputs):
            value = f"clamp(inputs[{at}], {_number(each.low)}, {_number(each.high)})"
            yield f"x[{at}] = {value if each.clamp else f'inputs[{at}]'}; {_comment(each.name)}"
        yield f"for (int at = 0; at < {len(self.controller.outputs)}; at++) outputs[at] = R(NAN);"
        yield f"for (int at = 0; at < {len(inputs)}; at++)"
        yield "    if (isnan(x[at])) return;"

    def _membership(self, term: Term, x: str) -> str:
        arguments = ", ".join(map(_number, term.parameters))
        if term.shape == "piecewise":
            name = f"points_{len(self.parts)}"
            self.parts.append(_table(name, term.parameters))
            arguments = f"{name}, {len(term.points)}"
        height = "" if term.height == 1 else f"{_number(term.height)} * "
        return f"{height}{term.shape}_at({x}, {arguments})"

    def _degree(self, clause: Clause, upper: bool) -> str:
        """The variable that holds the degree of a clause's term, worked out where it is first needed."""
        term = self.controller.variable(clause.variable).term(str(clause.term))
        is_input = clause.variable in self.positions
        has_two = bool(term.lower) if is_input else self.is_type2
        key = (clause.variable, term.name, upper or not has_two)
        if key not in self.degrees:
            name = self.degrees[key] = f"degree[{len(self.degrees)}]"
            end = (", at most" if upper else ", at least") * has_two
            note = _comment(f"{quoted(clause.variable)} is {quoted(term.name)}{end}")
            if is_input:
                value = self._membership(
                    term if upper else term.lower_term, f"x[{self.positions[clause.variable]}]"
                )
                self.lines.append(f"{name} = {value}; {note}")
            else:
                levels = (f"{self._array(upper)}[{at}]" for at in sources(self.controller.rules, clause))
                self.lines += ["", f"{name} = 0; {note}"]
                self.lines += [f"{name} = aggregation({name}, {level});" for level in levels]
        return self.degrees[key]

    def _holds(self, condition: Condition, upper: bool) -> str:
        if isinstance(condition, Clause):
            degree = self._degree(condition, upper != condition.falls)
            may_pass_one = condition.variable not in self.positions and not condition.is_plain
            return _under(condition, f"smaller({degree}, 1)" if may_pass_one else degree)
        norm = "conjunction" if condition.connective == "and" else "disjunction"
        parts = [self._holds(part, upper != condition.negated) for part in condition.parts]
        whole = reduce(lambda left, right: f"{norm}({left}, {right})", parts)
        return f"hedge_not(smaller({whole}, 1))" if condition.negated else whole

    def _add_rule(self, index: int, rule: Rule) -> None:
        lines, threshold = ["", _comment(f"Rule {index + 1}: {rule}")], _number(self.controller.threshold)
        for upper in self._ends():
            name = f"{self._array(upper)}[{index}]"
            level = self._holds(rule.condition, upper) if rule.condition else "1"
            lines.append(f"{name} = {'' if rule.weight == 1 else f'{_number(rule.weight)} * '}{level};")
            # Einstein's product is 0/0 if a sum has reached 2.
            if self.controller.threshold or self.controller.conjunction == "einstein_product":
                lines.append(f"if (!({name} > {threshold})) {name} = 0;")
            if rule.hedges:
                lines.append(f"if ({name} > 0) {name} = {_hedged(f'smaller({name}, 1)', rule.hedges)};")
        self.lines += lines

    def _add_output(self, at: int, output: Variable) -> None:
        controller = self.controller
        said = {
            n: clause for n, rule in enumerate(controller.rules) if (clause := rule.conclusion(output.name))
        }
        method = controller.defuzzifier_of(output)
        lines: list[str]
        if not said:
            lines, answer = [], "R(NAN)"
        elif self.is_type2 or controller.kind_of(output) == "sugeno":
            lines, answer = self._of_numbers(output, method, said)
        else:
            lines, answer = self._of_sets(at, output, method, said)
        if output.saturate:
            answer = f"clamp({answer}, {_number(output.low)}, {_number(output.high)})"
        if output.default is not None:
            answer = f"or_default({answer}, {_number(output.default)})"
        lines.append(f"outputs[{at}] = {answer};")
        self.lines += ["", f"{{ {_comment(output.name)}", *(f"    {line}" for line in lines), "}"]

    def _of_numbers(self, output: Variable, method: str, said: dict[int, Clause]) -> tuple[list[str], str]:
        kind, levels = "Weighted", "firing[{0}]"
        if self.is_type2 and method == "weighted_sum":
            levels = "(lower[{0}] + upper[{0}]) / 2"
        elif self.is_type2:
            kind, levels, method = "Uncertain", "lower[{0}], upper[{0}]", "middle_of_interval"
        rows = []
        for index, clause in said.items():
            value, level = self._value(output, clause), levels.format(index)
            if value is None:  # the set lies outside the range
                value, level = "0", f"0 * lower[{index}], 0 * upper[{index}]"
            rows.append(f"    {{{value}, {level}}}, {_comment(clause_words(clause))}")
        return [f"const {kind} said[] = {{", *rows, "};"], f"{method}(said, {len(rows)})"

    def _value(self, output: Variable, clause: Clause) -> str | None:
        if not isinstance(clause.term, str):
            return _number(clause.term)
        term = output.term(clause.term)
        if self.controller.kind_of(output) == "mamdani":
            place = knots.centroid(clause, term, output.low, output.high)
            return None if math.isnan(place) else _number(place)
        *slopes, constant = term.parameters
        return " + ".join(
            [_number(constant), *(f"{_number(c)} * x[{at}]" for at, c in enumerate(slopes) if c)]
        )

    def _of_sets(
        self, at: int, output: Variable, method: str, said: dict[int, Clause]
    ) -> tuple[list[str], str]:
        sets = {clause: number for number, clause in enumerate(dict.fromkeys(said.values()))}
        cases = []
        for clause, number in sets.items():
            degree = _under(clause, self._membership(output.term(str(clause.term)), "x"))
            cases.append(f"    case {number}: return {degree}; {_comment(clause_words(clause))}")
        head = [_comment(f"The sets of {quoted(output.name)}"), f"static real sets_{at}(int set, real x) {{"]
        self.parts.append(
            "\n".join([*head, "    switch (set) {", *cases, "    default: return 0;", "    }", "}"])
        )
        places, steps, is_sampled = self._knots(output, list(sets))
        self.parts.append(_table(f"knots_{at}", places))
        rows = [f"    {{{sets[c]}, firing[{n}], 0, 0}}, {_comment(clause_words(c))}" for n, c in said.items()]
        whole = f"Aggregate whole = {{sets_{at}, knots_{at}, {len(places)}, {steps}, fired, {len(rows)}}};"
        answer = f"{'sampled_centroid' if is_sampled else method}(activated(&whole))"
        return ["Fired fired[] = {", *rows, "};", whole], answer

    def _knots(self, output: Variable, sets: list[Clause]) -> tuple[list[float], int, bool]:
        """The kernel's knots, as those to list and a number of even steps, and whether they bound cells."""
        hedged = [clause for clause in sets if not clause.is_plain]
        edges = knots.table_edges(self.controller, output, len(hedged))
        if edges is None:
            places = knots.output_knots(output, knots.stays_straight(self.controller, hedged))
        else:
            places = edges.tolist()
        steps = knots.EVEN_KNOTS if edges is None else knots.EVEN_NODES
        even = set(np.linspace(output.low, output.high, steps + 1)[1:-1].tolist())
        if not even <= set(places):
            return places, 1, False
        even -= {place for term in output.terms for place in term.positions}
        return [place for place in places if place not in even], steps, edges is not None
