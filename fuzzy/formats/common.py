"""What the readers and writers of other tools' formats share."""

import io
import math
import re
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from fuzzy.chains import stages
from fuzzy.clauses import Clause, Condition, with_inner_nots
from fuzzy.controller import Controller
from fuzzy.editing.edits import rename_terms, rename_variables
from fuzzy.model import MAX_NAME_LENGTH, Term, Variable, shown
from fuzzy.rules import Rule
from fuzzy.shapes import SHAPES, role
from fuzzy.support.errors import InputError
from fuzzy.support.files import check_line_count

Warn = Callable[[str], None]
Meaning = TypeVar("Meaning")

FUZZYLITE_THRESHOLD = 1e-6  # it takes anything smaller for 0
THRESHOLD_COMMENT = "Fuzzy Workbench threshold:"
MAX_LINE_LENGTH = 60_000
DUAL_NORMS = {  # by De Morgan's laws
    "min": "max",
    "product": "probor",
    "einstein_product": "einstein_sum",
    "bounded_difference": "bounded_sum",
}
_STEPS = ("ramp", "rectangle", "binary")
_FACTOR = r"(?:(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[+-]?[0-9]+)?|pi|inf|nan)"
_NUMBER = re.compile(rf"[+-]?{_FACTOR}(?:[*/]{_FACTOR}){{0,4}}")


def warn_user(message: str) -> None:
    """For callers who give no `warn` of their own, so that nothing is lost in silence."""
    warnings.warn(message, stacklevel=4)


def numbered_lines(
    text: str, comment: re.Pattern[str], longest: int = MAX_LINE_LENGTH
) -> Iterator[tuple[str, str]]:
    """Each line's place and its words, up to a `comment`. That pattern's first group is text to keep."""
    check_line_count(text)
    for number, line in enumerate(io.StringIO(text, newline=None), 1):
        if len(line) > longest:
            raise InputError(f"it is longer than the limit of {longest:,} characters", place=f"line {number}")
        if words := comment.sub(lambda found: found[1] or "", line).strip():
            yield f"line {number}", words


def read_number(word: str) -> float:
    """A number, or a product such as `-pi/4`, without evaluating anything else."""
    word = word.lower().replace("\u2212", "-")
    if not _NUMBER.fullmatch(word):
        raise InputError(f"{shown(word)} is not a number")
    value = -1.0 if word.startswith("-") else 1.0
    for sign, text in re.findall(rf"([*/]?)({_FACTOR})", word):
        factor = math.pi if text == "pi" else float(text)
        if sign == "/" and factor == 0:
            raise InputError(f"{shown(word)} divides by zero")
        value = value / factor if sign == "/" else value * factor
    return value


def write_numbers(values: Iterable[float]) -> str:
    """Every digit is kept, so that a round trip changes nothing."""
    return " ".join(repr(value).removesuffix(".0") for value in values)


def looked_up(word: str, meanings: Mapping[str, Meaning], what: str) -> Meaning:
    """What another tool's word means to us, in any letter case."""
    for known, meaning in meanings.items():
        if known.lower() == word.lower():
            return meaning
    raise InputError(
        f"the {what} {shown(word)} is not supported; these are: {', '.join(filter(None, meanings))}"
    )


def spelling(meaning: str, meanings: Mapping[str, str]) -> str:
    """Another tool's first word for one of ours."""
    return next(word for word, known in meanings.items() if known == meaning)


def threshold_comment(controller: Controller) -> str:
    """Other tools have no such setting, but a file that comes back to us should give the same answers."""
    return f"{THRESHOLD_COMMENT} {controller.threshold!r}"


def is_by_fuzzylite(text: str) -> bool:
    return "generated with fuzzylite" in text[:200].lower()


def commented_threshold(text: str, by_fuzzylite: bool) -> float:
    found = re.search(rf"(?im)^[ \t]*+(?:[#%]|//) {THRESHOLD_COMMENT} (\S+)", text[:2000])
    return read_number(found[1]) if found else FUZZYLITE_THRESHOLD if by_fuzzylite else 0.0


def imported_range(
    name: str, extent: Sequence[float], is_sugeno_output: bool, warn: Warn
) -> tuple[float, float]:
    """A Sugeno output's range plays no part in inference, so real files leave it empty or infinite."""
    if len(extent) != 2:
        raise InputError(f"the range of {shown(name)} must be two numbers")
    low, high = extent
    if is_sugeno_output and (low == high or not math.isfinite(high - low)):
        warn(f"the range of {shown(name)}, {low:g} to {high:g}, cannot be drawn, and is taken as 0 to 1")
        return 0.0, 1.0
    checked = Variable(name, (), low, high)
    return checked.low, checked.high


def parameter_count(shape: str) -> int:
    """0 for a shape that takes any number."""
    return len(SHAPES[shape].fields) if shape in SHAPES else 2


def imported_term(name: str, shape: str, values: Sequence[float], tool: str) -> Term:
    """The term whose parameters are `values`, in the tool's order.

    Besides ours, the shape may be a `ramp` from its 0 to its 1, a `rectangle`, or a `binary` step that is 1
    from its start on in a direction. Training leaves negative widths, whose sign means nothing, and
    shoulders may run to infinity.
    """
    if (count := parameter_count(shape)) not in (0, len(values)):
        raise InputError(f"term {shown(name)} has {len(values)} parameters, but a {shape} takes {count}")
    if not count:
        return Term(name, shape, tuple(values))
    if shape in _STEPS:
        zero_at, one_at = values
        if shape == "rectangle":
            values = sorted([*values, *values])
        elif shape == "binary":
            values = sorted([zero_at, zero_at, *[math.inf if one_at > zero_at else -math.inf] * 2])
        elif zero_at <= one_at:
            values = [zero_at, one_at, math.inf, math.inf]
        else:
            values = [-math.inf, -math.inf, one_at, zero_at]
        shape = "trapezoid"
    declared = SHAPES[shape]
    values = [value for _, value in sorted(zip(declared.spelling(tool)[1], values, strict=True))]
    values = [abs(v) if role(f) == "spread" else v for f, v in zip(declared.fields, values, strict=True)]
    if declared.corners and any(map(math.isinf, values)):
        corners = zip(values, declared.corners, strict=True)
        return Term.through(name, [corner for corner in corners if not math.isinf(corner[0])] or [(0, 1)])
    return Term(name, shape, tuple(values))


class Namer:
    """Hands out names that differ from all it has handed out before."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._suffixes = dict.fromkeys(taken, 1)

    def __call__(self, wanted: str) -> str:
        name = wanted
        while name in self._suffixes:
            self._suffixes[wanted] += 1
            name = f"{wanted[: MAX_NAME_LENGTH - 10]}_{self._suffixes[wanted]}"
        self._suffixes[name] = 1
        return name


def distinct_name(wanted: str, namer: Namer, place: str, warn: Warn) -> str:
    if (name := namer(wanted)) != wanted:
        warn(f"the name {shown(wanted)} on {place} is already in use, so this one is {shown(name)}")
    return name


def in_foreign_words(
    controller: Controller, safe: Callable[[str], str], suffix: str, warn: Warn
) -> Controller:
    """Give each concluded number a term, and rename whatever the format cannot spell, saying so."""
    refuse_type2(controller, suffix)
    controller = with_named_constants(controller)

    def renamings(names: Sequence[str], what: str, of: str = "") -> dict[str, str]:
        namer = Namer(name for name in names if safe(name) == name)
        changes = {name: namer(safe(name)) for name in names if safe(name) != name}
        for old, new in changes.items():
            warn(f"{suffix} cannot spell the name of {what} {old!r}{of}; it is written as {new!r}")
        return changes

    for variable in controller.variables:
        controller = rename_terms(
            controller, variable.name, renamings(variable.term_names, "term", f" of {variable.name!r}")
        )
    controller = rename_variables(controller, renamings([v.name for v in controller.variables], "variable"))
    return replace(
        controller, name=renamings([controller.name], "controller").get(controller.name, controller.name)
    )


def in_chain_order(controller: Controller) -> Controller:
    """Other tools fire rules in the file's order, so a chained one must follow those that it asks about."""
    order = stages(controller.rules, controller.output_names)
    ranked = sorted(zip(order, controller.rules, strict=True), key=lambda pair: pair[0])
    return replace(controller, rules=tuple(rule for _, rule in ranked))


def warn_of_chain_order(controller: Controller, warn: Warn) -> None:
    outputs = set(controller.output_names)
    last = {clause: at for at, rule in enumerate(controller.rules) for clause in rule.conclusions}
    for at, rule in enumerate(controller.rules):
        for clause in (each for each in rule.conditions if each.variable in outputs):
            if (later := last.get(Clause(clause.variable, clause.term), 0)) > at:
                warn(
                    f"rule {at + 1} asks about {clause.variable!r} before rule {later + 1} concludes on it; "
                    "here it waits for that rule, where fuzzylite does not"
                )
                return


def refuse_type2(controller: Controller, target: str) -> None:
    if name := next((v.name for v in controller.inputs if any(term.lower for term in v.terms)), None):
        raise InputError(f"{target} cannot carry the type-2 terms of {name!r}; .toml, .c and .py can")


def hedge_words(clause: Clause, target: str = "fuzzylite") -> tuple[str, ...]:
    """All of a clause's hedges, with its power as a row of `very` or `somewhat`."""
    doublings = round(math.log2(clause.power))
    if 2.0**doublings != clause.power:
        raise InputError(
            f"{target} cannot carry a hedge of power {clause.power:g}, only 'very' and 'somewhat'"
        )
    return (*clause.words, *["very"] * doublings, *["somewhat"] * -doublings)


def fuzzylite_rules(condition: Condition | None, said: Iterable[tuple[Clause, float]]) -> list[Rule]:
    """A rule for each weight and hedge. fuzzylite applies a conclusion's hedge to the firing, for that
    conclusion and all after it.
    """
    alike: dict[tuple[float, tuple[str, ...]], list[Clause]] = {}
    hedges: tuple[str, ...] = ()
    for clause, weight in said:
        hedges = (*hedge_words(clause), *hedges)
        alike.setdefault((weight, hedges), []).append(Clause(clause.variable, clause.term))
    return [Rule.of(condition, clauses, *firing) for firing, clauses in alike.items()]


def with_named_constants(controller: Controller) -> Controller:
    """Other tools want a term for every number that a Sugeno rule concludes."""
    namers = {output.name: Namer(output.term_names) for output in controller.outputs}
    made: dict[str, dict[float, Term]] = {output.name: {} for output in controller.outputs}

    def named(clause: Clause) -> Clause:
        if isinstance(clause.term, str):
            return clause
        terms = made[clause.variable]
        if clause.term not in terms:
            terms[clause.term] = Term(
                namers[clause.variable](f"z{len(terms) + 1}"), "constant", (clause.term,)
            )
        return Clause(clause.variable, terms[clause.term].name)

    rules = tuple(replace(rule, conclusions=tuple(map(named, rule.conclusions))) for rule in controller.rules)
    outputs = tuple(replace(v, terms=(*v.terms, *made[v.name].values())) for v in controller.outputs)
    return replace(controller, outputs=outputs, rules=rules)


def with_clauses_negated(controller: Controller, rule: Rule, target: str) -> Condition | None:
    """The rule's condition for a format that has no `not` before a bracket."""
    if not (condition := rule.condition):
        return None
    moved = with_inner_nots(condition)
    if moved != condition and (controller.conjunction, controller.disjunction) not in DUAL_NORMS.items():
        norms = f"{controller.conjunction} and {controller.disjunction}"
        raise InputError(
            f"{target} cannot carry 'not' before a bracket, and under {norms} it cannot move inside"
        )
    return moved


def warn_of_losses(controller: Controller, target: str, warn: Warn, also: Collection[str] = ()) -> None:
    """Name what no other tool keeps, and whichever of the further features in `also` the controller has."""

    def of(variables: Iterable[Variable], feature: str, consequence: str) -> None:
        if names := ", ".join(repr(variable.name) for variable in variables):
            warn(f"{target} cannot carry the {feature} of {names}; {consequence}")

    inputs, outputs = controller.inputs, controller.outputs
    of((v for v in controller.variables if v.cp is not None), "cp", "its triangles are written as free terms")
    spiked = (v for v in outputs if any(len(t.points) > 2 and len(set(t.positions)) == 1 for t in v.terms))
    of(spiked, "zero-width terms", "they are written, but other tools give them no weight")
    if controller.delta != 1:
        warn(f"{target} cannot carry delta ({controller.delta:g})")
    if target != ".fll":
        of((v for v in outputs if v.saturate), "saturation", "an answer may lie beyond the range")
    if "description" in also and controller.description:
        warn(f"{target} cannot carry the description")
    if "threshold" in also and controller.threshold:
        warn(f"{target} cannot carry the threshold ({controller.threshold:g}), so weaker rules will fire too")
    if "default" in also:
        of((v for v in outputs if v.default is not None), "default", "it is left out")
    if "other default" in also:
        others = (v for v in outputs if v.default not in (None, v.middle))
        of(others, "default", "where no rule fires, MATLAB gives the middle of the range")
    if "clamped" in also:
        of((v for v in inputs if v.clamp), "clamping", "a value beyond the range will be used as it is")
    if "unclamped" in also:
        of((v for v in inputs if not v.clamp), "open range", "a value beyond it will be clamped")
