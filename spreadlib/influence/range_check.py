"""When an estimate of influence has left its range.

The Markov estimate has no early extinction. Given time, it lets every source start the same large
outbreak, and the small differences that are left between sources point the wrong way. The sign of
this *saturation* is that the scores crowd under the best one. Short of that, echoes round hubs and
triangles can still spoil a ranking, which a short simulation shows. tests/benchmarks/ranges.py
measures both rules against long ones.
"""

import math

import numpy as np

from .._checks import one_of
from .._ranks import tau_b
from .._types import Array
from .._warnings import out_of_range
from ..dynamics.integrate import across_degrees
from ..dynamics.scenario import Scenario
from ..dynamics.theories.spot_check import MAX_ARCS
from ..networks.temporal import flat
from .sampling import sample
from .shared import counter

NEAR_THE_BEST = 0.88
"""Saturated: the sources within this share of the best hold half of the sum of all scores."""
_FEWEST_INFECTIONS = 3
"""Below this, scores can be alike only because the nodes are."""
_SMALLEST_CROWD = 3
"""One or two sources that are far ahead are no crowd."""
LEAST_AGREEMENT = 0.7
"""Kendall's tau against simulation."""
_LEAST_RELIABILITY = 0.3
"""Two simulations that correlate no better than this are too noisy to judge by."""
_FEWEST_COMPARED, _MOST_COMPARED = 5, 256
"""Sources whose ranks are set against simulation."""
_FEWEST_RUNS, _MOST_RUNS = 128, 2000
_BUDGET = 1e8
"""Nanoseconds for each of two simulations, by the samplers' rough costs."""


def round_for_ties(scores: Array) -> Array:
    """Keep about 11 significant digits, so that scores that differ only by rounding are equal."""
    fraction, exponent = np.frexp(scores)
    return np.ldexp(fraction.round(11), exponent)


def _is_exact(case: Scenario, steps: int) -> bool:
    """Whether the chances that the estimate takes for independent really are."""
    model, net = case.model, flat(case.net)
    no_luck = model.beta == 1 and model.gamma in (0, 1)
    if steps <= 1 or no_luck:
        return True
    one_try = model.gamma == 1 and not model.reinfects
    if not one_try:
        return False
    # Routes to a node share no arc within two steps, or if each node has only one way in.
    return steps == 2 or (net.directed and net.reversed().degrees.max() <= 1)


def crowding(scores: Array) -> float:
    """The score at the middle of the sum of all scores, as a share of the best."""
    ordered = np.sort(scores)
    middle = np.searchsorted(ordered.cumsum(), ordered.sum() / 2)
    return float(ordered[middle] / ordered[-1]) if ordered[-1] > 0 else 0.0


def is_saturated(case: Scenario, scores: Array, steps: int) -> bool:
    """Whether the scores of all the sources, or of a fair sample, crowd under the best."""
    if _is_exact(case, steps) or scores.max() < _FEWEST_INFECTIONS:
        return False
    crowd = (scores >= NEAR_THE_BEST * scores.max()).sum()
    return crowding(scores) >= NEAR_THE_BEST and crowd >= _SMALLEST_CROWD


def _agreement(case: Scenario, nodes: Array, scores: Array) -> float:
    """Kendall's tau against the truth, or NaN if a short simulation cannot rank these nodes.

    Noise lowers tau. Two simulations show by how much, and Spearman's correction takes that out, on
    the scale sin(pi tau / 2) at which tau is a correlation.
    """

    def correlation(a: Array, b: Array) -> float:
        return math.sin(math.pi * tau_b(a, b) / 2)

    runs = int(np.clip(_BUDGET / counter(case, nodes).cost, _FEWEST_RUNS, _MOST_RUNS))
    first = sample(case, nodes, runs, rng=0).mean[:, 0]
    second = sample(case, nodes, runs, rng=1).mean[:, 0]
    reliability = correlation(first, second)
    if not reliability > _LEAST_RELIABILITY:  # which may be NaN
        return math.nan
    ours = (correlation(scores, first) + correlation(scores, second)) / 2 / math.sqrt(reliability)
    return 2 / math.pi * math.asin(np.clip(ours, -1, 1))


def check_ranking(
    case: Scenario, nodes: Array, scores: Array, check: bool | None, what: str, instead: str
) -> None:
    """Warn if a short simulation ranks the nodes quite differently.

    The warning names the estimate as ``what``, and advises the use of ``instead``.
    """
    small = len(flat(case.net).indices) <= MAX_ARCS
    if not (check or small) or scores.max() < 1 or len(nodes) < _FEWEST_COMPARED:
        return
    if len(nodes) > _MOST_COMPARED:
        kept = np.isin(nodes, across_degrees(case, _MOST_COMPARED))
        nodes, scores = nodes[kept], scores[kept]
    tau = _agreement(case, nodes, round_for_ties(scores))
    if tau < LEAST_AGREEMENT:
        out_of_range(
            f"{what} ranks the sources poorly here: against a short simulation, Kendall's tau is "
            f"about {tau:.1f}. Use {instead}"
        )


def check_markov(
    case: Scenario, nodes: Array, scores: Array, check: bool | None, instead: str
) -> None:
    """Warn if the Markov estimate has saturated or, failing that, if it ranks the nodes poorly.

    ``scores`` has a row for each node, and a column for each step or one for the last.
    """
    one_of("check", check, (None, True, False))
    by_step = scores.shape[1] > 1
    for column, values in enumerate(scores.T):
        if is_saturated(case, values, column if by_step else case.horizon):
            when = f" by step {column}" if by_step else ""
            out_of_range(
                f"the Markov estimate has saturated{when}: it "
                "gives most sources nearly the same large outbreak, since it leaves out early "
                f"extinction, and its ranking may be reversed. Use {instead}"
            )
            return
    if not _is_exact(case, case.horizon):
        check_ranking(case, nodes, scores[:, -1], check, "the Markov estimate", instead)
