"""The quenched mean field, which treats the states of all nodes as independent.

    x_j(t) = s_j(t-1) [1 - prod_i (1 - beta a_ij I_i(t-1))]

is node j's chance of being infected in step t. It is the QMF of Mou et al. (Eqs. 17 and 18), the
Markov process of Lin et al. (Eqs. 5 to 7) and, with ``once`` exposure and a random source, the
PDMC of Moore et al.
"""

from collections.abc import Iterator

import numpy as np

from ..._types import Array
from ...compiled import kernel
from ...compiled.memory import prefetch
from ...networks.network import Snapshots
from ..curves import Curves
from ..integrate import integrate
from ..scenario import Scenario


class Block:
    """The equation for several outbreaks side by side, one in each column.

    Only the nodes that an outbreak has reached are visited or reset, so a few steps from one
    source cost the same in a huge network as in a small one.
    """

    def __init__(self, case: Scenario, columns: int) -> None:
        self.model, self.snapshots = case.model, case.net.snapshots()
        n = case.net.n_nodes
        self.open = np.ones(n)
        self.open[case.immune] = 0
        self.susceptible = np.repeat(self.open[:, None], columns, axis=1)
        self.infected, self.pressure = np.zeros((2, n, columns))
        self.reached, self.is_reached = np.empty(n + 1, np.int32), np.zeros(n, bool)
        self.count = self.t = 0

    def restart(self, nodes: Array, infected: Array) -> None:
        """Go back to t = 0, where ``nodes`` are infected with the chances in ``infected``."""
        old = self.reached[: self.count]
        self.susceptible[old] = self.open[old, None]
        self.infected[old], self.is_reached[old] = 0, False
        self.infected[nodes], self.susceptible[nodes] = infected, 1 - infected
        self.reached[: len(nodes)], self.is_reached[nodes] = nodes, True
        self.count, self.t = len(nodes), 0

    def step(self) -> Array:
        """Advance one step, and return each outbreak's expected new infections."""
        model, new = self.model, np.zeros(self.infected.shape[1])
        self.count = _step(
            self.snapshots, self.t, model.beta, model.gamma, model.once, model.reinfects,
            self.susceptible, self.infected, self.pressure,
            self.reached, self.is_reached, self.count, new,
        )  # fmt: skip
        self.t += 1
        return new


@kernel
def _step(
    snapshots: Snapshots, t: int, beta: float, gamma: float, once: bool, reinfects: bool,
    susceptible: Array, infected: Array, pressure: Array,
    reached: Array, is_reached: Array, count: int, new: Array,
) -> int:  # fmt: skip
    first_row, nodes, indptr, indices, static = snapshots
    columns = len(new)
    by_edge, by_node = (1.0, beta) if once else (beta, 1.0)
    start, stop = 0, count
    if not static:
        start, stop = (first_row[t], first_row[t + 1]) if t + 1 < len(first_row) else (0, 0)
    push = np.empty(columns)
    for at in range(start, stop):
        row = reached[at] if static else at
        total = 0.0
        for c in range(columns):
            push[c] = by_edge * infected[nodes[row], c]
            total += push[c]
        for arc in range(indptr[row], indptr[row + 1] if total > 0 else 0):
            v = np.uint32(indices[arc])
            prefetch(pressure, np.int64(indices[min(arc + 16, len(indices) - 1)]) * columns)
            reached[count] = v
            count += not is_reached[v]
            is_reached[v] = True
            for c in range(columns):  # 1 - prod(1 - p), built up so that a tiny p is not lost
                pressure[v, c] += (1 - pressure[v, c]) * push[c]
    back = gamma if reinfects else 0.0
    for at in range(count):
        v = np.uint32(reached[at])
        for c in range(columns):
            caught = susceptible[v, c] * by_node * pressure[v, c]
            susceptible[v, c] += back * infected[v, c] - caught
            infected[v, c] = (1 - gamma) * infected[v, c] + caught
            pressure[v, c] = 0
            new[c] += caught
    return count


def quenched(case: Scenario) -> Curves:
    """A random source is spread evenly: each node starts infected with chance 1/N."""
    block, start = Block(case, 1), case.initial_state()[1]
    nodes = np.flatnonzero(start)
    block.restart(nodes, start[nodes, None])

    def steps() -> Iterator[float]:
        while True:
            yield block.step()[0]

    return integrate(case, "quenched", steps(), lambda: block.susceptible[:, 0])
