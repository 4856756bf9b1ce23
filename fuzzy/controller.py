"""A controller: a definition, and what can be done with it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fuzzy.definition import Definition
from fuzzy.inference.layout import Packed
from fuzzy.inference.packing import Conditions, flatten, list_conditions
from fuzzy.parameters import Parameter, ParameterSpace
from fuzzy.toml import read_toml, write_toml


@dataclass(frozen=True)
class Controller(Definition):
    """A Mamdani controller, or a Sugeno one if its defuzzifier is a weighted average or sum.

    `delta` is a gain for whoever uses the output; inference does not apply it. Edit a controller with
    `dataclasses.replace`, `with_parameters` or the functions of `fuzzy.editing`.
    """

    def infer(self, rows: ArrayLike, resolution: int | None = None) -> NDArray[np.float64]:
        """The outputs for each row of inputs, as rows × outputs; a flat sequence is one row.

        An output is NaN where an input is NaN, or where no rule fires and it has no default. `resolution`
        samples a Mamdani output at that many midpoints, as other tools do, instead of integrating it.
        """
        from fuzzy.inference.rows import infer

        return infer(self, rows, resolution)

    def firing(self, rows: ArrayLike) -> NDArray[np.float64]:
        """How strongly each rule fires, its weight included, as rows × rules."""
        from fuzzy.inference.rows import firing

        return firing(self, rows)

    def parameters(self) -> tuple[Parameter, ...]:
        """Everything that can be tuned, with its value and a sensible range."""
        return self._space.parameters

    def with_parameters(self, values: Mapping[str, float]) -> "Controller":
        """A copy with the named parameters changed. Values are clipped and sorted as validity needs."""
        return self._space.applied(values)

    def to_toml(self) -> str:
        return write_toml(self)

    @classmethod
    def from_toml(cls, text: str, source: object = None) -> "Controller":
        return read_toml(cls, text, source)

    @cached_property
    def _space(self) -> ParameterSpace["Controller"]:
        return ParameterSpace(self, _conditions=self._conditions)

    @cached_property
    def _conditions(self) -> Conditions:
        return list_conditions(self)

    @cached_property
    def _packed(self) -> Packed:
        return flatten(self, self._conditions)
