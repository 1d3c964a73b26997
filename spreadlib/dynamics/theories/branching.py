"""How fast walks that never turn back multiply, when each arc has a weight of its own.

A walk counts as the product of its arcs' weights. If those are the chances of transmission, the
factor by which the walks grow is the reproduction number. `spreadlib.spectra` has a smaller matrix
for equal weights. Here the vector has an entry for each arc::

    x'(j -> i) = w(j -> i) × the sum of x(l -> j) over the l other than i
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..._blas import one_blas_thread
from ..._types import Array
from ...networks.cores import on_cycles, two_core
from ...networks.factors import is_thin, widest_layer
from ...networks.network import Network, remembered
from ...networks.spectra import Eigenpair
from .bethe import by_factors
from .edgewise import opposite_arcs

_DENSE_UP_TO = 200
_TOLERANCE = 1e-10
_RESTARTS = 300
_WORK = 3e8
"""Arcs times multiplications, where ARPACK gives up."""


def _stepper(net: Network, weights: Array) -> Callable[[Array], Array]:
    tails, opposite = net.tails, opposite_arcs(net)

    def step(x: Array) -> Array:
        arriving = np.bincount(net.indices, x, net.n_nodes)
        return weights * (arriving[tails] - np.where(opposite >= 0, x[opposite], 0))

    return step


def _by_multiplying(step: Callable[[Array], Array], size: int) -> Eigenpair:
    """For long rings, whose eigenvalues crowd together: the mean growth over many steps."""
    count = int(np.clip(_WORK / size, 200, 50_000))
    x, total, logs = np.ones(size), np.zeros(size), []
    for _ in range(count):
        x = np.maximum(step(x), 0)
        if not (length := x.sum()):
            return Eigenpair(0.0, total)
        x /= length
        total += x
        logs.append(math.log(length))
    return Eigenpair(math.exp(np.mean(logs[count // 2 :])), total)


def _by_nodes(net: Network, on_arcs: Eigenpair) -> Eigenpair:
    return Eigenpair(on_arcs.value, np.bincount(net.indices, on_arcs.vector, net.n_nodes))


def _by_solver(net: Network, weights: Array, restarts: int) -> Eigenpair | None:
    """From LAPACK or ARPACK, if that finds a real eigenvalue."""
    from scipy.sparse.linalg import ArpackError, LinearOperator, eigs

    step, size = _stepper(net, weights), len(weights)
    if size <= _DENSE_UP_TO:
        values, vectors = np.linalg.eig(np.column_stack([step(unit) for unit in np.eye(size)]))
    else:
        matrix = LinearOperator((size, size), step, dtype=float)
        try:
            values, vectors = eigs(
                matrix, 1, which="LR", v0=weights, tol=_TOLERANCE, maxiter=restarts
            )
        except ArpackError:
            return None
    best = values.real.argmax()
    if abs(values[best].imag) > _TOLERANCE * abs(values[best]):
        return None
    return _by_nodes(net, Eigenpair(float(values[best].real), np.abs(vectors[:, best])))


@one_blas_thread()
def _on_core(net: Network, weights: Array) -> Eigenpair:
    pair = None
    if not net.directed and is_thin(net) and (weights == weights[opposite_arcs(net)]).all():
        # These take several times as long as the factors, so that giving up never costs much more.
        restarts = min(2 + widest_layer(net), _RESTARTS)
        pair = _by_solver(net, weights, restarts) or by_factors(net, weights)
    pair = pair or _by_solver(net, weights, _RESTARTS)
    return pair or _by_nodes(net, _by_multiplying(_stepper(net, weights), len(weights)))


@remembered
def _endless(net: Network) -> tuple[Network, Array]:
    """The part in which a walk can go on for ever, weighted by 1 + each arc's place in the whole.

    Also whether each node is in it.
    """
    numbered = replace(net, weights=np.arange(1.0, len(net.indices) + 1), node_table=None)
    numbered = on_cycles(numbered) if net.directed else numbered
    members = two_core(numbered.to_undirected())
    return numbered.masked(members), members


def leading_pair(net: Network, weights: Array) -> Eigenpair:
    """The factor by which walks grow; and by node, the share of long walks that arrive there.

    ``weights`` has one for each entry of ``net.indices``. Nodes off the loops get 0.
    """
    core, members = _endless(net)
    assert core.weights is not None
    own, vector = weights[core.weights.astype(np.int64) - 1], np.zeros(net.n_nodes)
    if not own.any():
        return Eigenpair(0.0, vector)
    scale = own.max()
    value, vector[members] = _on_core(core, own / scale)
    return Eigenpair(value * scale, vector / (np.linalg.norm(vector) or 1))
