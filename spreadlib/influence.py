"""Who spreads it most? Ranking nodes by the outbreaks that they start.

Lin, Yang, Liu, Chen and Tessone, "Rank the spreading influence of nodes using dynamic Markov
process". A node's influence is the expected number of infections that follow from it, itself not
counted. In SIS, each reinfection counts.
"""

import heapq
from collections.abc import Hashable
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ._checks import Array, Seed, draw_seed, whole
from ._parallel import run_pieces, spans
from .dynamics import simulation
from .dynamics.curves import standard_error
from .dynamics.integrate import SETTLED
from .dynamics.models import Model
from .dynamics.percolation import cluster_sizes
from .dynamics.quenched import Block, quenched
from .dynamics.scenario import Scenario, scenario
from .networks.labels import locate_all
from .networks.network import as_network
from .networks.spectra import adjacency_eigenpair
from .networks.temporal import AnyNetwork, as_any_network, flat


def _block(case: Scenario) -> Block:
    return Block(case, 32 if case.net.n_nodes <= 100_000 else 8)


def _try_each(case: Scenario, block: Block, nodes: Array) -> Array:
    """New infections by step, with each of ``nodes`` in turn added to the scenario's sources."""
    start = np.eye(len(nodes) + len(case.sources), block.infected.shape[1])
    start[len(nodes) :] = 1
    block.restart(np.concatenate([nodes, case.sources]), start)
    steps, infected = [np.zeros(len(nodes))], np.ones(len(nodes))
    for _ in range(case.horizon):
        steps.append(block.step()[: len(nodes)])
        infected = (1 - case.model.gamma) * infected + steps[-1]
        pending = infected * case.model.beta if case.model.gamma else steps[-1]
        if case.steps is None and pending.max() <= SETTLED * case.model.beta:
            break
    return np.array(steps).T


def _outbreaks(case: Scenario, by_step: bool, nodes: Array) -> list[Array]:
    block = _block(case)
    parts = (_try_each(case, block, nodes[s]) for s in spans(len(nodes), block.infected.shape[1]))
    return [part.cumsum(axis=1) if by_step else part.sum(axis=1, keepdims=True) for part in parts]


def _scores(case: Scenario, nodes: Array, by_step: bool, executor: Executor | None) -> Array:
    pieces = [nodes[span] for span in spans(len(nodes), max(512, case.net.n_nodes // 200))]
    task = partial(_outbreaks, case, by_step)
    parts = [part for piece in run_pieces(task, pieces, executor, "ranking") for part in piece]
    width = max(part.shape[1] for part in parts)
    return np.vstack([np.pad(part, ((0, 0), (0, width - part.shape[1])), "edge") for part in parts])


def _chosen(case: Scenario, nodes: Any) -> Array:
    if nodes is None:
        return case.candidates
    found = np.setdiff1d(locate_all(case.net.labels, nodes), case.immune)
    if len(found) == 0:
        raise ValueError("there is no node to score: none was given that is not immune")
    return found


def markov(
    net: Any,
    model: Model,
    steps: int | None = 5,
    *,
    nodes: Any = None,
    immune: Any = None,
    executor: Executor | None = None,
) -> pd.Series:
    """Each node's expected infections within ``steps``, by the Markov process of Eqs. 5 to 7.

    That process is the quenched mean field, run from each node in turn. It is exact on directed
    trees. ``nodes`` limits the sources tried, and ``steps=None`` runs to the end.

    >>> import networkx as nx, spreadlib as sl
    >>> markov(nx.path_graph(3, nx.DiGraph), sl.SIR(0.5, 1)).tolist()
    [0.75, 0.5, 0.0]
    """
    case = scenario(net, model, None, immune, steps)
    chosen = _chosen(case, nodes)
    scores = _scores(case, chosen, False, executor)[:, 0]
    return pd.Series(scores, index=case.net.labels[chosen], name="markov")


def markov_by_step(
    net: Any,
    model: Model,
    steps: int | None = 5,
    *,
    nodes: Any = None,
    immune: Any = None,
    executor: Executor | None = None,
) -> pd.DataFrame:
    """`markov` for every step up to ``steps``: a row for each node, a column for each step."""
    case = scenario(net, model, None, immune, steps)
    chosen = _chosen(case, nodes)
    table = pd.DataFrame(_scores(case, chosen, True, executor), index=case.net.labels[chosen])
    return table.rename_axis(columns="step")


def markov_set(
    net: Any, model: Model, *, sources: Any, steps: int | None = 5, immune: Any = None
) -> pd.Series:
    """By step, the expected infections from several spreaders together, themselves not counted."""
    cumulative = quenched(scenario(net, model, sources, immune, steps)).cumulative
    return pd.Series(cumulative - cumulative[0], name="markov").rename_axis("step")


def dynamics_sensitive(net: Any, model: Model, steps: int = 5) -> pd.Series:
    """The linear baseline: row sums of beta A H^r over r < steps, H = beta A + (1 - gamma) I."""
    net = as_network(net)
    case = scenario(net, model, None, None, whole("steps", steps))
    matrix, reach, total = net.to_scipy() * model.beta, np.ones(net.n_nodes), np.zeros(net.n_nodes)
    for _ in range(case.horizon):
        new = matrix @ reach
        total, reach = total + new, new + (1 - model.gamma) * reach
    return net.series(total, "dynamics_sensitive")


def degree(net: Any) -> pd.Series:
    """How many nodes each can infect directly; on a temporal network, at any time."""
    static = flat(as_any_network(net))
    return static.series(static.degrees.copy(), "degree")


def eigenvector(net: Any) -> pd.Series:
    """Eigenvector centrality (Eq. 2), of the flattened network if it is temporal."""
    static = flat(as_any_network(net))
    value, vector = adjacency_eigenpair(static)
    if value == 0:
        raise ValueError("eigenvector centrality needs an edge, or if directed a cycle")
    return static.series(vector.copy(), "eigenvector")


def _percolate(ends: Array, n: int, p: float, seed: int, samples: range) -> Array:
    return cluster_sizes(ends, n, p, seed, samples.start, len(samples))


def _simulate_each(
    case: Scenario, how: simulation.Plan, runs: int, seed: int, nodes: Array
) -> list[Array]:
    rows = []
    for node in nodes:
        own = draw_seed(np.random.SeedSequence([seed, node]))
        curves = simulation.execute(case.from_source(node), how, runs, own)
        rows.append(np.array([curves.cumulative - 1, curves.cumulative_se]))
    return rows if case.steps is not None else [row[:, -1:].copy() for row in rows]


def _one_by_one(case: Scenario, nodes: Array, runs: int, rng: Seed, executor: Any) -> Array:
    """An array over nodes, (mean, standard error) and steps; only the last if steps is None."""
    how = simulation.plan(case, runs)
    pieces = [nodes[s] for s in spans(len(nodes), int(3e7 / (runs * how.cost + 3e5)))]
    task = partial(_simulate_each, case, how, runs, draw_seed(rng))
    return np.array(
        [row for rows in run_pieces(task, pieces, executor, "spreaders") for row in rows]
    )


def simulated_table(
    net: Any,
    model: Model,
    steps: int | None = None,
    runs: int = 1000,
    rng: Seed = None,
    *,
    nodes: Any = None,
    immune: Any = None,
    executor: Executor | None = None,
) -> pd.DataFrame:
    """Each node's simulated ``influence`` and its ``stderr``, from ``runs`` outbreaks each.

    Final sizes with gamma = 1 (or 0) on an undirected static network are percolation clusters, so
    one sample serves every source. In all other cases each source is simulated by itself.
    """
    case, runs = scenario(net, model, None, immune, steps), whole("runs", runs, 1)
    chosen, static = _chosen(case, nodes), flat(case.net)
    if case.steps is None and model.gamma in (0, 1) and not (static.directed or model.once):
        ends = np.column_stack(static.edge_indices()).astype(np.uint32)
        ends = ends[~np.isin(ends, case.immune).any(axis=1)] if len(case.immune) else ends
        p, n = model.transmissibility, static.n_nodes
        task = partial(_percolate, ends, n, p, draw_seed(rng))
        pieces = spans(runs, max(int(1e6 / (p * len(ends) + 10)), 8))
        total, squares = sum(run_pieces(task, pieces, executor, "percolating"), np.zeros((2, n)))
        values = np.array([total / runs, standard_error(total, squares, runs)]).T[chosen]
    else:
        values = _one_by_one(case, chosen, runs, rng, executor)[:, :, -1]
    return pd.DataFrame(values, index=case.net.labels[chosen], columns=["influence", "stderr"])


def simulated(
    net: Any,
    model: Model,
    steps: int | None = None,
    runs: int = 1000,
    rng: Seed = None,
    **options: Any,
) -> pd.Series:
    """The simulated counterpart of `markov`: the first column of `simulated_table`.

    The standard errors are in ``.attrs["stderr"]``, in the order of the nodes as returned.

    >>> import networkx as nx, spreadlib as sl
    >>> simulated(nx.path_graph(3), sl.SIR(1, 1)).tolist()
    [2.0, 2.0, 2.0]
    """
    table = simulated_table(net, model, steps, runs, rng, **options)
    result = table["influence"].rename("simulated")
    result.attrs["stderr"] = tuple(table["stderr"].tolist())  # pandas compares attrs with ==
    return result


def simulated_by_step(
    net: Any, model: Model, steps: int = 5, runs: int = 1000, rng: Seed = None, *,
    executor: Executor | None = None,
) -> pd.DataFrame:  # fmt: skip
    """`simulated_table` for every step: ``result["influence"]`` matches `markov_by_step`."""
    case = scenario(net, model, None, None, whole("steps", steps))
    values = _one_by_one(case, case.candidates, whole("runs", runs, 1), rng, executor)
    names = [["influence", "stderr"], range(case.horizon + 1)]
    columns = pd.MultiIndex.from_product(names, names=[None, "step"])
    return pd.DataFrame(values.reshape(len(values), -1), index=case.net.labels, columns=columns)


def kendall_tau(first: pd.Series, second: pd.Series) -> float:
    """Kendall's tau-b between two scores of the same nodes (Eq. 8); NaN if either is constant.

    Scores that differ only by rounding count as tied.
    """
    from scipy.stats import kendalltau

    first, second = pd.Series(first), pd.Series(second)
    if len(first) != len(second) or not first.index.isin(second.index).all():
        raise ValueError("the two rankings must be of the same nodes")
    pair = np.frexp(np.array([first, second.reindex(first.index)], float))
    return float(kendalltau(*np.ldexp(pair[0].round(11), pair[1])).statistic)


class Selection(list[Hashable]):
    """Node labels in the order chosen, ready to pass as ``sources``."""

    gains: pd.Series
    """By node, what it added to the expected number ever infected, itself included."""


def select(
    net: Any,
    model: Model,
    k: int = 10,
    *,
    steps: int | None = 5,
    candidates: Any = None,
    immune: Any = None,
    executor: Executor | None = None,
) -> Selection:
    """Choose k spreaders that are best together, by adding the one that gains most each time.

    The aim is the Markov estimate of infections within ``steps``. A node's gain shrinks as others
    are chosen, so only those whose last known gain could still win are scored again (Leskovec et
    al. 2007). ``candidates`` limits the choice, which saves time on a large network.

    >>> import networkx as nx, spreadlib as sl
    >>> select(nx.disjoint_union(nx.star_graph(4), nx.star_graph(2)), sl.SIR(0.5, 1), k=2)
    [0, 5]
    """
    case = scenario(net, model, None, immune, steps)
    pool = _chosen(case, candidates)
    k, block = whole("k", k, 1, len(pool)), _block(case)
    alone = 1 + _scores(case, pool, False, executor)[:, 0]
    heap = [(-gain, node, 0) for gain, node in zip(alone.tolist(), pool.tolist())]
    heapq.heapify(heap)
    gains: dict[int, float] = {}
    while len(gains) < k:
        if heap[0][2] == len(gains):  # the leader's gain is up to date
            loss, node, _ = heapq.heappop(heap)
            gains[node] = -loss
            case = replace(case, sources=np.array(list(gains), np.int32))
            continue
        nodes = [heapq.heappop(heap)[1] for _ in range(min(block.infected.shape[1], len(heap)))]
        totals = _try_each(case, block, np.array(nodes)).sum(axis=1) + len(gains) + 1
        for node, total in zip(nodes, totals.tolist()):
            heapq.heappush(heap, (sum(gains.values()) - total, node, len(gains)))
    return _selection(case.net, gains)


def _selection(net: AnyNetwork, gains: dict[int, float]) -> Selection:
    labels = net.labels[list(gains)]
    chosen = Selection(labels.tolist())
    chosen.gains = pd.Series(list(gains.values()), index=labels, name="gain")
    return chosen
