"""How fast does it spread, and who gets it first? Contagion in continuous time.

Moore and Rogers, "Predicting the speed of epidemics spreading on networks", with its supplement.
Wherever a delay is taken, it can be a frozen scipy.stats law, a number, an array of observed
delays, or a `Delay`, which adds recovery.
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
