"""How does geometry shape the start? Spreading from a network's dimension.

Moore, Small, Yan, Yang, Gu and Wang (2024), "Network spreading from network dimension", Phys. Rev.
Lett. 132, 237401. Their lambda is beta here. The prediction is the method ``dimensional`` of
`spreadlib.predict`.
"""

import math
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from ._checks import number, positive, whole
from ._summary import Summarised
from ._types import Array, Seed
from ._warnings import out_of_range
from .dynamics.curves import STATES, Curves
from .dynamics.integrate import SETTLED
from .dynamics.models import Model, as_model
from .dynamics.scenario import Scenario, too_long
from .dynamics.theories import spot_check
from .dynamics.theories.mean_field import infection_chance
from .dynamics.theories.rough_threshold import rough_threshold
from .limits import MAX_NODES, MAX_STEPS
from .networks.distances import distance_histogram
from .networks.network import Network, as_undirected, remembered
from .networks.spectra import adjacency_eigenvalue
from .networks.temporal import flat

EXACT_WORK = 2e10
"""`predict` fits on every root while N × edges is below this, and on 1024 fixed ones above."""


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Summarised):
    """On average, alpha × r**(dimension - 1) nodes lie at distance r, for r up to r_max."""

    dimension: float
    alpha: float
    r_max: int
    reliable: bool
    """False if the fit rests on three distances or fewer, too few to show a power law."""
    counts: pd.DataFrame = field(repr=False)
    """By distance: the mean number of ``nodes``, its ``stderr``, and the ``fitted`` law."""
    mean_degree: float = field(repr=False)
    n_nodes: int = field(repr=False)

    @property
    def ball(self) -> float:
        """The mean number of nodes nearer than r_max. The model holds until it has filled this."""
        return 1 + float(self.counts["nodes"].iloc[: self.r_max - 1].sum())

    def _summary(self) -> tuple[str, dict[str, Any]]:
        figures = {"dimension": self.dimension, "alpha": self.alpha, "r_max": self.r_max}
        return "Power law of nodes against distance", figures | {"reliable": self.reliable}


def _best_exponent(logs: Array, mean_log: float) -> tuple[float, float]:
    """The D - 1 >= 0 at which the law's mean of log s is the observed one, and log Z there."""
    from scipy.optimize import brentq

    def weights(exponent: float) -> Array:
        return np.exp(exponent * (logs - logs[-1]))

    def gap(exponent: float) -> float:
        return float(np.average(logs, weights=weights(exponent))) - mean_log

    exponent = brentq(gap, 0, 64, xtol=1e-13)
    return exponent, exponent * logs[-1] + math.log(weights(exponent).sum())


def fit(
    net: Any, *, roots: int | None = None, rng: Seed = None, executor: Executor | None = None
) -> Fit:
    """Fit Eq. 2 to the distances between nodes, by maximum likelihood.

    For each cutoff c, the distances up to c are fitted with the law s**(D - 1) / Z. r_max is the
    cutoff at which that beats a uniform law by most, and the largest on ties. ``roots`` estimates
    the distances from that many random nodes, for large networks.

    >>> import spreadlib as sl
    >>> found = fit(sl.generators.lattice(21))
    >>> round(found.dimension, 6), round(found.alpha, 6), found.r_max
    (2.0, 4.0, 10)
    """
    net = as_undirected(net, "the dimension", connected=True)
    histogram = distance_histogram(net, roots=roots, rng=rng, executor=executor)
    shells = histogram.pairs[1:] / net.n_nodes
    if len(shells) < 2:
        raise ValueError("the dimension needs two distances, but every node here is next to all")
    s = np.arange(1, len(shells) + 1)
    logs, within = np.log(s), np.cumsum(shells)
    observed, uniform = np.cumsum(shells * logs) / within, np.cumsum(logs) / s
    exponent, log_z = np.zeros(len(s)), logs.copy()  # D = 1, unless far nodes outnumber near ones
    for c in np.flatnonzero(observed > uniform + 1e-12).tolist():
        exponent[c], log_z[c] = _best_exponent(logs[: c + 1], observed[c])
    loss = (log_z - exponent * observed - logs)[1:]
    c = 1 + int(np.flatnonzero(loss <= loss.min() + 1e-12)[-1])
    alpha = float(within[c] / math.exp(log_z[c]))
    columns = {
        "nodes": shells,
        "stderr": histogram.stderr[1:] / net.n_nodes,
        "fitted": alpha * s ** exponent[c],
    }
    counts = pd.DataFrame(columns, index=pd.Index(s, name="distance"))
    mean_degree = float(net.degrees.mean())
    return Fit(1 + float(exponent[c]), alpha, c + 1, c >= 3, counts, mean_degree, net.n_nodes)


@remembered
def _own_fit(net: Network) -> Fit:
    return fit(net, roots=None if net.n_nodes * net.n_edges < EXACT_WORK else 1024, rng=0)


def _as_fit(net: Any) -> Fit:
    return net if isinstance(net, Fit) else _own_fit(as_undirected(net, "the dimension"))


def _doubt_if_unreliable(found: Fit, what: str) -> None:
    if not found.reliable:
        out_of_range(
            f"{what} rests on a fit to only {found.r_max} distances, too few to show a dimension. "
            "Use simulate"
        )


def _inward_links(dimension: float, mean_degree: float, r: float) -> float:
    """Eq. 6."""
    return 1 + (mean_degree - 1) / sum((1 + m / r) ** (dimension - 1) for m in range(3))


def new_infections(
    model: Model, *, infected: float, affected: float, dimension: float, alpha: float,
    mean_degree: float,
) -> float:  # fmt: skip
    """Eqs. 3 to 6: infections in the next step, on the shell just outside the affected ball.

    With ``per_neighbour`` exposure, which the paper does not treat, each of a node's b inward
    links transmits by itself.
    """
    r = (dimension / alpha * (affected - 1) + 0.5**dimension) ** (1 / dimension) - 0.5
    if affected <= 1 or r <= 0:
        return model.beta * alpha
    share = min(1, infected / (alpha * r ** (dimension - 1)))
    chance = infection_chance(model, share, _inward_links(dimension, mean_degree, r))
    return float(alpha * (r + 1) ** (dimension - 1) * chance)


def _course(model: Model, **geometry: float) -> Iterator[tuple[float, float]]:
    infected = affected = 1.0
    while True:
        yield infected, affected
        new = new_infections(model, infected=infected, affected=affected, **geometry)
        infected, affected = (1 - model.gamma) * infected + new, affected + new


def curves(
    model: Model, *, dimension: float, alpha: float, mean_degree: float, n_nodes: int, steps: int
) -> Curves:
    """Eq. 1 for any geometry. Nothing limits it to N nodes, so S can turn negative."""
    course = _course(
        as_model(model),
        dimension=number("dimension", dimension, 1),
        alpha=positive("alpha", alpha),
        mean_degree=number("mean_degree", mean_degree, 1),
    )
    n_nodes = whole("n_nodes", n_nodes, 0, MAX_NODES)
    ill, cases = np.array(list(islice(course, whole("steps", steps, 0, MAX_STEPS) + 1))).T
    return Curves.predicted("dimensional", n_nodes - cases, ill, cases - ill, cases)


def _geometry(found: Fit) -> dict[str, Any]:
    return {"dimension": found.dimension, "alpha": found.alpha, "mean_degree": found.mean_degree}


def _last_valid_step(found: Fit, model: Model, horizon: int) -> int | None:
    ball = found.ball
    for t, (infected, affected) in enumerate(
        islice(_course(model, **_geometry(found)), horizon + 1)
    ):
        if affected > ball:
            return t - 1
        if infected <= SETTLED or model.beta == model.gamma == 0:
            return t
    return None


def t_max(net: Any, model: Model) -> int:
    """The last step at which the dimensional model's outbreak fits in the fitted ball.

    If it dies out first, the step at which it does. ``net`` may be a `Fit`.
    """
    last = _last_valid_step(_as_fit(net), as_model(model), MAX_STEPS)
    if last is None:
        raise too_long(model)
    return last


def dimensional(case: Scenario) -> Curves:
    """It stops at t_max unless asked for more steps, and then marks those as not valid."""
    found = _as_fit(flat(case.net))
    if case.steps is None:
        steps = last = t_max(found, case.model)
    else:  # look a little ahead, but not to the end of an outbreak that takes for ever
        steps, ahead = case.steps, _last_valid_step(found, case.model, case.steps + 10_000)
        last = steps if ahead is None else ahead
    notes = [f"valid only up to t_max = {last}"] * (steps > last)
    notes += [f"the fit rests on only {found.r_max} distances"] * (not found.reliable)
    result = curves(case.model, **_geometry(found), n_nodes=found.n_nodes, steps=steps)
    return replace(result, valid_until=last, note="; ".join(notes))


def _check_sides(net: Network, model: Model, numbers: pd.Series) -> None:
    """Warn of those that are on the wrong side of 1, where simulation leaves no doubt."""
    critical, ours = rough_threshold(net), model.transmissibility
    wrong = numbers[(numbers > 1) != (ours > critical)]
    if len(wrong) and spot_check.is_far(ours, critical):
        out_of_range(
            f"R0 is on the wrong side of 1 by these methods: {', '.join(wrong.index)}. Simulated "
            f"outbreaks {'take off' if ours > critical else 'stay small'}. Use threshold.simulated"
        )


def reproduction_numbers(net: Any, model: Model, *, check: bool | None = None) -> pd.Series:
    """R0 by the dimensional model (Eq. 7) and by its three benchmarks.

    It warns with `OutOfRange` if the fit is not reliable, or if a rough simulation of SIR puts the
    threshold well on the other side. ``check`` is as in `spreadlib.predict`.

    >>> import spreadlib as sl
    >>> reproduction_numbers(sl.generators.lattice(21), sl.SIR(0.1, 0.05)).round(6).tolist()
    [6.0, 8.0, 8.0, 8.0]
    """
    net = as_undirected(net, "the dimension")
    if as_model(model).gamma == 0:
        raise ValueError("a reproduction number needs recovery: gamma must be above 0")
    found, k = _as_fit(net), net.degrees
    factors = {
        "dimensional": _inward_links(found.dimension, k.mean(), 1) * 2 ** (found.dimension - 1),
        "homogeneous": k.mean(),
        "heterogeneous": (k**2).mean() / k.mean(),
        "quenched": adjacency_eigenvalue(net),
    }
    numbers = pd.Series(factors, name="R0").rename_axis("method") * model.beta / model.gamma
    if spot_check.wanted(check, len(net.indices), "R0"):
        _doubt_if_unreliable(found, "the dimensional R0")
        _check_sides(net, model, numbers)
    return numbers


def euclidean_error(predicted: Curves, observed: Curves, *, steps: int) -> float:
    """The distance between two curves in (S, I, R), in nodes, averaged over t = 0, ..., steps."""
    a, b = predicted.until(steps), observed.until(steps)
    return float(np.linalg.norm([getattr(a, s) - getattr(b, s) for s in STATES], axis=0).mean())
