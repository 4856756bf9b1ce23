"""Carrying a term over to another shape or another range."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fuzzy.footprints import USUAL_WIDTH, with_footprint
from fuzzy.model import LowerCurve, Term, Variable, check_choice
from fuzzy.shapes import SHAPES, SUGENO_SHAPES, role
from fuzzy.support.errors import InputError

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
    made = replace(_covering(replace(term, height=1.0, lower=None), shape, variable), height=term.height)
    return with_footprint(made, USUAL_WIDTH) if term.lower else made


def _covering(term: Term, shape: str, variable: Variable) -> Term:
    if shape == "piecewise" and term.points:
        return Term.through(term.name, term.points)
    points = np.linspace(variable.low, variable.high, 1001)
    if shape == "piecewise":
        guess = Term.through(term.name, outline(points, term.membership(points).round(3), 0.03))
    else:
        guess = through_corners(term.name, shape, corners_of(points, term.membership(points)))
    return replace(guess, parameters=tuple(float(f"{value:.6g}") for value in guess.parameters))


def outline(
    points: NDArray[np.float64], degrees: NDArray[np.float64], tolerance: float
) -> list[tuple[float, float]]:
    """A few samples that follow a curve: the one furthest from the line joins it, while any is too far."""
    kept = [0, len(points) - 1]
    while (misses := abs(np.interp(points, points[kept], degrees[kept]) - degrees)).max() > tolerance:
        kept = sorted([*kept, int(misses.argmax())])
    return list(zip(points[kept], degrees[kept], strict=True))


def as_cornered(term: Term) -> Term:
    """The triangle or trapezoid that a piecewise term is, if it is one; else the term itself."""
    places, degrees = list(term.parameters[::2]), list(term.parameters[1::2])
    if term.shape != "piecewise" or set(degrees) != {0, 1}:
        return term
    tops = [at for at, degree in enumerate(degrees) if degree]
    first, last = tops[0], tops[-1]
    if first == 0 or last == len(places) - 1 or len(tops) != last - first + 1:
        return term
    corners = (places[first - 1], *places[first : last + 1 : last - first or 1], places[last + 1])
    return Term(term.name, "triangle" if first == last else "trapezoid", corners)


def corners_of(points: NDArray[np.float64], degrees: NDArray[np.float64]) -> Corners:
    """The trapezoid with a sampled curve's top and half-height width. A cut-off side mirrors the other."""
    top, half = (points[degrees >= share * degrees.max()] for share in (0.999, 0.5))
    least = (points[-1] - points[0]) / 1000
    rise, fall = top[0] - half[0], half[-1] - top[-1]
    if half[0] == points[0] or half[-1] == points[-1]:
        rise = fall = max(rise, fall)
    return top[0] - 2 * max(rise, least), top[0], top[-1], top[-1] + 2 * max(fall, least)


def through_corners(name: str, shape: str, corners: Corners) -> Term:
    return Term(name, shape, SHAPES[shape].covering(*corners))


def on_unit_range(variable: Variable) -> Variable:
    """The variable with its range, and all that lies on it, stretched onto [0, 1]."""
    low, span = variable.low, variable.high - variable.low

    def moved(kind: str, value: float) -> float:
        by_role = {"position": (value - low) / span, "spread": value / span, "slope": value * span}
        return by_role.get(kind, value)

    def stretched(term: Term) -> Term:
        linear = ["spread"] * (len(term.parameters) - 1) + ["position"]
        roles = [role(field) for field in term.fields] or linear
        lower = term.lower and LowerCurve(tuple(map(moved, roles, term.lower.parameters)), term.lower.height)
        return replace(term, parameters=tuple(map(moved, roles, term.parameters)), lower=lower)

    default = None if variable.default is None else moved("position", variable.default)
    terms = tuple(map(stretched, variable.terms))
    return replace(variable, terms=terms, low=0.0, high=1.0, clamp=True, default=default)
