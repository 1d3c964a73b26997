"""Whether the values favour another pair of columns over the first two."""

from itertools import combinations

from .values import Pair, Values

_FEW_ROWS = 12
"""In no more rows than this, the two ends may well have no node in common."""


def only_counts_rows(values: Values, usable: list[int]) -> bool:
    """Whether the first column is a row number or a time, of another kind than the next."""
    a, b, c = usable[:3]
    if values.table.kind(a) != "number" or values.overlap((a, b)) > 0:
        return False
    if values.is_unix_time(a):
        return not values.is_unix_time(b)
    return values.is_row_number(a) and values.table.kind(b) == values.table.kind(c) == "text"


def stands_in_for_a_blank(values: Values, pair: Pair, blank: int) -> bool:
    """Whether an empty column may be one end, and the pair's second only the next along."""
    (a, b), kind = pair, values.table.kind
    if values.share_a_name(pair):
        return False
    if blank < a:  # a margin, as spreadsheets often have
        return kind(a) != kind(b) or (values.is_score(b) and not values.look_alike(pair))
    if "text" in (kind(a), kind(b)) or values.n_rows <= _FEW_ROWS:
        return not values.look_alike(pair) or values.loops(pair) > 0.2
    return values.overlap(pair) < 0.2 or (values.is_score(b) and values.distinct(a) > _FEW_ROWS)


def _linked_by_names(values: Values, usable: list[int]) -> list[Pair]:
    """Pairs that have names in common, less those that only describe the nodes of another."""
    texts = [i for i in usable if values.table.kind(i) == "text"]
    linked = [pair for pair in combinations(texts, 2) if values.share_a_name(pair)]
    earlier = [pair for pair in combinations(usable, 2) if values.overlap(pair) > 0]

    def is_attribute(pair: Pair) -> bool:
        ends = [other for other in earlier if other < pair and not set(other) & set(pair)]
        return any(values.describes(pair, other) for other in ends)

    def is_category(pair: Pair) -> bool:
        return all(map(values.is_category, pair)) and values.loops(pair) > 0.1

    linked = [pair for pair in linked if not is_attribute(pair)]
    return [pair for pair in linked if not is_category(pair)]


def _look_more_alike(values: Values, usable: list[int]) -> list[Pair]:
    """In a few rows: the pairs that are written alike, if the first two columns are not."""
    first = (usable[0], usable[1])
    counters = [i for i in first if values.is_row_number(i)]
    if values.n_rows > _FEW_ROWS or (values.look_alike(first) and len(counters) != 1):
        return []
    if values.is_unix_time(first[1]):
        return [pair for pair in combinations(usable, 2) if first[1] not in pair]
    # Small numbers after two columns that could well be the ends are weights.
    is_odd = values.table.kind(first[1]) == "text" or (bool(counters) and first != (0, 1))
    others = [i for i in usable if not values.is_row_number(i)]
    if all(values.table.kind(i) == "text" for i in first):  # and so are any after two names
        others = [i for i in others if values.table.kind(i) == "text" or values.is_padded(i)]
    return [
        pair
        for pair in combinations(others, 2)
        if values.look_alike(pair)
        and not values.loops(pair)
        and not (values.is_score(pair[1]) and pair[0] in first and not is_odd)
    ]


def rivals(values: Values, usable: list[int]) -> tuple[list[Pair], list[Pair]]:
    """Pairs that the values show to be the ends, and pairs that they leave possible.

    Both are empty if nothing rivals the first two columns.
    """
    first, kind = (usable[0], usable[1]), values.table.kind
    fit = values.overlap(first) if values.loops(first) < 0.9 else 0
    linked = _linked_by_names(values, usable)
    if linked:
        numbers_fit = first not in linked and fit >= 0.2 and not values.is_row_number(first[0])
        return linked, [first] if numbers_fit else []

    # Numbers overlap by chance, so a pair of them must do far better, or the first look wrong.
    numbers = [i for i in usable if kind(i) == "number"]
    counters = [i for i in first if values.is_row_number(i)]  # in a path, both would be
    better = []
    for pair in combinations(numbers, 2):
        overlap, loops = values.overlap(pair), values.loops(pair)
        if pair == first or overlap < 0.2 or loops > 0.2:
            continue
        if values.is_score(pair[1]) and (overlap < 0.6 or loops > 0):
            continue
        avoids_counter = len(counters) == 1 and counters[0] not in pair
        suspect = avoids_counter or values.loops(first) > 0.05 + loops
        if overlap > 5 * fit or (suspect and values.n_rows > 5):
            better.append(pair)
    if better == [(usable[1], usable[2])] and values.overlap(better[0]) > 5 * fit:
        in_time_order = values.is_sorted(first[0]) and values.distinct(first[0]) > 2
        is_layer = kind(first[0]) == "text" and values.is_category(first[0])
        if (in_time_order or is_layer) and usable[1] not in counters:
            return better, []
    better += [pair for pair in _look_more_alike(values, usable) if pair not in better]
    if fit > 0:
        return [], better

    # Nothing is shared, as between people and clubs. Then any two columns of names would do,
    # unless only the first two are spelt to one pattern, as p1 and p27 are.
    texts = [i for i in usable if kind(i) == "text"]
    if [pair for pair in combinations(texts, 2) if values.spelt_alike(pair)] == [first]:
        return [], better
    names = [i for i in texts if i in first or not values.is_category(i)]
    if kind(first[0]) != kind(first[1]):
        names = texts
    return [], better + [pair for pair in combinations(names, 2) if pair != first]
