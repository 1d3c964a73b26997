"""A chosen team, and how good it is by samples that had no part in choosing it.

The bounds hold together with chance `CONFIDENCE`. Half of the risk goes to the lower bound on this
team's spread, and half to the upper bound on the best team's.
"""

import math
from collections.abc import Hashable
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._parallel import run_pieces, spans
from .._summary import Summarised, with_error
from .._types import Array
from ..dynamics.curves import standard_error
from ..dynamics.engines import live_arcs, shared_steps
from ..dynamics.scenario import Scenario
from .shared import DRAW_COST, step_cost

CONFIDENCE = 0.99
_RISK = (1 - CONFIDENCE) / 2
_FEWEST_RUNS, _MOST_RUNS = 100, 40_000


class Selection(list[Hashable], Summarised):
    """Node labels in the order chosen, ready to pass as ``sources``.

    Infections count the team itself, and in SIS every reinfection.
    """

    gains: pd.Series
    """By node, the infections that it adds to those of the nodes before it. They sum to `spread`,
    except under ``method="markov"``, where they are that method's own estimates."""
    gains_se: pd.Series
    """NaN under ``method="markov"``."""
    spread: float
    """The team's expected infections, from fresh simulations."""
    spread_se: float
    ratio: float
    """With 99% confidence, `spread` is at least this share of the best team's of the same size."""
    runs: int
    """The number of those fresh simulations."""
    method: str
    """How the members were chosen."""

    def _summary(self) -> tuple[str, dict[str, Any]]:
        figures = {"members": ", ".join(map(str, self))}
        if hasattr(self, "spread"):  # one that was saved by version 0.1 has only its gains
            figures["infections, team included"] = with_error(self.spread, self.spread_se)
            figures["share of the best team's"] = f"at least {math.floor(100 * self.ratio)}%"
        return f"A team of {len(self)}", figures

    def to_frame(self) -> pd.DataFrame:
        """By member: its ``gain``, that gain's ``stderr``, and the ``total`` so far."""
        columns = {"gain": self.gains, "stderr": self.gains_se, "total": self.gains.cumsum()}
        return pd.DataFrame(columns)


def _on_live_arcs(case: Scenario, members: Array, seed: int, runs: range) -> tuple[Array, Array]:
    found = live_arcs.outbreaks(case, seed, np.tile(members, (len(runs), 1)), runs.start)
    return found.sizes, found.gains


def _by_steps(case: Scenario, members: Array, seed: int, runs: range) -> tuple[Array, Array]:
    totals = []
    for span in spans(len(members), shared_steps.WIDTH):
        before = replace(case, sources=members[: span.start])
        totals.append(shared_steps.infections(before, members[span], seed, runs, together=True))
    gains = np.diff(np.concatenate(totals, axis=2)[:, 0], axis=1, prepend=0).astype(float)
    return gains.sum(axis=1), np.array([gains.sum(axis=0), (gains**2).sum(axis=0)])


def measure(
    case: Scenario, members: Array, budget: float, seed: int, executor: Executor | None
) -> tuple[Array, Array, Array]:
    """Simulate the team: each run's infections, and each member's mean gain and its error."""
    if live_arcs.covers(case):
        trial = live_arcs.outbreaks(case, 0, np.tile(members, (8, 1)))
        run, cost = _on_live_arcs, DRAW_COST * trial.draws / 8
    else:
        run, cost = _by_steps, step_cost(case) * math.ceil(len(members) / shared_steps.WIDTH)
    runs = int(np.clip(budget / cost, _FEWEST_RUNS, _MOST_RUNS))
    pieces = spans(runs, int(min(max(2e7, 50 * case.net.n_nodes) / cost, 2e6 / len(members), 5000)))
    parts = list(run_pieces(partial(run, case, members, seed), pieces, executor, "measuring"))
    total, squares = np.sum([gains for _, gains in parts], axis=0)
    sizes = np.concatenate([sizes for sizes, _ in parts])
    return sizes, total / runs, standard_error(total, squares, runs)


def most_infections(case: Scenario) -> int:
    """No outbreak has more."""
    return len(case.candidates) * (case.horizon + 1 if case.model.reinfects else 1)


def lower_bound(sizes: Array, least: int, most: int) -> float:
    """A bound under the mean of independent values that lie from ``least`` to ``most``.

    This is the empirical Bernstein inequality (Maurer and Pontil 2009, Theorem 4). Its last term
    grows with the range, which is wide where a large outbreak is merely possible. Capping the
    values can only lower their mean, so caps at each power of two are tried, and share the risk.
    """
    caps = least + 2.0 ** np.arange(math.ceil(math.log2(max(most - least, 1))) + 1)
    log_risk, runs, best = math.log(2 * len(caps) / _RISK), len(sizes), float(least)
    for cap in np.minimum(caps, most):
        capped = np.minimum(sizes, cap)
        noise = math.sqrt(2 * capped.var(ddof=1) * log_risk / runs)
        best = max(best, capped.mean() - noise - 7 * (cap - least) * log_risk / (3 * (runs - 1)))
    return float(best)


def upper_bound(observed: float, samples: int, most: int, bounds: int) -> float:
    """A bound over a mean that was observed as at most ``observed``, of values from 0 to ``most``.

    Chernoff's inequality, in the form of Tang, Tang, Xiao and Yuan (2018). The risk is shared among
    this many ``bounds``.
    """
    half = math.log(bounds / _RISK) / 2
    return (math.sqrt(observed * samples / most + half) + math.sqrt(half)) ** 2 * most / samples
