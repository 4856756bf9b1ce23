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
    "bounded_difference": lambda a, b: np.fmax(a + b - 1, 0),
    "bounded_sum": lambda a, b: np.fmin(a + b, 1),
}
HEDGES: dict[str, Any] = {
    "not": lambda a: 1 - a,
    "somewhat": np.sqrt,
    "very": np.square,
    "extremely": lambda a: a**3,
    "indeed": lambda a: np.where(a < 0.5, 2 * a**2, 1 - 2 * (1 - a) ** 2),
    "seldom": lambda a: np.where(a < 0.5, np.sqrt(a / 2), 1 - np.sqrt((1 - a) / 2)),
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
    # scikit-fuzzy has none of the rest.
    "cosine": lambda x, centre, width: (1 + np.cos(np.pi * np.clip(2 * (x - centre) / width, -1, 1))) / 2,
    "spike": lambda x, centre, width: np.exp(-abs(10 * (x - centre) / width)),
    "concave": lambda x, half, end: 1 / np.fmax((2 * end - half - x) / (end - half), 1),
    "arc": lambda x, start, end: np.sqrt(1 - np.clip((end - x) / (end - start), 0, 1) ** 2),
    "semi_ellipse": lambda x, left, right: 2 * np.sqrt(np.fmax((x - left) * (right - x), 0)) / (right - left),
}


def through_points(x: Any, places: Any, degrees: Any) -> Any:
    """Flat beyond the ends. A vertical edge has its highest degree."""
    found = skfuzzy.interp_membership(places, degrees, x, zero_outside_x=False)
    for edge in places[1:][np.diff(places) == 0]:
        found[x == edge] = degrees[places == edge].max()
    return found


def hedged(degrees: Any, hedges: Sequence[str] = (), power: float = 1.0) -> Any:
    if not hedges and power == 1:
        return degrees
    return reduce(lambda found, word: HEDGES[word](found), reversed(hedges), np.fmin(degrees, 1) ** power)


def membership(variable: dict[str, Any], x: Any, term: str, *hedging: Any, lower: bool = False) -> Any:
    shape, parameters, *height = (variable["terms"] | (variable.get("lower", {}) if lower else {}))[term]
    with np.errstate(all="ignore"):  # on a vertical edge scikit-fuzzy divides 0 by 0, where the degree is 1
        degrees = np.nan_to_num(SHAPES[shape](np.atleast_1d(x).astype(float), *parameters), nan=1.0)
    return hedged(degrees * np.prod(height), *hedging)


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
    is_type2 = any("lower" in variable for variable in controller["inputs"].values())
    fired: list[Any] = []  # the least and the most that a rule fires, and a conclusion of it
    for rule in controller["rules"]:  # a chained rule comes after those that it asks about
        degrees = [condition(controller, inputs, fired, *clause) for clause in rule["if"]]
        brackets = rule.get("brackets", (rule["connective"], False, range(len(degrees))))
        levels = rule["weight"] * (joined(controller, brackets, degrees) if degrees else np.ones(2))
        levels = np.where(levels > controller["threshold"], hedged(levels, rule.get("hedges", ())), 0.0)
        fired += [(np.sort(levels), clause) for clause in rule["then"] if levels.any()]
    results = []
    for name, output in controller["outputs"].items():
        own = [(levels, clause[1:]) for levels, clause in fired if clause[0] == name]
        if not own:
            value = np.nan
        elif is_type2 or output["defuzzifier"].startswith("weighted"):
            values = [concluded(output, clause, list(inputs.values()), points) for _, clause in own]
            value = weighted(output, np.array(values), np.array([levels for levels, _ in own]))
        else:
            value = mamdani(controller, output, [(levels[1], clause) for levels, clause in own], points)
        if output["saturate"]:
            value = np.clip(value, *output["range"])
        results.append(
            output["default"] if np.isnan(value) and output["default"] is not None else float(value)
        )
    return results


def condition(
    controller: dict[str, Any],
    inputs: dict[str, float],
    fired: list[Any],
    name: str,
    term: str,
    *hedging: Any,
) -> Any:
    """The least and the most that a clause holds, which differ only for type 2."""
    if name in inputs:
        ends = [
            membership(controller["inputs"][name], inputs[name], term, lower=low)[0] for low in (True, False)
        ]
    else:
        sources = (levels for levels, clause in fired if tuple(clause) == (name, term))
        ends = list(reduce(NORMS[controller["aggregation"]], sources, np.zeros(2)))
    return np.sort(hedged(np.array(ends), *hedging))


def joined(controller: dict[str, Any], part: Any, degrees: list[Any]) -> Any:
    """A part is the index of a condition, or (connective, negated, parts)."""
    if isinstance(part, int):
        return degrees[part]
    connective, negated, parts = part
    norm = NORMS[controller["conjunction" if connective == "and" else "disjunction"]]
    levels = reduce(norm, (joined(controller, each, degrees) for each in parts))
    return hedged(levels, ["not"])[::-1] if negated else levels


def concluded(output: dict[str, Any], clause: Any, inputs: list[float], points: int) -> float:
    """A Sugeno conclusion's number, or the centroid at which a Mamdani one stands for type 2."""
    if not output["defuzzifier"].startswith("weighted"):
        x = universe(output, points)
        return defuzzified(x, membership(output, x, *clause), "centroid")
    *slopes, constant = output["terms"][clause[0]][1] if isinstance(clause[0], str) else clause[:1]
    return constant + sum(slope * x for slope, x in zip(slopes, inputs, strict=False))


def weighted(output: dict[str, Any], values: Any, levels: Any) -> float:
    """scikit-fuzzy has neither Sugeno nor type 2, so this is written out.

    The mean is at an extreme when the values on one side of some switch weigh least, and the others most.
    """
    if output["defuzzifier"] == "weighted_sum":
        return values @ levels.mean(axis=1)
    order = np.argsort(values)[: np.isfinite(values).sum()]
    values, (least, most) = values[order], levels[order].T
    switches = range(len(values) if (least != most).any() else 1)
    weights = [np.r_[a[:at], b[at:]] for at in switches for a, b in ((least, most), (most, least))]
    means = [np.average(values, weights=each) for each in weights if each.any()]
    return (min(means) + max(means)) / 2 if means else np.nan


def mamdani(controller: dict[str, Any], output: dict[str, Any], fired: list[Any], points: int) -> float:
    x = universe(output, points)
    imply, join = NORMS[controller["implication"]], NORMS[controller["aggregation"]]
    aggregate = reduce(
        join, (imply(min(level, 1.0), membership(output, x, *clause)) for level, clause in fired)
    )
    return defuzzified(x, aggregate, output["defuzzifier"])


def defuzzified(x: Any, aggregate: Any, method: str) -> float:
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
