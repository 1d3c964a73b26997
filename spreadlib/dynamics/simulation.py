"""Monte Carlo simulation: choosing an engine and sharing out the runs."""

from concurrent.futures import Executor
from functools import partial
from typing import Any, NamedTuple

from .._checks import Seed, draw_seed, one_of, run_count
from .._parallel import run_pieces, spans
from ..compiled.words import width_for
from ..networks.temporal import flat
from . import bits, events
from .curves import Curves
from .models import Model
from .scenario import Scenario, scenario
from .tally import to_curves

ENGINES = ("auto", "events", "bits")


class Plan(NamedTuple):
    engine: str
    batch: int
    """Runs in one piece of work."""
    cost: float
    """A rough figure for one run, in nanoseconds."""


def simulate(
    net: Any,
    model: Model,
    *,
    sources: Any = None,
    immune: Any = None,
    steps: int | None = None,
    runs: int = 1000,
    rng: Seed = None,
    engine: str = "auto",
    executor: Executor | None = None,
) -> Curves:
    """Average many random outbreaks.

    Parameters
    ----------
    net
        A `Network`, a `TemporalNetwork` or a networkx graph.
    model
        `SI`, `SIR` or `SIS`.
    sources
        The nodes infected at t = 0: one label, or a list, set or array of them. None draws one
        node that is not immune for each run.
    immune
        Nodes that cannot be infected, given in the same way.
    steps
        None runs until nothing can change, or to the end of a temporal network.
    runs
        The number of independent outbreaks.
    rng
        A seed or a NumPy generator. One seed gives one result, however the work is shared out.
    engine
        ``"events"`` (SI and SIR with ``per_neighbour`` exposure on a static network) or
        ``"bits"`` (everything). Both sample the model exactly; ``"auto"`` takes the faster.
    executor
        Where to run. The default is a thread for each core.

    Examples
    --------
    >>> import networkx as nx, spreadlib as sl
    >>> sl.simulate(nx.path_graph(4), sl.SI(1.0), sources=0).infected
    array([1., 2., 3., 4.])
    """
    case, runs = scenario(net, model, sources, immune, steps), run_count(runs)
    return execute(case, plan(case, runs, engine), runs, draw_seed(rng), executor)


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
