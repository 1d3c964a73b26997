"""Each node's distance from a run's sources, found for many runs at once.

Each run has one bit of a word, so one OR along an arc advances every search by a step. A step
passes over all the arcs, so this pays only where the steps are few beside the runs.
"""

from collections.abc import Iterator

import numpy as np

from .._types import Array
from ..compiled import kernel
from ..compiled.memory import unsigned
from ..networks.distances import layers
from ..networks.network import Network

_WIDTH = 32
"""The runs in a word."""
_STEPS_IN_A_SEARCH = 1.5
"""A search for one run takes about as long as this many steps for all."""
_FEW_ARCS = 10_000
"""With no more, it would save less than it takes to compile."""


def distances_from_each(net: Network, starts: list[Array]) -> Iterator[Array]:
    """For each set of sources in turn, the distances. They are 0 or less where there is no path.

    The first is searched alone, to see how deep and how wide the searches go.
    """
    distance, order = layers(net, starts[0])
    depth, share = int(distance[order[-1]]), len(order) / net.n_nodes
    yield distance
    for first in range(1, len(starts), _WIDTH):
        group = starts[first : first + _WIDTH]
        affordable = int(_STEPS_IN_A_SEARCH * share * len(group))
        pays = depth < affordable and len(net.indices) > _FEW_ARCS
        digits = search_together(net, group, most=2 * affordable) if pays else None
        for run, sources in enumerate(group):
            yield layers(net, sources)[0] if digits is None else read_out(digits, run)


def search_together(net: Network, starts: list[Array], most: int) -> Array | None:
    """The distances in binary: bit r of entry ``[k, v]`` is digit k of node v's, in run r.

    None if some distance is above ``most``.
    """
    front = np.zeros(net.n_nodes, np.uint32)
    for run, sources in enumerate(starts):
        front[sources] |= np.uint32(1 << run)
    unseen, digits = ~front, np.zeros((most.bit_length(), net.n_nodes), np.uint32)
    tails, heads = unsigned(net.tails, net.indices)
    for distance in range(1, most + 2):
        ahead = np.zeros_like(front)
        _pass_on(tails, heads, front, ahead)
        front = ahead & unseen
        if not front.any():
            return digits[: (distance - 1).bit_length()]
        unseen ^= front
        for k, row in enumerate(digits):
            if distance >> k & 1:
                row |= front
    return None


def read_out(digits: Array, run: int) -> Array:
    """One run's distances, from what `search_together` found."""
    distance = np.zeros(digits.shape[1], np.int32)
    _add_digits(digits, np.uint32(1 << run), distance)
    return distance


@kernel
def _pass_on(tails: Array, heads: Array, front: Array, ahead: Array) -> None:
    for arc in range(len(heads)):
        ahead[heads[arc]] |= front[tails[arc]]


@kernel
def _add_digits(digits: Array, bit: int, distance: Array) -> None:
    for k in range(len(digits)):
        row, value = digits[k], np.int32(1 << k)
        for v in range(len(distance)):
            distance[v] |= value if row[v] & bit else np.int32(0)
