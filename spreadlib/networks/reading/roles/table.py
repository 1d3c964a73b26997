"""The table within a grid: its first rows to judge by, and its whole columns on demand."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from ...._types import Array
from ..parsers.grid import Cells, Grid, encode, trimmed
from ..parsers.numbers import is_number
from ..request import AmbiguousFile, Choice, Row, question

SAMPLE = 5000
_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DATE = re.compile(
    rf"\d{{1,4}}([-/.])\d\d?\1\d{{1,4}}(?![.\d])|\d\d?:\d\d"
    rf"|(\w+,? )?(\d\d?[ -]{_MONTH}[ -]\d\d|{_MONTH} +\d\d?,? (\d\d:[\d:]+ .*)?\d{{4}})",
    re.IGNORECASE,
)


def is_date(cell: str) -> bool:
    return _DATE.match(cell) is not None


@dataclass
class Table:
    """The records of a grid from ``start`` to before ``stop``. ``sample`` has the first rows."""

    grid: Grid
    header: list[str] | None
    sample: list[Row]
    start: int = 0
    stop: int | None = None
    header_line: int | None = None
    _kinds: dict[int, str] = field(default_factory=dict)
    _columns: dict[int, Array] = field(default_factory=dict)

    @cached_property
    def usual_width(self) -> int:
        return Counter(len(cells) for _, cells in self.sample).most_common(1)[0][0]

    @property
    def width(self) -> int:
        return max(self.usual_width, len(self.header or ()))

    @cached_property
    def widest(self) -> int:
        return max(len(cells) for _, cells in self.sample)

    @property
    def names(self) -> list[str]:
        """A name for each column, blank if it has none."""
        header = self.header or []
        return header + [""] * (self.widest - len(header))

    def title(self, index: int) -> str | int:
        """How to refer to a column, in a message or in ``columns=``."""
        name = self.names[index]
        clear = name and not name.isdecimal() and not set(name) & set(",+")
        return name if clear and self.names.count(name) == 1 else index

    def first_cells(self, index: int) -> list[str]:
        """The sample's cells in one column, without the empty ones."""
        return [cells[index] for _, cells in self.sample if index < len(cells) and cells[index]]

    def kind(self, index: int) -> str:
        """What nine tenths of a column's sample are: "empty", "number", "date" or "text"."""
        if index not in self._kinds:
            cells = [cell for cell in self.first_cells(index) if cell != "NA"]
            if not cells:
                self._kinds[index] = "text" if self.first_cells(index) else "empty"
            elif sum(map(is_number, cells)) > 0.9 * len(cells):
                self._kinds[index] = "number"
            else:
                dates = sum(map(is_date, cells)) > 0.9 * len(cells)
                self._kinds[index] = "date" if dates else "text"
        return self._kinds[index]

    def load(self, indices: Sequence[int]) -> list[Array]:
        """Whole columns, as the grid gives them. Those asked for together take one pass."""
        if new := sorted(set(indices) - set(self._columns)):
            length = None if self.stop is None else self.stop - self.start
            for index, column in zip(new, self.grid.columns(new, self.start)):
                self._columns[index] = column[:length]
        return [self._columns[index] for index in indices]

    def cells(self, *indices: int) -> Cells:
        return encode(self.load(indices))

    def row(self, index: int | np.integer) -> Row:
        """One row, counted as in `cells`."""
        at = self.start + int(index)
        return int(self.grid.lines[at]), trimmed(self.grid.record(at))

    def position(self, column: Any) -> int:
        """Where one of the user's ``columns`` is. It is a name, or a position from 0."""
        names = [name.casefold() for name in self.names]
        if isinstance(column, str) and column.strip() in self.names and self.header:
            return self.names.index(column.strip())
        if isinstance(column, str) and column.strip().casefold() in names and self.header:
            return names.index(column.strip().casefold())
        if not isinstance(column, str) and column in range(len(names)):
            return int(column)
        have = self.header or f"0 to {len(names) - 1}"
        raise ValueError(f"there is no column {column!r}; the columns are {have}")

    def ask(self, doubt: str, choices: Sequence[Choice]) -> AmbiguousFile:
        """A question, with the top of the table."""
        above = (
            [] if self.header is None or not self.header_line else [(self.header_line, self.header)]
        )
        return question(doubt, choices, [*above, *self.sample[:3]])


def take_sample(grid: Grid) -> tuple[list[Row], bool]:
    """The first rows, and whether they are all that there is."""
    rows, sample, cells = grid.rows(), [], 0
    for row in islice(rows, SAMPLE):
        sample.append(row)
        cells += len(row[1])
        if cells > 200 * SAMPLE and len(sample) > 20:
            break
    if not sample:
        raise ValueError("the network is empty: the file has no rows")
    return sample, next(rows, None) is None
