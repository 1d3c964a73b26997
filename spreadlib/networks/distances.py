"""Breadth-first search: from one set of nodes, and from hundreds of roots at once."""

import math
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np

from .._checks import whole
from .._parallel import run_pieces, spans
from .._types import Array, Seed
from ..compiled import helper, kernel
from ..compiled.lists import AT_ONCE, SPARE, append_arcs
from ..compiled.marks import empty_marks, is_crowd, sort_nodes
from ..compiled.memory import MANY_NODES, index, prefetch, unsigned
from ..compiled.words import allocate, any_set, fill, load, popcount, set_bit, store, width_for
from .network import Network, NetworkLike, as_unweighted
from .tiles import Tiles, tiled

UNSEEN = -1
"""The distance of a node that the search has not reached."""
BLOCKED = -2
"""The distance of a node that the search may not enter."""

_AHEAD = 8
"""How many nodes ahead to start fetching from memory."""
_CROWD = 8
"""More than one node in this many is a crowd."""
_FEW_NODES = 128
"""With no more, searching from many roots at once would save less than it takes to compile."""
_MIN_GROUPS = 4
"""Sampled roots are split into about this many groups or more, to give a standard error."""

_NO_TILES = Tiles(*np.empty((2, 0), np.uint32))

_Arcs = tuple[Array, Array]
"""A network's ``indptr`` and ``indices``."""


@kernel
def _search(
    indptr: Array,
    indices: Array,
    end: int,
    order: Array,
    distance: Array,
    seen: Array,
    arcs: Array,
    marks: Array,
) -> int:
    """Search from ``order[:end]``. Fill in ``distance`` at the nodes reached, and count them.

    ``order`` receives those nodes, nearest first. Whether a neighbour is new is a coin toss, which
    the processor would often guess wrong. So there is no branch: every neighbour is written at
    ``order[end]``, and ``end`` moves on only if it is new. ``order`` therefore needs a spare slot.
    """
    start = steps = 0
    while start < end:
        stop = end  # order[start:stop] is a layer
        if is_crowd(marks, stop - start):  # whose arcs are quicker to read in order
            sort_nodes(marks, order, start, stop)
        for at in range(index(start), index(stop)):
            distance[order[at]] = steps
        while start < stop:
            rest = min(start + AT_ONCE, stop)
            for at in range(index(rest), index(min(rest + AT_ONCE, end))):
                prefetch(indptr, order[at])
            count = 0
            for at in range(index(start), index(rest)):
                count += append_arcs(arcs, count, indptr, indices, order[at])
            for at in range(index(count)):
                arcs[at] = v = indices[arcs[at]]
                prefetch(seen, v)
            for at in range(index(count)):
                order[index(end)] = v = arcs[at]
                end += not seen[v]
                seen[v] = True
            start = rest
        steps += 1
    return end


def layers(net: Network, roots: Array, blocked: Array | None = None) -> tuple[Array, Array]:
    """Each node's distance from the nearest root (negative if none), and the nodes in order.

    No root may be given twice.
    """
    distance, seen = np.full(net.n_nodes, UNSEEN, np.int32), np.zeros(net.n_nodes, bool)
    if blocked is not None:
        distance[blocked], seen[blocked] = BLOCKED, True
    order = np.empty(net.n_nodes + 1, np.int32)
    order[: len(roots)], seen[roots] = roots, True
    indptr, indices, queue = unsigned(net.indptr, net.indices, order)
    arcs = np.empty(len(indices) + SPARE, np.uint32)  # which takes memory only where it is written
    marks = empty_marks(net.n_nodes)
    count = _search(indptr, indices, len(roots), queue, distance, seen, arcs, marks)
    return distance, order[:count]


@helper
def _gather(indptr: Array, senders: Array, front: Array, ahead: Array) -> None:
    """Give each node the fronts of all that point to it."""
    for v in range(len(indptr) - 1):
        word = load(ahead, v)
        for arc in range(indptr[v], indptr[v + 1]):
            prefetch(front, senders[index(min(arc + 8 * _AHEAD, len(senders) - 1))])
            word |= load(front, senders[arc])
        store(ahead, v, word)


@helper
def _gather_tiles(tiles: Tiles, front: Array, ahead: Array) -> None:
    """The same for a network that is too large for the cache."""
    receivers, senders = tiles
    for arc in range(len(senders)):
        v = receivers[arc]
        store(ahead, v, load(ahead, v) | load(front, senders[arc]))


@kernel
def _count_pairs(
    outgoing: _Arcs,
    incoming: _Arcs,
    tiles: Tiles,
    roots: Array,
    words: Array,
    lists: Array,
    counts: Array,
) -> int:
    """Count nodes by distance, summed over the roots, and return how many distances there are.

    Each root has one bit of a word, so one OR along an arc advances every search at once. A node
    has three words. They mark the roots that have reached it (``seen``), that reached it at the
    last distance (``front``), and that are arriving now (``ahead``).

    ``active`` lists the nodes with a bit in ``front``, and ``touched`` their neighbours.
    ``touched_at`` is the distance at which a node was last put on that list. Both lists grow
    without a branch, as in `_search`. When many are active, it is quicker to call all touched,
    and to `_gather`: reading at random waits less than writing at random.
    """
    indptr, indices = outgoing
    seen, front, ahead = words[0], words[1], words[2]
    active, touched, touched_at = lists[0], lists[1], lists[2]
    n, n_active = len(seen), len(roots)
    for bit in range(n_active):
        set_bit(seen, roots[bit], bit)
        set_bit(front, roots[bit], bit)
        active[bit] = roots[bit]
    counts[0] = n_active
    distance = 0
    while n_active:
        distance += 1
        n_touched, crowded = 0, n_active > n // _CROWD
        if crowded and len(tiles.heads):
            _gather_tiles(tiles, front, ahead)
        elif crowded:
            _gather(incoming[0], incoming[1], front, ahead)
        for at in range(0 if crowded else n_active):
            u, later = active[at], active[index(min(at + _AHEAD, n_active - 1))]
            prefetch(indices, indptr[later])
            word = load(front, u)
            for arc in range(indptr[u], indptr[u + 1]):
                v = indices[arc]
                store(ahead, v, load(ahead, v) | word)
                touched[n_touched] = v
                n_touched += touched_at[v] != distance
                touched_at[v] = distance
        n_active = 0
        for at in range(n if crowded else n_touched):
            v = index(at if crowded else touched[at])
            word = load(ahead, v) & ~load(seen, v)
            store(ahead, v, fill(word, 0))
            store(seen, v, load(seen, v) | word)
            store(front, v, word)
            counts[distance] += popcount(word)
            active[n_active] = v
            n_active += any_set(word)
    return distance


def _count_from(net: Network, tiles: Tiles, width: int, roots: Array) -> Array:
    n = net.n_nodes
    if n <= _FEW_NODES:
        distances = np.concatenate([layers(net, root)[0] for root in roots[:, None]])
        return np.bincount(distances[distances != UNSEEN])
    words, lists = allocate((3, n), width), np.zeros((3, n + 1), np.uint32)
    counts = np.zeros(n + 1, np.int64)
    arcs = [tuple(unsigned(way.indptr, way.indices)) for way in (net, net.reversed())]
    reach = _count_pairs(*arcs, tiles, *unsigned(roots), words, lists, counts)
    return counts[:reach].copy()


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
    width = width_for(size, n)
    use_tiles = n > MANY_NODES and width == 64  # a tile of wider words would not fit in the cache
    tiles = tiled(net.reversed()) if use_tiles else _NO_TILES
    task = partial(_count_from, net, tiles, width)
    counts = stack(list(run_pieces(task, groups, executor, "distances")))
    pairs = counts.sum(axis=0) * (n / count)
    return DistanceHistogram(pairs, _standard_error(counts, groups, pairs, n), count)
