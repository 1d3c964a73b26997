"""The growth of weighted walks where long chains mislead the usual solvers."""

import itertools

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import expit

import spreadlib as sl
from spreadlib.dynamics.theories import branching
from spreadlib.networks import powers


def growth(net):
    return branching.leading_pair(net, net.weights).value


def chain(first_inner, length):
    """The edges of a path from node 0 to node 1."""
    return list(itertools.pairwise([0, *range(first_inner, first_inner + length - 1), 1]))


def with_a_chain(weights, directed, size=200):
    """A random 3-regular graph of light edges, and a chain across it."""
    graph = nx.random_regular_graph(3, size, seed=1)
    edges = list((graph.to_directed() if directed else graph).edges)
    weights = np.concatenate([np.full(len(edges), 0.1), weights])
    edges += chain(size, len(weights) - len(edges))
    return sl.Network.from_edges(edges, weight=weights, directed=directed)


@pytest.mark.parametrize("length", [4, 30, 150, 3000])
@pytest.mark.parametrize("directed", [False, True])
def test_a_ring_has_the_geometric_mean(length, directed):
    edges = list(nx.cycle_graph(length, nx.DiGraph).edges)
    net = sl.Network.from_edges(edges, weight=np.repeat([0.9, 0.1], length // 2), directed=directed)
    assert growth(net) == pytest.approx(0.3, rel=1e-11)


@pytest.mark.parametrize("length", [4, 30, 150, 3000])
def test_three_chains_between_two_nodes(length):
    lengths = np.array([length, length + 2, 2 * length])
    weights = [np.repeat([0.9, 0.1], each // 2) for each in lengths]
    edges = [edge for k, each in enumerate(lengths) for edge in chain(2 + 10_000 * k, each)]
    net = sl.Network.from_edges(edges, weight=np.concatenate(weights))
    # If a chain multiplies a walk by u = (0.3 / x)^length, the three u / (1 + u) sum to 1.
    root = brentq(lambda x: expit(lengths * np.log(0.3 / x)).sum() - 1, 0.1, 1, xtol=1e-14)
    assert growth(net) == pytest.approx(root, rel=1e-11)


@pytest.mark.parametrize("half", [8, 15, 20, 30, 60])
@pytest.mark.parametrize("directed", [False, True])
def test_only_the_product_along_a_chain_matters(half, directed):
    uneven = with_a_chain(np.repeat([0.9, 0.1], half), directed)
    even = with_a_chain(np.full(2 * half, 0.3), directed)
    assert growth(uneven) == pytest.approx(growth(even), rel=1e-7)


@pytest.mark.parametrize("half", [12, 15, 18, 21])
def test_so_too_for_the_adjacency_matrix(half):
    uneven = with_a_chain(np.repeat([0.1, 2.5], half), directed=True, size=2000)
    even = with_a_chain(np.full(2 * half, 0.5), directed=True, size=2000)
    eigenvalue = sl.spectra.adjacency_eigenvalue
    assert eigenvalue(uneven) == pytest.approx(eigenvalue(even), rel=1e-7)


def test_without_room_for_factors_it_multiplies(monkeypatch):
    net = with_a_chain(np.repeat([0.9, 0.01], 60), directed=True)
    by_factors = growth(net)
    monkeypatch.setattr(branching, "_WIDEST", 0)
    monkeypatch.setattr(branching, "_RESTARTS", 1)
    assert growth(net) == pytest.approx(by_factors, rel=1e-7)


def test_multiplying_keeps_the_faint_walks_that_run_against_a_heavy_stream(monkeypatch):
    net = with_a_chain(np.repeat([0.205 * 3, 0.205 / 3], 20), directed=False)
    by_factors = growth(net)
    monkeypatch.setattr(branching, "_WIDEST", 0)
    assert growth(net) == pytest.approx(by_factors, rel=1e-6)


def test_multiplying_that_does_not_settle_is_doubted(monkeypatch):
    monkeypatch.setattr(branching, "_WIDEST", 0)
    monkeypatch.setattr(powers, "_WORK", 0)
    net = with_a_chain(np.repeat([0.9, 0.1], 150), directed=False)
    with pytest.warns(sl.OutOfRange, match="did not settle"):
        sl.threshold.reproduction_number(net, sl.SIR(0.5, 1), check=False)
