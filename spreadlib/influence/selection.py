"""The best team of spreaders: which kind of sample to draw for each member, and how many."""

from concurrent.futures import Executor
from dataclasses import replace

import numpy as np
import pandas as pd

from .._checks import draw_seed, effort_level, one_of, whole
from .._types import Array, Nodes, Seed
from ..dynamics.compartments import Disease
from ..dynamics.curves import standard_error
from ..dynamics.engines import live_arcs
from ..dynamics.scenario import Scenario, scenario
from ..networks.temporal import AnyNetworkLike, flat
from . import team
from .greedy import LARGE_TEAM, Greedy, Round
from .process import markov_gains
from .shared import with_team
from .team import Selection

METHODS = ("sampled", "markov")
_LARGE = 50
"""Reverse reachable sets with more nodes than this on average are too many to keep."""
_ENOUGH_SAMPLES = 2000
"""Within a limit of steps, percolation is used only if a round can afford this many samples."""
_FALL = 0.15
"""A round of large sets ends when the best gain is under this share of its first."""
_RECONSIDERED = 4
"""How many of the first members may give way to a better node."""
_BUDGET_PER_ENTRY = 2e5
"""Nanoseconds in a round for each node and each arc."""
_LEAST_BUDGET, _MOST_BUDGET = 3e7, 3e9


def _budget(case: Scenario, effort: float) -> float:
    """Nanoseconds for a round: enough on a small network for errors of a few parts in 1000."""
    net = flat(case.net)
    entries = net.n_nodes + len(net.indices)
    return effort * float(np.clip(_BUDGET_PER_ENTRY * entries, _LEAST_BUDGET, _MOST_BUDGET))


def _on_live_arcs(case: Scenario, greedy: Greedy, budget: float, members: list[int]) -> list[Round]:
    """Percolation samples while the team can still miss a large outbreak; then reverse sets.

    A reverse search stops when it meets a member. Once a few members have caught the large
    outbreaks, the sets that are left are therefore small, and serve for all the other members.
    """
    rounds: list[Round] = []
    share = 1.0
    while len(members) < greedy.k:
        now = with_team(case, members)
        wanted = greedy.k - len(members)
        trial = greedy.trial(now)
        part = budget * max(share, 0.1) / min(greedy.k, 3)  # a small gain needs less precision
        if trial.size <= _LARGE:
            found = greedy.by_reverse_sets(now, trial, budget, wanted)
        elif case.steps is None or part > _ENOUGH_SAMPLES * greedy.sample_cost(now):
            found = greedy.by_percolation(now, part)
        else:  # within a limit of steps, every node's reach in a large network is too dear
            found = greedy.by_reverse_sets(now, trial, budget / 2, wanted, fall=_FALL)
        rounds.append(found)
        members = members + found.members
        share = found.share
    return rounds


def _by_steps(case: Scenario, greedy: Greedy, budget: float, members: list[int]) -> list[Round]:
    """One member a round, from shared runs of a model that live arcs cannot describe."""
    part = 2 * budget / min(greedy.k, 20)  # past 20 members, a round gets no poorer
    rounds: list[Round] = []
    while len(members) < greedy.k:
        found = greedy.by_steps(with_team(case, members), part)
        rounds.append(found)
        members = members + found.members
    return rounds


def _reconsidered(
    case: Scenario, greedy: Greedy, budget: float, members: list[int], early: list[int]
) -> list[int]:
    """An early member was chosen without the later ones, and another may now suit them better."""
    for member in early:
        others = [node for node in members if node != member]
        better = greedy.replacement(with_team(case, others), member, budget)
        if better != member:
            members = [*others, better]
    return members


def _ceilings(
    case: Scenario, members: list[int], greedy: Greedy, budget: float, so_far: float
) -> list[Round]:
    """Rounds that choose nobody, but bound the best team: with no team yet, and with this one.

    The bound is ``so_far`` already, and a round that cannot lower it is left out.
    """
    starts = [case, with_team(case, members)]
    if case.temporal or case.model.reinfects or case.sigma is not None:
        return [greedy.ceiling_by_relapses(start, budget) for start in starts]
    # Neighbours that count only once infect no more than neighbours that each count.
    model = replace(case.model, exposure="per_neighbour")
    rounds = []
    for start in (replace(start, model=model) for start in starts):
        trial = greedy.trial(start)
        # The mean node gains what is stored for each set, and the k best of all gain no less.
        if greedy.k * trial.stored < so_far or len(greedy.pool) < len(case.candidates):
            rounds.append(greedy.ceiling_by_reverse_sets(start, trial, budget))
    return rounds


def _bound(case: Scenario, k: int, rounds: list[Round]) -> float:
    """What no team of k is likely to beat: the lowest of the ceilings, with its sampling error."""
    most = team.most_infections(case)
    most_rounds = k + 2  # one for each member, and the two of `_ceilings`
    bounds = (team.upper_bound(found.ceiling, found.samples, most, most_rounds) for found in rounds)
    return min([most, *bounds])


def select(
    net: AnyNetworkLike,
    model: Disease,
    *,
    k: int = 10,
    steps: int | None = 5,
    candidates: Nodes | None = None,
    immune: Nodes | None = None,
    method: str = "sampled",
    rng: Seed = 0,
    effort: float = 1.0,
    executor: Executor | None = None,
) -> Selection:
    """Choose k spreaders that are best together, by adding the one that gains most each time.

    The aim is the expected number of infections within ``steps``. For SI and SIR on a static
    network that has diminishing returns, so with exact gains the greedy team would reach at least
    1 - 1/e of the best (Kempe, Kleinberg and Tardos 2003). Gains are sampled: by reverse reachable
    sets where outbreaks are small, and by shared percolation samples where they are large. With
    timed contacts, reinfection, latency or ``once`` exposure, returns need not diminish, and gains
    come from shared runs of the model itself. Last, each of the first few members gives way to any
    node that clearly suits the others better, which joins at the end.

    Parameters
    ----------
    net, immune, executor
        As in `spreadlib.simulate`.
    model
        SI, SIR, SIS, SEIR or `spreadlib.Cascade`, in steps.
    k
        The size of the team.
    steps
        The steps within which infections count. None runs to the end.
    candidates
        The nodes that may be chosen. The default is all that are not immune.
    method
        ``"sampled"``, or ``"markov"`` to take the gains from the Markov estimate, as Lin et al.
        propose. That warns where `markov` does.
    rng
        The default is a fixed seed, so that one call always gives one team.
    effort
        Multiplies the work spent on sampling.

    Returns
    -------
    Selection
        A list of labels, with the team's ``spread`` and ``spread_se`` from fresh samples, each
        member's ``gains``, and a proven lower bound on its ``ratio`` to the best team.

    Examples
    --------
    The hubs of two stars infect themselves and half of their six leaves.

    >>> import networkx as nx, spreadlib as sl
    >>> stars = nx.disjoint_union(nx.star_graph(4), nx.star_graph(2))
    >>> chosen = select(stars, sl.SIR(0.5, 1), k=2)
    >>> chosen, round(chosen.spread, 1), chosen.ratio > 0.9
    ([0, 5], 5.0, True)
    """
    one_of("method", method, METHODS)
    case = scenario(net, model, None, immune, steps, latent=method == "sampled")
    random = np.random.default_rng(rng)
    pool = case.possible_sources(candidates)
    k = whole("k", k, 1, len(pool))
    effort = effort_level(effort)
    if method == "sampled":
        return sampled_team(case, pool, k, random, effort, executor, first=[])
    estimates = markov_gains(case, pool, k, executor)
    chosen = sampled_team(case, pool, k, random, effort, executor, first=list(estimates))
    chosen.gains = pd.Series(list(estimates.values()), chosen.gains.index, name="gain")
    chosen.gains_se = chosen.gains_se * np.nan
    chosen.method = method
    return chosen


def sampled_team(
    case: Scenario,
    pool: Array,
    k: int,
    random: np.random.Generator,
    effort: float,
    executor: Executor | None,
    first: list[int],
) -> Selection:
    """Fill up the team that starts with ``first``, and measure it."""
    greedy = Greedy(pool, k, random, executor, effort)
    budget = _budget(case, effort)
    if live_arcs.covers(case):
        rounds = _on_live_arcs(case, greedy, budget, first)
    else:
        rounds = _by_steps(case, greedy, budget, first)
    members = first + [member for found in rounds for member in found.members]
    in_one_round = k > LARGE_TEAM and len(rounds) == 1  # so that no member starts a large outbreak
    early = [] if in_one_round else members[len(first) : -1][:_RECONSIDERED]
    members = _reconsidered(case, greedy, budget / 4, members, early)
    if first or len(rounds) > 1 or not live_arcs.covers(case):  # else one round has tried both ends
        rounds += _ceilings(case, members, greedy, budget / 8, _bound(case, k, rounds))
    to_measure = budget / (24 if in_one_round else 3)  # many small outbreaks vary little in sum
    return _measured(case, members, rounds, to_measure, draw_seed(random), executor)


def _measured(
    case: Scenario,
    members: list[int],
    rounds: list[Round],
    budget: float,
    seed: int,
    executor: Executor | None,
) -> Selection:
    """The team with its spread in fresh samples, set against the lowest of the ceilings."""
    sizes, gains, errors = team.measure(case, np.array(members, np.int32), budget, seed, executor)
    k = len(members)
    labels = case.net.labels[members]
    chosen = Selection(labels.tolist())
    chosen.gains = pd.Series(gains, labels, name="gain")
    chosen.gains_se = pd.Series(errors, labels, name="stderr")
    chosen.runs = len(sizes)
    chosen.spread = float(sizes.mean())
    chosen.spread_se = float(standard_error(sizes.sum(), (sizes**2.0).sum(), len(sizes)))
    chosen.method = "sampled"
    least = team.lower_bound(sizes, k, team.most_infections(case))
    chosen.ratio = min(least / _bound(case, k, rounds), 1.0)
    return chosen
