"""The places at which a Mamdani output is looked at."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from fuzzy.clauses import Clause
from fuzzy.inference.layout import LANES
from fuzzy.model import Term, Variable
from fuzzy.shapes import STRAIGHT_SHAPES

_EVEN_KNOTS = 512
_KNOTS_PER_SCALE = 24
_EVEN_NODES = 1024
_LARGEST_TABLE = 1 << 20


def output_knots(output: Variable, stays_straight: bool) -> list[float]:
    """Every corner of a straight-sided term, and where anything curves, enough points to follow it."""
    knots = {output.low, output.high, *(place for term in output.terms for place in term.positions)}
    curved = [term for term in output.terms if not stays_straight or term.shape not in STRAIGHT_SHAPES]
    if curved:
        grid, step = np.linspace(output.low, output.high, _EVEN_KNOTS + 1, retstep=True)
        knots.update(grid.tolist())
        for points in (points for term in curved for points in _own_points(term)):
            knots.update(points[np.gradient(points) < step].tolist())  # elsewhere the grid is fine enough
    return sorted(knot for knot in knots if output.low <= knot <= output.high)


def _own_points(term: Term, fineness: int = 1, reach: float = 3) -> list[NDArray[np.float64]]:
    """Points spaced by the term's own scale, so that a term far narrower than the range is not missed.

    Around a centre they spread out, to sinh(`reach`) scales on either side.
    """
    per_scale = fineness * _KNOTS_PER_SCALE
    if not term.scales:
        return [np.linspace(*side, 2 * per_scale + 1) for side in pairwise(term.positions)]
    offsets = np.sinh(np.linspace(-reach, reach, round(2 * reach * per_scale) + 1))
    return [centre + scale * offsets for centre, scale in zip(term.positions, term.scales, strict=True)]


def output_table(output: Variable, sets: Sequence[Clause]) -> NDArray[np.float64] | None:
    """The rows that `layout.OUTPUT` describes, or None if they would be too large.

    The nodes are the middles of cells that end at every corner, and are narrower around a narrow term.
    """
    grid, step = np.linspace(output.low, output.high, _EVEN_NODES + 1, retstep=True)
    if len(sets) * _EVEN_NODES > _LARGEST_TABLE:
        return None
    own = [points for term in output.terms for points in _own_points(term, 2, reach=4.4)]
    fine = [points[1:][np.diff(points) < step] for points in own]
    edges = np.concatenate([grid, *fine, *(term.positions for term in output.terms)])
    edges = np.unique(edges.clip(output.low, output.high))
    if len(sets) * len(edges) > _LARGEST_TABLE:
        return None
    edges = np.append(edges, np.full(-(len(edges) - 1) % LANES, output.high))
    widths, nodes = np.diff(edges), (edges[:-1] + edges[1:]) / 2
    degrees = np.array([each.hedged(output.term(str(each.term)).membership(nodes)) for each in sets])
    degrees[degrees < 1e-280] = 0.0  # products that underflow are slow
    return np.vstack([widths, widths * (nodes - output.low), degrees])
