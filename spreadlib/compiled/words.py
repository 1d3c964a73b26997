"""Wide words: 64 or 512 bits that a kernel treats as one value.

Each bit belongs to a different run (or a different search), so one ``&`` advances all of them. A
word is an LLVM vector of 64-bit lanes, which becomes whatever SIMD instructions the processor has.
The dtype of an array from `allocate` fixes the width, so one kernel serves both widths.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import models, overload, register_model

from .._types import Array
from . import helper, intrinsic

Word = Any
_I32, _I64 = ir.IntType(32), ir.IntType(64)


def width_for(count: int, n_nodes: int) -> int:
    """Bits in a word: 512, unless few would be used or the arrays would be huge."""
    return 512 if count > 128 and n_nodes <= 500_000 else 64


def allocate(shape: tuple[int, ...], width: int) -> Array:
    """An array of empty words, each on its own cache line if it fills one."""
    size = int(np.prod(shape)) * width // 8
    raw = np.zeros(size + 64, np.uint8)
    start = -raw.ctypes.data % 64
    return raw[start : start + size].view([("lanes", np.uint64, (width // 64,))]).reshape(shape)


class WordType(types.Type):
    def __init__(self, lanes: int) -> None:
        self.lanes = lanes
        super().__init__(f"Word{64 * lanes}")


@register_model(WordType)
class _WordModel(models.PrimitiveModel):
    def __init__(self, manager: Any, word: WordType) -> None:
        super().__init__(manager, word, ir.VectorType(_I64, word.lanes))


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, args[0])
    vector = ir.VectorType(_I64, signature.args[0].dtype.size // 8)
    index = context.cast(builder, args[1], signature.args[1], types.intp)
    return builder.gep(builder.bitcast(array.data, vector.as_pointer()), [index])


@intrinsic
def load(_: Any, words: Any, index: Any) -> Any:
    """``words[index]``."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=8)

    return WordType(words.dtype.size // 8)(words, index), emit


@intrinsic
def store(_: Any, words: Any, index: Any, word: Any) -> Any:
    """``words[index] = word``."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, signature, args), align=8)

    return types.void(words, index, word), emit


@intrinsic
def fill(_: Any, like: Any, value: Any) -> Any:
    """A word as wide as ``like`` with the integer ``value`` in every lane."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        lane = context.cast(builder, args[1], signature.args[1], types.int64)
        word = args[0]
        for index in range(like.lanes):
            word = builder.insert_element(word, lane, _I32(index))
        return word

    return like(like, value), emit


def _call(builder: Any, name: str, returns: Any, word: Any) -> Any:
    kind = ir.FunctionType(returns, [word.type])
    name = f"llvm.{name}.v{word.type.count}i64"
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [word])


@intrinsic
def any_set(_: Any, word: Any) -> Any:
    """Whether any bit is 1."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        merged = _call(builder, "vector.reduce.or", _I64, args[0])
        return builder.icmp_unsigned("!=", merged, _I64(0))

    return types.boolean(word), emit


@intrinsic
def popcount(_: Any, word: Any) -> Any:
    """How many bits are 1."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        by_lane = _call(builder, "ctpop", args[0].type, args[0])
        return _call(builder, "vector.reduce.add", _I64, by_lane)

    return types.int64(word), emit


def _define(instruction: str, *symbols: Any) -> None:
    """Give words an operator that acts on each lane. An integer stands for a filled word."""

    @intrinsic
    def apply(_: Any, a: Any, b: Any) -> Any:
        return a(a, b), lambda context, builder, _, args: getattr(builder, instruction)(*args)

    def choose(a, b):  # type: ignore[no-untyped-def]  # numba wants it to match the lambdas
        if isinstance(a, WordType):
            if isinstance(b, WordType):
                return lambda a, b: apply(a, b)
            return lambda a, b: apply(a, fill(a, b))

    for symbol in symbols:
        overload(symbol, jit_options={"forceinline": True})(choose)


_define("and_", operator.and_, operator.iand)
_define("or_", operator.or_, operator.ior)
_define("xor", operator.xor, operator.ixor)
_define("add", operator.add, operator.iadd)
_define("shl", operator.lshift)
_define("lshr", operator.rshift)


@overload(operator.invert, jit_options={"forceinline": True})
def _invert(word):  # type: ignore[no-untyped-def]
    if isinstance(word, WordType):
        return lambda word: word ^ -1


@helper
def set_bit(words: Array, index: int, bit: int) -> None:
    words[index]["lanes"][bit >> 6] |= np.uint64(1) << np.uint64(bit & 63)


@helper
def count_by_bit(words: Array, n: int, scratch: Array, counts: Array) -> None:
    """Add to ``counts[b]`` how many of the first n words have bit b set.

    Shifting by k and masking leaves bit k of every byte, so a plain addition counts in all bytes
    at once, and can go on for 255 words before a byte overflows.
    """
    for start in range(0, n, 255):
        for k in range(8):
            total = fill(load(words, 0), 0)
            for i in range(start, min(start + 255, n)):
                total += (load(words, i) >> k) & 0x0101010101010101
            store(scratch, 0, total)
            lanes = scratch[0]["lanes"]
            for byte in range(len(counts) // 8):
                lane = np.int64(lanes[byte >> 3])
                counts[8 * byte + k] += (lane >> (8 * (byte & 7))) & 255


def generator(seed: int, index: int, width: int) -> Array:
    """The state of one SFC64 generator (Doty-Humphrey; also in NumPy) for each lane."""
    state = allocate((4,), width)
    entropy = np.random.SeedSequence([seed, index]).generate_state(width // 16, np.uint64)
    state["lanes"] = entropy.reshape(4, -1)
    return state


@helper
def random_word(state: Any) -> tuple[Any, Word]:
    a, b, c, counter = state
    word = a + b + counter
    return (b ^ (b >> 11), c + (c << 3), ((c << 24) | (c >> 40)) + word, counter + 1), word


def binary_digits(p: float) -> int:
    """The first 64 binary digits of a probability, as the signed integer that `thin` takes."""
    digits = min(int(p * 2.0**64), 2**64 - 1)
    return digits - 2**64 if digits >= 2**63 else digits


@helper
def thin(state: Any, word: Word, digits: int) -> tuple[Any, Word]:
    """Keep each set bit independently with probability p, given as `binary_digits`.

    Each bit tosses a fair coin until it shows heads. That takes k tosses with chance 2**-k, and
    the bit is kept if the k-th digit of p is 1: in all, with chance p.
    """
    if digits == -1:
        return state, word
    kept = fill(word, 0)
    while digits != 0 and any_set(word):
        for _ in range(6):
            state, heads = random_word(state)
            kept |= word & heads & (digits >> 63)
            word &= ~heads
            digits <<= 1
    return state, kept
