"""Which row is the header, if any is, and which rows above it are titles."""

import re
from bisect import bisect_left
from collections import Counter
from typing import NamedTuple

from ...network import counted
from ..parsers.delimited import comment_cells
from ..parsers.dialect import SPACES
from ..parsers.grid import Grid
from ..parsers.numbers import is_number
from ..request import Request, Row, question
from .table import SAMPLE, Table, is_date
from .words import TIMES, infector_column, is_known, named_ends


class Header(NamedTuple):
    names: list[str] | None
    rows_above: int
    """How many rows of the sample come before the table's first."""
    line: int | None = None


def count_titles(sample: list[Row]) -> int:
    """How many rows at the top are too short or too long to belong to the table."""
    usual = Counter(len(cells) for _, cells in sample[len(sample) // 2 :]).most_common(1)[0][0]
    for count, (_, cells) in enumerate(sample[:20]):
        filled = [cell for cell in cells if cell]
        if len(filled) > 1 and (len(cells) == usual or _is_r_header(sample[count:])):
            return count
        later = {cell for _, row in sample[count + 1 :] for cell in row}
        if filled[0] in later:
            return count
        if len(filled) > 1 and (later.intersection(filled) or all(map(is_number, filled[:2]))):
            return count
    return 0


def _is_r_header(sample: list[Row]) -> bool:
    """R's write.table numbers its rows from 1, and gives that column no name."""
    (_, top), body = sample[0], [cells for _, cells in sample[1:]]
    numbered = all(cells[0] == str(number) for number, cells in enumerate(body, 1))
    return bool(body) and numbered and len(top) + 1 == len(body[0]) and not any(map(is_number, top))


def wanted_names(request: Request) -> set[str]:
    columns = request.options.get("columns") or ()
    return {column.strip().casefold() for column in columns if isinstance(column, str)}


def _has_wanted(cells: list[str], wanted: set[str]) -> bool:
    names = {cell.casefold() for cell in cells}
    return all(name in names or set(name.split("+")) <= names for name in wanted)


def _known_header(sample: list[Row], wanted: set[str]) -> int | None:
    """The first row near the top that has the user's names, or well-known ones."""
    for at, (_, cells) in enumerate(sample[:12]):
        if wanted:
            if _has_wanted(cells, wanted):
                return at
            continue
        infector = infector_column(cells)
        ends = named_ends(cells) or (None if infector is None else (infector,))
        if ends is None and len(cells) > 1 and all(map(is_known, cells[:2])):
            ends = (0, 1) if at == count_titles(sample) else None
        if ends is None:
            continue
        others = [row for _, row in sample if row != cells]
        too_short = len(cells) < max(map(len, others[at : at + 5]), default=0) - 1
        are_nodes = any(cells[end] in row for row in others for end in ends)
        if not too_short and not are_nodes:
            return at
    return None


def _could_be_an_edge(cells: list[str], below: Table, seen: Counter[str]) -> bool:
    """Whether two names that appear nowhere else are likely enough to be a pair of nodes."""
    rows = [row[:2] for _, row in below.sample]
    has_digit = re.compile(r"\d").search
    for column, cell in enumerate(cells):
        if all(map(has_digit, below.first_cells(column) or [""])) and cell and not has_digit(cell):
            return False
    if len(rows) < 3:
        return True
    if any(
        min(seen[cell] for cell in below.first_cells(i) or [""]) > 1 for i in range(2, len(cells))
    ):
        return False  # a third column keeps to a few words, and this row's is not among them
    lone_pairs = sum(all(seen[cell] == 1 for cell in row) for row in rows)
    return lone_pairs > len(rows) / 50 or (len(rows) >= SAMPLE - 20 and len(seen) > SAMPLE)


def _is_header(sample: list[Row], grid: Grid) -> bool:
    """Whether a first row without well-known names is a header all the same."""
    (line, cells), below = sample[0], Table(grid, None, sample[1:])
    if not below.sample or all(map(is_number, cells)):
        return False
    kinds = [below.kind(i) for i in range(len(cells))]
    seen = Counter(cell for _, row in below.sample for cell in set(row))
    if cells[0] == "" and kinds[0] != "empty" and len(cells) > 2:  # the corner above pandas' index
        return True
    if any(cell in seen for cell, kind in zip(cells, kinds) if kind == "text"):
        return False
    above_values = [cell for cell, kind in zip(cells, kinds) if kind in ("number", "date")]
    if above_values:
        are_values = any(is_number(c) or is_date(c) or c in seen for c in above_values)
        return any(above_values) and not are_values
    if any(map(is_number, cells)) or _could_be_an_edge(cells, below, seen):
        return False
    doubt = f"line {line}: this could be a header, or an edge between nodes seen nowhere else"
    raise question(doubt, [{"header": True}, {"header": False}], sample)


def _commented_header(table: Table, wanted: set[str], demanded: bool) -> list[str] | None:
    """A header in a comment line, as SNAP, Netzschleuder and NumPy write it."""
    separator, first = table.grid.separator or ",", table.sample[0][1]
    starts_with_values = any(map(is_number, first))
    if not (starts_with_values or wanted) and (demanded or table.kind(0) == "number"):
        return None  # the first row is the header
    for comment in reversed(table.grid.comments):
        cells = comment_cells(comment, separator)
        if len(cells) < table.width or (len(cells) > table.width and separator == SPACES):
            continue
        timed = len(cells) > 2 and TIMES & {cell.lower() for cell in cells}
        if _has_wanted(cells, wanted) if wanted else (named_ends(cells) or timed or demanded):
            return cells
    return None


def find_header(grid: Grid, sample: list[Row], request: Request) -> Header:
    header, wanted = request.options["header"], wanted_names(request)
    if grid.has_header is not None:
        if header == grid.has_header:
            request.take("header")
        return Header(sample[0][1], 1, 1) if grid.has_header else Header(None, 0)
    request.take("header")
    known = None if header is False else _known_header(sample, wanted)
    titles = count_titles(sample) if known is None else known
    line, first = sample[titles]
    if titles:
        request.note(f"took the {counted(titles, 'row')} above line {line} as a title")
    if known is not None:
        return Header(first, titles + 1, line)
    if header is not False and not titles:
        commented = _commented_header(Table(grid, None, sample), wanted, header is True)
        if commented:
            return Header(commented, 0)
    if header or (header is None and _is_header(sample[titles:], grid)):
        request.note(f"took line {line} as a header")
        return Header(first, titles + 1, line)
    return Header(None, titles)


def _overlap(table: Table, i: int, j: int) -> float:
    a, b = set(table.first_cells(i)), set(table.first_cells(j))
    return len(a & b) / max(len(a | b), 1)


def has_row_names(table: Table) -> bool:
    """Whether a header that is one cell short lacks its first cell, as R's does, or its last."""
    if table.header is None or table.header_line is None or table.grid.separator is None:
        return False
    written = table.grid.record(bisect_left(table.grid.lines, table.header_line))
    each_once = len(set(table.first_cells(0))) == len(table.sample)
    if len(written) + 1 != table.usual_width or not each_once:
        return False
    i, j = named_ends(table.header) or (0, 1)
    as_it_is, shifted = _overlap(table, i, j), _overlap(table, i + 1, j + 1)
    if shifted > as_it_is or (table.grid.quotes_names and shifted == as_it_is):
        return True
    numbered = _is_r_header([(0, table.header), *table.sample])
    if not numbered or any("." in cell for cell in table.first_cells(j + 1)):
        return False
    if table.kind(i) != table.kind(j):
        return True
    doubt = "the header is one cell short, so the first column may only number the rows"
    raise table.ask(doubt, [{"columns": (i + 1, j + 1)}, {"columns": (i, j)}])
