"""The compiled pass over a large file of integers reads what the usual way does, or declines."""

import io
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import spreadlib as sl
from spreadlib.networks.reading.parsers import delimited, digits

ODD = ["", "007", "00", "+7", "-7", "7.0", "1e3", " 7", "7 x", "é", "1" + "0" * 15, "9" * 30]
WHOLE = st.integers(0, 10**15 - 1).map(str)
CELL = st.one_of(WHOLE, WHOLE, st.sampled_from(["0", "7", "10", *ODD]))


@given(
    rows=st.lists(st.lists(CELL, min_size=1, max_size=4), min_size=1, max_size=3),
    mark=st.sampled_from(",;\t|"),
    indices=st.permutations([0, 1, 2]).map(lambda order: order[:2]),
)
def test_it_gives_the_columns_exactly_if_they_are_plain(rows, mark, indices):
    body = "".join(mark.join(row) + "\n" for row in rows).encode()
    found = digits.plain_integers(memoryview(body), mark, len(rows), indices, 3)
    columns = [[row[i] if i < len(row) else "" for row in rows] for i in indices]
    plain = all(re.fullmatch(r"0|[1-9]\d{0,14}", cell) for column in columns for cell in column)
    if plain and not any("".join(row[3:]) for row in rows):
        assert found.tolist() == [list(map(int, column)) for column in columns]
    else:
        assert found is None


@pytest.mark.parametrize("spacing", [1, 10**9])
@pytest.mark.parametrize(
    ("row", "last", "scanned"),
    [
        ("{},{}\n", "", True),
        ("{}\t{}\r\n", "", True),
        ("{} {} 0.5\n", "", True),
        ("{};{};a note;\n", "", True),
        ('{},{},"one, and\nanother"\n', "", False),
        ("{},{}\n", "007,1\n", False),
        ("{},{}\n", "\n1,2\n", False),
    ],
)
def test_a_large_file_is_read_as_a_small_one_is(monkeypatch, spacing, row, last, scanned):
    ends = spacing * np.random.default_rng(0).integers(500, size=(3000, 2))
    text = "# a comment\n" + "".join(row.format(*pair) for pair in ends) + last
    small = sl.read_network(io.StringIO(text))
    scan, outcomes = digits._scan, []
    monkeypatch.setattr(digits, "_scan", lambda *args: outcomes.append(scan(*args)) or outcomes[-1])
    monkeypatch.setattr(delimited, "_LARGE", 0)
    large = sl.read_network(io.StringIO(text))
    assert any(outcomes) == scanned
    assert large.edges() == small.edges() and large.summary() == small.summary()
    assert large.labels.equals(small.labels)


@given(text=st.text("a,é\n", max_size=30), block=st.integers(1, 8))
def test_line_ends_are_found_wherever_a_block_ends(text, block):
    data = text.encode()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(delimited, "_BLOCK", block)
        ends = delimited._line_ends(data)
    assert ends.tolist() == [match.start() for match in re.finditer(b"\n", data)]
