"""Graph formats, archives and limits."""

import bz2
import gzip
import io
import json
import lzma
import pickle
import sys
import tarfile
import zipfile

import networkx as nx
import numpy as np
import openpyxl
import pytest
from helpers import any_graphs, edge_set, node_link_json
from hypothesis import given
from scipy import sparse
from scipy.io import savemat

import spreadlib as sl
from spreadlib import limits


@pytest.fixture
def read(tmp_path):
    def read(name, content, **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return sl.read_network(tmp_path / name, **options)

    return read


def write_json(graph, buffer):
    buffer.write(node_link_json(graph).encode())


@pytest.mark.parametrize(
    "write", [nx.write_gml, nx.write_graphml, nx.write_gexf, nx.write_pajek, write_json]
)
@given(graph=any_graphs)
def test_what_networkx_writes_is_read_back(write, graph):
    graph, buffer = nx.relabel_nodes(graph, {0: "Zoë & co", 1: "007"}), io.BytesIO()
    graph = nx.relabel_nodes(graph, str)
    write(graph, buffer)
    net = sl.read_network(io.BytesIO(buffer.getvalue()))
    assert list(net.labels) == list(graph)
    assert edge_set(net) == edge_set(sl.Network.from_networkx(graph))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.mtx", "%%MatrixMarket matrix coordinate pattern symmetric\n4 4 2\n2 1\n3 2\n"),
        ("a.txt", "%MatrixMarket matrix coordinate real symmetric\n4 4 3\n2 1 .5\n3 2 1\n4 1 0\n"),
        ("a.mtx", "%%MatrixMarket matrix coordinate pattern symmetric\n% 4 4 2\n2 1\n3 2\n"),
        (
            "a.mtx",
            "%%MatrixMarket matrix coordinate integer symmetric\n% 4 4 3\n2 2 1\n2 1 1\n3 2 1\n",
        ),
        ("a.mtx", "%%MatrixMarket matrix array real symmetric\n4 4\n" + "\n".join("0100010000")),
        ("a.graph", "% a comment\n4 2\n2\n1 3\n2\n\n"),
        ("a.graph", "4 2 11\n9 2 7\n9 1 7 3 8\n9 2 8\n9\n"),
        ("a.net", "*Vertices 4\n*Edgeslist\n2 1 3\n"),
        ("a.net", "*vertices 4\n*matrix\n0 1 0 0\n1 0 1 0\n0 1 0 0\n0 0 0 0\n"),
        (
            "a.paj",
            "*Network x\n*Vertices 4\n*Arcs\n*Edges\n1 2 1\n2 3 1\n\n"
            "*Partition p\n*Vertices 4\n1\n1\n2\n2\n",
        ),
        (
            "a.paj",
            "*Partition p\n*Vertices 4\n1\n1\n2\n2\n*Network x\n*Vertices 4\n*Edges\n1 2\n2 3\n",
        ),
        (
            "a.gml",
            "graph [ node [id 1] node [id 2] node [id 3] node [id 4 graphics [id 9]]\n"
            "edge [source 1 target 2] edge [source 2 target 1] edge [source 2 target 3] ]",
        ),
        ("a.net", "*Vertices 4\n*Edges\n1 2\n2 3 0.5\n3 4 0\n"),
        ("a.dl", "DL N = 4\nData:\n0 1 0 0 1 0 1 0\n0 1 0 0 0 0 0 0\n"),
        ("a.dl", "dl n=4 format=lowerhalf diagonal absent\ndata:\n1\n0 1\n0 0 0\n"),
        ("a.dl", "dl n=4, format=nodelist1\ndata:\n1 2\n2 1 3\n3 2\n4\n"),
        ("a.sif", "1 pp 2\n2 pp 1 3\n4\n"),
        (
            "a.json",
            '{"nodes": [{"name": "1"}, {"name": "2"}, {"name": "3"}, {"name": "4"}], "links": '
            '[{"source": 0, "target": 1}, {"source": 1, "target": 2}]}',
        ),
    ],
    ids=range(18),
)
def test_a_path_and_an_isolated_node(read, name, text):
    net = read(name, text)
    assert (list(net.labels), net.edges(), net.directed) == ([1, 2, 3, 4], [(1, 2), (2, 3)], False)


def test_pajek_arcs_and_shared_names(read):
    net = read("a.net", '*Vertices 3\n1 "a b"\n2 "x"\n3 "x"\n*Arcslist\n1 2\n*Edges\n2 3\n')
    assert net.edges() == [("a b", "x (2)"), ("x (2)", "x (3)"), ("x (3)", "x (2)")]


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def konect_archive():
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w:bz2") as tar:
        for name, data in {
            "x/README.x": b"hi",
            "x/ent.x.name": b"a\nb",
            "x/out.x": b"% sym\n1 2\n",
        }.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            tar.addfile(entry, io.BytesIO(data))
    return buffer.getvalue()


@pytest.mark.parametrize(
    "data",
    [
        *(pack(b"1 2\n") for pack in (gzip.compress, bz2.compress, lzma.compress)),
        zipped({"e.csv.gz": gzip.compress(b"1,2"), "__MACOSX/._e": "x", "README": "x"}),
        konect_archive(),
    ],
    ids=["gz", "bz2", "xz", "zip", "konect"],
)
def test_packed_files_are_known_by_content(read, data):
    assert read("download", data).edges() == [(1, 2)]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.net", "*Vertices 1000000000000\n", "limit"),
        ("a.graph", "1000000000000 1\n", "limit"),
        (
            "a.mtx",
            "%%MatrixMarket matrix coordinate\n1000000000000 1000000000000 1\n1 2\n",
            "limit",
        ),
        ("a.mtx", "%%MatrixMarket matrix coordinate\n3 3 2\n1 2\n", "declares 2 entries"),
        ("a.mtx", "%%MatrixMarket matrix coordinate\n3 4 1\n1 2\n", "square"),
        ("a.net", "*Vertices 2\n*Edges\n1 3\n", "line 3"),
        ("a.gml", "graph [\n edge [ source 1 ]\n]", "line 2"),
        ("a.graphml", "<graphml><graph>", "well formed"),
        ("a.graphml", '<!DOCTYPE g [<!ENTITY a "aa">]><graphml/>', "entity"),
        ("a.gz", gzip.compress(b"1 2\n" * 99)[:-9], "damaged"),
        ("a.zip", zipped({"a.csv": "1,2", "b.csv": "1,3"}), "member="),
        ("a.xlsx", zipped({"xl/workbook.xml": "?"}), "damaged"),
        (
            "a.png",
            b"\x89PNG\r\n\x1a\n" + bytes(range(256)),
            "picture is not read",
        ),
        ("a.json", '{"people": []}', "JSON is not read"),
        ("a.json", '{"links": [', "JSON is not well formed"),
        ("a.dl", "dl n=2\ndata:\n0 1 1\n", "declares 4 entries"),
        ("a.dl", "dl n=2 format=edgelist1\ndata:\n1 3\n", "line 3"),
        ("a.dl", "dl n=99999999 data:\n0", "limit"),
        ("a.dl", "dl n=1 nm=2 data:\n0 0", "member="),
        ("a.mat", b"MATLAB 7.3 MAT-file", "-v7"),
        ("a.mat", b"MATLAB 5.0 MAT-file", "damaged"),
        ("a.rds", gzip.compress(b"X\n\0\0\0\3"), "R's data format is not read"),
        ("a.pkl", pickle.dumps([1]), "pickle is not read"),
        ("a.csv", "<!DOCTYPE html><html>", "web page is not read"),
        ("a.csv", "version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        ("a.xgmml", '<?xml version="1.0"?><graph label="x"/>', "XGMML is not read"),
        ("a.docx", zipped({"word/document.xml": ""}), "Word format is not read"),
    ],
    ids=range(27),
)
def test_a_bad_file_is_named_with_its_fault(read, name, content, message):
    with pytest.raises(ValueError, match=f"{name}: .*({message})"):
        read(name, content)


def test_limits_on_unpacking_and_lines(read, monkeypatch):
    monkeypatch.setattr(limits, "FREE_BYTES", 2**20)
    monkeypatch.setattr(limits, "MAX_LINE", 2**20)
    bomb = b"1 2\n" * 2**20
    for packed in (gzip.compress(bomb), zipped({"a": bomb}), gzip.compress(gzip.compress(bomb))):
        with pytest.raises(ValueError, match="unpacks to more"):
            read("a", packed)
    with pytest.raises(ValueError, match="line 2 is longer"):
        read("a", "1 2\n" + "x" * 2**21 + "\n1 3")


def test_dl_labels_sides_and_relations(read):
    embedded = 'dl n=3 format=edgelist1\nlabels embedded:\ndata:\nAnn bo 2\nBo "Cy C"\n'
    assert read("a", embedded).edges() == [("Ann", "bo"), ("bo", "Cy C")]
    matrix = "dl n=2\nlabels embedded\ndata:\nAnn Bo\nBo 1 0\nAnn 0 0\n"
    assert read("a", matrix).edges() == [("Bo", "Ann")]
    sides = "DL\nNR=2 NC=1\nFORMAT = FULLMATRIX DIAGONAL PRESENT\nROW LABELS:\nAnn\nBo\n"
    assert read("a", sides + "COLUMN LABELS:\ngym\nDATA:\n0\n1\n").edges() == [("Bo", "gym")]
    two = "dl n=2 nm=2\nlabels:\na,b\nlevel labels:\nkin work\ndata:\n0 1 0 0\n0 0 1 0\n"
    assert read("a", two, member="work").edges() == [("b", "a")]


def test_cytoscapes_formats(read):
    assert read("a.sif", "Ann Lee\tknows\tBo\n").edges() == [("Ann Lee", "Bo")]
    nodes = [{"data": {"id": "7", "name": "Ann"}}, {"data": {"id": "8", "name": "Bo"}}]
    graph = {"elements": {"nodes": nodes, "edges": [{"data": {"source": "7", "target": "8"}}]}}
    assert read("a.cyjs", json.dumps(graph)).edges() == [("Ann", "Bo")]


def test_a_label_that_is_a_class_does_not_name_numbered_nodes(read):
    graph, buffer = nx.path_graph(4), io.BytesIO()
    nx.set_node_attributes(graph, "pupil", "label")
    nx.write_graphml(graph, buffer)
    assert list(read("a", buffer.getvalue()).labels) == [0, 1, 2, 3]


def saved_by(save, *arguments, **variables):
    buffer = io.BytesIO()
    save(buffer, *arguments, **variables)
    return buffer.getvalue()


@pytest.mark.parametrize("n", [4, 12])
def test_arrays_of_matlab_and_numpy(read, n):
    path = nx.path_graph(n)
    dense, edges = nx.to_numpy_array(path), np.array(path.edges)
    for data in [
        saved_by(savemat, {"Problem": {"A": sparse.csc_matrix(dense), "name": "x"}}),
        saved_by(savemat, {"A": dense, "local_info": np.ones((n, 7))}),
        saved_by(savemat, {"edges": edges.astype(float)}),
        saved_by(sparse.save_npz, sparse.csr_array(dense)),
        saved_by(np.savez, edge_index=edges.T),
        saved_by(np.save, dense),
    ]:
        assert read("a", data).edges() == list(path.edges)
    two = saved_by(np.savez, kin=dense, work=dense * 0)
    with pytest.raises(sl.AmbiguousFile, match="member='kin'"):
        read("a", two)
    assert read("a", two, member="kin").n_edges == n - 1


def test_an_array_of_objects_is_never_unpickled(read):
    with pytest.raises(ValueError, match="allow_pickle"):
        read("a", saved_by(np.savez, edges=np.array([[{}, 1]], object)))


def test_parquet_without_pyarrow_says_what_to_install(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(ImportError, match="pip install pyarrow"):
        read("a.parquet", b"PAR1\0PAR1")


def test_an_open_document_sheet(read):
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    rows = [cell.format(a) + cell.format(b) for a, b in [("from", "to"), ("007", "Zoë")]]

    def ods(rows):
        table = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
        content = f'<office:spreadsheet><table:table table:name="A">{table}</table:table>'
        kind = "application/vnd.oasis.opendocument.spreadsheet"
        parts = {"mimetype": kind, "META-INF/manifest.xml": "<a/>"}
        return zipped(parts | {"content.xml": content + "</office:spreadsheet>"})

    assert read("a.ods", ods(rows)).edges() == [("007", "Zoë")]
    with pytest.raises(ValueError, match="no saved value"):
        read("a.ods", ods([*rows, '<table:table-cell table:formula="of:=[.B2]"/>']))


def test_a_sheet_is_read_as_it_is_shown_and_within_a_limit(read):
    book = openpyxl.Workbook()
    book.active.append([7, 12])
    book.active["A1"].number_format = "000"
    assert read("a", saved_by(book.save)).edges() == [("007", "12")]
    book.active["XFD1048576"] = "stray"
    with pytest.raises(ValueError, match="column XFD, more than the limit"):
        read("a", saved_by(book.save))
