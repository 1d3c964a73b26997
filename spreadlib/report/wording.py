"""The turns of phrase that several sections share."""

import math
from collections.abc import Iterable

from .._types import Label
from .study import Part


def figure(value: float) -> str:
    """Three significant digits, without an exponent for large counts.

    >>> figure(0.123456), figure(12345.6), figure(float("inf"))
    ('0.123', '12,346', 'none')
    """
    if not math.isfinite(value):
        return "none"
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def listed(labels: Iterable[Label]) -> str:
    """One label or more, as a sentence lists them.

    >>> listed("abc")
    '“a”, “b” and “c”'
    """
    *others, last = (f"“{label}”" for label in labels)
    return f"{', '.join(others)} and {last}" if others else last


def does_not_apply(what: str, refusal: ValueError) -> str:
    """The library's reason for refusing, without its advice to programmers.

    >>> does_not_apply("The theory", ValueError("it needs edges: use net.to_undirected()"))
    'The theory does not apply: it needs edges.'
    """
    reason, _, _ = str(refusal).partition(": use net.")
    return f"{what} does not apply: {reason}."


def uses_part(what: str, part: Part) -> str:
    """Say that only the largest component was used.

    >>> uses_part("This", Part(30, 34))
    'This uses the largest component: 30 of 34 nodes.'
    """
    return f"{what} uses the largest component: {part.nodes:,} of {part.out_of:,} nodes."
