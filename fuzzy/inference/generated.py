"""The kernel's copy of the shapes' formulas, written from their declarations."""

import math
from typing import Any

from fuzzy.formulas import python_scope
from fuzzy.inference.layout import FORMULA_CODES
from fuzzy.shapes import SHAPES
from fuzzy.support.hints import keep_compact
from fuzzy.support.jit import inline, intrinsic, step, types


@intrinsic
def _where(_: Any, condition: Any, if_true: Any, if_false: Any) -> Any:
    signature = types.float64(types.boolean, types.float64, types.float64)
    return signature, lambda context, builder, _, values: builder.select(*values)


def _by_formula() -> Any:
    lines = ["def by_formula(fuzzy_set, x):", "    keep_compact()"]
    for name, code in FORMULA_CODES.items():
        lines.append(f"    if fuzzy_set.shape == {code}:")
        slots = zip(SHAPES[name].fields, "abcd", strict=False)
        lines += [f"        {field} = fuzzy_set.{slot}" for field, slot in slots]
        lines.append(f"        return {SHAPES[name].formula}")
    built_in = {"where": _where, "exp": math.exp, "fabs": math.fabs, "pow": math.pow}
    scope = python_scope({**built_in, "keep_compact": keep_compact, "__name__": __name__}, inline)
    exec("\n".join([*lines, "    return 0.0"]), scope)
    return scope["by_formula"]


by_formula = step(_by_formula())
