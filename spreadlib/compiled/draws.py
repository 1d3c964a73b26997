"""Random numbers inside kernels.

The generator is SplitMix64 (Steele, Lea and Flood 2014). Its state is one integer, which each
function takes and returns, so it lives in a register and every run can have a stream of its own.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from .._types import Array
from . import helper
from .memory import index, likely

State = Any
_STRIDE = np.uint64(0x9E3779B97F4A7C15)


@helper
def bits(state: State) -> tuple[State, Any]:
    """64 random bits."""
    state += _STRIDE
    z = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state, z ^ (z >> np.uint64(31))


@helper
def stream(seed: int, index: int) -> State:
    """The starting state of run ``index``."""
    return bits(np.uint64(seed) + np.uint64(index) * _STRIDE)[1]


@helper
def uniform(state: State) -> tuple[State, float]:
    """A draw from [0, 1)."""
    state, z = bits(state)
    return state, np.int64(z >> np.uint64(11)) * 2.0**-53


@helper
def below(state: State, n: int) -> tuple[State, int]:
    """A draw from 0, ..., n - 1."""
    state, u = uniform(state)
    return state, int(u * n)


def _ziggurat() -> Array:
    """Widths of 256 stacked boxes of equal area that cover exp(-x); the first holds the tail."""
    tail = 7.69711747013104972
    area = (tail + 1) * math.exp(-tail)
    widths = [tail + 1, tail]
    for _ in range(254):
        widths.append(-math.log(math.exp(-widths[-1]) + area / widths[-1]))
    return np.array([*widths, 0.0])


_WIDTH = _ziggurat()
_HEIGHT = np.exp(-_WIDTH)


@helper
def exponential(state: State) -> tuple[State, float]:
    """A unit exponential by the ziggurat of Marsaglia and Tsang (2000): exact, with no log."""
    passed = 0.0
    while True:
        state, z = bits(state)
        box = np.int64(z & np.uint64(255))
        x = np.int64(z >> np.uint64(11)) * 2.0**-53 * _WIDTH[box]
        if likely(x < _WIDTH[box + 1]):
            return state, passed + x
        if box == 0:  # the tail is a shifted copy of the whole law
            passed += _WIDTH[1]
            continue
        state, u = uniform(state)
        if _HEIGHT[box] + u * (_HEIGHT[box + 1] - _HEIGHT[box]) < math.exp(-x):
            return state, passed + x


@helper
def wait_scale(p: float) -> float:
    """What `failures` needs to know of the chance p of success."""
    return 0.0 if p >= 1 else 1e300 if p < 1e-300 else -1 / math.log1p(-p)


@helper
def failures(state: State, scale: float) -> tuple[State, int]:
    """The number of failed trials before the first success, capped at 2**40."""
    state, x = exponential(state)
    return state, int(min(x * scale, 2.0**40))


_SLICES = 2**14
_LONGEST_TABLED = 100
"""With a longer mean wait, too many of a table's entries would be undecided."""


@lru_cache(maxsize=64)
def wait_table(scale: float) -> Array:
    """For `fill_failures`: the wait that each slice of [0, 1) gives, or -1 if it gives two."""
    if scale > _LONGEST_TABLED:
        return np.zeros(0, np.int16)
    waits = np.floor(-np.log1p(-np.arange(_SLICES) / _SLICES) * scale)
    return np.append(np.where(np.diff(waits) == 0, waits[:-1], -1), -1).astype(np.int16)


@helper
def fill_failures(state: State, scale: float, table: Array, out: Array, count: int) -> State:
    """Put ``count`` draws of `failures`, capped at 2**30, in ``out``, which has 3 places to spare.

    It inverts uniform draws. Their first bits nearly always settle the result, so one random word
    serves for four.
    """
    if len(table) == 0:
        for at in range(index(count)):
            state, wait = failures(state, scale)
            out[at] = min(wait, 2**30)
        return state
    for word in range(index(count + 3 >> 2)):
        state, z = bits(state)
        for j in range(4):
            part = np.int64(z >> np.uint64(16 * j) & np.uint64(_SLICES - 1))
            wait = np.int64(table[part])
            if not likely(wait >= 0):
                state, u = uniform(state)
                wait = int(-math.log((_SLICES - part - u) / _SLICES) * scale)
            out[np.uint64(4 * word + j)] = wait
    return state
