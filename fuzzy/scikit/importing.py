"""A controller from a `skfuzzy.control.ControlSystem`, whose terms are only arrays of samples."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fuzzy.clauses import Clause, joined, negation
from fuzzy.controller import Controller
from fuzzy.definition import S_NORMS, T_NORMS
from fuzzy.editing.reshaping import corners_of, through_corners
from fuzzy.model import Term, Variable
from fuzzy.rules import Rule
from fuzzy.shapes import MEMBERSHIP_SHAPES, STRAIGHT_SHAPES, curve, role
from fuzzy.support.errors import InputError, located

_TOLERANCE = 1e-6
_CHORD_TOLERANCE = 1e-4  # between a curve and the lines that join its samples
_FEWEST_ON_A_CURVE = 20
Floats = NDArray[np.float64]


def from_scikit(system: Any, name: str = "scikit-fuzzy") -> Controller:
    """A term gets a named shape if that is the same function, and is piecewise otherwise."""
    from skfuzzy import control

    rules = [node for node in system.graph.nodes if isinstance(node, control.Rule)]
    outputs = list(system.consequents)
    if any(_norm(output.accumulation_method, S_NORMS, "accumulation") != "max" for output in outputs):
        raise InputError("only max is supported as the accumulation method")
    return Controller(
        name,
        tuple(map(_variable, system.antecedents)),
        tuple(replace(_variable(output), defuzzifier=output.defuzzify_method.lower()) for output in outputs),
        tuple(converted for number, rule in enumerate(rules, 1) for converted in _rules(rule, number)),
        conjunction=_only({_norm(rule.and_func, T_NORMS, "AND") for rule in rules}, "AND function"),
        disjunction=_only({_norm(rule.or_func, S_NORMS, "OR") for rule in rules}, "OR function"),
    )


def _only(found: set[str], what: str) -> str:
    if len(found) != 1:
        raise InputError(f"a controller has one {what}, but this system has {sorted(found) or 'none'}")
    return found.pop()


def _norm(function: Any, names: tuple[str, ...], what: str) -> str:
    """Recognise a function by what it gives, since it may be anyone's."""
    from fuzzy.formats.script.standalone import NORMS

    pairs = [(0.3, 0.8), (0.9, 0.6), (0.2, 0.1), (1.0, 0.0)]
    for name in names:
        if all(abs(function(*pair) - NORMS[name](*pair)) < _TOLERANCE for pair in pairs):
            return name
    raise InputError(f"the {what} function is none of {', '.join(names)}")


def _rules(rule: Any, number: int) -> Iterator[Rule]:
    """scikit-fuzzy weighs each conclusion apart, so one of its rules may become several."""
    with located(place=f"rule {number}"):
        condition = _condition(rule.antecedent)
        for weight in dict.fromkeys(each.weight for each in rule.consequent):
            terms = (each.term for each in rule.consequent if each.weight == weight)
            conclusions = tuple(Clause(term.parent.label, term.label) for term in terms)
            yield Rule.of(condition, conclusions, weight)


def _condition(node: Any) -> Any:
    kind = getattr(node, "kind", None)
    if kind is None:
        return Clause(node.parent.label, node.label)
    if kind == "not":
        return negation(_condition(node.term1))
    return joined(kind, map(_condition, (node.term1, node.term2)))


def _variable(variable: Any) -> Variable:
    points = np.asarray(variable.universe, np.float64)
    with located(place=f"variable {variable.label!r}"):
        terms = tuple(
            _recognised(label, points, np.asarray(t.mf, np.float64)) for label, t in variable.terms.items()
        )
        return Variable(variable.label, terms, points.min(), points.max())


def _recognised(name: str, points: Floats, degrees: Floats) -> Term:
    """scikit-fuzzy joins a term's samples with straight lines, so that is the function to match."""
    corners = _corners(points, degrees)
    curved = [
        name for name, shape in MEMBERSHIP_SHAPES.items() if shape.file_format == 1 and not shape.corners
    ]
    for shape in ("trapezoid", *(curved if len(corners) >= _FEWEST_ON_A_CURVE else ())):
        with suppress(ValueError), np.errstate(all="ignore"):  # the nearest of this shape is not even valid
            term = _fitted(name, shape, points, degrees)
            if _is_the_same(term, points, degrees):
                return term
    return Term.through(name, corners.tolist())


def _corners(points: Floats, degrees: Floats) -> Floats:
    """The samples at which the line bends, and its ends, as rows of (x, degree)."""
    with np.errstate(all="ignore"):
        share = (points[1:-1] - points[:-2]) / (points[2:] - points[:-2])
    miss = abs(degrees[:-2] + share * (degrees[2:] - degrees[:-2]) - degrees[1:-1])
    is_straight = miss <= 1e-11 * np.maximum(degrees[:-2], degrees[2:])
    return np.column_stack([points, degrees])[np.r_[True, ~is_straight, True]]


def _is_the_same(term: Term, points: Floats, degrees: Floats) -> bool:
    """Between the samples too, but for those so close that they stand for a vertical edge."""
    apart = np.diff(points) > 1e-9 * np.ptp(points)
    between = np.append((points[:-1] + points[1:])[apart] / 2, np.clip(term.positions, points[0], points[-1]))
    miss = abs(term.membership(between) - np.interp(between, points, degrees)).max()
    allowed = _TOLERANCE if term.shape in STRAIGHT_SHAPES else _CHORD_TOLERANCE
    return bool(abs(term.membership(points) - degrees).max() < _TOLERANCE and miss < allowed)


def _straight(name: str, points: Floats, degrees: Floats) -> Term:
    top = int(degrees.argmax())
    left, top_left = _edge(points, degrees, top)
    right, top_right = _edge(points[::-1], degrees[::-1], int(degrees[::-1].argmax()))
    if abs(top_right - top_left) < _TOLERANCE * np.ptp(points) or top_left > top_right:
        return Term(name, "triangle", (left, top_left, max(right, top_left)))
    return Term(name, "trapezoid", (left, top_left, top_right, right))


def _edge(points: Floats, degrees: Floats, top: int) -> tuple[float, float]:
    """The foot and the top of the edge before index `top`, which may lie between samples or out of range."""
    sloping = np.flatnonzero((degrees[:top] > _TOLERANCE) & (degrees[:top] < 1 - _TOLERANCE))
    if top == 0:
        return points[0], points[0]
    if len(sloping) == 0 and abs(points[top] - points[top - 1]) < 1e-9 * np.ptp(points):
        return points[top], points[top]
    first, last = (sloping[0], sloping[-1]) if len(sloping) > 1 else (top - 1, top)
    run = (points[last] - points[first]) / (degrees[last] - degrees[first])
    foot = points[first] - degrees[first] * run
    digits = 12 - int(np.ceil(np.log10(np.ptp(points))))
    return round(foot, digits), round(foot + run, digits)


def _fitted(name: str, shape: str, points: Floats, degrees: Floats) -> Term:
    if shape == "trapezoid":
        return _straight(name, points, degrees)
    from scipy.optimize import least_squares

    def misfit(values: Floats) -> Floats:
        ordered = sorted(values) if MEMBERSHIP_SHAPES[shape].is_ascending else values
        return curve(shape, tuple(ordered), points) - degrees

    corners = corners_of(points, degrees)
    start = through_corners(name, shape, corners).parameters
    if shape == "sigmoid" and degrees[0] > degrees[-1]:
        start = (-start[0], (corners[2] + corners[3]) / 2)
    values = least_squares(misfit, start, x_scale="jac", xtol=1e-14, ftol=1e-14, gtol=1e-14, max_nfev=200).x
    fields, ascending = MEMBERSHIP_SHAPES[shape].form
    rounded = [
        float(f"{abs(v) if role(f) == 'spread' else v:.10g}") for f, v in zip(fields, values, strict=True)
    ]
    return Term(name, shape, tuple(sorted(rounded) if ascending else rounded))
