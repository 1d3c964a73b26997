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
from ...networks.temporal import flat
from ..contacts import step_chances
from ..curves import Curves
from ..integrate import integrate, over_sources
from ..scenario import Scenario

_AHEAD = 32
"""How many edges ahead to start fetching from memory."""
_LEAST = 1e-150
"""A theta stops here, so that it can be divided out again. If a product of them then underflows,
the cavity that it would have given is under 1e-150 too."""
_NOW, _NEXT = 0, 1
"""A node's two products lie side by side, so that one fetch brings both."""


class _Edges(NamedTuple):
    """A row for each pair of nodes that are joined in either direction."""

    ends: Array
    weights: Array | None
    """Of the arc that leaves each end, or 0 if there is none. None stands for all ones."""


@remembered
def _edges(net: Network) -> _Edges:
    ends = np.column_stack(net.edge_indices()).view(np.uint32)
    if not net.directed:
        return _Edges(ends, np.repeat(net.edge_weights()[:, None], 2, 1) if net.weighted else None)
    backward = ends[:, 0] > ends[:, 1]
    ends[backward] = ends[backward, ::-1]
    keys, row = np.unique(ends[:, 0].astype(np.int64) << 32 | ends[:, 1], return_inverse=True)
    weights = np.zeros((len(keys), 2))
    weights[row, backward.astype(int)] = net.edge_weights()
    return _Edges(np.column_stack(np.divmod(keys, 2**32)).astype(np.uint32), weights)


class Messages:
    """The equations from definite sources, step by step.

    Each edge has a column for the message that leaves each end. Between steps a message is its
    theta, and what is ``waiting``: the sum of the next step's phi and cavity.
    """

    def __init__(self, case: Scenario) -> None:
        self.beta, self.gamma = case.model.beta, case.model.gamma
        self.ends, weights = _edges(flat(case.net))
        self.chances = None if weights is None else step_chances(self.beta, weights)
        self.start, infected = case.initial_state()
        self.theta, self.waiting = np.ones((2, len(self.ends), 2))
        if len(case.immune):  # the others all start out susceptible or infected
            self.waiting[(self.start + infected == 0)[self.ends]] = 0
        self.products = np.column_stack([self.start, self.start])
        self.susceptible = self.products[:, _NOW]
        """Each node's chance of being so. A step overwrites it."""

    def step(self) -> float:
        """Advance one step, and return the expected new infections."""
        state = (self.ends, self.theta, self.waiting, self.start, self.products)
        return _step(self.beta, self.chances, self.gamma, *state)


@helper
def _send(
    theta: float, waiting: float, cavity: float, beta: float, gamma: float
) -> tuple[float, float]:
    """A message one step later."""
    cavity = min(cavity, waiting)  # or rounding could make phi negative
    phi = waiting - cavity
    return max(theta - beta * phi, _LEAST), (1 - beta) * (1 - gamma) * phi + cavity


@kernel
def _step(
    beta: float,
    chances: Array | None,
    gamma: float,
    ends: Array,
    theta: Array,
    waiting: Array,
    start: Array,
    products: Array,
) -> float:
    """``chances`` has each arc's own beta, if they differ."""
    for edge in range(len(ends)):
        if len(start) > MANY_NODES:
            prefetch(products, 2 * signed(ends[index(min(edge + _AHEAD, len(ends) - 1)), 1]))
        u, v = ends[edge, 0], ends[edge, 1]
        beta_u, beta_v = (beta, beta) if chances is None else (chances[edge, 0], chances[edge, 1])
        theta_u, theta_v = theta[edge, 0], theta[edge, 1]
        cavity_u, cavity_v = products[u, _NOW] / theta_v, products[v, _NOW] / theta_u
        theta_u, waiting[edge, 0] = _send(theta_u, waiting[edge, 0], cavity_u, beta_u, gamma)
        theta_v, waiting[edge, 1] = _send(theta_v, waiting[edge, 1], cavity_v, beta_v, gamma)
        theta[edge, 0], theta[edge, 1] = theta_u, theta_v
        products[u, _NEXT] *= theta_v
        products[v, _NEXT] *= theta_u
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
