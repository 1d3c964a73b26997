"""From a table whose ends are known to links, with their weights and direction."""

import re
from array import array
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from ...._types import Array
from ...network import counted
from ..links import ARC, EDGE, UNSTATED, Links
from ..parsers.grid import UNSAVED, Cells
from ..parsers.numbers import is_number
from ..request import Request, Row
from .amounts import read_weights
from .ends import Ends
from .rows import is_given_as_missing, rows_of_nodes
from .table import Table
from .words import directed_ends, infector_column, is_amount

_ARC_WORDS = r"directed|orient[ée]e?|gerichtet|dirigid[ao]|direcionad[ao]|有向的?"
_GEPHI_ARC = re.compile(_ARC_WORDS, re.IGNORECASE)
_GEPHI_EDGE = re.compile(
    rf"(un|non[ -]|no |não[ -]|無|无)({_ARC_WORDS}|向的?)|mutual", re.IGNORECASE
)
_DIRECTED_COMMENT = re.compile(
    r"% asym|[#%]+\s*directed(\s*[:=]\s*(true|yes|1)|(?!\s*[:=?])\b)", re.IGNORECASE
)


def konect_kind(comments: Sequence[str]) -> str | None:
    """The word that opens a KONECT file: "sym", "asym" or "bip"."""
    match = re.match(r"% (sym|asym|bip)\b", comments[0]) if comments else None
    return match[1] if match else None


def _gephi_kinds(table: Table, rows: Array, request: Request) -> Array | int:
    """The direction in Gephi's column Type, if the table has one."""
    lower = [name.lower() for name in table.names]
    if "type" not in lower:
        return UNSTATED
    codes, texts = table.cells(lower.index("type"))
    kinds = np.full(len(texts), UNSTATED)
    kinds[[bool(_GEPHI_ARC.fullmatch(text)) for text in texts]] = ARC
    kinds[[bool(_GEPHI_EDGE.fullmatch(text)) for text in texts]] = EDGE
    codes = codes[rows, 0]
    if (kinds[codes] == UNSTATED).all():  # it is some other kind of type
        return UNSTATED
    if odd := [texts[at] for at in np.unique(codes) if texts[at] and kinds[at] == UNSTATED]:
        request.warn(f"did not understand the Type {odd[0]!r}, and took it as no word on direction")
    return kinds[codes]


def _note_columns(table: Table, ends: Ends, used: list[int], request: Request) -> None:
    unused = [i for i in range(table.width) if i not in used and table.kind(i) != "empty"]
    unused = [i for i in unused if table.names[i] or table.header is None]  # not row numbers
    if table.width > 2 and ends.evidence != "convention":
        titles = [repr(title) for title in ends.titles(table)]
        request.note(f"took the nodes from columns {', '.join(titles[:-1])} and {titles[-1]}")
    if unused:
        listed = ", ".join(repr(table.title(i)) for i in unused[:6])
        more = f" and {len(unused) - 6} more" if len(unused) > 6 else ""
        note = f"did not use {'columns' if len(unused) > 1 else 'column'} {listed}{more}"
        amounts = [i for i in unused if table.kind(i) == "number" and is_amount(table.names[i])]
        if amounts and not request.given("weight"):
            note += f" (weight={table.title(amounts[0])!r} gives weights)"
        request.note(note)


def _label_two_sides(links: Links, request: Request) -> None:
    """Each side of a bipartite KONECT file has its own numbering."""
    request.note("bipartite: the two sides are labelled L and R")
    names, n = links.labels, len(links.labels)
    used, pairs = np.unique(links.pairs + np.array([0, n]), return_inverse=True)
    links.labels = [f"{'LR'[k // n]}{names[k % n]}" for k in used]
    links.pairs = pairs.reshape(-1, 2)


def _pairs(cells: Cells, rows: Array, request: Request) -> tuple[Links, Array]:
    """A link from each row's first node to each of its others, and the row that each came from."""
    codes, others = cells.codes, cells.codes.shape[1] - 1
    if others > 1:
        codes = np.column_stack([np.repeat(codes[:, 0], others), codes[:, 1:].ravel()])
        rows = np.repeat(rows, others)
    blank = cells.code("")
    if blank < 0:
        return Links(cells.texts, codes), rows
    whole = (codes != blank).all(axis=1)
    if not whole.any():
        raise ValueError("no row has two nodes")
    if others == 1:
        request.note(f"{counted(int((~whole).sum()), 'row')} with one end gave a node but no link")
    pairs = codes[whole]
    return Links([text for text in cells.texts if text], pairs - (pairs > blank)), rows[whole]


def _integer_links(table: Table, ends: Ends, request: Request) -> Links | None:
    """The commonest large file has two plain integers in every row, and needs no text at all."""
    columns, width = ends.columns, table.width
    special = table.stop or request.given("missing") or konect_kind(table.grid.comments) == "bip"
    if special or len(columns) != 2 or max(columns) >= width:
        return None
    first = [table.first_cells(column) for column in columns]
    if not all(
        cells and "".join(cells).isdecimal() and cells[0] == str(int(cells[0])) for cells in first
    ):
        return None
    values = table.grid.integers(columns, table.start, width)
    if values is None or values[1, 0] == values.shape[1] - 1:  # which may count the other rows
        return None
    codes: Array
    if values.max() < 4 * values.size:
        is_used = np.zeros(values.max() + 1, bool)
        is_used[values] = True
        labels, codes = np.flatnonzero(is_used), (np.cumsum(is_used, dtype=np.int32) - 1)[values]
    else:
        codes, labels = pd.factorize(values.ravel(), sort=True)
    return Links(labels, codes.reshape(2, -1).T)


def _read_direction(table: Table, ends: Ends, rows: Array, request: Request) -> Array | int:
    kinds, comments = _gephi_kinds(table, rows, request), table.grid.comments
    if not isinstance(kinds, int):
        return kinds
    if any(map(_DIRECTED_COMMENT.match, comments)):
        return ARC
    if konect_kind(comments):
        return EDGE
    from_and_to = directed_ends(table.names) or infector_column(table.names) is not None
    if request.options["directed"] is None and (from_and_to or len(ends.nodes) > 2):
        request.note("did not use the links' direction (directed=True does)")
    return UNSTATED


def _note_lone_first_row(table: Table, links: Links, request: Request) -> None:
    first, rest = links.pairs[0], links.pairs[1:]
    named = table.header is None and not is_number(str(links.labels[first[0]]))
    if named and len(rest) and not request.given("header") and not np.isin(rest, first).any():
        request.note(f"took line {table.sample[0][0]} as an edge (pass header=True if it is not)")


def edge_list(table: Table, ends: Ends, times: list[int], request: Request) -> tuple[Links, Array]:
    """The links, with their names still as text, and the row of the table that gave each."""
    used = [*ends.columns, *times]
    if links := _integer_links(table, ends, request):
        rows = np.arange(len(links.pairs))
    else:
        table.load([*used, table.width])  # in one pass
        links, rows = _pairs(*rows_of_nodes(table, ends, request), request)
    links.kinds = _read_direction(table, ends, rows, request)
    if not isinstance(links.kinds, int):
        used += [i for i, name in enumerate(table.names) if name.lower() == "type"]
    konect = konect_kind(table.grid.comments) is not None
    used += read_weights(table, used, rows, links, request, konect=konect)
    _note_columns(table, ends, used, request)
    _note_lone_first_row(table, links, request)
    if konect_kind(table.grid.comments) == "bip":
        _label_two_sides(links, request)
    return links, rows


def adjacency_list(rows: Iterator[Row], request: Request) -> Links:
    """Each row is a node and its neighbours, however many."""
    markers = request.take("missing") or []
    names: dict[str, int] = {}
    ends = array("i")
    for line, cells in rows:
        if not cells[0] or UNSAVED in cells:
            raise ValueError(f"line {line}: expected a node and its neighbours: {cells[:8]}")
        node = names.setdefault(cells[0], len(names))
        for cell in cells[1:]:
            if cell and not is_given_as_missing(cell, markers):
                ends.extend((node, names.setdefault(cell, len(names))))
    return Links(list(names), np.asarray(ends))
