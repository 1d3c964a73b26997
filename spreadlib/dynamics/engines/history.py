"""One outbreak in full: who was infected when, and by whom."""

from typing import Any

import numpy as np
import pandas as pd

from ..._types import Array, Seed
from ...networks.network import Snapshots
from ..models import Model
from ..scenario import scenario, too_long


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


def outbreak(
    net: Any,
    model: Model,
    *,
    sources: Any = None,
    immune: Any = None,
    steps: int | None = None,
    rng: Seed = None,
) -> pd.DataFrame:
    """Simulate one run, with the arguments of `simulate`, and list its infections in order.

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
    case, random = scenario(net, model, sources, immune, steps), np.random.default_rng(rng)
    snapshots, n = case.net.snapshots(), case.net.n_nodes
    susceptible, recovers_at = np.ones(n, bool), np.zeros(n, np.int64)
    susceptible[case.immune] = False
    new = random.choice(case.candidates, 1) if case.random_source else case.sources
    by, spreading, rows = np.full(len(new), -1), new[:0], []
    for t in range(case.horizon + 1):
        if len(new):
            duration = random.geometric(model.gamma, len(new)) if model.gamma else 2**62
            susceptible[new], recovers_at[new] = False, t + np.minimum(duration, 2**62)
            rows.append(np.column_stack([new, np.full(len(new), t), by, recovers_at[new]]))
        over = recovers_at[spreading] <= t
        susceptible[spreading[over]] = model.reinfects
        spreading = np.concatenate([spreading[~over], new])
        if len(spreading) == 0 or model.beta == 0:
            break
        tails, heads = _contacts(snapshots, t + 1, spreading)
        open_ = random.permutation(np.flatnonzero(susceptible[heads]))
        if snapshots.static and not model.reinfects:  # the others can infect nobody any more
            spreading = np.unique(tails[open_])
        if model.once:
            open_ = open_[np.unique(heads[open_], return_index=True)[1]]
        open_ = open_[random.random(len(open_)) < model.beta]
        new, first = np.unique(heads[open_], return_index=True)
        by = tails[open_[first]]
    else:
        if case.steps is None:
            raise too_long(model)
    node, infected, parent, recovered = np.concatenate(rows).T
    names = case.net.labels[parent].to_numpy(object, copy=True)
    names[parent < 0] = None
    pending = recovered > (2**61 if case.steps is None else case.steps)
    columns = {
        "infected": infected,
        "by": pd.Series(names, dtype=object),
        "recovered": pd.arrays.IntegerArray(recovered.copy(), pending),
    }
    history = pd.DataFrame(columns).set_axis(case.net.labels[node])
    history.attrs = {"reinfects": model.reinfects, "immune": case.net.labels[case.immune].tolist()}
    return history
