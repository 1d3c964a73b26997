"""How many nodes each source reaches in samples of the live arcs.

Each way of counting takes a scenario whose sources are a team that is already infected, usually
none, and finds what each node would add to that team's outbreak. All give the same `Reach`.
"""

from typing import NamedTuple

import numpy as np

from .._types import Array
from ..compiled import helper, kernel
from ..compiled.memory import index, signed
from ..compiled.words import allocate, any_set, fill, load, popcount, set_bit, store
from ..dynamics.engines import live_arcs
from ..dynamics.engines.live_arcs import NEVER, Samples
from ..dynamics.scenario import Scenario

WORD_BITS = 512
"""The targets that `by_words` follows at once."""


class Reach(NamedTuple):
    """Sums over samples."""

    total: Array
    """By node and column, the infections that it adds, itself included. There is a column for
    each step from 0, or a single one for the last."""
    squares: Array
    """The same, with each sample's count squared."""
    team: float
    """The infections that the team causes by itself, its members included."""


class _Search(NamedTuple):
    """The arrays in which one search after another keeps its place."""

    arrival: Array
    """By node: `NEVER`, or the earliest arrival found so far. It is -1 for the immune."""
    queue: Array
    """A ring of the nodes whose arcs are still to be followed."""
    queued: Array
    """By node, whether it is in the queue."""
    reached: Array
    """The nodes found, in order. Only their arrivals need resetting afterwards."""


def _new_search(case: Scenario) -> _Search:
    n = case.net.n_nodes
    queue, reached = np.empty((2, n + 1), np.uint32)
    return _Search(live_arcs.unreached(case), queue, np.zeros(n, bool), reached)


@helper
def _spread(live: Samples, sample: int, search: _Search, horizon: int, count: int) -> int:
    """Spread from the first ``count`` nodes of ``reached``, and return how many it then holds.

    A node goes back in the queue if a quicker route to it turns up.
    """
    arrival, queue, queued, reached = search
    start = live.start[sample]
    n = len(arrival)
    for i in range(count):
        queue[i] = reached[i]
        arrival[reached[i]] = 0
    front, back = 0, count
    while front != back:
        u = queue[front]
        front = front + 1 if front < n else 0
        queued[u] = False
        for arc in range(start[u], start[u + 1]):
            v = live.heads[arc]
            when = arrival[u] + live.delays[arc]
            if when < arrival[v] and when <= horizon:
                # Write v in any case, and keep it only if it is new: that saves a branch.
                reached[count] = v
                count += arrival[v] == NEVER
                arrival[v] = when
                queue[back] = v
                if when < horizon and start[v] < start[v + 1] and not queued[v]:
                    queued[v] = True
                    back = back + 1 if back < n else 0
    return count


@kernel
def _mark_missed(live: Samples, search: _Search, horizon: int, team: Array, missed: Array) -> None:
    """Clear ``missed[sample, v]`` wherever the team reaches v."""
    for sample in range(len(missed)):
        for i, member in enumerate(team):
            search.reached[i] = member
        for v in search.reached[: _spread(live, sample, search, horizon, len(team))]:
            missed[sample, v] = False
            search.arrival[v] = NEVER


def prepare(case: Scenario, seed: int, samples: range) -> tuple[Samples, Array, float]:
    """The samples; by sample and node, whether the team misses it; and how many it does not."""
    live = live_arcs.draw(case, seed, samples)
    team = 0
    missed = np.ones((len(samples), case.net.n_nodes), bool)
    if len(case.sources):
        _mark_missed(live, _new_search(case), case.horizon, case.sources, missed)
        team = missed.size - int(np.count_nonzero(missed))
    return live, missed, float(team)


def in_turn(case: Scenario, members: Array, seed: int, samples: range) -> Reach:
    """What each member adds to those before it, with the samples drawn only once.

    The scenario must have no sources of its own.
    """
    live, missed, _ = prepare(case, seed, samples)
    search = _new_search(case)
    left = [missed.sum(axis=1)]
    for count in range(1, len(members) + 1):
        _mark_missed(live, search, case.horizon, members[:count], missed)
        left.append(missed.sum(axis=1))
    added = -np.diff(left, axis=0).astype(float)
    return Reach(added.sum(axis=1, keepdims=True), (added**2).sum(axis=1, keepdims=True), 0.0)


def by_search(case: Scenario, nodes: Array, columns: int, seed: int, samples: range) -> Reach:
    """Search from each source in turn, which suits small outbreaks."""
    live, missed, team = prepare(case, seed, samples)
    changes = np.zeros((2, len(nodes), columns))
    changes[:, :, 0] = np.count_nonzero(missed, axis=0)[nodes]  # each source counts itself
    by_step, rows = np.zeros(columns, np.int64), np.empty(len(nodes) + 1, np.uint32)
    _search_each(live, missed, _new_search(case), case.horizon, nodes, rows, by_step, changes)
    total, squares = changes.cumsum(axis=2)
    return Reach(total, squares, team)


@kernel
def _search_each(
    live: Samples,
    missed: Array,
    search: _Search,
    horizon: int,
    nodes: Array,
    rows: Array,
    by_step: Array,
    changes: Array,
) -> None:
    """Add to ``changes`` what the two sums of a `Reach` gain at each step, beyond the sources.

    ``rows`` lists those of ``nodes`` that have a live arc, since the others infect nobody.
    ``by_step`` counts one source's new infections that the team misses.
    """
    for sample in range(len(missed)):
        count = 0
        for row in range(len(nodes)):
            rows[count], u = row, index(nodes[row])
            count += live.start[sample, u] < live.start[sample, index(u + 1)]
        for row in rows[:count]:
            search.reached[0] = source = nodes[row]
            latest = 0
            for i in range(1, _spread(live, sample, search, horizon, 1)):
                v = search.reached[i]
                column = min(search.arrival[v], len(by_step) - 1)
                by_step[column] += missed[sample, v]
                search.arrival[v], latest = NEVER, max(latest, column)
            search.arrival[source] = NEVER
            size = signed(missed[sample, source])
            for column in range(latest + 1):
                new, by_step[column] = by_step[column], 0
                changes[0, row, column] += new
                changes[1, row, column] += new * (2 * size + new)
                size += new


def by_words(case: Scenario, nodes: Array, columns: int, seed: int, samples: range) -> Reach:
    """Grow every node's ball at once, for large outbreaks within a limited number of steps.

    What u reaches within t steps is u itself, and whatever the head of each of its live arcs
    reaches within t steps less that arc's delay. One word holds that set for 512 targets.
    """
    live, missed, team = prepare(case, seed, samples)
    n = case.net.n_nodes
    n_live = live.start[-1, -1]
    longest_delay = int(live.delays[:n_live].max(initial=1))
    layers = longest_delay + 2  # this step, those that an arc looks back to, and one of zeros
    balls = allocate((layers * n,), WORD_BITS)
    total, squares = np.zeros((2, n, columns))
    layer_ago, sizes = np.empty(layers - 1, np.int64), np.zeros((columns, n), np.int64)
    _grow_balls(live, missed, case.horizon, balls, layer_ago, sizes, total, squares)
    return Reach(total[nodes], squares[nodes], team)


@helper
def _plant(balls: Array, missed: Array, target: int) -> int:
    """Fill the first layer for step 0, when each target is reached only by itself.

    The targets are the missed nodes from ``target`` on. Returns the first that finds no room.
    """
    nothing, bit = fill(load(balls, 0), 0), 0
    for u in range(len(missed)):
        store(balls, u, nothing)
    for u in range(target, len(missed)):
        if missed[u]:
            if bit == WORD_BITS:
                return u
            set_bit(balls, u, bit)
            bit += 1
    return len(missed)


@helper
def _grow(live: Samples, sample: int, balls: Array, n: int, layer_ago: Array) -> bool:
    """Fill this step's layer from the earlier ones, and return whether any ball has grown."""
    now = layer_ago[0]
    grown = fill(load(balls, 0), 0)
    for u in range(n):
        store(balls, now + u, load(balls, layer_ago[1] + u))
    for arc in range(live.start[sample, 0], live.start[sample, n]):
        ball = load(balls, now + live.tails[arc])
        more = load(balls, layer_ago[live.delays[arc]] + live.heads[arc])
        grown |= more & ~ball
        store(balls, now + live.tails[arc], ball | more)
    return any_set(grown)


@kernel
def _grow_balls(
    live: Samples,
    missed: Array,
    horizon: int,
    balls: Array,
    layer_ago: Array,
    sizes: Array,
    total: Array,
    squares: Array,
) -> None:
    """Add each sample to the sums of a `Reach`, which have a row for every node.

    ``balls`` has a layer of n words for each recent step, used in rotation. A last layer of zeros
    stands for the steps before 0. Bit b of u's word says whether u reaches the block's target b.
    ``layer_ago`` says where the layer of so many steps ago starts, and ``sizes`` are those of this
    sample's balls, summed over the blocks.
    """
    n, columns = total.shape
    depth = len(layer_ago)
    for sample in range(len(missed)):
        target = 0
        while target < n:
            target = _plant(balls, missed[sample], target)
            t = now = 0
            quiet = 0  # steps without growth: once they outlast every delay, no more can come
            while True:
                finished = t == horizon or quiet == depth
                # Count for this step's column or, at the end, for all that are left.
                for column in range(min(t, columns - 1), columns if finished else t + 1):
                    if finished or columns > 1:
                        for u in range(n):
                            sizes[column, u] += popcount(load(balls, now + u))
                if finished:
                    break
                t += 1
                for delay in range(depth):
                    layer = (t - delay) % depth if delay <= t else depth
                    layer_ago[delay] = n * layer
                now = layer_ago[0]
                grown = _grow(live, sample, balls, n, layer_ago)
                quiet = 0 if grown else quiet + 1
        for column in range(columns):
            for u in range(n):
                total[u, column] += sizes[column, u]
                squares[u, column] += float(sizes[column, u]) ** 2
                sizes[column, u] = 0
