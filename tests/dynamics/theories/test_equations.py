import networkx as nx
import numpy as np
import pytest
from helpers import any_graphs, graphs
from hypothesis import given
from hypothesis import strategies as st

import spreadlib as sl

rates = st.sampled_from([0, 0.2, 0.55, 1])


@given(st.integers(2, 8), st.integers(0, 999), rates, rates, st.sampled_from([None, 0, [0, 1]]))
def test_edge_methods_are_exact_on_trees(n, seed, beta, gamma, sources):
    tree = nx.random_labeled_tree(n, seed=seed)
    options = {"sources": sources, "immune": [2][: n - 2], "steps": 7}
    truth = sl.predict(tree, sl.SIR(beta, gamma), method="exact", **options)
    for method in ("message_passing", "pair"):
        guess = sl.predict(tree, sl.SIR(beta, gamma), method=method, **options)
        assert np.allclose(guess.to_frame(), truth.to_frame(), atol=1e-12)
        assert np.allclose(guess.risk, truth.risk, atol=1e-12)


def test_message_passing_is_exact_on_a_tree_with_one_way_edges():
    arcs = nx.DiGraph([(0, 1), (1, 0), (1, 2), (3, 1), (2, 4), (4, 2), (5, 4)])
    a, b = (
        sl.predict(arcs, sl.SIR(0.4, 0.3), method=m, sources=[0, 5], steps=9)
        for m in ("exact", "message_passing")
    )
    assert np.allclose(a.infected, b.infected)


@given(any_graphs, rates, rates, st.booleans())
def test_message_passing_is_its_equations(graph, beta, gamma, weighted):
    net = sl.Network.from_networkx(graph)
    n, (tails, heads) = net.n_nodes, net.edge_indices()
    weights = 0.5 + (tails + 2 * heads) % 3 if weighted else None
    net = sl.Network.from_indices(tails, heads, range(n), directed=net.directed, weights=weights)
    immune = [1][: n - 1]
    start = np.where(np.isin(range(n), [0, *immune]), 0.0, 1.0)
    chance = 1 - (1 - beta) ** net.to_scipy().toarray()  # each matrix is by sender and receiver
    theta, phi, cavity = np.ones((n, n)), np.zeros((n, n)), np.repeat(start[:, None], n, axis=1)
    phi[0] = 1
    for _ in range(8):
        theta = theta - chance * phi
        others = np.column_stack([np.delete(theta, i, axis=0).prod(axis=0) for i in range(n)])
        now = start[:, None] * others
        phi, cavity = (1 - chance) * (1 - gamma) * phi + cavity - now, now
    options = {"sources": 0, "immune": immune, "steps": 8, "check": False}
    risk = sl.predict(net, sl.SIR(beta, gamma), method="message_passing", **options).risk
    expected = 1 - start * theta.prod(axis=0)
    expected[immune] = 0
    assert np.abs(risk - expected).max() < 1e-12


@pytest.mark.parametrize("beta", [0.9, 1])
def test_message_passing_sees_past_a_hub_whose_product_underflows(beta):
    star = nx.star_graph(2000)
    nx.add_path(star, [0, "near", "far"])
    options = {"sources": list(range(1, 2001)), "steps": 3, "check": False}
    risk = sl.predict(star, sl.SIR(beta, 1), method="message_passing", **options).risk
    assert risk[[0, "near", "far"]].tolist() == pytest.approx([1, beta, beta**2], abs=1e-14)


def test_rounding_in_message_passing_starts_no_outbreak_against_an_arc():
    graph = nx.complete_graph(20, nx.DiGraph)
    graph.add_edges_from([(0, 20), (21, 20), (20, 21), (22, 21)])
    options = {"sources": 22, "steps": 500, "check": False}
    risk = sl.predict(graph, sl.SI(0.3), method="message_passing", **options).risk
    assert risk.loc[range(20)].max() == 0 and risk[20] == pytest.approx(1)


def test_exact_on_one_edge_has_its_closed_form():
    model = sl.SIR(0.3, 0.4)
    curves = sl.predict(nx.path_graph(2), model, method="exact", sources=0)
    assert curves.recovered[-1] == pytest.approx(1 + 0.3 / (1 - 0.7 * 0.6), abs=1e-5)
    sis = sl.predict(nx.path_graph(2), sl.SIS(0.3, 1), method="exact", sources=0, steps=3)
    assert np.allclose(sis.infected, 0.3 ** np.arange(4))


@given(any_graphs, rates, rates, st.sampled_from([sl.SIR, sl.SIS]), st.booleans())
def test_quenched_is_its_equation(graph, beta, gamma, kind, once):
    matrix, n = nx.to_numpy_array(graph), len(graph)
    infected = np.full(n, 1 / n)
    susceptible, totals = 1 - infected, [1]
    for _ in range(6):
        pressure = 1 - np.prod(1 - (1 if once else beta) * matrix * infected[:, None], axis=0)
        new = susceptible * pressure * (beta if once else 1)
        susceptible = susceptible - new + (kind is sl.SIS) * gamma * infected
        infected = (1 - gamma) * infected + new
        totals.append(infected.sum())
    model = kind(beta, gamma, "once" if once else "per_neighbour")
    assert np.allclose(sl.predict(graph, model, method="quenched", steps=6).infected, totals)


@given(graphs(), rates, rates, st.sampled_from([None, 0]), st.sampled_from([None, 4]))
def test_every_method_conserves_nodes(graph, beta, gamma, source, steps):
    model = sl.SIR(beta, gamma)
    for method in set(sl.methods(graph, model, sources=source)) - {"dimensional"}:
        curves = sl.predict(graph, model, method=method, sources=source, steps=steps)
        states = curves.to_frame().to_numpy()
        assert np.allclose(states.sum(axis=1), len(graph)) and states.min() > -1e-9
        assert curves.infected[0] == 1 and np.diff(curves.cumulative).min(initial=0) > -1e-12


@pytest.mark.parametrize("model", [sl.SIR(0.2, 0.1), sl.SIS(0.2, 0.1, "once")], ids=repr)
def test_the_three_mean_fields_coincide_on_a_regular_graph(model):
    graph, methods = nx.petersen_graph(), ("homogeneous", "heterogeneous", "quenched")
    first, *others = (sl.predict(graph, model, method=m, steps=30).infected for m in methods)
    assert np.allclose(first, others)


def test_a_slow_epidemic_is_followed_to_its_end():
    for method in ("quenched", "message_passing", "spindle", "homogeneous"):
        assert (
            sl.predict(nx.path_graph(4), sl.SI(0.002), method=method, sources=0).infected[-1]
            > 3.999
        )


def test_many_sources_are_sampled_with_a_standard_error():
    net = sl.generators.preferential_attachment(300, 4, rng=0)
    sampled = sl.predict(net, sl.SI(0.3), method="spindle_star", steps=4)
    each = [
        sl.predict(net, sl.SI(0.3), method="spindle_star", sources=v, steps=4).infected[-1]
        for v in range(300)
    ]
    assert 0 < abs(sampled.infected[-1] - np.mean(each)) < 2 * sampled.infected_se[-1]


@pytest.mark.parametrize(
    ("net", "model", "method", "message"),
    [
        (
            nx.path_graph(5),
            sl.SIS(0.1, 0.1),
            "message_passing",
            "SIS.*these do: homogeneous, heterogeneous, quenched, exact",
        ),
        (nx.path_graph(5), sl.SIR(0.1, 0.1), "spindle", "SIR model"),
        (nx.path_graph(5), sl.SI(0.1, "once"), "pair", "once"),
        (nx.path_graph(5, nx.DiGraph), sl.SI(0.1), "spindle_star", "directed"),
        (nx.path_graph(13), sl.SIR(0.1, 0.1), "exact", "limit for this model is 12"),
        (nx.complete_graph(5), sl.SI(0.1), "dimensional", "complete"),
        (sl.TemporalNetwork.from_contacts([(0, 1, 0)]), sl.SI(0.1), "pair", "temporal"),
        (nx.path_graph(5), sl.SI(0.1), "dmp", "must be one of"),
    ],
)
def test_a_method_outside_its_theory_names_those_that_apply(net, model, method, message):
    with pytest.raises(ValueError, match=message):
        sl.predict(net, model, method=method, steps=3)


def test_compare_covers_what_applies_and_exact_is_within_noise():
    table = sl.compare(nx.lollipop_graph(4, 4), sl.SI(0.3), sources=7, runs=20_000, rng=0)
    assert (
        len(table) == 9 and table["error"].is_monotonic_increasing and (table["seconds"] > 0).all()
    )
    assert (
        table.loc["exact", "error"]
        < 5 * table.loc["exact", "error_se"]
        < table.loc["quenched", "error"]
    )


def test_the_error_measure_ends_where_both_curves_have():
    def curve(*values):
        cases = np.array(values, float)
        return sl.Curves.predicted("", 10 - cases, cases, 0 * cases, cases)

    assert sl.mean_absolute_error(curve(1, 4, 10), curve(1, 2, 6, 10, 10, 10)) == pytest.approx(
        0.6 / 3
    )


def test_a_very_slow_epidemic_is_averaged_over_fewer_sources():
    curves = sl.predict(nx.complete_graph(40), sl.SI(2e-4), method="message_passing")
    assert "9 sources" in curves.note and curves.infected[-1] == pytest.approx(40)
