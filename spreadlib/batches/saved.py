"""What a store holds, whichever release wrote it: as a table, and set against a new sweep."""

import ast
import re
from collections import Counter
from numbers import Real
from pathlib import Path
from typing import Any

import pandas as pd

from .._warnings import warn
from .store import Records, Store, as_saved

_CHANGES = {
    "function": "the function, or something that it uses, has changed",
    "spreadlib": "spreadlib has changed",
    "numpy": "NumPy's version has changed",
}


class Recomputed(UserWarning):
    """A sweep is computing cells again, because code has changed since they were saved."""


def tidy_rows(inputs: dict[str, Any], results: Records) -> Records:
    """The inputs in front of each row. A result never overwrites the input of the same name."""
    return [
        inputs | {f"{name}_result" if name in inputs else name: v for name, v in row.items()}
        for row in results
    ]


def _literal(node: ast.expr) -> Any:
    """A value from its repr, without running anything. What is no plain value stays as text."""
    text = ast.unparse(node)
    if isinstance(node, ast.Call) and len(node.args) == 1:
        if re.match(r"np\.(float|int|uint|str_)\d*\(|array\(", text):
            return _literal(node.args[0])
    elif isinstance(node, ast.List | ast.Tuple):
        return tuple(map(_literal, node.elts))
    elif text in ("inf", "-inf", "nan"):
        return float(text)
    elif text in ("np.True_", "np.False_"):
        return text == "np.True_"
    try:
        return as_saved(ast.literal_eval(node))
    except (ValueError, TypeError):
        return text


def _from_description(text: str) -> tuple[Any, dict[str, Any]]:
    """The network and parameters of a cell that kept them only as ``name {'beta': 0.1}``."""
    for start in re.finditer(r" (?=\{)", text):
        name, rest = text[: start.start()], text[start.end() :]
        # A repr such as <function f at 0x1> is not Python, so it becomes a string.
        quoted = re.sub(r"(?<=': )<.*?>(?=, '|\}$)", lambda found: repr(found[0]), rest)
        for source in (rest, quoted):
            try:
                tree = ast.parse(source, mode="eval").body
            except (SyntaxError, ValueError):
                continue
            if isinstance(tree, ast.Dict):
                pairs = zip(tree.keys, tree.values)
                parameters = {_literal(key): _literal(value) for key, value in pairs if key}
                return None if name == "None" else name, parameters
    return None, {"inputs": text}


def _inputs(cell: dict[str, Any]) -> dict[str, Any]:
    if "parameters" in cell:
        network, parameters = cell["network"], cell["parameters"]
    else:
        network, parameters = _from_description(cell["inputs"])
    inputs = ({} if network is None else {"network": network}) | parameters
    return {name: as_saved(value) for name, value in inputs.items()}


def _in_order(value: Any) -> tuple[int, float, str]:
    if isinstance(value, Real) and value == value:
        return 0, float(value), ""
    return 1, 0.0, str(value)


def load(folder: str | Path) -> pd.DataFrame:
    """Every cell in a sweep's store, as the table that `sweep` gives. Nothing is computed.

    Rows are sorted by network and parameters. A parameter that is not a number, text or a list of
    those comes back as text. If the folder holds the cells of several functions, a ``function``
    column names each. If it holds several cells with the same inputs, as after a change of code or
    seed, ``version`` numbers them from 1, the oldest. A damaged cell is left out with a warning.

    Examples
    --------
    >>> import tempfile, spreadlib as sl
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     table = sl.sweep(lambda x: x * x, grid={"x": [2, 3]}, store=folder)
    ...     load(folder)
       x  value
    0  2      4
    1  3      9
    """
    folder = Path(folder).expanduser()
    if not folder.is_dir():
        raise FileNotFoundError(f"there is no folder {folder}")
    files = dict(Store(folder).cells())
    if not files:
        raise ValueError(f"{folder} holds no cells: it is not the store of a sweep")
    if damaged := [path.name for path, cell in files.items() if cell is None]:
        warn(f"left out {len(damaged)} damaged cell(s), the first being {damaged[0]}", UserWarning)
    cells = [cell for cell in files.values() if cell]
    for path, cell in files.items():
        if cell:
            cell.setdefault("time", path.stat().st_mtime)
    # Cells that do not name their code come from a release before any that do.
    cells.sort(key=lambda cell: ("code" in cell, cell["time"]))
    names = {cell["function"] for cell in cells if "function" in cell}
    versions, entries = Counter[str](), []
    for cell in cells:
        inputs = _inputs(cell)
        function = cell.get("function") if len(names) > 1 else None
        same = repr([function, sorted(inputs.items())])
        versions[same] += 1
        entries.append((function, inputs, versions[same], cell["rows"]))
    entries.sort(key=lambda entry: [_in_order(v) for v in (entry[0], *entry[1].values())])
    rows = []
    for function, inputs, version, results in entries:
        marks = {"function": function} if len(names) > 1 else {}
        marks |= {"version": version} if max(versions.values()) > 1 else {}
        for row in tidy_rows(inputs, results):
            rows.append(row | {f"cell_{k}" if k in row else k: v for k, v in marks.items()})
    return pd.DataFrame(rows)


def warn_of_recomputing(
    store: Store, about: dict[str, Any], missing: list[tuple[str, str]]
) -> None:
    """``missing`` has the identity and the description of each cell that must be computed."""
    latest, unnamed = dict[str, dict[str, Any]](), set[str]()
    for _, cell in store.cells():
        if cell and "code" not in cell:
            unnamed.add(cell["inputs"])
        elif cell and cell["function"] == about["function"]:
            rival = latest.get(cell["identity"], cell)
            latest[cell["identity"]] = max(cell, rival, key=lambda saved: saved["time"])
    count, reasons = 0, dict[str, None]()
    for identity, description in missing:
        if identity in latest:
            was = latest[identity]["code"]
            why = [text for part, text in _CHANGES.items() if was.get(part) != about["code"][part]]
        else:
            why = ["an earlier release of spreadlib saved them"] if description in unnamed else []
        count += bool(why)
        reasons |= dict.fromkeys(why)
    if count:
        warn(
            f"computing {count:,} saved cell(s) again, since {', and '.join(reasons)}. The earlier "
            "results are kept: spreadlib.batches.load opens the folder",
            Recomputed,
        )
