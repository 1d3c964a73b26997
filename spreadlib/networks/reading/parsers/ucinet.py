"""UCINET's DL format: full and half matrices, and lists of edges or neighbours."""

import re
from dataclasses import dataclass

import numpy as np

from ...._types import Array
from ....limits import check_size, check_table
from ...labels import from_text
from ..decode import numbered_lines
from ..links import EDGE, Links, distinct_names, from_entries, two_mode
from ..request import Request, Row, question
from .numbers import check_count, integer, weight

_SECTION = re.compile(
    r"\b(?:(row|col(?:umn)?|level|matrix)\s+)?labels\s*(:|embedded:?)|\bformat\s*=|\bdiagonal\b",
    re.IGNORECASE,
)
_MATRICES = ("fullmatrix", "upperhalf", "lowerhalf")
_LISTS = ("edgelist", "edgelist1", "edgelist2", "nodelist", "nodelist1", "nodelist2")
_SHORT = {"fm": "fullmatrix", "uh": "upperhalf", "lh": "lowerhalf", "el1": "edgelist1"}
_SHORT |= {"el2": "edgelist2", "nl1": "nodelist1", "nl2": "nodelist2"}


def _tokens(text: str) -> list[str]:
    return [quoted or bare for quoted, bare in re.findall(r'"([^"]*)"|([^\s,]+)', text)]


@dataclass
class _Side:
    """The nodes along the rows, or along the columns."""

    size: int
    labels: list[str]
    embedded: bool
    """Whether the data name these nodes, and do not number them."""

    def __post_init__(self) -> None:
        self._positions = {label.casefold(): at for at, label in enumerate(self.labels)}

    def position(self, line: int, cell: str) -> int:
        if not self.embedded:
            return integer(line, cell, 1, self.size) - 1
        if cell.casefold() not in self._positions:  # UCINET ignores case
            if len(self.labels) == self.size:
                raise ValueError(f"line {line}: {cell!r} is one more than the {self.size} nodes")
            self._positions[cell.casefold()] = len(self.labels)
            self.labels.append(cell)
        return self._positions[cell.casefold()]

    def names(self, request: Request) -> list[str]:
        numbers = [str(number) for number in range(1, self.size + 1)]
        names = self.labels + [""] * (self.size - len(self.labels))
        return list(map(str, distinct_names(numbers, names, request)))


class _Header:
    def __init__(self, text: str) -> None:
        parts = list(_SECTION.finditer(text))
        labels, embedded, settings = {}, set(), text[: parts[0].start()] if parts else text
        for part, stop in zip(parts, [*(p.start() for p in parts[1:]), len(text)]):
            which = (part[1] or "all").lower()[:3]
            if part[2] == ":":
                labels[which] = _tokens(text[part.end() : stop])
            else:
                settings += " " + text[part.start() : stop]
                embedded |= {which} if part[2] else set()
        found = re.findall(r"\b(n[rcm]?|format|diagonal)\b[\s=]+(\w+)", settings.lower())
        given = dict(found)
        self.format = given.get("format", "fullmatrix")
        self.format = _SHORT.get(self.format, self.format)
        if self.format not in _MATRICES + _LISTS:
            raise ValueError(f"DL's format {self.format} is not read: export it as edgelist1")
        self.diagonal = given.get("diagonal") != "absent"
        count = integer(1, given.get("nm", "1"), 1, 10_000)
        self.matrices = labels.get("lev") or labels.get("mat") or []
        self.matrices = self.matrices or [str(number) for number in range(1, count + 1)]

        def side(size: str, name: str) -> _Side:
            n = integer(1, given.get(size, given.get("n", "")))
            check_size(nodes=n)
            names = labels.get(name, labels.get("all", []))
            if names:
                check_count(len(names), n, "labels")
            return _Side(n, list(names), bool({name, "all"} & embedded))

        self.rows, self.columns = side("nr", "row"), side("nc", "col")
        self.embeds = (self.rows.embedded, self.columns.embedded)
        differ = self.rows.size != self.columns.size or (
            self.rows.labels and self.columns.labels and self.rows.labels != self.columns.labels
        )
        self.two_mode = bool(differ) or self.format.endswith("2")
        if not self.two_mode:
            labelled = self.rows if self.rows.labels else self.columns
            self.rows = self.columns = _Side(labelled.size, labelled.labels, any(self.embeds))


def _matrix(header: _Header, body: list[Row], which: int, request: Request) -> tuple[Array, Array]:
    rows, columns = header.rows, header.columns
    check_table("the matrix", rows.size, columns.size)
    listed = np.ones((rows.size, columns.size), bool)
    if header.format != "fullmatrix":
        listed = np.triu(listed) if header.format == "upperhalf" else np.tril(listed)
    if not header.diagonal and not header.two_mode:
        np.fill_diagonal(listed, False)
    row_labels, column_labels = header.embeds
    size = int(listed.sum()) + rows.size * row_labels + columns.size * column_labels
    cells = [(line, cell) for line, row in body for cell in row]
    check_count(len(cells), size * len(header.matrices), "entries")
    stream = iter(cells[which * size :])
    across = np.arange(columns.size)
    if column_labels:
        across = np.array([columns.position(*next(stream)) for _ in across])
    pairs, values = [], []
    for row in range(rows.size):
        tail = rows.position(*next(stream)) if row_labels else row
        for head in across[listed[row]]:
            if entry := weight(*next(stream), request):
                pairs.append((tail, head))
                values.append(entry)
    return np.array(pairs), np.array(values)


def _listed(header: _Header, body: list[Row], which: int, request: Request) -> tuple[Array, Array]:
    pairs, values, matrix = [], [], 0
    for line, cells in body:
        if cells == ["!"]:  # which ends one relation
            matrix += 1
            continue
        tail, size, partners = header.rows.position(line, cells[0]), 1.0, cells[1:]
        if header.format.startswith("edge") and len(cells) > 2:
            size, partners = weight(line, cells[2], request), cells[1:2]
        heads = [header.columns.position(line, cell) for cell in partners]
        if matrix == which:
            pairs += [(tail, head) for head in heads]
            values += [size] * len(heads)
    return np.array(pairs), np.array(values)


def dl(text: str, request: Request) -> Links:
    """No maintained Python library reads more of it than igraph's two kinds of list."""
    start = re.search(r"\bdata\s*:", text, re.IGNORECASE)
    if start is None:
        raise ValueError("a DL file needs a line 'data:'")
    header, which = _Header(text[: start.start()]), 0
    if len(header.matrices) > 1:
        if (name := request.take("member")) not in header.matrices:
            choices = [{"member": matrix} for matrix in header.matrices]
            raise question("which of its relations is the network?", choices)
        which = header.matrices.index(name)
    data = "\n" * text.count("\n", 0, start.end()) + text[start.end() :]
    body = [(line, cells) for line, content in numbered_lines(data) if (cells := _tokens(content))]
    read = _matrix if header.format in _MATRICES else _listed
    pairs, values = read(header, body, which, request)
    names = header.rows.names(request)
    if header.two_mode:
        return two_mode(names, header.columns.names(request), pairs, values)
    if header.format.endswith("half"):
        return Links(from_text(names), pairs, EDGE, values)
    return from_entries(from_text(names), pairs, values, request)
