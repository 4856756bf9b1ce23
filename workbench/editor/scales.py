"""How an output's values are spread over colours and axes."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fuzzy import Controller, Variable
from fuzzy.editing.edits import typical_value
from search import SOCKETS

_WIDE = 20  # the least ratio of the largest conclusion to the smallest that earns a log scale
_CROWDED = 0.1  # half of them must lie in this lowest share of the range, unless the socket deals in ratios


@dataclass(frozen=True)
class Scale:
    low: float
    high: float
    log: bool = False

    def position(self, values: ArrayLike) -> NDArray[np.float64]:
        """Where values lie on an axis with this scale. On a log scale, zero lies at the low end."""
        values = np.asarray(values, float)
        return np.log10(np.maximum(values, self.low)) if self.log else values

    @property
    def ends(self) -> tuple[float, float]:
        low, high = self.position([self.low, self.high])
        return float(low), float(high)

    def level(self, value: float) -> float:
        """From 0 at the low end to 1 at the high end."""
        low, high = self.ends
        return (float(self.position(value)) - low) / (high - low)

    def ticks(self) -> list[float]:
        """Round values to label a log scale with."""
        first, last = self.ends
        steps = (1,) if last - first > 2.5 else (1, 3)
        powers = range(math.floor(first), math.ceil(last) + 1, math.ceil((last - first) / 8) or 1)
        values = (step * 10.0**power for power in powers for step in steps)
        return [value for value in values if 0.999 * self.low <= value <= 1.001 * self.high]

    def times(self, factor: float) -> "Scale":
        return Scale(self.low * factor, self.high * factor, self.log)

    def holding(self, values: ArrayLike) -> "Scale":
        """Widened as far as the values need."""
        values = np.asarray(values, float)
        values = values[np.isfinite(values) & (values > 0 if self.log else True)]
        return Scale(float(values.min(initial=self.low)), float(values.max(initial=self.high)), self.log)


def scale_of(controller: Controller, output: Variable) -> Scale:
    """The output's range, on a log scale if a linear one would give most rules the same colour."""
    if controller.kind_of(output) == "sugeno" and output.low >= 0:
        clauses = filter(None, (rule.conclusion(output.name) for rule in controller.rules))
        values = np.array([typical_value(controller, clause) for clause in clauses])
        positive = values[values > 0]
        socket = SOCKETS.get(output.name.lower())
        is_wide = len(positive) > 1 and values.min() >= 0 and positive.max() >= _WIDE * positive.min()
        if is_wide and ((socket and socket.log_range) or np.median(positive) <= _CROWDED * output.high):
            return Scale(output.low or 10.0 ** math.floor(math.log10(positive.min())), output.high, log=True)
    return Scale(output.low, output.high)


def gain(controller: Controller) -> float:
    """What the search multiplies the controller's answer by: δ, in a socket that uses it."""
    socket = SOCKETS.get(controller.outputs[0].name.lower())
    return controller.delta if socket and socket.uses_delta else 1.0
