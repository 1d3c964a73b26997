"""Listing the arcs of many nodes, so that a kernel can go through them all in one loop.

A loop over one node's arcs ends when the processor least expects it, and meanwhile it cannot fetch
the next node's from memory. Writing a short run of numbers takes one instruction, and no guess.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types

from .._types import Array
from . import INTERPRETED, helper, intrinsic
from .memory import index, likely, prefetch, signed

AT_ONCE = 64
"""The arcs of this many nodes are fetched from memory together."""
SPARE = 8
"""The places past the end of a list that `append_run` may write in."""


def _write_run(entries: Array, at: int, first: Any, step: int) -> None:
    entries[at : at + SPARE] = first + step * np.arange(SPARE)


@intrinsic
def _write_vector(_: Any, entries: Any, at: Any, first: Any, step: Any) -> Any:
    """`_write_run` in one store, which numba's own compiler would not make of it."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        data = context.make_array(entries)(context, builder, args[0]).data
        kind = ir.VectorType(context.get_value_type(entries.dtype), SPARE)

        def repeated(i: int) -> Any:
            value = context.cast(builder, args[i], signature.args[i], entries.dtype)
            vector = builder.insert_element(kind(None), value, ir.IntType(32)(0))
            return builder.shuffle_vector(
                vector, vector, ir.VectorType(ir.IntType(32), SPARE)(None)
            )

        vector = repeated(2)
        if isinstance(entries.dtype, types.Integer):
            vector = builder.add(vector, builder.mul(repeated(3), kind(list(range(SPARE)))))
        address = builder.bitcast(builder.gep(data, [args[1]]), kind.as_pointer())
        builder.store(vector, address, align=4)

    return types.void(entries, types.intp, first, step), emit


_write_spare: Any = _write_run if INTERPRETED else _write_vector


def _copy_run(entries: Array, at: int, source: Array, first: int) -> None:
    entries[at : at + SPARE] = source[first : first + SPARE]


@intrinsic
def _copy_vector(_: Any, entries: Any, at: Any, source: Any, first: Any) -> Any:
    """`_copy_run` in one load and one store."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        kind = ir.VectorType(context.get_value_type(entries.dtype), SPARE)

        def address(i: int) -> Any:
            data = context.make_array(signature.args[i])(context, builder, args[i]).data
            return builder.bitcast(builder.gep(data, [args[i + 1]]), kind.as_pointer())

        builder.store(builder.load(address(2), align=4), address(0), align=4)

    return types.void(entries, types.intp, source, types.intp), emit


_copy_spare: Any = _copy_run if INTERPRETED else _copy_vector


@helper
def append_copy(entries: Array, count: int, source: Array, first: int, length: int) -> None:
    """`append_run` for the ``length`` values from ``source[first]`` on, which has the same type."""
    if likely(first + length + SPARE <= len(source)):
        _copy_spare(entries, count, source, first)
        for done in range(SPARE, length, SPARE):
            _copy_spare(entries, count + done, source, first + done)
    else:  # that would read past its end
        for done in range(length):
            entries[count + done] = source[first + done]


@helper
def append_run(entries: Array, count: int, first: Any, step: int, length: int) -> None:
    """After ``count`` entries, write ``length`` more: ``first``, ``first + step``, and so on.

    Floats must have a step of 0. It writes `SPARE` entries at a time, the last few in vain.
    """
    _write_spare(entries, count, first, step)
    for done in range(SPARE, length, SPARE):
        _write_spare(entries, count + done, first + done * step, step)


@helper
def append_arcs(arcs: Array, count: int, indptr: Array, indices: Array, u: int) -> int:
    """After ``count`` entries, list u's arcs and start fetching them. Returns how many it has."""
    first = indptr[u]
    degree = signed(indptr[index(u + 1)]) - signed(first)
    prefetch(indices, first)
    append_run(arcs, count, first, 1, degree)
    return degree
