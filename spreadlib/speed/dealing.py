"""First passage in which only the arcs that can matter get a delay.

An arc cannot matter if its tail is never infected, or if its head is infected first. That is half
of the arcs of an undirected network, and nearly all in a small outbreak. A kernel cannot ask scipy
for a delay, so it deals them from a deck, in order. What a run leaves of the deck has not been
looked at, and so is as good as new for the next. `stepping` is that kernel.
"""

import numpy as np

from .._types import Array
from ..compiled.lists import SPARE
from ..compiled.memory import MANY_NODES, unsigned
from ..dynamics.laws import Law
from ..networks.network import Network
from .passage import Solver
from .stepping import Deck, empty_room, spread

_USUAL_SHARE = 0.55
"""Of the arcs of an undirected network. An edge gets two delays if its ends share a bucket."""


class Dealer:
    """Random arrival times on one network, run after run."""

    def __init__(self, net: Network, law: Law, recovery: Law | None, width: float) -> None:
        self.net, self.law, self.recovery, self.width = net, law, recovery, width
        self.room = empty_room(net)
        arcs = len(net.indices)
        tails, heads = np.empty((2, arcs + SPARE), np.uint32)
        self.deck = Deck(np.empty(arcs), tails, heads, np.empty(net.n_nodes if recovery else 0))
        half_will_do = law.continuous and not net.directed  # other laws have many ties
        self.size = min(int(_USUAL_SHARE * arcs) + 100, arcs) if half_will_do else arcs
        """So much of the deck is in play."""
        self.dealt = self.size
        """So many of its first delays are used up."""

    def __call__(self, sources: Array, rng: np.random.Generator) -> Array:
        """The times, in an array that the next call may overwrite.

        A run that fails is repeated with the same delays. To draw new ones would bias it.
        """
        delays = self.deck.delays
        self.law.fill(delays[: self.dealt], rng)
        if self.recovery:
            self.recovery.fill(self.deck.periods, rng)
        if self.play(sources, record=False):
            return self.room.times
        self.law.fill(delays[self.size :], rng)
        self.size = len(delays)
        if self.play(sources, record=True):
            return self.room.times
        return Solver(self.net, theta=1, width=0)(self.deal_the_rest(), sources)

    def play(self, sources: Array, *, record: bool) -> bool:
        """Deal from the top of the deck, and say whether the times were found."""
        in_play = self.deck._replace(delays=self.deck.delays[: self.size])
        # Buckets narrower than `passage`'s have fewer short arcs, and stay in the cache.
        scale = (4 if self.net.n_nodes > MANY_NODES else 2) / self.width
        self.dealt, finished = spread(self.room, in_play, *unsigned(sources), scale, record)
        if not finished:  # it has left nodes in the buckets
            self.room = empty_room(self.net)
        return finished

    def deal_the_rest(self) -> Array:
        """After a recorded `play` with the whole deck, the delay of every arc."""
        net, dealt, (deck, tails, heads, periods) = self.net, self.dealt, self.deck
        senders = net.tails.astype(np.int64)
        keys = tails[:dealt].astype(np.int64) * net.n_nodes + heads[:dealt]
        served = np.searchsorted(senders * net.n_nodes + net.indices, keys)
        others = np.ones(len(deck), bool)
        others[served] = False
        delays = np.empty(len(deck))
        delays[served], delays[others] = deck[:dealt], deck[dealt:]
        if self.recovery:
            delays[delays > periods[senders]] = np.inf
        self.dealt = len(deck)
        return delays
