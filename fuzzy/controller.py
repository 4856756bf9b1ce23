"""A controller: a definition, and what can be done with it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fuzzy.definition import Definition
from fuzzy.footprints import with_lower_curves
from fuzzy.inference.conditions import Conditions, list_conditions
from fuzzy.inference.inputs import Visits
from fuzzy.inference.layout import Packed
from fuzzy.inference.packing import flatten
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
        """How strongly each rule fires, its weight included, as rows × rules; for type 2, halfway."""
        return np.mean(self.firing_intervals(rows), axis=0) if self.is_type2 else self._evaluator.firing(rows)

    def firing_intervals(self, rows: ArrayLike) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The least and the most that each rule fires, both as `firing`. For type 1 they are equal."""
        levels = self._evaluator.firing(rows)
        if not self.is_type2:
            return levels, levels
        upper, lower = np.hsplit(levels, 2)
        return np.minimum(lower, upper), np.maximum(lower, upper)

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
        """A copy with the named parameters changed. Values are clipped and sorted as validity needs.

        A type-1 controller also takes its `footprint_parameters`, and then becomes type 2.
        """
        if self._space.slots.keys() >= values.keys() or self.is_type2:
            return self._space.applied(values)
        lower = {each.name for each in self.footprint_parameters()}
        space = self._space.applied({k: v for k, v in values.items() if k not in lower})._as_type2._space
        # A tuned upper curve may have left a lower one no room to move on some side.
        return space.applied({k: v for k, v in values.items() if k in lower and k in space.slots})

    def footprint_parameters(self) -> tuple[Parameter, ...]:
        """Those of the lower curves. A type-1 controller has them of footprints that have no width yet."""
        return tuple(each for each in self._as_type2.parameters() if each.group == "footprint")

    def to_toml(self) -> str:
        return write_toml(self)

    @classmethod
    def from_toml(cls, text: str, source: object = None) -> "Controller":
        return read_toml(cls, text, source)

    @cached_property
    def _as_type2(self) -> "Controller":
        if self.is_type2:
            return self
        return replace(self, inputs=tuple(with_lower_curves(variable, 0.0) for variable in self.inputs))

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
