"""First passage: the arrival times that a given delay on each arc leads to.

A node's arrival time is its distance from the sources, with the delays as lengths. `_in_order` is
Dijkstra's algorithm, and is the one to read first. `_by_buckets` gives the same times faster.
"""

import heapq
from typing import NamedTuple

import numpy as np

from .._types import Array
from ..compiled import helper, kernel
from ..compiled.buckets import Buckets, empty_buckets, put, take_block
from ..compiled.exposures import MOST_KEPT, forget, keep, room_for_exposures
from ..compiled.lists import AT_ONCE, SPARE, append_arcs, append_run
from ..compiled.memory import index, prefetch, signed, unsigned
from ..networks.network import Network

BUCKETS = 16384
TINY = 1e-300
"""One over anything much smaller would overflow."""
SAMPLE = 50_000
"""This many delays are enough to choose the width of a bucket."""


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
    branching = max(float((k * k).sum()) / max(len(net.indices), 1), 2.0)
    sample = delays[:: len(delays) // SAMPLE + 1]
    sample = sample[np.isfinite(sample)]
    return float(np.quantile(sample, 0.25 / branching)) if len(sample) else 0.0


class _Room(NamedTuple):
    """The arrays in which `_by_buckets` works."""

    buckets: Buckets
    """One more than `BUCKETS`, for all later times."""
    most_work: int
    """Enough for every node to have two turns."""
    waiting: Array
    """By node, whether it is owed a turn."""
    batch: Array
    """The nodes whose turn it is."""
    tries: Array
    """For some of their arcs, the number of the arc and then of its head."""
    whens: Array
    """For the same arcs, the time at the tail and then at the head."""


def _empty_room(n: int, arcs: int) -> _Room:
    """np.empty takes memory only where it is written."""
    most_work = 2 * (arcs + n + 1)
    return _Room(
        buckets=empty_buckets(BUCKETS + 1, most_work + n),
        most_work=most_work,
        waiting=np.zeros(n, bool),
        batch=np.zeros(n + AT_ONCE, np.uint32),
        tries=np.empty(arcs + SPARE, np.uint32),
        whens=np.empty(arcs + SPARE),
    )


class Solver:
    """Arrival times on one network, run after run, without asking for fresh memory each time."""

    def __init__(self, net: Network, theta: int, width: float) -> None:
        self.indptr, self.indices = unsigned(net.indptr, net.indices)
        self.theta = theta
        self.width = width
        self.times = np.empty(net.n_nodes)
        self.room = _empty_room(net.n_nodes, len(net.indices))
        self.soonest = room_for_exposures(net.n_nodes, theta)

    def __call__(self, delays: Array, sources: Array) -> Array:
        """The times, in an array that the next call overwrites."""
        race = _Race(self.indptr, self.indices, delays, sources.view(np.uint32), self.times)
        if not (self.theta <= MOST_KEPT and self.width > TINY and self._try_buckets(race)):
            _in_order(race, self.theta)
        return self.times

    def _try_buckets(self, race: _Race) -> bool:
        self.times[:] = np.inf
        self.times[race.sources], self.room.waiting[race.sources] = 0, True
        forget(self.soonest)
        finished = _by_buckets(race, self.width, self.room, self.soonest)
        if not finished:  # it has left nodes waiting in the buckets
            self.room = _empty_room(len(self.times), len(self.indices))
        return finished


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
def _by_buckets(race: _Race, width: float, room: _Room, soonest: Array | None) -> bool:
    """Dijkstra's algorithm with arrivals sorted only as far as buckets of time.

    Within a bucket the order is arbitrary, so a node may be improved after its turn. It then has
    another, which keeps the result exact. Arrivals beyond the last bucket wait in a heap. Returns
    False if second turns stop being rare, so that no law of delays can make the work quadratic.

    Where a node needs theta exposures, its row of ``soonest`` keeps that many, in no order.
    """
    sources, times, buckets, waiting = race.sources, race.times, room.buckets, room.waiting
    distant = [(0.0, v) for v in sources]
    work = 0
    scale = 1 / width  # buckets to a unit of time
    while distant:
        # Start the buckets at the earliest arrival in the heap, and move in all that they span.
        start = distant[0][0]
        last = 0  # the last bucket in use
        work_before = work
        while distant and (distant[0][0] - start) * scale < BUCKETS:
            when, u = heapq.heappop(distant)
            if when == times[u] and waiting[u]:
                last = int((when - start) * scale)
                put(buckets, last, u)
                work += 1

        work = _give_turns(race, room, soonest, start, scale, last, work)
        if work >= room.most_work:
            return False
        while buckets.top[BUCKETS]:
            first, stop = take_block(buckets, BUCKETS)
            for at in range(first, stop):
                if waiting[buckets.pool[at]]:
                    heapq.heappush(distant, (times[buckets.pool[at]], buckets.pool[at]))
        if work - work_before < BUCKETS // 4:  # a heavy tail has thinned the arrivals: widen
            scale = max(scale / 4, TINY)
    return True


@helper
def _give_turns(
    race: _Race,
    room: _Room,
    soonest: Array | None,
    start: float,
    scale: float,
    last: int,
    work: int,
) -> int:
    """Go through the buckets, of which ``last`` is so far the last in use. Add to ``work``."""
    bucket = 0
    while bucket <= last:
        if room.buckets.top[bucket] == 0:  # turns can refill it, so move on only when it is empty
            bucket += 1
            continue
        count = _take_batch(room, bucket)
        for i in range(0, count, AT_ONCE):
            tried = _list_tries(race, room, i, min(i + AT_ONCE, count))
            work += tried
            if work >= room.most_work:
                return work
            if soonest is None:
                improved = _improve(race, room, tried)
            else:
                improved = _expose(race, room, soonest, tried)
            for at in range(index(improved)):
                v = room.tries[at]
                room.waiting[v] = True
                slot = index(min((race.times[v] - start) * scale, BUCKETS))
                put(room.buckets, slot, v)
                last = max(last, signed(slot) * (slot < BUCKETS))
    return work


@helper
def _take_batch(room: _Room, bucket: int) -> int:
    """Empty a bucket. Put in ``batch`` the nodes that are owed a turn, and count them."""
    count = 0
    while room.buckets.top[bucket]:
        start, stop = take_block(room.buckets, bucket)
        for at in range(index(start), index(stop)):
            room.batch[index(count)] = u = room.buckets.pool[at]
            count += room.waiting[u]
            room.waiting[u] = False
    return count


@helper
def _list_tries(race: _Race, room: _Room, start: int, stop: int) -> int:
    """List the arcs of ``batch[start:stop]``, with the times of their tails, and count them."""
    indptr, indices, delays, _, times = race
    count = 0
    for at in range(index(start), index(stop)):
        prefetch(indptr, room.batch[index(at + AT_ONCE)])
        prefetch(times, room.batch[index(at + AT_ONCE)])
        u = room.batch[at]
        prefetch(delays, indptr[u])
        degree = append_arcs(room.tries, count, indptr, indices, u)
        append_run(room.whens, count, times[u], 0, degree)
        count += degree
    return count


@helper
def _improve(race: _Race, room: _Room, tried: int) -> int:
    """Try the listed arcs. Leave in ``tries`` the nodes reached sooner, and count them."""
    _, indices, delays, _, times = race
    tries, whens, count = room.tries, room.whens, 0
    for at in range(index(tried)):
        whens[at] += delays[tries[at]]
        tries[at] = v = indices[tries[at]]
        prefetch(times, v)
    for at in range(index(tried)):
        tries[index(count)] = v = tries[at]
        count += whens[at] < times[v]  # in place of an if, which the processor could not predict
        times[v] = min(whens[at], times[v])
    return count


@helper
def _expose(race: _Race, room: _Room, soonest: Array, tried: int) -> int:
    """`_improve`, where a node's time is the latest of its soonest exposures."""
    _, indices, delays, _, times = race
    tries, whens = room.tries, room.whens
    early = count = 0
    for at in range(index(tried)):
        arc = tries[at]
        when = whens[at] + delays[arc]
        tries[index(early)], whens[index(early)] = arc, when
        early += when < times[indices[arc]]
    for at in range(index(early)):
        prefetch(soonest, indices[tries[at]] * soonest.shape[1])
    for at in range(index(early)):
        v = indices[tries[at]]
        when = keep(soonest[v], tries[at], whens[at])
        tries[index(count)] = v
        count += when < times[v]
        times[v] = when
    return count
