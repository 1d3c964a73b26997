"""Kernels take other paths where a network has left the cache. The answers must be the same."""

from unittest import mock

import networkx as nx
import numpy as np
import pytest
from helpers import any_graphs, assert_within_error
from hypothesis import given
from scipy.sparse.csgraph import shortest_path

import spreadlib as sl
from spreadlib.compiled.memory import MANY_NODES
from spreadlib.networks import tiles
from spreadlib.networks.distances import layers
from spreadlib.networks.opposites import opposite_arcs

SMALL = sl.Network.from_networkx(nx.gnm_random_graph(500, 1500, seed=0))
PADDED = sl.Network.from_indices(*SMALL.edge_indices(), range(MANY_NODES + 1))


@pytest.fixture(scope="module")
def large():
    return sl.generators.erdos_renyi(2 * MANY_NODES, 6, rng=0)


def test_the_event_engine_gives_the_same_runs_beside_many_lone_nodes():
    options = {"sources": 0, "runs": 50, "rng": 0, "engine": "events"}
    small, padded = (sl.simulate(net, sl.SIR(0.3, 0.5), **options) for net in (SMALL, PADDED))
    assert small.final_sizes.tolist() == padded.final_sizes.tolist()
    assert small.infected.tolist() == padded.infected.tolist() and small.infected.max() > 50


def test_layers_are_those_of_scipy_and_come_in_order(large):
    distance, order = layers(large, np.array([0]))
    truth = shortest_path(large.to_scipy(), unweighted=True, indices=0)
    assert np.array_equal(distance, np.where(np.isinf(truth), -1, truth))
    assert np.array_equal(np.sort(order), np.flatnonzero(distance >= 0))
    assert (np.diff(distance[order]) >= 0).all()


def test_a_sure_outbreak_passes_through_the_layers_in_every_run(large):
    immune = np.arange(1, large.n_nodes, 7)
    options = {"sources": 0, "immune": immune, "runs": 3, "rng": 0, "engine": "events"}
    curves = sl.simulate(large, sl.SIR(1, 0.5), **options)
    distance, order = layers(large, np.array([0]), immune)
    so_far = np.bincount(distance[order]).cumsum()
    assert np.array_equal(curves.cumulative[: len(so_far)], so_far)
    assert np.array_equal(curves.risk, distance >= 0) and so_far[-1] > MANY_NODES


@pytest.mark.parametrize("weights", [None, [0.5, 2]])
def test_crowds_of_cases_follow_the_exact_chain(weights):
    """Many copies of one triangle, each with a source, are as many runs on that triangle."""

    def triangles(count):
        tails = np.arange(3 * count)
        heads = tails - tails % 3 + (tails + 1) % 3
        each = weights and np.tile([*weights, 1], count)
        return sl.Network.from_indices(tails, heads, range(3 * count), weights=each)

    copies, model = MANY_NODES // 2, sl.SIR(0.3, 0.5)
    exact = sl.predict(triangles(1), model, method="exact", sources=0, steps=8)
    options = {"steps": 8, "runs": 4, "rng": 0, "engine": "events"}
    curves = sl.simulate(triangles(copies), model, sources=3 * np.arange(copies), **options)
    stderr = 1.5 / np.sqrt(4 * copies)  # a count from 0 to 3 varies by no more
    assert_within_error(curves.infected / copies, exact.infected, stderr)
    assert_within_error(curves.cumulative / copies, exact.cumulative, stderr)


def test_message_passing_gives_the_same_curve():
    options = {"method": "message_passing", "sources": 0, "steps": 9, "check": False}
    small, padded = (sl.predict(net, sl.SIR(0.3, 0.5), **options) for net in (SMALL, PADDED))
    assert small.infected == pytest.approx(padded.infected) and small.infected.max() > 50


@pytest.fixture(params=[False, True], ids=["undirected", "directed"])
def in_several_tiles(request, monkeypatch):
    monkeypatch.setattr(tiles, "_BITS", 14)
    ends = np.random.default_rng(0).integers(MANY_NODES + 1, size=(2, 3 * MANY_NODES))
    return sl.Network.from_indices(*ends, range(MANY_NODES + 1), directed=request.param)


def test_distances_across_tiles_are_those_of_scipy(in_several_tiles):
    net = in_several_tiles
    roots = np.random.default_rng(0).choice(net.n_nodes, 12, replace=False)
    truth = shortest_path(net.to_scipy(), unweighted=True, indices=roots)
    counts = np.bincount(truth[np.isfinite(truth)].astype(int))
    pairs = sl.distance_histogram(net, roots=12, rng=0).pairs
    assert pairs == pytest.approx(counts * net.n_nodes / 12) and counts.max() > net.n_nodes


def test_quenched_follows_its_equation_across_tiles(in_several_tiles):
    net = in_several_tiles
    infected = np.full(net.n_nodes, 1 / net.n_nodes)
    susceptible = 1 - infected
    for _ in range(12):
        caught = susceptible * -np.expm1(net.to_scipy().T @ np.log1p(-0.6 * infected))
        susceptible, infected = susceptible - caught, infected / 2 + caught
    curves = sl.predict(net, sl.SIR(0.6, 0.5), steps=12, check=False)
    assert np.allclose(curves.risk, 1 - susceptible, rtol=1e-7, atol=0) and infected.sum() > 1000


@given(any_graphs)
def test_tiles_hold_each_arc_once_and_in_order(graph):
    net = sl.Network.from_networkx(graph)
    with mock.patch.object(tiles, "_BITS", 1):
        tails, heads = tiles.tiled(net)
    arcs = sorted(zip(net.tails.tolist(), net.indices.tolist()), key=lambda arc: arc[1] // 2)
    assert list(zip(tails.tolist(), heads.tolist())) == arcs


def test_percolation_gives_the_same_influence():
    small, padded = (
        sl.influence.simulated_table(net, sl.SIR(0.2, 1), runs=4000, rng=0)
        for net in (SMALL, PADDED)
    )
    assert not padded["influence"][500:].any()
    stderr = np.hypot(small["stderr"], padded["stderr"][:500])
    assert_within_error(padded["influence"][:500], small["influence"], stderr)


def test_both_eigenpairs_solve_their_equations(large):
    matrix = large.to_scipy()
    value, vector = sl.spectra.adjacency_eigenpair(large)
    assert np.abs(matrix @ vector - value * vector).max() < 1e-10 < vector.max()
    value, vector = sl.spectra.nonbacktracking_eigenpair(large)
    gap = (value**2 + large.degrees - 1) * vector - value * (matrix @ vector)
    assert np.abs(gap).max() < 1e-10 < vector.max() and value == pytest.approx(6, rel=0.01)


@given(any_graphs)
def test_each_arc_finds_its_opposite(graph):
    net = sl.Network.from_networkx(graph)
    places = {arc: at for at, arc in enumerate(zip(net.tails.tolist(), net.indices.tolist()))}
    assert opposite_arcs(net).tolist() == [places.get((v, u), -1) for u, v in places]
