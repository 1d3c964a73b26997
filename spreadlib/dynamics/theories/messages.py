"""Message passing, which is exact on trees.

It removes the quenched mean field's echo, in which a node is infected by a neighbour that it
infected itself. The message from j to i needs a product over all of j's other neighbours. That is
the product over them all, divided by i's own factor. So the two messages on an edge need only each
other and a number from each end, and a step is one pass over the edges.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._types import Array
from ...compiled import helper, kernel
from ...compiled.memory import MANY_NODES, index, prefetch, signed
from ...networks.network import Network, remembered
from ...networks.opposites import opposite_arcs
from ...networks.temporal import flat
from ..contacts import step_chances
from ..curves import Curves
from ..integrate import integrate, over_sources
from ..scenario import Scenario

_AHEAD = 32
"""How many edges ahead to start fetching from memory."""
NEARLY_ZERO = 1e-280
"""A theta stops here, so that it can be divided out again. If a product of them then underflows,
the cavity that it would have given is under 1e-27."""
_NOW, _NEXT = 0, 1
"""A node's two products lie side by side, so that one fetch brings both."""


class _Edges(NamedTuple):
    """The pairs of nodes that are joined, with those joined both ways first.

    Each of those has two messages, which leave its first end and its second. The rest have one.
    """

    ends: Array
    mutual: int
    """How many are joined both ways."""
    weights: Array | None
    """By message."""


@remembered
def _edges(net: Network) -> _Edges:
    ends = np.column_stack(net.edge_indices()).view(np.uint32)
    if not net.directed:
        return _Edges(ends, len(ends), np.repeat(net.edge_weights(), 2) if net.weighted else None)
    opposite = opposite_arcs(net)
    forth = np.flatnonzero((opposite >= 0) & (ends[:, 0] < ends[:, 1]))
    one_way = np.flatnonzero(opposite < 0)
    arcs = np.append(np.column_stack([forth, opposite[forth]]), one_way)
    weights = None if net.weights is None else net.weights[arcs]
    return _Edges(ends.take(np.append(forth, one_way), axis=0), len(forth), weights)


class Messages:
    """The equations from definite sources, step by step.

    Between steps a message is its theta, and what is ``waiting``: the sum of the next step's phi
    and cavity.
    """

    def __init__(self, case: Scenario) -> None:
        self.beta, self.gamma = case.model.beta, case.model.gamma
        self.ends, self.mutual, weights = _edges(flat(case.net))
        self.chances = None if weights is None else step_chances(self.beta, weights)
        self.start, infected = case.initial_state()
        self.theta, self.waiting = np.ones((2, len(self.ends) + self.mutual))
        if len(case.immune):  # the others all start out susceptible or infected
            senders = np.append(self.ends[: self.mutual], self.ends[self.mutual :, 0])
            self.waiting[:] = (self.start + infected)[senders]
        self.products = np.column_stack([self.start, self.start])
        self.susceptible = self.products[:, _NOW]
        """Each node's chance of being so. A step overwrites it."""

    def step(self) -> float:
        """Advance one step, and return the expected new infections."""
        state = (self.ends, self.mutual, self.theta, self.waiting, self.start, self.products)
        return _step(self.beta, self.chances, self.gamma, *state)


@helper
def _send(
    theta: float, waiting: float, cavity: float, beta: float, gamma: float
) -> tuple[float, float]:
    """A message one step later."""
    cavity = min(cavity, waiting)  # or rounding could make phi negative
    phi = waiting - cavity
    return max(theta - beta * phi, NEARLY_ZERO), (1 - beta) * (1 - gamma) * phi + cavity


@kernel
def _step(
    beta: float,
    chances: Array | None,
    gamma: float,
    ends: Array,
    mutual: int,
    theta: Array,
    waiting: Array,
    start: Array,
    products: Array,
) -> float:
    """If there are weights, ``chances`` has each message's own beta."""
    for edge in range(len(ends)):
        if len(start) > MANY_NODES:
            prefetch(products, 2 * signed(ends[index(min(edge + _AHEAD, len(ends) - 1)), 1]))
        u, v = ends[edge, 0], ends[edge, 1]
        if edge < mutual:
            forth, back = index(2 * edge), index(2 * edge + 1)
            beta_u, beta_v = (beta, beta) if chances is None else (chances[forth], chances[back])
            from_u, from_v = theta[forth], theta[back]
            cavity_u, cavity_v = products[u, _NOW] / from_v, products[v, _NOW] / from_u
            from_u, waiting[forth] = _send(from_u, waiting[forth], cavity_u, beta_u, gamma)
            from_v, waiting[back] = _send(from_v, waiting[back], cavity_v, beta_v, gamma)
            theta[forth], theta[back] = from_u, from_v
            products[u, _NEXT] *= from_v
        else:
            forth = index(mutual + edge)
            beta_u = beta if chances is None else chances[forth]
            cavity_u = products[u, _NOW]
            from_u, waiting[forth] = _send(theta[forth], waiting[forth], cavity_u, beta_u, gamma)
            theta[forth] = from_u
        products[v, _NEXT] *= from_u
    new = 0.0
    for v in range(len(start)):
        new += products[v, _NOW] - products[v, _NEXT]
        products[v, _NOW], products[v, _NEXT] = products[v, _NEXT], start[v]
    return new


def _message_passing(case: Scenario) -> Curves:
    messages = Messages(case)

    def steps() -> Iterator[float]:
        while True:
            yield messages.step()

    return integrate(case, "message_passing", steps(), lambda: messages.susceptible)


def message_passing(case: Scenario) -> Curves:
    """Mou et al., Eqs. 20 to 25, with the cavity probability in Eq. 22, and with recovery.

    With a prime for the next step, and l running over j's neighbours other than i::

        theta'(j -> i)  = theta(j -> i) - beta phi(j -> i)
        cavity'(j -> i) = s_j(0) prod_l theta'(l -> j)
        phi'(j -> i)    = (1 - beta)(1 - gamma) phi(j -> i) + cavity(j -> i) - cavity'(j -> i)

    On an edge of weight w, 1 - (1 - beta)^w takes the place of beta.
    """
    return over_sources(case, _message_passing)
