import gzip
import os
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest
from helpers import real
from scipy.io import savemat

import spreadlib as sl
from spreadlib.networks import datasets

CATALOG = datasets._catalog()


@pytest.mark.parametrize("name", CATALOG.index[(CATALOG.file != "") | (CATALOG.download == "")])
def test_every_copy_loads_to_the_catalogs_counts(name):
    net, entry = real(name), CATALOG.loc[name]
    assert (net.n_nodes, net.n_edges, net.directed) == (entry.nodes, entry.edges, entry.directed)
    assert entry.credit in net.summary() and entry.licence in net.summary()


@pytest.mark.parametrize("name", CATALOG.index[CATALOG.temporal])
def test_the_time_column_of_real_contacts_is_found_unaided(name):
    net, path = real(name), datasets._local_copy(name)
    assert np.array_equal(sl.read_contacts(path, directed=net.directed).contacts, net.contacts)
    assert sl.read_network(path, directed=net.directed).n_edges == net.n_edges


@pytest.fixture
def host(tmp_path, monkeypatch):
    """A publisher on loopback, serving ``host.body`` as the data set "triangle"."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.requests += 1
            self.send_response(server.status)
            self.send_header("Content-Length", str(len(server.body) + server.missing))
            self.end_headers()
            self.wfile.write(server.body)

        def log_message(self, *args):
            pass

    server = HTTPServer(("127.0.0.1", 0), Handler)
    server.body, server.status, server.missing, server.requests = (
        gzip.compress(b"1 2\n2 3\n3 1\n8 9\n"),
        200,
        0,
        0,
    )
    address = f"http://127.0.0.1:{server.server_port}/triangle.txt.gz"
    only = (
        CATALOG.loc[["gnutella31"]]
        .set_axis(["triangle"])
        .assign(nodes=3, edges=3, download=address)
    )
    monkeypatch.setattr(datasets, "_catalog", lambda: only)
    monkeypatch.setenv("SPREADLIB_CACHE", str(tmp_path))
    monkeypatch.setenv("SPREADLIB_OFFLINE", "0")  # the only address left is this server's
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    yield server
    server.shutdown()
    server.server_close()


def test_a_download_is_checked_and_cached(host):
    assert sl.datasets.load("triangle").n_edges == sl.datasets.load("triangle").n_edges == 3
    assert host.requests == 1 and sl.datasets.catalog().local.all()


def test_a_download_shows_progress_and_credit_when_watched(host, monkeypatch, capsys):
    monkeypatch.setenv("SPREADLIB_PROGRESS", "1")
    sl.datasets.load("triangle")
    assert "Ripeanu" in capsys.readouterr().err


@pytest.mark.parametrize(
    "fault", [{"status": 404}, {"missing": 10}, {"body": b"1 2\n"}, {"body": b"<html>"}]
)
def test_a_bad_download_leaves_nothing_behind(host, tmp_path, fault):
    vars(host).update(fault)
    with pytest.raises(sl.datasets.Unavailable, match="could not download triangle"):
        sl.datasets.load("triangle")
    assert not [name for _, _, names in os.walk(tmp_path) for name in names]


def test_a_silent_host_is_given_up_on_once(host, monkeypatch):
    host.shutdown()  # it still accepts connections, but never answers
    monkeypatch.setattr(datasets, "TIMEOUT", 0.2)
    for message in ("could not download", "did not answer"):
        with pytest.raises(sl.datasets.Unavailable, match=message):
            sl.datasets.load("triangle")


def test_offline_means_no_request(host, monkeypatch):
    monkeypatch.setenv("SPREADLIB_OFFLINE", "1")
    with pytest.raises(sl.datasets.Unavailable, match="SPREADLIB_OFFLINE"):
        sl.datasets.load("triangle")
    assert host.requests == 0


def test_a_school_is_taken_from_a_matlab_file(tmp_path, monkeypatch):
    schools = np.empty((1, 27), object)
    schools.fill(np.zeros((0, 3)))
    schools[0, 26] = np.array([[1.0, 2, 5], [2, 1, 5], [2, 3, 1], [8, 9, 1]])
    savemat(tmp_path / "schools.mat", {"edgeListCell": schools})
    monkeypatch.setattr(datasets, "_catalog", lambda: CATALOG.assign(nodes=3, edges=2))
    assert datasets._read("school27", tmp_path / "schools.mat", None).edges() == [(1, 2), (2, 3)]


def test_a_misspelt_name_gets_a_suggestion():
    with pytest.raises(ValueError, match="did you mean 'karate'"):
        sl.datasets.load("karaet")
