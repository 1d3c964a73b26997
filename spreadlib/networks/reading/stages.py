"""One file's way through the stages: identify, parse, give columns their roles, and check."""

from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from ..network import counted
from .checks import check_reading
from .decode import decode
from .identify import binary_format, text_format
from .links import Links, distinct_names
from .parsers import listed, numbered, ucinet
from .parsers.arrays import read_arrays
from .parsers.delimited import comment_cells, read_delimited
from .parsers.grid import Grid
from .parsers.sheets import read_frame, read_parquet, read_workbook
from .people import typed
from .request import Request
from .roles.amounts import named_column
from .roles.edges import adjacency_list, edge_list, konect_kind
from .roles.ends import EndFinder, chosen_ends, single
from .roles.layout import find_table
from .roles.matrices import read_matrix
from .roles.moments import TimeReader
from .roles.table import take_sample
from .roles.times import chosen_times, find_times, is_clock
from .unpack import Source
from .weighing import weighed

TABLE_FORMATS = ("edges", "matrix", "incidence", "adjlist")
PARSERS = {
    "mtx": numbered.matrix_market,
    "metis": numbered.metis,
    "pajek": numbered.pajek,
    "gml": listed.gml,
    "graphml": listed.graph_xml,
    "gexf": listed.graph_xml,
    "json": listed.node_link,
    "sif": listed.sif,
    "dl": ucinet.dl,
}


def parse(source: Source | pd.DataFrame, request: Request) -> tuple[Grid | Links, str | None]:
    """Stages 1 and 2. Also gives the format, if the user or the file states one."""
    if isinstance(source, pd.DataFrame):
        return read_frame(source), None
    kind = binary_format(source)
    if kind == "workbook":
        return read_workbook(source, request), None
    if kind == "parquet":
        return read_parquet(source), None
    if kind is not None:
        return read_arrays(source, kind, request), kind
    text, source.data = decode(source, request), b""
    kind = request.take("format") or text_format(text, source.suffix)
    if kind in PARSERS:
        return PARSERS[kind](text, request), kind
    return read_delimited(text, request), kind


def _columns(request: Request, fewest: int, most: int, form: str) -> Any:
    columns = request.take("columns")
    if columns is not None and not fewest <= len(columns) <= most:
        raise ValueError(f"columns must name {fewest} columns, as {form}, not {columns!r}")
    return columns


def static_links(grid: Grid, kind: str | None, request: Request) -> Links:
    """Stages 3 and 4, for a list of edges or of neighbours, or a matrix."""
    if request.options["format"] in TABLE_FORMATS:
        kind = request.take("format")
    if kind == "adjlist" and not request.given("columns"):
        header = request.take("header")
        skip = int(bool(grid.has_header if header is None else header))
        return adjacency_list(islice(grid.rows(), skip, None), request).with_typed_labels()
    sample, complete = take_sample(grid)
    konect = konect_kind(grid.comments)
    is_list = kind in ("edges", "adjlist") or konect or request.given("columns")
    may_be_matrix = kind in ("matrix", "incidence") or not is_list
    if may_be_matrix and (matrix := read_matrix(grid, sample, complete, request)):
        return matrix
    table = find_table(grid, sample, complete, request)
    finder = EndFinder(table, weights=named_column(table, request))
    if columns := _columns(request, 2, 10**6 if kind == "adjlist" else 2, "(source, target)"):
        ends = chosen_ends(table, columns)
    else:
        ends = single((0, 1), "convention") if konect else finder.find()
    links, _ = edge_list(table, ends, [], request)
    check_reading(finder, ends, links, request)
    return links.with_typed_labels()


def timed_links(grid: Grid, seconds: float | None, request: Request) -> Links:
    """Stages 3 and 4, for a list of contacts. ``seconds`` is the window, if it is a duration."""
    table = find_table(grid, *take_sample(grid), request)
    konect = konect_kind(grid.comments) is not None
    weights = named_column(table, request)
    if columns := _columns(request, 3, 8, "(source, target, time)"):
        ends = chosen_ends(table, columns[:2])
        times = chosen_times(table, [table.position(column) for column in columns[2:]])
        if set(times.columns) & set(ends.columns):
            raise ValueError(f"columns={columns!r} names one column twice")
        finder = EndFinder(table, times.columns, weights)
    else:
        times = find_times(table, konect, weights)
        finder = EndFinder(table, times.columns, weights)
        ends = single((0, 1), "convention") if konect else finder.find()
    links, rows = edge_list(table, ends, times.columns, request)
    check_reading(finder, ends, links, request)
    links.times = TimeReader(table, rows, request).read(times, seconds)
    links.only_clocks = is_clock(table, times.start[0])
    return links.with_typed_labels()


def with_node_table(links: Links, source: Source, request: Request) -> Links:
    """Add the nodes of a table that came beside the edges, and use its names for their numbers."""
    grid, _ = parse(source, Request({"format": None, "encoding": request.options["encoding"]}))
    rows = [cells for _, cells in grid.rows()] if isinstance(grid, Grid) else []
    if rows and isinstance(grid, Grid) and grid.comments:  # Netzschleuder's header
        rows.insert(0, comment_cells(grid.comments[-1], grid.separator or ","))
    header = [name.lower() for name in rows[0]] if rows else []

    def column(*titles: str) -> list[str] | None:
        at = next((header.index(title) for title in titles if title in header), None)
        return None if at is None else [cells[at] if at < len(cells) else "" for cells in rows[1:]]

    ids, linked = column("index", "id", "node", "name"), list(map(str, links.labels))
    if ids is None or "" in ids or len(set(ids)) < len(ids) or not set(linked) <= set(ids):
        request.note(f"did not use {source.name!r}, which does not list each node once by its id")
        return links
    position = {node: at for at, node in enumerate(ids)}
    links.pairs = np.array([position[node] for node in linked], np.int32)[links.pairs]
    names = column("name", "label") or ids
    are_names = all(map(str.isdecimal, ids)) and len(set(names)) > len(names) / 2
    links.labels = distinct_names(ids, names if are_names else ids, request)
    others = [title for title in header if title and title not in ("index", "id")]
    attributes = {rows[0][header.index(title)]: column(title) for title in others}
    links.attributes = typed(pd.DataFrame(attributes, list(map(str, links.labels)), dtype=object))
    request.note(f"took {counted(len(ids), 'node')} from {source.name!r}")
    return links


def read_links(source: Source | pd.DataFrame, request: Request) -> Links:
    """A file's links: with their times, if the request has a window."""
    parsed, kind = parse(source, request)
    timed = "window" in request.options
    if isinstance(parsed, Links):
        if timed:
            raise ValueError(
                f"timed {str(kind).upper()} is not read: save the contacts as a table of source, "
                "target and time, or use read_network to ignore the times"
            )
        links = parsed
    elif timed:
        links = timed_links(parsed, request.take("window"), request)
    else:
        links = static_links(parsed, kind, request)
    if isinstance(source, Source) and source.nodes is not None:
        links = with_node_table(links, source.nodes, request)
    return weighed(links, request)
