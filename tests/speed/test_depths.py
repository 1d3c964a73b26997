"""Distances for many runs at once, beside a search for each."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import any_graphs
from hypothesis import given
from hypothesis import strategies as st

import spreadlib as sl
from spreadlib.networks.distances import layers
from spreadlib.speed import depths
from spreadlib.speed.depths import distances_from_each, read_out, search_together


def one_each(nodes):
    return [np.array([node], np.int32) for node in nodes]


@pytest.fixture
def searches(monkeypatch):
    """For each search of many runs, their number and whether it finished."""
    log = []

    def logged(net, starts, most):
        digits = search_together(net, starts, most)
        log.append((len(starts), digits is not None))
        return digits

    monkeypatch.setattr(depths, "search_together", logged)
    return log


def assert_as_if_alone(net, starts):
    for sources, found in zip(starts, distances_from_each(net, starts), strict=True):
        assert np.array_equal(found.clip(0), layers(net, sources)[0].clip(0))


@given(any_graphs, st.data())
def test_each_bit_has_the_distances_of_its_own_sources(graph, data):
    teams = st.sets(st.integers(0, len(graph) - 1), min_size=1, max_size=3)
    starts = data.draw(st.lists(teams, min_size=1, max_size=32))
    arrays = [np.array(list(team), np.int32) for team in starts]
    digits = search_together(sl.Network.from_networkx(graph), arrays, most=len(graph))
    for run, team in enumerate(starts):
        truth = nx.multi_source_dijkstra_path_length(graph, team)
        assert read_out(digits, run).tolist() == [truth.get(node, 0) for node in graph]


@pytest.mark.parametrize("depth", [1, 7, 8, 9, 64])
def test_it_goes_just_as_deep_as_it_may(depth):
    net = sl.Network.from_networkx(nx.path_graph(depth + 1))
    digits = search_together(net, one_each([0]), most=depth)
    assert read_out(digits, 0).tolist() == list(range(depth + 1))
    assert search_together(net, one_each([0]), most=depth - 1) is None


@pytest.mark.parametrize("directed", [False, True])
def test_runs_go_in_full_words_and_a_few_left_over_go_alone(directed, searches):
    graph = nx.fast_gnp_random_graph(2000, 0.005, seed=1, directed=directed)
    assert_as_if_alone(sl.Network.from_networkx(graph), one_each(range(67)))
    assert searches == [(32, True), (32, True)]


def test_a_deep_network_is_searched_run_by_run(searches):
    assert_as_if_alone(sl.Network.from_networkx(nx.grid_2d_graph(70, 70)), one_each(range(40)))
    assert searches == []


def test_it_gives_up_where_the_first_search_misleads(searches):
    graph = nx.disjoint_union(nx.star_graph(6000), nx.path_graph(500))
    assert_as_if_alone(sl.Network.from_networkx(graph), one_each([0, *range(5990, 6020)]))
    assert searches == [(30, False)]


@pytest.mark.parametrize("options", [{}, {"n_sources": 200, "theta": 2}])
def test_the_fronts_are_unchanged(options, searches, monkeypatch):
    net = sl.generators.erdos_renyi(4000, 3, rng=1)  # some of whose nodes are cut off

    def front():
        return sl.speed.simulate_arrivals(net, 1.0, runs=240, rng=1, **options).front

    together = front()
    assert (29, True) in searches
    monkeypatch.setattr(depths, "_FEW_ARCS", np.inf)
    pd.testing.assert_frame_equal(together, front(), check_exact=True)
