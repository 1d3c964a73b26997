"""From a list of arcs, in any order and with repeats, to adjacency arrays."""

import numpy as np

from .._types import Array


def distinct(keys: Array) -> Array:
    """Sort ``keys`` in place and return each value once."""
    keys.sort()
    first = np.ones(len(keys), bool)
    first[1:] = keys[1:] != keys[:-1]
    return keys[first]


def _added_up(keys: Array, weights: Array) -> tuple[Array, Array]:
    """Each key once, in order, with the sum of its weights."""
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    starts = np.flatnonzero(np.diff(keys, prepend=-1))
    return keys[starts], np.add.reduceat(weights[order], starts)


def adjacency_lists(
    tails: Array, heads: Array, weights: Array | None, n: int
) -> tuple[Array, Array, Array | None]:
    """The ``indptr``, ``indices`` and weights of these arcs among n nodes. Repeats become one."""
    # An arc becomes one integer, its tail in the upper 32 bits and its head in the lower. One sort
    # then groups the arcs by tail, orders each group by head, and brings repeats together.
    keys = tails.astype(np.int64)
    keys <<= 32
    keys |= heads
    if weights is None:
        keys.sort()
    else:
        keys, weights = _added_up(keys, weights)
    indptr = np.searchsorted(keys, np.arange(n + 1) << 32)
    repeats = np.flatnonzero(keys[1:] == keys[:-1])
    indptr -= np.searchsorted(repeats, indptr)
    return indptr, np.delete(keys.astype(np.int32), repeats), weights


def both_ways(
    tails: Array, heads: Array, weights: Array | None
) -> tuple[Array, Array, Array | None]:
    """Each edge as two arcs."""
    if weights is not None:  # so that the two arcs add up their repeats in the same order
        tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
        weights = np.concatenate([weights, weights])
    return np.concatenate([tails, heads]), np.concatenate([heads, tails]), weights
