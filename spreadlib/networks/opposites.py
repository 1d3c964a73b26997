"""Matching each arc with the one that runs the other way."""

import numpy as np

from .._types import Array
from ..compiled import kernel
from ..compiled.memory import index, prefetch, signed, unsigned
from .network import Network, remembered

_AHEAD = 32
"""How many arcs ahead to start fetching from memory."""


@remembered
def opposite_arcs(net: Network) -> Array:
    """For each arc, the position of the arc that runs the other way, or -1."""
    opposite = np.empty(len(net.indices), np.int32)
    indptr, indices = unsigned(net.indptr, net.indices)
    _find_opposites(indptr, indices, net.directed, indptr[:-1].copy(), opposite)
    return opposite


@kernel
def _find_opposites(
    indptr: Array, indices: Array, directed: bool, next_arc: Array, opposite: Array
) -> None:
    """Each node's heads are in order. As u rises, the arc from v to u lies ever further along."""
    for u in range(len(next_arc)):
        for arc in range(indptr[u], indptr[u + 1]):
            prefetch(next_arc, indices[index(min(arc + _AHEAD, len(indices) - 1))])
            v = indices[arc]
            back = signed(next_arc[v])
            while directed and back < indptr[v + 1] and indices[back] < u:
                back += 1
            found = not directed or (back < indptr[v + 1] and indices[back] == u)
            opposite[arc], next_arc[v] = back if found else -1, back + found
