"""Tables of node attributes: those inside a file, and the one that the user names."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..._types import Array
from .. import node_table
from ..labels import from_text, label_index
from ..network import counted
from .links import Links
from .parsers.delimited import comment_cells
from .parsers.grid import UNSAVED, Grid
from .parsers.numbers import is_number, to_number
from .request import Request, Row
from .roles.header import count_titles
from .roles.words import MARKERS, is_total

_CODE = re.compile(r"0\d+|\d{16,}|\d{1,3}(,\d{3})+")
"""Digits that would lose something, or change their size, as a number."""


def _typed_column(cells: list[Any]) -> pd.Series:
    """Numbers if every cell is one or is missing, and otherwise the cells as they are."""
    column = pd.Series([None if cell == "" else cell for cell in cells], dtype=object)
    present = column.dropna().tolist()
    if not all(isinstance(cell, str) for cell in present):
        return column.infer_objects()
    texts = set(present) - MARKERS
    if not texts or not all(is_number(text) and not _CODE.fullmatch(text) for text in texts):
        return column
    numbers = column.map({text: to_number(text) for text in texts}).astype(float)
    whole = numbers.notna().all() and all(text.lstrip("-").isdecimal() for text in texts)
    return numbers.astype(np.int64) if whole else numbers


def typed(table: pd.DataFrame) -> pd.DataFrame:
    """A table of text, with numbers in the columns that hold only those."""
    columns = {name: _typed_column(table[name].tolist()) for name in table}
    return pd.DataFrame(columns, index=range(len(table))).set_axis(table.index)


def _id_column(rows: list[Row], names: set[str]) -> int:
    """The column that has the most nodes. Of several, the one headed like an id, or the first."""
    width = max(len(cells) for _, cells in rows)
    heads = [cell.lower() for cell in rows[0][1]] + [""] * width

    def merit(column: int) -> tuple[int, bool]:
        found = {cells[column] for _, cells in rows if column < len(cells)}
        return len(found & names), heads[column] in node_table.ID_NAMES

    return max(range(width), key=merit)


def _header(grid: Grid, rows: list[Row], first_is_a_node: bool) -> list[str]:
    """The columns' names, which are taken off ``rows`` if they are its first."""
    if not first_is_a_node or grid.has_header:
        return rows.pop(0)[1]
    commented = comment_cells(grid.comments[-1], grid.separator or ",") if grid.comments else []
    return commented if len(commented) == len(rows[0][1]) else []


def _titles(header: list[str]) -> list[str]:
    return [name if header.count(name) == 1 and name else str(i) for i, name in enumerate(header)]


def from_grid(grid: Grid, labels: pd.Index) -> pd.DataFrame:
    """The table in a file, by label. Columns with no header are named by position, as "1"."""
    rows, names = list(grid.rows()), set(map(str, labels))
    if not rows:
        raise ValueError("the node table is empty")
    rows = rows[count_titles(rows) :]
    key = _id_column(rows, names)
    header = _header(grid, rows, bool(names.intersection(rows[0][1][key : key + 1])))
    width = max([len(header), *(len(cells) for _, cells in rows)])
    records: dict[str, list[str]] = {}
    for line, cells in rows:
        padded = cells + [""] * (width - len(cells))
        node = padded.pop(key)
        if node not in names and (any(map(is_total, cells[:2])) or cells == header):
            continue
        if UNSAVED in cells:
            raise ValueError(f"line {line}: a formula has no saved value: save the workbook again")
        if not node or node in records:
            fault = f"a second row for the node {node!r}" if node else "this row names no node"
            raise ValueError(f"line {line}: {fault}")
        records[node] = padded
    header = header + [""] * (width - len(header))
    titles = _titles(header)
    del titles[key]
    table = pd.DataFrame(list(records.values()), columns=titles, dtype=object)
    return typed(table).set_axis(label_index(records))


def plain_table(grid: Grid) -> pd.DataFrame:
    """A table under its header, without any title above it or totals below it."""
    rows = list(grid.rows())
    if not rows:
        return pd.DataFrame()
    widest = max(len(cells) for _, cells in rows[:20])
    top = next(at for at, (_, cells) in enumerate(rows) if len(cells) == widest)
    header, records = rows[top][1], []
    for line, cells in rows[top + 1 :]:
        if UNSAVED in cells or len(cells) > len(header):
            fault = (
                "a formula has no saved value" if UNSAVED in cells else "there are too many values"
            )
            raise ValueError(f"line {line}: {fault}: {cells[:8]}")
        if cells != header and not is_total(cells[0]):
            records.append(cells + [""] * (len(header) - len(cells)))
    return typed(pd.DataFrame(records, columns=_titles(header), dtype=object))


def _with_others(labels: pd.Index, others: pd.Index) -> Array | list[Any]:
    """The labels and then these others, all as integers or all as text."""
    return list(from_text([str(label) for label in (*labels, *others)]))


def with_table(links: Links, table: pd.DataFrame, request: Request) -> Links:
    """Give the nodes these attributes. A row for another node adds it, with no links."""
    labels = label_index(links.labels)
    node_table.aligned(table, labels)  # refuses one that misses a node
    others = table.index.delete(node_table.rows_of(labels, table.index).tolist())
    if len(others):
        request.note(f"took {counted(len(others), 'node')} with no links from the node table")
        links = replace(links, labels=_with_others(labels, others))
    table = table.set_axis(table.index.map(str))
    if links.attributes is not None:
        own = links.attributes.drop(columns=table.columns, errors="ignore")
        table = table.join(own)
    return replace(links, attributes=table)


def attributes_of(links: Links, labels: pd.Index) -> pd.DataFrame | None:
    """The links' attributes, as a network with these labels keeps them."""
    if links.attributes is None or links.attributes.shape[1] == 0:
        return None
    return links.attributes.reindex(labels.map(str)).set_axis(labels)
