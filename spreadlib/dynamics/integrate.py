"""What every deterministic method shares: the step loop, and the average over sources."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from .._parallel import run_pieces
from .._types import Array
from ..networks.temporal import flat
from .curves import SERIES, Curves, standard_error
from .scenario import MEAN_WAITS, Scenario, too_long

SETTLED = 1e-6
"""With ``steps=None``, a prediction ends when fewer nodes than this can still change."""
ALL_SOURCES_UP_TO = 256
SAMPLED_SOURCES = 64
_TOTAL_STEPS = 1e6
"""Steps to spend on all the sources together, unless that leaves fewer than `_FEWEST_SOURCES`."""
_FEWEST_SOURCES = 8


def integrate(
    case: Scenario,
    method: str,
    new_infections: Iterator[float],
    susceptible: Callable[[], Array] | None = None,
) -> Curves:
    """Build curves from a method that yields the expected new infections of each step.

    Recovery needs no approximation: a share gamma of the infected recover in every step.
    ``susceptible`` gives each node's chance of being so once the steps are done; its values for the
    immune are ignored.
    """
    model, n = case.model, case.net.n_nodes
    infected = [float(max(len(case.sources), 1))]
    cumulative = infected.copy()
    slowest = model.beta * (1 if case.net.weights is None else case.net.weights.min(initial=1))
    for _, new in zip(range(case.horizon), new_infections):
        still = new <= SETTLED * slowest and (model.gamma == 0 or infected[-1] <= SETTLED)
        if still and case.steps is None:
            break
        infected.append(infected[-1] * (1 - model.gamma) + new)
        cumulative.append(cumulative[-1] + new)
    if case.steps is None and len(infected) > case.horizon:
        raise too_long(model)
    ill, cases = np.array(infected), np.array(cumulative)
    recovered = len(case.immune) + (np.zeros_like(ill) if model.reinfects else cases - ill)
    risk = None
    if susceptible is not None and not model.reinfects:
        chance = np.clip(1 - susceptible(), 0, 1)
        chance[case.immune] = 0
        risk = case.net.series(chance, "risk")
    left = n - ill - recovered
    left[(left < 0) & (left > -1e-9 * n)] = 0  # rounding
    return replace(Curves.predicted(method, left, ill, recovered, cases), risk=risk)


def across_degrees(case: Scenario, count: int) -> Array:
    """This many possible sources, at evenly spaced ranks of degree."""
    nodes = np.random.default_rng(0).permutation(case.candidates)
    ranked = nodes[np.argsort(flat(case.net).degrees[nodes], kind="stable")]
    count = min(count, len(nodes))
    return ranked[((np.arange(count) + 0.5) * len(nodes) / count).astype(int)]


def _representatives(case: Scenario) -> Array:
    """Every possible source; or, if that would be slow, some of every degree."""
    steps = (
        MEAN_WAITS / (case.model.gamma or case.model.beta or 1)
        if case.steps is None
        else case.steps
    )
    affordable = max(int(_TOTAL_STEPS / (steps + 1)), _FEWEST_SOURCES)
    if len(case.candidates) <= min(ALL_SOURCES_UP_TO, affordable):
        return case.candidates
    return across_degrees(case, min(SAMPLED_SOURCES, affordable))


def _held(series: Array, length: int) -> Array:
    """Each row, held at its last value until it has this length."""
    return np.pad(series, ((0, 0), (0, length - series.shape[1])), "edge")


def over_sources(case: Scenario, solve: Callable[[Scenario], Curves], work: float = 1) -> Curves:
    """Apply a method that needs a definite source, averaging over sources if it is random.

    Where only some sources are tried, the standard errors treat them as a simple random sample,
    which errs on the wide side. ``work`` is the method's time for an arc, where message passing's
    is 1: it decides how large a network must be for threads to pay.
    """
    if not case.random_source:
        return solve(case)
    nodes = _representatives(case).tolist()
    # The sums over the sources of each series, and of its square, with a column for each step.
    totals, squares = np.zeros((2, len(SERIES), 1))
    risks, risk_squares = np.zeros((2, case.net.n_nodes))
    arcs = int(work * len(flat(case.net).indices))
    for part in run_pieces(lambda v: solve(case.from_source(v)), nodes, None, "sources", arcs=arcs):
        length = max(len(part.t), totals.shape[1])
        held = part.until(length - 1)
        values = np.array([getattr(held, name) for name in SERIES])
        totals = _held(totals, length) + values
        squares = _held(squares, length) + values**2
        risks += np.asarray(part.risk)
        risk_squares += np.asarray(part.risk) ** 2
    changes: dict[str, Any] = {"risk": case.net.series(risks / len(nodes), "risk")}
    if len(nodes) < len(case.candidates):
        changes["note"] = f"averaged over {len(nodes)} sources spread across the degrees"
        changes["sampled_risk_se"] = standard_error(risks, risk_squares, len(nodes))
        for name, total, square in zip(SERIES, totals, squares):
            changes[f"{name}_se"] = standard_error(total, square, len(nodes))
    return replace(Curves.predicted(part.method, *totals / len(nodes)), **changes)
