"""Breadth-first search: from one set of nodes, and from hundreds of roots at once."""

from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from .._checks import whole
from .._parallel import run_pieces, spans
from .._types import Array, Seed
from ..compiled import kernel
from ..compiled.memory import prefetch, unsigned
from ..compiled.words import allocate, any_set, fill, load, popcount, set_bit, store, width_for
from .network import Network, as_network

BLOCKED = -2


@kernel
def search(indptr: Array, indices: Array, roots: Array, order: Array, distance: Array) -> int:
    """Fill in ``distance`` wherever it is -1 and can be reached; return how many nodes were.

    ``order`` receives those nodes, nearest first. It needs one spare slot.
    """
    end = len(roots)
    for i in range(end):
        order[i] = roots[i]
        distance[roots[i]] = 0
    at = 0
    while at < end:
        u = order[at]
        prefetch(indptr, order[min(at + 16, end - 1)])
        prefetch(indices, indptr[order[min(at + 8, end - 1)]])
        at += 1
        further = distance[u] + 1
        for arc in range(indptr[u], indptr[u + 1]):
            v = indices[arc]
            fresh = distance[v] == -1  # used as a number: a branch here is a coin toss
            distance[v] += fresh * (further + 1)
            order[end] = v
            end += fresh
    return end


def layers(net: Network, roots: Array, blocked: Array | None = None) -> tuple[Array, Array]:
    """Each node's distance from the nearest root (negative if none), and the nodes in order."""
    distance = np.full(net.n_nodes, -1, np.int32)
    if blocked is not None:
        distance[blocked] = BLOCKED
    order = np.empty(net.n_nodes + 1, np.int32)
    count = search(*unsigned(net.indptr, net.indices, roots.astype(np.int32), order), distance)
    return distance, order[:count]


@kernel
def _count_pairs(indptr: Array, indices: Array, roots: Array, words: Array) -> Array:
    """Count nodes by distance, summed over the roots. Each root has one bit of a word."""
    seen, front, ahead = words[0], words[1], words[2]
    n = len(seen)
    counts = np.zeros(n + 1, np.int64)
    active, touched = np.empty(n + 1, np.uint32), np.empty(n + 1, np.uint32)
    touched_at = np.zeros(n, np.int32)
    for bit, root in enumerate(roots):
        set_bit(seen, root, bit)
        set_bit(front, root, bit)
        active[bit] = root
    counts[0] = n_active = len(roots)
    distance = 0
    while n_active:
        distance += 1
        n_touched = 0
        for u in active[:n_active]:
            word = load(front, u)
            for arc in range(indptr[u], indptr[u + 1]):
                v = indices[arc]
                store(ahead, v, load(ahead, v) | word)
                touched[n_touched] = v
                n_touched += touched_at[v] != distance
                touched_at[v] = distance
        n_active = 0
        if n_touched > n // 4:  # visiting nodes in order is kinder to the cache
            n_touched = 0
            for v in range(n):
                touched[n_touched] = v
                n_touched += touched_at[v] == distance
        for v in touched[:n_touched]:
            word = load(ahead, v) & ~load(seen, v)
            store(ahead, v, fill(word, 0))
            store(seen, v, load(seen, v) | word)
            store(front, v, word)
            counts[distance] += popcount(word)
            active[n_active] = v
            n_active += any_set(word)
    return counts[:distance].copy()


def _count_from(net: Network, width: int, roots: Array) -> Array:
    return _count_pairs(
        *unsigned(net.indptr, net.indices, roots), allocate((3, net.n_nodes), width)
    )


def stack(rows: list[Array], pad: float = 0) -> Array:
    """Rows of different lengths as one array, padded on the right."""
    table = np.full((len(rows), max(map(len, rows))), pad, float)
    for target, row in zip(table, rows):
        target[: len(row)] = row
    return table


@dataclass(frozen=True, eq=False)
class DistanceHistogram:
    pairs: Array
    """``pairs[s]`` ordered pairs of nodes lie at distance s; ``pairs[0]`` is N."""
    stderr: Array
    """Zero if every node was a root."""
    roots: int


def distance_histogram(
    net: Any, *, roots: int | None = None, rng: Seed = None, executor: Executor | None = None
) -> DistanceHistogram:
    """Count ordered pairs of nodes by distance. Pairs with no path between them are left out.

    The exact count takes time N × edges / 512. With ``roots``, that many random nodes stand for
    all; the estimate is unbiased, but may end short of the diameter.

    >>> import networkx as nx
    >>> distance_histogram(nx.path_graph(4)).pairs
    array([4., 6., 4., 2.])
    """
    net = as_network(net)
    n = net.n_nodes
    count = n if roots is None else min(whole("roots", roots, 1), n)
    if count == n:
        chosen, size = np.arange(n, dtype=np.int32), width_for(n, n)
    else:  # several groups of roots, whose spread gives the standard error
        chosen = np.random.default_rng(rng).choice(n, count, replace=False).astype(np.int32)
        size = min(-(-count // 4), width_for(count // 4, n))
    groups = [chosen[span.start : span.stop] for span in spans(count, size)]
    task = partial(_count_from, net, width_for(size, n))
    counts = stack(list(run_pieces(task, groups, executor, "distances")))
    pairs = counts.sum(axis=0) * (n / count)
    stderr = np.zeros(len(pairs)) if count == n else np.full(len(pairs), np.inf)
    if count < n and len(groups) > 1:
        sizes = np.array([[len(group)] for group in groups])
        variance = (sizes * (counts / sizes - pairs / n) ** 2).sum(axis=0) / (len(groups) - 1)
        stderr = n * np.sqrt(variance / count * (1 - count / n))
    return DistanceHistogram(pairs, stderr, count)
