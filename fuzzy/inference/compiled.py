"""A controller for the user's own numba code."""

from typing import Any, NamedTuple

import numpy as np
from numba import literal_unroll, types
from numba.extending import overload, overload_method

from fuzzy.inference.kernel import Packed, Scratch, new_scratch
from fuzzy.inference.rows import Evaluator, Floats, infer_rows

_INTEGRATE: Any = np.int64(0)  # as a literal it would have the kernel compiled again
_PASTED = {"_nrt": False, "forceinline": True}


class Compiled(NamedTuple):
    """Pass it to an `@njit` function, and call `infer` there. Each thread needs its own.

    Every controller has the same type, so the function is compiled once for all of them.
    """

    packed: Packed
    scratch: Scratch
    row: Floats
    results: Floats
    outputs: Floats  # all the outputs of the last call: a view of `results`
    sample: Floats
    asked: Any

    def infer(self: Any, inputs: Any) -> float:
        """The first output, for a tuple or a flat array with one number for each input."""
        if len(inputs) != self.row.shape[1]:
            raise ValueError("infer needs one number for each of the controller's inputs")
        _fill(self.row[0], inputs)
        infer_rows(self.packed, self.scratch, self.row, _INTEGRATE, self.results, self.sample, self.asked)
        return self.outputs[0]


def compiled(evaluator: Evaluator) -> Compiled:
    packed, visits = evaluator.packed, evaluator.visits
    row, results = np.zeros((1, packed.input_count)), np.full((1, len(packed.outputs)), np.nan)
    return Compiled(packed, new_scratch(packed), row, results, results[0], visits.sample, visits.asked)


@overload_method(types.BaseNamedTuple, "infer", jit_options=_PASTED)
def _infer_in_numba(self: Any, inputs: Any) -> Any:
    return Compiled.infer if self.instance_class is Compiled else None


def _fill(row: Any, inputs: Any) -> None:
    for at in range(len(row)):
        row[at] = inputs[at]


@overload(_fill, jit_options=_PASTED)
def _fill_in_numba(row: Any, inputs: Any) -> Any:
    def unrolled(row: Any, inputs: Any) -> None:
        at = 0
        for value in literal_unroll(inputs):
            row[at] = value
            at += 1  # noqa: SIM113 (numba cannot unroll `enumerate`)

    return unrolled if isinstance(inputs, types.Tuple) else _fill  # a mixed tuple has no variable index
