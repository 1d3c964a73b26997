"""A grid of text cells, whether from delimited text, a sheet or a DataFrame."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...._types import Array
from ..request import Row

UNSAVED = "\ufdd0"
"""Stands for a spreadsheet's formula whose value is not in the file. It is no real character."""


class Grid(ABC):
    """Rows are for looking at the top of a file, and columns for reading all of it."""

    comments: Sequence[str] = ()
    """The comment lines at the top."""
    separator: str | None = None
    quotes_names = False
    """Whether every name is quoted, as R does, so that a blank was a bare NA."""
    has_header: bool | None = None
    """None unless the format says."""

    @property
    @abstractmethod
    def lines(self) -> range | Array:
        """The line number of every record, blank ones included."""

    @abstractmethod
    def record(self, index: int) -> list[str]:
        """One record's cells, with any empty ones at its end."""

    @abstractmethod
    def columns(self, indices: Sequence[int], start: int) -> list[Array]:
        """Whole columns from record ``start`` on, as fixed-width UTF-8 or as objects."""

    def integers(self, indices: Sequence[int], start: int, width: int) -> Array | None:
        """A quicker `columns`, for plain integers in rows of at most ``width``. Else None."""
        return None

    def rows(self) -> Iterator[Row]:
        """The records that are not blank."""
        for index, line in enumerate(self.lines):
            if cells := trimmed(self.record(index)):
                yield int(line), cells


def trimmed(cells: Sequence[str]) -> list[str]:
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


class Cells(NamedTuple):
    """Some columns, with each distinct text held once. Cell (i, j) is ``texts[codes[i, j]]``."""

    codes: Array
    texts: list[str]

    def code(self, text: str) -> int:
        """-1 if no cell has this text."""
        try:
            return self.texts.index(text)
        except ValueError:
            return -1


def _hashes(cells: Array) -> Array:
    """A 64-bit number for each cell of fixed width: the cell itself, if it has only 8 bytes."""
    words = cells.view(np.uint64).reshape(len(cells), -1)
    hashes = words[:, 0]
    for word in words.T[1:]:
        hashes = (hashes ^ hashes >> np.uint64(29)) * np.uint64(0x9E3779B97F4A7C15) + word
    return hashes


def _as_objects(cells: Array) -> Array:
    return cells if cells.dtype == object else np.strings.decode(cells, "utf-8").astype(object)


def _factorize(cells: Array) -> tuple[Array, list[str]]:
    """Fixed-width cells are numbered as integers, which spares making millions of strings."""
    if cells.dtype != object and len(cells):
        codes, hashes = pd.factorize(_hashes(cells), size_hint=min(len(cells), 2**20))
        if cells.itemsize == 8:
            distinct = hashes.view(cells.dtype)
        else:
            distinct = np.empty(len(hashes), cells.dtype)
            distinct[codes] = cells
        if cells.itemsize == 8 or np.array_equal(distinct[codes], cells):  # no two hashes clash
            return codes, b"\0".join(distinct.tolist()).decode().split("\0")
    codes, distinct = pd.factorize(_as_objects(cells))
    return codes, distinct.tolist()


def encode(columns: Sequence[Array]) -> Cells:
    """Number the trimmed cells of some columns together, in the order in which they are read."""
    if any(column.dtype == object for column in columns):
        columns = [_as_objects(column) for column in columns]
    codes, texts = _factorize(np.column_stack(columns).ravel())
    cells = Cells(codes.reshape(-1, len(columns)), texts)
    return renamed(cells, list(map(str.strip, texts)))


def renamed(cells: Cells, texts: list[str]) -> Cells:
    """Give each text a new spelling. Those that then agree become one."""
    if texts == cells.texts:
        return cells
    merged, distinct = pd.factorize(np.array(texts, object))
    return Cells(merged[cells.codes], distinct.tolist())
