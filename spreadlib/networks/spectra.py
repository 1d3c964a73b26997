"""Leading eigenpairs of the adjacency and non-backtracking matrices.

ARPACK finds them quickly where the spectrum has a gap. Long chains and rings have almost none, but
their matrices factorise cheaply, so there `factors` and `perron` take over.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._blas import one_blas_thread
from .._types import Array
from ..compiled import kernel
from ..compiled.memory import MANY_NODES
from .cores import on_cycles, prune, two_core
from .distances import layers
from .factors import Polynomial, is_thin, largest_root
from .network import Network, NetworkLike, as_network, as_undirected, frozen, remembered
from .perron import perron_pair
from .powers import Product, mean_growth, stays_put
from .tiles import Tiles, tiled

_TOLERANCE = 1e-12
_FACTORISE_UP_TO = 40
"""A matrix with no more rows than this goes straight to LU factors."""
_AFFORDABLE = 10_000
"""With no more rows than this, factors fit in memory whatever the network's shape."""
_POWER_STEPS = 30
"""Plain multiplications that come before ARPACK, which needs room for twenty vectors."""
_QUICK = 0.75
"""They go on while each leaves no more than this share of the error."""
NOISE = 1e-6
"""An entry of an eigenvector that is below this share of the largest cannot be trusted."""
_MAX_SWEEPS = 100_000
_SETTLED = 1e-9
"""Sweeps end when no logarithm of a centrality changes by this much."""


class Eigenpair(NamedTuple):
    """A matrix's largest eigenvalue, and the vector that goes with it."""

    value: float
    """The eigenvalue."""
    vector: Array
    """Non-negative and of length 1, in the order of the network's labels."""


class _Core(NamedTuple):
    """The part of a network in which a non-backtracking walk can go on for ever."""

    net: Network
    members: Array
    """Whether each node of the whole network is in it."""
    pair: Eigenpair
    """The non-backtracking eigenpair, with an entry for each node of the core."""


@one_blas_thread()
def _unit(vector: Array) -> Array:
    """The vector made non-negative and of length 1, unless it is zero."""
    return frozen(np.abs(vector) / (np.linalg.norm(vector) or 1), float)


@kernel
def _add_heads(tiles: Tiles, vector: Array, sums: Array) -> None:
    for arc in range(len(tiles.tails)):
        sums[tiles.tails[arc]] += vector[tiles.heads[arc]]


def _adding_neighbours(net: Network) -> Callable[[Array, Array], Array]:
    """``sums += A @ vector``. On a large network scipy's product waits longer for memory."""
    if net.n_nodes <= MANY_NODES or net.weighted:
        matrix = net.to_scipy()
        return lambda vector, sums: np.add(sums, matrix @ vector, out=sums)
    tiles = tiled(net)

    def add(vector: Array, sums: Array) -> Array:
        _add_heads(tiles, np.ascontiguousarray(vector), sums)
        return sums

    return add


def _by_multiplying(times: Product, vector: Array) -> tuple[Eigenpair, bool]:
    """Power iteration, for as long as it gains quickly; and whether that found the eigenpair.

    Adding the vector to its image keeps the negative of the eigenvalue from rivalling it.
    """
    error, steps, gap = math.inf, 0, np.empty_like(vector)
    while True:
        vector /= np.linalg.norm(vector)
        image = times(vector)
        value = float(vector @ image)
        np.multiply(vector, value, out=gap)  # a new array of this size takes longer than the sum
        gap -= image
        before, error = error, float(np.linalg.norm(gap))
        found = error < _TOLERANCE * value and vector.min() >= 0
        if found or (steps >= _POWER_STEPS and not error < _QUICK * before):
            return Eigenpair(value, vector), found
        vector += image
        steps += 1


@one_blas_thread()
def _arpack(net: Network, times: Product, n: int, symmetric: bool) -> Eigenpair | None:
    """The eigenpair of largest real part, if it is found and its vector has one sign.

    ``times`` multiplies a vector by the matrix, which has n rows. Its next call may overwrite
    the result.
    """
    if n <= _FACTORISE_UP_TO:
        return None
    # This start overlaps the Perron vector, and treats nodes that mirror each other alike. Where
    # the gap is wide, plain multiplication finishes the job and keeps that symmetry.
    pair, found = _by_multiplying(times, np.pad(net.degrees + 1.0, (0, n - net.n_nodes)))
    if found:
        return pair

    from scipy.sparse.linalg import ArpackError, LinearOperator, eigs, eigsh

    matrix, start = LinearOperator((n, n), times, dtype=float), pair.vector
    restarts = 8 if is_thin(net) else 1000  # give up early where factors are cheap
    values: Array
    vectors: Array
    try:
        if symmetric:
            values, vectors = eigsh(
                matrix, k=1, which="LA", v0=start, tol=_TOLERANCE, maxiter=restarts
            )
        else:
            values, vectors = eigs(
                matrix, k=1, which="LR", v0=start, tol=_TOLERANCE, maxiter=restarts
            )
    except ArpackError:
        return None
    vector = vectors[:, 0]
    vector = vector / vector[np.abs(vector).argmax()]
    if np.abs(vector - np.abs(vector)).max() > NOISE:
        return None
    return Eigenpair(float(values[0].real), vector.real)


@one_blas_thread()
def _checked(net: Network, times: Product, pair: Eigenpair | None) -> Eigenpair:
    """What ARPACK found on a directed network, if it bears checking; or else a sounder pair."""
    if pair is not None and stays_put(times, *pair):
        return pair
    if net.n_nodes <= _AFFORDABLE or is_thin(net):
        return Eigenpair(*perron_pair(net.to_scipy()))
    return Eigenpair(*mean_growth(times, net.n_nodes, len(net.indices)))


def _perron(net: Network) -> Eigenpair:
    """The leading eigenpair of the adjacency matrix A."""
    n, strengths = net.n_nodes, net.strengths
    if strengths.min() == strengths.max():
        return Eigenpair(float(strengths[0]), _unit(np.ones(n)))
    if net.weights is not None and not 1e-30 < (heaviest := float(net.weights.max())) < 1e30:
        scaled = replace(net, weights=np.maximum(net.weights / heaviest, 1e-300))
        value, vector = _perron(scaled)  # in which no square overflows or underflows
        return Eigenpair(value * heaviest, vector)
    add_neighbours = _adding_neighbours(net)

    def times(vector: Array) -> Array:
        return add_neighbours(vector, np.zeros(n))

    pair = _arpack(net, times, n, symmetric=not net.directed)
    if net.directed:
        pair = _checked(net, times, pair)
    elif pair is None:  # find the root of -A + x I
        family = Polynomial(-net.to_scipy(), sparse.eye_array(n))
        pair = Eigenpair(*largest_root(family, 0, strengths.max()))
    return Eigenpair(pair.value, _unit(pair.vector))


@remembered
def _radius(net: Network) -> float:
    """The largest eigenvalue of A, without its vector."""
    if not net.directed:
        return _adjacency(net).value
    loops = on_cycles(net)  # only these arcs count, and long chains of others can mislead ARPACK
    return _perron(loops.masked(loops.degrees > 0)).value if loops.n_edges else 0.0


@remembered
def _adjacency(net: Network) -> Eigenpair:
    if net.directed and _radius(net) == 0:
        return Eigenpair(0.0, _unit(np.zeros(net.n_nodes)))
    return _perron(net)


def adjacency_eigenvalue(net: NetworkLike) -> float:
    """The largest eigenvalue of the adjacency matrix A.

    It is the factor by which the number of long walks grows with each further step.

    Parameters
    ----------
    net
        A static network, directed or not. Any weights are the entries of A.

    Returns
    -------
    float
        It is 0 on a directed network without cycles.

    Examples
    --------
    >>> import networkx as nx
    >>> round(adjacency_eigenvalue(nx.star_graph(9)), 9)
    3.0
    """
    return _radius(as_network(net))


def adjacency_eigenpair(net: NetworkLike) -> Eigenpair:
    """The largest eigenvalue of the adjacency matrix A, and its vector.

    The vector is the eigenvector centrality. On arcs it scores a node by what it points to::

        value * x_i = sum_j A_ij x_j

    Parameters
    ----------
    net
        A static network, directed or not. Any weights are the entries of A.

    Returns
    -------
    Eigenpair
        Both parts are zero on a directed network without cycles. Entries under a millionth of the
        largest can be noise: to rank nodes, use `spreadlib.influence.eigenvector`.

    Examples
    --------
    >>> import networkx as nx
    >>> value, vector = adjacency_eigenpair(nx.star_graph(4))
    >>> round(value, 9), vector.round(3).tolist()
    (2.0, [0.707, 0.354, 0.354, 0.354, 0.354])
    """
    return _adjacency(as_network(net))


@kernel
def _hang_trees(order: Array, parent: Array, step: float, logs: Array) -> None:
    """Put the pruned nodes back, last first. Each has its parent's logarithm, less ``step``."""
    for u in order[::-1]:
        if parent[u] >= 0:
            logs[u] = logs[parent[u]] - step


@kernel
def _relax(indptr: Array, indices: Array, nodes: Array, value: float, logs: Array) -> float:
    """One sweep of c_i = value * sum_j c_j / (value**2 + k_i - 1), in logarithms.

    Each sum is taken relative to its ``top`` term, so it cannot underflow. Returns the largest
    change in ``logs``.
    """
    change = 0.0
    for u in nodes:
        top, total = -math.inf, 0.0
        for arc in range(indptr[u], indptr[u + 1]):
            top = max(top, logs[indices[arc]])
        for arc in range(indptr[u], indptr[u + 1]):
            total += math.exp(logs[indices[arc]] - top)
        new = top + math.log(total * value / (value * value + indptr[u + 1] - indptr[u] - 1))
        change = max(change, abs(new - logs[u]))
        logs[u] = new
    return change


def _core_eigenpair(core: Network) -> Eigenpair:
    """The non-backtracking eigenpair of a network that has no leaves."""
    n, degrees = core.n_nodes, core.degrees
    if n == 0:
        return Eigenpair(0.0, np.zeros(0))
    if degrees.min() == degrees.max():
        return Eigenpair(float(degrees[0] - 1), _unit(np.ones(n)))
    add_neighbours, corner = _adding_neighbours(core), 1.0 - degrees
    image = np.empty(2 * n)

    def times_block(vector: Array) -> Array:
        """The matrix of `nonbacktracking_eigenvalue`, which is never built."""
        upper, lower = vector[:n], vector[n:]
        add_neighbours(upper, np.multiply(corner, lower, out=image[:n]))
        image[n:] = upper
        return image

    pair = _arpack(core, times_block, 2 * n, symmetric=False)
    if pair is None or pair.value < 1.001:  # the block matrix always has a false eigenvalue 1
        # Find the root of (D - I) - x A + x^2 I.
        family = Polynomial(sparse.diags_array(-corner), -core.to_scipy(), sparse.eye_array(n))
        pair = Eigenpair(*largest_root(family, 1, degrees.max()))
    return Eigenpair(pair.value, _unit(pair.vector[:n]))


@remembered
def _core(net: Network) -> _Core:
    """The 2-core, and its eigenpair."""
    members = two_core(net)
    core = net.masked(members)
    if core.degrees.max(initial=0) > 2:  # a bare ring has eigenvalue 1, and so cannot lead
        branching = np.bincount(core.component_of, core.degrees - 2) > 0
        keep = branching[core.component_of]
        members[members] = keep
        core = core if keep.all() else core.masked(keep)
    return _Core(core, members, _core_eigenpair(core))


def nonbacktracking_eigenvalue(net: NetworkLike) -> float:
    """The largest eigenvalue of the non-backtracking matrix.

    It is the factor by which the number of long walks that never turn straight back grows with each
    further step. With D the diagonal matrix of degrees, it is also the largest eigenvalue of this
    2N × 2N matrix, which is built on the network's 2-core::

        [ A   I - D ]
        [ I     0   ]

    Parameters
    ----------
    net
        An undirected network.

    Returns
    -------
    float
        It is 0 on a tree, 1 with a single cycle, and k - 1 if every degree is k.

    Examples
    --------
    >>> import networkx as nx
    >>> nonbacktracking_eigenvalue(nx.petersen_graph())
    2.0
    """
    return _core(as_undirected(net, "the non-backtracking matrix")).pair.value


@one_blas_thread()
def _log_centrality(net: Network, refine: bool) -> Array:
    """Each node's log centrality. ``refine`` makes even the tiniest ones accurate."""
    core, in_core, pair = _core(net)
    with np.errstate(divide="ignore"):
        inner = np.log(pair.vector)
    doubtful = pair.vector < NOISE * pair.vector.max(initial=0)
    if refine and doubtful.any():  # below the solver's precision: rebuild from the sound entries
        inner[doubtful] = -math.inf
        _, order = layers(core, np.flatnonzero(~doubtful))
        nodes = order[doubtful[order]]
        for _ in range(_MAX_SWEEPS):
            if _relax(core.indptr, core.indices, nodes, pair.value, inner) < _SETTLED:
                break
        else:
            raise ValueError("two distant parts of this network are too evenly matched to rank")
    logs = np.full(net.n_nodes, -math.inf)
    logs[in_core] = inner
    if pair.value > 0:
        _hang_trees(*prune(net.indptr, net.indices), math.log(pair.value), logs)
        logs -= math.log(np.linalg.norm(np.exp(logs)))
    return logs


def nonbacktracking_eigenpair(net: NetworkLike) -> Eigenpair:
    """The non-backtracking eigenvalue, and each node's non-backtracking centrality.

    The centralities c are the first N entries of the leading eigenvector of the matrix in
    `nonbacktracking_eigenvalue`. The other N are these divided by the eigenvalue. So at a node of
    degree k_i::

        (value^2 + k_i - 1) c_i = value * sum_j A_ij c_j

    Parameters
    ----------
    net
        An undirected network.

    Returns
    -------
    Eigenpair
        Both parts are zero on a tree. Entries under a millionth of the largest can be noise: to
        rank nodes, use `log_nonbacktracking_centrality`.

    Examples
    --------
    >>> import networkx as nx
    >>> value, vector = nonbacktracking_eigenpair(nx.complete_graph(4))
    >>> value, vector.round(3).tolist()
    (2.0, [0.5, 0.5, 0.5, 0.5])
    """
    net = as_undirected(net, "the non-backtracking matrix")
    return Eigenpair(nonbacktracking_eigenvalue(net), np.exp(_log_centrality(net, refine=False)))


def log_nonbacktracking_centrality(net: NetworkLike) -> Array:
    """The logarithm of each centrality, accurate even where the centrality itself underflows.

    Parameters
    ----------
    net
        A connected, undirected network that is not a tree.

    Returns
    -------
    numpy.ndarray
        Natural logarithms of the vector of `nonbacktracking_eigenpair`, in the order of the labels.

    Examples
    --------
    Along a tail, each step divides the centrality by the eigenvalue, which here is 2.

    >>> import networkx as nx
    >>> import numpy as np
    >>> logs = log_nonbacktracking_centrality(nx.lollipop_graph(4, 2000))
    >>> round(float((logs[0] - logs[-1]) / np.log(2)))
    2000
    """
    net = as_undirected(net, "non-backtracking centrality", connected=True)
    if nonbacktracking_eigenvalue(net) == 0:
        raise ValueError("a tree has no non-backtracking centrality: every such walk on it ends")
    return _log_centrality(net, refine=True)
