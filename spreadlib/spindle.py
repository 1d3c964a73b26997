"""How many are infected by when? The spindle approximation.

Sort the nodes into layers by their distance from the source, and keep one unknown for each layer:
p[i], the share of layer i that is infected. A node is exposed along its links ``back`` to the layer
before, and along those ``within`` its own. In one step of SI, it is infected with chance::

    (1 - p[i]) * (1 - (1 - beta) ** (back * p[i - 1] + within * p[i]))

That ignores infection from the next layer, and puts the expected number of infected neighbours in
place of the actual one. SA adds it up over the nodes of each layer (Eq. 12). ``SA*`` first gives
every node its layer's edges for each node (Eqs. 14 and 15): the mean links back, but only half the
mean links within, since such an edge has two ends in the layer.

They are the methods ``spindle`` and ``spindle_star`` of `spreadlib.predict`, which allows them only
for SI with ``per_neighbour`` exposure, on a static, undirected network.

Mou, Dai, Tan, Holme, Lehmann, Liljeros and Lu (2024), "The spindle approximation of network
epidemiological modeling", New J. Phys. 26, 043027.
"""

from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor
from copy import deepcopy
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from ._checks import draw_seed, whole
from ._parallel import run_pieces
from ._types import Array, Label, Seed
from ._warnings import ignored
from .compiled import kernel
from .compiled.memory import unsigned
from .dynamics.curves import Curves, mean_absolute_error
from .dynamics.integrate import integrate, over_sources
from .dynamics.models import Model
from .dynamics.scenario import Scenario
from .dynamics.simulation import simulate
from .limits import MAX_NODES
from .networks import distances
from .networks.labels import locate
from .networks.network import Network, NetworkLike, as_undirected, as_unweighted
from .networks.temporal import flat

_WORK = 0.1
"""The arcs are read only at the start, so threads need ten times as many of them to pay."""


def vector(
    net: NetworkLike,
    *,
    root: Label | None = None,
    roots: int | None = None,
    rng: Seed = None,
    executor: Executor | None = None,
) -> Array:
    """The fraction of all nodes at each distance 0, 1, 2, ... from ``root`` (Eq. 1).

    With no root it is the network spindle, the average over every root (Eq. 2).

    Parameters
    ----------
    net
        A static network.
    root
        The node from which distances are measured.
    roots
        Average over only this many random roots. `spreadlib.distance_histogram` gives that
        estimate's standard error.
    rng, executor
        As in `spreadlib.simulate`.

    Returns
    -------
    numpy.ndarray
        By distance. Nodes out of reach are in no layer, so the sum can be under 1.

    Examples
    --------
    >>> import networkx as nx
    >>> vector(nx.star_graph(3), root=1)
    array([0.25, 0.25, 0.5 ])
    """
    net = as_unweighted(net, "the spindle")
    if root is None:
        counts = distances.distance_histogram(net, roots=roots, rng=rng, executor=executor)
        return counts.pairs / net.n_nodes**2  # with roots, the pairs are scaled up to all nodes
    if roots is not None:
        ignored("roots", "root names the only one")
    return np.bincount(layer_of(net, root)) / net.n_nodes


def layer_of(net: NetworkLike, root: Label) -> pd.Series:
    """The distance from ``root`` to each node that it can reach.

    Parameters
    ----------
    net
        A static network.
    root
        The one node of layer 0.

    Returns
    -------
    pandas.Series
        By node, nearest first.

    Examples
    --------
    >>> import networkx as nx
    >>> layer_of(nx.path_graph("abc"), "c").to_dict()
    {'c': 0, 'b': 1, 'a': 2}
    """
    net = as_unweighted(net, "the spindle")
    distance, order = distances.layers(net, np.array([locate(net.labels, root)]))
    return net.series(distance, "layer").iloc[order]


def layers(net: NetworkLike, root: Label) -> pd.DataFrame:
    """The nodes and edges of each layer, which are all that ``SA*`` knows of a network (Eq. 14).

    Parameters
    ----------
    net
        An undirected network.
    root
        The one node of layer 0.

    Returns
    -------
    pandas.DataFrame
        By layer: its ``nodes``, and its edges ``back`` to the one before and ``within`` it.

    Examples
    --------
    >>> import networkx as nx
    >>> layers(nx.cycle_graph(5), 0).to_dict("list")
    {'nodes': [1, 2, 2], 'back': [0, 2, 2], 'within': [0, 0, 1]}
    """
    net = as_undirected(net, "the spindle")
    links = _links(net, np.array([locate(net.labels, root)]), None)
    columns = {
        "nodes": np.bincount(links.layer),
        "back": np.bincount(links.layer, links.back),
        "within": np.bincount(links.layer, links.within) / 2,
    }
    return pd.DataFrame(columns, dtype=int).rename_axis("layer")


class _Links(NamedTuple):
    """For each node in reach: its layer, and how many links it has back and within the layer."""

    node: Array
    layer: Array
    back: Array
    within: Array


@kernel
def _count_links(indptr: Array, indices: Array, layer: Array, back: Array, within: Array) -> None:
    """A blocked node's layer is -2, so a link to it counts as neither back nor within."""
    for u in range(len(layer)):
        behind = level = 0
        for arc in range(indptr[u], indptr[u + 1]):
            rise = layer[u] - layer[indices[arc]]
            behind += rise == 1
            level += rise == 0
        back[u], within[u] = behind, level


def _links(net: Network, roots: Array, blocked: Array | None) -> _Links:
    distance, order = distances.layers(net, roots, blocked)
    layer = distance.astype(np.min_scalar_type(-3 - distance.max()))  # small, to fit in the cache
    back, within = np.empty((2, net.n_nodes), np.int32)
    _count_links(*unsigned(net.indptr, net.indices), layer, back, within)
    return _Links(order, distance[order].astype(np.int64), back[order], within[order])


class _Groups(NamedTuple):
    """Like nodes, taken together. Each group is a ``share`` of its layer."""

    layer: Array
    share: Array
    back: Array
    within: Array


def _own_links(links: _Links, sizes: Array) -> _Groups:
    """SA: a group for each combination of layer, links back and links within."""
    shape = (len(sizes), links.back.max() + 1, links.within.max() + 1)
    combination = np.ravel_multi_index((links.layer, links.back, links.within), shape)
    distinct, counts = np.unique(combination, return_counts=True)
    layer, back, within = np.unravel_index(distinct, shape)
    return _Groups(layer.copy(), counts / sizes[layer], back.astype(float), within.astype(float))


def _average_links(links: _Links, sizes: Array) -> _Groups:
    """SA*: a group for each layer."""
    back = np.bincount(links.layer, links.back) / sizes
    # Eq. 14 counts an edge within a layer once, though it has two ends there.
    within = np.bincount(links.layer, links.within) / 2 / sizes
    return _Groups(np.arange(len(sizes)), np.ones(len(sizes)), back, within)


@kernel
def _step(layer: Array, share: Array, back: Array, within: Array, beta: float, p: Array) -> None:
    """Advance p, by layer, one step of Eq. 12. The other arrays are those of `_Groups`."""
    old = p.copy()
    for g, i in enumerate(layer):
        if i > 0 and old[i - 1] > 0 and old[i] < 1:
            exposure = back[g] * old[i - 1] + within[g] * old[i]
            p[i] += share[g] * (1 - old[i]) * (1 - (1 - beta) ** exposure)


def _solve(method: str, grouping: Callable[[_Links, Array], _Groups], case: Scenario) -> Curves:
    net = flat(case.net)
    links = _links(net, case.sources, case.immune)
    sizes = np.bincount(links.layer)
    groups = grouping(links, sizes)
    p = np.zeros(len(sizes))
    p[0] = 1

    def new_infections() -> Iterator[float]:
        while True:
            before = p.copy()
            _step(*groups, case.model.beta, p)
            yield float(sizes @ (p - before))

    def susceptible() -> Array:
        chances = np.ones(net.n_nodes)
        chances[links.node] = 1 - p[links.layer]
        return chances

    return integrate(case, method, new_infections(), susceptible)


def spindle(case: Scenario) -> Curves:
    """SA, Eq. 12: one unknown for each layer, and each node's own links back and within.

    Parameters
    ----------
    case
        The network, model and sources, as `spreadlib.predict` passes them on.

    Returns
    -------
    Curves
        The expected course of the outbreak.

    Examples
    --------
    >>> import networkx as nx
    >>> import spreadlib as sl
    >>> star = nx.star_graph(4)
    >>> sl.predict(star, sl.SI(0.5), method="spindle", sources=0, steps=2).infected.tolist()
    [1.0, 3.0, 4.0]
    """
    return over_sources(case, partial(_solve, "spindle", _own_links), _WORK)


def spindle_star(case: Scenario) -> Curves:
    """``SA*``, Eq. 15: as SA, with every node given its layer's edges for each node.

    Parameters
    ----------
    case
        The network, model and sources, as `spreadlib.predict` passes them on.

    Returns
    -------
    Curves
        The expected course of the outbreak.

    Examples
    --------
    >>> import networkx as nx
    >>> import spreadlib as sl
    >>> star = nx.star_graph(4)
    >>> sl.predict(star, sl.SI(0.5), method="spindle_star", sources=0, steps=2).infected.tolist()
    [1.0, 3.0, 4.0]
    """
    return over_sources(case, partial(_solve, "spindle_star", _average_links), _WORK)


def errors(
    net: NetworkLike,
    model: Model,
    predictors: Mapping[str, Callable[..., Curves]],
    *,
    sources: int = 100,
    runs: int = 100,
    rng: Seed = None,
    threaded: bool = False,
) -> pd.DataFrame:
    """The paper's error measure (Eqs. 32 and 33), with a 95% interval over random sources.

    With I(t) the fraction of nodes infected by step t::

        error = mean over sources and steps of |predicted I(t) - simulated I(t)|

    The steps are those of `spreadlib.mean_absolute_error`.
    `spreadlib.source_errors` does this for the methods of `spreadlib.predict`, by name.

    Parameters
    ----------
    net, model, rng
        As in `spreadlib.simulate`. The network must be static.
    predictors
        Functions by name. Each is called as ``f(net, model, sources=[node])``.
    sources
        How many random nodes to start from, one at a time. If there are fewer, it is all of them.
    runs
        Simulated outbreaks from each of them.
    threaded
        Whether to share the sources among threads, so that a predictor may be called from several
        at once. The result is the same.

    Returns
    -------
    pandas.DataFrame
        By method: the ``error``, and the ``low`` and ``high`` ends of its interval.

    Examples
    --------
    If every contact transmits, the infection takes one layer a step, and SA is exact.

    >>> from functools import partial
    >>> import networkx as nx
    >>> import spreadlib as sl
    >>> predictors = {"SA": partial(sl.predict, method="spindle")}
    >>> errors(nx.path_graph(4), sl.SI(1.0), predictors, rng=0)["error"].to_dict()
    {'SA': 0.0}
    """
    from scipy.special import stdtrit

    net = as_unweighted(net, "the spindle")
    random = np.random.default_rng(rng)
    count = min(whole("sources", sources, 2, MAX_NODES), net.n_nodes)
    starts = []
    for node in net.labels[random.choice(net.n_nodes, count, replace=False)]:
        starts.append((node, deepcopy(random)))
        draw_seed(random)  # past the seed that this source's simulation draws from its copy

    def errors_from(start: tuple[Label, np.random.Generator]) -> list[float]:
        node, luck = start
        truth = simulate(net, model, sources=[node], runs=runs, rng=luck)
        guesses = (predictor(net, model, sources=[node]) for predictor in predictors.values())
        return [mean_absolute_error(guess, truth) for guess in guesses]

    rows = (
        run_pieces(errors_from, starts, None, "sources") if threaded else map(errors_from, starts)
    )
    table = pd.DataFrame(list(rows), columns=pd.Index(list(predictors), name="method"))
    mean = table.mean()
    margin = float(stdtrit(count - 1, 0.975)) * table.sem()  # Student's t
    return pd.DataFrame({"error": mean, "low": mean - margin, "high": mean + margin})
