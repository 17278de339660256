"""SIMD for numba: a vector of 64 float32 values, its lanes, that kernels hold in registers.

LLVM vectorises a loop over rows only if the loop over features is outside it, which sends every
partial sum through memory. With this type the sums stay in registers, and the code is vector code
by construction: LLVM splits the 64 lanes into whatever the processor has (AVX-512, AVX2, NEON).
A tile is 64 rows stored feature by feature, shape (d, 64), so that each line is one vector.
Everything here can be called from kernels only. Nothing checks bounds.
"""

import ctypes
import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, overload, register_model

from lsfo_core.base.arrays import Singles
from lsfo_core.compute.jit import inlined

WIDTH = 64
FOLDED = 16
HUGE = 1e28  # stands for infinity, so that sums stay within float32
Vector = Any  # for annotations: the type exists only inside compiled code

# An intrinsic is called without its first parameter, which numba's annotations do not say.
intrinsic: Callable[[Callable[..., Any]], Callable[..., Any]] = extending.intrinsic

_LLVM_VECTOR = ir.VectorType(ir.FloatType(), WIDTH)
_INT32 = ir.IntType(32)


class _VectorType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Vector")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _LLVM_VECTOR)


_VECTOR = _VectorType()


def empty_tiles(*shape: int) -> Singles:
    """Return an array of shape (*shape, WIDTH) that starts on a cache line."""
    size = math.prod(shape) * WIDTH
    raw = np.empty(size + 16, dtype=np.float32)
    skip = -ctypes.addressof(ctypes.c_char.from_buffer(raw.data)) % 64 // 4
    return raw[skip : skip + size].reshape(*shape, WIDTH)


def _address(context: Any, builder: Any, array_type: Any, array: Any, line: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    return builder.gep(builder.bitcast(data, _LLVM_VECTOR.as_pointer()), [line])


def _shuffle(builder: Any, vector: Any, positions: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(_INT32, len(positions))(positions))


@intrinsic
def load(typing: Any, array: Any, line: Any) -> Any:
    """Read the ``line``-th run of 64 values from a C-contiguous float32 array."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, array, *args), align=4)

    return _VECTOR(array, types.intp), emit


@intrinsic
def store(typing: Any, array: Any, line: Any, values: Any) -> Any:
    """Write the ``line``-th run of 64 values."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, array, *args[:2]), align=4)

    return types.void(array, types.intp, _VECTOR), emit


def _position(context: Any, builder: Any, array_type: Any, args: Any) -> Any:
    shape = context.make_array(array_type)(context, builder, args[0]).shape
    line = builder.add(builder.mul(args[1], builder.extract_value(shape, 1)), args[2])
    return _address(context, builder, array_type, args[0], line)


@intrinsic
def read(typing: Any, array: Any, tile: Any, line: Any) -> Any:
    """Read ``array[tile, line]`` from an array of shape (tiles, lines, 64)."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_position(context, builder, array, args), align=4)

    return _VECTOR(array, types.intp, types.intp), emit


@intrinsic
def get(typing: Any, array: Any) -> Any:
    """Read an array of 64 values, such as a field of a record."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, array, args[0], _INT32(0)), align=4)

    return _VECTOR(array), emit


@intrinsic
def put(typing: Any, array: Any, values: Any) -> Any:
    """Write an array of 64 values."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[1], _address(context, builder, array, args[0], _INT32(0)), align=4)

    return types.void(array, _VECTOR), emit


@intrinsic
def broadcast(typing: Any, value: Any) -> Any:
    """Put one number in every lane."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first = builder.insert_element(_LLVM_VECTOR(ir.Undefined), args[0], _INT32(0))
        return _shuffle(builder, first, [0] * WIDTH)

    return _VECTOR(types.float32), emit


@intrinsic
def if_at_most(typing: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    """Return ``then`` in the lanes where a ≤ b, and ``otherwise`` in the rest."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<=", args[0], args[1]), args[2], args[3])

    return _VECTOR(_VECTOR, _VECTOR, _VECTOR, _VECTOR), emit


@intrinsic
def if_equal(typing: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    """Return ``then`` in the lanes where a = b, and ``otherwise`` in the rest."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(builder.fcmp_ordered("==", args[0], args[1]), args[2], args[3])

    return _VECTOR(_VECTOR, _VECTOR, _VECTOR, _VECTOR), emit


@intrinsic
def maximum(typing: Any, a: Any, b: Any) -> Any:
    """Return the greater value in each lane."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", *args), *args)

    return _VECTOR(_VECTOR, _VECTOR), emit


@intrinsic
def minimum(typing: Any, a: Any, b: Any) -> Any:
    """Return the smaller value in each lane."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", *args), *args)

    return _VECTOR(_VECTOR, _VECTOR), emit


@intrinsic
def root(typing: Any, values: Any) -> Any:
    """Return the square root in each lane."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind, name = ir.FunctionType(_LLVM_VECTOR, [_LLVM_VECTOR]), f"llvm.sqrt.v{WIDTH}f32"
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), args)

    return _VECTOR(_VECTOR), emit


@intrinsic
def lowest(typing: Any, values: Any) -> Any:
    """Return the least value of all lanes."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector, width = args[0], WIDTH
        while width := width // 2:
            low = _shuffle(builder, vector, list(range(width)))
            high = _shuffle(builder, vector, list(range(width, 2 * width)))
            vector = builder.select(builder.fcmp_ordered("<", low, high), low, high)
        return builder.extract_element(vector, _INT32(0))

    return types.float32(_VECTOR), emit


@intrinsic
def bits_at_most(typing: Any, a: Any, b: Any) -> Any:
    """Return a 64-bit word with a bit set for each lane where a ≤ b."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.bitcast(builder.fcmp_ordered("<=", *args), ir.IntType(WIDTH))

    return types.uint64(_VECTOR, _VECTOR), emit


@intrinsic
def bits_equal(typing: Any, a: Any, b: Any) -> Any:
    """Return a 64-bit word with a bit set for each lane where a = b."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.bitcast(builder.fcmp_ordered("==", *args), ir.IntType(WIDTH))

    return types.uint64(_VECTOR, _VECTOR), emit


@intrinsic
def lowest_bit(typing: Any, word: Any) -> Any:
    """Return the position of the lowest set bit."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], cgutils.false_bit)

    return types.int64(types.uint64), emit


@intrinsic
def total(typing: Any, values: Any) -> Any:
    """Add up the lanes in a fixed order, the last 16 partial sums in float64."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector, width = args[0], WIDTH
        while width > 1:
            if width == 16:
                vector = builder.fpext(vector, ir.VectorType(ir.DoubleType(), width))
            width //= 2
            low = _shuffle(builder, vector, list(range(width)))
            high = _shuffle(builder, vector, list(range(width, 2 * width)))
            vector = builder.fadd(low, high)
        return builder.extract_element(vector, _INT32(0))

    return types.float64(_VECTOR), emit


@intrinsic
def fold_into(typing: Any, array: Any, run: Any, values: Any) -> Any:
    """Add the lanes to the ``run``-th run of ``FOLDED`` values, in a fixed order."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        kind = ir.VectorType(ir.FloatType(), FOLDED)
        data = context.make_array(array)(context, builder, args[0]).data
        address = builder.gep(builder.bitcast(data, kind.as_pointer()), [args[1]])
        sums = builder.load(address, align=4)
        for start in range(0, WIDTH, FOLDED):
            part = _shuffle(builder, args[2], list(range(start, start + FOLDED)))
            sums = builder.fadd(sums, part, flags=["contract"])
        builder.store(sums, address, align=4)

    return types.void(array, types.intp, _VECTOR), emit


def _define(sign: Callable[[Any, Any], Any], instruction: str) -> None:
    @intrinsic
    def apply(typing: Any, a: Any, b: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return getattr(builder, instruction)(*args, flags=["contract"])

        return _VECTOR(_VECTOR, _VECTOR), emit

    overload(sign, jit_options={"forceinline": True})(
        lambda a, b: (lambda a, b: apply(a, b)) if a == b == _VECTOR else None
    )


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")


@inlined
def tile_distances(tiles: Singles, tile: int, points: Singles, point: int) -> Vector:
    """Return the squared distances from the 64 rows of a tile, shape (d, 64), to one point."""
    squared = broadcast(0)
    for j in range(tiles.shape[1]):
        # In this order the load is part of the subtraction, which spares a register.
        gap = broadcast(points[np.uint64(point), np.uint64(j)]) - read(tiles, tile, j)
        squared = squared + gap * gap
    return squared
