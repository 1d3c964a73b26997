"""Running a function over a grid of networks and parameters. See docs/batches.md."""

import inspect
import math
import time
import warnings
from collections.abc import Callable, Mapping
from concurrent.futures import Future, as_completed
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from .._checks import draw_seed
from .._parallel import as_worker, progress
from .._types import Seed
from .._version import __version__
from .._warnings import ignored
from ..limits import MAX_GRID
from ..networks import datasets
from ..networks.temporal import AnyNetwork, as_any_network
from .fingerprint import fingerprint, library_digest
from .saved import Recomputed, load, tidy_rows, warn_of_recomputing
from .store import Records, Store, as_saved, to_records
from .workers import connect, unwrap, workers

__all__ = ["FailedCells", "Recomputed", "connect", "load", "sweep"]


class FailedCells(UserWarning):
    """Some cells of a sweep raised. The table's ``failure`` column says which, and why."""


class _Cell(NamedTuple):
    network: Any
    """Its name in the table, or None if the sweep has no networks."""
    parameters: dict[str, Any]
    seed: int | None
    identity: str
    """A digest of the network, the parameters and the seed, without any code."""
    key: str

    @property
    def inputs(self) -> str:
        return f"{self.network} {self.parameters}"


def _named(networks: Any) -> dict[Any, AnyNetwork]:
    def opened(net: Any) -> AnyNetwork:
        return datasets.resolve(net) if isinstance(net, str | Path) else as_any_network(net)

    if isinstance(networks, Mapping) and not sparse.issparse(networks):  # DOK is both
        return {name: opened(net) for name, net in networks.items()}
    given = networks if isinstance(networks, list | tuple | pd.Index) else [networks]
    nets = [opened(net) for net in given]
    names = [net.name for net in nets]
    return {
        name if name and names.count(name) == 1 else f"{name} #{i}".strip(): net
        for i, (name, net) in enumerate(zip(names, nets))
    }


def _structure(net: AnyNetwork) -> str:
    return fingerprint([tuple(net.snapshots()), net.labels, net.directed])


def _root_seed(rng: Seed, store: Store | None) -> int:
    """With no seed given, a store keeps the one that it drew first, so that it can resume."""
    if rng is not None or store is None:
        return draw_seed(rng)
    rows = store.load("seed") or [{"seed": draw_seed(None)}]
    store.save("seed", rows, "rng=None")
    return rows[0]["seed"]


def _compute(call: Callable[[], Any], net: Any) -> Records | str:
    try:
        return to_records(as_worker(call, *([] if net is None else [unwrap(net)])))
    except Exception as error:
        return f"{type(error).__name__}: {error}"


class _Call:
    """A function with its parameters, opaque to Dask, which looks inside tuples and dicts."""

    def __init__(self, function: Callable[..., Any], cell: _Cell) -> None:
        self.function, self.parameters, self.seed = function, cell.parameters, cell.seed

    def __call__(self, *net: Any) -> Any:
        random = {} if self.seed is None else {"rng": np.random.default_rng(self.seed)}
        return self.function(*net, **self.parameters, **random)


def _code(function: Any) -> dict[str, str]:
    """All that a result depends on besides its cell's inputs."""
    return {
        "function": fingerprint(function),
        "spreadlib": library_digest(),
        "numpy": np.__version__,
    }


def _name(function: Any) -> str:
    function = getattr(function, "func", function)  # inside a functools.partial
    return getattr(function, "__qualname__", type(function).__qualname__)


def _check_grid(grid: Mapping[str, Any], nets: dict[Any, Any]) -> None:
    for name, values in grid.items():
        if isinstance(values, str) or not hasattr(values, "__len__"):
            raise TypeError(f"grid[{name!r}] must be a list of values, not {values!r}")
        if name in ("failure", "rng") or (name == "network" and None not in nets):
            raise ValueError(f"{name!r} is reserved, and cannot be a parameter of the grid")
    count = len(nets) * math.prod(len(values) for values in grid.values())
    if count > MAX_GRID:
        raise ValueError(f"the grid has {count:,} cells, more than the limit of {MAX_GRID:,}")


def _cells(
    function: Any,
    nets: dict[Any, Any],
    grid: Mapping[str, Any],
    rng: Seed,
    store: Store | None,
    code: dict[str, str],
) -> list[_Cell]:
    random = "rng" in inspect.signature(function).parameters
    if rng is not None and not random:
        ignored("rng", "the function has no parameter named rng")
    root = _root_seed(rng, store) if random else None
    cells = []
    for name, net in nets.items():
        structure, whole = (
            (None, None) if net is None else (_structure(net), store and fingerprint(net))
        )
        for values in product(*grid.values()):
            parameters = dict(zip(grid, values))
            inputs = fingerprint([root, structure, sorted(parameters.items())])
            seed = int(inputs[:32], 16) if random else None
            identity = fingerprint([inputs, whole])
            cells.append(_Cell(name, parameters, seed, identity, fingerprint([identity, code])))
    return cells


def _save(store: Store, cell: _Cell, rows: Records, about: dict[str, Any]) -> None:
    parameters = {name: as_saved(value) for name, value in cell.parameters.items()}
    own = {"network": as_saved(cell.network), "parameters": parameters, "identity": cell.identity}
    store.save(cell.key, rows, cell.inputs, **own, **about, time=time.time())


def _table(cells: list[_Cell], results: list[Any]) -> pd.DataFrame:
    rows, failures = [], []
    for cell, result in zip(cells, results):
        inputs = ({} if cell.network is None else {"network": cell.network}) | cell.parameters
        if isinstance(result, str):
            failures.append(f"{inputs}: {result}")
            result = [{"failure": result}]
        rows += tidy_rows(inputs, result)
    table = pd.DataFrame(rows)
    if failures:
        message = f"{len(failures)} of {len(cells)} cells failed; the first was {failures[0]}"
        warnings.warn(message, FailedCells, stacklevel=3)
        table["failure"] = table.pop("failure")
    return table


def sweep(
    function: Callable[..., Any],
    networks: Any = None,
    grid: Mapping[str, Any] | None = None,
    *,
    rng: Seed = None,
    executor: Any = None,
    store: str | Path | None = None,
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
    nets: dict[Any, Any] = {None: None} if networks is None else _named(networks)
    saved = Store(store) if store else None
    _check_grid(grid or {}, nets)
    code = _code(function) if saved else {}
    cells = _cells(function, nets, grid or {}, rng, saved, code)
    results: list[Any] = [saved.load(cell.key) if saved else None for cell in cells]
    missing = [i for i, result in enumerate(results) if result is None]
    about = {"function": _name(function), "code": code, "spreadlib": __version__}
    if saved and missing:
        warn_of_recomputing(saved, about, [(cells[i].identity, cells[i].inputs) for i in missing])
    running: dict[Future[Any], int] = {}
    with workers(executor) as (pool, wrap), progress(len(missing), "sweep") as bar:
        needed = dict.fromkeys(cells[i].network for i in missing)
        sent = {name: nets[name] and wrap(nets[name]) for name in needed}
        try:
            for i in missing:
                running[
                    pool.submit(_compute, _Call(function, cells[i]), sent[cells[i].network])
                ] = i
            for future in as_completed(running):
                i, lost = running[future], future.exception()
                results[i] = f"{type(lost).__name__}: {lost}" if lost else future.result()
                if saved and not isinstance(results[i], str):
                    _save(saved, cells[i], results[i], about)
                bar.update()
        finally:
            for future in running:
                future.cancel()
    return _table(cells, results)
