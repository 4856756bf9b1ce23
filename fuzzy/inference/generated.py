"""The kernel's copy of the shapes' and the hedges' formulas, written from their declarations."""

import math
from typing import Any

from fuzzy.formulas import HEDGES, python_scope
from fuzzy.inference.layout import FORMULA_CODES, HEDGE_CODES
from fuzzy.shapes import SHAPES, Shape
from fuzzy.support.hints import keep_compact
from fuzzy.support.jit import inline, intrinsic, step, types


@intrinsic
def _where(_: Any, condition: Any, if_true: Any, if_false: Any) -> Any:
    signature = types.float64(types.boolean, types.float64, types.float64)
    return signature, lambda context, builder, _, values: builder.select(*values)


_SCOPE = python_scope(math, _where, inline) | {"keep_compact": keep_compact}


def _step(name: str, arguments: str, code: str, branches: dict[int, list[str]]) -> Any:
    """A function that takes the branch for the value of `code`."""
    lines = [f"def {name}({arguments}):", "    keep_compact()"]
    for value, statements in branches.items():
        lines += [f"    if {code} == {value}:", *(f"        {statement}" for statement in statements)]
    exec("\n".join([*lines, "    return 0.0"]), _SCOPE)
    return step(_SCOPE[name])


def _of_shape(shape: Shape) -> list[str]:
    named = [f"{field} = fuzzy_set.{slot}" for field, slot in zip(shape.fields, "abcd", strict=False)]
    return [*named, f"return {shape.formula}"]


_SHAPES = {code: _of_shape(SHAPES[name]) for name, code in FORMULA_CODES.items()}
_HEDGES = {code: [f"return {HEDGES[name]}"] for name, code in HEDGE_CODES.items()}
by_formula = _step("by_formula", "fuzzy_set, x", "fuzzy_set.shape", _SHAPES)
by_hedge = _step("by_hedge", "code, a", "code", _HEDGES)
