"""What `.fis` calls our shapes and operators."""

from fuzzy.definition import MAMDANI_DEFUZZIFIERS, S_NORMS, T_NORMS
from fuzzy.shapes import shapes_in

FUNCTIONS = shapes_in("fis") | {
    "linsmf": "ramp",
    "linzmf": "falling",
    "rampmf": "ramp",
    "rectmf": "rectangle",
    "binarymf": "binary",
}
# Only we read this comment. Without it, an output takes the middle of its range when no rule fires.
DEFAULTS_COMMENT = "% Fuzzy Workbench defaults:"
HAIR = 1e-12  # of the range: the width that we give a vertical edge, which Octave refuses
# The first spelling of each is the one that we write. fuzzylite leaves an operator empty if no rule needs it.
_T_NORMS = {"prod": "product", **{name: name for name in T_NORMS}, "algebraic_product": "product", "": "min"}
_S_NORMS = {
    **{name: name for name in S_NORMS},
    "algebraic_sum": "probor",
    "normalized_sum": "bounded_sum",
    "": "max",
}
_DEFUZZIFIERS = {name: name for name in MAMDANI_DEFUZZIFIERS}
_DEFUZZIFIERS |= {"wtaver": "weighted_average", "wtsum": "weighted_sum"}
METHODS = {
    "AndMethod": ("conjunction", _T_NORMS),
    "OrMethod": ("disjunction", _S_NORMS),
    "ImpMethod": ("implication", _T_NORMS),
    "AggMethod": ("aggregation", _S_NORMS),
    "DefuzzMethod": ("defuzzifier", _DEFUZZIFIERS),
}
