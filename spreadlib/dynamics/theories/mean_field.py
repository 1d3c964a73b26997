"""Mean fields that know only the degrees: the benchmarks of Moore et al. (2024)."""

from collections.abc import Iterator

import numpy as np

from ..._types import Array
from ...networks.temporal import flat
from ..curves import Curves
from ..integrate import integrate
from ..models import Model
from ..scenario import Scenario


def infection_chance(model: Model, share: float, neighbours: Array | float) -> Array:
    """For a node with this many neighbours, each infected with chance ``share``."""
    by_edge, by_node = (1.0, model.beta) if model.once else (model.beta, 1.0)
    escape = np.log1p(-min(max(by_edge * share, 0), 1 - 2**-53))
    return -by_node * np.expm1(escape * neighbours)


def _by_class(case: Scenario, method: str, degree: Array, class_of: Array) -> Curves:
    """Nodes of one class are alike, and have that class's ``degree``."""
    model = case.model
    susceptible, infected = (np.bincount(class_of, state) for state in case.initial_state())
    edge_ends = float(degree @ np.bincount(class_of)) or 1.0
    returning = model.gamma if model.reinfects else 0.0

    def steps() -> Iterator[float]:
        nonlocal susceptible, infected
        while True:
            infected_share = float(degree @ infected) / edge_ends
            new = susceptible * infection_chance(model, infected_share, degree)
            susceptible = susceptible - new + returning * infected
            infected = (1 - model.gamma) * infected + new
            yield float(new.sum())

    return integrate(case, method, steps())


def homogeneous(case: Scenario) -> Curves:
    """Every node has the mean degree, and each neighbour is infected with chance I / N."""
    degrees = flat(case.net).degrees
    return _by_class(case, "homogeneous", degrees.mean(keepdims=True), np.zeros_like(degrees))


def heterogeneous(case: Scenario) -> Curves:
    """Nodes of one degree are alike, and an edge leads to a node in proportion to its degree."""
    return _by_class(case, "heterogeneous", *np.unique(flat(case.net).degrees, return_inverse=True))
