"""What `.fll` calls our shapes and operators."""

from fuzzy.shapes import shapes_in

TERMS = shapes_in("fll") | {"Ramp": "ramp", "Rectangle": "rectangle"}
_T_NORMS = {"Minimum": "min", "AlgebraicProduct": "product", "EinsteinProduct": "einstein_product"}
_S_NORMS = {"Maximum": "max", "AlgebraicSum": "probor", "UnboundedSum": "sum", "EinsteinSum": "einstein_sum"}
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
HEDGES = {"very": 2.0, "somewhat": 0.5}
OTHER_HEDGES = ("extremely", "seldom")  # these two are not powers in fuzzylite
KEYWORDS = ("if", "then", "is", "and", "or", "not", "any", "with", *HEDGES, *OTHER_HEDGES)
