import math

import networkx as nx
import numpy as np
import pytest
from helpers import assert_within_error, real

import spreadlib as sl
from spreadlib import threshold
from spreadlib.threshold import sampling

TABLE = sl.published.table("threshold_table_1").set_index("catalog_name")
WITH_COPY = [name for name in TABLE.index.dropna() if sl.datasets._catalog().file[name]]


@pytest.mark.parametrize("name", WITH_COPY)
@pytest.mark.slow
def test_table_1_to_its_printed_digits(name):
    for column, value in threshold.describe(real(name), rng=0).items():
        printed = TABLE.loc[name, column]
        decimals = max(len(f"{printed:.10g}".partition(".")[2]), 3 * (abs(printed) < 1))
        if column == "modularity":  # it depends on the search, and ours is seldom much worse
            assert value > printed - 0.03
        elif column.startswith("threshold"):
            assert abs(value - printed) <= 0.5 * 10.0**-decimals, column
        else:  # some of these are printed cut off, not rounded
            assert abs(value - printed) <= max(10.0**-decimals, 5e-5 * printed), column


@pytest.mark.parametrize(
    ("graph", "expected"),
    [
        (nx.empty_graph(3), [math.inf] * 3),
        (nx.path_graph(2), [math.inf, 1, math.inf]),
        (nx.star_graph(100), [2 / 99, 0.1, math.inf]),
        (nx.cycle_graph(50), [1, 0.5, 1]),
        (nx.complete_graph(7), [0.2, 1 / 6, 0.2]),
        (nx.complete_bipartite_graph(30, 50), [1 / 39, 1500**-0.5, (29 * 49) ** -0.5]),
        (nx.disjoint_union(nx.complete_graph(5), nx.cycle_graph(90)), [200 / 240, 0.25, 1 / 3]),
    ],
)
def test_closed_forms(graph, expected):
    ours = [f(graph) for f in (threshold.mean_field, threshold.quenched, threshold.message_passing)]
    assert ours == pytest.approx(expected)


def test_directed_networks_get_a_value_or_a_refusal():
    assert threshold.quenched(nx.path_graph(200, nx.DiGraph)) == math.inf
    assert threshold.quenched(nx.cycle_graph(200, nx.DiGraph)) == 1
    for function in (threshold.mean_field, threshold.message_passing, threshold.describe):
        with pytest.raises(ValueError, match="to_undirected"):
            function(nx.cycle_graph(5, nx.DiGraph))


def test_slower_recovery_converts_the_transmissibility():
    beta = threshold.message_passing(nx.complete_graph(6), gamma=0.3)
    assert sl.SIR(beta, 0.3).transmissibility == pytest.approx(0.25)
    with pytest.raises(ValueError, match="gamma"):
        threshold.quenched(nx.complete_graph(6), gamma=0)


def test_email_urv():
    found = threshold.simulated(real("email_urv"), rng=0)
    assert round(found.threshold, 3) == 0.057 and found.clear
    assert np.ptp(found.interval) / 2 <= 0.01 * found.threshold


@pytest.mark.parametrize(("gamma", "seeds", "runs"), [(1, 200, 256), (0.5, 60, 3200)])
@pytest.mark.slow
def test_the_interval_covers_at_its_stated_rate(gamma, seeds, runs):
    net = sl.datasets.load("les_miserables")
    truth = threshold.simulated(net, gamma=gamma, rng=10**6, runs=200 * runs).threshold
    intervals = np.array(
        [threshold.simulated(net, gamma=gamma, rng=s, runs=runs).interval for s in range(seeds)]
    )
    covered = ((intervals[:, 0] <= truth) & (truth <= intervals[:, 1])).mean()
    assert abs(covered - 0.95) < 3 * (0.95 * 0.05 / seeds) ** 0.5


def test_sweeps_agree_with_direct_simulation():
    net = sl.generators.power_law(400, 2.5, rng=0)
    swept = threshold.simulated(net, rng=0)
    for beta, row in swept.curve.iloc[40::90].iterrows():
        run = sl.simulate(net, sl.SIR(beta, 1), runs=50_000, rng=1)
        stderr = np.hypot(run.cumulative_se[-1] / 400, row["size_se"])
        assert_within_error(run.cumulative[-1] / 400, row["size"], stderr)
    both_ways = sl.Network.from_scipy(net.to_scipy(), directed=True)  # forces the simulator
    direct = threshold.simulated(both_ways, rng=0)
    assert_within_error(
        direct.threshold,
        swept.threshold,
        np.hypot(np.ptp(direct.interval), np.ptp(swept.interval)) / 4,
    )


def test_known_thresholds_are_approached():
    grids = [
        threshold.simulated(sl.generators.lattice(side), rng=0).threshold for side in (16, 48, 144)
    ]
    assert grids == sorted(grids) and 0.47 < grids[-1] < 0.5
    regular = [sl.generators.configuration(np.full(n, 4), rng=0) for n in (200, 20_000)]
    small, large = (abs(threshold.simulated(net, rng=0).threshold - 1 / 3) for net in regular)
    assert large < small and large < 0.01


@pytest.mark.parametrize("gamma", [1, 0.5])
@pytest.mark.parametrize(
    "graph",
    [
        nx.path_graph(2),
        nx.star_graph(30),
        nx.cycle_graph(40),
        nx.complete_graph(3),
        nx.path_graph(9, nx.DiGraph),
    ],
)
def test_it_says_when_there_is_no_clear_peak(graph, gamma):
    with pytest.warns(threshold.NoClearPeak):
        found = threshold.simulated(graph, gamma=gamma, rng=0, runs=2000)
    assert not found.clear and found.note and np.isfinite(found.curve).all(axis=None)


def test_few_runs_get_a_short_scan_that_still_finds_the_peak(monkeypatch):
    net, sizes, by_sweeps = sl.datasets.load("karate"), [], sampling.by_sweeps
    precise = threshold.simulated(net, rng=0, runs=64_000)

    def noting_the_size(*args):
        sizes.append(args[-1])
        return by_sweeps(*args)

    monkeypatch.setattr(sampling, "by_sweeps", noting_the_size)
    rough = threshold.simulated(net, rng=0, runs=192)
    assert sizes == [9, 3]
    assert rough.clear and rough.interval[0] < precise.threshold < rough.interval[1]


def test_a_scan_takes_few_runs_where_every_edge_transmits():
    chain, sizes = sl.Network.from_networkx(nx.path_graph(20_000)), {}

    def never_past_a_peak(betas, size):
        sizes[float(betas[0])] = size
        return np.ones((sampling.BATCHES, 2, 1))

    sampling.scan_by_outbreaks(chain, 0.5, never_past_a_peak)
    assert sizes.pop(1.0) == 50
    assert set(sizes.values()) == {200}
