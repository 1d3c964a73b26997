"""What helps: whom to immunise, and how much that shrinks an outbreak."""

import importlib
import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import AbstractContextManager, ExitStack, nullcontext, suppress
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ._checks import draw_seed, one_of, run_count, whole
from ._parallel import FEW_ARCS, meanwhile, run_pieces, thread_count
from ._types import Array, Label, Seed
from ._warnings import ignored
from .dynamics.compartments import Disease
from .dynamics.curves import standard_error
from .dynamics.models import is_simple
from .dynamics.scenario import has_latency, scenario
from .dynamics.simulation import simulate
from .dynamics.theories.branching import leading_pair
from .dynamics.transmission import edge_chances
from .influence.sampling import affordable_runs, simulated
from .networks.network import Network
from .networks.spectra import nonbacktracking_eigenpair
from .networks.temporal import AnyNetwork, AnyNetworkLike, as_any_network, flat

STRATEGIES = ("random", "degree", "nonbacktracking", "influence")
_ROUNDS = 50
_SAME_ORDER_RUNS = 100
"""Runs for each draw of the nodes, under the strategy "random"."""
_FEWEST_DRAWS, _MOST_DRAWS = 4, 20
_RUNS_ONE_BY_ONE = 200
"""For each node's influence, under a model that has no shared samples."""
_RANKING_BUDGET = 1e9
"""Nanoseconds for ranking the nodes by influence."""


def _best_first(scores: ArrayLike, rng: np.random.Generator) -> Array:
    """The nodes from the highest score down. Ties fall at random, not by the order of a file."""
    values = np.asarray(scores)
    shuffled = rng.permutation(len(values))
    return shuffled[np.argsort(-values[shuffled], kind="stable")]


def _centrality(net: Network) -> Array:
    """Non-backtracking centrality, in which a walk counts as the product of its weights."""
    if net.weights is None:
        return nonbacktracking_eigenpair(net).vector
    return leading_pair(net, net.weights).vector


def _by_chances(net: AnyNetwork, model: Disease) -> Network:
    """Static and undirected. Any weights become the chances that the edges transmit at all."""
    static = flat(net)
    if static.weighted:
        with suppress(ValueError):  # a model with no such chance keeps the weights
            static = replace(static, weights=np.maximum(edge_chances(static, model), 1e-300))
    return static.to_undirected()


def _peel(net: Network, count: int, rounds: int, rng: np.random.Generator) -> Iterator[Array]:
    """The most central nodes, removed a few at a time. With no loop left, degree decides."""
    left = np.arange(net.n_nodes)  # what each remaining node was numbered at first
    for batch in np.array_split(np.arange(count), max(min(rounds, count), 1)):
        centrality = _centrality(net).round(9)
        tie_break = (
            1e-10 * net.strengths / max(net.n_nodes, net.strengths.max())
        )  # less than the last digit kept above
        best = _best_first(centrality + tie_break, rng)[: len(batch)]
        yield left[best]
        keep = ~np.isin(np.arange(net.n_nodes), best)
        left = left[keep]
        net = net.masked(keep)


def _peeling(
    net: Network, count: int, rounds: int, seed: int, executor: Executor | None
) -> AbstractContextManager[Callable[[], list[Array]]]:
    """`_peel`, begun on a thread of its own where that helps. Its rounds cannot be shared out.

    A user's executor may fork, which is not safe beside a running thread.
    """
    batches = _peel(net, count, rounds, np.random.default_rng([seed, 1]))
    if executor is not None or thread_count() == 1 or len(net.indices) < FEW_ARCS:
        return nullcontext(partial(list, batches))
    for module in ("scipy.sparse.csgraph", "scipy.sparse.linalg"):
        importlib.import_module(module)  # two threads that import scipy at once can deadlock
    return meanwhile(batches)


def _three_generations(model: Disease) -> int:
    """Three times one step and the time that a case spends in latent states."""
    rules = model.compartments
    latent = [state for state in rules.ill if state not in rules.infectious]
    stays = [min((rule.typical for rule in rules.exits[state]), default=0) for state in latent]
    return math.ceil(3 * (1 + sum(stays)))


def _influence(
    net: AnyNetwork, model: Disease, rng: np.random.Generator, executor: Executor | None
) -> pd.Series:
    """Within three steps, for in the end every node of a large outbreak's core scores alike."""
    steps = 3 if isinstance(net, Network) else None
    if steps and not is_simple(model):
        steps = _three_generations(model)
    runs = _RUNS_ONE_BY_ONE
    if is_simple(model) or has_latency(model):
        case = scenario(net, model, None, None, steps, latent=True)
        runs = affordable_runs(case, _RANKING_BUDGET, least=32, most=10_000)
    return simulated(net, model, steps=steps, runs=runs, rng=rng, executor=executor)


def _order(
    net: AnyNetwork,
    model: Disease,
    strategy: str,
    count: int,
    rounds: int,
    scores: pd.Series | None,
    rng: np.random.Generator,
) -> Array:
    """The first ``count`` nodes that a strategy immunises. Only "influence" needs ``scores``."""
    if strategy == "nonbacktracking":
        return np.concatenate(list(_peel(_by_chances(net, model), count, rounds, rng)))
    if strategy == "degree":
        return _best_first(flat(net).to_undirected().strengths, rng)[:count]
    if strategy == "random":
        return rng.permutation(net.n_nodes)[:count]
    assert scores is not None
    return _best_first(scores.reindex(net.labels, fill_value=-np.inf), rng)[:count]


def _check_strategies(strategies: Sequence[str], rounds: int, scores: pd.Series | None) -> int:
    """Warn of arguments that these strategies do not use, and return the number of rounds."""
    for strategy in strategies:
        one_of("strategy", strategy, STRATEGIES)
    if rounds != _ROUNDS and "nonbacktracking" not in strategies:
        ignored("rounds", "only the strategy 'nonbacktracking' uses it")
    if scores is not None and "influence" not in strategies:
        ignored("scores", "only the strategy 'influence' uses it")
    return whole("rounds", rounds, 1)


def choose(
    net: AnyNetworkLike,
    model: Disease,
    *,
    count: int,
    strategy: str = "nonbacktracking",
    rounds: int = _ROUNDS,
    rng: Seed = None,
) -> list[Label]:
    """The labels of ``count`` nodes to immunise, most useful first.

    Parameters
    ----------
    net, model, rng
        As in `spreadlib.simulate`. The strategy ``"influence"`` uses the model, and so does
        ``"nonbacktracking"`` if there are weights.
    count
        How many nodes to choose.
    strategy
        ``"random"``; ``"degree"``; ``"nonbacktracking"``, that centrality, recomputed as nodes
        go; or ``"influence"``, simulated over three steps and any latent periods (or over the
        whole of a temporal network). The first three ignore direction and time. Degree adds up the
        weights, and in the centrality an edge counts as its chance of transmitting.
    rounds
        The most times that ``"nonbacktracking"`` computes its centrality.

    Returns
    -------
    list
        Labels, ready to pass as ``immune``. Ties are broken at random.

    Examples
    --------
    The hub of a wheel comes first.

    >>> import networkx as nx, spreadlib as sl
    >>> choose(nx.wheel_graph(9), sl.SIR(0.3, 1), count=1, rng=0)
    [0]
    """
    net = as_any_network(net)
    count = whole("count", count, 0, net.n_nodes)
    rounds = _check_strategies([strategy], rounds, None)
    random = np.random.default_rng(rng)
    scores = _influence(net, model, random, None) if strategy == "influence" else None
    order = _order(net, model, strategy, count, rounds, scores, random)
    return net.labels[order].tolist()


def _final_sizes(
    net: AnyNetwork,
    model: Disease,
    steps: int | None,
    runs: int,
    draw: tuple[int, Array],
    executor: Executor | None = None,
) -> Array:
    """Of the outbreaks with one draw: its seed, and the indices of the immune."""
    seed, immune = draw[0], net.labels[draw[1]]
    curves = simulate(
        net, model, immune=immune, steps=steps, runs=runs, rng=seed, executor=executor
    )
    return curves.final_sizes


def _mean_size(
    net: AnyNetwork,
    model: Disease,
    draws: list[Array],
    *,
    steps: int | None,
    runs: int,
    seed: int,
    executor: Executor | None,
) -> tuple[float, float]:
    """The mean outbreak and its error, with the runs shared among these draws of the immune."""
    task = partial(_final_sizes, net, model, steps, math.ceil(runs / len(draws)))
    seeded = list(enumerate(draws, start=seed))
    if len(draws) == 1:
        sizes = np.array([task(seeded[0], executor)], float)
    else:  # each has too few runs to share among threads
        sizes = np.array(list(run_pieces(task, seeded, executor, "simulating")), float)
    # The runs of one draw share its luck, so with several draws only their means are independent.
    units = sizes.mean(axis=1) if len(draws) > 1 else sizes[0]
    return sizes.mean(), float(standard_error(units.sum(), (units**2).sum(), len(units)))


def effect(
    net: AnyNetworkLike,
    model: Disease,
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
    """How large outbreaks are, as each strategy immunises more and more nodes.

    Each outbreak starts at a random node that is not immune, and its size includes that node.

    Parameters
    ----------
    net, model, steps, runs, rng, executor
        As in `spreadlib.simulate`.
    counts
        The numbers of nodes to immunise. The default is seven values, up to 30% of the nodes.
    strategies, rounds
        As in `choose`. ``"random"`` is averaged over four or more draws of the nodes.
    scores
        By node, a ranking that replaces that of ``"influence"``.

    Returns
    -------
    DataFrame
        For each ``strategy`` and number ``immunised``, the mean ``size`` and its ``stderr``.

    Examples
    --------
    Without its hub, a star spreads nothing.

    >>> import networkx as nx, spreadlib as sl
    >>> effect(nx.star_graph(4), sl.SIR(1, 1), counts=[0, 1], strategies=["degree"], rng=0)
      strategy  immunised  size  stderr
    0   degree          0   5.0     0.0
    1   degree          1   1.0     0.0
    """
    net = as_any_network(net)
    random = np.random.default_rng(rng)
    if counts is None:
        counts = np.unique(np.linspace(0, 0.3 * net.n_nodes, 7).round().astype(int)).tolist()
    counts = [whole("a count", count, 0, net.n_nodes - 1) for count in counts]
    runs = run_count(runs)
    seed = draw_seed(random)
    strategies = [strategies] if isinstance(strategies, str) else list(strategies)
    rounds = _check_strategies(strategies, rounds, scores)
    most = max(counts, default=0)
    random_draws = int(np.clip(runs // _SAME_ORDER_RUNS, _FEWEST_DRAWS, _MOST_DRAWS))

    def curve(orders: list[Array]) -> list[tuple[int, float, float]]:
        points = []
        for count in counts:
            draws = [order[:count] for order in orders]
            if count == 0:  # with nobody immune, all draws are the same
                draws = draws[:1]
            size, stderr = _mean_size(
                net, model, draws, steps=steps, runs=runs, seed=seed, executor=executor
            )
            points.append((count, size, stderr))
        return points

    curves = {}
    with ExitStack() as stack:
        if "nonbacktracking" in strategies:
            peeling = _peeling(_by_chances(net, model), most, rounds, seed, executor)
            peeled = stack.enter_context(peeling)
        if scores is None and "influence" in strategies:
            scores = _influence(net, model, random, executor)
        for strategy in strategies:
            if strategy != "nonbacktracking":
                draws = range(random_draws if strategy == "random" else 1)
                curves[strategy] = curve(
                    [_order(net, model, strategy, most, rounds, scores, random) for _ in draws]
                )
        if "nonbacktracking" in strategies:
            curves["nonbacktracking"] = curve([np.concatenate(peeled())])
    rows = [(strategy, *point) for strategy in strategies for point in curves[strategy]]
    return pd.DataFrame(rows, columns=["strategy", "immunised", "size", "stderr"])
