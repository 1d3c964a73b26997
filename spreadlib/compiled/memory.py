"""Hints that make a kernel's walk through a large network wait less for memory."""

import mmap
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.cpython.unsafe import numbers
from numba.extending import intrinsic
from numpy.typing import DTypeLike

from .._types import Array
from . import INTERPRETED

MANY_NODES = 100_000
"""With fewer, a network stays in the cache, and fetching ahead is wasted."""
signed: Any = np.int64
"""For sums and differences of unsigned values, which numba would turn into floats."""
index: Any = np.uint32
"""For a value that stays a position in an array. See `unsigned`."""


def unsigned(*arrays: Array) -> list[Array]:
    """The same int32 arrays, seen as unsigned: numba then skips its test for a negative index."""
    return [array.view(np.uint32) for array in arrays]


def untouched_zeros(count: int, dtype: DTypeLike) -> Array:
    """Zeros that cost time only where they are used, for a long array that mostly will not be.

    np.zeros would clear all of a block that is used again, or a huge page of a new one.
    """
    size = count * np.dtype(dtype).itemsize
    if size < 2**18:  # these are quicker to clear than to ask the system for
        return np.zeros(count, dtype)
    return np.frombuffer(mmap.mmap(-1, size, access=mmap.ACCESS_COPY), dtype)


@intrinsic
def _prefetch(_: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        data = context.make_array(signature.args[0])(context, builder, args[0]).data
        offset = context.cast(builder, args[1], signature.args[1], types.intp)
        address = builder.bitcast(builder.gep(data, [offset]), cgutils.voidptr_t)
        i32 = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, i32, i32, i32])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, i32(0), i32(3), i32(1)])

    return types.void(array, index), emit


prefetch: Any = (lambda array, index: None) if INTERPRETED else _prefetch
"""Start fetching ``array.flat[index]``. An index out of range does no harm."""


@intrinsic
def _likely(_: Any, condition: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        flag = ir.IntType(1)
        kind = ir.FunctionType(flag, [flag, flag])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.expect.i1")
        return builder.call(function, [args[0], flag(1)])

    return types.boolean(types.boolean), emit


likely: Any = bool if INTERPRETED else _likely
"""The condition, marked as nearly always true. If the other branch calls a function such as exp,
the compiler would otherwise keep the loop's variables in memory, ready for that call."""


def _trailing_zeros(bits: int) -> int:
    return (int(bits) & -int(bits)).bit_length() - 1


trailing_zeros: Any = _trailing_zeros if INTERPRETED else numbers.trailing_zeros
"""The position of the lowest bit that is set."""
