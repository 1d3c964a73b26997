"""Between the user's node labels and the indices that the arrays use."""

import os
import re
import sys
import threading
from collections.abc import Collection, Hashable, Iterable, Sequence
from itertools import islice
from typing import TypeAlias, cast

import numpy as np
import pandas as pd

from .._types import Array, Label, Nodes

Edges: TypeAlias = Iterable[Collection[Label]] | Array | pd.DataFrame
"""Rows that each begin with the labels of an edge's two ends."""

# An integer as Python prints it, short enough for 64 bits.
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
# Many of them, joined by null characters: one long match is quicker than many short ones.
_INTEGERS = re.compile(rf"(?:(?:{_INTEGER.pattern})\0)*+(?:{_INTEGER.pattern})")
_NUMPY_SCALARS = (np.integer, np.str_)
_MANY = 50
"""From this many labels on, it is quicker to look them all up at once."""
_looking_up = threading.Lock()
"""An Index fills its hash table on first use. In pandas 2, another thread that comes upon it half
filled takes the labels for duplicates."""
if sys.platform != "win32":  # a process forked during a look-up would wait for its end for ever
    os.register_at_fork(
        before=_looking_up.acquire,
        after_in_parent=_looking_up.release,
        after_in_child=_looking_up.release,
    )


def label_index(labels: Iterable[Label]) -> pd.Index:
    """Labels as a flat pandas Index that leaves each one as it is (tuples included)."""
    if isinstance(labels, range | pd.RangeIndex):
        return pd.Index(labels, name="node")
    if isinstance(labels, np.ndarray | pd.Index) and labels.dtype.kind in "iu":
        return pd.Index(labels, name="node", copy=True)
    items = list(labels)
    if any(issubclass(kind, _NUMPY_SCALARS) for kind in set(map(type, items))):
        items = [x.item() if isinstance(x, _NUMPY_SCALARS) else x for x in items]
    integers = all(type(x) is int and abs(x) < 2**63 for x in items)
    return pd.Index(items, dtype="int64" if integers else object, name="node", tupleize_cols=False)


def from_text(names: Sequence[str]) -> Array | Sequence[str]:
    """Integers if every name is one as Python would print it; otherwise the text as typed.

    >>> from_text(["7", "12"]), from_text(["7", "007"])
    (array([ 7, 12]), ['7', '007'])
    """
    if _INTEGERS.fullmatch("\0".join(names)) or len(names) == 0:
        return np.fromiter(map(int, names), np.int64, len(names))
    return names


def locate(labels: pd.Index, label: Label) -> int:
    """The index of a node. ``7`` finds ``"7"``, and the reverse, if there is no exact match."""
    spellings = [label]
    if isinstance(label, str) and _INTEGER.fullmatch(label):
        spellings.append(int(label))
    elif isinstance(label, int | np.integer):
        spellings.append(str(label))
    if isinstance(label, Hashable) and not isinstance(label, bool):
        with _looking_up:
            for spelling in spellings:
                if spelling in labels:  # they are distinct, so its place is not a slice
                    return int(cast(int, labels.get_loc(spelling)))
    hint = " (for several nodes, pass a list)" if isinstance(label, tuple) else ""
    examples = ", ".join(map(repr, labels[:3].tolist()))
    raise ValueError(f"there is no node {label!r}{hint}; the labels begin {examples}")


def _as_several(labels: pd.Index, nodes: Nodes) -> Iterable[Label]:
    """The labels that are meant. Text and tuples can be iterated, but are single labels."""
    if isinstance(nodes, np.ndarray):
        return nodes.tolist() if nodes.ndim > 0 else [nodes.tolist()]
    if isinstance(nodes, frozenset) and nodes in labels:
        return [nodes]
    if isinstance(nodes, Iterable) and not isinstance(nodes, str | bytes | tuple):
        return nodes
    return [nodes]


def locate_all(labels: pd.Index, nodes: Nodes) -> Array:
    """Sorted, distinct indices of a list, set or array of labels, or of one label."""
    if isinstance(nodes, pd.Series) and nodes.index.name == "node":
        raise ValueError("this Series holds a value for each node: pass its .index for the nodes")
    wanted = list(_as_several(labels, nodes))
    found = np.full(len(wanted), -1, np.int32)
    if len(wanted) >= _MANY and set(map(type, wanted)) <= {int, str}:
        with _looking_up:
            found[:] = labels.get_indexer(label_index(wanted))
    for at in np.flatnonzero(found < 0).tolist():  # another spelling may find these
        found[at] = locate(labels, wanted[at])
    return np.unique(found)


def encode(pairs: Edges, nodes: Iterable[Label] | None) -> tuple[Array, pd.Index]:
    """Pairs of labels as an (n, 2) array of indices, and the labels in order of appearance."""
    if isinstance(pairs, pd.DataFrame):
        pairs = pairs.itertuples(index=False)
    if isinstance(pairs, np.ndarray) and pairs.dtype.kind in "iu" and nodes is None:
        if pairs.ndim != 2 or pairs.shape[1] != 2:
            raise ValueError(f"an array of edges must have two columns, not shape {pairs.shape}")
        codes, labels = pd.factorize(pairs.ravel())
        return codes.reshape(-1, 2), label_index(labels)
    index: dict[Label, int] = {}
    for node in () if nodes is None else nodes:
        index.setdefault(node, len(index))
    ends = []
    for pair in pairs:
        if isinstance(pair, str) or not hasattr(pair, "__len__") or len(pair) < 2:
            raise ValueError(f"an edge must be a pair of labels, not {pair!r}")
        ends += [index.setdefault(end, len(index)) for end in islice(pair, 2)]
    return np.array(ends, np.int64).reshape(-1, 2), label_index(index)
