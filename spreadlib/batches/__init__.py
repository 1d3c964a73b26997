"""Running a function over a grid of networks and parameters. See docs/batches.md."""

import time
import warnings
from collections.abc import Callable
from concurrent.futures import Executor, Future, as_completed
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .._parallel import as_worker, progress
from .._types import FilePath, Seed
from .._version import __version__
from ..networks.temporal import AnyNetwork
from .cells import Cell, Grid, Networks, by_name, check_grid, make_cells
from .fingerprint import fingerprint, library_digest
from .saved import Recomputed, input_columns, load, tidy_rows, warn_of_recomputing
from .store import Records, Store, as_saved, to_records
from .workers import DaskClient, Parcel, connect, unwrap, workers

__all__ = ["FailedCells", "Recomputed", "connect", "load", "sweep"]

_Result: TypeAlias = Records | str
"""A cell's rows, or the error that it raised."""


class FailedCells(UserWarning):
    """Some cells of a sweep raised. The table's ``failure`` column says which, and why."""


class _Call:
    """A function with its parameters, opaque to Dask, which looks inside tuples and dicts."""

    def __init__(self, function: Callable[..., object], cell: Cell) -> None:
        self.function = function
        self.parameters = cell.parameters
        self.seed = cell.seed

    def __call__(self, *net: AnyNetwork) -> object:
        random = {} if self.seed is None else {"rng": np.random.default_rng(self.seed)}
        return self.function(*net, **self.parameters, **random)


def _describe(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"


def _compute(call: _Call, net: AnyNetwork | Parcel | None) -> _Result:
    """Run one cell, on a worker. An error comes back as text, which can always be sent."""
    try:
        arguments = [] if net is None else [unwrap(net)]
        return to_records(as_worker(call, *arguments))
    except Exception as error:
        return _describe(error)


def _code(function: Callable[..., object]) -> dict[str, str]:
    """All that a result depends on besides its cell's inputs."""
    return {
        "function": fingerprint(function),
        "spreadlib": library_digest(),
        "numpy": np.__version__,
    }


def _name(function: Callable[..., object]) -> str:
    function = getattr(function, "func", function)  # inside a functools.partial
    return getattr(function, "__qualname__", type(function).__qualname__)


def _save(store: Store, cell: Cell, rows: Records, about: dict[str, Any]) -> None:
    """Save a cell's rows, with all that `load` needs to make a table of them."""
    parameters = {name: as_saved(value) for name, value in cell.parameters.items()}
    own = {"network": as_saved(cell.network), "parameters": parameters, "identity": cell.identity}
    store.save(cell.key, rows, cell.inputs, **own, **about, time=time.time())


def _table(cells: list[Cell], results: dict[int, _Result]) -> pd.DataFrame:
    """The rows of all the cells, with a warning if any failed."""
    rows, failures = [], []
    for i, cell in enumerate(cells):
        inputs = input_columns(cell.network, cell.parameters)
        result = results[i]
        if isinstance(result, str):
            failures.append(f"{inputs}: {result}")
            result = [{"failure": result}]
        rows += tidy_rows(inputs, result)
    table = pd.DataFrame(rows)
    if failures:
        message = f"{len(failures)} of {len(cells)} cells failed; the first was {failures[0]}"
        warnings.warn(message, FailedCells, stacklevel=3)
        table["failure"] = table.pop("failure")  # as the last column
    return table


def sweep(
    function: Callable[..., object],
    networks: Networks | None = None,
    grid: Grid | None = None,
    *,
    rng: Seed = None,
    executor: Executor | DaskClient | None = None,
    store: FilePath | None = None,
) -> pd.DataFrame:
    """Call ``function(net, **parameters)`` for every network and every point of a grid.

    Parameters
    ----------
    function
        Returns a number, a dict or Series (one row), or a DataFrame (several). If it has a
        parameter ``rng``, each cell gets a generator that depends only on the seed and its inputs.
    networks
        Networks, catalog names or paths, in a list or in a dict by name. With None, the function
        gets the parameters alone.
    grid
        The values of each parameter.
    rng
        The seed from which each cell's generator comes. With None, a store keeps the seed that it
        drew first, so that the sweep can resume.
    executor
        A ``concurrent.futures.Executor``, or a Dask client or its ``get_executor()``. The default
        is a thread for each core. The table is the same with any of them.
    store
        A folder in which each cell is saved as it finishes. A later sweep reuses a cell only if
        the function, network, parameters, seed and library are unchanged. A file that the function
        reads counts among those only if it is named by a ``pathlib.Path``. If only code has
        changed, a `Recomputed` warning says so. `load` opens the folder without computing.

    Returns
    -------
    DataFrame
        Inputs, then results, in the order of the grid. If cells raise, there is a `FailedCells`
        warning and a ``failure`` column; the other cells are kept.

    Examples
    --------
    >>> import spreadlib as sl
    >>> sweep(sl.threshold.mean_field, ["karate"], {"gamma": [0.5, 1.0]}).round(3)
      network  gamma  value
    0  karate    0.5  0.080
    1  karate    1.0  0.148
    """
    nets = by_name(networks)
    grid = grid or {}
    saved = Store(store) if store else None
    check_grid(grid, nets)
    code = _code(function) if saved else {}
    cells = make_cells(function, nets, grid, rng, saved, code)

    results: dict[int, _Result] = {}  # by the cell's place in the list
    missing: dict[int, Cell] = {}
    for i, cell in enumerate(cells):
        rows = saved.load(cell.key) if saved else None
        if rows is None:
            missing[i] = cell
        else:
            results[i] = rows
    about = {"function": _name(function), "code": code, "spreadlib": __version__}
    if saved and missing:
        warn_of_recomputing(saved, about, [(c.identity, c.inputs) for c in missing.values()])

    running: dict[Future[_Result], int] = {}
    with workers(executor) as (pool, wrap), progress(len(missing), "sweep") as bar:
        needed = {cell.network: nets[cell.network] for cell in missing.values()}
        sent = {name: None if net is None else wrap(net) for name, net in needed.items()}
        try:
            for i, cell in missing.items():
                future = pool.submit(_compute, _Call(function, cell), sent[cell.network])
                running[future] = i
            for future in as_completed(running):
                i = running[future]
                lost = future.exception()  # the executor's own, as when a worker dies
                results[i] = result = _describe(lost) if lost else future.result()
                if saved and not isinstance(result, str):
                    _save(saved, cells[i], result, about)
                bar.update()
        finally:
            for future in running:
                future.cancel()
    return _table(cells, results)
