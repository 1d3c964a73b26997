"""Random and regular networks, built on arrays. Their nodes are labelled 0, ..., n - 1."""

import math
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from .._checks import draw_seed, number, probability, whole
from .._types import Array, Seed
from ..compiled import helper, kernel
from ..compiled.draws import below, stream, uniform
from ..limits import MAX_EDGES, MAX_NODES, MAX_STEPS
from .network import Network, as_undirected, distinct
from .structure import assortativity


def _even(name: str, value: Any) -> int:
    if whole(name, value, 2) % 2:
        raise ValueError(f"{name} must be even, not {value}")
    return int(value)


def erdos_renyi(n: int, mean_degree: float, *, rng: Seed = None) -> Network:
    """A uniformly random graph with n × mean_degree / 2 edges.

    >>> erdos_renyi(1000, 3, rng=0).n_edges
    1500
    """
    n, random = whole("n", n, 1, MAX_NODES), np.random.default_rng(rng)
    edges = round(n * number("mean_degree", mean_degree, 0, n - 1) / 2)
    whole("the number of edges", edges, 0, MAX_EDGES)
    pairs = n * (n - 1) // 2
    chosen = np.sort(random.permutation(pairs)[:edges]) if 3 * edges > pairs else np.zeros(0, int)
    while len(chosen) < edges:
        chosen = distinct(np.append(chosen, random.integers(pairs, size=edges - len(chosen))))
    # Pair number p joins node p mod n to the one that lies p // n + 1 further round a ring.
    gap, tails = np.divmod(chosen, n)
    tails, heads = tails.astype(np.int32), ((tails + gap + 1) % n).astype(np.int32)
    del chosen, gap
    return Network.from_indices(tails, heads, range(n), name=f"ER({n}, {mean_degree:g})")


@helper
def _key(u: int, v: int) -> Any:
    return np.int64(min(u, v)) << 32 | max(u, v)


@kernel
def _edge_set(ends: Array) -> dict[int, bool]:
    present = {-1: True}
    for e in range(len(ends)):
        present[_key(ends[e, 0], ends[e, 1])] = True
    return present


@kernel
def _swap(ends: Array, present: dict[int, bool], e: int, f: int, side: int, own: bool) -> bool:
    """Turn a-b and c-d into a-c and b-d, unless that would make a loop or a repeat.

    ``own`` is false if a-b is itself a repeat, whose key belongs to another edge.
    """
    a, b, c, d = ends[e, 0], ends[e, 1], ends[f, side], ends[f, 1 - side]
    if a == c or b == d or _key(a, c) in present or _key(b, d) in present:
        return False
    if own:
        present.pop(_key(a, b))
    present.pop(_key(c, d))
    present[_key(a, c)] = present[_key(b, d)] = True
    ends[e, 1], ends[f, 0], ends[f, 1] = c, b, d
    return True


@kernel
def _untangle(ends: Array, seed: int) -> int:
    """Swap loops and repeats with random good edges. Returns how many could not be placed."""
    state, present = stream(seed, 0), _edge_set(ends[:0])
    good = np.zeros(len(ends), np.bool_)
    for e in range(len(ends)):
        good[e] = ends[e, 0] != ends[e, 1] and _key(ends[e, 0], ends[e, 1]) not in present
        present[_key(ends[e, 0], ends[e, 1])] = True
    for e in range(len(ends)):
        for _ in range(0 if good[e] else 1000):
            state, pick = below(state, 2 * len(ends))
            if good[pick // 2] and _swap(ends, present, e, pick // 2, pick % 2, False):
                good[e] = True
                break
    return len(ends) - good.sum()


def configuration(degrees: Any, *, rng: Seed = None) -> Network:
    """A random simple graph with exactly these degrees.

    Half-edges are paired at random, and loops and repeats are then swapped away.
    """
    degrees, random = np.asarray(degrees), np.random.default_rng(rng)
    if degrees.ndim != 1 or degrees.dtype.kind not in "iu" or degrees.min(initial=0) < 0:
        raise ValueError("degrees must be a list of non-negative whole numbers")
    if whole("the sum of the degrees", degrees.sum(), 0, 2 * MAX_EDGES) % 2:
        raise ValueError(f"the sum of the degrees must be even, not {degrees.sum()}")
    n, edges, pairs = len(degrees), degrees.sum() // 2, len(degrees) * (len(degrees) - 1) // 2
    if 2 * edges > pairs and degrees.max() < n:  # draw the pairs that are not linked
        missing = configuration(n - 1 - degrees, rng=random).to_scipy().toarray()
        return Network.from_scipy(1 - missing - np.eye(n), name="configuration")
    for _ in range(max(10_000 // (edges + 1), 1)):
        ends = random.permutation(np.repeat(np.arange(n), degrees)).reshape(-1, 2)
        if _untangle(ends, draw_seed(random)) == 0:
            return Network.from_indices(ends[:, 0], ends[:, 1], range(n), name="configuration")
    raise ValueError("found no simple graph with these degrees: they are too unequal or too large")


def power_law(
    n: int, exponent: float, *, k_min: int = 3, k_max: int | None = None, rng: Seed = None
) -> Network:
    """A configuration network with P(k) proportional to k**-exponent.

    The default cutoff, the square root of n, keeps neighbouring degrees uncorrelated
    (Catanzaro et al. 2005).
    """
    n, random = whole("n", n, 4, MAX_NODES), np.random.default_rng(rng)
    k_min = whole("k_min", k_min, 1, n - 1)
    k_max = whole(
        "k_max", min(max(math.isqrt(n), k_min + 1), n - 1) if k_max is None else k_max, k_min, n - 1
    )
    k = np.arange(k_min, k_max + 1)
    weights = (k / k_min) ** -number("exponent", exponent, 0, 100)
    degrees = random.choice(k, n, p=weights / weights.sum())
    if degrees.sum() % 2 and k_max > k_min:
        degrees[0] += 1 if degrees[0] < k_max else -1
    return replace(configuration(degrees, rng=random), name=f"power law({n}, {exponent:g})")


@kernel
def _swap_toward(ends: Array, k: Array, gap: float, near: float, tries: int, seed: int) -> None:
    """Swap pairs of edges whenever that shrinks ``gap``, the change wanted in sum(k_u * k_v)."""
    state = stream(seed, 0)
    present = _edge_set(ends)
    for _ in range(tries):
        if abs(gap) <= near:
            break
        state, e = below(state, len(ends))
        state, pick = below(state, 2 * len(ends))
        f, side = pick // 2, pick % 2
        a, b, c, d = ends[e, 0], ends[e, 1], ends[f, side], ends[f, 1 - side]
        change = (k[a] - k[d]) * (k[c] - k[b])
        if abs(gap - change) < abs(gap) and e != f and _swap(ends, present, e, f, side, True):
            gap -= change


def rewire_assortativity(
    net: Any, target: float, *, tolerance: float = 0.002, sweeps: int = 200, rng: Seed = None
) -> Network:
    """Swap edges, keeping every degree, until the assortativity is within reach of ``target``.

    The degrees bound what can be reached. If ``sweeps`` attempts for each edge are not enough,
    the nearest network found is returned, and its summary says so.
    """
    net = as_undirected(net, "rewiring")
    gap = number("target", target, -1, 1) - assortativity(net)
    if math.isnan(gap):
        raise ValueError("all degrees are equal, so there is no assortativity to change")
    unit = net.n_edges * net.degrees[net.indices].var()
    ends, near = np.column_stack(net.edge_indices()), number("tolerance", tolerance, 0) * unit
    tries = whole("sweeps", sweeps, 1, MAX_STEPS) * net.n_edges
    _swap_toward(ends, net.degrees, gap * unit, near, tries, draw_seed(rng))
    result = Network.from_indices(ends[:, 0], ends[:, 1], net.labels, name=net.name)
    reached = assortativity(result)
    if abs(reached - target) > tolerance + 1e-9:
        return replace(result, notes=(f"assortativity reached {reached:.3f}, not {target:g}",))
    return result


def lattice(
    side: int, dimension: int = 2, degree: int | None = None, *, rng: Seed = None
) -> Network:
    """A torus of side**dimension nodes, all of one even degree (by default 2 × dimension).

    Nodes are linked within the smallest Manhattan radius that gives the degree. Random offsets of
    the outer shell, the same at every node, are left out to meet it exactly (Moore et al. 2024).

    >>> lattice(10, 2).n_edges
    200
    """
    side, dimension = whole("side", side, 3), whole("dimension", dimension, 1, 16)
    n = whole("the number of nodes", side**dimension, 1, MAX_NODES)
    half = _even("degree", 2 * dimension if degree is None else degree) // 2
    whole("the number of edges", n * half, 1, MAX_EDGES)
    reach, random = (side - 1) // 2, np.random.default_rng(rng)
    if 2 * half >= (2 * reach + 1) ** dimension:
        raise ValueError(f"a torus of side {side} is too small for degree {2 * half}")
    offsets: list[tuple[int, ...]] = []
    origin = (0,) * dimension
    shell = {origin}
    while len(offsets) < half:
        radius = sum(map(abs, next(iter(shell)))) + 1
        moves = product(shell, range(dimension), (-1, 1))
        near = {(*x[:i], x[i] + step, *x[i + 1 :]) for x, i, step in moves}
        shell = {x for x in near if sum(map(abs, x)) == radius and max(map(abs, x)) <= reach}
        forward = sorted(x for x in shell if x > origin)
        offsets += [forward[i] for i in random.permutation(len(forward))[: half - len(offsets)]]
    grid = np.arange(n, dtype=np.int32).reshape((side,) * dimension)
    heads = np.concatenate([np.roll(grid, x, tuple(range(dimension))).ravel() for x in offsets])
    name = f"lattice({side}^{dimension}, k={2 * half})"
    return Network.from_indices(np.tile(grid.ravel(), half), heads, range(n), name=name)


@kernel
def _move_heads(ends: Array, degree: Array, p: float, seed: int) -> None:
    state, n = stream(seed, 0), len(degree)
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


def small_world(net: Any, p: float, *, rng: Seed = None) -> Network:
    """With chance p, keep an edge's tail and move its head to a random non-neighbour.

    Applied to a one-dimensional `lattice`, this is the model of Watts and Strogatz. An edge's
    tail is the end from which the other lies less than halfway round the list of nodes.
    """
    net = as_undirected(net, "rewiring")
    low, high = net.edge_indices()
    ends = np.where(high - low <= net.n_nodes // 2, [low, high], [high, low]).T.copy()
    _move_heads(ends, net.degrees.copy(), probability("p", p), draw_seed(rng))
    return Network.from_indices(ends[:, 0], ends[:, 1], net.labels, name=f"{net.name}, p={p:g}")


@kernel
def _attach(n: int, k: int, walk: int, seed: int) -> Array:
    """Half-edges 2e and 2e + 1 make edge e; ``ends`` holds the node at each."""
    state, m = stream(seed, 0), k // 2
    ends = np.empty(k * (k + 1) + (n - k - 1) * k, np.int32)
    # A node's half-edges sit in a block of ``pool`` that moves when it is full.
    pool = np.empty(4 * len(ends) + k * n, np.int32)
    start, degree, room = np.arange(n) * k, np.zeros(n, np.int64), np.full(n, k)
    used, free, targets = 0, k * n, np.empty(k, np.int64)
    for new in range(1, n):
        count = new if new <= k else m
        for i in range(count):
            target, tries = (i if new <= k else -1), 0
            while target < 0 or target in targets[:i]:
                tries += 1
                if i == 0 or walk == 0 or tries > 1000:  # a walk can be trapped among the picked
                    state, pick = below(state, used)
                    target = ends[pick]
                    continue
                state, pick = below(state, i)
                target = targets[pick]
                for _ in range(walk):
                    state, pick = below(state, degree[target])
                    target = ends[pool[start[target] + pick] ^ 1]
            targets[i] = target
        for i in range(2 * count):
            v = targets[i // 2] if i % 2 else new
            if degree[v] == room[v]:
                for j in range(room[v]):
                    pool[free + j] = pool[start[v] + j]
                start[v], free, room[v] = free, free + 2 * room[v], 2 * room[v]
            ends[used], pool[start[v] + degree[v]] = v, used
            degree[v] += 1
            used += 1
    return ends


def preferential_attachment(
    n: int, mean_degree: int, *, inclusivity: float = math.inf, rng: Seed = None
) -> Network:
    """A scale-free network, grown from a clique of mean_degree + 1 nodes (Moore et al. 2024).

    Each newcomer links to mean_degree / 2 nodes: the first chosen by degree, each other by a
    random walk of ``inclusivity`` steps from one already chosen. Infinity chooses all by degree,
    which is the model of Barabási and Albert.
    """
    k = _even("mean_degree", mean_degree)
    n = whole("n", n, k + 1, min(MAX_NODES, 2 * MAX_EDGES // k))
    walk = 0 if inclusivity == math.inf else whole("inclusivity", inclusivity, 1, MAX_STEPS)
    ends = _attach(n, k, walk, draw_seed(rng))
    name = f"attachment({n}, k={k}, q={inclusivity:g})"
    return Network.from_indices(ends[::2], ends[1::2], range(n), name=name)
