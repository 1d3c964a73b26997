"""What both simulation engines count, and how the counts become `Curves`."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..._types import Array
from ..curves import Curves, standard_error
from ..scenario import Scenario, too_long


class Tally(NamedTuple):
    """Sums over a batch of runs. They are integers, so no order of adding can change them."""

    changes: Array
    """By step, the change in the sums of C, H, C², H² and (C - H)², where C counts a run's
    infections and H its recoveries. Changes let a run that has ended cost nothing more."""
    hits: Array
    """By node, the number of runs that infected it."""
    sizes: Array
    """By run, the number of nodes ever infected."""


def empty_tally(case: Scenario, runs: int) -> Tally:
    # np.zeros takes memory only where it is written, so a distant horizon is free.
    changes = np.zeros((case.horizon + 1, 5), np.int64)
    return Tally(changes, np.zeros(case.net.n_nodes, np.int64), np.zeros(runs, np.int64))


def trimmed(case: Scenario, tally: Tally, last_step: int) -> Tally:
    """Cut a kernel's tally at the last step in which anything happened."""
    if last_step > case.horizon and case.steps is None:
        raise too_long(case.model)
    return tally._replace(changes=tally.changes[: last_step + 1].copy())


def to_curves(case: Scenario, tallies: Iterable[Tally]) -> Curves:
    changes, hits, parts = np.zeros((1, 5), np.int64), np.zeros(case.net.n_nodes, np.int64), []
    for tally in tallies:
        if len(tally.changes) > len(changes):
            changes = np.pad(changes, ((0, len(tally.changes) - len(changes)), (0, 0)))
        changes[: len(tally.changes)] += tally.changes
        hits += tally.hits
        parts.append(tally.sizes)
    sizes = np.concatenate(parts)
    runs, immune = len(sizes), len(case.immune)
    cases, healed, cases2, healed2, ill2 = np.cumsum(changes, axis=0).T
    cases_se = standard_error(cases, cases2, runs)
    infected, infected_se = (cases - healed) / runs, standard_error(cases - healed, ill2, runs)
    if case.model.reinfects:
        removed, removed_se, susceptible_se = 0.0 * healed, 0.0 * healed, infected_se
    else:
        removed, removed_se = healed / runs, standard_error(healed, healed2, runs)
        susceptible_se = cases_se
    susceptible = np.maximum(case.net.n_nodes - immune - infected - removed, 0)
    curves = Curves(
        "simulation",
        *(susceptible, infected, removed + immune, cases / runs),
        *(susceptible_se, infected_se, removed_se, cases_se),
        risk=case.net.series(hits / runs, "risk"),
        final_sizes=sizes,
    )
    return curves if case.steps is None else curves.until(case.steps)
