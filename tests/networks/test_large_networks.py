"""Kernels take other paths where a network has left the cache. The answers must be the same."""

import networkx as nx
import numpy as np
import pytest
from helpers import any_graphs, assert_within_error
from hypothesis import given

import spreadlib as sl
from spreadlib.compiled.memory import MANY_NODES
from spreadlib.dynamics.theories.edgewise import opposite_arcs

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


def test_message_passing_gives_the_same_curve():
    options = {"method": "message_passing", "sources": 0, "steps": 9, "check": False}
    small, padded = (sl.predict(net, sl.SIR(0.3, 0.5), **options) for net in (SMALL, PADDED))
    assert small.infected == pytest.approx(padded.infected) and small.infected.max() > 50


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
