"""A bit for each node of a large network. Unlike a number for each, that fits in the cache.

Going through all the bits pays only for a crowd of nodes, which is one in 64 or more.
"""

import numpy as np

from .._types import Array
from . import helper
from .memory import MANY_NODES, index, trailing_zeros

_ONE = np.uint64(1)


def empty_marks(n: int) -> Array:
    """A network that fits in the cache gets none, and so has no crowds."""
    return np.zeros(n // 64 + 1 if n > MANY_NODES else 0, np.uint64)


@helper
def is_crowd(marks: Array, count: int) -> bool:
    return count >= len(marks) > 0


@helper
def mark(marks: Array, nodes: Array, start: int, stop: int) -> None:
    for at in range(index(start), index(stop)):
        marks[index(nodes[at] >> 6)] |= _ONE << np.uint64(nodes[at] & 63)


@helper
def is_marked(marks: Array, v: int) -> bool:
    return marks[index(v >> 6)] >> np.uint64(v & 63) & _ONE != 0


@helper
def sort_nodes(marks: Array, nodes: Array, start: int, stop: int) -> None:
    """Sort the distinct ``nodes[start:stop]``. The marks must be clear, and are left so."""
    mark(marks, nodes, start, stop)
    for word in range(index(len(marks))):
        while marks[word]:
            nodes[index(start)] = 64 * word + trailing_zeros(marks[word])
            marks[word] &= marks[word] - _ONE
            start += 1
