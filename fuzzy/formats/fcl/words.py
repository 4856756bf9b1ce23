"""What FCL calls our operators. The first spelling of each is the one that we write."""

from fuzzy.formats.fll.words import OPERATOR_NAMES
from fuzzy.shapes import shapes_in

_T_NORMS = {"MIN": "min", "PROD": "product"}
_METHODS = {"COG": "centroid", "COA": "bisector", "LM": "som", "RM": "lom", "MM": "mom"}
_METHODS |= {"COGS": "weighted_average"}
SETTINGS = {"AND": "conjunction", "OR": "disjunction", "ACT": "implication", "ACCU": "aggregation"}
SETTINGS |= {"METHOD": "defuzzifier"}
STANDARD = {
    "AND": _T_NORMS | {"BDIF": "bounded_difference"},
    "OR": {"MAX": "max", "ASUM": "probor", "BSUM": "bounded_sum"},
    "ACT": _T_NORMS,
    # NSUM scales the whole sum, which changes no defuzzifier's answer.
    "ACCU": {"MAX": "max", "NSUM": "sum", "BSUM": "bounded_sum"},
    "METHOD": _METHODS,
}
_MORE_T_NORMS = STANDARD["AND"] | {"EPROD": "einstein_product"}
_MORE_S_NORMS = STANDARD["OR"] | {"ESUM": "einstein_sum", "UnboundedSum": "sum"}
FUZZYLITE = {
    "AND": _MORE_T_NORMS,
    "OR": _MORE_S_NORMS,
    "ACT": _MORE_T_NORMS,
    "ACCU": _MORE_S_NORMS,
    "METHOD": _METHODS | {"COGSS": "weighted_sum"},
}
DIALECTS = {"fuzzylite": FUZZYLITE, "standard": STANDARD}
_JFUZZYLOGIC = {"OR": {"PROBOR": "probor"}, "ACCU": {"PROBOR": "probor", "SUM": "sum"}}
MEANINGS = {
    key: STANDARD[key] | FUZZYLITE[key] | _JFUZZYLOGIC.get(key, {}) | OPERATOR_NAMES[operator]
    for key, operator in SETTINGS.items()
}
JFUZZYLOGIC_TERMS = shapes_in("fcl")
BLOCK_ENDS = {
    "FUNCTION_BLOCK": "END_FUNCTION_BLOCK",
    "VAR_INPUT": "END_VAR",
    "VAR_OUTPUT": "END_VAR",
    "VAR": "END_VAR",
    "FUZZIFY": "END_FUZZIFY",
    "DEFUZZIFY": "END_DEFUZZIFY",
    "RULEBLOCK": "END_RULEBLOCK",
    "OPTION": "END_OPTION",
    "OPTIONS": "END_OPTIONS",
}
BLOCK_WORDS = {*BLOCK_ENDS, *BLOCK_ENDS.values()}
KEYWORDS = {*BLOCK_WORDS, *SETTINGS, *_METHODS}
KEYWORDS |= {"TERM", "RULE", "RANGE", "DEFAULT", "REAL", "NC", "MIN", "MAX"}
