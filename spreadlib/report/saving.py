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


def to_json(value: Any) -> Any:
    """Plain JSON, in which a number that is not finite is null."""
    if isinstance(value, dict):
        return {str(key): to_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [to_json(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, int | str) else str(value)


def to_csv(table: pd.DataFrame) -> bytes:
    """A CSV in which no label is a formula: one that starts like one gains an apostrophe."""

    def defused(cell: Any) -> Any:
        return (
            f"'{cell}" if isinstance(cell, str) and re.match(r"\s*[-=+@']|[\t\r]", cell) else cell
        )

    flat = table.reset_index()
    for name in flat.select_dtypes(exclude="number"):
        flat[name] = flat[name].map(defused)
    return flat.to_csv(index=False, lineterminator="\n").encode("utf-8-sig")  # Excel needs the mark


def _earlier_files(folder: Path) -> set[str]:
    try:
        return {Path(name).name for name in json.loads((folder / SUMMARY).read_bytes())["files"]}
    except (OSError, ValueError, KeyError, TypeError):
        return set()


def replace_report(folder: Path, files: dict[str, bytes]) -> None:
    """Put all the files in place, or leave the folder as it was."""
    folder.mkdir(parents=True, exist_ok=True)
    earlier = _earlier_files(folder)
    if foreign := [name for name in files if name not in earlier and (folder / name).exists()]:
        raise FileExistsError(
            f"{folder / foreign[0]} is not part of an earlier report, and would be overwritten: "
            "choose another folder"
        )
    new, old = (Path(tempfile.mkdtemp(prefix=".report-", dir=folder)) for _ in range(2))
    moved: list[tuple[Path, Path]] = []
    try:
        for name, data in files.items():
            (new / name).write_bytes(data)
        moves = [(folder / name, old / name) for name in earlier if (folder / name).is_file()]
        for source, target in moves + [(new / name, folder / name) for name in files]:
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
