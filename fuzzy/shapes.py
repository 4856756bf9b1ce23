"""The shapes that a term can take: MATLAB's eleven membership functions, and Sugeno's two."""

from typing import NamedTuple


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
}
# A linear term has one coefficient per input and then a constant, so its fields depend on the controller.
SUGENO_SHAPES = {"constant": Shape(("value",)), "linear": Shape(())}
SHAPES = MEMBERSHIP_SHAPES | SUGENO_SHAPES
STRAIGHT_SHAPES = ("triangle", "trapezoid")


def role(field: str) -> str:
    """What a parameter measures: a `position` or a `spread` on the axis, a `slope` or a `steepness`."""
    if field.endswith(("sigma", "width")):
        return "spread"
    if field.endswith("slope"):
        return "slope"
    return "steepness" if field == "steepness" else "position"
