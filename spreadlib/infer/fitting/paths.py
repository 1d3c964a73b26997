"""New cases and the number ill, run by run, straight from the general engine."""

from dataclasses import replace

import numpy as np

from ..._types import Array
from ...dynamics.compartments import Disease
from ...dynamics.engines.general.runs import Job, run
from ...dynamics.engines.general.workspace import CASES
from ...dynamics.setting import Setting, Stage

_FEWEST_TRIES, _MOST_TRIES = 8, 2000


def with_model(case: Setting, model: Disease) -> Setting:
    return replace(case, stages=[Stage(0, case.net, model)])


def paths(case: Setting, seed: int, count: int, smallest: int = 0) -> dict[str, Array]:
    """By run and time, the new "cases" and the number "ill", who are the infectious.

    These are the first ``count`` runs that infect ``smallest`` nodes or more. There are fewer if so
    large an outbreak is very rare.
    """
    job, parts, found, tried = Job(case), [], 0, 0
    while found < count and tried < max(_MOST_TRIES, count):
        more = (count - found) * (tried + 1) // (found + 1)
        more = int(np.clip(more, min(_FEWEST_TRIES, count), max(_MOST_TRIES, count) - tried))
        made = run(job, seed, range(tried, tried + more), smallest=smallest)
        lengths = made.lengths[made.lengths > 0][: count - found]
        rows = np.minimum(np.arange(job.rows or 1), lengths[:, None] - 1)
        parts.append(made.paths[(np.cumsum(lengths) - lengths)[:, None] + rows, 0])
        found, tried = found + len(lengths), tried + more
    counts = np.concatenate(parts)
    infectious = [case.model.states.index(state) for state in case.model.compartments.infectious]
    return {
        "cases": np.diff(counts[..., CASES], prepend=0),
        "ill": counts[..., infectious].sum(axis=-1),
    }
