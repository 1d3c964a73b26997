"""Which columns hold the nodes: by the user's word, the header's, or the only reading that fits."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

from ..request import AmbiguousFile, Choice
from .rivals import only_counts_rows, rivals, stands_in_for_a_blank
from .table import Table
from .values import Values
from .words import (
    ATTRIBUTES,
    GROUPS,
    directed_ends,
    infector_column,
    is_measure,
    named_ends,
    node_columns,
    numbered_columns,
    paired_columns,
    runs_backward,
    words,
)

_MOST_CANDIDATES = 40
_ANSWERS = ("yes", "no", "true", "false")
_FRACTION = re.compile(r"-?\d*[.,]\d*[1-9]\d*(e-\d+)?")


@dataclass
class Ends:
    """A link goes from the first node of a row to each of the others, of which most have one."""

    nodes: list[tuple[int, ...]]
    """For each node of a row, the columns that together name it."""
    evidence: str
    """One of "argument", "convention", "header" and "values"."""

    @property
    def columns(self) -> list[int]:
        return [column for node in self.nodes for column in node]

    def titles(self, table: Table) -> tuple[Any, ...]:
        """As the user would pass them in ``columns=``."""
        titles = [[table.title(column) for column in node] for node in self.nodes]
        return tuple(t[0] if len(t) == 1 else "+".join(map(str, t)) for t in titles)


def single(columns: Sequence[int], evidence: str) -> Ends:
    return Ends([(column,) for column in columns], evidence)


def chosen_ends(table: Table, columns: Sequence[Any]) -> Ends:
    """The user's. "house+person" stands for an id that is in two columns."""
    nodes = []
    for column in columns:
        parts = [column]
        if isinstance(column, str) and column.strip() not in table.names:
            parts = [int(p) if p.isdecimal() and p != column else p for p in column.split("+")]
        nodes.append(tuple(table.position(part) for part in parts))
    if len(set(nodes)) < len(nodes):
        raise ValueError(f"columns={tuple(columns)!r} names one column twice")
    return Ends(nodes, "argument")


class EndFinder:
    """Finds the ends among the columns that are not ``times`` or ``weights``."""

    def __init__(
        self, table: Table, times: Sequence[int] = (), weights: Sequence[int] = ()
    ) -> None:
        self.table, self.times, self.taken = table, times, [*times, *weights]
        self.names = ["" if i in self.taken else name for i, name in enumerate(table.names)]

    def choice(self, ends: Ends) -> Choice:
        """The argument that gives this reading."""
        if len(ends.nodes) > 2:
            return {"format": "adjlist", "columns": ends.titles(self.table)}
        return {"columns": (*ends.titles(self.table), *map(self.table.title, self.times))}

    def ask(self, doubt: str, *readings: Ends | Sequence[int]) -> AmbiguousFile:
        ends = [r if isinstance(r, Ends) else single(r, "values") for r in readings]
        ends = [reading for reading in ends if len(reading.nodes) == 2 or not self.times]
        return self.table.ask(doubt, [self.choice(reading) for reading in ends])

    def find(self) -> Ends:
        if named := self._line_list() or self._nominations() or self._named():
            return named
        ends = self._by_values()
        self._ask_about_blanks(ends)
        if runs_backward(*(self.names[column] for column in ends.columns)):
            ends.nodes.reverse()
        return ends

    def _line_list(self) -> Ends | None:
        """A row for each case, with who infected it. Links go from the infector to the case."""
        if directed_ends(self.names):
            return None
        infector = infector_column(self.names)
        if infector is None:
            plain = [i for i, name in enumerate(self.names) if words(name) == ["source"]]
            if not (plain and any("case" in words(name) for name in self.names)):
                return None
            infector = plain[0]
        others = [i for i in self._usable() if i != infector][:_MOST_CANDIDATES]
        named = [i for i in node_columns(self.names) if i in others]
        if len(named) == 1 or len(others) == 1:
            return single((infector, (named or others)[0]), "header")
        values = Values(self.table, [infector, *others])
        cases = [i for i in others if values.is_unique(i) and values.within(infector, i) >= 0.5]
        cases = [i for i in cases if i in named] or cases
        if len(cases) == 1:
            return single((infector, cases[0]), "header")
        readings = [(infector, i) for i in cases or named or others]
        raise self.ask("which column names the case that was infected?", *readings)

    def _nominations(self) -> Ends | None:
        """A row for each person, with the friends that they name in numbered columns."""
        named = numbered_columns(self.names)
        others = [i for i in self._usable() if i not in named][:_MOST_CANDIDATES]
        if not (named and others) or self.times or directed_ends(self.names):
            return None
        values = Values(self.table, [*others, *named])
        namers = [i for i in others if values.within(named[0], i) >= 0.5]
        by_name = [i for i in node_columns(self.names) if i in others]
        namers = [i for i in namers if i in by_name] or namers or by_name
        if len(named) == 2 and not any(values.share_a_name((i, named[0])) for i in namers):
            namers = [i for i in namers if values.is_unique(i) and values.within(named[0], i)]
            if not namers:
                return None
            doubt = "each row could be a link between two columns, or a person who names both"
            raise self.ask(doubt, named, [namers[0], *named])
        if len(namers) != 1:
            readings = [[i, *named] for i in namers or others]
            raise self.ask("which column has the person who names the others?", *readings)
        return single([namers[0], *named], "header")

    def _paired(self) -> Ends | None:
        """Of several pairs such as h1, h2 and m1, m2, the one that the rest only describe."""
        pairs = [pair for pair in paired_columns(self.names) if set(pair) <= set(self._usable())]
        pairs = [pair for pair in pairs if not ATTRIBUTES & set(words(self.names[pair[0]]))]
        if len(pairs) < 2:
            return None
        values = Values(self.table, [column for pair in pairs for column in pair])
        for pair in pairs:
            if all(values.describes(other, pair) for other in pairs):
                return single(pair, "header")
        both = Ends(list(zip(*pairs[:2])), "header")
        raise self.ask("more than one pair of columns could name the nodes", both, *pairs)

    def _named(self) -> Ends | None:
        pairs, found = paired_columns(self.names), named_ends(self.names)
        if found is None:
            return self._paired()
        for groups in pairs if found in pairs else ():
            # Member 1 of one household is not member 1 of the next.
            is_group = groups != found and GROUPS & set(words(self.names[groups[0]]))
            if is_group and not Values(self.table, [*groups, *found]).describes(groups, found):
                both = Ends(list(zip(groups, found)), "header")
                raise self.ask(
                    "one id comes in several groups, and may be several nodes", both, found
                )
        return single(found, "header")

    def _usable(self) -> list[int]:
        """The columns that could hold nodes, by their kinds and names."""
        table = self.table
        usable = [i for i in range(table.width) if i not in self.taken and table.kind(i) != "empty"]

        def is_spare(i: int) -> bool:
            unnamed = table.header is not None and words(self.names[i]) in ([], ["unnamed", "0"])
            fractions = table.kind(i) == "number" and any(
                map(_FRACTION.fullmatch, table.first_cells(i))
            )
            answers = all(cell.lower() in _ANSWERS for cell in table.first_cells(i))
            values = fractions or answers or table.kind(i) == "date"
            return unnamed or values or is_measure(self.names[i])

        likely = [i for i in usable if not is_spare(i)] if len(usable) > 2 else usable
        if len(likely) < 2:  # a column with no name is better than none
            likely = [i for i in usable if i in likely or not self.names[i]] or usable
            likely = [i for i in likely if table.kind(i) != "date"] or likely
        return likely if len(likely) > 1 else usable

    def _by_values(self) -> Ends:
        """The first two columns, as is the custom, unless the values favour another pair."""
        table, usable = self.table, self._usable()[:_MOST_CANDIDATES]
        if len(usable) > 2:
            usable = [i for i in usable if words(self.names[i]) not in (["id"], ["index"])]
        if len(usable) < 2:
            line, cells = table.sample[0]
            raise ValueError(
                f"line {line}: expected two nodes but found {cells}; if the columns are separated "
                "by something unusual, pass separator="
            )
        self._refuse_lists_of_neighbours()
        if len(usable) == 2:
            return single(usable, "values")
        values = Values(table, usable)
        while len(usable) > 2 and only_counts_rows(values, usable):
            usable = usable[1:]
        first = (usable[0], usable[1])
        proven, possible = rivals(values, usable) if len(usable) > 2 else ([], [])
        if not proven and not possible:
            return single(first, "values")
        if len(proven) == 1 and not possible:
            return single(proven[0], "values")
        others = [pair for pair in combinations(usable, 2) if values.overlap(pair) >= 0.2]
        readings: list[Sequence[int]] = [*dict.fromkeys([*proven, first, *possible, *others])]
        del readings[10:]
        if all(table.kind(i) == "text" for i in usable):
            readings.append(usable)
        raise self.ask("more than one pair of columns could hold the nodes", *readings)

    def _ask_about_blanks(self, ends: Ends) -> None:
        table, (a, b) = self.table, ends.columns
        blanks = [i for i in range(b) if table.kind(i) == "empty"]
        if blanks and stands_in_for_a_blank(Values(table, (a, b)), (a, b), blanks[-1]):
            doubt = f"column {table.title(blanks[-1])!r} is empty, and may have lost one end"
            raise self.ask(doubt, ends)

    def _refuse_lists_of_neighbours(self) -> None:
        rows = [cells for _, cells in self.table.sample]
        widths = set(map(len, rows))
        if self.table.header or self.times or len(widths) < 2 or max(widths) < 4:
            return
        names = {cell for cells in rows for cell in cells[:2]}
        extras = [cell for cells in rows for cell in cells[2:]]
        numbers = all(cell.isdecimal() for cells in rows for cell in cells)
        if sum(cell in names for cell in extras) >= len(extras) / 2 or (
            numbers and len(widths) > 3
        ):
            doubt = "the rows differ in length, so each could be a node and its neighbours"
            raise self.table.ask(doubt, [{"format": "adjlist"}, {"columns": (0, 1)}])
