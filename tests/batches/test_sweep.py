import importlib
import os
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from types import SimpleNamespace

import networkx as nx
import pandas as pd
import pytest
from helpers import ROOT
from pandas.testing import assert_frame_equal

import spreadlib as sl
from spreadlib.batches import FailedCells
from spreadlib.batches.fingerprint import fingerprint
from spreadlib.batches.store import Store

pytestmark = pytest.mark.filterwarnings("ignore::spreadlib.batches.Recomputed")

GRID = {"beta": [0.1, 0.2, 0.3, 0.4], "gamma": [0.5, 1.0]}
NETS = {"club": nx.karate_club_graph(), "grid": nx.grid_2d_graph(5, 5)}


def final_size(net, beta, gamma, rng):
    run = sl.simulate(net, sl.SIR(beta, gamma), runs=50, rng=rng)
    return {"size": run.cumulative[-1], "first": net.labels[0]}


def test_the_table_is_tidy_and_a_cell_does_not_depend_on_the_grid():
    table = sl.sweep(final_size, NETS, GRID, rng=0)
    assert list(table) == ["network", "beta", "gamma", "size", "first"] and len(table) == 16
    one = sl.sweep(final_size, {"grid": NETS["grid"]}, {"gamma": [1.0], "beta": [0.4]}, rng=0)
    assert one["size"][0] == table["size"].iloc[-1] and one["first"][0] == (0, 0)
    rows = sl.sweep(lambda n: pd.DataFrame({"n": [7] * n}), grid={"n": [1, 2]})
    assert rows.to_dict("list") == {"n": [1, 2, 2], "n_result": [7, 7, 7]}


def test_a_failing_cell_is_reported_and_the_rest_kept(tmp_path):
    with pytest.warns(FailedCells, match="1 of 2.*beta must"):
        table = sl.sweep(
            final_size, ["karate"], {"beta": [2, 0.1], "gamma": [1]}, store=tmp_path, rng=0
        )
    assert table["failure"].notna().tolist() == [True, False] and table["size"][1] >= 1
    assert len(list(tmp_path.iterdir())) == 1


@pytest.mark.filterwarnings("ignore::spreadlib.IgnoredArgument")
def test_only_cells_with_the_same_inputs_are_reused(tmp_path):
    def computed(function=final_size, nets=NETS, grid=GRID, rng=0):
        before = set(tmp_path.iterdir())
        table = sl.sweep(function, nets, grid, rng=rng, store=tmp_path)
        assert rng is None or table.equals(sl.sweep(function, nets, grid, rng=rng))
        return len(set(tmp_path.iterdir()) - before)

    def scaled(factor):
        return lambda net, beta, gamma: beta * factor

    assert (computed(), computed(), computed(rng=1)) == (16, 0, 16)
    assert computed(grid=GRID | {"gamma": [0.5, 0.7]}) == 8
    assert computed(nets=NETS | {"grid": nx.grid_2d_graph(5, 6)}) == 8
    assert (computed(scaled(2)), computed(scaled(2)), computed(scaled(3))) == (16, 0, 16)
    assert (computed(rng=None), computed(rng=None)) == (17, 0)
    for damaged in tmp_path.iterdir():
        damaged.write_text('{"format": 1, "ro')
    assert computed() == 0  # the same files, computed and written again


def test_a_fingerprint_follows_globals_helpers_and_files(tmp_path):
    def made(source):
        exec(source, scope := {"__name__": "__main__", "Path": Path})
        return fingerprint(scope["f"])

    base = "K = 1\ndef g(x=2): return K * x\ndef f(): return [g() for _ in 'a']\n"
    assert made(base) == made("\n\n" + base + "unused = 3")
    edits = [("K = 1", "K = 2"), ("x=2", "x=3"), ("K * x", "K + x"), ("'a'", "'b'")]
    assert len({made(base), *(made(base.replace(*edit)) for edit in edits)}) == 5
    file, seen = tmp_path / "data", set()
    for content in "ab":
        file.write_text(content)
        seen.add(fingerprint(file))
    assert len(seen) == 2
    used = sl.speed.weibull(2)
    used.rvs()
    assert fingerprint(used) == fingerprint(sl.speed.weibull(2)) != fingerprint(sl.speed.weibull(3))


def test_a_cell_saved_in_format_1_opens(tmp_path):
    shutil.copy(ROOT / "tests/fixtures/cell_format_1.json", tmp_path / "key.json")
    assert Store(tmp_path).load("key") == [{"size": 1.5, "first": (0, "a"), "tau": float("inf")}]


SCRIPT = """
import glob, os, signal
import spreadlib as sl

def cell(x, rng):
    with open("log", "a") as log:
        log.write(f"{x} ")
    while x == 4 and os.environ["DIE"]:
        if len(glob.glob("cells/*.json")) == 4:
            os.kill(os.getpid(), signal.SIGKILL)
    return rng.random()

print(sl.sweep(cell, grid={"x": range(8)}, rng=0, store="cells").to_csv())
"""


@pytest.mark.slow
def test_it_resumes_after_a_kill(tmp_path):
    def run(folder, die):
        (folder / "cells").mkdir(parents=True, exist_ok=True)
        env = os.environ | {"DIE": die, "SPREADLIB_THREADS": "1"}
        return subprocess.run(
            [sys.executable, "-c", SCRIPT],
            cwd=folder,
            env=env,
            capture_output=True,
            timeout=120,
        )

    assert run(tmp_path, "yes").returncode == -signal.SIGKILL
    resumed, fresh = run(tmp_path, ""), run(tmp_path / "fresh", "")
    assert resumed.returncode == 0 and resumed.stdout == fresh.stdout
    assert (tmp_path / "log").read_text().split() == list("012344567")


def test_a_process_pool_gives_the_serial_table():
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        table = sl.sweep(sl.threshold.describe, NETS, rng=0, executor=pool)
    assert_frame_equal(table, sl.sweep(sl.threshold.describe, NETS, rng=0))


@pytest.mark.slow
def test_dask_survives_a_killed_worker_and_sends_each_network_once(tmp_path):
    distributed = pytest.importorskip("distributed")

    def cell(net, beta, gamma, rng, folder=tmp_path, home=os.getpid()):  # noqa: B008
        if os.getpid() != home:
            time.sleep(0.2)
            if beta == 0.3 and not (folder / "killed").exists():
                (folder / "killed").touch()
                os.kill(os.getpid(), signal.SIGKILL)
            copy = net._memo.setdefault("copy", time.time_ns())  # marks this copy of the network
            (folder / f"seen {os.getpid()} {net.n_nodes} {copy}").touch()
        return sl.simulate(net, sl.SIR(beta, gamma), runs=50, rng=rng).cumulative[-1]

    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        client.amm.stop()  # or Dask may free a worker's idle copy, and send it again after the kill
        table = sl.sweep(cell, NETS, GRID, rng=0, executor=client.get_executor())
        direct = sl.simulate(NETS["club"], sl.SI(0.2), rng=0, executor=client.get_executor())
    assert (tmp_path / "killed").exists()
    assert_frame_equal(table, sl.sweep(cell, NETS, GRID, rng=0))
    assert direct.to_frame().equals(sl.simulate(NETS["club"], sl.SI(0.2), rng=0).to_frame())
    copies = [path.name.split()[1:3] for path in tmp_path.glob("seen *")]
    assert len(copies) == len(set(map(tuple, copies))) >= 2


@pytest.mark.parametrize(
    "source",
    [
        "import mine.settings\ndef f(): return mine.settings.RATE",
        "def f():\n from mine.settings import RATE\n return RATE",
        "c = Bag(rate={v}, g=lambda: 0)\ndef f(): return c.rate",
        "def g(): return {v}\nc = Bag(g=g)\ndef f(): return c.g()",
        "class C: _rate = {v}\ndef f(): return C._rate",
        "def f(): return f.rate\nf.rate = {v}",
        "import collections\nd = collections.defaultdict(lambda: {v})\ndef f(): return d[0]",
        "import functools\n@functools.cache\ndef g(): return {v}\ndef f(): return g()",
        "import functools\nf = functools.partial(lambda x: x, {v})",
    ],
    ids=range(9),
)
def test_a_changed_input_is_noticed_wherever_it_is_kept(source, tmp_path, monkeypatch):
    (tmp_path / "mine").mkdir()
    for name in ("__init__", "settings"):
        (tmp_path / f"mine/{name}.py").touch()
    monkeypatch.syspath_prepend(tmp_path)
    settings = importlib.import_module("mine.settings")
    for value in (1, 2, 1):
        settings.RATE = value
        exec(source.format(v=value), scope := {"__name__": "__main__", "Bag": SimpleNamespace})
        assert sl.sweep(scope["f"], store=tmp_path / "cells")["value"][0] == value
    assert len(list((tmp_path / "cells").iterdir())) == 2


def test_using_a_value_does_not_change_its_fingerprint():
    def made():
        timed = sl.TemporalNetwork.from_contacts([(0, 1, 0)])
        return [sl.speed.Delay(sl.speed.weibull(2), recovery=2), sl.datasets.load("karate"), timed]

    before, used = fingerprint(made()), made()
    (
        sl.speed.spreading_delay(used[1], used[0]),
        sl.speed.weibull(2).rvs(),
        sl.simulate(used[2], sl.SI(1)),
    )
    assert fingerprint(used) == before
