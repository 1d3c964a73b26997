"""The Markov process run from every node, and the greedy choice of a team by it."""

import heapq
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._parallel import run_pieces, spans
from .._types import Array, Nodes
from ..dynamics.compartments import Disease
from ..dynamics.integrate import SETTLED, across_degrees
from ..dynamics.scenario import Scenario, scenario
from ..dynamics.theories import spot_check
from ..dynamics.theories.quenched import Block, quenched
from ..limits import check_table
from ..networks.temporal import AnyNetworkLike
from .range_check import check_markov
from .team import Selection as Selection  # pickles name it here

_PROBES = 64
"""Sources of every degree that are scored to check the range, if the user chose only a few."""


def _width(case: Scenario) -> int:
    """How many outbreaks run side by side. Each takes memory for every node."""
    return 32 if case.net.n_nodes <= 100_000 else 8


def _try_each(case: Scenario, block: Block, nodes: Array) -> Array:
    """New infections by step, with each of ``nodes`` in turn added to the scenario's sources."""
    beta, gamma = case.model.beta, case.model.gamma
    # A column is an outbreak. Each node starts its own, and the sources are in all of them.
    start = np.eye(len(nodes) + len(case.sources), _width(case))
    start[len(nodes) :] = 1
    block.restart(np.concatenate([nodes, case.sources]), start)
    by_step = [np.zeros(len(nodes))]
    infected = np.ones(len(nodes))
    for _ in range(case.horizon):
        new = block.step()[: len(nodes)]
        by_step.append(new)
        infected = (1 - gamma) * infected + new
        pending = infected * beta if gamma else new
        if case.steps is None and pending.max() <= SETTLED * beta:
            break
    return np.array(by_step).T


def _outbreaks(case: Scenario, by_step: bool, nodes: Array) -> list[Array]:
    """One piece of work: a table of scores for each block of ``nodes``."""
    block = Block(case, _width(case))
    parts = (_try_each(case, block, nodes[span]) for span in spans(len(nodes), _width(case)))
    if by_step:
        return [part.cumsum(axis=1) for part in parts]
    return [part.sum(axis=1, keepdims=True) for part in parts]


def _scores(case: Scenario, nodes: Array, by_step: bool, executor: Executor | None) -> Array:
    """A row for each node, and a column for each step or one for the last."""
    piece_size = max(512, case.net.n_nodes // 200)  # large enough to repay making a Block
    pieces = [nodes[span] for span in spans(len(nodes), piece_size)]
    task = partial(_outbreaks, case, by_step)
    parts = [part for piece in run_pieces(task, pieces, executor, "ranking") for part in piece]
    # Outbreaks that settled early keep their last value.
    width = max(part.shape[1] for part in parts)
    return np.vstack([np.pad(part, ((0, 0), (0, width - part.shape[1])), "edge") for part in parts])


def _checked_scores(
    case: Scenario,
    nodes: Array,
    *,
    by_step: bool,
    executor: Executor | None,
    check: bool | None,
    instead: str,
) -> Array:
    """A chosen few say nothing of the range, so sources of every degree are then scored too."""
    scores = _scores(case, nodes, by_step, executor)
    if check is False:
        return scores
    if len(nodes) == len(case.candidates):
        check_markov(case, nodes, scores, check, instead)
    else:
        probes = across_degrees(case, _PROBES)
        check_markov(case, probes, _scores(case, probes, by_step, executor), check, instead)
    return scores


def markov(
    net: AnyNetworkLike,
    model: Disease,
    *,
    steps: int | None = 5,
    nodes: Nodes | None = None,
    immune: Nodes | None = None,
    check: bool | None = None,
    executor: Executor | None = None,
) -> pd.Series:
    """Each node's expected infections within ``steps``, by the Markov process.

    Let ``s_j``, ``I_j`` and ``x_j`` be node j's chances of being susceptible, infectious and newly
    infected. With only the source infected at t = 0, Eqs. 5 to 7 of Lin et al. come to::

        x_j(t) = s_j(t-1) [1 - prod_i (1 - beta a_ij I_i(t-1))]

    The source's influence is the sum of ``x_j(t)`` over all nodes and over t = 1, ..., ``steps``.
    This is the quenched mean field, run from each node in turn. It is exact on directed trees, if
    each node is infectious for one step. On an edge of weight w, 1 - (1 - beta)^w stands for beta.

    Parameters
    ----------
    net, model, immune, executor
        As in `spreadlib.simulate`.
    steps
        How long each outbreak runs. None runs to the end.
    nodes
        The sources to score. The default is all that are not immune.
    check
        Whether to warn if the estimate is out of its range. False never does. On over a million
        edges, only True runs the short simulation.

    Returns
    -------
    Series
        By source, the expected infections, itself not counted.

    Warns
    -----
    OutOfRange
        If the estimate saturates, as it does within a few steps above the threshold, or if a short
        simulation ranks the nodes quite differently. `simulated` holds at any beta.

    Examples
    --------
    On the path 0 → 1 → 2, node 0 infects 1/2 + 1/4 others.

    >>> import networkx as nx, spreadlib as sl
    >>> markov(nx.path_graph(3, nx.DiGraph), sl.SIR(0.5, 1)).tolist()
    [0.75, 0.5, 0.0]
    """
    case = scenario(net, model, None, immune, steps)
    chosen = case.possible_sources(nodes)
    scores = _checked_scores(
        case, chosen, by_step=False, executor=executor, check=check, instead="influence.simulated"
    )
    return pd.Series(scores[:, 0], index=case.net.labels[chosen], name="markov")


def markov_by_step(
    net: AnyNetworkLike,
    model: Disease,
    *,
    steps: int | None = 5,
    nodes: Nodes | None = None,
    immune: Nodes | None = None,
    check: bool | None = None,
    executor: Executor | None = None,
) -> pd.DataFrame:
    """`markov` for every step up to ``steps``.

    Parameters
    ----------
    net, model, steps, nodes, immune, check, executor
        As in `markov`.

    Returns
    -------
    DataFrame
        The expected infections so far: a row for each source, and a column for each step from 0.

    Examples
    --------
    >>> import networkx as nx, spreadlib as sl
    >>> table = markov_by_step(nx.path_graph(3, nx.DiGraph), sl.SIR(0.5, 1), steps=2)
    >>> table.loc[0].tolist()
    [0.0, 0.5, 0.75]
    """
    case = scenario(net, model, None, immune, steps)
    chosen = case.possible_sources(nodes)
    check_table("nodes × steps", len(chosen), (case.steps or 0) + 1)
    instead = "influence.simulated_by_step"
    scores = _checked_scores(
        case, chosen, by_step=True, executor=executor, check=check, instead=instead
    )
    return pd.DataFrame(scores, index=case.net.labels[chosen]).rename_axis(columns="step")


def markov_set(
    net: AnyNetworkLike,
    model: Disease,
    *,
    sources: Nodes | None,
    steps: int | None = 5,
    immune: Nodes | None = None,
    check: bool | None = None,
) -> pd.Series:
    """The expected infections from several spreaders together, by the process of `markov`.

    Parameters
    ----------
    net, model, steps, immune
        As in `spreadlib.simulate`.
    sources
        The spreaders, all infected at t = 0.
    check
        As in `spreadlib.predict`.

    Returns
    -------
    Series
        By step, the expected infections so far, the spreaders not counted.

    Examples
    --------
    In Figure 1 of Lin et al., a node between two spreaders is infected with chance
    ``1 - (1 - beta)^2``.

    >>> import networkx as nx, spreadlib as sl
    >>> markov_set(nx.path_graph(3), sl.SIR(0.5, 1), sources=[0, 2], steps=1).tolist()
    [0.0, 0.75]
    """
    case = scenario(net, model, sources, immune, steps)
    curves = quenched(case)
    spot_check.curves(case, curves, check, "the Markov estimate", "simulate or influence.simulated")
    return pd.Series(curves.cumulative - curves.cumulative[0], name="markov").rename_axis("step")


class _Bid(NamedTuple):
    """A node's last known gain, as an entry of a heap."""

    minus_gain: float
    """Negated, since a heap puts the least first."""
    node: int
    team_size: int
    """When the gain was found."""


def markov_gains(
    case: Scenario, pool: Array, k: int, executor: Executor | None
) -> dict[int, float]:
    """The greedy team by the Markov estimate, in order, with what each member adds to it.

    A node's true gain shrinks as others are chosen, so only those whose last known gain could still
    win are scored again. The estimate can break that rule, and a gain may then even be negative.
    """
    instead = "select's default method, and influence.simulated"
    others = _checked_scores(
        case, pool, by_step=False, executor=executor, check=None, instead=instead
    )
    alone = 1 + others[:, 0]
    heap = [_Bid(-gain, node, 0) for gain, node in zip(alone.tolist(), pool.tolist())]
    heapq.heapify(heap)
    block = Block(case, _width(case))
    gains: dict[int, float] = {}
    while len(gains) < k:
        if heap[0].team_size == len(gains):  # the leader's gain is up to date
            leader = heapq.heappop(heap)
            gains[leader.node] = -leader.minus_gain
            case = replace(case, sources=np.array(list(gains), np.int32))
            continue
        nodes = [heapq.heappop(heap).node for _ in range(min(_width(case), len(heap)))]
        totals = _try_each(case, block, np.array(nodes)).sum(axis=1) + len(gains) + 1
        for node, total in zip(nodes, totals.tolist()):
            heapq.heappush(heap, _Bid(sum(gains.values()) - total, node, len(gains)))
    return gains
