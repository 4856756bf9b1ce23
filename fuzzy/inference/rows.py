"""Inference over many rows, and curves to draw, for callers in Python."""

from collections.abc import Iterator
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fuzzy.definition import Definition
from fuzzy.inference.defuzzifiers import activate, aggregate_at
from fuzzy.inference.kernel import Packed, Scratch, crisp_output, fire_rules, new_scratch, pack
from fuzzy.inference.packing import as_table
from fuzzy.support.errors import InputError
from fuzzy.support.jit import kernel

MAX_RESOLUTION = 1_000_000
_WORK_PER_SLICE = 1 << 19
Floats = NDArray[np.float64]


def infer(controller: Definition, rows: ArrayLike, resolution: int | None = None) -> Floats:
    if resolution is not None and not (
        isinstance(resolution, Integral) and 1 <= resolution <= MAX_RESOLUTION
    ):
        raise InputError(
            f"the resolution must be a whole number from 1 to {MAX_RESOLUTION:,}, not {resolution}"
        )
    table, packed, samples = as_table(controller, rows), pack(controller), int(resolution or 0)
    scratch, results = new_scratch(packed), np.empty((len(table), len(controller.outputs)))
    for where, part in _slices(table, len(packed.rules) + len(packed.numbers) + samples):
        _infer_rows(packed, scratch, part, samples, results[where])
    return results


def firing(controller: Definition, rows: ArrayLike) -> Floats:
    table, packed = as_table(controller, rows), pack(controller)
    scratch, results = new_scratch(packed), np.empty((len(table), len(controller.rules)))
    for where, part in _slices(table, len(packed.rules)):
        _fire_rows(packed, scratch, part, results[where])
    return results


def aggregate_curve(controller: Definition, levels: Floats, output: int, points: Floats) -> Floats:
    """The aggregate of a Mamdani output at `points`, when the rules fire at `levels`."""
    packed, heights = pack(controller), np.empty(len(points))
    scratch = new_scratch(packed)
    scratch.firing[:] = levels
    _aggregate(packed, scratch, output, np.array(points, np.float64), heights)
    return heights


def _slices(table: NDArray[Any], work_per_row: int) -> Iterator[tuple[slice, Floats]]:
    """Short slices let Ctrl-C through, and any conversion copies only one of them at a time."""
    length = max(1, _WORK_PER_SLICE // max(work_per_row, 16))
    for start in range(0, len(table), length):
        where = slice(start, start + length)
        yield where, np.require(table[where], np.float64, ["C", "A", "W", "E"])


@kernel
def _infer_rows(packed: Packed, scratch: Scratch, rows: Floats, resolution: int, results: Floats) -> None:
    for row in range(len(rows)):
        known = fire_rules(packed, scratch, rows[row])
        for output in range(len(packed.outputs)):
            results[row, output] = crisp_output(packed, scratch, output, resolution) if known else np.nan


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
