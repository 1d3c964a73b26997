"""Tables for the lessons."""

import pandas as pd

from ..charts.style import NAMES


def named(table: pd.DataFrame) -> pd.DataFrame:
    """The table with each method under the name that the lessons give it.

    Parameters
    ----------
    table
        Methods may be among its row names, its column names or its cells.

    Returns
    -------
    pandas.DataFrame

    Examples
    --------
    >>> named(pd.DataFrame({"spindle_star": [1], "best": ["message_passing"]}))
       SA*             best
    0    1  message passing
    """
    cells = table.map(lambda cell: NAMES.get(cell, cell) if isinstance(cell, str) else cell)
    return cells.rename(index=NAMES, columns=NAMES)


def beside(ours: pd.DataFrame, printed: pd.DataFrame, digits: int = 3) -> pd.DataFrame:
    """Each of our figures, with the printed one after it in brackets where there is one.

    Parameters
    ----------
    ours, printed
        Tables of numbers, matched by their row and column names.
    digits
        Decimal places.

    Returns
    -------
    pandas.DataFrame
        Text, in the shape of ``ours``, with methods renamed as by `named`.

    Examples
    --------
    >>> beside(pd.DataFrame({"x": [0.51, 2]}), pd.DataFrame({"x": [0.5]}), digits=2)
                 x
    0  0.51 (0.50)
    1         2.00
    """
    theirs = printed.reindex_like(ours)
    brackets = theirs.map(lambda value: "" if pd.isna(value) else f" ({value:.{digits}f})")
    return named(ours.map(lambda value: f"{value:.{digits}f}").astype(str) + brackets.astype(str))
