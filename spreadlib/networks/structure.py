"""Summary statistics of an undirected network, compiled so that a million edges take seconds."""

import math
from typing import Any

import numpy as np
from scipy import sparse

from .._types import Array, Seed
from ..compiled import kernel
from .network import Network, as_undirected


def assortativity(net: Any) -> float:
    """The correlation between the degrees at an edge's two ends; NaN if they are all equal.

    >>> import networkx as nx
    >>> round(assortativity(nx.star_graph(5)), 9)
    -1.0
    """
    net = as_undirected(net, "assortativity")
    here, there = net.degrees[net.tails], net.degrees[net.indices]
    if len(here) == 0 or here.min() == here.max():
        return math.nan
    return float(((here - here.mean()) * (there - here.mean())).mean() / here.var())


@kernel
def _triangles(indptr: Array, indices: Array) -> Array:
    """Triangles at each node, in a network whose edges all point toward the higher degree."""
    n = len(indptr) - 1
    counts, marked_by = np.zeros(n, np.int64), np.full(n, -1, np.int32)
    for u in range(n):
        for v in indices[indptr[u] : indptr[u + 1]]:
            marked_by[v] = u
        for v in indices[indptr[u] : indptr[u + 1]]:
            for w in indices[indptr[v] : indptr[v + 1]]:
                if marked_by[w] == u:
                    counts[u] += 1
                    counts[v] += 1
                    counts[w] += 1
    return counts


def _closed_and_all_pairs(net: Any) -> tuple[Array, Array]:
    net = as_undirected(net, "clustering")
    (a, b), k = net.edge_indices(), net.degrees
    tails, heads = np.where(k[a] <= k[b], [a, b], [b, a])
    upward = Network.from_indices(tails, heads, range(net.n_nodes), directed=True)
    return _triangles(upward.indptr, upward.indices), k * (k - 1) // 2


def transitivity(net: Any) -> float:
    """The share of all pairs of a node's neighbours that are linked (Wang et al.'s clustering)."""
    closed, pairs = _closed_and_all_pairs(net)
    return float(closed.sum() / max(pairs.sum(), 1))


def average_clustering(net: Any) -> float:
    """That share at each node, averaged over the nodes (Mou et al.'s clustering)."""
    closed, pairs = _closed_and_all_pairs(net)
    return float((closed / np.maximum(pairs, 1)).mean())


@kernel
def _chordless(indptr: Array, indices: Array) -> tuple[int, int]:
    """Walk a-b-c-d(-e) from a cycle's lowest node a, keeping off the neighbours of earlier ones."""
    n = len(indptr) - 1
    by_a, by_b, by_c = np.full(n, -1), np.full(n, -1), np.full(n, -1)
    squares = pentagons = 0
    for a in range(n):
        by_a[indices[indptr[a] : indptr[a + 1]]] = a
        for b in indices[indptr[a] : indptr[a + 1]]:
            if b < a:
                continue
            by_b[indices[indptr[b] : indptr[b + 1]]] = b
            for c in indices[indptr[b] : indptr[b + 1]]:
                if c <= a or by_a[c] == a:
                    continue
                by_c[indices[indptr[c] : indptr[c + 1]]] = c
                for d in indices[indptr[c] : indptr[c + 1]]:
                    if d <= a or d == b or by_b[d] == b:
                        continue
                    if by_a[d] == a:
                        squares += 1
                        continue
                    for e in indices[indptr[d] : indptr[d + 1]]:
                        pentagons += e > a and by_a[e] == a and by_b[e] != b and by_c[e] != c
    return squares // 2, pentagons // 2


def short_cycles(net: Any) -> tuple[int, int]:
    """The numbers of cycles of length 4, and of length 5, that have no chord.

    >>> import networkx as nx
    >>> short_cycles(nx.petersen_graph())
    (0, 12)
    """
    net = as_undirected(net, "counting cycles")
    return _chordless(net.indptr, net.indices)


@kernel
def _move_nodes(
    indptr: Array, indices: Array, weights: Array, degree: Array, order: Array
) -> Array:
    """Move each node in turn to the neighbouring community that gains most, until few move."""
    n, total = len(degree), degree.sum()
    community, volume = np.arange(n), degree.copy()
    link, seen = np.zeros(n), np.empty(n, np.int64)
    moved = n
    while moved > n // 1000:
        moved = 0
        for u in order:
            count, best = 0, community[u]
            for arc in range(indptr[u], indptr[u + 1]):
                if indices[arc] != u:
                    seen[count] = community[indices[arc]]
                    count += link[seen[count]] == 0
                    link[community[indices[arc]]] += weights[arc]
            volume[best] -= degree[u]
            top = link[best] - volume[best] * degree[u] / total + 1e-9
            for c in seen[:count]:
                gain = link[c] - volume[c] * degree[u] / total
                if gain > top:
                    best, top = c, gain
                link[c] = 0
            volume[best] += degree[u]
            moved += best != community[u]
            community[u] = best
    return community


def modularity(net: Any, *, rng: Seed = None) -> float:
    """The modularity of the communities that the Louvain method finds (Blondel et al. 2008).

    The true maximum is out of reach, so this is a lower bound, and varies a little with the seed.
    """
    matrix, random = as_undirected(net, "modularity").to_scipy(), np.random.default_rng(rng)
    total = matrix.sum()
    while total:
        n, degree = matrix.shape[0], matrix.sum(axis=1)
        arrays = (matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64), matrix.data)
        moved = _move_nodes(*arrays, degree, random.permutation(n))
        names, community = np.unique(moved, return_inverse=True)
        if len(names) == n:
            return float(matrix.diagonal().sum() / total - ((degree / total) ** 2).sum())
        merge = sparse.csr_array((np.ones(n), (np.arange(n), community)))
        matrix = sparse.csr_array(merge.T @ matrix @ merge)
    return 0.0
