"""First passage in which only the arcs that can matter get a delay.

An arc cannot matter if its tail is never infected, or if its head is infected first. That is half
of the arcs of an undirected network, and nearly all in a small outbreak. A kernel cannot ask scipy
for a delay, so it deals them from a deck, in order. What a run leaves of the deck has not been
looked at, and so is as good as new for the next. `stepping` is that kernel. With weights,
the deck's cards become delays only as they are dealt: see `weighing`.
"""

import numpy as np

from .._types import Array
from ..compiled.exposures import forget, room_for_exposures
from ..compiled.lists import SPARE
from ..compiled.memory import MANY_NODES, unsigned
from ..dynamics.laws import Law
from ..networks.network import Network
from .passage import Solver
from .stepping import Deck, empty_room, spread
from .weighing import WeightedLaw

_USUAL_SHARE = 0.55
"""Of the arcs of an undirected network. An edge gets two delays if its ends share a bucket."""
_FIRST_SHARE, _FEWEST_CARDS = 1 / 32, 16_000
"""With recovery all outbreaks may be small, so only this much of a large deck is drawn at first."""


class Dealer:
    """Random arrival times on one network, run after run."""

    def __init__(
        self,
        net: Network,
        law: Law | WeightedLaw,
        recovery: Law | None,
        width: float,
        theta: int = 1,
    ) -> None:
        self.net, self.law, self.recovery, self.width = net, law, recovery, width
        self.theta, self.soonest = theta, room_for_exposures(net.n_nodes, theta)
        self.room = empty_room(net)
        arcs = len(net.indices)
        tails, heads = np.empty((2, arcs + SPARE), np.uint32)
        self.weights = law.scales() if isinstance(law, WeightedLaw) else None
        cards = np.empty(arcs)
        delays = cards if self.weights is None else np.empty(arcs)
        self.deck = Deck(cards, delays, tails, heads, np.empty(net.n_nodes if recovery else 0))
        half_will_do = law.continuous and not net.directed  # other laws have many ties
        self.usual_size = min(int(_USUAL_SHARE * arcs) + 100, arcs) if half_will_do else arcs
        few = max(int(_FIRST_SHARE * self.usual_size), _FEWEST_CARDS)
        self.size = few if recovery and 4 * few < self.usual_size else self.usual_size
        """So much of the deck is in play."""
        self.dealt = self.size
        """So many of its first cards are used up."""

    def __call__(self, sources: Array, rng: np.random.Generator) -> Array:
        """The times, in an array that the next call may overwrite.

        A run that fails is repeated with the same cards. To draw new ones would bias it.
        """
        self.law.fill(self.deck.cards[: self.dealt], rng)
        if self.recovery:
            self.recovery.fill(self.deck.periods, rng)
        while not self.play(sources, record=False):
            if self.size >= self.usual_size:
                return self._with_the_whole_deck(sources, rng)
            self._draw_up_to(self.usual_size, rng)
        return self.room.times

    def _draw_up_to(self, size: int, rng: np.random.Generator) -> None:
        self.law.fill(self.deck.cards[self.size : size], rng)
        self.size = size

    def _with_the_whole_deck(self, sources: Array, rng: np.random.Generator) -> Array:
        self._draw_up_to(len(self.deck.cards), rng)
        if self.play(sources, record=True):
            return self.room.times
        return Solver(self.net, self.theta, width=0)(self.deal_the_rest(), sources)

    def play(self, sources: Array, *, record: bool) -> bool:
        """Deal from the top of the deck, and say whether the times were found."""
        in_play = self.deck._replace(cards=self.deck.cards[: self.size])
        # Buckets narrower than `passage`'s have fewer short arcs, and stay in the cache.
        scale = (4 if self.net.n_nodes > MANY_NODES else 2) / self.width
        forget(self.soonest)
        self.dealt, finished = spread(
            self.room, in_play, self.weights, self.soonest, *unsigned(sources), scale, record
        )
        if not finished:  # it has left nodes in the buckets
            self.room = empty_room(self.net)
        return finished

    def deal_the_rest(self) -> Array:
        """After a recorded `play` with the whole deck, the delay of every arc."""
        net, dealt, (deck, _, tails, heads, periods) = self.net, self.dealt, self.deck
        senders = net.tails.astype(np.int64)
        keys = tails[:dealt].astype(np.int64) * net.n_nodes + heads[:dealt]
        served = np.searchsorted(senders * net.n_nodes + net.indices, keys)
        others = np.ones(len(deck), bool)
        others[served] = False
        delays = np.empty(len(deck))
        delays[served], delays[others] = deck[:dealt], deck[dealt:]
        if isinstance(self.law, WeightedLaw):
            delays = self.law.delays_from(delays)
        if self.recovery:
            delays[delays > periods[senders]] = np.inf
        self.dealt = len(deck)
        return delays
