"""The likelihood of some events that compete, its maximum, and profile intervals.

Infection, the end of a latent period, recovery and waning each have the same form. With a hazard
h_p for each route p, the pressure P_kp of each route on event k, and the exposure X_p that led to
no event::

    log L = sum over the events of log(sum_p h_p P_kp)  -  sum_p h_p X_p

In steps, 1 - exp(-x) takes the place of x inside the logarithm. Either way log L is concave.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..._types import Array

_CERTAIN = 40.0
"""In steps, an event fails at this pressure with a chance that rounds to 0."""


@dataclass(frozen=True, eq=False)
class Events:
    pressures: Array
    """By event and route."""
    exposures: Array
    """By route."""
    continuous: bool

    def log_likelihood(self, hazards: Array) -> tuple[float, Array]:
        """And its gradient."""
        total = np.maximum(self.pressures @ hazards, 1e-12 * self.pressures @ self.scales + 1e-300)
        chances = total if self.continuous else -np.expm1(-total)
        slopes = 1 / total if self.continuous else np.exp(-total) / chances
        value = np.log(chances).sum() - self.exposures @ hazards
        return float(value), slopes @ self.pressures - self.exposures

    @property
    def scales(self) -> Array:
        """By route, a hazard of the right size: that which would explain all that it can."""
        events = np.maximum((self.pressures > 0).sum(axis=0), 1)
        exposures = self.exposures + (0 if self.continuous else self.pressures.sum(axis=0))
        return events / np.where(exposures > 0, exposures, 1)

    @property
    def ceilings(self) -> Array:
        """By route, a hazard beyond which nothing changes."""
        if self.continuous:
            return np.full(len(self.exposures), np.inf)
        least = np.where(self.pressures > 0, self.pressures, 1).min(axis=0, initial=1)
        return _CERTAIN / least

    def best(self, hazards: Array, free: Array) -> tuple[Array, float]:
        """The likeliest hazards and their log L, if only the ``free`` ones can change."""
        from scipy.optimize import minimize

        hazards, scales = hazards.copy(), self.scales[free]

        def loss(x: Array) -> tuple[float, Array]:
            hazards[free] = x * scales
            value, gradient = self.log_likelihood(hazards)
            return -value, -gradient[free] * scales

        if free.any():
            bounds = [(1e-10, top) for top in self.ceilings[free] / scales]
            x = minimize(
                loss,
                np.full(len(scales), 0.5),
                jac=True,
                bounds=bounds,
                options={"ftol": 1e-14, "gtol": 1e-9},
            ).x
            hazards[free] = np.where(x > 1e-9, x * scales, 0)
            never_fails = free & (self.exposures == 0) & self.pressures.any(axis=0)
            hazards[never_fails] = self.ceilings[never_fails]
        return hazards, self.log_likelihood(hazards)[0]

    def interval(self, best: Array, free: Array, route: int, drop: float) -> tuple[float, float]:
        """Where log L, at its best over the other free hazards, has fallen by ``drop``."""
        from scipy.optimize import brentq

        top, others = self.log_likelihood(best)[0], free & (np.arange(len(free)) != route)

        def margin(hazard: float) -> float:
            trial = np.where(np.arange(len(free)) == route, hazard, best)
            return self.best(trial, others)[1] - (top - drop)

        low = 0.0 if margin(0) >= 0 else brentq(margin, 0, best[route], rtol=1e-6, xtol=1e-300)
        if self.exposures[route] == 0:
            return low, math.inf
        high = max(2 * best[route], self.scales[route])
        while margin(high) > 0:
            high *= 2
        return low, brentq(margin, best[route], high, rtol=1e-6, xtol=1e-300)

    def correlations(self, best: Array, routes: Array) -> Array:
        """Between the estimates for these routes, from the curvature of log L at its maximum."""
        total = np.maximum(self.pressures @ best, 1e-300)
        roots = 1 / total if self.continuous else np.exp(-total / 2) / -np.expm1(-total)
        rows = self.pressures[:, routes] * roots[:, None]
        rows = rows / np.maximum(np.linalg.norm(rows, axis=0), 1e-300)
        covariance = np.linalg.inv(rows.T @ rows + 1e-9 * np.eye(len(routes)))
        sizes = np.sqrt(np.diag(covariance))
        return covariance / np.outer(sizes, sizes)
