"""Message passing and the pair approximation: equations on edges, exact on trees.

Both remove the quenched mean field's echo, in which a node is infected by a neighbour that it
infected itself. Arrays have one entry for each arc j -> i, grouped by the receiving node i.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._types import Array
from ...compiled import kernel, unnamed
from ...compiled.memory import MANY_NODES, index, prefetch, signed, unsigned
from ...networks.network import Network, remembered
from ...networks.temporal import flat
from ..contacts import step_chances
from ..curves import Curves
from ..integrate import integrate, over_sources
from ..scenario import Scenario

_AHEAD = 32
"""How many arcs ahead to start fetching from memory."""


@remembered
def opposite_arcs(net: Network) -> Array:
    """For each arc, the position of the arc that runs the other way, or -1."""
    opposite = np.empty(len(net.indices), np.int32)
    indptr, indices = unsigned(net.indptr, net.indices)
    _find_opposites(indptr, indices, net.directed, indptr[:-1].copy(), opposite)
    return opposite


@kernel
def _find_opposites(
    indptr: Array, indices: Array, directed: bool, next_arc: Array, opposite: Array
) -> None:
    """Each node's heads are in order. As u rises, the arc from v to u lies ever further along."""
    for u in range(len(next_arc)):
        for arc in range(indptr[u], indptr[u + 1]):
            prefetch(next_arc, indices[index(min(arc + _AHEAD, len(indices) - 1))])
            v = indices[arc]
            back = signed(next_arc[v])
            while directed and back < indptr[v + 1] and indices[back] < u:
                back += 1
            found = not directed or (back < indptr[v + 1] and indices[back] == u)
            opposite[arc], next_arc[v] = back if found else -1, back + found


class _Arcs(NamedTuple):
    """Node i's arcs are ``indptr[i]:indptr[i + 1]``."""

    indptr: Array
    senders: Array
    opposite: Array


class _Products(NamedTuple):
    of_all: Array
    """By node, the product of some factor over all its arcs."""
    of_others: Array
    """By arc, the product over the other arcs of the same node."""


def _arcs_and_products(net: Network) -> tuple[_Arcs, _Products]:
    indptr, senders = unsigned(net.indptr, net.indices)
    products = _Products(np.ones(net.n_nodes), np.ones(len(net.indices)))
    return _Arcs(indptr, senders, opposite_arcs(net)), products


@kernel
def _multiply(indptr: Array, factors: Array, products: _Products) -> None:
    """It multiplies from both ends rather than dividing, since a factor can be zero."""
    of_all, of_others = products
    for i in range(len(of_all)):
        before = 1.0
        for arc in range(indptr[i], indptr[i + 1]):
            of_others[arc] = before
            before *= factors[arc]
        of_all[i] = before
        after = 1.0
        for back in range(indptr[i + 1] - indptr[i]):
            arc = index(indptr[i + 1] - 1 - signed(back))
            of_others[arc] *= after
            after *= factors[arc]


class _Messages(NamedTuple):
    """For each arc j -> i, three chances in a network from which i is left out."""

    theta: Array
    """That j has not transmitted."""
    phi: Array
    """That j has not transmitted, and is infected."""
    cavity: Array
    """That j is susceptible."""


@kernel
def _pass_messages(
    beta: float,
    chances: Array | None,
    gamma: float,
    start: Array,
    arcs: _Arcs,
    messages: _Messages,
    products: _Products,
) -> None:
    """One step. ``start`` is each node's chance of being susceptible at t = 0.

    If there are weights, ``chances`` has each arc's own beta.
    """
    indptr, senders, opposite = arcs
    theta, phi, cavity = messages
    of_all, of_others = products
    for arc in range(len(theta)):
        own = beta if chances is None else chances[arc]
        theta[arc] = max(theta[arc] - own * phi[arc], 0.0)
    _multiply(indptr, theta, products)
    for j in range(len(start)):  # here, in order, so that each arc below reads only once at random
        if start[j] != 1:
            for arc in range(indptr[j], indptr[j + 1]):
                of_others[arc] *= start[j]
    for arc in range(len(theta)):
        if len(start) > MANY_NODES:
            prefetch(of_others, opposite[index(min(arc + _AHEAD, len(theta) - 1))])
        back = opposite[arc]
        now = of_others[back] if back >= 0 else start[senders[arc]] * of_all[senders[arc]]
        own = beta if chances is None else chances[arc]
        phi[arc] = (1 - own) * (1 - gamma) * phi[arc] + cavity[arc] - now
        cavity[arc] = now


def susceptible_by_step(case: Scenario) -> Iterator[Array]:
    """By message passing, each node's chance of being susceptible at t = 0, 1, 2, ..."""
    incoming, beta = flat(case.net).reversed(), case.model.beta
    arcs, products = _arcs_and_products(incoming)
    chances = None if incoming.weights is None else step_chances(beta, incoming.weights)
    start, infected = case.initial_state()
    messages = _Messages(np.ones(len(arcs.senders)), infected[arcs.senders], start[arcs.senders])
    state = unnamed(arcs, messages, products)
    while True:
        yield start * products.of_all
        _pass_messages(beta, chances, case.model.gamma, start, *state)


def _message_passing(case: Scenario) -> Curves:
    course = susceptible_by_step(case)
    now = next(course)

    def steps() -> Iterator[float]:
        nonlocal now
        while True:
            before, now = now, next(course)
            yield float((before - now).sum())

    return integrate(case, "message_passing", steps(), lambda: now)


def message_passing(case: Scenario) -> Curves:
    """Mou et al., Eqs. 20 to 25, with the cavity probability in Eq. 22, and with recovery.

    With a prime for the next step, and l running over j's neighbours other than i::

        theta'(j -> i)  = theta(j -> i) - beta phi(j -> i)
        cavity'(j -> i) = s_j(0) prod_l theta'(l -> j)
        phi'(j -> i)    = (1 - beta)(1 - gamma) phi(j -> i) + cavity(j -> i) - cavity'(j -> i)

    On an edge of weight w, 1 - (1 - beta)^w takes the place of beta.
    """
    return over_sources(case, _message_passing)


class _Pairs(NamedTuple):
    susceptible: Array
    """By node."""
    ss: Array
    """By arc j -> i, the chance that both are susceptible."""
    si: Array
    """The chance that i is susceptible and j infected."""
    escape: Array
    """The chance that j does not infect i in this step, given that i is susceptible."""


@kernel
def _advance_pairs(
    beta: float, gamma: float, arcs: _Arcs, pairs: _Pairs, products: _Products
) -> float:
    """One step. Returns the expected new infections."""
    indptr, _, opposite = arcs
    susceptible, ss, si, escape = pairs
    of_all, of_others = products
    for i in range(len(susceptible)):
        for arc in range(indptr[i], indptr[i + 1]):
            escape[arc] = 1 - beta * min(si[arc] / susceptible[i], 1) if susceptible[i] > 0 else 1
    _multiply(indptr, escape, products)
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
    net = flat(case.net)
    arcs, products = _arcs_and_products(net)
    susceptible, infected = case.initial_state()
    receiver = susceptible[net.tails]
    pairs = _Pairs(
        susceptible,
        ss=receiver * susceptible[arcs.senders],
        si=receiver * infected[arcs.senders],
        escape=np.ones(len(receiver)),
    )

    def steps() -> Iterator[float]:
        state = unnamed(arcs, pairs, products)
        while True:
            yield _advance_pairs(case.model.beta, case.model.gamma, *state)

    return integrate(case, "pair", steps(), lambda: susceptible)


def pair(case: Scenario) -> Curves:
    """Mou et al., Eqs. 26 to 31, with recovery, in terms of each edge's chances of SS and SI.

    Let q_i be the chance that a susceptible i escapes all its neighbours, and q_ij all but j::

        s_i'   = s_i q_i
        SS_ij' = SS_ij q_ij q_ji
        SI_ij' = q_ij [(1 - beta)(1 - gamma) SI_ij + (1 - q_ji) SS_ij]
    """
    return over_sources(case, _pair)
