"""Leading eigenpairs of the adjacency and non-backtracking matrices.

ARPACK finds them quickly where the spectrum has a gap. Long chains and rings have almost none, but
their matrices factorise cheaply, so there sparse LU factors take over.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .._types import Array
from ..compiled import kernel
from .distances import layers
from .network import Network, as_network, as_undirected, frozen, remembered

_TOLERANCE = 1e-12
_FACTORISE_UP_TO = 40


class Eigenpair(NamedTuple):
    value: float
    vector: Array
    """Non-negative and of length 1, in the order of the network's labels."""


def _unit(vector: Array) -> Array:
    return frozen(np.abs(vector) / (np.linalg.norm(vector) or 1), float)


def _thin(net: Network) -> bool:
    """Whether its breadth-first layers are so narrow that sparse LU factors will stay small."""
    net = net.to_undirected()
    distance = layers(net, np.unique(net.component_of, return_index=True)[1])[0]
    sizes = np.unique(net.component_of.astype(np.int64) << 32 | distance, return_counts=True)[1]
    return bool(sizes.max() <= 200 + 5 * math.sqrt(net.n_nodes))


def _arpack(net: Network, matrix: Any, symmetric: bool) -> Eigenpair | None:
    """The eigenpair of largest real part, if it is found and its vector has one sign."""
    from scipy.sparse.linalg import ArpackError, eigs, eigsh

    n = matrix.shape[0]
    if n <= _FACTORISE_UP_TO:
        return None
    # This start overlaps the Perron vector, and treats nodes that mirror each other alike. Where
    # the gap is wide, plain multiplication finishes the job and keeps that symmetry.
    start = np.pad(net.degrees + 1.0, (0, n - net.n_nodes))
    for _ in range(30):
        start = matrix @ start + start
        start /= np.linalg.norm(start)
    value = start @ (image := matrix @ start)
    if start.min() >= 0 and np.linalg.norm(image - value * start) < _TOLERANCE * value:
        return Eigenpair(float(value), start)
    options = {"k": 1, "v0": start, "tol": _TOLERANCE}
    options["maxiter"] = 8 if _thin(net) else 1000
    solver, which = (eigsh, "LA") if symmetric else (eigs, "LR")
    try:
        values, vectors = solver(matrix, which=which, **options)
    except ArpackError:
        return None
    vector = vectors[:, 0] / vectors[np.abs(vectors[:, 0]).argmax(), 0]
    if np.abs(vector - np.abs(vector)).max() > 1e-6:
        return None
    return Eigenpair(float(values[0].real), vector.real)


def _factorise(terms: list[Any], low: float, high: float, symmetric: bool) -> Eigenpair:
    """The largest x at which M(x), the matrix polynomial with these terms, is singular.

    M has no positive entry off its diagonal, so its pivots are all positive exactly when x is above
    that root. Each trial thus narrows the bracket, and one from above also yields the eigenvector,
    by inverse iteration. If M is symmetric that vector gives a lower bound that is nearly the root.
    """
    from scipy.sparse.linalg import splu

    vector, trial = np.ones(terms[0].shape[0]), high * (1 + 1e-6)
    while high - low > _TOLERANCE * high / 10:
        matrix = sparse.csc_array(sum(term * trial**power for power, term in enumerate(terms)))
        try:
            factors = splu(matrix, "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
        except RuntimeError:  # exactly singular
            factors = None
        if factors is None or not (factors.U.diagonal() > 0).all():
            low, trial = trial, (trial + high) / 2
            continue
        high = trial
        for _ in range(4):
            vector = _unit(np.minimum(np.nan_to_num(factors.solve(vector), nan=1e150), 1e150))
        if symmetric:
            roots = np.roots([vector @ (term @ vector) for term in terms[::-1]])
            low = max([low, *roots.real[roots.imag == 0]])
        trial = low + (high - low) / (300 if symmetric else 2)
    return Eigenpair(float(min(low, high)), vector)


def _perron(net: Network) -> Eigenpair:
    n, degrees, matrix = net.n_nodes, net.degrees, net.to_scipy()
    if degrees.min() == degrees.max():
        return Eigenpair(float(degrees[0]), _unit(np.ones(n)))
    pair = _arpack(net, matrix, not net.directed) or _factorise(
        [-matrix, sparse.eye_array(n)], 0, degrees.max(), not net.directed
    )
    return Eigenpair(pair.value, _unit(pair.vector))


@remembered
def _radius(net: Network) -> float:
    from scipy.sparse.csgraph import connected_components

    if not net.directed:
        return _adjacency(net).value
    # Only arcs on cycles count, and long chains of the others can mislead ARPACK.
    part = connected_components(net.to_scipy(), connection="strong")[1]
    tails, heads = net.edge_indices()
    inside = part[tails] == part[heads]
    loops = Network.from_indices(tails[inside], heads[inside], range(len(part)), directed=True)
    return _perron(loops.masked(loops.degrees > 0)).value if inside.any() else 0.0


@remembered
def _adjacency(net: Network) -> Eigenpair:
    if net.directed and _radius(net) == 0:
        return Eigenpair(0.0, _unit(np.zeros(net.n_nodes)))
    return _perron(net)


def adjacency_eigenvalue(net: Any) -> float:
    """The largest eigenvalue of A. It is 0 on a directed network without cycles.

    >>> import networkx as nx
    >>> round(adjacency_eigenvalue(nx.star_graph(9)), 9)
    3.0
    """
    return _radius(as_network(net))


def adjacency_eigenpair(net: Any) -> Eigenpair:
    """That eigenvalue and its vector, which on arcs scores a node by what it points to."""
    return _adjacency(as_network(net))


@kernel
def _prune(indptr: Array, indices: Array) -> tuple[Array, Array]:
    """Remove leaves until none is left: the nodes in order of removal, and what each hung from."""
    degree = indptr[1:] - indptr[:-1]
    order, parent = np.empty(len(degree), np.int32), np.full(len(degree), -1, np.int32)
    gone, end, at = np.zeros(len(degree), np.bool_), 0, 0
    for v in range(len(degree)):
        if degree[v] <= 1:
            order[end] = v
            end += 1
    while at < end:
        u = order[at]
        at += 1
        gone[u] = True
        for v in indices[indptr[u] : indptr[u + 1]]:
            if not gone[v]:
                parent[u] = v
                degree[v] -= 1
                if degree[v] == 1:
                    order[end] = v
                    end += 1
    return order[:end], parent


@kernel
def _hang_trees(order: Array, parent: Array, step: float, logs: Array) -> None:
    for u in order[::-1]:
        if parent[u] >= 0:
            logs[u] = logs[parent[u]] - step


@kernel
def _relax(indptr: Array, indices: Array, nodes: Array, value: float, logs: Array) -> float:
    """One sweep of c_i = value * sum_j c_j / (value**2 + k_i - 1), in logarithms."""
    change = 0.0
    for u in nodes:
        top, total = -math.inf, 0.0
        for arc in range(indptr[u], indptr[u + 1]):
            top = max(top, logs[indices[arc]])
        for arc in range(indptr[u], indptr[u + 1]):
            total += math.exp(logs[indices[arc]] - top)
        total = top + math.log(total * value / (value * value + indptr[u + 1] - indptr[u] - 1))
        change = max(change, abs(total - logs[u]))
        logs[u] = total
    return change


@remembered
def _core_eigenpair(net: Network) -> tuple[Eigenpair, Array, Network]:
    """The non-backtracking eigenpair on the 2-core, which nodes that is, and the core itself."""
    in_core = np.ones(net.n_nodes, bool)
    in_core[_prune(net.indptr, net.indices)[0]] = False
    core = net.masked(in_core)
    if core.n_nodes == 0:
        return Eigenpair(0.0, np.zeros(0)), in_core, core
    if core.degrees.max() > 2:  # a bare ring has eigenvalue 1, and is then out of the running
        branching = np.bincount(core.component_of, core.degrees - 2) > 0
        in_core[in_core] = branching[core.component_of]
        core = core.masked(branching[core.component_of])
    n, degrees, matrix = core.n_nodes, core.degrees, core.to_scipy()
    if degrees.min() == degrees.max():
        return Eigenpair(float(degrees[0] - 1), _unit(np.ones(n))), in_core, core
    excess, eye = sparse.diags_array(degrees - 1.0), sparse.eye_array(n)
    pair = _arpack(core, sparse.block_array([[matrix, -excess], [eye, None]], format="csr"), False)
    if pair is None or pair.value < 1.001:  # the block matrix always has a false eigenvalue 1
        pair = _factorise([excess, -matrix, eye], 1, degrees.max(), True)
    return Eigenpair(pair.value, _unit(pair.vector[:n])), in_core, core


def nonbacktracking_eigenvalue(net: Any) -> float:
    """The largest eigenvalue of the non-backtracking matrix: 0 on a tree, 1 with a single cycle.

    It comes from the 2N × 2N matrix [[A, I - D], [I, 0]] of the network's 2-core.

    >>> import networkx as nx
    >>> nonbacktracking_eigenvalue(nx.petersen_graph())
    2.0
    """
    return _core_eigenpair(as_undirected(net, "the non-backtracking matrix"))[0].value


def _log_centrality(net: Network, refine: bool) -> Array:
    pair, in_core, core = _core_eigenpair(net)
    with np.errstate(divide="ignore"):
        inner = np.log(pair.vector)
    doubtful = pair.vector < 1e-6 * pair.vector.max(initial=0)
    if refine and doubtful.any():  # below the solver's precision: rebuild from the sound entries
        inner[doubtful] = -math.inf
        order = layers(core, np.flatnonzero(~doubtful))[1]
        nodes = order[doubtful[order]]
        for _ in range(100_000):
            if _relax(core.indptr, core.indices, nodes, pair.value, inner) < 1e-9:
                break
        else:
            raise ValueError("two distant parts of this network are too evenly matched to rank")
    logs = np.full(net.n_nodes, -math.inf)
    logs[in_core] = inner
    if pair.value > 0:
        _hang_trees(*_prune(net.indptr, net.indices), math.log(pair.value), logs)
        logs -= math.log(np.linalg.norm(np.exp(logs)))
    return logs


def nonbacktracking_eigenpair(net: Any) -> Eigenpair:
    """The eigenvalue, and each node's non-backtracking centrality (all zero on a tree).

    The centralities are the first N entries of the 2N-vector. The other N are these divided by
    the eigenvalue.
    """
    net = as_undirected(net, "the non-backtracking matrix")
    return Eigenpair(nonbacktracking_eigenvalue(net), np.exp(_log_centrality(net, False)))


def log_nonbacktracking_centrality(net: Any) -> Array:
    """The logarithm of each centrality, accurate even where the centrality itself underflows."""
    net = as_undirected(net, "non-backtracking centrality", connected=True)
    if nonbacktracking_eigenvalue(net) == 0:
        raise ValueError("a tree has no non-backtracking centrality: every such walk on it ends")
    return _log_centrality(net, True)
