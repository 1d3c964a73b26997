"""Eigenpairs from LU factors, on networks whose spectra have no gap."""

import networkx as nx
import numpy as np
import pytest
import scipy.sparse.linalg

import spreadlib as sl
from spreadlib import spectra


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
