"""Carrying a term over to another shape or another range."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fuzzy.model import Term, Variable, check_choice
from fuzzy.shapes import SHAPES, SUGENO_SHAPES, role
from fuzzy.support.errors import InputError

_HALF_HEIGHT_SIGMAS = math.sqrt(2 * math.log(2))
Corners = tuple[float, float, float, float]


def as_shape(term: Term, shape: str, variable: Variable, inputs: int) -> Term:
    """A term of another shape that covers about the same ground."""
    check_choice(shape, SHAPES, "shape")
    if shape == term.shape:
        return term
    if (shape in SUGENO_SHAPES) != (term.shape in SUGENO_SHAPES):
        raise InputError(f"a {term.shape} term cannot become a {shape}")
    if shape in SUGENO_SHAPES:
        return Term(term.name, shape, (*[0.0] * (inputs if shape == "linear" else 0), term.centre))
    points = np.linspace(variable.low, variable.high, 1001)
    guess = through_corners(term.name, shape, corners_of(points, term.membership(points)))
    return replace(guess, parameters=tuple(float(f"{value:.6g}") for value in guess.parameters))


def corners_of(points: NDArray[np.float64], degrees: NDArray[np.float64]) -> Corners:
    """The trapezoid with a sampled curve's top and half-height width. A cut-off side mirrors the other."""
    top, half = (points[degrees >= share * degrees.max()] for share in (0.999, 0.5))
    least = (points[-1] - points[0]) / 1000
    rise, fall = top[0] - half[0], half[-1] - top[-1]
    if half[0] == points[0] or half[-1] == points[-1]:
        rise = fall = max(rise, fall)
    return top[0] - 2 * max(rise, least), top[0], top[-1], top[-1] + 2 * max(fall, least)


def through_corners(name: str, shape: str, corners: Corners) -> Term:
    a, b, c, d = corners
    left, right = (a + b) / 2, (c + d) / 2
    middle, half_width = (left + right) / 2, (right - left) / 2
    parameters = {
        "triangle": (a, (b + c) / 2, d),
        "trapezoid": corners,
        "pi": corners,
        "gaussian": (half_width / _HALF_HEIGHT_SIGMAS, middle),
        "gaussian2": ((b - left) / _HALF_HEIGHT_SIGMAS, b, (right - c) / _HALF_HEIGHT_SIGMAS, c),
        "bell": (half_width, min(max(2 * half_width / (b - a), 2.0), 8.0), middle),
        "sigmoid": (6 / (b - a), left),
        "sigmoid_difference": (6 / (b - a), left, 6 / (d - c), right),
        "sigmoid_product": (6 / (b - a), left, -6 / (d - c), right),
        "s": (a, b),
        "z": (c, d),
    }
    return Term(name, shape, parameters[shape])


def on_unit_range(variable: Variable) -> Variable:
    """The variable with its range, and all that lies on it, stretched onto [0, 1]."""
    low, span = variable.low, variable.high - variable.low

    def moved(kind: str, value: float) -> float:
        by_role = {"position": (value - low) / span, "spread": value / span, "slope": value * span}
        return by_role.get(kind, value)

    def stretched(term: Term) -> Term:
        linear = ["spread"] * (len(term.parameters) - 1) + ["position"]
        roles = [role(field) for field in term.fields] or linear
        return replace(term, parameters=tuple(map(moved, roles, term.parameters)))

    default = None if variable.default is None else moved("position", variable.default)
    return Variable(variable.name, tuple(map(stretched, variable.terms)), cp=variable.cp, default=default)
