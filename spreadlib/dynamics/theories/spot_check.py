"""A theory's answer, set beside a short simulation before it is given out.

Whether a theory holds depends on loops, hubs, geometry and the chance of dying out, in ways that no
simple rule foresees. A few hundred runs show it directly. They have a fixed seed, and stop as soon
as the verdict is clear. tests/benchmarks/ranges.py measures what these checks catch and miss.
"""

import math
from dataclasses import replace

import numpy as np

from ..._checks import one_of
from ..._warnings import out_of_range
from ...networks.temporal import flat
from ..curves import Curves
from ..engines.choice import execute, plan
from ..scenario import Scenario

FACTOR = 1.5
"""An answer that is off by more than this gets a warning."""
MAX_ARCS = 2_000_000
"""On a larger network a check would take seconds, and is made only on request."""
_BUDGET = 3e8
"""Nanoseconds, by the engines' own rough costs."""
_FEWEST_RUNS, _MOST_RUNS = 64, 32_768
_GROWTH = 8
"""Each round has this many times the runs of the last."""
_CONVINCING_RUNS = 512
"""A rare large outbreak may not have turned up in fewer."""
_ERRORS = (0.03, 0.15)
"""Bounds on the relative error to ask for, which is a third of the way to the other verdict."""


def wanted(check: bool | None, arcs: int, what: str) -> bool:
    """Whether to check. If the network's size is all that stands in the way, it warns."""
    one_of("check", check, (None, True, False))
    if check is None and arcs > MAX_ARCS:
        out_of_range(
            f"{what} can be far off, and on a network this large it is not checked against "
            "simulation unless you pass check=True (check=False silences this)"
        )
        return False
    return check is not False


def is_far(ours: float, truth: float, slack: float = 0.0, factor: float = FACTOR) -> bool:
    """Whether two positive numbers differ by more than the factor, and by more than ``slack``."""
    low, high = sorted((ours, truth))
    return high > factor * low and high - low > slack


def half_time(curves: Curves) -> float:
    """When half of the infections have happened, not counting the sources."""
    caused = curves.cumulative - curves.cumulative[0]
    after = int(np.argmax(caused >= caused[-1] / 2))
    if after == 0:
        return 0.0
    return after - float((caused[after] - caused[-1] / 2) / (caused[after] - caused[after - 1]))


def _simulate(case: Scenario, predicted: float) -> Curves:
    """With more and more runs, until their error is too small to change the verdict on size."""
    runs = _FEWEST_RUNS
    while True:
        how = plan(case, runs)
        truth = execute(case, how, runs, seed=runs)
        mean, error = truth.cumulative[-1], truth.cumulative_se[-1]
        from_the_line = abs(abs(math.log(max(predicted, 1) / mean)) - math.log(FACTOR))
        clear = runs >= _CONVINCING_RUNS and error / mean < np.clip(from_the_line / 3, *_ERRORS)
        if clear or runs >= _MOST_RUNS or _GROWTH * runs * how.cost > _BUDGET:
            return truth
        runs *= _GROWTH


def curves(case: Scenario, predicted: Curves, check: bool | None, what: str, instead: str) -> str:
    """Warn if the number of infections, or the time by which half have come, is far off.

    Returns the warning's text, which is empty if there was none.
    """
    if not wanted(check, len(flat(case.net).indices), what):
        return ""
    if predicted.valid_until is not None:
        case = replace(case, steps=min(predicted.valid_until, int(predicted.t[-1])))
        predicted = predicted.until(case.horizon)
    size = float(predicted.cumulative[-1])
    truth = _simulate(case, size)
    mean, error = truth.cumulative[-1], truth.cumulative_se[-1]
    ours, theirs = half_time(predicted), half_time(truth)
    if is_far(size, mean, slack=max(2 * error, 0.5)):
        when = "in all" if case.steps is None else f"by step {case.steps}"
        gap = f"{size:,.1f} infections {when}, but {truth.runs:,} runs give {mean:,.1f}"
        gap += f" ± {error:,.1f}"
    elif is_far(ours, theirs, slack=1) and mean - truth.cumulative[0] > max(5 * error, 0.5):
        gap = (
            f"half of its infections by step {ours:.1f}, but {truth.runs:,} runs take {theirs:.1f}"
        )
    else:
        return ""
    message = f"{what} is far off here: it gives {gap}. Use {instead}"
    out_of_range(message)
    return message
