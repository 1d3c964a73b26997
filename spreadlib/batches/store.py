"""A folder of finished cells, one JSON file each."""

import json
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


class Store:
    def __init__(self, folder: str | Path) -> None:
        self.folder = Path(folder)

    def load(self, key: str) -> Records | None:
        """None if the cell is missing or damaged, and must be computed again."""
        path = self.folder / f"{key}.json"
        try:
            saved = json.loads(path.read_bytes())
            version, rows = saved["format"], saved.get("rows")
        except (FileNotFoundError, ValueError, KeyError, TypeError):
            return None
        if version != FORMAT:
            raise ValueError(f"{path.name} has format {version}: it needs a newer spreadlib")
        return rows and [{name: _plain(value) for name, value in row.items()} for row in rows]

    def save(self, key: str, rows: Records, inputs: str) -> None:
        text = json.dumps({"format": FORMAT, "inputs": inputs, "rows": rows})
        write_atomically(self.folder / f"{key}.json", text.encode())
