"""Stage 4: whether the links that a table gave make sense as a network."""

import re

import numpy as np
import pandas as pd

from .links import Links
from .request import Choice, Request
from .roles.ends import EndFinder, Ends
from .roles.table import Table
from .roles.words import NODES, directed_ends, is_measure, paired_columns, words

_DECIMAL = re.compile(r"-?\d*[.,]\d+")
_ENTRIES = {"0", "1", "2"}


def _nearly_all_loops(links: Links) -> bool:
    tails, heads = links.pairs.T
    return len(tails) >= 3 and int((tails == heads).sum()) >= 0.9 * len(tails)


def _amounts(table: Table, columns: list[int]) -> str | None:
    """What is wrong if one of the two columns holds amounts."""
    decimal = [i for i in columns if all(map(_DECIMAL.fullmatch, table.first_cells(i)[1:]))]
    dates = [i for i in columns if table.kind(i) == "date"]
    for i in columns:
        if is_measure(table.names[i]) and table.kind(i) != "text":
            return f"column {table.title(i)!r} is named as an amount or a time"
        if dates == [i]:
            return f"column {table.title(i)!r} holds dates or times"
        fractions = any(cell.rstrip("0")[-1:].isdecimal() for cell in table.first_cells(i))
        if decimal == [i] and fractions and len(table.sample) > 2:
            return f"column {table.title(i)!r} looks like weights"
    return None


def _is_a_matrix(table: Table, links: Links) -> bool:
    if table.width < 3 or len(links.pairs) < 3 or len(links.labels) > len(_ENTRIES):
        return False
    return set(map(str, links.labels)) | set(table.first_cells(table.width - 1)) <= _ENTRIES


def _shared(links: Links) -> bool:
    return bool(np.isin(*links.pairs.T).any())


def _are_categories(table: Table, links: Links) -> bool:
    """As class and sex are, in a table of pupils."""
    few = table.width > 2 and len(links.labels) <= min(20, len(links.pairs) / 8)
    return few and len(set(links.pairs[:, 0])) > 1 and not _shared(links)


def _is_a_time_series(table: Table, ends: Ends) -> bool:
    """As a table of the numbers ill and recovered is, with one row for each day."""
    if ends.evidence != "values" or any(table.kind(i) != "number" for i in ends.columns):
        return False
    for column in range(table.width):
        if table.header and table.kind(column) == "date" and len(table.sample) > 4:
            dates = pd.to_datetime(
                table.first_cells(column), format="ISO8601", utc=True, errors="coerce"
            )
            gaps = (dates[1:] - dates[:-1]).unique()
            if len(gaps) == 1 and gaps[0] >= pd.Timedelta(days=1):
                return True
    return False


def _mixes_two_numberings(table: Table, ends: Ends, links: Links) -> bool:
    """As user_id and movie_id do, if both count from 1."""
    names = [set(words(table.names[column])) for column in ends.columns]
    kinds = all("id" in name and len(name) > 1 for name in names) and (names[0] ^ names[1]) - NODES
    return bool(kinds) and table.kind(ends.columns[0]) == "number" and _shared(links)


def _table_of_nodes(table: Table, ends: Ends, links: Links, timed: bool) -> str | None:
    """What the second column holds, if each row is rather a node and something about it."""
    n_rows, (first, second) = len(links.pairs), ends.columns
    if not 2 <= n_rows <= len(links.labels):
        return None
    tails, heads = (np.bincount(end, minlength=len(links.labels)) > 0 for end in links.pairs.T)
    if tails.sum() < n_rows:
        return None
    values, shared = int(heads.sum()), int((tails & heads).sum())
    kinds = [table.kind(first), table.kind(second)]
    is_label = words(table.names[second]) in (["label"], ["name"], ["title"])
    if not shared and (is_label or (values == n_rows > 2 and kinds == ["number", "text"])):
        return "the names that go with ids or row numbers"
    if ends.evidence == "header" or values < 2 or timed:  # a star is a network
        return None
    if not shared and kinds == ["text", "number"] and table.header:
        return "a number for each"
    if shared == 0 and n_rows >= 4 and values <= n_rows / 2:
        return "a category's values"
    return "a category's numbers" if shared == values <= n_rows / 10 else None


def check_reading(finder: EndFinder, ends: Ends, links: Links, request: Request) -> None:
    """Refuse a reading that the file does not bear out. If it is the user's own, only warn."""
    table = finder.table

    def refuse(fault: str, *others: Choice) -> ValueError:
        doubt = f"this does not look like a list of edges: {fault}"
        return table.ask(doubt, [*others, finder.choice(ends)])

    if _nearly_all_loops(links):
        if ends.evidence != "argument":
            raise refuse("nearly every row would link a node to itself")
        request.warn("nearly every row links a node to itself")
    named = directed_ends(table.names) or tuple(ends.columns) in paired_columns(table.names)
    if named or ends.evidence in ("argument", "convention") or len(ends.columns) > 2:
        return
    if fault := _amounts(table, ends.columns):
        raise refuse(fault)
    if not finder.times and _is_a_matrix(table, links):
        raise refuse("the nodes would be the entries of a matrix", {"format": "incidence"})
    if ends.evidence == "values" and _are_categories(table, links):
        raise refuse("the nodes would be the values of two categories")
    if _is_a_time_series(table, ends):
        raise refuse("it has one row for each date, so the nodes would be counts")
    if held := _table_of_nodes(table, ends, links, bool(finder.times)):
        raise refuse(f"it is a table of nodes, and its second column holds {held}")
    if _mixes_two_numberings(table, ends, links):
        a, b = ends.titles(table)
        request.warn(
            f"{a!r} and {b!r} look like two kinds of node, but one number in both was taken as one "
            "node: if it is two, put a letter before the ids of one column"
        )
