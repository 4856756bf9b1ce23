"""The spaces of a design for a user's function: a linear law, and that law with curves and interactions.

A useful gain may be a hundredth of the one that spans the output's range, or a hundred times it. So a
parameter is the inverse hyperbolic sine of its gain: a logarithm for either sign, which passes through zero.
"""

import copy
import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Self, cast

from fuzzy import Clause, Controller, InputError, Rule, Term, Variable
from tuning.spaces.space import MAX_PARAMETERS, Dimension, Space
from tuning.targets.contenders import Contender

_GENTLE_GAIN = 0.25  # of the gain that takes the output across its range
_SMALL_OFFSET = 0.02  # of the output's range
_MOST_INTERACTING = 4  # with more inputs, each rule changes only its own input's gain
_LAW = "law"


class Law(Space):
    """Each output is a weighted sum of the inputs, cut to its range. `subject` names the variables."""

    first_step = 0.15

    def __init__(self, subject: Contender, stored: Sequence[Dimension] = ()) -> None:
        self.like = cast(Controller, subject.controller)
        super().__init__(subject, stored or list(self._dimensions()))

    def _dimensions(self) -> Iterator[Dimension]:
        for output in self.like.outputs:
            yield Dimension(f"{output.name}.offset", output.name, 0.0, -8.0, 8.0)
            for each in self.like.inputs:
                yield Dimension(f"{output.name}.gain.{each.name}", output.name, 0.0, -7.0, 7.0)

    def contender(self, values: Mapping[str, float]) -> Contender:
        controller = self.law(values)
        sums = (f"{each.name} = {formula(controller, each.terms[0])}" for each in controller.outputs)
        return Contender("; ".join(sums), "", controller)

    def law(self, values: Mapping[str, float]) -> Controller:
        """As one rule that always fires."""
        outputs = (
            Variable(each.name, (self._sum(each, values),), each.low, each.high, saturate=True)
            for each in self.like.outputs
        )
        inputs = (Variable(each.name, (), each.low, each.high, clamp=False) for each in self.like.inputs)
        rule = Rule((), tuple(Clause(each.name, _LAW) for each in self.like.outputs))
        return Controller("linear law", tuple(inputs), tuple(outputs), (rule,), defuzzifier="weighted_sum")

    def _gains(self, output: Variable, values: Mapping[str, float]) -> list[float]:
        return [
            _gentle(output, each) * math.sinh(values[f"{output.name}.gain.{each.name}"])
            for each in self.like.inputs
        ]

    def _sum(self, output: Variable, values: Mapping[str, float]) -> Term:
        middles = [each.middle for each in self.like.inputs]
        level = output.middle + _offset(output, values[f"{output.name}.offset"])
        return _plane(_LAW, self._gains(output, values), middles, level)


class CurvedLaw(Law):
    """The law, and for each input a rule that adds to its gains where that input lies in some stretch."""

    first_step = 0.03
    is_design = True

    def __init__(self, subject: Contender, stored: Sequence[Dimension] = ()) -> None:
        super().__init__(subject, stored)
        if len(self) > MAX_PARAMETERS:
            raise InputError(
                f"{len(self):,} parameters are past the limit of {MAX_PARAMETERS:,}", subject.name
            )

    def _dimensions(self) -> Iterator[Dimension]:
        yield from super()._dimensions()
        for where in self.like.inputs:
            yield Dimension(f"{where.name}.centre", where.name, 0.5, 0.0, 1.0)
            yield Dimension(f"{where.name}.width", where.name, 0.08, 0.001, 1.0, log=True)
            for output in self.like.outputs:
                owner = f"{output.name}.where.{where.name}"
                yield Dimension(f"{owner}.offset", where.name, 0.0, -8.0, 8.0)
                for each in self.like.inputs if len(self.like.inputs) <= _MOST_INTERACTING else [where]:
                    yield Dimension(f"{owner}.gain.{each.name}", where.name, 0.0, -7.0, 7.0)

    def starting_from(self, values: Mapping[str, float]) -> Self:
        """The same space, with its first trial at these values."""
        other = copy.copy(self)
        other.start = tuple({**self.named(self.start), **values}[name] for name in self.names)
        return other

    def contender(self, values: Mapping[str, float]) -> Contender:
        every = [each.name for each in self.like.inputs]
        return Contender(self.subject.name, "", self.controller(values, every))

    def controller(self, values: Mapping[str, float], curved: Collection[str]) -> Controller:
        """With the rules of the `curved` inputs alone."""
        law = self.law(values)
        inputs, outputs, rules = list(law.inputs), list(law.outputs), list(law.rules)
        for at, where in enumerate(law.inputs):
            if where.name in curved:
                stretch, name = _stretch(where, values), f"more_{at + 1}"
                inputs[at] = replace(where, terms=(stretch,))
                for place, output in enumerate(outputs):
                    more = self._addition(name, output, where, stretch, values)
                    outputs[place] = replace(output, terms=(*output.terms, more))
                conclusions = tuple(Clause(output.name, name) for output in outputs)
                rules.append(Rule((Clause(where.name, stretch.name),), conclusions))
        return replace(law, inputs=tuple(inputs), outputs=tuple(outputs), rules=tuple(rules))

    def _addition(
        self, name: str, output: Variable, where: Variable, stretch: Term, values: Mapping[str, float]
    ) -> Term:
        """In multiples of the law's own gains, which have found the orders of magnitude."""
        owner, inputs = f"{output.name}.where.{where.name}", self.like.inputs
        gains = [
            (abs(gain) + _gentle(output, each)) * math.sinh(values.get(f"{owner}.gain.{each.name}", 0.0))
            for each, gain in zip(inputs, self._gains(output, values), strict=True)
        ]
        pivots = [stretch.parameters[1] if each.name == where.name else each.middle for each in inputs]
        return _plane(name, gains, pivots, _offset(output, values[f"{owner}.offset"]))


def formula(controller: Controller, term: Term) -> str:
    """A linear term as a sum, such as `12 error - 3 change + 0.1`."""
    names = [*(f" {each.name}" for each in controller.inputs), ""]
    parts = [f"{value:+.3g}{name}" for value, name in zip(term.parameters, names, strict=True) if value]
    return "".join([*parts[:1], *(f" {part[0]} {part[1:]}" for part in parts[1:])]).removeprefix("+") or "0"


def law_lessons(controller: Controller) -> list[str]:
    lines = []
    for output in controller.outputs:
        law, *additions = output.terms
        lines.append(
            f"{output.name} is {formula(controller, law)}, cut to {output.low:g} to {output.high:g}."
        )
        for where, more in zip((each for each in controller.inputs if each.terms), additions, strict=True):
            sigma, centre = where.terms[0].parameters
            stretch = f"Where {where.name} is within about {sigma:.2g} of {centre:.2g}"
            lines.append(f"{stretch}, it adds {formula(controller, more)}.")
    return lines


def _gentle(output: Variable, source: Variable) -> float:
    return _GENTLE_GAIN * (output.high - output.low) / (source.high - source.low)


def _offset(output: Variable, value: float) -> float:
    return _SMALL_OFFSET * (output.high - output.low) * math.sinh(value)


def _plane(name: str, gains: Sequence[float], pivots: Sequence[float], level: float) -> Term:
    """It is `level` where the inputs are at their `pivots`."""
    gains = [_short(gain) for gain in gains]
    constant = level - sum(gain * pivot for gain, pivot in zip(gains, pivots, strict=True))
    return Term(name, "linear", (*gains, float(f"{constant:.10g}")))


def _stretch(where: Variable, values: Mapping[str, float]) -> Term:
    share, span = values[f"{where.name}.centre"], where.high - where.low
    name = "low" if share < 1 / 3 else "high" if share > 2 / 3 else "medium"
    return Term(
        name,
        "gaussian",
        (_short(span * values[f"{where.name}.width"]), float(f"{where.low + span * share:.10g}")),
    )


def _short(value: float) -> float:
    return float(f"{value:.5g}")
