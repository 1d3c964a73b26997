"""Random networks, written in every dialect among decoy columns. A reader may ask, but not err."""

import csv
import gzip
import io
import random
import warnings

import networkx as nx
import pandas as pd
import pytest
from helpers import workbook
from hypothesis import given, settings
from hypothesis import strategies as st

import spreadlib as sl

NAMINGS = [
    lambda i: i,
    lambda i: 1001 + 7 * i,
    lambda i: f"{i:03}",
    lambda i: f"p{i}",
    lambda i: f"Doe {i}, Zoë",
    lambda i: f'{i}" nail; o|k',
]
HEADERS = [
    None,
    ("source", "target"),
    ("From", "To"),
    ("person_1", "person_2"),
    ("FromNodeId", "ToNodeId"),
    ("Geber", "Nehmer"),
]
# Each gives a row's cell from its number, and has a name in English and one that is not known.
DECOYS = {
    ("", "Zeile"): lambda row, rng: row + 1,
    ("weight", "Stärke"): lambda row, rng: rng.choice([0.25, 0.5, 1.5, 2]),
    ("timestamp", "Zeit"): lambda row, rng: 1_700_000_000 + 20 * row,
    ("date", "Tag"): lambda row, rng: f"2024-03-{rng.randint(1, 28):02}",
    ("place", "Ort"): lambda row, rng: rng.choice(["home", "work", "school"]),
    ("remark", "Notiz"): lambda row, rng: f"note {rng.random():.6f}",
    ("masked", "Maske"): lambda row, rng: rng.choice(["yes", "no"]),
    ("indoors", "Innen"): lambda row, rng: rng.choice(["yes", "no"]),
}
# Small numbers are like ids, so with no header they can only follow the two ends.
TRAILING = {("count", "Anzahl"): lambda row, rng: rng.randint(1, 4)}


def random_table(rng):
    """A header or None, the rows, and the edges that they hold."""
    n, name = rng.randint(5, 40), rng.choice(NAMINGS)
    graph = nx.gnm_random_graph(n, rng.randint(n, 3 * n), seed=rng.randrange(10**6))
    edges = [tuple(str(name(v)) for v in rng.sample(edge, 2)) for edge in graph.edges]
    if rng.random() < 0.5:
        rng.shuffle(edges)
    ends = rng.choice(HEADERS)
    columns = [(title, list(cells)) for title, cells in zip(ends or "ab", zip(*edges))]
    decoys = rng.sample(sorted(DECOYS), rng.randint(0, 3)) + rng.sample(
        [*TRAILING], rng.randint(0, 1)
    )
    for titles in decoys:
        cells = [(DECOYS | TRAILING)[titles](row, rng) for row in range(len(edges))]
        at = len(columns) if titles in TRAILING else rng.randint(0, len(columns))
        columns.insert(at, (titles[ends == HEADERS[-1]], cells))
    header = [title for title, _ in columns] if ends else None
    return header, [list(row) for row in zip(*(cells for _, cells in columns))], edges


def as_text(header, rows, rng):
    buffer, separator = io.StringIO(), rng.choice(",;\t| ")
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC])
    if separator == " " and header and "" in header:
        quoting = csv.QUOTE_ALL
    writer = csv.writer(buffer, delimiter=separator, quoting=quoting, lineterminator="\n")
    buffer.write(rng.choice(["", "", "# made by a test\n", "Contacts\n\n"]))
    writer.writerows([header, *rows] if header else rows)
    text = buffer.getvalue().replace("\n", rng.choice(["\n", "\r\n"]))
    data = text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    return io.BytesIO(gzip.compress(data) if rng.random() < 0.1 else data)


def written(header, rows, rng):
    kind = rng.random()
    if kind < 0.1:
        return pd.DataFrame(rows, columns=header)
    if kind < 0.15:
        return io.BytesIO(workbook(Data=[header, *rows] if header else rows))
    return as_text(header, rows, rng)


def edges_read(file, **options):
    if hasattr(file, "seek"):
        file.seek(0)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sl.DoubtfulReading)
        net = sl.read_network(file, **options)
    return {frozenset(map(str, edge)) for edge in net.edges()}, set(map(str, net.labels))


def some_answer_gives(expected, file, **options):
    """Whether the reader gives this, perhaps after some of the choices that it offers."""
    try:
        return edges_read(file, **options) == expected
    except sl.AmbiguousFile as asked:
        choices = [choice for choice in asked.choices if not set(choice) & set(options)]
        return any(some_answer_gives(expected, file, **options, **choice) for choice in choices)
    except ValueError:
        return False


def check(seed, n_rows=None):
    """Returns whether the reader asked."""
    rng = random.Random(seed)
    header, rows, edges = random_table(rng)
    rows, edges = rows[:n_rows], edges[:n_rows]
    file = written(header, rows, rng)
    expected = set(map(frozenset, edges)), {node for edge in edges for node in edge}
    try:
        assert edges_read(file) == expected
    except sl.AmbiguousFile:
        assert some_answer_gives(expected, file)
        return True
    return False


@settings(max_examples=300)
@given(st.integers(0, 10**9))
def test_it_gives_the_same_network_or_a_question_that_leads_to_it(seed):
    check(seed)


@pytest.mark.parametrize("n_rows", [4, 6])
def test_a_few_rows_also_give_the_same_network_or_a_question(n_rows):
    assert sum(check(seed, n_rows) for seed in range(200)) < 50


def test_it_seldom_needs_to_ask():
    assert sum(map(check, range(300))) < 30


@pytest.mark.parametrize("seed", range(60))
def test_contacts_keep_their_times_among_decoys(seed):
    rng = random.Random(seed)
    header, rows, edges = random_table(rng)
    times = [1_600_000_000 + 60 * rng.randrange(20) for _ in edges]
    clocks = [i for i, cell in enumerate(rows[0]) if str(cell).startswith(("17000", "2024-"))]
    at = rng.choice([0, len(rows[0])])
    for row, time in [*zip(rows, times), *[(header, "time")] * bool(header)]:
        row[:] = [cell for i, cell in enumerate(row) if i not in clocks]
        row.insert(at, time)
    try:
        net = sl.read_contacts(written(header, rows, rng), window=60)
    except sl.AmbiguousFile:
        return
    found = {(t, frozenset(map(str, net.labels[[i, j]]))) for t, i, j in net.contacts}
    assert found == {((t - min(times)) // 60, frozenset(edge)) for t, edge in zip(times, edges)}
