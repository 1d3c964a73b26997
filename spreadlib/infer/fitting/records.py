"""A record of an outbreak as people keep it: a line list with dates, or counts by day."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..._types import Array, Window
from ...networks import node_table
from ...networks.labels import label_index
from ...networks.reading import Input, read_table
from ...networks.reading.roles.stamps import moments
from ...networks.reading.roles.words import MARKERS, words
from ...networks.temporal import (
    AnyNetwork,
    AnyNetworkLike,
    TemporalNetwork,
    as_any_network,
    window_length,
)

Origin = float | str | pd.Timestamp | None

TIMES = ("infected", "infectious", "recovered", "S")
"""The columns of a history that hold times. S is that of becoming susceptible again."""
_WORDS = {
    "infectious": {"infectious", "contagious"},
    "recovered": {"recovered", "recovery", "removed", "removal", "end", "well", "cured"},
    "infected": {"infected", "infection", "exposed", "exposure", "onset", "ill", "sick", "start"},
    "cases": {"cases", "new", "incidence"},
    "ill": {"ill", "sick", "bed", "prevalence", "absent", "active"},
    "time": {"date", "day", "time", "t", "step", "week"},
}
_DAY = 86_400.0
_FIRST_COMPACT_DATE = 19_000_000
"""A number above this is taken for a date such as 20240301, if it can be one."""


@dataclass(frozen=True)
class Clock:
    """How a record's dates became times."""

    start: float
    """Of t = 0, in seconds since 1970."""
    step: float
    """In seconds."""

    def time_of(self, moment: Any) -> float:
        return float((moments([str(moment)], None)[0][0] - self.start) / self.step)


def _named(table: pd.DataFrame, role: str) -> list[Any]:
    """The columns whose names suggest this role."""
    wanted, unwanted = _WORDS.get(role, set()), {"by", "total", "cumulative"}
    parts = {name: set(words(str(name))) for name in table}
    return [name for name in table if parts[name] & wanted and not parts[name] & unwanted]


def _column(table: pd.DataFrame, role: str, chosen: Mapping[str, str], taken: list[Any]) -> Any:
    """The column that the user chose for a role, or the one whose name says so, or None."""
    if role in chosen:
        if chosen[role] not in table:
            raise ValueError(f"there is no column {chosen[role]!r}; the columns are {list(table)}")
        return chosen[role]
    if role in table:
        return role
    found = [name for name in _named(table, role) if name not in [*taken, *chosen.values()]]
    if len(found) > 1:
        raise ValueError(
            f"any of {found} could be {role!r}: pass columns={{{role!r}: {found[0]!r}}}"
        )
    return found[0] if found else None


def _numbers(column: pd.Series, dayfirst: bool | None) -> tuple[Array, bool]:
    """A column's times, with NaN where it has none, and whether they are dates in seconds."""
    if column.dtype.kind in "iuf" and not (column.dropna() > _FIRST_COMPACT_DATE).any():
        return column.to_numpy(float, na_value=np.nan), False
    given = column.notna().to_numpy()
    texts = [f"{cell:.0f}" if isinstance(cell, float) else str(cell) for cell in column[given]]
    times = np.full(len(column), np.nan)
    times[given], are_dates, faulty = moments(texts, dayfirst)
    if faulty is not None:
        row = column.index[given][faulty : faulty + 1].tolist()[0]
        raise ValueError(f"in column {column.name!r}, {texts[faulty]!r} (of {row!r}) is not a time")
    return times, are_dates


def _holds_dates(column: pd.Series) -> bool:
    first = pd.to_numeric(column.dropna().astype(str).iloc[:1], errors="coerce").iloc[0]
    return not first < _FIRST_COMPACT_DATE


def _times(
    table: pd.DataFrame,
    net: AnyNetwork,
    step: Window | None,
    start: Origin,
    dayfirst: bool | None,
) -> tuple[pd.DataFrame, Clock | None]:
    """The columns as numbers. Dates are counted in steps from the start."""
    table = table.mask(table.isin(MARKERS))
    filled = [name for name in table if table[name].notna().any()]
    kinds = {_holds_dates(table[name]) for name in filled}
    if len(kinds) > 1:
        raise ValueError(f"some of the columns {list(table)} hold dates, and some plain numbers")
    stacked = pd.concat([table[name] for name in filled]).rename(", ".join(map(str, filled)))
    values, are_dates = _numbers(stacked.infer_objects(), dayfirst)
    times = pd.DataFrame(values.reshape(len(filled), -1).T, table.index, filled).reindex(
        columns=table.columns
    )
    if not are_dates:
        return (times - float(start or 0)) / (1 if step is None else window_length(step)), None  # type: ignore[arg-type]
    timed = isinstance(net, TemporalNetwork)
    if timed and start is None:
        raise ValueError(
            "to set dates beside timed contacts, pass start=, the date of the first contact"
        )
    length = window_length(step) if step is not None else getattr(net, "window", _DAY)
    first = np.floor(np.nanmin(values) / _DAY) * _DAY if length >= _DAY else np.nanmin(values)
    clock = Clock(first if start is None else moments([str(start)], dayfirst)[0][0], length)
    return (times - clock.start) / clock.step, clock


def _line_list(
    table: pd.DataFrame, net: AnyNetwork, chosen: Mapping[str, str], from_file: bool
) -> pd.DataFrame:
    """The columns of `TIMES` that it has, by node. A file's row numbers are never nodes."""
    names: dict[str, Any] = {}
    for role in ("infectious", "recovered", "infected", "S"):
        if (name := _column(table, role, chosen, list(names.values()))) is not None:
            names[role] = name
    if "infected" not in names:
        names["infected"] = _column(table, "time", {}, list(names.values()))
    if names["infected"] is None:
        raise ValueError(
            f"none of the columns {list(table)} says when each case was infected: pass "
            "columns={'infected': name}"
        )
    if "node" in chosen:
        ids = label_index(table[_column(table, "node", chosen, [])])
    else:
        rest = table.drop(columns=[*names.values(), "by"], errors="ignore")
        by_label = node_table.indexed(rest, net.labels, numbered=not from_file)
        ids = by_label.index
        if from_file and len(by_label.columns) == len(rest.columns):
            raise ValueError(
                f"none of the columns {list(table)} holds the network's labels, such as "
                f"{net.labels[:1].tolist()[0]!r}, so the cases cannot be placed"
            )
    return table[list(names.values())].set_axis(list(names), axis=1).set_axis(ids)


def _counts(table: pd.DataFrame, chosen: Mapping[str, str]) -> pd.DataFrame | None:
    """The columns "time" and one of "cases" and "ill", if it is a table of counts."""
    if "infected" in chosen or "node" in chosen or "infected" in table:
        return None
    if not chosen and _column(table, "recovered", {}, []) and len(_named(table, "time")) != 1:
        return None
    numbers = table.apply(lambda column: pd.to_numeric(column.astype(str), errors="coerce"))
    numbers = numbers.loc[:, 2 * numbers.count() >= table.count()]
    if not any(role in chosen or _named(numbers, role) for role in ("cases", "ill")):
        return None
    time = _column(table, "time", chosen, [])
    for role in sorted(("cases", "ill"), key=lambda role: role not in chosen):
        name = _column(table, role, chosen, [time])
        if name in numbers and (time is None or table[time].is_unique):
            for cell in table[name][table[name].notna() & ~np.isfinite(numbers[name])][:1].tolist():
                raise ValueError(f"in column {name!r}, {cell!r} is not a count")
            times = np.arange(len(table)) if time is None else table[time]
            return pd.DataFrame({"time": times, role: numbers[name]})
    return None


def read_cases(
    path: Input,
    net: AnyNetworkLike,
    *,
    columns: Mapping[str, str] | None = None,
    step: Window | None = None,
    start: Origin = None,
    dayfirst: bool | None = None,
) -> pd.DataFrame | pd.Series:
    """Read a line list or a table of counts, for `rates`.

    Parameters
    ----------
    path
        A table with a header, in any format that `spreadlib.read_network` takes, or a DataFrame.
    net
        The network of the outbreak, by whose labels the column of nodes is found.
    columns
        Which column has which role, where the header does not make that clear. A line list's roles
        are "node", "infected", "infectious" and "recovered". Those of counts are "time", and either
        "cases", which are the new ones, or "ill".
    step
        The length of one step: a duration for dates, by default a day or a temporal network's
        window; or a number for numbers.
    start
        The date or the number of t = 0. For dates and for counts it is by default the earliest.
    dayfirst
        As in `spreadlib.read_contacts`.

    Returns
    -------
    DataFrame or Series
        A history, as `spreadlib.outbreak` gives; or counts by step, named "cases" or "ill".

    Examples
    --------
    >>> import io, networkx as nx
    >>> text = "name,fell ill,recovered\\na,2024-03-01,2024-03-04\\nb,2024-03-03,\\n"
    >>> read_cases(io.StringIO(text), nx.path_graph("ab"))
          infected  recovered
    node
    a          0.0        3.0
    b          2.0        NaN
    """
    net, chosen = as_any_network(net), dict(columns or {})
    if unknown := set(chosen) - {"node", *TIMES, *_WORDS}:
        raise ValueError(
            f"columns has no role {unknown.pop()!r}: see infer.read_cases for the roles"
        )
    table = path if isinstance(path, pd.DataFrame) else read_table(path)
    if table.empty:
        raise ValueError("the record is empty: it has no rows")
    counts = _counts(table, chosen)
    if counts is None:
        listed = _line_list(table, net, chosen, from_file=table is not path)
        if listed["infected"].isna().all():
            raise ValueError("the record is empty: no row has a time of infection")
        history, clock = _times(listed, net, step, start, dayfirst)
        history = history[[name for name in TIMES if name in history]]
        history.attrs = dict(table.attrs) | ({"clock": clock} if clock else {})
        return history
    times = _times(counts[["time"]], net, step, start, dayfirst)[0]["time"]
    steps = (times - (times.min() if start is None else 0)).round(6)
    if steps.isna().any() or (steps % 1).any() or steps.min() < 0:
        raise ValueError("each count needs a time that is a whole number of steps from the start")
    found = counts.iloc[:, 1].set_axis(steps.astype(int))
    if (
        len(found) > 2
        and (gap := np.diff(np.sort(found.index)).min()) > 1
        and found.name == "cases"
    ):
        raise ValueError(f"the counts are {gap} steps apart: pass step= to make that one step")
    return found.reindex(pd.RangeIndex(int(steps.max()) + 1, name="t")).astype(float)
