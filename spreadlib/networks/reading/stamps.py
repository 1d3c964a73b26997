"""Finding a contact list's time column, and turning its stamps into numbers."""

import re
import warnings
from typing import Any

import numpy as np
import pandas as pd

from ..._checks import Array
from ..._warnings import ignored
from ..temporal import window_length
from .layout import TIMES, Table, named_ends, words
from .rows import is_number, to_number

_DAY_OR_MONTH = re.compile(r"(\d{1,2})([-/.])(\d{1,2})\2(\d{4}|\d\d)\b(.*)")
_CLOCK = re.compile(r"\d+:\d\d(:\d\d([.,]\d+)?)?( ?[AaPp][Mm])?")


def find_time(table: Table, konect: bool) -> list[int]:
    """The time column, or a date column and a time-of-day column."""
    kinds = [table.kind(i) for i in range(table.width)]
    dates = [i for i, kind in enumerate(kinds) if kind == "date"]
    clocks = [i for i in dates if _CLOCK.fullmatch(table.column(i)[0])]
    if len(dates) == 2 and len(clocks) == 1:
        return sorted(dates, key=clocks.__contains__)
    names = [set(words(name)) for name in table.header or ()]
    stamps = [i for i, kind in enumerate(kinds) if kind in ("number", "date")]
    named = [i for i, name in enumerate(names) if name & TIMES]
    named = [i for i in named if i in stamps] or named
    named = [i for i in named if not names[i] & {"end", "duration", "stop"}]
    ends = named_ends(table.header or ()) or ()
    numbers = [i for i in stamps if i not in ends and not (names[i : i + 1] and not names[i])]
    if table.width > 3:  # a constant weight is no time
        numbers = [i for i in numbers if len(set(table.column(i))) > 1]
    for found in (named, dates, [3] * (konect and table.width == 4), numbers):
        if len(found) == 1:
            return found
    if len(numbers) == 3 and not named:  # t i j, or i j t: the two nodes share their values
        a, b, c = numbers
        first, last = table.overlap(a, b), table.overlap(b, c)
        time = c if first > last else a
        clear = max(first, last) > 3 * min(first, last) and max(first, last) >= 0.15
        if clear and len(set(table.column(time))) > 1:
            return [time]
    line, cells = table.sample[0]
    raise ValueError(
        f"line {line}: cannot tell which column of {table.header or cells[:8]} is the time: pass "
        "columns=(source, target, time), by name or by position from 0"
    )


def refuse_day_numbers(table: Table, column: int, times: Array, window: Any) -> None:
    """A spreadsheet can save a date as its number of days since 1900. Those are not seconds."""
    called_date = "date" in words((table.header or [""] * table.width)[column])
    in_days = times.min() > 25569 and times.max() < 73050 and np.ptp(times) < window_length(window)
    duration = not is_number(str(window)) and table.kind(column) == "number"
    if duration and in_days and (called_date or (times % 1).any()):
        raise ValueError(
            f"times such as {times[0]:g} look like a spreadsheet's day numbers: give window= as a "
            "number in their own unit, such as 1 for a day"
        )


def _to_iso(stamps: list[str], lines: list[str], dayfirst: bool | None) -> list[str]:
    """Rewrite dates such as 01/02/2024 with the year first. One order must fit the whole file."""
    matches = [_DAY_OR_MONTH.fullmatch(stamp) for stamp in stamps]
    found = [(line, match) for line, match in zip(lines, matches) if match]
    if found and dayfirst is None:
        if any(int(m[1]) > 12 or m[2] == "." for _, m in found):
            dayfirst = True
        elif (
            not any(int(m[3]) > 12 for _, m in found) and len({m.group(1, 3) for _, m in found}) > 1
        ):
            line, match = found[0]
            raise ValueError(
                f"line {line}: {match[0]!r} could have the day or the month first: pass "
                "dayfirst=True or dayfirst=False"
            )
    day, month = (1, 3) if dayfirst else (3, 1)
    return [
        f"{('20' + m[4])[-4:]}-{m[month]:0>2}-{m[day]:0>2}{m[5]}" if m else s
        for s, m in zip(stamps, matches)
    ]


def to_seconds(texts: list[str], dayfirst: bool | None) -> Array:
    """Numbers as they are, and dates in seconds. Each text is ``"line number:stamp"``."""
    lines, stamps = map(list, zip(*(text.split(":", 1) for text in texts)))
    if dayfirst is not None and not any(map(_DAY_OR_MONTH.fullmatch, stamps)):
        ignored("dayfirst", "no time in the file is a date such as 01/02/2024")
    if sum(map(is_number, stamps[:9])) >= len(stamps[:9]) / 2:
        times = np.array([to_number(s) if is_number(s) else np.nan for s in stamps])
        if all(re.fullmatch(r"\d{1,3}(,\d{3})?", s) for s in stamps) and "," in "".join(stamps):
            at = next(i for i, stamp in enumerate(stamps) if "," in stamp)
            raise ValueError(
                f"line {lines[at]}: the comma in {stamps[at]!r} could mark thousands or decimals: "
                "save the times without it"
            )
    else:
        full = [f"2000-01-01 {s}" if _CLOCK.fullmatch(s) else s for s in stamps]
        iso = pd.Series(_to_iso(full, lines, dayfirst))
        dates = pd.to_datetime(iso, format="ISO8601", utc=True, errors="coerce")
        other = (
            dates.isna() & iso.str.contains(r"\d{4}") & ~iso.str.match(r"\d{4}-(1[3-9]|[2-9]\d)")
        )
        times = (dates - pd.Timestamp(0, tz="UTC")).dt.total_seconds().to_numpy(copy=True)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # that each is parsed by itself
            rest = pd.to_datetime(iso[other], format="mixed", utc=True, errors="coerce")
        times[other.to_numpy()] = (rest - pd.Timestamp(0, tz="UTC")).dt.total_seconds()
    if not np.isfinite(times).all():
        at = int(np.isfinite(times).argmin())
        raise ValueError(f"line {lines[at]}: {stamps[at]!r} is not a time like the others")
    return times
