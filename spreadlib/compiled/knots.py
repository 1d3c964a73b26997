"""Straight lines between knots, as `numpy.interp` follows them, but without its slow search."""

from typing import NamedTuple

import numpy as np

from .._types import Array
from . import helper
from .memory import index

_CELLS = 1024
"""To a unit of x, this many places at which the search for a knot can begin."""


class Knots(NamedTuple):
    xs: Array
    """In order. One that comes twice makes a jump."""
    ys: Array
    guide: Array
    """For each cell of x, the first knot that is not in an earlier one."""
    last: float
    """The function is level from this x on, as it is before the first knot."""


NO_KNOTS = Knots(np.zeros(0), np.zeros(0), np.zeros(0, np.uint32), 0.0)


def knots_at(xs: Array, ys: Array, last: float) -> Knots:
    cells = ((xs - xs[0]) * _CELLS).astype(np.int64)
    firsts = np.searchsorted(cells, np.arange(cells[-1] + 2))
    guide = np.clip(firsts, 1, len(cells) - 1).astype(np.uint32)
    return Knots(xs, ys, guide, float(min(last, xs[-1])))


@helper
def interpolate(knots: Knots, points: Array, start: int, stop: int) -> None:
    """Replace each x in ``points[start:stop]`` with its y. At a jump, that is the earlier one."""
    xs, ys, guide, last = knots
    for at in range(index(start), index(stop)):
        x = max(min(points[at], last), xs[0])
        cell = index((x - xs[0]) * _CELLS)
        right = index(guide[cell])
        for _ in range(2):  # most cells have no more knots, and here is no branch to guess
            right = index(right + (xs[right] < x))
        while xs[right] < x:
            right = index(right + 1)
        left = index(right - 1)
        rise = xs[right] - xs[left]
        short = (xs[right] - x) / rise if rise > 0 else 1.0
        points[at] = ys[right] - short * (ys[right] - ys[left])
