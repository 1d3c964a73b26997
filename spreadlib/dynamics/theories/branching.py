"""How fast walks that never turn back multiply, when each arc has a weight of its own.

A walk counts as the product of its arcs' weights. If those are the chances of transmission, the
factor by which the walks grow is the reproduction number. `spreadlib.spectra` has a smaller matrix
for equal weights. Here the vector has an entry for each arc::

    x'(j -> i) = w(j -> i) × the sum of x(l -> j) over the l other than i
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ..._blas import one_blas_thread
from ..._types import Array
from ...networks.cores import on_cycles, two_core
from ...networks.factors import is_thin, widest_layer
from ...networks.network import Network, remembered
from ...networks.opposites import opposite_arcs
from ...networks.perron import perron_pair
from ...networks.powers import Product, mean_growth, stays_put
from ...networks.spectra import Eigenpair
from .bethe import by_factors

_FEW_ARCS = 200
"""No more than these go straight to LU factors."""
_WIDEST, _ENTRIES = 4000, 1e8
"""Limits on the factors: the arcs of a layer, and those times all the arcs."""
_TOLERANCE = 1e-10
_RESTARTS = 300


def _stepper(net: Network, weights: Array) -> Product:
    tails, opposite = net.tails, opposite_arcs(net)

    def step(x: Array) -> Array:
        arriving = np.bincount(net.indices, x, net.n_nodes)
        return weights * (arriving[tails] - np.where(opposite >= 0, x[opposite], 0))

    return step


def _careful_stepper(net: Network, weights: Array) -> Product:
    """`_stepper` for a vector without negative entries, of which even the tiniest stay accurate.

    Taking the arc that makes up most of a node's sum away again would leave only rounding error.
    """
    tails, heads, opposite = net.tails, net.indices, opposite_arcs(net)

    def step(x: Array) -> Array:
        arriving = np.bincount(heads, x, net.n_nodes)
        dominant = x > 0.75 * arriving[heads]
        others = np.bincount(heads, np.where(dominant, 0, x), net.n_nodes)
        onward = np.where(dominant[opposite], others[tails], arriving[tails] - x[opposite])
        return weights * np.where(opposite >= 0, onward, arriving[tails])

    return step


def _matrix(net: Network, weights: Array) -> sparse.csr_array:
    """The matrix that `_stepper` multiplies by."""
    arcs = np.arange(len(weights))
    leaving = sparse.csr_array((weights, (arcs, net.tails)), (len(arcs), net.n_nodes))
    arriving = sparse.csr_array((np.ones(len(arcs)), (net.indices, arcs)), leaving.shape[::-1])
    pairs = (leaving @ arriving).tocoo()
    onward = net.indices[pairs.row] != net.tails[pairs.col]
    return sparse.csr_array(
        (pairs.data[onward], (pairs.row[onward], pairs.col[onward])), pairs.shape
    )


@remembered
def _at_junctions(net: Network) -> Array:
    """The degrees that are above 2."""
    degrees = net.to_undirected().degrees
    return degrees[degrees > 2]


def _factorises(net: Network) -> bool:
    """Whether the LU factors of `_matrix` will be small. Chains add almost nothing to them."""
    degrees = _at_junctions(net)
    arcs = float(degrees.sum())
    if arcs <= _WIDEST:
        return True
    width = widest_layer(net) * degrees.mean()
    return bool(width <= _WIDEST and arcs * width <= _ENTRIES)


def _by_nodes(net: Network, value: float, on_arcs: Array) -> Eigenpair:
    return Eigenpair(value, np.bincount(net.indices, on_arcs, net.n_nodes))


def _by_arpack(net: Network, weights: Array, restarts: int) -> Eigenpair | None:
    """None, unless that finds a real eigenvalue that bears checking."""
    from scipy.sparse.linalg import ArpackError, LinearOperator, eigs

    step = _stepper(net, weights)
    matrix = LinearOperator((len(weights), len(weights)), step, dtype=float)
    try:
        values, vectors = eigs(matrix, 1, which="LR", v0=weights, tol=_TOLERANCE, maxiter=restarts)
    except ArpackError:
        return None
    value, vector = float(values[0].real), np.abs(vectors[:, 0])
    if abs(values[0].imag) < _TOLERANCE * value and stays_put(step, value, vector):
        return _by_nodes(net, value, vector)
    return None


def _by_arcs(net: Network, weights: Array) -> Eigenpair:
    if _factorises(net):
        return _by_nodes(net, *perron_pair(_matrix(net, weights)))
    step = _careful_stepper(net, weights)
    return _by_nodes(net, *mean_growth(step, len(weights), len(weights)))


@one_blas_thread()
def _on_core(net: Network, weights: Array) -> Eigenpair:
    mostly_chains = 2 * _at_junctions(net).sum() < len(weights)
    if len(weights) <= _FEW_ARCS or (mostly_chains and _factorises(net)):
        return _by_arcs(net, weights)
    pair, restarts = None, 0
    if not net.directed and is_thin(net) and (weights == weights[opposite_arcs(net)]).all():
        # These take several times as long as the factors, so that giving up never costs much more.
        restarts = min(2 + widest_layer(net), _RESTARTS)
        pair = _by_arpack(net, weights, restarts) or by_factors(net, weights)
    if restarts < _RESTARTS:
        pair = pair or _by_arpack(net, weights, _RESTARTS)
    return pair or _by_arcs(net, weights)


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
