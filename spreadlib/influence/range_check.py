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
LEAST_AGREEMENT = 0.7
"""Kendall's tau against simulation."""
_COMPARED = 256
_BUDGET = 1e8
"""Nanoseconds for each of two simulations, by the samplers' rough costs."""


def _is_exact(case: Scenario, steps: int) -> bool:
    model, net = case.model, flat(case.net)
    if steps <= 1 or (model.beta == 1 and model.gamma in (0, 1)):
        return True
    one_try = model.gamma == 1 and not model.reinfects
    return one_try and (steps == 2 or (net.directed and net.reversed().degrees.max() <= 1))


def crowding(scores: Array) -> float:
    """The score at the middle of the sum of all scores, as a share of the best."""
    ordered = np.sort(scores)
    middle = np.searchsorted(ordered.cumsum(), ordered.sum() / 2)
    return float(ordered[middle] / ordered[-1]) if ordered[-1] > 0 else 0.0


def is_saturated(case: Scenario, scores: Array, steps: int) -> bool:
    """``scores`` are those of all the sources, or of a fair sample of them."""
    if _is_exact(case, steps) or scores.max() < _FEWEST_INFECTIONS:
        return False
    crowd = (scores >= NEAR_THE_BEST * scores.max()).sum()  # one or two far ahead are no crowd
    return crowding(scores) >= NEAR_THE_BEST and crowd >= 3


def _agreement(case: Scenario, nodes: Array, scores: Array) -> float:
    """Kendall's tau against the truth, or NaN if a short simulation cannot rank these nodes.

    Noise lowers tau. Two simulations show by how much, and Spearman's correction takes that out, on
    the scale sin(pi tau / 2) at which tau is a correlation.
    """
    from scipy.stats import kendalltau

    def correlation(a: Array, b: Array) -> float:
        return math.sin(math.pi * kendalltau(a, b).statistic / 2)

    runs = int(np.clip(_BUDGET / counter(case, nodes).cost, 128, 2000))
    first, second = (sample(case, nodes, False, runs, seed, None)[:, 0, 0] for seed in (0, 1))
    reliability = correlation(first, second)
    if not reliability > 0.3:
        return math.nan
    ours = (correlation(scores, first) + correlation(scores, second)) / 2 / math.sqrt(reliability)
    return 2 / math.pi * math.asin(np.clip(ours, -1, 1))


def check_ranking(
    case: Scenario, nodes: Array, scores: Array, check: bool | None, what: str, instead: str
) -> None:
    """Warn if a short simulation ranks the nodes quite differently."""
    small = len(flat(case.net).indices) <= MAX_ARCS
    if not (check or small) or scores.max() < 1 or len(nodes) < 5:
        return
    if len(nodes) > _COMPARED:
        kept = np.isin(nodes, across_degrees(case, _COMPARED))
        nodes, scores = nodes[kept], scores[kept]
    fraction, exponent = np.frexp(scores)  # scores that differ only by rounding are tied
    tau = _agreement(case, nodes, np.ldexp(fraction.round(11), exponent))
    if tau < LEAST_AGREEMENT:
        out_of_range(
            f"{what} ranks the sources poorly here: against a short simulation, Kendall's tau is "
            f"about {tau:.1f}. Use {instead}"
        )


def check_markov(
    case: Scenario, nodes: Array, scores: Array, check: bool | None, instead: str
) -> None:
    """``scores`` has a row for each node, and a column for each step or one for the last."""
    one_of("check", check, (None, True, False))
    by_step = scores.shape[1] > 1
    for column, values in enumerate(scores.T):
        if is_saturated(case, values, column if by_step else case.horizon):
            out_of_range(
                f"the Markov estimate has saturated{f' by step {column}' if by_step else ''}: it "
                "gives most sources nearly the same large outbreak, since it leaves out early "
                f"extinction, and its ranking may be reversed. Use {instead}"
            )
            return
    if not _is_exact(case, case.horizon):
        check_ranking(case, nodes, scores[:, -1], check, "the Markov estimate", instead)
