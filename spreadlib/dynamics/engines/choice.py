"""Choosing an engine, and sharing out the runs.

The event-driven engine's work follows the size of the outbreak. The bit-parallel engine's follows
the size of the network and the length of the outbreak, but is shared by hundreds of runs. So the
first wins where outbreaks are small or long, and the second where they are large and short. The
general engine is slower than both, and takes what neither covers.
"""

import operator
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._checks import one_of
from ..._parallel import run_pieces, spans
from ..._types import Array
from ...compiled.words import width_for
from ...networks.temporal import flat
from ..curves import Curves
from ..scenario import Scenario
from ..setting import from_scenario
from . import bit_cascades, bits, events
from .general import results
from .general.runs import Job
from .tally import Tally, to_curves

ENGINES = ("auto", "events", "bits", "general")

# Rough costs in nanoseconds, from timing each engine on one machine. Only their ratios decide the
# choice, and a wrong one costs time but never changes the law of the result.
_VISIT_COST = {64: 7, 512: 10}
"""Bit-parallel: one step at one node or arc, by the number of bits in a word."""
_CASCADE_VISIT_COST = 4
"""The same, in `bit_cascades`."""
_COUNT_COST = 4
"""Bit-parallel: adding one run's counts to the tally, in one step."""
_BATCH_COST = 3e5
"""Bit-parallel: setting up a batch."""
_RUN_COST = 30
"""Events: starting a run."""
_CASE_COST = 20
"""Events: one infection, without its arcs."""
_ARC_COST = 6
"""Events: drawing one arc's delay."""
_LIVE_ARC_COST = 12
"""Events with gamma = 1: an arc that transmits. The others are skipped."""

_WORTH_COMPILING = 2e7
"""The bit-parallel engine takes seconds to compile, so a job that it saves less does without."""
_GUESSED_STEPS = 100
"""How long an outbreak is taken to last where no trial runs can be made."""
_ENOUGH_TRIALS = 256
_PIECE_COST = 3e7
"""A piece of work takes about 30 ms, so that threads share evenly and an interrupt is felt."""
_PIECE_COST_BY_NODE = 100
"""On a large network it takes longer, so that setting up its arrays is a small part of it."""


class Plan(NamedTuple):
    engine: str
    batch: int
    """Runs in one piece of work."""
    cost: float
    """A rough figure for one run, in nanoseconds."""


def _bits_plan(case: Scenario, runs: int, steps: int) -> Plan:
    net = flat(case.net)
    width = width_for(runs, net.n_nodes)
    visit_cost = _CASCADE_VISIT_COST if bit_cascades.covers(case, width) else _VISIT_COST[width]
    step_cost = visit_cost * (net.n_nodes + len(net.indices)) + _COUNT_COST * width
    return Plan("bits", width, (_BATCH_COST + step_cost * steps) / min(runs, width))


def _events_plan(case: Scenario, mean_size: float) -> Plan:
    net = flat(case.net)
    skips = case.model.gamma == 1 and not net.weighted
    arc_cost = _LIVE_ARC_COST * case.model.beta if skips else _ARC_COST
    cost = _RUN_COST + mean_size * (_CASE_COST + arc_cost * len(net.indices) / net.n_nodes)
    piece = max(_PIECE_COST, _PIECE_COST_BY_NODE * net.n_nodes)
    return Plan("events", int(piece / cost) + 1, cost)


def _trial_runs(case: Scenario, runs: int) -> tuple[float, int]:
    """The mean size of a few outbreaks, and the steps that the longest took.

    They come in batches that grow fourfold, and stop once they have infected as many nodes as the
    network has. They have a fixed seed and are counted rather than timed, so the choice is the same
    on every machine, and does not depend on the runs that are kept.
    """
    trials = infections = steps = 0
    while trials < min(runs, _ENOUGH_TRIALS) and infections < case.net.n_nodes:
        tally = events.run(case, 0, range(trials, 4 * trials + 1))
        trials += len(tally.sizes)
        infections += int(tally.sizes.sum())
        steps = max(steps, len(tally.changes))
    return infections / trials, steps


def plan(case: Scenario, runs: int, engine: str = "auto") -> Plan:
    """The engine that was asked for; or for "auto", the one that should be faster."""
    one_of("engine", engine, ENGINES)
    if engine == "events" and not events.covers(case):
        raise ValueError(
            "engine='events' covers only SI and SIR with per_neighbour exposure on a static "
            "network: use engine='bits' or 'general'"
        )
    if engine == "bits" and case.net.weighted:
        raise ValueError("engine='bits' cannot use weights: leave it out, or use net.unweighted()")
    if engine == "general" or (case.net.weighted and not events.covers(case)):
        batch, cost, *_ = results.plan(Job(from_scenario(case)), runs)
        return Plan("general", batch, cost)
    if engine == "bits" or not events.covers(case):
        return _bits_plan(case, runs, case.steps or _GUESSED_STEPS)
    mean_size, steps = _trial_runs(case, runs)
    by_bits, by_events = _bits_plan(case, runs, steps), _events_plan(case, mean_size)
    may_choose = engine == "auto" and not case.net.weighted
    saving = runs * (by_events.cost - by_bits.cost)
    return by_bits if may_choose and saving > _WORTH_COMPILING else by_events


def execute(
    case: Scenario, how: Plan, runs: int, seed: int, executor: Executor | None = None
) -> Curves:
    """Make the runs in batches, perhaps on several threads, and average them."""
    sample = results.Sample(case, runs, seed)
    if how.engine == "general":
        return sample.curves(executor)
    tallies = run_pieces(_task(case, how, seed), spans(runs, how.batch), executor, "simulating")
    return replace(to_curves(case, tallies), sample=sample)


def final_sizes(
    cases: Sequence[Scenario], runs: int, seeds: Sequence[int], executor: Executor | None
) -> Array:
    """By case and run, the sizes that `execute` gives for SI or SIR on a static network.

    The batches of all the cases are one job, so threads are of use even if each case has only one.
    """
    pieces = []
    for case, seed in zip(cases, seeds, strict=True):
        how = plan(case, runs)
        pieces += [partial(_task(case, how, seed), span) for span in spans(runs, how.batch)]
    tallies = run_pieces(operator.call, pieces, executor, "simulating")
    return np.concatenate([tally.sizes for tally in tallies]).reshape(len(cases), runs)


def _task(case: Scenario, how: Plan, seed: int) -> Callable[[range], Tally]:
    """What makes a batch of runs, on any engine but the general one."""
    if how.engine == "events":
        return partial(events.run, case, seed)
    engine = bit_cascades if bit_cascades.covers(case, how.batch) else bits
    return partial(engine.run, case, seed, how.batch)
