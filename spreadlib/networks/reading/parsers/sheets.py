"""Workbooks, Parquet files and DataFrames as grids."""

import io
import json
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Sequence
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from ...._types import Array
from ....limits import MAX_CELLS, check_size
from ..request import Request, question
from ..unpack import Source
from .grid import UNSAVED, Grid

_UNSAVED_IN_XLSX = rb'<c (?![^>]*t="str")[^>]*><f\b[^>]*(/>|>[^<]*</f>)(<v ?/>|<v></v>)?</c>'
_UNSAVED_IN_ODS = rb"<table:table-cell (?![^>]*value-type)[^>]*table:formula=[^>]*/>"


def _cell_text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():  # spreadsheets keep 7 as 7.0
        return str(int(value))
    if isinstance(value, bytes):
        value = value.decode(errors="replace")
    return unicodedata.normalize("NFC", str(value).strip())


def _column_text(values: pd.Series) -> Array:
    if values.dtype == object:  # which may mix 1 with True, or hold lists
        return np.array(values.map(_cell_text).mask(values.isna(), ""), object)
    codes, distinct = pd.factorize(values)
    return np.array([*map(_cell_text, distinct), ""], object)[codes]  # a missing value is -1


class Sheet(Grid):
    """Cells that are already in memory. ``header``, if any, is line 1."""

    def __init__(self, frame: pd.DataFrame, header: list[str] | None = None) -> None:
        self.frame, self.header = frame, header
        self._blocks: dict[int, list[list[str]]] = {}

    @property
    def lines(self) -> Array:
        return np.arange(1, len(self.frame) + 1 + (self.header is not None))

    def record(self, index: int) -> list[str]:
        if self.header is not None and index == 0:
            return self.header
        block, row = divmod(index - (self.header is not None), 1024)
        if block not in self._blocks:  # pandas is slow to give one row at a time
            part = self.frame.iloc[1024 * block : 1024 * (block + 1)]
            columns = [_column_text(part.iloc[:, i]) for i in range(part.shape[1])]
            self._blocks = {block: [list(cells) for cells in zip(*columns)]}
        return self._blocks[block][row] if self.frame.shape[1] else []

    def columns(self, indices: Sequence[int], start: int) -> list[Array]:
        body = self.frame.iloc[start - (self.header is not None) :]
        blank = np.full(len(body), "", object)
        return [_column_text(body.iloc[:, i]) if i < body.shape[1] else blank for i in indices]


def read_frame(frame: pd.DataFrame) -> Grid:
    """Its index counts as a first column if it is named, or labels the rows of a matrix."""
    names = [str(name) for name in frame.columns]
    named = list(frame.columns) != list(range(len(names)))
    if not isinstance(frame.index, pd.RangeIndex):
        square = sorted(names) == sorted(map(str, frame.index))
        numeric = all(kind.kind in "biuf" for kind in frame.dtypes)
        incidence = numeric and frame.index.inferred_type == "string" and frame.index.is_unique
        if square or (incidence and frame.isin([0, 1]).all(axis=None)):
            names, named = ["", *names], True
            frame = pd.concat([frame.index.to_series(), frame], axis=1)
        elif None not in frame.index.names and frame.index.nlevels > 1:  # as groupby leaves it
            frame = frame.reset_index(allow_duplicates=True)
            names, named = [str(name) for name in frame.columns], True
    sheet = Sheet(frame, names if named else None)
    sheet.has_header = named
    return sheet


def read_parquet(source: Source) -> Grid:
    try:
        from pyarrow import ArrowException, parquet
    except ImportError:
        raise ImportError("reading Parquet needs pyarrow: pip install pyarrow") from None
    try:
        file = parquet.ParquetFile(io.BytesIO(source.data))
        check_size(edges=file.metadata.num_rows)
        return read_frame(file.read().to_pandas())
    except (ArrowException, OSError, LookupError, json.JSONDecodeError) as error:
        raise ValueError(f"the Parquet file is damaged: {error}") from None


def _parts(source: Source, pattern: str) -> list[bytes]:
    """The files inside an xlsx or ods workbook whose names match."""
    if not source.zipped_format:
        return []
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        return [archive.read(name) for name in archive.namelist() if re.fullmatch(pattern, name)]


def _check_extent(xml: bytes) -> None:
    """calamine sets aside the whole rectangle round a sheet's values, however empty it is."""
    filled = re.findall(rb'<c r="([A-Z]{1,3})(\d+)"[^>]*[^/>]?(?<!/)>', xml)
    letters = max((column for column, _ in filled), key=lambda c: (len(c), c), default=b"")
    width = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
    height = max((int(row) for _, row in filled), default=0)
    if width * height > MAX_CELLS:
        raise ValueError(
            f"a sheet reaches row {height:,} and column {letters.decode()}, more than the limit "
            f"of {MAX_CELLS:,} cells: delete any stray cell far from the table"
        )


def _as_shown(source: Source, name: str, rows: list[list[Any]]) -> None:
    """Pad numbers of a format such as ``000``, and mark formulas that have no saved value.

    calamine reports neither, so the few workbooks that have them are read again by openpyxl.
    """
    import openpyxl

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which are not read
        values, formulas = (
            openpyxl.load_workbook(io.BytesIO(source.data), data_only=only)[name]
            for only in (True, False)
        )
    for row in formulas.iter_rows():
        for cell in row:
            saved = values.cell(cell.row, cell.column)
            if cell.data_type == "f" and saved.value is None and saved.data_type == "n":
                shown = UNSAVED
            elif type(saved.value) is int and re.fullmatch("00+", cell.number_format):
                shown = str(saved.value).zfill(len(cell.number_format))
            else:
                continue
            rows += [[] for _ in range(cell.row - len(rows))]
            cells = rows[cell.row - 1]
            cells += [""] * (cell.column - len(cells))
            cells[cell.column - 1] = shown


def _choose_sheet(book: Any, source: Source, request: Request) -> str:
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    def is_table(name: str) -> bool:
        sheet = book.get_sheet_by_name(name)
        rows = islice(sheet.iter_rows(), 50) if sheet.height else ()
        return any(sum(cell != "" for cell in row) > 1 for row in rows)

    sheets = [s for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets]
    if source.member is None:
        tables = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible]
        tables = list(filter(is_table, tables)) if len(tables) > 1 else tables
        named = [name for name in tables if re.search("edge|contact|link", name, re.IGNORECASE)]
        found = named or tables or names[:1]
    else:
        request.take("member")
        found = [name for name in names if name == source.member]
    if len(found) != 1:
        raise question("which sheet holds the network?", [{"member": name} for name in names])
    if len(names) > 1:
        request.note(f"read the sheet {found[0]!r}")
    return found[0]


def read_workbook(source: Source, request: Request) -> Grid:
    """One sheet of an xlsx, xlsb, xls or ods file."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        pages = _parts(source, r"xl/worksheets/[^/]*\.xml")
        for xml in pages:
            _check_extent(xml)
        if any(re.search(_UNSAVED_IN_ODS, xml) for xml in _parts(source, "content.xml")):
            raise ValueError("it has formulas with no saved value: open it, and save it again")
        book = CalamineWorkbook.from_filelike(io.BytesIO(source.data))
        name = _choose_sheet(book, source, request)
        rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        padded = any(re.search(rb'formatCode="00+"', s) for s in _parts(source, "xl/styles.xml"))
        if padded or any(b"<f" in xml and re.search(_UNSAVED_IN_XLSX, xml) for xml in pages):
            _as_shown(source, name, rows)
    except (CalamineError, zipfile.BadZipFile, KeyError, OSError, SyntaxError) as error:
        raise ValueError(f"the workbook is damaged or encrypted: {error}") from None
    for row in rows:
        if row and str(row[0]).startswith("#") and not any(cell != "" for cell in row[1:]):
            row[0] = ""  # a comment
    return Sheet(pd.DataFrame(rows, dtype=object))
