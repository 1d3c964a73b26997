"""The simpler rankings, and how two rankings are compared."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._checks import one_of, whole
from .._ranks import tau_b
from .._warnings import out_of_range
from ..dynamics.compartments import Disease
from ..dynamics.contacts import step_chances
from ..dynamics.scenario import scenario
from ..networks.network import NetworkLike, as_network
from ..networks.small_entries import refined_eigenvector
from ..networks.spectra import adjacency_eigenpair
from ..networks.temporal import AnyNetworkLike, as_any_network, flat
from .range_check import check_ranking, round_for_ties

_NEAR_OVERFLOW = 1e290


def dynamics_sensitive(
    net: NetworkLike, model: Disease, *, steps: int = 5, check: bool | None = None
) -> pd.Series:
    """The linear baseline: the dynamics-sensitive centrality of Liu et al.

    Lin et al. measure the Markov process against it. With A the adjacency matrix, the scores are
    the row sums of::

        beta A (I + H + H^2 + ... + H^(steps - 1)),    H = beta A + (1 - gamma) I

    Nobody ever stops being susceptible, so a node counts again for every walk that reaches it.

    Parameters
    ----------
    net
        A static network.
    model
        As in `spreadlib.simulate`.
    steps
        The length of the longest walks.
    check
        As in `markov`.

    Returns
    -------
    Series
        By source, the estimated infections.

    Warns
    -----
    OutOfRange
        If a source gets more infections than there can be, or if a short simulation ranks the
        nodes quite differently.

    Examples
    --------
    An end of this path has one walk of one step and two of two steps, for 1/2 + 2/4.

    >>> import networkx as nx, spreadlib as sl
    >>> dynamics_sensitive(nx.path_graph(3), sl.SIR(0.5, 1), steps=2).tolist()
    [1.0, 1.5, 1.0]
    """
    net = as_network(net)
    case = scenario(net, model, None, None, whole("steps", steps))
    net, model = flat(case.net), case.model
    beta_a = net.to_scipy()
    beta_a.data = (
        step_chances(model.beta, beta_a.data) if net.weighted else beta_a.data * model.beta
    )
    infectious = np.ones(net.n_nodes)  # by source: the row sums of H^t
    total = np.zeros(net.n_nodes)
    for _ in range(case.horizon):
        new = beta_a @ infectious
        total = total + new
        infectious = new + (1 - model.gamma) * infectious
        if total.max() > _NEAR_OVERFLOW:
            raise ValueError(f"the linear estimate overflows within {steps} steps: use fewer")
    one_of("check", check, (None, True, False))
    if check is False:
        return net.series(total, "dynamics_sensitive")
    times_each = case.horizon if model.reinfects else 1
    if total.max() > (net.n_nodes - 1) * times_each:
        out_of_range(
            f"the linear estimate gives a source {total.max():.3g} infections among "
            f"{net.n_nodes:,} nodes, and its ranking may be poor too. Use influence.simulated"
        )
    else:
        check_ranking(
            case,
            case.candidates,
            total,
            check,
            what="the linear estimate",
            instead="influence.simulated",
        )
    return net.series(total, "dynamics_sensitive")


def degree(net: AnyNetworkLike) -> pd.Series:
    """How many nodes each can infect directly.

    This is Eq. 1 of Lin et al.::

        k_i = sum_j a_ij

    Parameters
    ----------
    net
        Any network. On a temporal one, a neighbour is a node that is met at any time.

    Returns
    -------
    Series
        By node, its degree; on a directed network, its out-degree. An edge of weight w counts
        w times.

    Examples
    --------
    >>> import networkx as nx
    >>> degree(nx.star_graph(3)).tolist()
    [3, 1, 1, 1]
    """
    static = flat(as_any_network(net))
    return static.series(static.strengths.copy(), "degree")


def eigenvector(net: AnyNetworkLike) -> pd.Series:
    """Eigenvector centrality: a node matters if those that it can infect do.

    With lambda the largest eigenvalue of the adjacency matrix, Eq. 2 of Lin et al. is::

        v_i = (1 / lambda) sum_j a_ij v_j

    Parameters
    ----------
    net
        Any network. A temporal one is flattened.

    Returns
    -------
    Series
        By node, its entry of the leading eigenvector. Even the tiniest are in their true order,
        down to 1e-300. A node scores 0 if no walk leads from it to the part that sets lambda.

    Raises
    ------
    ValueError
        If lambda is 0: the network has no edge or, if directed, no cycle.

    Examples
    --------
    The hub of a star with n leaves scores the square root of n times what a leaf does.

    >>> import networkx as nx
    >>> scores = eigenvector(nx.star_graph(4))
    >>> (scores / scores[1]).round(6).tolist()
    [2.0, 1.0, 1.0, 1.0, 1.0]
    """
    static = flat(as_any_network(net))
    if adjacency_eigenpair(static).value == 0:
        raise ValueError("eigenvector centrality needs an edge, or if directed a cycle")
    return static.series(refined_eigenvector(static), "eigenvector")


def kendall_tau(
    first: pd.Series | Mapping[Any, float] | ArrayLike,
    second: pd.Series | Mapping[Any, float] | ArrayLike,
) -> float:
    """Kendall's tau-b: how far two scores put the same nodes in the same order.

    Of all P pairs of nodes, C are in the same order by both scores and D in opposite orders. T1 are
    tied by the first score and T2 by the second. Then::

        tau = (C - D) / sqrt((P - T1) (P - T2))

    This is Eq. 8 of Lin et al., without the factor of 2 printed there, which would let tau pass 1.

    Parameters
    ----------
    first, second
        Scores by node, matched by their labels. Those that differ only by rounding count as tied.

    Returns
    -------
    float
        From -1, for opposite orders, to 1. NaN if either score is constant.

    Examples
    --------
    Five of these six pairs agree, and one does not.

    >>> import pandas as pd
    >>> round(kendall_tau(pd.Series([1, 2, 3, 4]), pd.Series([1, 2, 4, 3])), 3)
    0.667
    """
    first, second = pd.Series(first), pd.Series(second)
    if len(first) != len(second) or not first.index.isin(second.index).all():
        raise ValueError("the two rankings must be of the same nodes")
    pair = np.array([first, second.reindex(first.index)], float)
    return tau_b(*round_for_ties(pair))
