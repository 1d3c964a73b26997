"""The temporal network: one snapshot of contacts for each time step."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property, partial
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._checks import number, positive, whole
from .._summary import Summarised
from .._types import Array, Label, Nodes, Window
from ..limits import MAX_STEPS, check_size
from . import node_table
from .labels import locate_all
from .network import (
    Network,
    NetworkLike,
    Snapshots,
    as_network,
    counted,
    dropped_text,
    frozen,
    link_name,
    noted,
)
from .weights import COUNT, Weight, checked, of_rows

Moment: TypeAlias = float | date | timedelta | np.datetime64 | np.timedelta64
"""The time of a contact: a number, a date, or the time since some start."""

# The columns of an array of contacts.
_STEP, _TAIL, _HEAD = range(3)


def _parse_window(window: str) -> float | pd.Timedelta:
    """The number or the duration that this text spells."""
    with suppress(ValueError):
        return float(window)
    text = window.strip().lower().replace("weeks", "W").replace("week", "W")
    if text.endswith(("d", "w")):  # pandas wants days and weeks in capitals
        text = text[:-1] + text[-1].upper()
    # "1M" could be a month or a minute. "1Min" and "1MS" leave no such doubt.
    ambiguous = "M" in window and not any(letter in window.upper() for letter in "IS")
    if not ambiguous:
        with suppress(ValueError):
            return pd.Timedelta(text)
    raise ValueError(
        f"window must be a number or a duration such as '20s', '5min', '1h' or '7d', not {window!r}"
    )


def window_length(window: Window) -> float:
    """A number as it is, and a duration such as ``"1h"`` in seconds.

    >>> window_length("1h"), window_length(20)
    (3600.0, 20.0)
    """
    if isinstance(window, str):
        window = _parse_window(window)
    if isinstance(window, np.timedelta64):
        window = pd.Timedelta(window)
    if hasattr(window, "total_seconds"):
        window = window.total_seconds()
    return positive("window", window)


def _positions(times: Array, window: Window) -> Array:
    """How many windows after the earliest each time is."""
    if not np.isfinite(times).all():
        raise ValueError("a contact's time is missing or not finite")
    position = (times - times.min()) / window_length(window)
    if position.max() >= MAX_STEPS:
        raise ValueError(
            f"window={window!r} cuts the contacts into {position.max() + 1:,.0f} steps, more "
            f"than the limit of {MAX_STEPS:,}: use a longer window"
        )
    return position


def _rounding(times: Array, length: float) -> float:
    """How far a position can be off: 0.3 / 0.1 is a hair under 3.

    That is a few units in the last place of the times, but at most a thousandth of a window.
    """
    return min(4 * np.spacing(np.abs(times).max()) / length, 1e-3)


def covered_windows(starts: Array, ends: Array, window: Window) -> tuple[Array, Array]:
    """Repeat each contact for every window from its start to before its end.

    Returns the number of the contact, and a time, for each repeat.

    >>> covered_windows(np.array([0.0, 15.0]), np.array([20.0, 15.0]), 10)
    (array([0, 0, 1]), array([ 0., 10., 10.]))
    """
    if np.array_equal(starts, ends):
        return np.arange(len(starts)), starts
    times = np.stack([starts, ends])
    length = window_length(window)
    start, end = _positions(times, window)
    rounding = _rounding(times, length)
    first = np.floor(start + rounding).astype(np.int64)
    counts = np.maximum(np.ceil(end - rounding).astype(np.int64) - first, 1)
    check_size(edges=int(counts.sum()))
    rows = np.repeat(np.arange(len(starts)), counts)
    offsets = np.arange(len(rows)) - (np.cumsum(counts) - counts)[rows]
    return rows, (first[rows] + offsets) * length


def time_in_windows(starts: Array, ends: Array, moments: Array, window: Window) -> Array:
    """How long each repeat from `covered_windows` lasts in the window that opens at its moment.

    >>> time_in_windows(np.array([5.0, 5.0]), np.array([22.0, 22.0]), np.array([0.0, 10.0]), 10)
    array([10.,  7.])
    """
    opens = moments + starts.min()
    lasts = np.minimum(ends, opens + window_length(window)) - np.maximum(starts, opens)
    return np.maximum(lasts, 0)


@dataclass(frozen=True, eq=False, repr=False)
class TemporalNetwork(Summarised):
    """Contacts grouped into consecutive windows. Step t of an outbreak uses snapshot t - 1.

    Windows start at the first contact, and an empty window is still a step.

    Examples
    --------
    >>> TemporalNetwork.from_contacts([("a", "b", 0), ("b", "c", 25)], window=10)
    TemporalNetwork: 3 nodes, 2 contacts between 2 pairs, 3 steps of 10, undirected
    """

    contacts: Array
    """Sorted, distinct rows of (snapshot, tail, head)."""
    labels: pd.Index
    n_steps: int
    directed: bool = False
    window: float = 1.0
    name: str = ""
    dropped_loops: int = 0
    dropped_repeats: int = 0
    notes: tuple[str, ...] = ()
    weights: Array | None = None
    """One for each row of `contacts`, if the network is weighted."""
    node_table: pd.DataFrame | None = None
    """Behind `nodes`."""

    @classmethod
    def from_indices(
        cls,
        ends: Array,
        times: Array,
        labels: Collection[Label],
        *,
        window: Window,
        directed: bool,
        name: str = "",
        weights: ArrayLike | None = None,
    ) -> TemporalNetwork:
        """Build a temporal network from arrays. This is the quickest way.

        Parameters
        ----------
        ends
            An array with a row for each contact: its two nodes, as positions in ``labels``.
        times
            A number for each row.
        labels
            One for each node, all different.
        window, directed, name
            As in `from_contacts`.
        weights
            A number for each row. Those of one pair in one window add up.

        Returns
        -------
        TemporalNetwork

        Examples
        --------
        >>> import numpy as np
        >>> ends, times = np.array([[0, 1], [1, 2]]), np.array([0.0, 25.0])
        >>> TemporalNetwork.from_indices(ends, times, range(3), window=10, directed=False).n_steps
        3
        """
        length = window_length(window)
        if len(times) == 0:
            raise ValueError("the network is empty: it has no contacts")
        step = np.floor(_positions(times, window) + _rounding(times, length))
        labels = Network.from_indices(ends[:, 0], ends[:, 1], labels).labels
        rows = np.column_stack([step.astype(np.int32), ends if directed else np.sort(ends)])
        proper = rows[:, _TAIL] != rows[:, _HEAD]
        loops = len(rows) - int(proper.sum())
        kept = None
        if weights is not None:
            kept = checked(weights, len(rows), partial(link_name, labels, *ends.T))
            proper &= kept > 0
            kept = kept[proper]
        contacts, kept = _merged(rows[proper], kept)
        return cls(
            contacts,
            labels,
            n_steps=int(step.max()) + 1,
            directed=bool(directed),
            window=length,
            name=name,
            dropped_loops=loops,
            dropped_repeats=int(proper.sum()) - len(contacts),
            weights=kept,
        )

    @classmethod
    def from_contacts(
        cls,
        contacts: Iterable[tuple[Label, Label, Moment] | Sequence[Any] | Array],
        *,
        window: Window = 1,
        directed: bool = False,
        nodes: Iterable[Label] | pd.DataFrame | None = None,
        name: str = "",
        weight: Weight = None,
    ) -> TemporalNetwork:
        """Build a temporal network from a list of who met whom, and when.

        Parameters
        ----------
        contacts
            ``(i, j, time)`` triples, in any order. Dates and durations count in seconds.
        window
            The length of a step: a number in the unit of the times, or a duration such as
            ``"1h"`` if they are in seconds.
        directed
            Whether a contact carries infection only from i to j.
        nodes
            Fixes the order of the labels, and may add nodes that meet nobody. A DataFrame with
            a row for every node also becomes `nodes`.
        name
            What summaries and figures call the network.
        weight
            ``"count"`` weighs a pair by its number of contacts in a step. True takes each
            contact's fourth item, such as its duration. It can also be a number for each contact.

        Returns
        -------
        TemporalNetwork

        Examples
        --------
        >>> contacts = [("a", "b", 0), ("b", "c", 7300)]
        >>> TemporalNetwork.from_contacts(contacts, window="1h").n_steps
        3
        """
        rows = list(contacts)
        has_weights = weight is True or (isinstance(weight, str) and weight != COUNT)
        for row in rows:
            if len(row) != 3 + has_weights:
                form = "(i, j, time, weight)" if has_weights else "(i, j, time)"
                raise ValueError(f"a contact must be {form}, not {row!r}")
        ends, labels, table = node_table.encode_with_table(rows, nodes)
        times = np.array([_seconds(row[2]) for row in rows])
        weights = of_rows(rows, weight, place=3)
        net = cls.from_indices(
            ends, times, labels, window=window, directed=directed, name=name, weights=weights
        )
        return replace(net, node_table=table)

    @property
    def n_nodes(self) -> int:
        """The number of nodes."""
        return len(self.labels)

    @property
    def n_contacts(self) -> int:
        """Pairs in contact, counted once in each window."""
        return len(self.contacts)

    @property
    def n_edges(self) -> int:
        """Distinct pairs that are ever in contact."""
        return self.flatten().n_edges

    @property
    def weighted(self) -> bool:
        """Whether its contacts have weights."""
        return self.weights is not None

    @property
    def nodes(self) -> pd.DataFrame:
        """A copy of the table of the nodes' attributes, by label. It may have no columns."""
        return self.flatten().nodes

    def with_nodes(self, table: pd.DataFrame) -> TemporalNetwork:
        """The same network with another table of node attributes.

        Parameters
        ----------
        table
            As in `Network.with_nodes`.

        Returns
        -------
        TemporalNetwork

        Examples
        --------
        >>> net = TemporalNetwork.from_contacts([("a", "b", 0)])
        >>> net.with_nodes(pd.DataFrame({"age": {"a": 41, "b": 9}})).nodes["age"].tolist()
        [41, 9]
        """
        return replace(self, node_table=node_table.for_labels(table, self.labels))

    def unweighted(self) -> TemporalNetwork:
        """The same network, with every pair that meets in a step counting alike.

        Returns
        -------
        TemporalNetwork
            This very network, if it has no weights.

        Examples
        --------
        >>> TemporalNetwork.from_contacts([("a", "b", 0)], weight="count").unweighted().weighted
        False
        """
        return replace(self, weights=None) if self.weighted else self

    def without(self, nodes: Nodes) -> TemporalNetwork:
        """The contacts that are left when these nodes are removed. The steps stay as they are.

        Parameters
        ----------
        nodes
            One label, or a list, set or array of them.

        Returns
        -------
        TemporalNetwork

        Examples
        --------
        >>> net = TemporalNetwork.from_contacts([("a", "b", 0), ("b", "c", 1)]).without("a")
        >>> net.n_steps, net.snapshot(1).edges()
        (2, [('b', 'c')])
        """
        keep = np.ones(self.n_nodes, bool)
        keep[locate_all(self.labels, nodes)] = False
        rows = keep[self.contacts[:, _TAIL:]].all(axis=1)
        contacts = self.contacts[rows]
        contacts[:, _TAIL:] = (np.cumsum(keep) - 1)[contacts[:, _TAIL:]]
        return replace(
            self,
            contacts=frozen(contacts),
            labels=self.labels[keep],
            weights=None if self.weights is None else frozen(self.weights[rows], float),
            node_table=None if self.node_table is None else self.node_table.loc[keep],
        )

    def to_frame(self) -> pd.DataFrame:
        """The contacts as a table.

        Returns
        -------
        pandas.DataFrame
            For each pair in each window: its ``source`` and ``target``, the window's number as
            ``step``, and its ``weight`` if it has one.

        Examples
        --------
        >>> contacts = [("a", "b", 0), ("a", "b", 5)]
        >>> TemporalNetwork.from_contacts(contacts, window=10, weight="count").to_frame()
          source target  step  weight
        0      a      b     0     2.0
        """
        steps, tails, heads = self.contacts.T
        columns = {"source": self.labels[tails], "target": self.labels[heads], "step": steps}
        frame = pd.DataFrame(columns)
        return frame.assign(weight=self.weights) if self.weighted else frame

    def _network(self, rows: Array | slice) -> Network:
        """The static network of these rows of `contacts`."""
        _, tails, heads = self.contacts[rows].T
        weights = None if self.weights is None else self.weights[rows]
        net = Network.from_indices(
            tails, heads, self.labels, directed=self.directed, weights=weights
        )
        return replace(net, name=self.name, dropped_repeats=0, node_table=self.node_table)

    @cached_property
    def _flat(self) -> Network:
        return self._network(slice(None))

    def flatten(self) -> Network:
        """The static network of every pair that ever meets. It forgets the order of contacts.

        Returns
        -------
        Network
            A pair's weight, if there are weights, is its sum over all the steps.

        Examples
        --------
        >>> net = TemporalNetwork.from_contacts([("a", "b", 0), ("b", "c", 1)])
        >>> net.flatten().edges()
        [('a', 'b'), ('b', 'c')]
        """
        return self._flat

    def snapshot(self, index: int) -> Network:
        """The contacts of one window, as a network on all the nodes.

        Parameters
        ----------
        index
            Which window, from 0 to ``n_steps - 1``.

        Returns
        -------
        Network

        Examples
        --------
        >>> net = TemporalNetwork.from_contacts([("a", "b", 0), ("b", "c", 1)])
        >>> net.snapshot(1).edges()
        [('b', 'c')]
        """
        whole("index", index, 0, self.n_steps - 1)
        return self._network(self.contacts[:, _STEP] == index)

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
        >>> net = TemporalNetwork.from_contacts([("a", "b", 0), ("b", "c", 1)])
        >>> net.series([30, 41, 25], "age").to_dict()
        {'a': 30, 'b': 41, 'c': 25}
        """
        return self.flatten().series(values, name)

    @cached_property
    def _reversed(self) -> TemporalNetwork:
        contacts, weights = _merged(_turned(self.contacts), self.weights)
        return replace(self, contacts=contacts, weights=weights)

    def reversed(self) -> TemporalNetwork:
        """The same contacts, at the same times, with every arc turned round.

        Returns
        -------
        TemporalNetwork
            This very network, if it is undirected.

        Examples
        --------
        >>> net = TemporalNetwork.from_contacts([("a", "b", 0)], directed=True)
        >>> net.reversed().snapshot(0).edges()
        [('b', 'a')]
        """
        return self._reversed if self.directed else self

    def to_undirected(self) -> TemporalNetwork:
        """The same contacts, each able to carry infection both ways.

        Returns
        -------
        TemporalNetwork
            This very network, if it is undirected.

        Examples
        --------
        >>> net = TemporalNetwork.from_contacts([("a", "b", 0), ("b", "a", 0)], directed=True)
        >>> net.n_contacts, net.to_undirected().n_contacts
        (2, 1)
        """
        if not self.directed:
            return self
        ends = np.sort(self.contacts[:, _TAIL:])
        rows = np.column_stack([self.contacts[:, _STEP], ends])
        contacts, weights = _merged(rows, self.weights)
        return replace(self, contacts=contacts, weights=weights, directed=False)

    def _arcs(self) -> tuple[Array, Array | None]:
        """The contacts in each direction that they run, in order, and their weights."""
        if self.directed:
            return self.contacts, self.weights
        weights = None if self.weights is None else np.tile(self.weights, 2)
        return _merged(np.concatenate([self.contacts, _turned(self.contacts)]), weights)

    @cached_property
    def snapshot_weights(self) -> Array | None:
        """The weight of each entry of the `snapshots`' indices, if there are weights."""
        return self._arcs()[1] if self.weighted else None

    @cached_property
    def _snapshots(self) -> Snapshots:
        arcs, _ = self._arcs()
        # The arcs that share a step and a tail make one row.
        starts = np.flatnonzero(_is_new(arcs[:, :_HEAD]))
        return Snapshots(
            first_row=frozen(np.searchsorted(arcs[starts, _STEP], np.arange(self.n_steps + 1))),
            nodes=frozen(arcs[starts, _TAIL]),
            indptr=frozen(np.append(starts, len(arcs))),
            indices=frozen(arcs[:, _HEAD]),
            static=False,
        )

    def snapshots(self) -> Snapshots:
        """The adjacency arrays of every window, in the form that kernels read.

        Returns
        -------
        Snapshots
            Each window has a row for each node that can infect another in it.

        Examples
        --------
        >>> net = TemporalNetwork.from_contacts([("a", "b", 0), ("b", "c", 1)])
        >>> net.snapshots().nodes.tolist()  # a and b, then b and c
        [0, 1, 1, 2]
        """
        first_row, nodes, indptr, indices, static = self._snapshots
        # Unpickled arrays are writeable again, and numba would compile anew for them.
        return Snapshots(frozen(first_row), frozen(nodes), frozen(indptr), frozen(indices), static)

    def summary(self) -> str:
        """Size, direction, and whatever was dropped or assumed on the way in.

        Returns
        -------
        str

        Examples
        --------
        >>> net = TemporalNetwork.from_contacts([("a", "b", 0), ("b", "c", 1)])
        >>> net.summary()
        'TemporalNetwork: 3 nodes, 2 contacts between 2 pairs, 2 steps of 1, undirected'
        """
        size = (
            f"{self.name or 'TemporalNetwork'}: {counted(self.n_nodes, 'node')}, "
            f"{counted(self.n_contacts, 'contact')} between {counted(self.n_edges, 'pair')}, "
            f"{counted(self.n_steps, 'step')} of {self.window:.10g}, "
            f"{'directed' if self.directed else 'undirected'}"
        )
        size += ", weighted" if self.weighted else ""
        return "; ".join([size, *dropped_text(self, "contact"), *self.notes])

    def _summary(self) -> tuple[str, dict[str, Any]]:
        figures = {
            "nodes": self.n_nodes,
            "contacts": self.n_contacts,
            "pairs that ever meet": self.n_edges,
            "steps": self.n_steps,
            "length of a step": self.window,
            "directed": self.directed,
        }
        return self.name or "TemporalNetwork", figures | noted(self, "contact")

    def __repr__(self) -> str:
        return self.summary()


AnyNetwork: TypeAlias = Network | TemporalNetwork
"""One of spreadlib's own networks, static or temporal."""

AnyNetworkLike: TypeAlias = NetworkLike | TemporalNetwork
"""A static network in any form, or a temporal one."""


def _seconds(stamp: Moment) -> float:
    """A date or a duration in seconds, and a number as it is."""
    if isinstance(stamp, np.datetime64 | date):
        return math.nan if pd.isna(stamp) else pd.Timestamp(stamp).timestamp()
    if isinstance(stamp, np.timedelta64 | timedelta):
        return pd.Timedelta(stamp).total_seconds()
    return number("a contact's time", stamp)


def _merged(rows: Array, weights: Array | None) -> tuple[Array, Array | None]:
    """Each row once, in order of the first column, then the second; and the sum of its weights."""
    order = np.lexsort(rows.T[::-1])
    rows = rows[order]
    starts = np.flatnonzero(_is_new(rows))
    if weights is not None:
        weights = frozen(np.add.reduceat(weights[order], starts), float)
    return frozen(rows[starts]), weights


def _is_new(rows: Array) -> Array:
    """Whether each row differs from the one before it."""
    return np.any(np.diff(rows, axis=0, prepend=-1), axis=1)


def _turned(contacts: Array) -> Array:
    """The contacts with tail and head exchanged."""
    return contacts[:, [_STEP, _HEAD, _TAIL]]


def as_any_network(net: AnyNetworkLike) -> AnyNetwork:
    """`as_network`, but a temporal network is welcome too."""
    return net if isinstance(net, TemporalNetwork) else as_network(net)


def flat(net: AnyNetwork) -> Network:
    """A static network as it is, and a temporal one flattened."""
    return net.flatten() if isinstance(net, TemporalNetwork) else net
