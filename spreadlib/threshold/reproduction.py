"""The reproduction number of any disease, and from it the threshold of a weighted network."""

import math
from dataclasses import replace

import numpy as np

from .._checks import one_of, probability
from .._types import Array
from .._warnings import out_of_range
from ..dynamics.compartments import Disease
from ..dynamics.contacts import contacts_for, factors, scaled, step_chances
from ..dynamics.models import SIR, as_disease
from ..dynamics.theories import spot_check
from ..dynamics.theories.branching import leading_pair
from ..dynamics.theories.rough_threshold import rough_threshold
from ..dynamics.transmission import edge_chances, transmissibilities
from ..networks import spectra
from ..networks.network import Network, NetworkLike, as_network
from ..networks.node_table import ByNode

METHODS = ("message_passing", "quenched")


def _growth(net: Network, chances: Array, method: str) -> float:
    """The factor by which walks multiply, if each counts as the product of its arcs' chances."""
    if not chances.any():
        return 0.0
    if np.ptp(chances) == 0 and (method == "quenched" or not net.directed):
        equal = (
            spectra.adjacency_eigenvalue
            if method == "quenched"
            else spectra.nonbacktracking_eigenvalue
        )
        return float(chances[0] * equal(net.unweighted()))
    if method == "quenched":
        return spectra.adjacency_eigenvalue(replace(net, weights=np.maximum(chances, 1e-300)))
    return leading_pair(net, chances).value


def _growth_at_take_off(net: Network, method: str) -> float:
    """What `_growth` is where simulated outbreaks take off. In theory, that is 1."""
    beta = rough_threshold(net)
    weights = np.ones(len(net.indices)) if net.weights is None else net.weights
    return _growth(net, step_chances(beta, weights), method)


def _check(net: Network, method: str, what: str) -> None:
    there = _growth_at_take_off(net, method)
    never = there < 1 and rough_threshold(net) * spot_check.FACTOR > 1
    if spot_check.is_far(there, 1) and not never:
        out_of_range(
            f"{what} is far off here: simulated outbreaks take off where it makes the reproduction "
            f"number {there:.2g}, and not 1. Use threshold.simulated, or simulate"
        )


def reproduction_number(
    net: NetworkLike,
    model: Disease,
    *,
    method: str = "message_passing",
    susceptibility: ByNode | None = None,
    infectivity: ByNode | None = None,
    check: bool | None = None,
) -> float:
    """R0: the factor by which each early generation of cases is larger than the last.

    An edge of weight w transmits at some time in a case's illness with the chance::

        T = 1 - E[exp(-w × the sum over its states of hazard × time in that state)]

    The hazard is beta in continuous time, and -log(1 - beta) in steps. R0 is the largest eigenvalue
    of the non-backtracking matrix with each arc's entry multiplied by its T. So a latent period
    changes nothing, while the law of the infectious period matters, and not just its mean.

    Parameters
    ----------
    net
        A static network, which may be directed or weighted.
    model
        Any with one kind of infection. All nodes are taken to be in its first state.
    method
        ``"quenched"`` uses the adjacency matrix instead, which counts a case's own infector too.
    susceptibility, infectivity
        As in `spreadlib.simulate`.
    check
        As in `spreadlib.predict`: whether to warn if outbreaks do not take off near R0 = 1.

    Returns
    -------
    float
        Outbreaks can take off if it is above 1. It is 0 on a tree, where every chain ends.

    Examples
    --------
    Each case has two ways onward, and each transmits before recovery with chance 3/4.

    >>> import networkx as nx, spreadlib as sl
    >>> disease = sl.SEIR(beta=3, sigma=0.5, gamma=1, continuous=True)
    >>> reproduction_number(nx.petersen_graph(), disease)
    1.5
    """
    one_of("method", method, METHODS)
    net, model = as_network(net), as_disease(model)
    if model.once:
        raise ValueError(
            "exposure='once' has no chance for each edge: see dimension.reproduction_numbers"
        )
    net = as_network(scaled(net, factors(net, susceptibility, infectivity)))
    chances = edge_chances(net, model)
    what = "the reproduction number"
    if spot_check.wanted(check, len(net.indices), what) and chances.any():
        if model.compartments.reinfects:
            out_of_range(
                f"{what} counts only first infections, and with reinfection an outbreak can last "
                "though it is below 1. Use simulate"
            )
        equal = np.ptp(chances) == 0
        _check(
            net.unweighted() if equal else replace(net, weights=contacts_for(chances)), method, what
        )
    return _growth(net, chances, method)


def weighted_threshold(net: Network, gamma: float, check: bool | None, method: str) -> float:
    """The beta at which SIR's reproduction number is 1, or infinity if it never is."""
    from scipy.optimize import brentq

    weights = net.weights
    assert weights is not None
    if probability("gamma", gamma) == 0:
        raise ValueError("gamma must be above 0: with no recovery, every beta takes off")

    def excess(log_hazard: float) -> float:
        """The log of the reproduction number, if beta is 1 - exp(-hazard)."""
        chances = transmissibilities(SIR(-math.expm1(-1), gamma), weights * math.exp(log_hazard))
        return math.log(max(_growth(net, chances, method), 1e-300))

    what = f"the {method.replace('_', '-')} threshold"
    if spot_check.wanted(check, len(net.indices), what) and net.n_edges:
        _check(net, method, what)
    if _growth(net, np.ones(len(weights)), method) <= 1:
        return math.inf
    # An edge's chance is at most its weight times hazard / gamma, so the root lies above this.
    low = math.log(0.99 * gamma / _growth(net, weights, method))
    while excess(low) > 0:  # in steps that holds only roughly
        low -= 1
    high = low + 1
    while excess(high) < 0:
        low, high = high, high + 1
    return -math.expm1(-math.exp(brentq(excess, low, high, xtol=1e-10)))
