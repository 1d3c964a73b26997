"""Adjacency and incidence matrices, labelled or bare, told apart from lists of edges."""

import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..links import Links, from_entries, two_mode
from ..parsers.grid import UNSAVED, Grid
from ..parsers.numbers import is_number, to_number
from ..request import Request, Row, question
from .header import count_titles
from .words import is_total, named_ends

_NO_LINK = ("", "-", ".", "false", "no", "na", "nan", "n/a", "#n/a")
_LINK = ("true", "yes", "x")
_SMALL = 8
"""A table with no more columns than this may well be a list of edges."""


def _entry(cell: str) -> float | None:
    if is_number(cell):
        return to_number(cell)
    return 0 if cell.lower() in _NO_LINK else 1 if cell.lower() in _LINK else None


def _is_symmetric(rows: list[list[str]]) -> bool:
    """Whether a small square of entries is its own mirror image, with nothing on its diagonal."""
    n = len(rows)
    grid = np.array([[_entry(cell) for cell in (cells + [""] * n)[:n]] for cells in rows])
    return np.array_equal(grid, grid.T) and not grid.diagonal().any()


def _as_r_names_it(name: str) -> str:
    """R makes a column's name fit for a variable: "11" becomes "X11", and "a b" "a.b"."""
    name = re.sub(r"[^\w.]", ".", name)
    return name if re.match(r"[^\W\d_]|\.(?!\d)", name) else f"X{name}"


def _columns_of(rows: list[str], columns: list[str]) -> list[int] | None:
    """Each row's own column, even if R has changed its name or someone its case."""
    for spelling in (str, _as_r_names_it, str.casefold):
        position = {spelling(name): at for at, name in enumerate(columns)}
        found = [position.get(spelling(name), -1) for name in rows]
        if -1 not in found and len(set(found)) == len(found):
            return found
    return None


@dataclass
class _Shape:
    first_line: int
    width: int
    columns: list[str] | None = None
    """Their names, unless the matrix is bare."""
    named_rows: bool = False
    incidence: bool = False


class _Top:
    """The first rows of what may be a matrix. ``complete`` says whether they are all of it."""

    def __init__(self, sample: list[Row], complete: bool) -> None:
        if complete and len(sample) > 2 and is_total(sample[-1][1][0]):
            sample = sample[:-1]
        self.sample, self.complete = sample, complete
        (self.line, self.top), self.body = sample[0], [cells for _, cells in sample[1:]]
        if len(self.top) > 2 and is_total(self.top[-1]):
            self.top = self.top[:-1]
        self.row_names = [cells[0] for cells in self.body]

    def is_square(self, width: int, rows: int) -> bool:
        return width == rows if self.complete else width > rows

    def entries(self, skip: int) -> list[float] | None:
        """All below the top row and right of ``skip`` columns; None if one is no entry."""
        found = []
        for cells in self.body:
            for cell in cells[skip:]:
                if (entry := _entry(cell)) is None:
                    return None
                found.append(entry)
        return found

    def labelled(self) -> _Shape | None:
        """A matrix whose rows and columns have the same names."""
        top = self.top
        for names in (top[1:], top):  # with a corner cell, or without
            edge_like = len(names) <= 3 and is_number(top[0]) and len(top) >= len(self.body[0])
            if len(names) < 2 or edge_like or not self.is_square(len(names), len(self.body)):
                continue
            match = _columns_of(self.row_names, names)
            if match and (top[0] == "" or self.entries(1) is not None):
                return _Shape(self.sample[1][0], len(names), names, named_rows=True)
        return None

    def unlabelled_rows(self, forced: bool) -> _Shape | None:
        """A matrix with names only along the top, or with none."""
        top, n = self.top, max(len(cells) for _, cells in self.sample)
        entries = self.entries(0) if n >= len(self.body) else None
        if entries is None:
            return None
        sure = forced or (n > 2 and (set(entries) <= {0, 1} or n > _SMALL))
        has_names = any(_entry(cell) is None for cell in top)
        if has_names or (self.is_square(n, len(self.body)) and len(set(top)) == n > 2):
            fits = self.is_square(n, len(self.body)) and (forced or not named_ends(top))
            fits = fits and (sure or (n > 2 and _is_symmetric(self.body)))
            return _Shape(self.sample[1][0], n, top) if fits else None
        if not self.is_square(n, len(self.sample)) or not (forced or n > 2):
            return None
        rows = [cells for _, cells in self.sample]
        if sure or _is_symmetric(rows):
            return _Shape(self.line, n)
        if any(_entry(cells[i]) for i, cells in enumerate(rows) if i < len(cells)):
            return None  # a matrix would have nothing on its diagonal
        doubt = f"line {self.line}: this square table could be a matrix or a list of edges"
        raise question(doubt, [{"format": "matrix"}, {"format": "edges"}], self.sample)

    def refuse_near_miss(self) -> None:
        """A labelled matrix with a slip in it would otherwise pass for something else."""
        names = {name.casefold() for name in self.top[1:] if name}
        cells = [cell for row in self.body for cell in row[1:]]
        rows = {name.casefold() for name in self.row_names}
        if self.top[0] != "":  # with no blank corner, numbers at the top may just be a first edge
            names = {name for name in names if _entry(name) is None}
        fewest = 2 if self.top[0] == "" else 3
        if len(names & rows) < max(fewest, len(names) / 2) or len(rows) > 2 * len(names):
            return
        if sum(_entry(cell) is not None for cell in cells) > 0.7 * len(cells):
            odd = sorted(names ^ rows)[:4]
            fault = f"{odd} name only a row or only a column" if odd else "an entry is no number"
            doubt = f"line {self.line}: this looks like an adjacency matrix, but {fault}"
            choices = [{"format": "incidence"}, {"format": "edges"}]
            raise question(doubt, choices, self.sample)

    def incidence(self, forced: bool, header: bool | None) -> _Shape | None:
        """A matrix with one kind of node down the side, and another along the top."""
        width = max(len(cells) for _, cells in self.sample)
        if width < 3 and not forced:
            return None
        bare = self.entries(0) is not None and all(_entry(c) is not None for c in self.top)
        if forced and (header is False or (header is None and bare and self.top[0] != "")):
            named_rows = any(_entry(name) is None for name in self.row_names)
            return _Shape(self.line, width - named_rows, None, named_rows, incidence=True)
        if forced and self.entries(0) is not None and len(set(self.row_names)) < len(self.body):
            return _Shape(self.sample[1][0], width, self.top, incidence=True)
        has_corner = len(self.top) >= max(map(len, self.body))
        names, entries = self.top[1:] if has_corner else self.top, self.entries(1)
        shape = _Shape(self.sample[1][0], len(names), names, named_rows=True, incidence=True)
        if forced:
            return shape
        distinct = len(set(self.row_names)) == len(self.body) > 1
        if not (entries and distinct and len(names) > 1) or named_ends(self.top):
            return None
        blank = len(names) * len(self.body) - sum(map(bool, entries))
        ticks = set(entries) <= {0, 1}
        if min(entries) < 0 or not (ticks or blank > 0.25 * len(names) * len(self.body)):
            return None
        worded = not any(map(is_number, self.row_names))
        if worded and (self.top[0] == "" or not has_corner):
            return shape
        if (ticks and not bare and (worded or len(names) > 2)) or (worded and len(names) > 3):
            doubt = "this could be an incidence matrix, or a table of another kind"
            raise question(doubt, [{"format": "incidence"}, {"format": "edges"}], self.sample)
        return None


def _find_shape(sample: list[Row], complete: bool, request: Request) -> _Shape | None:
    kind = request.options.get("format")
    titles = next((i for i, row in enumerate(sample[:20]) if len(row[1]) > 1), 0)
    starts = sorted({titles, count_titles(sample)})
    tops = [_Top(sample[start:], complete) for start in starts if len(sample) > start + 1]
    if kind != "incidence":
        for top in tops:
            if shape := top.labelled() or top.unlabelled_rows(kind == "matrix"):
                return shape
        for top in tops[:1]:
            top.refuse_near_miss()
    if kind == "matrix":
        raise ValueError("this is not a square matrix of numbers, with or without labels")
    for top in tops[:1]:
        return top.incidence(kind == "incidence", request.options.get("header"))
    if kind == "incidence":
        raise ValueError("an incidence matrix needs two rows or more")
    return None


def _read(rows: Iterator[Row], shape: _Shape, request: Request) -> Links:
    columns = shape.columns or [str(i) for i in range(shape.width)]
    if "" in columns:
        raise ValueError(f"the label of the matrix's column {columns.index('') + 1} is blank")
    if len(set(columns)) < len(columns):
        raise ValueError("the matrix has two columns of the same name")
    names: dict[str, int] = {}
    ends, values = array("i"), array("d")
    for line, cells in rows:
        name = cells.pop(0) if shape.named_rows else str(len(names))
        if is_total(name) and name not in columns:
            request.note(f"skipped line {line}, a row of totals")
            continue
        if name in names or not name or len(cells) > shape.width + shape.named_rows:
            raise ValueError(
                f"line {line}: this row does not fit a matrix of {shape.width} columns"
            )
        for column, cell in enumerate(cells[: shape.width]):
            if cell != "0" and (entry := _entry(cell)) != 0:
                if entry is None:
                    shown = "a formula with no saved value" if cell == UNSAVED else repr(cell)
                    raise ValueError(f"line {line}: the matrix's entry {shown} is not a number")
                ends.extend((len(names), column))
                values.append(request.weight_at(line, entry))
        names[name] = len(names)
    if shape.incidence:
        return two_mode(list(names), columns, ends, values)
    if len(names) != shape.width:
        raise ValueError(f"the matrix has {shape.width} columns but {len(names)} rows")
    links = Links(columns, np.asarray(ends))
    if shape.named_rows:
        _match_rows(links, list(names))
    return from_entries(links.labels, links.pairs, values, request).with_typed_labels()


def _match_rows(links: Links, rows: list[str]) -> None:
    """Put each row at the column of its name. Where R changed that name, the row's is true."""
    order = _columns_of(rows, links.labels)
    if order is None:
        odd = next(name for name in rows if name not in links.labels)
        raise ValueError(f"the matrix has a row {odd!r}, but no such column")
    links.labels = [name for _, name in sorted(zip(order, rows))]
    links.pairs[:, 0] = [order[row] for row in links.pairs[:, 0]]


def read_matrix(grid: Grid, sample: list[Row], complete: bool, request: Request) -> Links | None:
    """None if the grid is no matrix."""
    margin = min(next(i for i, cell in enumerate(cells) if cell) for _, cells in sample)
    shape = _find_shape([(line, cells[margin:]) for line, cells in sample], complete, request)
    if shape is None:
        return None
    if request.options.get("header") == (shape.columns is not None):
        request.take("header")
    request.note(f"read as an {'incidence' if shape.incidence else 'adjacency'} matrix")
    rows = (
        (line, cells[margin:] or [""]) for line, cells in grid.rows() if line >= shape.first_line
    )
    return _read(rows, shape, request)
