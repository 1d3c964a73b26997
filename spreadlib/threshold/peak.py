"""The simulated threshold: the beta at which outbreak sizes vary most, relative to their mean.

Both samplers give, for each of `BATCHES` independent batches and each beta, the mean outbreak size
and the mean of its square. Resampling the batches then gives the interval.
"""

import math
import warnings
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._checks import draw_seed, positive, run_count
from .._parallel import run_pieces
from .._summary import Summarised, rounded
from .._types import Array, Seed
from .._warnings import ignored
from ..dynamics.engines.percolation import sweep_moments
from ..dynamics.models import SIR
from ..dynamics.simulation import simulate
from ..networks.network import Network, as_network
from .theory import to_beta

BATCHES = 64
_T_QUANTILE = 1.998  # Student's t with 63 degrees of freedom, at 97.5%
_WORK = 1e9
"""Unless ``runs`` is given, at most about this many edges are opened or tried."""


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

    def _summary(self) -> tuple[str, dict[str, Any]]:
        interval = " to ".join(map(rounded, self.interval))
        figures = {"threshold": self.threshold, "95% interval": interval, "runs": self.runs}
        return "Simulated threshold", figures | {"clear": f"no: {self.note}" if self.note else True}


def _variance(moments: Array) -> Array:
    """(<r²> - <r>²) / <r>², which is what the paper's Eq. 1 means."""
    return np.maximum(moments[..., 1, :] / moments[..., 0, :] ** 2 - 1, 0)


def _sweep_batch(ends: Array, n: int, marks: Array, seed: int, size: int, batch: int) -> Array:
    return sweep_moments(ends, n, marks, seed, batch * size, size) / size


def _by_sweeps(
    net: Network, rng: np.random.Generator, executor: Executor | None, betas: Array, size: int
) -> Array:
    """Newman-Ziff moments, turned from a number of open edges into beta by the binomial law."""
    from scipy.special import gammaln, xlog1py, xlogy

    edges, n = net.n_edges, net.n_nodes
    top = min(edges, int(edges * betas[-1] + 7 * math.sqrt(edges * betas[-1]) + 20))
    marks = [0]
    while marks[-1] < top:  # finer than the binomial's own width, wherever that is centred
        spread = math.sqrt(min(marks[-1], edges - marks[-1]))
        marks.append(min(top, marks[-1] + max(1, int(spread / 4))))
    m = np.array(marks)
    ends = np.column_stack(net.edge_indices())
    task = partial(_sweep_batch, ends, n, m, draw_seed(rng), size)
    sums = np.array(list(run_pieces(task, range(BATCHES), executor, "percolating")))
    logs = xlogy(m[:, None], betas) + xlog1py(edges - m[:, None], -betas)
    logs -= (gammaln(m + 1) + gammaln(edges - m + 1))[:, None]
    weights = np.exp(logs - logs.max(axis=0)) * np.gradient(m)[:, None]
    return sums @ (weights / weights.sum(axis=0)) / np.array([[n**2.0], [n**3.0]])


def _by_outbreaks(
    net: Network, rng: np.random.Generator, executor: Executor | None, gamma: float,
    betas: Array, size: int,
) -> Array:  # fmt: skip
    moments = np.empty((BATCHES, 2, len(betas)))
    for i, beta in enumerate(betas):
        run = simulate(net, SIR(beta, gamma), runs=BATCHES * size, rng=rng, executor=executor)
        sizes = run.final_sizes.reshape(BATCHES, size) / net.n_nodes
        moments[:, 0, i], moments[:, 1, i] = sizes.mean(axis=1), (sizes**2).mean(axis=1)
    return moments


def _summit(betas: Array, variance: Array, window: slice, degree: int) -> Array:
    """Where a polynomial through each row of ``variance``, within the window, is highest."""
    x = np.log(betas[window])
    fit = np.polynomial.chebyshev
    nodes, fine = np.interp(x, x[[0, -1]], [-1, 1]), np.linspace(-1, 1, 2001)
    terms = fit.chebfit(nodes, np.atleast_2d(variance)[:, window].T, min(degree, len(x) - 1))
    return np.exp(
        np.interp(
            fine[(fit.chebvander(fine, len(terms) - 1) @ terms).argmax(axis=0)], [-1, 1], x[[0, -1]]
        )
    )


def _top(variance: Array, share: float) -> slice:
    """The stretch over which the curve reaches a share of its maximum, and a point each side."""
    high = np.flatnonzero(variance >= share * variance.max())
    return slice(max(high[0] - 1, 0), high[-1] + 2)


def _locate(betas: Array, moments: Array, smooth: bool, rng: Any) -> tuple[float, float]:
    """The peak, and the 95% margin of its logarithm."""
    variance = _variance(moments.mean(axis=0))
    shares = rng.multinomial(BATCHES, np.full(BATCHES, 1 / BATCHES), 400) / BATCHES
    resampled = _variance(np.tensordot(shares, moments, 1))
    window, degree = (_top(variance, 0.8), 8) if smooth else (_top(variance, 0.6), 4)
    peaks = _summit(betas, np.vstack([variance, resampled]), window, degree)
    return float(peaks[0]), _T_QUANTILE * float(np.log(peaks[1:]).std(ddof=1))


def _past_the_peak(net: Network, rng: np.random.Generator) -> float:
    """On a large network, a beta at which the giant cluster is half grown, from one sweep."""
    if net.n_edges < 200_000:
        return 1.0
    marks = np.linspace(0, net.n_edges, 1001).astype(np.int64)
    squares = _sweep_batch(
        np.column_stack(net.edge_indices()), net.n_nodes, marks, draw_seed(rng), 1, 0
    )[0]
    return min(1.2 * (1 + int(np.argmax(squares >= squares[-1] / 4))) / 1000, 1.0)


def _scan(net: Network, gamma: float, sample: Callable[[Array, int], Array]) -> tuple[Array, Array]:
    """Raise beta from safely below the threshold until outbreaks are plainly large."""
    betas, moments = [], []
    transmissibility, size = 0.5 / net.degrees.max(), max(50, min(500, net.n_nodes // 100))
    while True:
        betas.append(to_beta(min(transmissibility, 1), gamma))
        moments.append(sample(np.minimum(betas[-1:], 1), size))
        means = np.concatenate(moments, axis=2).mean(axis=0)
        variance = _variance(means)
        past = (
            variance[-1] < 0.3 * variance.max() and means[0, -1] > 5 * means[0, variance.argmax()]
        )
        if transmissibility >= 1 or past:
            return np.minimum(betas, 1), np.concatenate(moments, axis=2)
        transmissibility *= 1.3 if means[0, -1] * net.n_nodes < 3 else 1.08


def _doubt(net: Network, variance: Array, betas: Array, peak: float, margin: float) -> str:
    if not net.directed and net.n_edges == net.n_nodes - net.n_components:
        return "the network has no loops, and so no threshold"
    if peak > 0.97 or peak <= betas[0] * 1.001 or variance[-1] > 0.9 * variance.max():
        return "the relative variance does not rise and then fall within the range of beta"
    if variance.max() < 1:
        return "outbreak sizes never vary by as much as their mean: the network is small or thin"
    if margin > 0.25:
        return "the peak is too broad or too noisy to place"
    return ""


def simulated(
    net: Any,
    *,
    gamma: float = 1.0,
    rng: Seed = None,
    precision: float | None = None,
    runs: int | None = None,
    executor: Executor | None = None,
) -> SimulatedThreshold:
    """Find the peak of the relative variance of SIR outbreak sizes, from one random source.

    A first pass finds the range of beta and how much sampling is needed; a second, independent
    one gives the result. For gamma = 1 on an undirected network it uses Newman-Ziff sweeps, and
    otherwise the simulator. If there is no clear peak it warns with `NoClearPeak`.

    Parameters
    ----------
    precision
        The half-width of the interval to aim for, relative to the threshold: 0.01 by default.
        Work is capped at some tens of seconds, so the interval can come out wider.
    runs
        Fixes the amount of sampling instead.

    Examples
    --------
    >>> import spreadlib as sl
    >>> round(simulated(sl.datasets.load("karate"), rng=0).threshold, 2)
    0.17
    """
    net, random = as_network(net), np.random.default_rng(rng)
    to_beta(1, gamma)
    if precision is not None and runs is not None:
        ignored("precision", "runs fixes the amount of sampling")
    precision = positive("precision", 0.01 if precision is None else precision)
    size = None if runs is None else -(-run_count(runs) // BATCHES)
    if net.n_edges == 0:
        raise ValueError("the network has no edges, and so no threshold")
    smooth = gamma == 1 and not net.directed
    if smooth:
        sample = partial(_by_sweeps, net, random, executor)
        wide = np.geomspace(0.1 / net.degrees.max(), _past_the_peak(net, random), 600)
        scan = sample(wide, int(np.clip(1e5 // net.n_edges, 1, 50)))
    else:
        sample = partial(_by_outbreaks, net, random, executor, gamma)
        wide, scan = _scan(net, gamma, sample)
    window = _top(_variance(scan.mean(axis=0)), 0.25 if smooth else 0.5)
    low, high = wide[window][[0, -1]]
    betas = np.geomspace(low, high, 301 if smooth else 17)
    if size is None:
        reached = scan.mean(axis=0)[0, window].mean() * net.n_nodes
        degree = (net.degrees**2).sum() / len(net.indices)
        cost = high * net.n_edges + net.n_nodes / 8 if smooth else 17 * reached * (1 + degree / 2)
        most = max(int(_WORK / BATCHES / (cost + 30)), 1)
        trial = min(8 if smooth else 200, -(-most // 8))
        margin = _locate(betas, sample(betas, trial), smooth, random)[1]
        size = int(np.clip(2.5 * trial * (margin / precision) ** 2, 2 * trial, most))
    moments = sample(betas, size)
    peak, margin = _locate(betas, moments, smooth, random)

    curve = _curve(betas, moments)
    outside = (wide < low) | ((wide > high) & (wide < 4 * high))
    curve = pd.concat([curve, _curve(wide, scan)[outside]]).sort_index()
    note = _doubt(net, curve["variance"].to_numpy(), curve.index.to_numpy(), peak, margin)
    if note:
        warnings.warn(f"no clear threshold: {note}", NoClearPeak, stacklevel=2)
    interval = (peak * math.exp(-margin), min(peak * math.exp(margin), 1.0))
    return SimulatedThreshold(peak, interval, curve, BATCHES * size, not note, note)


def _curve(betas: Array, moments: Array) -> pd.DataFrame:
    mean = moments.mean(axis=0)
    left_out = _variance((BATCHES * mean - moments) / (BATCHES - 1))  # the jackknife
    columns = {
        "size": mean[0],
        "size_se": moments[:, 0].std(axis=0, ddof=1) / math.sqrt(BATCHES),
        "variance": _variance(mean),
        "variance_se": left_out.std(axis=0) * math.sqrt(BATCHES - 1),
    }
    return pd.DataFrame(columns, index=pd.Index(betas, name="beta"))
