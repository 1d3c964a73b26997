"""Influence by simulation."""

from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._checks import Array, Seed, draw_seed, whole
from .._parallel import run_pieces, spans
from ..dynamics import events, simulation
from ..dynamics.curves import standard_error
from ..dynamics.models import Model
from ..dynamics.percolation import cluster_sizes, reach_sizes
from ..dynamics.scenario import Scenario, scenario
from ..networks.temporal import flat


def _percolate(
    ends: Array, n: int, p: float, steps: int | None, columns: int, seed: int, samples: range
) -> Array:
    if steps is None:
        return cluster_sizes(ends, n, p, seed, samples.start, len(samples))[:, :, None]
    return reach_sizes(ends, n, p, steps, columns, seed, samples.start, len(samples))


def _sample(
    case: Scenario, nodes: Array, by_step: bool, runs: int, rng: Seed, executor: Any
) -> Array:
    """An array over nodes, (mean, standard error) and steps; only the last unless ``by_step``."""
    net, model, runs = flat(case.net), case.model, whole("runs", runs, 1)
    n, p, plain = net.n_nodes, model.transmissibility, events.covers(case)
    clusters = plain and case.steps is None and model.gamma in (0, 1) and not net.directed
    if not (clusters or (plain and model.gamma == 1 and 4 * len(nodes) > n)):
        return _one_by_one(case, nodes, by_step, runs, rng, executor)
    ends = np.column_stack(net.edge_indices() if clusters else (net.tails, net.indices))
    if len(case.immune):
        ends = ends[~np.isin(ends, case.immune).any(axis=1)]
    steps, columns = None if clusters else case.horizon, case.horizon + 1 if by_step else 1
    task = partial(_percolate, ends.astype(np.uint32), n, p, steps, columns, draw_seed(rng))
    size = (
        max(int(1e6 / (p * len(ends) + 10)), 8) if clusters else max(300_000 // (n + len(ends)), 1)
    )
    parts = run_pieces(task, spans(runs, size), executor, "percolating")
    total, squares = sum(parts, np.zeros((2, n, columns)))[:, nodes]
    return np.stack([total / runs, standard_error(total, squares, runs)], axis=1)


def _simulate_each(
    case: Scenario, how: simulation.Plan, by_step: bool, runs: int, seed: int, nodes: Array
) -> Array:
    rows = []
    for node in nodes:
        own = draw_seed(np.random.SeedSequence([seed, node]))
        curves = simulation.execute(case.from_source(node), how, runs, own)
        kept = slice(None) if by_step else [-1]
        rows.append([curves.cumulative[kept] - 1, curves.cumulative_se[kept]])
    return np.array(rows)


def _one_by_one(
    case: Scenario, nodes: Array, by_step: bool, runs: int, rng: Seed, executor: Any
) -> Array:
    how = simulation.plan(case, runs)
    pieces = [nodes[s] for s in spans(len(nodes), int(3e7 / (runs * how.cost + 3e5)))]
    task = partial(_simulate_each, case, how, by_step, runs, draw_seed(rng))
    return np.concatenate(list(run_pieces(task, pieces, executor, "spreaders")))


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

    With gamma = 1 and ``per_neighbour`` exposure on a static network, an outbreak is what its
    source reaches in a percolation sample, so one sample serves every source; the errors of
    different nodes are then correlated. Otherwise each source is simulated by itself.
    """
    case = scenario(net, model, None, immune, steps)
    chosen = case.possible_sources(nodes)
    values = _sample(case, chosen, False, runs, rng, executor)[:, :, 0]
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
    executor: Executor | None = None,
) -> pd.DataFrame:
    """`simulated_table` for every step: ``result["influence"]`` matches `markov_by_step`."""
    case = scenario(net, model, None, None, whole("steps", steps))
    values = _sample(case, case.candidates, True, runs, rng, executor)
    names = [["influence", "stderr"], range(case.horizon + 1)]
    columns = pd.MultiIndex.from_product(names, names=[None, "step"])
    return pd.DataFrame(values.reshape(len(values), -1), index=case.net.labels, columns=columns)
