"""Samples that serve every source at once, and the choice of the cheapest way to count in them.

Costs are rough figures in nanoseconds. They come from counting, never from timing, so that one seed
gives one result on every machine.
"""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from .._parallel import run_pieces, spans
from .._types import Array
from ..dynamics.engines import live_arcs, shared_steps
from ..dynamics.engines.percolation import cluster_sizes
from ..dynamics.scenario import Scenario
from ..dynamics.transmission import transmissibilities
from ..networks.temporal import TemporalNetwork, flat
from .components import by_components
from .reach import WORD_BITS, Reach, by_search, by_words, in_turn

DRAW_COST = 20
"""Of one random draw, with the work that follows from it."""
_VISIT_COST = 12
"""Of passing through one node or arc."""
_WORD_COST = 1.5
"""Of merging two words of `WORD_BITS` bits."""
_PIECE_COST = 2e7
"""Of one piece of work for a thread."""
_PIECE_ENTRIES = 4e6
"""Nodes and arcs in the samples of one piece, which bounds its memory."""
_MOST_WORDS = 4e6
"""In all the layers of `by_words`, which bounds its memory."""
_USUAL_DURATION = 100
"""The steps that an outbreak is taken to last, if they are not limited."""
_TRIAL_RUNS, _TRIAL_DRAWS = 256, 1e5
"""A trial of the cost of outbreaks ends when it reaches either."""


class Counter(NamedTuple):
    """A way to count what each of some nodes reaches, and its price."""

    tally: Callable[[int, range], Reach]
    """From a seed and the numbers of some samples."""
    cost: float
    """Of one sample."""
    batch: int
    """Samples in one piece of work."""

    def run(self, samples: int, seed: int, executor: Executor | None) -> Reach:
        """The sums over this many samples."""
        pieces = spans(samples, self.batch)
        parts = run_pieces(partial(self.tally, seed), pieces, executor, "sampling")
        total, squares, team = next(parts)
        for part in parts:
            total = total + part.total
            squares = squares + part.squares
            team += part.team
        return Reach(total, squares, team)


def _by_clusters(ends: Array, n: int, p: float, nodes: Array, seed: int, samples: range) -> Reach:
    sums = cluster_sizes(ends, n, p, seed, samples.start, len(samples)).take(nodes, axis=0)
    others, squares = sums[:, :1], sums[:, 1:]
    # A Reach counts the source too: (x + 1)^2 = x^2 + 2x + 1.
    return Reach(others + len(samples), squares + 2 * others + len(samples), 0.0)


def _cluster_counter(case: Scenario, nodes: Array) -> Counter:
    """With gamma 0 or 1 on an undirected network, an outbreak is a cluster of bond percolation."""
    net = flat(case.net)
    p = case.model.transmissibility
    ends = np.column_stack(net.edge_indices())
    if len(case.immune):
        ends = ends[~np.isin(ends, case.immune).any(axis=1)]
    cost = DRAW_COST * (p * len(ends) + 10)
    count = partial(_by_clusters, ends.astype(np.uint32), net.n_nodes, p, nodes)
    return Counter(count, cost, max(int(_PIECE_COST / cost), 16))


def _by_steps(
    case: Scenario, nodes: Array, columns: int, relapses: bool, seed: int, samples: range
) -> Reach:
    """Run the model itself: the team alone, and then with each node, all on the same luck."""
    run = partial(shared_steps.infections, seed=seed, samples=samples, relapses=relapses)
    team = np.zeros((len(samples), columns, 1))
    if len(case.sources):
        team = run(case, case.sources[:1], columns=columns)
    total, squares = np.zeros((2, len(nodes), columns))
    for span in spans(len(nodes), shared_steps.WIDTH):
        added = (run(case, nodes[span], columns=columns) - team).astype(float)
        total[span] = added.sum(axis=0).T
        squares[span] = (added**2).sum(axis=0).T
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
    if (
        net.weights is not None and contacts
    ):  # every arc is passed, and the heavy ones transmit more often
        draws += (0.1 + min(model.beta * net.weights.mean(), 1) - model.beta) * contacts
    tallies = steps if model.reinfects else 1
    return _VISIT_COST * (draws + shared_steps.WIDTH * tallies / 16)


def step_counter(case: Scenario, nodes: Array, columns: int = 1, relapses: bool = False) -> Counter:
    """Count in shared runs of the model itself, which serves for every model and network."""
    passes = math.ceil(len(nodes) / shared_steps.WIDTH)
    if len(case.sources):
        passes += 1  # for the team alone
    pass_cost = step_cost(case)
    cost = pass_cost * passes
    # Setting up a pass costs as much as a sample of it, so each pass gets a whole piece's work.
    batch = min(_PIECE_COST / pass_cost, _PIECE_ENTRIES / (columns * shared_steps.WIDTH))
    return Counter(partial(_by_steps, case, nodes, columns, relapses), cost, max(int(batch), 1))


def _typical_draws(case: Scenario, nodes: Array) -> float:
    """The mean number of draws in an outbreak from one of ``nodes``."""
    random = np.random.default_rng(0)
    runs = draws = 0
    while runs < _TRIAL_RUNS and draws < _TRIAL_DRAWS:
        sources = random.choice(nodes, (3 * runs + 4, 1))  # 4 runs in all, then 20, 84 and 340
        trial = live_arcs.outbreaks(case, 0, sources, runs)
        runs += len(trial.sizes)
        draws += trial.draws
    return draws / runs


def _live_arcs(case: Scenario) -> float:
    """How many arcs transmit before their tail recovers, on average."""
    net, model = flat(case.net), case.model
    if net.weights is None:
        return model.transmissibility * len(net.indices)
    return float(transmissibilities(model, net.weights).sum())


def _words_fit(case: Scenario) -> bool:
    """Whether `by_words` has room for a layer for each step of the longest likely delay."""
    beta, gamma = case.model.beta, case.model.gamma
    if case.net.weights is not None:  # the lightest arc is the slowest
        beta *= case.net.weights.min(initial=1)
    longest = 1 + 10 * (1 - gamma) / max(gamma, beta, 1e-9)
    layers = 2 + min(case.horizon, longest)
    return layers * case.net.n_nodes <= _MOST_WORDS


def counter(case: Scenario, nodes: Array, columns: int = 1) -> Counter:
    """The cheapest exact way to find what each of ``nodes`` adds to the scenario's sources."""
    if not live_arcs.covers(case):
        return step_counter(case, nodes, columns)
    net, model = flat(case.net), case.model
    is_symmetric = not net.directed and not net.weighted
    if case.steps is None and model.gamma in (0, 1) and is_symmetric and case.random_source:
        return _cluster_counter(case, nodes)
    n, arcs = net.n_nodes, len(net.indices)
    entries = n + _live_arcs(case)  # in one sample
    if case.steps is None:
        costs = {by_components: 2 * _VISIT_COST * entries}
    else:
        costs = {by_search: _VISIT_COST * len(nodes) * _typical_draws(case, nodes)}
        if _words_fit(case):
            costs[by_words] = _WORD_COST * math.ceil(n / WORD_BITS) * case.steps * (entries + 50)
    cheapest = min(costs, key=lambda way: costs[way])
    cost = costs[cheapest] + DRAW_COST * entries / 2
    batch = min(_PIECE_COST / cost, _PIECE_ENTRIES / (n + arcs))
    return Counter(partial(cheapest, case, nodes, columns), cost, max(int(batch), 1))


def with_team(case: Scenario, members: list[int]) -> Scenario:
    """The scenario with these nodes as its sources."""
    return replace(case, sources=np.array(members, np.int32))


def added_in_turn(case: Scenario, members: Array, samples: int, seed: int) -> Reach:
    """What each member adds to those before it, in the samples that `counter` draws from the seed.

    The scenario must have no sources of its own. Where `counter` would count clusters, which
    needs unlimited steps, these are other samples of the same law.
    """
    if live_arcs.covers(case):
        pieces = counter(case, members)
        return pieces._replace(tally=partial(in_turn, case, members)).run(samples, seed, None)
    parts = [
        counter(with_team(case, members[:i].tolist()), members[[i]]).run(samples, seed, None)
        for i in range(len(members))
    ]
    totals, squares, _ = zip(*parts)
    return Reach(np.concatenate(totals), np.concatenate(squares), 0.0)
