"""The editor's copy of the shapes, written in JavaScript from their declarations."""

import json
from functools import cache

from fuzzy.formulas import HELPERS
from fuzzy.shapes import SHAPES, Handle, Shape


@cache
def shapes_script() -> str:
    """Defines `SHAPES`, which `shapes.js` draws."""
    return "\n".join(
        [
            "const { abs: fabs, cos, exp, log, pow, sqrt, PI } = Math;",
            "const where = (condition, ifTrue, ifFalse) => (condition ? ifTrue : ifFalse);",
            *(f"function {signature} {{ return {formula}; }}" for signature, formula in HELPERS.items()),
            "const SHAPES = {",
            *(f"{name}: {_shape(shape)}," for name, shape in SHAPES.items()),
            "};\n",
        ]
    )


def _shape(shape: Shape) -> str:
    fields, handles = ", ".join(shape.fields), ", ".join(_handle(shape, each) for each in shape.handles)
    at, core = f"(x, [{fields}]) => {shape.formula or 0}", f"([{fields}]) => [{shape.core or fields}]"
    return f"{{ at: {at}, core: {core}, handles: ([{fields}]) => [{handles}] }}"


def _handle(shape: Shape, handle: Handle) -> str:
    facts = {"slot": shape.fields.index(handle.field), "y": handle.degree, "isPosition": handle.value == "x"}
    return f"{{ ...{json.dumps(facts)}, x: {handle.place}, value: (x, least) => {handle.value} }}"
