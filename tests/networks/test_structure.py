import math

import networkx as nx
import numpy as np
import pytest
from helpers import any_graphs, graphs
from hypothesis import given

import spreadlib as sl
from spreadlib import generators, spectra, structure


def hashimoto(graph):
    arcs = list(graph.to_directed().edges)
    return np.array([[b == c and a != d for c, d in arcs] for a, b in arcs], float), arcs


def radius(matrix):
    """By powers, since eigenvalues of a nilpotent or defective matrix are ill conditioned."""
    log_norm = 0.0
    for _ in range(50):
        norm = np.abs(matrix).sum()
        if norm == 0:
            return 0.0
        matrix, log_norm = (matrix / norm) @ (matrix / norm), 2 * (log_norm + math.log(norm))
    return math.exp(log_norm / 2**50)


@given(any_graphs)
def test_adjacency_eigenvalue_on_any_small_graph(graph):
    assert spectra.adjacency_eigenvalue(graph) == pytest.approx(
        radius(nx.to_numpy_array(graph)), abs=1e-7
    )


@given(graphs())
def test_nonbacktracking_eigenvalue_on_any_small_graph(graph):
    assert spectra.nonbacktracking_eigenvalue(graph) == pytest.approx(
        radius(hashimoto(graph)[0]), abs=1e-7
    )


@pytest.mark.parametrize(
    "graph", [nx.karate_club_graph(), nx.lollipop_graph(4, 3), nx.grid_2d_graph(3, 4)]
)
def test_centrality_sums_the_full_eigenvector(graph):
    matrix, arcs = hashimoto(graph)
    values, vectors = np.linalg.eig(matrix)
    leading = np.abs(vectors[:, values.real.argmax()])
    expected = np.array(
        [sum(v for v, arc in zip(leading, arcs) if arc[0] == node) for node in graph]
    )
    assert np.allclose(sl.speed.centrality(graph), expected / np.linalg.norm(expected), atol=1e-8)


def test_log_centrality_is_right_far_below_underflow():
    graph = nx.lollipop_graph(30, 400)  # a tail, then a long loop, which is part of the core
    nx.add_path(graph, [0, *range(1000, 1900), 1])
    logs, step = sl.speed.log_centrality(graph), math.log(spectra.nonbacktracking_eigenvalue(graph))
    assert np.allclose(np.diff(logs.loc[30:429]), -step) and logs.min() < -1400
    assert np.allclose(np.diff(logs.loc[1000:1400]), -step, atol=1e-5)


def test_long_chains_and_lattices_converge():
    assert spectra.adjacency_eigenvalue(nx.path_graph(5000)) == pytest.approx(
        2 * math.cos(math.pi / 5001), rel=1e-11
    )
    assert spectra.adjacency_eigenvalue(nx.grid_2d_graph(60, 60)) == pytest.approx(
        4 * math.cos(math.pi / 61), rel=1e-11
    )
    eight = nx.cycle_graph(2000)  # two rings through one node: three choices every 2000 steps
    nx.add_cycle(eight, [0, *range(2000, 3999)])
    assert spectra.nonbacktracking_eigenvalue(eight) == pytest.approx(3 ** (1 / 2000), rel=1e-9)
    arcs = nx.cycle_graph(2000, nx.DiGraph)
    nx.add_cycle(arcs, [0, *range(2000, 3999)])
    assert spectra.adjacency_eigenvalue(arcs) == pytest.approx(2 ** (1 / 2000), rel=1e-9)


@given(graphs())
def test_statistics_match_networkx(graph):
    assert structure.transitivity(graph) == pytest.approx(nx.transitivity(graph))
    assert structure.average_clustering(graph) == pytest.approx(nx.average_clustering(graph))
    lengths = [len(cycle) for cycle in nx.chordless_cycles(graph, 5)]
    assert structure.short_cycles(graph) == (lengths.count(4), lengths.count(5))
    if len({degree for _, degree in graph.degree if degree}) > 1:
        assert structure.assortativity(graph) == pytest.approx(
            nx.degree_assortativity_coefficient(graph), abs=1e-9
        )


def test_modularity_finds_planted_communities():
    graph = nx.ring_of_cliques(8, 6)
    planted = nx.community.modularity(graph, [range(i, i + 6) for i in range(0, 48, 6)])
    assert structure.modularity(graph, rng=0) == pytest.approx(planted)


@pytest.mark.parametrize("n", [5, 6])
def test_erdos_renyi_gives_each_pair_the_same_chance(n):
    assert generators.erdos_renyi(n, n - 1).n_edges == n * (n - 1) // 2
    total = sum(
        generators.erdos_renyi(n, 6 / n, rng=seed).to_scipy().toarray() for seed in range(1000)
    )
    p = 6 / n / (n - 1)
    assert np.abs(total[np.triu_indices(n, 1)] / 1000 - p).max() < 5 * (p * (1 - p) / 1000) ** 0.5


def test_configuration_and_rewiring_keep_every_degree():
    degrees = generators.power_law(2000, 2.1, rng=0).degrees
    assert degrees.min() >= 3 and degrees.max() <= 44
    net = generators.configuration(degrees, rng=1)
    assert np.array_equal(net.degrees, degrees)
    for target in (-0.25, 0.4):
        rewired = generators.rewire_assortativity(net, target, rng=0)
        assert np.array_equal(rewired.degrees, degrees)
        assert structure.assortativity(rewired) == pytest.approx(target, abs=0.002)
    assert "reached" in generators.rewire_assortativity(net, -1, sweeps=2, rng=0).summary()


@pytest.mark.parametrize(
    ("side", "dimension", "degree"), [(20, 1, 6), (9, 2, 4), (9, 2, 10), (5, 3, 4), (5, 4, 14)]
)
def test_lattices_are_regular_and_small_worlds_keep_their_edges(side, dimension, degree):
    net = generators.lattice(side, dimension, degree, rng=0)
    assert net.n_nodes == side**dimension and set(net.degrees) == {degree}
    assert generators.small_world(net, 0).edges() == net.edges()
    moved = generators.small_world(net, 1, rng=0)
    assert (
        moved.n_edges == net.n_edges
        and len(set(moved.edges()) - set(net.edges())) > net.n_edges / 2
    )


def test_the_square_lattice_is_a_torus():
    assert nx.is_isomorphic(
        generators.lattice(5).to_networkx(), nx.grid_2d_graph(5, 5, periodic=True)
    )


def test_low_inclusivity_closes_triangles():
    local, free = (
        generators.preferential_attachment(2000, 6, inclusivity=q, rng=0) for q in (1, math.inf)
    )
    assert local.n_edges == free.n_edges == 21 + 3 * 1993 and free.degrees.max() > 60
    assert structure.average_clustering(local) > 0.4 > 0.05 > structure.average_clustering(free)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: generators.lattice(10, 2, 5), "even"),
        (lambda: generators.lattice(3, 1, 4), "too small"),
        (lambda: generators.erdos_renyi(10**12, 3), "n must be"),
        (lambda: generators.configuration([3, 3]), "no simple graph"),
        (lambda: generators.rewire_assortativity(nx.cycle_graph(9), 0.2), "equal"),
    ],
)
def test_impossible_networks_are_refused(build, message):
    with pytest.raises(ValueError, match=message):
        build()


@given(graphs())
def test_any_small_graphs_degrees_can_be_drawn(graph):
    degrees = [degree for _, degree in graph.degree]
    assert generators.configuration(degrees, rng=0).degrees.tolist() == degrees


@pytest.mark.parametrize("graph", [nx.barbell_graph(30, 30), nx.barbell_graph(10, 30)])
def test_mirror_images_are_equally_central(graph):
    for values in (sl.speed.centrality(graph), sl.influence.eigenvector(graph)):
        assert values[0] == pytest.approx(values.iloc[-1], rel=1e-3)
