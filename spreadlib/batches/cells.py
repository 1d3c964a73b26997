"""The cells of a sweep: one for each network and each point of the grid, with its seed and key."""

import inspect
import math
from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import pandas as pd
from scipy import sparse

from .._checks import draw_seed
from .._types import Label, Seed
from .._warnings import ignored
from ..limits import MAX_GRID
from ..networks import datasets
from ..networks.temporal import AnyNetwork, AnyNetworkLike, as_any_network
from .fingerprint import fingerprint
from .store import Store

NetworkOrName: TypeAlias = AnyNetworkLike | str | Path
"""A network, its name in the catalog, or the path of its file."""

Networks: TypeAlias = (
    NetworkOrName | Sequence[NetworkOrName] | pd.Index | Mapping[Any, NetworkOrName]
)
"""One of those, a list of them, or a dict of them by name."""

Grid: TypeAlias = Mapping[str, Collection[Any]]
"""The values of each parameter."""

ByName: TypeAlias = Mapping[Label, AnyNetwork | None]
"""The networks of a sweep. One that has none has ``{None: None}``."""


class Cell(NamedTuple):
    """One call of a sweep's function."""

    network: Label
    """Its name in the table, or None if the sweep has no networks."""
    parameters: dict[str, Any]
    seed: int | None
    """None if the function takes no ``rng``."""
    identity: str
    """A digest of the network, the parameters and the seed, without any code."""
    key: str
    """A digest of the identity and the code, which names the cell's file."""

    @property
    def inputs(self) -> str:
        """The network and the parameters, as text."""
        return f"{self.network} {self.parameters}"


def _opened(net: Any) -> AnyNetwork:
    return datasets.resolve(net) if isinstance(net, str | Path) else as_any_network(net)


def by_name(networks: Networks | None) -> ByName:
    """Open the networks. One whose name is missing or shared is known by its place in the list."""
    if networks is None:
        return {None: None}
    if isinstance(networks, Mapping) and not sparse.issparse(networks):  # DOK is both
        return {name: _opened(net) for name, net in networks.items()}
    if isinstance(networks, list | tuple | pd.Index):
        nets = [_opened(net) for net in networks]
    else:
        nets = [_opened(networks)]
    names = [net.name for net in nets]
    named: dict[Label, AnyNetwork] = {}
    for i, net in enumerate(nets):
        is_own = net.name and names.count(net.name) == 1
        named[net.name if is_own else f"{net.name} #{i}".strip()] = net
    return named


def check_grid(grid: Grid, nets: ByName) -> None:
    """Refuse a parameter that has a reserved name or no list of values, and too large a grid."""
    for name, values in grid.items():
        if isinstance(values, str) or not hasattr(values, "__len__"):
            raise TypeError(f"grid[{name!r}] must be a list of values, not {values!r}")
        if name in ("failure", "rng") or (name == "network" and None not in nets):
            raise ValueError(f"{name!r} is reserved, and cannot be a parameter of the grid")
    count = len(nets) * math.prod(len(values) for values in grid.values())
    if count > MAX_GRID:
        raise ValueError(f"the grid has {count:,} cells, more than the limit of {MAX_GRID:,}")


def _root_seed(rng: Seed, store: Store | None) -> int:
    """With no seed given, a store keeps the one that it drew first, so that it can resume."""
    if rng is not None or store is None:
        return draw_seed(rng)
    rows = store.load("seed") or [{"seed": draw_seed(None)}]
    store.save("seed", rows, "rng=None")
    return rows[0]["seed"]


def make_cells(
    function: Callable[..., object],
    nets: ByName,
    grid: Grid,
    rng: Seed,
    store: Store | None,
    code: dict[str, str],
) -> list[Cell]:
    """The cells, in the order of the table.

    A cell's seed comes from its own inputs and not from its place, so a grid can grow without
    changing the results that it already has.
    """
    takes_rng = "rng" in inspect.signature(function).parameters
    if rng is not None and not takes_rng:
        ignored("rng", "the function has no parameter named rng")
    root = _root_seed(rng, store) if takes_rng else None
    cells = []
    for name, net in nets.items():
        structure = whole = None
        if net is not None:
            structure = fingerprint([tuple(net.snapshots()), net.labels, net.directed])
            if store is not None:  # the function may read more of a network, such as its name
                whole = fingerprint(net)
        for values in product(*grid.values()):
            parameters = dict(zip(grid, values))
            inputs = fingerprint([root, structure, sorted(parameters.items())])
            seed = int(inputs[:32], 16) if takes_rng else None  # the digest's first 128 bits
            identity = fingerprint([inputs, whole])
            cells.append(Cell(name, parameters, seed, identity, key=fingerprint([identity, code])))
    return cells
