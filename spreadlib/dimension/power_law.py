"""Measuring the dimension: a power law fitted to the number of nodes at each distance."""

import math
from concurrent.futures import Executor
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from .._summary import Summarised
from .._types import Array, Seed
from ..networks.distances import distance_histogram
from ..networks.network import Network, NetworkLike, as_undirected, remembered

EXACT_WORK = 2e10
"""`predict` fits on every root while N × edges is below this, and on `_SAMPLED_ROOTS` above."""
_SAMPLED_ROOTS = 1024
_LARGEST_EXPONENT = 64
_ROUNDING = 1e-12
"""Numbers this close count as equal."""


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Summarised):
    """On average, ``alpha * r**(dimension - 1)`` nodes lie at distance r, for r up to r_max."""

    dimension: float
    alpha: float
    r_max: int
    reliable: bool
    """False if the fit rests on three distances or fewer, too few to show a power law."""
    counts: pd.DataFrame = field(repr=False)
    """By distance: the mean number of ``nodes``, its ``stderr``, and the ``fitted`` law."""
    mean_degree: float = field(repr=False)
    n_nodes: int = field(repr=False)

    @property
    def ball(self) -> float:
        """The mean number of nodes nearer than r_max. The model holds until it has filled this."""
        return 1 + float(self.counts["nodes"].iloc[: self.r_max - 1].sum())

    def _summary(self) -> tuple[str, dict[str, object]]:
        return "Power law of nodes against distance", {
            "dimension": self.dimension,
            "alpha": self.alpha,
            "r_max": self.r_max,
            "reliable": self.reliable,
        }


def fit(
    net: NetworkLike,
    *,
    roots: int | None = None,
    rng: Seed = None,
    executor: Executor | None = None,
) -> Fit:
    """Fit Eq. 2 to the distances between nodes, by maximum likelihood.

    For each cutoff c, the distances s up to c are fitted with the law::

        P(s) = s ** (D - 1) / Z,    where Z = 1 + 2 ** (D - 1) + ... + c ** (D - 1)

    r_max is the cutoff at which that beats a uniform law by most, and the largest on ties.

    Parameters
    ----------
    net
        A connected, undirected network.
    roots
        Estimate the distances from this many random nodes, for large networks.
    rng, executor
        As in `spreadlib.simulate`.

    Returns
    -------
    Fit
        The dimension D, alpha and r_max, with the counts on which they rest.

    Examples
    --------
    A square lattice has 4r nodes at distance r.

    >>> import spreadlib as sl
    >>> found = fit(sl.generators.lattice(21))
    >>> round(found.dimension, 6), round(found.alpha, 6), found.r_max
    (2.0, 4.0, 10)
    """
    net = as_undirected(net, "the dimension", connected=True)
    histogram = distance_histogram(net, roots=roots, rng=rng, executor=executor)
    shells = histogram.pairs[1:] / net.n_nodes
    if len(shells) < 2:
        raise ValueError("the dimension needs two distances, but every node here is next to all")
    r_max, exponent, alpha = _best_cutoff(shells)
    distance = np.arange(1, len(shells) + 1)
    columns = {
        "nodes": shells,
        "stderr": histogram.stderr[1:] / net.n_nodes,
        "fitted": alpha * distance**exponent,
    }
    return Fit(
        dimension=1 + exponent,
        alpha=alpha,
        r_max=r_max,
        reliable=r_max > 3,
        counts=pd.DataFrame(columns, index=pd.Index(distance, name="distance")),
        mean_degree=float(net.degrees.mean()),
        n_nodes=net.n_nodes,
    )


def _best_cutoff(shells: Array) -> tuple[int, float, float]:
    """r_max, D - 1 and alpha, from the mean number of nodes at distances 1, 2, ..."""
    s = np.arange(1, len(shells) + 1)
    logs = np.log(s)
    # Entry c of each array below is for the cutoff c + 1.
    within = np.cumsum(shells)
    mean_log = np.cumsum(shells * logs) / within
    uniform_mean_log = np.cumsum(logs) / s
    exponent, log_z = np.zeros(len(s)), logs.copy()  # D = 1, unless far nodes outnumber near ones
    for c in np.flatnonzero(mean_log > uniform_mean_log + _ROUNDING).tolist():
        exponent[c], log_z[c] = _best_exponent(logs[: c + 1], mean_log[c])
    # The uniform law's log-likelihood less the power law's. One distance alone shows no law.
    loss = (log_z - exponent * mean_log - logs)[1:]
    best = 1 + int(np.flatnonzero(loss <= loss.min() + _ROUNDING)[-1])
    return best + 1, float(exponent[best]), float(within[best] / math.exp(log_z[best]))


def _best_exponent(logs: Array, mean_log: float) -> tuple[float, float]:
    """The D - 1 >= 0 at which the law's mean of log s is the observed one, and log Z there."""
    from scipy.optimize import brentq

    def weights(exponent: float) -> Array:
        """s**exponent over its largest value, so that it cannot overflow."""
        return np.exp(exponent * (logs - logs[-1]))

    def gap(exponent: float) -> float:
        return float(np.average(logs, weights=weights(exponent))) - mean_log

    exponent = brentq(gap, 0, _LARGEST_EXPONENT, xtol=1e-13)
    return exponent, exponent * logs[-1] + math.log(weights(exponent).sum())


@remembered
def _own_fit(net: Network) -> Fit:
    roots = None if net.n_nodes * net.n_edges < EXACT_WORK else _SAMPLED_ROOTS
    return fit(net, roots=roots, rng=0)


def as_fit(net: NetworkLike | Fit) -> Fit:
    """A fit as it is, or a network's own, which is made once and is the same every time."""
    return net if isinstance(net, Fit) else _own_fit(as_undirected(net, "the dimension"))
