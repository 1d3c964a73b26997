"""A theory that is badly wrong says so, and one that is right does not."""

import threading
import warnings

import networkx as nx
import numpy as np
import pytest
from helpers import assert_within_error, real
from scipy import stats

import spreadlib as sl
from spreadlib import influence
from spreadlib.dynamics.theories import spot_check

CAST, TORUS = sl.datasets.load("les_miserables"), sl.generators.lattice(40)
RANDOM = sl.generators.erdos_renyi(3000, 5, rng=0).largest_component()


def doubted(function, *args, **options):
    with sl.doubts() as found:
        function(*args, **options)
    return found


@pytest.mark.parametrize("name", ["les_miserables", "dolphins", "jazz", "celegans_neural"])
@pytest.mark.parametrize("gamma", [1, 0.4])
@pytest.mark.slow
def test_no_poor_ranking_comes_without_a_warning(name, gamma):
    net, poor = real(name), 0
    critical = sl.threshold.simulated(net, gamma=gamma, rng=0, precision=0.1).threshold
    for multiple in (0.5, 1, 2, 4):
        for steps in (5, 10, None):
            model = sl.SIR(multiple * critical, gamma)
            with sl.doubts() as warned:
                scores = influence.markov(net, model, steps=steps)
            truth = influence.simulated(net, model, steps=steps, runs=3000, rng=0)
            tau = influence.kendall_tau(scores, truth)
            assert (warned or tau >= 0.6) and not (warned and multiple < 1)
            poor += tau < 0.6
    assert poor


@pytest.mark.parametrize("name", ["celegans_neural", "erdos971", "email_urv", "odlis"])
@pytest.mark.parametrize("beta", [0.01, 0.05, 0.1])
@pytest.mark.slow
def test_the_papers_settings_give_no_warning(name, beta):
    assert not doubted(influence.markov_by_step, real(name), sl.SIR(beta, 1), steps=6)
    assert not doubted(influence.markov, real(name), sl.SIS(beta, 1), steps=30)


@pytest.mark.parametrize(
    "name", ["workplace", "primary_school", "email_eu_dept1", "email_eu_dept2"]
)
def test_nor_do_its_temporal_networks(name):
    net = real(name, window={"workplace": "2d", "primary_school": "3h"}.get(name, "60d"))
    for beta in (0.01, 0.05, 0.1):
        assert not doubted(influence.markov, net, sl.SIR(beta, 1), steps=None)


def test_nor_do_its_model_networks():
    regular, model = nx.random_regular_graph(20, 1000, seed=0), sl.SIR(0.1, 1)
    for team in ([0], list(range(20))):
        assert not doubted(influence.markov_set, regular, model, sources=team, steps=12)
    assert not doubted(influence.markov, nx.path_graph(50, nx.DiGraph), sl.SIR(0.95, 1), steps=9)


@pytest.mark.parametrize(
    ("function", "options"),
    [
        (influence.markov, {}),
        (influence.markov, {"nodes": ["Myriel"]}),
        (influence.markov_by_step, {}),
        (influence.markov_set, {"sources": "Napoleon"}),
        (influence.select, {"k": 2, "method": "markov"}),
        (influence.dynamics_sensitive, {}),
    ],
)
def test_each_relative_warns_and_names_the_remedy(function, options):
    with pytest.warns(sl.OutOfRange, match="influence.simulated") as caught:
        function(CAST, sl.SIR(0.3, 1), steps=10, **options)
    assert [warning.filename for warning in caught] == [__file__]
    assert not doubted(function, CAST, sl.SIR(0.03, 1), steps=5, **options)


def test_a_saturated_component_is_noticed_among_many_small_ones():
    graph = nx.disjoint_union_all([CAST.to_networkx(), *[nx.path_graph(2)] * 600])
    assert doubted(influence.markov, graph, sl.SIR(0.3, 1), steps=None)
    assert doubted(influence.markov, graph, sl.SIR(0.3, 1), steps=None, nodes=[0, 1])


@pytest.mark.parametrize(
    "method", ["homogeneous", "heterogeneous", "quenched", "pair", "message_passing"]
)
def test_curves_that_miss_early_extinction_or_geometry_warn(method):
    with pytest.warns(sl.OutOfRange, match=f"{method}.*far off.*Use simulate"):
        curves = sl.predict(TORUS, sl.SIR(0.42, 1), method=method, sources=0)
    assert "far off" in curves.note
    unchecked = sl.predict(TORUS, sl.SIR(0.42, 1), method=method, sources=0, check=False)
    assert unchecked.note == "" and np.array_equal(unchecked.infected, curves.infected)
    many = RANDOM.labels[:100]
    assert not doubted(sl.predict, RANDOM, sl.SIR(0.5, 1), method=method, sources=many)


@pytest.mark.parametrize("method", ["spindle", "spindle_star", "homogeneous"])
def test_the_right_size_at_the_wrong_pace_warns(method):
    (message,) = doubted(sl.predict, nx.path_graph(80), sl.SI(0.2), method=method, sources=0)
    assert "half of its infections" in message
    hubs = nx.barabasi_albert_graph(1000, 3, seed=1)
    assert not doubted(sl.predict, hubs, sl.SI(1 / 3), method=method, sources=999)


def test_the_dimensional_model():
    assert doubted(sl.predict, TORUS, sl.SIR(0.1, 0.25, "once"), method="dimensional")
    unreliable = doubted(sl.dimension.reproduction_numbers, CAST, sl.SIR(0.5, 0.5))
    assert len(unreliable) == 1 and "only 2 distances" in unreliable[0]
    (wrong,) = doubted(sl.dimension.reproduction_numbers, TORUS, sl.SIR(0.28, 1))
    assert "homogeneous" in wrong and "dimensional" not in wrong and "stay small" in wrong
    assert not doubted(sl.dimension.reproduction_numbers, TORUS, sl.SIR(0.3, 0.1))


@pytest.mark.parametrize("name", ["mean_field", "quenched", "message_passing"])
def test_thresholds(name):
    grid, theory = TORUS.to_networkx(), getattr(sl.threshold, name)
    grid.add_edges_from([(0, -1), *nx.complete_graph(range(-25, 0)).edges])
    with pytest.warns(sl.OutOfRange, match="threshold.simulated"):
        theory(grid, gamma=0.5)
    assert not doubted(theory, grid, check=False) and not doubted(theory, RANDOM)


def test_a_directed_threshold():
    graph = nx.gnm_random_graph(2000, 6000, seed=0, directed=True)
    assert not doubted(sl.threshold.quenched, graph)
    graph.add_edges_from(nx.complete_graph(range(2000, 2012), nx.DiGraph).edges)
    assert doubted(sl.threshold.quenched, graph)


@pytest.mark.parametrize(
    "name", ["spreading_delay", "growth_rate", "outbreak_time", "arrival_offsets"]
)
def test_speed(name):
    grid, theory = TORUS.to_networkx(), getattr(sl.speed, name)
    grid.add_edges_from([(0, -1), *nx.complete_graph(range(-12, 0)).edges])
    with pytest.warns(sl.OutOfRange, match="far off.*simulate_arrivals"):
        theory(grid, stats.expon())
    (message,) = doubted(theory, grid, sl.speed.Delay(stats.expon(), recovery=0.2))
    assert "no simulated one did" in message
    assert not doubted(theory, RANDOM, stats.expon()) and not doubted(theory, RANDOM, 1.0)


def test_a_network_too_large_to_check_says_so(monkeypatch):
    monkeypatch.setattr(spot_check, "MAX_ARCS", 100)
    assert "check=True" in doubted(sl.threshold.mean_field, RANDOM)[0]
    assert not doubted(sl.threshold.mean_field, RANDOM, check=True)
    with pytest.raises(ValueError, match="check must be"):
        sl.predict(CAST, sl.SI(0.1), check="yes")


def test_doubts_are_collected_only_in_their_own_thread():
    with warnings.catch_warnings(record=True) as caught, sl.doubts() as found:
        warnings.simplefilter("always")
        other = threading.Thread(target=sl.threshold.quenched, args=[TORUS])
        other.start()
        other.join()
    assert not found and [warning.category for warning in caught] == [sl.OutOfRange]


def test_risk_from_sampled_sources_has_an_error():
    tree, model = nx.random_labeled_tree(300, seed=0), sl.SIR(0.8, 1)
    ours = sl.predict(tree, model, method="message_passing")  # exact, but for its sample
    truth = sl.simulate(tree, model, runs=200_000, rng=0).risk
    assert (ours.risk_se[ours.risk > 0] > 0).all()
    assert_within_error(ours.risk, truth, ours.risk_se, 0.02)
    assert not sl.predict(CAST, model, method="message_passing").risk_se.any()
    assert ours.until(1).risk_se is None and ours.until(999).risk_se.equals(ours.risk_se)


def test_echoes_that_spoil_a_ranking_before_it_saturates():
    ring = nx.connected_watts_strogatz_graph(500, 6, 0.02, seed=0)
    assert "poorly" in doubted(influence.dynamics_sensitive, ring, sl.SIR(0.3, 1))[0]
    assert not doubted(influence.dynamics_sensitive, ring, sl.SIR(0.3, 1), check=False)
    stars = real("ego_facebook")
    assert "poorly" in doubted(influence.markov, stars, sl.SIR(0.077, 1), steps=10)[0]
