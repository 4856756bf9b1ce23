"""Bit and vector instructions that numba does not reach by itself, written as portable LLVM IR.

Rows are short, so an automatically vectorised loop spends longer on its checks and its tail than on its
work. Every table's rows are padded to a multiple of LANES instead.
"""

import math
from collections.abc import Callable
from typing import Any, cast

import numpy as np

from fuzzy.support.jit import cgutils, intrinsic, ir, types

LANES = 8
_VECTORS_PER_PASS = 5

# Casts for kernels, where they give plain machine integers. An unsigned index spares numba its check for a
# negative one; a signed 64-bit argument spares it a second copy of the callee for a literal or a narrow type.
as_index = cast(Callable[[Any], int], np.uint32)
as_int = cast(Callable[[Any], int], np.int64)


def padded(count: int) -> int:
    return -(-count // LANES) * LANES


def aligned_zeros(shape: tuple[int, ...], dtype: Any) -> np.ndarray:
    """Zeros that start on a cache line, so that no vector straddles two."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.zeros(size + 64, np.uint8)
    start = -raw.ctypes.data % 64
    return raw[start : start + size].view(dtype).reshape(shape)


def _lanes_at(context: Any, builder: Any, array_type: Any, array: Any, index: Any) -> Any:
    """A pointer to the LANES elements from a flat index on."""
    data = context.make_array(array_type)(context, builder, array).data
    vector = ir.VectorType(context.get_data_type(array_type.dtype), LANES)
    return builder.bitcast(builder.gep(data, [index]), vector.as_pointer())


def _splat(builder: Any, value: Any) -> Any:
    vector = ir.VectorType(value.type, LANES)
    first = builder.insert_element(vector(ir.Undefined), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)([0] * LANES))


def _compare(builder: Any, operator: str, lanes: Any, value: Any) -> Any:
    truths = builder.icmp_signed(operator, lanes, _splat(builder, value))
    return builder.zext(builder.bitcast(truths, ir.IntType(LANES)), ir.IntType(64))


@intrinsic
def add_scaled(_: Any, target: Any, at: Any, source: Any, start: Any, scale: Any) -> Any:
    """target.flat[at : at + LANES] += scale * source.flat[start : start + LANES]"""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> None:
        pointer = _lanes_at(context, builder, target, values[0], values[1])
        lanes = builder.load(_lanes_at(context, builder, source, values[2], values[3]), align=4)
        scaled = builder.mul(lanes, _splat(builder, values[4]))
        builder.store(builder.add(builder.load(pointer, align=4), scaled), pointer, align=4)

    return types.void(target, types.int64, source, types.int64, target.dtype), generate


@intrinsic
def add_to_rows(
    _: Any, table: Any, rows: Any, scales: Any, start: Any, end: Any, change: Any, mask: Any
) -> Any:
    """table[rows[i]] += scales[i] * change for i from start to end, in the vectors that `mask` names.

    It serves a few of them, which it keeps in registers, and returns the mask of the others.
    """

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        whole = ir.IntType(64)
        parts = [
            context.make_array(kind)(context, builder, values[at])
            for at, kind in enumerate((table, rows, scales))
        ]
        width, left = builder.extract_value(parts[0].shape, 1), values[6]
        done, rest, vectors = builder.append_basic_block(), cgutils.alloca_once(builder, whole), []
        for count in range(1, _VECTORS_PER_PASS + 1):
            lane = builder.mul(builder.cttz(left, ir.IntType(1)(1)), whole(LANES))
            vectors.append(
                (lane, builder.load(_lanes_at(context, builder, change, values[5], lane), align=4))
            )
            left = builder.and_(left, builder.sub(left, whole(1)))
            last = (
                builder.icmp_unsigned("==", left, whole(0)) if count < _VECTORS_PER_PASS else cgutils.true_bit
            )
            with builder.if_then(last):
                with cgutils.for_range_slice(builder, values[3], values[4], whole(1)) as (index, _):
                    row, scale = (builder.load(builder.gep(part.data, [index])) for part in parts[1:])
                    first, scale = builder.mul(builder.zext(row, whole), width), _splat(builder, scale)
                    for offset, lanes in vectors:
                        pointer = _lanes_at(context, builder, table, values[0], builder.add(first, offset))
                        total = builder.add(builder.load(pointer, align=4), builder.mul(lanes, scale))
                        builder.store(total, pointer, align=4)
                builder.store(left, rest)
                builder.branch(done)
        builder.unreachable()
        builder.position_at_end(done)
        return builder.load(rest)

    return types.uint64(table, rows, scales, types.int64, types.int64, change, types.uint64), generate


@intrinsic
def add_product(_: Any, target: Any, at: Any, left: Any, left_at: Any, right: Any, right_at: Any) -> Any:
    """As `add_scaled`, with the lanes of a second array in place of the scale."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> None:
        arrays = {0: target, 2: left, 4: right}
        pointers = [_lanes_at(context, builder, kind, *values[at : at + 2]) for at, kind in arrays.items()]
        total, first, second = (builder.load(pointer, align=4) for pointer in pointers)
        builder.store(builder.add(total, builder.mul(first, second)), pointers[0], align=4)

    return types.void(target, types.int64, left, types.int64, right, types.int64), generate


@intrinsic
def fill_lanes(_: Any, target: Any, at: Any, value: Any) -> Any:
    """target.flat[at : at + LANES] = value"""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> None:
        builder.store(_splat(builder, values[2]), _lanes_at(context, builder, target, *values[:2]), align=4)

    return types.void(target, types.int64, target.dtype), generate


def _comparison(operator: str) -> Any:
    @intrinsic
    def compare_lanes(_: Any, source: Any, at: Any, value: Any) -> Any:
        """A bit for each of the LANES elements from `at` on that compares so with `value`."""

        def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
            lanes = builder.load(_lanes_at(context, builder, source, *values[:2]), align=4)
            return _compare(builder, operator, lanes, values[2])

        return types.uint64(source, types.int64, source.dtype), generate

    return compare_lanes


equal_lanes, lanes_at_most = _comparison("=="), _comparison("<=")


@intrinsic
def sums_at_most(_: Any, first: Any, second: Any, at: Any, limit: Any) -> Any:
    """As `lanes_at_most` for the sum of two tables."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        tables = zip((first, second), values, strict=False)
        lanes = [builder.load(_lanes_at(context, builder, *table, values[2]), align=4) for table in tables]
        return _compare(builder, "<=", builder.add(*lanes), values[3])

    return types.uint64(first, second, types.int64, first.dtype), generate


@intrinsic
def promising_lanes(
    _: Any, penalty: Any, shared: Any, setback: Any, at: Any, weights: Any, row: Any, limit: Any
) -> Any:
    """As `lanes_at_most` for `penalty + shared * weights + setback`, where `setback` counts only beside
    shared students. Each setback that is read fades by an eighth."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        tables = zip((penalty, shared, setback), values, strict=False)
        pointers = [_lanes_at(context, builder, kind, table, values[3]) for kind, table in tables]
        pointers.append(_lanes_at(context, builder, weights, *values[4:6]))
        cost, students, extra, weight = (builder.load(pointer, align=4) for pointer in pointers)
        zero, three = cost.type([0] * LANES), cost.type([3] * LANES)
        builder.store(builder.add(extra, builder.ashr(builder.neg(extra), three)), pointers[2], align=4)
        extra = builder.select(builder.icmp_signed("==", students, zero), zero, extra)
        estimate = builder.add(builder.add(cost, extra), builder.mul(students, weight))
        return _compare(builder, "<=", estimate, values[6])

    index = types.int64
    return types.uint64(penalty, shared, setback, index, weights, index, penalty.dtype), generate


@intrinsic
def prefetch(_: Any, source: Any, at: Any) -> Any:
    """Begin to load the cache line of source.flat[at]. An index past the end does no harm."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> None:
        address = builder.bitcast(_lanes_at(context, builder, source, *values), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        fetch = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(fetch, [address, *map(cgutils.int32_t, (0, 3, 1))])  # to read, to keep, and data

    return types.void(source, types.int64), generate


@intrinsic
def count_bits(_: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.ctpop(values[0])

    return types.int64(types.uint64), generate


@intrinsic
def lowest_bit(_: Any, word: Any) -> Any:
    """The position of the lowest set bit of a word that is not zero."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.cttz(values[0], ir.IntType(1)(1))

    return types.int64(types.uint64), generate
