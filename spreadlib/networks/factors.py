"""A leading eigenpair from sparse LU factors, for chains and lattices, whose spectra have no gap.

The eigenvalue is the largest x at which a symmetric matrix M(x) is singular. M has no positive
entry off its diagonal, and its pivots are all positive exactly when x is above that root. Each
trial thus narrows a bracket, and one from above also yields the eigenvector, by inverse iteration.
A matrix that is not symmetric needs `perron`.
"""

import math
from typing import TYPE_CHECKING, Protocol

import numpy as np
from scipy import sparse

from .._blas import one_blas_thread
from .._types import Array
from .distances import layers
from .network import Network, remembered

if TYPE_CHECKING:
    from scipy.sparse.linalg import SuperLU

_TOLERANCE = 1e-13
_INVERSE_STEPS = 5
"""Steps of inverse iteration at a time. On a lattice, new factors cost as much as thirty."""
_AIMED_TRIALS = 16
"""Later ones halve the bracket, so that the search is sure to end."""
_HUGE = 1e150
"""Entries are capped here, so that their squares do not overflow."""


class Family(Protocol):
    """The matrices M(x)."""

    def matrix(self, x: float) -> sparse.csc_array: ...

    def estimate(self, vector: Array, above: float) -> float:
        """The largest x at which ``vector @ M(x) @ vector`` is zero, or 0 if there is none.

        ``above`` is above the root.
        """
        ...


class Polynomial:
    """M(x) is ``terms[0] + x * terms[1] + ...``."""

    def __init__(self, *terms: sparse.csr_array | sparse.dia_array) -> None:
        self.terms = terms

    def matrix(self, x: float) -> sparse.csc_array:
        first, *rest = (term * x**power for power, term in enumerate(self.terms))
        return sparse.csc_array(sum(rest, first))

    def estimate(self, vector: Array, above: float) -> float:
        roots = np.roots([vector @ (term @ vector) for term in self.terms[::-1]])
        return float(roots.real[roots.imag == 0].max(initial=0))


def is_thin(net: Network) -> bool:
    """Whether its breadth-first layers are so narrow that sparse LU factors will stay small."""
    # The layers of a flat grid, whose factors are still small, grow as the square root of N.
    return widest_layer(net) <= 200 + 5 * math.sqrt(net.n_nodes)


@remembered
def widest_layer(net: Network) -> int:
    net = net.to_undirected()
    _, roots = np.unique(net.component_of, return_index=True)
    distance, _ = layers(net, roots)
    layer = net.component_of.astype(np.int64) << 32 | distance  # the pair, as one integer
    _, sizes = np.unique(layer, return_counts=True)
    return int(sizes.max())


@one_blas_thread()
def largest_root(family: Family, low: float, high: float) -> tuple[float, Array]:
    """The root, which lies between ``low`` and ``high``, and the vector that M there makes zero.

    Each trial is a ``margin`` above the last estimate, and about five are enough. As M is
    symmetric, every estimate is a lower bound.
    """
    trial = high * (1 + 1e-6)  # just above the bracket, whose end may be the root
    vector, margin, trials = np.ones(family.matrix(trial).shape[0]), 0.0, 0
    while high - low > _TOLERANCE * high:
        factors = factors_if_above(family, trial)
        if factors is None:
            low, margin = trial, 8 * margin
            trial = low + min(margin, (high - low) / 2)
        else:
            high, vector = trial, _iterate(factors, vector)
            halfway = family.estimate(vector, high)
            vector = _iterate(factors, vector)
            estimate = family.estimate(vector, high)
            low = max(low, estimate)
            # The estimate is still moving, and stays off by about the square of the trial's miss.
            off = max(2 * abs(estimate - halfway), high * (1 - estimate / high) ** 2 / 30)
            margin = max(off, _TOLERANCE * high / 3)
            trial = estimate + margin if estimate + 2 * margin < high else estimate - margin
        trials += 1
        if trials >= _AIMED_TRIALS or not low < trial < high:
            trial = (low + high) / 2
    return float(min(low, high)), vector


def on_diagonal(matrix: sparse.csc_array) -> "SuperLU | None":
    """LU factors with pivots from the diagonal, so that their signs mean something; or None."""
    from scipy.sparse.linalg import splu

    try:
        return splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    except RuntimeError:  # exactly singular, or overflowed
        return None


def factors_if_above(family: Family, x: float) -> "SuperLU | None":
    """Those of M(x), if x is above the root."""
    factors = on_diagonal(family.matrix(x))
    return factors if factors is not None and (factors.U.diagonal() > 0).all() else None


def _iterate(factors: "SuperLU", vector: Array) -> Array:
    for _ in range(_INVERSE_STEPS):
        vector = np.minimum(np.abs(np.nan_to_num(factors.solve(vector), nan=_HUGE)), _HUGE)
        vector /= np.linalg.norm(vector) or 1
    return vector
