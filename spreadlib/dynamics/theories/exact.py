"""The full Markov chain over every state of the network: the truth, for tiny networks."""

from collections.abc import Iterator

import numpy as np

from ..._types import Array
from ...compiled import kernel
from ...networks.network import Network
from ...networks.temporal import TemporalNetwork
from ..curves import Curves
from ..integrate import integrate
from ..scenario import Scenario

MAX_NODES = 12
MAX_NODES_WITHOUT_RECOVERY = 16
_SUSCEPTIBLE, _INFECTED = 0, 1


def size_limit(case: Scenario) -> int:
    return MAX_NODES if case.model.gamma else MAX_NODES_WITHOUT_RECOVERY


@kernel
def _step(
    chances: Array, adjacency: Array, base: int, beta: float, gamma: float, once: bool
) -> tuple[Array, float]:
    """The chance of each state one step later, and the expected new infections.

    Digit v of a state's number, in ``base``, is node v's own state. Given the state, the nodes move
    independently. So the states that can follow are listed node by node, in ``targets``, with their
    chances in ``weights``: each node that may move doubles the list.
    """
    n = len(adjacency)
    after, new = np.zeros_like(chances), 0.0
    digit = np.empty(n, np.int64)
    targets, weights = np.empty(2**n, np.int64), np.empty(2**n)
    for state in np.flatnonzero(chances):
        rest = state
        for v in range(n):
            rest, digit[v] = divmod(rest, base)
        targets[0], weights[0] = state, chances[state]
        outcomes = 1
        place = 1  # the value of node v's digit
        for v in range(n):
            p, move = 0.0, place  # the chance that v moves, and what that adds to the number
            if digit[v] == _SUSCEPTIBLE:
                contacts = 0.0
                for u in range(n):
                    contacts += adjacency[u, v] * (digit[u] == _INFECTED)
                p = 1 - (1 - beta) ** (min(contacts, 1) if once else contacts)
                new += p * chances[state]
            elif digit[v] == _INFECTED:
                p = gamma
                move = place if base == 3 else -place  # on to recovered, or back to susceptible
            if p > 0:
                for k in range(outcomes):
                    targets[outcomes + k] = targets[k] + move
                    weights[outcomes + k] = weights[k] * p
                    weights[k] *= 1 - p
                outcomes *= 2
            place *= base
        for k in range(outcomes):
            after[targets[k]] += weights[k]
    return after, new


def exact(case: Scenario) -> Curves:
    """Follow the chance of each of the network's 2^N states, or 3^N with lasting recovery."""
    net, model, n = case.net, case.model, case.net.n_nodes
    base = 3 if model.gamma and not model.reinfects else 2
    places = base ** np.arange(n)
    chances = np.zeros(base**n)
    if case.random_source:
        chances[places[case.candidates]] = 1 / len(case.candidates)
    else:
        chances[places[case.sources].sum()] = 1

    def matrix(snapshot: Network) -> Array:
        adjacency = snapshot.to_scipy().toarray()
        adjacency[:, case.immune] = 0
        return adjacency

    def steps() -> Iterator[float]:
        nonlocal chances
        adjacency = np.zeros((n, n)) if isinstance(net, TemporalNetwork) else matrix(net)
        for t in range(case.horizon):
            if isinstance(net, TemporalNetwork):
                adjacency = matrix(net.snapshot(t)) if t < net.n_steps else 0 * adjacency
            chances, new = _step(chances, adjacency, base, model.beta, model.gamma, model.once)
            yield new

    def susceptible() -> Array:
        return np.array([chances.reshape(-1, base, place)[:, 0].sum() for place in places])

    return integrate(case, "exact", steps(), susceptible)
