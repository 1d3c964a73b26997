"""How many are infected by when? The spindle approximation.

Mou, Dai, Tan, Holme, Lehmann, Liljeros and Lu (2024), "The spindle approximation of network
epidemiological modeling", New J. Phys. 26, 043027. The predictions themselves are the methods
``spindle`` and ``spindle_star`` of `spreadlib.predict`.
"""

from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ._checks import whole
from ._types import Array, Seed
from ._warnings import ignored
from .compiled import kernel
from .dynamics.curves import Curves, mean_absolute_error
from .dynamics.integrate import integrate, over_sources
from .dynamics.models import Model
from .dynamics.scenario import Scenario
from .dynamics.simulation import simulate
from .limits import MAX_NODES
from .networks import distances
from .networks.labels import locate
from .networks.network import Network, as_network, as_undirected
from .networks.temporal import flat


def vector(
    net: Any,
    *,
    root: Any = None,
    roots: int | None = None,
    rng: Seed = None,
    executor: Executor | None = None,
) -> Array:
    """The fraction of all nodes at each distance 0, 1, 2, ... from ``root`` (Eq. 1).

    With no root it is the network spindle, the average over every root (Eq. 2), or over ``roots``
    random ones; `distance_histogram` gives that estimate's standard error. Nodes out of reach are
    in no layer, so the sum can be under 1.

    >>> import networkx as nx
    >>> vector(nx.star_graph(3), root=1)
    array([0.25, 0.25, 0.5 ])
    """
    net = as_network(net)
    if root is None:
        counts = distances.distance_histogram(net, roots=roots, rng=rng, executor=executor)
        return counts.pairs / net.n_nodes**2
    if roots is not None:
        ignored("roots", "root names the only one")
    return np.bincount(layer_of(net, root)) / net.n_nodes


def layer_of(net: Any, root: Any) -> pd.Series:
    """The distance from ``root`` to each node that it can reach, nearest first."""
    net = as_network(net)
    distance, order = distances.layers(net, np.array([locate(net.labels, root)]))
    return net.series(distance, "layer").iloc[order]


def _layer_degrees(net: Network, roots: Array, blocked: Array | None) -> tuple[Array, Array]:
    """The nodes in reach; and for each, its layer and its links back and within the layer."""
    distance, order = distances.layers(net, roots, blocked)
    tails = net.tails
    rise = distance[tails] - distance[net.indices]
    back, within = (np.bincount(tails[rise == step], minlength=net.n_nodes) for step in (1, 0))
    return order, np.array([distance, back, within])[:, order]


def layers(net: Any, root: Any) -> pd.DataFrame:
    """For each layer, its ``nodes``, and its edges ``back`` to the one before and ``within`` it.

    These three columns are all that SA* knows of a network (Eq. 14).
    """
    net = as_undirected(net, "the spindle")
    layer, back, within = _layer_degrees(net, np.array([locate(net.labels, root)]), None)[1]
    columns = [np.bincount(layer), np.bincount(layer, back), np.bincount(layer, within) / 2]
    table = pd.DataFrame(dict(zip(("nodes", "back", "within"), columns)), dtype=int)
    return table.rename_axis("layer")


@kernel
def _step(layer: Array, share: Array, back: Array, within: Array, beta: float, p: Array) -> None:
    """Eq. 12 for groups of like nodes, each a ``share`` of its layer. All use the old p."""
    old = p.copy()
    for g, i in enumerate(layer):
        if i > 0 and old[i - 1] > 0 and old[i] < 1:
            exposure = back[g] * old[i - 1] + within[g] * old[i]
            p[i] += share[g] * (1 - old[i]) * (1 - (1 - beta) ** exposure)


def _solve(star: bool, case: Scenario) -> Curves:
    net = flat(case.net)
    order, (layer, back, within) = _layer_degrees(net, case.sources, case.immune)
    sizes = np.bincount(layer)
    groups: tuple[Any, ...]
    if star:  # Eq. 14 counts an edge within a layer once, though it has two ends there
        means = np.bincount(layer, back) / sizes, np.bincount(layer, within) / 2 / sizes
        groups = (np.arange(len(sizes)), np.ones(len(sizes)), *means)
    else:
        shape = (len(sizes), back.max() + 1, within.max() + 1)
        keys, counts = np.unique(
            np.ravel_multi_index((layer, back, within), shape), return_counts=True
        )
        at, *links = np.unravel_index(keys, shape)
        groups = (at.copy(), counts / sizes[at], *np.array(links, float))
    p = np.zeros(len(sizes))
    p[0] = 1

    def steps() -> Iterator[float]:
        while True:
            before = p.copy()
            _step(*groups, case.model.beta, p)
            yield float(sizes @ (p - before))

    def susceptible() -> Array:
        chances = np.ones(net.n_nodes)
        chances[order] = 1 - p[layer]
        return chances

    return integrate(case, "spindle_star" if star else "spindle", steps(), susceptible)


def spindle(case: Scenario) -> Curves:
    """SA, Eq. 12: one unknown for each layer, and each node's own links back and within."""
    return over_sources(case, partial(_solve, False))


def spindle_star(case: Scenario) -> Curves:
    """SA*, Eq. 15: as SA, with every node given its layer's average links."""
    return over_sources(case, partial(_solve, True))


def errors(
    net: Any,
    model: Model,
    predictors: Mapping[str, Callable[..., Curves]],
    *,
    sources: int = 100,
    runs: int = 100,
    rng: Seed = None,
) -> pd.DataFrame:
    """The paper's error measure (Eqs. 32 and 33), with a 95% interval over random sources.

    Each predictor is called as ``f(net, model, sources=[node])``. `spreadlib.source_errors` does
    this for the methods of `predict`, by name.
    """
    from scipy.special import stdtrit

    net, random = as_network(net), np.random.default_rng(rng)
    count, rows = min(whole("sources", sources, 2, MAX_NODES), net.n_nodes), []
    for node in net.labels[random.choice(net.n_nodes, count, replace=False)]:
        truth = simulate(net, model, sources=[node], runs=runs, rng=random)
        guesses = (predictor(net, model, sources=[node]) for predictor in predictors.values())
        rows.append([mean_absolute_error(guess, truth) for guess in guesses])
    table = pd.DataFrame(rows, columns=pd.Index(list(predictors), name="method"))
    mean, margin = table.mean(), stdtrit(count - 1, 0.975) * table.sem()
    return pd.DataFrame({"error": mean, "low": mean - margin, "high": mean + margin})
