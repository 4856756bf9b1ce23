"""Formulas, written once in what Python, JavaScript and C have in common, so that each can have its copy.

A formula is arithmetic and comparisons on names and whole numbers. It may use `MATHEMATICS`, `PI`, the
helpers below, and `where(condition, if_true, if_false)`, which may work out both of its branches.
"""

import math
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

import numpy as np

MATHEMATICS = ("cos", "exp", "fabs", "pow", "sqrt")
# Each calls only those before it.
HELPERS = {
    "smaller(a, b)": "where(a < b, a, b)",
    "larger(a, b)": "where(a > b, a, b)",
    "square(a)": "a * a",
    "distance(x, centre, scale)": "where(x == centre, 0, fabs((x - centre) / scale))",
    "rise(x, foot, top)": "where(x >= top, 1, where(x <= foot, 0, (x - foot) / (top - foot)))",
    "fall(x, top, foot)": "rise(-x, -foot, -top)",
    "smooth(a)": "where(2 * a < 1, 2 * a * a, 1 - 2 * (1 - a) * (1 - a))",
    "inward(slope, centre)": "where(fabs(slope) * pow(10, 50) > 1, centre + 4 / slope, centre)",
    "logistic(x, slope, centre)": "1 / (1 + exp(-slope * (x - centre)))",
}
# What a hedge makes of the degree `a`. fuzzylite has `indeed` under the name `extremely`.
HEDGES = {
    "not": "1 - a",
    "somewhat": "sqrt(a)",
    "very": "a * a",
    "extremely": "a * a * a",
    "indeed": "smooth(a)",
    "seldom": "where(2 * a < 1, sqrt(a / 2), 1 - sqrt((1 - a) / 2))",
}
# How two degrees are joined. The kernel has its own copy of these, in this order.
T_NORM_FORMULAS = {
    "min": "smaller(a, b)",
    "product": "a * b",
    "einstein_product": "a * b / (2 - a - b + a * b)",
    "bounded_difference": "larger(a + b - 1, 0)",
}
S_NORM_FORMULAS = {
    "max": "larger(a, b)",
    "probor": "a + b - a * b",
    "sum": "a + b",
    "einstein_sum": "(a + b) / (1 + a * b)",
    "bounded_sum": "smaller(a + b, 1)",
}


def python_scope(library: Any, where: Any, decorate: Callable[[Any], Any] = lambda f: f) -> dict[str, Any]:
    """All that a formula may name, with its mathematics from `library`."""
    scope = {name: getattr(library, name) for name in MATHEMATICS}
    scope |= {"where": where, "PI": math.pi, "__name__": __name__}
    for signature, formula in HELPERS.items():
        name, _, arguments = signature.removesuffix(")").partition("(")
        scope[name] = decorate(eval(f"lambda {arguments}: {formula}", scope))
    return scope


def evaluate(formula: str, names: Iterable[str], values: Iterable[Any]) -> Any:
    """A formula of ours, never a user's text, worked out in numpy."""
    with np.errstate(all="ignore"):
        return _in_numpy(formula, tuple(names))(*(np.asarray(value, np.float64) for value in values))


@cache
def _in_numpy(formula: str, names: tuple[str, ...]) -> Callable[..., Any]:
    return eval(f"lambda {', '.join(names)}: ({formula})", python_scope(np, np.where))
