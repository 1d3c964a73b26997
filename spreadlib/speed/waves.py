"""Delays for the arcs out of infected nodes alone, where `dealing` does not serve.

Who is ever infected does not depend on the order of events: it is whoever gets theta finite
delays from the infected. So they can be found wave by wave, drawing only as each wave is found.
An outbreak that proves large gets the rest at once: from `sharing`, if the network is undirected.
"""

import numpy as np

from .._types import Array
from ..networks.arcs import distinct
from ..networks.network import Network
from .delays import Delay, draws_in_its_own_way, independent_laws, may_fail
from .sharing import SharedDelays

_WAVE_COST, _ARC_COST = 4000, 4
"""A wave, and each arc in it, take about as long as drawing this many delays all at once."""
_SHARE_RISKED = 1 / 8
"""Of the time to draw every delay. A large outbreak needs them all, and so loses this much."""


def budget_for(net: Network, delay: Delay, theta: int) -> float:
    """Nothing where a subclass expects all the arcs, or where an outbreak fills its component."""
    may_stay_small = may_fail(delay) or theta > 1 or net.directed
    if draws_in_its_own_way(delay) or not may_stay_small:
        return 0
    return _SHARE_RISKED * len(net.indices)


class Waves:
    """Random delays on one network, run after run. The ``budget`` is in delays drawn at once."""

    def __init__(self, net: Network, delay: Delay, theta: int, budget: float) -> None:
        self.net, self.delay, self.theta, self.budget = net, delay, theta, budget
        self.delays = np.empty(len(net.indices))
        self.needed = np.empty(net.n_nodes, np.int32)
        """By node, the exposures that it still lacks."""
        laws = None if net.directed else independent_laws(delay)
        self.shared = SharedDelays(net, *laws) if laws else None

    def __call__(self, sources: Array, rng: np.random.Generator) -> Array:
        """By arc, in an array that the next call overwrites. Those out of the uninfected are stale.

        If the outbreak outgrows the budget, all arcs are drawn, and those of the waves then get
        their first delays back. To keep the new ones would bias it towards small outbreaks.
        """
        self.needed[:] = self.theta
        self.needed[sources] = 0
        drawn: list[tuple[Array, Array]] = []
        wave, cost = sources, 0
        while len(wave):
            cost += _WAVE_COST + _ARC_COST * self.net.degrees[wave].sum()
            if cost > self.budget:
                self._draw_all(rng)
                break
            arcs, delays = self._draw(wave, rng)
            drawn.append((arcs, delays))
            wave = self._expose(self.net.indices[arcs[delays < np.inf]])
        for arcs, delays in drawn:
            self.delays[arcs] = delays
        return self.delays

    def _draw_all(self, rng: np.random.Generator) -> None:
        if self.shared:
            self.shared.fill(self.delays, rng)
        else:
            self.delay.fill(self.delays, self.net.degrees, rng, self.net.weights)

    def _draw(self, senders: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        """The arcs out of these nodes, and a delay for each."""
        degrees, weights = self.net.degrees[senders], self.net.weights
        listed_before = np.cumsum(degrees) - degrees
        arcs = np.repeat(self.net.indptr[senders] - listed_before, degrees)
        arcs += np.arange(len(arcs))
        delays = np.empty(len(arcs))
        self.delay.fill(delays, degrees, rng, None if weights is None else weights[arcs])
        return arcs, delays

    def _expose(self, heads: Array) -> Array:
        """Count an exposure for each of these, and return the nodes that this infects."""
        heads = heads[self.needed[heads] > 0]
        np.subtract.at(self.needed, heads, np.int32(1))
        return distinct(heads[self.needed[heads] <= 0])
