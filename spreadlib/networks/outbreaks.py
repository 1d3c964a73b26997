"""Two observed outbreaks. `spreadlib.datasets.outbreak` is their public home."""

from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

_PACKAGE = "https://raw.githubusercontent.com/reconverse/outbreaks/3e0ad8fd1317a44760dfdc2d7370e178f3438f36"
MEASLES, INFLUENZA = "measles_hagelloch_1861", "influenza_england_1978_school"
MEASLES_ADDRESS = f"{_PACKAGE}/data/{MEASLES}.RData"
MEASLES_SHA256 = "96bee14f621ce18c490e0c4c9f8b6c00c6f3e55c31105e3bcb868adddebaee04"
MEASLES_FILES = ("hagelloch_1861.csv", f"{MEASLES}.RData")


class Observed(NamedTuple):
    credit: str
    licence: str


OUTBREAKS = {
    MEASLES: Observed(
        "Pfeilsticker 1863; Oesterle 1992; Neal & Roberts 2004",
        "from the R packages outbreaks (MIT) and surveillance (GPL-2)",
    ),
    INFLUENZA: Observed("British Medical Journal 1978; De Vries et al. 1996", "published figures"),
}


def influenza() -> pd.DataFrame:
    columns = {
        "date": pd.date_range("1978-01-22", periods=14),
        "in_bed": [3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4],
        "convalescent": [0, 0, 0, 0, 9, 17, 105, 162, 176, 166, 150, 85, 47, 20],
    }
    return pd.DataFrame(columns)


def _dates(days: Any, _attributes: Any) -> pd.DatetimeIndex:
    """R counts them in days from 1970. In pandas 2, ``to_datetime`` can fail on a missing one."""
    known = pd.to_datetime(pd.Series(days).dropna(), unit="D")
    return pd.DatetimeIndex(known.reindex(range(len(days))))


def read_measles(path: Path) -> pd.DataFrame:
    """From R's own file, which needs the package rdata, or from a CSV of it."""
    if path.suffix == ".csv":
        table = pd.read_csv(path)
    else:
        import rdata

        classes: dict[Any, Any] = {**rdata.conversion.DEFAULT_CLASS_MAP, "Date": _dates}
        table = rdata.read_rda(path, constructor_dict=classes, default_encoding="ascii")[MEASLES]
        table = table.rename(columns=str)
    if len(table) != 188:
        raise ValueError(f"{path.name} has {len(table)} cases, but {MEASLES} should have 188")
    kinds = dict.fromkeys(["case_ID", "family_ID", "class"], "int64") | {"infector": "Int64"}
    kinds |= {name: "datetime64[s]" for name in table.columns if name.startswith("date")}
    kinds |= dict.fromkeys(["gender", "complications"], "object") | {"age": "float64"}
    return table.astype(kinds).set_index("case_ID")
