"""Rounds of the greedy choice of a team. Each draws new samples and adds one member or more.

A round's scenario has the team so far as its sources. Where spread has diminishing returns, no k
nodes can beat a team plus the k largest gains that single nodes would add to it. That holds in each
sample, so a round also gives a ceiling over what the best team would have infected in its samples.
"""

import math
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._checks import draw_seed
from .._parallel import run_pieces, spans
from .._types import Array
from ..dynamics.curves import standard_error
from ..dynamics.engines import coins, live_arcs, shared_steps
from ..dynamics.scenario import Scenario
from .shared import DRAW_COST, Counter, counter, step_counter

_SET_COST = 40
"""Nanoseconds to start one reverse reachable set."""
_MEMBER_COST = 15
"""Nanoseconds to keep one of its members."""
_PIECE_COST = 2e7
"""Nanoseconds for one piece of work."""
_MOST_MEMBERS = 12_000_000
"""In all the sets of a round. Each takes about 20 bytes at the peak."""
_MEMBERS_AT_ONCE = 2e6
"""In the sets that are copied together, to be struck from the gains."""
_FEWEST_SETS, _SETS_FOR_EACH_NODE = 2000, 30_000
"""The least and the most that a round draws."""
LARGE_TEAM = 20
"""In a larger team no one member matters much, and their errors average out."""
_SETS_FOR_EACH_MEMBER = 1500
"""That many, covered by each member of a large team, know its gain to a few parts in 100."""
_TRIAL_SETS, _TRIAL_DRAWS = 5000, 1e6
"""A trial ends when it reaches either."""
_CLEAR = 1.5
"""Standard errors by which a node must beat a member to take its place."""
_FEWEST_SAMPLES, _MOST_SAMPLES = 16, 20_000


class Round(NamedTuple):
    """What one batch of samples decided."""

    members: list[int]
    """Those that it added, in order."""
    share: float
    """The last of these members' gains, as a share of the team's spread."""
    ceiling: float
    """No k nodes do better on average in this round's samples."""
    samples: int


class Trial(NamedTuple):
    """What the team so far leaves: means over a few reverse reachable sets."""

    size: float
    """Of those sets that the team misses."""
    stored: float
    """Members that must be kept, for each set drawn."""
    cost: float
    """Nanoseconds for each set drawn."""


class _Scores(NamedTuple):
    """Means over shared samples."""

    team: float
    """The infections of the team so far."""
    gains: Array
    """By node scored, what it would add."""
    samples: int


class _Sets(NamedTuple):
    """The reverse reachable sets of a round."""

    covered: int
    """How many hold a member of the team."""
    alone: Array
    """By node, how many hold only that node."""
    others: sparse.csr_array
    """A row for each other set, and a column for each node."""


@dataclass(frozen=True, eq=False)
class Greedy:
    """The kinds of round by which a team of ``k`` is chosen. A budget is in nanoseconds."""

    pool: Array
    """The nodes that may be chosen."""
    k: int
    random: np.random.Generator
    executor: Executor | None
    effort: float = 1.0

    def _ceiling(self, team: float, gains: Array) -> float:
        """The team's spread plus the k largest gains."""
        k = min(self.k, len(gains))
        if k == 0:
            return team
        return team + float(np.partition(gains, -k)[-k:].sum())

    def _left(self, case: Scenario) -> Array:
        """The nodes of the pool that are not yet in the team."""
        return np.setdiff1d(self.pool, case.sources).astype(np.int32)

    def _score(self, count: Counter, budget: float) -> _Scores:
        samples = _sample_count(count, budget)
        reach = count.run(samples, draw_seed(self.random), self.executor)
        return _Scores(reach.team / samples, reach.total[:, 0] / samples, samples)

    def _best(self, nodes: Array, scores: _Scores) -> Round:
        """The round that adds the node of highest gain."""
        team, gains, samples = scores
        share = gains.max() / max(team + gains.max(), 1)
        return Round([int(nodes[gains.argmax()])], share, self._ceiling(team, gains), samples)

    def sample_cost(self, case: Scenario) -> float:
        """Nanoseconds for one sample of `by_percolation`."""
        return counter(case, self._left(case)).cost

    def by_percolation(self, case: Scenario, budget: float) -> Round:
        """Add the node that gains most in shared samples of the live arcs."""
        nodes = self._left(case)
        return self._best(nodes, self._score(counter(case, nodes), budget))

    def by_steps(self, case: Scenario, budget: float) -> Round:
        """The same in shared runs of any model. Many nodes are first cut to one word's worth.

        Returns need not diminish here, so the ceiling is infinite.
        """
        nodes = self._left(case)
        if len(nodes) > shared_steps.WIDTH:
            budget /= 2
            rough = self._score(step_counter(case, nodes), budget).gains
            nodes = nodes[np.argsort(-rough, kind="stable")[: shared_steps.WIDTH]]
        found = self._best(nodes, self._score(step_counter(case, nodes), budget))
        return found._replace(ceiling=np.inf)

    def ceiling_by_relapses(self, case: Scenario, budget: float) -> Round:
        """A ceiling from a process that infects no fewer, and does have diminishing returns."""
        count = step_counter(case, self._left(case), relapses=True)
        team, gains, samples = self._score(count, budget)
        return Round([], 0.0, self._ceiling(team, gains), samples)

    def trial(self, case: Scenario) -> Trial:
        """Draw a few reverse reachable sets, to see how large and how dear they are."""
        count = missed = members = stored = draws = 0
        while count < _TRIAL_SETS and draws < _TRIAL_DRAWS:
            targets = self.random.choice(case.candidates, count + 16)  # doubling the count
            sets = live_arcs.reverse_sets(case, draw_seed(self.random), targets)
            count += len(targets)
            missed += len(targets) - sets.covered
            members += len(sets.members) + len(sets.alone)
            stored += len(sets.members)
            draws += sets.draws
        cost = _SET_COST + (DRAW_COST * draws + _MEMBER_COST * stored) / count
        return Trial(members / max(missed, 1), stored / count, cost)

    def by_reverse_sets(
        self, case: Scenario, trial: Trial, budget: float, wanted: int, fall: float = 0.0
    ) -> Round:
        """Add the node in most of the sets that the team misses, up to ``wanted`` times.

        A team infects a target exactly when it has a member in the target's set. The round ends
        early once the best gain is under ``fall`` times its first, and so too rare in these sets.
        """
        count = _set_count(case, trial, budget)
        if wanted > LARGE_TEAM and not fall:
            pilot = min(count, max(len(case.candidates), _FEWEST_SETS))
            _, gained = self._cover(case, trial, pilot, wanted, fall)
            enough = self.effort * _SETS_FOR_EACH_MEMBER * wanted * pilot / max(gained, 1)
            count = min(count, pilot * math.ceil(enough / pilot))
        return self._cover(case, trial, count, wanted, fall)[0]

    def _cover(
        self, case: Scenario, trial: Trial, count: int, wanted: int, fall: float
    ) -> tuple[Round, int]:
        """The round that this many sets decide, and how many of them its members cover."""
        covered, alone, sets = self._draw_sets(case, trial, count)
        covered_before = covered
        by_node = sets.tocsc()
        gains = alone + np.diff(by_node.indptr)  # by node, its sets that the team misses
        missed = np.ones(sets.shape[0], bool)
        left = self._left(case).astype(np.intp)  # which NumPy indexes by without a copy
        members: list[int] = []
        ceiling = np.inf
        first_gain = gain = gains[left].max(initial=0)
        while True:
            on_offer = gains[left]
            ceiling = min(ceiling, self._ceiling(covered, on_offer))
            if len(members) == wanted or on_offer.max() < fall * first_gain:
                break
            best = int(left[on_offer.argmax()])
            members.append(best)
            left = left[left != best]
            gain = gains[best]
            covered += gain
            # The sets that the new member covers no longer count for anyone.
            hit = by_node.indices[by_node.indptr[best] : by_node.indptr[best + 1]]
            hit = hit[missed[hit]]
            missed[hit] = False
            for span in spans(len(hit), int(_MEMBERS_AT_ONCE / (trial.size + 1))):
                gains -= np.bincount(sets[hit[span]].indices, minlength=len(gains))
        # A team that covers a share of the sets infects that share of the nodes.
        ceiling *= len(case.candidates) / count
        return Round(members, gain / max(covered, 1), ceiling, count), covered - covered_before

    def replacement(self, others: Scenario, member: int, budget: float) -> int:
        """The node that adds most to the other members, if it is clearly better than this one."""
        nodes = self._left(others)
        if live_arcs.covers(others):
            gains, errors = self._gains_in_sets(others, nodes, budget)
        else:
            gains, errors = self._gains_in_runs(others, nodes, budget)
        best = gains.argmax()
        own = np.searchsorted(nodes, member)
        clear = gains[best] - gains[own] > _CLEAR * np.hypot(errors[best], errors[own])
        return int(nodes[best]) if clear else member

    def _gains_in_sets(self, case: Scenario, nodes: Array, budget: float) -> tuple[Array, Array]:
        """By node, how many of the sets that the team misses hold it, and the Poisson error."""
        trial = self.trial(case)
        sets = self._draw_sets(case, trial, _set_count(case, trial, budget))
        gains = sets.alone + np.bincount(sets.others.indices, minlength=case.net.n_nodes)
        return gains[nodes], np.sqrt(gains[nodes])

    def _gains_in_runs(self, case: Scenario, nodes: Array, budget: float) -> tuple[Array, Array]:
        """By node, the mean infections that it adds in shared runs, and the standard error."""
        count = step_counter(case, nodes)
        samples = _sample_count(count, budget)
        total, squares, _ = count.run(samples, draw_seed(self.random), self.executor)
        return total[:, 0] / samples, standard_error(total, squares, samples)[:, 0]

    def _draw_sets(self, case: Scenario, trial: Trial, count: int) -> _Sets:
        n = case.net.n_nodes
        short_cut = coins.coins_of(case, backward=True)
        task = partial(_sets_of, case, short_cut, count, draw_seed(self.random))
        batch = max(int(_PIECE_COST / trial.cost), n // 20)  # a piece sets up arrays of size n
        covered = 0
        alone = np.zeros(n, np.int64)
        sizes, members = [], []
        for part in run_pieces(task, spans(count, batch), self.executor, "searching"):
            covered += part.covered
            alone += np.bincount(part.alone, minlength=n)
            sizes.append(part.sizes)
            members.append(part.members)
        indices = np.concatenate(members)
        members.clear()  # to free their memory before the matrix is built
        dtype = np.int32 if len(indices) < 2**31 else np.int64
        indptr = np.concatenate([[0], *sizes], dtype=dtype, casting="unsafe").cumsum(dtype=dtype)
        entries = (np.ones(len(indices), bool), indices, indptr)
        return _Sets(covered, alone, sparse.csr_array(entries, shape=(len(indptr) - 1, n)))


def _sample_count(count: Counter, budget: float) -> int:
    """How many shared samples the budget buys."""
    return int(np.clip(budget / count.cost, _FEWEST_SAMPLES, _MOST_SAMPLES))


def _set_count(case: Scenario, trial: Trial, budget: float) -> int:
    """How many sets fit in the budget and in memory: if possible, a whole number for each node."""
    n = len(case.candidates)
    affordable = min(budget / trial.cost, _MOST_MEMBERS / (trial.stored + 1))
    count = int(np.clip(affordable, _FEWEST_SETS, _SETS_FOR_EACH_NODE * n))
    return count - count % n if count > n else count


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
