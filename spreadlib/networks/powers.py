"""Repeated multiplication by a non-negative matrix that is not symmetric.

It checks what ARPACK found, and is the last resort where the factors of `perron` would not fit.
Both rest on one fact: if every entry of a vector grows by the same factor, that is the eigenvalue.
"""

import math
from collections.abc import Callable

import numpy as np

from .._types import Array
from .._warnings import out_of_range

Product = Callable[[Array], Array]

_CHECKING_STEPS, _DRIFT = 100, 1e-7
"""In so many multiplications, an eigenvector of length 1 must move by less than this."""
_DYING = 1e-25
"""The check does not wait for entries below this, such as those of a lesser component."""
_WORK = 3e8
"""Arcs times multiplications, in the last resort."""


def stays_put(times: Product, value: float, vector: Array) -> bool:
    """Whether this is truly an eigenpair. A heavy chain can blow a tiny residual up."""
    if not value > 0:
        return False
    later = start = np.abs(vector) / np.linalg.norm(vector)
    for _ in range(_CHECKING_STEPS):
        before, later = later, times(later) / value
        if not np.linalg.norm(later - start) < _DRIFT:
            return False
        if (np.abs(later - before) <= _DRIFT * before + _DYING).all():
            break
    return True


def mean_growth(times: Product, size: int, n_arcs: int) -> tuple[float, Array]:
    """The eigenpair, if multiplying settles. If not, a warning and the mean over many steps."""
    count = int(np.clip(_WORK / n_arcs, 200, 50_000))
    x, total, logs = np.full(size, 1 / size), np.zeros(size), []
    for _ in range(count):
        before, x = x, np.maximum(times(x), 0)
        if not (length := x.sum()):
            return 0.0, total
        x /= length
        if (x <= before * (1 + _DRIFT) + 1e-300).all():
            return float(length), x
        total += x
        logs.append(math.log(length))
    out_of_range(
        "the leading eigenvalue did not settle, so what follows from it may be far off: the "
        "network has long chains or cycles, and is too large to factorise. Use simulate"
    )
    return math.exp(np.mean(logs[count // 2 :])), total
