"""Random and regular networks, built on arrays. Their nodes are labelled 0, ..., n - 1."""

import math
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._checks import draw_seed, number, probability, whole
from .._types import Array, Seed
from ..compiled import helper, kernel
from ..compiled.draws import below, stream, uniform
from ..limits import MAX_EDGES, MAX_NODES, MAX_STEPS
from .arcs import distinct
from .network import Network, NetworkLike, as_undirected
from .structure import assortativity

_PATIENCE = 1000
"""Random tries at placing one edge, before that way of placing it is given up."""
_PAIRING_BUDGET = 10_000
"""A small network's half-edges are paired afresh until about this many edges have been drawn."""


def _even(name: str, value: int) -> int:
    if whole(name, value, 2) % 2:
        raise ValueError(f"{name} must be even, not {value}")
    return int(value)


def _sample(total: int, count: int, random: np.random.Generator) -> Array:
    """``count`` different random numbers below ``total``, in order."""
    if 3 * count > total:  # so many that independent draws would often repeat
        return np.sort(random.permutation(total)[:count])
    chosen = np.zeros(0, int)
    while len(chosen) < count:
        chosen = distinct(np.append(chosen, random.integers(total, size=count - len(chosen))))
    return chosen


def erdos_renyi(n: int, mean_degree: float, *, rng: Seed = None) -> Network:
    """A uniformly random graph with n × mean_degree / 2 edges.

    Parameters
    ----------
    n
        The number of nodes.
    mean_degree
        From 0 to n - 1. The number of edges is rounded to a whole number.
    rng
        A seed or a NumPy generator.

    Returns
    -------
    Network

    Examples
    --------
    >>> erdos_renyi(1000, 3, rng=0).n_edges
    1500
    """
    n = whole("n", n, 1, MAX_NODES)
    random = np.random.default_rng(rng)
    edges = round(n * number("mean_degree", mean_degree, 0, n - 1) / 2)
    whole("the number of edges", edges, 0, MAX_EDGES)
    chosen = _sample(n * (n - 1) // 2, edges, random)
    # Pair number p joins node p mod n to the one that lies p // n + 1 further round a ring.
    gap, tails = np.divmod(chosen, n)
    tails, heads = tails.astype(np.int32), ((tails + gap + 1) % n).astype(np.int32)
    del chosen, gap  # free their memory before the network is built
    return Network.from_indices(tails, heads, range(n), name=f"ER({n}, {mean_degree:g})")


@helper
def _key(u: int, v: int) -> Any:
    """An edge as one integer, the same from either end."""
    return np.int64(min(u, v)) << 32 | max(u, v)


@kernel
def _edge_set(ends: Array) -> dict[int, bool]:
    """The `_key` of each row of ``ends``. The kernels here hold an edge list as such rows."""
    present = {-1: True}  # no edge has this key, but it tells numba the types
    for e in range(len(ends)):
        present[_key(ends[e, 0], ends[e, 1])] = True
    return present


@kernel
def _swap(ends: Array, present: dict[int, bool], e: int, f: int, side: int, own: bool) -> bool:
    """Turn a-b and c-d into a-c and b-d, unless that would make a loop or a repeat.

    Edge e is a-b, edge f is c-d, and ``side`` says which end of f is c. ``own`` is false if a-b is
    itself a repeat, whose key belongs to another edge. Returns whether the swap was made.
    """
    a, b = ends[e, 0], ends[e, 1]
    c, d = ends[f, side], ends[f, 1 - side]
    if a == c or b == d or _key(a, c) in present or _key(b, d) in present:
        return False
    if own:
        present.pop(_key(a, b))
    present.pop(_key(c, d))
    present[_key(a, c)] = present[_key(b, d)] = True
    ends[e, 1] = c
    ends[f, 0], ends[f, 1] = b, d
    return True


@kernel
def _untangle(ends: Array, seed: int) -> int:
    """Swap loops and repeats with random good edges. Returns how many could not be placed."""
    state = stream(seed, 0)
    present = _edge_set(ends[:0])
    good = np.zeros(len(ends), np.bool_)
    for e in range(len(ends)):
        good[e] = ends[e, 0] != ends[e, 1] and _key(ends[e, 0], ends[e, 1]) not in present
        present[_key(ends[e, 0], ends[e, 1])] = True
    for e in range(len(ends)):
        if good[e]:
            continue
        for _ in range(_PATIENCE):
            state, pick = below(state, 2 * len(ends))
            f, side = pick // 2, pick % 2
            if good[f] and _swap(ends, present, e, f, side, False):
                good[e] = True
                break
    return len(ends) - good.sum()


def configuration(degrees: ArrayLike, *, rng: Seed = None) -> Network:
    """A random simple graph with exactly these degrees.

    Half-edges are paired at random, and loops and repeats are then swapped away.

    Parameters
    ----------
    degrees
        A whole number for each node. Their sum must be even.
    rng
        A seed or a NumPy generator.

    Returns
    -------
    Network

    Raises
    ------
    ValueError
        If no simple graph with these degrees is found.

    Examples
    --------
    >>> configuration([3, 2, 2, 2, 1], rng=0).degrees.tolist()
    [3, 2, 2, 2, 1]
    """
    degrees = np.asarray(degrees)
    random = np.random.default_rng(rng)
    if degrees.ndim != 1 or degrees.dtype.kind not in "iu" or degrees.min(initial=0) < 0:
        raise ValueError("degrees must be a list of non-negative whole numbers")
    if whole("the sum of the degrees", degrees.sum(), 0, 2 * MAX_EDGES) % 2:
        raise ValueError(f"the sum of the degrees must be even, not {degrees.sum()}")
    n = len(degrees)
    edges = degrees.sum() // 2
    pairs = n * (n - 1) // 2
    if 2 * edges > pairs and degrees.max() < n:  # draw the pairs that are not linked
        missing = configuration(n - 1 - degrees, rng=random).to_scipy().toarray()
        return Network.from_scipy(1 - missing - np.eye(n), name="configuration")
    for _ in range(max(_PAIRING_BUDGET // (edges + 1), 1)):
        ends = random.permutation(np.repeat(np.arange(n), degrees)).reshape(-1, 2)
        if _untangle(ends, draw_seed(random)) == 0:
            return Network.from_indices(ends[:, 0], ends[:, 1], range(n), name="configuration")
    raise ValueError("found no simple graph with these degrees: they are too unequal or too large")


def power_law(
    n: int, exponent: float, *, k_min: int = 3, k_max: int | None = None, rng: Seed = None
) -> Network:
    """A `configuration` network whose degrees are drawn from a power law.

    The chance of degree k is::

        P(k) ∝ k^(-exponent),    k_min <= k <= k_max

    Parameters
    ----------
    n
        The number of nodes.
    exponent
        The smaller it is, the more hubs there are.
    k_min, k_max
        The least and greatest degree. The default cutoff, the square root of n, keeps neighbouring
        degrees uncorrelated (Catanzaro et al. 2005).
    rng
        A seed or a NumPy generator.

    Returns
    -------
    Network

    Examples
    --------
    >>> degrees = power_law(100, 2.5, rng=0).degrees
    >>> all(3 <= k <= 10 for k in degrees)
    True
    """
    n = whole("n", n, 4, MAX_NODES)
    random = np.random.default_rng(rng)
    k_min = whole("k_min", k_min, 1, n - 1)
    if k_max is None:
        k_max = min(max(math.isqrt(n), k_min + 1), n - 1)
    k_max = whole("k_max", k_max, k_min, n - 1)
    k = np.arange(k_min, k_max + 1)
    weights = (k / k_min) ** -number("exponent", exponent, 0, 100)
    degrees = random.choice(k, n, p=weights / weights.sum())
    if degrees.sum() % 2 and k_max > k_min:  # half-edges must pair up
        degrees[0] += 1 if degrees[0] < k_max else -1
    return replace(configuration(degrees, rng=random), name=f"power law({n}, {exponent:g})")


@kernel
def _swap_toward(ends: Array, k: Array, gap: float, near: float, tries: int, seed: int) -> None:
    """Swap pairs of edges whenever that shrinks ``gap``, the change wanted in sum(k_u * k_v).

    ``k`` holds the degrees, and the sum is over the edges. A gap within ``near`` is close enough.
    """
    state = stream(seed, 0)
    present = _edge_set(ends)
    for _ in range(tries):
        if abs(gap) <= near:
            break
        state, e = below(state, len(ends))
        state, pick = below(state, 2 * len(ends))
        f, side = pick // 2, pick % 2
        a, b = ends[e, 0], ends[e, 1]
        c, d = ends[f, side], ends[f, 1 - side]
        change = (k[a] - k[d]) * (k[c] - k[b])
        if abs(gap - change) < abs(gap) and e != f and _swap(ends, present, e, f, side, True):
            gap -= change


def rewire_assortativity(
    net: NetworkLike,
    target: float,
    *,
    tolerance: float = 0.002,
    sweeps: int = 200,
    rng: Seed = None,
) -> Network:
    """Swap edges, keeping every degree, until the assortativity is within reach of ``target``.

    Parameters
    ----------
    net
        An undirected network whose degrees are not all equal.
    target
        The assortativity wanted, from -1 to 1. The degrees bound what can be reached.
    tolerance
        How near is near enough.
    sweeps
        The most attempts at a swap, for each edge.
    rng
        A seed or a NumPy generator.

    Returns
    -------
    Network
        If the target was not reached, the nearest network found. Its summary then says so.

    Examples
    --------
    >>> from spreadlib.structure import assortativity
    >>> net = rewire_assortativity(erdos_renyi(200, 6, rng=0), 0.3, rng=0)
    >>> round(assortativity(net), 2)
    0.3
    """
    net = as_undirected(net, "rewiring")
    gap = number("target", target, -1, 1) - assortativity(net)
    if math.isnan(gap):
        raise ValueError("all degrees are equal, so there is no assortativity to change")
    # With the degrees fixed, assortativity rises by 1 when sum(k_u * k_v) rises by this much.
    unit = net.n_edges * net.degrees[net.indices].var()
    ends = np.column_stack(net.edge_indices())
    near = number("tolerance", tolerance, 0) * unit
    tries = whole("sweeps", sweeps, 1, MAX_STEPS) * net.n_edges
    _swap_toward(ends, net.degrees, gap * unit, near, tries, draw_seed(rng))
    result = Network.from_indices(ends[:, 0], ends[:, 1], net.labels, name=net.name)
    result = replace(result, node_table=net.node_table)
    reached = assortativity(result)
    if abs(reached - target) > tolerance + 1e-9:
        return replace(result, notes=(f"assortativity reached {reached:.3f}, not {target:g}",))
    return result


def _nearest_offsets(
    count: int, dimension: int, reach: int, random: np.random.Generator
) -> list[tuple[int, ...]]:
    """The ``count`` shortest offsets on a grid, with no coordinate beyond ``reach``.

    An offset and its opposite give the same edges, so only one of the two is listed. The last
    shell may be taken in part, at random.
    """
    offsets: list[tuple[int, ...]] = []
    origin = (0,) * dimension
    shell = {origin}
    radius = 0
    while len(offsets) < count:
        radius += 1
        moves = product(shell, range(dimension), (-1, 1))
        near = {(*x[:i], x[i] + step, *x[i + 1 :]) for x, i, step in moves}
        shell = {x for x in near if sum(map(abs, x)) == radius and max(map(abs, x)) <= reach}
        forward = sorted(x for x in shell if x > origin)
        offsets += [forward[i] for i in random.permutation(len(forward))[: count - len(offsets)]]
    return offsets


def lattice(
    side: int, dimension: int = 2, degree: int | None = None, *, rng: Seed = None
) -> Network:
    """A torus of ``side**dimension`` nodes, all of one degree.

    Nodes are linked within the smallest Manhattan radius that gives the degree. Random offsets of
    the outer shell, the same at every node, are left out to meet it exactly (Moore et al. 2024).

    Parameters
    ----------
    side
        The number of nodes along each axis, at least 3.
    dimension
        The number of axes. One gives a ring.
    degree
        An even number. By default 2 × dimension, which links nearest neighbours.
    rng
        A seed or a NumPy generator, for the offsets that are left out.

    Returns
    -------
    Network

    Examples
    --------
    >>> lattice(10, 2).n_edges
    200
    """
    side = whole("side", side, 3)
    dimension = whole("dimension", dimension, 1, 16)
    n = whole("the number of nodes", side**dimension, 1, MAX_NODES)
    half = _even("degree", 2 * dimension if degree is None else degree) // 2
    whole("the number of edges", n * half, 1, MAX_EDGES)
    reach = (side - 1) // 2  # any longer offset would meet its opposite round the torus
    random = np.random.default_rng(rng)
    if 2 * half >= (2 * reach + 1) ** dimension:
        raise ValueError(f"a torus of side {side} is too small for degree {2 * half}")
    offsets = _nearest_offsets(half, dimension, reach, random)
    grid = np.arange(n, dtype=np.int32).reshape((side,) * dimension)
    heads = np.concatenate([np.roll(grid, x, tuple(range(dimension))).ravel() for x in offsets])
    name = f"lattice({side}^{dimension}, k={2 * half})"
    return Network.from_indices(np.tile(grid.ravel(), half), heads, range(n), name=name)


@kernel
def _move_heads(ends: Array, degree: Array, p: float, seed: int) -> None:
    """With chance p, give each (tail, head) row of ``ends`` a new head.

    ``degree`` is kept up to date, to skip a tail that is already linked to every other node.
    """
    state = stream(seed, 0)
    n = len(degree)
    present = _edge_set(ends)
    for e in range(len(ends)):
        state, u = uniform(state)
        tail, head = ends[e, 0], np.int64(ends[e, 1])
        if u < p and degree[tail] < n - 1:
            while head == tail or _key(tail, head) in present:
                state, head = below(state, n)
            present.pop(_key(tail, ends[e, 1]))
            present[_key(tail, head)] = True
            degree[ends[e, 1]] -= 1
            degree[head] += 1
            ends[e, 1] = head


def small_world(net: NetworkLike, p: float, *, rng: Seed = None) -> Network:
    """With chance p, keep an edge's tail and move its head to a random non-neighbour.

    Applied to a one-dimensional `lattice`, this is the model of Watts and Strogatz. An edge's
    tail is the end from which the other lies less than halfway round the list of nodes.

    Parameters
    ----------
    net
        An undirected network.
    p
        The chance that each edge is moved.
    rng
        A seed or a NumPy generator.

    Returns
    -------
    Network
        With the same nodes, and as many edges.

    Examples
    --------
    >>> ring = lattice(100, dimension=1, degree=4)
    >>> small_world(ring, 0.1, rng=0).n_edges
    200
    """
    net = as_undirected(net, "rewiring")
    low, high = net.edge_indices()
    ends = np.where(high - low <= net.n_nodes // 2, [low, high], [high, low]).T.copy()
    _move_heads(ends, net.degrees.copy(), probability("p", p), draw_seed(rng))
    result = Network.from_indices(ends[:, 0], ends[:, 1], net.labels, name=f"{net.name}, p={p:g}")
    return replace(result, node_table=net.node_table)


class _Growth(NamedTuple):
    """A network as it grows. Half-edges 2e and 2e + 1 make edge e, so h is joined to ``h ^ 1``."""

    ends: Array
    """The node at each half-edge. A random entry is thus a node chosen by degree."""
    pool: Array
    """Each node's half-edges, side by side in a block, so that a walk picks one in one draw."""
    start: Array
    """Where each node's block starts."""
    degree: Array
    """How much of the block is used."""
    room: Array
    """The size of the block."""


@helper
def _walk(net: _Growth, node: int, steps: int, state: Any) -> tuple[Any, int]:
    """The new random state, and where a random walk from ``node`` ends."""
    for _ in range(steps):
        state, pick = below(state, net.degree[node])
        node = net.ends[net.pool[net.start[node] + pick] ^ 1]
    return state, node


@helper
def _add_half_edge(net: _Growth, node: int, half_edge: int, free: int) -> int:
    """Give the node a half-edge. The pool is unused from ``free`` on; returns its new value."""
    if net.degree[node] == net.room[node]:  # the block is full: move to one twice the size
        for j in range(net.room[node]):
            net.pool[free + j] = net.pool[net.start[node] + j]
        net.start[node] = free
        net.room[node] *= 2
        free += net.room[node]
    net.ends[half_edge] = node
    net.pool[net.start[node] + net.degree[node]] = half_edge
    net.degree[node] += 1
    return free


@kernel
def _attach(n: int, k: int, walk: int, seed: int) -> Array:
    """Grow a network of mean degree k, and return its ``ends``. A ``walk`` of 0 means none."""
    state = stream(seed, 0)
    half_edges = k * (k + 1) + (n - k - 1) * k
    net = _Growth(
        ends=np.empty(half_edges, np.int32),
        # Blocks double, so those that a node adds to its first sum to under 4 times its degree.
        pool=np.empty(k * n + 4 * half_edges, np.int32),
        start=np.arange(n) * k,
        degree=np.zeros(n, np.int64),
        room=np.full(n, k),
    )
    used = 0
    free = k * n
    targets = np.empty(k, np.int64)
    for new in range(1, n):
        in_clique = new <= k
        count = new if in_clique else k // 2
        for i in range(count):
            target = i if in_clique else -1
            tries = 0
            while target < 0 or target in targets[:i]:
                tries += 1
                if i == 0 or walk == 0 or tries > _PATIENCE:  # a walk can be trapped among targets
                    state, pick = below(state, used)
                    target = net.ends[pick]
                else:
                    state, pick = below(state, i)
                    state, target = _walk(net, targets[pick], walk, state)
            targets[i] = target
        for i in range(count):
            free = _add_half_edge(net, new, used, free)
            free = _add_half_edge(net, targets[i], used + 1, free)
            used += 2
    return net.ends


def preferential_attachment(
    n: int, mean_degree: int, *, inclusivity: float = math.inf, rng: Seed = None
) -> Network:
    """A scale-free network, grown from a clique of mean_degree + 1 nodes (Moore et al. 2024).

    Each newcomer links to mean_degree / 2 nodes: the first chosen by degree, each other by a
    random walk from one already chosen.

    Parameters
    ----------
    n
        The number of nodes.
    mean_degree
        An even number.
    inclusivity
        The number of steps in each walk. Short walks close many triangles. Infinity chooses every
        node by degree, which is the model of Barabási and Albert.
    rng
        A seed or a NumPy generator.

    Returns
    -------
    Network

    Examples
    --------
    >>> preferential_attachment(100, 4, rng=0).n_edges
    200
    """
    k = _even("mean_degree", mean_degree)
    n = whole("n", n, k + 1, min(MAX_NODES, 2 * MAX_EDGES // k))
    walk = 0 if inclusivity == math.inf else whole("inclusivity", inclusivity, 1, MAX_STEPS)
    ends = _attach(n, k, walk, draw_seed(rng))
    name = f"attachment({n}, k={k}, q={inclusivity:g})"
    return Network.from_indices(ends[::2], ends[1::2], range(n), name=name)
