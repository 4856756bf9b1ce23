"""The functions, types and constants that an exported file may need, and which of them it does."""

import re
from collections.abc import Iterator, Sequence
from importlib.resources import files

from fuzzy.controller import Controller
from fuzzy.formulas import HEDGES, HELPERS, MATHEMATICS, S_NORM_FORMULAS, T_NORM_FORMULAS
from fuzzy.shapes import MEMBERSHIP_SHAPES

_COMMENT = re.compile(r"/\*.*?\*/", re.DOTALL)
_DEFINED = re.compile(r"#define (\w+)|typedef .*\} (\w+);|static [^(\[]*?(\w+)[(\[]", re.DOTALL)
# An implied set's line before it is cut at its rule's level `a` and at 0, where that is not the norm itself.
_UNCAPPED = {"min": "(void)a, b", "bounded_difference": "b + a - 1"}


def source(name: str) -> str:
    return files("fuzzy.formats.c").joinpath(name).read_text("utf-8")


def needed_parts(controller: Controller, own: Sequence[str], body: str) -> list[str]:
    """The parts that `body` names, directly or not. Each part names only those before it."""
    offered = [*_from_formulas(controller), *source("library.c").strip().split("\n\n")[1:], *own]
    named, needed = _names_in(body), []
    for part in reversed(offered):
        found = _DEFINED.match(_COMMENT.sub("", part).lstrip())
        if found and found[found.lastindex or 0] in named:
            needed.append(part)
            named |= _names_in(part)
    return needed[::-1]


def _names_in(code: str) -> set[str]:
    return set(re.findall(r"[A-Za-z_]\w*", _COMMENT.sub("", code)))


def _from_formulas(controller: Controller) -> Iterator[str]:
    yield "#define WHERE(condition, if_true, if_false) ((condition) ? (if_true) : (if_false))"
    yield "#define PI R(3.141592653589793)"
    yield f"#define AGGREGATES_BY_MAX {controller.aggregation == 'max':d}"
    yield f"#define SUM_IS_BOUNDED {controller.aggregation == 'bounded_sum':d}"
    for signature, formula in HELPERS.items():
        yield _function(signature, formula)
    for name, shape in MEMBERSHIP_SHAPES.items():
        if shape.formula:
            yield _function(f"{name}_at(x, {', '.join(shape.fields)})", shape.formula)
    for name, formula in HEDGES.items():
        yield _function(f"hedge_{name}(a)", formula)
    norms = T_NORM_FORMULAS | S_NORM_FORMULAS
    for operator in ("conjunction", "disjunction", "implication", "aggregation"):
        yield _function(f"{operator}(a, b)", norms[getattr(controller, operator)])
    yield _function("uncapped(a, b)", _UNCAPPED.get(controller.implication, norms[controller.implication]))


def _function(signature: str, formula: str) -> str:
    head = "static real " + signature.replace("(", "(real ").replace(", ", ", real ")
    formula = re.sub(rf"\b({'|'.join(MATHEMATICS)})\(", r"MATH(\1)(", formula).replace("where(", "WHERE(")
    short = f"{head} {{ return {formula}; }}"
    return short if len(short) <= 110 else f"{head} {{\n    return {formula};\n}}"
