import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import any_graphs, assert_within_error, real
from hypothesis import given
from hypothesis import strategies as st

import spreadlib as sl
from spreadlib import influence


def literal(matrices, source, beta, order, reinfects):
    """Eqs. 5 to 7 as printed, with the paper's rules for SIS and for snapshots."""
    x = np.eye(len(order))[source]
    ever, total = x.copy(), 0
    for matrix in matrices:
        m, c = matrix.T * (1 - (x if reinfects else ever))[:, None], np.zeros_like(matrix)
        for i in order:
            c[:, i] = beta * m[:, i] * x[i]
            m -= c[:, [i]] * (m > 0)
        x = c.sum(axis=1)
        ever, total = ever + x, total + x.sum()
    return total


@given(any_graphs, st.sampled_from([sl.SIR, sl.SIS]), st.sampled_from([0.05, 0.6, 1]), st.data())
def test_markov_is_the_literal_update_in_any_order(graph, kind, beta, data):
    order, matrices = data.draw(st.permutations(list(graph))), [nx.to_numpy_array(graph)] * 5
    expected = [literal(matrices, v, beta, order, kind is sl.SIS) for v in graph]
    assert np.allclose(influence.markov(graph, kind(beta, 1)), expected, rtol=0, atol=1e-12)


@given(st.lists(st.tuples(*[st.integers(0, 4)] * 3), min_size=1, max_size=15), st.booleans())
def test_markov_is_the_literal_update_on_snapshots(contacts, directed):
    net = sl.TemporalNetwork.from_contacts(contacts, directed=directed)
    matrices = [net.snapshot(t).to_scipy().toarray() for t in range(net.n_steps)]
    expected = [literal(matrices, v, 0.4, range(net.n_nodes), False) for v in range(net.n_nodes)]
    assert np.allclose(
        influence.markov(net, sl.SIR(0.4, 1), steps=None), expected, rtol=0, atol=1e-12
    )


def test_markov_is_exact_on_a_directed_tree():
    tree = nx.bfs_tree(nx.random_labeled_tree(10, seed=1), 0)
    exact = [
        sl.predict(tree, sl.SIR(0.4, 1), method="exact", sources=v, steps=5).cumulative[-1] - 1
        for v in tree
    ]
    assert np.allclose(influence.markov(tree, sl.SIR(0.4, 1)), exact, rtol=0, atol=1e-12)


@pytest.mark.parametrize("steps", [3, None])
def test_blocks_of_sources_do_not_leak_into_each_other(steps):
    net, model = sl.generators.erdos_renyi(600, 2, rng=0), sl.SIR(0.3, 0.6)
    table = influence.markov_by_step(net, model, steps=steps, immune=[5])
    for node in (0, 33, 599):
        alone = influence.markov_set(net, model, sources=node, steps=steps, immune=[5])
        assert np.allclose(table.loc[node][:4], alone[:4].reindex(range(4)).ffill())
        assert table.loc[node].iloc[-1] == pytest.approx(alone.iloc[-1], abs=1e-3)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    ("model", "steps"),
    [
        (sl.SIR(0.4, 1), None),
        (sl.SIR(0.4, 1), 2),
        (sl.SIR(0.3, 0.4), None),
        (sl.SIR(0.5, 1, "once"), None),
        (sl.SIS(0.4, 1), 6),
        (sl.SI(0.5), None),
    ],
    ids=repr,
)
def test_simulated_agrees_with_the_exact_chain(directed, model, steps):
    graph = nx.gnm_random_graph(7, 13, seed=2, directed=directed)
    table = influence.simulated_table(graph, model, steps=steps, runs=10_000, rng=0, immune=6)
    exact = [
        sl.predict(graph, model, method="exact", sources=v, steps=steps, immune=6).cumulative[-1]
        - 1
        for v in range(6)
    ]
    assert_within_error(table["influence"], exact, table["stderr"], 1e-4)
    series = influence.simulated(graph, model, steps=steps, runs=10_000, rng=0, immune=6)
    assert (
        series.tolist() == table["influence"].tolist()
        and list(series.attrs["stderr"].values()) == table["stderr"].tolist()
    )


@pytest.mark.parametrize("gamma", [1, 0.5])
def test_simulated_by_step(gamma):
    graph, model = nx.house_graph(), sl.SIR(0.4, gamma)
    table = influence.simulated_by_step(graph, model, steps=4, runs=10_000, rng=0)
    exact = [
        sl.predict(graph, model, method="exact", sources=v, steps=4).cumulative - 1 for v in graph
    ]
    assert_within_error(table["influence"], exact, table["stderr"])


@pytest.mark.parametrize("name", ["email_urv", "celegans_neural"])
@pytest.mark.slow
def test_kendalls_tau_on_real_networks(name):
    for beta in np.arange(1, 11) / 100:
        model = sl.SIR(beta, 1)
        simulated = influence.simulated(real(name), model, runs=20_000, rng=0)
        assert influence.kendall_tau(influence.markov(real(name), model), simulated) >= 0.89


def test_baselines():
    graph = nx.gnm_random_graph(12, 40, seed=0, directed=True)
    step = 0.1 * nx.to_numpy_array(graph)
    walks = sum(step @ np.linalg.matrix_power(step + 0.4 * np.eye(12), r) for r in range(4))
    assert np.allclose(
        influence.dynamics_sensitive(graph, sl.SIR(0.1, 0.6), steps=4), walks.sum(axis=1)
    )
    assert influence.degree(graph).to_dict() == dict(graph.out_degree)
    assert np.allclose(
        influence.eigenvector(graph),
        list(nx.eigenvector_centrality(graph.reverse(), tol=1e-12, max_iter=9999).values()),
        atol=1e-6,
    )


def test_kendalls_tau_aligns_nodes_and_forgives_rounding():
    first = pd.Series([0.1 + 0.2, 0.3, 1], index=list("abc"))
    assert influence.kendall_tau(first, pd.Series([9, 2, 2], index=list("cba"))) == pytest.approx(1)
    with pytest.raises(ValueError, match="same nodes"):
        influence.kendall_tau(first, first.iloc[:2])


@pytest.mark.parametrize("function", [influence.markov, influence.simulated])
def test_infection_never_travels_back_in_time_or_against_an_arc(function):
    chain = [(0, 1, 0), (1, 2, 1), (2, 3, 1), (3, 4, 3)]
    for directed, expected in ((False, [2, 2, 3, 2, 1]), (True, [2, 1, 2, 1, 0])):
        net = sl.TemporalNetwork.from_contacts(chain, directed=directed)
        assert function(net, sl.SI(1), steps=None).tolist() == expected
