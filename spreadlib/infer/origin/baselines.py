"""Two quick guesses at the source, to set beside `spreadlib.infer.source`."""

import math
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from ..._parallel import run_pieces
from ..._types import Array, Nodes
from ...dynamics.compartments import Disease
from ...dynamics.models import SIR
from ...dynamics.scenario import Scenario, scenario
from ...dynamics.theories.messages import NEARLY_ZERO, Messages
from ...networks.network import NetworkLike, as_unweighted
from .problem import Time, as_si_or_sir, time_range
from .snapshot import ILL, RECOVERED, WELL, furthest_case, snapshot

_FEWEST_STEPS, _MOST_STEPS = 20, 200
"""Into which continuous time is cut."""
_CHANCE_A_STEP = 0.1


def jordan_centre(
    net: NetworkLike,
    *,
    infected: Nodes | None = None,
    recovered: Nodes | None = None,
    unobserved: Nodes | None = None,
) -> pd.Series:
    """How far each node is from its furthest case. The least is the Jordan centre.

    Distances count links, along arcs, through nodes that are cases or may be::

        e(v) = max over the cases u of distance(v, u)

    Parameters
    ----------
    net
        A static network with no weights, which may be directed.
    infected, recovered, unobserved
        As in `source`.

    Returns
    -------
    pandas.Series
        By node, least first, for those that can reach every case. Ties are common.

    Examples
    --------
    >>> import networkx as nx
    >>> jordan_centre(nx.path_graph(9), infected=[3, 4, 5]).to_dict()
    {4: 1, 3: 2, 5: 2}
    """
    net = as_unweighted(net, "the Jordan centre", "infer.source")
    furthest = net.series(furthest_case(snapshot(net, infected, recovered, unobserved)), "furthest")
    return furthest[np.isfinite(furthest)].astype(int).sort_values(kind="stable")


def _log_scores(case: Scenario, may_be: Array, node: int) -> Array:
    """By step, the log of the product of each node's chance of being as it was seen."""
    recovered, scores = np.zeros(case.net.n_nodes), []
    messages = Messages(case.from_source(node))
    for t in range(case.horizon + 1):
        if t:
            messages.step()
        susceptible = messages.susceptible
        ill = np.maximum(1 - susceptible - recovered, 0)
        chances = {WELL: susceptible, ILL: ill, RECOVERED: recovered}
        as_seen = sum((may_be & bit > 0) * chance for bit, chance in chances.items())
        scores.append(np.log(np.where(as_seen > NEARLY_ZERO, as_seen, 1e-300)).sum())
        recovered = recovered + case.model.gamma * ill
    return np.array(scores)


def message_passing(
    net: NetworkLike,
    model: Disease,
    *,
    infected: Nodes | None = None,
    recovered: Nodes | None = None,
    time: Time = None,
    unobserved: Nodes | None = None,
    executor: Executor | None = None,
) -> pd.Series:
    """The estimate of Lokhov, Mézard, Ohta and Zdeborová (2014).

    Run the message-passing equations of `spreadlib.predict` from each possible source, and treat
    the nodes as independent::

        score(v) = product over the nodes of P(the state in which it was seen | source = v)

    An unknown time is taken to be that at which the scores' sum is greatest. Continuous time is cut
    into 20 to 200 steps. Since the nodes are far from independent, the scores are much too sure of
    themselves: use them for order, and `source` for chances.

    Parameters
    ----------
    net, model, infected, recovered, time, unobserved, executor
        As in `source`.

    Returns
    -------
    pandas.Series
        By node, best first, the log of the score less that of the best. Only nodes that can reach
        every case are listed.

    Examples
    --------
    >>> import networkx as nx, spreadlib as sl
    >>> message_passing(nx.path_graph(9), sl.SI(0.5), infected=[3, 4, 5], time=2).index.tolist()[0]
    4
    """
    model, seen = as_si_or_sir(model), snapshot(net, infected, recovered, unobserved)
    furthest = furthest_case(seen)
    earliest, latest = time_range(seen, model, time, furthest)
    length, in_steps = 1.0, SIR(0, 0)
    if model.continuous:
        fastest = max(
            model.gamma,
            model.beta * float(seen.net.edge_weights().mean() if seen.net.n_edges else 1),
        )
        length = (
            latest / np.clip(round(latest * fastest / _CHANCE_A_STEP), _FEWEST_STEPS, _MOST_STEPS)
            or 1
        )
        in_steps = SIR(-math.expm1(-model.beta * length), -math.expm1(-model.gamma * length))
    else:
        in_steps = replace(in_steps, beta=model.beta, gamma=model.gamma)
    case = scenario(seen.net, in_steps, None, None, round(latest / length))
    nodes = np.flatnonzero(np.isfinite(furthest))
    task = partial(_log_scores, case, seen.may_be)
    by_source = run_pieces(task, nodes.tolist(), executor, "sources", arcs=len(seen.net.indices))
    scores = np.array(list(by_source))[:, round(earliest / length) :]
    best = scores[:, np.logaddexp.reduce(scores, axis=0).argmax()]
    found = pd.Series(best - best.max(), seen.net.labels[nodes], name="log_score")
    return found.sort_values(ascending=False, kind="stable")
