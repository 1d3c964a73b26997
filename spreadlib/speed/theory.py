"""What the non-backtracking eigenpair says of speed and of the order of arrival.

A function that needs only the eigenvalue takes that number in place of the network. Given a
network, it sets its answer beside a short simulation, and warns with `OutOfRange` if that is off by
a factor of two. ``check`` is as in `spreadlib.predict`.
"""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from .._checks import number
from .._summary import Summarised
from ..networks.network import as_network
from ..networks.spectra import log_nonbacktracking_centrality, nonbacktracking_eigenvalue
from . import spot_check
from .delays import Delay, as_delay


@dataclass(frozen=True, repr=False)
class SpreadingDelay(Summarised):
    """The pace and the shape of the front."""

    tau: float
    """The time that the front takes to get one step further from the source."""
    k_star: float
    """The steepness of the front's leading edge. Infinite if the shortest delay sets the pace."""
    eigenvalue: float

    def _summary(self) -> tuple[str, dict[str, Any]]:
        figures = {"tau": self.tau, "k_star": self.k_star, "eigenvalue": self.eigenvalue}
        return "Predicted front", figures


def _spreading(net: Any, delay: Any) -> tuple[float, Delay]:
    delay = as_delay(delay)
    bare = isinstance(net, Real)
    value = number("the eigenvalue", net, 0) if bare else nonbacktracking_eigenvalue(net)
    if value * delay.transmissibility <= 1 + 1e-12:
        raise ValueError(
            f"nothing spreads: the non-backtracking eigenvalue {value:.4g} times the chance "
            f"{delay.transmissibility:.4g} that an edge transmits is not above 1"
            + " (the network is a tree)"
            * (value == 0 and not bare)
        )
    return value, delay


def _check(net: Any, delay: Delay, check: bool | None, what: str, ours: float, field: str) -> None:
    if not isinstance(net, Real):
        spot_check.value(as_network(net), delay, check, what, ours, field)
    elif check:
        raise ValueError("check=True needs a network to simulate on, not just its eigenvalue")


def spreading_delay(net: Any, delay: Any, *, check: bool | None = None) -> SpreadingDelay:
    """Eq. 6: tau = max over k > 0 of -log(eigenvalue × transform(k)) / k.

    A real network is too shallow for its front to reach this pace. It can be several times
    slower.

    >>> from scipy import stats
    >>> round(spreading_delay(3.0, stats.expon()).tau, 4)
    0.1412
    """
    value, delay = _spreading(net, delay)
    found = _fastest_front(value, delay)
    _check(net, delay, check, "the spreading delay", found.tau, "delay")
    return found


def _fastest_front(value: float, delay: Delay) -> SpreadingDelay:
    from scipy.optimize import minimize_scalar

    if value * delay.chance_of_shortest >= 1:  # the fastest edges percolate by themselves
        return SpreadingDelay(delay.shortest, math.inf, value)
    unit = delay.typical

    def loss(log_k: float) -> float:
        k = math.exp(log_k)
        return (math.log(value) + delay.log_excess_laplace(k / unit)) / k

    at = 0.0  # the loss has one minimum: walk downhill until it is bracketed
    step = 0.5 if loss(0.5) < loss(0) else -0.5
    while -math.inf < loss(at + step) < loss(at) and abs(at) < 600:
        at += step
    best = minimize_scalar(loss, bounds=(at - 0.5, at + 0.5), options={"xatol": 1e-10})
    return SpreadingDelay(delay.shortest - unit * float(best.fun), math.exp(best.x) / unit, value)


def growth_rate(net: Any, delay: Any, *, check: bool | None = None) -> float:
    """The rate g at which infections first grow, from eigenvalue × transform(g) = 1.

    >>> from scipy import stats
    >>> round(growth_rate(3.0, stats.expon()), 9)
    2.0
    """
    from scipy.optimize import brentq

    value, delay = _spreading(net, delay)
    if delay.shortest == 0 and value * delay.chance_of_shortest >= 1:
        return math.inf
    unit = delay.typical + delay.shortest

    def excess(log_g: float) -> float:
        return max(math.log(value) + delay.log_laplace(math.exp(log_g) / unit), -1e3)

    rate = math.exp(brentq(excess, -300, 300, xtol=1e-13, maxiter=500)) / unit
    _check(net, delay, check, "the growth rate", rate, "growth")
    return rate


def outbreak_time(net: Any, delay: Any, *, check: bool | None = None) -> float:
    """When the bulk of the network is infected: log(N) / g, to leading order in N.

    For unit exponential delays this is the paper's log(N) / (eigenvalue - 1).
    """
    net = as_network(net)
    time = math.log(net.n_nodes) / growth_rate(net, delay, check=False)
    _check(net, as_delay(delay), check, "the outbreak time", time, "half_time")
    return time


def log_centrality(net: Any) -> pd.Series:
    """The logarithm of each node's non-backtracking centrality, finite however small that is."""
    net = as_network(net)
    return net.series(log_nonbacktracking_centrality(net), "log_centrality")


def centrality(net: Any) -> pd.Series:
    """Non-backtracking centrality, scaled to length 1.

    In theory, higher means earlier arrival; `arrival_offsets` checks whether it does.
    """
    return np.exp(log_centrality(net)).rename("centrality")


def arrival_offsets(net: Any, delay: Any, *, check: bool | None = None) -> pd.Series:
    """Eq. 7: how long after the most central node each is reached, log(c_max / c) / k*.

    This orders the nodes well, but understates the spread of their mean arrival times; dividing
    by `growth_rate` in place of k* comes nearer. With a fixed delay every offset is zero. It warns
    if the order itself is far from that of a short simulation.
    """
    net = as_network(net)
    k_star, logs = spreading_delay(net, delay, check=False).k_star, log_centrality(net)
    spot_check.order(net, as_delay(delay), check, -logs.to_numpy())
    return ((logs.max() - logs) / k_star).rename("offset")
