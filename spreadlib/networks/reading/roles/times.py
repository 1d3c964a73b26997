"""Which columns say when a contact happens."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from ..parsers.numbers import to_numbers
from ..request import AmbiguousFile
from .ends import EndFinder
from .stamps import CLOCK, DAY, clock_seconds
from .table import Table
from .values import Values
from .words import DURATIONS, TIMES, infector_column, is_measure, is_weight, named_ends, words

_UNITS = {"ms": 0.001, "millisecond": 0.001, "sec": 1, "second": 1, "min": 60, "minute": 60}
_UNITS |= {"hr": 3600, "hour": 3600, "day": DAY, "week": 7 * DAY}
_STARTS = {"start", "begin", "onset", "from", "first", "started", "starttime", "startdate"}
_STOPS = {"end", "stop", "terminus", "until", "to", "finish", "last", "ended"}
_STOPS |= {"endtime", "stoptime", "enddate"}


@dataclass
class TimeColumns:
    """The columns that add up to each contact's start, and to its end if it has one."""

    start: list[int]
    end: list[int] = field(default_factory=list)

    @property
    def columns(self) -> list[int]:
        return list(dict.fromkeys(self.start + self.end))


def is_clock(table: Table, column: int) -> bool:
    return table.kind(column) == "date" and bool(CLOCK.fullmatch(table.first_cells(column)[0]))


def named_unit(name: str) -> float | None:
    """Seconds in the unit that a column's name gives, as start_minute does."""
    found = [_UNITS.get(word) or _UNITS.get(word.removesuffix("s")) for word in words(name)]
    return None if "of" in words(name) else next(filter(None, found), None)


def _grain(table: Table, column: int) -> float:
    """Roughly how many seconds a column counts in. A part of a time is finer than the last."""
    if is_clock(table, column):
        return 1
    return (table.kind(column) == "number" and named_unit(table.names[column])) or DAY


def _parts(table: Table, columns: Sequence[int]) -> list[int]:
    """The first column, and those after it that refine it, as a time of day does a date."""
    parts = list(columns[:1])
    for column in columns[1:]:
        if _grain(table, column) >= _grain(table, parts[-1]):
            break
        parts.append(column)
    return parts


def chosen_times(table: Table, columns: Sequence[int]) -> TimeColumns:
    """A time, in one column or several, and perhaps an end, which may share the start's day."""
    start = _parts(table, columns)
    end = list(columns[len(start) :])
    if len(end) > len(start):
        raise ValueError(f"cannot make a start and an end of {[table.title(c) for c in columns]}")
    return TimeColumns(start, start[: len(start) - len(end)] + end if end else [])


def _is_named_as_time(name: str) -> bool:
    found = set(words(name))
    if found & DURATIONS and not found & (_STARTS | _STOPS):
        return found == {"seconds"}
    return bool(found & TIMES or (found and found <= {*_STARTS, *_STOPS, *_UNITS, *DURATIONS}))


def _by_names(table: Table, times: list[int]) -> list[int]:
    """Sort columns that are all times into a start and an end. Empty if they make no such pair."""
    marks = {i: set(words(table.names[i])) for i in times}
    times = sorted(times, key=lambda i: -_grain(table, i))
    end = [i for i in times if marks[i] & _STOPS]
    start = [i for i in times if i not in end]
    with_clock = [i for i in start if ":" in table.first_cells(i)[0] and not is_clock(table, i)]
    for reading in (with_clock, start, [i for i in start if marks[i] & _STARTS]):
        if reading and _parts(table, reading) == reading:
            return reading + end if len(end) <= len(reading) else reading
    return []


def _by_values(table: Table, numbers: list[int]) -> list[int]:
    """One column of numbers: the only one, the only Unix time, or the one that is no node."""
    if len(numbers) <= 1:
        return numbers
    values = Values(table, numbers)
    if len(unix := list(filter(values.is_unix_time, numbers))) == 1:
        return unix
    if table.width > 3:  # a constant weight is no time
        numbers = [i for i in numbers if values.distinct(i) > 1]
    if len(numbers) != 3:
        return numbers if len(numbers) == 1 else []
    a, b, c = numbers  # t i j, or i j t: the two nodes share their values
    first, last = values.overlap((a, b)), values.overlap((b, c))
    time = c if first > last else a
    clear = max(first, last) > 3 * min(first, last) and max(first, last) >= 0.15
    return [time] if clear and values.distinct(time) > 1 else []


def _is_named_as_day(name: str) -> bool:
    return bool({"day", "date", "weekday"} & set(words(name)))


def _forgotten_day(table: Table, clock: int, numbers: list[int]) -> int | None:
    """A column that may give the days for these times of day."""
    for i, name in enumerate(table.names):
        if i != clock and _is_named_as_day(name):
            return i
    goes_back = (np.diff([clock_seconds(cell) for cell in table.first_cells(clock)]) < 0).any()
    if goes_back and len(numbers) % 2:  # two columns of numbers would be the nodes
        for i in numbers:
            steps = np.diff(to_numbers(table.first_cells(i)))
            if (steps >= 0).all() and steps.any() and steps.mean() <= 0.5:
                return i
    return None


def _ask(table: Table, readings: list[list[int]]) -> ValueError:
    choices = []
    for times in readings:
        try:
            finder = EndFinder(table, times)
            choices.append(finder.choice(finder.find()))
        except AmbiguousFile as unsure:
            choices += unsure.choices[:2]
        except ValueError:  # no two nodes are left
            continue
    if choices:
        return table.ask("which columns give the time?", choices)
    line, cells = table.sample[0]
    return ValueError(
        f"line {line}: no column of {table.header or cells[:8]} is a time: use read_network, or "
        "pass columns=(source, target, time)"
    )


def find_times(table: Table, konect: bool, weights: Sequence[int]) -> TimeColumns:
    if konect and table.width == 4:
        return TimeColumns([3])
    taken = [*(named_ends(table.names) or ()), infector_column(table.names), *weights]
    others = [i for i in range(table.width) if i not in taken and table.kind(i) != "empty"]
    stamps = [i for i in others if table.kind(i) != "text" and not is_weight(table.names[i])]
    named = [i for i in others if _is_named_as_time(table.names[i])]
    times = [i for i in stamps if i in named or table.kind(i) == "date"]
    numbers = [i for i in stamps if i not in times and not is_measure(table.names[i])]
    numbers = [i for i in numbers if table.names[i] or table.header is None]
    if times:
        found = _by_names(table, times)
    elif len(named) == 1:  # it looks like no time, and reading it will show the faulty line
        found = named
    else:
        found = _by_values(table, numbers)
    if not found:
        pairs = [list(pair) for pair in combinations(times, 2)]
        raise _ask(table, ([[i] for i in times or stamps] + pairs)[:8])
    if is_clock(table, found[0]) and (day := _forgotten_day(table, found[0], numbers)) is not None:
        if not _is_named_as_day(table.names[day]):
            raise _ask(table, [[day, *found], found])
        found = [day, *found]
    return chosen_times(table, found)
