"""The warnings that several modules give, and a way to collect them as text."""

import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

_OURS = ("spreadlib", "contextlib")
_collecting = threading.local()


class OutOfRange(UserWarning):
    """A theory was used where its answer can be badly wrong. The message says what to use."""


class IgnoredArgument(UserWarning):
    """An argument has no effect, given the others."""


def warn(message: str, category: type[Warning]) -> None:
    """Warn, pointing at the line outside spreadlib that led here."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in _OURS:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def doubt(message: str, category: type[Warning]) -> None:
    """Warn, unless `doubts` is collecting."""
    doubts = getattr(_collecting, "doubts", None)
    if doubts is None:
        warn(message, category)
    else:
        doubts.append(message)


def out_of_range(message: str) -> None:
    doubt(message, OutOfRange)


def ignored(name: str, reason: str) -> None:
    warn(f"{name} has no effect: {reason}", IgnoredArgument)


@contextmanager
def doubts() -> Iterator[list[str]]:
    """Collect the messages of `OutOfRange` and `DoubtfulReading` in a list, in place of warning.

    Unlike `warnings.catch_warnings`, this affects only the thread that uses it.

    Yields
    ------
    list of str
        It fills as the block runs.

    Examples
    --------
    >>> import spreadlib as sl
    >>> with sl.doubts() as found:
    ...     scores = sl.influence.markov(sl.datasets.load("karate"), sl.SIR(0.5, 1), steps=None)
    >>> len(found)
    1
    """
    outer = getattr(_collecting, "doubts", None)
    found: list[str] = []
    _collecting.doubts = found
    try:
        yield found
    finally:
        _collecting.doubts = outer
