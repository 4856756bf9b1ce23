"""What `.fis` calls our shapes and operators."""

FUNCTIONS = {
    "trimf": "triangle",
    "trapmf": "trapezoid",
    "gaussmf": "gaussian",
    "gauss2mf": "gaussian2",
    "gbellmf": "bell",
    "sigmf": "sigmoid",
    "dsigmf": "sigmoid_difference",
    "psigmf": "sigmoid_product",
    "smf": "s",
    "zmf": "z",
    "pimf": "pi",
    "constant": "constant",
    "linear": "linear",
    "linsmf": "ramp",
    "linzmf": "falling",
    "rampmf": "ramp",
    "rectmf": "rectangle",
    "discretemf": "piecewise",
}
# Only we read this comment. Without it, an output takes the middle of its range when no rule fires.
DEFAULTS_COMMENT = "% Fuzzy Workbench defaults:"
HAIR = 1e-12  # of the range: the width that we give a vertical edge, which Octave refuses
# The first spelling of each is the one that we write. fuzzylite leaves an operator empty if no rule needs it.
_T_NORMS = {
    "min": "min",
    "prod": "product",
    "einstein_product": "einstein_product",
    "algebraic_product": "product",
    "": "min",
}
_S_NORMS = {
    "max": "max",
    "probor": "probor",
    "sum": "sum",
    "einstein_sum": "einstein_sum",
    "algebraic_sum": "probor",
    "": "max",
}
_DEFUZZIFIERS = {name: name for name in ("centroid", "bisector", "mom", "som", "lom")}
_DEFUZZIFIERS |= {"wtaver": "weighted_average", "wtsum": "weighted_sum"}
METHODS = {
    "AndMethod": ("conjunction", _T_NORMS),
    "OrMethod": ("disjunction", _S_NORMS),
    "ImpMethod": ("implication", _T_NORMS),
    "AggMethod": ("aggregation", _S_NORMS),
    "DefuzzMethod": ("defuzzifier", _DEFUZZIFIERS),
}
