"""Monte Carlo simulation, as the user calls it."""

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from typing import Any

from numpy.typing import ArrayLike

from .._checks import draw_seed, one_of, run_count
from .._types import Nodes, Seed
from ..networks.node_table import ByNode
from ..networks.temporal import AnyNetworkLike, as_any_network
from .compartments import Disease
from .contacts import as_contacts, factors
from .curves import Curves
from .engines.choice import ENGINES, execute, plan
from .engines.general.results import Sample
from .interventions import At, Random
from .models import as_disease, is_simple
from .scenario import scenario
from .setting import setting


def simulate(
    net: AnyNetworkLike,
    model: Disease,
    *,
    sources: Nodes | Random | None = None,
    immune: Nodes | None = None,
    steps: float | None = None,
    runs: int = 1000,
    rng: Seed = None,
    engine: str = "auto",
    executor: Executor | None = None,
    times: ArrayLike | None = None,
    source_state: str | Mapping[Any, str] | None = None,
    susceptibility: ByNode | None = None,
    infectivity: ByNode | None = None,
    by: ByNode | None = None,
    changes: Iterable[At] | At | None = None,
) -> Curves:
    """Average many random outbreaks.

    Parameters
    ----------
    net
        A `Network` or `TemporalNetwork`, a networkx or igraph graph, or a sparse matrix. An edge of
        weight w transmits with chance 1 - (1 - beta)^w in a step, or at the rate beta w.
    model
        `SI`, `SIR`, `SIS`, `SEIR`, `SIRS`, `Cascade`, `LinearThreshold` or `Compartments`.
    sources
        The nodes infected at t = 0: one label, or a list, set or array of them. None draws one
        node that is not immune for each run, and `Random` several.
    immune
        Nodes that cannot be infected, given in the same way.
    steps
        The time to run. None runs until nothing can change, or to the end of a temporal network.
    runs
        The number of independent outbreaks.
    rng
        A seed or a NumPy generator. One seed gives one result, however the work is shared out.
    engine
        ``"general"`` covers everything. ``"events"`` and ``"bits"`` are faster, for SI, SIR and
        SIS in steps with none of ``times``, ``source_state``, ``by`` and ``changes``. The first
        needs a static network, ``per_neighbour`` exposure and no reinfection, and the second no
        weights. All sample the model exactly; ``"auto"`` takes the fastest.
    executor
        Where to run. The default is a thread for each core.
    times
        When to read the curves, in place of t = 0, 1, 2, ... The run ends at the last.
    source_state
        The state in which sources start, or a dictionary with one for each. The default is the
        first state that transmits.
    susceptibility, infectivity
        What multiplies the weight of each arc into a node, and out of it: a column of
        ``net.nodes``, or a number for each node, by label or in order.
    by
        A group for each node, given in the same way. ``curves.groups`` then has their curves.
    changes
        A list of `At`: another model, another network or immunising, each at its time.

    Returns
    -------
    Curves
        The mean number in each state at each step, each node's risk, and each run's size.

    Examples
    --------
    >>> import networkx as nx, spreadlib as sl
    >>> sl.simulate(nx.path_graph(4), sl.SI(1.0), sources=0).infected
    array([1., 2., 3., 4.])
    """
    net, model, runs = as_any_network(net), as_disease(model), run_count(runs)
    one_of("engine", engine, ENGINES)
    general: dict[str, Any] = {"times": times, "source_state": source_state, "by": by}
    general["changes"] = changes
    plain = all(value is None for value in general.values())
    if is_simple(model) and plain and not isinstance(sources, Random):
        net, model = as_contacts(net, model, factors(net, susceptibility, infectivity))
        case = scenario(net, model, sources, immune, steps)  # type: ignore[arg-type]
        return execute(case, plan(case, runs, engine), runs, draw_seed(rng), executor)
    if engine not in ("auto", "general"):
        raise ValueError(
            f"engine={engine!r} does not cover this model or these options: leave it out"
        )
    general |= {"susceptibility": susceptibility, "infectivity": infectivity}
    whole = setting(net, model, sources=sources, immune=immune, steps=steps, **general)
    return Sample(whole, runs, draw_seed(rng)).curves(executor)
