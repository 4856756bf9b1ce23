"""A controller as one curve for each signal, which a person can read signal by signal."""

import itertools
import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from fuzzy import Clause, Controller, Rule, Term, Variable


@dataclass(frozen=True)
class Curve:
    """Straight between two or three knots, and level beyond them. Each knot becomes a term."""

    signal: str
    places: tuple[float, ...]  # from 0 to 1; of three, the outer ones are the ends
    heights: tuple[float, ...]

    def variable(self) -> Variable:
        if len(self.places) == 3:
            return Variable.partition(self.signal, ("low", "medium", "high"), self.places[1])
        first, last = self.places
        shapes = {"low": (0.0, 0.0, first, last), "high": (first, last, 1.0, 1.0)}
        return Variable(self.signal, tuple(Term(name, "trapezoid", at) for name, at in shapes.items()))

    def straightened(self, seen: NDArray[np.float64]) -> "Curve":
        """The curve of two knots that is nearest to this one of three, over the signal's `seen` values."""
        wanted, middle = np.interp(seen, self.places, self.heights), self.places[1]

        def fitted(places: tuple[float, float]) -> tuple[float, Curve]:
            share = np.interp(seen, places, (0, 1))
            rise = float(np.mean((share - share.mean()) * wanted) / share.var()) if np.ptp(share) else 0.0
            return float(np.var(wanted - rise * share)), Curve(self.signal, places, (0.0, round(rise, 4)))

        return min(map(fitted, [(0.0, 1.0), (0.0, middle), (middle, 1.0)]), key=lambda fit: fit[0])[1]


@dataclass(frozen=True)
class Design:
    """Without a `level`, the output is the sum of the curves, and each term has a rule of its own.

    With one, heights and level are powers of ten, and the output is their product. That takes a full table,
    whose conclusions are the plain numbers.
    """

    output: str
    curves: tuple[Curve, ...]
    level: float | None = None
    relative: bool = False  # only the ratios of a product count, so its largest conclusion is 1

    @property
    def signals(self) -> list[str]:
        return [curve.signal for curve in self.curves]

    @property
    def rules(self) -> int:
        terms = [len(curve.places) for curve in self.curves]
        return sum(terms) if self.level is None else math.prod(terms)

    def with_curve(self, new: Curve) -> "Design":
        return replace(self, curves=tuple(new if old.signal == new.signal else old for old in self.curves))

    def without(self, signal: str, seen: NDArray[np.float64]) -> "Design":
        """In a product, the curve's typical factor over the signal's `seen` values stays behind."""
        curve = self.curves[self.signals.index(signal)]
        rest = replace(self, curves=tuple(each for each in self.curves if each is not curve))
        if self.level is None:
            return rest
        factors = np.interp(seen, curve.places, np.power(10.0, curve.heights))
        return replace(rest, level=round(self.level + float(np.log10(factors).mean()), 4))

    def controller(self, name: str) -> Controller:
        inputs = tuple(curve.variable() for curve in self.curves)
        knots = [
            [(Clause(each.name, term), at) for term, at in zip(each.term_names, curve.heights, strict=True)]
            for each, curve in zip(inputs, self.curves, strict=True)
        ]
        table = self._summed(knots) if self.level is None else self._multiplied(knots, self.level)
        rules = tuple(Rule(premise, (Clause(self.output, value),)) for premise, value in table.items())
        output = Variable(self.output, high=1.0 if self.level is None else max(table.values()))
        conjunction = "min" if self.level is None else "product"
        return Controller(name, inputs, (output,), rules, conjunction, defuzzifier="weighted_average")

    def _summed(self, knots: list[list[tuple[Clause, float]]]) -> dict[tuple[Clause, ...], float]:
        """Each curve is centred on a half, and the steepest runs from 0 to 1. The order stays the same."""
        ends = [(min(curve.heights), max(curve.heights)) for curve in self.curves]
        span = max(high - low for low, high in ends) or 1.0
        return {
            (clause,): round(0.5 + (height - (low + high) / 2) / span, 3) + 0.0
            for own, (low, high) in zip(knots, ends, strict=True)
            for clause, height in own
        }

    def _multiplied(
        self, knots: list[list[tuple[Clause, float]]], level: float
    ) -> dict[tuple[Clause, ...], float]:
        if self.relative:
            level = -sum(max(curve.heights) for curve in self.curves)
        return {
            tuple(clause for clause, _ in cell): float(f"{10 ** (level + sum(at for _, at in cell)):.3g}")
            for cell in itertools.product(*knots)
        }
