"""Message passing and the pair approximation: equations on edges, exact on trees.

Both remove the quenched mean field's echo, in which a node is infected by a neighbour that it
infected itself. Arrays have one entry for each arc j -> i, grouped by the receiving node i.
"""

from collections.abc import Iterator

import numpy as np

from ..._types import Array
from ...compiled import kernel
from ...networks.network import Network, remembered
from ...networks.temporal import flat
from ..curves import Curves
from ..integrate import integrate, over_sources
from ..scenario import Scenario


@remembered
def _opposite_arcs(net: Network) -> Array:
    """For each arc, the position of the arc that runs the other way, or -1."""
    tails, heads = net.tails.astype(np.int64), net.indices.astype(np.int64)
    keys, wanted = tails << 32 | heads, heads << 32 | tails
    order = np.argsort(wanted)  # searching in order is many times faster
    found = np.empty(len(keys), np.int32)
    found[order] = np.minimum(np.searchsorted(keys, wanted[order]), len(keys) - 1)
    return np.where(keys[found] == wanted, found, -1)


@kernel
def _products(indptr: Array, factors: Array, of_all: Array, of_others: Array) -> None:
    """Each node's product of factors, and that product with each factor left out in turn.

    It multiplies from both ends rather than dividing, since a factor can be zero.
    """
    for i in range(len(of_all)):
        product = 1.0
        for arc in range(indptr[i], indptr[i + 1]):
            of_others[arc] = product
            product *= factors[arc]
        of_all[i], product = product, 1.0
        for arc in range(indptr[i + 1] - 1, indptr[i] - 1, -1):
            of_others[arc] *= product
            product *= factors[arc]


@kernel
def _pass_messages(
    indptr: Array, senders: Array, opposite: Array, beta: float, gamma: float, start: Array,
    theta: Array, phi: Array, cavity: Array, of_all: Array, of_others: Array,
) -> None:  # fmt: skip
    for arc in range(len(theta)):
        theta[arc] = max(theta[arc] - beta * phi[arc], 0.0)
    _products(indptr, theta, of_all, of_others)
    for arc in range(len(theta)):
        j = senders[arc]
        now = start[j] * (of_others[opposite[arc]] if opposite[arc] >= 0 else of_all[j])
        phi[arc] = (1 - beta) * (1 - gamma) * phi[arc] + cavity[arc] - now
        cavity[arc] = now


def _message_passing(case: Scenario) -> Curves:
    net, (start, infected) = flat(case.net).reversed(), case.initial_state()
    fixed = (net.indptr, net.indices, _opposite_arcs(net), case.model.beta, case.model.gamma, start)
    theta, of_others = np.ones((2, len(net.indices)))
    phi, cavity, of_all = infected[net.indices], start[net.indices], np.ones(net.n_nodes)

    def steps() -> Iterator[float]:
        while True:
            before = of_all.copy()
            _pass_messages(*fixed, theta, phi, cavity, of_all, of_others)
            yield float((start * (before - of_all)).sum())

    return integrate(case, "message_passing", steps(), lambda: start * of_all)


def message_passing(case: Scenario) -> Curves:
    """Mou et al., Eqs. 20 to 25, with the cavity probability in Eq. 22, and with recovery.

    ``theta`` is the chance that an arc has not transmitted, ``phi`` that it has not and its
    sender is infected, and ``cavity`` that the sender is susceptible if the receiver is ignored.
    """
    return over_sources(case, _message_passing)


@kernel
def _advance_pairs(
    indptr: Array, opposite: Array, beta: float, gamma: float, susceptible: Array,
    ss: Array, si: Array, escape: Array, of_all: Array, of_others: Array,
) -> float:  # fmt: skip
    for i in range(len(susceptible)):
        for arc in range(indptr[i], indptr[i + 1]):
            escape[arc] = 1 - beta * min(si[arc] / susceptible[i], 1) if susceptible[i] > 0 else 1
    _products(indptr, escape, of_all, of_others)
    for arc in range(len(ss)):
        mine, theirs = of_others[arc], of_others[opposite[arc]]
        si[arc] = mine * ((1 - beta) * (1 - gamma) * si[arc] + (1 - theirs) * ss[arc])
        ss[arc] *= mine * theirs
    new = 0.0
    for i in range(len(susceptible)):
        new += susceptible[i] * (1 - of_all[i])
        susceptible[i] *= of_all[i]
    return new


def _pair(case: Scenario) -> Curves:
    net, (susceptible, infected) = flat(case.net), case.initial_state()
    fixed = (net.indptr, _opposite_arcs(net), case.model.beta, case.model.gamma)
    mine = susceptible[net.tails]
    ss, si = mine * susceptible[net.indices], mine * infected[net.indices]
    (escape, of_others), of_all = np.ones((2, len(ss))), np.ones(net.n_nodes)

    def steps() -> Iterator[float]:
        while True:
            yield _advance_pairs(*fixed, susceptible, ss, si, escape, of_all, of_others)

    return integrate(case, "pair", steps(), lambda: susceptible)


def pair(case: Scenario) -> Curves:
    """Mou et al., Eqs. 26 to 31, with recovery, in terms of each edge's chances of SS and SI."""
    return over_sources(case, _pair)
