"""A leading eigenpair from sparse LU factors, for chains and lattices, whose spectra have no gap.

The eigenvalue is the largest x at which a matrix polynomial M(x) is singular. M has no positive
entry off its diagonal, so its pivots are all positive exactly when x is above that root. Each trial
thus narrows a bracket, and one from above also yields the eigenvector, by inverse iteration.
"""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from .._blas import one_blas_thread
from .._types import Array
from .distances import layers
from .network import Network

if TYPE_CHECKING:
    from scipy.sparse.linalg import SuperLU

Terms = Sequence[sparse.csr_array | sparse.dia_array]
"""M(x) is ``terms[0] + x * terms[1] + ...``."""

_TOLERANCE = 1e-13
_INVERSE_STEPS = 5
"""Steps of inverse iteration at a time. On a lattice, new factors cost as much as thirty."""
_HUGE = 1e150
"""Entries are capped here, so that their squares do not overflow."""


def is_thin(net: Network) -> bool:
    """Whether its breadth-first layers are so narrow that sparse LU factors will stay small."""
    net = net.to_undirected()
    _, roots = np.unique(net.component_of, return_index=True)
    distance, _ = layers(net, roots)
    layer = net.component_of.astype(np.int64) << 32 | distance  # the pair, as one integer
    _, sizes = np.unique(layer, return_counts=True)
    # The layers of a flat grid, whose factors are still small, grow as the square root of N.
    return bool(sizes.max() <= 200 + 5 * math.sqrt(net.n_nodes))


@one_blas_thread()
def largest_root(terms: Terms, low: float, high: float, symmetric: bool) -> tuple[float, Array]:
    """The root, which lies between ``low`` and ``high``, and the vector that M there makes zero.

    If M is symmetric, a vector gives a lower bound that is nearly the root. The next trial is then
    a ``margin`` above that bound, and about five are enough. Otherwise each halves the bracket.
    """
    vector = np.ones(terms[0].shape[0])
    trial = high * (1 + 1e-6)  # just above the bracket, whose end may be the root
    while high - low > _TOLERANCE * high:
        factors = _factors_if_above(terms, trial)
        if factors is None:
            low, margin = trial, 8 * (trial - low)
        elif symmetric:
            high, vector = trial, _iterate(factors, vector)
            halfway = _lower_bound(terms, vector)
            vector = _iterate(factors, vector)
            bound = _lower_bound(terms, vector)
            low = max(low, bound)
            # The bound is still rising, and it stays short by about the square of the trial's miss.
            short = max(2 * (bound - halfway), high * (1 - low / high) ** 2 / 30)
            margin = max(short, _TOLERANCE * high / 2)
        else:
            high, vector, margin = trial, _iterate(factors, vector), math.inf
        trial = low + min(margin, (high - low) / 2)
    return float(min(low, high)), vector


def _factors_if_above(terms: Terms, x: float) -> "SuperLU | None":
    """Those of M(x), if x is above the root."""
    from scipy.sparse.linalg import splu

    first, *rest = (term * x**power for power, term in enumerate(terms))
    matrix = sparse.csc_array(sum(rest, first))
    try:  # pivot on the diagonal only, so that the pivots' signs mean what they should
        factors = splu(
            matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
        )
    except RuntimeError:  # exactly singular
        return None
    return factors if (factors.U.diagonal() > 0).all() else None


def _iterate(factors: "SuperLU", vector: Array) -> Array:
    for _ in range(_INVERSE_STEPS):
        vector = np.minimum(np.abs(np.nan_to_num(factors.solve(vector), nan=_HUGE)), _HUGE)
        vector /= np.linalg.norm(vector) or 1
    return vector


def _lower_bound(terms: Terms, vector: Array) -> float:
    """The largest x at which ``vector @ M(x) @ vector`` is zero, or 0 if there is none."""
    roots = np.roots([vector @ (term @ vector) for term in terms[::-1]])
    return float(roots.real[roots.imag == 0].max(initial=0))
