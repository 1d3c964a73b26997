"""MATLAB's .mat and NumPy's .npz and .npy: an adjacency matrix, or an array of edges."""

import io
import math
import zipfile
import zlib
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ....limits import check_size, check_table
from ..links import Links, from_entries, two_mode
from ..request import Request, question
from ..unpack import Source
from .grid import Grid
from .sheets import read_frame

_DAMAGE = (OSError, EOFError, LookupError, TypeError, MemoryError, zlib.error, zipfile.BadZipFile)
_SMALL = 8
"""An array with no more columns than this may be a table of edges."""


def _matlab_variables(data: bytes) -> dict[str, Any]:
    from scipy.io import loadmat, matlab, whosmat

    try:  # SciPy reads open files too, though its stubs admit only paths
        for name, shape, kind in whosmat(io.BytesIO(data)):  # type: ignore[arg-type]
            if kind == "sparse":
                check_size(nodes=max(shape))
            else:
                check_table(f"the variable {name!r}", shape[0], math.prod(shape[1:]))
        found = loadmat(io.BytesIO(data))  # type: ignore[arg-type]
    except matlab.MatReadError as error:
        raise OSError(error) from None
    for name, value in list(found.items()):  # SuiteSparse keeps its matrix as Problem.A
        if isinstance(value, np.ndarray) and value.dtype.names and value.size == 1:
            found |= {f"{name}.{field}": value[field].item() for field in value.dtype.names}
    return found


def _numpy_variables(data: bytes) -> dict[str, Any]:
    found = np.load(io.BytesIO(data), allow_pickle=False)
    if isinstance(found, np.ndarray):
        return {"array": found}
    if not {"format", "shape", "data"} <= set(found):
        return dict(found)
    check_size(nodes=int(found["shape"].max()))
    return {"matrix": sparse.load_npz(io.BytesIO(data))}


def _choose(variables: dict[str, Any], source: Source, request: Request) -> Any:
    tables = {}
    for name, value in variables.items():
        is_array = sparse.issparse(value) or isinstance(value, np.ndarray)
        if is_array and value.ndim == 2 and value.shape[1] > 1 and value.dtype.kind in "biufU":
            tables[name] = value
    if not tables:
        raise ValueError("it holds no matrix and no array of edges")
    if source.member is None:
        names = [name for name, t in tables.items() if t.shape[0] == t.shape[1]] or list(tables)
    else:
        request.take("member")
        names = [name for name in tables if name == source.member]
    if len(names) != 1:
        raise question("which variable holds the network?", [{"member": n} for n in tables])
    if len(tables) > 1:
        request.note(f"read the variable {names[0]!r}")
    return tables[names[0]]


def _from_matrix(matrix: Any, request: Request) -> Links:
    if hasattr(matrix, "check_format"):
        matrix.check_format()  # or an index out of range could crash Python
    entries = sparse.coo_array(matrix, dtype=float)
    if np.isnan(entries.data).any():
        request.note("took entries that are NaN as no link")
    pairs, values = np.column_stack(entries.coords), np.nan_to_num(entries.data, posinf=np.inf)
    (rows, columns), kind = entries.shape, request.options["format"]
    if kind == "incidence":
        request.take("format")
        return two_mode(list(map(str, range(rows))), list(map(str, range(columns))), pairs, values)
    if rows != columns:
        doubt = (
            f"a matrix of {rows:,} by {columns:,} is not square; its rows and its columns could "
        )
        raise question(doubt + "be two kinds of node", [{"format": "incidence"}])
    if kind == "matrix":
        request.take("format")
    return from_entries(range(rows), pairs, values, request)


def read_arrays(source: Source, kind: str, request: Request) -> Links | Grid:
    """A matrix's links, or a grid if the array may be a table of edges."""
    try:
        variables = (_matlab_variables if kind == "mat" else _numpy_variables)(source.data)
    except (ValueError, *_DAMAGE) as error:
        raise ValueError(f"it cannot be read, and may be damaged: {error}") from None
    array = _choose(variables, source, request)
    if not sparse.issparse(array):
        if len(array) == 2 and array.shape[1] > 2 and request.options["format"] != "incidence":
            request.note("took the array's two rows as the ends of the edges")
            array = array.T
        if array.shape[1] <= _SMALL or array.dtype.kind == "U":
            return read_frame(pd.DataFrame(array))
    return _from_matrix(array, request)
