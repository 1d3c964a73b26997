"""Drawing reverse reachable sets: for a target, the nodes from which an outbreak would reach it.

A team infects a target exactly when it has a member in the target's set.
"""

from collections.abc import Iterator
from concurrent.futures import Executor
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._checks import draw_seed
from .._parallel import run_pieces, spans
from .._types import Array
from ..dynamics.engines import coins, live_arcs
from ..dynamics.scenario import Scenario
from .shared import DRAW_COST

_SET_COST = 40
"""Nanoseconds to start one reverse reachable set."""
_MEMBER_COST = 15
"""Nanoseconds to keep one of its members."""
_PIECE_COST = 2e7
"""Nanoseconds for one piece of work."""
_PIECE_COST_BY_NODE = 100
"""On a large network it takes longer, so that setting up its arrays is a small part of it."""
_MOST_MEMBERS = 12_000_000
"""In all the sets of a round. Each takes about 20 bytes at the peak."""
FEWEST_SETS, _SETS_FOR_EACH_NODE = 2000, 30_000
"""The least and the most that a round draws."""
_TRIAL_SETS, _TRIAL_DRAWS = 5000, 1e6
"""A trial ends when it reaches either."""


class Trial(NamedTuple):
    """What the team so far leaves: means over a few reverse reachable sets."""

    size: float
    """Of those sets that the team misses."""
    stored: float
    """Members that must be kept, for each set drawn."""
    cost: float
    """Nanoseconds for each set drawn."""


class Sets(NamedTuple):
    """The reverse reachable sets of a round."""

    covered: int
    """How many hold a member of the team."""
    alone: Array
    """By node, how many hold only that node."""
    others: sparse.csr_array
    """A row for each other set, and a column for each node."""


def try_out(case: Scenario, random: np.random.Generator) -> Trial:
    """Draw a few reverse reachable sets, to see how large and how dear they are."""
    count = missed = members = stored = draws = 0
    while count < _TRIAL_SETS and draws < _TRIAL_DRAWS:
        targets = random.choice(case.candidates, count + 16)  # doubling the count
        sets = live_arcs.reverse_sets(case, draw_seed(random), targets)
        count += len(targets)
        missed += len(targets) - sets.covered
        members += len(sets.members) + len(sets.alone)
        stored += len(sets.members)
        draws += sets.draws
    cost = _SET_COST + (DRAW_COST * draws + _MEMBER_COST * stored) / count
    return Trial(members / max(missed, 1), stored / count, cost)


def affordable(case: Scenario, trial: Trial, budget: float) -> int:
    """How many sets fit in the budget and in memory: if possible, a whole number for each node."""
    n = len(case.candidates)
    fitting = min(budget / trial.cost, _MOST_MEMBERS / (trial.stored + 1))
    count = int(np.clip(fitting, FEWEST_SETS, _SETS_FOR_EACH_NODE * n))
    return count - count % n if count > n else count


def _parts(
    case: Scenario, trial: Trial, count: int, random: np.random.Generator, executor: Executor | None
) -> Iterator[live_arcs.ReverseSets]:
    """This many new sets, a piece of work at a time."""
    short_cut = coins.coins_of(case, backward=True)
    task = partial(_sets_of, case, short_cut, count, draw_seed(random))
    piece = max(_PIECE_COST, _PIECE_COST_BY_NODE * case.net.n_nodes)
    return run_pieces(task, spans(count, int(piece / trial.cost)), executor, "searching")


def count_sets(
    case: Scenario, trial: Trial, count: int, random: np.random.Generator, executor: Executor | None
) -> tuple[int, Array]:
    """How many sets the team covers; and by node, how many of the others hold it."""
    covered, gains = 0, np.zeros(case.net.n_nodes, np.int64)
    for part in _parts(case, trial, count, random, executor):
        covered += part.covered
        gains += np.bincount(np.append(part.alone, part.members), minlength=len(gains))
    return covered, gains


def draw_sets(
    case: Scenario, trial: Trial, count: int, random: np.random.Generator, executor: Executor | None
) -> Sets:
    n = case.net.n_nodes
    covered = 0
    alone = np.zeros(n, np.int64)
    sizes, members = [], []
    for part in _parts(case, trial, count, random, executor):
        covered += part.covered
        alone += np.bincount(part.alone, minlength=n)
        sizes.append(part.sizes)
        members.append(part.members)
    indices = np.concatenate(members)
    members.clear()  # to free their memory before the matrix is built
    dtype = np.int32 if len(indices) < 2**31 else np.int64
    indptr = np.concatenate([[0], *sizes], dtype=dtype, casting="unsafe").cumsum(dtype=dtype)
    entries = (np.ones(len(indices), bool), indices, indptr)
    return Sets(covered, alone, sparse.csr_array(entries, shape=(len(indptr) - 1, n)))


def _sets_of(
    case: Scenario, short_cut: coins.Coins | None, count: int, seed: int, span: range
) -> live_arcs.ReverseSets:
    """Every node is the target equally often if there are sets enough, which lessens the noise."""
    nodes = case.candidates
    if count >= len(nodes):
        targets = nodes[np.arange(span.start, span.stop) % len(nodes)]
    else:
        targets = np.random.default_rng([seed, span.start]).choice(nodes, len(span))
    if short_cut:
        return coins.reverse_sets(short_cut, seed, targets, span.start)
    return live_arcs.reverse_sets(case, seed, targets, span.start)
