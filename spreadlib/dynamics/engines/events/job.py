"""What each kernel of the event engine is handed, and how it counts a step."""

from typing import NamedTuple

import numpy as np

from ...._types import Array
from ....compiled import helper
from ....compiled.draws import wait_scale, wait_table
from ....compiled.memory import unsigned
from ....networks.temporal import flat
from ...scenario import Scenario

NOT_YET = 2**31 - 1
IMMUNE = -1
"""Earlier than every clock, so that no infection can come sooner."""


class Job(NamedTuple):
    """A batch of runs. Node u points to ``indices[indptr[u]:indptr[u + 1]]``."""

    indptr: Array
    indices: Array
    sources: Array
    """If it is empty, each run starts from one of ``candidates``."""
    candidates: Array
    beta: float
    gamma: float
    horizon: int
    seed: int
    first_run: int
    transmit: tuple[float, Array]
    recover: tuple[float, Array]
    """These two are the `wait_scale` and the `wait_table` of beta and of gamma."""


def job_for(case: Scenario, seed: int, runs: range) -> Job:
    net, model = flat(case.net), case.model
    indptr, indices = unsigned(net.indptr, net.indices)
    sources, candidates = unsigned(case.sources, case.candidates)
    return Job(
        indptr,
        indices,
        sources,
        candidates,
        model.beta,
        model.gamma,
        case.horizon,
        seed,
        runs.start,
        *((scale, wait_table(scale)) for scale in map(wait_scale, (model.beta, model.gamma))),
    )


def first_due(case: Scenario) -> Array:
    """By node, the earliest infection filed before any run has begun."""
    due = np.full(case.net.n_nodes, NOT_YET, np.int32)
    due[case.immune] = IMMUNE
    return due


@helper
def record(changes: Array, t: int, cases: int, healed: int, new: int, gone: int) -> None:
    """Enter a step in which ``new`` infections and ``gone`` recoveries add to a run's totals.

    A total x that grows by d makes its square grow by d (2x + d).
    """
    step = changes[t]
    step["cases"] += new
    step["healed"] += gone
    step["cases_squared"] += new * (2 * cases + new)
    step["healed_squared"] += gone * (2 * healed + gone)
    step["ill_squared"] += (new - gone) * (2 * (cases - healed) + new - gone)
