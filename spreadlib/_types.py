"""The types that need nothing else of spreadlib. `spreadlib.typing` is their public home."""

import os
from collections.abc import Hashable, Iterable
from datetime import timedelta
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

Label: TypeAlias = Hashable
"""What the user calls a node."""

Nodes: TypeAlias = Label | Iterable[Label]
"""One label, or a list, set or array of them."""

Seed: TypeAlias = int | np.integer | np.random.Generator | np.random.SeedSequence | None
"""Where random numbers come from. None is a new seed each time."""

Window: TypeAlias = float | str | timedelta | np.timedelta64
"""The length of a step: a number, or a duration such as ``"1h"``."""

FilePath: TypeAlias = str | os.PathLike[str]


class NetworkXGraph(Protocol):
    """Any networkx graph, described so that networkx need not be imported."""

    @property
    def adj(self) -> Any: ...
    @property
    def edges(self) -> Any: ...
    @property
    def nodes(self) -> Any: ...
    @property
    def name(self) -> Any: ...
    def is_directed(self) -> bool: ...


class IGraph(Protocol):
    """An igraph graph, likewise."""

    @property
    def vs(self) -> Any: ...
    @property
    def es(self) -> Any: ...
    def __getitem__(self, attribute: str, /) -> Any: ...
    def attributes(self) -> list[str]: ...
    def get_edgelist(self) -> list[tuple[int, int]]: ...
    def is_directed(self) -> bool: ...
    def vcount(self) -> int: ...
