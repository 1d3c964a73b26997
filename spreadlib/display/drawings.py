"""Pictures of networks."""

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.patches import Patch

from .._checks import whole
from .._types import Array
from ..charts.style import COLOURS, plain
from ..limits import MAX_DRAWN
from ..networks.distances import layers
from ..networks.labels import locate, locate_all
from ..networks.network import Network, as_network, remembered


@remembered
def _layout(net: Network) -> Array:
    import networkx as nx

    graph = net.to_undirected().to_networkx()
    small = net.n_nodes <= 150 and net.n_components == 1
    places = nx.kamada_kawai_layout(graph) if small else nx.spring_layout(graph, seed=0)
    return np.array([places[node] for node in graph])


def layout(net: Any) -> Array:
    """A repeatable position for each node."""
    return _layout(as_network(net))


def draw_network(
    ax: Any, net: Any, *, positions: Any = None, colour: Any = COLOURS["susceptible"],
    ringed: Any = (), labels: bool | None = None, title: str = "", **options: Any,
) -> Any:  # fmt: skip
    """Draw nodes and edges. ``colour`` is one, or a colour or number for each node.

    Returns the nodes' artist, for a colour bar.
    """
    net = as_network(net)
    xy = layout(net) if positions is None else np.asarray(positions, float)
    n, segments = net.n_nodes, xy[np.column_stack(net.edge_indices())]
    labels = n <= 15 if labels is None else labels
    size = (420 if n <= 15 else 190) if labels else float(np.clip(4000 / n, 4, 120))
    if net.directed and n <= 15:
        arrow = {"arrowstyle": "-|>", "color": "0.45", "shrinkA": 11, "shrinkB": 11}
        for tail, head in segments:
            ax.annotate("", head, tail, arrowprops=arrow)
    else:
        width = 1.2 if n <= 15 else 0.5
        ax.add_collection(LineCollection(list(segments), colors="0.7", linewidths=width, zorder=1))
    nodes = ax.scatter(*xy.T, c=colour, s=size, zorder=2, edgecolors="0.35", lw=0.4, **options)
    rings = xy[locate_all(net.labels, list(ringed))]
    look = {"facecolors": "none", "edgecolors": "k", "lw": 1.8, "zorder": 3, "clip_on": False}
    ax.scatter(*rings.T, s=1.6 * size + 50, **look)
    for label, (x, y) in zip(net.labels if labels else (), xy):
        ax.text(x, y, plain(label, 8), ha="center", va="center", fontsize=10 if n <= 15 else 7.5)
    ax.margins(0.16 if n <= 15 else 0.06)
    ax.set_title(title)
    ax.set_axis_off()
    return nodes


def draw_risk(ax: Any, net: Any, risk: Any, most: int = 300) -> int:
    """The network, shaded by each node's chance of infection. Returns how many nodes it shows.

    Of a larger network it shows the ``most`` nodes nearest to the one at greatest risk.
    """
    net, risk = as_network(net), np.asarray(risk, float)
    if net.n_nodes > most:
        nearest = layers(net.to_undirected(), np.array([risk.argmax()]))[1][:most]
        keep = np.isin(np.arange(net.n_nodes), nearest)
        net, risk = net.masked(keep), risk[keep]
    nodes = draw_network(ax, net, colour=risk, cmap="Oranges", vmin=0, vmax=1.15 * risk.max())
    ax.figure.colorbar(nodes, ax=ax, label="chance of being infected", shrink=0.8)
    return net.n_nodes


def draw_layers(ax: Any, net: Any, root: Any, **options: Any) -> Any:
    """`draw_network`, with a column for each distance from ``root``."""
    net = as_network(net)
    distance, order = layers(net, np.array([locate(net.labels, root)]))
    sizes = np.bincount(distance[order])
    xy = np.column_stack([np.where(distance < 0, len(sizes), distance), 0.0 * distance])
    xy[order, 1] = np.arange(len(order)) - (np.cumsum(sizes) - (sizes + 1) / 2)[distance[order]]
    xy[:, 0] -= (
        0.25 * (xy[:, 1] / max(sizes.max() / 2, 1)) ** 2
    )  # so that edges within a layer show
    nodes = draw_network(ax, net, positions=xy, **options)
    ax.set_axis_on()
    ax.set(xlabel="layer", xticks=range(0, len(sizes), len(sizes) // 15 + 1), yticks=[])
    ax.spines["left"].set_visible(False)
    return nodes


def draw_front(ax: Any, radius: int = 4) -> None:
    """The dimensional model's picture of an outbreak on a square grid."""
    whole("radius", radius, 0, MAX_DRAWN)
    x, y = np.mgrid[-radius - 2 : radius + 3, -radius - 2 : radius + 3].reshape(2, -1)
    r = abs(x) + abs(y)
    regions = {
        "recovered": (r < radius) | ((r == radius) & (x % 3 == 2)),
        "infected": (r == radius) & (x % 3 != 2),
        "dimensional": r == radius + 1,
        "susceptible": r > radius + 1,
    }
    for at in np.unique(x):
        ax.plot([at, at], x[[0, -1]], x[[0, -1]], [at, at], color="0.85", lw=0.8, zorder=0)
    for key, inside in regions.items():
        ax.scatter(x[inside], y[inside], s=70, color=COLOURS[key])
    names = ("recovered", "infected, at radius $r$", "next shell, at $r+1$", "out of reach")
    patches = [Patch(color=COLOURS[key], label=name) for key, name in zip(regions, names)]
    ax.legend(handles=patches, loc="center left", bbox_to_anchor=(1, 0.5))
    ax.set_aspect("equal")
    ax.set_axis_off()
