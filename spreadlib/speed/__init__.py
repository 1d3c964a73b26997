"""How fast does it spread, and who gets it first? Contagion in continuous time.

Each edge takes a random time X to transmit. The theory needs only the Laplace transform of that
delay, ``F(k) = E[exp(-k X)]``, and the leading eigenvalue and centralities c of the
non-backtracking matrix::

    spreading_delay    tau = max over k > 0 of -log(eigenvalue * F(k)) / k     (6)
    arrival_offsets    t[j] - t[i] = log(c[i] / c[j]) / k_star                 (7)
    growth_rate        eigenvalue * F(g) = 1

Here k_star is the k that gives the maximum. Wherever a delay is taken, it can be a frozen
scipy.stats law, a number, an array of observed delays, or a `Delay`, which adds recovery.

Moore and Rogers, "Predicting the speed of epidemics spreading on networks", with its supplement.
"""

from .arrivals import Arrivals, first_passage, simulate_arrivals
from .delays import Delay, weibull
from .theory import (
    SpreadingDelay,
    arrival_offsets,
    centrality,
    growth_rate,
    log_centrality,
    outbreak_time,
    spreading_delay,
)

__all__ = [
    "Arrivals",
    "Delay",
    "SpreadingDelay",
    "arrival_offsets",
    "centrality",
    "first_passage",
    "growth_rate",
    "log_centrality",
    "outbreak_time",
    "simulate_arrivals",
    "spreading_delay",
    "weibull",
]
