"""What every format is read into, and how that becomes a network."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..._types import Array
from ..labels import from_text
from ..network import counted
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
    times: Array | None = None
    """For each link, when it starts and when it ends."""
    only_clocks: bool = False
    """Whether those are times of day, with no date."""

    def __post_init__(self) -> None:
        self.pairs = np.asarray(self.pairs, np.int32).reshape(-1, 2)

    def only(self, keep: Array) -> "Links":
        """The same nodes, with the links at which ``keep`` is true."""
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

    def directed_rows(self, directed: bool) -> tuple[Array, Array | None]:
        """Pairs and times to build from. Among arcs, an edge becomes one arc each way."""
        if not (directed and np.any(self.kinds == EDGE)):
            return self.pairs, self.times
        back = self.only((self.kinds == EDGE) & (self.pairs[:, 0] != self.pairs[:, 1]))
        pairs = np.concatenate([self.pairs, back.pairs[:, ::-1]])
        if self.times is None or back.times is None:
            return pairs, None
        return pairs, np.concatenate([self.times, back.times])


def from_entries(labels: Any, pairs: Any, values: Any = None) -> Links:
    """A matrix's entries are edges if those that are not zero are symmetric, and arcs if not."""
    links = Links(labels, pairs, ARC, weights_name="the sizes of the matrix's entries")
    if values is not None:
        links.weights = np.asarray(values, float)
        links = links.only(links.weights != 0)
    tails, heads = links.pairs.astype(np.int64).T
    if np.array_equal(np.sort(tails << 32 | heads), np.sort(heads << 32 | tails)):
        return replace(links.only(tails <= heads), kinds=EDGE)
    return links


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
    return links.with_typed_labels()


def without_weights(links: Links, request: Request) -> Links:
    """Drop the links of weight 0, and say that the other weights play no part."""
    weights = links.weights
    if weights is None or len(weights) == 0:
        return links
    zero = weights == 0
    if zero.all():
        request.note(f"kept every link, though {links.weights_name} are all 0")
        return links
    if zero.any():
        request.note(f"took {counted(int(zero.sum()), 'row')} of weight 0 as no link")
        links = links.only(~zero)
    if (np.nan_to_num(weights[~zero], nan=1) != 1).any():
        request.note(
            f"did not use {links.weights_name}: all links count alike (to keep only the strong "
            "ones, filter them first)"
        )
    return links
