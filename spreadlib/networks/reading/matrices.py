"""Adjacency matrices, labelled or bare, told apart from lists of edges."""

from array import array
from collections.abc import Iterator
from itertools import chain

from .layout import count_titles
from .links import Links, from_entries, pairs_of, typed_labels
from .rows import Row, is_number, to_number

_MARKS = {"": 0.0, "-": 0.0, "false": 0.0, "true": 1.0, "x": 1.0}


def _is_entry(cell: str) -> bool:
    return cell.lower() in _MARKS or is_number(cell)


def _matrix_shape(sample: list[Row], complete: bool, forced: bool) -> tuple[list[str], int] | None:
    """For a matrix, its column names (none if bare) and how many cells precede a row's entries."""
    (line, top), body = sample[0], [cells for _, cells in sample[1:]]

    def square(n: int, rows: int) -> bool:
        return n == rows if complete else n > rows

    if body and all(_is_entry(cell) for cells in body for cell in cells[1:]):
        row_names = {cells[0] for cells in body}
        for names in (top[1:], top):  # with a corner cell, or without
            named = len(row_names) == len(body) and row_names <= set(names) - {""}
            edge_like = len(names) <= 3 and is_number(top[0]) and len(top) >= len(body[0])
            if named and square(len(names), len(body)) and len(names) > 1 and not edge_like:
                return names, 1
    entries = [cell for cells in body for cell in cells]
    if not (body and all(map(_is_entry, entries))):
        return None
    values = {_MARKS[c.lower()] if c.lower() in _MARKS else to_number(c) for c in entries}
    n = max(len(cells) for _, cells in sample)
    if not all(map(_is_entry, top)) or (square(n, len(body)) and len(set(top)) == n > 2):
        fits = square(n, len(body)) and (forced or n > 2 and (values <= {0, 1} or n > 8))
        return (top, 0) if fits else None
    if not square(n, len(sample)) or not (forced or n > 2):
        return None
    if forced or values <= {0, 1} or n > 8:
        return [], 0
    grid = [cells + [""] * n for _, cells in sample]
    if any(grid[i][i] not in ("", "-") and grid[i][i].strip("0.,") for i in range(n)):
        return None
    if all(grid[i][j] == grid[j][i] for i in range(n) for j in range(i)):
        return [], 0
    raise ValueError(
        f"line {line}: this square table could be an adjacency matrix or a list of edges: pass "
        "format='matrix' or format='edges'"
    )


def _matrix(rows: Iterator[Row], names: list[str], offset: int, n: int) -> Links:
    position, ends, count = {name: i for i, name in enumerate(names)}, array("i"), 0
    if len(position) < len(names):
        raise ValueError("the matrix has two columns of the same name")
    for count, (line, cells) in enumerate(rows, 1):
        tail = position.get(cells[0]) if offset else count - 1
        if tail is None or count > n or len(cells) > n + offset:
            raise ValueError(f"line {line}: this row does not fit a matrix of {n} columns")
        for head, cell in enumerate(cells[offset:]):
            if cell != "0":
                if not _is_entry(cell):
                    raise ValueError(f"line {line}: {cell!r} in a matrix is not a number")
                if _MARKS[cell.lower()] if cell.lower() in _MARKS else to_number(cell):
                    ends.extend((tail, head))
    if count != n:
        raise ValueError(f"the matrix has {n} columns but {count} rows")
    labels, pairs = typed_labels(names or [str(i) for i in range(n)], pairs_of(ends))
    return from_entries(labels, pairs)


def _refuse_near_miss(sample: list[Row]) -> None:
    """A labelled matrix with a slip in it would otherwise pass for a list of edges."""
    (line, top), body = sample[0], [cells for _, cells in sample[1:]]
    names = {name.casefold() for name in top if not _is_entry(name)}
    entries = [cell for cells in body for cell in cells[1:]]
    matched = names & {cell.casefold() for cells in body for cell in cells}
    if len(matched) >= max(3, len(names) / 2) and sum(map(_is_entry, entries)) > 0.7 * len(entries):
        raise ValueError(
            f"line {line}: this looks like an adjacency matrix, but its rows and columns do not "
            "have the same names, or an entry is not a number: mend it, or pass format='edges'"
        )


def read_matrix(
    sample: list[Row], rest: Iterator[Row], complete: bool, forced: bool
) -> Links | None:
    """None if the table is no matrix. ``complete`` says whether the sample is the whole table."""
    titles = next((i for i, row in enumerate(sample[:20]) if len(row[1]) > 1), 0)
    for start in sorted({titles, count_titles(sample)}):
        if shape := _matrix_shape(sample[start:], complete, forced):
            names, offset = shape
            n = len(names) or max(len(cells) for _, cells in sample[start:])
            return _matrix(chain(sample[start + bool(names) :], rest), names, offset, n)
    _refuse_near_miss(sample[titles:])
    if forced:
        raise ValueError("this is not a square matrix of numbers, with or without labels")
    return None
