"""First passage: the arrival times that a given delay on each arc leads to.

A node's arrival time is its distance from the sources, with the delays as lengths. `_in_order` is
Dijkstra's algorithm, and is the one to read first. `_by_buckets` gives the same times faster,
and `_by_calendar` does so where a node needs several exposures.
"""

import heapq
from typing import NamedTuple

import numpy as np

from .._types import Array
from ..compiled import helper, kernel
from ..compiled.memory import index, prefetch, unsigned
from ..networks.network import Network

_BUCKETS = 16384
_TINY = 1e-300
"""One over anything much smaller would overflow."""
_SAMPLE = 50_000
"""This many delays are enough to choose the width of a bucket."""
_AHEAD = 8
"""A node's arcs are fetched from memory this many turns before they are needed."""
_ARCS_A_DAY = 4
_EXPOSURE = np.dtype([("time", float), ("node", np.uint32), ("link", np.uint32)])


class _Race(NamedTuple):
    """One run. Node u's arcs are ``indptr[u]:indptr[u + 1]`` of ``indices`` and ``delays``."""

    indptr: Array
    indices: Array
    delays: Array
    sources: Array
    times: Array
    """By node, the earliest arrival found so far."""


def bucket_width(net: Network, delays: Array) -> float:
    """A time within which a node passes the infection to well under one other, on average."""
    k = net.degrees
    branching = max(float((k * k).sum()) / max(len(delays), 1), 2.0)
    sample = delays[:: len(delays) // _SAMPLE + 1]
    sample = sample[np.isfinite(sample)]
    return float(np.quantile(sample, 0.25 / branching)) if len(sample) else 0.0


class Solver:
    """Arrival times on one network, run after run, without asking for fresh memory each time."""

    def __init__(self, net: Network, theta: int, width: float) -> None:
        self.indptr, self.indices = unsigned(net.indptr, net.indices)
        self.theta = theta
        self.width = width
        self.times = np.empty(net.n_nodes)
        room = 2 * (len(net.indices) + net.n_nodes + 1)  # for every node to have two turns
        self.entries = np.empty((room, 2), np.uint32)
        self.exposures = np.empty(len(net.indices) + 1 if theta > 1 else 0, _EXPOSURE)
        self.span = 0.0
        """How long the runs so far have lasted. It affects the speed of the next, not its times."""

    def __call__(self, delays: Array, sources: Array) -> Array:
        """The times, in an array that the next call overwrites."""
        race = _Race(self.indptr, self.indices, delays, sources.view(np.uint32), self.times)
        if self.theta > 1:
            if self.span > _TINY * len(delays):
                _by_calendar(race, self.theta, self.span, self.exposures)
            else:
                _in_order(race, self.theta)
            self.span = max(self.span, self.times.max(where=self.times < np.inf, initial=0))
        elif not (self.width > _TINY and _by_buckets(race, self.width, self.entries)):
            _in_order(race, self.theta)
        return self.times


@kernel
def _in_order(race: _Race, theta: int) -> None:
    """Take exposures from a heap in order of time. A node is infected by its theta-th."""
    indptr, indices, delays, sources, times = race
    needed = np.full(len(times), theta)  # by node, the exposures still to come
    needed[sources] = 1
    times[:] = np.inf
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
def _by_calendar(race: _Race, theta: int, span: float, exposures: Array) -> None:
    """`_in_order`, with only the present day's exposures in the heap.

    ``span`` is cut into days, the last of which holds all later times too. Each day has a linked
    list of ``exposures``, ended by 0. Most find their node infected, and never enter the heap.
    """
    indptr, indices, delays, sources, times = race
    needed = np.full(len(times), theta, np.int32)
    needed[sources] = 1
    times[:] = np.inf
    days = len(indices) // _ARCS_A_DAY + 1
    first, filed, scale = np.zeros(days + 1, np.uint32), 1, days / span
    heap = [(0.0, v) for v in sources]
    for today in range(days + 1):
        entry = first[today]
        while entry:
            if needed[exposures[entry]["node"]] > 0:
                heapq.heappush(heap, (exposures[entry]["time"], exposures[entry]["node"]))
            entry = exposures[entry]["link"]
        while heap:
            now, u = heapq.heappop(heap)
            needed[u] -= 1
            if needed[u]:
                continue
            times[u] = now
            listed = filed
            for arc in range(indptr[u], indptr[u + 1]):
                new = exposures[index(listed)]
                new["time"], new["node"] = now + delays[arc], indices[arc]
                listed += (needed[indices[arc]] > 0) & (delays[arc] < np.inf)
            for at in range(index(filed), index(listed)):
                new = exposures[at]
                day = int(min(new["time"] * scale, days))
                if day > today:
                    new["link"], first[day] = first[day], at
                else:
                    heapq.heappush(heap, (new["time"], new["node"]))
            filed = listed


@kernel
def _by_buckets(race: _Race, width: float, entries: Array) -> bool:
    """Dijkstra's algorithm with arrivals sorted only as far as buckets of time.

    Within a bucket the order is arbitrary, so a node may be improved after its turn. It then has
    another, which keeps the result exact. Arrivals beyond the last bucket wait in a heap. Returns
    False if second turns stop being rare, so that no law of delays can make the work quadratic.

    A bucket is a linked list of ``entries``, each a node and a link to the next entry. The two sit
    side by side so that one fetch from memory brings both. Entry 0 ends a list.
    """
    indptr, indices, delays, sources, times = race
    node, link = entries[:, 0], entries[:, 1]
    head = np.zeros(_BUCKETS, np.uint32)  # by bucket, its first entry
    waiting = np.zeros(len(times), np.bool_)  # by node, whether it is owed a turn
    batch = np.empty(len(times) + 1, np.uint32)  # the nodes whose turn it is
    times[:] = np.inf
    times[sources] = 0
    waiting[sources] = True
    distant = [(0.0, v) for v in sources]
    filed = 1  # the next free entry
    work = 0
    scale = 1 / width  # buckets to a unit of time
    while distant:
        # Start the buckets at the earliest arrival in the heap, and move in all that they span.
        start = distant[0][0]
        last = 0  # the last bucket in use
        work_before = work
        while distant and (distant[0][0] - start) * scale < _BUCKETS:
            when, u = heapq.heappop(distant)
            if when == times[u] and waiting[u]:
                last = int((when - start) * scale)
                node[filed] = u
                link[filed], head[last] = head[last], filed
                filed += 1
                work += 1

        bucket = 0
        while bucket <= last:
            # Empty a bucket into the batch. Turns can refill it, so move on only if it was empty.
            entry = head[bucket]
            head[bucket] = 0
            bucket += entry == 0
            count = 0
            while entry:
                batch[count] = u = node[entry]
                count += waiting[u]  # keeps the node only if it is owed a turn
                waiting[u] = False
                entry = link[entry]
                prefetch(indptr, u)
                prefetch(times, u)

            # Give each node its turn.
            first_new = filed
            for i in range(count):
                ahead = indptr[batch[min(i + _AHEAD, count - 1)]]
                prefetch(indices, ahead)
                prefetch(delays, ahead)
                u = batch[i]
                work += indptr[u + 1] - indptr[u]
                if work + len(sources) >= len(entries) - 1:
                    return False
                filed = _improve_neighbours(race, u, node, filed)

            # Put the nodes that were improved in their buckets, or else in the heap.
            for new in range(np.uint32(first_new), np.uint32(filed)):
                v = node[new]
                waiting[v] = True
                slot = np.uint32(min((times[v] - start) * scale, _BUCKETS))
                if slot < _BUCKETS:
                    link[new], head[slot] = head[slot], new
                    last = max(last, int(slot))
                else:
                    heapq.heappush(distant, (times[v], v))

        if work - work_before < _BUCKETS // 4:  # a heavy tail has thinned the arrivals: widen
            scale = max(scale / 4, _TINY)
    return True


@helper
def _improve_neighbours(race: _Race, u: int, node: Array, filed: int) -> int:
    """Try u's arcs. List in ``node`` those reached sooner, and return the next free entry."""
    indptr, indices, delays, _, times = race
    now = times[u]
    for arc in range(indptr[u], indptr[u + 1]):
        v, when = indices[arc], now + delays[arc]
        node[np.uint32(filed)] = v
        filed += when < times[v]  # in place of an if, which the processor could not predict
        times[v] = min(when, times[v])
    return filed
