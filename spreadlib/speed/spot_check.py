"""The theory of speed, set beside a short simulation. See `spreadlib.dynamics.theories.spot_check`.

The theory is a limit for huge networks with few short loops and no dense core. On others it is
usually too fast, so its answers get a warning once they are off by a factor of two.
"""

import math
from typing import NamedTuple

import numpy as np

from .._ranks import tau_b
from .._types import Array
from .._warnings import out_of_range
from ..dynamics.theories.spot_check import is_far, wanted
from ..networks.distances import layers, stack
from ..networks.network import Network
from .delays import Delay
from .passage import Solver, bucket_width

FACTOR = 2.0
LEAST_AGREEMENT = 0.6
"""Kendall's tau between the predicted and the simulated order of arrival."""
_ADVICE = "Use speed.simulate_arrivals"
_WORK = 2e6
"""The outbreaks that take off visit about this many nodes and arcs in all."""
_FEWEST_RUNS, _MOST_RUNS = 8, 100
_TRIES = 8
"""How many outbreaks may be started for each that is needed."""
_FEW_ARCS = 1000
"""With no more, the solver's buckets would save milliseconds, and take seconds to compile."""


class Observed(NamedTuple):
    """From the simulated outbreaks that took off."""

    runs: int
    delay: float
    """The least mean gap between the first arrivals at one distance and at the next."""
    growth: float
    """The median of `_growth`."""
    half_time: float
    """The median time by which half of an outbreak's nodes are infected."""
    mean_arrival: Array
    """By node. Infinite if no outbreak reaches it."""


def _growth(times: Array) -> float:
    """The rate over the middle half of an outbreak's rise, on a logarithmic scale."""
    early, late = (round(len(times) ** power) for power in (0.25, 0.75))
    span = times[late - 1] - times[early - 1]
    return math.log(late / early) / span if span > 0 else math.inf


def _gaps(distance: Array, times: Array) -> Array:
    """From the first arrival at each distance to the first at the next."""
    first = np.full(distance.max() + 1, np.inf)
    np.minimum.at(first, distance, times)
    return np.diff(first)


def observe(net: Network, delay: Delay) -> Observed | None:
    """None if no outbreak takes off, which means reaching N^(2/3) nodes."""
    random = np.random.default_rng(0)
    delays = np.empty(len(net.indices))
    needed = int(np.clip(_WORK / (net.n_nodes + len(delays)), _FEWEST_RUNS, _MOST_RUNS))
    delay.fill(delays, net.degrees, random)
    width = bucket_width(net, delays) if len(delays) > _FEW_ARCS else 0.0
    solve = Solver(net, theta=1, width=width)
    runs, gaps = [], []
    for _attempt in range(_TRIES * needed):
        source = random.integers(net.n_nodes, size=1, dtype=np.int32)
        delay.fill(delays, net.degrees, random)
        times = solve(delays, source)
        reached = np.isfinite(times)
        if reached.sum() >= max(net.n_nodes ** (2 / 3), 3):
            distance, _ = layers(net, source)
            gaps.append(_gaps(distance[reached], times[reached]))
            runs.append(np.where(reached, times, np.nan))
        if len(runs) == needed:
            break
    return _summarise(runs, gaps) if runs else None


def _summarise(runs: list[Array], gaps: list[Array]) -> Observed:
    """From each run's arrival times, which are NaN where there is none, and its `_gaps`."""
    by_run, by_distance = np.array(runs), stack(gaps, np.nan)
    common = np.isfinite(by_distance).sum(axis=0) >= len(runs) / 2
    in_order = [np.sort(times[np.isfinite(times)]) for times in runs]
    hits = np.isfinite(by_run).sum(axis=0)
    return Observed(
        runs=len(runs),
        delay=float(np.nanmean(by_distance[:, common], axis=0).min()),
        growth=float(np.median([_growth(times) for times in in_order])),
        half_time=float(np.median([np.median(times) for times in in_order])),
        mean_arrival=np.where(hits > 0, np.nansum(by_run, axis=0) / np.maximum(hits, 1), np.inf),
    )


def _observed(net: Network, delay: Delay, check: bool | None, what: str) -> Observed | None:
    if not wanted(check, len(net.indices), what):
        return None
    found = observe(net, delay)
    if found is None:
        out_of_range(f"{what} is for outbreaks that take off, and no simulated one did. {_ADVICE}")
    return found


def value(
    net: Network, delay: Delay, check: bool | None, what: str, ours: float, field: str
) -> None:
    """Warn if ``ours`` is far from that field of `Observed`."""
    found = _observed(net, delay, check, what)
    if found and is_far(ours, getattr(found, field), factor=FACTOR):
        out_of_range(
            f"{what} is far off here: it is {ours:.3g}, but {found.runs} simulated outbreaks that "
            f"took off give {getattr(found, field):.3g}. {_ADVICE}"
        )


def order(net: Network, delay: Delay, check: bool | None, offsets: Array) -> None:
    """Warn if the offsets put the nodes in much the wrong order."""
    what = "the predicted order of arrival"
    found = _observed(net, delay, check, what)
    if found is None or np.ptp(offsets) < 1e-9:
        return
    agreement = tau_b(offsets, found.mean_arrival)
    if agreement < LEAST_AGREEMENT:
        out_of_range(
            f"{what} is far off here: against {found.runs} simulated outbreaks, Kendall's tau is "
            f"{agreement:.2f}. {_ADVICE}"
        )
