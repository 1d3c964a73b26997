"""The bit-parallel engine's short cut for SIR with gamma = 1.

There an arc is tried at most once in a run, though at different steps in different runs. A toss for
a few runs costs nearly as much as one for all. So each arc's coin is tossed beforehand, for all the
runs at once, and the outbreaks are then breadth-first searches along the arcs that came up heads.
"""

from typing import NamedTuple

import numpy as np

from ..._types import Array
from ...compiled import helper, lean_kernel
from ...compiled.memory import unsigned
from ...compiled.words import (
    allocate,
    any_set,
    binary_digits,
    count_by_bit,
    fill,
    generator,
    load,
    popcount,
    set_bit,
    store,
    thin,
)
from ...networks.temporal import flat
from ..scenario import Scenario
from . import events
from .bits import first_state, record, sums_of
from .tally import Tally, empty_tally, trimmed

_MOST_BYTES = 2**26
"""For the arcs' words."""


class _Arcs(NamedTuple):
    indptr: Array
    indices: Array
    live: Array
    """By arc, a word that marks the runs in which it transmits."""


class _Nodes(NamedTuple):
    susceptible: Array
    exposed: Array
    """By node, the runs in which a live arc has led to it."""
    caught: Array
    """``caught[i]`` marks the runs in which node ``catcher[i]`` is infectious in this step."""
    catcher: Array


def covers(case: Scenario, width: int) -> bool:
    fits = len(flat(case.net).indices) * width // 8 <= _MOST_BYTES
    return events.covers(case) and case.model.gamma == 1 and fits


def run(case: Scenario, seed: int, width: int, runs: range) -> Tally:
    """As `bits.run`."""
    net, n, tally = flat(case.net), case.net.n_nodes, empty_tally(case, len(runs))
    susceptible, exposed, caught = allocate((3, n + 1), width)
    indptr, indices = unsigned(net.indptr, net.indices)
    last = _search(
        _Arcs(indptr, indices, allocate((len(indices),), width)),
        binary_digits(case.model.beta),
        first_state(case, seed, width, runs, susceptible),
        _Nodes(susceptible, exposed, caught, np.empty(n + 1, np.uint32)),
        generator(seed, runs.start, width),
        np.zeros((2, width), np.int64),
        tally,
    )
    return trimmed(case, tally, last)


@helper
def _infect_exposed(nodes: _Nodes, hits: Array) -> int:
    """List this step's cases, and return the list's length."""
    count = 0
    for v in range(len(hits)):
        word = load(nodes.exposed, v) & load(nodes.susceptible, v)
        store(nodes.susceptible, v, load(nodes.susceptible, v) ^ word)
        store(nodes.caught, count, word)
        nodes.catcher[count] = v
        count += any_set(word)
        hits[v] += popcount(word)
    return count


@helper
def _expose_neighbours(arcs: _Arcs, nodes: _Nodes, count: int) -> None:
    for i in range(count):
        u, word = nodes.catcher[i], load(nodes.caught, i)
        for arc in range(arcs.indptr[u], arcs.indptr[u + 1]):
            v = arcs.indices[arc]
            store(nodes.exposed, v, load(nodes.exposed, v) | (word & load(arcs.live, arc)))


@lean_kernel
def _search(
    arcs: _Arcs, beta: int, sources: Array, nodes: _Nodes, seeds: Array, totals: Array, tally: Tally
) -> int:
    """Returns the last step with an event, which is past the horizon if the runs were cut short."""
    random = (load(seeds, 0), load(seeds, 1), load(seeds, 2), load(seeds, 3))
    scratch = seeds  # whose words are no longer needed
    for arc in range(len(arcs.live)):
        random, heads = thin(random, fill(random[0], -1), beta)
        store(arcs.live, arc, heads)
    for run in range(len(tally.sizes)):
        for v in sources[run]:
            set_bit(nodes.exposed, v, run)
    cases, healed = totals[0], totals[1]  # by run, so far
    sums = sums_of(cases, healed)
    for t in range(len(tally.changes)):
        record(tally.changes[t], sums, -1)
        for run in range(len(cases)):
            healed[run] = cases[run]
        count = _infect_exposed(nodes, tally.hits)
        count_by_bit(nodes.caught, count, scratch, cases)
        sums = sums_of(cases, healed)
        record(tally.changes[t], sums, 1)
        for run in range(len(tally.sizes)):
            tally.sizes[run] = cases[run]
        if count == 0:
            return t
        _expose_neighbours(arcs, nodes, count)
    return len(tally.changes)
