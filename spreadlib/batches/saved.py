"""What a store holds, whichever release wrote it: as a table, and set against a new sweep."""

import ast
import re
from collections import Counter
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from .._types import FilePath
from .._warnings import warn
from .store import Plain, Records, SavedCell, Store, as_saved

_CHANGES = {
    "function": "the function, or something that it uses, has changed",
    "spreadlib": "spreadlib has changed",
    "numpy": "NumPy's version has changed",
}


class Recomputed(UserWarning):
    """A sweep is computing cells again, because code has changed since they were saved."""


class _Entry(NamedTuple):
    """A saved cell, as `load` lists it."""

    function: str | None
    """None unless the store holds the cells of several."""
    inputs: dict[str, Any]
    version: int
    rows: Records


def input_columns(network: object, parameters: dict[str, Any]) -> dict[str, Any]:
    """The first columns of a cell's rows: the name of its network, if any, and its parameters."""
    if network is None:
        return dict(parameters)
    return {"network": network} | parameters


def tidy_rows(inputs: dict[str, Any], results: Records) -> Records:
    """The inputs in front of each row. A result never overwrites the input of the same name."""
    return [
        inputs | {f"{name}_result" if name in inputs else name: v for name, v in row.items()}
        for row in results
    ]


def _literal(node: ast.expr) -> Plain:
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


def _from_description(text: str) -> tuple[str | None, dict[Any, Plain]]:
    """The network and parameters of a cell that kept them only as ``name {'beta': 0.1}``."""
    for start in re.finditer(r" (?=\{)", text):
        name = text[: start.start()]
        rest = text[start.end() :]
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
                network = None if name == "None" else name
                return network, parameters
    return None, {"inputs": text}


def _inputs(cell: SavedCell) -> dict[str, Plain]:
    """A saved cell's network and parameters, in whichever form it kept them."""
    if "parameters" in cell:
        network, parameters = cell["network"], cell["parameters"]
    else:
        network, parameters = _from_description(cell["inputs"])
    inputs = input_columns(network, parameters)
    return {name: as_saved(value) for name, value in inputs.items()}


def _in_order(value: object) -> tuple[int, float, str]:
    """A key that sorts anything: numbers by size, and then NaN and the rest by their text."""
    if isinstance(value, Real) and value == value:
        return 0, float(value), ""
    return 1, 0.0, str(value)


def _oldest_first(folder: Path) -> list[SavedCell]:
    """The cells in a store, with a warning of any that are damaged."""
    if not folder.is_dir():
        raise FileNotFoundError(f"there is no folder {folder}")
    files = dict(Store(folder).cells())
    if not files:
        raise ValueError(f"{folder} holds no cells: it is not the store of a sweep")
    if damaged := [path.name for path, cell in files.items() if cell is None]:
        warn(f"left out {len(damaged)} damaged cell(s), the first being {damaged[0]}", UserWarning)
    cells = []
    for path, cell in files.items():
        if cell:
            cell.setdefault("time", path.stat().st_mtime)
            cells.append(cell)
    # Cells that do not name their code come from a release before any that do.
    return sorted(cells, key=lambda cell: ("code" in cell, cell["time"]))


def load(folder: FilePath) -> pd.DataFrame:
    """Every cell in a sweep's store, as the table that `sweep` gives. Nothing is computed.

    Parameters
    ----------
    folder
        What `sweep` was given as ``store``. A damaged cell is left out with a warning.

    Returns
    -------
    DataFrame
        Sorted by network and parameters. A parameter that is not a number, text or a list of those
        comes back as text. If the folder holds the cells of several functions, a ``function``
        column names each. If it holds several cells with the same inputs, as after a change of code
        or seed, ``version`` numbers them from 1, the oldest.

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
    cells = _oldest_first(Path(folder).expanduser())
    several_functions = len({cell["function"] for cell in cells if "function" in cell}) > 1
    versions: Counter[str] = Counter()
    entries = []
    for cell in cells:
        inputs = _inputs(cell)
        function = cell.get("function") if several_functions else None
        same = repr([function, sorted(inputs.items())])
        versions[same] += 1
        entries.append(_Entry(function, inputs, versions[same], cell["rows"]))
    several_versions = any(entry.version > 1 for entry in entries)
    entries.sort(key=lambda entry: [_in_order(v) for v in (entry.function, *entry.inputs.values())])
    rows = []
    for entry in entries:
        marks: dict[str, Plain] = {}
        if several_functions:
            marks["function"] = entry.function
        if several_versions:
            marks["version"] = entry.version
        for row in tidy_rows(entry.inputs, entry.rows):
            # A mark never overwrites a column of the same name.
            rows.append(row | {f"cell_{k}" if k in row else k: v for k, v in marks.items()})
    return pd.DataFrame(rows)


def warn_of_recomputing(
    store: Store, about: dict[str, Any], missing: list[tuple[str, str]]
) -> None:
    """Warn if the store has results for the same inputs, which other code computed.

    ``about`` has the name of this sweep's ``function``, and the digests of its ``code``.
    ``missing`` has the identity and the description of each cell that must be computed.
    """
    latest: dict[str, SavedCell] = {}  # by identity, this function's newest cell
    unnamed: set[str] = set()  # the descriptions of the cells that do not name their code
    for _, cell in store.cells():
        if cell and "code" not in cell:
            unnamed.add(cell["inputs"])
        elif cell and cell["function"] == about["function"]:
            rival = latest.get(cell["identity"], cell)
            latest[cell["identity"]] = max(cell, rival, key=lambda saved: saved["time"])
    count = 0
    reasons: list[str] = []
    for identity, description in missing:
        if identity in latest:
            was = latest[identity]["code"]
            why = [text for part, text in _CHANGES.items() if was.get(part) != about["code"][part]]
        elif description in unnamed:
            why = ["an earlier release of spreadlib saved them"]
        else:
            why = []
        if why:
            count += 1
            reasons += [reason for reason in why if reason not in reasons]
    if count:
        warn(
            f"computing {count:,} saved cell(s) again, since {', and '.join(reasons)}. The earlier "
            "results are kept: spreadlib.batches.load opens the folder",
            Recomputed,
        )
