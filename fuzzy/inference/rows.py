"""Inference for callers in Python: one row, many rows, and curves to draw."""

import struct
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from numbers import Integral
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fuzzy.inference.defuzzifiers import activate, aggregate_at
from fuzzy.inference.inputs import Visits, as_table
from fuzzy.inference.kernel import Packed, Scratch, crisp_output, fire_rules, new_scratch
from fuzzy.model import Variable
from fuzzy.support.errors import InputError
from fuzzy.support.jit import inline, kernel

MAX_RESOLUTION = 1_000_000
_WORK_PER_SLICE = 1 << 19
_PLAIN = (list, tuple)
_ENTRY: list[Any] = []
Floats = NDArray[np.float64]


class Evaluator:
    """Runs one packed controller, from any number of threads."""

    def __init__(self, inputs: Sequence[Variable], packed: Packed, visits: Visits | None = None) -> None:
        self.inputs, self.packed, self.visits = inputs, packed, visits or Visits(0, len(inputs))
        self._count = len(inputs)
        self._write_row: Callable[..., None] = struct.Struct(f"{len(inputs)}d").pack_into
        self._idle: list[tuple[Callable[[], None], Floats, Floats]] = []

    def infer(self, rows: Any, resolution: int | None) -> Floats:
        """One plain row goes straight to the machine code: numba's check of types would take longer."""
        one = rows.tolist() if type(rows) is np.ndarray and rows.size == self._count else rows
        if type(one) is list and len(one) == 1 and type(one[0]) in _PLAIN:
            one = one[0]
        if type(one) not in _PLAIN or len(one) != self._count or resolution is not None:
            return self._infer_many(rows, resolution)
        try:
            run, row, results = call = self._idle.pop()
        except IndexError:
            run, row, results = call = self._new_call()
        try:
            if isinstance(one[0], np.ndarray):  # a row of its own, though it may pass for a number
                return self._infer_many(rows, resolution)
            self._write_row(row, 0, *one)
            run()
            return results.copy()
        except struct.error:
            return self._infer_many(rows, resolution)
        finally:
            self._idle.append(call)

    def _new_call(self) -> tuple[Callable[[], None], Floats, Floats]:
        """The kernel with its arguments bound, and among them the row that it reads and its results."""
        packed, visits = self.packed, self.visits
        row, results = np.zeros((1, self._count)), np.zeros((1, len(packed.outputs)))
        arguments = (packed, new_scratch(packed), row, 0, results, visits.sample, visits.asked)
        if not _ENTRY:  # every controller has the same types
            _ENTRY.append(cast(Any, infer_rows).entry_point(*arguments))
        return partial(_ENTRY[0], *arguments), row, results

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

    def reduced(self, row: Floats, output: int) -> tuple[float, float]:
        """The ends of a type-2 output's Karnik-Mendel interval, or NaN if it has none."""
        scratch, visits = new_scratch(self.packed), Visits(0, self._count)
        scratch.tally["first"] = scratch.tally["last"] = np.nan
        first = output * len(scratch.firing)
        alone = self.packed._replace(
            outputs=self.packed.outputs[output:][:1], rules=self.packed.rules[first:]
        )
        infer_rows(
            alone, scratch, np.array([row], np.float64), 0, np.zeros((1, 1)), visits.sample, visits.asked
        )
        return float(scratch.tally["first"][0]), float(scratch.tally["last"][0])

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
