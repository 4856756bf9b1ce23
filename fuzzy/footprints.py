"""The footprint of an interval type-2 term: the band between its lower curve and its own, upper one.

Each parameter of a lower curve made here lies between the term's own and its `core`, and so does its height
between the term's and 0. Such a curve cannot rise above the upper one.
"""

from collections.abc import Sequence
from dataclasses import replace

from fuzzy.model import LowerCurve, Term, Variable

USUAL_WIDTH = 0.2


def with_footprint(term: Term, width: float | None) -> Term:
    """A lower curve that lies a share `width` of the way to the core. None gives a type-1 term."""
    if width is None:
        return replace(term, lower=None)
    return _narrowed(term, [width] * len(term.parameters), term.height * (1 - width))


def with_lower_curves(variable: Variable, width: float | None) -> Variable:
    """Every term as `with_footprint` makes it. A partition's terms become free."""
    terms = tuple(with_footprint(term, width) for term in variable.terms)
    return replace(variable, terms=terms, cp=variable.cp if width is None else None)


def reshaped(term: Term, parameters: Sequence[float], height: float) -> Term:
    """The term with another upper curve. Its lower curve follows, as far towards the core as it was."""
    if (tuple(parameters), height) == (term.parameters, term.height):
        return term
    upper = Term(term.name, term.shape, tuple(parameters), height)
    if term.lower is None:
        return upper
    shares = _shares(term, term.lower.parameters)
    if len(shares) != len(upper.parameters):  # a piecewise term has gained or lost a point
        shares = [max(shares)] * len(upper.parameters)
    return _narrowed(upper, shares, height * term.lower.height / (term.height or 1.0))


def with_lower(term: Term, parameters: Sequence[float], height: float) -> Term:
    """The term with this lower curve, clipped as far as it must be to stay under the upper one."""
    if term.lower == (tuple(parameters), height):
        return term
    return _narrowed(term, _shares(term, parameters), min(max(height, 0.0), term.height))


def _shares(term: Term, parameters: Sequence[float]) -> list[float]:
    return [
        min(max((value - own) / (core - own), 0.0), 1.0) if core != own else 0.0
        for value, own, core in zip(parameters, term.parameters, term.core, strict=True)
    ]


def _narrowed(term: Term, shares: Sequence[float], height: float) -> Term:
    values = []
    for share, own, core in zip(shares, term.parameters, term.core, strict=True):
        tidy = float(f"{own + share * (core - own):.12g}")
        values.append(min(max(tidy, min(own, core)), max(own, core)))
    return replace(term, lower=LowerCurve(tuple(values), min(float(f"{height:.12g}"), term.height)))
