"""The three predicted thresholds, and the statistics that explain which to trust.

Each theory gives a critical transmissibility T. A value above 1, or infinity, means that the
theory lets no beta take off.

Each sets its T beside a rough simulation, and warns with `OutOfRange` if they differ by more than
half. ``check`` is as in `spreadlib.predict`.
"""

import math
from typing import Any

import numpy as np
import pandas as pd

from .._checks import probability
from .._types import Array, Seed
from .._warnings import out_of_range
from ..dynamics.theories import spot_check
from ..dynamics.theories.rough_threshold import rough_threshold
from ..networks import spectra, structure
from ..networks.network import Network, as_network, as_undirected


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


def _checked(net: Network, branching: float, gamma: float, check: bool | None, name: str) -> float:
    """The beta at which a case with this many onward edges causes one more."""
    critical = 1 / branching if branching > 0 else math.inf
    beta, what = to_beta(critical, gamma), f"the {name} threshold"
    if spot_check.wanted(check, len(net.indices), what):
        rough = rough_threshold(net)
        if spot_check.is_far(min(critical, 1), rough):
            said = f"is {beta:.3g}" if critical <= 1 else "lets no beta take off"
            out_of_range(
                f"{what} is far off here: it {said}, but simulated outbreaks vary most near "
                f"{to_beta(rough, gamma):.2g}. Use threshold.simulated"
            )
    return beta


def mean_field(net: Any, *, gamma: float = 1.0, check: bool | None = None) -> float:
    """The threshold from the degrees alone: T = <k> / (<k²> - <k>).

    >>> import networkx as nx
    >>> mean_field(nx.petersen_graph())
    0.5
    """
    net = as_undirected(net, "the mean-field threshold")
    k = net.degrees
    return _checked(net, (k * (k - 1)).sum() / max(k.sum(), 1), gamma, check, "mean-field")


def quenched(net: Any, *, gamma: float = 1.0, check: bool | None = None) -> float:
    """T = 1 / the largest eigenvalue of the adjacency matrix. The network may be directed."""
    net = as_network(net)
    return _checked(net, spectra.adjacency_eigenvalue(net), gamma, check, "quenched")


def message_passing(net: Any, *, gamma: float = 1.0, check: bool | None = None) -> float:
    """T = 1 / the largest eigenvalue of the non-backtracking matrix. Infinite on a tree."""
    net = as_undirected(net, "the non-backtracking matrix")
    return _checked(net, spectra.nonbacktracking_eigenvalue(net), gamma, check, "message-passing")


def _inverse_participation(vector: Array) -> float:
    return float((vector**4).sum() / (vector**2).sum() ** 2) if vector.any() else math.nan


def describe(net: Any, *, rng: Seed = None) -> pd.Series:
    """A network's row of the paper's Table I, with the columns of ``published.table``.

    An inverse participation ratio (ipr) is about 1 / the number of nodes that carry an
    eigenvector. ``rng`` seeds the search for communities. A statistic that the network does not
    have (assortativity with equal degrees, non-backtracking localisation on a tree) is NaN. The
    three thresholds are the formulas' values, and are not checked against simulation.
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
        "threshold_mfl": mean_field(net, check=False),
        "threshold_qmf": quenched(net, check=False),
        "threshold_dmp": message_passing(net, check=False),
    }
    return pd.Series(row, name=net.name or None)
