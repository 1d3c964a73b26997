"""Rounds of the greedy choice of a team. Each draws new samples and adds one member or more.

A round's scenario has the team so far as its sources. Where spread has diminishing returns, no k
nodes can beat a team plus the k largest gains that single nodes would add to it. That holds in each
sample, so a round also gives a ceiling over what the best team would have infected in its samples.
"""

import math
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._checks import draw_seed
from .._parallel import spans
from .._types import Array
from ..dynamics.curves import standard_error
from ..dynamics.engines import live_arcs, shared_steps
from ..dynamics.scenario import Scenario
from . import reverse
from .reverse import Trial
from .shared import Counter, counter, step_counter

_MEMBERS_AT_ONCE = 2e6
"""In the sets that are copied together, to be struck from the gains."""
LARGE_TEAM = 20
"""In a larger team no one member matters much, and their errors average out."""
_SETS_FOR_EACH_MEMBER = 1500
"""That many, covered by each member of a large team, know its gain to a few parts in 100."""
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


class _Scores(NamedTuple):
    """Means over shared samples."""

    team: float
    """The infections of the team so far."""
    gains: Array
    """By node scored, what it would add."""
    samples: int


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
        return reverse.try_out(case, self.random)

    def by_reverse_sets(
        self, case: Scenario, trial: Trial, budget: float, wanted: int, fall: float = 0.0
    ) -> Round:
        """Add the node in most of the sets that the team misses, up to ``wanted`` times.

        The round ends early once the best gain is under ``fall`` times its first, and so too rare
        in these sets.
        """
        count = reverse.affordable(case, trial, budget)
        if wanted > LARGE_TEAM and not fall:
            pilot = min(count, max(len(case.candidates), reverse.FEWEST_SETS))
            _, gained = self._cover(case, trial, pilot, wanted, fall)
            enough = self.effort * _SETS_FOR_EACH_MEMBER * wanted * pilot / max(gained, 1)
            count = min(count, pilot * math.ceil(enough / pilot))
        return self._cover(case, trial, count, wanted, fall)[0]

    def ceiling_by_reverse_sets(self, case: Scenario, trial: Trial, budget: float) -> Round:
        """A round that adds nobody, and so need not keep its sets."""
        count = reverse.affordable(case, trial, budget)
        covered, gains = reverse.count_sets(case, trial, count, self.random, self.executor)
        ceiling = self._ceiling(covered, gains[self._left(case)])
        return Round([], 0.0, ceiling * len(case.candidates) / count, count)

    def _cover(
        self, case: Scenario, trial: Trial, count: int, wanted: int, fall: float
    ) -> tuple[Round, int]:
        """The round that this many sets decide, and how many of them its members cover."""
        covered, alone, sets = reverse.draw_sets(case, trial, count, self.random, self.executor)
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
        count = reverse.affordable(case, trial, budget)
        _, gains = reverse.count_sets(case, trial, count, self.random, self.executor)
        return gains[nodes], np.sqrt(gains[nodes])

    def _gains_in_runs(self, case: Scenario, nodes: Array, budget: float) -> tuple[Array, Array]:
        """By node, the mean infections that it adds in shared runs, and the standard error."""
        count = step_counter(case, nodes)
        samples = _sample_count(count, budget)
        total, squares, _ = count.run(samples, draw_seed(self.random), self.executor)
        return total[:, 0] / samples, standard_error(total, squares, samples)[:, 0]


def _sample_count(count: Counter, budget: float) -> int:
    """How many shared samples the budget buys."""
    return int(np.clip(budget / count.cost, _FEWEST_SAMPLES, _MOST_SAMPLES))
