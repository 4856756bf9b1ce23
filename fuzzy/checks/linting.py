"""Faults in a controller that is valid, but probably not what its author meant."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cache
from itertools import islice

import numpy as np

from fuzzy.checks.coverage import Gaps, Region, TooLargeError, holds, probe_points, unbracketed
from fuzzy.checks.unchaining import Unchainer
from fuzzy.clauses import Clause
from fuzzy.controller import Controller
from fuzzy.model import Variable
from fuzzy.rules import Rule

_MOST_REGIONS = 5
_NEAR = 0.5  # of an output's width


@dataclass(frozen=True)
class Finding:
    """`rules` (indices), `variable`, `term` and `region` (a range for some inputs) say where it applies.

    An `error` gives wrong or missing answers; a `warning` only makes the controller harder to read.
    """

    code: str
    severity: str
    message: str
    rules: tuple[int, ...] = ()
    variable: str | None = None
    term: str | None = None
    region: Region | None = field(default=None, hash=False)

    def __str__(self) -> str:
        return f"{self.severity}: {self.message} [{self.code}]"


def lint(controller: Controller, signals: Collection[str] | None = None) -> list[Finding]:
    """All findings, errors first. `signals` names the inputs that the controller's user can supply."""
    findings = [
        *_unknown_signals(controller, signals),
        *_uncovered(controller),
        *_twins(controller),
        *_never_firing(controller),
        *_unused(controller),
        *_out_of_range(controller),
        *far_conclusions(controller),
        *_idle_defuzzifiers(controller),
    ]
    return sorted(findings, key=lambda finding: finding.severity != "error")


def _unknown_signals(controller: Controller, signals: Collection[str] | None) -> Iterator[Finding]:
    if signals is None:
        return
    for variable in controller.inputs:
        name = variable.name
        if name.lower() not in map(str.lower, signals):
            close = get_close_matches(name.lower(), list(signals), 1)
            hint = f"did you mean {close[0]!r}?" if close else f"the signals are {', '.join(signals)}"
            yield Finding("unknown-signal", "error", f"input {name!r} is not a signal; {hint}", variable=name)
        elif (variable.low, variable.high) != (0, 1):
            message = f"input {name!r} spans {variable.low:g} to {variable.high:g}, its signal 0 to 1"
            yield Finding("signal-range", "warning", message, variable=name)


def _uncovered(controller: Controller) -> Iterator[Finding]:
    unchainer = Unchainer(controller)
    for output in controller.outputs:
        rules = [rule for rule in controller.rules if rule.weight > 0 and rule.conclusion(output.name)]
        try:
            gaps = Gaps(controller.inputs, [each for rule in rules for each in unchainer.over_inputs(rule)])
            regions = list(islice(gaps.regions(), _MOST_REGIONS + 1)) if gaps.share is not None else []
        except TooLargeError:
            message = f"the rules for {output.name!r} are too intricate to check for uncovered regions"
            yield Finding("coverage-unchecked", "warning", message, variable=output.name)
            continue
        severity = "error" if output.default is None else "warning"
        for number, region in enumerate(regions[:_MOST_REGIONS], 1):
            message = f"no rule sets {output.name!r} {_where(region)}"
            if number == 1 and gaps.share:
                message += f"; in all, {100 * gaps.share:.3g}% of the input space is uncovered"
            if number == _MOST_REGIONS < len(regions):
                message += ", nor in further regions that are not listed"
            yield Finding("uncovered", severity, message, variable=output.name, region=region)


def _where(region: Region) -> str:
    parts = [
        f"{name!r} is {low:.4g}" if low == high else f"{name!r} is between {low:.4g} and {high:.4g}"
        for name, (low, high) in region.items()
    ]
    return f"where {' and '.join(parts)}" if parts else "anywhere"


def _twins(controller: Controller) -> Iterator[Finding]:
    """Rules that ask the same of the inputs, and conclude on the same output."""
    earlier: dict[tuple[object, str], dict[Clause, int]] = {}
    for index, rule in enumerate(controller.rules):
        found: dict[tuple[str, int], Finding] = {}
        for clause in rule.conclusions if rule.weight > 0 else ():
            said = earlier.setdefault((rule.premise, clause.variable), {})
            if clause in said:
                message = f"rule {index + 1} repeats rule {said[clause] + 1}"
                found["repeat", said[clause]] = Finding("repeat", "warning", message, (said[clause], index))
            elif said:
                other = next(iter(said.values()))
                message = (
                    f"rules {other + 1} and {index + 1} ask the same, but disagree on {clause.variable!r}"
                )
                found["clash", other] = Finding("contradiction", "error", message, (other, index))
            said.setdefault(clause, index)
        yield from found.values()


def _never_firing(controller: Controller) -> Iterator[Finding]:
    unchainer = Unchainer(controller)

    @cache
    def possible(*clauses: Clause) -> bool:
        variable = controller.variable(clauses[0].variable)
        points = probe_points(variable, clauses)
        return bool(np.all([holds(variable, clause, points) for clause in clauses], axis=0).any())

    def reason(rule: Rule) -> str | None:
        if rule.weight == 0:
            return "its weight is 0"
        if unchainer.is_chained(rule):
            with suppress(TooLargeError):
                if all(map(reason, unchainer.over_inputs(rule))):
                    return "no values in range lead to what it asks of an output"
            return None
        if rule.grouping:
            with suppress(TooLargeError):
                if all(map(reason, unbracketed(rule))):
                    return "no values in range meet it"
            return None
        if rule.connective == "or":
            return None if any(map(possible, rule.conditions)) else "none of its conditions holds in range"
        for name in dict.fromkeys(clause.variable for clause in rule.conditions):
            if not possible(*(clause for clause in rule.conditions if clause.variable == name)):
                return f"no value in the range of {name!r} meets it"
        return None

    for index, rule in enumerate(controller.rules):
        if cause := reason(rule):
            yield Finding("never-fires", "warning", f"rule {index + 1} can never fire: {cause}", (index,))


def _unused(controller: Controller) -> Iterator[Finding]:
    used = {(c.variable, c.term) for rule in controller.rules for c in rule.conditions + rule.conclusions}
    mentioned = {name for name, _ in used}
    for term in (term for output in controller.outputs for term in output.terms if term.shape == "linear"):
        mentioned.update(
            v.name for v, slope in zip(controller.inputs, term.parameters, strict=False) if slope
        )
    for variable in controller.variables:
        name = variable.name
        if name not in mentioned:
            yield Finding("unused-variable", "warning", f"no rule uses {name!r}", variable=name)
            continue
        for unused in (term for term in variable.term_names if (name, term) not in used):
            message = f"no rule uses term {unused!r} of {name!r}"
            yield Finding("unused-term", "warning", message, variable=name, term=unused)


def _idle_defuzzifiers(controller: Controller) -> Iterator[Finding]:
    for output in controller.outputs if controller.is_type2 else ():
        if (
            controller.kind_of(output) == "mamdani"
            and (method := controller.defuzzifier_of(output)) != "centroid"
        ):
            message = (
                f"with type-2 terms, {output.name!r} is found from its terms' centroids, not by {method}"
            )
            yield Finding("unused-defuzzifier", "warning", message, variable=output.name)


def _out_of_range(controller: Controller) -> Iterator[Finding]:
    """A Mamdani output is read only within its range, so a term beyond it is a conclusion with no effect."""

    def is_visible(output: Variable, clause: Clause) -> bool:
        return bool(holds(output, clause, probe_points(output, [clause])).any())

    for output in (each for each in controller.outputs if controller.kind_of(each) == "mamdani"):
        for term in output.term_names:
            if not is_visible(output, Clause(output.name, term)):
                message = f"term {term!r} lies outside the range of {output.name!r}, so it has no effect"
                yield Finding("outside-range", "warning", message, variable=output.name, term=term)


def far_conclusions(controller: Controller) -> Iterator[Finding]:
    """Such rules fit only by cancelling one another, so they cannot be read, and go wild on new inputs."""
    averaged = (each for each in controller.outputs if controller.defuzzifier_of(each) == "weighted_average")
    for output in (each for each in averaged if not each.saturate):
        margin = _NEAR * (output.high - output.low)
        for index, rule in enumerate(controller.rules):
            if (clause := rule.conclusion(output.name)) and (rule.conditions or len(controller.rules) > 1):
                value = _concluded(controller, rule, clause)
                if not output.low - margin <= value <= output.high + margin:
                    extent = f"{output.low:g} to {output.high:g}"
                    message = f"rule {index + 1} concludes {value:.3g}, far beyond {output.name!r} ({extent})"
                    yield Finding("far-conclusion", "warning", message, (index,), output.name)


def _concluded(controller: Controller, rule: Rule, clause: Clause) -> float:
    """A linear term is read where the rule's conditions are best met."""
    if not isinstance(clause.term, str):
        return clause.term
    *slopes, value = controller.variable(clause.variable).term(clause.term).parameters
    asked = {each.variable: each for each in rule.conditions}
    for variable, slope in zip(controller.inputs, slopes, strict=False):
        place = variable.middle
        if condition := asked.get(variable.name):
            places = np.linspace(variable.low, variable.high, 101)
            degrees = condition.degrees(variable.term(str(condition.term)), places)
            place = float(np.median(places[degrees == degrees.max()]))
        value += slope * place
    return value
