"""Lists of edges or of neighbours, from rows of cells."""

from array import array
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..._checks import Array
from .layout import Table, find_ends, find_table, take_sample
from .links import Links, ManyNames, Names, pairs_of, tidy_names, typed_labels
from .matrices import read_matrix
from .rows import Row, is_number


def read_columns(
    table: Table, ends: Sequence[int], extra: Sequence[int], notes: list[str]
) -> tuple[list[str], Array, list[str], Array]:
    """Stream the table: node names, pairs of ends, and a text and a code for the extra columns.

    Each distinct extra text is returned once, as ``"line number:text"``.
    """
    (i, j), needed, width = ends, max([*ends, *extra]), table.width
    nodes, values, codes, header = ManyNames(), Names(), array("i"), table.header
    found: list[str] = []
    texts: list[str] = []
    repeats, odd_widths = 0, set()
    for line, cells in table.rows():
        if len(cells) <= needed or not (cells[i] and cells[j]):
            what = "two nodes and a value in each chosen column" if extra else "two nodes"
            raise ValueError(f"line {line}: expected {what} but found {cells[:8]}")
        if len(cells) > width:
            odd_widths.add(len(cells))
            _check_long_row(line, cells, table, len(odd_widths))
        if cells == header:  # two files joined end to end
            repeats += 1
            continue
        found.append(cells[i])
        found.append(cells[j])
        if len(found) > 50_000:
            nodes.add(found)
            found.clear()
        if extra:
            text = " ".join([cells[k] for k in extra])
            codes.append(values[text])
            if len(values) > len(texts):
                texts.append(f"{line}:{text}")
    nodes.add(found)
    if not nodes.texts:
        raise ValueError("the network is empty: the file has a header but no rows")
    names, numbers = nodes.numbered()
    if repeats:
        notes.append(f"skipped {repeats} repeat(s) of the header")
    if any("\n" in name for name in names):
        broken = next(name for name in names if "\n" in name)
        notes.append(f"a quoted name runs over several lines: {broken[:40]!r}")
    return *tidy_names(names, pairs_of(numbers), notes), texts, np.asarray(codes, np.int32)


def _check_long_row(line: int, cells: list[str], table: Table, odd_widths: int) -> None:
    """An optional weight or a remark may follow a row; a name cut in two may not."""
    width = table.width
    if cells[width][:1] in ("#", "{") or any(cell[:1] == "{" for cell in cells[2:width]):
        return
    if all(is_number(cell) or not cell for cell in cells[width:]) and odd_widths <= 2:
        return
    if width > 2 and table.header is None and is_number(cells[0]) and is_number(cells[1]):
        return
    raise ValueError(
        f"line {line}: {len(cells)} values where other rows have {width}: {cells[:8]}. Put "
        "quotation marks round a name that holds the separator, or pass format='adjlist' if each "
        "row is a node and its neighbours"
    )


def _without_size_line(names: list[str], ends: Array, notes: list[str]) -> tuple[list[str], Array]:
    """Drop a first row that gives the numbers of nodes and edges, if it clearly does."""
    first, body = [names[end] for end in ends[0]], ends[1:]
    if first[1] != str(len(body)):
        return names, ends
    used = np.bincount(body.ravel(), minlength=len(names)) > 0
    strangers = int((~used).sum())
    if first[0] != str(used.sum()) or not (strangers == 2 or (strangers and len(body) >= 10)):
        return names, ends
    notes.append(f"took the first row as a count of {first[0]} nodes and {first[1]} edges")
    return [name for name, keep in zip(names, used) if keep], (np.cumsum(used) - 1)[body]


def edge_list(table: Table, columns: Any, comments: list[str], notes: list[str]) -> Links:
    konect = bool(comments) and comments[0].split()[:2] in KONECT
    chosen = table.choose(columns, (2,)) if columns else (0, 1) if konect else find_ends(table)
    header = [name.lower() for name in table.header or ()]
    kind = [header.index("type")] if "type" in header else []  # Gephi's column
    if kind and not {c.lower() for c in table.column(kind[0])} <= {"directed", "undirected"}:
        kind = []
    kind = kind if kind and len(table.column(kind[0])) == len(table.sample) else []
    names, ends, kinds, codes = read_columns(table, chosen, kind, notes)
    if table.width > 2 and not konect:
        shown = [table.header[i] if i < len(header) and table.header else i for i in chosen]
        notes.append(f"took the nodes from columns {shown[0]!r} and {shown[1]!r}")
    if table.header is None and table.width == 2:
        names, ends = _without_size_line(names, ends, notes)
    strangers = len(ends) > 1 and not np.isin(ends[1:], ends[0]).any()
    if table.header is None and strangers and not is_number(names[ends[0, 0]]):
        notes.append(f"took line {table.sample[0][0]} as an edge (pass header=True if it is not)")
    labels, ends = two_sided(names, ends, comments, notes)
    if kind:
        arc = np.array([text.lower().endswith(":directed") for text in kinds])[codes]
        return Links(labels, arcs=ends[arc], edges=ends[~arc])
    if declares_arcs(comments):
        return Links(labels, arcs=ends)
    return Links(labels, edges=ends) if konect else Links(labels, plain=ends)


AS_MATRIX = "read as an adjacency matrix"
KONECT = (["%", "sym"], ["%", "asym"], ["%", "bip"])


def declares_arcs(comments: list[str]) -> bool:
    """KONECT's ``% asym``, or SNAP's ``# Directed graph``."""
    return any(line.lower().startswith(("% asym", "# directed graph")) for line in comments)


def two_sided(
    names: list[str], ends: Array, comments: list[str], notes: list[str]
) -> tuple[Any, Array]:
    """`typed_labels`, except that each side of a bipartite KONECT file has its own numbering."""
    if not (comments and comments[0].startswith("% bip")):
        return typed_labels(names, ends)
    notes.append("bipartite: the two sides are labelled L and R")
    used, ends = np.unique(ends + np.array([0, len(names)]), return_inverse=True)
    sides = [f"{'LR'[k // len(names)]}{names[k % len(names)]}" for k in used]
    return sides, ends.reshape(-1, 2)


def adjacency_list(rows: Iterator[Row]) -> Links:
    names, ends = Names(), array("i")
    for _, cells in rows:
        node = names[cells[0]]
        for cell in filter(None, cells[1:]):
            ends.extend((node, names[cell]))
    labels, pairs = typed_labels(list(names), pairs_of(ends))
    return Links(labels, plain=pairs)


def read_table(
    rows: Iterator[Row], kind: str | None, header: bool | None, columns: Any,
    comments: list[str], notes: list[str],
) -> Links:  # fmt: skip
    """Read an edge list or a matrix; ``kind`` says which, if the user did."""
    if kind == "adjlist":
        if header:
            next(rows, None)
        return adjacency_list(rows)
    sample = take_sample(rows)
    following = next(rows, None)
    sample += [following] if following else []
    may_be = kind == "matrix" or not (kind or columns or any(c[0] == "%" for c in comments))
    if may_be and (matrix := read_matrix(sample, rows, following is None, kind == "matrix")):
        notes.append(AS_MATRIX)
        return matrix
    return edge_list(find_table(sample, rows, header, columns, notes), columns, comments, notes)
