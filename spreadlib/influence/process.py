"""The Markov process run from every node, and the greedy choice of a team by it."""

import heapq
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._parallel import run_pieces, spans
from .._types import Array
from ..dynamics.integrate import SETTLED, across_degrees
from ..dynamics.models import Model
from ..dynamics.scenario import Scenario, scenario
from ..dynamics.theories import spot_check
from ..dynamics.theories.quenched import Block, quenched
from ..limits import check_table
from .range_check import check_markov
from .team import Selection as Selection  # pickles name it here

_PROBES = 64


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


def _checked_scores(
    case: Scenario,
    nodes: Array,
    by_step: bool,
    executor: Executor | None,
    check: bool | None,
    instead: str,
) -> Array:
    """A chosen few say nothing of the range, so sources of every degree are then scored too."""
    scores = _scores(case, nodes, by_step, executor)
    if check is not False and len(nodes) == len(case.candidates):
        check_markov(case, nodes, scores, check, instead)
    elif check is not False:
        probes = across_degrees(case, _PROBES)
        check_markov(case, probes, _scores(case, probes, by_step, executor), check, instead)
    return scores


def markov(
    net: Any,
    model: Model,
    *,
    steps: int | None = 5,
    nodes: Any = None,
    immune: Any = None,
    check: bool | None = None,
    executor: Executor | None = None,
) -> pd.Series:
    """Each node's expected infections within ``steps``, by the Markov process of Eqs. 5 to 7.

    That process is the quenched mean field, run from each node in turn. It is exact on directed
    trees. ``nodes`` limits the sources tried, and ``steps=None`` runs to the end.

    Above the threshold it saturates within a few steps, and its ranking then fails. It warns of
    that with `OutOfRange`, and also if a short simulation ranks the nodes quite differently;
    `simulated` holds at any beta. ``check=False`` does neither, and on over a million edges only
    ``check=True`` simulates.

    >>> import networkx as nx, spreadlib as sl
    >>> markov(nx.path_graph(3, nx.DiGraph), sl.SIR(0.5, 1)).tolist()
    [0.75, 0.5, 0.0]
    """
    case = scenario(net, model, None, immune, steps)
    chosen = case.possible_sources(nodes)
    scores = _checked_scores(case, chosen, False, executor, check, "influence.simulated")[:, 0]
    return pd.Series(scores, index=case.net.labels[chosen], name="markov")


def markov_by_step(
    net: Any,
    model: Model,
    *,
    steps: int | None = 5,
    nodes: Any = None,
    immune: Any = None,
    check: bool | None = None,
    executor: Executor | None = None,
) -> pd.DataFrame:
    """`markov` for every step up to ``steps``: a row for each node, a column for each step."""
    case = scenario(net, model, None, immune, steps)
    chosen = case.possible_sources(nodes)
    check_table("nodes × steps", len(chosen), (case.steps or 0) + 1)
    scores = _checked_scores(case, chosen, True, executor, check, "influence.simulated_by_step")
    return pd.DataFrame(scores, index=case.net.labels[chosen]).rename_axis(columns="step")


def markov_set(
    net: Any,
    model: Model,
    *,
    sources: Any,
    steps: int | None = 5,
    immune: Any = None,
    check: bool | None = None,
) -> pd.Series:
    """By step, the expected infections from several spreaders together, themselves not counted.

    ``check`` is as in `spreadlib.predict`.
    """
    case = scenario(net, model, sources, immune, steps)
    curves = quenched(case)
    spot_check.curves(case, curves, check, "the Markov estimate", "simulate or influence.simulated")
    return pd.Series(curves.cumulative - curves.cumulative[0], name="markov").rename_axis("step")


def markov_gains(
    case: Scenario, pool: Array, k: int, executor: Executor | None
) -> dict[int, float]:
    """The greedy team by the Markov estimate, in order, with what each member adds to it.

    A node's true gain shrinks as others are chosen, so only those whose last known gain could still
    win are scored again. The estimate can break that rule, and a gain may then even be negative.
    """
    instead = "select's default method, and influence.simulated"
    alone, block = (
        1 + _checked_scores(case, pool, False, executor, None, instead)[:, 0],
        _block(case),
    )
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
    return gains
