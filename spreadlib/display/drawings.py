"""Pictures of networks."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.patches import Patch
from matplotlib.typing import ColorType
from numpy.typing import ArrayLike

from .._blas import one_blas_thread
from .._checks import whole
from .._types import Array, Label
from ..charts.style import COLOURS, plain
from ..limits import MAX_DRAWN
from ..networks.distances import layers
from ..networks.labels import locate, locate_all
from ..networks.network import Network, NetworkLike, as_network, remembered

MOST_NODES_AT_RISK = 300
_TINY = 15
"""Up to this many nodes, a drawing has room for labels and arrows."""
_MOST_FOR_KAMADA_KAWAI = 150
"""That layout is the tidier, but it needs the distance between every two nodes."""


@remembered
@one_blas_thread()
def _layout(net: Network) -> Array:
    import networkx as nx

    net = net.to_undirected()
    if net.weights is not None and len(net.weights):  # heavy edges pull harder
        net = replace(net, weights=net.weights / net.weights.mean())
    graph = net.to_networkx()
    small = net.n_nodes <= _MOST_FOR_KAMADA_KAWAI and net.n_components == 1 and not net.weighted
    places = nx.kamada_kawai_layout(graph) if small else nx.spring_layout(graph, seed=0)
    return np.array([places[node] for node in graph])


def layout(net: NetworkLike) -> Array:
    """A repeatable position for each node.

    Parameters
    ----------
    net
        A static network.

    Returns
    -------
    numpy.ndarray
        An (x, y) for each node, in the order of its labels.

    Examples
    --------
    >>> import networkx as nx
    >>> layout(nx.cycle_graph(5)).shape
    (5, 2)
    """
    return _layout(as_network(net))


def _dot_area(n_nodes: int, labelled: bool) -> float:
    """In square points: enough to hold a label, or else less as the nodes get more."""
    if labelled:
        return 420 if n_nodes <= _TINY else 190
    return float(np.clip(4000 / n_nodes, 4, 120))


def _draw_edges(ax: Axes, net: Network, xy: Array) -> None:
    segments = xy[np.column_stack(net.edge_indices())]
    tiny = net.n_nodes <= _TINY
    weights = net.edge_weights()
    heavy = np.sqrt(weights / weights.max(initial=0)) * 3 if net.weighted else weights
    if net.directed and tiny:
        arrow = {"arrowstyle": "-|>", "color": "0.45", "shrinkA": 11, "shrinkB": 11}
        for (tail, head), width in zip(segments, heavy):
            ax.annotate("", head, tail, arrowprops=arrow | {"linewidth": width})
    else:
        width = heavy * (1.2 if tiny else 0.5)
        ax.add_collection(LineCollection(list(segments), colors="0.7", linewidths=width, zorder=1))


def _draw_rings(ax: Axes, xy: Array, dot_area: float) -> None:
    x, y = xy.T
    area = 1.6 * dot_area + 50
    ax.scatter(x, y, s=area, facecolors="none", edgecolors="k", lw=1.8, zorder=3, clip_on=False)


def draw_network(
    ax: Axes,
    net: NetworkLike,
    *,
    positions: ArrayLike | None = None,
    colour: ArrayLike | ColorType | Sequence[ColorType] = COLOURS["susceptible"],
    ringed: Iterable[Label] = (),
    labels: bool | None = None,
    title: str = "",
    **options: Any,
) -> PathCollection:
    """Draw nodes and edges. A heavier edge is wider.

    Parameters
    ----------
    ax, net
        Where to draw, and what.
    positions
        An (x, y) for each node, in the order of its labels. The default is `layout`.
    colour
        One colour, or a colour or a number for each node.
    ringed
        The nodes to draw a ring round.
    labels
        Whether to write the nodes' labels. The default is to do so for up to 15 nodes.
    title
        The panel's title.
    **options
        For ``ax.scatter``, such as ``cmap``.

    Returns
    -------
    matplotlib.collections.PathCollection
        The nodes' artist, for a colour bar.

    Examples
    --------
    >>> import networkx as nx, spreadlib.display as show
    >>> ax = show.panels()
    >>> nodes = draw_network(ax, nx.path_graph("abc"), ringed=["b"])
    >>> [text.get_text() for text in ax.texts]
    ['a', 'b', 'c']
    """
    net = as_network(net)
    xy = layout(net) if positions is None else np.asarray(positions, float)
    tiny = net.n_nodes <= _TINY
    if labels is None:
        labels = tiny
    area = _dot_area(net.n_nodes, labels)

    _draw_edges(ax, net, xy)
    xs, ys = xy.T
    nodes = ax.scatter(xs, ys, c=colour, s=area, zorder=2, edgecolors="0.35", lw=0.4, **options)
    _draw_rings(ax, xy[locate_all(net.labels, list(ringed))], area)
    if labels:
        for label, x, y in zip(net.labels, xs, ys):
            text = plain(label, longest=8)
            ax.text(x, y, text, ha="center", va="center", fontsize=10 if tiny else 7.5)
    ax.margins(0.16 if tiny else 0.06)
    ax.set_title(title)
    ax.set_axis_off()
    return nodes


def most_exposed(net: Network, risk: ArrayLike, most: int) -> tuple[Network, Array]:
    """At most ``most`` nodes, the nearest to the one at greatest risk, and their risks."""
    risk = np.asarray(risk, float)
    if net.n_nodes <= most:
        return net, risk
    _, nearest_first = layers(net.to_undirected(), np.array([risk.argmax()]))
    keep = np.isin(np.arange(net.n_nodes), nearest_first[:most])
    return net.masked(keep), risk[keep]


def draw_risk(ax: Axes, net: NetworkLike, risk: ArrayLike, most: int = MOST_NODES_AT_RISK) -> int:
    """The network, shaded by each node's chance of infection.

    Parameters
    ----------
    ax, net
        Where to draw, and what.
    risk
        A chance for each node, in the order of its labels.
    most
        Of a larger network, it shows this many nodes: the nearest to the one at greatest risk.

    Returns
    -------
    int
        How many nodes it shows.

    Examples
    --------
    >>> import networkx as nx, spreadlib.display as show
    >>> draw_risk(show.panels(), nx.path_graph(4), [0.9, 0.5, 0.2, 0.1], most=3)
    3
    """
    net, risk = most_exposed(as_network(net), risk, most)
    nodes = draw_network(ax, net, colour=risk, cmap="Oranges", vmin=0, vmax=1.15 * risk.max())
    ax.figure.colorbar(nodes, ax=ax, label="chance of being infected", shrink=0.8)
    return net.n_nodes


def draw_layers(ax: Axes, net: NetworkLike, root: Label, **options: Any) -> PathCollection:
    """Draw the network with a column for each distance from one node.

    Parameters
    ----------
    ax, net
        Where to draw, and what.
    root
        The node in the first column. Those that it cannot reach come after the last.
    **options
        For `draw_network`.

    Returns
    -------
    matplotlib.collections.PathCollection
        The nodes' artist, for a colour bar.

    Examples
    --------
    >>> import networkx as nx, spreadlib.display as show
    >>> nodes = draw_layers(show.panels(), nx.path_graph(3), root=2)
    >>> [x for x, y in nodes.get_offsets().tolist()]
    [2.0, 1.0, 0.0]
    """
    net = as_network(net)
    distance, order = layers(net, np.array([locate(net.labels, root)]))
    sizes = np.bincount(distance[order])
    middles = np.cumsum(sizes) - (sizes + 1) / 2  # where each layer's middle comes in the order
    y = np.zeros(net.n_nodes)
    y[order] = np.arange(len(order)) - middles[distance[order]]
    bend = 0.25 * (y / max(sizes.max() / 2, 1)) ** 2  # so that edges within a layer show
    x = np.where(distance < 0, len(sizes), distance) - bend
    nodes = draw_network(ax, net, positions=np.column_stack([x, y]), **options)
    ax.set_axis_on()
    ax.set(xlabel="layer", xticks=range(0, len(sizes), len(sizes) // 15 + 1), yticks=[])
    ax.spines["left"].set_visible(False)
    return nodes


def draw_front(ax: Axes, radius: int = 4) -> None:
    """The dimensional model's picture of an outbreak on a square grid.

    Parameters
    ----------
    ax
        Where to draw.
    radius
        How many links the infected shell is from the source.

    Examples
    --------
    >>> import spreadlib.display as show
    >>> ax = show.panels()
    >>> draw_front(ax, radius=2)
    >>> recovered, infected, next_shell, out_of_reach = ax.collections
    >>> len(next_shell.get_offsets())  # 4 (radius + 1)
    12
    """
    whole("radius", radius, 0, MAX_DRAWN)
    x, y = np.mgrid[-radius - 2 : radius + 3, -radius - 2 : radius + 3].reshape(2, -1)
    r = abs(x) + abs(y)
    recovered_early = x % 3 == 2  # a third or so of the shell
    regions = {
        "recovered": (r < radius) | ((r == radius) & recovered_early),
        "infected": (r == radius) & ~recovered_early,
        "dimensional": r == radius + 1,
        "susceptible": r > radius + 1,
    }
    ends = [x.min(), x.max()]
    for at in np.unique(x):
        ax.plot([at, at], ends, ends, [at, at], color="0.85", lw=0.8, zorder=0)
    for key, inside in regions.items():
        ax.scatter(x[inside], y[inside], s=70, color=COLOURS[key])
    names = ("recovered", "infected, at radius $r$", "next shell, at $r+1$", "out of reach")
    patches = [Patch(color=COLOURS[key], label=name) for key, name in zip(regions, names)]
    ax.legend(handles=patches, loc="center left", bbox_to_anchor=(1, 0.5))
    ax.set_aspect("equal")
    ax.set_axis_off()
