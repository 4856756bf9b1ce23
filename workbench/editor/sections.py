"""The points of a controller's pictures: a flat cut through its inputs, and a term's outline."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from fuzzy import Controller, Term, Variable
from fuzzy.shapes import STRAIGHT_SHAPES, SUGENO_SHAPES
from workbench.editor.scales import gain

Floats = NDArray[np.float64]
_WORK = 10_000_000  # rule firings for one picture, which keeps the largest controllers live
_QUICK_SHAPES = (*STRAIGHT_SHAPES, *SUGENO_SHAPES)
_RESOLUTION = 200  # curved output terms are sampled: integrating them costs more than a picture can show


@dataclass(frozen=True)
class Section:
    """`across` and `up` run over their ranges. Every other input is at its value in `point`, or mid-range."""

    across: Variable
    up: Variable | None
    output: Variable
    point: Mapping[str, float] = field(default_factory=dict)

    @classmethod
    def first(cls, controller: Controller) -> "Section":
        across, *others = controller.inputs
        return cls(across, others[0] if others else None, controller.outputs[0])

    @property
    def axes(self) -> tuple[Variable, ...]:
        return (self.across,) if self.up is None else (self.across, self.up)

    def value(self, variable: Variable) -> float:
        return min(max(self.point.get(variable.name, variable.middle), variable.low), variable.high)

    def row(self, controller: Controller) -> list[float]:
        return [self.value(variable) for variable in controller.inputs]

    def grid(self, *controllers: Controller) -> list[Floats]:
        rules = max(len(controller.rules) for controller in controllers)
        steps = 201 if self.up is None else 51 if 51**2 * rules <= _WORK else 21
        return [np.linspace(variable.low, variable.high, steps) for variable in self.axes]

    def heights(self, controller: Controller, grid: list[Floats]) -> Floats:
        """The output as the search uses it, δ included, with a row for each value of `up`.

        The controller need not have both axes.
        """
        return self.heights_at(controller, *np.meshgrid(*grid))

    def heights_at(self, controller: Controller, *places: Floats) -> Floats:
        running = {variable.name: values for variable, values in zip(self.axes, places, strict=True)}
        columns = [
            np.broadcast_to(running.get(v.name, self.value(v)), places[0].shape) for v in controller.inputs
        ]
        outputs = [variable.name for variable in controller.outputs]
        output = outputs.index(self.output.name) if self.output.name in outputs else 0
        rows = np.stack(columns, axis=-1).reshape(-1, len(columns))
        curved = any(
            term.shape not in _QUICK_SHAPES for variable in controller.outputs for term in variable.terms
        )
        answers = controller.infer(rows, _RESOLUTION if curved else None)[:, output]
        return gain(controller) * answers.reshape(places[0].shape)

    def visits(self, controller: Controller, asked: Floats, bins: int = 20) -> tuple[list[Floats], Floats]:
        """The mean place and the share of the questions in each cell that has any, over all other inputs."""
        names = [variable.name for variable in controller.inputs]
        seen = asked[:, [names.index(variable.name) for variable in self.axes]]
        low, high = np.array([(variable.low, variable.high) for variable in self.axes]).T
        seen = np.nan_to_num(seen).clip(low, high)
        cells = np.minimum(((seen - low) / (high - low) * bins).astype(int), bins - 1)
        numbers = np.ravel_multi_index(tuple(cells.T), [bins] * len(self.axes))
        _, cell, counts = np.unique(numbers, return_inverse=True, return_counts=True)
        return [np.bincount(cell, column) / counts for column in seen.T], counts / len(asked)


def outline(term: Term, variable: Variable, samples: int = 81) -> tuple[Floats, Floats]:
    """Points along a term. Each corner is sampled on both sides, so that vertical edges stay vertical."""
    if term.shape == "constant":
        return np.repeat(term.parameters, 2), np.array([0.0, 1.0])
    hair = 1e-7 * (variable.high - variable.low)
    corners = np.add.outer(term.parameters, [-hair, 0, hair]).ravel().clip(variable.low, variable.high)
    x = np.union1d(np.linspace(variable.low, variable.high, samples), corners)
    return x, term.membership(x)
