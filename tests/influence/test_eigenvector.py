"""Eigenvector centrality where it is too small for a solver to tell from its own error."""

import networkx as nx
import numpy as np
import pytest
from helpers import real

import spreadlib as sl
from spreadlib.networks import small_entries


def assert_solves_every_equation(net, scores):
    """Only the leading eigenvector is positive and does so."""
    value = sl.spectra.adjacency_eigenvalue(net)
    assert (scores > 0).all()
    np.testing.assert_allclose(net.to_scipy() @ scores.to_numpy(), value * scores, rtol=1e-5)


def test_scores_fall_by_one_factor_all_along_a_tail():
    graph = nx.lollipop_graph(10, 200)
    scores = sl.influence.eigenvector(graph).to_numpy()
    value = sl.spectra.adjacency_eigenvalue(graph)
    factor = (value - np.sqrt(value**2 - 4)) / 2  # the root of f + 1 / f = value
    np.testing.assert_allclose(scores[11:190] / scores[10:189], factor, rtol=1e-5)


def test_a_weaker_component_scores_nothing():
    graph = nx.disjoint_union(nx.wheel_graph(60), nx.wheel_graph(30))
    scores = sl.influence.eigenvector(graph)
    np.testing.assert_allclose(scores.iloc[:60], sl.influence.eigenvector(nx.wheel_graph(60)))
    assert (scores.iloc[60:] == 0).all()


@pytest.mark.parametrize("weight", [1, 1e-40, 1e40])
def test_only_those_who_can_reach_the_leading_part_score(weight):
    graph = nx.DiGraph(nx.disjoint_union_all(nx.wheel_graph(n) for n in (60, 30, 30)))
    graph.add_edges_from([(0, 60), (119, 0)])  # out to the second wheel, and in from the third
    nx.set_edge_attributes(graph, weight, "weight")
    scores = sl.influence.eigenvector(sl.Network.from_networkx(graph, weight="weight"))
    assert scores.index[scores == 0].tolist() == list(range(60, 90))


def test_the_power_grid_is_ranked_far_from_its_dense_corner():
    net = real("power_grid")
    scores = sl.influence.eigenvector(net)
    assert scores.median() < 1e-12
    assert_solves_every_equation(net, scores)


def test_scores_that_do_not_settle_come_with_a_warning(monkeypatch):
    monkeypatch.setattr(small_entries, "_MOST_SWEEPS", 5)
    graph = nx.lollipop_graph(10, 200)
    with pytest.warns(sl.OutOfRange, match="did not settle"):
        scores = sl.influence.eigenvector(graph)
    assert scores.tolist() == sl.spectra.adjacency_eigenpair(graph).vector.tolist()


def test_scores_end_at_zero_on_a_tail_too_long_for_floats():
    """With a factor over a half, the least float rounds to itself, and so would travel on."""
    graph = nx.DiGraph(nx.path_graph(3))  # whose eigenvalue is the square root of 2
    nx.add_path(graph, range(5000, 1, -1))
    scores = sl.influence.eigenvector(graph).sort_index().to_numpy()
    np.testing.assert_allclose(scores[3:1900] / scores[2:1899], 2**-0.5, rtol=1e-5)
    assert (scores[2100:] == 0).all()
