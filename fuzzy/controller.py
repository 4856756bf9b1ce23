"""A controller: a definition, and what can be done with it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fuzzy.definition import Definition
from fuzzy.inference.inputs import Visits
from fuzzy.inference.layout import Packed
from fuzzy.inference.packing import Conditions, flatten, list_conditions
from fuzzy.model import unchecked
from fuzzy.parameters import Parameter, ParameterSpace
from fuzzy.toml import read_toml, write_toml

if TYPE_CHECKING:  # these import numba, which a command that infers nothing should not wait for
    from fuzzy.inference.compiled import Compiled
    from fuzzy.inference.rows import Evaluator


@dataclass(frozen=True)
class Controller(Definition):
    """A Mamdani controller, or a Sugeno one if its defuzzifier is a weighted average or sum.

    `delta` is a gain for whoever uses the output; inference does not apply it. Edit a controller with
    `dataclasses.replace`, `with_parameters` or the functions of `fuzzy.editing`.
    """

    def infer(self, rows: ArrayLike, resolution: int | None = None) -> NDArray[np.float64]:
        """The outputs for each row of inputs, as rows × outputs; a flat sequence is one row.

        An output is NaN where an input is NaN or masked, or where no rule fires and it has no default.
        `resolution` samples a Mamdani output at that many midpoints, as other tools do.
        """
        return self._evaluator.infer(rows, resolution)

    def firing(self, rows: ArrayLike) -> NDArray[np.float64]:
        """How strongly each rule fires, its weight included, as rows × rules."""
        return self._evaluator.firing(rows)

    def compiled(self) -> "Compiled":
        """The controller as an argument for numba code, which calls its `infer` with a tuple of inputs."""
        from fuzzy.inference.compiled import compiled

        return compiled(self._evaluator)

    def recording(self, capacity: int = 2000) -> tuple["Controller", Visits]:
        """An equal controller, and the sample that it keeps of the rows that `infer` is given."""
        from fuzzy.inference.rows import Evaluator

        visits = Visits(capacity, len(self.inputs))
        evaluator = Evaluator(self.inputs, self._packed, visits)
        return unchecked(type(self), vars(self), _evaluator=evaluator), visits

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

    @cached_property
    def _evaluator(self) -> "Evaluator":
        from fuzzy.inference.rows import Evaluator

        return Evaluator(self.inputs, self._packed)
