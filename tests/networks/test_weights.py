"""Weights and node attributes: in, out, and through every operation."""

import pickle

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import spreadlib as sl

ROWS = [("a", "b", 2), ("b", "c", 0.5), ("b", "a", 1), ("x", "y", 4)]
PEOPLE = pd.DataFrame({"age": [1, 2, 3, 4, 5]}, list("abcxy"))
rows = st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5), st.integers(0, 4)), min_size=1)


def weights_of(net):
    key = tuple if net.directed else frozenset
    return {key(edge): w for edge, w in zip(net.edges(), net.edge_weights())}


@given(rows, st.booleans())
def test_repeats_add_up_and_every_round_trip_keeps_the_weights(rows, directed):
    sums = {}
    for a, b, weight in rows:
        if a != b and weight:
            key = (a, b) if directed else frozenset((a, b))
            sums[key] = sums.get(key, 0) + weight
    net = sl.Network.from_edges(rows, weight=True, directed=directed)
    options = {"directed": directed, "weight": "weight"}
    for back in [
        net,
        net.reversed().reversed(),
        pickle.loads(pickle.dumps(net)),
        sl.Network.from_networkx(net.to_networkx(), weight="weight"),
        sl.Network.from_scipy(net.to_scipy(), labels=net.labels, **options),
        sl.Network.from_edges(net.to_frame(), **options),
    ]:
        assert weights_of(back) == sums
    assert net.to_undirected().edge_weights().sum() == sum(sums.values())
    assert np.array_equal(net.reversed().to_scipy().toarray(), net.to_scipy().toarray().T)


def test_weights_are_never_assumed():
    graph = nx.les_miserables_graph()
    for net in (sl.Network.from_networkx(graph), sl.Network.from_scipy(nx.adjacency_matrix(graph))):
        assert not net.weighted and net.unweighted() is net
    assert sl.datasets.load("les_miserables", weight=True).edge_weights().sum() == 820


def test_every_operation_keeps_weights_and_attributes():
    net = sl.Network.from_edges(ROWS, weight=True, nodes=PEOPLE, directed=True)
    for kept in (
        net.largest_component(),
        net.without(["x", "y"]),
        net.reversed().without(["x", "y"]),
    ):
        assert kept.nodes["age"].to_dict() == {"a": 1, "b": 2, "c": 3}
        assert sorted(kept.to_undirected().edge_weights()) == [0.5, 3]
    assert net.unweighted().nodes.equals(net.nodes) and not net.unweighted().weighted
    assert sl.Network.from_networkx(net.to_networkx()).nodes.equals(net.nodes)
    copy = net.nodes
    copy["age"] = 0
    assert net.nodes["age"].sum() == 15
    assert "weighted; added up 1 repeated edge" in repr(sl.Network.from_edges(ROWS, weight=True))
    ring = sl.Network.from_networkx(nx.karate_club_graph())
    assert sl.generators.small_world(ring, 0.1, rng=0).nodes.equals(ring.nodes)


def test_igraph_and_multigraphs():
    graph = igraph.Graph.TupleList(ROWS, edge_attrs="minutes")
    graph.vs["age"] = PEOPLE["age"].tolist()
    net = sl.Network.from_igraph(graph, weight="minutes")
    assert net.edge_weights().tolist() == [3, 0.5, 4] and net.nodes["age"].equals(
        net.series(range(1, 6), "age")
    )
    many = nx.MultiGraph([("a", "b"), ("b", "a")])
    assert sl.Network.from_networkx(many, weight="count").edge_weights().tolist() == [2]


def test_a_matrix_whose_weights_are_not_symmetric_is_directed():
    assert sl.Network.from_scipy([[0, 1], [2, 0]], weight=True).directed
    assert not sl.Network.from_scipy([[0, 1], [2, 0]]).directed


def test_temporal_networks_keep_them_too():
    contacts = [("a", "b", 0, 2), ("b", "a", 5, 3), ("b", "c", 12, 1), ("a", "b", 15, 4)]
    net = sl.TemporalNetwork.from_contacts(
        contacts, window=10, weight=True, nodes=PEOPLE, directed=True
    )
    both = pickle.loads(pickle.dumps(net.reversed().to_undirected()))
    assert both.to_frame()[["step", "weight"]].to_numpy().tolist() == [[0, 5], [1, 4], [1, 1]]
    assert both.flatten().edge_weights().tolist() == [9, 1]
    assert both.without("a").snapshot(1).edge_weights().tolist() == [1]
    assert both.without("a").nodes["age"].tolist() == [2, 3, 4, 5]
    assert not both.unweighted().flatten().weighted


@pytest.mark.parametrize(
    ("weight", "fault"),
    [(-1, "negative"), (np.inf, "infinite"), (None, "missing"), ("x", "not a number")],
)
def test_a_faulty_weight_names_its_link(weight, fault):
    with pytest.raises(ValueError, match=f"link 2, from 'b' to 'c', is .*{fault}"):
        sl.Network.from_edges([("a", "b", 1), ("b", "c", weight)], weight=True)
    with pytest.raises(ValueError, match=f"link 1, .*{fault}"):
        sl.TemporalNetwork.from_contacts([("a", "b", 0, weight)], weight=True)


def test_a_node_table_finds_its_labels_and_must_have_them_all():
    net = sl.Network.from_edges([(1, 0), (0, 2)])
    for table in [
        pd.DataFrame({"age": [10, 11, 12]}),
        pd.DataFrame({"age": [12, 11, 10], "id": [2, 1, 0]}),
        pd.DataFrame({"who": ["2", "1", "0", "9"], "age": [12, 11, 10, 19]}, range(5, 9)),
    ]:
        assert net.with_nodes(table).nodes["age"].tolist() == [11, 10, 12]
    with pytest.raises(ValueError, match="misses 1 of the 3 nodes, such as 2"):
        net.with_nodes(pd.DataFrame({"age": [10, 11]}))
    with pytest.raises(ValueError, match="more than one row for the node 1"):
        net.with_nodes(pd.DataFrame({"age": 1}, [0, 1, 1, 2]))
