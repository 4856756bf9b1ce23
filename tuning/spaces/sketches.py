"""The spaces of a design: a curve for each of a socket's signals, and the plain formula that rivals it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from fuzzy import Clause, Controller, InputError, Rule, Term, Variable
from search import SOCKETS
from tuning.spaces.curves import Curve, Design
from tuning.spaces.space import Dimension, Space
from tuning.targets.contenders import Contender

_MOST_DECADES = 2.0  # by which one signal may move a product
_MOST_RISE = 3.0  # in a sum
_TAIL = 9.0  # so far into its tail, a sigmoid is an exponential to four figures


@dataclass(frozen=True)
class Brief:
    """What is to be designed, as its socket declares it."""

    output: str
    signals: tuple[str, ...]
    log_range: tuple[float, float] | None
    relative: bool

    @classmethod
    def of(cls, socket_name: str, chosen: Sequence[str] | None = None) -> "Brief":
        """`chosen` are signals, singly or joined by commas. By default it is all of them."""
        if (socket := SOCKETS.get(socket_name.strip().lower())) is None:
            raise InputError(f"there is no socket {socket_name!r}; choose from {', '.join(SOCKETS)}")
        texts = [chosen] if isinstance(chosen, str) else socket.signals if chosen is None else chosen
        wanted = {name.strip().lower() for text in texts for name in text.split(",")} - {""}
        if not wanted or not wanted <= socket.signals.keys():
            unknown = ", ".join(sorted(wanted - socket.signals.keys()))
            cause = f"has no signal {unknown}" if unknown else "needs at least one signal"
            raise InputError(f"{cause}; it offers {', '.join(socket.signals)}", socket.name)
        signals = tuple(name for name in socket.signals if name in wanted)
        return cls(socket.name, signals, socket.log_range, socket.relative)

    def flat(self) -> Controller:
        """Gives the same answer to every question."""
        return self.design({each.name: each.start for each in self.dimensions()}).controller("flat")

    def dimensions(self, straight: bool = False) -> Iterator[Dimension]:
        """A product has two terms for each signal, since a third would multiply its rules."""
        if self.log_range and not self.relative:
            low, high = self.log_range
            yield Dimension("level", "level", float(f"{math.sqrt(low * high):.3g}"), low, high, log=True)
        reach = _MOST_DECADES if self.log_range else _MOST_RISE
        for signal in self.signals:
            yield Dimension(f"{signal}.rise", signal, 0.0, -reach, reach)
            if straight:
                continue
            if self.log_range:
                yield Dimension(f"{signal}.knee", signal, 0.5, 0.04, 0.96)
            else:  # most values of most signals are small, and that is where a bend tells
                yield Dimension(f"{signal}.knee", signal, 0.25, 0.03, 0.9, log=True)
                yield Dimension(f"{signal}.bend", signal, 0.0, -reach / 3, reach / 3)

    @property
    def first_step(self) -> float:
        """A sum's scale is free. Short steps leave it room to grow, which makes later steps finer."""
        return 0.15 if self.log_range else 0.07

    def design(self, values: Mapping[str, float], monotone: bool = False) -> Design:
        curves = tuple(self._curve(signal, values, monotone) for signal in self.signals)
        level = round(math.log10(values.get("level", 1.0)), 4) if self.log_range else None
        return Design(self.output, curves, level, self.relative)

    def _curve(self, signal: str, values: Mapping[str, float], monotone: bool) -> Curve:
        rise, knee = values[f"{signal}.rise"], round(values[f"{signal}.knee"], 3)
        if self.log_range:  # a knee below the middle ends the slope early, and one above starts it late
            places = (round(max(2 * knee - 1, 0.0), 3), min(2 * knee, 1.0))
            return Curve(signal, places, (-rise / 2, rise / 2))
        middle = round(rise * knee + values[f"{signal}.bend"], 4)
        if monotone:
            middle = sorted((0.0, middle, rise))[1]
        return Curve(signal, (0.0, knee, 1.0), (0.0, middle, rise))


class Sketch(Space):
    """Every curve at once, from a flat start. `subject` holds the flat controller."""

    is_design = True

    def __init__(
        self, subject: Contender, brief: Brief, monotone: bool = False, stored: Sequence[Dimension] = ()
    ) -> None:
        super().__init__(subject, stored or list(brief.dimensions()))
        self.brief, self.first_step, self._monotone = brief, brief.first_step, monotone

    @property
    def groups(self) -> list[str]:
        return list(self.brief.signals)

    def design(self, values: Mapping[str, float]) -> Design:
        return self.brief.design(values, self._monotone)

    def contender(self, values: Mapping[str, float]) -> Contender:
        return self.drawn(self.design(values))

    def drawn(self, design: Design) -> Contender:
        return replace(self.subject, base=design.controller(self.subject.name))


class Formula(Space):
    """A weighted sum of the same signals, or on a log scale ten to the power of one.

    It is written as a controller only so that the socket can ask it.
    """

    def __init__(self, subject: Contender, brief: Brief) -> None:
        super().__init__(subject, list(brief.dimensions(straight=True)))
        self.brief, self.first_step = brief, brief.first_step

    def contender(self, values: Mapping[str, float]) -> Contender:
        weights = {signal: values[f"{signal}.rise"] for signal in self.brief.signals}
        name = " ".join(f"{weight:+.3g} {signal}" for signal, weight in weights.items())
        if not self.brief.log_range:
            lines = tuple(Curve(signal, (0.0, 1.0), (0.0, weight)) for signal, weight in weights.items())
            return replace(self.subject, name=name, base=Design(self.brief.output, lines).controller("sum"))
        at_zero = values.get("level", 1.0) * 10 ** (-sum(weights.values()) / 2)
        controller = _exponential(self.brief.output, at_zero, weights)
        return replace(self.subject, name=f"{at_zero:.3g} × 10^({name})", base=controller)


def _exponential(output: str, at_zero: float, decades: Mapping[str, float]) -> Controller:
    """One rule, whose strength is a product of sigmoids' tails."""
    inputs, factor = [], at_zero
    for signal, weight in decades.items():
        slope = weight * math.log(10) or 1e-9
        depth = _TAIL + max(slope, 0.0)
        inputs.append(Variable(signal, (Term("any", "sigmoid", (slope, depth / slope)),)))
        factor *= math.exp(depth)
    rule = Rule(tuple(Clause(signal, "any") for signal in decades), (Clause(output, factor),))
    return Controller(
        "power", tuple(inputs), (Variable(output),), (rule,), "product", defuzzifier="weighted_sum"
    )
