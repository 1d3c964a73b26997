"""The simpler rankings, and how two rankings are compared."""

from typing import Any

import numpy as np
import pandas as pd

from .._checks import one_of, whole
from .._warnings import out_of_range
from ..dynamics.models import Model
from ..dynamics.scenario import scenario
from ..networks.network import as_network
from ..networks.spectra import adjacency_eigenpair
from ..networks.temporal import as_any_network, flat
from .range_check import check_ranking


def dynamics_sensitive(
    net: Any, model: Model, *, steps: int = 5, check: bool | None = None
) -> pd.Series:
    """The linear baseline: row sums of beta A H^r over r < steps, H = beta A + (1 - gamma) I.

    It counts a node again for every walk that reaches it, and warns with `OutOfRange` once that
    gives a source more infections than there can be, or spoils the ranking.
    ``check`` is as in `markov`.
    """
    net = as_network(net)
    case = scenario(net, model, None, None, whole("steps", steps))
    matrix, reach, total = net.to_scipy() * model.beta, np.ones(net.n_nodes), np.zeros(net.n_nodes)
    for _ in range(case.horizon):
        new = matrix @ reach
        total, reach = total + new, new + (1 - model.gamma) * reach
        if total.max() > 1e290:
            raise ValueError(f"the linear estimate overflows within {steps} steps: use fewer")
    one_of("check", check, (None, True, False))
    if check is False:
        return net.series(total, "dynamics_sensitive")
    if total.max() > (net.n_nodes - 1) * (case.horizon if model.reinfects else 1):
        out_of_range(
            f"the linear estimate gives a source {total.max():.3g} infections among "
            f"{net.n_nodes:,} nodes, and its ranking may be poor too. Use influence.simulated"
        )
    else:
        what, instead = "the linear estimate", "influence.simulated"
        check_ranking(case, case.candidates, total, check, what, instead)
    return net.series(total, "dynamics_sensitive")


def degree(net: Any) -> pd.Series:
    """How many nodes each can infect directly; on a temporal network, at any time."""
    static = flat(as_any_network(net))
    return static.series(static.degrees.copy(), "degree")


def eigenvector(net: Any) -> pd.Series:
    """Eigenvector centrality (Eq. 2), of the flattened network if it is temporal."""
    static = flat(as_any_network(net))
    value, vector = adjacency_eigenpair(static)
    if value == 0:
        raise ValueError("eigenvector centrality needs an edge, or if directed a cycle")
    return static.series(vector.copy(), "eigenvector")


def kendall_tau(first: pd.Series, second: pd.Series) -> float:
    """Kendall's tau-b between two scores of the same nodes (Eq. 8); NaN if either is constant.

    Scores that differ only by rounding count as tied.
    """
    from scipy.stats import kendalltau

    first, second = pd.Series(first), pd.Series(second)
    if len(first) != len(second) or not first.index.isin(second.index).all():
        raise ValueError("the two rankings must be of the same nodes")
    pair = np.frexp(np.array([first, second.reindex(first.index)], float))
    return float(kendalltau(*np.ldexp(pair[0].round(11), pair[1])).statistic)
