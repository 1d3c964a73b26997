"""The one table of methods, and `predict` and `compare`, which read it."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from . import dimension, spindle
from ._checks import draw_seed, one_of, run_count
from ._parallel import FEW_ARCS
from ._types import Nodes, Seed
from .dynamics.compartments import Disease
from .dynamics.contacts import as_contacts, factors, scaled
from .dynamics.curves import Curves, mean_absolute_error
from .dynamics.engines.choice import execute, plan
from .dynamics.models import Model, as_disease, is_simple, name_of
from .dynamics.scenario import Scenario, scenario
from .dynamics.setting import Setting, setting
from .dynamics.theories import chain, exact, mean_field, messages, pairs, spot_check
from .dynamics.theories.quenched import quenched
from .networks.network import NetworkLike, as_unweighted
from .networks.node_table import ByNode
from .networks.temporal import AnyNetworkLike, as_any_network, flat


def _too_large(case: Scenario) -> str:
    """The exact solver's objection: it follows every state of the whole network."""
    limit = exact.size_limit(case)
    if case.net.n_nodes > limit:
        return f"{case.net.n_nodes:,} nodes (its limit for this model is {limit})"
    return ""


def _not_one_ball(case: Scenario) -> str:
    """The dimensional model's objection: it pictures one ball that grows round one source."""
    net = flat(case.net)
    if len(case.sources) > 1 or len(case.immune):
        return "several sources or immune nodes"
    if net.n_components > 1:
        return "a disconnected network (use net.largest_component())"
    if net.degrees.min() == net.n_nodes - 1:
        return "a complete graph"
    return ""


def _model_name(model: Model) -> str:
    """By behaviour: a model in which nobody recovers is SI, whatever its class."""
    if model.gamma == 0:
        return "SI"
    return "SIS" if model.reinfects else "SIR"


@dataclass(frozen=True)
class Method:
    """A theory, and the scenarios that it covers."""

    solve: Callable[[Scenario], Curves]
    models: tuple[str, ...] = ("SI", "SIR", "SIS")
    once: bool = False
    """Whether it covers ``exposure="once"``."""
    directed: bool = False
    temporal: bool = False
    weighted: bool = False
    other_objection: Callable[[Scenario], str] = lambda case: ""
    """Anything else that it does not cover, in words; or an empty string."""

    def objection(self, case: Scenario) -> str:
        """What in the scenario lies outside this method's theory, if anything."""
        name = _model_name(case.model)
        if name not in self.models:
            return f"the {name} model"
        if case.model.once and not self.once:
            return "exposure='once'"
        if case.net.weighted and not self.weighted:
            return "weights (use net.unweighted())"
        if case.temporal and not self.temporal:
            return "a temporal network"
        if case.net.directed and not self.directed:
            return "a directed network"
        return self.other_objection(case)


METHODS = {
    "homogeneous": Method(mean_field.homogeneous, once=True),
    "heterogeneous": Method(mean_field.heterogeneous, once=True),
    "quenched": Method(quenched, once=True, directed=True, temporal=True, weighted=True),
    "pair": Method(pairs.pair, models=("SI", "SIR")),
    "message_passing": Method(
        messages.message_passing, models=("SI", "SIR"), directed=True, weighted=True
    ),
    "spindle": Method(spindle.spindle, models=("SI",)),
    "spindle_star": Method(spindle.spindle_star, models=("SI",)),
    "dimensional": Method(
        dimension.dimensional, models=("SI", "SIR"), once=True, other_objection=_not_one_ball
    ),
    "exact": Method(
        exact.exact,
        once=True,
        directed=True,
        temporal=True,
        weighted=True,
        other_objection=_too_large,
    ),
}


def _applicable(case: Scenario) -> list[str]:
    return [name for name, method in METHODS.items() if not method.objection(case)]


def _solver(name: str, case: Scenario) -> Callable[[Scenario], Curves]:
    """The method of this name. If it does not apply, the error lists those that do."""
    one_of("method", name, METHODS)
    if objection := METHODS[name].objection(case):
        raise ValueError(
            f"the method {name!r} does not cover {objection}; these do: "
            f"{', '.join(_applicable(case))}"
        )
    return METHODS[name].solve


def _general_methods(case: Setting) -> list[str]:
    """Beyond SI, SIR and SIS in steps, only the exact solver can apply."""
    return [] if chain.objection(case) else ["exact"]


def _check_general(name: str, case: Setting) -> None:
    one_of("method", name, METHODS)
    if objection := chain.objection(case) if name == "exact" else name_of(case.model):
        others = "exact does" if _general_methods(case) else "no theory does, so use simulate"
        raise ValueError(f"the method {name!r} does not cover {objection}; {others}")


def methods(
    net: AnyNetworkLike,
    model: Disease,
    *,
    sources: Nodes | None = None,
    immune: Nodes | None = None,
) -> list[str]:
    """The methods of `predict` whose theory covers these arguments.

    Parameters
    ----------
    net, model, sources, immune
        As in `spreadlib.simulate`.

    Returns
    -------
    list of str
        Names to pass as ``method``.

    Examples
    --------
    >>> import networkx as nx, spreadlib as sl
    >>> sl.methods(nx.path_graph(3), sl.SIS(0.5, 0.5))
    ['homogeneous', 'heterogeneous', 'quenched', 'exact']
    """
    if not is_simple(model):
        return _general_methods(setting(net, model, sources=sources, immune=immune, steps=0))
    return _applicable(scenario(net, model, sources, immune, 0))


def predict(
    net: AnyNetworkLike,
    model: Disease,
    *,
    method: str = "quenched",
    sources: Nodes | None = None,
    immune: Nodes | None = None,
    steps: int | None = None,
    check: bool | None = None,
    susceptibility: ByNode | None = None,
    infectivity: ByNode | None = None,
) -> Curves:
    """Expected curves from a theory.

    Parameters
    ----------
    net, model, immune, steps, susceptibility, infectivity
        As in `spreadlib.simulate`. The last two need a method that takes weights.
    method
        ``homogeneous``, ``heterogeneous``, ``quenched``, ``pair``, ``message_passing``,
        ``spindle``, ``spindle_star``, ``dimensional``, or ``exact`` (up to 12 nodes; 16 for SI).
        `methods` lists those that apply. ``quenched``, ``message_passing`` and ``exact`` use
        weights. Only ``exact`` covers other models than SI, SIR, SIS and `Cascade` in steps: any
        whose stays all end at a rate, on about eight nodes.
    sources
        The nodes infected at t = 0. None is a random source. The three mean fields then start every
        node at 1/N. ``exact`` averages over all sources, as do the edge and spindle methods up to
        256 nodes; above that they use 64 sources spread across the degrees (fewer if it lasts over
        15,000 steps).
    check
        Whether to set the prediction beside a short simulation, and warn with `OutOfRange` if its
        size or its pace is off by more than half. The warning is kept in the curves' ``note``. None
        checks networks of up to a million edges, and on larger ones warns that it did not.

    Returns
    -------
    Curves
        The expected number of nodes in each state, by step.

    Examples
    --------
    >>> import networkx as nx, spreadlib as sl
    >>> sl.predict(nx.path_graph(3), sl.SI(0.5), method="pair", sources=0, steps=2).infected
    array([1. , 1.5, 2. ])
    """
    net, model = as_any_network(net), as_disease(model)
    one_of("check", check, (None, True, False))
    by = factors(net, susceptibility, infectivity)
    if not is_simple(model):
        general = setting(scaled(net, by), model, sources=sources, immune=immune, steps=steps)
        _check_general(method, general)
        return chain.exact(general)
    case = scenario(*as_contacts(net, model, by), sources, immune, steps)
    return checked(case, method, _solver(method, case)(case), check)


def checked(case: Scenario, method: str, curves: Curves, check: bool | None) -> Curves:
    """A method's curves, with a warning and a note if a short simulation finds them far off."""
    if method == "exact":
        return curves
    doubt = spot_check.curves(case, curves, check, f"the method {method!r}", "simulate")
    return replace(curves, note="; ".join(filter(None, [curves.note, doubt])))


def _timed(solve: Callable[[Scenario], Curves], case: Scenario) -> tuple[Curves, float]:
    """A method's curves, and the seconds that they took."""
    start = time.perf_counter()
    curves = solve(case)
    return curves, time.perf_counter() - start


def compare(
    net: AnyNetworkLike,
    model: Disease,
    *,
    sources: Nodes | None = None,
    immune: Nodes | None = None,
    steps: int | None = None,
    runs: int = 1000,
    rng: Seed = None,
    methods: Sequence[str] | None = None,
    executor: Executor | None = None,
) -> pd.DataFrame:
    """Measure each method that applies against one simulation, best first.

    Parameters
    ----------
    net, model, sources, immune, steps, runs, rng, executor
        As in `spreadlib.simulate`.
    methods
        Names of methods of `predict`. The default is all that apply.

    Returns
    -------
    DataFrame
        By method: ``error``, the `mean_absolute_error` as a fraction of N; ``error_se``, the
        simulation's own standard error on that scale, below which errors cannot be told apart;
        and ``seconds``. Where the dimensional model is compared, ``early_error`` is the Euclidean
        error in nodes up to t_max, the only span for which that model is meant.

    Examples
    --------
    On a tree, message passing is exact, and the homogeneous mean field is not.

    >>> import networkx as nx, spreadlib as sl
    >>> names = ["homogeneous", "message_passing"]
    >>> table = sl.compare(nx.path_graph(9), sl.SI(0.5), sources=0, methods=names, rng=0)
    >>> table.index.tolist()
    ['message_passing', 'homogeneous']
    """
    case = scenario(net, model, sources, immune, steps)
    if methods is None:
        methods = _applicable(case)
    elif isinstance(methods, str):
        methods = [methods]
    table, _ = errors_and_curves(case, methods, runs, rng, executor)
    return table


def errors_and_curves(
    case: Scenario, methods: Sequence[str], runs: int, rng: Seed, executor: Executor | None
) -> tuple[pd.DataFrame, dict[str, Curves]]:
    """The table of `compare`, and each method's prediction."""
    solvers = {name: _solver(name, case) for name in methods}
    runs = run_count(runs)
    truth = execute(case, plan(case, runs), runs, draw_seed(rng), executor)
    stderr = truth.infected_se if case.model.reinfects else truth.cumulative_se
    noise = stderr.mean() / truth.n_nodes
    rows, results = {}, {}
    for name, solve in solvers.items():
        if name == "dimensional":  # its cost is its fit, so it gets no untimed call
            results[name], seconds = _timed(solve, replace(case, steps=int(truth.t[-1])))
        else:
            solve(replace(case.from_source(case.candidates[0]), steps=1))  # compile, untimed
            results[name], seconds = _timed(solve, case)
        rows[name] = [mean_absolute_error(results[name], truth), noise, seconds]
    table = pd.DataFrame.from_dict(rows, orient="index", columns=["error", "error_se", "seconds"])
    if "dimensional" in results:
        early = int(np.flatnonzero(results["dimensional"].valid)[-1])
        table["early_error"] = [
            dimension.euclidean_error(result, truth, steps=early) for result in results.values()
        ]
    return table.rename_axis("method").sort_values("error", kind="stable"), results


def source_errors(
    net: NetworkLike,
    model: Model,
    *,
    methods: Sequence[str] = ("pair", "message_passing", "quenched", "spindle", "spindle_star"),
    sources: int = 100,
    runs: int = 100,
    rng: Seed = None,
) -> pd.DataFrame:
    """Each method's error, averaged over outbreaks from random single sources.

    The measure is that of Mou et al.'s Eqs. 32 and 33, and the defaults are those of their Tables
    A1 to A3.

    Parameters
    ----------
    net
        A static network.
    model, rng
        As in `spreadlib.simulate`.
    methods
        Names of methods of `predict`.
    sources
        How many different sources to draw: at least two.
    runs
        The simulated outbreaks from each source.

    Returns
    -------
    DataFrame
        By method: the mean ``error`` as a fraction of N, and the ``low`` and ``high`` ends of its
        95% interval.

    Examples
    --------
    If every contact transmits, the quenched mean field is exact.

    >>> import networkx as nx, spreadlib as sl
    >>> table = sl.source_errors(nx.path_graph(5), sl.SI(1), methods=["quenched"], sources=3, rng=0)
    >>> table["error"].tolist()
    [0.0]
    """
    predictors = {name: partial(predict, method=name, check=False) for name in methods}
    net = as_unweighted(net, "the spindle")
    threaded = len(net.indices) >= FEW_ARCS
    return spindle.errors(
        net, model, predictors, sources=sources, runs=runs, rng=rng, threaded=threaded
    )
