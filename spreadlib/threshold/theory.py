"""The three predicted thresholds, and the statistics that explain which to trust.

Each theory gives a critical transmissibility T. A value above 1, or infinity, means that the
theory lets no beta take off.
"""

import math
from typing import Any

import numpy as np
import pandas as pd

from .._checks import Array, Seed, probability
from ..networks import spectra, structure
from ..networks.network import as_undirected


def to_beta(transmissibility: float, gamma: float) -> float:
    """Solve T = beta / (1 - (1 - beta)(1 - gamma)) for beta.

    >>> to_beta(0.25, 1.0), round(to_beta(0.25, 0.5), 4)
    (0.25, 0.1429)
    """
    if probability("gamma", gamma) == 0:
        raise ValueError("gamma must be above 0: with no recovery, every beta takes off")
    if transmissibility == math.inf or transmissibility * (1 - gamma) >= 1:
        return math.inf
    return float(transmissibility * gamma / (1 - transmissibility * (1 - gamma)))


def _from_branching(ratio: float, gamma: float) -> float:
    return to_beta(1 / ratio if ratio > 0 else math.inf, gamma)


def mean_field(net: Any, *, gamma: float = 1.0) -> float:
    """The threshold from the degrees alone: T = <k> / (<k²> - <k>).

    >>> import networkx as nx
    >>> mean_field(nx.petersen_graph())
    0.5
    """
    k = as_undirected(net, "the mean-field threshold").degrees
    return _from_branching((k * (k - 1)).sum() / max(k.sum(), 1), gamma)


def quenched(net: Any, *, gamma: float = 1.0) -> float:
    """T = 1 / the largest eigenvalue of the adjacency matrix. The network may be directed."""
    return _from_branching(spectra.adjacency_eigenvalue(net), gamma)


def message_passing(net: Any, *, gamma: float = 1.0) -> float:
    """T = 1 / the largest eigenvalue of the non-backtracking matrix. Infinite on a tree."""
    return _from_branching(spectra.nonbacktracking_eigenvalue(net), gamma)


def _inverse_participation(vector: Array) -> float:
    return float((vector**4).sum() / (vector**2).sum() ** 2) if vector.any() else math.nan


def describe(net: Any, *, rng: Seed = None) -> pd.Series:
    """A network's row of the paper's Table I, with the columns of ``published.table``.

    An inverse participation ratio (ipr) is about 1 / the number of nodes that carry an
    eigenvector. ``rng`` seeds the search for communities. A statistic that the network does not
    have (assortativity with equal degrees, non-backtracking localisation on a tree) is NaN.
    """
    net = as_undirected(net, "Table I")
    value, centrality = spectra.nonbacktracking_eigenpair(net)
    row = {
        "nodes": net.n_nodes,
        "edges": net.n_edges,
        "k_max": net.degrees.max(),
        "k_mean": net.degrees.mean(),
        "k2_mean": (net.degrees**2).mean(),
        "assortativity": structure.assortativity(net),
        "clustering": structure.transitivity(net),
        "modularity": structure.modularity(net, rng=rng),
        "ipr_adjacency": _inverse_participation(spectra.adjacency_eigenpair(net).vector),
        "ipr_nonbacktracking": _inverse_participation(np.append(value * centrality, centrality)),
        "threshold_mfl": mean_field(net),
        "threshold_qmf": quenched(net),
        "threshold_dmp": message_passing(net),
    }
    return pd.Series(row, name=net.name or None)
