"""Numbers as people write them."""

import re
from collections.abc import Sequence

import numpy as np

from ...._types import Array
from ..request import Request

_NUMBER = re.compile(r"[-+−]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def to_number(cell: str) -> float:
    return float(cell.replace(",", ".").replace("−", "-"))


def to_numbers(cells: Sequence[str]) -> Array:
    """Many at once, with NaN for a cell that is no number."""
    return np.array([to_number(cell) if is_number(cell) else np.nan for cell in cells], float)


def integer(line: int, cell: str, low: int = 0, high: float = float("inf")) -> int:
    """A count, or a node's number within a range."""
    if not (cell.isdecimal() and len(cell) < 100 and low <= int(cell) <= high):
        wanted = "a count" if high == float("inf") else f"a node number from {low} to {high}"
        raise ValueError(f"line {line}: expected {wanted} but found {cell[:40]!r}")
    return int(cell)


def value(line: int, cell: str) -> float:
    if not is_number(cell):
        raise ValueError(f"line {line}: expected a number but found {cell[:40]!r}")
    return to_number(cell)


def weight(line: int, cell: str, request: Request) -> float:
    return request.weight_at(line, value(line, cell))


def two_nodes(line: int, cells: list[str], n: int) -> tuple[int, int]:
    """Positions from 0 of two nodes that are numbered from 1 to ``n``."""
    if len(cells) < 2:
        raise ValueError(f"line {line}: expected two nodes but found {cells}")
    return integer(line, cells[0], 1, n) - 1, integer(line, cells[1], 1, n) - 1


def check_count(found: int, declared: int, what: str) -> None:
    if found != declared:
        raise ValueError(f"the header declares {declared:,} {what} but the file has {found:,}")
