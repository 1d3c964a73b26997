"""Many runs of first passage, added up in pieces that can be shared among workers."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import repeat

import numpy as np

from .._types import Array
from ..compiled import kernel
from ..compiled.exposures import MOST_KEPT
from ..dynamics.laws import Law
from ..networks.distances import layers
from ..networks.network import Network
from .dealing import Dealer
from .delays import Delay, independent_laws
from .depths import distances_from_each
from .passage import SAMPLE, TINY, Solver, bucket_width
from .waves import Waves, budget_for
from .weighing import WeightedLaw, weighted_law

POINTS = 401
"""The number of times at which the curve is kept."""
_HITS, _TOTAL, _SQUARES = range(3)
_PIECE_WORK = 2e7
"""A piece visits at most about this many nodes and arcs."""
_TRIAL_RUNS = 20
_TRIAL_ARRIVALS = 20_000


@dataclass(frozen=True, eq=False)
class Job:
    """What the runs have in common."""

    net: Network
    delay: Delay
    sources: Array
    """If this is empty, each run draws ``n_sources`` of its own."""
    n_sources: int
    theta: int
    seed: int

    def start(self, run: int) -> tuple[Array, np.random.Generator]:
        """A run's sources, and the generator for its delays. Both depend only on seed and run."""
        rng = np.random.Generator(np.random.SFC64([self.seed, run]))
        sources = self.sources
        if len(sources) == 0:
            sources = rng.choice(self.net.n_nodes, self.n_sources, replace=False).astype(np.int32)
        return sources, rng

    @cached_property
    def deck_laws(self) -> tuple[Law | WeightedLaw, Law | None] | None:
        """What a `Dealer` needs. None if `Waves` are to draw the delays instead."""
        laws = independent_laws(self.delay) if self.theta <= MOST_KEPT else None
        if laws is None or (self.theta == 1 and not self.net.weighted):
            return laws
        law, recovery = laws
        if recovery is None and not self.net.directed:  # one draw for each edge is as quick
            return None
        cards = law if self.net.weights is None else weighted_law(law, self.net.weights)
        return None if cards is None else (cards, recovery)

    def width(self) -> float:
        """That of a bucket. It is chosen from draws that belong to no run."""
        rng, arcs = np.random.default_rng(self.seed), len(self.net.indices)
        if laws := self.deck_laws:
            sample = np.empty(min(arcs, SAMPLE))
            laws[0].fill(sample, rng)
            if isinstance(laws[0], WeightedLaw):
                sample = laws[0].delays_from(sample)
            return bucket_width(self.net, sample)
        delays = np.empty(arcs)
        self.delay.fill(delays, self.net.degrees, rng, self.net.weights)
        return bucket_width(self.net, delays)

    def sampler(self, width: float) -> Callable[[Array, np.random.Generator], Array]:
        """A function from a run's `start` to its times, which the next call may overwrite."""
        if (laws := self.deck_laws) and width > TINY:
            return Dealer(self.net, *laws, width, self.theta)
        draw = Waves(self.net, self.delay, self.theta, budget_for(self.net, self.delay, self.theta))
        solve = Solver(self.net, self.theta, width)
        return lambda sources, rng: solve(draw(sources, rng), sources)


class Tally:
    """Sums over some runs."""

    def __init__(self, n_nodes: int) -> None:
        self.by_node = np.zeros((n_nodes, 3))
        """The runs that reach a node, and the sums of its arrival time and of that squared."""
        self.by_time = np.zeros((2, POINTS))
        """The sums of the infected fraction, and of that squared."""
        self.fronts: list[Array] = []
        """For each run, the first arrival at each distance."""

    def add(self, other: "Tally") -> None:
        self.by_node += other.by_node
        self.by_time += other.by_time
        self.fronts += other.fronts


def trial(job: Job) -> tuple[float, float]:
    """A bucket width, and a time by which nearly every arrival has come, from the first runs."""
    width = job.width()
    sample = job.sampler(width)
    latest, arrivals = 0.0, 0
    for run in range(_TRIAL_RUNS):
        times = sample(*job.start(run))
        times = times[np.isfinite(times)]
        latest = max(latest, np.quantile(times, 0.999))
        arrivals += len(times)
        if arrivals > max(job.net.n_nodes / 2, _TRIAL_ARRIVALS):
            break
    end = 1.5 * latest if latest else 1.0  # other runs may be slower
    return width, end


def runs_in_a_piece(net: Network, runs: int) -> int:
    """Few enough that a piece is quick, and that there are eight or more pieces to share."""
    affordable = _PIECE_WORK / (net.n_nodes + len(net.indices))
    return int(np.clip(min(affordable, runs / 8), 2, 256))


def tally_runs(job: Job, width: float, step: float, runs: range) -> Tally:
    """Do these runs. ``step`` is the time between two points of the curve."""
    net = job.net
    tally = Tally(net.n_nodes)
    sample = job.sampler(width)
    starts = [job.start(run) for run in runs]
    if len(job.sources):
        distances: Iterator[Array] = repeat(layers(net, job.sources)[0])
    else:
        distances = distances_from_each(net, [sources for sources, _ in starts])
    for (sources, rng), distance in zip(starts, distances):
        times = sample(sources, rng)
        front = np.full(distance.max() + 1, np.inf)
        counts = np.zeros(POINTS + 1)
        _add_run(times, distance, step, tally.by_node, front, counts)
        infected = np.cumsum(counts[:-1]) / net.n_nodes
        tally.by_time += infected, infected**2
        tally.fronts.append(front)
    return tally


@kernel
def _add_run(
    times: Array, distance: Array, step: float, by_node: Array, front: Array, counts: Array
) -> None:
    """In one pass over a run's ``times``, add them to ``by_node`` and find the ``front``.

    ``counts`` gets the arrivals since the previous point of the curve, and in its last entry those
    after the curve's end. An arrival that misses a point only by rounding counts at that point.
    """
    for v in range(len(times)):
        t = times[v]
        if t < np.inf:
            by_node[v, _HITS] += 1
            by_node[v, _TOTAL] += t
            by_node[v, _SQUARES] += t * t
            front[distance[v]] = min(front[distance[v]], t)
            counts[int(min(np.ceil(t / step - 1e-9), len(counts) - 1))] += 1
