"""The temporal network: one snapshot of contacts for each time step."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .._checks import number, positive, whole
from .._summary import Summarised
from .._types import Array
from ..limits import MAX_STEPS, check_size
from .labels import encode
from .network import (
    Network,
    NetworkLike,
    Snapshots,
    as_network,
    counted,
    dropped_text,
    frozen,
    noted,
)


def window_length(window: Any) -> float:
    """A number as it is, and a duration such as ``"1h"`` in seconds.

    >>> window_length("1h"), window_length(20)
    (3600.0, 20.0)
    """
    if isinstance(window, str):
        try:
            window = float(window)
        except ValueError:
            try:
                text = window.strip().lower().replace("weeks", "W").replace("week", "W")
                text = text[:-1] + text[-1].upper() if text.endswith(("d", "w")) else text
                if "M" in window and not any(c in window.upper() for c in "IS"):
                    raise ValueError("months or minutes?")
                window = pd.Timedelta(text)
            except ValueError:
                raise ValueError(
                    f"window must be a number or a duration such as '20s', '5min', '1h' or '7d', "
                    f"not {window!r}"
                ) from None
    if isinstance(window, np.timedelta64):
        window = pd.Timedelta(window)
    return positive("window", getattr(window, "total_seconds", lambda: window)())


def _positions(times: Array, window: Any) -> Array:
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
    """How far a position can be off: 0.3 / 0.1 is a hair under 3."""
    return min(4 * np.spacing(np.abs(times).max()) / length, 1e-3)


def covered_windows(starts: Array, ends: Array, window: Any) -> tuple[Array, Array]:
    """Repeat each contact for every window from its start to before its end.

    Returns the number of the contact, and a time, for each repeat.

    >>> covered_windows(np.array([0.0, 15.0]), np.array([20.0, 15.0]), 10)
    (array([0, 0, 1]), array([ 0., 10., 10.]))
    """
    if np.array_equal(starts, ends):
        return np.arange(len(starts)), starts
    times, length = np.stack([starts, ends]), window_length(window)
    (start, end), rounding = _positions(times, window), _rounding(times, length)
    first = np.floor(start + rounding).astype(np.int64)
    counts = np.maximum(np.ceil(end - rounding).astype(np.int64) - first, 1)
    check_size(edges=int(counts.sum()))
    rows = np.repeat(np.arange(len(starts)), counts)
    offsets = np.arange(len(rows)) - (np.cumsum(counts) - counts)[rows]
    return rows, (first[rows] + offsets) * length


@dataclass(frozen=True, eq=False, repr=False)
class TemporalNetwork(Summarised):
    """Contacts grouped into consecutive windows. Step t of an outbreak uses snapshot t - 1.

    Windows start at the first contact, and an empty window is still a step.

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

    @classmethod
    def from_indices(
        cls, ends: Array, times: Array, labels: Any, *, window: Any, directed: bool, name: str = ""
    ) -> TemporalNetwork:
        """From an (n, 2) array of positions in ``labels``, and a time for each row."""
        length = window_length(window)
        if len(times) == 0:
            raise ValueError("the network is empty: it has no contacts")
        step = np.floor(_positions(times, window) + _rounding(times, length))
        labels = Network.from_indices(ends[:, 0], ends[:, 1], labels).labels
        rows = np.column_stack([step.astype(np.int32), ends if directed else np.sort(ends)])
        proper = rows[rows[:, 1] != rows[:, 2]]
        ordered = _sorted(proper)
        contacts = frozen(ordered[np.diff(ordered, axis=0, prepend=-1).any(axis=1)])
        dropped = (len(rows) - len(proper), len(proper) - len(contacts))
        return cls(contacts, labels, int(step.max()) + 1, bool(directed), length, name, *dropped)

    @classmethod
    def from_contacts(
        cls,
        contacts: Iterable[tuple[Hashable, Hashable, float]],
        *,
        window: Any = 1,
        directed: bool = False,
        nodes: Iterable[Hashable] | None = None,
        name: str = "",
    ) -> TemporalNetwork:
        """From ``(i, j, time)`` triples, in any order. Dates and durations count in seconds."""
        rows = list(contacts)
        for row in rows:
            if len(row) != 3:
                raise ValueError(f"a contact must be (i, j, time), not {row!r}")
        ends, labels = encode(rows, nodes)
        times = np.array([_seconds(row[2]) for row in rows])
        return cls.from_indices(ends, times, labels, window=window, directed=directed, name=name)

    @property
    def n_nodes(self) -> int:
        return len(self.labels)

    @property
    def n_contacts(self) -> int:
        """Pairs in contact, counted once in each window."""
        return len(self.contacts)

    @property
    def n_edges(self) -> int:
        """Distinct pairs that are ever in contact."""
        return self.flatten().n_edges

    def _network(self, rows: Array) -> Network:
        net = Network.from_indices(rows[:, 1], rows[:, 2], self.labels, directed=self.directed)
        return replace(net, name=self.name, dropped_repeats=0)

    @cached_property
    def _flat(self) -> Network:
        return self._network(self.contacts)

    def flatten(self) -> Network:
        """The static network of every pair that ever meets. It forgets the order of contacts."""
        return self._flat

    def snapshot(self, index: int) -> Network:
        """The contacts of one window, counted from 0, as a network on all the nodes."""
        whole("index", index, 0, self.n_steps - 1)
        return self._network(self.contacts[self.contacts[:, 0] == index])

    def series(self, values: Any, name: str) -> pd.Series:
        return self.flatten().series(values, name)

    @cached_property
    def _reversed(self) -> TemporalNetwork:
        return replace(self, contacts=frozen(_sorted(self.contacts[:, [0, 2, 1]])))

    def reversed(self) -> TemporalNetwork:
        """The same contacts, at the same times, with every arc turned round."""
        return self._reversed if self.directed else self

    def to_undirected(self) -> TemporalNetwork:
        """The same contacts, each able to carry infection both ways."""
        if not self.directed:
            return self
        rows = np.column_stack([self.contacts[:, 0], np.sort(self.contacts[:, 1:])])
        return replace(self, contacts=frozen(np.unique(rows, axis=0)), directed=False)

    @cached_property
    def _snapshots(self) -> Snapshots:
        rows = self.contacts
        if not self.directed:
            rows = _sorted(np.concatenate([rows, rows[:, [0, 2, 1]]]))
        starts = np.flatnonzero(np.diff(rows[:, :2], axis=0, prepend=-1).any(axis=1))
        first_row = np.searchsorted(rows[starts, 0], np.arange(self.n_steps + 1))
        arrays = (first_row, rows[starts, 1], np.append(starts, len(rows)), rows[:, 2])
        return Snapshots._make([*map(frozen, arrays), False])

    def snapshots(self) -> Snapshots:
        # Unpickled arrays are writeable again, and numba would compile anew for them.
        return Snapshots._make([*map(frozen, self._snapshots[:4]), False])

    def summary(self) -> str:
        """Size, direction, and whatever was dropped or assumed on the way in."""
        size = (
            f"{self.name or 'TemporalNetwork'}: {counted(self.n_nodes, 'node')}, "
            f"{counted(self.n_contacts, 'contact')} between {counted(self.n_edges, 'pair')}, "
            f"{counted(self.n_steps, 'step')} of {self.window:.10g}, "
            f"{'directed' if self.directed else 'undirected'}"
        )
        return "; ".join([size, *dropped_text(self, "contact"), *self.notes])

    def _summary(self) -> tuple[str, dict[str, Any]]:
        figures: dict[str, Any] = {"nodes": self.n_nodes, "contacts": self.n_contacts}
        figures |= {"pairs that ever meet": self.n_edges, "steps": self.n_steps}
        figures |= {"length of a step": self.window, "directed": self.directed}
        return self.name or "TemporalNetwork", figures | noted(self, "contact")

    def __repr__(self) -> str:
        return self.summary()


AnyNetwork: TypeAlias = Network | TemporalNetwork
"""One of spreadlib's own networks, static or temporal."""

AnyNetworkLike: TypeAlias = NetworkLike | TemporalNetwork
"""A static network in any form, or a temporal one."""


def _seconds(stamp: Any) -> float:
    if isinstance(stamp, np.datetime64 | date):
        return math.nan if pd.isna(stamp) else pd.Timestamp(stamp).timestamp()
    if isinstance(stamp, np.timedelta64 | timedelta):
        return pd.Timedelta(stamp).total_seconds()
    return number("a contact's time", stamp)


def _sorted(rows: Array) -> Array:
    return rows[np.lexsort(rows.T[::-1])]


def as_any_network(net: Any) -> AnyNetwork:
    """`as_network`, but a temporal network is welcome too."""
    return net if isinstance(net, TemporalNetwork) else as_network(net)


def flat(net: AnyNetwork) -> Network:
    return net.flatten() if isinstance(net, TemporalNetwork) else net
