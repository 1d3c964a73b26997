"""Edge lists, matrices and contact lists, as people and spreadsheets save them."""

import contextlib
import csv
import io

import numpy as np
import pandas as pd
import pytest
from helpers import edge_set, read, workbook
from hypothesis import given
from hypothesis import strategies as st

import spreadlib as sl

PAIRS = [("007", "7"), ("7", "NA"), ("NA", "null"), ("null", "C#"), ("C#", "Zoë"), ("Zoë", "007")]
PAIRS += [("007", "Doe, Jo"), ("Doe, Jo", "Mary Ann")]
EXPECTED = {frozenset(pair) for pair in PAIRS}
LAYOUTS = {
    "bare": PAIRS,
    "header": [("source", "target"), *PAIRS],
    "titles": [
        ("Contacts, March",),
        (),
        ("Exported by", "me"),
        ("Person 1", "Person 2"),
        (),
        *PAIRS,
    ],
    "title only": [("Contacts",), *PAIRS],
    "trailing": [(*pair, "", "") for pair in PAIRS] + [("", "", "", "")],
    "weights": [(*pair, "0,5") for pair in PAIRS],
    "unknown header": [("Geber", "Nehmer", "Gewicht"), *((*pair, "0,5") for pair in PAIRS)],
    "gephi": [("Id", "Source", "Target"), *((i, *pair) for i, pair in enumerate(PAIRS))],
    "pandas": [("", "a", "b"), *((i, *pair) for i, pair in enumerate(PAIRS))],
    "times": [("When", "To", "Note", "From"), *(("2024-01-02", b, "x\ny", a) for a, b in PAIRS)],
}


def saved(rows, separator=",", end="\n", quoting=csv.QUOTE_MINIMAL):
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=separator, lineterminator="\n", quoting=quoting).writerows(rows)
    return buffer.getvalue().replace("\n", end)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("separator", ",;\t| ")
def test_every_layout_with_every_separator(layout, separator):
    assert edge_set(read(saved(LAYOUTS[layout], separator))) == EXPECTED
    assert edge_set(read(saved(LAYOUTS[layout], separator, quoting=csv.QUOTE_ALL))) == EXPECTED


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_in_a_workbook(layout):
    assert edge_set(read(workbook(Data=LAYOUTS[layout]))) == EXPECTED


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_every_encoding_and_line_end(encoding, end):
    assert edge_set(read(saved(LAYOUTS["header"], ";", end).encode(encoding))) == EXPECTED


def test_data_frames():
    frame = pd.DataFrame(PAIRS, columns=["x", "y"])
    assert (
        edge_set(sl.read_network(frame))
        == edge_set(sl.read_network(pd.DataFrame(PAIRS)))
        == EXPECTED
    )
    assert (
        edge_set(sl.read_network(frame.assign(w=1)[["w", "y", "x"]], columns=("x", "y")))
        == EXPECTED
    )
    matrix = pd.DataFrame([[0, 1], [1, 0]], index=["p", "q"], columns=["p", "q"])
    assert sl.read_network(matrix).edges() == [("p", "q")]
    with pytest.raises(ValueError, match="line 3"):
        sl.read_network(pd.DataFrame({"source": [1, 2], "target": [2, None]}))


@pytest.mark.parametrize(
    "text",
    [
        "1 2\n2 3",
        "1\t2\n2   3\n",
        "# a comment\n1, 2\n\n# another\n2, 3\n",
        "% sym\n1 2 5 99\n2 3 1 100\n",
        "1 2 0,5\n2 3 1,5\n",
        "1 2 {'weight': 4, 'x': 1}\n2 3 {}\n",
        "1 2 # first\n2 3\n",
        "sep=;\n1;2\n2;3\n",
        "a,b\n1,2\n2,3\n",
        "source,target,tags\n1,2,x;y\n2,3,y;z\n",
        "Contacts, week 12\n1;2;0,5\n2;3;1,5\n",
        "Contact list\nExported from the office\n1,2,at lunch\n2,3,at home\n",
        "source,target\n1,2\nsource,target\n2,3\n",
        "source,target\n1,2.0\n2,3.0\n",
        f"{1:.18e} {2:.18e}\n{2:.18e} {3:.18e}\n",
        ",1,2,3\n1,0,1,0\n2,1,0,1\n3,0,1,0\n",
        "name;1;2;3\n3;;x;\n1;;x;\n2;x;;x\n",
    ],
)
def test_ways_to_write_a_path(text):
    net = read(text)
    assert net.edges() == [(1, 2), (2, 3)]
    assert not net.directed and net.n_nodes == 3


def test_matrices_and_tables_that_resemble_them():
    assert read("0 1 0\n1 0 1\n0 1 0\n").edges() == [(0, 1), (1, 2)]
    assert read("0,2.5,0\n2.5,0,1\n0,1,0\n").edges() == [(0, 1), (1, 2)]
    arcs = read("a,b,c\n0,1,0\n0,0,1\n0,0,0\n")
    assert arcs.directed and arcs.edges() == [("a", "b"), ("b", "c")]
    assert read("1 2 1\n2 3 1\n3 1 1\n").edges() == [(1, 2), (1, 3), (2, 3)]
    assert read("a,b\nb,a\n").edges() == [("a", "b")]
    assert read("0,1,2\n0,1,0\n1,0,1\n0,1,0\n").edges() == [(0, 1), (1, 2)]


def test_a_size_line_is_dropped_only_when_it_clearly_is_one():
    ring = "".join(f"{i} {(i + 1) % 12}\n" for i in range(12))
    assert (read("12 12\n" + ring).n_nodes, read("3 2\n1 2\n1 3\n").n_edges) == (12, 3)


def test_names_are_kept_as_typed_and_suspect_ones_pointed_out():
    assert read("7,1\n7.0,1\n").n_nodes == read("1.1,1.10\n1.2,1.1\n").n_nodes == 3
    assert read("Zoe\u0308,a\nZoë,b\n").labels.tolist() == ["Zoë", "a", "b"]
    assert "header=True" in read("Geber,Nehmer\na,b\n").summary()
    assert "look alike" in read("O'Neil,a\nO’Neil,a\n").summary()
    assert "but not 'l2'" in read(saved((i, i + 1) for i in range(20)) + "l2,3").summary()


def test_a_spreadsheets_day_numbers_are_not_taken_for_seconds():
    text = "date,from,to\n45361,a,b\n45363,b,c\n"
    with pytest.raises(ValueError, match="day numbers"):
        sl.read_contacts(io.StringIO(text), "1d")
    assert sl.read_contacts(io.StringIO(text), 1).n_steps == 3
    assert "one window" in sl.read_contacts(io.StringIO(text)).summary()


def test_direction_comes_from_the_file_or_the_caller():
    assert read("% asym unweighted\n1 2\n").directed and read("# Directed graph: x\n1 2\n").directed
    assert (
        not read("% asym\n1 2\n", directed=False).directed and read("1 2", directed=True).directed
    )
    mixed = read("Source,Target,Type\na,b,Directed\nb,c,Undirected\n")
    assert mixed.edges() == [("a", "b"), ("b", "c"), ("c", "b")]
    assert read("% bip unweighted\n1 1\n1 2\n").n_nodes == 3


@pytest.mark.parametrize(
    ("text", "message", "cure"),
    [
        ("Geber,Nehmer\na,b\nb,c\nc,a\n", "header=", {"header": True}),
        ("0 1 5\n2 0 3\n1 2 0\n", "format=", {"format": "matrix"}),
        (saved((i, i * 7 % 11, i * 3 % 11) for i in range(12)), "columns=", {"columns": (1, 2)}),
        ("a b c d\nb c\nc a\nd a\n", "adjlist", {"format": "adjlist"}),
        (workbook(one=PAIRS, two=PAIRS), "member=", {"member": "two"}),
        (b"a,\x81\n", "encoding=", {"encoding": "cp850"}),
        (b"a\xe9,b\nb,Zo\xc3\xab\n", "encoding=", {"encoding": "cp1252"}),
        ("a,0.5\nb,1.5\nc,2.5\n", "columns=", {"columns": (0, 1)}),
        ("x,a,b,c,d\na,0,1,0,1\nb,1,0,0,0\nc,0,0,0,1\ne,1,0,1,0\n", "matrix", {"columns": (0, 1)}),
        ("a:b\nb:c\n", "separator=", {"separator": ":"}),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 12 else "",
)
def test_an_ambiguous_file_names_the_argument_that_settles_it(text, message, cure):
    with pytest.raises(ValueError, match=message):
        read(text)
    assert read(text, **cure).n_edges > 0


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("a,b\nb,c\n\nc\n", 4),
        ("a\na,b\nb,c\n", 1),
        ("a,b\n,c\n", 2),
        (",2\n1,2\n2,3\n", 1),
        ("a,b\nb,c\nDoe, Jo,a\n", 3),
        ("a b\nb c\nMary Ann a\n", 3),
        ('a,b\n"b,c\nc,d\n', 2),
        ('a,b\n"b,c\n"c",d\n', 2),
        ("1 2\n" * 6000 + "3\n", 6001),
    ],
    ids=range(9),
)
def test_a_bad_row_is_reported_with_its_line(text, line):
    with pytest.raises(ValueError, match=f"line {line}:"):
        read(text)


@pytest.mark.parametrize("text", ["", "\n\n", "# nothing\n", "source,target\n"])
def test_an_empty_file_says_so(text):
    with pytest.raises(ValueError, match="empty"):
        read(text)


names = st.text("ab7 0,;'\"#%ë$<", min_size=1, max_size=5).map(str.strip).filter(bool)


@given(st.lists(st.tuples(names, names), min_size=1, max_size=8), st.sampled_from(",;\t"))
def test_quoted_labels_come_back_as_typed(pairs, separator):
    net = read(
        saved([("source", "target"), *pairs], separator, quoting=csv.QUOTE_ALL),
        columns=("source", "target"),
    )
    assert {frozenset(map(str, edge)) for edge in net.edges()} == {
        frozenset(p) for p in pairs if p[0] != p[1]
    }


@given(st.text('01a ,;\t\n"#%*', max_size=40))
def test_any_text_is_read_or_refused_cleanly(text):
    for reader in (sl.read_network, sl.read_contacts):
        with contextlib.suppress(ValueError):
            assert reader(io.StringIO(text)).n_nodes > 0


CONTACTS = [(1, 2, 0), (2, 3, 3), (1, 3, 0), (2, 1, 0), (3, 4, 3)]


@pytest.mark.parametrize(
    ("top", "row"),
    [
        ("", "{s} {i} {j}"),
        ("", "{i} {j} {s}"),
        ("", "{s}\t{i}\t{j}\t3B\t4A"),
        ("% sym\n", "{i} {j} 1 {s}"),
        ("# t i j\n", "{s} {i} {j}"),
        ("Log\n\nto;weight;timestamp;from\n", "{j};0,5;{s};{i}"),
        ("who,whom,when\n", "{i},{j},2024-03-01 1{h}:00:00"),
        ("", "{i},{j},2024-03-01T1{h}:00:00+02:00"),
        ("", "13/03/2024 1{h}:00,{i},{j}"),
        ("", "3/13/24 {h1}:00 PM,{i},{j}"),
        ("Date;Time;Source;Target\n", "01.03.2024;1{h}:00;{i};{j}"),
        ("", "2024-03-01 1{h}:00:00 {i} {j}"),
        ("", '{i},{j},"1 Mar 2024 1{h}:00"'),
    ],
)
def test_ways_to_write_contacts(top, row):
    lines = (row.format(i=i, j=j, h=h, h1=h + 1, s=1000 + 3600 * h) for i, j, h in CONTACTS)
    net = sl.read_contacts(io.StringIO(top + "\n".join(lines)), window="1h")
    assert [net.snapshot(t).edges() for t in range(net.n_steps)] == [
        [(1, 2), (1, 3)],
        [],
        [],
        [(2, 3), (3, 4)],
    ]


@pytest.mark.parametrize(
    ("text", "message", "cure", "steps"),
    [
        ("0 1 2\n1 2 3\n2 3 4\n", "columns=", {"columns": (0, 1, 2)}, 1),
        ("a,b,01/02/2024\nb,c,02/02/2024\n", "dayfirst=", {"dayfirst": True}, 2),
        ("a,b,01/02/2024\nb,c,02/02/2024\n", "dayfirst=", {"dayfirst": False}, 32),
    ],
)
def test_contacts_ask_when_they_cannot_tell(text, message, cure, steps):
    with pytest.raises(ValueError, match=message):
        sl.read_contacts(io.StringIO(text), "1d")
    assert sl.read_contacts(io.StringIO(text), "1d", **cure).n_steps == steps


@pytest.mark.parametrize(
    ("good", "bad"), [("5", "soon"), ("2024-01-01", "2024-13-01"), ("13/01/2024", "01/14/2024")]
)
def test_a_bad_time_is_reported_with_its_line(good, bad):
    with pytest.raises(ValueError, match="line 3"):
        sl.read_contacts(io.StringIO(f"i,j,time\na,b,{good}\nb,c,{bad}\n"))


def test_names_with_the_same_hash_stay_apart(monkeypatch):
    clashing = "spreadlib.networks.reading.parsers.grid._hashes"
    monkeypatch.setattr(clashing, lambda cells: np.zeros(len(cells), np.uint64))
    assert edge_set(read(saved(PAIRS))) == EXPECTED


def test_a_file_longer_than_the_sample():
    assert read(saved((i, i + 1) for i in range(60_000))).edges() == [
        (i, i + 1) for i in range(60_000)
    ]


def test_both_readers_take_a_frames_own_columns():
    frame = pd.DataFrame({"a": ["x", "y"], "b": ["y", "z"], "c": [0, 25]})
    assert sl.read_network(frame, columns=frame.columns[:2]).edges() == [("x", "y"), ("y", "z")]
    for columns in (frame.columns, frame.columns.to_numpy()):
        timed = sl.read_contacts(frame, 10, columns=columns)
        assert timed.contacts.tolist() == [[0, 0, 1], [2, 1, 2]]
