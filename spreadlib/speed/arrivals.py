"""Simulating arrival times, and measuring the spreading delay from them."""

from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._checks import draw_seed, one_of, positive, run_count, whole
from .._parallel import run_pieces, spans
from .._summary import Summarised, with_error
from .._types import Array, Seed
from .._warnings import ignored
from ..compiled import kernel
from ..dynamics.curves import standard_error
from ..limits import MAX_NODES, check_table
from ..networks.distances import layers, stack
from ..networks.labels import locate_all
from ..networks.network import Network, as_network
from .delays import Delay, as_delay
from .passage import Solver, bucket_width


class Estimate(NamedTuple):
    value: float
    stderr: float

    def __repr__(self) -> str:
        return f"Estimate({with_error(self.value, self.stderr)})"


@dataclass(frozen=True, eq=False, repr=False)
class Arrivals(Summarised):
    """Simulated arrival times: by node, by distance, and as a curve."""

    mean_arrival: pd.Series
    """By node, over the runs that reach it, a source counting as 0. Infinite if none does."""
    stderr: pd.Series
    reached: pd.Series
    """By node, the share of runs that reach it."""
    front: pd.DataFrame
    """By run and by distance from the sources, the first arrival there. Infinite if none."""
    curve: pd.DataFrame
    """By time, the mean ``infected`` fraction and its ``stderr``."""

    @property
    def runs(self) -> int:
        return len(self.front)

    @property
    def time_to_distance(self) -> pd.DataFrame:
        """By distance: the ``mean`` first arrival, its ``stderr``, and ``runs`` that arrive."""
        return _finite_means(self.front)

    def observed_delay(self, estimator: str = "min_of_means") -> Estimate:
        """The spreading delay, from the gaps t(n + 1) - t(n) between distances.

        ``"min_of_means"`` is the paper's stated estimator: average over runs, then take the
        fastest distance, among those that most runs reach. ``"mean_of_mins"`` takes each run's
        fastest gap first. It is biased low, and is the one that gives the paper's printed values.
        """
        one_of("estimator", estimator, ("min_of_means", "mean_of_mins"))
        with np.errstate(invalid="ignore"):
            gaps = pd.DataFrame(np.diff(self.front.to_numpy(), axis=1))
        if not np.isfinite(gaps.to_numpy()).any():
            raise ValueError("no run spread beyond its sources, so there is no delay to observe")
        means = _finite_means(gaps.min(axis=1).to_frame() if estimator == "mean_of_mins" else gaps)
        means = means[means["runs"] >= means["runs"].max() / 2]
        best = means.loc[means["mean"].idxmin()]
        return Estimate(float(best["mean"]), float(best["stderr"]))

    def _summary(self) -> tuple[str, dict[str, Any]]:
        figures: dict[str, Any] = {"runs": self.runs, "nodes": len(self.reached)}
        figures["reached in a run"] = f"{self.reached.mean():.1%}"
        figures["median of the mean arrivals"] = self.mean_arrival[self.reached > 0].median()
        return "Simulated arrivals", figures

    def __repr__(self) -> str:
        return (
            f"Arrivals({self.runs:,} runs): each reaches {self.reached.mean():.1%} of "
            f"{len(self.reached):,} nodes on average"
        )


def _mean(total: Array, count: Array) -> Array:
    return np.where(count > 0, total / np.maximum(count, 1), np.inf)


def _finite_means(table: pd.DataFrame) -> pd.DataFrame:
    finite = np.isfinite(table.to_numpy())
    values, count = np.where(finite, table, 0), finite.sum(axis=0)
    stderr = standard_error(values.sum(axis=0), (values**2).sum(axis=0), count)
    columns = {"mean": _mean(values.sum(axis=0), count), "stderr": stderr, "runs": count}
    return pd.DataFrame(columns, index=table.columns)


@kernel
def _add_run(
    times: Array, distance: Array, step: float, sums: Array, first: Array, counts: Array
) -> None:
    for v in range(len(times)):
        t = times[v]
        if t < np.inf:
            sums[v, 0] += 1
            sums[v, 1] += t
            sums[v, 2] += t * t
            first[distance[v]] = min(first[distance[v]], t)
            counts[int(min(np.ceil(t / step - 1e-9), len(counts) - 1))] += 1


@dataclass(frozen=True, eq=False)
class _Job:
    net: Network
    delay: Delay
    sources: Array
    n_sources: int
    theta: int
    seed: int

    def draw(self, run: int, delays: Array) -> Array:
        """Fill in a run's delays, and return its sources."""
        net, rng = self.net, np.random.Generator(np.random.SFC64([self.seed, run]))
        sources = self.sources
        if len(sources) == 0:
            sources = rng.choice(net.n_nodes, self.n_sources, replace=False).astype(np.int32)
        self.delay.fill(delays, net.degrees, rng)
        return sources


_POINTS = 401
_SMALLEST_ROW = 16
"""Keeping a run's front takes the room of this many numbers, however short it is."""


def _run(job: _Job, width: float, step: float, runs: range) -> tuple[Array, list[Array], Array]:
    sums, fronts, curve = np.zeros((job.net.n_nodes, 3)), [], np.zeros((2, _POINTS))
    solve, delays = Solver(job.net, job.theta, width), np.empty(len(job.net.indices))
    for run in runs:
        sources = job.draw(run, delays)
        times = solve(delays, sources)
        if run == runs.start or len(job.sources) == 0:
            distance, order = layers(job.net, sources)
        first, counts = np.full(distance[order[-1]] + 1, np.inf), np.zeros(_POINTS + 1)
        _add_run(times, distance, step, sums, first, counts)
        infected = np.cumsum(counts[:-1]) / job.net.n_nodes
        curve += infected, infected**2
        fronts.append(first)
    return sums, fronts, curve


def _trial(job: _Job) -> tuple[float, float]:
    """A bucket width, and a time by which nearly every arrival has come, from the first runs."""
    width, latest, arrivals = 0.0, 0.0, 0
    delays = np.empty(len(job.net.indices))
    for run in range(20):
        sources = job.draw(run, delays)
        width = width or bucket_width(job.net, delays)
        times = Solver(job.net, job.theta, width)(delays, sources)
        times = times[np.isfinite(times)]
        latest, arrivals = max(latest, np.quantile(times, 0.999)), arrivals + len(times)
        if arrivals > max(job.net.n_nodes / 2, 20_000):
            break
    return width, 1.5 * latest or 1.0


def _source_indices(net: Network, sources: Any) -> Array:
    found = locate_all(net.labels, sources)
    if len(found) == 0:
        raise ValueError("sources is empty: name a node")
    return found


def simulate_arrivals(
    net: Any,
    delay: Any,
    *,
    sources: Any = None,
    runs: int = 1000,
    rng: Seed = None,
    theta: int = 1,
    n_sources: int = 1,
    until: float | None = None,
    executor: Executor | None = None,
) -> Arrivals:
    """Sample exact arrival times, with a fresh delay for each direction of each edge in each run.

    Parameters
    ----------
    sources
        As for `simulate`. None draws ``n_sources`` random nodes for each run.
    theta
        How many neighbours must transmit to a node to infect it. Above 1 the contagion is
        complex, and needs several sources.
    until
        The last time in ``curve``. By default it is set from the first runs.

    Examples
    --------
    >>> import networkx as nx
    >>> simulate_arrivals(nx.path_graph(3), 2.0, sources=0).mean_arrival.tolist()
    [0.0, 2.0, 4.0]
    """
    net, runs, theta = as_network(net), run_count(runs), whole("theta", theta, 1, MAX_NODES)
    fixed = np.zeros(0, np.int32) if sources is None else _source_indices(net, sources)
    count = len(fixed) or whole("n_sources", n_sources, 1, net.n_nodes)
    if n_sources not in (1, count):
        ignored("n_sources", "sources names the nodes")
    depth = int(layers(net, fixed if len(fixed) else np.zeros(1, np.int32))[0].max())
    check_table("runs × distances", runs, max(depth + 1, _SMALLEST_ROW))
    if count < theta:
        raise ValueError(
            f"theta={theta} needs at least {theta} sources to infect anyone, not {count}: pass "
            "a list of sources, or n_sources="
        )
    job = _Job(net, as_delay(delay), fixed, count, theta, draw_seed(rng))
    width, end = _trial(job)
    grid = np.linspace(0, end if until is None else positive("until", until), _POINTS)
    size = int(np.clip(min(2e7 / (net.n_nodes + len(net.indices)), runs / 8), 2, 256))
    sums, fronts, curve = np.zeros((net.n_nodes, 3)), [], np.zeros((2, _POINTS))
    task = partial(_run, job, width, grid[1])
    for part in run_pieces(task, spans(runs, size), executor, "arrivals"):
        sums += part[0]
        fronts += part[1]
        curve += part[2]
    hits, total, squares = sums.T
    fractions = {"infected": curve[0] / runs, "stderr": standard_error(curve[0], curve[1], runs)}
    return Arrivals(
        net.series(_mean(total, hits), "mean_arrival"),
        net.series(standard_error(total, squares, hits), "stderr"),
        net.series(hits / runs, "reached"),
        pd.DataFrame(stack(fronts, np.inf)).rename_axis(index="run", columns="distance"),
        pd.DataFrame(fractions, index=pd.Index(grid, name="time")),
    )


def first_passage(net: Any, delays: Any, *, sources: Any, theta: int = 1) -> pd.Series:
    """The arrival times of one run with given delays; infinite where there is no arrival.

    ``delays`` has one entry for each arc, in the order of ``net.to_scipy().data``.
    """
    net, delays = as_network(net), np.array(delays, float)
    if delays.shape != net.indices.shape:
        raise ValueError(
            f"expected {len(net.indices)} delays, one for each arc, not {delays.shape}"
        )
    if not (delays >= 0).all():
        raise ValueError("delays must not be negative or NaN")
    first, theta = _source_indices(net, sources), whole("theta", theta, 1, MAX_NODES)
    return net.series(Solver(net, theta, bucket_width(net, delays))(delays, first), "arrival")
