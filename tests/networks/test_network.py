import pickle
from datetime import date

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import any_graphs, edge_set
from hypothesis import given
from scipy import sparse

import spreadlib as sl


@given(any_graphs)
def test_conversions_keep_the_network(graph):
    net = sl.Network.from_networkx(graph)
    assert list(net.labels) == list(graph) and net.n_edges == graph.number_of_edges()
    assert dict(net.to_networkx().adj) == dict(graph.adj)
    again = sl.Network.from_scipy(net.to_scipy(), directed=net.directed)
    assert edge_set(again) == edge_set(pickle.loads(pickle.dumps(net))) == edge_set(net)
    assert net.to_undirected().n_edges == graph.to_undirected().number_of_edges()


@given(any_graphs)
def test_components_and_subgraphs_match_networkx(graph):
    net, parts = (
        sl.Network.from_networkx(graph),
        list(nx.connected_components(graph.to_undirected())),
    )
    giant = net.largest_component()
    assert net.n_components == len(parts) and giant.n_nodes == max(map(len, parts))
    assert dict(giant.to_networkx().adj) == dict(graph.subgraph(giant.labels).copy().adj)
    assert dict(net.without(0).to_networkx().adj) == dict(
        graph.subgraph(set(graph) - {0}).copy().adj
    )


def test_a_network_cannot_be_changed():
    net = pickle.loads(pickle.dumps(sl.Network.from_edges([(0, 1)])))
    with pytest.raises(ValueError, match="read-only"):
        net.indices[0] = 0
    with pytest.raises(AttributeError):
        net.directed = True


@pytest.mark.parametrize(
    ("labels", "asked"),
    [
        ([(0, 1), (1, 0)], (0, 1)),
        (["ab", "a"], "ab"),
        (np.array([7, 3]), np.int32(7)),
        (np.array(["x", "y"]), np.str_("x")),
        (["7", "007"], 7),
        ([7, 8], "7"),
        ([7, "7"], 7),
        (["7", 7], "7"),
        ([frozenset("ab"), "a"], frozenset("ab")),
    ],
)
def test_any_label_finds_its_node(labels, asked):
    net = sl.Network.from_edges([tuple(labels)])
    for sources in (asked, [asked], {asked}):
        assert sl.predict(net, sl.SI(0), sources=sources).risk.tolist() == [1, 0]


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: sl.Network.from_edges([(1,)]), "pair of labels"),
        (lambda: sl.Network.from_edges(["ab"]), "pair of labels"),
        (lambda: sl.Network.from_edges([("a", None)]), "missing"),
        (lambda: sl.Network.from_edges(np.zeros((2, 3), int)), "two columns"),
        (lambda: sl.Network.from_indices([0, 1], [2], "abc"), "differ in length: 2 and 1"),
        (lambda: sl.Network.from_indices([0.5], [2], "abc", directed=True), "whole numbers"),
        (lambda: sl.Network.from_indices([np.nan], [2], "abc"), "must lie in 0..2"),
        (lambda: sl.Network.from_indices([0], [3], "abc"), "must lie in 0..2"),
        (lambda: sl.Network.from_indices(["a"], ["b"], "abc"), "whole numbers"),
        (lambda: sl.Network.from_indices([[0, 1]], [[1, 2]], "abc"), "flat array"),
        (lambda: sl.Network.from_scipy(np.ones((2, 3))), "square"),
        (lambda: sl.Network.from_scipy(np.ones((2, 2)), labels="aa"), "twice"),
        (lambda: sl.TemporalNetwork.from_contacts([(0, 1, 0), (0, 1, 1e9)]), "longer window"),
        (lambda: sl.TemporalNetwork.from_contacts([(0, 1, 0)], window="soon"), "duration"),
        (lambda: sl.TemporalNetwork.from_contacts([(0, 1, 0)], window="1M"), "duration"),
        (lambda: sl.TemporalNetwork.from_contacts([(0, 1, 0)], window=0), "positive"),
    ],
)
def test_bad_construction_is_named(build, message):
    with pytest.raises(ValueError, match=message):
        build()


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("kind", ["int8", "uint8", "int32", "uint64", "float64", "Int64"])
def test_positions_of_any_kind_give_one_network(kind, directed):
    table = pd.DataFrame([(0, 1), (2, 1), (2, 2), (0, 1)], dtype=kind)
    net = sl.Network.from_indices(table[0], table[1], "abc", directed=directed)
    assert net.edges() == [("a", "b"), ("c", "b") if directed else ("b", "c")]
    assert (net.dropped_loops, net.dropped_repeats) == (1, 1)
    ends, options = table.to_numpy(kind.lower()), {"window": 1, "directed": directed}
    timed = sl.TemporalNetwork.from_indices(ends, np.arange(4), "abc", **options)
    assert timed.flatten().edges() == net.edges()


def test_contacts_are_grouped_into_windows_and_empty_ones_kept():
    rows = [("b", "c", 0.3), ("a", "b", 0), ("b", "a", 0.05), ("c", "c", 0.1)]
    net = sl.TemporalNetwork.from_contacts(rows, window=0.1)
    assert [net.snapshot(t).n_edges for t in range(net.n_steps)] == [1, 0, 0, 1]
    assert (net.dropped_loops, net.dropped_repeats, net.n_edges) == (1, 1, 2)


# One search at a time; many at once, with crowded layers; and with thin ones.
@pytest.mark.parametrize(("few", "loners"), [(128, 0), (0, 0), (0, 200)])
@given(graph=any_graphs)
def test_distance_histogram_matches_networkx(graph, few, loners):
    graph = nx.disjoint_union(graph, nx.empty_graph(loners, type(graph)))
    lengths = [d for _, row in nx.all_pairs_shortest_path_length(graph) for d in row.values()]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("spreadlib.networks.distances._FEW_NODES", few)
        assert np.array_equal(sl.distance_histogram(graph).pairs, np.bincount(lengths))


def test_distance_histogram_on_wide_words_and_from_sampled_roots():
    from scipy.sparse.csgraph import shortest_path

    net = sl.generators.preferential_attachment(1100, 4, rng=0)
    exact = np.bincount(shortest_path(net.to_scipy(), unweighted=True).astype(int).ravel())
    assert np.array_equal(sl.distance_histogram(net).pairs, exact)
    samples = [sl.distance_histogram(net, roots=100, rng=seed) for seed in range(200)]
    values, errors = np.array([(sample.pairs[3], sample.stderr[3]) for sample in samples]).T
    assert abs(values.mean() - exact[3]) < 5 * values.std() / 200**0.5
    assert np.sqrt((errors**2).mean()) == pytest.approx(values.std(), rel=0.25)


def test_contact_times_may_be_dates_or_large_numbers():
    for kind in (np.datetime64, pd.Timestamp, date.fromisoformat):
        contacts = [(1, 2, kind("2020-01-01")), (2, 3, kind("2020-01-03"))]
        assert sl.TemporalNetwork.from_contacts(contacts, window="1d").n_steps == 3
    tenths = [(1, 2, 1.6e9 + i / 10) for i in range(4)]
    assert sl.TemporalNetwork.from_contacts(tenths, window=0.1).n_contacts == 4


def test_pandas_objects_keep_their_labels():
    frame = pd.DataFrame({"a": [2**60, 2**60 + 1], "b": [1, 2], "weight": [0.5, 1]})
    assert sl.Network.from_edges(frame).edges() == [(2**60, 1), (2**60 + 1, 2)]
    matrix = nx.to_pandas_adjacency(nx.path_graph("abc"))[["c", "a", "b"]]
    net = sl.Network.from_scipy(matrix)
    assert net.edges() == sl.Network.from_edges([["a", "b"], {"b", "c"}]).edges()
    with pytest.raises(ValueError, match=r"\.index"):
        sl.simulate(net, sl.SI(1), sources=sl.influence.degree(net).nlargest(1))


@pytest.mark.parametrize("kind", ["igraph", "csr_array", "dok_matrix"])
def test_an_igraph_graph_or_a_sparse_matrix_is_a_network(kind):
    path = nx.path_graph(5)
    if kind == "igraph":
        other = pytest.importorskip("igraph").Graph.from_networkx(path)
    else:
        other = getattr(sparse, kind)(nx.to_numpy_array(path))
    assert sl.simulate(other, sl.SI(1), sources=0).infected.tolist()[:5] == [1, 2, 3, 4, 5]
    assert sl.influence.degree(other).tolist() == [1, 2, 2, 2, 1]
    assert sl.sweep(lambda net: net.n_edges, other)["value"].tolist() == [4]


def test_igraphs_names_and_direction_are_kept():
    graph = pytest.importorskip("igraph").Graph.TupleList([("b", "a")], directed=True)
    net = sl.Network.from_igraph(graph)
    assert net.directed and net.edges() == [("b", "a")]
