"""A fuzzy controller evaluated with scikit-fuzzy's membership functions and defuzzifiers.

It needs only numpy and scikit-fuzzy (with scipy, networkx and packaging). As a script it takes one value
for each input, or else reads CSV with a header on standard input, and prints the outputs as CSV.
"""

import csv
import sys
from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np
import skfuzzy

NORMS: dict[str, Any] = {
    "min": np.fmin,
    "product": np.multiply,
    "einstein_product": lambda a, b: a * b / (2 - a - b + a * b),
    "max": np.fmax,
    "probor": lambda a, b: a + b - a * b,
    "sum": np.add,
    "einstein_sum": lambda a, b: (a + b) / (1 + a * b),
}
SHAPES: dict[str, Any] = {
    "triangle": lambda x, *corners: skfuzzy.trimf(x, corners),
    "trapezoid": lambda x, *corners: skfuzzy.trapmf(x, corners),
    "gaussian": lambda x, sigma, centre: skfuzzy.gaussmf(x, centre, sigma),
    "gaussian2": lambda x, s1, c1, s2, c2: (
        skfuzzy.gaussmf(np.fmin(x, c1), c1, s1) * skfuzzy.gaussmf(np.fmax(x, c2), c2, s2)
    ),
    "bell": skfuzzy.gbellmf,
    "sigmoid": lambda x, slope, centre: skfuzzy.sigmf(x, centre, slope),
    "sigmoid_difference": lambda x, a1, c1, a2, c2: abs(skfuzzy.dsigmf(x, c1, a1, c2, a2)),
    "sigmoid_product": lambda x, a1, c1, a2, c2: skfuzzy.psigmf(x, c1, a1, c2, a2),
    "s": skfuzzy.smf,
    "z": lambda x, left, right: skfuzzy.smf(-x, -right, -left),
    "pi": lambda x, a, b, c, d: skfuzzy.smf(x, a, b) * skfuzzy.smf(-x, -d, -c),
    "piecewise": lambda x, *points: through_points(x, np.array(points[::2]), np.array(points[1::2])),
}


def through_points(x: Any, places: Any, degrees: Any) -> Any:
    """Flat beyond the ends. A vertical edge has its highest degree."""
    found = skfuzzy.interp_membership(places, degrees, x, zero_outside_x=False)
    for edge in places[1:][np.diff(places) == 0]:
        found[x == edge] = degrees[places == edge].max()
    return found


def membership(variable: dict[str, Any], x: Any, term: str, negated: bool = False, power: float = 1.0) -> Any:
    shape, parameters = variable["terms"][term]
    with np.errstate(all="ignore"):  # on a vertical edge scikit-fuzzy divides 0 by 0, where the degree is 1
        degrees = np.nan_to_num(SHAPES[shape](np.atleast_1d(x).astype(float), *parameters), nan=1.0) ** power
    return 1 - degrees if negated else degrees


def universe(variable: dict[str, Any], points: int) -> Any:
    """An even grid, with points at and just beside every corner so that vertical edges stay vertical."""
    (low, high), corners = variable["range"], np.array(variable["corners"])
    beside = 1e-11 * (high - low)
    places = [np.linspace(low, high, points), corners - beside, corners, corners + beside]
    return np.unique(np.clip(np.concatenate(places), low, high))


def infer(controller: dict[str, Any], row: Sequence[float], points: int = 2001) -> list[float]:
    """The outputs for one value of each input. An output is NaN if an input is, or if no rule fires."""
    if np.isnan(row).any():
        return [np.nan] * len(controller["outputs"])
    inputs = {
        name: float(np.clip(x, *variable["range"]) if variable["clamp"] else x)
        for (name, variable), x in zip(controller["inputs"].items(), row, strict=True)
    }
    fired = []
    for rule in controller["rules"]:
        degrees = [
            membership(controller["inputs"][name], inputs[name], *rest)[0] for name, *rest in rule["if"]
        ]
        brackets = rule.get("brackets", (rule["connective"], False, range(len(degrees))))
        level = rule["weight"] * (joined(controller, brackets, degrees) if degrees else 1.0)
        fired += [(level, clause) for clause in rule["then"] if level > controller["threshold"]]
    results = []
    for name, output in controller["outputs"].items():
        own = [(level, clause[1:]) for level, clause in fired if clause[0] == name]
        if not own:
            value = np.nan
        elif controller["defuzzifier"].startswith("weighted"):
            value = sugeno(controller, output, own, list(inputs.values()))
        else:
            value = mamdani(controller, output, own, points)
        results.append(
            output["default"] if np.isnan(value) and output["default"] is not None else float(value)
        )
    return results


def joined(controller: dict[str, Any], part: Any, degrees: list[float]) -> float:
    """A part is the index of a condition, or (connective, negated, parts)."""
    if isinstance(part, int):
        return degrees[part]
    connective, negated, parts = part
    norm = NORMS[controller["conjunction" if connective == "and" else "disjunction"]]
    level = reduce(norm, (joined(controller, each, degrees) for each in parts))
    return max(1 - level, 0.0) if negated else level


def sugeno(
    controller: dict[str, Any], output: dict[str, Any], fired: list[Any], inputs: list[float]
) -> float:
    """scikit-fuzzy has no Sugeno system, so the weighted average is written out."""
    total = 0.0
    for level, (term, *_) in fired:
        *slopes, constant = output["terms"][term][1] if isinstance(term, str) else [term]
        total += level * (constant + sum(slope * x for slope, x in zip(slopes, inputs, strict=False)))
    return total if controller["defuzzifier"] == "weighted_sum" else total / sum(level for level, _ in fired)


def mamdani(controller: dict[str, Any], output: dict[str, Any], fired: list[Any], points: int) -> float:
    method, x = controller["defuzzifier"], universe(output, points)
    imply, join = NORMS[controller["implication"]], NORMS[controller["aggregation"]]
    aggregate = reduce(
        join, (imply(min(level, 1.0), membership(output, x, *clause)) for level, clause in fired)
    )
    if not aggregate.any():
        return np.nan
    aggregate = aggregate / aggregate.max()
    if method in ("mom", "som", "lom"):
        aggregate = aggregate.round(12)  # scikit-fuzzy compares heights exactly
        if method == "mom":  # it also counts points, which the extra ones at corners would bias
            top = (aggregate[:-1] == 1) & (aggregate[1:] == 1)
            if np.diff(x)[top].sum() > 1e-9 * (x[-1] - x[0]):
                return float(np.average((x[:-1] + x[1:])[top] / 2, weights=np.diff(x)[top]))
    elif np.dot(aggregate[1:], np.diff(x)) < 1e-9 * (x[-1] - x[0]):  # only zero-width terms fired
        return float(np.average(x, weights=aggregate))
    return skfuzzy.defuzz(x, aggregate, method)


def main(controller: dict[str, Any]) -> None:
    names = list(controller["inputs"])
    try:
        if sys.argv[1:]:
            rows = [[float(word) for word in sys.argv[1:]]]
        else:
            rows = [[float(line[name] or "nan") for name in names] for line in csv.DictReader(sys.stdin)]
        results = [infer(controller, row) for row in rows]
    except (KeyError, ValueError):
        sys.exit(f"Give a number for each of {names}, as arguments or as CSV with that header.")
    # The apostrophe keeps a spreadsheet from reading a name as a formula.
    header = ["'" * name.lstrip().startswith(tuple("=+-@")) + name for name in controller["outputs"]]
    csv.writer(sys.stdout, lineterminator="\n").writerows([header, *results])
