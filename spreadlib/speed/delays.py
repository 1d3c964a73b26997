"""The time that an edge takes to transmit: its samples and its Laplace transform."""

import math
from functools import cached_property
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from .._checks import positive
from .._types import Array
from .._warnings import out_of_range
from ..dynamics.laws import Atoms, Law, LawLike, as_law

if TYPE_CHECKING:
    from scipy.stats._distn_infrastructure import rv_continuous_frozen


def weibull(shape: float, mean: float = 1.0) -> "rv_continuous_frozen":
    """The Weibull law of a given mean.

    Parameters
    ----------
    shape
        At 1 the law is exponential. Above 1 it is ever more regular.
    mean
        The mean delay.

    Returns
    -------
    frozen scipy.stats law
        ``weibull_min``, with its scale set to give that mean.

    Examples
    --------
    >>> float(weibull(2.0).mean().round(12))
    1.0
    """
    from scipy import stats

    scale = positive("mean", mean) / math.gamma(1 + 1 / positive("shape", shape))
    return stats.weibull_min(shape, scale=scale)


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

    def __init__(
        self, law: LawLike, *, recovery: LawLike | None = None, quadrature: bool = False
    ) -> None:
        self._law = as_law("delay", law)
        self._recovery = None if recovery is None else as_law("recovery", recovery)
        # A fixed infectious period just cuts the law off, so a gamma law keeps its closed form.
        self._end = self._recovery.start if self._recovery and self._recovery.fixed else math.inf
        is_gamma = self._law.family in ("expon", "gamma", "erlang")
        can_transmit = self._end > self._law.start
        at_most_cut_off = recovery is None or self._end < math.inf
        self._closed_form = is_gamma and can_transmit and at_most_cut_off and not quadrature

    @cached_property
    def _atoms(self) -> Atoms:
        """The delays that can come before recovery, and their chances."""
        with np.errstate(all="ignore"):  # scipy's laws take log(0) at their extremes
            points, weights = self._law.atoms(self._end)
            if self._recovery:
                weights = weights * self._recovery.outlasts(points)
        keep = (weights > 0) & np.isfinite(points)
        return Atoms(points[keep], weights[keep])

    @property
    def shortest(self) -> float:
        """The least possible delay."""
        if self._law.continuous or not len(self._atoms.points):
            return self._law.start
        return float(self._atoms.points[0])

    @property
    def chance_of_shortest(self) -> float:
        """The chance that an edge transmits after exactly the least possible delay."""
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
        """``log E[exp(-k (X - shortest))]``, which keeps its precision however large k is.

        Parameters
        ----------
        k
            Where to take the transform: a rate, 0 or more.

        Returns
        -------
        float
            `log_laplace` plus ``k * shortest``.

        Examples
        --------
        >>> Delay(2.0).log_excess_laplace(1000)
        0.0
        """
        if self._closed_form:
            from scipy.special import gammainc

            shape = self._law.parameters.get("a", 1)
            scale = self._law.parameters["scale"]
            in_time = gammainc(shape, (k + 1 / scale) * (self._end - self.shortest))
            return -shape * math.log1p(k * scale) + _log(float(in_time))
        points, weights = self._atoms
        with np.errstate(over="ignore"):
            total = (weights * np.exp(-k * (points - self.shortest))).sum()
        return _log(total)

    def log_laplace(self, k: float) -> float:
        """The log of the Laplace transform ``E[exp(-k X)]``, with X infinite if it never comes.

        Parameters
        ----------
        k
            Where to take the transform: a rate, 0 or more.

        Returns
        -------
        float
            Minus infinity if the edge never transmits.

        Examples
        --------
        For a unit exponential delay the transform is 1 / (1 + k).

        >>> import math
        >>> from scipy import stats
        >>> round(math.exp(Delay(stats.expon()).log_laplace(3)), 9)
        0.25
        """
        return self.log_excess_laplace(k) - k * self.shortest

    def fill(
        self, delays: Array, degrees: Array, rng: np.random.Generator, weights: Array | None = None
    ) -> None:
        """Draw a delay for each arc. One sender's arcs share its recovery.

        Parameters
        ----------
        delays
            The array to overwrite, by arc, grouped by sender. Too late a delay becomes infinite.
        degrees
            How many arcs each sender has.
        rng
            The generator to draw from.
        weights
            By arc. One of weight w is w contacts, and its delay is the shortest of theirs.

        Examples
        --------
        >>> import numpy as np
        >>> delays = np.empty(3)
        >>> Delay(2.0).fill(delays, np.array([2, 1]), np.random.default_rng(0))
        >>> delays.tolist()
        [2.0, 2.0, 2.0]
        """
        if weights is None:
            self._law.fill(delays, rng)
        else:
            self._law.fill_earliest(delays, weights, rng)
        if self._recovery:
            cut_off(delays, degrees, self._recovery, rng)


DelayLike: TypeAlias = Delay | LawLike
"""A `Delay`, or the law of one that has no recovery."""


def as_delay(delay: DelayLike) -> Delay:
    return delay if isinstance(delay, Delay) else Delay(delay)


def cut_off(delays: Array, degrees: Array, recovery: Law, rng: np.random.Generator) -> None:
    """Draw each sender's infectious period, and make its arcs' longer delays infinite."""
    periods = np.empty(len(degrees))
    recovery.fill(periods, rng)
    delays[delays > np.repeat(periods, degrees)] = np.inf


def draws_in_its_own_way(delay: Delay) -> bool:
    return type(delay).fill is not Delay.fill


def may_fail(delay: Delay) -> bool:
    """Whether there is recovery, or a delay that stands for never."""
    return delay._recovery is not None or delay._law.may_be_infinite


def independent_laws(delay: Delay) -> tuple[Law, Law | None] | None:
    """The laws of a delay and of recovery, unless it is fixed or a subclass draws it itself."""
    if delay._law.fixed or draws_in_its_own_way(delay):
        return None
    return delay._law, delay._recovery


def check_lightest(delay: Delay, weights: Array) -> None:
    """Warn if an edge is so light that its delay, before any recovery, is beyond reckoning."""
    lightest = float(weights.min(initial=math.inf))
    cut = delay._law.earliest_is_cut_at(lightest)
    if cut < math.inf and (not delay._recovery or delay._recovery.outlasts(np.array([cut]))[0]):
        out_of_range(
            f"an edge of weight {lightest:.3g} can take longer than {cut:.3g}, where the tail of "
            f"{delay._law.description} can no longer be computed, so such arrivals come too "
            "early: use another law, or drop the lightest edges"
        )


def _log(x: float) -> float:
    return math.log(x) if x else -math.inf
