"""Monte Carlo simulation, as the user calls it."""

from concurrent.futures import Executor

from .._checks import draw_seed, run_count
from .._types import Nodes, Seed
from ..networks.temporal import AnyNetworkLike
from .curves import Curves
from .engines.choice import execute, plan
from .models import Model
from .scenario import scenario


def simulate(
    net: AnyNetworkLike,
    model: Model,
    *,
    sources: Nodes | None = None,
    immune: Nodes | None = None,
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
        A `Network` or `TemporalNetwork`, a networkx or igraph graph, or a sparse matrix.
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
    case = scenario(net, model, sources, immune, steps)
    runs = run_count(runs)
    return execute(case, plan(case, runs, engine), runs, draw_seed(rng), executor)
