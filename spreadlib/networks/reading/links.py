"""What every format is read into, and how names in a file become labels."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ..._checks import Array
from ..labels import from_text
from .rows import is_number


class Names(dict[str, int]):
    """Numbers names in order of first appearance."""

    def __missing__(self, name: str) -> int:
        self[name] = index = len(self)
        return index


class ManyNames:
    """`Names` for tens of millions of cells, where a dict would spend its time waiting for memory.

    Batches are kept as joined text and numbered by their hashes, all at once. Every cell is then
    checked against the name that it was given, so two names with one hash stay apart.
    """

    def __init__(self) -> None:
        self.texts: list[str] = []
        self.hashes: list[Array] = []

    def add(self, cells: list[str]) -> None:
        if cells:
            self.texts.append("\0".join(cells))
            self.hashes.append(np.fromiter(map(hash, cells), np.int64, len(cells)))

    def numbered(self) -> tuple[list[str], Array]:
        """The distinct names in order of appearance, and each cell's position among them."""
        codes = pd.factorize(np.concatenate(self.hashes))[0].astype(np.int32)
        is_first = np.diff(np.maximum.accumulate(codes), prepend=-1) > 0
        names, clashes, stop = np.empty(is_first.sum(), object), Names(), 0
        for text, hashes in zip(self.texts, self.hashes):
            cells = np.array(text.split("\0"), object)
            if len(cells) != len(hashes):
                raise ValueError("a name holds a NUL character")
            batch, stop = slice(stop, stop + len(cells)), stop + len(cells)
            names[codes[batch][is_first[batch]]] = cells[is_first[batch]]
            for at in np.flatnonzero(names[codes[batch]] != cells):
                codes[batch][at] = len(names) + clashes[cells[at]]
        return [*names, *clashes], codes


@dataclass
class Links:
    """What every format is read into."""

    labels: Any
    arcs: Array = field(default_factory=lambda: np.zeros((0, 2), np.int32))
    """Pairs of positions in ``labels`` that the file declares to have a direction."""
    edges: Array = field(default_factory=lambda: np.zeros((0, 2), np.int32))
    """Pairs that it declares to have none."""
    plain: Array = field(default_factory=lambda: np.zeros((0, 2), np.int32))
    """Pairs of which it says neither."""


def pairs_of(ends: Sequence[int] | Array) -> Array:
    return np.asarray(ends, np.int32).reshape(-1, 2)


def typed_labels(names: Sequence[str], ends: Array) -> tuple[Any, Array]:
    """Labels from text, with integers put in order and ``ends`` renumbered to match."""
    labels = from_text(names)
    if not isinstance(labels, np.ndarray):
        return labels, ends
    order = np.argsort(labels)
    rank = np.empty(len(order), np.int32)
    rank[order] = np.arange(len(order))
    return labels[order], rank[ends]


def from_entries(labels: Any, pairs: Array) -> Links:
    """A matrix's entries are edges if they are symmetric, and arcs if not."""
    tails, heads = pairs.astype(np.int64).T
    if np.array_equal(np.sort(tails << 32 | heads), np.sort(heads << 32 | tails)):
        return Links(labels, edges=pairs[tails <= heads])
    return Links(labels, arcs=pairs)


_WHOLE = re.compile(r"-?(0|[1-9]\d{0,14})(\.00?)?|-?\d\.\d{15,}e\+0\d")
_QUOTES = str.maketrans("‘’“”–", "''\"\"-")


def tidy_names(names: list[str], ends: Array, notes: list[str]) -> tuple[list[str], Array]:
    """Undo a column of integers having been saved as floats, and point out suspect names.

    pandas writes 7 as 7.0 and NumPy as 7.000000000000000000e+00. Such names are merged only if
    every name is a whole number, and no column spells one number in two ways.
    """
    if all(map(str.isdecimal, names)) and all(map(str.isascii, names)):
        return names, ends
    if all(_WHOLE.fullmatch(name) and float(name).is_integer() for name in names):
        values, merged = np.unique([int(float(name)) for name in names], return_inverse=True)
        columns = [np.flatnonzero(np.bincount(column)) for column in ends.T]
        if all(len(set(merged[used])) == len(used) for used in columns):
            notes += ["read names such as 7.0 as integers"] * any("." in name for name in names)
            return list(map(str, values)), merged[ends]
    words = [name for name in names if not is_number(name)]
    if 0 < len(words) < len(names) / 10:
        notes.append(f"most names are numbers, but not {words[0]!r}")
    seen: dict[str, str] = {}
    for name in names:
        folded = name if name.isascii() else unicodedata.normalize("NFKC", name).translate(_QUOTES)
        if (twin := seen.setdefault(folded.casefold(), name)) != name:
            notes.append(
                f"names that look alike are different nodes, such as {twin!r} and {name!r}"
            )
            break
    return names, ends
