"""Delays for weighted arcs, from cards that were drawn before their arcs were known.

An arc of weight w transmits when the law's cumulative hazard reaches E / w, with E a unit
exponential. So a card holds E, and the costly step from hazard to time is taken only for the arcs
that `dealing` gives one to. To keep logs and powers out of the kernel, a card holds the log or the
power of E that the law needs, and each arc has the same of 1 / w.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._checks import draw_seed
from .._types import Array
from ..compiled import helper, kernel
from ..compiled.knots import interpolate
from ..compiled.lists import SPARE
from ..compiled.memory import index
from ..dynamics.hazards import Timing
from ..dynamics.laws import Law, fill_exponentials

_FARTHEST_DRAW = 50
"""More than the size of log E."""
_FARTHEST_POWER = 700
"""A number whose log is of more than this size may overflow, or underflow."""


class Scales(NamedTuple):
    """What a kernel needs to turn cards into delays."""

    timing: Timing
    by_arc: Array
    arcs: Array
    """Room for the arc that each card in hand is dealt to."""


@dataclass(frozen=True, eq=False)
class WeightedLaw:
    """A law of delays, on the arcs of one weighted network."""

    timing: Timing
    by_arc: Array

    @property
    def continuous(self) -> bool:
        return not self.timing.discrete

    def fill(self, out: Array, rng: np.random.Generator) -> None:
        """Overwrite ``out`` with independent cards."""
        fill_exponentials(out, draw_seed(rng), 0)
        if len(self.timing.knots.xs):
            with np.errstate(divide="ignore"):
                np.log(out, out=out)
        elif self.timing.power != 1:
            out **= self.timing.power

    def scales(self) -> Scales:
        return Scales(self.timing, self.by_arc, np.empty(len(self.by_arc) + SPARE, np.uint32))

    def delays_from(self, cards: Array) -> Array:
        """With a card for each arc, in order; or with fewer, for arcs that are evenly spaced."""
        arcs = np.linspace(0, len(self.by_arc) - 1, len(cards)).round().astype(np.uint32)
        delays = np.empty(len(cards))
        _weigh_all(Scales(self.timing, self.by_arc, arcs), cards, delays)
        return delays


def weighted_law(law: Law, weights: Array) -> WeightedLaw | None:
    """None if a kernel cannot follow the law, or the powers of E and w cannot be taken apart."""
    timing = law.timing
    if timing is None or not len(weights):
        return None
    if len(timing.knots.xs):
        return WeightedLaw(timing, -np.log(weights))
    farthest = max(-math.log(weights.min()), math.log(weights.max()))
    if timing.power * (farthest + _FARTHEST_DRAW) > _FARTHEST_POWER:
        return None
    return WeightedLaw(timing, weights**-timing.power)


@helper
def weigh(scales: Scales, cards: Array, delays: Array, start: int, stop: int) -> None:
    """Find ``delays[start:stop]``, from the cards and the ``arcs`` at the same places."""
    timing, by_arc, arcs = scales
    places = range(index(start), index(stop))
    if len(timing.knots.xs):
        for at in places:
            delays[at] = cards[at] + by_arc[arcs[at]]
        interpolate(timing.knots, delays, start, stop)
        if not timing.discrete:
            for at in places:
                delays[at] = timing.start + np.exp(delays[at])
    else:
        for at in places:
            further = timing.scale * (cards[at] * by_arc[arcs[at]])
            delays[at] = timing.start + (np.floor(further) if timing.discrete else further)


@kernel
def _weigh_all(scales: Scales, cards: Array, delays: Array) -> None:
    weigh(scales, cards, delays, 0, len(cards))
