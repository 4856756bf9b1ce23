"""What `.fll` calls our shapes and operators."""

from fuzzy.shapes import shapes_in

TERMS = shapes_in("fll") | {"Ramp": "ramp", "Rectangle": "rectangle", "Binary": "binary"}
_T_NORMS = {"Minimum": "min", "AlgebraicProduct": "product", "EinsteinProduct": "einstein_product"}
_S_NORMS = {"Maximum": "max", "AlgebraicSum": "probor", "UnboundedSum": "sum", "EinsteinSum": "einstein_sum"}
_T_NORMS |= {"BoundedDifference": "bounded_difference"}
_S_NORMS |= {"BoundedSum": "bounded_sum", "NormalizedSum": "bounded_sum"}  # its scaling also stops at 1
OPERATOR_NAMES = {
    "conjunction": _T_NORMS,
    "disjunction": _S_NORMS,
    "implication": _T_NORMS,
    "aggregation": _S_NORMS,
    "defuzzifier": {
        "Centroid": "centroid",
        "Bisector": "bisector",
        "MeanOfMaximum": "mom",
        "SmallestOfMaximum": "som",
        "LargestOfMaximum": "lom",
        "WeightedAverage": "weighted_average",
        "WeightedSum": "weighted_sum",
    },
}
HEDGES = {"not": "not", "very": "very", "somewhat": "somewhat", "seldom": "seldom", "extremely": "indeed"}
KEYWORDS = ("if", "then", "is", "and", "or", "any", "with", *HEDGES)
