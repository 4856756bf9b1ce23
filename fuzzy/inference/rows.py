"""Inference for callers in Python: one row, many rows, and curves to draw."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from numbers import Integral
from typing import Any, cast

import numba
import numpy as np
from numpy.ma import MaskedArray
from numpy.typing import ArrayLike, NDArray

from fuzzy.inference.defuzzifiers import activate, aggregate_at
from fuzzy.inference.inputs import Visits, as_table
from fuzzy.inference.kernel import Packed, Scratch, crisp_output, fire_rules, new_scratch
from fuzzy.model import MAX_INPUTS, Variable
from fuzzy.support.errors import InputError
from fuzzy.support.jit import inline, kernel

MAX_RESOLUTION = 1_000_000
_WORK_PER_SLICE = 1 << 19
_PLAIN = (list, tuple, np.ndarray)
_ENTRY: list[Any] = []
Floats = NDArray[np.float64]


class Evaluator:
    """Runs one packed controller, from any number of threads."""

    def __init__(self, inputs: Sequence[Variable], packed: Packed, visits: Visits | None = None) -> None:
        self.inputs, self.packed, self.visits = inputs, packed, visits or Visits(0, len(inputs))
        self._one_in, self._one_out = (1, len(inputs)), (1, len(packed.outputs))
        self._idle: list[Scratch] = []

    def infer(self, rows: Any, resolution: int | None) -> Floats:
        """One plain row goes straight to the machine code: numba's check of types would take longer."""
        try:
            is_plain = type(rows) in _PLAIN and len(rows) <= MAX_INPUTS and type(rows[0]) is not MaskedArray
            row = np.array(rows, np.float64, order="C", ndmin=2) if is_plain and resolution is None else None
        except (TypeError, ValueError, IndexError):
            row = None
        if row is None or row.shape != self._one_in:
            return self._infer_many(rows, resolution)
        try:
            scratch = self._idle.pop()
        except IndexError:
            scratch = new_scratch(self.packed)
        results, visits = np.empty(self._one_out), self.visits
        self._machine_code(self.packed, scratch, row, 0, results, visits.sample, visits.asked)
        self._idle.append(scratch)
        return results

    @cached_property
    def _machine_code(self) -> Any:
        if not _ENTRY:  # every controller has the same types
            table, visits = np.zeros(self._one_in), self.visits
            arguments = (self.packed, new_scratch(self.packed), table, 0, table, visits.sample, visits.asked)
            _ENTRY.append(cast(Any, infer_rows).compile(tuple(map(numba.typeof, arguments))))
        return _ENTRY[0]

    def _infer_many(self, rows: ArrayLike, resolution: int | None) -> Floats:
        if resolution is not None and not (
            isinstance(resolution, Integral) and 1 <= resolution <= MAX_RESOLUTION
        ):
            raise InputError(
                f"the resolution must be a whole number from 1 to {MAX_RESOLUTION:,}, not {resolution}"
            )
        table, packed, samples = as_table(self.inputs, rows), self.packed, int(resolution or 0)
        scratch, results = new_scratch(packed), np.empty((len(table), len(packed.outputs)))
        for where, part in _slices(table, len(packed.rules) + len(packed.numbers) + samples):
            infer_rows(packed, scratch, part, samples, results[where], self.visits.sample, self.visits.asked)
        return results

    def firing(self, rows: ArrayLike) -> Floats:
        table, scratch = as_table(self.inputs, rows), new_scratch(self.packed)
        results = np.empty((len(table), len(scratch.firing)))
        for where, part in _slices(table, len(self.packed.rules)):
            _fire_rows(self.packed, scratch, part, results[where])
        return results

    def aggregate(self, levels: Floats, output: int, points: Floats) -> Floats:
        """The aggregate of a Mamdani output at `points`, when the rules fire at `levels`."""
        scratch, heights = new_scratch(self.packed), np.empty(len(points))
        scratch.firing[:] = levels
        _aggregate(self.packed, scratch, output, np.array(points, np.float64), heights)
        return heights


def _slices(table: NDArray[Any], work_per_row: int) -> Iterator[tuple[slice, Floats]]:
    """Short slices let Ctrl-C through, and any conversion copies only one of them at a time."""
    length = max(1, _WORK_PER_SLICE // max(work_per_row, 16))
    for start in range(0, len(table), length):
        where = slice(start, start + length)
        yield where, np.require(table[where], np.float64, ["C", "A", "W", "E"])


@kernel
def infer_rows(
    packed: Packed,
    scratch: Scratch,
    rows: Floats,
    resolution: int,
    results: Floats,
    sample: Floats,
    asked: Any,
) -> None:
    for row in range(len(rows)):
        known = fire_rules(packed, scratch, rows[row])
        if len(sample) and known:
            _record(rows[row], sample, asked)
        for output in range(len(packed.outputs)):
            results[row, output] = crisp_output(packed, scratch, output, resolution) if known else np.nan


@inline
def _record(row: Floats, sample: Floats, asked: Any) -> None:
    """Reservoir sampling, with a hash of the count for chance: the same calls leave the same sample."""
    count = place = np.uint64(asked[0])
    asked[0] += 1
    if count >= np.uint64(len(sample)):
        for _ in range(2):
            place *= np.uint64(0x9E3779B97F4A7C15)
            place ^= place >> np.uint64(32)
        place %= count + np.uint64(1)
    if place < np.uint64(len(sample)):
        for at in range(len(row)):
            sample[place, at] = row[at]


@kernel
def _fire_rows(packed: Packed, scratch: Scratch, rows: Floats, results: Floats) -> None:
    for row in range(len(rows)):
        known = fire_rules(packed, scratch, rows[row])
        for rule in range(len(scratch.firing)):
            results[row, rule] = scratch.firing[rule] if known else np.nan


@kernel
def _aggregate(packed: Packed, scratch: Scratch, output: int, points: Floats, heights: Floats) -> None:
    count = activate(packed, scratch, output)
    for at in range(len(points)):
        heights[at] = aggregate_at(packed, scratch, count, points[at])
