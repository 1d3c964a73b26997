"""The smallest entries of the adjacency matrix's leading eigenvector.

A solver finds each entry to within a share of the largest. Far from a dense cluster, or where no
walk leads to it, the true entries are smaller than that, and what the solver leaves there is noise.
"""

import numpy as np

from .._types import Array
from .._warnings import out_of_range
from .network import Network
from .spectra import NOISE, adjacency_eigenpair

_SETTLED = 1e-9
"""Sweeps end when no entry changes by this share of itself."""
_LEAST = 1e-300
"""Less is taken for 0. The least float can round to itself, and so pass along a chain for ever."""
_FEWEST_SWEEPS, _MOST_SWEEPS = 200, 50_000
_BUDGET = 2 * 10**9
"""Arcs to pass over in all the sweeps, which takes a few seconds."""


def refined_eigenvector(net: Network) -> Array:
    """The vector of `adjacency_eigenpair`, with its small entries worked out from the others.

    They start at 0, and each sweep of x = A x / value adds the walks that are one step longer.
    Nothing is subtracted, so no precision is lost.
    """
    value, found = adjacency_eigenpair(net)
    small = found < NOISE * found.max()
    if not small.any():
        return found.copy()
    step = net.to_scipy()[small] / value
    if np.allclose(step @ found, found[small], rtol=_SETTLED, atol=0):
        return found.copy()
    vector = np.where(small, 0, found)
    for _ in range(np.clip(_BUDGET // max(step.nnz, 1), _FEWEST_SWEEPS, _MOST_SWEEPS)):
        before, after = vector[small], step @ vector
        after[after < _LEAST] = 0
        vector[small] = after
        if after.max() > found.max():  # as it can be if the eigenvalue itself is rough
            break
        if np.allclose(before, after, rtol=_SETTLED, atol=0):
            return vector
    out_of_range(
        f"{small.sum():,} nodes have under {NOISE:g} of the greatest eigenvector centrality, and "
        "theirs did not settle: do not rely on their order"
    )
    return found.copy()
