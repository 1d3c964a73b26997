"""Finding the table in a grid, without the rows round it: titles, units, sizes and totals."""

import re
from bisect import bisect_left

from ...network import counted
from ..parsers.delimited import comment_cells
from ..parsers.grid import Grid, trimmed
from ..parsers.numbers import is_number
from ..request import Request, Row
from .header import find_header, has_row_names, wanted_names
from .table import Table
from .words import is_total

_NO_UNIT = re.compile(r"[-–—:]*|\([^,]*\)|\[[^,]*\]")
_UNIT = re.compile(
    r"s|secs?|seconds?|ms|mins?|minutes?|h|hrs?|hours?|d|days?|k?m|%|n|units?|id|name|text|date"
    r"|string|str|int|integer|float|number|count|[dmyhs]{2,4}([-/.: ][dmyhs]{2,4})+",
    re.IGNORECASE,
)


def _is_units(cells: list[str], below: Table) -> bool:
    """Whether the row under a header gives units or types, or rules it off."""
    if not below.sample or not all(_NO_UNIT.fullmatch(c) or _UNIT.fullmatch(c) for c in cells):
        return False
    if all(_NO_UNIT.fullmatch(cell) for cell in cells):
        return not any(cell in below.first_cells(i) for i, cell in enumerate(cells) if cell)
    above_numbers = [c for i, c in enumerate(cells) if below.kind(i) in ("number", "date")]
    return any(above_numbers) and not any(c in below.first_cells(i) for i, c in enumerate(cells))


def _drop_totals(table: Table, request: Request) -> None:
    """Leave out rows such as "Total, 23" at the foot of the table."""
    grid, end = table.grid, len(table.grid.lines)
    for at in range(end - 1, max(end - 1000, table.start), -1):
        filled = list(filter(None, trimmed(grid.record(at))))
        if not filled:
            continue
        line = int(grid.lines[at])
        others = [row for row in table.sample if row[0] < line]
        sums = all(is_number(cell) or is_total(cell) or _NO_UNIT.fullmatch(cell) for cell in filled)
        labels = set(filter(is_total, filled))
        if not (sums and labels) or any(labels.intersection(cells) for _, cells in others):
            return
        table.sample, table.stop = others, at
        request.note(f"skipped line {line}, a row of totals")


def _is_size_line(grid: Grid, body: list[Row], complete: bool) -> bool:
    """Whether the first row is "n n m", as in Matrix Market, over m rows of edges."""
    (line, cells), rest = body[0], [row for _, row in body[1:]]
    if len(cells) != 3 or not all(map(str.isdecimal, cells)) or cells[0] != cells[1] or not rest:
        return False
    n_rows = len(rest) if complete else sum(number > line for number, _ in grid.rows())
    numbered = all(c.isdecimal() and int(c) <= int(cells[0]) for row in rest for c in row[:2])
    return int(cells[2]) == n_rows and numbered


def _note_hidden_rows(table: Table, request: Request) -> None:
    """A name such as #flu at the start of the first lines turns them into comments."""
    tagged = [comment for comment in table.grid.comments if re.match(r"#\w", comment)]
    rows = [comment_cells(comment, table.grid.separator or ",") for comment in tagged]
    if hidden := sum(len(cells) == table.width and cells != table.header for cells in rows):
        request.note(f"skipped {counted(hidden, 'comment line')} at the top")


def find_table(grid: Grid, sample: list[Row], complete: bool, request: Request) -> Table:
    """``complete`` says whether the sample has all the grid's rows."""
    header = find_header(grid, sample, request)
    body = sample[header.rows_above :]
    if header.names and body and _is_units(body[0][1], Table(grid, None, body[1:])):
        request.note(f"skipped line {body[0][0]}, a row of units")
        body = body[1:]
    if not body:
        raise ValueError("the network is empty: the file has a header but no rows")
    if header.names is None and _is_size_line(grid, body, complete):
        request.note(f"took line {body[0][0]} as a count of nodes and edges")
        body = body[1:]
    start = bisect_left(grid.lines, body[0][0])
    table = Table(grid, header.names, body, start, header_line=header.line)
    _drop_totals(table, request)
    by_position = request.given("columns") and not wanted_names(request)
    if header.names and not by_position and has_row_names(table):
        table.header = ["", *header.names]
        request.note("took the first column as R's row names")
    _note_hidden_rows(table, request)
    return table
