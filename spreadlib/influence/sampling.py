"""Influence by simulation."""

from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._checks import draw_seed, run_count, whole
from .._parallel import run_pieces, spans
from .._types import Array, Label, Nodes, Seed
from ..dynamics.compartments import Disease
from ..dynamics.curves import standard_error
from ..dynamics.engines import choice
from ..dynamics.engines.general.results import Sample
from ..dynamics.models import is_simple
from ..dynamics.scenario import Scenario, has_latency, possible_sources, scenario
from ..dynamics.setting import Setting, setting
from ..limits import check_table
from ..networks.temporal import AnyNetworkLike
from .shared import counter

_CALL_COST = 3e5
"""Nanoseconds to set up the simulation of one source."""
_PIECE_COST = 3e7
"""Nanoseconds for one piece of work, where sources are simulated one by one."""


class Estimate(NamedTuple):
    """Influence, with a row for each source, and a column for each step or one for the last."""

    mean: Array
    stderr: Array


def sample(
    case: Scenario,
    nodes: Array,
    runs: int,
    *,
    rng: Seed,
    by_step: bool = False,
    executor: Executor | None = None,
) -> Estimate:
    """Simulate ``runs`` outbreaks from each of ``nodes``, in the cheapest way."""
    runs = run_count(runs)
    seed = draw_seed(rng)
    columns = case.horizon + 1 if by_step else 1
    check_table("nodes × steps", case.net.n_nodes, columns)
    shared = counter(case, nodes, columns)
    if (
        4 * len(nodes) <= case.net.n_nodes and case.sigma is None
    ):  # a few sources may be cheaper by themselves
        how = choice.plan(case.from_source(nodes[0]), runs)
        cost = runs * how.cost + _CALL_COST
        if len(nodes) * cost < runs * shared.cost:
            pieces = [nodes[span] for span in spans(len(nodes), int(_PIECE_COST / cost))]
            task = partial(_simulate_each, case, how, by_step, runs, seed)
            means, errors = zip(*run_pieces(task, pieces, executor, "spreaders"))
            return Estimate(np.concatenate(means), np.concatenate(errors))
    reach = shared.run(runs, seed, executor)
    others = reach.total / runs - 1  # the source is not counted
    return Estimate(others, standard_error(reach.total, reach.squares, runs))


def affordable_runs(case: Scenario, nanoseconds: float, least: int, most: int) -> int:
    """About how many runs from every source fit in this time, by counting and not by timing."""
    return int(np.clip(nanoseconds / counter(case, case.candidates).cost, min(least, most), most))


def _simulate_each(
    case: Scenario, how: choice.Plan, by_step: bool, runs: int, seed: int, nodes: Array
) -> Estimate:
    """Each source has its own seed, so its result does not depend on which others are scored."""
    kept = slice(None) if by_step else [-1]
    means, errors = [], []
    for node in nodes:
        own_seed = draw_seed(np.random.SeedSequence([seed, node]))
        curves = choice.execute(case.from_source(node), how, runs, own_seed)
        means.append(curves.cumulative[kept] - 1)
        errors.append(curves.cumulative_se[kept])
    return Estimate(np.array(means), np.array(errors))


def _one_by_one(case: Setting, by_step: bool, runs: int, seed: int, node: int) -> Estimate:
    """One source's outbreaks, on the general engine."""
    own_seed = draw_seed(np.random.SeedSequence([seed, node]))
    curves = Sample(replace(case, sources=np.array([node], np.int32)), runs, own_seed).curves(None)
    kept = slice(None) if by_step else [-1]
    return Estimate(curves.cumulative[kept] - 1, curves.cumulative_se[kept])


def _estimate(
    net: AnyNetworkLike,
    model: Disease,
    nodes: Nodes | None,
    immune: Nodes | None,
    steps: int | None,
    runs: int,
    *,
    rng: Seed,
    by_step: bool,
    executor: Executor | None,
) -> tuple[pd.Index, Estimate]:
    """The sources and their influence: from shared samples, if the model has them."""
    if is_simple(model) or has_latency(model):
        case = scenario(net, model, None, immune, steps, latent=True)
        chosen = case.possible_sources(nodes)
        found = sample(case, chosen, runs, rng=rng, by_step=by_step, executor=executor)
        return case.net.labels[chosen], found
    general = setting(net, model, immune=immune, steps=steps)
    chosen = possible_sources(general.net, general.immune, nodes)
    check_table("nodes × steps", len(chosen), int(steps or 0) + 1 if by_step else 1)
    task = partial(_one_by_one, general, by_step, run_count(runs), draw_seed(rng))
    means, errors = zip(*run_pieces(task, chosen.tolist(), executor, "spreaders"))
    return general.net.labels[chosen], Estimate(np.array(means), np.array(errors))


def simulated_table(
    net: AnyNetworkLike,
    model: Disease,
    *,
    steps: int | None = None,
    runs: int = 1000,
    rng: Seed = None,
    nodes: Nodes | None = None,
    immune: Nodes | None = None,
    executor: Executor | None = None,
) -> pd.DataFrame:
    """Each node's simulated influence, with its standard error.

    For SI, SIR, SIS, SEIR and `spreadlib.Cascade` in steps, one sample of the luck serves every
    source, on any network. Each node's outbreaks have exactly the model's law, but the errors of
    different nodes are correlated. Other models are simulated from one source at a time.

    Parameters
    ----------
    net, model, steps, rng, immune, executor
        As in `spreadlib.simulate`.
    runs
        The number of outbreaks from each source.
    nodes
        The sources to score. The default is all that are not immune. A few are simulated one by
        one, if that is cheaper.

    Returns
    -------
    DataFrame
        By source: ``influence``, its mean infections, itself not counted; and their ``stderr``.

    Examples
    --------
    >>> import networkx as nx, spreadlib as sl
    >>> simulated_table(nx.path_graph(3, nx.DiGraph), sl.SIR(1, 1), rng=0).reset_index()
       node  influence  stderr
    0     0        2.0     0.0
    1     1        1.0     0.0
    2     2        0.0     0.0
    """
    options: dict[str, Any] = {"rng": rng, "by_step": False, "executor": executor}
    labels, found = _estimate(net, model, nodes, immune, steps, runs, **options)
    values = np.hstack([found.mean, found.stderr])
    return pd.DataFrame(values, index=labels, columns=["influence", "stderr"])


class _ByNode(dict[Label, float]):
    """pandas compares attrs with ==, which rules out a Series, and copies them at every step."""

    def __deepcopy__(self, memo: dict[int, object]) -> "_ByNode":
        return self


def simulated(
    net: AnyNetworkLike,
    model: Disease,
    *,
    steps: int | None = None,
    runs: int = 1000,
    rng: Seed = None,
    **options: Any,
) -> pd.Series:
    """The simulated counterpart of `markov`: the first column of `simulated_table`.

    Parameters
    ----------
    net, model, steps, runs, rng
        As in `simulated_table`.
    **options
        Its ``nodes``, ``immune`` and ``executor``.

    Returns
    -------
    Series
        By source, its mean infections, itself not counted. The standard errors are in
        ``.attrs["stderr"]``, a dict by node.

    Examples
    --------
    >>> import networkx as nx, spreadlib as sl
    >>> simulated(nx.path_graph(3), sl.SIR(1, 1), rng=0).tolist()
    [2.0, 2.0, 2.0]
    """
    table = simulated_table(net, model, steps=steps, runs=runs, rng=rng, **options)
    result = table["influence"].rename("simulated")
    result.attrs["stderr"] = _ByNode(zip(table.index.tolist(), table["stderr"].tolist()))
    return result


def simulated_by_step(
    net: AnyNetworkLike,
    model: Disease,
    *,
    steps: int = 5,
    runs: int = 1000,
    rng: Seed = None,
    nodes: Nodes | None = None,
    immune: Nodes | None = None,
    executor: Executor | None = None,
) -> pd.DataFrame:
    """`simulated_table` for every step up to ``steps``.

    Parameters
    ----------
    net, model, runs, rng, nodes, immune, executor
        As in `simulated_table`.
    steps
        The last step.

    Returns
    -------
    DataFrame
        A row for each source. ``result["influence"]`` and ``result["stderr"]`` each have a column
        for each step from 0, as `markov_by_step` does.

    Examples
    --------
    >>> import networkx as nx, spreadlib as sl
    >>> table = simulated_by_step(nx.path_graph(3), sl.SIR(1, 1), steps=2, rng=0)
    >>> table["influence"].loc[0].tolist()
    [0.0, 1.0, 2.0]
    """
    options: dict[str, Any] = {"rng": rng, "by_step": True, "executor": executor}
    labels, found = _estimate(net, model, nodes, immune, whole("steps", steps), runs, **options)
    values = np.hstack([found.mean, found.stderr])
    columns = pd.MultiIndex.from_product(
        [["influence", "stderr"], range(found.mean.shape[1])], names=[None, "step"]
    )
    return pd.DataFrame(values, index=labels, columns=columns)
