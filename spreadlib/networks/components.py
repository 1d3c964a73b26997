"""Which nodes are joined by a path, ignoring the direction of arcs."""

import numpy as np

from .._types import Array
from .network import Network

_MANY_ARCS = 1_000_000
"""From here on, scipy's depth-first search spends most of its time waiting for memory."""


def number_components(net: Network) -> Array:
    """The number of each node's component. They are in the order of their first nodes."""
    if net.directed or len(net.indices) < _MANY_ARCS:
        return _by_scipy(net)
    return _giant_first(net)


def _by_scipy(net: Network) -> Array:
    from scipy.sparse.csgraph import connected_components

    if net.directed:
        return connected_components(net.to_scipy(), connection="weak")[1]
    # With every arc there both ways, strong components are the same, and need no transpose.
    return connected_components(net.to_scipy(), connection="strong")[1]


def _giant_first(net: Network) -> Array:
    """Search breadth-first from the node of highest degree, and leave scipy only the rest."""
    from .distances import layers

    distance, _ = layers(net, np.array([net.degrees.argmax()]))
    outside, numbers = distance < 0, np.zeros(net.n_nodes, np.int32)
    if outside.any():
        others = _by_scipy(net.masked(outside))
        own = others[: outside.argmin()].max(initial=-1) + 1  # after those that start before it
        numbers[:] = own
        numbers[outside] = others + (others >= own)
    return numbers
