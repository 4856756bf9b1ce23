"""Arrays as a problem keeps them: checked, copied and read-only."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fuzzy.support.errors import InputError


def whole_numbers(values: ArrayLike, what: str, shape: tuple[int, ...], limit: int) -> np.ndarray:
    """A single number stands for all."""
    return _checked(values, what, shape, limit, np.int64)


def truths(values: ArrayLike, what: str, shape: tuple[int, ...]) -> np.ndarray:
    return _checked(values, what, shape, 1, bool)


def read_only(array: np.ndarray) -> np.ndarray:
    array.flags.writeable = False
    return array


def _checked(values: ArrayLike, what: str, shape: tuple[int, ...], limit: int, kind: Any) -> np.ndarray:
    array = np.asarray(values)
    if array.ndim and array.shape != shape:
        raise InputError(f"must have the shape {shape}, not {array.shape}", place=what)
    if array.dtype != bool and (
        array.dtype.kind not in "iuf" or not ((array >= 0) & (array <= limit) & (array % 1 == 0)).all()
    ):
        raise InputError(f"must be whole numbers from 0 to {limit:,}", place=what)
    return read_only(np.array(np.broadcast_to(array, shape), kind, order="C"))
