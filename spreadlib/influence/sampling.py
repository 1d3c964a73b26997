"""Influence by simulation."""

from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._checks import draw_seed, run_count, whole
from .._parallel import run_pieces, spans
from .._types import Array, Seed
from ..dynamics.curves import standard_error
from ..dynamics.engines import choice
from ..dynamics.models import Model
from ..dynamics.scenario import Scenario, scenario
from ..limits import check_table
from .shared import counter

_CALL_COST = 3e5
"""Nanoseconds to set up the simulation of one source."""


def sample(
    case: Scenario, nodes: Array, by_step: bool, runs: int, rng: Seed, executor: Executor | None
) -> Array:
    """An array over nodes, (mean, standard error) and steps; only the last unless ``by_step``."""
    runs, seed = run_count(runs), draw_seed(rng)
    columns = case.horizon + 1 if by_step else 1
    check_table("nodes × steps", case.net.n_nodes, columns)
    shared = counter(case, nodes, columns)
    if 4 * len(nodes) <= case.net.n_nodes:  # a few sources may be cheaper by themselves
        how = choice.plan(case.from_source(nodes[0]), runs)
        cost = runs * how.cost + _CALL_COST
        if len(nodes) * cost < runs * shared.cost:
            pieces = [nodes[span] for span in spans(len(nodes), int(3e7 / cost))]
            task = partial(_simulate_each, case, how, by_step, runs, seed)
            return np.concatenate(list(run_pieces(task, pieces, executor, "spreaders")))
    total, squares, _ = shared.run(runs, seed, executor)
    return np.stack([total / runs - 1, standard_error(total, squares, runs)], axis=1)


def affordable_runs(case: Scenario, nanoseconds: float, least: int, most: int) -> int:
    """About how many runs from every source fit in this time, by counting and not by timing."""
    return int(np.clip(nanoseconds / counter(case, case.candidates).cost, min(least, most), most))


def _simulate_each(
    case: Scenario, how: choice.Plan, by_step: bool, runs: int, seed: int, nodes: Array
) -> Array:
    rows = []
    for node in nodes:
        own = draw_seed(np.random.SeedSequence([seed, node]))
        curves = choice.execute(case.from_source(node), how, runs, own)
        kept = slice(None) if by_step else [-1]
        rows.append([curves.cumulative[kept] - 1, curves.cumulative_se[kept]])
    return np.array(rows)


def simulated_table(
    net: Any,
    model: Model,
    *,
    steps: int | None = None,
    runs: int = 1000,
    rng: Seed = None,
    nodes: Any = None,
    immune: Any = None,
    executor: Executor | None = None,
) -> pd.DataFrame:
    """Each node's simulated ``influence`` and its ``stderr``, from ``runs`` outbreaks each.

    One sample of the luck serves every source, for any model on any network. Each node's outbreaks
    have exactly the model's law, but the errors of different nodes are correlated. ``nodes`` limits
    the sources, and a few of them are simulated one by one if that is cheaper.
    """
    case = scenario(net, model, None, immune, steps)
    chosen = case.possible_sources(nodes)
    values = sample(case, chosen, False, runs, rng, executor)[:, :, 0]
    return pd.DataFrame(values, index=case.net.labels[chosen], columns=["influence", "stderr"])


class _ByNode(dict[Any, float]):
    """pandas compares attrs with ==, which rules out a Series, and copies them at every step."""

    def __deepcopy__(self, memo: Any) -> "_ByNode":
        return self


def simulated(
    net: Any,
    model: Model,
    *,
    steps: int | None = None,
    runs: int = 1000,
    rng: Seed = None,
    **options: Any,
) -> pd.Series:
    """The simulated counterpart of `markov`: the first column of `simulated_table`.

    The standard errors are in ``.attrs["stderr"]``, a dict by node.

    >>> import networkx as nx, spreadlib as sl
    >>> simulated(nx.path_graph(3), sl.SIR(1, 1)).tolist()
    [2.0, 2.0, 2.0]
    """
    table = simulated_table(net, model, steps=steps, runs=runs, rng=rng, **options)
    result = table["influence"].rename("simulated")
    result.attrs["stderr"] = _ByNode(zip(table.index.tolist(), table["stderr"].tolist()))
    return result


def simulated_by_step(
    net: Any,
    model: Model,
    *,
    steps: int = 5,
    runs: int = 1000,
    rng: Seed = None,
    nodes: Any = None,
    immune: Any = None,
    executor: Executor | None = None,
) -> pd.DataFrame:
    """`simulated_table` for every step: ``result["influence"]`` matches `markov_by_step`."""
    case = scenario(net, model, None, immune, whole("steps", steps))
    chosen = case.possible_sources(nodes)
    values = sample(case, chosen, True, runs, rng, executor)
    names = [["influence", "stderr"], range(case.horizon + 1)]
    columns = pd.MultiIndex.from_product(names, names=[None, "step"])
    return pd.DataFrame(values.reshape(len(values), -1), case.net.labels[chosen], columns)
