"""What helps: whom to immunise, and how much that shrinks an outbreak."""

from collections.abc import Sequence
from concurrent.futures import Executor
from typing import Any

import numpy as np
import pandas as pd

from ._checks import draw_seed, one_of, run_count, whole
from ._types import Array, Seed
from ._warnings import ignored
from .dynamics.curves import standard_error
from .dynamics.models import Model
from .dynamics.scenario import scenario
from .dynamics.simulation import simulate
from .influence.sampling import affordable_runs, simulated
from .networks.network import Network
from .networks.spectra import nonbacktracking_eigenpair
from .networks.temporal import AnyNetwork, as_any_network, flat

STRATEGIES = ("random", "degree", "nonbacktracking", "influence")
_SAME_ORDER_RUNS = 100
_ROUNDS = 50


def _best_first(scores: Any, rng: np.random.Generator) -> Array:
    shuffled = rng.permutation(len(scores))  # ties fall at random, not by the order of a file
    return shuffled[np.argsort(-np.asarray(scores)[shuffled], kind="stable")]


def _peel(net: Network, count: int, rounds: int, rng: np.random.Generator) -> Array:
    """Remove the most central nodes a few at a time. With no loop left, degree decides."""
    left, removed = np.arange(net.n_nodes), []
    for size in map(len, np.array_split(np.arange(count), max(min(rounds, count), 1))):
        centrality = nonbacktracking_eigenpair(net).vector
        best = _best_first(centrality.round(9) + 1e-10 * net.degrees / net.n_nodes, rng)[:size]
        keep = ~np.isin(np.arange(net.n_nodes), best)
        removed.append(left[best])
        left, net = left[keep], net.masked(keep)
    return np.concatenate(removed)


def _influence(
    net: AnyNetwork, model: Model, rng: np.random.Generator, executor: Executor | None
) -> pd.Series:
    """Within three steps, for in the end every node of a large outbreak's core scores alike."""
    steps = 3 if isinstance(net, Network) else None
    runs = affordable_runs(scenario(net, model, None, None, steps), 1e9, 32, 10_000)
    return simulated(net, model, steps=steps, runs=runs, rng=rng, executor=executor)


def _order(
    net: AnyNetwork, strategy: str, count: int, rounds: int, scores: Any, rng: np.random.Generator
) -> Array:
    if strategy == "nonbacktracking":
        return _peel(flat(net).to_undirected(), count, rounds, rng)
    if strategy == "influence":
        return _best_first(scores.reindex(net.labels, fill_value=-np.inf), rng)[:count]
    degrees = flat(net).to_undirected().degrees
    return _best_first(degrees * (strategy == "degree"), rng)[:count]


def _check_strategies(strategies: Sequence[str], rounds: Any, scores: Any) -> int:
    """Returns the number of rounds."""
    for strategy in strategies:
        one_of("strategy", strategy, STRATEGIES)
    if rounds != _ROUNDS and "nonbacktracking" not in strategies:
        ignored("rounds", "only the strategy 'nonbacktracking' uses it")
    if scores is not None and "influence" not in strategies:
        ignored("scores", "only the strategy 'influence' uses it")
    return whole("rounds", rounds, 1)


def choose(
    net: Any,
    model: Model,
    *,
    count: int,
    strategy: str = "nonbacktracking",
    rounds: int = _ROUNDS,
    rng: Seed = None,
) -> list[Any]:
    """The labels of ``count`` nodes to immunise, most useful first.

    Parameters
    ----------
    strategy
        ``"random"``; ``"degree"``; ``"nonbacktracking"``, that centrality recomputed up to
        ``rounds`` times as nodes go; or ``"influence"``, simulated over three steps (or
        over the whole of a temporal network). The first three ignore direction and time.

    Examples
    --------
    >>> import networkx as nx, spreadlib as sl
    >>> choose(nx.wheel_graph(9), sl.SIR(0.3, 1), count=1)
    [0]
    """
    net = as_any_network(net)
    count = whole("count", count, 0, net.n_nodes)
    rounds, random = _check_strategies([strategy], rounds, None), np.random.default_rng(rng)
    scores = _influence(net, model, random, None) if strategy == "influence" else None
    order = _order(net, strategy, count, rounds, scores, random)
    return net.labels[order].tolist()


def effect(
    net: Any,
    model: Model,
    *,
    counts: Sequence[int] | None = None,
    strategies: Sequence[str] = STRATEGIES,
    steps: int | None = None,
    runs: int = 1000,
    rounds: int = _ROUNDS,
    scores: pd.Series | None = None,
    rng: Seed = None,
    executor: Executor | None = None,
) -> pd.DataFrame:
    """The mean outbreak ``size`` and its ``stderr``, for each strategy and number ``immunised``.

    Each outbreak starts at a random node that is not immune, and its size includes that node.
    ``counts`` defaults to seven values up to 30% of the nodes. ``"random"`` is averaged over four
    or more draws of the nodes. ``scores``, by node, replaces the ranking of ``"influence"``. See
    `choose` for the rest.
    """
    net, random = as_any_network(net), np.random.default_rng(rng)
    if counts is None:
        counts = np.unique(np.linspace(0, 0.3 * net.n_nodes, 7).round().astype(int)).tolist()
    counts = [whole("a count", count, 0, net.n_nodes - 1) for count in counts]
    runs, seed, rows = run_count(runs), draw_seed(random), []
    strategies = [strategies] if isinstance(strategies, str) else list(strategies)
    rounds = _check_strategies(strategies, rounds, scores)
    if scores is None and "influence" in strategies:
        scores = _influence(net, model, random, executor)
    for strategy in strategies:
        draws = int(np.clip(runs // _SAME_ORDER_RUNS, 4, 20)) if strategy == "random" else 1
        most = max(counts, default=0)
        orders = [_order(net, strategy, most, rounds, scores, random) for _ in range(draws)]
        for count in counts:
            sets = [order[:count] for order in (orders if count else orders[:1])]
            options: dict[str, Any] = {
                "steps": steps,
                "runs": -(-runs // len(sets)),
                "executor": executor,
            }
            sizes = np.array([
                simulate(net, model, immune=net.labels[nodes], rng=seed + i, **options).final_sizes
                for i, nodes in enumerate(sets)
            ], float)  # fmt: skip
            units = sizes.mean(axis=1) if len(sets) > 1 else sizes[0]
            stderr = float(standard_error(units.sum(), (units**2).sum(), len(units)))
            rows.append((strategy, count, sizes.mean(), stderr))
    return pd.DataFrame(rows, columns=["strategy", "immunised", "size", "stderr"])
