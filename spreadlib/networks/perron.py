"""The leading eigenpair of a non-negative matrix A that is not symmetric, from sparse LU factors.

Along a one-way chain each entry of the vector is a multiple of the last. So the entries can differ
by more than floats can hold, and a small residual does not mean a small error. Here the vector is
kept in logarithms, and is divided out of the matrix as it is found. The eigenvalue is at most the
largest row sum that remains (Collatz and Wielandt), and at least any x at which x I - A has a
negative pivot. Trials close that bracket.
"""

import math
from enum import Enum, auto

import numpy as np
from scipy import sparse

from .._blas import one_blas_thread
from .._types import Array
from .factors import on_diagonal

_TOLERANCE = 1e-13
_INVERSE_STEPS = 16
"""Steps of inverse iteration with one set of factors."""
_SMALLEST = 1e-290
"""The least entry of a vector, as a share of its largest."""
_SAFE_STEP = 1e-9
"""Nothing can overflow this close to the row sums."""


class _Trial(Enum):
    ABOVE = auto()
    BELOW = auto()
    OVERFLOWED = auto()


class _Balanced:
    """The matrix D⁻¹ A D, in logarithms. D has the vector found so far on its diagonal.

    ``high`` is the logarithm of its largest row sum, and ``last_fall`` how far that last fell.
    """

    def __init__(self, matrix: sparse.csc_array) -> None:
        self.size, self.rows, self.indptr = matrix.shape[0], matrix.indices, matrix.indptr
        self.columns = np.repeat(np.arange(self.size), np.diff(matrix.indptr))
        self.log_entries, self.log_vector = np.log(matrix.data), np.zeros(self.size)
        self.high = self._log_largest_row_sum()
        self.last_fall = 0.0

    @property
    def tolerance(self) -> float:
        return _TOLERANCE * (1 + abs(self.high))

    def _log_largest_row_sum(self) -> float:
        top = self.log_entries.max()
        return float(top + math.log(np.bincount(self.rows, np.exp(self.log_entries - top)).max()))

    def _divide_out(self, vector: Array) -> None:
        logs = np.log(vector)
        self.log_entries += logs[self.columns] - logs[self.rows]
        self.log_vector += logs
        before, self.high = self.high, self._log_largest_row_sum()
        self.last_fall = before - self.high

    def try_at(self, log_x: float) -> _Trial:
        """Which side of the eigenvalue x is on. From above, it also improves the vector."""
        entries = np.exp(self.log_entries - log_x)
        matrix = sparse.csc_array((entries, self.rows, self.indptr), (self.size, self.size))
        factors = on_diagonal(sparse.eye_array(self.size, format="csc") - matrix)
        if factors is None:
            return _Trial.OVERFLOWED
        pivots = factors.U.diagonal()
        if not (pivots > 0).all():
            first = pivots[np.argmin(pivots > 0)]
            return _Trial.BELOW if np.isfinite(first) else _Trial.OVERFLOWED
        vectors = [np.ones(self.size)]
        for _ in range(_INVERSE_STEPS):
            vector = factors.solve(vectors[-1])
            if not vector.min() > _SMALLEST * vector.max():
                break
            vectors.append(vector / vector.max())
        if len(vectors) == 1:
            return _Trial.OVERFLOWED
        halfway = vectors[(len(vectors) - 1) // 2]
        self._divide_out(halfway)
        self._divide_out(vectors[-1] / halfway)
        return _Trial.ABOVE


def _least_on_a_cycle(matrix: sparse.csc_array) -> float:
    """The least entry that lies on a cycle, or 0 if none does. The eigenvalue is no less."""
    from scipy.sparse.csgraph import connected_components

    _, part = connected_components(matrix, connection="strong")
    inside = matrix.data[part[matrix.indices] == np.repeat(part, np.diff(matrix.indptr))]
    return float(inside.min()) if len(inside) else 0.0


def _raised(balanced: _Balanced, low: float) -> float:
    """Try ever further below the row sums. Returns the first trial that is below the eigenvalue."""
    step = 2 * balanced.last_fall
    while balanced.high - low > balanced.tolerance:
        step = min(max(step, balanced.tolerance / 2), (balanced.high - low) / 2)
        trial = balanced.high - step
        outcome = balanced.try_at(trial)
        if outcome is _Trial.ABOVE:
            step *= 2
        elif outcome is _Trial.OVERFLOWED and step > _SAFE_STEP:
            step /= 4
        else:
            return trial
    return low


@one_blas_thread()
def perron_pair(matrix: sparse.csr_array) -> tuple[float, Array]:
    """The largest eigenvalue, and its vector with a largest entry of 1. Without cycles, zeros."""
    positive = sparse.csc_array(matrix, copy=True)
    positive.eliminate_zeros()
    least = _least_on_a_cycle(positive)
    if least == 0:
        return 0.0, np.zeros(matrix.shape[0])
    balanced, low = _Balanced(positive), math.log(least)
    while balanced.high - low > balanced.tolerance:
        balanced.try_at(balanced.high + balanced.tolerance)
        low = _raised(balanced, low)
    balanced.try_at(balanced.high + balanced.tolerance)  # the vector can lag behind the value
    return math.exp(balanced.high), np.exp(balanced.log_vector - balanced.log_vector.max())
