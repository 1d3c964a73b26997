"""Every size has a limit that is refused at once, and no argument is dropped in silence."""

import io
import subprocess

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, environment, real

import spreadlib as sl
from spreadlib import display
from spreadlib.cli import main

NET, MODEL, HUGE = sl.datasets.load("karate"), sl.SIR(0.2, 0.5), 10**12
LONG = nx.path_graph(5000)

TOO_LARGE = {
    "simulate": lambda: sl.simulate(NET, MODEL, runs=HUGE),
    "steps": lambda: sl.simulate(NET, MODEL, steps=HUGE),
    "outbreak": lambda: sl.outbreak(NET, MODEL, steps=HUGE),
    "until": lambda: sl.simulate(NET, MODEL).until(HUGE),
    "compare": lambda: sl.compare(NET, MODEL, runs=HUGE),
    "source_errors": lambda: sl.source_errors(NET, sl.SI(0.3), runs=HUGE),
    "its sources": lambda: sl.source_errors(NET, sl.SI(0.3), sources=HUGE),
    "threshold": lambda: sl.threshold.simulated(NET, runs=HUGE),
    "arrivals": lambda: sl.speed.simulate_arrivals(NET, 1.0, runs=HUGE),
    "their fronts": lambda: sl.speed.simulate_arrivals(LONG, 1.0, runs=10**7),
    "theta": lambda: sl.speed.first_passage(NET, NET.indices, sources=0, theta=HUGE),
    "influence": lambda: sl.influence.simulated(NET, MODEL, runs=HUGE),
    "by step": lambda: sl.influence.simulated_by_step(LONG, MODEL, steps=10**6),
    "markov by step": lambda: sl.influence.markov_by_step(LONG, MODEL, steps=10**6),
    "k": lambda: sl.influence.select(NET, MODEL, k=HUGE),
    "effort": lambda: sl.influence.select(NET, MODEL, effort=HUGE),
    "report": lambda: sl.report.analyse(NET, effort=HUGE),
    "immunise": lambda: sl.immunise.effect(NET, MODEL, runs=HUGE),
    "grid": lambda: sl.sweep(max, grid={"a": range(10**6), "b": range(10**6)}),
    "nodes": lambda: sl.generators.erdos_renyi(HUGE, 2),
    "sweeps": lambda: sl.generators.rewire_assortativity(NET, 0.9, sweeps=HUGE),
    "inclusivity": lambda: sl.generators.preferential_attachment(50, 4, inclusivity=HUGE),
    "panels": lambda: display.panels(HUGE),
    "shades": lambda: display.shades(HUGE),
    "front": lambda: display.draw_front(None, HUGE),
}


@pytest.mark.parametrize("call", TOO_LARGE.values(), ids=TOO_LARGE)
def test_a_huge_size_is_refused_with_its_limit(call):
    with pytest.raises(ValueError, match=r"(limit of|from \d+ to|in \[0,) [\d,]+"):
        call()


def test_a_count_beyond_the_network_stands_for_all_of_it():
    assert sl.distance_histogram(NET, roots=HUGE).roots == 34
    assert len(sl.immunise.choose(NET, MODEL, count=3, rounds=HUGE)) == 3


def text(content):
    return io.StringIO(content)


GML = "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]"
FRAME = pd.DataFrame({"from": ["a"], "to": ["b"]})
MOOT = [
    ("n_sources", lambda: sl.speed.simulate_arrivals(NET, 1.0, sources=0, n_sources=3, runs=2)),
    ("precision", lambda: sl.threshold.simulated(NET, runs=640, precision=0.1, rng=0)),
    ("roots", lambda: sl.spindle.vector(NET, root=0, roots=5)),
    ("rounds", lambda: sl.immunise.choose(NET, MODEL, count=1, strategy="degree", rounds=2)),
    ("scores", lambda: sl.immunise.effect(NET, MODEL, strategies="degree", scores=NET.degrees)),
    ("rng", lambda: sl.sweep(lambda: 1, rng=0)),
    ("window", lambda: sl.datasets.load("karate", window="1h")),
]


@pytest.mark.parametrize(("name", "call"), MOOT, ids=[name for name, _ in MOOT])
def test_an_argument_with_no_effect_is_named(name, call):
    with pytest.warns(sl.IgnoredArgument, match=f"{name} has no effect") as caught:
        call()
    assert caught.pop(sl.IgnoredArgument).filename == __file__


def test_an_adjacency_list_can_have_a_header():
    net = sl.read_network(text("who,friends\na,b,c\n"), format="adjlist", header=True)
    assert net.labels.tolist() == ["a", "b", "c"]


@pytest.mark.parametrize(
    "option", [{"directed": True}, {"columns": (0, 1)}, {"window": "1h"}, {"colums": 1}]
)
def test_a_catalog_name_refuses_options_that_it_cannot_honour(option):
    with pytest.raises(ValueError, match=f"{next(iter(option))}="):
        sl.datasets.resolve("karate", **option)
    assert sl.datasets.resolve("karate", directed=False, header=None, window="").n_edges == 78


@pytest.mark.parametrize("name", ["celegans_neural", "email_eu_dept2"])
def test_a_catalog_name_drops_its_direction_on_request(name):
    arcs, edges = real(name), sl.datasets.resolve(name, directed=False)
    assert not edges.directed and sl.datasets.resolve(name, directed=True).directed
    flat = getattr(arcs, "flatten", lambda: arcs)()
    assert edges.n_edges == flat.to_undirected().n_edges < arcs.n_edges


def test_timed_arcs_become_timed_edges():
    contacts = [("a", "b", 0), ("b", "a", 0), ("c", "a", 1)]
    arcs, edges = (sl.TemporalNetwork.from_contacts(contacts, directed=d) for d in (True, False))
    assert np.array_equal(arcs.to_undirected().contacts, edges.contacts)


@pytest.mark.filterwarnings("always::spreadlib.DoubtfulReading")
def test_the_command_refuses_and_warns_in_plain_lines(tmp_path, capsys):
    assert main(["report", "karate", "--directed", "--out", str(tmp_path)]) == 1
    assert "karate is undirected" in capsys.readouterr().err
    (tmp_path / "a.txt").write_text("ann b\nAnn b\n")
    assert not main(["report", f"{tmp_path}/a.txt", f"--out={tmp_path}/out"])
    assert capsys.readouterr().err.startswith("spreadlib: warning: names that look alike")


def test_make_refuses_a_direction_that_is_not_yes_or_no():
    command = ["make", "-o", ".venv/.installed", "report", "NETWORK=karate", "DIRECTED=true"]
    done = subprocess.run(command, cwd=ROOT, env=environment(), capture_output=True, text=True)
    assert done.returncode and "DIRECTED must be yes or no" in done.stderr
