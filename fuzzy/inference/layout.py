"""A controller as the kernel sees it: flat arrays with one numba type, whatever the controller."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzy.formulas import HEDGES
from fuzzy.shapes import MEMBERSHIP_SHAPES

# The kernel has code of its own for these sets, and works out any other shape by its declared formula.
TRAPEZOID, GAUSSIAN, PIECEWISE, AND, OR, CONCLUDED = _OWN_CODES = range(6)
SHAPE_CODES = {"triangle": TRAPEZOID, "trapezoid": TRAPEZOID, "gaussian": GAUSSIAN, "piecewise": PIECEWISE}
FORMULA_CODES = {
    name: code for code, name in enumerate(MEMBERSHIP_SHAPES, len(_OWN_CODES)) if name not in SHAPE_CODES
}
SHAPE_CODES |= FORMULA_CODES
HEDGE_CODES = {name: code for code, name in enumerate(HEDGES, 1)}
HEDGE_BITS = 3  # a row of hedges is one number, with the code of the first to apply in its lowest bits
MIN, PRODUCT, EINSTEIN_PRODUCT, BOUNDED_DIFFERENCE = range(4)
MAX, PROBOR, SUM, EINSTEIN_SUM, BOUNDED_SUM = range(5)
TYPE_REDUCTION, CENTROID, BISECTOR, MOM, SOM, LOM, WEIGHTED_AVERAGE, WEIGHTED_SUM = range(8)
TABLE_WIDTH = 3
LANES = 32  # nodes of a tabulated output that are worked on at once


def _record(indices: str, reals: str) -> np.dtype[np.void]:
    """Indices are unsigned, which spares numba its test for negative ones."""
    named = [(name, "u4") for name in indices.split()] + [(name, "f8") for name in reals.split()]
    return np.dtype(named, align=True)


# A term under its hedges, with the shape's parameters in a to d. A piecewise term's points run from a to b in
# `numbers`. So do the indices of the rules behind a CONCLUDED set, which is a condition on an output. A set
# of shape AND or OR is a bracket of a rule, and joins the degrees at places a and b.
FUZZY_SET = _record("variable shape hedged hedges", "height power a b c d")
# `target` is a fuzzy set, or where a linear term's coefficients start in `numbers` (0 for none).
# `counts` is 0 if the rule says nothing of this output, else 1, or a half for each end of a type-2 sum.
RULE = _record("is_or hedges target", "weight counts constant")
# Between neighbouring knots, which are in `numbers`, every set of the output is taken as straight.
# A tabulated output has rows of `nodes` numbers from `table` on: each node's width, its width times its
# distance from `low`, and then each set's degree there.
OUTPUT = _record(
    "defuzzifier first_set end_set first_knot end_knot table nodes is_partition is_linear saturates",
    "low high default",
)
# A conclusion that fired, and apart from that, a set's line across the stretch between two knots.
ACTIVATION = _record("target", "level lower_level value start slope cap")
# Running sums over the aggregated output, from left to right.
TALLY = _record("", "area moment goal split top first last plateau plateau_moment peaks peak_sum grain")


class Packed(NamedTuple):
    """A type-2 controller has each rule twice: all at their upper levels, then all at their lower ones."""

    sets: NDArray[Any]  # those of the inputs, then the derived ones, then those of each Mamdani output
    conditions: NDArray[np.uint32]  # `width` places in `Scratch.degrees` for each rule
    rules: NDArray[Any]  # every rule for the first output, then every rule for the next
    outputs: NDArray[Any]
    numbers: NDArray[np.float64]  # each input's lower and upper bound, then points, knots, tables and slopes
    input_count: int
    input_sets: int
    derived_sets: int  # the conditions on outputs, then the brackets
    stages: int  # the links in the longest chain of rules
    width: int
    conjunction: int
    disjunction: int
    implication: int
    aggregation: int
    is_small_table: bool  # every rule is the minimum of at most TABLE_WIDTH conditions
    threshold: float  # a rule that fires no more than this does not fire


class Scratch(NamedTuple):
    """Working memory for one packed controller on one thread."""

    inputs: NDArray[np.float64]
    degrees: NDArray[np.float64]  # one per set, then the 1 and the 0 that pad short AND and OR rules
    firing: NDArray[np.float64]
    active: NDArray[Any]
    tally: NDArray[Any]
