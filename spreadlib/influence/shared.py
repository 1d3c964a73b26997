"""Samples that serve every source at once, and the choice of the cheapest way to count in them.

Costs are rough figures in nanoseconds. They come from counting, never from timing, so that one seed
gives one result on every machine.
"""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from typing import NamedTuple

import numpy as np

from .._parallel import run_pieces, spans
from .._types import Array
from ..dynamics.engines import live_arcs, shared_steps
from ..dynamics.engines.percolation import cluster_sizes
from ..dynamics.scenario import Scenario
from ..networks.temporal import TemporalNetwork, flat
from .components import by_components
from .reach import Reach, by_search, by_words

DRAW_COST = 20
"""Of one random draw, with the work that follows from it."""
_VISIT_COST = 12
_WORD_COST = 1.5
_PIECE_COST = 2e7
_PIECE_ENTRIES = 4e6
"""Nodes and arcs in the samples of one piece, which bounds its memory."""
_MOST_WORDS = 4e6
_USUAL_DURATION = 100


class Counter(NamedTuple):
    tally: Callable[[int, range], Reach]
    """From a seed and the numbers of some samples."""
    cost: float
    """Of one sample."""
    batch: int
    """Samples in one piece of work."""

    def run(self, samples: int, seed: int, executor: Executor | None) -> Reach:
        pieces = spans(samples, self.batch)
        parts = run_pieces(partial(self.tally, seed), pieces, executor, "sampling")
        total, squares, team = next(parts)
        for part in parts:
            total, squares, team = total + part.total, squares + part.squares, team + part.team
        return Reach(total, squares, team)


def _by_clusters(ends: Array, n: int, p: float, nodes: Array, seed: int, samples: range) -> Reach:
    others, squares = cluster_sizes(ends, n, p, seed, samples.start, len(samples))[:, nodes, None]
    return Reach(others + len(samples), squares + 2 * others + len(samples), 0.0)


def _cluster_counter(case: Scenario, nodes: Array) -> Counter:
    """With gamma 0 or 1 on an undirected network, an outbreak is a cluster of bond percolation."""
    net, p = flat(case.net), case.model.transmissibility
    ends = np.column_stack(net.edge_indices())
    if len(case.immune):
        ends = ends[~np.isin(ends, case.immune).any(axis=1)]
    cost = DRAW_COST * (p * len(ends) + 10)
    count = partial(_by_clusters, ends.astype(np.uint32), net.n_nodes, p, nodes)
    return Counter(count, cost, max(int(_PIECE_COST / cost), 8))


def _by_steps(
    case: Scenario, nodes: Array, columns: int, relapses: bool, seed: int, samples: range
) -> Reach:
    run = partial(shared_steps.infections, seed=seed, samples=samples, relapses=relapses)
    team = np.zeros((len(samples), columns, 1))
    if len(case.sources):
        team = run(case, case.sources[:1], columns=columns)
    total, squares = np.zeros((2, len(nodes), columns))
    for span in spans(len(nodes), shared_steps.WIDTH):
        added = (run(case, nodes[span], columns=columns) - team).astype(float)
        total[span], squares[span] = added.sum(axis=0).T, (added**2).sum(axis=0).T
    return Reach(total, squares, float(team[:, -1].sum()))


def step_cost(case: Scenario) -> float:
    """Of one sample of `shared_steps`, for up to 512 outbreaks."""
    net, model = case.net, case.model
    steps = _USUAL_DURATION if case.steps is None else case.steps
    contacts = steps * len(flat(net).indices)
    if isinstance(net, TemporalNetwork):
        steps = min(steps, net.n_steps)
        contacts = len(net.snapshots().indices) * steps // net.n_steps
    draws = model.beta * contacts + (model.gamma * steps + 1) * net.n_nodes + steps
    return _VISIT_COST * (draws + shared_steps.WIDTH * (steps if model.reinfects else 1) / 16)


def step_counter(case: Scenario, nodes: Array, columns: int = 1, relapses: bool = False) -> Counter:
    cost = step_cost(case) * (math.ceil(len(nodes) / shared_steps.WIDTH) + bool(len(case.sources)))
    batch = min(_PIECE_COST / cost, _PIECE_ENTRIES / (columns * shared_steps.WIDTH))
    return Counter(partial(_by_steps, case, nodes, columns, relapses), cost, max(int(batch), 1))


def typical_outbreak(case: Scenario, nodes: Array) -> tuple[float, float]:
    """The mean size of an outbreak from one of ``nodes``, and the draws that it takes."""
    random, runs, size, draws = np.random.default_rng(0), 0, 0, 0
    while runs < 256 and draws < 1e5:
        trial = live_arcs.outbreaks(case, 0, random.choice(nodes, (3 * runs + 4, 1)), runs)
        runs, size, draws = runs + len(trial.sizes), size + trial.sizes.sum(), draws + trial.draws
    return size / runs, draws / runs


def counter(case: Scenario, nodes: Array, columns: int = 1) -> Counter:
    """The cheapest exact way to find what each of ``nodes`` adds to the scenario's sources."""
    if not live_arcs.covers(case):
        return step_counter(case, nodes, columns)
    net, model = flat(case.net), case.model
    if case.steps is None and model.gamma in (0, 1) and not net.directed and case.random_source:
        return _cluster_counter(case, nodes)
    n, arcs = net.n_nodes, len(net.indices)
    entries = n + model.transmissibility * arcs
    if case.steps is None:
        ways = {by_components: 2 * _VISIT_COST * entries}
    else:
        ways = {by_search: _VISIT_COST * len(nodes) * typical_outbreak(case, nodes)[1]}
        layers = 2 + min(
            case.steps, 1 + 10 * (1 - model.gamma) / max(model.gamma, model.beta, 1e-9)
        )
        if layers * n <= _MOST_WORDS:
            ways[by_words] = _WORD_COST * math.ceil(n / 512) * case.steps * (entries + 50)
    way = min(ways, key=ways.__getitem__)
    cost = ways[way] + DRAW_COST * entries / 2
    batch = min(_PIECE_COST / cost, _PIECE_ENTRIES / (n + arcs))
    return Counter(partial(way, case, nodes, columns), cost, max(int(batch), 1))
