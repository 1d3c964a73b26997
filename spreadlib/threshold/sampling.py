"""Sampling the sizes of outbreaks over a range of beta.

Both samplers give *moments*: an array by batch, moment and beta. Its `BATCHES` batches are
independent, so that resampling them gives an interval. Its two moments are the `MEAN` outbreak
size, as a fraction of N, and the `MEAN_SQUARE`.
"""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from typing import TypeAlias

import numpy as np

from .._blas import one_blas_thread
from .._checks import draw_seed
from .._parallel import run_pieces, spans
from .._types import Array
from ..dynamics.engines.choice import final_sizes
from ..dynamics.engines.percolation import sweep_moments
from ..dynamics.models import SIR
from ..dynamics.scenario import scenario
from ..networks.network import Network
from .theory import to_beta

BATCHES = 64
MEAN, MEAN_SQUARE = 0, 1

Sampler: TypeAlias = Callable[[Array, int], Array]
"""From the betas and the number of runs in a batch, to the moments."""

_MANY_EDGES = 200_000
"""From here on it pays to stop each sweep soon after the peak."""
_MOST_AT_ONCE = 4_000_000
"""Betas are simulated side by side up to this many arcs and runs in all, to bound the memory."""
_MOST_WEIGHTS = 200_000
"""So many binomial weights are one piece of work, and stay in the cache."""


def relative_variance(moments: Array) -> Array:
    """(<r²> - <r>²) / <r>², which is what the paper's Eq. 1 means."""
    return np.maximum(moments[..., MEAN_SQUARE, :] / moments[..., MEAN, :] ** 2 - 1, 0)


def by_outbreaks(
    net: Network,
    rng: np.random.Generator,
    executor: Executor | None,
    gamma: float,
    betas: Array,
    size: int,
) -> Array:
    """Moments from the simulator, with fresh outbreaks at each beta."""
    moments = np.empty((BATCHES, 2, len(betas)))
    for group in spans(len(betas), _MOST_AT_ONCE // (len(net.indices) + BATCHES * size)):
        cases = [scenario(net, SIR(beta, gamma), None, None, None) for beta in betas[group]]
        sizes = final_sizes(cases, BATCHES * size, [draw_seed(rng) for _ in cases], executor)
        shares = sizes.reshape(len(cases), BATCHES, size) / net.n_nodes
        moments[:, MEAN, group] = shares.mean(axis=2).T
        moments[:, MEAN_SQUARE, group] = (shares**2).mean(axis=2).T
    return moments


@one_blas_thread()
def by_sweeps(
    net: Network, rng: np.random.Generator, executor: Executor | None, betas: Array, size: int
) -> Array:
    """Moments from Newman-Ziff sweeps, which open the edges one by one and so serve every beta.

    With gamma = 1, an outbreak is the source's cluster of open edges. A random source is in a
    cluster of s nodes with chance s / N, so <r> = sum(s²) / N² and <r²> = sum(s³) / N³.
    """
    n = net.n_nodes
    marks = _marks(net.n_edges, betas[-1])
    ends = np.column_stack(net.edge_indices())
    task = partial(_sweep_batch, ends, n, marks, draw_seed(rng), size)
    sums = np.array(list(run_pieces(task, range(BATCHES), executor, "percolating")))
    groups = [betas[span] for span in spans(len(betas), _MOST_WEIGHTS // len(marks))]
    mixed = run_pieces(partial(_at_betas, sums, net.n_edges, marks), groups, None, "mixing")
    return np.concatenate(list(mixed), axis=2) / np.array([[n**2.0], [n**3.0]])


def _at_betas(sums: Array, edges: int, marks: Array, betas: Array) -> Array:
    """From sums at each mark to their means at each beta."""
    return np.tensordot(sums, _binomial_weights(edges, marks, betas), 1)


def _sweep_batch(ends: Array, n: int, marks: Array, seed: int, size: int, batch: int) -> Array:
    """The sums over clusters of s² and of s³ at each mark, averaged over one batch."""
    return sweep_moments(ends, n, marks, seed, batch * size, size) / size


def _marks(edges: int, highest_beta: float) -> Array:
    """The numbers of open edges at which a sweep takes note of its clusters."""
    expected = edges * highest_beta
    top = min(edges, int(expected + 7 * math.sqrt(expected) + 20))  # seven standard deviations
    marks = [0]
    while marks[-1] < top:  # finer than the binomial's own width, wherever that is centred
        spread = math.sqrt(min(marks[-1], edges - marks[-1]))
        marks.append(min(top, marks[-1] + max(1, int(spread / 4))))
    return np.array(marks)


def _binomial_weights(edges: int, marks: Array, betas: Array) -> Array:
    """By mark and beta, the chance that the number of open edges is nearest to that mark."""
    from scipy.special import gammaln

    betas = np.minimum(betas, 1 - 2**-53)  # so that both logarithms are finite
    logs = np.outer(marks, np.log(betas)) + np.outer(edges - marks, np.log1p(-betas))
    logs -= (gammaln(marks + 1) + gammaln(edges - marks + 1))[:, None]
    weights = np.exp(logs - logs.max(axis=0)) * np.gradient(marks)[:, None]
    return weights / weights.sum(axis=0)


def scan_by_sweeps(
    net: Network, rng: np.random.Generator, sample: Sampler, final_size: int | None
) -> tuple[Array, Array]:
    """Betas from far below the threshold to past it, and rough moments at each.

    If the batches of the final sample have a set size, the scan's need not be much larger.
    """
    betas = np.geomspace(0.1 / net.degrees.max(), _past_the_peak(net, rng), 600)
    size = int(np.clip(1e5 // net.n_edges, 1, 50))  # a large network varies little between sweeps
    return betas, sample(betas, min(size, 3 * (final_size or size)))


def _past_the_peak(net: Network, rng: np.random.Generator) -> float:
    """On a large network, a beta at which the giant cluster is half grown, from one sweep."""
    if net.n_edges < _MANY_EDGES:
        return 1.0
    parts = 1000
    marks = np.linspace(0, net.n_edges, parts + 1).astype(np.int64)
    ends = np.column_stack(net.edge_indices())
    squares, _ = _sweep_batch(ends, net.n_nodes, marks, draw_seed(rng), size=1, batch=0)
    half_grown = 1 + int(np.argmax(squares >= squares[-1] / 4))
    return min(1.2 * half_grown / parts, 1.0)  # and a fifth more, as one sweep is noisy


def scan_by_outbreaks(net: Network, gamma: float, sample: Sampler) -> tuple[Array, Array]:
    """The same, by raising beta from safely below the threshold until outbreaks are large."""
    betas, moments = [], []
    transmissibility = 0.5 / max(net.strengths.max(), 1)
    size = max(50, min(500, net.n_nodes // 100))
    while True:
        if transmissibility >= 1:  # only the source is random, and one run may cover the network
            size = 50
        betas.append(to_beta(min(transmissibility, 1), gamma))
        moments.append(sample(np.minimum(betas[-1:], 1), size))
        so_far = np.concatenate(moments, axis=2)
        pooled = so_far.mean(axis=0)
        mean, variance = pooled[MEAN], relative_variance(pooled)
        variance_has_fallen = variance[-1] < 0.3 * variance.max()
        outbreaks_have_grown = mean[-1] > 5 * mean[variance.argmax()]
        if transmissibility >= 1 or (variance_has_fallen and outbreaks_have_grown):
            return np.minimum(betas, 1), so_far
        still_tiny = mean[-1] * net.n_nodes < 3
        transmissibility *= 1.3 if still_tiny else 1.08
