"""How many nodes each source reaches in samples of the live arcs.

Each way of counting takes a scenario whose sources are a team that is already infected, usually
none, and finds what each node would add to that team's outbreak. All give the same `Reach`.
"""

from typing import NamedTuple

import numpy as np

from .._types import Array
from ..compiled import helper, kernel
from ..compiled.words import allocate, any_set, fill, load, popcount, set_bit, store
from ..dynamics.engines import live_arcs
from ..dynamics.engines.live_arcs import NEVER, Samples
from ..dynamics.scenario import Scenario


class Reach(NamedTuple):
    """Sums over samples."""

    total: Array
    """By node and column, the infections that it adds, itself included. There is a column for
    each step from 0, or a single one for the last."""
    squares: Array
    team: float
    """The infections that the team causes by itself, its members included."""


class _Search(NamedTuple):
    arrival: Array
    queue: Array
    queued: Array
    reached: Array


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
    start, n = live.start[sample], len(arrival)
    for i in range(count):
        queue[i], arrival[reached[i]] = reached[i], 0
    front, back = 0, count
    while front != back:
        u = queue[front]
        front = front + 1 if front < n else 0
        queued[u] = False
        for arc in range(start[u], start[u + 1]):
            v, when = live.heads[arc], arrival[u] + live.delays[arc]
            if when < arrival[v] and when <= horizon:
                reached[count] = v
                count += arrival[v] == NEVER
                arrival[v], queue[back] = when, v
                if when < horizon and start[v] < start[v + 1] and not queued[v]:
                    queued[v] = True
                    back = back + 1 if back < n else 0
    return count


@kernel
def _mark_missed(live: Samples, search: _Search, horizon: int, team: Array, missed: Array) -> int:
    for sample in range(len(missed)):
        for i, member in enumerate(team):
            search.reached[i] = member
        for v in search.reached[: _spread(live, sample, search, horizon, len(team))]:
            missed[sample, v], search.arrival[v] = False, NEVER
    return missed.size - missed.sum()


def prepare(case: Scenario, seed: int, samples: range) -> tuple[Samples, Array, float]:
    """The samples; by sample and node, whether the team misses it; and how many it does not."""
    live, team = live_arcs.draw(case, seed, samples), 0
    missed = np.ones((len(samples), case.net.n_nodes), bool)
    if len(case.sources):
        team = _mark_missed(live, _new_search(case), case.horizon, case.sources, missed)
    return live, missed, float(team)


def by_search(case: Scenario, nodes: Array, columns: int, seed: int, samples: range) -> Reach:
    """Search from each source in turn, which suits small outbreaks."""
    live, missed, team = prepare(case, seed, samples)
    total, squares = np.zeros((2, len(nodes), columns))
    _search_each(live, missed, _new_search(case), case.horizon, nodes, total, squares)
    return Reach(total, squares, team)


@kernel
def _search_each(
    live: Samples,
    missed: Array,
    search: _Search,
    horizon: int,
    nodes: Array,
    total: Array,
    squares: Array,
) -> None:
    last = total.shape[1] - 1
    by_step = np.zeros(last + 1, np.int64)
    for sample in range(len(missed)):
        for row, source in enumerate(nodes):
            search.reached[0] = source
            for i in range(_spread(live, sample, search, horizon, 1)):
                v = search.reached[i]
                by_step[min(search.arrival[v], last)] += missed[sample, v]
                search.arrival[v] = NEVER
            size = 0.0
            for column in range(last + 1):
                size += by_step[column]
                by_step[column] = 0
                total[row, column] += size
                squares[row, column] += size * size


def by_words(case: Scenario, nodes: Array, columns: int, seed: int, samples: range) -> Reach:
    """Grow every node's ball at once, for large outbreaks within a limited number of steps.

    What u reaches within t steps is u itself, and whatever the head of each of its live arcs
    reaches within t steps less that arc's delay. One word holds that set for 512 targets.
    """
    live, missed, team = prepare(case, seed, samples)
    n, longest = case.net.n_nodes, int(live.delays[: live.start[-1, -1]].max(initial=1))
    total, squares = np.zeros((2, n, columns))
    _grow_balls(live, missed, case.horizon, allocate(((longest + 2) * n,), 512), total, squares)
    return Reach(total[nodes], squares[nodes], team)


@kernel
def _grow_balls(
    live: Samples, missed: Array, horizon: int, balls: Array, total: Array, squares: Array
) -> None:
    """``balls`` has a layer of n words for each recent step, used in rotation, and one of zeros."""
    n, columns = total.shape
    depth = len(balls) // n - 1
    layer_ago, sizes = np.empty(depth, np.int64), np.zeros((columns, n), np.int64)
    nothing = fill(load(balls, 0), 0)
    for sample in range(len(missed)):
        targets = np.flatnonzero(missed[sample])
        for block in range(0, len(targets), 512):
            for u in range(n):
                store(balls, u, nothing)
            for bit in range(min(512, len(targets) - block)):
                set_bit(balls, targets[block + bit], bit)
            t = now = quiet = 0
            while True:
                finished = t == horizon or quiet == depth
                for column in range(min(t, columns - 1), columns if finished else t + 1):
                    if finished or columns > 1:
                        for u in range(n):
                            sizes[column, u] += popcount(load(balls, now + u))
                if finished:
                    break
                t += 1
                for delay in range(depth):
                    layer_ago[delay] = n * ((t - delay) % depth if delay <= t else depth)
                now, grown = layer_ago[0], nothing
                for u in range(n):
                    store(balls, now + u, load(balls, layer_ago[1] + u))
                for arc in range(live.start[sample, 0], live.start[sample, n]):
                    ball = load(balls, now + live.tails[arc])
                    more = load(balls, layer_ago[live.delays[arc]] + live.heads[arc])
                    grown |= more & ~ball
                    store(balls, now + live.tails[arc], ball | more)
                quiet = 0 if any_set(grown) else quiet + 1
        for column in range(columns):
            for u in range(n):
                total[u, column] += sizes[column, u]
                squares[u, column] += float(sizes[column, u]) ** 2
                sizes[column, u] = 0
