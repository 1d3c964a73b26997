"""Which rates made this outbreak? From a line list by likelihood, or from counts by simulation."""

import math
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse

from ..._checks import effort_level, number, positive, probability, whole
from ..._types import Nodes, Seed
from ...dynamics.compartments import Disease
from ...dynamics.interventions import Random
from ...dynamics.setting import among_nodes_of, setting
from ...networks.reading import Input, is_file
from ...networks.temporal import AnyNetwork, AnyNetworkLike, as_any_network
from .from_counts import Simulator, fit_counts, names_to_fit
from .from_list import fit_list
from .parameters import OUTSIDE, REPORTED, Named, as_named, values_of
from .records import read_cases
from .result import Fit
from .spells import spells


def _layers(
    net: AnyNetworkLike | Mapping[str, AnyNetworkLike], model: Named
) -> dict[str, AnyNetwork]:
    """The networks, by the name of their beta, on the nodes of the one that has most."""
    if not isinstance(net, Mapping) or sparse.issparse(net):
        return {"beta": as_any_network(net)}  # type: ignore[arg-type]
    layers = {str(name): as_any_network(layer) for name, layer in net.items()}
    if not layers or set(layers) & {*values_of(model), OUTSIDE}:
        raise ValueError(
            f"each network needs a name that is no parameter's, but they are {list(layers)}"
        )
    if len({type(layer) for layer in layers.values()}) > 1:
        raise ValueError("the networks must be all static, or all temporal")
    widest = max(layers.values(), key=lambda layer: layer.n_nodes)
    return {
        name: among_nodes_of(widest, layer, f"the network {name!r}")
        for name, layer in layers.items()
    }


def _counts(name: str, given: Any, net: AnyNetwork, model: Named) -> pd.Series:
    """The counts by step from 0, with NaN where there is none."""
    if is_file(given):
        given = read_cases(given, net)
        if not isinstance(given, pd.Series) or given.name != name:
            right = given.name if isinstance(given, pd.Series) else "history"
            raise ValueError(f"that file does not hold counts for {name}=: pass it as {right}=")
    try:
        counts = pd.Series(np.asarray(pd.array(given, "Float64"), float), name=name).rename_axis(
            "t"
        )
    except (TypeError, ValueError):
        raise ValueError(
            f"{name} must be a list of numbers, one for each step from t = 0"
        ) from None
    for t, count in counts[(counts < 0) | (counts % 1 > 0) | np.isinf(counts)][:1].items():
        fault = "negative" if count < 0 else "not a whole number"
        raise ValueError(f"the count at t = {t} is {fault}: {count:g}")
    if not counts.sum():
        raise ValueError(f"the record is empty: {name} has no case")
    if counts.count() < 2:
        raise ValueError(f"{name} needs counts at two times or more")
    at_once = counts.max() if name == "ill" or model.compartments.reinfects else counts.sum()
    if at_once > net.n_nodes:
        raise ValueError(
            f"the model cannot produce these counts: they need {at_once:,.0f} nodes, and the "
            f"network has {net.n_nodes:,}"
        )
    return counts


def _refuse(what: str, **options: object) -> None:
    for name, value in options.items():
        if value is not None:
            raise ValueError(f"{name}= does not apply to {what}: leave it out")


def rates(
    net: AnyNetworkLike | Mapping[str, AnyNetworkLike],
    model: Disease,
    *,
    history: Input | None = None,
    cases: ArrayLike | Input | None = None,
    ill: ArrayLike | Input | None = None,
    fit: Sequence[str] | str | None = None,
    sources: Nodes | Random | None = None,
    immune: Nodes | None = None,
    outside: float | None = None,
    until: float | str | None = None,
    reported: float | None = None,
    min_size: int | None = None,
    level: float = 0.95,
    rng: Seed = None,
    effort: float = 1.0,
    executor: Executor | None = None,
) -> Fit:
    """Fit a model to one outbreak. Pass one of ``history``, ``cases`` and ``ill``.

    From a line list, the estimates maximise the exact likelihood. With P the sum of the weights
    from a case's infectious neighbours, and X the weight times time for which arcs could have
    infected and did not, its part for transmission in continuous time is::

        log L = sum over the cases of log(beta P) - beta X

    Each interval is where log L, at its best over the other parameters, is near enough its maximum.

    From counts, some ten thousand outbreaks are simulated, and the estimates are the medians of the
    parameters of those nearest to the record. Only outbreaks that take off are compared with it.

    Parameters
    ----------
    net
        The network, which may be directed, weighted or temporal. With a line list it can be a
        dictionary of networks, such as families and classes. Each then has a beta of its own, which
        goes by its name.
    model
        `spreadlib.SI`, `SIR`, `SIS`, `SEIR` or `SIRS`, in steps or in continuous time. It gives the
        values that are not fitted. From counts, the others are sought within a factor of 100 of it.
    history
        A line list, as `spreadlib.outbreak` returns it; or a file or table for `read_cases`. A node
        that is not in it was not infected, and a case with no recovery was still ill at the end.
    cases, ill
        The new infections, sources included, or the number who are infectious, at t = 0, 1, 2, ...
        NaN is a missing count. Either can be a file for `read_cases`.
    fit
        The names to fit. The default is all the model's. ``"outside"`` can be added, and for counts
        ``"reported"``.
    sources
        Who started it. The default for a list is its earliest cases, and for counts as many random
        nodes as the first count implies.
    immune
        As in `spreadlib.simulate`.
    outside
        The rate, or the chance a step, at which each susceptible node is infected from outside. The
        default is 0, unless a listed case has no infectious neighbour. Then it is fitted.
    until
        For a list, the time or the date at which the record ends. The default is its last event.
    reported
        For counts, the chance that a case is counted. The default is 1.
    min_size
        For counts, the cases by which an outbreak would have been noticed. The default is the
        sources plus the square root of N, or half of the record's if that is less.
    level
        Of the intervals.
    rng, executor
        As in `spreadlib.simulate`. A line list needs neither.
    effort
        Multiplies the number of simulations.

    Returns
    -------
    Fit

    Warns
    -----
    OutOfRange
        If the data cannot tell two parameters apart, or the model cannot produce them.

    Examples
    --------
    Node 0 infects node 1 at its first try, and node 1 fails twice to infect node 2.

    >>> import networkx as nx, spreadlib as sl
    >>> history = pd.DataFrame({"infected": [0, 1], "recovered": [2, 3]})
    >>> rates(nx.path_graph(3), sl.SIR(0.5, 0.5), history=history).estimate.round(3).to_dict()
    {'beta': 0.333, 'gamma': 0.5}
    """
    model, level = as_named(model), number("level", level, 0.5, 0.9999)
    layers = _layers(net, model)
    whole_net = next(iter(layers.values()))
    if sum(record is not None for record in (history, cases, ill)) != 1:
        raise ValueError("pass one record: a line list as history=, or counts as cases= or ill=")
    if outside is not None:
        outside = number("outside", outside, 0, math.inf if model.continuous else 1)
    if history is not None:
        _refuse("a line list", reported=reported, min_size=min_size)
        listed = read_cases(history, whole_net)
        if isinstance(listed, pd.Series):
            raise ValueError(
                f"this is a table of counts, and no line list: pass it as {listed.name}="
            )
        if until is not None and not isinstance(until, int | float | np.number):
            if "clock" not in listed.attrs:
                raise ValueError(f"until={until!r} is a date, but the list's times are numbers")
            until = listed.attrs["clock"].time_of(until)
        found = spells(whole_net, model, listed, until, sources, immune)  # type: ignore[arg-type]
        return fit_list(layers, model, found, fit, outside, level)

    _refuse("counts", until=until)
    if list(layers) != ["beta"]:
        raise ValueError(
            "counts cannot tell several networks apart: add them up, or fit a line list"
        )
    counts = _counts(*(("ill", ill) if cases is None else ("cases", cases)), whole_net, model)
    share = 1.0 if reported is None else probability("reported", positive("reported", reported))
    if sources is None:
        sources = Random(
            int(np.clip(round(np.nan_to_num(counts[0]) / share), 1, whole_net.n_nodes))
        )
    case = setting(whole_net, model, sources=sources, immune=immune, steps=len(counts) - 1)
    if min_size is None:
        seen = (counts.max() if cases is None else counts.sum()) / share
        min_size = min(case.n_sources + math.isqrt(whole_net.n_nodes), int(seen / 2))
    simulator = Simulator(
        case,
        model,
        names=names_to_fit(model, fit),
        given=values_of(model) | {OUTSIDE: outside or 0.0, REPORTED: share},
        observed=counts,
        smallest=whole("min_size", min_size, 0, whole_net.n_nodes),
        effort=effort_level(effort),
        executor=executor,
    )
    return fit_counts(simulator, level, np.random.default_rng(rng))
