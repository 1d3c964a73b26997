"""One outbreak in full: who was infected when, and by whom."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._types import Array, Nodes, Seed
from ...networks.network import Snapshots
from ...networks.temporal import AnyNetworkLike
from ..models import Model
from ..scenario import Scenario, scenario, too_long

_FOR_EVER = 2**62


def _contacts(snapshots: Snapshots, t: int, spreading: Array) -> tuple[Array, Array]:
    """The arcs that leave the nodes in ``spreading`` during step t."""
    first_row, nodes, indptr, indices, static = snapshots
    rows = spreading
    if not static:
        rows = np.arange(*first_row[t - 1 : t + 1]) if t < len(first_row) else spreading[:0]
        rows = rows[np.isin(nodes[rows], spreading)]
    counts = indptr[rows + 1] - indptr[rows]
    arcs = np.arange(counts.sum()) + np.repeat(indptr[rows] + counts - np.cumsum(counts), counts)
    return np.repeat(nodes[rows], counts), indices[arcs]


class _Cases(NamedTuple):
    """Infections in order of time. ``by`` is -1 for a source."""

    node: Array
    infected: Array
    by: Array
    recovered: Array


def _infections(
    model: Model, tails: Array, heads: Array, random: np.random.Generator
) -> tuple[Array, Array]:
    """Who is infected along these arcs, which are in random order, and by whom."""
    tries = np.arange(len(heads))
    if model.once:
        tries = np.unique(heads, return_index=True)[1]
    successes = tries[random.random(len(tries)) < model.beta]
    new, first = np.unique(heads[successes], return_index=True)
    return new, tails[successes[first]]


def _run(case: Scenario, random: np.random.Generator) -> _Cases:
    model, snapshots, n = case.model, case.net.snapshots(), case.net.n_nodes
    susceptible = np.ones(n, bool)
    susceptible[case.immune] = False
    recovers_at = np.zeros(n, np.int64)
    new = random.choice(case.candidates, 1) if case.random_source else case.sources
    by = np.full(len(new), -1)
    spreading = new[:0]
    steps = []
    for t in range(case.horizon + 1):
        if len(new):
            duration = random.geometric(model.gamma, len(new)) if model.gamma else _FOR_EVER
            susceptible[new] = False
            recovers_at[new] = t + np.minimum(duration, _FOR_EVER)
            steps.append(_Cases(new, np.full(len(new), t), by, recovers_at[new]))
        over = recovers_at[spreading] <= t
        susceptible[spreading[over]] = model.reinfects
        spreading = np.concatenate([spreading[~over], new])
        if len(spreading) == 0 or model.beta == 0:
            break
        tails, heads = _contacts(snapshots, t + 1, spreading)
        at_risk = random.permutation(np.flatnonzero(susceptible[heads]))
        if snapshots.static and not model.reinfects:  # the others can infect nobody any more
            spreading = np.unique(tails[at_risk])
        new, by = _infections(model, tails[at_risk], heads[at_risk], random)
    else:
        if case.steps is None:
            raise too_long(model)
    return _Cases(*map(np.concatenate, zip(*steps)))


def outbreak(
    net: AnyNetworkLike,
    model: Model,
    *,
    sources: Nodes | None = None,
    immune: Nodes | None = None,
    steps: int | None = None,
    rng: Seed = None,
) -> pd.DataFrame:
    """Simulate one run, and list its infections in order.

    Parameters
    ----------
    net, model, sources, immune, steps, rng
        As in `simulate`.

    Returns
    -------
    DataFrame
        Indexed by node, with the step at which it was ``infected``, ``by`` whom (None for a
        source; a random one of several who succeed together), and the step at which it
        ``recovered`` (``<NA>`` if it had not). In SIS a node can have several rows.
        `spreadlib.display.animate` plays it.

    Examples
    --------
    >>> import networkx as nx, spreadlib as sl
    >>> sl.outbreak(nx.path_graph("abc"), sl.SIR(1, 1), sources="a")
          infected    by  recovered
    node
    a            0  None          1
    b            1     a          2
    c            2     b          3
    """
    case = scenario(net, model, sources, immune, steps)
    cases = _run(case, np.random.default_rng(rng))
    infectors = case.net.labels[cases.by].to_numpy(object, copy=True)
    infectors[cases.by < 0] = None
    last_step = _FOR_EVER // 2 if case.steps is None else case.steps
    columns = {
        "infected": cases.infected,
        "by": pd.Series(infectors, dtype=object),
        "recovered": pd.arrays.IntegerArray(cases.recovered, cases.recovered > last_step),
    }
    history = pd.DataFrame(columns).set_axis(case.net.labels[cases.node])
    history.attrs = {"reinfects": model.reinfects, "immune": case.net.labels[case.immune].tolist()}
    return history
