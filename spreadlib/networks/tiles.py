"""A large network's arcs, in an order that keeps a pass over all of them in the cache.

A tile is the arcs whose heads lie in one range of nodes. Within it they keep their order, so a
pass meets the tails in turn, and jumps about only within that range.
"""

from typing import NamedTuple

import numpy as np

from .._types import Array
from ..compiled import kernel
from ..compiled.memory import index, unsigned
from .network import Network

_BITS = 19
"""A tile has 2**19 heads, whose numbers fill 4 MB."""
_MOST_TILES_BITS = 4
"""Each tile goes through all the tails, so beyond 2**4 of them they are made wider."""


class Tiles(NamedTuple):
    """The two ends of each arc, tile after tile."""

    tails: Array
    heads: Array


def tiled(net: Network) -> Tiles:
    bits = max(_BITS, net.n_nodes.bit_length() - _MOST_TILES_BITS)
    tiles = Tiles(*np.empty((2, len(net.indices)), np.uint32))
    places = np.zeros((net.n_nodes >> bits) + 2, np.uint32)
    _deal(*unsigned(net.indptr, net.indices), bits, places, tiles)
    return tiles


@kernel
def _deal(indptr: Array, indices: Array, bits: int, places: Array, tiles: Tiles) -> None:
    """A counting sort, in which ``places`` says where each tile's next arc goes."""
    for head in indices:
        places[index(head >> bits) + 1] += 1
    for tile in range(1, len(places)):
        places[tile] += places[tile - 1]
    for tail in range(len(indptr) - 1):
        for arc in range(indptr[tail], indptr[tail + 1]):
            tile = index(indices[arc] >> bits)
            tiles.tails[places[tile]], tiles.heads[places[tile]] = tail, indices[arc]
            places[tile] += 1
