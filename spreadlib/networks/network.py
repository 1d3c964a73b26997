"""The static network: immutable adjacency arrays and the user's labels."""

from __future__ import annotations

import sys
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial, wraps
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, TypeGuard, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, DTypeLike
from scipy import sparse

from .._summary import Summarised
from .._types import Array, IGraph, Label, NetworkXGraph, Nodes
from ..limits import check_size
from . import node_table
from .arcs import adjacency_lists, as_positions
from .labels import Edges, label_index, locate_all
from .weights import Weight, checked, is_wanted, of_rows

if TYPE_CHECKING:
    import networkx as nx

    from .temporal import AnyNetwork, AnyNetworkLike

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


def frozen(values: ArrayLike, dtype: DTypeLike = np.int32) -> Array:
    """The values as a contiguous array that cannot be written to."""
    array = np.ascontiguousarray(values, dtype)
    array.flags.writeable = False
    return array


@dataclass(frozen=True, eq=False, repr=False)
class Network(Summarised):
    """A simple graph, directed or not. Build one with a ``from_`` method or `read_network`.

    Loops and repeated edges are dropped, and `summary` says so. Weights are kept only if they are
    asked for. An edge of weight w is then w contacts, so repeats add up and weight 0 is no edge.
    Node i points to ``indices[indptr[i]:indptr[i + 1]]``, in increasing order.

    Examples
    --------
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
    weights: Array | None = None
    """One for each entry of `indices`, if the network is weighted."""
    node_table: pd.DataFrame | None = None
    """Behind `nodes`."""
    _memo: dict[str, Any] = field(default_factory=dict, init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "indptr", frozen(self.indptr))
        object.__setattr__(self, "indices", frozen(self.indices))
        if self.weights is not None:
            object.__setattr__(self, "weights", frozen(self.weights, float))

    def __reduce__(self) -> tuple[type[Network], tuple[object, ...]]:
        """Pickle the fields, and none of the results that were remembered."""
        dropped = (self.dropped_loops, self.dropped_repeats)
        arrays = (self.indptr, self.indices, self.labels)
        fields = (*arrays, self.directed, self.name, *dropped, self.notes)
        if self.weights is None and self.node_table is None:
            return Network, fields
        return Network, (*fields, self.weights, self.node_table)

    @classmethod
    def from_indices(
        cls,
        tails: Array,
        heads: Array,
        labels: Collection[Label],
        *,
        directed: bool = False,
        name: str = "",
        weights: ArrayLike | None = None,
    ) -> Network:
        """Build a network from two arrays of positions in ``labels``. This is the quickest way.

        Parameters
        ----------
        tails, heads
            Arrays of integers. Edge e joins ``labels[tails[e]]`` to ``labels[heads[e]]``.
        labels
            One for each node, all different.
        directed
            Whether a link points one way only, from its first node to its second.
        name
            What summaries and figures call the network.
        weights
            One for each edge.

        Returns
        -------
        Network

        Examples
        --------
        >>> import numpy as np
        >>> Network.from_indices(np.array([0, 1]), np.array([1, 2]), ["a", "b", "c"]).edges()
        [('a', 'b'), ('b', 'c')]
        """
        n = len(labels)
        check_size(nodes=n, edges=len(tails))
        labels = label_index(labels)
        if not labels.is_unique:
            raise ValueError(f"the label {labels[labels.duplicated()][0]!r} is used twice")
        if labels.hasnans:
            raise ValueError("a node's label is missing (None or NaN)")
        tails, heads = as_positions(tails, n), as_positions(heads, n)
        if len(tails) != len(heads):
            raise ValueError(f"tails and heads differ in length: {len(tails):,} and {len(heads):,}")
        proper = tails != heads
        loops = len(tails) - int(proper.sum())
        kept = None
        if weights is not None:
            kept = checked(weights, len(tails), partial(link_name, labels, tails, heads))
            proper &= kept > 0
            kept = kept[proper]
        if not proper.all():
            tails, heads = tails[proper], heads[proper]
        indptr, indices, kept = adjacency_lists(tails, heads, kept, n, directed)
        repeats = len(tails) - len(indices) // (1 if directed else 2)
        return cls(indptr, indices, labels, bool(directed), name, loops, repeats, weights=kept)

    @classmethod
    def from_edges(
        cls,
        edges: Edges,
        *,
        directed: bool = False,
        nodes: Iterable[Label] | pd.DataFrame | None = None,
        name: str = "",
        weight: Weight = None,
    ) -> Network:
        """Build a network from pairs of labels.

        Parameters
        ----------
        edges
            Pairs, an array with two columns, or a DataFrame whose first two columns are nodes.
        directed
            Whether a link points one way only, from its first node to its second.
        nodes
            Fixes the order of the labels, and may add isolated nodes. Other labels follow in
            order of appearance. A DataFrame with a row for every node also becomes `nodes`.
        name
            What summaries and figures call the network.
        weight
            True for each edge's third item; the name of a DataFrame's column, or of a key if that
            item is a dictionary; ``"count"`` to count repeats; or a number for each edge.

        Returns
        -------
        Network

        Examples
        --------
        >>> Network.from_edges([("a", "b")], nodes=["a", "b", "c"])
        Network: 3 nodes, 1 edge, undirected
        """
        weights = None
        if is_wanted(weight):
            edges = edges if isinstance(edges, np.ndarray | pd.DataFrame) else list(edges)
            weights = of_rows(edges, weight, place=2)
            edges = edges[:, :2] if isinstance(edges, np.ndarray) else edges
        ends, labels, table = node_table.encode_with_table(edges, nodes)
        net = cls.from_indices(
            ends[:, 0], ends[:, 1], labels, directed=directed, name=name, weights=weights
        )
        return replace(net, node_table=table)

    @classmethod
    def from_networkx(
        cls, graph: NetworkXGraph, *, name: str | None = None, weight: Weight = None
    ) -> Network:
        """Convert a networkx graph, keeping its labels, their order and their attributes.

        Parameters
        ----------
        graph
            Of any networkx class.
        name
            By default, the graph's own.
        weight
            The attribute that holds the weights, which every edge must have.

        Returns
        -------
        Network
            Directed if the graph is.

        Examples
        --------
        >>> import networkx as nx
        >>> Network.from_networkx(nx.petersen_graph())
        Petersen Graph: 10 nodes, 15 edges, undirected
        """
        name = str(graph.name) if name is None else name
        edges, directed = graph.edges(data=is_wanted(weight)), graph.is_directed()
        net = cls.from_edges(edges, directed=directed, nodes=graph.nodes, name=name, weight=weight)
        return replace(net, node_table=node_table.from_records(graph.nodes.values(), net.labels))

    @classmethod
    def from_igraph(
        cls, graph: IGraph, *, name: str | None = None, weight: Weight = None
    ) -> Network:
        """Convert an igraph graph, keeping its vertices' attributes.

        Parameters
        ----------
        graph
            Its vertices' ``name`` gives the labels, or else their numbers.
        name
            By default, the graph's own.
        weight
            The attribute that holds the weights, which every edge must have.

        Returns
        -------
        Network
            Directed if the graph is.

        Examples
        --------
        >>> import igraph
        >>> Network.from_igraph(igraph.Graph.Ring(5))
        Network: 5 nodes, 5 edges, undirected
        """
        labels = graph.vs["name"] if "name" in graph.vs.attributes() else range(graph.vcount())
        if name is None:
            name = str(graph["name"]) if "name" in graph.attributes() else ""
        tails, heads = np.array(graph.get_edgelist(), np.int64).reshape(-1, 2).T
        weights = None
        if is_wanted(weight):
            weights = of_rows([(edge.attributes(),) for edge in graph.es], weight, place=0)
        directed = graph.is_directed()
        net = cls.from_indices(tails, heads, labels, directed=directed, name=name, weights=weights)
        columns = {key: graph.vs[key] for key in graph.vs.attributes() if key != "name"}
        return replace(net, node_table=pd.DataFrame(columns, net.labels) if columns else None)

    @classmethod
    def from_scipy(
        cls,
        matrix: sparse.sparray | sparse.spmatrix | pd.DataFrame | ArrayLike,
        *,
        directed: bool | None = None,
        labels: Collection[Label] | None = None,
        name: str = "",
        weight: bool | str | None = None,
    ) -> Network:
        """Build a network from its adjacency matrix.

        Parameters
        ----------
        matrix
            A square matrix, sparse or dense. Entry (i, j) is not zero where i points to j.
        directed
            By default the network is directed unless that pattern is symmetric, and any weights
            too. If False, the weights of a matrix that is not symmetric are added to their mirror
            images.
        labels
            One for each row. By default a DataFrame's index, or else 0, 1, 2 and so on.
        name
            What summaries and figures call the network.
        weight
            True, or any name, to take the entries as weights.

        Returns
        -------
        Network

        Examples
        --------
        >>> Network.from_scipy([[0, 1], [0, 0]])
        Network: 2 nodes, 1 edge, directed
        """
        if isinstance(matrix, pd.DataFrame) and labels is None:
            matrix, labels = matrix[matrix.index], matrix.index
        entries = sparse.coo_array(matrix)  # type: ignore[arg-type]  # it takes any array-like
        n = entries.shape[0]
        if entries.shape != (n, n):
            raise ValueError(f"an adjacency matrix must be square, not of shape {entries.shape}")
        if labels is not None and len(labels) != n:
            raise ValueError(f"there are {len(labels)} labels for {n} rows")
        if np.isnan(entries.data).any():
            raise ValueError("the adjacency matrix holds NaN")
        tails, heads = entries.nonzero()
        labels = range(n) if labels is None else labels
        weights = entries.data[entries.data != 0] if weight else None
        net = cls.from_indices(tails, heads, labels, directed=True, name=name, weights=weights)
        if directed:
            return net
        if net.symmetric:
            return replace(net, directed=False)
        return net if directed is None else net.to_undirected()

    def to_networkx(self) -> nx.Graph:
        """The same network, for networkx.

        Returns
        -------
        networkx.Graph
            A ``DiGraph`` if the network is directed. It has the attributes in `nodes`, and any
            weights as the attribute "weight".

        Examples
        --------
        >>> path = Network.from_edges([("a", "b"), ("b", "c")])
        >>> list(path.to_networkx().neighbors("b"))
        ['a', 'c']
        """
        import networkx as nx

        graph: nx.Graph = nx.DiGraph(name=self.name) if self.directed else nx.Graph(name=self.name)
        graph.add_nodes_from(self.labels)
        if self.node_table is not None:
            graph.add_nodes_from(zip(self.labels, node_table.to_records(self.node_table)))
        if self.weighted:
            weights = self.edge_weights().tolist()
            graph.add_weighted_edges_from((*ends, w) for ends, w in zip(self.edges(), weights))
        else:
            graph.add_edges_from(self.edges())
        return graph

    def to_frame(self) -> pd.DataFrame:
        """The edges as a table, which `from_edges` and `spreadlib.read_network` take back.

        Returns
        -------
        pandas.DataFrame
            Each edge once: its ``source`` and ``target``, and its ``weight`` if it has one.

        Examples
        --------
        >>> Network.from_edges([("a", "b", 2), ("b", "a", 3)], weight=True).to_frame()
          source target  weight
        0      a      b     5.0
        """
        tails, heads = self.edge_indices()
        frame = pd.DataFrame({"source": self.labels[tails], "target": self.labels[heads]})
        return frame.assign(weight=self.edge_weights()) if self.weighted else frame

    def to_scipy(self) -> sparse.csr_array:
        """The adjacency matrix, with rows and columns in the order of `labels`.

        Returns
        -------
        scipy.sparse.csr_array
            A new matrix, with the weight or else 1.0 at (i, j) where i points to j.

        Examples
        --------
        >>> path = Network.from_edges([("a", "b"), ("b", "c")])
        >>> path.to_scipy().toarray()
        array([[0., 1., 0.],
               [1., 0., 1.],
               [0., 1., 0.]])
        """
        entries = np.ones(len(self.indices)) if self.weights is None else self.weights.copy()
        arrays = (entries, self.indices.copy(), self.indptr.copy())
        return sparse.csr_array(arrays, shape=(self.n_nodes, self.n_nodes))

    @property
    def n_nodes(self) -> int:
        """The number of nodes."""
        return len(self.labels)

    @property
    def n_edges(self) -> int:
        """The number of edges, or of arcs if the network is directed."""
        return len(self.indices) // (1 if self.directed else 2)

    @cached_property
    def degrees(self) -> Array:
        """Each node's number of neighbours (out-neighbours, if directed), in label order."""
        return frozen(np.diff(self.indptr), np.int64)

    @property
    def weighted(self) -> bool:
        """Whether its edges have weights."""
        return self.weights is not None

    @cached_property
    def strengths(self) -> Array:
        """The sum of the weights of each node's edges (out-arcs, if directed), or its degree."""
        if self.weights is None:
            return self.degrees
        return frozen(np.bincount(self.tails, self.weights, self.n_nodes), float)

    @property
    def nodes(self) -> pd.DataFrame:
        """A copy of the table of the nodes' attributes, by label. It may have no columns."""
        table = self.node_table
        return pd.DataFrame(index=self.labels) if table is None else table.copy()

    def with_nodes(self, table: pd.DataFrame) -> Network:
        """The same network with another table of node attributes.

        Parameters
        ----------
        table
            A row for each node, whose label is its index or in a column. Other rows are left out.

        Returns
        -------
        Network

        Examples
        --------
        >>> people = pd.DataFrame({"id": ["b", "a"], "age": [9, 41]})
        >>> Network.from_edges([("a", "b")]).with_nodes(people).nodes["age"].to_dict()
        {'a': 41, 'b': 9}
        """
        return replace(self, node_table=node_table.for_labels(table, self.labels))

    def unweighted(self) -> Network:
        """The same network, with every edge counting alike.

        Returns
        -------
        Network
            This very network, if it has no weights.

        Examples
        --------
        >>> Network.from_edges([("a", "b", 2)], weight=True).unweighted().weighted
        False
        """
        if self.weighted and "unweighted" not in self._memo:
            self._memo["unweighted"] = replace(self, weights=None)
        return self._memo.get("unweighted", self)

    @property
    def tails(self) -> Array:
        """The node at which each entry of `indices` starts."""
        return np.repeat(np.arange(self.n_nodes, dtype=np.int32), self.degrees)

    @property
    def symmetric(self) -> bool:
        """Whether every arc has its reverse, of the same weight."""
        back = self.reversed()
        names = ("indptr", "indices", "weights")
        return all(np.array_equal(getattr(self, name), getattr(back, name)) for name in names)

    def edge_indices(self) -> tuple[Array, Array]:
        """The two ends of each edge, once, as positions in `labels`.

        Returns
        -------
        tails, heads : numpy.ndarray
            If the network is undirected, the tail is the lower position.

        Examples
        --------
        >>> path = Network.from_edges([("a", "b"), ("b", "c")])
        >>> tails, heads = path.edge_indices()
        >>> tails.tolist(), heads.tolist()
        ([0, 1], [1, 2])
        """
        tails = self.tails
        if self.directed:
            return tails, self.indices
        once = tails < self.indices
        return tails[once], self.indices[once]

    def edge_weights(self) -> Array:
        """The weight of each edge, in the order of `edges`.

        Returns
        -------
        numpy.ndarray
            All ones, if the network has no weights.

        Examples
        --------
        >>> Network.from_edges([("a", "b", 2), ("b", "c", 0.5)], weight=True).edge_weights()
        array([2. , 0.5])
        """
        if self.weights is None:
            return np.ones(self.n_edges)
        return self.weights if self.directed else self.weights[self.tails < self.indices]

    def edges(self) -> list[tuple[Label, Label]]:
        """Each edge once, as a pair of labels.

        Returns
        -------
        list of tuple

        Examples
        --------
        >>> path = Network.from_edges([("a", "b"), ("b", "c")])
        >>> path.edges()
        [('a', 'b'), ('b', 'c')]
        """
        tails, heads = self.edge_indices()
        return list(zip(self.labels[tails], self.labels[heads]))

    def series(self, values: ArrayLike, name: str) -> pd.Series:
        """One value for each node, labelled.

        Parameters
        ----------
        values
            In the order of `labels`.
        name
            What the values are.

        Returns
        -------
        pandas.Series
            Indexed by label.

        Examples
        --------
        >>> path = Network.from_edges([("a", "b"), ("b", "c")])
        >>> path.series(path.degrees, "degree").to_dict()
        {'a': 1, 'b': 2, 'c': 1}
        """
        return pd.Series(values, index=self.labels, name=name)

    def reversed(self) -> Network:
        """The same network with every arc turned round.

        Returns
        -------
        Network
            This very network, if it is undirected.

        Examples
        --------
        >>> Network.from_edges([("a", "b")], directed=True).reversed().edges()
        [('b', 'a')]
        """
        if not self.directed:
            return self
        if "reversed" not in self._memo:
            back = self.to_scipy().T.tocsr()
            back.sort_indices()
            self._memo["reversed"] = replace(
                self,
                indptr=back.indptr,
                indices=back.indices,
                weights=back.data if self.weighted else None,
            )
        return self._memo["reversed"]

    def to_undirected(self) -> Network:
        """Join two nodes wherever either points to the other. Their weights add up.

        Returns
        -------
        Network
            This very network, if it is undirected.

        Examples
        --------
        >>> Network.from_edges([("a", "b"), ("b", "a")], directed=True).to_undirected()
        Network: 2 nodes, 1 edge, undirected
        """
        if not self.directed:
            return self
        both = Network.from_indices(self.tails, self.indices, self.labels, weights=self.weights)
        return replace(
            self, indptr=both.indptr, indices=both.indices, weights=both.weights, directed=False
        )

    @cached_property
    def component_of(self) -> Array:
        """The number of each node's component, ignoring the direction of arcs."""
        from .components import number_components

        return frozen(number_components(self))

    @property
    def n_components(self) -> int:
        """The number of components, ignoring the direction of arcs."""
        return int(self.component_of.max(initial=-1)) + 1

    def largest_component(self) -> Network:
        """The largest component, ignoring the direction of arcs.

        Returns
        -------
        Network
            If any nodes were left out, its `summary` says how many were kept.

        Examples
        --------
        >>> Network.from_edges([(1, 2), (2, 3), (8, 9)]).largest_component().edges()
        [(1, 2), (2, 3)]
        """
        if self.n_components <= 1:
            return self
        keep = self.component_of == np.bincount(self.component_of).argmax()
        note = f"kept the largest component: {keep.sum():,} of {self.n_nodes:,} nodes"
        return replace(self.masked(keep), notes=(*self.notes, note))

    def masked(self, keep: Array) -> Network:
        """The network among some of the nodes, chosen by position.

        Parameters
        ----------
        keep
            A Boolean array in the order of `labels`, true at the nodes that stay.

        Returns
        -------
        Network

        Examples
        --------
        >>> path = Network.from_edges([("a", "b"), ("b", "c")])
        >>> path.masked(path.degrees == 1).labels.tolist()
        ['a', 'c']
        """
        arcs = np.repeat(keep, self.degrees) & keep[self.indices]
        arcs_before = np.concatenate([[0], np.cumsum(arcs, dtype=np.int32)])[self.indptr]
        indptr = np.append(arcs_before[:-1][keep], arcs_before[-1])
        new_position = np.cumsum(keep, dtype=np.int32) - 1
        indices = new_position[self.indices[arcs]]
        return replace(
            self,
            indptr=indptr,
            indices=indices,
            labels=self.labels[keep],
            weights=None if self.weights is None else self.weights[arcs],
            node_table=None if self.node_table is None else self.node_table.loc[keep],
        )

    def without(self, nodes: Nodes) -> Network:
        """The network that is left when these nodes are removed.

        Parameters
        ----------
        nodes
            One label, or a list, set or array of them.

        Returns
        -------
        Network

        Examples
        --------
        >>> path = Network.from_edges([("a", "b"), ("b", "c")])
        >>> path.without("a").edges()
        [('b', 'c')]
        """
        keep = np.ones(self.n_nodes, bool)
        keep[locate_all(self.labels, nodes)] = False
        return self.masked(keep)

    def snapshots(self) -> Snapshots:
        """The adjacency arrays, in the form that kernels read for static and temporal networks.

        Returns
        -------
        Snapshots
            A single snapshot, which serves at every step.

        Examples
        --------
        >>> path = Network.from_edges([("a", "b"), ("b", "c")])
        >>> path.snapshots().indices.tolist()
        [1, 0, 2, 1]
        """
        first_row = frozen([0, self.n_nodes])
        nodes = frozen(np.arange(self.n_nodes))
        return Snapshots(first_row, nodes, self.indptr, self.indices, static=True)

    @property
    def snapshot_weights(self) -> Array | None:
        """The weight of each entry of the `snapshots`' indices, if there are weights."""
        return self.weights

    def summary(self) -> str:
        """Size, direction, components, and whatever was dropped or assumed on the way in.

        Returns
        -------
        str

        Examples
        --------
        >>> Network.from_edges([("a", "b"), ("b", "b")]).summary()
        'Network: 2 nodes, 1 edge, undirected, 1 component; dropped 1 loop'
        """
        parts = [self._size(), counted(self.n_components, "component")]
        return "; ".join([", ".join(parts), *dropped_text(self, "edge"), *self.notes])

    def _summary(self) -> tuple[str, dict[str, Any]]:
        figures = {
            "nodes": self.n_nodes,
            "edges": self.n_edges,
            "mean degree": len(self.indices) / max(self.n_nodes, 1),
            "directed": self.directed,
            "components": self.n_components,
        }
        return self.name or "Network", figures | noted(self, "edge")

    def _size(self) -> str:
        direction = "directed" if self.directed else "undirected"
        size = f"{counted(self.n_nodes, 'node')}, {counted(self.n_edges, 'edge')}, {direction}"
        return f"{self.name or 'Network'}: {size}" + (", weighted" if self.weighted else "")

    def __repr__(self) -> str:
        return "; ".join([self._size(), *dropped_text(self, "edge"), *self.notes])


NetworkLike: TypeAlias = Network | NetworkXGraph | IGraph | sparse.sparray | sparse.spmatrix
"""A static network, in any form that `as_network` takes."""


def counted(count: int, noun: str) -> str:
    """A count and its noun: "1 node", "2,000 nodes"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def dropped_text(net: AnyNetwork, link: str) -> list[str]:
    """A note of the loops and repeats that were dropped, if any. ``link`` is an edge's name."""
    loops = [counted(net.dropped_loops, "loop")] if net.dropped_loops else []
    repeats = [counted(net.dropped_repeats, f"repeated {link}")] if net.dropped_repeats else []
    if net.weighted:
        return [f"dropped {text}" for text in loops] + [f"added up {text}" for text in repeats]
    return [f"dropped {' and '.join(loops + repeats)}"] if loops or repeats else []


def link_name(labels: pd.Index, tails: Array, heads: Array, at: int) -> str:
    """How a message refers to one of these links."""
    tail, head = labels[[tails[at], heads[at]]].tolist()
    return f"link {at + 1:,}, from {tail!r} to {head!r},"


def noted(net: AnyNetwork, link: str) -> dict[str, str]:
    """The rows of a summary on weights, attributes and notes, for those that the network has."""
    rows = {
        "weighted": "yes" if net.weighted else "",
        "node attributes": ", ".join(map(str, net.nodes.columns)),
        "notes": "; ".join([*dropped_text(net, link), *net.notes]),
    }
    return {name: text for name, text in rows.items() if text}


def remembered(function: Callable[[Network], T]) -> Callable[[Network], T]:
    """Keep a costly result on the network, which cannot change."""

    @wraps(function)
    def wrapper(net: Network) -> T:
        key = f"{function.__module__}.{function.__name__}"
        if key not in net._memo:
            net._memo[key] = function(net)
        return net._memo[key]

    return wrapper


# Whoever holds a library's graph has loaded that library, so these two tests never need to.
def _is_networkx(net: object) -> TypeGuard[NetworkXGraph]:
    return "networkx" in sys.modules and isinstance(net, sys.modules["networkx"].Graph)


def _is_igraph(net: object) -> TypeGuard[IGraph]:
    return "igraph" in sys.modules and isinstance(net, sys.modules["igraph"].Graph)


def as_network(net: AnyNetworkLike) -> Network:
    """A non-empty static `Network`, from one, a networkx or igraph graph, or a sparse matrix.

    A temporal network is refused, with advice.
    """
    if _is_networkx(net):
        net = Network.from_networkx(net)
    elif _is_igraph(net):
        net = Network.from_igraph(net)
    elif sparse.issparse(net):
        net = Network.from_scipy(net)
    if hasattr(net, "flatten") and hasattr(net, "snapshots"):  # temporal.py imports this module
        raise ValueError("this needs a static network, not a temporal one: use net.flatten()")
    if not isinstance(net, Network):
        raise TypeError(
            "expected a Network, a networkx or igraph graph, or a SciPy sparse matrix, not "
            f"{type(net).__name__}; read_network opens a file and datasets.load a named network"
        )
    if net.n_nodes == 0:
        raise ValueError("the network is empty: it has no nodes")
    return net


def as_unweighted(net: AnyNetworkLike, what: str, instead: str = "") -> Network:
    """`as_network`, for something that cannot use weights. ``instead`` names what can."""
    net = as_network(net)
    if net.weighted:
        others = f", or {instead}" if instead else ""
        raise ValueError(f"{what} cannot use weights: use net.unweighted(){others}")
    return net


def as_undirected(
    net: AnyNetworkLike, what: str, *, connected: bool = False, weights: bool = False
) -> Network:
    """`as_network`, for a theory that needs an undirected and perhaps a connected network.

    A weighted one is refused too, unless ``weights`` says that the theory uses them.
    """
    net = as_network(net) if weights else as_unweighted(net, what)
    if net.directed:
        raise ValueError(
            f"{what} needs an undirected network, not a directed one: use net.to_undirected()"
        )
    if connected and net.n_components > 1:
        raise ValueError(
            f"{what} needs a connected network, and this one has {net.n_components:,} "
            "components: use net.largest_component()"
        )
    return net
