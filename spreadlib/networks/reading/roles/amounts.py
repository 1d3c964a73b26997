"""Which column of a table holds the weights, and what they are."""

import re

import numpy as np

from ...._types import Array
from ...weights import COUNT, fault
from ..links import Links
from ..parsers.grid import UNSAVED
from ..parsers.numbers import is_number, to_numbers
from ..request import Request
from ..weighing import DURATION
from .table import Table
from .words import is_measure, is_weight

_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")


def named_column(table: Table, request: Request) -> list[int]:
    """The column that ``weight=`` names, if it names one."""
    wanted = request.options.get("weight")
    if wanted is None or wanted is True:
        return []
    is_a_rule = wanted == COUNT or (wanted == DURATION and "window" in request.options)
    has_no_names = wanted == "weight" and table.header is None
    if has_no_names or (is_a_rule and wanted not in [name.casefold() for name in table.names]):
        return []
    return [table.position(wanted)]


def _only_candidate(table: Table, spare: list[int], timed: bool) -> int:
    """The column that ``weight=True`` means."""
    named = [i for i in spare if is_weight(table.names[i])]
    unnamed = [i for i in spare if table.header is None]
    amounts = [i for i in spare if is_measure(table.names[i])]
    for candidates in (named, unnamed, amounts):
        if len(candidates) == 1:
            return candidates[0]
    choices = [{"weight": table.title(i)} for i in spare] + [{"weight": COUNT}]
    raise table.ask(
        "which column holds the weights?" if spare else "no column holds weights",
        choices + ([{"weight": DURATION}] if timed else []),
    )


def _checked_column(table: Table, column: int, rows: Array) -> Array:
    """The numbers in these rows. Each must be a weight."""
    codes, texts = table.cells(column)
    codes = codes[rows, 0]
    with_comma = [text for text in texts if "," in text and is_number(text)]
    if with_comma and all(map(_THOUSANDS.fullmatch, with_comma)):
        raise ValueError(
            f"the comma in the weight {with_comma[0]!r} could mark thousands or decimals: save the "
            "weights without it"
        )
    numbers = to_numbers(texts)
    numbers[[text.lower().lstrip("+-") in ("inf", "infinity") for text in texts]] = np.inf
    faulty = np.flatnonzero(~(np.isfinite(numbers) & (numbers >= 0))[codes])
    if len(faulty):
        code, (line, cells) = codes[faulty[0]], table.row(rows[faulty[0]])
        what = "a formula with no saved value" if texts[code] == UNSAVED else fault(numbers[code])
        raise ValueError(f"line {line}: the weight is {what}: {cells[:8]}")
    return numbers[codes]


def _name(table: Table, column: int, links: Links) -> None:
    links.weights_name = f"the weights in column {table.title(column)!r}"
    links.weights_argument = table.title(column)


def read_weights(
    table: Table, used: list[int], rows: Array, links: Links, request: Request, *, konect: bool
) -> list[int]:
    """Set the links' weights, and return their column if they have one.

    A column that is named like weights is read even if it is not asked for, since 0 is no link.
    """
    spare = [i for i in range(table.width) if i not in used and table.kind(i) == "number"]
    chosen = named_column(table, request)
    if set(chosen) & set(used):
        raise ValueError(f"column {table.title(chosen[0])!r} cannot hold the weights as well")
    wanted = request.options.get("weight")
    if not chosen and (wanted is True or wanted == "weight"):
        timed = "window" in request.options
        chosen = [2 if konect and 2 in spare else _only_candidate(table, spare, timed)]
    if chosen:
        links.weights, links.weights_chosen = _checked_column(table, chosen[0], rows), True
        _name(table, chosen[0], links)
        return chosen
    named = [i for i in spare if is_weight(table.names[i])]
    if len(named) == 1:
        codes, texts = table.cells(*named)
        links.weights = to_numbers(texts)[codes[rows, 0]]
        _name(table, named[0], links)
        return named
    third_is_bare = table.header is None and table.width == 3 and spare == [2] and not konect
    if third_is_bare and set(to_numbers(table.first_cells(2))) == {0, 1}:
        request.warn(
            "column 2 holds only 0 and 1, and every row was taken as a link: if 0 means no "
            "link, add the header source, target, weight"
        )
    return []
