"""Rows of text cells, from delimited text, a workbook or a DataFrame."""

import io
import re
import unicodedata
import warnings
from collections.abc import Iterator
from functools import cache
from itertools import islice
from typing import Any

import pandas as pd

from ...limits import MAX_LINE
from .unpack import Source, numbered_lines

Row = tuple[int, list[str]]
"""A line number, and that line's cells: trimmed, with no empty ones at the end."""

SPACES = " "
_NUMBER = re.compile(r"[-+−]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")
_QUOTED = r'"((?:[^"]|"")*+)"'
_SPACED_DESPITE_COMMAS = re.compile(
    r'\s*(("[^"]*"|[^\s,"]+) +){2}(\{.*\}|("?-?\d+([.,]\d+)?"? *)++)\s*'
)


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def to_number(cell: str) -> float:
    return float(cell.replace(",", ".").replace("−", "-"))


@cache
def _field(separator: str) -> re.Pattern[str]:
    """One cell and the separator after it. Group 1 is a quoted cell and group 2 a bare one."""
    if separator == SPACES:
        return re.compile(rf"\s*(?:{_QUOTED}|(\S*))(\s+|\Z)")
    gap, mark = rf"[^\S{re.escape(separator)}]*+", re.escape(separator)
    return re.compile(rf"{gap}(?:{_QUOTED}{gap}|([^{mark}]*))({mark}|\Z)")


def split(line: str, separator: str) -> list[str] | None:
    """A line's cells, or None if it ends inside quotation marks.

    >>> split('"Doe, Jo" , 5" nail,,', ",")
    ['Doe, Jo', '5" nail']
    """
    if '"' not in line:
        if separator == SPACES:
            return line.split()
        cells = [cell.strip() for cell in line.split(separator)]
    else:
        cells, at, more = [], 0, True
        while more:
            match = _field(separator).match(line, at)
            assert match is not None  # a bare cell matches anything
            quoted, bare, more = match[1], match[2], bool(match[3])
            if bare and bare[0] == '"' and not re.match(_QUOTED, line[match.start(2) :]):
                return None
            cells.append((bare if quoted is None else quoted.replace('""', '"')).strip())
            at = match.end()
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _is_comment(line: str, in_preamble: bool) -> bool:
    """``#`` starts a comment line anywhere; ``%`` only at the top, or before a space."""
    start = line.lstrip(" ")[:2]
    return start[:1] == "#" or (start[:1] == "%" and (in_preamble or start in ("%", "% ", "%%")))


def preamble(text: str) -> list[str]:
    """The comment lines at the top of a file."""
    comments = []
    for _, line in numbered_lines(text[:65536]):
        if line.strip() and not _is_comment(line, True):
            break
        comments += [line.strip()] * bool(line.strip())
    return comments


def _guess_separator(text: str) -> str:
    lines = (line for _, line in numbered_lines(text) if not _is_comment(line, False))
    sample = list(islice(filter(str.strip, lines), 200))
    if sample and all(map(_SPACED_DESPITE_COMMAS.fullmatch, sample[len(sample) // 2 :])):
        return SPACES  # the commas are decimal ones, or inside networkx's attributes

    def widths(separator: str) -> list[int]:
        rows = [split(line, separator) or [] for line in sample]
        # A quotation mark left at the start of a cell shows a cut through a quoted name.
        return [len(row) * (len(row) > 1 and not any(c[:1] == '"' for c in row)) for row in rows]

    def splits_most(found: list[int]) -> bool:  # the later half is clear of titles
        return any(
            sum(map(bool, part)) >= 0.6 * len(part) for part in (found, found[len(found) // 2 :])
        )

    by_mark = {mark: widths(mark) for mark in "\t;|,"}
    if not all(by_mark["\t"]) and re.fullmatch(r"[-+.\de\s]*", " ".join(sample)):
        return SPACES  # numbers, with tabs on some lines and spaces on others
    best = SPACES
    for mark, found in by_mark.items():  # a later mark must split more lines, and no less finely
        rival = by_mark.get(best)
        if splits_most(found) and not (
            rival and (found.count(0) >= rival.count(0) or found[-1] < rival[-1])
        ):
            best = mark
    by_mark[SPACES] = widths(SPACES)
    if splits_most(by_mark[best]):
        return best
    return min(by_mark, key=lambda mark: by_mark[mark].count(0))  # many rows are odd or faulty


def _is_tidy(text: str, separator: str) -> bool:
    """Whether no cell is quoted or padded, so that a plain split will do: twice as fast."""
    body = text[re.match(r"([#%].*\n)*", text).end() :]  # type: ignore[union-attr]
    spaces = [c for c in " \t\x0b\x0c\x1c\x1d\x1e\x1f" if c != separator and c in body]
    if not body.isascii() or '"' in body or (spaces and separator == SPACES) or body[:1].isspace():
        return False
    pads = [a + b for c in spaces for edge in (separator, "\n") for a, b in ((c, edge), (edge, c))]
    pads += ["  ", "\n "] * (separator == SPACES)
    return not any(pad in body for pad in pads) and body[-1:] not in spaces


def text_rows(text: str, separator: str | None, notes: list[str]) -> Iterator[Row]:
    hint = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)  # Excel's own declaration
    if hint:
        text = text[hint.end() - 1 :]
    if separator is not None and len(separator) != 1:
        raise ValueError(f"separator must be one character, not {separator!r}")
    separator = separator or (hint[1] if hint else _guess_separator(text))
    lines, comments, in_preamble = numbered_lines(text), 0, True
    tidy = _is_tidy(text, separator)
    for number, line in lines:
        if line[:1] in "#% " and _is_comment(line, in_preamble):
            comments += not in_preamble
            continue
        cells = line.split(separator) if tidy else None
        if not (cells and cells[-1]):
            cells = split(line, separator)
        if cells is None:
            cells = _finish_quoted(number, line, lines, separator)
        if cells:
            in_preamble = False
            yield number, cells
    if comments:
        notes.append(f"skipped {comments:,} comment line(s) among the rows")


def _finish_quoted(
    number: int, line: str, lines: Iterator[tuple[int, str]], separator: str
) -> list[str]:
    """Read on to the end of a quoted cell that holds line breaks."""
    parts, size = [line], len(line)
    for _, more in islice(lines, 1000):
        parts.append(more)
        size += len(more)
        if size > MAX_LINE:
            break
        cells = split("\n".join(parts), separator) if '"' in more else None
        if cells is not None:
            if any(cell.startswith('"') for cell in cells):  # closed by another cell's opening
                break
            return cells
    raise ValueError(f"line {number}: a quotation mark is never closed")


def _cell_text(value: Any) -> str:
    if value is None or value is pd.NA or value is pd.NaT or value != value:
        return ""
    if isinstance(value, float) and value.is_integer():  # spreadsheets keep 7 as 7.0
        return str(int(value))
    return unicodedata.normalize("NFC", str(value).strip())


def _value_rows(numbered: Any) -> Iterator[Row]:
    for number, values in numbered:
        cells = [_cell_text(value) for value in values]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield number, cells


def frame_rows(frame: pd.DataFrame) -> Iterator[Row]:
    """The header is line 1. A labelled square frame keeps its index, as a matrix's row names."""
    names = [str(name) for name in frame.columns]
    labelled = sorted(names) == sorted(map(str, frame.index))
    labelled &= not isinstance(frame.index, pd.RangeIndex)
    if labelled or list(frame.columns) != list(range(len(names))):
        yield 1, [""] * labelled + names
    yield from _value_rows(enumerate(frame.itertuples(index=labelled, name=None), 2))


def _shown(cell: Any) -> Any:
    """A cell's value, padded as the sheet shows it if its format is like ``000``."""
    padded = isinstance(cell.value, int) and re.fullmatch("00+", cell.number_format or "")
    if cell.data_type == "e":
        return None
    return str(cell.value).zfill(len(cell.number_format)) if padded else cell.value


def workbook_rows(source: Source, sheet: str | None) -> Iterator[Row]:
    import openpyxl

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)

        def rows(name: str) -> Iterator[Row]:
            book[name].reset_dimensions()  # some programs write a wrong size
            cells = enumerate(book[name].iter_rows(), 1)
            found = _value_rows((number, map(_shown, row)) for number, row in cells)
            return (row for row in found if not (row[1][0][:1] == "#" and len(row[1]) == 1))

        names = [page.title for page in book.worksheets]
        visible = [page.title for page in book.worksheets if page.sheet_state == "visible"]
        tables = [n for n in visible if any(len(row[1]) > 1 for row in islice(rows(n), 50))]
        named = [n for n in tables if re.search("edge|contact|link", n, re.IGNORECASE)]
        found = [n for n in names if n == sheet] if sheet else named or tables or names[:1]
        if len(found) != 1:
            listed = ", ".join(map(repr, names))
            raise ValueError(f"the workbook has the sheets {listed}: choose one with member=")
        if len(names) > 1:
            source.notes.append(f"read the sheet {found[0]!r}")
        yield from rows(found[0])
    except (KeyError, OSError, SyntaxError) as error:  # SyntaxError covers broken XML
        raise ValueError(f"the workbook is damaged: {error}") from None
