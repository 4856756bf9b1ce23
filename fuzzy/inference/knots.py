"""The places at which a Mamdani output is looked at."""

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from fuzzy.clauses import Clause
from fuzzy.definition import Definition
from fuzzy.inference.layout import LANES
from fuzzy.model import Term, Variable
from fuzzy.shapes import STRAIGHT_SHAPES

EVEN_KNOTS = 512
EVEN_NODES = 1024
_KNOTS_PER_SCALE = 24
_LARGEST_TABLE = 1 << 20


def stays_straight(controller: Definition, conclusions: Iterable[Clause]) -> bool:
    """Whether straight-sided terms give an aggregate that is straight between corners and crossings."""
    return (
        controller.implication != "einstein_product"
        and controller.aggregation in ("max", "sum", "bounded_sum")
        and all(clause.power == 1 and not clause.hedges for clause in conclusions)
    )


def output_knots(output: Variable, stays_straight: bool) -> list[float]:
    """Every corner of a straight-sided term, and where anything curves, enough points to follow it."""
    knots = {output.low, output.high, *(place for term in output.terms for place in term.positions)}
    curved = [term for term in output.terms if not stays_straight or term.shape not in STRAIGHT_SHAPES]
    if curved:
        grid, step = np.linspace(output.low, output.high, EVEN_KNOTS + 1, retstep=True)
        knots.update(grid.tolist())
        for points in (points for term in curved for points in _own_points(term)):
            knots.update(points[np.gradient(points) < step].tolist())  # elsewhere the grid is fine enough
    return sorted(knot for knot in knots if output.low <= knot <= output.high)


@lru_cache(maxsize=1024)
def centroid(conclusion: Clause, term: Term, low: float, high: float) -> float:
    """The centroid of a concluded set within the range, which stands for it in type 2; NaN if none."""
    is_straight = conclusion.power == 1 and not conclusion.hedges
    knots = np.array(output_knots(Variable(conclusion.variable, (term,), low, high), is_straight))
    widths = np.diff(knots)
    # Gauss's two points to a stretch are exact for a straight side, and never fall on a vertical edge.
    nodes = knots[:-1] + widths * (0.5 + np.array([[-0.5], [0.5]]) / math.sqrt(3))
    weights = widths * conclusion.degrees(term, nodes)
    if not weights.any():  # a zero-width term
        nodes, weights = knots, conclusion.degrees(term, knots)
    return float(np.average(nodes, weights=weights)) if weights.any() else math.nan


def _own_points(term: Term, fineness: int = 1, reach: float = 3) -> list[NDArray[np.float64]]:
    """Points spaced by the term's own scale, so that a term far narrower than the range is not missed.

    Around a centre they spread out, to sinh(`reach`) scales on either side.
    """
    per_scale = fineness * _KNOTS_PER_SCALE
    if not term.scales:
        return [np.linspace(*side, 2 * per_scale + 1) for side in pairwise(term.positions)]
    offsets = np.sinh(np.linspace(-reach, reach, round(2 * reach * per_scale) + 1))
    return [centre + scale * offsets for centre, scale in zip(term.positions, term.scales, strict=True)]


def table_edges(controller: Definition, output: Variable, hedged_sets: int) -> NDArray[np.float64] | None:
    """The cells of a tabulated output; None if it does not suit a table, or that would be too large.

    Cells end at every corner, and are narrower around a narrow term.
    """
    sets = len(output.terms) + hedged_sets
    if not (
        any(term.shape in ("gaussian", "gaussian2") for term in output.terms)
        and controller.defuzzifier_of(output) == "centroid"
        and controller.implication in ("min", "product")
        and controller.aggregation in ("max", "sum", "probor")
        and sets * EVEN_NODES <= _LARGEST_TABLE
    ):
        return None
    grid, step = np.linspace(output.low, output.high, EVEN_NODES + 1, retstep=True)
    own = [points for term in output.terms for points in _own_points(term, 2, reach=4.4)]
    fine = [points[1:][np.diff(points) < step] for points in own]
    edges = np.concatenate([grid, *fine, *(term.positions for term in output.terms)])
    edges = np.unique(edges.clip(output.low, output.high))
    return edges if sets * len(edges) <= _LARGEST_TABLE else None


def output_table(output: Variable, sets: Sequence[Clause], edges: NDArray[np.float64]) -> NDArray[np.float64]:
    """The rows that `layout.OUTPUT` describes. The nodes are the middles of the cells."""
    edges = np.append(edges, np.full(-(len(edges) - 1) % LANES, output.high))
    widths, nodes = np.diff(edges), (edges[:-1] + edges[1:]) / 2
    degrees = np.array([each.degrees(output.term(str(each.term)), nodes) for each in sets])
    degrees[degrees < 1e-280] = 0.0  # products that underflow are slow
    return np.vstack([widths, widths * (nodes - output.low), degrees])
