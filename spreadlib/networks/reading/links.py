"""What every format is read into, and how that becomes a network."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..._types import Array
from ..labels import from_text
from .request import Request

UNSTATED, EDGE, ARC = range(3)
"""What a file says of a link's direction: nothing, that it has none, or that it has one."""


@dataclass
class Links:
    """A file's nodes and links, before loops and repeats are dropped."""

    labels: Any
    pairs: Array
    """For each link, the positions in ``labels`` of its two ends."""
    kinds: Array | int = UNSTATED
    """`UNSTATED`, `EDGE` or `ARC`: one for each link, or one for all."""
    weights: Array | None = None
    """NaN where a link has none."""
    weights_name: str = "the file's weights"
    weights_argument: str | int | bool = True
    """What to pass as ``weight=`` to use them."""
    weights_chosen: bool = False
    """Whether they were found by that argument."""
    attributes: pd.DataFrame | None = None
    """What the file says of the nodes, by their labels as text."""
    times: Array | None = None
    """For each link, when it starts and when it ends."""
    only_clocks: bool = False
    """Whether those are times of day, with no date."""

    def __post_init__(self) -> None:
        self.pairs = np.asarray(self.pairs, np.int32).reshape(-1, 2)

    def only(self, keep: Array) -> "Links":
        """The same nodes, with the links that ``keep`` marks or lists."""
        return replace(
            self,
            pairs=self.pairs[keep],
            kinds=self.kinds if isinstance(self.kinds, int) else self.kinds[keep],
            weights=None if self.weights is None else self.weights[keep],
            times=None if self.times is None else self.times[keep],
        )

    def with_typed_labels(self) -> "Links":
        """Integers in increasing order if every name is one, and otherwise the text as it is."""
        if isinstance(self.labels, np.ndarray):
            return self
        labels = from_text(self.labels)
        if not isinstance(labels, np.ndarray):
            return self
        order = np.argsort(labels)
        rank = np.empty(len(order), np.int32)
        rank[order] = np.arange(len(order))
        return replace(self, labels=labels[order], pairs=rank[self.pairs])

    def as_arcs(self) -> "Links":
        """For a directed network, in which an edge becomes one arc each way."""
        edges = np.flatnonzero((self.kinds == EDGE) & (self.pairs[:, 0] != self.pairs[:, 1]))
        if len(edges) == 0:
            return self
        both = self.only(np.concatenate([np.arange(len(self.pairs)), edges]))
        both.pairs[len(self.pairs) :] = self.pairs[edges, ::-1]
        return replace(both, kinds=ARC)


def from_entries(labels: Any, pairs: Any, values: Any, request: Request) -> Links:
    """A matrix's entries are edges if those that are not zero are symmetric, and arcs if not.

    Their sizes must be symmetric too, if they are to be the weights.
    """
    links = Links(labels, pairs, ARC, weights_name="the sizes of the matrix's entries")
    if values is not None:
        links.weights = np.asarray(values, float)
        links = links.only(links.weights != 0)
    tails, heads = links.pairs.astype(np.int64).T
    forth, back = tails << 32 | heads, heads << 32 | tails
    symmetric = np.array_equal(np.sort(forth), np.sort(back))
    if symmetric and links.weights is not None and request.uses_weights:
        ours, mirrored = (links.weights[np.lexsort([links.weights, at])] for at in (forth, back))
        symmetric = np.array_equal(ours, mirrored)
    return replace(links.only(tails <= heads), kinds=EDGE) if symmetric else links


def two_mode(rows: Sequence[str], columns: Sequence[str], pairs: Any, values: Any) -> Links:
    """Links between the rows and the columns of an incidence matrix, which are all nodes."""
    labels = [*rows, *columns]
    if len(set(labels)) < len(labels):
        labels = [f"L{name}" for name in rows] + [f"R{name}" for name in columns]
    links = Links(labels, pairs, EDGE, np.asarray(values, float), "the sizes of the entries")
    links.pairs[:, 1] += len(rows)
    return links.only(np.asarray(values) != 0).with_typed_labels()


def distinct_names(ids: Sequence[str], names: Sequence[str], request: Request) -> Any:
    """Names as labels. A blank one gives way to its id, and a shared one gains it."""
    counts = Counter(names)
    if shared := sum(count for name, count in counts.items() if name and count > 1):
        request.note(f"{shared} nodes share a name, so their numbers were added to it")
    labels = []
    for node, name in zip(ids, names):
        labels.append(f"{name} ({node})" if name and counts[name] > 1 else name or node)
    return from_text(labels if len(set(labels)) == len(labels) else ids)


def joined(parts: list[Links]) -> Links:
    """The links of several files as one. Nodes of the same name are the same."""
    if len(parts) == 1:
        return parts[0]
    names = [str(label) for part in parts for label in part.labels]
    codes, labels = pd.factorize(np.array(names, object))
    starts = np.cumsum([0, *(len(part.labels) for part in parts)])
    pairs = np.concatenate([codes[start + part.pairs] for start, part in zip(starts, parts)])
    kinds = np.concatenate([np.broadcast_to(part.kinds, len(part.pairs)) for part in parts])
    times = [part.times for part in parts if part.times is not None]
    links = Links(list(labels), pairs, kinds, times=np.concatenate(times) if times else None)
    if weights := [part.weights for part in parts if part.weights is not None]:
        links.weights = np.concatenate(weights)  # all have them, or none
        links.weights_chosen = parts[0].weights_chosen
    if tables := [part.attributes for part in parts if part.attributes is not None]:
        links.attributes = pd.concat(tables).groupby(level=0, sort=False).first()
    return links.with_typed_labels()
