"""Formats made for graphs: Matrix Market, Pajek, METIS, GML, GraphML and GEXF."""

import html
import re
from array import array
from collections import Counter
from collections.abc import Iterator
from typing import Any
from xml.parsers import expat

import numpy as np

from ...limits import check_size
from ..labels import from_text
from .links import Links, Names, from_entries, pairs_of
from .rows import SPACES, is_number, split, to_number
from .unpack import numbered_lines


def _integer(line: int, cell: str, low: int = 0, high: float = float("inf")) -> int:
    if not (cell.isdecimal() and len(cell) < 100 and low <= int(cell) <= high):
        wanted = "a count" if high == float("inf") else f"a node number from {low} to {high}"
        raise ValueError(f"line {line}: expected {wanted} but found {cell[:40]!r}")
    return int(cell)


def _two_nodes(line: int, cells: list[str], n: int) -> tuple[int, int]:
    if len(cells) < 2:
        raise ValueError(f"line {line}: expected two nodes but found {cells}")
    return _integer(line, cells[0], 1, n) - 1, _integer(line, cells[1], 1, n) - 1


def _value(line: int, cell: str) -> float:
    if not is_number(cell):
        raise ValueError(f"line {line}: expected a number but found {cell[:40]!r}")
    return to_number(cell)


def _check_count(found: int, declared: int, what: str) -> None:
    if found != declared:
        raise ValueError(f"the header declares {declared:,} {what} but the file has {found:,}")


def _distinct_names(ids: list[str], names: list[str], notes: list[str]) -> Any:
    """Names as labels. A blank one gives way to its id, and a shared one gains it."""
    counts = Counter(names)
    shared = sum(count for name, count in counts.items() if name and count > 1)
    if shared:
        notes.append(f"{shared} nodes share a name, so their numbers were added to it")
    labels = [f"{n} ({i})" if n and counts[n] > 1 else n or i for i, n in zip(ids, names)]
    return from_text(labels if len(set(labels)) == len(labels) else ids)


def matrix_market(text: str, notes: list[str]) -> Links:
    banner = text.lstrip().partition("\n")[0].lower().split()
    banner = banner if banner and "matrixmarket" in "".join(banner[:2]) else []
    mirrored = bool(banner) and "general" not in banner
    commented: list[str] = []

    def data_rows() -> Iterator[tuple[int, list[str]]]:
        nonlocal commented
        for line, content in numbered_lines(text):
            cells = content.lstrip("%# \t").split()
            if cells and content.lstrip()[0] not in "%#":
                yield line, cells
            elif len(cells) == 3 and all(map(str.isdecimal, cells)):
                commented = cells

    rows = data_rows()
    line, size = next(rows, (1, []))
    body = []
    if "array" in banner:
        n = _square(line, size[:2])
        values = np.array([_value(line, cell) for line, cells in rows for cell in cells])
        skew = int("skew-symmetric" in banner)
        _check_count(len(values), n * (n + 1 - 2 * skew) // 2 if mirrored else n * n, "entries")
        grid = np.triu_indices(n, skew) if mirrored else np.divmod(np.arange(n * n), n)
        pairs = np.column_stack(grid[::-1])[values != 0]
    else:
        # A real size line is square, and comes with no commented one that it contradicts.
        if commented and (len(size) != 3 or size[0] != size[1] or int(commented[0]) > _top(size)):
            body, size = [(line, size)] * bool(size), commented
        if len(size) != 3:
            raise ValueError(f"line {line}: expected 'rows columns entries' but found {size}")
        n, declared, ends, count = _square(line, size[:2]), _integer(line, size[2]), array("i"), 0
        check_size(edges=declared)
        for part in (body, rows):
            for line, cells in part:
                count += 1
                pair = _two_nodes(line, cells, n)
                if len(cells) == 2 or any(_value(line, cell) for cell in cells[2:]):
                    ends.extend(pair)
        _check_count(count, declared, "entries")
        pairs = pairs_of(ends)
    return Links(range(1, n + 1), edges=pairs) if mirrored else from_entries(range(1, n + 1), pairs)


def _top(size: list[str]) -> float:
    return int(size[0]) if size[0].isdecimal() else float("inf")


def _square(line: int, size: list[str]) -> int:
    if len(size) != 2 or size[0] != size[1]:
        raise ValueError(
            f"line {line}: an adjacency matrix must be square, not {' by '.join(size)}"
        )
    check_size(nodes=_integer(line, size[0]))
    return int(size[0])


def metis(text: str, notes: list[str]) -> Links:
    """Line i lists the neighbours of node i, so an empty line is an isolated node."""
    rows = ((n, line.split()) for n, line in numbered_lines(text) if line.lstrip()[:1] != "%")
    line, head = next((row for row in rows if row[1]), (1, []))
    if not 2 <= len(head) <= 4:
        raise ValueError(f"line {line}: expected 'nodes edges' but found {head[:8]}")
    n, declared = _integer(line, head[0]), _integer(line, head[1])
    check_size(nodes=n, edges=declared)
    sizes, weights, edge_weights = (c == "1" for c in (head[2:] or ["0"])[0].zfill(3)[-3:])
    skip = sizes + weights * (_integer(line, head[3]) if len(head) > 3 else 1)
    ends = array("i")
    for node, (line, cells) in enumerate(rows):
        if cells and node >= n:
            raise ValueError(f"line {line}: there are more rows than the {n} nodes declared")
        for cell in cells[skip :: 1 + edge_weights]:
            ends.extend((node, _integer(line, cell, 1, n) - 1))
    _check_count(len(ends) // 2, 2 * declared, "edge ends")
    return from_entries(range(1, n + 1), pairs_of(ends))


_NOT_NETWORKS = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")


def pajek(text: str, notes: list[str]) -> Links:
    """A .net file, or the first network of a .paj project."""
    n, section, matrix_row = -1, "", 0
    names: dict[int, str] = {}
    arcs, edges, entries = array("i"), array("i"), array("i")
    for line, content in numbered_lines(text):
        cells = split(content, SPACES) or content.split()
        if not cells or cells[0][:1] in ("%", "#"):
            continue
        if content.lstrip()[0] == "*":
            keyword, matrix_row = cells[0].lower(), 0
            still_skipping = section == "*skip" and keyword != "*network"
            section = "*skip" if keyword in _NOT_NETWORKS or still_skipping else keyword
            if n >= 0 and section in ("*skip", "*network", "*vertices"):
                notes.append("read the project's first network")
                break
            if section == "*vertices":
                n = _integer(line, (cells[1:] or [""])[0])
                check_size(nodes=n)
            elif n < 0 and section not in ("*network", "*skip"):
                raise ValueError(f"line {line}: expected *Vertices but found {cells[0]!r}")
        elif section == "*vertices":
            names[_integer(line, cells[0], 1, n)] = (cells[1:] or [""])[0]
        elif section in ("*arcs", "*edges"):
            (arcs if section == "*arcs" else edges).extend(_two_nodes(line, cells, n))
        elif section in ("*arcslist", "*edgeslist"):
            for cell in cells[1:]:
                pair = _two_nodes(line, [cells[0], cell.lstrip("-")], n)
                (arcs if section == "*arcslist" else edges).extend(pair)
        elif section == "*matrix" and len(cells) == n > matrix_row:
            for head, cell in enumerate(cells):
                entries.extend((matrix_row, head) if _value(line, cell) else ())
            matrix_row += 1
        elif section != "*skip":
            raise ValueError(f"line {line}: cannot read {content[:60]!r} under {section or 'no *'}")
    if n < 0:
        raise ValueError("a Pajek file needs a *Vertices line")
    labels: Any = range(1, n + 1)
    if names:
        labels = _distinct_names(list(map(str, labels)), [names.get(i, "") for i in labels], notes)
    links = from_entries(labels, pairs_of(entries))
    links.arcs = np.concatenate([links.arcs, pairs_of(arcs)])
    links.edges = np.concatenate([links.edges, pairs_of(edges)])
    return links


class _Listed:
    """Collects the nodes and edges of formats that list both by id."""

    def __init__(self) -> None:
        self.index, self.arcs, self.edges = Names(), array("i"), array("i")
        self.names: dict[str, str] = {}

    def add(self, line: int, kind: str, fields: dict[str, str], directed: bool) -> None:
        for key in ("id",) if kind == "node" else ("source", "target"):
            if key not in fields:
                raise ValueError(f"line {line}: this {kind} has no {key}")
            index = self.index[fields[key]]
            if kind == "node":
                self.names[fields[key]] = fields.get("label", "")
            else:
                (self.arcs if directed else self.edges).append(index)

    def links(self, notes: list[str]) -> Links:
        ids = list(self.index)
        labels = _distinct_names(ids, [self.names.get(i, "") for i in ids], notes)
        return Links(labels, arcs=pairs_of(self.arcs), edges=pairs_of(self.edges))


def gml(text: str, notes: list[str]) -> Links:
    """networkx's reader refuses repeated edges and names, which published files have."""
    found, line, key, directed = _Listed(), 1, None, False
    blocks: list[tuple[str, dict[str, str]]] = [("", {})]
    for match in re.finditer(r'"[^"]*"|#.*|[][\n]|[^][\s"]+|"', text):
        token = match[0]
        line += token.count("\n")
        if token == "\n" or token[0] == "#":
            continue
        if token == '"' or (token == "]" and len(blocks) == 1) or (token == "[" and key is None):
            raise ValueError(f"line {line}: unexpected {token} in GML")
        if token == "]":
            kind, fields = blocks.pop()
            if len(blocks) == 2 and kind in ("node", "edge"):
                found.add(line, kind, fields, False)
            directed |= kind == "graph" and fields.get("directed") == "1"
        elif key is None:
            key = token
            continue
        elif token == "[":
            blocks.append((key.lower(), {}))
        else:
            blocks[-1][1][key] = html.unescape(token.strip('"'))
        key = None
    if len(blocks) > 1:
        raise ValueError(f"line {line}: the GML ends before its brackets close")
    if directed:
        found.arcs, found.edges = found.edges, found.arcs
    return found.links(notes)


def graph_xml(text: str, notes: list[str]) -> Links:
    """GraphML and GEXF, which agree on <node id> and <edge source target>."""
    found, parser = _Listed(), expat.ParserCreate(namespace_separator=" ")
    default, node, name_keys = "undirected", "", set()
    naming = False

    def start(tag: str, fields: dict[str, str]) -> None:
        nonlocal default, node, naming
        tag = tag.rpartition(" ")[2]
        if tag == "graph":
            default = fields.get("edgedefault") or fields.get("defaultedgetype") or default
        elif tag == "key" and fields.get("attr.name") in ("name", "label"):
            name_keys.add(fields.get("id"))
        elif tag == "hyperedge":
            raise ValueError(f"line {parser.CurrentLineNumber}: hyperedges are not supported")
        elif tag in ("node", "edge"):
            kind = fields.get("directed") or fields.get("type") or default
            found.add(parser.CurrentLineNumber, tag, fields, kind in ("directed", "true"))
            node = fields["id"] if tag == "node" else ""
        # igraph and yEd number their nodes n0, n1, ... and keep the name as data.
        is_name = (tag == "data" and fields.get("key") in name_keys) or tag == "NodeLabel"
        naming = is_name and bool(re.fullmatch(r"n\d+", node)) and not found.names[node]

    def characters(content: str) -> None:
        if naming:
            found.names[node] += content

    def end(tag: str) -> None:
        nonlocal naming
        if naming:
            found.names[node], naming = found.names[node].strip(), False

    def refuse(*_: Any) -> None:
        raise ValueError(f"line {parser.CurrentLineNumber}: XML entity definitions are not read")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = characters, refuse
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        raise ValueError(f"the XML is not well formed: {error}") from None
    return found.links(notes)


READERS = {
    "mtx": matrix_market,
    "metis": metis,
    "pajek": pajek,
    "gml": gml,
    "graphml": graph_xml,
    "gexf": graph_xml,
}
_SUFFIXES = {".mtx": "mtx", ".graph": "metis", ".metis": "metis", ".gml": "gml"}
_OPENINGS = {
    "mtx": r"\s*%+\s*MatrixMarket",
    "pajek": r"(\s*[%#].*\n)*+\s*\*(vertices|network|partition|vector)\b",
    "gml": r"(\s*(#|creator|version).*\n)*+\s*(creator\s+\"[^\"]*\"\s*)?graph\s*\[",
    "graphml": r"\s*<(\?xml|!--|!doctype|graphml|gexf)",
}


def recognise(text: str, suffix: str) -> str | None:
    """A graph format, by how the text opens or else by the file's name. None for a table."""
    for name, opening in _OPENINGS.items():
        if re.match(opening, text[:65536], re.IGNORECASE):
            return name
    if re.match(r'\s*(\{\s*"|\[\s*[\[{])', text[:100]):
        raise ValueError("JSON is not read: save the network as a list of edges, GraphML or GEXF")
    return _SUFFIXES.get(suffix, "adjlist" if suffix == ".adjlist" else None)
