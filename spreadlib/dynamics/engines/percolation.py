"""Bond percolation, which is SIR with gamma = 1.

An edge is tried at most once, so its luck can be drawn in advance. The outbreak is then
whatever the source reaches by open edges, and one sample of the edges serves every source.
"""

import numpy as np

from ..._types import Array
from ...compiled import helper, kernel
from ...compiled.draws import below, failures, stream, wait_scale
from ...compiled.memory import prefetch

# A row for each node: its cluster's name, the next node round that cluster, and (in the row that
# names a cluster) its size.
_NAME, _NEXT, _SIZE = range(3)


@helper
def _isolate(clusters: Array, v: int) -> None:
    clusters[v, _NAME], clusters[v, _NEXT], clusters[v, _SIZE] = v, v, 1


@helper
def _join(clusters: Array, u: int, v: int) -> tuple[float, float]:
    """Rename the smaller of two clusters, and return their former sizes: zeros if they were one."""
    first, second = clusters[u, _NAME], clusters[v, _NAME]
    if first == second:
        return 0.0, 0.0
    a, b = clusters[first, _SIZE], clusters[second, _SIZE]
    large = first if a >= b else second
    member = small = np.uint32(first ^ second ^ large)  # the other of the two, with no if
    for _ in range(min(a, b)):
        clusters[member, _NAME], member = large, clusters[member, _NEXT]
    # Swapping one link of each joins the two rings into one.
    clusters[large, _NEXT], clusters[small, _NEXT] = clusters[small, _NEXT], clusters[large, _NEXT]
    clusters[large, _SIZE] = a + b
    return float(a), float(b)


@kernel
def sweep_moments(ends: Array, n: int, marks: Array, seed: int, first: int, sweeps: int) -> Array:
    """Open edges in random order (Newman and Ziff 2000), which passes through every beta at once.

    Returns the sums over clusters of size² and size³ when ``marks[i]`` edges are open, added up
    over the sweeps.
    """
    ends, clusters = ends.astype(np.uint32), np.empty((n, 3), np.uint32)
    moments = np.zeros((2, len(marks)))
    all_squares, all_cubes = moments[0], moments[1]
    for sweep in range(first, first + sweeps):
        state = stream(seed, sweep)
        for v in range(n):
            _isolate(clusters, v)
        squares = cubes = float(n)
        for i in range(len(marks)):
            opening = range(marks[i - 1] if i else 0, marks[i])
            for (
                m
            ) in opening:  # shuffle first, so that the clusters are fetched before they are used
                state, pick = below(state, len(ends) - m)
                u, v = ends[m + pick, 0], ends[m + pick, 1]
                ends[m + pick, 0], ends[m + pick, 1] = ends[m, 0], ends[m, 1]
                ends[m, 0], ends[m, 1] = u, v
                prefetch(clusters, 3 * np.int64(u))
                prefetch(clusters, 3 * np.int64(v))
            for m in opening:
                a, b = _join(clusters, ends[m, 0], ends[m, 1])
                squares += 2 * a * b  # (a + b)² - a² - b²
                cubes += 3 * a * b * (a + b)
            all_squares[i] += squares
            all_cubes[i] += cubes
    return moments


@kernel
def cluster_sizes(ends: Array, n: int, p: float, seed: int, first: int, samples: int) -> Array:
    """For each node, the sums over samples of its cluster's size less one, and of that squared."""
    clusters, scale = np.empty((n, 3), np.uint32), wait_scale(p)
    sums = np.zeros((2, n))
    totals, squares = sums[0], sums[1]
    # Only the ends of open edges are counted and reset, so a small p costs little.
    touched, listed = np.empty(n + 1, np.uint32), np.zeros(n, np.bool_)
    opened = np.empty(len(ends), np.uint32)
    for node in range(n):
        _isolate(clusters, node)
    for sample in range(first, first + samples):
        state, edge = failures(stream(seed, sample), scale)
        n_opened = count = 0
        while edge < len(ends):
            opened[n_opened] = edge
            state, skip = failures(state, scale)
            n_opened, edge = n_opened + 1, edge + 1 + skip
        for e in opened[:n_opened]:
            _join(clusters, ends[e, 0], ends[e, 1])
            for side in range(2):
                touched[count] = v = ends[e, side]
                count += not listed[v]
                listed[v] = True
        for v in touched[:count]:
            others = clusters[clusters[v, _NAME], _SIZE] - 1.0
            totals[v] += others
            squares[v] += others * others
        for v in touched[:count]:
            _isolate(clusters, v)
            listed[v] = False
    return sums
