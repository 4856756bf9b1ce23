"""A table's design: the grown models as ordinary controllers, in the table's own units."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from data.tables.names import counted, some
from fuzzy import Clause, Controller, Rule, Term, Variable
from fuzzy.checks.linting import far_conclusions
from tuning.targets.own import ordered_names, round_range
from tuning.targets.table.choices import classes_scored
from tuning.targets.table.growing import grow
from tuning.targets.table.least_squares import Floats, shortened
from tuning.targets.table.planes import Planes
from tuning.targets.target import Drawn, Solved

_PARTS = 40
_NAMED = 12  # columns in a sentence


class Column(NamedTuple):
    name: str
    mean: float
    spread: float
    low: float
    high: float

    @classmethod
    def of(cls, name: str, values: Floats) -> "Column":
        ends = round_range(float(np.nanmin(values)), float(np.nanmax(values)))
        return cls(name, float(np.nanmean(values)), float(np.nanstd(values)) or 1.0, *ends)


def standardised(columns: Mapping[str, Floats]) -> tuple[list[Column], Floats]:
    described = [Column.of(name, values) for name, values in columns.items()]
    return described, np.column_stack([(columns[each.name] - each.mean) / each.spread for each in described])


def design(
    candidates: Mapping[str, Floats],
    wanted: Mapping[str, Floats],
    takes_all: bool,
    report: Callable[[int, int], None],
) -> Solved:
    """A size whose conclusions run far beyond the data is left out."""
    (offered, inputs), (outputs, answers) = standardised(candidates), standardised(wanted)
    classifies = bool(classes_scored(list(wanted)))
    growth = grow(
        inputs, answers, takes_all, partial(_wrong_class, outputs) if classifies else _squared_miss, report
    )
    chosen = [offered[at] for at in growth.columns]
    used = [each.name for each in chosen]
    left_out = [name for name in candidates if name not in used]
    units = outputs[0].spread ** 2 if len(outputs) == 1 else 1.0  # as the target's cost counts them
    sizes = {}
    for model, errors in zip(growth.models, growth.errors, strict=True):
        controller = _controller(model, chosen, outputs, list(candidates))
        if not any(far_conclusions(controller)):
            lessons = _lessons(controller, left_out)
            parts = np.array_split(units * errors, min(_PARTS, len(errors)))
            sizes[Drawn.of(controller, lessons)] = np.array([each.mean() for each in parts])
    best = max(each.rules for each in sizes if each.rules <= growth.best)
    basis = "as the share of wrong classes " * classifies + "by cross-validation on the training rows"
    return Solved(sizes, best, basis)


def _squared_miss(given: Floats, wanted: Floats) -> Floats:
    return ((given - wanted) ** 2).mean(axis=1)


def _wrong_class(scores: Sequence[Column], given: Floats, wanted: Floats) -> Floats:
    means, spreads = np.array([(each.mean, each.spread) for each in scores]).T
    called, true = ((means + spreads * each).argmax(axis=1) for each in (given, wanted))
    return (called != true).astype(float)


def _controller(
    model: Planes, chosen: Sequence[Column], outputs: Sequence[Column], order: Sequence[str]
) -> Controller:
    """Its inputs stand in the table's `order`, and its rules in the order of their first input's terms."""
    count = len(model.centres)
    inputs, conditions = {}, list[list[Clause]]([] for _ in range(count))
    for at, column in sorted(enumerate(chosen), key=lambda pair: order.index(pair[1].name)):
        terms: Sequence[Term] = ()
        if count > 1 and at < model.centres.shape[1]:
            centres = column.mean + column.spread * model.centres[:, at]
            shapes = np.column_stack([column.spread * np.exp(model.log_widths[:, at]), centres])
            terms = _named("gaussian", shapes, centres, column.name, conditions)
        # A plane may run on beyond the rows, where a term would fade to nothing.
        inputs[at] = Variable(column.name, tuple(terms), column.low, column.high, clamp=count > 1)

    means, spreads = np.array([(each.mean, each.spread) for each in chosen]).T
    variables, conclusions = [], list[list[Clause]]([] for _ in range(count))
    for at, column in enumerate(outputs):
        planes = model.planes[:, :, at] * column.spread
        slopes = planes[:, :-1] / spreads
        numbers = np.column_stack([slopes[:, list(inputs)], column.mean + planes[:, -1] - slopes @ means])
        terms = _named("linear", numbers, model.levels()[:, at], column.name, conclusions)
        variables.append(Variable(column.name, tuple(terms), column.low, column.high, default=column.mean))
    first = next((at for at, each in inputs.items() if each.terms), 0)
    rules = (Rule(tuple(conditions[r]), tuple(conclusions[r])) for r in np.argsort(model.centres[:, first]))
    return Controller(
        "designed",
        tuple(inputs.values()),
        tuple(variables),
        tuple(rules),
        "product",
        defuzzifier="weighted_average",
    )


def _named(
    shape: str, numbers: Floats, levels: Floats, variable: str, clauses: list[list[Clause]]
) -> list[Term]:
    """A term for each rule, named from the lowest level up. Each rule's `clauses` get the one on its term."""
    terms = []
    for name, rule in zip(ordered_names(len(levels)), np.argsort(levels), strict=True):
        terms.append(Term(name, shape, shortened(numbers[rule])))
        clauses[rule].append(Clause(variable, name))
    return terms


def _lessons(controller: Controller, left_out: Sequence[str]) -> list[str]:
    curved = [each.name for each in controller.inputs if each.terms]
    straight = [each.name for each in controller.inputs if not each.terms]
    count = counted(len(controller.rules), "rule")
    lines = {
        f"One plane over {some(straight, _NAMED)} is all that it has: a linear regression.": not curved,
        f"{count} each conclude a plane, and hand over to one another along {some(curved, _NAMED)}.": curved,
        f"These count only in the planes: {some(straight, _NAMED)}.": curved and straight,
        f"Left out, with no clear gain from them: {some(left_out, _NAMED)}.": left_out,
    }
    return [line for line, applies in lines.items() if applies]
