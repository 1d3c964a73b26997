"""Turning dates and times of day into seconds."""

import re
import warnings

import numpy as np
import pandas as pd

from ...._types import Array
from ..parsers.numbers import is_number, to_numbers
from ..request import question

DAY = 86_400
CLOCK = re.compile(r"(\d+):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([AaPp][Mm])?")

_DAY_OR_MONTH = re.compile(r"(\d{1,2})([-/.])(\d{1,2})\2(\d{4}|\d\d)\b(.*)")
# dateutil takes GMT+0200 for two hours behind, as POSIX does. Browsers mean two hours ahead.
_BROWSER_ZONE = re.compile(r"\b(?:GMT|UTC) ?([-+])(\d\d?):?(\d\d)?(?: \(.*\))?$")
_COMPACT = {8: "%Y%m%d", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}
_LAST_YEAR_OF_2000S = 68
"""By POSIX, a two-digit year above this is in the 1900s."""


def _seconds(dates: pd.Series) -> Array:
    since = dates.dt.as_unit("us") - pd.Timestamp(0, tz="UTC").as_unit("us")
    return since.dt.total_seconds().to_numpy(copy=True)


def clock_seconds(text: str) -> float:
    """A time of day, which may run past 24:00. NaN if it is none.

    >>> clock_seconds("1:30 PM"), clock_seconds("25:00")
    (48600.0, 90000.0)
    """
    match = CLOCK.fullmatch(text)
    if match is None or int(match[2]) > 59:
        return np.nan
    hours, seconds = int(match[1]), float((match[3] or "0").replace(",", "."))
    if match[4]:
        hours = hours % 12 + (12 if match[4].lower() == "pm" else 0)
    return hours * 3600 + int(match[2]) * 60 + seconds


def compact_dates(texts: list[str]) -> Array | None:
    """Seconds, if every text is a date of our times written as YYYYMMDD, perhaps with HHMMSS."""
    size = len(texts[0])
    if size not in _COMPACT or not all(len(t) == size and t[:2] in ("19", "20") for t in texts):
        return None
    dates = pd.to_datetime(pd.Series(texts), format=_COMPACT[size], utc=True, errors="coerce")
    return None if dates.isna().any() else _seconds(dates)


def _is_day_first(dates: list[re.Match[str]]) -> bool:
    """One order must fit the whole file."""
    if all(len(m[4]) == 2 and len(m[1]) == 2 and int(m[3]) <= 12 for m in dates):
        firsts, lasts = ({int(m[group]) for m in dates} for group in (1, 4))
        if len(lasts) > len(firsts) and max(lasts) <= 31:
            raise question(
                f"{dates[0][0]!r} may have the year first. If so, save it with all four digits",
                [{"dayfirst": True}, {"dayfirst": False}][: 1 if max(firsts) > 12 else 2],
            )
    if any(int(m[1]) > 12 or m[2] == "." for m in dates):
        return True
    if not any(int(m[3]) > 12 for m in dates) and len({m.group(1, 3) for m in dates}) > 1:
        doubt = f"{dates[0][0]!r} could have the day or the month first"
        raise question(doubt, [{"dayfirst": True}, {"dayfirst": False}])
    return False


def _year_first(texts: list[str], dayfirst: bool | None) -> list[str]:
    """Rewrite dates such as 01/02/24 as 2024-02-01."""
    matches = [_DAY_OR_MONTH.fullmatch(text) for text in texts]
    dates = [match for match in matches if match]
    if not dates:
        return texts
    day, month = (1, 3) if (_is_day_first(dates) if dayfirst is None else dayfirst) else (3, 1)
    short = [int(match[4]) for match in dates if len(match[4]) == 2]
    one_century = bool(short) and max(short) - min(short) < 50

    def year(digits: str) -> str:
        if len(digits) == 4:
            return digits
        latest = max(short) if one_century else int(digits)
        return ("19" if latest > _LAST_YEAR_OF_2000S else "20") + digits

    return [
        f"{year(m[4])}-{m[month]:0>2}-{m[day]:0>2}{m[5]}" if m else text
        for text, m in zip(texts, matches)
    ]


def _with_offset(text: str) -> str:
    return _BROWSER_ZONE.sub(lambda m: f"{m[1]}{m[2]:0>2}{m[3] or '00'}", text)


def date_seconds(texts: list[str], dayfirst: bool | None) -> Array:
    """Seconds since 1970, with NaN for a text that is no date. No time zone means UTC."""
    dated = pd.Series(_year_first(list(map(_with_offset, texts)), dayfirst), dtype=object)
    times = _seconds(pd.to_datetime(dated, format="ISO8601", utc=True, errors="coerce"))
    has_year = dated.str.contains(r"\d{4}|^\d\d?[ -][A-Za-z]{3}[ -]\d\d\b")
    bad_month = dated.str.match(r"\d{4}-(1[3-9]|[2-9]\d)")
    other = np.isnan(times) & (has_year & ~bad_month).to_numpy(bool)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that each is parsed by itself
        rest = pd.to_datetime(dated[other], format="mixed", utc=True, errors="coerce")
    times[other] = _seconds(rest)
    return times


def moments(texts: list[str], dayfirst: bool | None) -> tuple[Array, bool, int | None]:
    """The numbers, or the dates in seconds; whether they are dates; and the first that fails."""
    times = compact_dates(texts)
    are_dates = times is not None or sum(map(is_number, texts)) < len(texts) / 2
    if times is None:
        times = date_seconds(texts, dayfirst) if are_dates else to_numbers(texts)
    faulty = np.flatnonzero(np.isnan(times))
    return times, are_dates, int(faulty[0]) if len(faulty) else None
