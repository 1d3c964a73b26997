"""The kernel of `dealing`: the delta-stepping of Meyer and Sanders (2003), with delays dealt out.

Arrivals are sorted into buckets of time, as in `passage`, but each node has a single turn. On it,
its arcs get their delays, except those into an earlier bucket. Only a short delay can lead from a
bucket into the same one. So the short arcs settle the bucket's times, and then all are tried once.
"""

from typing import NamedTuple

import numpy as np

from .._types import Array
from ..compiled import helper, lean_kernel
from ..compiled.buckets import Buckets, empty_buckets, put, take_block
from ..compiled.exposures import keep
from ..compiled.lists import AT_ONCE, append_copy, append_run
from ..compiled.memory import MANY_NODES, index, prefetch, signed, unsigned
from ..networks.network import Network
from .passage import BUCKETS, TINY
from .weighing import Scales, weigh

_SETTLED, _IN_HAND, _AHEAD = range(3)
"""A node's bucket is past, or it has had its turn in the present one, or it has had none."""
_ARCS_AT_ONCE = 256
_MOST_TRIES = 16
"""If the tries of short arcs come to more than this for each arc, a heap would be quicker."""
_ROUNDING = 1e-14
"""More than the relative error of adding a delay to a time and finding the sum's bucket."""


class Deck(NamedTuple):
    """Independent delays. Once dealt, ``delays[k]`` belongs to the arc ``tails[k] -> heads[k]``."""

    cards: Array
    """What was drawn. Without weights, this is the same array as ``delays``."""
    delays: Array
    tails: Array
    heads: Array
    periods: Array
    """By node, how long it stays infectious. Empty if nobody recovers."""


class Room(NamedTuple):
    """The network, and the arrays in which `spread` works."""

    indptr: Array
    indices: Array
    times: Array
    stages: Array
    buckets: Buckets
    """One more than `BUCKETS`, for all later times."""
    cases: Array
    """The nodes of the bucket in hand."""
    short: Array
    """The places in the deck of their short arcs."""
    unfiled: Array
    """Nodes on their way into the buckets."""


class _Clock(NamedTuple):
    start: float
    """The time at which the first bucket begins."""
    scale: float
    """Buckets to a unit of time."""


def empty_room(net: Network) -> Room:
    """np.empty takes memory only where it is written."""
    n, arcs = net.n_nodes, len(net.indices)
    indptr, indices = unsigned(net.indptr, net.indices)
    return Room(
        indptr,
        indices,
        times=np.empty(n),
        stages=np.empty(n, np.uint8),
        buckets=empty_buckets(BUCKETS + 1, 2 * arcs + n),
        cases=np.zeros(n + AT_ONCE, np.uint32),
        short=np.empty(arcs + 1, np.uint32),
        unfiled=np.empty(arcs + n + 1, np.uint32),
    )


@lean_kernel
def spread(
    room: Room,
    deck: Deck,
    weights: Scales | None,
    soonest: Array | None,
    sources: Array,
    scale: float,
    record: bool,
) -> tuple[int, bool]:
    """Find ``times``. Returns how many delays were dealt, and whether the run was finished.

    It gives up if the deck runs out, or if short arcs form so many long paths that the work would
    be quadratic. Without ``record``, each bucket writes over the last one's tails and heads.
    Where a node needs several exposures, its row of ``soonest`` keeps them. numba leaves out the
    lines for that, or for ``weights``, if it is given None.
    """
    buckets = room.buckets
    for v in range(index(len(room.times))):
        room.times[v], room.stages[v] = np.inf, _AHEAD
    for v in sources:
        room.times[v] = 0
        put(buckets, index(BUCKETS), v)
    dealt, tries_left = 0, _MOST_TRIES * len(room.indices)
    while buckets.top[BUCKETS]:
        clock, last, moved = _restart(room, scale)
        bucket, dealt_before = 0, dealt
        while bucket <= last:
            if buckets.top[bucket]:
                kept = dealt if record else 0
                cards = deck.cards[dealt:]
                delays = cards if weights is None else deck.delays[kept:]
                hand = Deck(cards, delays, deck.tails[kept:], deck.heads[kept:], deck.periods)
                count, tries_left = _settle(room, hand, weights, soonest, clock, bucket, tries_left)
                dealt += count
                if tries_left < 0:
                    return dealt, False
                last = max(last, _try_all(room, hand, soonest, clock, count))
            bucket += 1
        if dealt - dealt_before < max(moved, BUCKETS // 4):  # a heavy tail has thinned them: widen
            scale = max(scale / 4, TINY)
    return dealt, True


@helper
def _bucket_of(clock: _Clock, time: float) -> int:
    return index(min((time - clock.start) * clock.scale, BUCKETS))


@helper
def _restart(room: Room, scale: float) -> tuple[_Clock, int, int]:
    """Begin the buckets at the earliest time beyond them, and file those later arrivals anew.

    Also returns the last bucket in use, and the number of those arrivals.
    """
    count, start = 0, np.inf
    while room.buckets.top[BUCKETS]:
        first, stop = take_block(room.buckets, index(BUCKETS))
        for v in room.buckets.pool[first:stop]:
            if room.stages[v] == _AHEAD:
                room.unfiled[index(count)], start = v, min(start, room.times[v])
                count += 1
    clock = _Clock(start, scale)
    return clock, _file(room, clock, count), count


@helper
def _file(room: Room, clock: _Clock, count: int) -> int:
    """Put ``unfiled[:count]`` in their buckets. Returns the last of those, but for `BUCKETS`."""
    last = 0
    for at in range(index(count)):
        bucket = _bucket_of(clock, room.times[room.unfiled[at]])
        put(room.buckets, bucket, room.unfiled[at])
        last = max(last, signed(bucket) * (bucket < BUCKETS))
    return last


@helper
def _settle(
    room: Room,
    hand: Deck,
    weights: Scales | None,
    soonest: Array | None,
    clock: _Clock,
    bucket: int,
    tries_left: int,
) -> tuple[int, int]:
    """Find a bucket's nodes and their times, and deal to their arcs.

    Returns how many delays it dealt, and the tries then left, which are negative if it gave up.
    """
    end = clock.start + (bucket + 1) / clock.scale
    longest = 1 / clock.scale + _ROUNDING * end  # no longer delay can stay within the bucket
    cases = dealt = short = 0
    again = False
    while room.buckets.top[bucket] and tries_left >= 0:
        old_cases, old_dealt, first = cases, dealt, 0 if again else short
        cases = _take_cases(room, bucket, cases)
        dealt = _list_open_arcs(room, hand, weights, old_cases, cases, dealt)
        if dealt > len(hand.cards):
            return dealt, -1
        if weights is not None:
            weigh(weights, hand.cards, hand.delays, old_dealt, dealt)
        short = _list_short_arcs(room, hand, longest, old_dealt, dealt, short)
        again = _try_short(room, hand, soonest, clock, bucket, first, short)
        tries_left -= short - first
    for at in range(index(cases)):
        room.stages[room.cases[at]] = _SETTLED
    return dealt, tries_left


@helper
def _take_cases(room: Room, bucket: int, count: int) -> int:
    """Empty a bucket. Add to ``cases[:count]`` the nodes that have had no turn, and count all."""
    while room.buckets.top[bucket]:
        start, stop = take_block(room.buckets, index(bucket))
        for at in range(index(start), index(stop)):
            room.cases[index(count)] = u = room.buckets.pool[at]
            count += room.stages[u] == _AHEAD
            room.stages[u] = room.stages[u] != _SETTLED  # `_IN_HAND`, with no branch to guess
    return count


@helper
def _list_open_arcs(
    room: Room, hand: Deck, weights: Scales | None, start: int, stop: int, dealt: int
) -> int:
    """Deal to the arcs of ``cases[start:stop]`` whose heads are not settled. Adds to ``dealt``."""
    indptr, indices, cases = room.indptr, room.indices, room.cases
    tails, heads = hand.tails, hand.heads
    for first in range(start, stop, AT_ONCE):
        listed = dealt
        for at in range(index(first), index(min(first + AT_ONCE, stop))):
            prefetch(indptr, cases[index(at + AT_ONCE)])
            prefetch(indices, indptr[cases[index(at + AT_ONCE // 2)]])
            u = cases[at]
            degree = signed(indptr[index(u + 1)]) - signed(indptr[u])
            append_copy(heads, listed, indices, signed(indptr[u]), degree)
            append_run(tails, listed, u, 0, degree)
            if weights is not None:
                prefetch(weights.by_arc, indptr[u])
                append_run(weights.arcs, listed, indptr[u], 1, degree)
            listed += degree
        arcs = range(index(dealt), index(listed))
        if len(room.times) > MANY_NODES:
            for at in arcs:
                prefetch(room.stages, heads[at])
        for at in arcs:
            u, v = tails[at], heads[at]
            tails[index(dealt)], heads[index(dealt)] = u, v
            if weights is not None:
                weights.arcs[index(dealt)] = weights.arcs[at]
            dealt += room.stages[v] != _SETTLED
    return dealt


@helper
def _list_short_arcs(
    room: Room, hand: Deck, longest: float, start: int, stop: int, count: int
) -> int:
    """Cut ``delays[start:stop]`` off at recovery. Add to ``short[:count]``, and count all."""
    _, delays, tails, _, periods = hand
    if len(periods):
        for at in range(index(start), index(stop)):
            delays[at] = delays[at] if delays[at] <= periods[tails[at]] else np.inf
    for at in range(index(start), index(stop)):
        room.short[index(count)] = at
        count += delays[at] < longest
    return count


@helper
def _try_short(
    room: Room, hand: Deck, soonest: Array | None, clock: _Clock, bucket: int, start: int, stop: int
) -> bool:
    """Try ``short[start:stop]`` within the bucket. True if a node in hand was reached sooner."""
    _, delays, tails, heads, _ = hand
    times, again = room.times, False
    for at in room.short[start:stop]:
        prefetch(times, tails[at])
        prefetch(times, heads[at])
    for at in room.short[start:stop]:
        v, when = heads[at], times[tails[at]] + delays[at]
        if soonest is not None and when < times[v]:
            when = keep(soonest[v], tails[at], when)
        if (when < times[v]) & (_bucket_of(clock, when) == bucket):
            times[v] = when
            put(room.buckets, index(bucket), v)
            again |= room.stages[v] == _IN_HAND
    return again


@helper
def _try_all(room: Room, hand: Deck, soonest: Array | None, clock: _Clock, dealt: int) -> int:
    """Try every arc in hand, and `_file` the nodes that they reach sooner."""
    _, delays, tails, heads, _ = hand
    times, last = room.times, 0
    for first in range(0, dealt, _ARCS_AT_ONCE):
        arcs, count = range(index(first), index(min(first + _ARCS_AT_ONCE, dealt))), 0
        if len(times) > MANY_NODES:
            for at in arcs:
                prefetch(times, tails[at])
                prefetch(times, heads[at])
        for at in arcs:
            room.unfiled[index(count)] = v = heads[at]
            when = times[tails[at]] + delays[at]
            if soonest is not None and when < times[v]:
                when = keep(soonest[v], tails[at], when)
            count += when < times[v]
            times[v] = min(when, times[v])
        last = max(last, _file(room, clock, count))
    return last
