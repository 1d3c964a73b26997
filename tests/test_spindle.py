from functools import partial
from threading import get_ident

import networkx as nx
import numpy as np
import pytest
from helpers import graphs
from hypothesis import given

import spreadlib as sl


@given(graphs())
def test_the_network_spindle_is_the_mean_of_the_nodal_ones(graph):
    whole = sl.spindle.vector(graph)
    each = [sl.spindle.vector(graph, root=root) for root in graph]
    assert np.allclose(np.mean([np.pad(v, (0, len(whole) - len(v))) for v in each], axis=0), whole)


def literal(graph, source, beta, steps, star):
    """Eqs. 12 and 15, node by node."""
    layer = nx.single_source_shortest_path_length(graph, source)
    members = [[v for v in layer if layer[v] == i] for i in range(max(layer.values()) + 1)]
    p, totals = np.eye(len(members))[0], [1]
    for _ in range(steps):
        old = p.copy()
        for i, nodes in list(enumerate(members))[1:]:
            back, within = np.array(
                [[sum(layer[u] == j for u in graph[v]) for v in nodes] for j in (i - 1, i)]
            )
            if star:
                back, within = back.mean(), within.mean() / 2
            p[i] += (1 - old[i]) * np.mean(1 - (1 - beta) ** (back * old[i - 1] + within * old[i]))
        totals.append(p @ list(map(len, members)))
    return totals


@given(graphs())
def test_both_approximations_are_the_papers_equations(graph):
    for method in ("spindle", "spindle_star"):
        for beta in (0.3, 1):
            ours = sl.predict(graph, sl.SI(beta), method=method, sources=0, steps=6).infected
            assert np.allclose(ours, literal(graph, 0, beta, 6, method == "spindle_star"))


def test_immune_nodes_are_no_part_of_the_layers():
    graph = nx.karate_club_graph()
    immune = sl.predict(graph, sl.SI(0.3), method="spindle", sources=5, immune=[0, 33], steps=9)
    graph.remove_nodes_from([0, 33])
    assert np.allclose(immune.infected, literal(graph, 5, 0.3, 9, False))


@pytest.mark.parametrize("tail", [1, 124, 125, 300])
def test_layers_and_links_may_be_too_many_for_a_byte(tail):
    graph = nx.lollipop_graph(300, tail)
    graph.add_edge("out", "of reach")
    table = sl.spindle.layers(graph, 0)
    assert table["nodes"].tolist() == table["back"].clip(1).tolist() == [1, 299] + [1] * tail
    assert table["within"].tolist() == [0, 299 * 298 // 2] + [0] * tail


@pytest.mark.parametrize(("degree", "shared"), [(60, False), (300, True)])
def test_sources_are_shared_among_threads_only_on_many_edges(degree, shared, monkeypatch):
    monkeypatch.setenv("SPREADLIB_THREADS", "2")
    threads = set()
    count = sl.spindle._count_links
    monkeypatch.setattr(
        sl.spindle, "_count_links", lambda *args: (threads.add(get_ident()), count(*args))
    )
    net = sl.generators.erdos_renyi(500, degree, rng=0)
    sl.predict(net, sl.SI(0.3), method="spindle", steps=2, check=False)
    assert threads and (get_ident() not in threads) == shared


@pytest.mark.parametrize("m", [2, 3, 4, 5])
@pytest.mark.slow
def test_table_a1(m):
    printed = (
        sl.published.table("spindle_table_a1").query(f"nodes == 1000 and m == {m}").iloc[0, -5:]
    )
    # Every node is a source, so that the luck of a draw of 100 does not enter.
    ours = sl.source_errors(
        nx.barabasi_albert_graph(1000, m, seed=1), sl.SI(1 / 3), sources=1000, rng=0
    )
    assert np.abs(ours["error"].to_numpy() - printed.to_numpy()).max() < 0.008
    assert ours["error"].idxmin() == "spindle_star"
    assert (ours["low"] < ours["error"]).all() and (ours["error"] < ours["high"]).all()


def test_errors_over_sources_are_the_same_on_threads(monkeypatch):
    monkeypatch.setenv("SPREADLIB_THREADS", "3")
    net, model = sl.generators.preferential_attachment(200, 2, rng=0), sl.SI(0.3)
    predict = partial(sl.predict, method="spindle", check=False)
    random, one_by_one = np.random.default_rng(1), []
    for node in net.labels[random.choice(net.n_nodes, 8, replace=False)]:
        truth = sl.simulate(net, model, sources=[node], runs=20, rng=random)
        one_by_one.append(sl.mean_absolute_error(predict(net, model, sources=[node]), truth))

    for threaded in (False, True):
        options = {"sources": 8, "runs": 20, "rng": 1, "threaded": threaded}
        table = sl.spindle.errors(net, model, {"SA": predict}, **options)
        assert table["error"]["SA"] == pytest.approx(np.mean(one_by_one), rel=1e-12)
