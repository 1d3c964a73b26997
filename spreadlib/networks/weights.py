"""Finding and checking the weights of links. An edge of weight w stands for w contacts."""

from collections.abc import Callable, Mapping, Sequence
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._types import Array

Weight: TypeAlias = str | bool | ArrayLike | None
"""Where the weights are: a name, True for the usual place, or the numbers themselves."""

COUNT = "count"
"""As a weight, unless something has this name: each row weighs 1, so repeats are counted."""


def fault(weight: float) -> str:
    """What is wrong with a weight, if anything.

    >>> fault(-1.0), fault(0.0)
    ('negative (-1)', '')
    """
    if np.isnan(weight):
        return "missing or not a number"
    if np.isinf(weight):
        return "infinite"
    return f"negative ({weight:g})" if weight < 0 else ""


def checked(weights: ArrayLike, count: int, link: Callable[[int], str]) -> Array:
    """One finite number, not below 0, for each link. ``link`` names one, from its position."""
    values = np.asarray(weights)
    if values.dtype.kind not in "biuf":
        cells = np.asarray(weights, object).ravel()
        values = np.array([cell if isinstance(cell, Real) else np.nan for cell in cells], float)
    if values.shape != (count,):
        raise ValueError(
            f"there must be one weight for each of {count:,} links, not {values.shape}"
        )
    values = values.astype(float)
    faulty = np.flatnonzero(~(np.isfinite(values) & (values >= 0)))
    if len(faulty):
        raise ValueError(f"the weight of {link(faulty[0])} is {fault(values[faulty[0]])}")
    return values


def is_wanted(weight: Weight) -> bool:
    return weight is not None and weight is not False


def _of_frame(frame: pd.DataFrame, weight: str | bool, place: int) -> ArrayLike:
    name = "weight" if weight is True else weight
    if name in frame.columns:
        return frame[name].to_numpy()
    if weight == COUNT:
        return np.ones(len(frame))
    if weight is True and frame.shape[1] == place + 1:
        return frame.iloc[:, place].to_numpy()
    raise ValueError(f"there is no column {name!r} of weights; the columns are {list(frame)}")


def of_rows(rows: Sequence[Any] | Array | pd.DataFrame, weight: Weight, place: int) -> Any:
    """The weights that were asked for, or None. A plain row has its own at position ``place``.

    That may be a number, or a dictionary of attributes, as in networkx.
    """
    if not is_wanted(weight):
        return None
    if not isinstance(weight, str | bool):
        return weight
    if isinstance(rows, pd.DataFrame):
        return _of_frame(rows, weight, place)
    found = [row[place] if len(row) > place else None for row in rows]
    if any(isinstance(item, Mapping) for item in found):
        name = "weight" if weight is True else weight
        found = [item.get(name) if isinstance(item, Mapping) else item for item in found]
        if weight != COUNT or any(item is not None for item in found):
            return found
    return np.ones(len(found)) if weight == COUNT else found
