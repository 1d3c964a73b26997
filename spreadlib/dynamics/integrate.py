"""What every deterministic method shares: the step loop, and the average over sources."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from .._checks import Array
from .._parallel import run_pieces
from ..networks.temporal import flat
from .curves import SERIES, Curves
from .scenario import Scenario, too_long

SETTLED = 1e-6
"""With ``steps=None``, a prediction ends when fewer nodes than this can still change."""
ALL_SOURCES_UP_TO = 256
SAMPLED_SOURCES = 64


def integrate(
    case: Scenario,
    method: str,
    new_infections: Iterator[float],
    susceptible: Callable[[], Array] | None = None,
) -> Curves:
    """Build curves from a method that yields the expected new infections of each step.

    Recovery needs no approximation: a share gamma of the infected recover in every step.
    ``susceptible`` gives each node's chance of being so once the steps are done.
    """
    model, n = case.model, case.net.n_nodes
    infected = [float(max(len(case.sources), 1))]
    cumulative = infected.copy()
    for _, new in zip(range(case.horizon), new_infections):
        still = new <= SETTLED * model.beta and (model.gamma == 0 or infected[-1] <= SETTLED)
        if still and case.steps is None:
            break
        infected.append(infected[-1] * (1 - model.gamma) + new)
        cumulative.append(cumulative[-1] + new)
    if case.steps is None and len(infected) > case.horizon:
        raise too_long(model)
    ill, cases = np.array(infected), np.array(cumulative)
    recovered = len(case.immune) + (0 * ill if model.reinfects else cases - ill)
    risk = None
    if susceptible is not None and not model.reinfects:
        chance = np.clip(1 - susceptible(), 0, 1)
        chance[case.immune] = 0
        risk = case.net.series(chance, "risk")
    left = n - ill - recovered
    left[(left < 0) & (left > -1e-9 * n)] = 0  # rounding
    return replace(Curves.predicted(method, left, ill, recovered, cases), risk=risk)


def over_sources(case: Scenario, solve: Callable[[Scenario], Curves]) -> Curves:
    """Apply a method that needs a definite source, averaging over sources if it is random.

    A larger network is represented by sources at evenly spaced ranks of degree. The standard
    errors treat those as a simple random sample, which errs on the wide side.
    """
    if not case.random_source:
        return solve(case)
    nodes = case.candidates
    sampled = len(nodes) > ALL_SOURCES_UP_TO
    if sampled:
        nodes = np.random.default_rng(0).permutation(nodes)
        ranked = nodes[np.argsort(flat(case.net).degrees[nodes], kind="stable")]
        nodes = ranked[
            ((np.arange(SAMPLED_SOURCES) + 0.5) * len(nodes) / SAMPLED_SOURCES).astype(int)
        ]
    parts, risk = [], 0.0
    for part in run_pieces(lambda v: solve(case.from_source(v)), nodes.tolist(), None, "sources"):
        risk = risk + part.risk / len(nodes) if part.risk is not None else risk
        parts.append(replace(part, risk=None))
    steps = max(part.t[-1] for part in parts)
    parts = [part.until(steps) for part in parts]
    changes: dict[str, Any] = {"risk": None if np.isscalar(risk) else risk}
    for name in SERIES:
        values = np.array([getattr(part, name) for part in parts])
        changes[name] = values.mean(axis=0)
        if sampled:
            changes[f"{name}_se"] = values.std(axis=0, ddof=1) / np.sqrt(len(nodes))
            changes["note"] = f"averaged over {len(nodes)} sources spread across the degrees"
    return replace(parts[0], **changes)
