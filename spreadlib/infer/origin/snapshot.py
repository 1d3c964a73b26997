"""One look at an outbreak, checked: what each node may be, and whether any source could do that."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..._types import Array, Nodes
from ...networks.labels import locate_all
from ...networks.network import Network, NetworkLike, as_network

WELL, ILL, RECOVERED = 1, 2, 4
"""The bits of what a node may be. One that is immune may be none of them."""


@dataclass(frozen=True, eq=False)
class Snapshot:
    net: Network
    may_be: Array
    """By node."""

    @property
    def is_case(self) -> Array:
        """By node, whether it has surely been infected."""
        return (self.may_be > 0) & (self.may_be & WELL == 0)

    @property
    def may_be_case(self) -> Array:
        return self.may_be > WELL

    def label(self, node: int) -> str:
        return repr(self.net.labels[[node]].tolist()[0])


def snapshot(
    net: NetworkLike,
    infected: Nodes | None,
    recovered: Nodes | None,
    unobserved: Nodes | None = None,
    affected: Nodes | None = None,
    immune: Nodes | None = None,
) -> Snapshot:
    """A node that is in none of the lists is susceptible."""
    net = as_network(net)
    lists = {
        "infected": (infected, ILL),
        "recovered": (recovered, RECOVERED),
        "affected": (affected, ILL | RECOVERED),
        "unobserved": (unobserved, WELL | ILL | RECOVERED),
        "immune": (immune, 0),
    }
    found = Snapshot(net, np.full(net.n_nodes, WELL, np.int64))
    listed_as = np.full(net.n_nodes, "", object)
    for name, (given, bits) in lists.items():
        nodes = locate_all(net.labels, [] if given is None else given)
        for node in nodes[listed_as[nodes] != ""][:1]:
            raise ValueError(f"the node {found.label(node)} is both {listed_as[node]} and {name}")
        listed_as[nodes], found.may_be[nodes] = name, bits
    if not found.is_case.any():
        raise ValueError("the snapshot is empty: no node is infected or recovered")
    return found


def furthest_case(seen: Snapshot) -> Array:
    """By node, the most links from it to a case, through nodes that may be cases. Else infinity."""
    from scipy.sparse.csgraph import shortest_path

    inside = np.flatnonzero(seen.may_be_case)
    backward = sparse.csr_array(seen.net.masked(seen.may_be_case).to_scipy().T)
    cases = np.flatnonzero(seen.is_case[inside])
    furthest = np.zeros(len(inside))
    for part in np.array_split(cases, 1 + len(cases) * len(inside) // 10**7):
        distances = shortest_path(backward, "D", unweighted=True, indices=part)
        furthest = np.maximum(furthest, distances.max(axis=0, initial=0))
    found = np.full(seen.net.n_nodes, np.inf)
    found[inside] = furthest
    if np.isinf(furthest).all():
        raise ValueError(
            "the snapshot is impossible: no one node can reach every case through other cases"
            f"{_apart(seen)}. If some nodes were not looked at, list them as unobserved"
        )
    return found


def _apart(seen: Snapshot) -> str:
    """Two cases with no chain of cases between them, if there are such."""
    parts = seen.net.masked(seen.may_be_case).component_of[seen.is_case[seen.may_be_case]]
    cases = np.flatnonzero(seen.is_case)
    others = cases[parts != parts[0]]
    return (
        f", as {seen.label(cases[0])} and {seen.label(others[0])} are not joined"
        if len(others)
        else ""
    )
