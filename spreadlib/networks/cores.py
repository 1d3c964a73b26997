"""The parts of a network in which a walk can go on for ever."""

import numpy as np

from .._types import Array
from ..compiled import kernel
from .network import Network


def on_cycles(net: Network) -> Network:
    """A directed network with only the arcs that lie on a cycle."""
    from scipy.sparse.csgraph import connected_components

    _, part = connected_components(net.to_scipy(), connection="strong")
    tails, heads = net.edge_indices()
    inside = part[tails] == part[heads]
    weights = None if net.weights is None else net.weights[inside]
    return Network.from_indices(
        tails[inside], heads[inside], range(len(part)), directed=True, weights=weights
    )


def prune(indptr: Array, indices: Array) -> tuple[Array, Array]:
    """Remove leaves until none is left: the nodes in order of removal, and what each hung from.

    That parent is -1 at a node that stays, and at the last node of a tree.
    """
    n = len(indptr) - 1
    order, parent = np.empty(n, np.int32), np.full(n, -1, np.int32)
    count = _prune(indptr, indices, np.diff(indptr), np.zeros(n, bool), order, parent)
    return order[:count], parent


@kernel
def _prune(
    indptr: Array, indices: Array, degree: Array, gone: Array, order: Array, parent: Array
) -> int:
    """``order[at:end]`` is the queue of leaves, and ``degree`` counts the remaining neighbours."""
    at = end = 0
    for v in range(len(degree)):
        if degree[v] <= 1:
            order[end] = v
            end += 1
    while at < end:
        u = order[at]
        at += 1
        gone[u] = True
        for v in indices[indptr[u] : indptr[u + 1]]:
            if not gone[v]:
                parent[u] = v
                degree[v] -= 1
                if degree[v] == 1:
                    order[end] = v
                    end += 1
    return end


def two_core(net: Network) -> Array:
    """Whether each node of an undirected network remains once all leaves are pruned."""
    pruned, _ = prune(net.indptr, net.indices)
    members = np.ones(net.n_nodes, bool)
    members[pruned] = False
    return members
