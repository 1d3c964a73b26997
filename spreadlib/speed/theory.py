"""What the non-backtracking eigenpair says of speed and of the order of arrival.

A function that needs only the eigenvalue takes that number in place of the network. Given a
network, it sets its answer beside a short simulation, and warns with `OutOfRange` if that is off by
a factor of two. ``check`` is as in `spreadlib.predict`.
"""

import math
from dataclasses import dataclass
from numbers import Real

import numpy as np
import pandas as pd

from .._checks import number
from .._summary import Summarised
from ..networks.network import NetworkLike, as_network, as_unweighted
from ..networks.spectra import log_nonbacktracking_centrality, nonbacktracking_eigenvalue
from . import spot_check
from .delays import Delay, DelayLike, as_delay

_LOG_STRIDE = 0.5
"""The stride of the search for k*, in log(k)."""
_LOG_LIMIT = 600
"""Not far beyond this, exp overflows."""


@dataclass(frozen=True, repr=False)
class SpreadingDelay(Summarised):
    """The pace and the shape of the front."""

    tau: float
    """The time that the front takes to get one step further from the source."""
    k_star: float
    """The steepness of the front's leading edge. Infinite if the shortest delay sets the pace."""
    eigenvalue: float
    """The largest eigenvalue of the non-backtracking matrix."""

    def _summary(self) -> tuple[str, dict[str, object]]:
        return "Predicted front", {
            "tau": self.tau,
            "k_star": self.k_star,
            "eigenvalue": self.eigenvalue,
        }


def spreading_delay(
    net: NetworkLike | float, delay: DelayLike, *, check: bool | None = None
) -> SpreadingDelay:
    """The time that the front takes to get one step further from the source.

    With F the Laplace transform of the delay, Eq. 6 is::

        tau = max over k > 0 of -log(eigenvalue * F(k)) / k

    A real network is too shallow for its front to reach this pace. It can be several times
    slower.

    Parameters
    ----------
    net
        An undirected network, or just its non-backtracking eigenvalue.
    delay
        The time that an edge takes to transmit: a `Delay`, or a law that `Delay` takes.
    check
        As in `spreadlib.predict`: whether to warn if a short simulation disagrees.

    Returns
    -------
    SpreadingDelay
        tau, and the k that gives it.

    Examples
    --------
    >>> from scipy import stats
    >>> round(spreading_delay(3.0, stats.expon()).tau, 4)
    0.1412
    """
    delay = as_delay(delay)
    found = _fastest_front(_eigenvalue(net, delay), delay)
    _check(net, delay, check, "the spreading delay", found.tau, "delay")
    return found


def _fastest_front(eigenvalue: float, delay: Delay) -> SpreadingDelay:
    from scipy.optimize import minimize_scalar

    if eigenvalue * delay.chance_of_shortest >= 1:  # the fastest edges percolate by themselves
        return SpreadingDelay(delay.shortest, math.inf, eigenvalue)
    unit = delay.typical  # in this unit of time, the search is the same at every scale

    def loss(log_k: float) -> float:
        """The shortest delay less the right side of Eq. 6."""
        k = math.exp(log_k)
        return (math.log(eigenvalue) + delay.log_excess_laplace(k / unit)) / k

    at = 0.0  # the loss has one minimum: walk downhill until it is bracketed
    step = _LOG_STRIDE if loss(_LOG_STRIDE) < loss(0) else -_LOG_STRIDE
    while -math.inf < loss(at + step) < loss(at) and abs(at) < _LOG_LIMIT:
        at += step
    bracket = (at - _LOG_STRIDE, at + _LOG_STRIDE)
    best = minimize_scalar(loss, bounds=bracket, options={"xatol": 1e-10})
    tau = delay.shortest - unit * float(best.fun)
    return SpreadingDelay(tau, math.exp(best.x) / unit, eigenvalue)


def growth_rate(net: NetworkLike | float, delay: DelayLike, *, check: bool | None = None) -> float:
    """The rate g at which infections first grow, as exp(g t).

    With F the Laplace transform of the delay, it solves::

        eigenvalue * F(g) = 1

    Parameters
    ----------
    net
        An undirected network, or just its non-backtracking eigenvalue.
    delay
        The time that an edge takes to transmit: a `Delay`, or a law that `Delay` takes.
    check
        As in `spreadlib.predict`: whether to warn if a short simulation disagrees.

    Returns
    -------
    float
        g. It is infinite if edges with no delay percolate by themselves.

    Examples
    --------
    >>> from scipy import stats
    >>> round(growth_rate(3.0, stats.expon()), 9)
    2.0
    """
    from scipy.optimize import brentq

    delay = as_delay(delay)
    eigenvalue = _eigenvalue(net, delay)
    if delay.shortest == 0 and eigenvalue * delay.chance_of_shortest >= 1:
        return math.inf
    unit = delay.typical + delay.shortest

    def excess(log_g: float) -> float:
        """log(eigenvalue × F(g)), with a floor because the solver needs finite values."""
        return max(math.log(eigenvalue) + delay.log_laplace(math.exp(log_g) / unit), -1e3)

    rate = math.exp(brentq(excess, -300, 300, xtol=1e-13, maxiter=500)) / unit
    _check(net, delay, check, "the growth rate", rate, "growth")
    return rate


def outbreak_time(net: NetworkLike, delay: DelayLike, *, check: bool | None = None) -> float:
    """When the bulk of the network is infected, to leading order in N.

    With g the `growth_rate`::

        t = log(N) / g

    For unit exponential delays this is the paper's log(N) / (eigenvalue - 1).

    Parameters
    ----------
    net
        An undirected network.
    delay
        The time that an edge takes to transmit: a `Delay`, or a law that `Delay` takes.
    check
        As in `spreadlib.predict`: whether to warn if a short simulation disagrees.

    Returns
    -------
    float
        The time, in the delay's own unit.

    Examples
    --------
    The Petersen graph has ten nodes and the eigenvalue 2, so this is log(10).

    >>> import networkx as nx
    >>> from scipy import stats
    >>> round(outbreak_time(nx.petersen_graph(), stats.expon(), check=False), 4)
    2.3026
    """
    net = as_network(net)
    time = math.log(net.n_nodes) / growth_rate(net, delay, check=False)
    _check(net, as_delay(delay), check, "the outbreak time", time, "half_time")
    return time


def log_centrality(net: NetworkLike) -> pd.Series:
    """The logarithm of each node's non-backtracking `centrality`, finite however small that is.

    Parameters
    ----------
    net
        An undirected network.

    Returns
    -------
    pandas.Series
        By node.

    Examples
    --------
    >>> import networkx as nx
    >>> log_centrality(nx.complete_graph(4)).round(4).tolist()
    [-0.6931, -0.6931, -0.6931, -0.6931]
    """
    net = as_unweighted(net, "non-backtracking centrality", "speed.simulate_arrivals")
    return net.series(log_nonbacktracking_centrality(net), "log_centrality")


def centrality(net: NetworkLike) -> pd.Series:
    """Non-backtracking centrality, scaled to length 1.

    With v the leading eigenvector of the non-backtracking matrix, which has an entry for each arc::

        c[i] = sum over the neighbours j of v[i -> j]

    In theory, higher means earlier arrival; `arrival_offsets` checks whether it does.

    Parameters
    ----------
    net
        An undirected network.

    Returns
    -------
    pandas.Series
        By node.

    Examples
    --------
    >>> import networkx as nx
    >>> centrality(nx.complete_graph(4)).round(6).tolist()
    [0.5, 0.5, 0.5, 0.5]
    """
    logs = log_centrality(net)
    return pd.Series(np.exp(logs), name="centrality")


def arrival_offsets(net: NetworkLike, delay: DelayLike, *, check: bool | None = None) -> pd.Series:
    """How long after the most central node each is reached.

    With c the `centrality`, and k_star from `spreading_delay`, Eq. 7 is::

        offset[i] = log(max(c) / c[i]) / k_star

    This orders the nodes well, but understates the spread of their mean arrival times; dividing
    by `growth_rate` in place of k_star comes nearer.

    Parameters
    ----------
    net
        An undirected network.
    delay
        The time that an edge takes to transmit: a `Delay`, or a law that `Delay` takes.
    check
        As in `spreadlib.predict`: whether to warn if the order is far from a short simulation's.

    Returns
    -------
    pandas.Series
        By node. With a fixed delay every offset is zero.

    Examples
    --------
    The hub of a wheel comes first.

    >>> import networkx as nx
    >>> from scipy import stats
    >>> arrival_offsets(nx.wheel_graph(5), stats.expon(), check=False).round(3).tolist()
    [0.0, 0.029, 0.029, 0.029, 0.029]
    """
    net = as_network(net)
    k_star = spreading_delay(net, delay, check=False).k_star
    logs = log_centrality(net)
    spot_check.order(net, as_delay(delay), check, -logs.to_numpy())
    return ((logs.max() - logs) / k_star).rename("offset")


def _eigenvalue(net: NetworkLike | float, delay: Delay) -> float:
    """The non-backtracking eigenvalue, which must be large enough for anything to spread."""
    if isinstance(net, float | int | Real):
        eigenvalue, reason = number("the eigenvalue", net, 0), ""
    else:
        net = as_unweighted(net, "the theory of speed", "speed.simulate_arrivals")
        eigenvalue = nonbacktracking_eigenvalue(net)
        reason = " (the network is a tree)" if eigenvalue == 0 else ""
    if eigenvalue * delay.transmissibility <= 1 + 1e-12:
        raise ValueError(
            f"nothing spreads: the non-backtracking eigenvalue {eigenvalue:.4g} times the chance "
            f"{delay.transmissibility:.4g} that an edge transmits is not above 1{reason}"
        )
    return eigenvalue


def _check(
    net: NetworkLike | float, delay: Delay, check: bool | None, what: str, ours: float, field: str
) -> None:
    """Set ``ours`` beside that field of `spot_check.Observed`, if there is a network."""
    if not isinstance(net, float | int | Real):
        spot_check.value(as_network(net), delay, check, what, ours, field)
    elif check:
        raise ValueError("check=True needs a network to simulate on, not just its eigenvalue")
