"""A term's shapes: MATLAB's eleven membership functions, a line through points, and Sugeno's two."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class Shape(NamedTuple):
    """`fields` names the parameters, in MATLAB's order. Those in `ascending` may not decrease."""

    fields: tuple[str, ...]
    ascending: tuple[int, ...] = ()


MEMBERSHIP_SHAPES = {
    "triangle": Shape(("left", "peak", "right"), (0, 1, 2)),
    "trapezoid": Shape(("left", "top_left", "top_right", "right"), (0, 1, 2, 3)),
    "gaussian": Shape(("sigma", "centre")),
    "gaussian2": Shape(("left_sigma", "left_centre", "right_sigma", "right_centre")),
    "bell": Shape(("width", "steepness", "centre")),
    "sigmoid": Shape(("slope", "centre")),
    "sigmoid_difference": Shape(("left_slope", "left_centre", "right_slope", "right_centre")),
    "sigmoid_product": Shape(("left_slope", "left_centre", "right_slope", "right_centre")),
    "s": Shape(("left", "right"), (0, 1)),
    "z": Shape(("left", "right"), (0, 1)),
    "pi": Shape(("left", "top_left", "top_right", "right"), (0, 1, 2, 3)),
    "piecewise": Shape(()),  # see `point_shape`
}
# A linear term has one coefficient per input and then a constant, so its fields depend on the controller.
SUGENO_SHAPES = {"constant": Shape(("value",)), "linear": Shape(())}
SHAPES = MEMBERSHIP_SHAPES | SUGENO_SHAPES
STRAIGHT_SHAPES = ("triangle", "trapezoid", "piecewise")


@lru_cache(maxsize=64)
def point_shape(count: int) -> Shape:
    """A piecewise term runs straight through (x1, y1), (x2, y2) and so on, and is flat beyond its ends."""
    fields = tuple(f"{axis}{number}" for number in range(1, count + 1) for axis in "xy")
    return Shape(fields, tuple(range(0, len(fields), 2)))


def role(field: str) -> str:
    """What a parameter is: a `position` or `spread` on the axis, a `slope`, `steepness` or `degree`."""
    if field.startswith("y"):
        return "degree"
    if field.endswith(("sigma", "width")):
        return "spread"
    if field.endswith("slope"):
        return "slope"
    return "steepness" if field == "steepness" else "position"


def curve(shape: str, parameters: tuple[float, ...], x: NDArray[np.float64]) -> NDArray[np.float64]:
    """The degrees that the kernel gives, in numpy, so that drawing and lint wait for no compiler."""
    with np.errstate(all="ignore"):
        return np.where(np.isnan(x), np.nan, _CURVES[shape](x, *parameters))


def _rise(x: Any, foot: float, top: float) -> Any:
    return np.maximum(np.fmin((x - foot) / (top - foot), 1.0), 0.0)  # fmin drops a vertical edge's 0/0


def _s(x: Any, foot: float, top: float) -> Any:
    share = _rise(x, foot, top)
    return np.where(share < 0.5, 2 * share**2, 1 - 2 * (1 - share) ** 2)


def _gaussian(x: Any, sigma: float, centre: float) -> Any:
    return np.fmin(np.exp(-0.5 * ((x - centre) / sigma) ** 2), 1.0)


def _sigmoid(x: Any, slope: float, centre: float) -> Any:
    return 1 / (1 + np.exp(-slope * (x - centre)))


def _piecewise(x: Any, *points: float) -> Any:
    places, degrees = np.reshape(points, (-1, 2)).T
    corners, firsts = np.unique(places, return_index=True)
    nearest = np.searchsorted(corners, x).clip(max=len(corners) - 1)
    tops = np.maximum.reduceat(degrees, firsts)  # a vertical edge has its highest degree
    return np.where(corners[nearest] == x, tops[nearest], np.interp(x, places, degrees).clip(0, 1))


_CURVES: dict[str, Any] = {
    "triangle": lambda x, a, b, c: np.minimum(_rise(x, a, b), _rise(-x, -c, -b)),
    "trapezoid": lambda x, a, b, c, d: np.minimum(_rise(x, a, b), _rise(-x, -d, -c)),
    "piecewise": _piecewise,
    "gaussian": _gaussian,
    "gaussian2": lambda x, a, b, c, d: _gaussian(np.fmin(x, b), a, b) * _gaussian(np.fmax(x, d), c, d),
    "bell": lambda x, a, b, c: 1 / (1 + abs((x - c) / a) ** (2 * b)) if a else 1.0 * (x == c),
    "sigmoid": _sigmoid,
    "sigmoid_difference": lambda x, a, b, c, d: abs(_sigmoid(x, a, b) - _sigmoid(x, c, d)),
    "sigmoid_product": lambda x, a, b, c, d: _sigmoid(x, a, b) * _sigmoid(x, c, d),
    "s": _s,
    "z": lambda x, a, b: _s(-x, -b, -a),
    "pi": lambda x, a, b, c, d: _s(x, a, b) * _s(-x, -d, -c),
}
