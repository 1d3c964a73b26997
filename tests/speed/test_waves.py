"""Drawing delays wave by wave, beside giving one to every arc."""

import networkx as nx
import numpy as np
import pytest
from helpers import any_graphs
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import spreadlib as sl
from spreadlib.speed import Delay
from spreadlib.speed.passage import Solver
from spreadlib.speed.waves import Waves, budget_for

FIRST = np.zeros(1, np.int32)


class Counted(Delay):
    """Gives the delays 1, 2, 3 and so on."""

    drawn = 0

    def fill(self, delays, degrees, rng, weights=None):
        assert degrees.sum() == len(delays)
        delays[:] = self.drawn + 1 + np.arange(len(delays))
        self.drawn += len(delays)


def weighted(graph, weights):
    return sl.Network.from_edges(list(graph.edges), weight=weights)


@given(any_graphs, st.integers(1, 3), st.integers(0, 99), st.data())
def test_exactly_the_arcs_out_of_the_infected_get_delays(graph, theta, seed, data):
    net, random = sl.Network.from_networkx(graph), np.random.default_rng(seed)
    waves = Waves(net, Delay([0, 1, 2, np.inf], recovery=[1, 2]), theta, np.inf)
    for _ in range(3):
        chosen = data.draw(st.sets(st.integers(0, net.n_nodes - 1), min_size=1))
        sources = np.array(sorted(chosen), np.int32)
        waves.delays[:] = np.nan
        delays = waves(sources, random)
        times = Solver(net, theta, 0)(np.where(np.isnan(delays), 0, delays), sources)
        assert (np.isnan(delays) == np.isinf(times[net.tails])).all()
        assert (Solver(net, theta, 0.5)(delays, sources) == times).all()


def test_each_arc_is_drawn_with_its_own_weight():
    class ByWeight(Delay):
        def fill(self, delays, degrees, rng, weights=None):
            delays[:] = weights

    net = weighted(nx.petersen_graph(), np.arange(1.0, 16))
    assert (Waves(net, ByWeight(1), 1, np.inf)(FIRST, None) == net.weights).all()


def test_an_outbreak_that_outgrows_the_budget_keeps_what_it_drew():
    net, delay = sl.Network.from_networkx(nx.path_graph(10)), Counted(1)
    delays = Waves(net, delay, 1, 13_000)(FIRST, None)  # enough for three waves
    assert delays.tolist() == [1, 2, 3, 4, 5, *range(11, 24)]


@pytest.mark.parametrize("budget", [0, 5000, 9000, np.inf])
def test_the_budget_does_not_change_how_far_it_spreads(budget):
    weights, runs = np.array([3.0, 0.5, 2.0, 1.0]), 3000
    net, random = weighted(nx.path_graph(5), weights), np.random.default_rng(0)
    waves = Waves(net, Delay(stats.expon(), recovery=stats.expon()), 1, budget)
    solve = Solver(net, 1, 0.1)
    reached = np.mean([np.isfinite(solve(waves(FIRST, random), FIRST)) for _ in range(runs)], 0)
    chances = np.cumprod(weights / (weights + 1))
    assert (abs(reached[1:] - chances) < 4 * np.sqrt(chances * (1 - chances) / runs)).all()


@pytest.mark.parametrize("theta", [1, 2])
def test_a_small_outbreak_on_a_large_network_draws_few_delays(theta, monkeypatch):
    graph = nx.cycle_graph(100_000)
    net = weighted(graph, np.full(len(graph), 0.5))
    sizes, fill = [], Delay.fill

    def counting_fill(self, delays, *others):
        sizes.append(len(delays))
        fill(self, delays, *others)

    monkeypatch.setattr(Delay, "fill", counting_fill)
    delay = Delay(np.arange(1, 11), recovery=1)  # observed times, which a deck cannot weigh
    sl.speed.simulate_arrivals(net, delay, theta=theta, sources=[0, 2], runs=50, rng=0)
    assert sizes[0] == len(net.indices)  # the sample for the width of a bucket
    assert 50 * 4 <= sum(sizes[1:]) < 50 * 10


def test_waves_are_not_tried_where_they_cannot_help():
    net = sl.Network.from_networkx(nx.path_graph(9))
    assert budget_for(net, Delay(stats.expon()), 1) == 0
    assert budget_for(net, Counted(stats.expon()), 2) == 0
    assert budget_for(net, Delay(stats.expon()), 2) > 0
    assert budget_for(net, Delay([1, np.inf]), 1) > 0
    assert budget_for(net, Delay(1, recovery=stats.expon()), 1) > 0
