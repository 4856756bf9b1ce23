"""The rows that a controller is asked about."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fuzzy.model import Variable
from fuzzy.support.errors import InputError

_CHUNK = 1 << 18


class Visits:
    """A uniform sample of the rows that a controller was asked about, leaving out those with a NaN."""

    def __init__(self, capacity: int, inputs: int) -> None:
        self.sample, self.asked = np.zeros((capacity, inputs)), np.zeros(1, np.int64)

    @property
    def count(self) -> int:
        return int(self.asked[0])

    @property
    def rows(self) -> NDArray[np.float64]:
        return self.sample[: self.count].copy()

    @property
    def rows_in_order(self) -> NDArray[np.float64]:
        """As they were asked. Which call each row came from follows from the hash in `rows._record`."""
        calls = np.arange(min(self.count, len(self.sample)), dtype=np.uint64)
        for first in range(len(self.sample), self.count, _CHUNK):
            later = np.arange(first, min(first + _CHUNK, self.count), dtype=np.uint64)
            place = later.copy()
            for _ in range(2):
                place *= np.uint64(0x9E3779B97F4A7C15)
                place ^= place >> np.uint64(32)
            place %= later + np.uint64(1)
            kept = place < len(calls)
            np.maximum.at(calls, place[kept].astype(np.intp), later[kept])
        return self.sample[np.argsort(calls)]


def as_table(inputs: Sequence[Variable], rows: Any) -> NDArray[Any]:
    """`rows` as rows × inputs, without copying an array of numbers. A masked cell is NaN."""
    names = [variable.name for variable in inputs]
    try:
        if any(map(np.ma.isMaskedArray, rows if isinstance(rows, list | tuple) else [rows])):
            rows = np.ma.array(rows, np.float64).filled(np.nan)
        table = np.asarray(rows)
        if table.dtype.kind not in "fiub":
            table = table.astype(np.float64)
    except (TypeError, ValueError):
        raise InputError("the inputs must be rows of numbers, all of one length") from None
    if table.ndim < 2:
        table = table.reshape(1, -1) if table.size else table.reshape(0, len(names))
    if table.ndim != 2 or table.shape[1] != len(names):
        raise InputError(f"each row needs one value for each of {names}, but the shape is {table.shape}")
    return table
