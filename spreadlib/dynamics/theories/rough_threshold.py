"""Roughly where outbreaks take off, quickly enough to check a formula against."""

import math

import numpy as np

from ..._types import Array
from ...networks.network import Network, remembered
from ...networks.spectra import adjacency_eigenvalue
from ..engines.percolation import sweep_moments
from ..models import SIR
from ..simulation import simulate

_EDGE_BUDGET = 2e6
"""How many edges to open in all the sweeps together."""
_RISE = 1.12
"""The factor between one beta and the next that is tried."""


def _by_sweeps(net: Network) -> float:
    """The share of open edges at which the clusters' sizes vary most."""
    marks = np.unique(np.geomspace(1, net.n_edges, 300).round().astype(np.int64))
    sweeps = int(np.clip(_EDGE_BUDGET / net.n_edges, 4, 1000))
    ends = np.column_stack(net.edge_indices())
    squares, cubes = sweep_moments(ends, net.n_nodes, marks, 0, 0, sweeps)
    return float(marks[(cubes / squares**2).argmax()] / net.n_edges)


def _variation(sizes: Array) -> float:
    return float(sizes.var() / sizes.mean() ** 2)


def _by_outbreaks(net: Network) -> float:
    """Raise beta from a little below its proven least value until the variance has peaked."""
    least = 0.7 / max(adjacency_eigenvalue(net), 1e-3 if net.weighted else 1)
    beta = -math.expm1(-least) if net.weighted else least
    found = {}
    while True:
        found[beta] = _variation(simulate(net, SIR(beta, 1), runs=4000, rng=0).final_sizes)
        if beta == 1 or found[beta] < max(found.values()) / 2:
            return max(found, key=found.__getitem__)
        beta = min(_RISE * beta, 1)


@remembered
def rough_threshold(net: Network) -> float:
    """The beta at which outbreak sizes vary most if gamma is 1, to within about a fifth."""
    if net.n_edges == 0:
        return 1.0
    return _by_outbreaks(net) if net.directed or net.weighted else _by_sweeps(net)
