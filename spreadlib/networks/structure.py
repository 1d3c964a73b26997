"""Summary statistics of an undirected network, compiled so that a million edges take seconds."""

import math

import numpy as np
from scipy import sparse

from .._types import Array, Seed
from ..compiled import kernel
from .network import Network, NetworkLike, as_undirected

_MIN_GAIN = 1e-9
"""A node changes community only for a gain above this, so rounding cannot send it to and fro."""


def assortativity(net: NetworkLike) -> float:
    """The correlation between the degrees at an edge's two ends.

    With j and k those degrees, and averages over the edges taken both ways round::

        r = (<j k> - <k>^2) / (<k^2> - <k>^2)

    Parameters
    ----------
    net
        An undirected network.

    Returns
    -------
    float
        From -1, where hubs link only to leaves, to 1. NaN if those degrees are all equal.

    Examples
    --------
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
    """Triangles at each node, in a network whose edges all point toward the higher degree.

    Pointed so, each triangle is found once, and even a hub has few arcs to follow.
    ``marked_by[w] == u`` says that u points to w, and needs no clearing between nodes.
    """
    n = len(indptr) - 1
    counts = np.zeros(n, np.int64)
    marked_by = np.full(n, -1, np.int32)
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


def _closed_and_all_pairs(net: NetworkLike) -> tuple[Array, Array]:
    """For each node, how many pairs of its neighbours are linked, and how many pairs there are."""
    net = as_undirected(net, "clustering")
    a, b = net.edge_indices()
    k = net.degrees
    tails, heads = np.where(k[a] <= k[b], [a, b], [b, a])
    upward = Network.from_indices(tails, heads, range(net.n_nodes), directed=True)
    return _triangles(upward.indptr, upward.indices), k * (k - 1) // 2


def transitivity(net: NetworkLike) -> float:
    """The share of all pairs of a node's neighbours that are linked (Wang et al.'s clustering).

    With t_i triangles at node i, whose degree is k_i::

        C = sum_i t_i / sum_i (k_i (k_i - 1) / 2)

    Parameters
    ----------
    net
        An undirected network.

    Returns
    -------
    float
        From 0 to 1. It is 0 if no node has two neighbours.

    Examples
    --------
    >>> import networkx as nx
    >>> triangle_with_tail = nx.lollipop_graph(3, 1)
    >>> transitivity(triangle_with_tail)  # 3 pairs of 5
    0.6
    """
    closed, pairs = _closed_and_all_pairs(net)
    return float(closed.sum() / max(pairs.sum(), 1))


def average_clustering(net: NetworkLike) -> float:
    """The share of a node's pairs of neighbours that are linked, averaged over the nodes.

    This is Mou et al.'s clustering. With t_i triangles at node i, whose degree is k_i::

        C = (1 / N) sum_i t_i / (k_i (k_i - 1) / 2)

    Parameters
    ----------
    net
        An undirected network.

    Returns
    -------
    float
        From 0 to 1. A node with fewer than two neighbours counts as 0.

    Examples
    --------
    >>> import networkx as nx
    >>> triangle_with_tail = nx.lollipop_graph(3, 1)
    >>> round(average_clustering(triangle_with_tail), 3)  # (1 + 1 + 1/3 + 0) / 4
    0.583
    """
    closed, pairs = _closed_and_all_pairs(net)
    return float((closed / np.maximum(pairs, 1)).mean())


@kernel
def _chordless(indptr: Array, indices: Array) -> tuple[int, int]:
    """Walk a-b-c-d(-e) from a cycle's lowest node a, keeping off the neighbours of earlier ones.

    ``by_a[v] == a`` says that v is a neighbour of a, and likewise for b and c. Each cycle is walked
    once in each direction, so the counts are halved.
    """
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


def short_cycles(net: NetworkLike) -> tuple[int, int]:
    """Count the cycles of length 4, and of length 5, that have no chord.

    A chord is an edge that cuts across a cycle.

    Parameters
    ----------
    net
        An undirected network.

    Returns
    -------
    squares, pentagons : int

    Examples
    --------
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
    """Move each node in turn to the neighbouring community that gains most, until few move.

    Joining community c gains, up to a constant factor, ``link[c] - volume[c] * degree[u] / total``.
    ``link[c]`` is the weight of u's edges into c, and ``volume[c]`` the sum of the degrees in c.
    ``seen`` lists the communities next to u, so that only their entries of ``link`` need clearing.
    Returns each node's community.
    """
    n = len(degree)
    total = degree.sum()
    community = np.arange(n)
    volume = degree.copy()
    link = np.zeros(n)
    seen = np.empty(n, np.int64)
    moved = n
    while moved > n // 1000:  # the last few moves cost a whole sweep each, and gain little
        moved = 0
        for u in order:
            count = 0
            best = community[u]
            for arc in range(indptr[u], indptr[u + 1]):
                if indices[arc] != u:
                    seen[count] = community[indices[arc]]
                    count += link[seen[count]] == 0
                    link[community[indices[arc]]] += weights[arc]
            volume[best] -= degree[u]
            top = link[best] - volume[best] * degree[u] / total + _MIN_GAIN
            for c in seen[:count]:
                gain = link[c] - volume[c] * degree[u] / total
                if gain > top:
                    best, top = c, gain
                link[c] = 0
            volume[best] += degree[u]
            moved += best != community[u]
            community[u] = best
    return community


def modularity(net: NetworkLike, *, rng: Seed = None) -> float:
    """The modularity of the communities that the Louvain method finds (Blondel et al. 2008).

    If community c holds m_c of the m edges, and its degrees sum to d_c::

        Q = sum_c (m_c / m - (d_c / 2m)^2)

    The true maximum is out of reach, so this is a lower bound, and varies a little with the seed.

    Parameters
    ----------
    net
        An undirected network.
    rng
        A seed or a NumPy generator, for the order in which nodes are moved.

    Returns
    -------
    float
        It is 0 if there are no edges.

    Examples
    --------
    >>> import networkx as nx
    >>> two_triangles = nx.disjoint_union(nx.cycle_graph(3), nx.cycle_graph(3))
    >>> modularity(two_triangles, rng=0)
    0.5
    """
    matrix = as_undirected(net, "modularity").to_scipy()
    random = np.random.default_rng(rng)
    total = matrix.sum()
    if total == 0:
        return 0.0
    while True:
        n = matrix.shape[0]
        degree = matrix.sum(axis=1)
        indptr, indices = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64)
        moved = _move_nodes(indptr, indices, matrix.data, degree, random.permutation(n))
        names, community = np.unique(moved, return_inverse=True)
        if len(names) == n:  # nothing merged, so each row is a finished community
            return float(matrix.diagonal().sum() / total - ((degree / total) ** 2).sum())
        # Each community becomes one node of a smaller, weighted network.
        merge = sparse.csr_array((np.ones(n), (np.arange(n), community)))
        matrix = sparse.csr_array(merge.T @ matrix @ merge)
