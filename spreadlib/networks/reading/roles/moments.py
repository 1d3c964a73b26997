"""Reading each contact's start and end from the columns that give them."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...._types import Array
from ..parsers.grid import UNSAVED
from ..parsers.numbers import is_number, to_numbers
from ..request import Request
from .stamps import CLOCK, DAY, clock_seconds, compact_dates, date_seconds
from .table import Table
from .times import TimeColumns, is_clock, named_unit
from .words import words

_UNIT_NAMES = {1e-9: "nanoseconds", 1e-6: "microseconds", 0.001: "milliseconds", 1: "seconds"}
_UNIT_NAMES |= {60: "minutes", 3600: "hours", DAY: "days", 7 * DAY: "weeks"}
_WEEKDAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
_SPREADSHEET_DAYS = (25569, 73050)
"""A spreadsheet's numbers for the years 1970 to 2100."""


class TimeReader:
    """Reads the times of those rows of a table that are links."""

    def __init__(self, table: Table, rows: Array, request: Request) -> None:
        self.table, self.rows, self.request = table, rows, request

    def _texts(self, columns: Sequence[int]) -> tuple[Array, list[str]]:
        """Each row's code, and the distinct texts: those of several columns joined by spaces."""
        cells = self.table.cells(*columns)
        keys = np.ravel_multi_index(cells.codes[self.rows].T, [len(cells.texts)] * len(columns))
        codes, distinct = pd.factorize(np.asarray(keys))
        parts = np.unravel_index(distinct, [len(cells.texts)] * len(columns))
        texts = [[cells.texts[code] for code in part.tolist()] for part in parts]
        joined = [" ".join(row) if all(row) else "" for row in zip(*texts)]
        return codes, texts[0] if len(columns) == 1 else joined

    def _numbers(self, column: int, texts: list[str]) -> tuple[Array, float]:
        name = self.table.names[column]
        if (dates := compact_dates(texts)) is not None and (
            len(texts) > 1 or "date" in words(name)
        ):
            self.request.note(f"took times such as {texts[0]} as dates")
            return (dates / DAY, DAY) if len(texts[0]) == 8 else (dates, 1)
        if any("," in t for t in texts) and all(
            re.fullmatch(r"\d{1,3}(,\d{3})?", t) for t in texts
        ):
            example = next(text for text in texts if "," in text)
            raise ValueError(
                f"the comma in the time {example!r} could mark thousands or decimals: save the "
                "times without it"
            )
        numbers = to_numbers(texts)
        size = np.nanmin(np.abs(numbers))
        for unit in (1e-9, 1e-6, 0.001, 1):  # Unix times, from about 1990 to 2100
            if 6e8 < size * unit < 4e9:
                return numbers, unit
        return numbers, named_unit(name) or 0

    def _weekdays(self, codes: Array, texts: list[str]) -> Array:
        """Days from Monday. Rows that go back in the week may be unsorted, or of the next week."""
        days = np.array([_WEEKDAYS.index(text[:3].lower()) for text in texts])
        self.request.note("took the days as those of one week, from Monday")
        back = np.flatnonzero(np.diff(days[codes]) < 0)
        if len(back):
            before, after = (texts[codes[back[0] + step]] for step in (0, 1))
            self.request.warn(
                f"{after!r} comes after {before!r} in the file, and was put before it: if it is in "
                "the next week, give dates or day numbers"
            )
        return days

    def _part(self, columns: Sequence[int]) -> tuple[Array, float]:
        """Each row's value, and its unit in seconds: 0 for numbers of no known unit."""
        codes, texts = self._texts(columns)
        first = texts[:9]
        if sum(map(is_number, first)) >= len(first) / 2:
            values, unit = self._numbers(columns[0], texts)
        elif sum(CLOCK.fullmatch(text) is not None for text in first) >= len(first) / 2:
            values, unit = np.array([clock_seconds(text) for text in texts]), 1
        elif all(re.fullmatch(r"day ?\d+", text, re.IGNORECASE) for text in texts):
            values, unit = np.array([float(text[3:]) for text in texts]), DAY
        elif all(text.isalpha() and text[:3].lower() in _WEEKDAYS for text in texts):
            values, unit = self._weekdays(codes, texts), DAY
        else:
            values, unit = date_seconds(texts, self.request.take("dayfirst")), 1
        times = values[codes]
        if not np.isfinite(times).all():
            at = int(np.isfinite(times).argmin())
            text = texts[codes[at]].replace(UNSAVED, "a formula with no saved value")
            line = self.table.row(self.rows[at])[0]
            raise ValueError(f"line {line}: {text!r} is not a time like the others")
        return times, unit

    def _moment(self, columns: list[int]) -> tuple[Array, float]:
        table = self.table
        if len(columns) == 1 or [table.kind(i) for i in columns] == ["date", "date"]:
            return self._part(columns)
        total = np.zeros(len(self.rows))
        for column in columns:
            values, unit = self._part([column])
            total += values * (unit or DAY)  # only the first can lack a unit
        return total, 1

    def _refuse_day_numbers(self, column: int, times: Array, length: float) -> None:
        """A spreadsheet can save a date as its number of days since 1900. Those are not seconds."""
        low, high = _SPREADSHEET_DAYS
        in_days = times.min() > low and times.max() < high and np.ptp(times) < length
        called_date = "date" in words(self.table.names[column])
        if in_days and (called_date or (times % 1).any()):
            raise ValueError(
                f"times such as {times[0]:g} look like a spreadsheet's day numbers: give window= "
                "as a number in their own unit, such as 1 for a day"
            )

    def read(self, columns: TimeColumns, seconds: float | None) -> Array:
        """Each contact's start and end. They are in seconds if the window is that many."""
        start, unit = self._moment(columns.start)
        end, end_unit = self._moment(columns.end) if columns.end else (start, unit)
        if unit and end_unit:
            end = end * (end_unit / unit)
        if columns.end and is_clock(self.table, columns.end[-1]):
            overnight = columns.end[0] == columns.start[0] or len(columns.end) == 1
            end = np.where(overnight & (end < start), end + DAY, end)
        if (end < start).any():
            line, cells = self.table.row(self.rows[int((end < start).argmax())])
            raise ValueError(f"line {line}: this contact ends before it starts: {cells[:8]}")
        if seconds and not unit:
            self._refuse_day_numbers(columns.start[0], start, seconds)

        def named(indices: list[int]) -> str:
            return " and ".join(f"column {self.table.title(i)!r}" for i in indices)

        note = f"took the time from {named(columns.start)}"
        if columns.end:
            note += f", up to {named(columns.end)}"
        if (seconds or unit) and self.table.kind(columns.start[0]) == "number":
            note += f", in {_UNIT_NAMES[unit or 1]}" if len(columns.start) == 1 else ""
        self.request.note(note)
        return np.column_stack([start, end]) * ((unit or 1) if seconds else 1)
