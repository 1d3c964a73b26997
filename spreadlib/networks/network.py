"""The static network: immutable adjacency arrays and the user's labels."""

from __future__ import annotations

import sys
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property, wraps
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np
import pandas as pd
from scipy import sparse

from .._summary import Summarised
from .._types import Array, IGraph, NetworkXGraph
from ..limits import check_size
from .labels import encode, label_index, locate_all

T = TypeVar("T")


class Snapshots(NamedTuple):
    """Adjacency by time step, as kernels read it.

    Step t owns rows ``first_row[t]:first_row[t + 1]``. Row r belongs to ``nodes[r]`` and lists
    ``indices[indptr[r]:indptr[r + 1]]``. A static network has one snapshot, used at every step.
    """

    first_row: Array
    nodes: Array
    indptr: Array
    indices: Array
    static: bool


def frozen(values: Any, dtype: Any = np.int32) -> Array:
    array = np.ascontiguousarray(values, dtype)
    array.flags.writeable = False
    return array


def distinct(keys: Array) -> Array:
    """Sort ``keys`` in place and return each value once."""
    keys.sort()
    first = np.ones(len(keys), bool)
    first[1:] = keys[1:] != keys[:-1]
    return keys[first]


@dataclass(frozen=True, eq=False, repr=False)
class Network(Summarised):
    """A simple graph, directed or not. Build one with a ``from_`` method or `read_network`.

    Loops and repeated edges are dropped and weights ignored; `summary` says what was dropped.
    Node i points to ``indices[indptr[i]:indptr[i + 1]]``, in increasing order.

    >>> net = Network.from_edges([("a", "b"), ("b", "a"), ("b", "c"), ("c", "c")])
    >>> net
    Network: 3 nodes, 2 edges, undirected; dropped 1 loop and 1 repeated edge
    """

    indptr: Array
    indices: Array
    labels: pd.Index
    directed: bool = False
    name: str = ""
    dropped_loops: int = 0
    dropped_repeats: int = 0
    notes: tuple[str, ...] = ()
    _memo: dict[str, Any] = field(default_factory=dict, init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "indptr", frozen(self.indptr))
        object.__setattr__(self, "indices", frozen(self.indices))

    def __reduce__(self) -> tuple[Any, ...]:
        dropped = (self.dropped_loops, self.dropped_repeats)
        arrays = (self.indptr, self.indices, self.labels)
        return Network, (*arrays, self.directed, self.name, *dropped, self.notes)

    @classmethod
    def from_indices(
        cls, tails: Array, heads: Array, labels: Any, *, directed: bool = False, name: str = ""
    ) -> Network:
        """From two arrays of positions in ``labels``."""
        n = len(labels)
        check_size(nodes=n, edges=len(tails))
        labels = label_index(labels)
        if not labels.is_unique:
            raise ValueError(f"the label {labels[labels.duplicated()][0]!r} is used twice")
        if labels.hasnans:
            raise ValueError("a node's label is missing (None or NaN)")
        for ends in (tails, heads):
            if len(ends) and not 0 <= ends.min() <= ends.max() < n:
                raise ValueError(f"node indices must lie in 0..{n - 1}")
        proper = tails != heads
        loops, tails, heads = len(tails) - int(proper.sum()), tails[proper], heads[proper]
        if not directed:
            tails, heads = np.concatenate([tails, heads]), np.concatenate([heads, tails])
        keys = tails.astype(np.int64)
        keys <<= 32
        keys |= heads
        keys = distinct(keys)
        repeats = (len(tails) - len(keys)) // (1 if directed else 2)
        indptr = np.searchsorted(keys, np.arange(n + 1) << 32)
        return cls(indptr, keys.astype(np.int32), labels, bool(directed), name, loops, repeats)

    @classmethod
    def from_edges(
        cls,
        edges: Iterable[Any],
        *,
        directed: bool = False,
        nodes: Iterable[Hashable] | None = None,
        name: str = "",
    ) -> Network:
        """From pairs of labels. ``nodes`` fixes their order and may add isolated ones."""
        ends, labels = encode(edges, nodes)
        return cls.from_indices(ends[:, 0], ends[:, 1], labels, directed=directed, name=name)

    @classmethod
    def from_networkx(cls, graph: Any, *, name: str | None = None) -> Network:
        """From any networkx graph, keeping its labels and their order."""
        name = str(graph.name) if name is None else name
        return cls.from_edges(graph.edges(), directed=graph.is_directed(), nodes=graph, name=name)

    @classmethod
    def from_igraph(cls, graph: Any, *, name: str | None = None) -> Network:
        """From an igraph graph. Its vertices' ``name`` gives the labels, or else their numbers."""
        labels = graph.vs["name"] if "name" in graph.vs.attributes() else range(graph.vcount())
        if name is None:
            name = str(graph["name"]) if "name" in graph.attributes() else ""
        tails, heads = np.array(graph.get_edgelist(), np.int64).reshape(-1, 2).T
        return cls.from_indices(tails, heads, labels, directed=graph.is_directed(), name=name)

    @classmethod
    def from_scipy(
        cls, matrix: Any, *, directed: bool | None = None, labels: Any = None, name: str = ""
    ) -> Network:
        """From a square matrix whose entry (i, j) is not zero where i points to j.

        By default the network is directed unless that pattern is symmetric.
        """
        if isinstance(matrix, pd.DataFrame) and labels is None:
            matrix, labels = matrix[matrix.index], matrix.index
        entries = sparse.coo_array(matrix)
        n = entries.shape[0]
        if entries.shape != (n, n):
            raise ValueError(f"an adjacency matrix must be square, not of shape {entries.shape}")
        if labels is not None and len(labels) != n:
            raise ValueError(f"there are {len(labels)} labels for {n} rows")
        if np.isnan(entries.data).any():
            raise ValueError("the adjacency matrix holds NaN")
        tails, heads = entries.nonzero()
        labels = range(n) if labels is None else labels
        net = cls.from_indices(tails, heads, labels, directed=True, name=name)
        return net if directed or (directed is None and not net.symmetric) else net.to_undirected()

    def to_networkx(self) -> Any:
        import networkx as nx

        graph = (nx.DiGraph if self.directed else nx.Graph)(name=self.name)
        graph.add_nodes_from(self.labels)
        graph.add_edges_from(self.edges())
        return graph

    def to_scipy(self) -> sparse.csr_array:
        """The adjacency matrix, with rows and columns in the order of `labels`."""
        arrays = (np.ones(len(self.indices)), self.indices.copy(), self.indptr.copy())
        return sparse.csr_array(arrays, shape=(self.n_nodes, self.n_nodes))

    @property
    def n_nodes(self) -> int:
        return len(self.labels)

    @property
    def n_edges(self) -> int:
        return len(self.indices) // (1 if self.directed else 2)

    @cached_property
    def degrees(self) -> Array:
        """Each node's number of neighbours (out-neighbours, if directed), in label order."""
        return frozen(np.diff(self.indptr), np.int64)

    @property
    def tails(self) -> Array:
        """The node at which each entry of `indices` starts."""
        return np.repeat(np.arange(self.n_nodes, dtype=np.int32), self.degrees)

    @property
    def symmetric(self) -> bool:
        """Whether every arc has its reverse."""
        back = self.reversed()
        same_degrees = np.array_equal(self.indptr, back.indptr)
        return same_degrees and np.array_equal(self.indices, back.indices)

    def edge_indices(self) -> tuple[Array, Array]:
        """The two ends of each edge, once, as positions in `labels`."""
        tails = self.tails
        once = slice(None) if self.directed else tails < self.indices
        return tails[once], self.indices[once]

    def edges(self) -> list[tuple[Hashable, Hashable]]:
        """Each edge once, as a pair of labels."""
        tails, heads = self.edge_indices()
        return list(zip(self.labels[tails], self.labels[heads]))

    def series(self, values: Any, name: str) -> pd.Series:
        """One value for each node, labelled."""
        return pd.Series(values, index=self.labels, name=name)

    def reversed(self) -> Network:
        """The same network with every arc turned round."""
        if not self.directed:
            return self
        if "reversed" not in self._memo:
            back = self.to_scipy().T.tocsr()
            back.sort_indices()
            self._memo["reversed"] = replace(self, indptr=back.indptr, indices=back.indices)
        return self._memo["reversed"]

    def to_undirected(self) -> Network:
        """Join two nodes wherever either points to the other."""
        if not self.directed:
            return self
        both = Network.from_indices(self.tails, self.indices, self.labels)
        return replace(self, indptr=both.indptr, indices=both.indices, directed=False)

    @cached_property
    def component_of(self) -> Array:
        """The number of each node's component, ignoring the direction of arcs."""
        from scipy.sparse.csgraph import connected_components

        return frozen(connected_components(self.to_scipy(), directed=False)[1])

    @property
    def n_components(self) -> int:
        return int(self.component_of.max(initial=-1)) + 1

    def largest_component(self) -> Network:
        """The largest component, ignoring the direction of arcs."""
        if self.n_components <= 1:
            return self
        keep = self.component_of == np.bincount(self.component_of).argmax()
        note = f"kept the largest component: {keep.sum():,} of {self.n_nodes:,} nodes"
        return replace(self.masked(keep), notes=(*self.notes, note))

    def masked(self, keep: Array) -> Network:
        """The network among the nodes at which the boolean array ``keep`` is true."""
        arcs = np.repeat(keep, self.degrees) & keep[self.indices]
        before = np.concatenate([[0], np.cumsum(arcs, dtype=np.int32)])[self.indptr]
        indptr = np.append(before[:-1][keep], before[-1])
        indices = (np.cumsum(keep, dtype=np.int32) - 1)[self.indices[arcs]]
        return replace(self, indptr=indptr, indices=indices, labels=self.labels[keep])

    def without(self, nodes: Any) -> Network:
        """The network that is left when these nodes are removed."""
        keep = np.ones(self.n_nodes, bool)
        keep[locate_all(self.labels, nodes)] = False
        return self.masked(keep)

    def snapshots(self) -> Snapshots:
        rows = frozen([0, self.n_nodes])
        return Snapshots(rows, frozen(np.arange(self.n_nodes)), self.indptr, self.indices, True)

    def summary(self) -> str:
        """Size, direction, components, and whatever was dropped or assumed on the way in."""
        parts = [self._size(), counted(self.n_components, "component")]
        return "; ".join([", ".join(parts), *dropped_text(self, "edge"), *self.notes])

    def _summary(self) -> tuple[str, dict[str, Any]]:
        figures: dict[str, Any] = {"nodes": self.n_nodes, "edges": self.n_edges}
        figures["mean degree"] = len(self.indices) / max(self.n_nodes, 1)
        figures |= {"directed": self.directed, "components": self.n_components}
        return self.name or "Network", figures | noted(self, "edge")

    def _size(self) -> str:
        direction = "directed" if self.directed else "undirected"
        size = f"{counted(self.n_nodes, 'node')}, {counted(self.n_edges, 'edge')}, {direction}"
        return f"{self.name or 'Network'}: {size}"

    def __repr__(self) -> str:
        return "; ".join([self._size(), *dropped_text(self, "edge"), *self.notes])


NetworkLike: TypeAlias = Network | NetworkXGraph | IGraph | sparse.sparray | sparse.spmatrix
"""A static network, in any form that `as_network` takes."""


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def dropped_text(net: Any, link: str) -> list[str]:
    counts = ((net.dropped_loops, "loop"), (net.dropped_repeats, f"repeated {link}"))
    dropped = " and ".join(counted(*pair) for pair in counts if pair[0])
    return [f"dropped {dropped}"] if dropped else []


def noted(net: Any, link: str) -> dict[str, str]:
    notes = "; ".join([*dropped_text(net, link), *net.notes])
    return {"notes": notes} if notes else {}


def remembered(function: Callable[[Network], T]) -> Callable[[Network], T]:
    """Keep a costly result on the network, which cannot change."""

    @wraps(function)
    def wrapper(net: Network) -> T:
        key = f"{function.__module__}.{function.__name__}"
        if key not in net._memo:
            net._memo[key] = function(net)
        return net._memo[key]

    return wrapper


def _is_graph_of(library: str, net: Any) -> bool:
    """Whether it is that library's graph. If so the library is loaded, so we need not load it."""
    return library in sys.modules and isinstance(net, sys.modules[library].Graph)


def as_network(net: Any) -> Network:
    """A non-empty static `Network`, from one, a networkx or igraph graph, or a sparse matrix."""
    if _is_graph_of("networkx", net):
        net = Network.from_networkx(net)
    elif _is_graph_of("igraph", net):
        net = Network.from_igraph(net)
    elif sparse.issparse(net):
        net = Network.from_scipy(net)
    if hasattr(net, "flatten") and hasattr(net, "snapshots"):
        raise ValueError("this needs a static network, not a temporal one: use net.flatten()")
    if not isinstance(net, Network):
        raise TypeError(
            "expected a Network, a networkx or igraph graph, or a SciPy sparse matrix, not "
            f"{type(net).__name__}; read_network opens a file and datasets.load a named network"
        )
    if net.n_nodes == 0:
        raise ValueError("the network is empty: it has no nodes")
    return net


def as_undirected(net: Any, what: str, *, connected: bool = False) -> Network:
    """`as_network`, for a theory that needs an undirected and perhaps a connected network."""
    net = as_network(net)
    if net.directed:
        raise ValueError(f"{what} needs an undirected network, not a directed one: "
                         "use net.to_undirected()")  # fmt: skip
    if connected and net.n_components > 1:
        raise ValueError(
            f"{what} needs a connected network, and this one has {net.n_components:,} "
            "components: use net.largest_component()"
        )
    return net
