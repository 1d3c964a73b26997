"""Columns of plain integers from unquoted text, in one compiled pass.

pandas takes several times as long, and the text must first be searched for what it would misread,
such as 007 and 1e3. This pass only accepts or declines, so all errors are left to the usual way.
"""

from collections.abc import Sequence

import numpy as np

from ...._types import Array
from ....compiled import helper, kernel
from ....compiled.memory import signed

_ZERO, _LINE_END = ord("0"), ord("\n")
_MOST_DIGITS = 15
_UNUSED = -1


def plain_integers(
    body: memoryview, mark: str, rows: int, indices: Sequence[int], width: int
) -> Array | None:
    """As `Grid.integers`. The body must have this many lines, each with its line end.

    >>> plain_integers(memoryview(b"7,x,0\\n12,,3\\n"), ",", 2, [2, 0], 3).tolist()
    [[0, 3], [7, 12]]
    """
    places = np.full(width, _UNUSED)
    places[list(indices)] = range(len(indices))
    values = np.empty((rows, len(indices)), np.int64)
    return values.T if _scan(np.frombuffer(body, np.uint8), ord(mark), places, values) else None


@helper
def _cell(data: Array, start: int, mark: int) -> tuple[int, int]:
    """Where the cell ends, and its value, which is -1 unless it is a plain integer."""
    at, value, is_plain = start, 0, True
    while data[at] != mark and data[at] != _LINE_END:
        digit = signed(data[at]) - _ZERO
        is_plain &= 0 <= digit <= 9
        value = 10 * value + digit
        at += 1
    length = at - start
    is_plain &= length == 1 or (1 < length <= _MOST_DIGITS and data[start] != _ZERO)
    return at, value if is_plain else -1


@kernel
def _scan(data: Array, mark: int, places: Array, values: Array) -> bool:
    """Fill in ``values``, in whose rows column c goes to ``places[c]``. False if it cannot be."""
    start = 0
    for row in range(len(values)):
        column = found = 0
        while column == 0 or data[start - 1] != _LINE_END:
            stop, value = _cell(data, start, mark)
            if column >= len(places):
                if stop > start:
                    return False
            elif places[column] != _UNUSED:
                values[row, places[column]] = value
                found += value >= 0
            column, start = column + 1, stop + 1
        if found < values.shape[1]:
            return False
    return True
