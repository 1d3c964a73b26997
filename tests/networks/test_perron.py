"""Eigenpairs of matrices that are not symmetric, whose vectors can outrun the range of floats."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import spreadlib as sl
from spreadlib.networks.perron import perron_pair


def one_way_ring(weights):
    arcs = list(nx.cycle_graph(len(weights), nx.DiGraph).edges)
    return sl.Network.from_edges(arcs, directed=True, weight=weights)


@pytest.mark.parametrize(
    ("half", "light"), [(3, 0.1), (50, 0.1), (1500, 0.1), (3, 1e-30), (50, 1e-30)]
)
def test_a_one_way_ring_with_a_light_half_has_the_geometric_mean(half, light):
    net = one_way_ring(np.repeat([0.9, light], half))
    value, vector = sl.spectra.adjacency_eigenpair(net)
    assert value == pytest.approx(np.sqrt(0.9 * light), rel=1e-11, abs=0)
    assert np.linalg.norm(vector) == pytest.approx(1)
    assert net.to_scipy() @ vector / value == pytest.approx(vector, abs=1e-10)


@given(st.integers(1, 12), st.floats(0.05, 0.8), st.integers(0, 999))
def test_any_small_matrix_agrees_with_lapack(size, density, seed):
    rng = np.random.default_rng(seed)
    dense = rng.lognormal(0, 1, (size, size)) * (rng.random((size, size)) < density)
    value, vector = perron_pair(sparse.csr_array(dense))
    assert value == pytest.approx(np.abs(np.linalg.eigvals(dense)).max(), rel=1e-10)
    assert dense @ vector == pytest.approx(value * vector, abs=1e-10)
    assert vector.min() >= 0
    assert vector.max() == (value > 0)


def test_a_stored_zero_closes_no_cycle():
    matrix = sparse.csr_array(([1.0, 1.0, 0.0], [1, 2, 0], [0, 1, 2, 3]))
    value, vector = perron_pair(matrix)
    assert value == 0
    assert not vector.any()
    assert matrix.nnz == 3


def test_of_two_equal_loops_in_a_row_the_first_has_the_vector():
    matrix = nx.to_scipy_sparse_array(nx.DiGraph([(0, 1), (1, 0), (1, 2), (2, 3), (3, 2)]))
    value, vector = perron_pair(matrix.astype(float))
    assert value == pytest.approx(1, rel=1e-12)
    assert vector == pytest.approx([1, 1, 0, 0], abs=1e-10)
