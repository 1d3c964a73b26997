"""How far two scores put things in the same order."""

import math

import numpy as np

from ._types import Array

_FEW = 500
"""Looking at every pair of this many takes a millisecond, and importing scipy.stats hundreds."""


def _orders(scores: Array) -> Array:
    """For each pair, 1, 0 or -1, as the first is greater, the same or less."""
    return np.greater.outer(scores, scores).astype(np.int8) - np.less.outer(scores, scores)


def tau_b(first: Array, second: Array) -> float:
    """Kendall's tau-b. It is NaN if either score is constant, or holds a NaN.

    >>> round(tau_b(np.array([1, 2, 3]), np.array([3, 3, 1])), 3)
    -0.816
    """
    if len(first) > _FEW:
        from scipy.stats import kendalltau

        return float(kendalltau(first, second).statistic)
    one, other = _orders(first), _orders(second)
    untied = int(np.count_nonzero(one)) * int(np.count_nonzero(other))
    if not untied or np.isnan(first).any() or np.isnan(second).any():
        return math.nan
    return int((one * other).sum()) / math.sqrt(untied)
