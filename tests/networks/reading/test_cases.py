"""Small invented files, each of a kind that is easy to misread."""

from pathlib import Path

import pytest

import spreadlib as sl

CASES = Path(__file__).with_name("cases")
RING = "Ida-Jon Jon-Kit Kit-Lou Lou-Ida"
TWO_MODE = "0-20 0-25 1-23 1-20 2-26 2-23 3-21 3-26 4-24 4-21 5-27 5-24"
CLUBS = "Ida-choir Ida-pub Jon-gym Jon-pub"
FRIENDS = "Ida-Jon Ida-Kit Ida-Lou Ida-Mo Jon-Kit Jon-Lou Jon-Mo Kit-Lou Kit-Mo Lou-Mo"


def links_of(net):
    """Edges as "a-b" with the ends in order, and arcs as "a>b"."""
    pairs = [tuple(map(str, pair)) for pair in net.edges()]
    return {">".join(pair) if net.directed else "-".join(sorted(pair)) for pair in pairs}


def spelt(text):
    return {link if ">" in link else "-".join(sorted(link.split("-"))) for link in text.split()}


@pytest.mark.parametrize(
    ("name", "options", "nodes", "links", "note"),
    [
        ("commented_header_two_mode.csv", {}, 13, TWO_MODE, "did not use column 'time'"),
        ("commented_header_two_mode.csv", {"columns": ("source", "target")}, 13, TWO_MODE, ""),
        ("commented_header_two_mode.csv", {"header": True}, 13, TWO_MODE, ""),
        ("three_table_bundle.csv.zip", {}, 4, "Ida-Jon Jon-Kit", "4 nodes from 'nodes.csv'"),
        ("three_table_bundle.csv.zip", {"member": "edges.csv"}, 3, "0-1 1-2", ""),
        ("r_write_table.txt", {}, 4, RING, "row names"),
        ("r_write_table.txt", {"columns": ("from", "to")}, 4, RING, ""),
        ("r_matrix_x_prefix.csv", {}, 4, "11-12 11-14 12-13", "adjacency matrix"),
        ("r_matrix_x_prefix.csv", {"format": "matrix"}, 4, "11-12 11-14 12-13", ""),
        ("r_matrix_na_numeric.csv", {}, 4, "1-2 1-4 2-3", ""),
        ("r_matrix_na_named.csv", {}, 4, "p-q p-s q-r", ""),
        ("r_scientific_id.csv", {}, 3, "99999-100000 100000-100001 100001-99999", "1e+05"),
        ("incidence_matrix.csv", {}, 8, f"{CLUBS} Kit-choir Kit-gym Lou-pub Mo-choir", "incidence"),
        ("zero_means_no_tie.csv", {}, 4, "Ida-Jon Jon-Kit Kit-Lou", "3 rows of weight 0"),
        (
            "weighted.csv",
            {},
            3,
            "Ida-Jon Jon-Kit",
            "column 'weight': to use them, pass weight='weight'",
        ),
        ("linelist_na_infector.csv", {}, 5, "k1-k2 k3-k4", "3 rows with one end"),
        ("linelist_direction.csv", {"directed": True}, 4, "k1>k2 k1>k3 k3>k4", ""),
        ("linelist_infected_by.csv", {}, 6, "k1-k2 k1-k3 k3-k4 k3-k5 k3-k6", "'infected_by' and"),
        ("linelist_blank_infector.csv", {}, 4, "k1-k2 k1-k3", "did not use the links' direction"),
        ("linelist_blank_infector.csv", {"columns": (2, 0)}, 4, "k1-k2 k1-k3", "2 rows with one"),
        ("nominations.csv", {}, 5, FRIENDS, "'friend3'"),
        ("nominations.csv", {"format": "adjlist", "header": True}, 5, FRIENDS, ""),
        (
            "household_member.csv",
            {"columns": ("h1+m1", "h2+m2")},
            6,
            "P/1-P/2 P/2-P/3 P/1-P/3 Q/1-Q/2 Q/2-Q/3",
            "",
        ),
        ("directed_comment.edges", {}, 3, "1>2 2>1 2>3", "did not use column 2"),
        ("gephi_mixed_type.csv", {}, 4, "Ida>Jon Jon>Kit Kit>Jon Kit>Lou", ""),
        ("gephi_localised_type.csv", {}, 3, "n1>n2 n1>n3", ""),
        ("gephi_space_timeset.csv", {}, 3, "Ida>Jon Jon>Kit Kit>Ida", "'timeset'"),
        ("interactions.sif", {}, 4, "p-q q-r r-s s-p", ""),
        ("size_line.edges", {}, 4, "1-2 1-3 3-4", "count of nodes"),
        ("hashtag_first_row.txt", {}, 3, "ann-#flu bob-ann", "skipped 1 comment line"),
        ("yed_group.graphml", {}, 2, "Ida-Jon", "yEd's groups"),
        ("numbered_named.graphml", {}, 2, "Ida-Jon", ""),
        ("nested_direction.graphml", {}, 3, "a>b", ""),
        ("directed_one.graphml", {}, 2, "a>b", ""),
        ("directed_one.graphml", {"directed": False}, 2, "a-b", "did not use the direction"),
        ("timed.gexf", {}, 2, "1-2", "did not use the times"),
        ("named.gml", {}, 2, "Ida-Jon", ""),
        ("two_mode_matrix.net", {}, 5, CLUBS, ""),
        ("relation_prefix.net", {}, 3, "Ida>Jon Jon>Kit", "2 relations"),
        ("dated_comment.mtx", {}, 3, "1-2 2-3", ""),
        ("toy.dl", {}, 3, "1>2 2>3", ""),
        ("toy.json", {}, 2, "Ida-Jon", ""),
        ("toy.mat", {}, 3, "0-1 1-2", ""),
        ("toy.npz", {}, 3, "0-1 1-2", ""),
        ("toy.xls", {}, 3, "Ida-Jon Jon-7", ""),
        ("toy.parquet", {}, 3, "Ida-Jon Jon-Kit", ""),
    ],
    ids=lambda value: value if isinstance(value, str) and "." in value else "",
)
def test_it_is_read_rightly(name, options, nodes, links, note):
    if name.endswith(".parquet"):
        pytest.importorskip("pyarrow")
    net = sl.read_network(CASES / name, **options)
    assert (net.n_nodes, links_of(net)) == (nodes, spelt(links)) and note in net.summary()


def test_tuples_are_names():
    net = sl.read_network(CASES / "tuple_names.edgelist")
    assert net.n_edges == 4 and sorted(net.labels) == ["(0, 0)", "(0, 1)", "(1, 0)", "(1, 1)"]


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("matrix_one_blank_name.csv", {}, "column 1 is blank"),
        ("marks_matrix.csv", {}, "line 2: .* 'k' is not a number"),
        ("node_table.csv", {}, "table of nodes"),
        ("household_member.csv", {}, r"(?s)line 2: \['P'.*--columns=h1\+m1,h2\+m2"),
        ("equal_width_adjlist.csv", {}, "columns= and format="),
        ("toy.gdf", {}, "GDF is not read: save"),
        ("toy_dimacs.col", {}, "DIMACS is not read: save"),
        ("toy.dot", {}, "DOT is not read: save"),
        ("toy.lgl", {}, "LGL is not read: save"),
        ("weighted.csv", {"member": "nope"}, "member= cannot apply"),
        ("toy.gml", {"columns": (0, 1), "header": True}, "columns=, header= cannot apply"),
    ],
)
def test_it_is_refused_with_the_reason(name, options, message):
    with pytest.raises(ValueError, match=message):
        sl.read_network(CASES / name, **options)


@pytest.mark.parametrize(
    ("name", "options", "steps"),
    [
        ("household_member.csv", {"columns": ("m1", "m2", "day", "hour")}, [0, 6, 24, 26]),
        ("day_and_clock.csv", {}, [0, 6, 23]),
        ("weight_taken_as_time.tsv", {"window": 1}, [0, 3, 8]),
        ("weight_taken_as_time.tsv", {"window": "2min"}, [0, 1, 4]),
        ("intervals.csv", {"window": 10}, [0, 1, 1, 2, 3, 4, 4]),
        ("dates_yyyymmdd.csv", {"window": 1}, [0, 1, 2]),
        ("dates_yyyymmdd.csv", {"window": "1d"}, [0, 1, 2]),
        ("browser_times.csv", {"window": "10min"}, [0, 2]),
        ("two_digit_years.csv", {"window": "1d"}, [0, 1]),
        ("scan_sentinels.csv", {"window": 300, "missing": [-1, -2]}, [0, 1]),
    ],
)
def test_contacts_fall_in_their_steps(name, options, steps):
    net = sl.read_contacts(CASES / name, **({"window": "1h"} | options))
    assert net.contacts[:, 0].tolist() == steps
    if name != "scan_sentinels.csv":  # the first row is the first contact
        assert net.contacts[0].tolist() == [0, 0, 1]


def test_numbers_that_look_like_markers_get_a_warning():
    with pytest.warns(sl.DoubtfulReading, match=r"-2 and -1 look like markers.*--missing=-2,-1"):
        sl.read_contacts(CASES / "scan_sentinels.csv", window=300)


def test_a_timed_graph_format_is_refused_by_name():
    with pytest.raises(ValueError, match="timed GEXF is not read"):
        sl.read_contacts(CASES / "timed.gexf", window=20)
