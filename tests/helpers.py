"""What several test files share."""

import io
import json
import os
import shutil
import sys
from functools import cache
from pathlib import Path

import networkx as nx
import numpy as np
import openpyxl
import pytest
from hypothesis import strategies as st

import spreadlib as sl

ROOT = Path(__file__).parents[1]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.py"))
CHROMIUM = (
    os.environ.get("SPREADLIB_CHROMIUM")
    or shutil.which("chromium")
    or shutil.which("chromium-browser")
)
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]
needs_chromium = pytest.mark.skipif(not CHROMIUM, reason="needs Chromium on the PATH")


def screenshot(page, name):
    if folder := os.environ.get("SPREADLIB_SCREENSHOTS"):
        page.screenshot(path=Path(folder) / f"{name}.png")


@cache
def real(name, **options):
    try:
        return sl.datasets.load(name, **options)
    except sl.datasets.Unavailable:
        pytest.skip("needs a real network that is not in SPREADLIB_DATA")


def environment(**changes):
    """For a subprocess that should find this environment's commands first."""
    path = str(Path(sys.executable).parent) + os.pathsep + os.environ["PATH"]
    return os.environ | {"PATH": path} | {key: str(value) for key, value in changes.items()}


def assert_within_error(estimate, truth, stderr, floor=0.0):
    """Five standard errors. ``floor`` allows for events too rare to have been sampled."""
    gap = np.abs(np.asarray(estimate) - np.asarray(truth))
    assert (gap <= 5 * np.asarray(stderr) + floor + 1e-9).all(), (gap, stderr)


@st.composite
def graphs(draw, directed=False, most=9):
    n = draw(st.integers(2, most))
    pairs = draw(st.lists(st.tuples(st.integers(0, n - 1), st.integers(0, n - 1)), max_size=3 * n))
    graph = nx.empty_graph(n, nx.DiGraph if directed else nx.Graph)
    graph.add_edges_from(pair for pair in pairs if pair[0] != pair[1])
    return graph


any_graphs = st.one_of(graphs(), graphs(directed=True))


def edge_set(net):
    return {edge if net.directed else frozenset(edge) for edge in net.edges()}


def read(content, **options):
    """A network from the text or the bytes of a file."""
    data = content if isinstance(content, bytes) else content.encode()
    return sl.read_network(io.BytesIO(data), **options)


def workbook(**sheets):
    """The bytes of an xlsx file with these rows in each sheet."""
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    book.save(buffer)
    return buffer.getvalue()


def node_link_json(graph):
    """With its edges under "links", which networkx has called "edges" since 3.6."""
    data = nx.node_link_data(graph)
    return json.dumps({"links" if key == "edges" else key: data[key] for key in data})
