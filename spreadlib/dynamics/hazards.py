"""When a scipy law's cumulative hazard, H(x) = -log P(X > x), reaches a given value.

The first of w contacts comes when H reaches E / w, with E a unit exponential. So a light edge goes
far into the tail, where scipy's own inverse gives NaN, gives a wrong time, or never returns. It is
also slow. These tables find the tail from the log of the density, which keeps its precision.
"""

from typing import Any, NamedTuple, Protocol

import numpy as np

from .._types import Array
from ..compiled import kernel
from ..compiled.knots import NO_KNOTS, Knots, interpolate, knots_at

_LEAST, _MOST = 1e-30, 1e15
"""The hazards that a table covers."""
_TOLERANCE = 1e-6
"""Of a hazard, and so it is as if each weight were off by this share."""
_NOISE = 1e-15
"""The rounding of a chance that scipy finds as the difference of two others."""
_TAIL = 1e-6
"""Beyond the time that has this chance of being outlasted, the density is integrated."""
_FINEST_TIME, _FINEST_TAIL = 1e-9, 2e-3
"""A line is not cut if its time rises by less than this share, or in the tail if its H does."""
_MOST_KNOTS = 50_000
_SINGLE_VALUES = 10_000
"""A discrete law's first values stand alone. Later ones are pooled, to one part in this many."""


class Timing(NamedTuple):
    """The time at which a law's hazard reaches H, in a form that a kernel can follow.

    It is ``start`` and a further time. With no knots, that is ``scale * H**power``, rounded down if
    the law is discrete. Knots give it against log H, and for a continuous law they give its log.
    """

    start: float
    discrete: bool
    scale: float = 1.0
    power: float = 1.0
    knots: Knots = NO_KNOTS


class HazardTable(Protocol):
    timing: Timing
    reach: float
    """The greatest hazard whose time is known. A greater one gets the same time."""

    def times(self, hazards: Array) -> Array:
        """The least x at which H(x) is at least each of these."""
        ...


class _Lines:
    """A function of the hazard, which is straight against its log between these knots."""

    def __init__(self, hazards: Array, values: Array) -> None:
        self.first, self.last = hazards[0], min(hazards[-1], _MOST)
        self.knots = knots_at(np.log(hazards), values, np.log(_MOST))

    def __call__(self, hazards: Array) -> Array:
        found = np.log(np.fmax(np.fmin(hazards, self.last), self.first))  # which lets no NaN by
        _interpolate_all(self.knots, found)
        return found


@kernel
def _interpolate_all(knots: Knots, points: Array) -> None:
    interpolate(knots, points, 0, len(points))


class ContinuousTable:
    """Straight lines through log H against log(x - start), cut in two until they fit."""

    def __init__(self, frozen: Any) -> None:
        self.start, end = map(float, frozen.support())
        with np.errstate(all="ignore"):  # scipy's laws overflow at their extremes
            x, hazards = _knots(frozen, self.start, end)
        known = np.isfinite(hazards)
        if known.sum() < 2:
            raise ValueError(
                f"{frozen.dist.name} is too narrow to tell from {self.start:g}: give that number"
            )
        x, hazards = x[known], np.maximum.accumulate(hazards[known])
        self.log_times = _Lines(hazards, np.log(x - self.start))
        self.timing = Timing(self.start, discrete=False, knots=self.log_times.knots)
        at_the_end = x[-1] >= end * (1 - _TOLERANCE) or self._stops_dead()
        self.reach = np.inf if at_the_end else self.log_times.last

    def _stops_dead(self) -> bool:
        """Whether the law ends before scipy says it does, like a histogram with an empty last bin.

        Its hazard then doubles in no time, long before a chance could underflow.
        """
        last = self.log_times.last
        halfway, at_last = self.log_times(np.array([last / 2, last]))
        return bool(last < 100 and at_last - halfway < 1e-3)

    def times(self, hazards: Array) -> Array:
        return self.start + np.exp(self.log_times(hazards))


def _knots(frozen: Any, start: float, end: float) -> tuple[Array, Array]:
    """Times in order, and H at each."""
    median, tail = frozen.isf([0.5, _TAIL])
    x = np.unique(np.minimum(start + np.exp(np.arange(-700.0, 700)), end))
    x = x[x > start]
    hazards = _hazards(frozen, x, median, tail)
    rough = np.ones(len(x[1:]), bool)
    while len(x) < _MOST_KNOTS:
        left = np.flatnonzero(rough)
        low, high = x[left] - start, x[left + 1] - start
        middle = start + np.sqrt(low) * np.sqrt(high)
        has_room = (middle > x[left]) & (middle < x[left + 1]) & (high > low * (1 + _FINEST_TIME))
        has_room &= (x[left] < tail) | (hazards[left + 1] > hazards[left] * (1 + _FINEST_TAIL))
        matters = (hazards[left + 1] > _LEAST) & (hazards[left] < _MOST)
        left, middle = left[has_room & matters], middle[has_room & matters]
        if not len(left):
            break
        found = _hazards(frozen, middle, median, tail)
        on_the_line = np.sqrt(hazards[left] * hazards[left + 1])
        misses = np.abs(found - on_the_line) > _TOLERANCE * found + _NOISE
        rough[:] = False
        rough[left] = misses | (hazards[left + 1] > 2 * hazards[left] + _NOISE)
        rough = np.insert(rough, left + 1, rough[left])
        x, hazards = np.insert(x, left + 1, middle), np.insert(hazards, left + 1, found)
    return x, hazards


def _hazards(frozen: Any, x: Array, median: float, tail: float) -> Array:
    """H(x), each by the way that is precise there. It is infinite where the density underflows."""
    hazards = np.empty(len(x))
    early, late = x <= median, x > tail
    between = ~early & ~late
    hazards[early] = -np.log1p(-frozen.cdf(x[early]))
    hazards[between] = -np.log(frozen.sf(x[between]))
    hazards[late] = -_log_chance_beyond(frozen, x[late])
    return np.maximum(np.where(np.isnan(hazards), np.where(early, 0, np.inf), hazards), _LEAST)


def _log_chance_beyond(frozen: Any, x: Array) -> Array:
    """The density at x + t, integrated over t by the trapezoid rule.

    The steps are even in log t while t is small, and then grow, so that any scale of tail is
    resolved. If the law has an end, t approaches it in the same way.
    """
    start, end = frozen.support()
    step = 1 / 4
    v, x = np.arange(-45, 6.25, step), x[:, None]
    stretch = np.exp(v)
    t = 1 / (np.exp(-v - stretch) / (x - start) + 1 / (end - x))
    widths = t * (1 - t / (end - x)) * (1 + stretch) * step
    log_masses = frozen.logpdf(x + t) + np.log(widths)
    return np.logaddexp.reduce(np.where(log_masses < np.inf, log_masses, -np.inf), axis=1)


class DiscreteTable:
    """A law's values, and H at each."""

    def __init__(self, frozen: Any) -> None:
        with np.errstate(all="ignore"):  # scipy's laws take log(0) at their extremes
            values, log_chances = _pools(frozen)
            total = np.logaddexp.reduce(log_chances)
            from_here = np.logaddexp.accumulate(log_chances[::-1])[::-1]
        hazards = np.append(total - from_here[1:], np.inf)
        if (missing := -np.expm1(total)) > _TOLERANCE:  # a tail so heavy that it outruns the values
            hazards = -np.log(np.exp(total - hazards) + missing)
        count = min(int(np.searchsorted(hazards, _MOST)) + 1, len(values))
        values, jumps = values[:count], np.maximum(hazards[: count - 1], _LEAST)
        self.stairs = _Lines(np.r_[_LEAST, jumps.repeat(2), _MOST], values.repeat(2))
        self.timing = Timing(0.0, discrete=True, knots=self.stairs.knots)
        at_the_end = values[-1] >= frozen.support()[1] * (1 - 1 / _SINGLE_VALUES)
        whole = at_the_end or count == 1 or hasattr(frozen.dist, "xk")
        self.reach = np.inf if whole else jumps.max(initial=0)

    def times(self, hazards: Array) -> Array:
        return self.stairs(hazards)


def _pools(frozen: Any) -> tuple[Array, Array]:
    """The values that can occur, or the middle one of each pool, and the logs of their chances."""
    start, end = frozen.support()
    if hasattr(frozen.dist, "xk"):  # a law given as a table
        values, log_chances = start + frozen.dist.xk - frozen.dist.xk[0], np.log(frozen.dist.pk)
    else:
        pooled = np.exp(np.arange(np.log(_SINGLE_VALUES), np.log(1e18), 1 / _SINGLE_VALUES))
        offsets = np.append(np.arange(_SINGLE_VALUES), np.round(pooled))
        edges = np.unique(np.minimum(max(frozen.ppf(1e-18), start) + offsets, end + 1))
        sizes = np.diff(edges)
        values = edges[:-1] + (sizes - 1) // 2
        middle = (frozen.logpmf(values) + frozen.logpmf(edges[:-1] + sizes // 2)) / 2
        log_chances = middle + np.log(sizes)
    possible = np.isfinite(log_chances)
    return values[possible].astype(float), log_chances[possible]
