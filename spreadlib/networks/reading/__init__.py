"""Reading networks from files as people have them. docs/formats.md gives the rules."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import PurePath
from typing import Any, Protocol, TypeAlias

import numpy as np
import pandas as pd

from ..._checks import one_of
from ..._types import Array, FilePath, Label, Window
from ..labels import label_index
from ..network import Network
from ..node_table import indexed
from ..temporal import TemporalNetwork, covered_windows, time_in_windows, window_length
from ..weights import COUNT
from .links import ARC, Links, joined
from .names import check_names
from .parsers.grid import Grid
from .parsers.numbers import is_number
from .people import attributes_of, from_grid, plain_table, with_table
from .request import AmbiguousFile, DoubtfulReading, Request
from .roles.stamps import DAY
from .stages import PARSERS, TABLE_FORMATS, parse, read_links
from .unpack import expand, open_sources

__all__ = ["FORMATS", "AmbiguousFile", "DoubtfulReading", "read_contacts", "read_network"]

FORMATS = (*TABLE_FORMATS, *PARSERS)


class OpenFile(Protocol):
    """A file that is open for reading, as text or as bytes."""

    def read(self) -> str | bytes: ...


Input: TypeAlias = FilePath | OpenFile | pd.DataFrame
"""One thing to read a network from."""


def _request(**options: Any) -> Request:
    for flag in ("directed", "header", "dayfirst"):
        one_of(flag, options.get(flag), (None, True, False))
    one_of("format", options["format"], (None, *FORMATS))
    columns, missing = options["columns"], options["missing"]
    if columns is not None:
        if isinstance(columns, str) or not isinstance(columns, Iterable):
            raise ValueError(f"columns must name 2 columns or more, not {columns!r}")
        options["columns"] = tuple(columns) or None
    if missing is not None:
        several = isinstance(missing, Iterable) and not isinstance(missing, str)
        options["missing"] = list(missing) if several else [missing]
    if options["weight"] is False:
        options["weight"] = None
    if not isinstance(options["weight"], str | int | None):
        raise TypeError(f"weight must name a column, or be True, not {options['weight']!r}")
    return Request(options, taken={"directed", "nodes"})


@contextmanager
def _about(name: str) -> Iterator[None]:
    """Put a file's name in front of any complaint about it."""
    try:
        yield
    except AmbiguousFile as error:
        raise AmbiguousFile(f"{name or 'the file'}: {error}", error.choices) from None
    except ValueError as error:
        raise ValueError(f"{name or 'the file'}: {error}") from None


def _name_of(file: Any) -> str:
    return PurePath(str(getattr(file, "name", "")) if hasattr(file, "read") else file).name


def _read_files(path: Input | Sequence[Input], request: Request) -> list[tuple[str, Links]]:
    """The name and the links of each file."""
    parts = []
    for file in expand(path):
        if isinstance(file, pd.DataFrame):
            with _about("the DataFrame"):
                parts.append(("", read_links(file, request)))
            continue
        if not (isinstance(file, str | os.PathLike) or hasattr(file, "read")):
            raise TypeError(
                f"expected a path, an open file or a DataFrame, not {type(file).__name__}"
            )
        name = _name_of(file)
        with _about(name):
            sources = open_sources(file, request)
        for source in sources:
            with _about(name if len(sources) == 1 else source.name):
                parts.append((source.name, read_links(source, request)))
    return parts


def read_node_table(nodes: Input, labels: pd.Index, encoding: str | None = None) -> pd.DataFrame:
    """The user's table of nodes, by label."""
    if isinstance(nodes, pd.DataFrame):
        return indexed(nodes, labels)
    if not (isinstance(nodes, str | os.PathLike) or hasattr(nodes, "read")):
        raise TypeError(f"nodes must be a path, an open file or a DataFrame, not {nodes!r}")
    with _about(_name_of(nodes) or "the node table"):
        return from_grid(_grid(nodes, encoding), labels)


def _grid(file: Any, encoding: str | None) -> Grid:
    request = Request({"format": None, "encoding": encoding})
    grid, _ = parse(open_sources(file, request)[0], request)
    if isinstance(grid, Links):
        raise ValueError("this is a network, and not a table")
    return grid


def is_file(given: object) -> bool:
    """Whether it is a path or an open file."""
    return isinstance(given, str | os.PathLike) or hasattr(given, "read")


def read_table(file: Input) -> pd.DataFrame:
    """Any table with a header, from a file in any of the formats of tables."""
    if not is_file(file):
        raise TypeError(f"expected a path, an open file or a DataFrame, not {type(file).__name__}")
    with _about(_name_of(file)):
        return plain_table(_grid(file, None))


def _finish(parts: list[tuple[str, Links]], request: Request) -> tuple[str, Links, bool]:
    """The name and the links of the whole, and whether it is directed."""
    name, links = parts[0][0], joined([links for _, links in parts])
    with _about(name):
        request.refuse_untaken("this kind of file")
        if len(links.labels) == 0:
            raise ValueError("the network is empty: the file has no nodes")
    if len(parts) > 1:
        request.note(f"joined {len(parts)} files, from {name!r} to {parts[-1][0]!r}")
    check_names(links, request)
    if request.given("nodes"):
        nodes, encoding = request.options["nodes"], request.options["encoding"]
        table = read_node_table(nodes, label_index(links.labels), encoding)
        links = with_table(links, table, request)
    has_arcs = len(links.pairs) > 0 and bool(np.any(links.kinds == ARC))
    directed = request.options["directed"]
    if has_arcs and directed is False:
        request.note("did not use the direction of the file's arcs")
    directed = has_arcs if directed is None else directed
    return name, links.as_arcs() if directed else links, directed


def _put_in_order(parts: list[tuple[str, Links]], request: Request) -> None:
    """Give daily files that have only times of day the dates in their names."""
    times = [links.times for _, links in parts if links.times is not None and len(links.times)]
    dates = [re.search(r"(?:19|20)\d\d[-_.]?\d\d[-_.]?\d\d", name) for name, _ in parts]
    days = pd.to_datetime(
        [re.sub(r"\D", "", date[0]) if date else "" for date in dates],
        format="%Y%m%d",
        errors="coerce",
    )
    only_clocks = len(times) == len(parts) and all(links.only_clocks for _, links in parts)
    if only_clocks and not days.hasnans:
        for day, moments in zip(days, times):
            moments += (day - days.min()).days * DAY
        request.note("took each file's date from its name")
        return
    spans = sorted((moments.min(), moments.max()) for moments in times)
    if any(later[0] < earlier[1] for earlier, later in zip(spans, spans[1:])):
        request.warn(
            "the files' times overlap, so they were taken as happening at once: if each starts "
            "its clock anew, give each row its date"
        )


def read_network(
    path: Input | Sequence[Input],
    directed: bool | None = None,
    columns: Iterable[str | int] | None = None,
    *,
    header: bool | None = None,
    format: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    member: str | None = None,
    missing: Label | Iterable[Label] = None,
    weight: str | int | bool | None = None,
    nodes: Input | None = None,
) -> Network:
    """Read a static network. Each option is worked out from the file unless it is given.

    Labels are integers if every one is a plain integer, and otherwise text exactly as typed.
    Whatever was dropped or assumed is listed by the network's ``summary()``.

    Parameters
    ----------
    path
        A path, an open file or a pandas DataFrame, perhaps compressed or in an archive. A list of
        them, or a path with ``*``, is read as one network.
    directed
        None means undirected, unless the file declares arcs.
    columns
        The two columns of nodes, by name or by position from 0. ``"house+person"`` is an id in
        two columns. With ``format="adjlist"``, a node's column and then its neighbours'.
    header
        Whether the table has a row, or a comment line, that names its columns.
    format
        "edges", "matrix", "incidence", "adjlist", "mtx", "pajek", "metis", "gml", "graphml",
        "gexf", "json", "sif" or "dl".
    separator, encoding
        Of a text file. A space stands for any run of spaces and tabs.
    member
        The file inside an archive or a folder (several, with ``*``), the sheet of a workbook, the
        variable of a .mat or .npz file, or the relation of a DL file.
    missing
        The values that stand for no node, such as ``["NA", -1]``. A row with one of them, or with
        a blank, gives its other node but no link.
    weight
        The column or the attribute that holds the weights; True for the file's own, such as a
        matrix's entries; or ``"count"`` for each pair's number of rows. Repeated rows add up. By
        default the network has no weights.
    nodes
        A table with a row for every node, which becomes ``net.nodes``: a path, an open file or a
        DataFrame. A row for any other node adds it to the network, with no links.

    Returns
    -------
    Network

    Raises
    ------
    AmbiguousFile
        If more than one reading fits, or none makes sense. It shows the argument for each.
    ValueError
        For a faulty row, a format that is not read, or an option that does not apply.

    Examples
    --------
    >>> import io
    >>> read_network(io.StringIO("Id;Source;Target\\n1;007;Zoë\\n2;7;Zoë\\n")).labels.tolist()
    ['007', 'Zoë', '7']
    """
    request = _request(
        directed=directed,
        columns=columns,
        header=header,
        format=format,
        separator=separator,
        encoding=encoding,
        member=member,
        missing=missing,
        weight=weight,
        nodes=nodes,
    )
    name, links, directed = _finish(_read_files(path, request), request)
    tails, heads = links.pairs.T
    with _about(name):
        net = Network.from_indices(
            tails, heads, links.labels, directed=directed, name=name, weights=links.weights
        )
    return replace(net, notes=tuple(request.notes), node_table=attributes_of(links, net.labels))


def read_contacts(
    path: Input | Sequence[Input],
    window: Window = 3600,
    *,
    directed: bool | None = None,
    columns: Iterable[str | int] | None = None,
    header: bool | None = None,
    dayfirst: bool | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    member: str | None = None,
    missing: Label | Iterable[Label] = None,
    weight: str | int | bool | None = None,
    nodes: Input | None = None,
) -> TemporalNetwork:
    """Read a list of timed contacts, in any order.

    Parameters
    ----------
    path
        SocioPatterns' ``t i j``, SNAP's ``i j t``, or any table with two nodes and a time.
    window
        The length of one step: a duration such as ``"1h"``, or a number in the unit of the times.
        That is seconds for dates and times of day, and days for dates written as YYYYMMDD.
    columns
        ``(source, target, time)``. The time can be a day and a time of day in two columns, and
        can be followed by an end. A contact is then in every step from its start to before its end.
    dayfirst
        Whether 01/02/2024 is in February. Needed only if no date in the file settles it.
    weight
        What a pair weighs in a step: ``"count"``, its number of rows; ``"duration"``, the time that
        it spends in contact, from starts and ends; or the sum of a column. A contact that covers
        several steps shares its column's weight among them.
    directed, header, separator, encoding, member, missing, nodes
        As in `read_network`.

    Returns
    -------
    TemporalNetwork

    Examples
    --------
    >>> import io
    >>> read_contacts(io.StringIO("20 a b\\n7300 b c\\n"), window="1h").n_steps
    3
    """
    length = window_length(window)
    request = _request(
        window=None if is_number(str(window)) else length,
        directed=directed,
        columns=columns,
        header=header,
        format=None,
        dayfirst=dayfirst,
        separator=separator,
        encoding=encoding,
        member=member,
        missing=missing,
        weight=weight,
        nodes=nodes,
    )
    parts = _read_files(path, request)
    if len(parts) > 1:
        _put_in_order(parts, request)
    name, links, directed = _finish(parts, request)
    assert links.times is not None
    with _about(name):
        rows, moments = covered_windows(links.times[:, 0], links.times[:, 1], window)
        weights = None if links.weights is None else links.weights[rows]
        if weights is not None and (links.weights_chosen or weight != COUNT):
            weights = weights * _shares(links.times[rows], moments, window)
        net = TemporalNetwork.from_indices(
            links.pairs[rows],
            moments,
            links.labels,
            window=window,
            directed=directed,
            name=name,
            weights=weights,
        )
    if net.n_steps == 1 and np.ptp(moments) > 0:
        request.note("every contact falls in one window, so their order is lost")
    return replace(net, notes=tuple(request.notes), node_table=attributes_of(links, net.labels))


def _shares(times: Array, moments: Array, window: Window) -> Array:
    """How much of its contact falls in each window from `covered_windows`."""
    starts, ends = times.T
    lasts = time_in_windows(starts, ends, moments, window)
    return np.divide(lasts, ends - starts, out=np.ones(len(lasts)), where=ends > starts)
