"""Delimited text as a grid: pandas' C parser reads the columns, and the csv module single rows."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from ...._types import Array
from ....limits import MAX_LINE
from ...network import counted
from ..request import Request, Row
from .dialect import SPACES, first_lines, guess_separator, plain_csv, split, without_preamble
from .grid import Grid, trimmed

_WIDEST = 64
"""Bytes. A column with a longer cell is held as Python strings, which are slower."""
_BLOCK = 2**17
_LARGE = 2**22
"""Bytes."""
_TUPLE = r"\([^()\n\"]*,[^()\n\"]*\)"


class Delimited(Grid):
    """Text in which quotation marks only ever enclose whole cells."""

    def __init__(self, text: str, mark: str) -> None:
        if not text.endswith("\n") or text.endswith("\n\n"):
            text = text.rstrip("\n") + "\n"
        self.data, self.mark = text.encode(), mark
        csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE))

    @cached_property
    def _records(self) -> tuple[Array, range | Array]:
        """Where each record ends, and on which line it starts."""
        ends = _line_ends(self.data)
        if b'"' not in self.data:
            return ends, range(1, len(ends) + 1)
        data = np.frombuffer(self.data, np.uint8)
        quotes_before = np.searchsorted(np.flatnonzero(data == ord('"')), ends)
        outside_quotes = np.flatnonzero(quotes_before % 2 == 0)
        return ends[outside_quotes], np.append(1, outside_quotes[:-1] + 2)

    @property
    def lines(self) -> range | Array:
        return self._records[1]

    def _start(self, index: int) -> int:
        return int(self._records[0][index - 1]) + 1 if index else 0

    def record(self, index: int) -> list[str]:
        text = self.data[self._start(index) : self._records[0][index]].decode()
        return next(csv.reader([text], delimiter=self.mark), [])

    def rows(self) -> Iterator[Row]:
        stream = io.TextIOWrapper(io.BytesIO(self.data), "utf-8", newline="\n")
        reader, line = csv.reader(stream, delimiter=self.mark), 1
        for record in reader:
            if cells := trimmed(record):
                yield line, cells
            line = reader.line_num + 1

    def _parse(self, types: dict[int, str], start: int) -> dict[int, Array]:
        # A made-up header as wide as is needed lets pandas take rows of any length.
        header = self.mark.join(f'"{index}"' for index in range(max(types) + 1)) + "\n"
        body = memoryview(self.data)[self._start(start) :]
        frame = pd.read_csv(
            io.BytesIO(b"".join([header.encode(), body])),
            sep=self.mark,
            engine="c",
            usecols=list(types),
            dtype={str(index): kind for index, kind in types.items()},
            index_col=False,
            na_filter=False,
            skip_blank_lines=False,
        )
        return {index: np.asarray(frame[str(index)], kind) for index, kind in types.items()}

    def _has_leading_zeros(self) -> bool:
        """Whether any cell is like 007, which as an integer would become 7."""
        data = np.frombuffer(self.data, np.uint8)
        for block in (data[at : at + _BLOCK + 2] for at in range(0, len(data), _BLOCK)):
            is_digit = block - ord("0") < 10
            starts = np.flatnonzero((block[1:-1] == ord("0")) & is_digit[2:] & ~is_digit[:-2])
            if block[starts].tobytes().strip(b".:-/"):  # after those it is within a number or date
                return True
        return False

    def _has_float_signs(self, indices: Sequence[int], start: int) -> bool:
        """Whether these columns may have a cell like +7, 7.0 or 1e3, which pandas calls whole."""
        body = self._start(start)
        signs = [sign for sign in b"+.eE" if self.data.find(sign, body) >= 0]
        if not signs or self.data.find(b'"', body) >= 0:
            return bool(signs)
        data = np.frombuffer(self.data, np.uint8)[body:]
        # Keep only the signs and the bytes that end a cell. Then a sign's column is the number of
        # separators since the last line end.
        wanted = np.zeros(256, bool)
        wanted[[*signs, ord(self.mark), ord("\n")]] = True
        kept = data[wanted[data]]
        separators = np.cumsum(kept == ord(self.mark), dtype=np.int32)
        at_line_start = np.maximum.accumulate(separators * (kept == ord("\n")))
        columns = (separators - at_line_start)[(kept != ord(self.mark)) & (kept != ord("\n"))]
        return any((columns == index).any() for index in indices)

    def _scanned(self, indices: Sequence[int], start: int, width: int) -> Array | None:
        """`integers` by a compiled short cut. A small file is not worth loading numba for."""
        body = self._start(start)
        if len(self.data) < _LARGE or self.data.find(b'"', body) >= 0:
            return None
        from .digits import plain_integers

        rows = len(self.lines) - start
        return plain_integers(memoryview(self.data)[body:], self.mark, rows, indices, width)

    def integers(self, indices: Sequence[int], start: int, width: int) -> Array | None:
        if (scanned := self._scanned(indices, start, width)) is not None:
            return scanned
        if self._has_float_signs(indices, start) or self._has_leading_zeros():
            return None
        try:
            found = self._parse(dict.fromkeys(indices, "int64") | {width: "S1"}, start)
        except (ValueError, OverflowError):
            return None
        values = np.array([found[index] for index in indices])
        plain = (
            values.min() >= 0 and values.max() < 10**15 and not found[width].tobytes().strip(b"\0")
        )
        return values if plain else None

    def columns(self, indices: Sequence[int], start: int) -> list[Array]:
        """Each column is read at the width of its first cells, and again if that cuts any."""
        first = [self.record(i) for i in range(start, min(start + 50, len(self.lines)))]
        widths = {}
        for index in indices:
            longest = max(len(row[index].encode()) if index < len(row) else 0 for row in first)
            widths[index] = 8 * (longest // 8 + 1)
        found: dict[int, Array] = {}
        while widths:
            types = {i: f"S{width}" if width <= _WIDEST else "O" for i, width in widths.items()}
            found |= self._parse(types, start)
            cut = [i for i in widths if types[i] != "O" and _fills_its_width(found[i])]
            widths = {i: 2 * widths[i] for i in cut}
        return [found[index] for index in indices]


def _line_ends(data: bytes) -> Array:
    """Found block by block, since a mask as long as a large file is slow to get memory for."""
    ends, count = np.empty(data.count(b"\n"), np.int32 if len(data) < 2**31 else np.int64), 0
    text = np.frombuffer(data, np.uint8)
    for at in range(0, len(text), _BLOCK):
        found = at + np.flatnonzero(text[at : at + _BLOCK] == ord("\n"))
        ends[count : count + len(found)] = found
        count += len(found)
    return ends


def _fills_its_width(column: Array) -> bool:
    last_bytes = np.ascontiguousarray(column).view(np.uint8)[column.itemsize - 1 :: column.itemsize]
    return bool(last_bytes.any())


def _quotes_every_name(lines: list[str]) -> bool:
    """R quotes all text, so that a bare NA is no name."""
    text = "\n".join(lines)
    bare = re.sub(r'"[^"]*"|\b(NA|NaN|Inf|TRUE|FALSE)\b|\de[-+]\d', "", text)
    return '"' in text and re.search(r"[^\W\d]", bare) is None


def _from_networkx(text: str, lines: list[str]) -> tuple[str, list[str]]:
    """networkx writes tuples and attributes as Python does. Returns a header for any weights."""
    if lines and all(re.match(f"{_TUPLE} {_TUPLE}( |$)", line) for line in lines):
        text = re.sub(_TUPLE, r'"\g<0>"', text)
    if not (lines and all(re.search(r" \{('.*)?\}$", line) for line in lines)):
        return text, []
    text, weights = re.subn(r" \{.*'weight': (?:np\.\w+\()?([-+.\de]+).*\}", r" \1", text)
    return re.sub(r" \{.*\}", "", text), ["# source target weight"] if weights else []


def read_delimited(text: str, request: Request) -> Grid:
    separator = request.take("separator")
    if separator is not None and (len(separator) != 1 or separator in '"\n\r'):
        raise ValueError(f"separator must be one character, not {separator!r}")
    if hint := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):  # Excel's own declaration
        text, separator = text[hint.end() - 1 :], separator or hint[1]
    text, comments = without_preamble(text)
    if separator in (None, SPACES):
        text, header = _from_networkx(text, first_lines(text))
        comments += header
    lines = first_lines(text)
    separator = separator or guess_separator(lines)
    quotes_names = _quotes_every_name(lines)
    if quotes_names and "NA" in text:
        blank = '""' if separator == SPACES else ""
        text = re.sub(r'("[^"]*")|\bNA\b', lambda match: match[1] or blank, text)
    text, mark, skipped = plain_csv(text, separator)
    grid = Delimited(text, mark)
    grid.comments, grid.separator, grid.quotes_names = comments, separator, quotes_names
    if skipped:
        request.note(f"skipped {counted(skipped, 'comment line')} among the rows")
    return grid


def comment_cells(comment: str, separator: str) -> list[str]:
    """A comment line as if it were a row, and its names were set apart in any usual way."""
    line = comment.lstrip("#% \t")
    cells = split(line, separator) or []
    if len(cells) < 2 or separator == SPACES:
        cells = split(line.replace(",", " "), SPACES) or []
    return cells
