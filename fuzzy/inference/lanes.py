"""Arithmetic on LANES numbers at once, as portable LLVM IR.

The compiler's own vectoriser would unroll a copy of the loop for each pair of operators, in every kernel
that links to inference. This compiles at once, and adds in the same order on every processor.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from fuzzy.inference.layout import LANES
from fuzzy.support.jit import intrinsic, ir, types


def _vector() -> Any:
    return ir.VectorType(ir.DoubleType(), LANES)


@cache
def _lanes() -> Any:
    """Numba's type for such a vector."""
    from numba.extending import models, register_model

    class Lanes(types.Type):  # type: ignore[name-defined]
        pass

    register_model(Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _vector()))
    return Lanes("lanes")


def _shuffled(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(ir.IntType(32), len(order))(order))


@intrinsic
def load(_: Any, numbers: Any, start: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        first = builder.gep(context.make_array(numbers)(context, builder, values[0]).data, [values[1]])
        return builder.load(builder.bitcast(first, _vector().as_pointer()), align=8)

    return _lanes()(numbers, types.int64), generate


@intrinsic
def spread(_: Any, number: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        first = builder.insert_element(_vector()(ir.Undefined), values[0], ir.IntType(32)(0))
        return _shuffled(builder, first, [0] * LANES)

    return _lanes()(types.float64), generate


@intrinsic
def total(_: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        sums = values[0]
        while half := sums.type.count // 2:
            sums = builder.fadd(*(_shuffled(builder, sums, [*range(at, at + half)]) for at in (0, half)))
        return builder.extract_element(sums, ir.IntType(32)(0))

    return types.float64(_lanes()), generate


def _pairwise(build: Callable[[Any, Any, Any], Any]) -> Any:
    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return build(builder, *values)

    return intrinsic(lambda _, first, second: (_lanes()(_lanes(), _lanes()), generate))


plus = _pairwise(lambda builder, a, b: builder.fadd(a, b))
minus = _pairwise(lambda builder, a, b: builder.fsub(a, b))
times = _pairwise(lambda builder, a, b: builder.fmul(a, b))
smaller = _pairwise(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
larger = _pairwise(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
