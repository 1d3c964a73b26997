"""Reading networks from files as people have them. docs/formats.md gives the rules."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from ..._checks import one_of
from ..._warnings import ignored
from ..network import Network
from ..temporal import TemporalNetwork, window_length
from .formats import READERS, recognise
from .layout import TIMES, find_ends, find_table, take_sample
from .links import Links
from .rows import SPACES, Row, frame_rows, preamble, split, text_rows, workbook_rows
from .stamps import find_time, refuse_day_numbers, to_seconds
from .tables import AS_MATRIX, KONECT, declares_arcs, read_columns, read_table, two_sided
from .unpack import Source, open_source

FORMATS = ("edges", "matrix", "adjlist", *READERS)


@contextmanager
def _opened(path: Any, member: str | None, encoding: str | None) -> Iterator[Source]:
    """Open a file, and put its name in front of any complaint about it."""
    if isinstance(path, pd.DataFrame):
        yield Source("", b"", encoding)
        return
    if not (isinstance(path, str | os.PathLike) or hasattr(path, "read")):
        raise TypeError(f"expected a path, an open file or a DataFrame, not {type(path).__name__}")
    name = PurePath(str(getattr(path, "name", "")) if hasattr(path, "read") else path).name
    try:
        yield open_source(path, member, encoding)
    except ValueError as error:
        raise ValueError(f"{name or 'the file'}: {error}") from None


def _unused(what: str, **options: Any) -> None:
    for name, value in options.items():
        if value is not None:
            ignored(name, f"it does not apply to {what}")


def _rows(
    path: Any, source: Source, member: str | None, separator: str | None
) -> tuple[Iterator[Row], str]:
    """The rows of a table, and the file's text if it has any."""
    if isinstance(path, pd.DataFrame):
        _unused("a DataFrame", member=member, separator=separator, encoding=source.encoding)
        return frame_rows(path), ""
    if source.is_workbook:
        _unused("a workbook", separator=separator, encoding=source.encoding)
        return workbook_rows(source, member), ""
    if not source.from_archive:
        _unused("a file that is neither an archive nor a workbook", member=member)
    text = source.text()
    source.data = b""
    return text_rows(text, separator, source.notes), text


def _check_flags(**flags: Any) -> None:
    for name, value in flags.items():
        one_of(name, value, (None, True, False))


def _plain(columns: Any) -> Any:
    return tuple(columns) if isinstance(columns, np.ndarray | pd.Index) else columns


def _frame_header(path: Any, header: bool | None) -> bool | None:
    if not isinstance(path, pd.DataFrame):
        return header
    named = list(path.columns) != list(range(path.shape[1]))
    if header not in (None, named):
        ignored("header", "a DataFrame's columns are its header")
    return named


def _build(links: Links, directed: bool | None, name: str) -> Network:
    directed = len(links.arcs) > 0 if directed is None else directed
    back = links.edges[directed & (links.edges[:, 0] != links.edges[:, 1]), ::-1]
    ends = np.concatenate([links.arcs, links.edges, links.plain, back])
    if len(links.labels) == 0:
        raise ValueError("the network is empty: the file has no nodes")
    return Network.from_indices(ends[:, 0], ends[:, 1], links.labels, directed=directed, name=name)


def read_network(
    path: Any,
    directed: bool | None = None,
    columns: Any = None,
    *,
    header: bool | None = None,
    format: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    member: str | None = None,
) -> Network:
    """Read a static network. Each option is worked out from the file unless it is given.

    Labels are integers if every one is a plain integer, and otherwise text exactly as typed.
    Whatever was dropped or assumed is listed by the network's ``summary()``.

    Parameters
    ----------
    path
        A path, an open file or a pandas DataFrame: an edge list, an adjacency matrix, xlsx,
        Matrix Market, Pajek, METIS, GML, GraphML or GEXF, perhaps compressed or in an archive.
    directed
        None means undirected, unless the file declares arcs.
    columns
        The two endpoint columns, by name or by position from 0.
    header
        Whether the table's first row names its columns.
    format
        "edges", "matrix", "adjlist", "mtx", "pajek", "metis", "gml", "graphml" or "gexf".
    separator, encoding
        Of a text file. A space stands for any white space.
    member
        The file inside an archive, or the sheet of a workbook.

    Examples
    --------
    >>> import io
    >>> read_network(io.StringIO("Id;Source;Target\\n1;007;Zoë\\n2;7;Zoë\\n")).labels.tolist()
    ['007', 'Zoë', '7']
    """
    _check_flags(directed=directed, header=header)
    one_of("format", format, (None, *FORMATS))
    columns = _plain(columns)
    with _opened(path, member, encoding) as source:
        rows, text = _rows(path, source, member, separator)
        kind = format or recognise(text, source.suffix)
        if kind in READERS:
            _unused(f"the {kind} format", columns=columns, header=header, separator=separator)
            links = READERS[kind](text, source.notes)
        else:
            if kind in ("matrix", "adjlist"):
                _unused(f"the {kind} format", columns=columns)
            named = _frame_header(path, header)
            links = read_table(rows, kind, named, columns, preamble(text), source.notes)
            if AS_MATRIX in source.notes:
                _unused("a matrix, whose shape shows whether it has labels", header=header)
        del rows, text
        return replace(_build(links, directed, source.name), notes=tuple(source.notes))


def read_contacts(
    path: Any,
    window: Any = 3600,
    *,
    directed: bool | None = None,
    columns: Any = None,
    header: bool | None = None,
    dayfirst: bool | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    member: str | None = None,
) -> TemporalNetwork:
    """Read a list of timed contacts, in any order. The other options are those of `read_network`.

    Parameters
    ----------
    path
        SocioPatterns' ``t i j``, SNAP's ``i j t``, or any table with two nodes and a time.
    window
        The length of one step: a number in the unit of the stamps (seconds, for dates), or a
        duration such as ``"1h"``, for which numeric stamps are taken as seconds.
    columns
        ``(source, target, time)``, or ``(source, target, date, time of day)``.
    dayfirst
        Whether 01/02/2024 is in February. Needed only if no date in the file settles it.

    Examples
    --------
    >>> import io
    >>> read_contacts(io.StringIO("20 a b\\n7300 b c\\n"), window="1h").n_steps
    3
    """
    _check_flags(directed=directed, header=header, dayfirst=dayfirst)
    window_length(window)
    columns = _plain(columns)
    with _opened(path, member, encoding) as source:
        (rows, text), notes = _rows(path, source, member, separator), source.notes
        comments = preamble(text)
        table = find_table(take_sample(rows), rows, _frame_header(path, header), columns, notes)
        if comments and table.header is None:  # a header that is commented out
            names = split(comments[-1].lstrip("#% ").replace(",", " "), SPACES) or []
            if len(names) == table.width and TIMES & {name.lower() for name in names}:
                table.header = names
        if columns:
            chosen = table.choose(columns, (3, 4))
            ends, time = chosen[:2], chosen[2:]
        else:
            time = find_time(table, bool(comments) and comments[0].split()[:2] in KONECT)
            ends = list(find_ends(table, skip=time))
        names, pairs, stamps, codes = read_columns(table, ends, time, notes)
        labels, pairs = two_sided(names, pairs, comments, notes)
        times = to_seconds(stamps, dayfirst)
        refuse_day_numbers(table, time[0], times, window)
        net = TemporalNetwork.from_indices(
            pairs,
            times[codes],
            labels,
            window=window,
            directed=declares_arcs(comments) if directed is None else directed,
            name=source.name,
        )
        if net.n_steps == 1 and len(times) > 1:
            notes.append("every contact falls in one window, so their order is lost")
        return replace(net, notes=tuple(notes))
