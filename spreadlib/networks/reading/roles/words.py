"""What the words of a header say about its columns."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


TAILS = _set(
    "source src from sender origin caller giver infector ego start tail parent citing u i "
    "von quelle de origen van"
)
HEADS = _set(
    "target tgt dst dest destination to receiver recipient callee infectee alter end head child "
    "cited v j nach ziel à destino naar cible"
)
NODES = _set(
    "node vertex person name user id actor contact friend individual student employee author "
    "participant member patient case neighbour neighbor partner colleague who whom character"
)
NOMINEES = _set("friend contact partner neighbour neighbor colleague alter nominee nomination")
NOMINEES |= _set("choice advisor adviser")
GROUPS = _set("household hh house family home village school class site farm group")
TIMES = _set("t time timestamp datetime date day when ts unixtime stamp second seconds")
WEIGHTS = _set("weight weights strength value count freq frequency tie gewicht poids peso")
AMOUNTS = _set("score rating distance rssi amount price probability")
DURATIONS = _set("duration length seconds minutes mins hours days")
"""Words for how long a contact lasts, which is not when it happens."""

ATTRIBUTES = _set("label title sex gender age type category department community role status")
ATTRIBUTES |= _set("club team event item location company organisation organization")
_MARKERS = _set("na n/a n.a. #n/a <na> nan NaN null none nil missing unknown ? - -- . \\N")
MARKERS = _MARKERS | {*map(str.upper, _MARKERS), *map(str.capitalize, _MARKERS)} - {
    "Na",
    "Nan",
    "Nil",
    "\\n",
}
"""What people and programs write for a missing value. Na, Nan and Nil are also names."""

_TOTAL = re.compile(
    r"((grand|sub)[ -]?)?(totals?|sums?|summe|gesamt|totaal|totale|итого|всего|合計|合计|总计|합계)"
    r"\s*(\(.*\))?:?",
    re.IGNORECASE,
)


def markers_among(texts: Sequence[str]) -> list[int]:
    """The positions of the texts that are `MARKERS`."""
    return sorted(map(texts.index, MARKERS.intersection(texts)))


def is_total(cell: str) -> bool:
    return _TOTAL.fullmatch(cell) is not None


def words(name: str) -> list[str]:
    """A column's name in lower-case words.

    >>> words("FromNodeId"), words("person_1")
    (['from', 'node', 'id'], ['person', '1'])
    """
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def is_weight(name: str) -> bool:
    """Whether the column holds a link's strength, so that 0 means no link."""
    found = set(words(name)) - {"edge", "link", "contact", "total"}
    return bool(found) and found <= WEIGHTS


def is_amount(name: str) -> bool:
    """Whether the column could serve as weights, as a contact's minutes could."""
    return bool(set(words(name)) & (WEIGHTS | DURATIONS))


def is_measure(name: str) -> bool:
    """Whether the column holds an amount or a time, and so no nodes."""
    found = set(words(name))
    return bool(found & (TIMES | WEIGHTS | AMOUNTS | DURATIONS)) and not found & NODES


def is_known(name: str) -> bool:
    """Whether it is made of words that head columns, and are seldom the names of nodes."""
    known = NODES | GROUPS | TIMES | WEIGHTS | DURATIONS | ATTRIBUTES | {"source", "target"}
    return len(name) > 1 and bool(words(name)) and set(words(name)) <= known


def infector_column(names: Sequence[str]) -> int | None:
    """A line list's column that says who infected each case."""
    for index, name in enumerate(names):
        found = set(words(name)) - NODES - {"no", "number"}
        if found in ({"infector"}, {"infected", "by"}, {"infection", "source"}):
            return index
        if found == {"source"} and "case" in words(name):
            return index
    return None


def runs_backward(first: str, second: str) -> bool:
    """Whether two names are like target and source, in that order."""
    a, b = set(words(first)), set(words(second))
    return bool((a - b) & HEADS and (b - a) & TAILS)


def paired_columns(names: Sequence[str]) -> list[tuple[int, int]]:
    """Columns that are named alike but for 1 and 2, a and b, or words like source and target."""
    parts = [words(name) for name in names]
    pairs = []
    for (i, a), (j, b) in combinations(enumerate(parts), 2):
        differences = [(x, y) for x, y in zip(a, b) if x != y]
        if len(a) != len(b) or len(differences) != 1:
            continue
        x, y = differences[0]
        if {x, y} in ({"1", "2"}, {"a", "b"}) or (x in TAILS and y in HEADS):
            pairs.append((i, j))
        elif x in HEADS and y in TAILS:
            pairs.append((j, i))
    return pairs


def numbered_columns(names: Sequence[str]) -> list[int]:
    """A run of columns such as friend1, friend2, friend3, in which each person names others."""
    by_stem = defaultdict(list)
    for index, name in enumerate(names):
        parts = words(name)
        if len(parts) > 1 and parts[-1].isdecimal():
            by_stem[tuple(parts[:-1])].append(index)
    for stem, columns in by_stem.items():
        if len(columns) > 1 and NOMINEES & set(stem) and not is_measure(" ".join(stem)):
            return columns
    return []


def node_columns(names: Sequence[str]) -> list[int]:
    """Columns whose names are made only of words for a node."""
    known = NODES | TAILS | HEADS
    return [i for i, name in enumerate(names) if words(name) and set(words(name)) <= known]


def directed_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """Two columns named like source and target, in that order."""
    parts = [words(name) for name in names]

    def fitting(side: frozenset[str]) -> list[int]:
        found = [
            i for i, part in enumerate(parts) if side & set(part) and set(part) <= side | NODES
        ]
        return sorted(found, key=lambda i: (parts[i][0] in ("start", "end"), len(parts[i])))

    tails, heads = fitting(TAILS), fitting(HEADS)
    if not (tails and heads) or (parts[tails[0]] == ["start"] and len(parts) > 3):
        return None
    # source_id goes with target_id, and not with target_name.
    alike = [i for i in heads if set(parts[i]) - HEADS == set(parts[tails[0]]) - TAILS]
    alike = [i for i in alike if parts[i] != ["end"] or parts[tails[0]] == ["start"]]
    return tails[0], (alike or heads)[0]


def named_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """The two columns of nodes, if their names alone give them away."""
    if found := directed_ends(names):
        return found
    for i, j in paired_columns(names):
        found_words = set(words(names[i]))
        if NODES & found_words and not (TIMES | ATTRIBUTES) & found_words:
            return i, j
    generic = node_columns(names)
    if len(generic) == 3 and words(names[generic[0]]) == ["id"]:
        generic = generic[1:]
    return (generic[0], generic[1]) if len(generic) == 2 else None
