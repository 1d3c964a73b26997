"""From a list of arcs, in any order and with repeats, to adjacency arrays."""

import numpy as np
from numpy.typing import ArrayLike

from .._types import Array


def as_positions(ends: ArrayLike, n: int) -> Array:
    """One end of each link, as integers that can index n nodes."""
    given = np.asarray(ends)
    if given.ndim != 1 or given.dtype.kind not in "biuf":
        raise ValueError("node indices must be a flat array of whole numbers")
    if len(given) and not 0 <= given.min() <= given.max() < n:
        raise ValueError(f"node indices must lie in 0..{n - 1}")
    if given.dtype.kind == "i":
        return given
    positions = given.astype(np.int64)
    if (broken := positions != given).any():
        raise ValueError(f"node indices must be whole numbers, not {given[broken][0]}")
    return positions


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


def _keys(tails: Array, heads: Array, directed: bool) -> Array:
    """Each arc as one integer, with its tail in the upper 32 bits and its head in the lower."""
    ways = [(tails, heads)] if directed else [(tails, heads), (heads, tails)]
    keys = np.empty((len(ways), len(tails)), np.int64)
    for row, (upper, lower) in zip(keys, ways):
        np.left_shift(upper, 32, out=row, dtype=np.int64)
        np.bitwise_or(row, lower, out=row, dtype=np.int64)
    return keys.ravel()


def adjacency_lists(
    tails: Array, heads: Array, weights: Array | None, n: int, directed: bool
) -> tuple[Array, Array, Array | None]:
    """The ``indptr``, ``indices`` and weights of these links among n nodes. Repeats become one.

    At millions of links, getting new memory takes as long as the work, so little is copied.
    """
    if weights is not None and not directed:  # both arcs must add up repeats in the same order
        tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
        weights = np.concatenate([weights, weights])
    # One sort groups the arcs by tail, orders each group by head, and brings repeats together.
    keys = _keys(tails, heads, directed)
    if weights is None:
        keys.sort()
    else:
        keys, weights = _added_up(keys, weights)
    indptr = np.searchsorted(keys, np.arange(n + 1) << 32)
    repeats = np.flatnonzero(keys[1:] == keys[:-1])
    indices = keys.astype(np.int32)
    del keys
    if len(repeats):
        indptr -= np.searchsorted(repeats, indptr)
        indices = np.delete(indices, repeats)
    return indptr, indices, weights
