"""A chosen team, and how good it is by samples that had no part in choosing it.

The bounds hold together with chance `CONFIDENCE`. Half of the risk goes to the lower bound on this
team's spread, and half to the upper bound on the best team's.
"""

import math
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._parallel import run_pieces, spans
from .._summary import Summarised, with_error
from .._types import Array, Label
from ..dynamics.curves import standard_error
from ..dynamics.engines import coins, live_arcs, shared_steps
from ..dynamics.scenario import Scenario
from .shared import DRAW_COST, step_cost

CONFIDENCE = 0.99
_RISK = (1 - CONFIDENCE) / 2
_FEWEST_RUNS, _MOST_RUNS = 100, 40_000
_TRIAL_RUNS = 8
"""Outbreaks from which the cost of one is judged."""
_PIECE_COST = 2e7
"""Nanoseconds for one piece of work, or more if the network takes long to set up."""
_SETUP_COST = 50
"""Nanoseconds for each node that a piece should last, to repay setting up its arrays."""
_PIECE_RUNS, _PIECE_GAINS = 5000, 2e6
"""The most runs in one piece, and the most runs times members, which bound its memory."""


class Selection(list[Label], Summarised):
    """Node labels in the order chosen, ready to pass as ``sources``.

    Infections count the team itself, and in SIS every reinfection.
    """

    gains: pd.Series
    """By node, the infections that it adds to those of the nodes before it. They sum to `spread`,
    except under ``method="markov"``, where they are that method's own estimates."""
    gains_se: pd.Series
    """The standard errors of `gains`. NaN under ``method="markov"``."""
    spread: float
    """The team's expected infections, from fresh simulations."""
    spread_se: float
    """The standard error of `spread`."""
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
        """The team as a table.

        Returns
        -------
        DataFrame
            By member: its ``gain``, that gain's ``stderr``, and the ``total`` so far.

        Examples
        --------
        >>> import networkx as nx, spreadlib as sl
        >>> stars = nx.DiGraph([("a", "b"), ("a", "c"), ("x", "y")])
        >>> sl.influence.select(stars, sl.SIR(1, 1), k=2).to_frame().reset_index()
          node  gain  stderr  total
        0    a   3.0     0.0    3.0
        1    x   2.0     0.0    5.0
        """
        columns = {"gain": self.gains, "stderr": self.gains_se, "total": self.gains.cumsum()}
        return pd.DataFrame(columns)


class _Runs(NamedTuple):
    """Runs in each of which the members of a team are added one by one."""

    sizes: Array
    """By run, the infections of the whole team."""
    gains: Array
    """By member, the sums of what it added, and of that squared."""


def _on_live_arcs(case: Scenario, members: Array, seed: int, runs: range) -> _Runs:
    found = live_arcs.outbreaks(case, seed, np.tile(members, (len(runs), 1)), runs.start)
    return _Runs(found.sizes, found.gains)


def _summed(gains: Array) -> _Runs:
    """From a table by run and member."""
    gains = gains.astype(float)
    return _Runs(gains.sum(axis=1), np.array([gains.sum(axis=0), (gains**2).sum(axis=0)]))


def _by_coins(short_cut: coins.Coins, members: Array, seed: int, runs: range) -> _Runs:
    return _summed(coins.gains(short_cut, seed, members, runs))


def _by_steps(case: Scenario, members: Array, seed: int, runs: range) -> _Runs:
    parts = []
    for span in spans(len(members), shared_steps.WIDTH):
        before = replace(case, sources=members[: span.start])
        parts.append(shared_steps.infections(before, members[span], seed, runs, together=True))
    totals = np.concatenate(parts, axis=2)[:, 0]  # by run and member: the team's, up to that member
    return _summed(np.diff(totals, axis=1, prepend=0))


def measure(
    case: Scenario, members: Array, budget: float, seed: int, executor: Executor | None
) -> tuple[Array, Array, Array]:
    """Simulate the team: each run's infections, and each member's mean gain and its error."""
    if live_arcs.covers(case):
        task = partial(_on_live_arcs, case, members, seed)
        if short_cut := coins.coins_of(case, backward=False):
            task = partial(_by_coins, short_cut, members, seed)
        trial = live_arcs.outbreaks(case, 0, np.tile(members, (_TRIAL_RUNS, 1)))
        cost = DRAW_COST * trial.draws / _TRIAL_RUNS
    else:
        task = partial(_by_steps, case, members, seed)
        cost = step_cost(case) * math.ceil(len(members) / shared_steps.WIDTH)
    runs = int(np.clip(budget / cost, _FEWEST_RUNS, _MOST_RUNS))
    piece_cost = max(_PIECE_COST, _SETUP_COST * case.net.n_nodes)
    batch = int(min(piece_cost / cost, _PIECE_GAINS / len(members), _PIECE_RUNS))
    parts = list(run_pieces(task, spans(runs, batch), executor, "measuring"))
    total, squares = np.sum([part.gains for part in parts], axis=0)
    sizes = np.concatenate([part.sizes for part in parts])
    return sizes, total / runs, standard_error(total, squares, runs)


def most_infections(case: Scenario) -> int:
    """No outbreak has more."""
    times_each = case.horizon + 1 if case.model.reinfects else 1
    return len(case.candidates) * times_each


def lower_bound(sizes: Array, least: int, most: int) -> float:
    """A bound under the mean of independent values that lie from ``least`` to ``most``.

    This is the empirical Bernstein inequality (Maurer and Pontil 2009, Theorem 4). For n values,
    and with ``L = log(2 / risk)``, the bound is::

        mean - sqrt(2 variance L / n) - 7 (most - least) L / (3 (n - 1))

    Its last term grows with the range, which is wide where a large outbreak is merely possible.
    Capping the values can only lower their mean, so caps at each power of two are tried, and share
    the risk.
    """
    caps = least + 2.0 ** np.arange(math.ceil(math.log2(max(most - least, 1))) + 1)
    log_risk = math.log(2 * len(caps) / _RISK)
    runs = len(sizes)
    best = float(least)
    for cap in np.minimum(caps, most):
        capped = np.minimum(sizes, cap)
        noise = math.sqrt(2 * capped.var(ddof=1) * log_risk / runs)
        unseen = 7 * (cap - least) * log_risk / (3 * (runs - 1))
        best = max(best, capped.mean() - noise - unseen)
    return float(best)


def upper_bound(observed: float, samples: int, most: int, bounds: int) -> float:
    """A bound over a mean that was observed as at most ``observed``, of values from 0 to ``most``.

    Chernoff's inequality, in the form of Tang, Tang, Xiao and Yuan (2018). The risk is shared among
    this many ``bounds``.
    """
    half = math.log(bounds / _RISK) / 2
    return (math.sqrt(observed * samples / most + half) + math.sqrt(half)) ** 2 * most / samples
