"""Breadth-first search: from one set of nodes, and from hundreds of roots at once."""

import math
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np

from .._checks import whole
from .._parallel import run_pieces, spans
from .._types import Array, Seed
from ..compiled import kernel
from ..compiled.memory import prefetch, unsigned
from ..compiled.words import allocate, any_set, fill, load, popcount, set_bit, store, width_for
from .network import Network, NetworkLike, as_unweighted

UNSEEN = -1
"""The distance of a node that the search has not reached."""
BLOCKED = -2
"""The distance of a node that the search may not enter."""

_MIN_GROUPS = 4
"""Sampled roots are split into about this many groups or more, to give a standard error."""


@kernel
def search(indptr: Array, indices: Array, roots: Array, order: Array, distance: Array) -> int:
    """Fill in ``distance`` wherever it is UNSEEN and can be reached; return how many nodes were.

    ``order`` receives those nodes, nearest first, and ``order[at:end]`` is the queue. Whether a
    neighbour is new is a coin toss, which the processor would often guess wrong. So there is no
    branch: every neighbour is written at ``order[end]``, and ``end`` moves on only if it is new.
    ``order`` therefore needs one spare slot.
    """
    end = len(roots)
    for i in range(end):
        order[i] = roots[i]
        distance[roots[i]] = 0
    at = 0
    while at < end:
        u = order[at]
        # Fetch ahead of the queue: first where a node's neighbours are, and later the neighbours.
        prefetch(indptr, order[min(at + 16, end - 1)])
        prefetch(indices, indptr[order[min(at + 8, end - 1)]])
        at += 1
        further = distance[u] + 1
        for arc in range(indptr[u], indptr[u + 1]):
            v = indices[arc]
            fresh = distance[v] == UNSEEN
            distance[v] += fresh * (further - UNSEEN)
            order[end] = v
            end += fresh
    return end


def layers(net: Network, roots: Array, blocked: Array | None = None) -> tuple[Array, Array]:
    """Each node's distance from the nearest root (negative if none), and the nodes in order."""
    distance = np.full(net.n_nodes, UNSEEN, np.int32)
    if blocked is not None:
        distance[blocked] = BLOCKED
    order = np.empty(net.n_nodes + 1, np.int32)
    count = search(*unsigned(net.indptr, net.indices, roots.astype(np.int32), order), distance)
    return distance, order[:count]


@kernel
def _count_pairs(indptr: Array, indices: Array, roots: Array, words: Array) -> Array:
    """Count nodes by distance, summed over the roots.

    Each root has one bit of a word, so one OR along an arc advances every search at once. A node
    has three words. They mark the roots that have reached it (``seen``), that reached it at the
    last distance (``front``), and that are arriving now (``ahead``).

    ``active`` lists the nodes with a bit in ``front``, and ``touched`` their neighbours.
    ``touched_at`` is the distance at which a node was last put on that list. Both lists grow
    without a branch, as in `search`.
    """
    seen, front, ahead = words[0], words[1], words[2]
    n = len(seen)
    counts = np.zeros(n + 1, np.int64)
    active, touched = np.empty(n + 1, np.uint32), np.empty(n + 1, np.uint32)
    touched_at = np.zeros(n, np.int32)
    for bit, root in enumerate(roots):
        set_bit(seen, root, bit)
        set_bit(front, root, bit)
        active[bit] = root
    n_active = len(roots)
    counts[0] = n_active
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
    words = allocate((3, net.n_nodes), width)
    return _count_pairs(*unsigned(net.indptr, net.indices, roots), words)


def stack(rows: list[Array], pad: float = 0) -> Array:
    """Rows of different lengths as one array, padded on the right."""
    table = np.full((len(rows), max(map(len, rows))), pad, float)
    for target, row in zip(table, rows):
        target[: len(row)] = row
    return table


@dataclass(frozen=True, eq=False)
class DistanceHistogram:
    """The number of pairs of nodes at each distance, from `distance_histogram`."""

    pairs: Array
    """``pairs[s]`` ordered pairs of nodes lie at distance s; ``pairs[0]`` is N."""
    stderr: Array
    """The standard error of each count. Zero if every node was a root."""
    roots: int
    """How many nodes were searched from."""


def _standard_error(counts: Array, groups: list[Array], pairs: Array, n: int) -> Array:
    """The standard error of ``pairs``, from the spread of the groups' rows of ``counts``."""
    sizes = np.array([[len(group)] for group in groups])
    sampled = sizes.sum()
    if sampled == n:
        return np.zeros(len(pairs))
    if len(groups) == 1:
        return np.full(len(pairs), np.inf)
    variance = (sizes * (counts / sizes - pairs / n) ** 2).sum(axis=0) / (len(groups) - 1)
    return n * np.sqrt(variance / sampled * (1 - sampled / n))  # roots are drawn without repeats


def distance_histogram(
    net: NetworkLike,
    *,
    roots: int | None = None,
    rng: Seed = None,
    executor: Executor | None = None,
) -> DistanceHistogram:
    """Count ordered pairs of nodes by distance. Pairs with no path between them are left out.

    The exact count takes time N × edges / 512.

    Parameters
    ----------
    net
        A static network. Paths follow the direction of arcs.
    roots
        How many random nodes stand for all. The estimate is unbiased, but may end short of the
        diameter. By default every node is a root, and the count is exact.
    rng
        A seed or a NumPy generator, for choosing the roots.
    executor
        As in `spreadlib.simulate`.

    Returns
    -------
    DistanceHistogram
        ``pairs[s]`` is the count at distance s, and ``stderr[s]`` its standard error.

    Examples
    --------
    >>> import networkx as nx
    >>> distance_histogram(nx.path_graph(4)).pairs
    array([4., 6., 4., 2.])
    """
    net = as_unweighted(net, "the distance histogram")
    n = net.n_nodes
    count = n if roots is None else min(whole("roots", roots, 1), n)
    if count == n:
        chosen = np.arange(n, dtype=np.int32)
        size = width_for(n, n)
    else:
        chosen = np.random.default_rng(rng).choice(n, count, replace=False).astype(np.int32)
        size = min(math.ceil(count / _MIN_GROUPS), width_for(count // _MIN_GROUPS, n))
    groups = [chosen[span.start : span.stop] for span in spans(count, size)]
    task = partial(_count_from, net, width_for(size, n))
    counts = stack(list(run_pieces(task, groups, executor, "distances")))
    pairs = counts.sum(axis=0) * (n / count)
    return DistanceHistogram(pairs, _standard_error(counts, groups, pairs, n), count)
