"""A folder of finished cells, one JSON file each."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .._files import write_atomically
from .._types import FilePath

FORMAT = 1

Plain: TypeAlias = bool | int | float | str | None | tuple["Plain", ...]
"""A value that JSON can hold."""

Records: TypeAlias = list[dict[str, Any]]
"""The rows of a table, each by the names of its columns."""

SavedCell: TypeAlias = dict[str, Any]
"""What a cell's file holds. Each has a ``format``, its ``inputs`` as text, and its ``rows``.

Those of later releases also have ``network``, ``parameters``, ``identity``, ``function``, ``code``,
``spreadlib`` and ``time``.
"""

_CELL_FILES = "[0-9a-f]" * 64 + ".json"
"""A cell's file is named by its key, which is a SHA-256 digest."""


def _plain(value: object) -> Plain:
    """A value as it will be after saving, so that fresh and resumed tables are equal."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return tuple(map(_plain, value))
    if value is None or isinstance(value, bool | int | float | str):
        return value
    raise TypeError(
        f"a cell may return numbers, text and lists of them, not {type(value).__name__}"
    )


def to_records(result: object) -> Records:
    """A number gives a column ``value``, a dict or Series one row, and a DataFrame its rows."""
    rows: list[dict[Any, object]]
    if isinstance(result, pd.DataFrame):
        unnamed_index = not any(result.index.names)
        rows = result.reset_index(drop=unnamed_index).to_dict("records")
    elif isinstance(result, dict | pd.Series):
        rows = [dict(result)]
    else:
        rows = [{"value": result}]
    return [{str(name): _plain(value) for name, value in row.items()} for row in rows]


def _read(path: Path) -> SavedCell | None:
    """What a cell's file holds, or None if it is missing or damaged."""
    try:
        saved = json.loads(path.read_bytes())
        if saved["format"] == FORMAT:
            rows = [{name: _plain(value) for name, value in row.items()} for row in saved["rows"]]
            return saved | {"rows": rows, "inputs": str(saved["inputs"])}
    except (FileNotFoundError, ValueError, KeyError, TypeError, AttributeError):
        return None
    raise ValueError(f"{path.name} has format {saved['format']}: it needs a newer spreadlib")


def as_saved(value: object) -> Plain:
    """An input as a store keeps it: numbers, text and lists as they are, and the rest as text."""
    try:
        return _plain(value)
    except TypeError:
        return str(value)


class Store:
    """The cells in a folder, by key."""

    def __init__(self, folder: FilePath) -> None:
        self.folder = Path(folder)

    def load(self, key: str) -> Records | None:
        """None if the cell is missing or damaged, and must be computed again."""
        saved = _read(self.folder / f"{key}.json")
        return None if saved is None else saved["rows"]

    def save(self, key: str, rows: Records, inputs: str, **about: Any) -> None:
        """Write a cell whole or not at all. ``inputs`` describes it for people."""
        text = json.dumps({"format": FORMAT, "inputs": inputs, "rows": rows, **about})
        write_atomically(self.folder / f"{key}.json", text.encode())

    def cells(self) -> Iterator[tuple[Path, SavedCell | None]]:
        """Each cell's file, and what it holds: None if it is damaged."""
        for path in sorted(self.folder.glob(_CELL_FILES)):
            yield path, _read(path)
