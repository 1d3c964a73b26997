"""The law of a random time, however it was given: how to sample it and integrate against it."""

import math
from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._checks import draw_seed
from .._types import Array
from ..compiled import kernel
from ..compiled.draws import exponential, stream
from .hazards import ContinuousTable, DiscreteTable, HazardTable, Timing

_PIECE = 2**15
"""This many draws stay in the cache from one operation to the next."""
_NEGLIGIBLE = 1e-18
"""A tail with no more than this chance is not worth resolving."""
_RARELY_CUT = 1e-6
"""So small a share of an edge's delays may be cut short without a warning."""
_NEARLY_CONTINUOUS = 20_000
"""A discrete law with this many values below its median is integrated as a density is."""


class FrozenLaw(Protocol):
    """A frozen scipy.stats law, described so that scipy.stats need not be imported."""

    @property
    def dist(self) -> Any: ...
    def support(self) -> Any: ...


class Atoms(NamedTuple):
    """The expectation of f(X) is the sum of ``weights * f(points)``."""

    points: Array
    weights: Array


class Law(ABC):
    """What `Delay` needs to know of a random time X."""

    start: float
    """Where the law's support begins."""
    continuous = False
    fixed = False
    """Whether X is always ``start``."""
    may_be_infinite = False
    family = ""
    """scipy's name for the law, if it has one."""
    parameters: dict[str, float]
    """Those of a scipy law, by scipy's names."""
    description: str
    """A few words that name it."""

    @abstractmethod
    def fill(self, out: Array, rng: np.random.Generator) -> None:
        """Overwrite ``out`` with independent samples."""

    @cached_property
    def median(self) -> float:
        return float(self.beyond(np.array([0.5]))[0])

    @abstractmethod
    def beyond(self, chances: Array) -> Array:
        """The least x at which P(X > x) is at most each chance."""

    def fill_earliest(self, out: Array, counts: Array, rng: np.random.Generator) -> None:
        """Overwrite each entry with the least of that many samples. A count need not be whole.

        The least of w samples outlasts x with chance P(X > x)^w.
        """
        chances = np.exp(-rng.standard_exponential(len(out)) / counts)
        out[:] = self.beyond(np.clip(chances, np.finfo(float).tiny, 1 - 2**-53))

    def earliest_is_cut_at(self, count: float) -> float:
        """The time at which `fill_earliest` would cut off draws for so low a count, if any."""
        return math.inf

    @property
    def timing(self) -> Timing | None:
        """How a kernel can do what `fill_earliest` does, if it can."""
        return None

    @abstractmethod
    def outlasts(self, x: Array) -> Array:
        """P(X >= x)."""

    @abstractmethod
    def atoms(self, end: float) -> Atoms:
        """Points and weights that integrate against the law, at least as far as ``end``."""


LawLike: TypeAlias = FrozenLaw | Law | ArrayLike
"""A frozen scipy.stats law, a fixed number, or an array of observed times."""


class _Observed(Law):
    """Some equally likely times, or just one."""

    def __init__(self, name: str, law: LawLike) -> None:
        values = np.asarray(law)
        if values.dtype.kind not in "iuf" or values.ndim > 1:
            raise TypeError(
                f"{name} must be a frozen scipy.stats law such as stats.expon(), a number or "
                f"an array of observed times, not {law!r}"
            )
        self.values = np.sort(values.astype(float).ravel())
        if not len(self.values) or np.isnan(self.values).any() or self.values[-1] == 0:
            raise ValueError(f"{name} must be positive and not empty or NaN, not {law!r}")
        self.start = float(self.values[0])
        self.fixed = self.values[0] == self.values[-1]
        self.may_be_infinite = self.values[-1] == math.inf
        self.description = f"{len(self.values):,} observed times"

    def beyond(self, chances: Array) -> Array:
        return self.values[::-1][(chances * len(self.values)).astype(np.int64)]

    def fill(self, out: Array, rng: np.random.Generator) -> None:
        out[:] = self.values[rng.integers(len(self.values), size=len(out))]

    def outlasts(self, x: Array) -> Array:
        return 1 - np.searchsorted(self.values, x) / len(self.values)

    def atoms(self, end: float) -> Atoms:
        points, counts = np.unique(self.values, return_counts=True)
        return Atoms(points, counts / len(self.values))


class Geometric(Law):
    """The steps until the first success, at this chance in each. It needs no scipy.stats."""

    start = 1.0
    family = "geom"

    def __init__(self, chance: float) -> None:
        self.chance = chance
        self.hazard = -math.log1p(-chance) if chance < 1 else math.inf
        self.description = f"geom({chance:.3g})"

    def beyond(self, chances: Array) -> Array:
        return np.maximum(np.ceil(-np.log(chances) / self.hazard), 1)

    def fill(self, out: Array, rng: np.random.Generator) -> None:
        out[:] = rng.geometric(self.chance, len(out))

    def fill_earliest(self, out: Array, counts: Array, rng: np.random.Generator) -> None:
        out[:] = 1 + np.floor(rng.standard_exponential(len(out)) / (self.hazard * counts))

    @property
    def timing(self) -> Timing:
        return Timing(1.0, discrete=True, scale=1 / self.hazard)

    def outlasts(self, x: Array) -> Array:
        failures = np.ceil(x) - 1
        with np.errstate(invalid="ignore"):  # no failures, at an infinite hazard
            return np.where(failures > 0, np.exp(-self.hazard * failures), 1)

    def atoms(self, end: float) -> Atoms:
        if self.median >= _NEARLY_CONTINUOUS:
            quantiles, weights = _quantiles()
            return Atoms(np.ceil(-np.log1p(-quantiles) / self.hazard), weights)
        last = float(self.beyond(np.array([_NEGLIGIBLE]))[0])
        points = np.arange(1, last + 1)
        return Atoms(points, self.chance * self.outlasts(points))


def _quantiles() -> Atoms:
    """Points and weights for an integral over the quantiles u, which has no scale or singularity.

    The trapezoid rule in log(u / (1 - u)) resolves both tails, and converges geometrically.
    """
    step = 1 / 64
    log_odds = np.arange(-60, 36, step)  # much above 36, u would round to 1
    u = 1 / (1 + np.exp(-log_odds))
    return Atoms(u, u * (1 - u) * step)


class _Scipy(Law):
    """A frozen scipy.stats law, continuous or discrete."""

    def __init__(self, name: str, frozen: Any) -> None:
        self.frozen = frozen
        self.family = frozen.dist.name
        start, _ = frozen.support()
        if np.ndim(start) or np.isnan(start):
            raise ValueError(
                f"{name}: {self.family} has invalid parameters {frozen.args or frozen.kwds}"
            )
        self.start = float(start)
        self.continuous = hasattr(frozen.dist, "pdf")
        shapes = (frozen.dist.shapes or "").replace(",", " ").split()
        by_position = dict(zip([*shapes, "loc", "scale"], frozen.args))
        self.parameters = {"scale": 1.0, **by_position, **frozen.kwds}
        given = [f"{float(arg):.3g}" for arg in frozen.args]
        given += [f"{key}={float(value):.3g}" for key, value in frozen.kwds.items()]
        self.description = f"{self.family}({', '.join(given)})"

    def beyond(self, chances: Array) -> Array:
        return self.frozen.isf(chances)

    @cached_property
    def _hazards(self) -> HazardTable:
        return ContinuousTable(self.frozen) if self.continuous else DiscreteTable(self.frozen)

    def fill_earliest(self, out: Array, counts: Array, rng: np.random.Generator) -> None:
        if self.family in ("expon", "weibull_min"):  # whose least is of the same family
            self._fill_weibull(out, rng, counts)
        elif self.family == "geom":  # scipy's own inverse loses the far tail
            Geometric(self.parameters["p"]).fill_earliest(out, counts, rng)
            out += self.start - 1
        else:
            out[:] = self._hazards.times(rng.standard_exponential(len(out)) / counts)

    @property
    def timing(self) -> Timing:
        if self.family in ("expon", "weibull_min"):
            scale, power = float(self.parameters["scale"]), 1 / float(self.parameters.get("c", 1))
            return Timing(self.start, discrete=False, scale=scale, power=power)
        if self.family == "geom":
            return Geometric(self.parameters["p"]).timing._replace(start=self.start)
        return self._hazards.timing

    def earliest_is_cut_at(self, count: float) -> float:
        if self.family in ("expon", "weibull_min", "geom"):
            return math.inf
        reach = self._hazards.reach
        if math.exp(-count * reach) < _RARELY_CUT:
            return math.inf
        return float(self._hazards.times(np.array([np.inf]))[0])

    def fill(self, out: Array, rng: np.random.Generator) -> None:
        if self.family in ("expon", "weibull_min"):  # several times faster than scipy's own
            self._fill_weibull(out, rng)
        elif self.family == "geom":  # the same draws, without scipy's checks of each call
            Geometric(self.parameters["p"]).fill(out, rng)
            out += self.start - 1
        else:
            out[:] = self.frozen.rvs(size=len(out), random_state=rng)

    def _fill_weibull(
        self, out: Array, rng: np.random.Generator, counts: Array | None = None
    ) -> None:
        """``start + scale * (X / counts)**power``, with X a unit exponential."""
        seed, power = draw_seed(rng), 1 / self.parameters.get("c", 1)
        for first in range(0, len(out), _PIECE):
            piece = out[first : first + _PIECE]
            fill_exponentials(piece, seed, first)
            if counts is not None:
                piece /= counts[first : first + _PIECE]
            if power != 1:
                piece **= power
            piece *= float(self.parameters["scale"])
            if self.start:
                piece += self.start

    def outlasts(self, x: Array) -> Array:
        if self.continuous:
            return self.frozen.sf(x)
        return self.frozen.sf(x) + self.frozen.pmf(x)

    def atoms(self, end: float) -> Atoms:
        if not self.continuous:
            low = self.frozen.ppf(_NEGLIGIBLE)
            if self.frozen.median() - low < _NEARLY_CONTINUOUS:
                return self._value_by_value(low)
        return self._over_quantiles(end)

    def _value_by_value(self, low: float) -> Atoms:
        """A discrete law's own values from ``low`` on. The last takes all the chance beyond it."""
        count = 1000
        while count < 10**6 and self.frozen.sf(low + count - 1) > _NEGLIGIBLE:
            count *= 10
        offsets = getattr(self.frozen.dist, "xk", np.arange(count))  # xk: a law given as a table
        points = low + offsets - offsets[0]
        weights = self.frozen.pmf(points)
        weights[-1] += self.frozen.sf(points[-1])
        return Atoms(points, weights)

    def _over_quantiles(self, end: float) -> Atoms:
        quantiles, weights = _quantiles()
        mass = self.frozen.cdf(end)
        points = np.nan_to_num(self.frozen.ppf(mass * quantiles), nan=self.start)
        return Atoms(np.clip(points, self.start, end), mass * weights)


def as_law(name: str, given: LawLike) -> Law:
    """The law that the argument called ``name`` describes."""
    if isinstance(given, Law):
        return given
    is_scipy = hasattr(given, "dist") and hasattr(given, "support")
    law = _Scipy(name, given) if is_scipy else _Observed(name, given)
    if law.start < 0:
        raise ValueError(f"{name} can be negative (it starts at {law.start:g}), but is a time")
    return law


@kernel
def fill_exponentials(out: Array, seed: int, first: int) -> None:
    state = stream(seed, first)
    for at in range(len(out)):
        state, out[at] = exponential(state)
