"""Figures printed in the five papers, to set beside computed ones.

=====================  ==========================================================
``spindle_table_a1``   Mou et al. (2024), Table A1; likewise ``_a2`` and ``_a3``
``threshold_table_1``  Wang et al. (2016), supplement, Table I
``speed_table_s1``     Moore and Rogers, the last table of the supplement
``speed_table_1``      Moore and Rogers, Table I
``dimension_fits``     Output of the program of Moore et al. (2024)
``dimension_curves``   The same
=====================  ==========================================================
"""

from pathlib import Path

import pandas as pd

from .._checks import one_of


def table(name: str) -> pd.DataFrame:
    """One of the tables listed in `spreadlib.published`.

    Parameters
    ----------
    name
        The table's name, such as ``"threshold_table_1"``.

    Returns
    -------
    pandas.DataFrame
        Its rows. A ``catalog_name`` column gives a network's name in `spreadlib.datasets`, where it
        has one.

    Examples
    --------
    >>> len(table("threshold_table_1"))
    56
    """
    files = {path.stem: path for path in sorted(Path(__file__).parent.glob("*.csv"))}
    one_of("name", name, files)
    return pd.read_csv(files[name])
