"""A folder of finished cells, one JSON file each."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._files import write_atomically

FORMAT = 1
Records = list[dict[str, Any]]


def _plain(value: Any) -> Any:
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


def to_records(result: Any) -> Records:
    """A number gives a column ``value``, a dict or Series one row, and a DataFrame its rows."""
    if isinstance(result, pd.DataFrame):
        rows = result.reset_index(drop=not any(result.index.names)).to_dict("records")
    else:
        rows = [dict(result) if isinstance(result, dict | pd.Series) else {"value": result}]
    return [{str(name): _plain(value) for name, value in row.items()} for row in rows]


def _read(path: Path) -> dict[str, Any] | None:
    """What a cell's file holds, or None if it is missing or damaged."""
    try:
        saved = json.loads(path.read_bytes())
        if saved["format"] == FORMAT:
            rows = [{name: _plain(value) for name, value in row.items()} for row in saved["rows"]]
            return saved | {"rows": rows, "inputs": str(saved["inputs"])}
    except (FileNotFoundError, ValueError, KeyError, TypeError, AttributeError):
        return None
    raise ValueError(f"{path.name} has format {saved['format']}: it needs a newer spreadlib")


def as_saved(value: Any) -> Any:
    """An input as a store keeps it: numbers, text and lists as they are, and the rest as text."""
    try:
        return _plain(value)
    except TypeError:
        return str(value)


class Store:
    def __init__(self, folder: str | Path) -> None:
        self.folder = Path(folder)

    def load(self, key: str) -> Records | None:
        """None if the cell is missing or damaged, and must be computed again."""
        saved = _read(self.folder / f"{key}.json")
        return None if saved is None else saved["rows"]

    def save(self, key: str, rows: Records, inputs: str, **about: Any) -> None:
        text = json.dumps({"format": FORMAT, "inputs": inputs, "rows": rows, **about})
        write_atomically(self.folder / f"{key}.json", text.encode())

    def cells(self) -> Iterator[tuple[Path, dict[str, Any] | None]]:
        """Each cell's file, and what it holds: None if it is damaged."""
        for path in sorted(self.folder.glob(f"{'[0-9a-f]' * 64}.json")):
            yield path, _read(path)
