"""Formats whose nodes are numbered from 1: Matrix Market, METIS and Pajek."""

from array import array
from collections.abc import Iterator

import numpy as np

from ....limits import check_size
from ..decode import numbered_lines
from ..links import ARC, EDGE, Links, distinct_names, from_entries
from ..request import Request, Row
from .dialect import SPACES, split
from .numbers import check_count, integer, is_number, to_number, two_nodes, value, weight


def _square(line: int, size: list[str]) -> int:
    if len(size) != 2 or size[0] != size[1]:
        raise ValueError(
            f"line {line}: an adjacency matrix must be square, not {' by '.join(size)}"
        )
    check_size(nodes=integer(line, size[0]))
    return int(size[0])


def _commented_size(text: str) -> list[str]:
    """The last comment above the entries that reads 'n n entries', if any does."""
    found: list[str] = []
    for _, line in numbered_lines(text[:65536]):
        cells = line.lstrip("%# \t").split()
        if cells and line.lstrip()[0] not in "%#":
            break
        if len(cells) == 3 and all(map(str.isdecimal, cells)) and cells[0] == cells[1]:
            found = cells
    return found


def _dense_entries(
    n: int, rows: Iterator[Row], banner: list[str], request: Request
) -> tuple[np.ndarray, np.ndarray]:
    """The format "array" lists its entries column by column, or just one triangle of them."""
    values = np.array([weight(line, cell, request) for line, cells in rows for cell in cells])
    if "general" in banner:
        check_count(len(values), n * n, "entries")
        columns_and_rows = np.divmod(np.arange(n * n), n)
    else:
        skew = int("skew-symmetric" in banner)  # which leaves out the diagonal
        check_count(len(values), n * (n + 1 - 2 * skew) // 2, "entries")
        columns_and_rows = np.triu_indices(n, skew)
    return np.column_stack(columns_and_rows[::-1]), values


def matrix_market(text: str, request: Request) -> Links:
    """SciPy's reader refuses Network Repository's files: they have one %, or no size line."""
    banner = text.lstrip().partition("\n")[0].lower().split()
    banner = banner if "matrixmarket" in "".join(banner[:2]) else ["general"]

    def data_rows() -> Iterator[Row]:
        for line, content in numbered_lines(text):
            if content.strip() and content.lstrip()[0] not in "%#":
                yield line, content.split()

    rows, commented = data_rows(), _commented_size(text)
    line, size = next(rows, (1, []))
    if "array" in banner:
        n = _square(line, size[:2])
        pairs, values = _dense_entries(n, rows, banner, request)
    else:
        # A real size line is square, and comes with no commented one that it contradicts.
        is_size = len(size) == 3 and size[0] == size[1] and size[0].isdecimal()
        if commented and not (is_size and int(size[0]) >= int(commented[0])):
            rows, size = data_rows(), commented
        if len(size) != 3:
            raise ValueError(f"line {line}: expected 'rows columns entries' but found {size}")
        n, declared = _square(line, size[:2]), integer(line, size[2])
        check_size(edges=declared)
        ends, sizes = array("i"), array("d")
        for line, cells in rows:
            ends.extend(two_nodes(line, cells, n))
            parts = [value(line, cell) for cell in cells[2:]] or [1.0]  # two, if it is complex
            sizes.append(request.weight_at(line, max(parts, key=abs)))
        check_count(len(sizes), declared, "entries")
        pairs, values = np.asarray(ends), np.asarray(sizes)
    if "general" in banner:
        return from_entries(range(1, n + 1), pairs, values, request)
    return Links(range(1, n + 1), pairs, EDGE, values).only(values != 0)


def metis(text: str, request: Request) -> Links:
    """Line i lists the neighbours of node i, so an empty line is an isolated node."""
    rows = ((n, line.split()) for n, line in numbered_lines(text) if line.lstrip()[:1] != "%")
    line, head = next((row for row in rows if row[1]), (1, []))
    if not 2 <= len(head) <= 4:
        raise ValueError(f"line {line}: expected 'nodes edges' but found {head[:8]}")
    n, declared = integer(line, head[0]), integer(line, head[1])
    check_size(nodes=n, edges=declared)
    flags = (head[2] if len(head) > 2 else "").zfill(3)[-3:]
    has_sizes, has_weights, has_edge_weights = (flag == "1" for flag in flags)
    skip = int(has_sizes)
    if has_weights:
        skip += integer(line, head[3]) if len(head) > 3 else 1
    ends, weights = array("i"), array("d")
    for node, (line, cells) in enumerate(rows):
        if cells and node >= n:
            raise ValueError(f"line {line}: there are more rows than the {n} nodes declared")
        for cell in cells[skip :: 2 if has_edge_weights else 1]:
            ends.extend((node, integer(line, cell, 1, n) - 1))
        if has_edge_weights:
            weights.extend(weight(line, cell, request) for cell in cells[skip + 1 :: 2])
    check_count(len(ends) // 2, 2 * declared, "edge ends")
    if has_edge_weights:
        check_count(len(weights), 2 * declared, "weights")
    return from_entries(range(1, n + 1), ends, weights if has_edge_weights else None, request)


_NOT_NETWORKS = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")


class _Pajek:
    """One network of a Pajek file, as its lines go by."""

    def __init__(self, line: int, cells: list[str], request: Request) -> None:
        self.request = request
        self.n = integer(line, cells[1] if len(cells) > 1 else "")
        check_size(nodes=self.n)
        # A second number makes it two-mode: its matrix joins that many nodes to the rest.
        self.first_mode = int(cells[2]) if cells[2:] and cells[2].isdecimal() else 0
        self.names: dict[int, str] = {}
        self.ends, self.kinds, self.weights = array("i"), array("b"), array("d")
        self.matrices: list[list[float]] = []

    def add(self, pair: tuple[int, int], section: str, size: float = 1) -> None:
        self.ends.extend(pair)
        self.kinds.append(ARC if section.startswith("*arcs") else EDGE)
        self.weights.append(size)

    def read(self, section: str, line: int, cells: list[str]) -> None:
        if section == "*vertices":
            self.names[integer(line, cells[0], 1, self.n)] = cells[1] if len(cells) > 1 else ""
        elif section in ("*arcs", "*edges"):
            cells = cells[1:] if cells[0].endswith(":") else cells  # the number of a relation
            size = to_number(cells[2]) if len(cells) > 2 and is_number(cells[2]) else 1
            self.add(two_nodes(line, cells, self.n), section, self.request.weight_at(line, size))
        elif section in ("*arcslist", "*edgeslist"):
            for cell in cells[1:]:
                self.add(two_nodes(line, [cells[0], cell.lstrip("-")], self.n), section)
        elif section == "*matrix":
            self.matrices[-1] += [weight(line, cell, self.request) for cell in cells]
        else:
            raise ValueError(f"line {line}: cannot read {cells[:8]} under {section}")

    def _matrix(self, entries: list[float]) -> Links:
        offset = self.first_mode if len(entries) != self.n**2 else 0
        rows, columns = offset or self.n, self.n - offset
        check_count(len(entries), rows * columns, "entries of a matrix")
        grid = np.reshape(entries, (rows, columns))
        pairs = np.argwhere(grid) + (0, offset)
        if offset:
            return Links((), pairs, EDGE, grid[grid != 0])
        return from_entries((), pairs, grid[grid != 0], self.request)

    def links(self, request: Request) -> Links:
        for matrix in map(self._matrix, self.matrices):
            assert matrix.weights is not None
            for pair, size in zip(matrix.pairs, matrix.weights):
                self.add(pair, "*arcs" if matrix.kinds == ARC else "*edges", size)
        numbers = range(1, self.n + 1)
        links = Links(numbers, np.asarray(self.ends), np.asarray(self.kinds))
        links.weights = np.asarray(self.weights)
        if self.names:
            names = [self.names.get(number, "") for number in numbers]
            links.labels = distinct_names(list(map(str, numbers)), names, request)
        return links


def pajek(text: str, request: Request) -> Links:
    """A .net file, or a project's first network. networkx reads only one list of links."""
    network, section, relations = None, "", set()
    for line, content in numbered_lines(text):
        cells = (split(content, SPACES) if '"' in content else None) or content.split()
        if not cells or cells[0][:1] in ("%", "#"):
            continue
        if content.lstrip()[0] == "*":
            keyword = cells[0].lower()
            still_skipping = section == "*skip" and keyword != "*network"
            section = "*skip" if keyword in _NOT_NETWORKS or still_skipping else keyword
            if network and section in ("*skip", "*network", "*vertices"):
                request.note("read the project's first network")
                break
            if section == "*vertices":
                network = _Pajek(line, cells, request)
            elif network and section == "*matrix":
                network.matrices.append([])
            elif not network and section not in ("*network", "*skip"):
                raise ValueError(f"line {line}: expected *Vertices but found {cells[0]!r}")
            relations |= {cell[1:] for cell in cells[1:2] if cell.startswith(":")}
        elif network:
            network.read(section, line, cells)
            relations |= {cell[:-1] for cell in cells[:1] if cell.endswith(":")}
        elif section != "*skip":
            raise ValueError(f"line {line}: expected *Vertices but found {content[:60]!r}")
    if network is None:
        raise ValueError("a Pajek file needs a *Vertices line")
    if len(relations) > 1:
        request.note(f"joined its {len(relations)} relations")
    return network.links(request)
