"""First passage: the arrival times that a given delay on each arc leads to."""

import heapq

import numpy as np

from .._types import Array
from ..compiled import kernel
from ..compiled.memory import prefetch, unsigned
from ..networks.network import Network

_BUCKETS = 16384


def bucket_width(net: Network, delays: Array) -> float:
    """A time within which a node passes the infection to well under one other, on average."""
    k = net.degrees
    branching = max(float((k * k).sum()) / max(len(delays), 1), 2.0)
    sample = delays[:: len(delays) // 50_000 + 1]
    sample = sample[np.isfinite(sample)]
    return float(np.quantile(sample, 0.25 / branching)) if len(sample) else 0.0


class Solver:
    """Arrival times on one network, run after run, without asking for fresh memory each time."""

    def __init__(self, net: Network, theta: int, width: float) -> None:
        self.arrays, self.theta, self.width = unsigned(net.indptr, net.indices), theta, width
        self.times = np.empty(net.n_nodes)
        self.lists = np.empty((2 * (len(net.indices) + net.n_nodes + 1), 2), np.uint32)

    def __call__(self, delays: Array, sources: Array) -> Array:
        """The times, in an array that the next call overwrites."""
        arrays = (*self.arrays, delays, *unsigned(sources), self.times)
        simple = self.theta == 1 and self.width > 1e-300
        if not (simple and _by_buckets(*arrays, self.width, self.lists)):
            _in_order(*arrays, self.theta)
        return self.times


@kernel
def _in_order(
    indptr: Array, indices: Array, delays: Array, sources: Array, times: Array, theta: int
) -> None:
    """Take exposures from a heap in order of time. A node is infected by its theta-th."""
    needed = np.full(len(times), theta)
    needed[sources], times[:] = 1, np.inf
    heap = [(0.0, v) for v in sources]
    while heap:
        now, u = heapq.heappop(heap)
        needed[u] -= 1
        if needed[u] == 0:
            times[u] = now
            for arc in range(indptr[u], indptr[u + 1]):
                if needed[indices[arc]] > 0 and delays[arc] < np.inf:
                    heapq.heappush(heap, (now + delays[arc], indices[arc]))


@kernel
def _by_buckets(
    indptr: Array, indices: Array, delays: Array, sources: Array, times: Array,
    width: float, lists: Array,
) -> bool:  # fmt: skip
    """Dijkstra's algorithm with arrivals sorted only as far as buckets of time.

    Within a bucket the order is arbitrary, so a node may be improved after its turn. It then has
    another, which keeps the result exact. Arrivals beyond the last bucket wait in a heap. Returns
    False if second turns stop being rare, so that no law of delays can make the work quadratic.
    """
    node, link = lists[:, 0], lists[:, 1]
    times[:] = np.inf
    head = np.zeros(_BUCKETS, np.uint32)
    waiting, batch = np.zeros(len(times), np.bool_), np.empty(len(times) + 1, np.uint32)
    times[sources], waiting[sources] = 0, True
    distant = [(0.0, v) for v in sources]
    filed, work, scale = 1, 0, 1 / width
    while distant:
        start, last, work_before = distant[0][0], 0, work
        while distant and (distant[0][0] - start) * scale < _BUCKETS:
            when, u = heapq.heappop(distant)
            if when == times[u] and waiting[u]:
                last = int((when - start) * scale)
                node[filed], link[filed], head[last] = u, head[last], filed
                filed += 1
                work += 1
        bucket = 0
        while bucket <= last:
            entry, count = head[bucket], 0
            head[bucket] = 0
            bucket += entry == 0
            while entry:
                batch[count] = u = node[entry]
                count += waiting[u]
                waiting[u], entry = False, link[entry]
                prefetch(indptr, u)
                prefetch(times, u)
            found = filed
            for i in range(count):
                ahead = indptr[batch[min(i + 8, count - 1)]]
                prefetch(indices, ahead)
                prefetch(delays, ahead)
                u = batch[i]
                now = times[u]
                work += indptr[u + 1] - indptr[u]
                if work + len(sources) >= len(lists) - 1:
                    return False
                for arc in range(indptr[u], indptr[u + 1]):
                    v, when = indices[arc], now + delays[arc]
                    node[np.uint32(filed)] = v
                    filed += when < times[v]  # in place of an if, which would be a coin toss
                    times[v] = min(when, times[v])
            for new in range(np.uint32(found), np.uint32(filed)):
                v = node[new]
                waiting[v] = True
                slot = np.uint32(min((times[v] - start) * scale, _BUCKETS))
                if slot < _BUCKETS:
                    link[new], head[slot] = head[slot], new
                    last = max(last, int(slot))
                else:
                    heapq.heappush(distant, (times[v], v))
        if work - work_before < _BUCKETS // 4:  # a heavy tail: arrivals have thinned out
            scale = max(scale / 4, 1e-300)
    return True
