"""Breadth-first search and components, beside networkx."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import spreadlib as sl
from spreadlib.networks import components, distances


@given(st.integers(1, 60), st.integers(0, 70), st.integers(0, 999))
def test_taking_the_giant_first_numbers_the_components_by_their_first_nodes(n, edges, seed):
    graph = nx.gnm_random_graph(n, edges, seed)
    net, expected = sl.Network.from_networkx(graph), np.empty(n, int)
    for number, part in enumerate(sorted(nx.connected_components(graph), key=min)):
        expected[list(part)] = number
    assert components._giant_first(net).tolist() == expected.tolist() == net.component_of.tolist()


@pytest.mark.parametrize("directed", [False, True])
def test_layers_with_hubs_wide_layers_and_blocked_nodes(directed):
    graph = nx.DiGraph(nx.scale_free_graph(2000, seed=1)).reverse()
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    graph = graph if directed else graph.to_undirected()
    roots, blocked = np.array([0, 50]), np.arange(3, 2000, 7)
    distance, order = distances.layers(sl.Network.from_networkx(graph), roots, blocked)
    graph.remove_nodes_from(blocked)
    expected = np.full(2000, distances.UNSEEN)
    expected[blocked] = distances.BLOCKED
    for steps, layer in enumerate(nx.bfs_layers(graph, roots.tolist())):
        expected[layer] = steps
    assert distance.tolist() == expected.tolist()
    assert distance[order].tolist() == sorted(expected[expected >= 0])
    assert len(set(order)) == len(order) > 500
