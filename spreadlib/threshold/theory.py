"""The three predicted thresholds, and the statistics that explain which to trust.

Each theory says how many onward edges a case has. Outbreaks can take off once more than one of
them transmits, which gives a critical transmissibility T::

    mean field         T = <k> / (<k²> - <k>)
    quenched           T = 1 / the largest eigenvalue of the adjacency matrix
    message passing    T = 1 / the largest eigenvalue of the non-backtracking matrix

`to_beta` turns T into beta. Each theory sets its T beside a rough simulation, and warns with
`OutOfRange` if they differ by more than half. With weights each edge has its own T, and the two
eigenvalues are found as in `reproduction_number`: the threshold is the beta at which that is 1.
"""

import math

import numpy as np
import pandas as pd

from .._checks import probability
from .._types import Array, Seed
from .._warnings import out_of_range
from ..dynamics.theories import spot_check
from ..dynamics.theories.rough_threshold import rough_threshold
from ..networks import spectra, structure
from ..networks.network import Network, NetworkLike, as_network, as_undirected, as_unweighted
from .reproduction import weighted_threshold


def to_beta(transmissibility: float, gamma: float) -> float:
    """The beta that gives a transmissibility T.

    It solves::

        T = beta / (1 - (1 - beta) * (1 - gamma))

    Parameters
    ----------
    transmissibility
        The chance that an edge transmits before its infected end recovers.
    gamma
        The chance of recovery in a step, above 0.

    Returns
    -------
    float
        The chance of transmission in a step. It is above 1, or infinite, if T is above 1.

    Examples
    --------
    >>> to_beta(0.25, 1.0), round(to_beta(0.25, 0.5), 4)
    (0.25, 0.1429)
    """
    if probability("gamma", gamma) == 0:
        raise ValueError("gamma must be above 0: with no recovery, every beta takes off")
    if transmissibility == math.inf or transmissibility * (1 - gamma) >= 1:
        return math.inf
    return float(transmissibility * gamma / (1 - transmissibility * (1 - gamma)))


def mean_field(net: NetworkLike, *, gamma: float = 1.0, check: bool | None = None) -> float:
    """The threshold from the degrees alone.

    The critical transmissibility is::

        T = <k> / (<k²> - <k>)

    Parameters
    ----------
    net
        An undirected network.
    gamma
        The chance of recovery in a step. At 1, beta is T; otherwise see `to_beta`.
    check
        As in `spreadlib.predict`: whether to warn if a rough simulation disagrees.

    Returns
    -------
    float
        The critical beta. Above 1, or infinite, it means that no beta takes off.

    Examples
    --------
    >>> import networkx as nx
    >>> mean_field(nx.petersen_graph())
    0.5
    """
    others = "threshold.quenched, message_passing or simulated"
    net = as_undirected(
        as_unweighted(net, "the mean-field threshold", others), "the mean-field threshold"
    )
    k = net.degrees
    branching = (k * (k - 1)).sum() / max(k.sum(), 1)
    return _threshold(net, branching, gamma, check, "mean-field")


def quenched(net: NetworkLike, *, gamma: float = 1.0, check: bool | None = None) -> float:
    """The threshold from the adjacency matrix A.

    The critical transmissibility is::

        T = 1 / the largest eigenvalue of A

    Parameters
    ----------
    net
        A static network, which may be directed.
    gamma
        The chance of recovery in a step. At 1, beta is T; otherwise see `to_beta`.
    check
        As in `spreadlib.predict`: whether to warn if a rough simulation disagrees.

    Returns
    -------
    float
        The critical beta. Above 1, or infinite, it means that no beta takes off.

    Examples
    --------
    >>> import networkx as nx
    >>> round(quenched(nx.petersen_graph(), check=False), 4)
    0.3333
    """
    net = as_network(net)
    if net.weighted:
        return weighted_threshold(net, gamma, check, "quenched")
    return _threshold(net, spectra.adjacency_eigenvalue(net), gamma, check, "quenched")


def message_passing(net: NetworkLike, *, gamma: float = 1.0, check: bool | None = None) -> float:
    """The threshold from the non-backtracking matrix B. It is infinite on a tree.

    B counts only walks that never turn straight back. The critical transmissibility is::

        T = 1 / the largest eigenvalue of B

    Parameters
    ----------
    net
        An undirected network.
    gamma
        The chance of recovery in a step. At 1, beta is T; otherwise see `to_beta`.
    check
        As in `spreadlib.predict`: whether to warn if a rough simulation disagrees.

    Returns
    -------
    float
        The critical beta. Above 1, or infinite, it means that no beta takes off.

    Examples
    --------
    >>> import networkx as nx
    >>> round(message_passing(nx.petersen_graph()), 4)
    0.5
    """
    net = as_undirected(net, "the non-backtracking matrix", weights=True)
    if net.weighted:
        return weighted_threshold(net, gamma, check, "message_passing")
    return _threshold(net, spectra.nonbacktracking_eigenvalue(net), gamma, check, "message-passing")


def _threshold(
    net: Network, branching: float, gamma: float, check: bool | None, name: str
) -> float:
    """The beta at which a case with this many onward edges causes one more."""
    critical = 1 / branching if branching > 0 else math.inf
    beta = to_beta(critical, gamma)
    what = f"the {name} threshold"
    if spot_check.wanted(check, len(net.indices), what):
        rough = rough_threshold(net)
        if spot_check.is_far(min(critical, 1), rough):
            said = f"is {beta:.3g}" if critical <= 1 else "lets no beta take off"
            out_of_range(
                f"{what} is far off here: it {said}, but simulated outbreaks vary most near "
                f"{to_beta(rough, gamma):.2g}. Use threshold.simulated"
            )
    return beta


def _inverse_participation(vector: Array) -> float:
    return float((vector**4).sum() / (vector**2).sum() ** 2) if vector.any() else math.nan


def describe(net: NetworkLike, *, rng: Seed = None) -> pd.Series:
    """A network's row of the paper's Table I, with the columns of ``published.table``.

    The inverse participation ratio of an eigenvector v is about 1 / the number of nodes that
    carry it::

        ipr = sum(v**4) / sum(v**2) ** 2

    Parameters
    ----------
    net
        An undirected network.
    rng
        Seeds the search for communities.

    Returns
    -------
    pandas.Series
        By statistic. One that the network does not have (assortativity with equal degrees,
        non-backtracking localisation on a tree) is NaN. The three thresholds are the formulas'
        values, and are not checked against simulation.

    Examples
    --------
    >>> import networkx as nx
    >>> row = describe(nx.petersen_graph(), rng=0)
    >>> row[["k_mean", "ipr_adjacency", "threshold_dmp"]].round(6).tolist()
    [3.0, 0.1, 0.5]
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
