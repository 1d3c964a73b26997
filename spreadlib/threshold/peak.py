"""The simulated threshold: the beta at which outbreak sizes vary most, relative to their mean.

Below the threshold every outbreak is small, and far above it most are large. Near it, a few large
ones stand among many small ones.
"""

import math
import warnings
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._blas import one_blas_thread
from .._checks import positive, run_count
from .._summary import Summarised, rounded
from .._types import Array, Seed
from .._warnings import ignored
from ..networks.network import Network, NetworkLike, as_network
from . import sampling
from .sampling import BATCHES, MEAN, relative_variance
from .theory import to_beta

_T_QUANTILE = 1.998  # Student's t with 63 degrees of freedom, at 97.5%
_RESAMPLES = 400
_WORK = 1e9
"""Unless ``runs`` is given, at most about this many edges are opened or tried."""
_OVERHEAD = 30
"""What it costs to start a run, in edges."""
_CAUTION = 2.5
"""A trial's margin is itself noisy, so take this many times the runs that it calls for."""


class _Search(NamedTuple):
    """How closely to look at the curve of relative variance."""

    sampled_share: float
    """Sample where the scan reached this share of its maximum."""
    points: int
    """How many betas to sample there."""
    trial: int
    """The runs in a batch, in the trial that finds how many are needed."""
    fitted_share: float
    """Fit a polynomial where the curve reaches this share of its maximum."""
    degree: int


# One sweep serves every beta, so its curve is smooth. Outbreaks have fresh noise at each beta.
_SMOOTH = _Search(sampled_share=0.25, points=301, trial=8, fitted_share=0.8, degree=8)
_NOISY = _Search(sampled_share=0.5, points=17, trial=200, fitted_share=0.6, degree=4)


class NoClearPeak(UserWarning):
    """The relative variance has no peak that could be called a threshold."""


@dataclass(frozen=True, eq=False, repr=False)
class SimulatedThreshold(Summarised):
    """The peak of the relative variance, and the curve on which it was found."""

    threshold: float
    interval: tuple[float, float]
    """95%, for sampling error."""
    curve: pd.DataFrame = field(repr=False)
    """By beta: the mean outbreak ``size`` as a fraction of N, its relative ``variance``, and the
    standard error of each."""
    runs: int
    """Sweeps over all beta, or outbreaks at each beta."""
    clear: bool
    note: str = ""
    """Why the peak is not clear."""

    def _summary(self) -> tuple[str, dict[str, object]]:
        return "Simulated threshold", {
            "threshold": self.threshold,
            "95% interval": " to ".join(map(rounded, self.interval)),
            "runs": self.runs,
            "clear": f"no: {self.note}" if self.note else True,
        }


def simulated(
    net: NetworkLike,
    *,
    gamma: float = 1.0,
    rng: Seed = None,
    precision: float | None = None,
    runs: int | None = None,
    executor: Executor | None = None,
) -> SimulatedThreshold:
    """Find the peak of the relative variance of SIR outbreak sizes, from one random source.

    With r the final size of an outbreak, this is the beta that maximises (Eq. 1)::

        (<r²> - <r>²) / <r>²

    A first pass finds the range of beta and how much sampling is needed; a second, independent
    one gives the result. For gamma = 1 on an undirected network with no weights it uses
    Newman-Ziff sweeps, and otherwise the simulator. If there is no clear peak it warns with
    `NoClearPeak`.

    Parameters
    ----------
    net
        A static network, which may be directed or weighted.
    gamma
        The chance of recovery in a step, above 0.
    rng, executor
        As in `spreadlib.simulate`.
    precision
        The half-width of the interval to aim for, relative to the threshold: 0.01 by default.
        Work is capped at some tens of seconds, so the interval can come out wider.
    runs
        Fixes the amount of sampling instead.

    Returns
    -------
    SimulatedThreshold
        The threshold, its 95% interval, and the curve.

    Examples
    --------
    >>> import spreadlib as sl
    >>> round(simulated(sl.datasets.load("karate"), rng=0).threshold, 2)
    0.17
    """
    net = as_network(net)
    random = np.random.default_rng(rng)
    to_beta(1, gamma)  # refuses a bad gamma
    if precision is not None and runs is not None:
        ignored("precision", "runs fixes the amount of sampling")
    precision = positive("precision", 0.01 if precision is None else precision)
    size = None if runs is None else math.ceil(run_count(runs) / BATCHES)
    if net.n_edges == 0:
        raise ValueError("the network has no edges, and so no threshold")

    # Scan a wide range of beta for the stretch that holds the peak.
    if gamma == 1 and not (net.directed or net.weighted):
        search = _SMOOTH
        sample = partial(sampling.by_sweeps, net, random, executor)
        wide, scan = sampling.scan_by_sweeps(net, random, sample, size)
    else:
        search = _NOISY
        sample = partial(sampling.by_outbreaks, net, random, executor, gamma)
        wide, scan = sampling.scan_by_outbreaks(net, gamma, sample)
    pooled = scan.mean(axis=0)
    window = _top(relative_variance(pooled), search.sampled_share)
    low, high = wide[window][[0, -1]]
    betas = np.geomspace(low, high, search.points)

    # Find the size of a batch by a trial: the margin falls as its square root.
    if size is None:
        most = _largest_batch(net, search, high, pooled[MEAN, window].mean())
        trial = min(search.trial, math.ceil(most / 8))
        _, margin = _locate(betas, sample(betas, trial), search, random)
        size = int(np.clip(_CAUTION * trial * (margin / precision) ** 2, 2 * trial, most))

    moments = sample(betas, size)
    peak, margin = _locate(betas, moments, search, random)
    flanks = (wide < low) | ((wide > high) & (wide < 4 * high))
    curve = pd.concat([_curve(betas, moments), _curve(wide, scan)[flanks]]).sort_index()
    note = _doubt(net, curve, peak, margin)
    if note:
        warnings.warn(f"no clear threshold: {note}", NoClearPeak, stacklevel=2)
    interval = (peak * math.exp(-margin), min(peak * math.exp(margin), 1.0))
    return SimulatedThreshold(peak, interval, curve, BATCHES * size, clear=not note, note=note)


def _largest_batch(net: Network, search: _Search, highest_beta: float, mean_size: float) -> int:
    """The most runs in a batch that `_WORK` allows."""
    if search is _SMOOTH:  # a sweep resets each node, which is cheap, and opens edges
        cost = highest_beta * net.n_edges + net.n_nodes / 8
    else:  # at each beta, an outbreak tries the edges of the nodes that it reaches
        reached = mean_size * net.n_nodes
        degree = (net.degrees**2).sum() / len(net.indices)
        cost = search.points * reached * (1 + degree / 2)
    return max(int(_WORK / BATCHES / (cost + _OVERHEAD)), 1)


def _top(variance: Array, share: float) -> slice:
    """The stretch over which the curve reaches a share of its maximum, and a point each side."""
    high = np.flatnonzero(variance >= share * variance.max())
    return slice(max(high[0] - 1, 0), high[-1] + 2)


@one_blas_thread()
def _locate(
    betas: Array, moments: Array, search: _Search, rng: np.random.Generator
) -> tuple[float, float]:
    """The peak, and the 95% margin of its logarithm, by resampling the batches."""
    variance = relative_variance(moments.mean(axis=0))
    shares = rng.multinomial(BATCHES, np.full(BATCHES, 1 / BATCHES), _RESAMPLES) / BATCHES
    resampled = relative_variance(np.tensordot(shares, moments, 1))
    window = _top(variance, search.fitted_share)
    peaks = _summits(betas[window], np.vstack([variance, resampled])[:, window], search.degree)
    return float(peaks[0]), _T_QUANTILE * float(np.log(peaks[1:]).std(ddof=1))


def _summits(betas: Array, curves: Array, degree: int) -> Array:
    """For each row of ``curves``, the beta at which a polynomial in log(beta) through it peaks."""
    chebyshev = np.polynomial.chebyshev  # a stable basis, on the interval from -1 to 1
    logs = np.log(betas)
    ends = logs[[0, -1]]
    degree = min(degree, len(betas) - 1)
    terms = chebyshev.chebfit(np.interp(logs, ends, [-1, 1]), curves.T, degree)
    grid = np.linspace(-1, 1, 2001)
    heights = terms.T @ chebyshev.chebvander(grid, degree).T
    return np.exp(np.interp(grid[heights.argmax(axis=1)], [-1, 1], ends))


def _curve(betas: Array, moments: Array) -> pd.DataFrame:
    pooled = moments.mean(axis=0)
    left_out = relative_variance((BATCHES * pooled - moments) / (BATCHES - 1))  # the jackknife
    columns = {
        "size": pooled[MEAN],
        "size_se": moments[:, MEAN].std(axis=0, ddof=1) / math.sqrt(BATCHES),
        "variance": relative_variance(pooled),
        "variance_se": left_out.std(axis=0) * math.sqrt(BATCHES - 1),
    }
    return pd.DataFrame(columns, index=pd.Index(betas, name="beta"))


def _doubt(net: Network, curve: pd.DataFrame, peak: float, margin: float) -> str:
    """Why the peak is not a threshold, or nothing if it is."""
    if not net.directed and net.n_edges == net.n_nodes - net.n_components:
        return "the network has no loops, and so no threshold"
    variance = curve["variance"].to_numpy()
    at_an_end = peak > 0.97 or peak <= curve.index[0] * 1.001
    never_falls = variance[-1] > 0.9 * variance.max()
    if at_an_end or never_falls:
        return "the relative variance does not rise and then fall within the range of beta"
    if variance.max() < 1:
        return "outbreak sizes never vary by as much as their mean: the network is small or thin"
    if margin > 0.25:
        return "the peak is too broad or too noisy to place"
    return ""
