import contextlib
import gzip
import hashlib
import os
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
from helpers import real
from scipy.io import savemat

import spreadlib as sl
from spreadlib.networks import datasets, download

CATALOG = datasets._catalog()


@pytest.mark.parametrize("name", CATALOG.index[(CATALOG.file != "") | (CATALOG.download == "")])
@pytest.mark.slow
def test_every_copy_loads_to_the_catalogs_counts(name):
    net, entry = real(name), CATALOG.loc[name]
    assert (net.n_nodes, net.n_edges, net.directed) == (entry.nodes, entry.edges, entry.directed)
    assert entry.credit in net.summary() and entry.licence in net.summary()


@pytest.mark.parametrize("name", CATALOG.index[CATALOG.temporal & (CATALOG.file != "")])
def test_the_time_column_of_real_contacts_is_found_unaided(name):
    net, path = real(name), datasets._local_copy(name)
    assert np.array_equal(sl.read_contacts(path, directed=net.directed).contacts, net.contacts)
    assert sl.read_network(path, directed=net.directed).n_edges == net.n_edges


TRIANGLE = gzip.compress(b"1 2\n2 3\n3 1\n8 9\n", mtime=0)


class Handler(BaseHTTPRequestHandler):
    """Sends the triangle, with the server's next fault if it has one left."""

    def do_GET(self):
        self.server.requests += 1
        fault = self.server.faults.pop(0) if self.server.faults else {}
        body = fault.get("body", TRIANGLE)
        self.send_response(fault.get("status", 200))
        self.send_header("Content-Length", str(len(body) + fault.get("missing", 0)))
        self.end_headers()
        with contextlib.suppress(OSError):  # the client may have left
            self.wfile.write(body[:5])
            time.sleep(fault.get("pause", 0))
            self.wfile.write(body[5:])

    def log_message(self, *args):
        pass


@pytest.fixture
def hosts(tmp_path, monkeypatch):
    """A mirror and a publisher on loopback, for the data set "triangle"."""
    mirror, publisher = servers = [ThreadingHTTPServer(("127.0.0.1", 0), Handler) for _ in "ab"]
    for server in servers:
        server.faults, server.requests = [], 0
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    only = CATALOG.loc[["gnutella31"]].set_axis(["triangle"])
    only = only.assign(
        nodes=3,
        edges=3,
        download=f"http://127.0.0.1:{publisher.server_port}/triangle.txt.gz",
        mirror=f"http://127.0.0.1:{mirror.server_port}/tri%2Bangle.gz",
        sha256=hashlib.sha256(TRIANGLE).hexdigest(),
    )
    monkeypatch.setattr(datasets, "_catalog", lambda: only)
    monkeypatch.setattr(download, "PAUSES", (0, 0))
    monkeypatch.setattr(download, "_silent_until", {})
    monkeypatch.setenv("SPREADLIB_CACHE", str(tmp_path))
    monkeypatch.setenv("SPREADLIB_OFFLINE", "0")  # the only addresses left are these servers'
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    yield servers
    for server in servers:
        server.shutdown()
        server.server_close()


def requests_to(hosts):
    return [server.requests for server in hosts]


def test_the_pinned_copy_comes_first_and_is_cached(hosts, capsys):
    assert sl.datasets.load("triangle").n_edges == sl.datasets.load("triangle").n_edges == 3
    assert requests_to(hosts) == [1, 0] and sl.datasets.catalog().local.all()
    assert not capsys.readouterr().err


def test_a_download_shows_progress_and_credit_when_watched(hosts, monkeypatch, capsys):
    monkeypatch.setenv("SPREADLIB_PROGRESS", "1")
    sl.datasets.load("triangle")
    assert "Ripeanu" in capsys.readouterr().err


@pytest.mark.parametrize("fault", [{"status": 404}, {"body": b"1 2\n2 3\n3 1\n"}])
def test_the_publisher_is_tried_if_the_copy_is_gone_or_changed(hosts, fault):
    hosts[0].faults = [fault]
    assert sl.datasets.load("triangle").n_edges == 3 and requests_to(hosts) == [1, 1]


@pytest.mark.parametrize("fault", [{"status": 503}, {"missing": 10}, {"pause": 3}])
def test_a_transfer_that_breaks_is_tried_again(hosts, fault, monkeypatch):
    monkeypatch.setattr(download, "READ_TIMEOUT", 1)
    hosts[0].faults = [fault]
    assert sl.datasets.load("triangle").n_edges == 3 and requests_to(hosts) == [2, 0]


def test_a_pause_may_be_longer_than_the_wait_for_a_connection(hosts, monkeypatch):
    monkeypatch.setattr(datasets, "TIMEOUT", 0.3)
    hosts[0].faults = [{"pause": 0.6}]
    assert sl.datasets.load("triangle").n_edges == 3 and requests_to(hosts) == [1, 0]


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        ({"status": 404}, "error 404"),
        ({"missing": 10}, "broke off"),
        ({"body": b"1 2\n"}, "wrong hash and .* another file"),
        ({"body": b"<html>"}, "another file"),
    ],
)
def test_a_bad_download_says_why_and_leaves_nothing_behind(hosts, tmp_path, fault, reason):
    for server in hosts:
        server.faults = [fault] * 3
    with pytest.raises(sl.datasets.Unavailable, match=f"triangle is not here.*{reason}"):
        sl.datasets.load("triangle")
    assert not [name for _, _, names in os.walk(tmp_path) for name in names]


@pytest.mark.parametrize("refuses", [False, True])
def test_a_dead_host_is_given_up_on_once(hosts, monkeypatch, refuses):
    monkeypatch.setattr(download, "READ_TIMEOUT", 0.2)
    for server in hosts:
        server.shutdown()  # it still accepts connections, but never answers
        if refuses:
            server.server_close()
    for _ in range(2):
        with pytest.raises(sl.datasets.Unavailable, match="did not answer"):
            sl.datasets.load("triangle")
        monkeypatch.setattr(download, "_fetch_once", None)  # so a second request would fail


def test_every_address_on_github_is_pinned_and_has_a_hash():
    for address, mirror in zip(CATALOG.download, CATALOG.mirror):
        assert "githubusercontent" not in address or address == mirror
    pinned = CATALOG[CATALOG.mirror != ""]
    assert pinned.mirror.str.fullmatch(r"https://[^/]+/[^/]+/[^/]+/[0-9a-f]{40}/.+").all()
    assert pinned.sha256.str.fullmatch("[0-9a-f]{64}").all()


def test_a_network_in_a_package_that_is_missing_says_what_to_install(monkeypatch):
    monkeypatch.setattr(datasets, "find_spec", lambda name: None)
    with pytest.raises(sl.datasets.Unavailable, match="pip install pygsp"):
        sl.datasets.load("minnesota")


def test_offline_means_no_request(hosts, monkeypatch):
    monkeypatch.setenv("SPREADLIB_OFFLINE", "1")
    with pytest.raises(sl.datasets.Unavailable, match="SPREADLIB_OFFLINE"):
        sl.datasets.load("triangle")
    assert requests_to(hosts) == [0, 0]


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


def test_the_measles_of_hagelloch_from_either_file():
    from spreadlib.networks import outbreaks

    try:
        cases = sl.datasets.outbreak(outbreaks.MEASLES)
    except sl.datasets.Unavailable:
        pytest.skip("needs the outbreaks beside SPREADLIB_DATA")
    links = cases.dropna(subset="infector")
    families = cases["family_ID"][links["infector"]].to_numpy() == links["family_ID"]
    assert (len(cases), len(links), families.sum()) == (188, 184, 77)
    for path in sl.datasets._measles_file().parent.glob(f"{outbreaks.MEASLES}.RData"):
        assert outbreaks.read_measles(path).equals(cases)


def test_an_outbreak_that_is_not_here_says_what_to_do(tmp_path, monkeypatch):
    monkeypatch.delenv("SPREADLIB_DATA", raising=False)
    monkeypatch.setenv("SPREADLIB_CACHE", str(tmp_path))
    with pytest.raises(sl.datasets.Unavailable, match="forbids downloads: put https"):
        sl.datasets.outbreak("measles_hagelloch_1861")
    with pytest.raises(ValueError, match=r"use datasets\.outbreak"):
        sl.datasets.load("influenza_england_1978_school")
    assert "British Medical Journal" in sl.datasets.credit("influenza_england_1978_school")
