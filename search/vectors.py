"""Bit and vector instructions that numba does not reach by itself, written as portable LLVM IR.

Rows are short, so an automatically vectorised loop spends longer on its checks and its tail than on its
work. Every table's rows are padded to a multiple of LANES instead.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

LANES = 8


def padded(count: int) -> int:
    return -(-count // LANES) * LANES


def aligned_zeros(shape: tuple[int, ...], dtype: Any) -> np.ndarray:
    """Zeros that start on a cache line, so that no vector straddles two."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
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


@intrinsic
def equal_lanes(_: Any, source: Any, at: Any, value: Any) -> Any:
    """A bit for each of the LANES elements from `at` on that equals `value`."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        lanes = builder.load(_lanes_at(context, builder, source, *values[:2]), align=4)
        equal = builder.icmp_signed("==", lanes, _splat(builder, values[2]))
        return builder.zext(builder.bitcast(equal, ir.IntType(LANES)), ir.IntType(64))

    return types.uint64(source, types.int64, source.dtype), generate


@intrinsic
def lowest_bit(_: Any, word: Any) -> Any:
    """The position of the lowest set bit of a word that is not zero."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.cttz(values[0], ir.IntType(1)(1))

    return types.int64(types.uint64), generate
