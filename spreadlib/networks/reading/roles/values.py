"""What the values in a table's columns say about them."""

import re
from collections.abc import Sequence

import numpy as np

from ...._types import Array
from ..parsers.numbers import is_number, to_numbers
from .table import Table
from .words import markers_among

Pair = tuple[int, int]

_UNIX_TIMES = (6e8, 4e9)
"""Seconds since 1970, from about 1990 to 2100."""


class Values:
    """Some whole columns. Blanks and marks of a missing value count as no value."""

    def __init__(self, table: Table, columns: Sequence[int]) -> None:
        codes, self.texts = table.cells(*columns)
        self.table = table
        self.real = np.ones(len(self.texts), bool)
        self.real[markers_among(self.texts)] = False
        if "" in self.texts:
            self.real[self.texts.index("")] = False
        codes = codes[self.real[codes].any(axis=1)]
        self.n_rows, self.codes = len(codes), dict(zip(columns, codes.T))
        self.holds: dict[int, Array] = {}
        for column, cells in self.codes.items():
            self.holds[column] = np.zeros(len(self.texts), bool)
            self.holds[column][cells] = self.real[cells]

    def distinct(self, column: int) -> int:
        return int(self.holds[column].sum())

    def is_unique(self, column: int) -> bool:
        """Whether every row has a value of its own."""
        return self.distinct(column) == self.n_rows

    def is_category(self, column: int) -> bool:
        """Whether a few values come again and again."""
        return self.distinct(column) <= max(min(self.n_rows // 3, 20), 1) < self.n_rows

    def overlap(self, pair: Pair) -> float:
        """The share of their values that two columns have in common. Two ends share many."""
        a, b = (self.holds[column] for column in pair)
        return float((a & b).sum() / max((a | b).sum(), 1))

    def share_a_name(self, pair: Pair) -> bool:
        """Whether they have a value in common that is no number, as happens rarely by chance."""
        both = np.flatnonzero(self.holds[pair[0]] & self.holds[pair[1]])
        return any(not is_number(self.texts[at]) for at in both[:1000])

    def spelt_alike(self, pair: Pair) -> bool:
        """Whether all their first cells are the same but for a number."""
        cells = [cell for column in pair for cell in self.table.first_cells(column)]
        return len({re.sub(r"\d+", "0", cell) for cell in cells}) == 1 < len(set(cells))

    def look_alike(self, pair: Pair) -> bool:
        """Whether they could draw on one set of ids: by their spelling, or their numbers' range."""
        if any(self.table.kind(column) != "number" for column in pair):
            return self.spelt_alike(pair) or self.share_a_name(pair)
        cells = [self.table.first_cells(column) for column in pair]
        widths = [max(map(len, column)) for column in cells]
        if any(map(self.is_padded, pair)):
            return widths[0] == widths[1]
        a, b = (to_numbers(column) for column in cells)
        return widths[0] == widths[1] or (a.min() <= b.max() and b.min() <= a.max())

    def within(self, column: int, other: int) -> float:
        """The share of one column's values that the other has too."""
        return float((self.holds[column] & self.holds[other]).sum() / max(self.distinct(column), 1))

    def loops(self, pair: Pair) -> float:
        """The share of rows in which the two are equal."""
        return float((self.codes[pair[0]] == self.codes[pair[1]]).sum() / max(self.n_rows, 1))

    def describes(self, attributes: Pair, ends: Pair) -> bool:
        """Whether each node of ``ends`` always comes with the same value in ``attributes``."""
        nodes, values = (np.concatenate([self.codes[c] for c in p]) for p in (ends, attributes))
        value_of = np.empty(len(self.texts), values.dtype)
        value_of[nodes] = values
        return np.array_equal(value_of[nodes], values)

    def is_row_number(self, column: int) -> bool:
        cells = self.table.first_cells(column)
        return any(cells == [str(i + first) for i in range(len(cells))] for first in (0, 1))

    def is_padded(self, column: int) -> bool:
        """Whether it has a number such as 007, which is an id and no amount."""
        return any(re.match(r"0\d", cell) for cell in self.table.first_cells(column))

    def is_sorted(self, column: int) -> bool:
        numbers = to_numbers(self.table.first_cells(column))
        return bool((np.diff(numbers) >= 0).all())

    def is_score(self, column: int) -> bool:
        """Whether it has only numbers from 1 to 10, as weights and ratings often do."""
        return {str(number) for number in range(1, 11)} >= set(self.table.first_cells(column))

    def is_unix_time(self, column: int) -> bool:
        """In seconds or in thousandths of one."""
        numbers, (low, high) = to_numbers(self.table.first_cells(column)), _UNIX_TIMES
        return any(((low < numbers / per) & (numbers / per < high)).all() for per in (1, 1000))
