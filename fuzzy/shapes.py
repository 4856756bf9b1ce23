"""Every shape that a term can have, declared once.

The kernel, the editor and the file formats take what they need from here. A piecewise term has no formula,
so each language has its own few lines for it, which tests hold to `curve`.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzy.formulas import evaluate


class Handle(NamedTuple):
    """What the editor drags to set a field. It sits at the formula `place`, at the height `degree`.

    `value` is the field's new value when it is dragged to `x`; `least` is the editor's smallest step. Only
    the editor works these two out, so they may also use decimals and `log`.
    """

    field: str
    degree: float
    place: str
    value: str = "x"


class Form(NamedTuple):
    """`fields` names a term's parameters. Those in `ascending` may not decrease."""

    fields: tuple[str, ...]
    ascending: tuple[int, ...] = ()


@dataclass(frozen=True)
class Shape:
    """`formula` gives the degree of `x` from the `fields`, which are in MATLAB's order.

    `covering` gives the parameters that cover about the same ground as the trapezoid a, b, c, d. `names` has
    what other tools call the shape, followed by the fields in that tool's order if it differs from ours.
    `core` has a formula for each parameter of the narrowest curve that stays under this one, if there is any.
    """

    fields: tuple[str, ...]
    formula: str = ""
    handles: tuple[Handle, ...] = ()
    covering: Callable[[float, float, float, float], tuple[float, ...]] = lambda a, b, c, d: (a, b, c, d)
    names: dict[str, str] = field(default_factory=dict)
    is_ascending: bool = False
    corners: tuple[float, ...] = ()  # the degree at each field, if straight lines join them
    core: str = ""
    reach: float = 1.0  # about a Gaussian's sigma, in units of the shape's own width
    file_format: int = 1  # the first of ours to hold it

    @property
    def form(self) -> Form:
        return Form(self.fields, tuple(range(len(self.fields))) if self.is_ascending else ())

    def spelling(self, tool: str) -> tuple[str, list[int]]:
        """The tool's word for the shape, and which of our parameters stands at each of its places."""
        word, *order = self.names[tool].split()
        return word, [self.fields.index(name) for name in order or self.fields]


def _places(**degrees: float) -> tuple[Handle, ...]:
    return tuple(Handle(name, degree, name) for name, degree in degrees.items())


def _spread(name: str, centre: str, degree: float, sides: str = "-+", parts: int = 1) -> tuple[Handle, ...]:
    value = f"{parts} * larger(fabs(x - {centre}), least)"
    return tuple(Handle(name, degree, f"{centre} {side} {name} / {parts}", value) for side in sides)


def _slope(name: str, centre: str) -> Handle:
    value = f"2 / where(x == {centre}, least, x - {centre})"
    return Handle(name, 1 / (1 + math.exp(-2)), f"{centre} + 2 / {name}", value)


def _steepness(side: str) -> Handle:
    """A bell is at 0.1 where its distance from the centre, in widths, is 3 to the power 1 / steepness."""
    value = "log(3) / log(larger(distance(x, centre, width), 1.02))"
    return Handle("steepness", 0.1, f"centre {side} width * pow(3, 1 / steepness)", value)


_HALF_HEIGHT_WIDTH = 2 * math.sqrt(2 * math.log(2))  # of a Gaussian, in sigmas
_ONE_SIGMA = math.exp(-0.5)
_FOUR_CORNERS = ("left", "top_left", "top_right", "right")
_TWO_SIGMOIDS = ("left_slope", "left_centre", "right_slope", "right_centre")
_SIGMOID_HANDLES = (
    _slope("left_slope", "left_centre"),
    _slope("right_slope", "right_centre"),
    *_places(left_centre=0.5, right_centre=0.5),
)

MEMBERSHIP_SHAPES = {
    "triangle": Shape(
        ("left", "peak", "right"),
        "smaller(rise(x, left, peak), fall(x, peak, right))",
        _places(left=0, right=0, peak=1),
        lambda a, b, c, d: (a, (b + c) / 2, d),
        {"fis": "trimf", "fll": "Triangle", "fcl": "trian"},
        is_ascending=True,
        corners=(0.0, 1.0, 0.0),
        core="peak, peak, peak",
    ),
    "trapezoid": Shape(
        _FOUR_CORNERS,
        "smaller(rise(x, left, top_left), fall(x, top_right, right))",
        _places(left=0, right=0, top_left=1, top_right=1),
        names={"fis": "trapmf", "fll": "Trapezoid", "fcl": "trape"},
        is_ascending=True,
        corners=(0.0, 1.0, 1.0, 0.0),
        core="top_left, top_left, top_right, top_right",
    ),
    "gaussian": Shape(
        ("sigma", "centre"),
        "exp(-square(distance(x, centre, sigma)) / 2)",
        _spread("sigma", "centre", _ONE_SIGMA) + _places(centre=1),
        lambda a, b, c, d: ((c + d - a - b) / 2 / _HALF_HEIGHT_WIDTH, (a + b + c + d) / 4),
        {"fis": "gaussmf", "fll": "Gaussian centre sigma", "fcl": "gauss centre sigma"},
        core="0, centre",
    ),
    "gaussian2": Shape(
        ("left_sigma", "left_centre", "right_sigma", "right_centre"),
        "exp(-(square(distance(smaller(x, left_centre), left_centre, left_sigma))"
        " + square(distance(larger(x, right_centre), right_centre, right_sigma))) / 2)",
        _spread("left_sigma", "left_centre", _ONE_SIGMA, "-")
        + _spread("right_sigma", "right_centre", _ONE_SIGMA, "+")
        + _places(left_centre=1, right_centre=1),
        lambda a, b, c, d: ((b - a) / _HALF_HEIGHT_WIDTH, b, (d - c) / _HALF_HEIGHT_WIDTH, c),
        {"fis": "gauss2mf", "fll": "GaussianProduct left_centre left_sigma right_centre right_sigma"},
        core="0, left_centre, 0, right_centre",
    ),
    "bell": Shape(
        ("width", "steepness", "centre"),
        "1 / (1 + pow(distance(x, centre, width), 2 * steepness))",
        (_steepness("-"), _steepness("+"), *_spread("width", "centre", 0.5), *_places(centre=1)),
        lambda a, b, c, d: (
            (c + d - a - b) / 4,
            min(max((c + d - a - b) / 2 / (b - a), 2.0), 8.0),
            (a + b + c + d) / 4,
        ),
        {"fis": "gbellmf", "fll": "Bell centre width steepness", "fcl": "gbell"},
        core="0, steepness, centre",
    ),
    "sigmoid": Shape(
        ("slope", "centre"),
        "logistic(x, slope, centre)",
        (_slope("slope", "centre"), *_places(centre=0.5)),
        lambda a, b, c, d: (6 / (b - a), (a + b) / 2),
        {"fis": "sigmf", "fll": "Sigmoid centre slope", "fcl": "sigm"},
        core="slope, inward(slope, centre)",
    ),
    "sigmoid_difference": Shape(
        _TWO_SIGMOIDS,
        "fabs(logistic(x, left_slope, left_centre) - logistic(x, right_slope, right_centre))",
        _SIGMOID_HANDLES,
        lambda a, b, c, d: (6 / (b - a), (a + b) / 2, 6 / (d - c), (c + d) / 2),
        {"fis": "dsigmf", "fll": "SigmoidDifference left_centre left_slope right_slope right_centre"},
    ),
    "sigmoid_product": Shape(
        _TWO_SIGMOIDS,
        "logistic(x, left_slope, left_centre) * logistic(x, right_slope, right_centre)",
        _SIGMOID_HANDLES,
        lambda a, b, c, d: (6 / (b - a), (a + b) / 2, -6 / (d - c), (c + d) / 2),
        {"fis": "psigmf", "fll": "SigmoidProduct left_centre left_slope right_slope right_centre"},
        core="left_slope, inward(left_slope, left_centre), right_slope, inward(right_slope, right_centre)",
    ),
    "s": Shape(
        ("left", "right"),
        "smooth(rise(x, left, right))",
        _places(left=0, right=1),
        lambda a, b, c, d: (a, b),
        {"fis": "smf", "fll": "SShape"},
        is_ascending=True,
        core="right, right",
    ),
    "z": Shape(
        ("left", "right"),
        "smooth(fall(x, left, right))",
        _places(right=0, left=1),
        lambda a, b, c, d: (c, d),
        {"fis": "zmf", "fll": "ZShape"},
        is_ascending=True,
        core="left, left",
    ),
    "pi": Shape(
        _FOUR_CORNERS,
        "smooth(rise(x, left, top_left)) * smooth(fall(x, top_right, right))",
        _places(left=0, right=0, top_left=1, top_right=1),
        names={"fis": "pimf", "fll": "PiShape"},
        is_ascending=True,
        core="top_left, top_left, top_right, top_right",
    ),
    "cosine": Shape(
        ("centre", "width"),
        "(1 + cos(PI * smaller(2 * distance(x, centre, width), 1))) / 2",
        _spread("width", "centre", 0.5, parts=4) + _places(centre=1),
        lambda a, b, c, d: ((a + b + c + d) / 4, c + d - a - b),
        {"fis": "cosinemf", "fll": "Cosine"},
        core="centre, 0",
        reach=0.2,
        file_format=3,
    ),
    "spike": Shape(
        ("centre", "width"),
        "exp(-10 * distance(x, centre, width))",
        _spread("width", "centre", math.exp(-1), parts=10) + _places(centre=1),
        lambda a, b, c, d: ((a + b + c + d) / 4, (c + d - a - b) * 2.5 / math.log(2)),
        {"fis": "spikemf", "fll": "Spike"},
        core="centre, 0",
        reach=0.1,
        file_format=3,
    ),
    "concave": Shape(
        ("inflection", "end"),
        "1 / (1 + larger((end - x) / (end - inflection), 0))",
        _places(inflection=0.5, end=1),
        lambda a, b, c, d: ((a + b) / 2, b),
        {"fis": "concavemf", "fll": "Concave"},
        core="(inflection + 99 * end) / 100, end",
        file_format=3,
    ),
    "arc": Shape(
        ("start", "end"),
        "sqrt(1 - square(smaller(larger((end - x) / (end - start), 0), 1)))",
        _places(start=0, end=1),
        lambda a, b, c, d: (a, b),
        {"fll": "Arc"},
        core="(start + 99 * end) / 100, end",
        file_format=3,
    ),
    "semi_ellipse": Shape(
        ("left", "right"),
        "2 * sqrt(rise(x, left, right) * fall(x, left, right))",
        _places(left=0, right=0),
        lambda a, b, c, d: ((a + b) / 2, (c + d) / 2),
        {"fll": "SemiEllipse"},
        is_ascending=True,
        file_format=3,
    ),
    "piecewise": Shape(  # its fields are in `point_form`
        (),
        covering=lambda a, b, c, d: (a, 0, b, 1, c, 1, d, 0),
        names={"fis": "discretemf", "fll": "Discrete"},
        file_format=2,
    ),
}
SUGENO_SHAPES = {
    "constant": Shape(
        ("value",), "where(x == value, 1, 0)", _places(value=1), names={"fis": "constant", "fll": "Constant"}
    ),
    # It has one coefficient per input and then a constant, so its fields depend on the controller.
    "linear": Shape((), names={"fis": "linear", "fll": "Linear"}),
}
SHAPES = MEMBERSHIP_SHAPES | SUGENO_SHAPES
STRAIGHT_SHAPES = (*(name for name, shape in SHAPES.items() if shape.corners), "piecewise")


def shapes_in(tool: str) -> dict[str, str]:
    """Our name for each shape that a tool has, by the tool's word."""
    return {shape.spelling(tool)[0]: name for name, shape in SHAPES.items() if tool in shape.names}


@lru_cache(maxsize=64)
def point_form(count: int) -> Form:
    """A piecewise term runs straight through (x1, y1), (x2, y2) and so on, and is flat beyond its ends."""
    fields = tuple(f"{axis}{number}" for number in range(1, count + 1) for axis in "xy")
    return Form(fields, tuple(range(0, len(fields), 2)))


def role(field: str) -> str:
    """What a parameter is: a `position` or `spread` on the axis, a `slope`, `steepness` or `degree`."""
    if field.startswith("y") or field == "height":
        return "degree"
    if field.endswith(("sigma", "width")):
        return "spread"
    if field.endswith("slope"):
        return "slope"
    return "steepness" if field == "steepness" else "position"


@lru_cache(maxsize=1024)
def core(name: str, parameters: tuple[float, ...]) -> tuple[float, ...]:
    if name == "piecewise":
        return tuple(value for x in parameters[::2] for value in (x, 0.0))
    shape = SHAPES[name]
    return tuple(map(float, evaluate(shape.core, shape.fields, parameters))) if shape.core else parameters


def curve(name: str, parameters: tuple[float, ...], x: NDArray[np.float64]) -> NDArray[np.float64]:
    """The degrees that the kernel gives, in numpy, so that drawing and lint wait for no compiler."""
    if name == "piecewise":
        degrees = _through_points(x, parameters)
    else:
        degrees = evaluate(SHAPES[name].formula, ("x", *SHAPES[name].fields), (x, *parameters))
    return np.where(np.isnan(x), np.nan, degrees)


def _through_points(x: Any, points: tuple[float, ...]) -> Any:
    places, degrees = np.reshape(points, (-1, 2)).T
    corners, firsts = np.unique(places, return_index=True)
    nearest = np.searchsorted(corners, x).clip(max=len(corners) - 1)
    tops = np.maximum.reduceat(degrees, firsts)  # a vertical edge has its highest degree
    return np.where(corners[nearest] == x, tops[nearest], np.interp(x, places, degrees).clip(0, 1))
