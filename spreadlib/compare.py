"""The one table of methods, and `predict` and `compare`, which read it."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from . import dimension, spindle
from ._checks import draw_seed, one_of, run_count
from ._types import Seed
from .dynamics.curves import Curves, mean_absolute_error
from .dynamics.engines.choice import execute, plan
from .dynamics.models import Model
from .dynamics.scenario import Scenario, scenario
from .dynamics.theories import edgewise, exact, mean_field, spot_check
from .dynamics.theories.quenched import quenched
from .networks.temporal import flat


def _too_large(case: Scenario) -> str:
    limit, n = exact.size_limit(case), case.net.n_nodes
    return f"{n:,} nodes (its limit for this model is {limit})" * (n > limit)


def _not_one_ball(case: Scenario) -> str:
    net = flat(case.net)
    if len(case.sources) > 1 or len(case.immune):
        return "several sources or immune nodes"
    if net.n_components > 1:
        return "a disconnected network (use net.largest_component())"
    return "a complete graph" if net.degrees.min() == net.n_nodes - 1 else ""


@dataclass(frozen=True)
class Method:
    solve: Callable[[Scenario], Curves]
    models: tuple[str, ...] = ("SI", "SIR", "SIS")
    once: bool = False
    directed: bool = False
    temporal: bool = False
    other_objection: Callable[[Scenario], str] = lambda case: ""

    def objection(self, case: Scenario) -> str:
        """What in the scenario lies outside this method's theory, if anything."""
        model = case.model
        name = "SI" if model.gamma == 0 else "SIS" if model.reinfects else "SIR"
        outside = {
            f"the {name} model": name not in self.models,
            "exposure='once'": model.once and not self.once,
            "a temporal network": case.temporal and not self.temporal,
            "a directed network": case.net.directed and not self.directed,
        }
        return next((what for what, met in outside.items() if met), "") or self.other_objection(
            case
        )


METHODS = {
    "homogeneous": Method(mean_field.homogeneous, once=True),
    "heterogeneous": Method(mean_field.heterogeneous, once=True),
    "quenched": Method(quenched, once=True, directed=True, temporal=True),
    "pair": Method(edgewise.pair, ("SI", "SIR")),
    "message_passing": Method(edgewise.message_passing, ("SI", "SIR"), directed=True),
    "spindle": Method(spindle.spindle, ("SI",)),
    "spindle_star": Method(spindle.spindle_star, ("SI",)),
    "dimensional": Method(
        dimension.dimensional, ("SI", "SIR"), True, other_objection=_not_one_ball
    ),
    "exact": Method(
        exact.exact, once=True, directed=True, temporal=True, other_objection=_too_large
    ),
}


def _applicable(case: Scenario) -> list[str]:
    return [name for name, method in METHODS.items() if not method.objection(case)]


def _solver(name: str, case: Scenario) -> Callable[[Scenario], Curves]:
    one_of("method", name, METHODS)
    if objection := METHODS[name].objection(case):
        raise ValueError(
            f"the method {name!r} does not cover {objection}; these do: "
            f"{', '.join(_applicable(case))}"
        )
    return METHODS[name].solve


def methods(net: Any, model: Model, *, sources: Any = None, immune: Any = None) -> list[str]:
    """The methods of `predict` whose theory covers these arguments."""
    return _applicable(scenario(net, model, sources, immune, 0))


def predict(
    net: Any,
    model: Model,
    *,
    method: str = "quenched",
    sources: Any = None,
    immune: Any = None,
    steps: int | None = None,
    check: bool | None = None,
) -> Curves:
    """Expected curves from a theory. The other arguments are those of `simulate`.

    Parameters
    ----------
    method
        ``homogeneous``, ``heterogeneous``, ``quenched``, ``pair``, ``message_passing``,
        ``spindle``, ``spindle_star``, ``dimensional``, or ``exact`` (up to 12 nodes; 16 for SI).
    sources
        None is a random source. The three mean fields then start every node at 1/N. ``exact``
        averages over all sources, as do the edge and spindle methods up to 256 nodes; above that
        they use 64 sources spread across the degrees (fewer if it lasts over 15,000 steps).
    check
        Whether to set the prediction beside a short simulation, and warn with `OutOfRange` if its
        size or its pace is off by more than half. The warning is kept in the curves' ``note``. None
        checks networks of up to a million edges, and on larger ones warns that it did not.

    Examples
    --------
    >>> import networkx as nx, spreadlib as sl
    >>> sl.predict(nx.path_graph(3), sl.SI(0.5), method="pair", sources=0, steps=2).infected
    array([1. , 1.5, 2. ])
    """
    case = scenario(net, model, sources, immune, steps)
    curves = _solver(method, case)(case)
    one_of("check", check, (None, True, False))
    if method == "exact":
        return curves
    doubt = spot_check.curves(case, curves, check, f"the method {method!r}", "simulate")
    return replace(curves, note="; ".join(filter(None, [curves.note, doubt])))


def compare(
    net: Any,
    model: Model,
    *,
    sources: Any = None,
    immune: Any = None,
    steps: int | None = None,
    runs: int = 1000,
    rng: Seed = None,
    methods: Sequence[str] | None = None,
    executor: Executor | None = None,
) -> pd.DataFrame:
    """Measure each method that applies against one simulation, best first.

    Returns
    -------
    DataFrame
        By method: ``error``, the `mean_absolute_error` as a fraction of N; ``error_se``, the
        simulation's own standard error on that scale, below which errors cannot be told apart;
        and ``seconds``. Where the dimensional model is compared, ``early_error`` is the Euclidean
        error in nodes up to t_max, the only span for which that model is meant.
    """
    case = scenario(net, model, sources, immune, steps)
    names = (
        _applicable(case) if methods is None else [methods] if isinstance(methods, str) else methods
    )
    solvers = {name: _solver(name, case) for name in names}
    how = plan(case, run_count(runs))
    truth = execute(case, how, int(runs), draw_seed(rng), executor)
    noise = (truth.infected_se if model.reinfects else truth.cumulative_se).mean() / truth.n_nodes
    rows, results = {}, {}
    for name, solve in solvers.items():
        span = replace(case, steps=int(truth.t[-1])) if name == "dimensional" else case
        if name != "dimensional":  # whose cost is its fit
            solve(replace(case.from_source(case.candidates[0]), steps=1))  # compile, untimed
        start = time.perf_counter()
        results[name] = solve(span)
        seconds = time.perf_counter() - start
        rows[name] = [mean_absolute_error(results[name], truth), noise, seconds]
    table = pd.DataFrame.from_dict(rows, orient="index", columns=["error", "error_se", "seconds"])
    if "dimensional" in results:
        early = int(np.flatnonzero(results["dimensional"].valid)[-1])
        table["early_error"] = [
            dimension.euclidean_error(result, truth, steps=early) for result in results.values()
        ]
    return table.rename_axis("method").sort_values("error", kind="stable")


def source_errors(
    net: Any,
    model: Model,
    *,
    methods: Sequence[str] = ("pair", "message_passing", "quenched", "spindle", "spindle_star"),
    sources: int = 100,
    runs: int = 100,
    rng: Seed = None,
) -> pd.DataFrame:
    """Each method's ``error`` averaged over that many random sources, and its 95% interval.

    The defaults are those of Mou et al.'s Tables A1 to A3.
    """
    predictors = {name: partial(predict, method=name, check=False) for name in methods}
    return spindle.errors(net, model, predictors, sources=sources, runs=runs, rng=rng)
