"""Graph formats, archives and limits."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile

import networkx as nx
import pytest
from helpers import any_graphs, edge_set
from hypothesis import given

import spreadlib as sl
from spreadlib import limits


@pytest.fixture
def read(tmp_path):
    def read(name, content, **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return sl.read_network(tmp_path / name, **options)

    return read


@pytest.mark.parametrize("write", [nx.write_gml, nx.write_graphml, nx.write_gexf, nx.write_pajek])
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
    ],
    ids=range(12),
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
        ("a.png", b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR" + bytes(range(256)), "text|encoding"),
        ("a.json", '{"nodes": [], "links": []}', "JSON"),
    ],
    ids=range(14),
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
