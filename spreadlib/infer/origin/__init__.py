"""Where did it begin? Each node's chance of being the source, by Bayes' rule."""

import math
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..._checks import draw_seed, effort_level, probability
from ..._parallel import run_pieces
from ..._summary import Summarised
from ..._types import Array, Label, Nodes, Seed
from ..._warnings import out_of_range
from ...dynamics.compartments import Disease
from ...networks.network import NetworkLike
from ...networks.node_table import ByNode
from .likelihood import Problem
from .problem import Time, first_ladder, pose
from .sampler import Ladder, advance
from .snapshot import snapshot

_CHAINS = 4
_FIRST_SWEEPS = 400
_GOOD_ERROR, _MOST_ERROR = 0.02, 0.2
"""Sampling stops at the first, and warns if it must stop above the second."""
_BUDGET = 7e8
"""Visits to nodes and arcs, in all the chains together."""
_FEWEST_SAMPLES = 200


@dataclass(frozen=True, eq=False, repr=False)
class Source(Summarised):
    """What `source` returns."""

    chances: pd.Series
    """By node, likeliest first. They add to 1."""
    stderr: pd.Series = field(repr=False)
    """The sampling error of each, from how far independent chains differ."""
    error: float
    """About how much of the whole chance that sampling error has put on the wrong nodes."""
    converged: bool
    time: float
    """The time from the start to the snapshot. If it was not known, this is its mean."""

    @property
    def best(self) -> Label:
        """The likeliest source."""
        return self.chances.index[:1].tolist()[0]

    def credible(self, level: float = 0.9) -> list[Label]:
        """The fewest nodes that hold this much of the chance.

        Parameters
        ----------
        level
            From 0 to 1.

        Returns
        -------
        list
            Labels, likeliest first.

        Examples
        --------
        >>> import networkx as nx, spreadlib as sl
        >>> source(nx.path_graph(5), sl.SI(1), infected=[1, 2, 3], time=1, rng=0).credible(0.9)
        [2]
        """
        held = self.chances.cumsum().to_numpy()
        count = np.searchsorted(held, probability("level", level) - 1e-9) + 1
        return self.chances.index[:count].tolist()

    def _summary(self) -> tuple[str, dict[str, Any]]:
        return "The source", {
            "likeliest": str(self.best),
            "its chance": self.chances.iloc[0],
            "nodes that hold 90%": len(self.credible(0.9)),
            "time since the start": self.time,
            "converged": self.converged,
        }


def _round(
    problem: Problem, seed: int, sweeps: int, job: tuple[int, Ladder]
) -> tuple[Ladder, Array]:
    """One chain's next sweeps: its ladder, and by source its samples and the sum of their times."""
    number, ladder = job
    sums = np.zeros((2, len(problem.may_be)))
    tuned = sweeps // 2 if sweeps == _FIRST_SWEEPS else sweeps // 8
    advance(problem, ladder, (seed, number + _CHAINS * sweeps), sweeps, tuned, *sums)
    return ladder, sums


def _error(counts: Array) -> tuple[Array, float]:
    """The standard errors of the pooled chances, and the share of them that is misplaced."""
    totals = counts.sum(axis=1, keepdims=True)
    stderr = (counts / np.maximum(totals, 1)).std(axis=0, ddof=1) / math.sqrt(len(counts))
    enough = totals.min() >= _FEWEST_SAMPLES
    return stderr, float(stderr.sum() * math.sqrt(2 / math.pi) / 2) if enough else 1.0


def _sample(
    problem: Problem, ladders: list[Ladder], seed: int, effort: float, executor: Executor | None
) -> Array:
    """Double the sweeps until the chains agree. The earliest rounds are left out as they go."""
    cost = (
        len(ladders[0].prices) * _CHAINS * (4 * len(problem.may_be) + len(problem.outgoing.others))
    )
    sweeps, spent, rounds = _FIRST_SWEEPS, 0.0, []
    while True:
        task = partial(_round, problem, seed, sweeps)
        done = list(run_pieces(task, list(enumerate(ladders)), executor, "sampling"))
        ladders = [ladder for ladder, _ in done]
        rounds.append(np.array([sums for _, sums in done]))
        kept = np.sum(rounds[-3:], axis=0)
        spent += cost * sweeps
        is_good = len(rounds) > 1 and _error(kept[:, 0])[1] <= _GOOD_ERROR / math.sqrt(effort)
        sweeps = min(2 * sweeps, int((effort * _BUDGET - spent) / cost))
        if is_good or sweeps <= _FIRST_SWEEPS:
            return kept


def source(
    net: NetworkLike,
    model: Disease,
    *,
    infected: Nodes | None = None,
    recovered: Nodes | None = None,
    time: Time = None,
    unobserved: Nodes | None = None,
    affected: Nodes | None = None,
    immune: Nodes | None = None,
    prior: ByNode | None = None,
    rng: Seed = None,
    effort: float = 1.0,
    executor: Executor | None = None,
) -> Source:
    """Each node's chance of having started an outbreak, given one snapshot of it.

    By Bayes' rule, for an outbreak from one source::

        P(source = v | snapshot) is proportional to prior(v) × P(snapshot | source = v)

    The last factor is a sum over all the histories that end in the snapshot. Four independent
    Metropolis chains sample those histories, until they agree or their work is spent.

    Parameters
    ----------
    net
        A static network, which may be directed or weighted.
    model
        `spreadlib.SI` or `spreadlib.SIR`, in steps or in continuous time.
    infected, recovered
        Who is ill, and who has recovered. A node that is in no list is susceptible.
    time
        The time from the start to the snapshot; or ``(earliest, latest)``, between which it is
        equally likely. None allows any time up to one by which the outbreak would long be over.
    unobserved
        Nodes of which nothing is known.
    affected
        Nodes that have been infected, and may or may not have recovered.
    immune
        As in `spreadlib.simulate`.
    prior
        How likely each node was to be the source, up to a factor. By default all are alike.
    rng, executor
        As in `spreadlib.simulate`.
    effort
        Multiplies the work, and so cuts the sampling error.

    Returns
    -------
    Source

    Warns
    -----
    OutOfRange
        If the chains still disagree when their work is spent.

    Examples
    --------
    The middle of three cases on a path is the likeliest, but the ends are not ruled out.

    >>> import networkx as nx, spreadlib as sl
    >>> found = source(nx.path_graph(9), sl.SI(0.5), infected=[3, 4, 5], time=2, rng=0)
    >>> found.best, sorted(found.credible(0.9))
    (4, [3, 4, 5])
    """
    seen = snapshot(net, infected, recovered, unobserved, affected, immune)
    problem, roots = pose(seen, model, time, prior)
    random, effort = np.random.default_rng(rng), effort_level(effort)
    ladders = [first_ladder(problem, root) for root in random.choice(roots, _CHAINS)]
    sums = _sample(problem, ladders, draw_seed(random), effort, executor)
    counts, times = sums[:, 0], sums[:, 1]
    if not counts.any():
        raise ValueError(
            f"the snapshot is impossible under {model}, or very nearly: no history was found that "
            "ends in it. Check the time and the rates, or raise effort="
        )
    stderr, error = _error(counts)
    if error > _MOST_ERROR:
        out_of_range(
            f"the search for the source has not converged: about {error:.0%} of the chance may be "
            "on the wrong nodes. Raise effort="
        )
    table = np.zeros((2, seen.net.n_nodes))
    table[:, seen.may_be_case] = counts.sum(axis=0) / counts.sum(), stderr
    order = np.argsort(-table[0], kind="stable")
    return Source(
        chances=seen.net.series(table[0], "chance").iloc[order],
        stderr=seen.net.series(table[1], "stderr").iloc[order],
        error=error,
        converged=error <= _MOST_ERROR,
        time=float(times.sum() / counts.sum())
        if problem.earliest < problem.latest
        else problem.latest,
    )
