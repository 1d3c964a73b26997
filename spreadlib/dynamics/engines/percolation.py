"""Bond percolation, which is SIR with gamma = 1.

An edge is tried at most once, so its luck can be drawn in advance. The outbreak is then
whatever the source reaches by open edges, and one sample of the edges serves every source.

Clusters are trees in an array ``up``. It holds each node's parent or, at a root, minus the size of
the cluster. With four bytes for a node, millions of them fit in the processor's cache.
"""

import numpy as np

from ..._types import Array
from ...compiled import helper, kernel
from ...compiled.draws import State, below, failures, stream, wait_scale
from ...compiled.memory import MANY_NODES, index, prefetch, signed

_ALONE = -1
_AHEAD = 16
"""How many edges ahead to start fetching from memory."""


@helper
def _parent(up: Array, v: int) -> int:
    """A root is its own. The sign, spread over all bits, chooses with no branch to guess."""
    above = signed(up[v])
    return index(above + (above >> 63 & v - above))


@helper
def _root(up: Array, v: int) -> int:
    """The smaller cluster always goes under the larger, so few nodes are over two steps down."""
    root = _parent(up, _parent(up, v))
    while up[root] >= 0:
        up[v] = root = index(up[root])
    return root


@helper
def _join(up: Array, ends: Array, edge: int, stop: int) -> tuple[float, float]:
    """Open an edge, and return the former sizes of its two clusters: zeros if they were one.

    The edges up to ``stop`` will follow, so it fetches their ends, and later those ends' parents.
    """
    if len(up) > MANY_NODES:
        far, near = index(min(edge + 2 * _AHEAD, stop - 1)), index(min(edge + _AHEAD, stop - 1))
        for side in range(2):
            prefetch(up, ends[far, side])
            prefetch(up, max(up[ends[near, side]], 0))
    first, second = _root(up, ends[edge, 0]), _root(up, ends[edge, 1])
    if first == second:
        return 0.0, 0.0
    a, b = -up[first], -up[second]
    large = first if a >= b else second
    up[index(first ^ second ^ large)] = large  # the other of the two, with no if
    up[large] = -(a + b)
    return float(a), float(b)


@helper
def _shuffle(state: State, edges: Array, count: int) -> None:
    """Bring a random ``count`` edges to the front. A copy of the draws runs ahead, to fetch."""
    scout = state
    for _ in range(_AHEAD):
        scout, _ = below(scout, 1)
    for m in range(count):
        scout, pick = below(scout, len(edges) - m - _AHEAD)
        prefetch(edges, m + _AHEAD + pick)
        state, pick = below(state, len(edges) - m)
        edges[m], edges[index(m + pick)] = edges[index(m + pick)], edges[m]


def sweep_moments(ends: Array, n: int, marks: Array, seed: int, first: int, sweeps: int) -> Array:
    """Open edges in random order (Newman and Ziff 2000), which passes through every beta at once.

    Returns the sums over clusters of size² and size³ when ``marks[i]`` edges are open, added up
    over the sweeps.
    """
    ends, up = np.array(ends, np.uint32, order="C"), np.empty(n, np.int32)
    moments = np.zeros((2, len(marks)))
    _sweeps(ends, ends.view(np.uint64).ravel(), up, marks, seed, first, sweeps, moments)
    return moments


@kernel
def _sweeps(
    ends: Array,
    edges: Array,
    up: Array,
    marks: Array,
    seed: int,
    first: int,
    sweeps: int,
    moments: Array,
) -> None:
    """``edges`` is ``ends``, with each row seen as one number."""
    for sweep in range(first, first + sweeps):
        _shuffle(stream(seed, sweep), edges, marks[-1])
        for v in range(len(up)):
            up[v] = _ALONE
        squares = cubes = float(len(up))
        for i in range(len(marks)):
            for edge in range(index(marks[i - 1] if i else 0), index(marks[i])):
                a, b = _join(up, ends, edge, marks[-1])
                squares += 2 * a * b  # (a + b)² - a² - b²
                cubes += 3 * a * b * (a + b)
            moments[0, i] += squares
            moments[1, i] += cubes


def cluster_sizes(ends: Array, n: int, p: float, seed: int, first: int, samples: int) -> Array:
    """For each node, the sums over samples of its cluster's size less one, and of that squared."""
    up, sums = np.full(n, _ALONE, np.int32), np.zeros((n, 2))
    opened, touched = np.empty((len(ends), 2), np.uint32), np.empty(n + 1, np.uint32)
    _clusters(ends, p, seed, first, samples, up, opened, touched, sums)
    return sums


@helper
def _list_ends(opened: Array, n_opened: int, listed: Array, touched: Array) -> int:
    """List each end of an open edge once, and return how many there are."""
    count = 0
    for edge in range(n_opened):
        for side in range(2):
            touched[index(count)] = v = opened[edge, side]
            count += not listed[v]
            listed[v] = True
    for at in range(count):
        listed[touched[at]] = False
    return count


@kernel
def _clusters(
    ends: Array,
    p: float,
    seed: int,
    first: int,
    samples: int,
    up: Array,
    opened: Array,
    touched: Array,
    sums: Array,
) -> None:
    """Where few edges are open, only their ends are counted and reset: a small p costs little."""
    n, scale, listed = len(up), wait_scale(p), np.zeros(len(up), np.bool_)
    everyone, count = p * len(ends) > (n / 8 if n > MANY_NODES else n / 2), n
    for v in range(n):
        touched[v] = v
    for sample in range(first, first + samples):
        state, edge = failures(stream(seed, sample), scale)
        n_opened = 0
        while edge < len(ends):
            opened[n_opened, 0], opened[n_opened, 1] = ends[edge, 0], ends[edge, 1]
            state, skip = failures(state, scale)
            n_opened, edge = n_opened + 1, edge + 1 + skip
        for edge in range(n_opened):
            _join(up, opened, index(edge), n_opened)
        if not everyone:
            count = _list_ends(opened, n_opened, listed, touched)
        for at in range(count):
            if n > MANY_NODES:
                prefetch(up, max(up[touched[index(min(at + _AHEAD, count - 1))]], 0))
            v = touched[at]
            others = -1.0 - signed(up[_root(up, v)])
            sums[v, 0] += others
            sums[v, 1] += others * others
        for at in range(count):
            up[touched[at]] = _ALONE
