"""Writing a report's files without harming an earlier report, or anything else in the folder."""

import json
import math
import re
import shutil
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

FORMAT = 1
SUMMARY = "summary.json"
_LIKE_A_FORMULA = re.compile(r"\s*[-=+@']|[\t\r]")


def to_json(value: Any) -> Any:
    """Plain JSON, in which a number that is not finite is null.

    >>> to_json({1: (np.int64(2), math.inf)})
    {'1': [2, None]}
    """
    if isinstance(value, dict):
        return {str(key): to_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [to_json(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, int | str) else str(value)


def _defused(cell: object) -> object:
    if isinstance(cell, str) and _LIKE_A_FORMULA.match(cell):
        return f"'{cell}"
    return cell


def to_csv(table: pd.DataFrame) -> bytes:
    """A CSV in which no label is a formula: one that starts like one gains an apostrophe."""

    flat = table.reset_index()
    for name in flat.select_dtypes(exclude="number"):
        flat[name] = flat[name].map(_defused)
    return flat.to_csv(index=False, lineterminator="\n").encode("utf-8-sig")  # Excel needs the mark


def _earlier_files(folder: Path) -> set[str]:
    """The files that the folder's summary lists as its report's own."""
    try:
        return {Path(name).name for name in json.loads((folder / SUMMARY).read_bytes())["files"]}
    except (OSError, ValueError, KeyError, TypeError):
        return set()


def replace_report(folder: Path, files: dict[str, bytes]) -> None:
    """Put all the files in place, or leave the folder as it was.

    They are written aside first. Then the earlier report moves out and the new one moves in, and
    any failure undoes the moves.
    """
    folder.mkdir(parents=True, exist_ok=True)
    earlier = _earlier_files(folder)
    if foreign := [name for name in files if name not in earlier and (folder / name).exists()]:
        raise FileExistsError(
            f"{folder / foreign[0]} is not part of an earlier report, and would be overwritten: "
            "choose another folder"
        )
    new = Path(tempfile.mkdtemp(prefix=".report-", dir=folder))
    old = Path(tempfile.mkdtemp(prefix=".report-", dir=folder))
    moved: list[tuple[Path, Path]] = []
    try:
        for name, data in files.items():
            (new / name).write_bytes(data)
        out = [(folder / name, old / name) for name in earlier if (folder / name).is_file()]
        into = [(new / name, folder / name) for name in files]
        for source, target in out + into:
            source.replace(target)
            moved.append((source, target))
    except BaseException:
        for source, target in reversed(moved):
            target.replace(source)
        old.rmdir()
        raise
    finally:
        shutil.rmtree(new)
    shutil.rmtree(old)
