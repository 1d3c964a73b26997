"""A queue that gives events back in exact order of time, at a cost that hardly grows with its size.

Time is cut into short *days*. An event within the coming *year* of days goes on its day's list, in
no order. Only those of today, and the few beyond the year, are kept sorted, in a heap. So the heap
stays small if the days are well chosen, and if they are not, the queue is still a correct heap.

Events are known by number. The caller keeps what they mean in arrays of its own.
"""

from typing import NamedTuple

import numpy as np

from .._types import Array
from . import helper
from .memory import index, prefetch, signed, trailing_zeros

NONE = -1
_NEVER = 2**63 - 1
_ONE = np.uint64(1)
_EVENT = np.dtype([("time", float), ("link", np.int64)])
_COUNTS = np.dtype([(name, np.int64) for name in ("today", "listed", "sorted", "used", "free")])


class Calendar(NamedTuple):
    days_in_unit: float
    """How many days make one unit of time."""
    first: Array
    """By day of the year, an event of that day, or `NONE`. The year is a power of two long."""
    busy: Array
    """A bit for each day of the year that has an event."""
    events: Array
    """By event, its ``time``, and a ``link`` to the next of its day or the next that is free."""
    heap: Array
    """Each entry is a ``time`` and, as its ``link``, an event."""
    counts: Array
    """One record: ``today``; the days with events ``listed``; the events ``sorted``; those ever
    ``used``; and the first that is ``free`` again."""


def empty_calendar(year: float, days: int, room: int) -> Calendar:
    """One whose year is this long and has at least this many days, with room for so many events."""
    days = 1 << max(days - 1, 63).bit_length()
    counts = np.zeros(1, _COUNTS)
    counts["free"] = NONE
    # np.empty takes memory only where it is written, and freed events are used first.
    events, heap = np.empty((2, room + 1), _EVENT)
    first, busy = np.full(days, NONE, np.int32), np.zeros(days // 64, np.uint64)
    return Calendar(days / year, first, busy, events, heap, counts)


@helper
def _day(calendar: Calendar, time: float) -> int:
    return int(min(time * calendar.days_in_unit, 2.0**62))


@helper
def restart(calendar: Calendar, time: float) -> None:
    """Turn an empty calendar to this time."""
    calendar.counts[0]["today"] = _day(calendar, time)


@helper
def new_event(calendar: Calendar) -> int:
    """A number that is not in use, or `NONE` if there is no room."""
    counts = calendar.counts[0]
    event = counts["free"]
    if event != NONE:
        counts["free"] = calendar.events[index(event)]["link"]
    elif counts["used"] < len(calendar.events) - 1:
        event = counts["used"]
        counts["used"] += 1
    return event


@helper
def release(calendar: Calendar, event: int) -> None:
    """Free the number of an event that has been taken."""
    calendar.events[index(event)]["link"] = calendar.counts[0]["free"]
    calendar.counts[0]["free"] = event


@helper
def _sort_in(calendar: Calendar, event: int, time: float) -> None:
    heap, at = calendar.heap, calendar.counts[0]["sorted"]
    calendar.counts[0]["sorted"] += 1
    while at and time < heap[index((at - 1) >> 1)]["time"]:
        heap[index(at)] = heap[index((at - 1) >> 1)]
        at = (at - 1) >> 1
    heap[index(at)]["time"], heap[index(at)]["link"] = time, event


@helper
def _take_sorted(calendar: Calendar) -> int:
    heap = calendar.heap
    calendar.counts[0]["sorted"] -= 1
    size, earliest = calendar.counts[0]["sorted"], heap[0]["link"]
    time, event = heap[index(size)]["time"], heap[index(size)]["link"]
    at, child = 0, 1
    while child < size:
        child += heap[index(child + 1)]["time"] < heap[index(child)]["time"]
        if time <= heap[index(child)]["time"]:
            break
        heap[index(at)] = heap[index(child)]
        at, child = child, 2 * child + 1
    heap[index(at)]["time"], heap[index(at)]["link"] = time, event
    return earliest


@helper
def expect(calendar: Calendar, time: float) -> None:
    """Start fetching what it takes to file an event at this time."""
    prefetch(calendar.first, _day(calendar, time) & (len(calendar.first) - 1))


@helper
def file(calendar: Calendar, event: int, time: float) -> None:
    """Put an event in the queue, at a time no earlier than that of the last one taken."""
    counts, day = calendar.counts[0], _day(calendar, time)
    entry = calendar.events[index(event)]
    entry["time"] = time
    if counts["today"] < day < counts["today"] + len(calendar.first):
        slot = index(day & (len(calendar.first) - 1))
        entry["link"] = calendar.first[slot]
        calendar.first[slot] = event
        calendar.busy[slot >> 6] |= _ONE << np.uint64(slot & 63)
        counts["listed"] += entry["link"] == NONE
    else:
        _sort_in(calendar, event, time)


@helper
def _next_busy_day(calendar: Calendar) -> int:
    day = calendar.counts[0]["today"] + 1
    while True:
        slot = index(day & (len(calendar.first) - 1))
        later = calendar.busy[slot >> 6] >> np.uint64(slot & 63)
        if later:
            return day + signed(trailing_zeros(later))
        day += 64 - (day & 63)


@helper
def _sorted_day(calendar: Calendar) -> int:
    return _day(calendar, calendar.heap[0]["time"]) if calendar.counts[0]["sorted"] else _NEVER


@helper
def turn_page(calendar: Calendar) -> tuple[bool, int]:
    """Once today is empty, go to the next day that is not, and say whether there is one.

    Also returns the first of its listed events, which are taken with that. They are in no order,
    and each has a ``link`` to the next. Its other events are left to `take_today`.
    """
    counts, sorted_day = calendar.counts[0], _sorted_day(calendar)
    day = _next_busy_day(calendar) if counts["listed"] else _NEVER
    if day == sorted_day == _NEVER:
        return False, NONE
    counts["today"] = min(day, sorted_day)
    if day > sorted_day:
        return True, NONE
    slot = index(day & (len(calendar.first) - 1))
    event = signed(calendar.first[slot])
    calendar.first[slot] = NONE
    calendar.busy[slot >> 6] ^= _ONE << np.uint64(slot & 63)
    counts["listed"] -= 1
    return True, event


@helper
def take_today(calendar: Calendar) -> int:
    """The earliest event that is left today, or `NONE`."""
    return _take_sorted(calendar) if _sorted_day(calendar) <= calendar.counts[0]["today"] else NONE


@helper
def take(calendar: Calendar) -> int:
    """The earliest event, or `NONE`. Its number stays in use until it is released."""
    sorted_day = _sorted_day(calendar)
    if sorted_day > calendar.counts[0]["today"]:
        goes_on, event = turn_page(calendar)
        if not goes_on:
            return NONE
        if (
            calendar.counts[0]["today"] < sorted_day
            and calendar.events[index(event)]["link"] == NONE
        ):
            return event  # it is the day's only one
        while event != NONE:
            _sort_in(calendar, event, calendar.events[index(event)]["time"])
            event = calendar.events[index(event)]["link"]
    return _take_sorted(calendar)
