"""Which rows of a table hold nodes, and which of their cells stand for none."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ...._types import Array
from ...network import counted
from ..parsers.grid import UNSAVED, Cells, renamed
from ..parsers.numbers import is_number, to_number
from ..request import Request, question
from .ends import Ends
from .table import Table
from .words import MARKERS, directed_ends, infector_column, is_total, markers_among, words

_WHOLE = re.compile(r"-?(0|[1-9]\d{0,14})(\.00?)?|-?\d\.\d{15,}e\+0\d|[1-9](\.\d+)?e\+[01]\d")


def _node_cells(table: Table, ends: Ends) -> Cells:
    """A column for each node of a row. The parts of an id in several columns are joined by /."""
    cells = table.cells(*ends.columns)
    if len(ends.columns) == len(ends.nodes):
        return cells
    parts, names = iter(np.array(cells.texts, object)[cells.codes].T), []
    for node in ends.nodes:
        rows = zip(*(next(parts) for _ in node))
        names.append(["/".join(row) if all(row) else "" for row in rows])
    codes, texts = pd.factorize(np.array(names, object).T.ravel())
    return Cells(codes.reshape(-1, len(names)), texts.tolist())


def _is_line_list(table: Table, ends: Ends, cells: Cells) -> bool:
    """Whether each row is a case, and one of its ends is whoever infected it."""
    if infector_column(table.names) in ends.columns:
        return True
    if table.header is None or directed_ends(table.names):
        return False
    if words(table.names[ends.columns[0]]) == ["source"]:
        return True
    blank = cells.code("")
    if blank < 0:
        return False
    tails, heads = (column[column != blank] for column in cells.codes.T[:2])
    each_once = len(heads) == len(np.unique(heads)) > len(tails) > 0
    return each_once and np.isin(tails, heads).mean() > 0.5


def is_given_as_missing(text: str, markers: list[Any]) -> bool:
    numbers = [marker for marker in markers if not isinstance(marker, str)]
    return text in markers or (bool(numbers) and is_number(text) and to_number(text) in numbers)


def _missing_names(cells: Cells, line_list: bool, request: Request) -> Array:
    """Which of the texts stand for no node."""
    texts, markers = cells.texts, request.take("missing")
    missing = np.zeros(len(texts), bool)
    if markers is not None:
        missing[:] = [is_given_as_missing(text, markers) for text in texts]
    elif not "".join(texts).isdecimal():
        marked = markers_among(texts)
        others = (text for text in texts if text and text not in MARKERS)
        if marked and len(marked) < len(texts) and all(map(is_number, others)):
            missing[marked] = True
        elif marked and line_list:  # unless it is also a case
            missing[marked] = [(cells.codes == at).any(axis=0).sum() == 1 for at in marked]
        if missing.any():
            found = ", ".join(repr(texts[at]) for at in np.flatnonzero(missing))
            request.note(f"took {found} as missing (missing=[] keeps such names as nodes)")
    if (blank := cells.code("")) >= 0:
        missing[blank] = True
    return missing


def _stray_rows(table: Table, cells: Cells, absent: Array, request: Request) -> Array:
    """Which rows are blank, repeat the header, or hold a subtotal."""
    stray = np.logical_and.reduce(list(absent.T))
    if count := sum(bool(table.row(at)[1]) for at in np.flatnonzero(stray)):
        request.note(f"skipped {counted(count, 'row')} with no node")
    for at in np.flatnonzero(np.logical_or.reduce(list(absent.T)) & ~stray):
        if is_total(cells.texts[cells.codes[at][~absent[at]][0]]):
            stray[at] = True
            request.note("skipped rows of totals")
    if table.header:
        header = list(filter(None, table.header))
        named = np.isin(cells.codes[:, 0], [code for code in map(cells.code, header) if code >= 0])
        repeats = [at for at in np.flatnonzero(named) if table.row(at)[1] in (header, table.header)]
        if repeats:
            stray[repeats] = True
            request.note(f"skipped {counted(len(repeats), 'repeat')} of the header")
    return stray


def _refuse_long_rows(table: Table) -> None:
    """An optional weight or a remark may follow a row; a name cut in two may not."""
    width, (beyond,) = table.width, table.load([table.width])
    if table.grid.separator is None or not np.count_nonzero(beyond):
        return
    if table.header is None and width > 2 and table.kind(0) == table.kind(1) == "number":
        return
    codes, texts = table.cells(width - 1, width)
    number = np.array([is_number(text) or not text for text in texts])
    harmless = np.array([text[:1] in ("", "#", "{") for text in texts])
    last, extra = codes.T
    shifted = ~number[last] if table.kind(width - 1) == "number" else False
    for at in np.flatnonzero(~harmless[extra] & (~number[extra] | shifted)):
        line, cells = table.row(at)
        if not any(cell[:1] in ("#", "{") for cell in cells[2:width]):
            raise ValueError(
                f"line {line}: {len(cells)} values where other rows have {width}: {cells[:8]}. Put "
                "quotation marks round a name that holds the separator, or pass format='adjlist' "
                "if each row is a node and its neighbours"
            )


def _as_integers(cells: Cells, request: Request) -> Cells:
    """Undo whole numbers having been saved as floats: 7.0, 7.000000000000000000e+00 or 1e+05.

    They are merged only if every name is a whole number, and no column spells one in two ways.
    """
    names = [text for text in cells.texts if text]
    if "".join(names).isdecimal() or not all(map(_WHOLE.fullmatch, names)):
        return cells
    if not all(float(name).is_integer() for name in names):
        return cells
    merged = renamed(cells, [str(int(float(text))) if text else "" for text in cells.texts])
    for before, after in zip(cells.codes.T, merged.codes.T):
        if len(np.unique(before)) != len(np.unique(after)):
            return cells
    if example := next((name for name in names if "." in name or "e" in name), None):
        request.note(f"read names such as {example[:20]} as integers")
    return merged


def _counts_the_rest(cells: Cells) -> bool:
    """Whether the first row clearly gives the numbers of nodes and of edges."""
    nodes, edges = (cells.texts[code] for code in cells.codes[0])
    body = cells.codes[1:]
    if edges != str(len(body)):
        return False
    used = np.unique(body)
    strangers = len(set(cells.codes[0]) - set(used))
    return nodes == str(len(used)) and (strangers == 2 or (strangers > 0 and len(body) >= 10))


def rows_of_nodes(table: Table, ends: Ends, request: Request) -> tuple[Cells, Array]:
    """The rows that have a node, with any missing one blank; and where each is in the table."""
    if max(ends.columns) < table.width:
        _refuse_long_rows(table)
    cells = _node_cells(table, ends)
    if (unsaved := cells.code(UNSAVED)) >= 0:
        line = table.row(int((cells.codes == unsaved).any(axis=1).argmax()))[0]
        raise ValueError(
            f"line {line}: a formula has no saved value: open the workbook, and save it again"
        )
    line_list = _is_line_list(table, ends, cells)
    missing = _missing_names(cells, line_list, request)
    absent = missing[cells.codes] if missing.any() else np.zeros(cells.codes.shape, bool)
    stray = _stray_rows(table, cells, absent, request)
    rows = np.flatnonzero(~stray)
    if len(rows) == 0:
        raise ValueError("the network is empty: no row has a node")
    expected = line_list or table.grid.quotes_names or request.given("missing")
    blank = cells.codes[:, : 1 if len(ends.nodes) > 2 else 2] == cells.code("")
    if not expected and blank.any() and (faulty := np.flatnonzero(blank.any(axis=1) & ~stray)).size:
        line, found = table.row(faulty[0])
        doubt = f"line {line}: expected two nodes but found {found[:8]}"
        raise question(f"{doubt}, which could be a node with no link", [{"missing": [""]}])
    if missing.any():
        cells = renamed(cells, ["" if gone else text for text, gone in zip(cells.texts, missing)])
    if stray.any():
        cells = Cells(cells.codes[rows], cells.texts)
    if table.header is None and table.width == 2 and _counts_the_rest(cells):
        request.note("took the first row as a count of nodes and edges")
        cells, rows = Cells(cells.codes[1:], cells.texts), rows[1:]
    elif not (stray.any() or missing.any()):
        return _as_integers(cells, request), rows
    codes, used = pd.factorize(cells.codes.ravel())  # forget the names that only stray rows had
    cells = Cells(codes.reshape(cells.codes.shape), [cells.texts[at] for at in used])
    return _as_integers(cells, request), rows
