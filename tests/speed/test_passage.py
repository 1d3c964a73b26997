"""The calendar of exposures, against the definition of a complex contagion."""

import numpy as np
from helpers import graphs
from hypothesis import given
from hypothesis import strategies as st

import spreadlib as sl
from spreadlib.speed.passage import Solver

DELAYS = st.sampled_from([0.0, 1e-310, 1.0, 1e200, np.inf]) | st.floats(0, 3)


def by_definition(net, delays, sources, theta):
    """Each node's time is that of its theta-th exposure. Repeat until nothing changes."""
    times = np.full(net.n_nodes, np.inf)
    times[sources] = 0
    for _ in range(net.n_nodes):
        for v in np.setdiff1d(range(net.n_nodes), sources):
            exposures = np.sort((times[net.tails] + delays)[net.indices == v])
            times[v] = exposures[theta - 1] if len(exposures) >= theta else np.inf
    return times


@given(graphs() | graphs(directed=True), st.integers(2, 3), st.data())
def test_the_times_do_not_depend_on_the_runs_before(graph, theta, data):
    net = sl.Network.from_networkx(graph)
    solve, arcs = Solver(net, theta, 0.0), len(net.indices)
    for _ in range(4):
        delays = np.array(data.draw(st.lists(DELAYS, min_size=arcs, max_size=arcs)), float)
        chosen = data.draw(st.sets(st.integers(0, net.n_nodes - 1), min_size=2))
        sources = np.array(sorted(chosen), np.int32)
        assert (solve(delays, sources) == by_definition(net, delays, sources, theta)).all()


def test_a_long_contagion_on_many_days():
    net, random = sl.generators.erdos_renyi(120, 10, rng=0), np.random.default_rng(0)
    solve, sources = Solver(net, 2, 0.0), np.arange(8, dtype=np.int32)
    for scale in (1, 1, 3, 0.1):  # the third outlasts the calendar
        delays = scale * random.exponential(size=len(net.indices))
        times = solve(delays, sources)
        assert np.isfinite(times).sum() > 100
        assert (times == by_definition(net, delays, sources, 2)).all()
