"""Formulas, written once in what Python, JavaScript and C have in common, so that each can have its copy.

A formula is arithmetic and comparisons on names and whole numbers. It may call `exp`, `fabs` and `pow`, the
helpers below, and `where(condition, if_true, if_false)`, which may work out both of its branches.
"""

from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

import numpy as np

# Each calls only those before it.
HELPERS = {
    "smaller(a, b)": "where(a < b, a, b)",
    "larger(a, b)": "where(a > b, a, b)",
    "square(a)": "a * a",
    "distance(x, centre, scale)": "where(x == centre, 0, fabs((x - centre) / scale))",
    "rise(x, foot, top)": "where(x >= top, 1, where(x <= foot, 0, (x - foot) / (top - foot)))",
    "fall(x, top, foot)": "rise(-x, -foot, -top)",
    "smooth(a)": "where(2 * a < 1, 2 * a * a, 1 - 2 * (1 - a) * (1 - a))",
    "logistic(x, slope, centre)": "1 / (1 + exp(-slope * (x - centre)))",
}


def python_scope(built_in: dict[str, Any], decorate: Callable[[Any], Any] = lambda f: f) -> dict[str, Any]:
    """All that a formula may call: the functions in `built_in`, and the helpers made from them."""
    scope = dict(built_in)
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
    scope = python_scope({"where": np.where, "exp": np.exp, "fabs": np.abs, "pow": np.power})
    return eval(f"lambda {', '.join(names)}: ({formula})", scope)
