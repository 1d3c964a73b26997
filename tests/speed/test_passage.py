"""The buckets of arrivals, against the definition of a simple or complex contagion."""

import networkx as nx
import numpy as np
import pytest
from helpers import graphs
from hypothesis import given
from hypothesis import strategies as st

import spreadlib as sl
from spreadlib.speed import spot_check
from spreadlib.speed.passage import Solver

DELAYS = st.sampled_from([0.0, 1e-310, 1.0, 1e200, np.inf]) | st.floats(0, 3)
WIDTHS = st.sampled_from([0.0, 1e-6, 0.3, 100.0])


def by_definition(net, delays, sources, theta):
    """Each node's time is that of its theta-th exposure. Repeat until nothing changes."""
    times = np.full(net.n_nodes, np.inf)
    times[sources] = 0
    before = None
    while not np.array_equal(times, before):
        before = times.copy()
        for v in np.setdiff1d(range(net.n_nodes), sources):
            exposures = np.sort((times[net.tails] + delays)[net.indices == v])
            times[v] = exposures[theta - 1] if len(exposures) >= theta else np.inf
    return times


@given(graphs() | graphs(directed=True), st.integers(1, 3), WIDTHS, st.data())
def test_the_times_depend_on_neither_the_width_nor_the_runs_before(graph, theta, width, data):
    net = sl.Network.from_networkx(graph)
    solve, arcs = Solver(net, theta, width), len(net.indices)
    for _ in range(4):
        delays = np.array(data.draw(st.lists(DELAYS, min_size=arcs, max_size=arcs)), float)
        chosen = data.draw(st.sets(st.integers(0, net.n_nodes - 1), min_size=2))
        sources = np.array(sorted(chosen), np.int32)
        assert (solve(delays, sources) == by_definition(net, delays, sources, theta)).all()


@pytest.mark.parametrize("theta", [1, 2, 8, 9])
@pytest.mark.parametrize("width", [1e-5, 0.01, 0.5, 1000])  # from many rounds to many second turns
def test_a_long_contagion(theta, width):
    net, random = sl.generators.erdos_renyi(120, 30, rng=0), np.random.default_rng(0)
    solve, sources = Solver(net, theta, width), np.arange(3 * theta, dtype=np.int32)
    for scale in (1, 30):
        delays = scale * random.exponential(size=len(net.indices))
        times = solve(delays, sources)
        assert np.isfinite(times).sum() > 100
        assert (times == by_definition(net, delays, sources, theta)).all()


def test_a_run_that_gives_up_on_buckets_leaves_nothing_for_the_next():
    net, sources = sl.Network.from_networkx(nx.complete_graph(60)), np.zeros(1, np.int32)
    short_hops_win = (net.tails - net.indices) ** 2.0
    solve = Solver(net, 1, 1e9)
    room = solve.room
    assert solve(short_hops_win, sources).tolist() == list(range(60))
    assert solve.room is not room
    assert solve(np.ones(len(net.indices)), sources).tolist() == [0] + [1] * 59


def test_the_check_on_a_small_network_sees_the_same_without_buckets(monkeypatch):
    net, delay = sl.datasets.load("karate"), sl.speed.Delay(sl.speed.weibull(2), recovery=1.0)
    without = spot_check.observe(net, delay)
    monkeypatch.setattr(spot_check, "_FEW_ARCS", 0)
    np.testing.assert_equal(without, spot_check.observe(net, delay))
    assert without.runs == 100
