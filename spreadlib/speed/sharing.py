"""One delay for each edge of an undirected network, which serves both of its arcs.

The end that is infected later cannot infect the other, so only one of the two delays is ever
used. Which one is settled before either is looked at. So if they are the same number, the arrival
times have the law that they have with two, whatever the weights, the recovery and theta.
"""

import numpy as np

from .._types import Array
from ..compiled import kernel
from ..compiled.memory import index, prefetch, unsigned
from ..dynamics.laws import Law
from ..networks.network import Network, remembered
from .delays import cut_off

_AHEAD = 64
"""How many arcs ahead to start fetching from memory."""


class SharedDelays:
    """Random delays for every arc, from half as many draws."""

    def __init__(self, net: Network, law: Law, recovery: Law | None) -> None:
        self.net, self.law, self.recovery = net, law, recovery
        self.by_edge = np.empty(net.n_edges)

    def fill(self, delays: Array, rng: np.random.Generator) -> None:
        """As `Delay.fill` does. Each arc is still cut off by the recovery of its own sender."""
        edges, weights = numbered_edges(self.net)
        if weights is None:
            self.law.fill(self.by_edge, rng)
        else:
            self.law.fill_earliest(self.by_edge, weights, rng)
        _hand_out(self.by_edge, edges, delays)
        if self.recovery:
            cut_off(delays, self.net.degrees, self.recovery, rng)


@remembered
def numbered_edges(net: Network) -> tuple[Array, Array | None]:
    """By arc, the place of its edge in `Network.edges`; and by edge, any weights."""
    indptr, indices = unsigned(net.indptr, net.indices)
    edges = np.empty(len(indices), np.uint32)
    _number(indptr, indices, indptr[:-1].copy(), edges)
    return edges, net.edge_weights() if net.weighted else None


@kernel
def _number(indptr: Array, indices: Array, next_arc: Array, edges: Array) -> None:
    """Each node's heads are in order, so by u's turn its arcs to lower nodes have their numbers."""
    count = 0
    for u in range(len(next_arc)):
        for arc in range(next_arc[u], indptr[u + 1]):
            v = indices[arc]
            edges[arc] = edges[next_arc[v]] = count
            next_arc[v] += 1
            count += 1


@kernel
def _hand_out(by_edge: Array, edges: Array, delays: Array) -> None:
    for arc in range(len(edges)):
        prefetch(by_edge, edges[index(min(arc + _AHEAD, len(edges) - 1))])
        delays[arc] = by_edge[edges[arc]]
