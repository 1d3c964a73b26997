"""A line list, checked, and what its likelihood needs to know of it.

Times are laid on a line. In steps, a node that is infected at t and recovers at r transmits during
[t, r), and an infection at t happens during [t - 1, t). So in both kinds of time, exposure is the
overlap of a sender's infectious spell, a receiver's susceptible spell, and a contact.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._checks import number
from ..._types import Array, Nodes
from ...dynamics.contacts import arcs_of
from ...dynamics.models import SEIR, SI, SIRS, SIS
from ...networks.labels import locate_all
from ...networks.node_table import rows_of
from ...networks.temporal import AnyNetwork
from .parameters import Named

ORDER = ("infected", "infectious", "recovered", "S")
_CAME = {"infected": "is infected", "infectious": "turns infectious", "recovered": "recovers"}
_CAME["S"] = "is susceptible again"


@dataclass(frozen=True, eq=False)
class Spells:
    cases: pd.DataFrame
    """In order of infection: the ``node``, the four times of `ORDER`, which are infinite if they
    did not come by ``until``, and whether it ``is_source``."""
    susceptible: pd.DataFrame
    """Each spell's ``node``, its ``start`` and ``end``, and the ``case`` that ends it, or -1."""
    immune: Array
    start: float
    until: float
    step: float
    """1 in steps, and 0 in continuous time."""
    notes: list[str]
    ignores_recoveries: bool


def _four_times(history: pd.DataFrame, model: Named) -> pd.DataFrame:
    needed = {"recovered": not isinstance(model, SI), "infectious": isinstance(model, SEIR)}
    needed["S"] = isinstance(model, SIRS)
    times = history[["infected"]].copy()
    for name in ORDER[1:]:
        if needed[name] and name not in history:
            raise ValueError(
                f"{type(model).__name__} needs to know when each case {_CAME[name]}, but the list "
                f"has no column {name!r}: add it, from what is known of the disease, or fit counts"
            )
        if needed[name]:
            times[name] = history[name]
        elif name == "infectious" or (name == "S" and isinstance(model, SIS)):
            times[name] = times.iloc[:, -1]
        else:
            times[name] = np.inf
    return times.astype(float).fillna(np.inf)


def _check_order(times: pd.DataFrame) -> None:
    for earlier, later in zip(ORDER, ORDER[1:]):
        wrong = times[times[later] < times[earlier]]
        for label, row in wrong[:1].iterrows():
            when = (
                f"at {row[earlier]:g}" if np.isfinite(row[earlier]) else "which the list leaves out"
            )
            before = "its infection" if row[later] < row["infected"] else f"it {_CAME[earlier]}"
            when = f"at {row['infected']:g}" if before == "its infection" else when
            raise ValueError(
                f"the case {label!r} {_CAME[later]} at {row[later]:g}, before {before}, {when}"
            )


def _in_steps(
    times: pd.DataFrame, history: pd.DataFrame, model: Named, notes: list[str]
) -> pd.DataFrame:
    """Whole steps, with each stay at least one long. The first cases may start out infectious."""
    finite = times.where(np.isfinite(times), 0)
    if "clock" not in history.attrs and (finite % 1).any(axis=None):
        raise ValueError("the times are not whole steps: give the model continuous=True")
    times = pd.DataFrame(np.floor(times + 1e-9))
    stays = {"infectious": isinstance(model, SEIR), "recovered": True, "S": isinstance(model, SIRS)}
    for earlier, later in zip(ORDER, ORDER[1:]):
        short = times[later] < times[earlier] + stays[later]
        if later == "infectious":
            short &= times["infected"] > times["infected"].min()
        times[later] = np.where(short, times[earlier] + stays[later], times[later])
        if stays[later] and short.any():
            notes.append(
                f"where a case {_CAME[later]} within a step, it was taken to do so after one"
            )
    return times


def _susceptible(
    cases: pd.DataFrame, free: Array, start: float, until: float, step: float
) -> pd.DataFrame:
    """The spells that end in an infection, and each node's last, which lasts to the end."""
    since = cases.groupby("node")["S"].shift(fill_value=start)
    ending = pd.DataFrame({"node": cases["node"], "start": since, "end": cases["infected"] - step})
    last = cases.groupby("node")["S"].last().reindex(free, fill_value=start)
    lasting = pd.DataFrame({"node": free, "start": last.to_numpy(), "end": until, "case": -1})
    ending = ending.assign(case=cases.index)[~cases["is_source"]]
    return pd.concat([ending, lasting[lasting["start"] < until]], ignore_index=True)


def spells(
    net: AnyNetwork,
    model: Named,
    history: pd.DataFrame,
    until: float | None,
    sources: Nodes | None,
    immune: Nodes | None,
) -> Spells:
    """Check a history from `read_cases`. Rows with no time of infection are not cases."""
    notes: list[str] = []
    history = history[history["infected"].notna()]
    nodes = rows_of(history.index, net.labels)
    for label in history.index[nodes < 0][:1].tolist():
        raise ValueError(
            f"the list has the case {label!r}, but there is no such node in the network"
        )
    times = _four_times(history, model)
    _check_order(times)
    step = float(not model.continuous)
    times = _in_steps(times, history, model, notes) if step else times
    start, latest = times["infected"].min(), times.to_numpy()[np.isfinite(times)].max()
    until = history.attrs.get("until") if until is None else until
    until = latest if until is None else number("until", until, start)
    until = np.floor(until + 1e-9) if step else until
    cases = times.where(times <= until, np.inf).assign(node=nodes).rename_axis(None)
    cases = cases[np.isfinite(cases["infected"])].sort_values("infected", kind="stable")
    again = cases[cases.groupby("node")["S"].shift(fill_value=-np.inf) + step > cases["infected"]]
    for label, time in again["infected"][:1].items():
        raise ValueError(f"the case {label!r} is infected at {time:g}, when it is not susceptible")
    cases = cases.reset_index(drop=True)
    cases["is_source"] = cases["infected"] == start
    if sources is not None:
        named = locate_all(net.labels, sources)
        for label in net.labels[np.setdiff1d(named, cases["node"])][:1].tolist():
            raise ValueError(f"the source {label!r} is not in the list of cases")
        cases["is_source"] = cases["node"].isin(named) & ~cases["node"].duplicated()
    protected = locate_all(
        net.labels, history.attrs.get("immune", []) if immune is None else immune
    )
    for label in net.labels[np.intersect1d(protected, cases["node"])][:1].tolist():
        raise ValueError(f"the node {label!r} is both a case and immune")
    if history.attrs.get("changed"):
        raise ValueError("this outbreak had changes=, and rates fits one model on one network")
    free = np.setdiff1d(np.arange(net.n_nodes), protected)
    well = _susceptible(cases, free, start, until, step)
    ignores = isinstance(model, SI) and "recovered" in history and history["recovered"].count() > 0
    return Spells(cases, well, protected, float(start), float(until), step, notes, ignores)


def exposures(found: Spells, net: AnyNetwork) -> tuple[float, pd.DataFrame]:
    """The weight times time for which arcs could have infected but did not; and those that may.

    The second has a row for each ``case``, possible ``infector`` and the ``weight`` between them.
    """
    steps, tails, heads, weights = arcs_of(net)
    arcs = pd.DataFrame({"infector": tails, "node": heads, "weight": weights})
    arcs["opens"], arcs["closes"] = (-np.inf, np.inf) if steps is None else (steps, steps + 1.0)
    senders = found.cases[["node", "infectious", "recovered"]].rename(columns={"node": "infector"})
    arcs = arcs[np.isin(tails, senders["infector"])].merge(senders, on="infector")
    arcs["opens"] = np.maximum(arcs["opens"], arcs["infectious"])
    arcs["closes"] = np.minimum(arcs["closes"], arcs["recovered"])
    pairs = arcs[arcs["opens"] < arcs["closes"]].merge(found.susceptible, on="node")
    overlap = np.minimum(pairs["closes"], pairs["end"]) - np.maximum(pairs["opens"], pairs["start"])
    moment = pairs["end"] + found.step / 2
    possible = (pairs["case"] >= 0) & (pairs["opens"] < moment) & (moment <= pairs["closes"])
    total = float(pairs["weight"] @ np.maximum(overlap, 0))
    return total, pairs.loc[possible, ["case", "infector", "weight"]]
