"""Rounds of the greedy choice of a team. Each draws new samples and adds one member or more.

A round's scenario has the team so far as its sources. Where spread has diminishing returns, no k
nodes can beat a team plus the k largest gains that single nodes would add to it. That holds in each
sample, so a round also gives a ceiling over what the best team would have infected in its samples.
"""

from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._checks import draw_seed
from .._parallel import run_pieces, spans
from .._types import Array
from ..dynamics.curves import standard_error
from ..dynamics.engines import live_arcs, shared_steps
from ..dynamics.scenario import Scenario
from .shared import DRAW_COST, Counter, counter, step_counter

_SET_COST = 40
_MEMBER_COST = 15
_MOST_MEMBERS = 12_000_000
"""In all the sets of a round. Each takes about 20 bytes at the peak."""
_SETS_FOR_EACH_NODE = 30_000
_FEWEST_SETS = 2000
_CLEAR = 1.5
"""Standard errors by which a node must beat a member to take its place."""
_FEWEST_SAMPLES, _MOST_SAMPLES = 16, 20_000


class Round(NamedTuple):
    members: list[int]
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
    cost: float


@dataclass(frozen=True, eq=False)
class Greedy:
    pool: Array
    """The nodes that may be chosen."""
    k: int
    random: np.random.Generator
    executor: Executor | None

    def _ceiling(self, team: float, gains: Array) -> float:
        k = min(self.k, len(gains))
        return team + float(np.partition(gains, -k)[-k:].sum()) if k else team

    def _left(self, case: Scenario) -> Array:
        return np.setdiff1d(self.pool, case.sources).astype(np.int32)

    def _score(self, count: Counter, budget: float) -> tuple[float, Array, int]:
        samples = int(np.clip(budget / count.cost, _FEWEST_SAMPLES, _MOST_SAMPLES))
        total, _, team = count.run(samples, draw_seed(self.random), self.executor)
        return team / samples, total[:, 0] / samples, samples

    def _best(self, nodes: Array, team: float, gains: Array, samples: int) -> Round:
        share = gains.max() / max(team + gains.max(), 1)
        return Round([int(nodes[gains.argmax()])], share, self._ceiling(team, gains), samples)

    def sample_cost(self, case: Scenario) -> float:
        return counter(case, self._left(case)).cost

    def by_percolation(self, case: Scenario, budget: float) -> Round:
        """Add the node that gains most in shared samples of the live arcs."""
        nodes = self._left(case)
        return self._best(nodes, *self._score(counter(case, nodes), budget))

    def by_steps(self, case: Scenario, budget: float) -> Round:
        """The same in shared runs of any model. Many nodes are first cut to one word's worth.

        Returns need not diminish here, so the ceiling is infinite.
        """
        nodes = self._left(case)
        if len(nodes) > shared_steps.WIDTH:
            budget /= 2
            rough = self._score(step_counter(case, nodes), budget)[1]
            nodes = nodes[np.argsort(-rough, kind="stable")[: shared_steps.WIDTH]]
        found = self._best(nodes, *self._score(step_counter(case, nodes), budget))
        return found._replace(ceiling=np.inf)

    def ceiling_by_relapses(self, case: Scenario, budget: float) -> Round:
        """A ceiling from a process that infects no fewer, and does have diminishing returns."""
        count = step_counter(case, self._left(case), relapses=True)
        team, gains, samples = self._score(count, budget)
        return Round([], 0.0, self._ceiling(team, gains), samples)

    def trial(self, case: Scenario) -> Trial:
        count = missed = members = stored = draws = 0
        while count < 5000 and draws < 1e6:
            targets = self.random.choice(case.candidates, count + 16)
            sets = live_arcs.reverse_sets(case, draw_seed(self.random), targets)
            count, missed = count + len(targets), missed + len(targets) - sets.covered
            members += len(sets.members) + len(sets.alone)
            stored, draws = stored + len(sets.members), draws + sets.draws
        cost = _SET_COST + (DRAW_COST * draws + _MEMBER_COST * stored) / count
        return Trial(members / max(missed, 1), stored / count, cost)

    def by_reverse_sets(
        self, case: Scenario, trial: Trial, budget: float, wanted: int, fall: float = 0.0
    ) -> Round:
        """Add the node in most of the sets that the team misses, up to ``wanted`` times.

        A team infects a target exactly when it has a member in the target's set. The round ends
        early once the best gain is under ``fall`` times its first, and so too rare in these sets.
        """
        n, count = len(case.candidates), _set_count(case, trial, budget)
        covered, gains, sets = self._draw_sets(case, count, int(2e7 / trial.cost))
        holding, missed = sets.tocsc(), np.ones(sets.shape[0], bool)
        gains += np.diff(holding.indptr)
        left, members, ceiling = self._left(case), list[int](), np.inf
        first = gain = gains[left].max(initial=0)
        while True:
            ceiling = min(ceiling, self._ceiling(covered, gains[left]))
            if len(members) == wanted or gains[left].max() < fall * first:
                return Round(members, gain / max(covered, 1), ceiling * n / count, count)
            best = int(left[gains[left].argmax()])
            members.append(best)
            gain, left = gains[best], left[left != best]
            covered += gain
            hit = holding.indices[holding.indptr[best] : holding.indptr[best + 1]]
            hit = hit[missed[hit]]
            missed[hit] = False
            for span in spans(len(hit), int(2e6 / (trial.size + 1))):
                gains -= np.bincount(sets[hit[span]].indices, minlength=len(gains))

    def replacement(self, others: Scenario, member: int, budget: float) -> int:
        """The node that adds most to the other members, if it is clearly better than this one."""
        nodes = self._left(others)
        if live_arcs.covers(others):
            trial = self.trial(others)
            count = _set_count(others, trial, budget)
            _, alone, sets = self._draw_sets(others, count, int(2e7 / trial.cost))
            gains: Array = (alone + np.bincount(sets.indices, minlength=len(alone)))[nodes]
            errors = np.sqrt(gains)
        else:
            count_by = step_counter(others, nodes)
            samples = int(np.clip(budget / count_by.cost, _FEWEST_SAMPLES, _MOST_SAMPLES))
            total, squares, _ = count_by.run(samples, draw_seed(self.random), self.executor)
            gains, errors = total[:, 0] / samples, standard_error(total, squares, samples)[:, 0]
        best, own = gains.argmax(), np.searchsorted(nodes, member)
        clear = gains[best] - gains[own] > _CLEAR * np.hypot(errors[best], errors[own])
        return int(nodes[best]) if clear else member

    def _draw_sets(
        self, case: Scenario, count: int, batch: int
    ) -> tuple[int, Array, sparse.csr_array]:
        """How many the team covers; by node, the sets of it alone; and a row for each other set."""
        n = case.net.n_nodes
        task = partial(_sets_of, case, count, draw_seed(self.random))
        covered, alone, sizes, members = 0, np.zeros(n, np.int64), [], []
        for part in run_pieces(task, spans(count, max(batch, n // 20)), self.executor, "searching"):
            covered += part.covered
            alone += np.bincount(part.alone, minlength=n)
            sizes.append(part.sizes)
            members.append(part.members)
        indices = np.concatenate(members)
        members.clear()
        wide = np.int32 if len(indices) < 2**31 else np.int64
        indptr = np.concatenate([[0], *sizes], dtype=wide, casting="unsafe").cumsum(dtype=wide)
        entries = (np.ones(len(indices), bool), indices, indptr)
        return covered, alone, sparse.csr_array(entries, shape=(len(indptr) - 1, n))


def _set_count(case: Scenario, trial: Trial, budget: float) -> int:
    n, count = len(case.candidates), min(budget / trial.cost, _MOST_MEMBERS / (trial.stored + 1))
    count = int(np.clip(count, _FEWEST_SETS, _SETS_FOR_EACH_NODE * n))
    return count - count % n if count > n else count


def _sets_of(case: Scenario, count: int, seed: int, span: range) -> live_arcs.ReverseSets:
    """Every node is the target equally often if there are sets enough, which lessens the noise."""
    nodes = case.candidates
    if count >= len(nodes):
        targets = nodes[np.arange(span.start, span.stop) % len(nodes)]
    else:
        targets = np.random.default_rng([seed, span.start]).choice(nodes, len(span))
    return live_arcs.reverse_sets(case, seed, targets, span.start)


def with_team(case: Scenario, members: list[int]) -> Scenario:
    return replace(case, sources=np.array(members, np.int32))
