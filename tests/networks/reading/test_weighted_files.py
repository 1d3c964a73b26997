"""Weights and node attributes, from every format that has them."""

import io
import zipfile

import networkx as nx
import pandas as pd
import pytest
from helpers import node_link_json, read, real, workbook
from scipy import io as scipy_io
from scipy import sparse

import spreadlib as sl

GRAPH = nx.Graph()
GRAPH.add_edge("a", "b", weight=2.0, minutes=20.0)
GRAPH.add_edge("b", "c", weight=0.5, minutes=5.0)
nx.set_node_attributes(GRAPH, {"a": 7, "b": 8, "c": 9}, "age")
nx.set_node_attributes(GRAPH, {"a": "1A", "b": "1A", "c": "2B"}, "room")
LISTED = {
    "gml": "\n".join(nx.generate_gml(GRAPH)),
    "graphml": "\n".join(nx.generate_graphml(GRAPH)),
    "gexf": "\n".join(nx.generate_gexf(GRAPH)),
    "json": node_link_json(GRAPH),
}


def saved(write):
    buffer = io.BytesIO()
    write(buffer, sparse.csr_array(nx.to_numpy_array(GRAPH)))
    return buffer.getvalue()


FILES = LISTED | {
    "csv": "from,to,weight\na,b,1.5\nb,c,0.5\nb,a,0.5\na,c,0\n",
    "decimal commas": "Geber;Nehmer;weight\na;b;2\nb;c;0,5\n",
    "bare": "1 2 2\n2 3 0.5\n",
    "konect": "% sym posweighted\n1 2 2 100\n2 3 0.5 200\n",
    "networkx": "\n".join(nx.generate_edgelist(GRAPH)),
    "matrix": ",a,b,c\na,0,2,0\nb,2,0,0.5\nc,0,0.5,0\n",
    "pajek": "*Vertices 3\n*Edges\n1 2 2\n2 3 0.5\n",
    "dl": "dl n=3 format=edgelist1\ndata:\n1 2 2\n2 3 0.5\n",
    "xlsx": workbook(Data=[("source", "target", "weight"), ("a", "b", 2), ("b", "c", 0.5)]),
    "mtx": saved(scipy_io.mmwrite),
    "npz": saved(sparse.save_npz),
    "mat": saved(lambda file, matrix: scipy_io.savemat(file, {"A": matrix})),
}


@pytest.mark.parametrize("kind", FILES)
def test_weights_are_read_only_on_request(kind):
    for weight in (True, "weight"):
        assert read(FILES[kind], weight=weight).edge_weights().tolist() == [2, 0.5]
    plain = read(FILES[kind])
    assert not plain.weighted and plain.n_edges == 2 and "did not use" in plain.summary()


@pytest.mark.parametrize("kind", LISTED)
def test_graph_formats_have_named_weights_and_node_attributes(kind):
    net = read(LISTED[kind], weight="minutes")
    assert net.edge_weights().tolist() == [20, 5]
    assert net.nodes.to_dict("list") == {"age": [7, 8, 9], "room": ["1A", "1A", "2B"]}
    with pytest.raises(ValueError, match="no weights called 'hours'"):
        read(LISTED[kind], weight="hours")


def test_a_column_by_name_or_position_and_repeats_by_count():
    text = "minutes,a,b\n5,1,2\n7,2,3\n1,2,1\n"
    for weight, expected in {"Minutes": [6, 7], 0: [6, 7], "count": [2, 1]}.items():
        assert read(text, weight=weight).edge_weights().tolist() == expected
    assert "weight='minutes' gives weights" in read(text).summary()
    with pytest.raises(sl.AmbiguousFile, match="which column holds the weights") as asked:
        read("from,to,x,y\na,b,1,2\n", weight=True)
    assert asked.value.choices[:2] == [{"weight": "x"}, {"weight": "y"}]


def test_direction_with_weights():
    uneven = ",a,b\na,0,2\nb,3,0\n"
    assert not read(uneven).directed
    assert read(uneven, weight=True).to_scipy().toarray().tolist() == [[0, 2], [3, 0]]
    assert read(FILES["matrix"], weight=True, directed=True).weights.tolist() == [2, 2, 0.5, 0.5]
    files = [io.StringIO("from,to,weight\na,b,2\n"), io.StringIO("weight,to,from\n3,a,b\n")]
    assert sl.read_network(files, weight="weight").edge_weights().tolist() == [5]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,weight\na,b,1\nb,c,-2\n", "line 3: the weight is negative"),
        ("from,to,weight\na,b,1\nb,c,\n", "line 3: the weight is missing"),
        ("from,to,weight\na,b,1\n\nb,c,NA\n", "line 4: the weight is missing"),
        ("from,to,weight\na,b,1\nb,c,Inf\n", "line 3: the weight is infinite"),
        ("from,to,weight\na,b,1\nb,c,1e999\n", "line 3: the weight is infinite"),
        ('from,to,weight\na,b,"1,200"\nb,c,3\n', "thousands or decimals"),
        (",a,b\na,0,1\nb,-1,0\n", "line 3: the weight is negative"),
        ("*Vertices 2\n*Edges\n1 2 -1\n", "line 3: the weight is negative"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 -1\n", "line 3: .* negative"),
        (LISTED["gml"].replace("weight 0.5", ""), r"line \d+: the weight is missing"),
        (LISTED["graphml"].replace(">0.5<", ">-1<"), r"line \d+: the weight is negative"),
        (LISTED["json"].replace("0.5", "Infinity"), "from 'b' to 'c' is infinite"),
        ("from,to\na,b\n", "no column 'weight'"),
    ],
)
def test_a_faulty_weight_names_its_line_but_only_if_it_would_be_used(text, message):
    with pytest.raises(ValueError, match=message):
        read(text, weight="weight")
    assert read(text).n_edges > 0


@pytest.mark.parametrize(
    ("weight", "expected"),
    [("count", [2, 1, 1]), ("duration", [13, 10, 5]), ("dose", [2 + 8, 2, 1])],
)
def test_contacts_weigh_by_number_duration_or_a_column(weight, expected):
    text = "from,to,start,end,dose\na,b,100,125,5\nb,a,102,105,8\n"
    net = sl.read_contacts(io.StringIO(text), 10, weight=weight)
    assert net.weights.tolist() == pytest.approx(expected)


def test_a_column_called_duration_is_no_time():
    text = "t,i,j,duration\n0,a,b,20\n5,a,b,40\n70,b,c,20\n"
    assert sl.read_contacts(io.StringIO(text), 60, weight="duration").weights.tolist() == [60, 20]
    with pytest.raises(ValueError, match="needs a start and an end"):
        sl.read_contacts(io.StringIO("0 a b\n"), 60, weight="duration")


@pytest.mark.parametrize(
    "table",
    [
        "id,age,room\n3,9,007\n1,7,x\n2,NA,x\n4,10,x\n",
        "Pupils\n\nage;Who;room\n9;3;007\n7;1;x\n;2;x\n10;4;x\nTotal;26;\n",
        workbook(
            Data=[("id", "age", "room"), (3, 9, "007"), (1, 7, "x"), (2, None, "x"), (4, 10, "x")]
        ),
        pd.DataFrame({"id": [3, 1, 2, 4], "age": [9, 7, None, 10], "room": ["007", *"xxx"]}),
    ],
)
def test_a_node_table_gives_attributes_and_adds_those_with_no_links(table):
    if not isinstance(table, pd.DataFrame):
        table = io.BytesIO(table if isinstance(table, bytes) else table.encode())
    net = read("1,2\n2,3\n", nodes=table)
    assert net.labels.tolist() == [1, 2, 3, 4] and net.edges() == [(1, 2), (2, 3)]
    assert net.nodes["age"].fillna(0).tolist() == [7, 0, 9, 10] and net.nodes["room"][3] == "007"
    assert "1 node with no links" in net.summary()


def test_a_node_table_with_no_header_and_a_faulty_one():
    timed = sl.read_contacts(
        io.StringIO("0 1 2\n20 2 3\n"), 20, nodes=io.StringIO("1\t1A\n2\t1A\n3\t2B\n")
    )
    assert timed.nodes["1"].tolist() == ["1A", "1A", "2B"]
    with pytest.raises(ValueError, match="misses 1 of the 3 nodes, such as 'c'"):
        read("a,b\nb,c\n", nodes=io.StringIO("name,age\na,1\nb,2\n"))
    with pytest.raises(ValueError, match="line 4: a second row for the node 'a'"):
        read("a,b\n", nodes=io.StringIO("name,age\na,1\nb,2\na,3\n"))


def test_the_node_table_in_an_archive():
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("edges.csv", "# source, target, weight\n0,1,2\n1,2,3\n")
        archive.writestr("nodes.csv", "# index, name, age\n0,Ida,7\n1,Jon,8\n2,Kit,9\n")
    net = read(buffer.getvalue(), weight="weight")
    assert net.nodes["age"].to_dict() == {"Ida": 7, "Jon": 8, "Kit": 9} and net.weighted


def test_the_primary_school_has_classes_and_durations():
    school = real("primary_school", weight=True)
    assert school.weights.sum() == 125_773 and school.nodes["class"].nunique() == 11
    assert (school.flatten().nodes["class"] == "Teachers").sum() == 10
