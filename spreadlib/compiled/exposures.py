"""Each node's soonest exposures, where it needs theta of them. Its time is the latest of those."""

import numpy as np

from .._types import Array
from . import helper
from .memory import index

MOST_KEPT = 8
"""The largest theta for which each node keeps its soonest exposures."""
_EXPOSURE = np.dtype([("time", float), ("arc", np.int64)])


def room_for_exposures(n_nodes: int, theta: int) -> Array | None:
    """A row for each node, unless one exposure is enough or too many are needed."""
    return np.empty((n_nodes, theta), _EXPOSURE) if 1 < theta <= MOST_KEPT else None


def forget(soonest: Array | None) -> None:
    if soonest is not None:
        soonest["time"], soonest["arc"] = np.inf, -1


@helper
def keep(kept: Array, arc: int, when: float) -> float:
    """Put an exposure in place of the latest, if it is sooner, and return what is then the latest.

    An arc counts once, so on its tail's second turn it can only take its own place.
    """
    place, own, latest = 0, -1, -1.0
    for j in range(len(kept)):
        place = j if kept[j]["time"] > latest else place
        own = j if kept[j]["arc"] == arc else own
        latest = max(latest, kept[j]["time"])
    exposure = kept[index(place if own < 0 else own)]
    if when < exposure["time"]:
        exposure["time"], exposure["arc"] = when, arc
    latest = 0.0
    for j in range(len(kept)):
        latest = max(latest, kept[j]["time"])
    return latest
