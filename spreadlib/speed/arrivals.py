"""Simulating arrival times, and measuring the spreading delay from them."""

from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._checks import draw_seed, one_of, positive, run_count, whole
from .._parallel import run_pieces, spans
from .._summary import Summarised, with_error
from .._types import Array, Nodes, Seed
from .._warnings import ignored
from ..dynamics.curves import standard_error
from ..limits import MAX_NODES, check_table
from ..networks.distances import layers, stack
from ..networks.labels import locate_all
from ..networks.network import Network, NetworkLike, as_network, as_unweighted
from .delays import DelayLike, as_delay, check_lightest
from .passage import Solver, bucket_width
from .runs import POINTS, Job, Tally, runs_in_a_piece, tally_runs, trial

_SMALLEST_ROW = 16
"""Keeping a run's front takes the room of this many numbers, however short it is."""


class Estimate(NamedTuple):
    """A measured value, with its standard error."""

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
    """By node, the standard error of that mean."""
    reached: pd.Series
    """By node, the share of runs that reach it."""
    front: pd.DataFrame
    """By run and by distance from the sources, the first arrival there. Infinite if none."""
    curve: pd.DataFrame
    """By time, the mean ``infected`` fraction and its ``stderr``."""

    @property
    def runs(self) -> int:
        """How many outbreaks were simulated."""
        return len(self.front)

    @property
    def time_to_distance(self) -> pd.DataFrame:
        """By distance: the ``mean`` first arrival, its ``stderr``, and ``runs`` that arrive."""
        return _finite_means(self.front)

    def observed_delay(self, estimator: str = "min_of_means") -> Estimate:
        """The spreading delay, from the gaps t(n + 1) - t(n) between distances.

        Parameters
        ----------
        estimator
            ``"min_of_means"`` is the paper's stated estimator: average over runs, then take the
            fastest distance, among those that most runs reach. ``"mean_of_mins"`` takes each run's
            fastest gap first. It is biased low, and is the one that gives the paper's printed
            values.

        Returns
        -------
        Estimate
            A named pair: the ``value`` and its ``stderr``.

        Examples
        --------
        >>> import networkx as nx
        >>> simulate_arrivals(nx.path_graph(3), 2.0, sources=0, runs=10).observed_delay().value
        2.0
        """
        one_of("estimator", estimator, ("min_of_means", "mean_of_mins"))
        with np.errstate(invalid="ignore"):
            gaps = pd.DataFrame(np.diff(self.front.to_numpy(), axis=1))
        if not np.isfinite(gaps.to_numpy()).any():
            raise ValueError("no run spread beyond its sources, so there is no delay to observe")
        if estimator == "mean_of_mins":
            gaps = gaps.min(axis=1).to_frame()
        means = _finite_means(gaps)
        means = means[means["runs"] >= means["runs"].max() / 2]
        best = means.iloc[means["mean"].argmin()]
        return Estimate(float(best["mean"]), float(best["stderr"]))

    def _summary(self) -> tuple[str, dict[str, object]]:
        return "Simulated arrivals", {
            "runs": self.runs,
            "nodes": len(self.reached),
            "reached in a run": f"{self.reached.mean():.1%}",
            "median of the mean arrivals": self.mean_arrival[self.reached > 0].median(),
        }

    def __repr__(self) -> str:
        return (
            f"Arrivals({self.runs:,} runs): each reaches {self.reached.mean():.1%} of "
            f"{len(self.reached):,} nodes on average"
        )


def _mean(total: Array, count: Array) -> Array:
    return np.where(count > 0, total / np.maximum(count, 1), np.inf)


def _finite_means(table: pd.DataFrame) -> pd.DataFrame:
    """For each column: the mean of its finite entries, the standard error, and their number."""
    finite = np.isfinite(table.to_numpy())
    values = np.where(finite, table, 0)
    total, count = values.sum(axis=0), finite.sum(axis=0)
    stderr = standard_error(total, (values**2).sum(axis=0), count)
    columns = {"mean": _mean(total, count), "stderr": stderr, "runs": count}
    return pd.DataFrame(columns, index=table.columns)


def _source_indices(net: Network, sources: Nodes) -> Array:
    found = locate_all(net.labels, sources)
    if len(found) == 0:
        raise ValueError("sources is empty: name a node")
    return found


def simulate_arrivals(
    net: NetworkLike,
    delay: DelayLike,
    *,
    sources: Nodes | None = None,
    runs: int = 1000,
    rng: Seed = None,
    theta: int = 1,
    n_sources: int = 1,
    until: float | None = None,
    executor: Executor | None = None,
) -> Arrivals:
    """Sample exact arrival times, with fresh, independent delays on the edges in each run.

    Parameters
    ----------
    net
        A static network, which may be directed. An edge of weight w is w contacts, each with a
        delay of its own, and transmits at the first.
    delay
        The time that an edge takes to transmit: a `Delay`, or a law that `Delay` takes.
    sources, runs, rng, executor
        As in `spreadlib.simulate`.
    theta
        How many neighbours must transmit to a node to infect it. Above 1 the contagion is
        complex, and needs several sources.
    n_sources
        With no ``sources``, how many random nodes start each run.
    until
        The last time in ``curve``. By default it is set from the first runs.

    Returns
    -------
    Arrivals
        The times by node, by distance, and as a curve.

    Examples
    --------
    >>> import networkx as nx
    >>> simulate_arrivals(nx.path_graph(3), 2.0, sources=0).mean_arrival.tolist()
    [0.0, 2.0, 4.0]
    """
    net = as_network(net)
    runs = run_count(runs)
    theta = whole("theta", theta, 1, MAX_NODES)
    fixed = np.zeros(0, np.int32) if sources is None else _source_indices(net, sources)
    count = len(fixed) or whole("n_sources", n_sources, 1, net.n_nodes)
    if n_sources not in (1, count):
        ignored("n_sources", "sources names the nodes")
    # If the sources are random, the depth from node 0 stands for theirs.
    distance, _ = layers(net, fixed if len(fixed) else np.zeros(1, np.int32))
    check_table("runs × distances", runs, max(int(distance.max()) + 1, _SMALLEST_ROW))
    if count < theta:
        raise ValueError(
            f"theta={theta} needs at least {theta} sources to infect anyone, not {count}: pass "
            "a list of sources, or n_sources="
        )
    job = Job(net, as_delay(delay), fixed, count, theta, draw_seed(rng))
    if net.weights is not None:
        check_lightest(job.delay, net.weights)
    width, end = trial(job)
    if until is not None:
        end = positive("until", until)
    grid = np.linspace(0, end, POINTS)
    task = partial(tally_runs, job, width, grid[1])
    tally, pieces = Tally(net.n_nodes), spans(runs, runs_in_a_piece(net, runs))
    for part in run_pieces(task, pieces, executor, "arrivals", arcs=len(net.indices)):
        tally.add(part)
    return _as_arrivals(net, tally, grid)


def _as_arrivals(net: Network, tally: Tally, grid: Array) -> Arrivals:
    runs = len(tally.fronts)
    hits, total, squares = tally.by_node.T
    infected, infected_squares = tally.by_time
    curve = {
        "infected": infected / runs,
        "stderr": standard_error(infected, infected_squares, runs),
    }
    front = pd.DataFrame(stack(tally.fronts, np.inf))
    return Arrivals(
        mean_arrival=net.series(_mean(total, hits), "mean_arrival"),
        stderr=net.series(standard_error(total, squares, hits), "stderr"),
        reached=net.series(hits / runs, "reached"),
        front=front.rename_axis(index="run", columns="distance"),
        curve=pd.DataFrame(curve, index=pd.Index(grid, name="time")),
    )


def first_passage(
    net: NetworkLike, delays: ArrayLike, *, sources: Nodes, theta: int = 1
) -> pd.Series:
    """The arrival times of one run with given delays.

    A source has time 0. With ``theta=1``, every other node has::

        t[j] = min over the arcs i -> j of t[i] + delay[i -> j]

    Parameters
    ----------
    net
        A static network, which may be directed.
    delays
        One for each arc, in the order of ``net.to_scipy().data``. Infinity stands for never.
    sources
        A node, or several.
    theta
        How many neighbours must transmit to a node to infect it.

    Returns
    -------
    pandas.Series
        By node. Infinite where there is no arrival.

    Examples
    --------
    The way round by node 1 beats the direct arc to node 2.

    >>> import networkx as nx
    >>> net = nx.DiGraph([(0, 1), (0, 2), (1, 2)])
    >>> first_passage(net, [1.0, 5.0, 2.0], sources=0).tolist()
    [0.0, 1.0, 3.0]
    """
    net = as_unweighted(net, "first_passage, which is given each arc's delay,")
    delays = np.array(delays, float)
    if delays.shape != net.indices.shape:
        raise ValueError(
            f"expected {len(net.indices)} delays, one for each arc, not {delays.shape}"
        )
    if not (delays >= 0).all():
        raise ValueError("delays must not be negative or NaN")
    first = _source_indices(net, sources)
    solve = Solver(net, whole("theta", theta, 1, MAX_NODES), bucket_width(net, delays))
    return net.series(solve(delays, first), "arrival")
