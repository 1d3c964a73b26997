"""The pair approximation: equations for the two ends of each edge together, exact on trees.

It removes the quenched mean field's echo, in which a node is infected by a neighbour that it
infected itself. Arrays have one entry for each arc j -> i, grouped by the receiving node i.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._types import Array
from ...compiled import kernel, unnamed
from ...compiled.memory import index, signed, unsigned
from ...networks.network import Network
from ...networks.opposites import opposite_arcs
from ...networks.temporal import flat
from ..curves import Curves
from ..integrate import integrate, over_sources
from ..scenario import Scenario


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
