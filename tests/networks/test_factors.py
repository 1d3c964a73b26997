"""Eigenpairs from LU factors, on networks whose spectra have no gap."""

import networkx as nx
import numpy as np
import pytest
import scipy.sparse.linalg
from helpers import graphs
from hypothesis import assume, given
from hypothesis import strategies as st

import spreadlib as sl
from spreadlib import spectra
from spreadlib.dynamics.theories.bethe import by_factors
from spreadlib.dynamics.theories.branching import leading_pair
from spreadlib.networks.cores import two_core


@pytest.fixture
def factorisations(monkeypatch):
    calls, splu = [], scipy.sparse.linalg.splu

    def counting_splu(*args, **options):
        calls.append(1)
        return splu(*args, **options)

    monkeypatch.setattr(scipy.sparse.linalg, "splu", counting_splu)
    return calls


def with_holes(graph):
    net = sl.Network.from_networkx(graph)
    return net.masked(np.random.default_rng(1).random(net.n_nodes) > 0.02)


@pytest.mark.parametrize("graph", [nx.grid_graph([20, 400]), nx.circulant_graph(5000, [1, 2, 3])])
def test_a_lattice_with_holes_takes_few_factorisations(graph, factorisations):
    net = with_holes(graph)
    value, vector = spectra.nonbacktracking_eigenpair(net)
    assert 0 < len(factorisations) <= 8
    assert vector.max() > 0
    own = (value**2 + net.degrees - 1) * vector
    assert own == pytest.approx(value * (net.to_scipy() @ vector), abs=1e-11)


@pytest.mark.parametrize("weight", [1e-250, 1e-145, 1, 1e145, 1e250])
@pytest.mark.parametrize("n", [9, 100])
def test_the_unit_of_the_weights_does_not_matter(weight, n):
    net = sl.Network.from_edges(list(nx.path_graph(n).edges), weight=np.full(n - 1, weight))
    value, vector = spectra.adjacency_eigenpair(net)
    wave = np.sin(np.pi * np.arange(1, n + 1) / (n + 1))
    assert value / weight == pytest.approx(2 * np.cos(np.pi / (n + 1)), rel=1e-11)
    assert vector == pytest.approx(wave / np.linalg.norm(wave), abs=1e-8)


def test_a_directed_lattice_takes_few_factorisations(factorisations):
    arcs = np.array(nx.circulant_graph(1000, [1, 2]).to_directed().edges)
    kept = np.random.default_rng(0).random(len(arcs)) < 0.99
    net = sl.Network.from_edges(arcs[kept], directed=True)
    value = spectra.adjacency_eigenvalue(net)
    assert 0 < len(factorisations) <= 12
    assert value == pytest.approx(np.linalg.eigvals(net.to_scipy().toarray()).real.max(), 1e-10)


@pytest.mark.parametrize("spread", [0.1, 1, 4])
def test_a_one_way_ring_whose_estimates_mislead(spread, factorisations):
    logs = np.random.default_rng(0).normal(0, spread, 3000)
    ring = nx.cycle_graph(3000, nx.DiGraph)
    net = sl.Network.from_edges(list(ring.edges), directed=True, weight=np.exp(logs))
    assert spectra.adjacency_eigenvalue(net) == pytest.approx(np.exp(logs.mean()), rel=1e-11)
    assert len(factorisations) < 80


@given(graphs(), st.sampled_from([0.01, 0.3, 2.0]), st.integers(0, 99))
def test_weighted_walks_by_node_are_those_by_arc(graph, spread, seed):
    net = sl.Network.from_networkx(graph)
    assume(two_core(net).any())
    core = net.masked(two_core(net)).largest_component()
    weights = np.random.default_rng(seed).lognormal(0, spread, core.n_edges)
    core = sl.Network.from_edges(np.column_stack(core.edge_indices()), weight=weights)
    tails, heads, weights = core.tails, core.indices, core.weights
    continues = (tails[:, None] == heads) & (heads[:, None] != tails)
    values, vectors = np.linalg.eig(weights[:, None] * continues)
    value, found = values.real.max(), by_factors(core, weights)
    assert (found is None) == (value < weights.max() * (1 + 1e-6))
    if found:
        arriving = np.bincount(heads, np.abs(vectors[:, values.real.argmax()]))
        assert found.value == pytest.approx(value, rel=1e-10)
        assert found.vector == pytest.approx(arriving / np.linalg.norm(arriving), abs=1e-8)


def test_a_long_ladder_with_heavier_rungs():
    ladder = nx.ladder_graph(3000)
    weights = [1.2 if abs(a - b) > 1 else 1 for a, b in ladder.edges]
    net = sl.Network.from_edges(list(ladder.edges), weight=weights)
    value, vector = leading_pair(net, net.weights)
    # Without ends, x = 1 + 2 * 1.2 / x. The ends take off about (pi / 3000)^2.
    assert 0 < (1 + np.sqrt(1 + 8 * 1.2)) / 2 - value < 1e-5
    rail = vector[net.labels.get_indexer(range(3000))]
    assert rail / rail.max() == pytest.approx(np.sin(np.linspace(0, np.pi, 3000)), abs=0.01)
