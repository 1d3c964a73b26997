"""What is known about the nodes: a table with a row for each, such as their ages and classes."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._types import Array, Label
from .labels import Edges, encode, label_index

ByNode: TypeAlias = str | Mapping[Any, Any] | pd.Series | ArrayLike
"""A value for each node: a column of ``net.nodes``, values by label, or values in label order."""

ID_NAMES = ("id", "node", "index", "name", "label", "person", "vertex")
"""What a table's column of labels is likely to be called, most likely first."""


def rows_of(labels: pd.Index, ids: pd.Index) -> Array:
    """The position of each label among distinct ids, or -1. ``7`` finds ``"7"``, as elsewhere."""
    rows = ids.get_indexer(labels)
    if (rows < 0).any():
        by_text = {str(name): row for row, name in enumerate(ids)}
        rows[rows < 0] = [by_text.get(str(label), -1) for label in labels[rows < 0]]
    return rows


def _matches(labels: pd.Index, ids: Iterable[Label]) -> int:
    return len(set(map(str, labels)) & set(map(str, ids)))


def indexed(table: pd.DataFrame, labels: pd.Index, numbered: bool = True) -> pd.DataFrame:
    """The table by label. Its own index serves, unless that only numbers rows that have an id.

    If the rows are not ``numbered`` by node, any column with some of the labels is taken first.
    """
    if table.index.name is None and isinstance(table.index, pd.RangeIndex):
        named = [c for name in ID_NAMES for c in table if str(c).lower() == name]
        least = _matches(labels, table.index) if numbered else 0
        counts = {column: _matches(labels, table[column]) for column in [*named, *table]}
        best = max(counts, key=counts.__getitem__, default=None)
        if best is not None and (counts[best] > least or (counts[best] == least and best in named)):
            table = table.set_index(best)
    return table.set_axis(label_index(table.index))


def aligned(table: pd.DataFrame, labels: pd.Index, what: str = "the node table") -> pd.DataFrame:
    """The rows of these labels, in their order. Each must have exactly one."""
    if not table.index.is_unique:
        twice = table.index[table.index.duplicated()].tolist()[0]
        raise ValueError(f"{what} has more than one row for the node {twice!r}")
    rows = rows_of(labels, table.index)
    if (rows < 0).any():
        absent = labels[rows < 0]
        raise ValueError(
            f"{what} misses {len(absent):,} of the {len(labels):,} nodes, such as "
            f"{', '.join(map(repr, absent[:3].tolist()))}"
        )
    return table.iloc[rows].set_axis(labels)


def for_labels(table: pd.DataFrame, labels: pd.Index) -> pd.DataFrame:
    """A user's table, as a network with these labels keeps it."""
    if not isinstance(table, pd.DataFrame):
        raise TypeError(f"the node table must be a DataFrame, not {type(table).__name__}")
    return aligned(indexed(table, labels), labels).copy()


def encode_with_table(
    links: Edges, nodes: Iterable[Label] | pd.DataFrame | None
) -> tuple[Array, pd.Index, pd.DataFrame | None]:
    """`encode`, where ``nodes`` may be a table. That sets the order, and adds any other nodes."""
    if not isinstance(nodes, pd.DataFrame):
        return *encode(links, nodes), None
    ends, linked = encode(links, None)
    table = indexed(nodes, linked)
    aligned(table, linked)  # refuses one that misses a node
    return rows_of(linked, table.index)[ends], table.index, table.copy()


def to_records(table: pd.DataFrame) -> list[dict[Any, Any]]:
    """A dictionary of attributes for each node, without those that it lacks."""
    rows = table.to_dict("records") if table.shape[1] else [{}] * len(table)
    return [{key: v for key, v in row.items() if pd.isna(v) is not True} for row in rows]


def from_records(records: Iterable[Mapping[Any, Any]], labels: pd.Index) -> pd.DataFrame | None:
    """A table from a dictionary of attributes for each node. None if they are all empty."""
    rows = list(records)
    return pd.DataFrame([dict(row) for row in rows], index=labels) if any(rows) else None


def by_node(name: str, given: ByNode, nodes: pd.DataFrame) -> pd.Series:
    """The argument called ``name``, in the order of the network's ``nodes``, with none missing."""
    if isinstance(given, str):
        if given not in nodes:
            have = f"has {list(nodes)}" if nodes.shape[1] else "is empty: see net.with_nodes"
            raise ValueError(f"{name}={given!r} is no column of the node table, which {have}")
        values = nodes[given]
    elif isinstance(given, Mapping | pd.Series):
        table = pd.DataFrame({name: [given[key] for key in given.keys()]})  # noqa: SIM118
        values = aligned(table.set_axis(label_index(given.keys())), nodes.index, name)[name]
    elif np.shape(given) == (len(nodes),):
        values = pd.Series(np.asarray(given), nodes.index)
    else:
        raise ValueError(
            f"{name} must be a column of the node table, or a value for each of the "
            f"{len(nodes):,} nodes, by label or in order"
        )
    if values.isna().any():
        raise ValueError(
            f"{name} has no value for the node {values.index[values.isna()].tolist()[0]!r}"
        )
    return values
