"""One delay for each edge, beside one for each of its arcs."""

from collections import Counter
from itertools import product

import networkx as nx
import numpy as np
import pytest
from helpers import any_graphs
from hypothesis import given
from scipy import stats

import spreadlib as sl
from spreadlib.speed import Delay
from spreadlib.speed.passage import Solver
from spreadlib.speed.sharing import SharedDelays, numbered_edges
from spreadlib.speed.waves import Waves


class Given:
    """A law whose draws are set beforehand. With weights, it gives the weights."""

    def __init__(self, values=()):
        self.values = values

    def fill(self, out, rng):
        out[:] = self.values

    def fill_earliest(self, out, counts, rng):
        out[:] = counts


def shared(net, law, recovery=None):
    delays = np.full(len(net.indices), np.nan)
    SharedDelays(net, law, recovery).fill(delays, None)
    return delays


@given(any_graphs)
def test_both_arcs_of_an_edge_have_its_number(graph):
    net = sl.Network.from_networkx(nx.Graph(graph))
    (edges, _), (lower, higher) = numbered_edges(net), net.edge_indices()
    assert (lower[edges] == np.minimum(net.tails, net.indices)).all()
    assert (higher[edges] == np.maximum(net.tails, net.indices)).all()


def test_each_edge_is_drawn_with_its_own_weight():
    net = sl.Network.from_edges(list(nx.petersen_graph().edges), weight=np.arange(1.0, 16))
    assert (shared(net, Given()) == net.weights).all()


def test_each_arc_is_cut_off_by_its_own_sender():
    net = sl.Network.from_networkx(nx.path_graph(3))
    assert shared(net, Given([2, 3]), Given([1, 2, 4])).tolist() == [np.inf, 2, np.inf, 3]


@pytest.mark.parametrize("theta, sources", [(1, [0]), (2, [0, 1])])
def test_every_set_of_arrival_times_keeps_its_exact_chance(theta, sources):
    """Nodes 2 and 3 can infect each other, and can tie. Every draw is gone through."""
    net = sl.Network.from_edges([(0, 2), (1, 2), (0, 3), (1, 3), (2, 3)], nodes=range(4))
    solve, sources = Solver(net, theta, 0), np.array(sources, np.int32)
    with_two, with_one = Counter(), Counter()
    for periods in [(9, 9, 9, 9), (9, 9, 1, 9), (9, 1, 9, 1)]:
        for by_arc in np.array(list(product([0.0, 2.0], repeat=10))):
            by_arc[by_arc > np.repeat(periods, net.degrees)] = np.inf
            with_two[periods, *solve(by_arc, sources)] += 1 / 2**10
        for by_edge in product([0.0, 2.0], repeat=5):
            delays = shared(net, Given(by_edge), Given(periods))
            with_one[periods, *solve(delays, sources)] += 1 / 2**5
    assert with_one == with_two


@pytest.mark.parametrize("directed", [False, True])
def test_only_an_undirected_network_shares_its_delays(directed):
    net = sl.Network.from_edges([(0, 1), (1, 0)], directed=directed)
    waves = Waves(net, Delay(stats.gamma(2)), 1, 0)
    there, back = waves(np.zeros(1, np.int32), np.random.default_rng(0))
    assert (there != back) == directed
