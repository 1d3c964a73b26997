"""Laws for the time that an edge takes to transmit: their samples and Laplace transforms."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from .._checks import positive
from .._types import Array


def weibull(shape: float, mean: float = 1.0) -> Any:
    """The Weibull law of a given mean: exponential at shape 1, and ever more regular above.

    >>> float(weibull(2.0).mean().round(12))
    1.0
    """
    from scipy import stats

    scale = positive("mean", mean) / math.gamma(1 + 1 / positive("shape", shape))
    return stats.weibull_min(shape, scale=scale)


class _Law:
    """A scipy law, a number or an array, behind one interface."""

    def __init__(self, name: str, law: Any) -> None:
        self.frozen, self.family, self.values = None, "", np.zeros(0)
        if hasattr(law, "dist") and hasattr(law, "support"):
            self.frozen, self.family, self.start = law, law.dist.name, law.support()[0]
            if np.ndim(self.start) or np.isnan(self.start):
                raise ValueError(
                    f"{name}: {self.family} has invalid parameters {law.args or law.kwds}"
                )
            names = [*(law.dist.shapes or "").replace(",", " ").split(), "loc", "scale"]
            self.parameters = {"scale": 1.0, **dict(zip(names, law.args)), **law.kwds}
        else:
            values = np.asarray(law)
            if values.dtype.kind not in "iuf" or values.ndim > 1:
                raise TypeError(
                    f"{name} must be a frozen scipy.stats law such as stats.expon(), a number or "
                    f"an array of observed times, not {law!r}"
                )
            self.values = np.sort(values.astype(float).ravel())
            if not len(self.values) or np.isnan(self.values).any() or self.values[-1] == 0:
                raise ValueError(f"{name} must be positive and not empty or NaN, not {law!r}")
            self.start = self.values[0]
        if self.start < 0:
            raise ValueError(f"{name} can be negative (it starts at {self.start:g}), but is a time")
        self.start = float(self.start)
        self.continuous = self.frozen is not None and hasattr(self.frozen.dist, "pdf")
        self.fixed = self.frozen is None and self.values[0] == self.values[-1]

    def fill(self, out: Array, rng: np.random.Generator) -> Array:
        if self.frozen is None:
            out[:] = self.values[rng.integers(len(self.values), size=len(out))]
        elif self.family in ("expon", "weibull_min"):  # several times faster than scipy's own
            rng.standard_exponential(out=out)
            out **= 1 / self.parameters.get("c", 1)
            out *= self.parameters["scale"]
            out += self.start
        else:
            out[:] = self.frozen.rvs(size=len(out), random_state=rng)
        return out

    def outlasts(self, x: Array) -> Array:
        """P(X >= x)."""
        if self.frozen is None:
            return 1 - np.searchsorted(self.values, x) / len(self.values)
        return self.frozen.sf(x) + (0 if self.continuous else self.frozen.pmf(x))

    def atoms(self, end: float) -> tuple[Array, Array]:
        """Points and weights that integrate against the law, up to ``end``.

        A density is integrated over its quantiles u, which takes out scale and singularities. The
        trapezoid rule in log(u / (1 - u)) then resolves both tails, and converges geometrically.
        """
        if self.frozen is None:
            points, counts = np.unique(self.values, return_counts=True)
            return points, counts / len(self.values)
        low = self.start if self.continuous else self.frozen.ppf(1e-18)
        if not self.continuous and self.frozen.median() - low < 20_000:  # else nearly continuous
            count = 10**6 if self.frozen.sf(low + 999) > 1e-18 else 1000
            offsets = getattr(self.frozen.dist, "xk", np.arange(count))
            points = low + offsets - offsets[0]
            weights = self.frozen.pmf(points)
            weights[-1] += self.frozen.sf(points[-1])
            return points, weights
        step = 1 / 64
        u = 1 / (1 + np.exp(-np.arange(-60, 36, step)))
        mass = self.frozen.cdf(end)
        points = np.nan_to_num(self.frozen.ppf(mass * u), nan=self.start)
        return np.clip(points, self.start, end), mass * u * (1 - u) * step


class Delay:
    """The time that an edge takes to transmit, if its sender has not recovered by then.

    Parameters
    ----------
    law
        A frozen scipy.stats law on the non-negative reals, a fixed number, or an array of observed
        delays (in which infinity stands for never).
    recovery
        How long a node stays infectious, given in any of the same ways. None is for ever.
    quadrature
        Integrate numerically even where the transform has a closed form.

    Examples
    --------
    >>> from scipy import stats
    >>> round(Delay(stats.expon(), recovery=1.0).transmissibility, 4)
    0.6321
    """

    def __init__(self, law: Any, *, recovery: Any = None, quadrature: bool = False) -> None:
        self._law = _Law("delay", law)
        self._recovery = None if recovery is None else _Law("recovery", recovery)
        self._end = self._recovery.start if self._recovery and self._recovery.fixed else math.inf
        gamma_like = (
            self._law.family in ("expon", "gamma", "erlang") and self._end > self._law.start
        )
        self._closed = gamma_like and not quadrature and (recovery is None or self._end < math.inf)

    @cached_property
    def _atoms(self) -> tuple[Array, Array]:
        with np.errstate(all="ignore"):  # scipy's laws take log(0) at their extremes
            points, weights = self._law.atoms(self._end)
            if self._recovery:
                weights = weights * self._recovery.outlasts(points)
        keep = (weights > 0) & np.isfinite(points)
        return points[keep], weights[keep]

    @property
    def shortest(self) -> float:
        """The least possible delay."""
        if self._law.continuous or not len(self._atoms[0]):
            return self._law.start
        return float(self._atoms[0][0])

    @property
    def chance_of_shortest(self) -> float:
        points, weights = self._atoms
        return 0.0 if self._law.continuous else float(weights[points == self.shortest].sum())

    @property
    def typical(self) -> float:
        """A scale for the time beyond the shortest: its median, where it is not zero."""
        points, weights = self._atoms
        later = points > self.shortest
        if not later.any():
            return self.shortest or 1.0
        total = np.cumsum(weights[later])
        return float(points[later][np.searchsorted(total, total[-1] / 2)] - self.shortest)

    @property
    def transmissibility(self) -> float:
        """The chance that an edge transmits at all."""
        return min(math.exp(self.log_excess_laplace(0)), 1.0)

    def log_excess_laplace(self, k: float) -> float:
        """log E[exp(-k (X - shortest))], which keeps its precision however large k is."""
        if self._closed:
            from scipy.special import gammainc

            shape, scale = self._law.parameters.get("a", 1), self._law.parameters["scale"]
            in_time = gammainc(shape, (k + 1 / scale) * (self._end - self.shortest))
            return -shape * math.log1p(k * scale) + (math.log(in_time) if in_time else -math.inf)
        points, weights = self._atoms
        with np.errstate(over="ignore"):
            total = (weights * np.exp(-k * (points - self.shortest))).sum()
        return math.log(total) if total else -math.inf

    def log_laplace(self, k: float) -> float:
        """The log of the Laplace transform E[exp(-k X)], with X infinite if it never comes."""
        return self.log_excess_laplace(k) - k * self.shortest

    def fill(self, delays: Array, degrees: Array, rng: np.random.Generator) -> None:
        """Draw a delay for each arc, grouped by sender. One sender's arcs share its recovery."""
        self._law.fill(delays, rng)
        if self._recovery:
            periods = self._recovery.fill(np.empty(len(degrees)), rng)
            delays[delays > np.repeat(periods, degrees)] = np.inf


def as_delay(delay: Any) -> Delay:
    return delay if isinstance(delay, Delay) else Delay(delay)
