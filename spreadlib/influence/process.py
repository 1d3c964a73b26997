"""The Markov process run from every node, and the greedy choice of a team by it."""

import heapq
from collections.abc import Hashable
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._checks import Array, whole
from .._parallel import run_pieces, spans
from ..dynamics.integrate import SETTLED
from ..dynamics.models import Model
from ..dynamics.quenched import Block, quenched
from ..dynamics.scenario import Scenario, scenario
from ..networks.temporal import AnyNetwork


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


def markov(
    net: Any,
    model: Model,
    *,
    steps: int | None = 5,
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
    chosen = case.possible_sources(nodes)
    scores = _scores(case, chosen, False, executor)[:, 0]
    return pd.Series(scores, index=case.net.labels[chosen], name="markov")


def markov_by_step(
    net: Any,
    model: Model,
    *,
    steps: int | None = 5,
    nodes: Any = None,
    immune: Any = None,
    executor: Executor | None = None,
) -> pd.DataFrame:
    """`markov` for every step up to ``steps``: a row for each node, a column for each step."""
    case = scenario(net, model, None, immune, steps)
    chosen = case.possible_sources(nodes)
    table = pd.DataFrame(_scores(case, chosen, True, executor), index=case.net.labels[chosen])
    return table.rename_axis(columns="step")


def markov_set(
    net: Any, model: Model, *, sources: Any, steps: int | None = 5, immune: Any = None
) -> pd.Series:
    """By step, the expected infections from several spreaders together, themselves not counted."""
    cumulative = quenched(scenario(net, model, sources, immune, steps)).cumulative
    return pd.Series(cumulative - cumulative[0], name="markov").rename_axis("step")


class Selection(list[Hashable]):
    """Node labels in the order chosen, ready to pass as ``sources``."""

    gains: pd.Series
    """By node, what it added to the expected number ever infected, itself included."""


def select(
    net: Any,
    model: Model,
    *,
    k: int = 10,
    steps: int | None = 5,
    candidates: Any = None,
    immune: Any = None,
    executor: Executor | None = None,
) -> Selection:
    """Choose k spreaders that are best together, by adding the one that gains most each time.

    The aim is the Markov estimate of infections within ``steps``. A node's true gain shrinks as
    others are chosen, so only those whose last known gain could still win are scored again. The
    estimate can break that rule where outbreaks saturate, and a gain may then even be negative.
    ``candidates`` limits the choice, which saves time on a large network.

    >>> import networkx as nx, spreadlib as sl
    >>> select(nx.disjoint_union(nx.star_graph(4), nx.star_graph(2)), sl.SIR(0.5, 1), k=2)
    [0, 5]
    """
    case = scenario(net, model, None, immune, steps)
    pool = case.possible_sources(candidates)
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
