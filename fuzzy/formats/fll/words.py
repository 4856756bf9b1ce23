"""What `.fll` calls our shapes and operators."""

TERMS = {
    "Triangle": "triangle",
    "Trapezoid": "trapezoid",
    "Gaussian": "gaussian",
    "GaussianProduct": "gaussian2",
    "Bell": "bell",
    "Sigmoid": "sigmoid",
    "SigmoidDifference": "sigmoid_difference",
    "SigmoidProduct": "sigmoid_product",
    "SShape": "s",
    "ZShape": "z",
    "PiShape": "pi",
    "Constant": "constant",
    "Linear": "linear",
    "Discrete": "piecewise",
    "Ramp": "ramp",
    "Rectangle": "rectangle",
}
# Where its order differs from ours: which of our parameters stands at each of its places.
ORDERS = {
    "gaussian": (1, 0),
    "gaussian2": (1, 0, 3, 2),
    "bell": (2, 0, 1),
    "sigmoid": (1, 0),
    "sigmoid_difference": (1, 0, 2, 3),
    "sigmoid_product": (1, 0, 2, 3),
}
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
