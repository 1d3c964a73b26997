"""Working out a table's layout from its first rows: titles, header, and which column is which."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, combinations, islice, pairwise
from typing import Any

from .rows import Row, is_number

SAMPLE = 5000
_TAILS = "source src from sender origin caller giver infector ego start tail parent citing u i"
_HEADS = "target tgt dst dest destination to receiver recipient callee infectee alter end head"
_HEADS += " child cited v j"
_ABROAD = {"von": "nach", "quelle": "ziel", "de": "à", "origen": "destino", "van": "naar"}
_NODES = "node vertex person name user id actor contact friend individual student employee author"
_NODES += " participant member patient case neighbour neighbor partner colleague who whom character"
_TIMES = "t time timestamp datetime date day when ts unixtime stamp second seconds"
TAILS, HEADS = {*_TAILS.split(), *_ABROAD}, {*_HEADS.split(), *_ABROAD.values(), "cible"}
NODES, TIMES = set(_NODES.split()), set(_TIMES.split())
_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DATE = re.compile(
    rf"\d{{1,4}}([-/.])\d\d?\1\d{{1,4}}(?![.\d])|\d\d?:\d\d|(\w+, )?(\d\d?[ -]{_MONTH}[ -]\d\d"
    rf"|{_MONTH} \d\d?,? \d{{4}})",
    re.IGNORECASE,
)


def is_date(cell: str) -> bool:
    return _DATE.match(cell) is not None


def words(name: str) -> list[str]:
    """>>> words("FromNodeId"), words("person_1")
    (['from', 'node', 'id'], ['person', '1'])
    """
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def named_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """The two endpoint columns, if their names give them away."""
    parts = [words(name) for name in names]
    parts = [[] if TIMES & set(part) else part for part in parts]

    def best(vocabulary: set[str]) -> int | None:
        fits = [i for i, part in enumerate(parts) if vocabulary & set(part)]
        fits = [i for i in fits if set(parts[i]) <= vocabulary | NODES]
        return min(
            fits, key=lambda i: (parts[i][0] in ("start", "end"), len(parts[i])), default=None
        )

    tail, head = best(TAILS), best(HEADS)
    if tail is not None and head is not None and not (parts[tail] == ["start"] and len(parts) > 3):
        return tail, head
    for (i, a), (j, b) in combinations(enumerate(parts), 2):
        marks = {a[-1], b[-1]} if a and b else None
        if marks in ({"1", "2"}, {"a", "b"}, {"i", "j"}) and a[:-1] == b[:-1] and NODES & set(a):
            return i, j
    generic = [i for i, part in enumerate(parts) if part and set(part) <= NODES | TAILS | HEADS]
    generic = generic[1:] if len(generic) == 3 and parts[generic[0]] == ["id"] else generic
    return (generic[0], generic[1]) if len(generic) == 2 else None


@dataclass
class Table:
    """A table with its titles and header taken off."""

    header: list[str] | None
    sample: list[Row]
    rest: Iterator[Row]

    @property
    def width(self) -> int:
        usual = Counter(len(cells) for _, cells in self.sample).most_common(1)[0][0]
        return max(usual, len(self.header or ()))

    def rows(self) -> Iterator[Row]:
        return chain(self.sample, self.rest)

    def column(self, index: int) -> list[str]:
        """The sample's non-empty cells in one column."""
        return [cells[index] for _, cells in self.sample if index < len(cells) and cells[index]]

    def kind(self, index: int) -> str:
        cells = self.column(index)
        for kind, test in (("empty", None), ("number", is_number), ("date", is_date)):
            if sum(map(test, cells)) > 0.9 * len(cells) if test else not cells:
                return kind
        return "text"

    def overlap(self, i: int, j: int) -> float:
        """The share of values that two columns have in common. Endpoints share many."""
        a, b = set(self.column(i)), set(self.column(j))
        return len(a & b) / max(len(a | b), 1)

    def choose(self, columns: Any, counts: tuple[int, ...]) -> list[int]:
        """The user's ``columns``, given by name or by position from 0."""
        if (
            isinstance(columns, str)
            or not hasattr(columns, "__len__")
            or len(columns) not in counts
        ):
            raise ValueError(f"columns must name {counts[0]} columns, not {columns!r}")
        names, chosen = [name.casefold() for name in self.header or ()], []
        for column in columns:
            if isinstance(column, str) and column.strip().casefold() in names:
                chosen.append(names.index(column.strip().casefold()))
            elif not isinstance(column, str) and column in range(self.width):
                chosen.append(int(column))
            else:
                have = self.header or f"0 to {self.width - 1}"
                raise ValueError(f"there is no column {column!r}; the columns are {have}")
        if len(set(chosen)) < len(chosen):
            raise ValueError(f"columns={columns!r} names one column twice")
        return chosen


def take_sample(rows: Iterator[Row]) -> list[Row]:
    sample, cells = [], 0
    for row in islice(rows, SAMPLE):
        sample.append(row)
        cells += len(row[1])
        if cells > 200 * SAMPLE and len(sample) > 20:
            break
    if not sample:
        raise ValueError("the network is empty: the file has no rows")
    return sample


def count_titles(sample: list[Row]) -> int:
    """How many rows at the top are too short or too long to belong to the table."""
    usual = Counter(len(cells) for _, cells in sample[len(sample) // 2 :]).most_common(1)[0][0]
    for count, (_, cells) in enumerate(sample[:20]):
        filled = [cell for cell in cells if cell]
        later = {cell for _, row in sample[count + 1 :] for cell in row}
        if filled[0] in later or (len(filled) > 1 and len(cells) == usual):
            return count
        if len(filled) > 1 and (later.intersection(filled) or all(map(is_number, filled[:2]))):
            return count
    return 0


def _is_header(cells: list[str], below: Table, line: int) -> bool:
    """Whether a first row without well-known names is a header all the same."""
    kinds = [below.kind(i) for i in range(len(cells))]
    seen = Counter(cell for _, row in below.sample for cell in set(row))
    typed = [cell for cell, kind in zip(cells, kinds) if kind in ("number", "date")]
    if cells[0] == "" and kinds[0] != "empty" and len(cells) > 2:  # the corner above pandas' index
        return True
    if any(cell in seen for cell, kind in zip(cells, kinds) if kind == "text"):
        return False
    if typed and not any(is_number(cell) or is_date(cell) or cell in seen for cell in typed):
        return any(typed)
    if typed or any(map(is_number, cells)):
        return False
    # Both names are strangers to the rest: a header, or an edge that is a component of its own.
    alone = sum(all(seen[cell] == 1 for cell in row[:2]) for _, row in below.sample)
    if alone or len(below.sample) < 3 or len(below.sample) >= SAMPLE - 20 and len(seen) > SAMPLE:
        return False
    raise ValueError(
        f"line {line}: {cells[:2]} could be a header, or an edge between two nodes that appear "
        "nowhere else: pass header=True or header=False"
    )


def find_table(
    sample: list[Row], rest: Iterator[Row], header: bool | None, columns: Any, notes: list[str]
) -> Table:
    wanted = {c.strip().casefold() for c in columns or () if isinstance(c, str)}

    def known_header(at: int) -> bool:
        cells = sample[at][1]
        if wanted:
            return wanted <= {cell.casefold() for cell in cells}
        ends = named_ends(cells)
        others = [row for _, row in sample if row != cells]
        if ends is None or len(cells) < max(map(len, others[at : at + 5]), default=0) - 1:
            return False
        return not any(cells[end] in row for row in others for end in ends)  # else they are nodes

    known = None if header is False else next(filter(known_header, range(len(sample[:12]))), None)
    start = count_titles(sample) if known is None else known
    line, first = sample[start]
    if header is None:
        below = Table(None, sample[start + 1 :], rest)
        header = known is not None or bool(below.sample and _is_header(first, below, line))
    if start:
        notes.append(f"took the {start} row(s) above line {line} as a title")
    if header and known is None:
        notes.append(f"took line {line} as a header")
    if len(sample) == start + header:
        raise ValueError("the network is empty: the file has a header but no rows")
    return Table(first if header else None, sample[start + header :], rest)


def _is_row_number(table: Table, index: int) -> bool:
    cells = table.column(index)
    return cells in ([str(i + first) for i in range(len(cells))] for first in (0, 1))


def find_ends(table: Table, skip: Sequence[int] = ()) -> tuple[int, int]:
    """The endpoint columns: by name, or else the first two unless the values say otherwise."""
    named = named_ends(["" if i in skip else name for i, name in enumerate(table.header or ())])
    ends = named or _likely_ends(table, skip)
    fractional = [
        all(re.fullmatch(r"-?\d*[.,]\d*[1-9]\d*", c) for c in table.column(i)[1:]) for i in ends
    ]
    if not named and sum(fractional) == 1 and len(table.sample) > 2:
        raise ValueError(
            f"column {ends[fractional[1]]} looks like weights, not nodes: pass columns= to say "
            "which two columns hold the nodes"
        )
    return ends


def _likely_ends(table: Table, skip: Sequence[int]) -> tuple[int, int]:
    names = table.header or []
    usable = [i for i in range(table.width) if i not in skip and table.kind(i) != "empty"]
    for i, name in enumerate(names):
        spare = words(name) in ([], ["id"], ["index"], ["unnamed", "0"]) or TIMES & set(words(name))
        if spare and i in usable and len(usable) > 2:
            usable.remove(i)
    usable = [i for i in usable if table.kind(i) != "date"] or usable
    if len(usable) < 2:
        line, cells = table.sample[0]
        raise ValueError(
            f"line {line}: expected two nodes but found {cells}; if the columns are separated by "
            "something unusual, pass separator="
        )
    a, b, *others = usable
    if not others:
        return a, b
    c = others[0]
    texts = [i for i in usable if table.kind(i) == "text"]
    first, second = table.overlap(a, b), table.overlap(b, c)
    if table.kind(c) == "text" or max(first, second) == 0:
        shared = [(i, j) for i, j in pairwise(texts) if table.overlap(i, j) > 0]
        shared = shared or [(i, j) for i, j in pairwise(texts) if a not in texts]
        return shared[0] if shared and (first == 0 or b in texts and a not in texts) else (a, b)
    # Three columns of numbers: the third is a weight, unless the first is a time or a row number.
    firsts = table.column(a)
    varied = len(set(table.column(c))) > len(set(table.column(b))) / 2 and len(set(firsts)) > 2
    if second < 0.2 or not varied or (len(firsts) < 10 and first > 0):
        return a, b
    if second > 5 * first and firsts == sorted(firsts, key=lambda cell: (len(cell), cell)):
        return b, c
    if second > 5 * first or _is_row_number(table, a):
        raise ValueError(
            f"column {a} could hold nodes, or times or row numbers: pass columns=({a}, {b}) or "
            f"columns=({b}, {c})"
        )
    return a, b
