"""Choosing an engine, and sharing out the runs."""

from concurrent.futures import Executor
from functools import partial
from typing import NamedTuple

from ..._checks import one_of
from ..._parallel import run_pieces, spans
from ...compiled.words import width_for
from ...networks.temporal import flat
from ..curves import Curves
from ..scenario import Scenario
from . import bits, events
from .tally import to_curves

ENGINES = ("auto", "events", "bits")


class Plan(NamedTuple):
    engine: str
    batch: int
    """Runs in one piece of work."""
    cost: float
    """A rough figure for one run, in nanoseconds."""


def execute(
    case: Scenario, how: Plan, runs: int, seed: int, executor: Executor | None = None
) -> Curves:
    if how.engine == "events":
        task = partial(events.run, case, seed)
    else:
        task = partial(bits.run, case, seed, how.batch)
    return to_curves(case, run_pieces(task, spans(runs, how.batch), executor, "simulating"))


def plan(case: Scenario, runs: int, engine: str = "auto") -> Plan:
    """Estimate each engine's cost from a few trial runs.

    The trials have a fixed seed and are counted rather than timed, so the choice is the same on
    every machine and does not depend on the runs that are kept.
    """
    one_of("engine", engine, ENGINES)
    net = flat(case.net)
    n, arcs, width = net.n_nodes, len(net.indices), width_for(runs, net.n_nodes)
    step_cost = ((7 if width == 64 else 10) * (n + arcs) + 4 * width) / min(runs, width)
    if engine == "events" and not events.covers(case):
        raise ValueError(
            "engine='events' covers only SI and SIR with per_neighbour exposure on a static "
            "network: use engine='bits'"
        )
    if engine == "bits" or not events.covers(case):
        return Plan("bits", width, step_cost * (case.steps or 100))
    trials = infections = duration = 0
    while trials < min(runs, 256) and infections < n:
        tally = events.run(case, 0, range(trials, 4 * trials + 1))
        trials += len(tally.sizes)
        infections += int(tally.sizes.sum())
        duration = max(duration, len(tally.changes))
    edge_cost = 6 if case.model.gamma < 1 else 12 * case.model.beta
    event_cost = 30 + infections / trials * (20 + edge_cost * arcs / n)
    if engine == "auto" and step_cost * duration < event_cost:
        return Plan("bits", width, step_cost * duration)
    # A piece takes about 30 ms, or longer if setting up its arrays would be felt.
    return Plan("events", int(max(3e7, 100 * n) / event_cost) + 1, event_cost)
