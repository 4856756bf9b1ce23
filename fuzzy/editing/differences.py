"""What differs between two controllers, in words."""

from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass

from fuzzy.controller import Controller
from fuzzy.definition import OPERATORS
from fuzzy.model import Term, Variable
from fuzzy.rules import Rule
from fuzzy.sentences import quoted, rule_parts


@dataclass(frozen=True)
class Change:
    """`before` is None for something added, and `after` for something removed.

    `rule` indexes the second controller's rules, so a removed rule has none.
    """

    what: str
    before: str | None
    after: str | None
    variable: str | None = None
    term: str | None = None
    rule: int | None = None

    def __str__(self) -> str:
        if self.before is None:
            return f"added {self.what}: {self.after}"
        if self.after is None:
            return f"removed {self.what}: {self.before}"
        return f"{self.what}: {self.before} → {self.after}"


def diff(before: Controller, after: Controller) -> list[Change]:
    """Every change but the name and the description. Rules are matched by their conditions."""
    changes = []
    for field in ("kind", "delta", *OPERATORS, "threshold"):
        changes += _changed(field, getattr(before, field), getattr(after, field))
    changes += _variables("input", before.inputs, after.inputs)
    changes += _variables("output", before.outputs, after.outputs)
    return [*changes, *_rules(before.rules, after.rules)]


def _changed(
    what: str, before: object, after: object, variable: str | None = None, term: str | None = None
) -> list[Change]:
    if before == after:
        return []
    short = _text(before), _text(after)
    old, new = short if short[0] != short[1] else (repr(before), repr(after))
    return [Change(what, old, new, variable, term)]


def _text(value: object) -> str:
    if isinstance(value, Term) and value.shape == "piecewise":
        points = value.points
        return f"piecewise {_text(points) if len(points) <= 12 else f'through {len(points):,} points'}"
    if isinstance(value, Term):
        return f"{value.shape} {_text(value.parameters)}"
    if isinstance(value, Variable):
        return ", ".join(map(quoted, value.term_names)) or "no terms"
    if isinstance(value, tuple):
        return f"({', '.join(map(_text, value))})"
    if isinstance(value, str):
        return quoted(value)
    return f"{value:.4g}" if isinstance(value, float) else str(value).lower()


def _variables(side: str, before: tuple[Variable, ...], after: tuple[Variable, ...]) -> Iterator[Change]:
    old, new = ({variable.name: variable for variable in each} for each in (before, after))
    if old.keys() == new.keys():
        yield from _changed(f"order of the {side}s", tuple(old), tuple(new))
    for name in old | new:
        if name in old and name in new:
            yield from _variable(old[name], new[name])
        else:
            texts = (_text(each[name]) if name in each else None for each in (old, new))
            yield Change(f"{side} {quoted(name)}", next(texts), next(texts), variable=name)


def _variable(before: Variable, after: Variable) -> Iterator[Change]:
    name, label = before.name, quoted(before.name)
    yield from _changed(f"{label}.range", (before.low, before.high), (after.low, after.high), name)
    for field in ("cp", "clamp", "default", "defuzzifier", "saturate"):
        yield from _changed(f"{label}.{field}", getattr(before, field), getattr(after, field), name)
    if before.cp is not None and after.cp is not None:  # the terms follow from the cp
        yield from _changed(f"{label}.terms", before.term_names, after.term_names, name)
        return
    old, new = ({term.name: term for term in each.terms} for each in (before, after))
    for term in old | new:
        what = f"{label}.{quoted(term)}"
        if term not in old or term not in new:
            texts = (_text(each[term]) if term in each else None for each in (old, new))
            yield Change(f"term {what}", next(texts), next(texts), name, term)
        else:
            yield from _term(what, name, old[term], new[term])


def _term(what: str, variable: str, before: Term, after: Term) -> Iterator[Change]:
    if before.shape == after.shape != "linear" and before.fields == after.fields:
        for field, old, new in zip(before.fields, before.parameters, after.parameters, strict=True):
            yield from _changed(f"{what}.{field}", old, new, variable, before.name)
    elif (before.shape, before.parameters) != (after.shape, after.parameters):
        yield from _changed(what, before, after, variable, before.name)
    yield from _changed(f"{what}.height", before.height, after.height, variable, before.name)
    if before.lower and after.lower:
        yield from _term(f"{what}.lower", variable, before.lower_term, after.lower_term)
    elif before.lower or after.lower:
        texts = (
            f"{_text(t.lower_term)}, height {t.lower.height:.4g}" if t.lower else None
            for t in (before, after)
        )
        yield Change(f"{what}.lower", next(texts), next(texts), variable, before.name)


def _rules(before: tuple[Rule, ...], after: tuple[Rule, ...]) -> Iterator[Change]:
    waiting: dict[object, deque[int]] = defaultdict(deque)
    for index, rule in enumerate(before):
        waiting[rule.premise].append(index)
    for index, rule in enumerate(after):
        if not waiting[rule.premise]:
            yield Change(f"rule {index + 1}", None, str(rule), rule=index)
            continue
        old = before[waiting[rule.premise].popleft()]
        if (set(old.conclusions), old.weight, old.hedges) != (
            set(rule.conclusions),
            rule.weight,
            rule.hedges,
        ):
            conditions, outcome = rule_parts(rule)
            yield Change(f"rule {index + 1} (if {conditions})", rule_parts(old)[1], outcome, rule=index)
    for index in sorted(index for indices in waiting.values() for index in indices):
        yield Change(f"rule {index + 1}", str(before[index]), None)
