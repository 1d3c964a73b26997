"""What both simulation engines count, and how the counts become `Curves`."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..._types import Array
from ...compiled.memory import untouched_zeros
from ..curves import Curves, standard_error
from ..scenario import Scenario, too_long

SUMS = ("cases", "healed", "cases_squared", "healed_squared", "ill_squared")
"""What is summed over the runs, to give the means and their errors.

In one run, ``cases`` counts the infections so far, ``healed`` the recoveries so far, and ``ill`` is
their difference: the number infected now.
"""
_STEP = np.dtype([(name, np.int64) for name in SUMS])


class Tally(NamedTuple):
    """Sums over a batch of runs. They are integers, so no order of adding can change them."""

    changes: Array
    """By step, how much each of `SUMS` changed. A run that has ended then costs nothing more."""
    hits: Array
    """By node, the number of runs that infected it."""
    sizes: Array
    """By run, the number of nodes ever infected."""


def empty_tally(case: Scenario, runs: int) -> Tally:
    return Tally(
        changes=untouched_zeros(case.horizon + 1, _STEP),
        hits=np.zeros(case.net.n_nodes, np.int64),
        sizes=np.zeros(runs, np.int64),
    )


def trimmed(case: Scenario, tally: Tally, last_step: int) -> Tally:
    """Cut a kernel's tally at the last step in which anything happened.

    A step past the horizon means that a run was cut short, which is an error unless the user set
    ``steps``.
    """
    if last_step > case.horizon and case.steps is None:
        raise too_long(case.model)
    return tally._replace(changes=tally.changes[: last_step + 1].copy())


def _added(case: Scenario, tallies: Iterable[Tally]) -> Tally:
    changes = np.zeros(1, _STEP)
    hits = np.zeros(case.net.n_nodes, np.int64)
    sizes = []
    for tally in tallies:
        steps = len(tally.changes)
        if steps > len(changes):
            changes = np.concatenate([changes, np.zeros(steps - len(changes), _STEP)])
        for name in SUMS:
            changes[name][:steps] += tally.changes[name]
        hits += tally.hits
        sizes.append(tally.sizes)
    return Tally(changes, hits, np.concatenate(sizes))


def to_curves(case: Scenario, tallies: Iterable[Tally]) -> Curves:
    """The means over all the batches' runs, with their standard errors."""
    tally = _added(case, tallies)
    runs, immune = len(tally.sizes), len(case.immune)
    sums = {name: np.cumsum(tally.changes[name]) for name in SUMS}
    ill = sums["cases"] - sums["healed"]
    cases_se = standard_error(sums["cases"], sums["cases_squared"], runs)
    infected_se = standard_error(ill, sums["ill_squared"], runs)
    if case.model.reinfects:  # those who recover are susceptible again
        removed = np.zeros(len(ill))
        removed_se = np.zeros(len(ill))
        susceptible_se = infected_se
    else:
        removed = sums["healed"] / runs
        removed_se = standard_error(sums["healed"], sums["healed_squared"], runs)
        susceptible_se = cases_se
    curves = Curves(
        "simulation",
        susceptible=np.maximum(case.net.n_nodes - immune - ill / runs - removed, 0),
        infected=ill / runs,
        recovered=removed + immune,
        cumulative=sums["cases"] / runs,
        susceptible_se=susceptible_se,
        infected_se=infected_se,
        recovered_se=removed_se,
        cumulative_se=cases_se,
        risk=case.net.series(tally.hits / runs, "risk"),
        final_sizes=tally.sizes,
    )
    return curves if case.steps is None else curves.until(case.steps)
