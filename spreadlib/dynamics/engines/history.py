"""One outbreak in full: who was infected when, and by whom. It is a run of the general engine."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..._checks import draw_seed
from ..._types import Array, Nodes, Seed
from ...networks.node_table import ByNode
from ...networks.temporal import AnyNetworkLike
from ..compartments import Disease
from ..interventions import At, Random
from ..models import Model
from ..setting import Setting, setting
from .general.runs import Job, run
from .general.tables import rules_of

_COLUMNS = ("infected", "by", "infectious", "recovered")


def _first_times(log: Array, case_of: Array, count: int, wanted: Array) -> Array:
    """For each case, the time of the first of its lines that is ``wanted``, or infinity."""
    times = np.full(count, np.inf)
    wanted = wanted & (case_of >= 0)
    np.minimum.at(times, case_of[wanted], log["time"][wanted])
    return times


def _as_column(times: Array, continuous: bool) -> Any:
    never = np.isinf(times)
    if continuous:
        return np.where(never, np.nan, times)
    return pd.arrays.IntegerArray(np.where(never, 0, times).astype(np.int64), never)


def _history(case: Setting, log: Array) -> pd.DataFrame:
    """A row for each infection, from the kernel's log, in which each node's lines are in order."""
    model, labels = case.model, case.net.labels
    rules, states = model.compartments, model.states
    log = log[np.argsort(log["node"], kind="stable")]
    cases = log[log["is_case"]]
    case_of = np.cumsum(log["is_case"]) - 1  # the node's latest infection, or -1 before its first
    case_of[cases["node"][case_of] != log["node"]] = -1

    def first_in(names: Iterable[str], also: Array | bool = False) -> Any:
        wanted = np.isin(log["state"], [states.index(name) for name in names]) | also
        return _as_column(_first_times(log, case_of, len(cases), wanted), model.continuous)

    infectors = labels[cases["by"]].to_numpy(object, copy=True)
    infectors[cases["by"] < 0] = None
    columns = {
        "infected": cases["time"] if model.continuous else cases["time"].astype(np.int64),
        "by": pd.Series(infectors, dtype=object),
    }
    if rules.ill != rules.infectious:
        columns["infectious"] = first_in(rules.infectious)
    is_immune = log["state"] == len(rules_of(model).states)
    columns["recovered"] = first_in(set(states) - set(rules.ill), also=is_immune)
    if len(states) > 2 and not isinstance(model, Model):
        for state in states if rules.reinfects else states[1:]:
            columns[f"entered_{state}" if state in _COLUMNS else state] = first_in([state])
    history = pd.DataFrame(columns).set_axis(labels[cases["node"]])
    history = history.take(np.lexsort([cases["node"], cases["time"]]))
    history.attrs = {"reinfects": rules.reinfects, "immune": labels[case.immune].tolist()}
    if case.horizon is not None:
        history.attrs["until"] = case.horizon
    if len(case.stages) > 1:
        history.attrs["changed"] = True
    if is_immune.any():
        lines = log[is_immune]
        history.attrs["immunised"] = list(zip(labels[lines["node"]], lines["time"].tolist()))
    if rules.reinfects and rules.start in history:
        history.attrs["susceptible"] = rules.start
    return history


def outbreak(
    net: AnyNetworkLike,
    model: Disease,
    *,
    sources: Nodes | Random | None = None,
    immune: Nodes | None = None,
    steps: float | None = None,
    rng: Seed = None,
    source_state: str | Mapping[Any, str] | None = None,
    susceptibility: ByNode | None = None,
    infectivity: ByNode | None = None,
    changes: Iterable[At] | At | None = None,
) -> pd.DataFrame:
    """Simulate one run, and list its infections in order.

    Parameters
    ----------
    net, model, sources, immune, steps, rng, source_state, susceptibility, infectivity, changes
        As in `simulate`.

    Returns
    -------
    DataFrame
        Indexed by node, with the time at which it was ``infected``, ``by`` whom (None for a
        source; a random one of several who succeed together), and the time at which it
        ``recovered``, or was otherwise no longer ill. With a latent state, it also has when the
        node became ``infectious``. Beyond SI, SIR and SIS, a column for each state says when the
        case entered it. A time that did not come is missing. A node that is infected again has
        another row. `spreadlib.display.animate` plays it.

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
    case = setting(
        net,
        model,
        sources=sources,
        immune=immune,
        steps=steps,
        source_state=source_state,
        susceptibility=susceptibility,
        infectivity=infectivity,
        changes=changes,
    )
    return _history(case, run(Job(case), draw_seed(rng), range(1), logged=True).log)
