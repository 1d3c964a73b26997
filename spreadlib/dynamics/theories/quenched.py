"""The quenched mean field, which treats the states of all nodes as independent.

    x_j(t) = s_j(t-1) [1 - prod_i (1 - beta a_ij I_i(t-1))]

is node j's chance of being infected in step t. It is the QMF of Mou et al. (Eqs. 17 and 18), the
Markov process of Lin et al. (Eqs. 5 to 7) and, with ``once`` exposure and a random source, the
PDMC of Moore et al. On an edge of weight w, 1 - (1 - beta)^w takes the place of beta.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._types import Array
from ...compiled import helper, kernel, unnamed
from ...compiled.memory import MANY_NODES, index, prefetch
from ...networks.network import Network, Snapshots
from ...networks.tiles import Tiles, tiled
from ..contacts import step_chances
from ..curves import Curves
from ..integrate import integrate
from ..scenario import Scenario

_LOOK_AHEAD = 16
"""How many arcs ahead to start fetching a node's row from memory."""


class _Rates(NamedTuple):
    by_edge: float
    """The chance that an infected neighbour exposes a node."""
    by_node: float
    """The chance that an exposed node is infected. Beta is one of the two, and the other is 1."""
    recovery: float
    return_to_susceptible: float


class _State(NamedTuple):
    """The first three have a row for each node, and a column for each outbreak."""

    susceptible: Array
    infected: Array
    exposure: Array
    """The chance of being exposed in this step. It is zero between steps."""
    reached: Array
    """The nodes that any outbreak may have reached, with one place to spare."""
    is_reached: Array
    push: Array
    """By outbreak, the chance that the node in hand exposes a neighbour."""


class Block:
    """The equation for several outbreaks side by side, one in each column.

    Only the nodes that an outbreak has reached are visited or reset, so a few steps from one
    source cost the same in a huge network as in a small one.
    """

    def __init__(self, case: Scenario, columns: int) -> None:
        model, n = case.model, case.net.n_nodes
        by_edge, by_node = (1.0, model.beta) if model.once else (model.beta, 1.0)
        self.rates = _Rates(by_edge, by_node, model.gamma, model.gamma if model.reinfects else 0.0)
        self.snapshots, weights = case.net.snapshots(), case.net.snapshot_weights
        self.chances = None if weights is None else step_chances(model.beta, weights)
        if weights is not None:
            self.rates = self.rates._replace(by_edge=1.0)
        self.not_immune = np.ones(n)
        self.not_immune[case.immune] = 0
        self.susceptible = np.repeat(self.not_immune[:, None], columns, axis=1)
        self.infected, exposure = np.zeros((2, n, columns))  # together they get huge pages sooner
        self.state = _State(
            self.susceptible,
            self.infected,
            exposure,
            reached=np.empty(n + 1, np.int32),
            is_reached=np.zeros(n, bool),
            push=np.empty(columns),
        )
        self.net = case.net
        self.n_reached = 0
        self.t = 0

    @cached_property
    def tiles(self) -> Tiles | None:
        """For one outbreak on a large network that is static and has no weights."""
        net, (n, columns) = self.net, self.infected.shape
        if isinstance(net, Network) and not net.weighted and n > MANY_NODES and columns == 1:
            return tiled(net)
        return None

    def restart(self, nodes: Array, infected: Array) -> None:
        """Go back to t = 0, where ``nodes`` are infected with the chances in ``infected``."""
        old = self.state.reached[: self.n_reached]
        self.susceptible[old] = self.not_immune[old, None]
        self.infected[old] = 0
        self.state.is_reached[old] = False

        self.susceptible[nodes] = 1 - infected
        self.infected[nodes] = infected
        self.state.is_reached[nodes] = True
        self.state.reached[: len(nodes)] = nodes
        self.n_reached = len(nodes)
        self.t = 0

    def step(self) -> Array:
        """Advance one step, and return each outbreak's expected new infections."""
        new = np.zeros(self.infected.shape[1])
        rates, state = unnamed(self.rates, self.state)
        contacts = (self.snapshots, self.chances)
        tiles = self.tiles if self.n_reached == len(self.infected) else None
        exposed = tiles is not None
        if exposed:
            _expose_all(tiles, self.rates.by_edge, self.infected, self.state.exposure)
        self.n_reached = _step(*contacts, self.t, rates, state, self.n_reached, exposed, new)
        self.t += 1
        return new


@helper
def _expose_row(
    indices: Array, chances: Array | None, first: int, end: int, push: float, exposure: Array
) -> None:
    for arc in range(index(first), index(end)):
        prefetch(exposure, indices[index(min(arc + 3 * _LOOK_AHEAD, len(indices) - 1))])
        v, chance = index(indices[arc]), 1.0 if chances is None else chances[arc]
        exposure[v, 0] += (1 - exposure[v, 0]) * (chance * push)


@helper
def _expose(
    snapshots: Snapshots,
    chances: Array | None,
    t: int,
    by_edge: float,
    state: _State,
    n_reached: int,
) -> int:
    """Fill in the bracket of the equation, and return the new number of nodes reached.

    ``chances`` has each arc's own, if there are weights.
    """
    first_row, nodes, indptr, indices, static = snapshots
    _, infected, exposure, reached, is_reached, push = state
    columns = infected.shape[1]
    start, stop = 0, n_reached  # the senders: all those reached, or those with contacts just now
    if not static:
        start, stop = (first_row[t], first_row[t + 1]) if t + 1 < len(first_row) else (0, 0)
    for at in range(start, stop):
        row = reached[at] if static else at
        total = 0.0
        for c in range(columns):
            push[c] = by_edge * infected[nodes[row], c]
            total += push[c]
        if total <= 0:
            continue
        if columns == 1 and n_reached == len(is_reached):  # the usual case, without the extras
            _expose_row(indices, chances, indptr[row], indptr[row + 1], total, exposure)
            continue
        for arc in range(indptr[row], indptr[row + 1]):
            v = np.uint32(indices[arc])
            ahead = indices[min(arc + _LOOK_AHEAD, len(indices) - 1)]
            prefetch(exposure, np.int64(ahead) * columns)
            reached[n_reached] = v
            n_reached += not is_reached[v]
            is_reached[v] = True
            chance = 1.0 if chances is None else chances[arc]
            for c in range(columns):  # 1 - prod(1 - p), built up so that a tiny p is not lost
                exposure[v, c] += (1 - exposure[v, c]) * (chance * push[c])
    return n_reached


@kernel
def _expose_all(tiles: Tiles, by_edge: float, infected: Array, exposure: Array) -> None:
    """`_expose` for one outbreak that may have reached every node."""
    for arc in range(len(tiles.tails)):
        v = tiles.heads[arc]
        exposure[v, 0] += (1 - exposure[v, 0]) * (by_edge * infected[tiles.tails[arc], 0])


@kernel
def _step(
    snapshots: Snapshots,
    chances: Array | None,
    t: int,
    rates: _Rates,
    state: _State,
    n_reached: int,
    exposed: bool,
    new: Array,
) -> int:
    """Add each outbreak's infections to ``new``, and return the new number of nodes reached.

    ``exposed`` says that `_expose_all` has done the first half.
    """
    by_edge, by_node, recovery, return_to_susceptible = rates
    if not exposed:
        n_reached = _expose(snapshots, chances, t, by_edge, state, n_reached)
    susceptible, infected, exposure, reached, _, _ = state
    for at in range(n_reached):
        v = np.uint32(reached[at])
        for c in range(len(new)):
            caught = susceptible[v, c] * by_node * exposure[v, c]
            susceptible[v, c] += return_to_susceptible * infected[v, c] - caught
            infected[v, c] = (1 - recovery) * infected[v, c] + caught
            exposure[v, c] = 0
            new[c] += caught
    return n_reached


def quenched(case: Scenario) -> Curves:
    """A random source is spread evenly: each node starts infected with chance 1/N."""
    block = Block(case, 1)
    _, start = case.initial_state()
    nodes = np.flatnonzero(start)
    block.restart(nodes, start[nodes, None])

    def steps() -> Iterator[float]:
        while True:
            yield block.step()[0]

    return integrate(case, "quenched", steps(), lambda: block.susceptible[:, 0])
