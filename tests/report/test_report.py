import json
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, assert_within_error, environment, real

import spreadlib as sl
from spreadlib.cli import main
from spreadlib.report.wording import figure

NASTY = ["<script>alert(1)</script>", "$x_{$", "=SUM(A1)", "@cmd", "日本"]


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture(scope="module")
def report():
    graph = nx.relabel_nodes(nx.karate_club_graph(), dict(zip([33, 0, 32, 2, 1], NASTY)))
    return sl.report.analyse(sl.Network.from_networkx(graph, name="<b>club"), beta=0.2, effort=0.3)


def test_the_page_tables_and_summary(report, tmp_path):
    page = report.save(tmp_path).read_text()
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert len(summary["sentences"]) == 5 and all(re.search(r"\d", s) for s in summary["sentences"])
    assert (summary["format_version"], summary["seed"], summary["spreadlib_version"]) == (
        1,
        0,
        sl.__version__,
    )
    assert summary["parameters"]["beta"] == 0.2 and set(summary["files"]) == set(files(tmp_path))
    assert summary["figures"]["threshold"]["message_passing"] == pytest.approx(
        sl.threshold.message_passing(nx.karate_club_graph(), gamma=0.5)
    )
    assert summary["figures"]["size"]["final_size"] == pytest.approx(
        pd.read_csv(tmp_path / "risk.csv")["risk"].sum()
    )
    assert page.count("data:image/png") == 7 and "http" not in re.sub('base64,[^"]*', "", page)


def test_labels_stay_text(report, tmp_path):
    page = report.save(tmp_path).read_text()
    assert "<script" not in page and "<b>" not in page and "&lt;script&gt;" in page
    nodes = set(pd.read_csv(tmp_path / "risk.csv")["node"])
    assert {"'=SUM(A1)", "'@cmd", "$x_{$", "日本"} <= nodes and "=SUM(A1)" not in nodes


def test_a_failed_run_leaves_the_earlier_report_whole(report, tmp_path, monkeypatch):
    report.save(tmp_path)
    (tmp_path / "mine.txt").write_text("keep")
    before, other = files(tmp_path), sl.report.analyse(nx.path_graph(3), effort=0.1)
    assert main(["report", "no such file", "--out", str(tmp_path)]) == 1
    replace, calls = Path.replace, []

    def failing(source, target):
        calls.append(source)
        if len(calls) == len(before) + 2:
            raise OSError("disk full")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", failing)
    with pytest.raises(OSError, match="disk full"):
        other.save(tmp_path)
    assert files(tmp_path) == before
    other.save(tmp_path)
    assert set(files(tmp_path)) == {
        "mine.txt",
        *json.loads((tmp_path / "summary.json").read_text())["files"],
    }


def test_a_users_own_file_is_never_overwritten(report, tmp_path):
    (tmp_path / "network.csv").write_text("a,b")
    with pytest.raises(FileExistsError, match="network.csv"):
        report.save(tmp_path)
    assert files(tmp_path) == {"network.csv": b"a,b"}


@pytest.mark.parametrize(
    ("net", "options", "line"),
    [
        (nx.gnm_random_graph(30, 120, seed=0, directed=True), {}, "is directed"),
        (
            sl.TemporalNetwork.from_contacts([(i % 7, i * 3 % 8, i) for i in range(40)], window=4),
            {},
            "timed contacts",
        ),
        (
            nx.disjoint_union(nx.karate_club_graph(), nx.path_graph(3)),
            {},
            "largest component: 34 of 37",
        ),
        (nx.balanced_tree(2, 3), {}, "tree has no non-backtracking"),
        (nx.path_graph(2), {}, "no dimension"),
        (nx.empty_graph(1), {}, "no edges"),
        (nx.petersen_graph(), {"beta": 0}, "beyond its 1 source"),
        (nx.petersen_graph(), {"beta": 1, "gamma": 0}, "no recovery"),
    ],
    ids=["directed", "temporal", "disconnected", "tree", "two", "one", "beta 0", "gamma 0"],
)
@pytest.mark.slow
def test_every_kind_of_network_gets_what_applies(net, options, line, tmp_path):
    report = sl.report.analyse(net, effort=0.1, **options)
    page = re.sub('base64,[^"]*', "", report.save(tmp_path).read_text())
    assert line in page and all(section.sentence for section in report.sections.values())
    assert not re.search(r"\b(nan|inf)\b", page)


@pytest.mark.skipif(
    not (ROOT / ".venv/.installed").exists(), reason="needs the .venv that make creates"
)
@pytest.mark.slow
def test_make_report_takes_any_path_and_one_seed_gives_one_report(tmp_path):
    path = tmp_path / "my \"list\" 'of' $HOME $(shell touch x) `x` #1;.csv"
    path.write_text("From;To\na;b\nb;c\nc;a\n")
    command = [
        "make",
        "-o",
        ".venv/.installed",
        "report",
        f"NETWORK={path}",
        f"OUT={tmp_path}/it's here",
        "BETA=0.3",
        f"BIN={os.path.relpath(Path(sys.executable).parent, ROOT)}",  # ROOT may have spaces
    ]
    subprocess.run(command, cwd=ROOT, env=environment(), check=True, capture_output=True)
    assert main(["report", str(path), "--out", str(tmp_path / "again"), "--beta", "0.3"]) == 0
    assert files(tmp_path / "it's here") == files(tmp_path / "again") and not (ROOT / "x").exists()


def test_a_node_that_nothing_points_to_is_not_among_the_first_reached():
    report = sl.report.analyse(nx.path_graph("abc", nx.DiGraph), beta=0.5, effort=0.2)
    assert report.sections["speed"].figures["first"] == ["b", "c"]


@pytest.mark.parametrize(
    ("name", "beta", "gamma"),
    [
        ("les_miserables", 0.1, 0.5),
        ("les_miserables", 0.6, 1),
        ("jazz", 0.4, 1),
        ("workplace", 0.2, 0.1),
    ],
)
@pytest.mark.slow
def test_sentences_bars_and_tables_agree_with_each_other_and_with_simulation(name, beta, gamma):
    net, model = real(name), sl.SIR(beta, gamma)
    section = sl.report.analyse(net, beta=beta, gamma=gamma, effort=0.2).sections["influence"]
    figures, (everyone, bars, team) = section.figures, section.tables.values()
    assert figures["best"] == everyone.index[0] == bars.index[0] == team.index[0]
    assert figures["best_infects"] == bars["influence"].iloc[0] == team["adds"].iloc[0]
    assert bars["influence"].equals(everyone["influence"].nlargest(10))
    assert figures["team"] == list(team.index)
    assert figures["team_infects"] == pytest.approx(team["adds"].sum())
    assert all(figure(figures[key]) in section.sentence for key in ("best_infects", "team_infects"))
    steps = 5 if isinstance(net, sl.Network) else None
    for key, sources in (("best", [figures["best"]]), ("team", figures["team"])):
        run = sl.simulate(net, model, sources=sources, steps=steps, runs=20_000, rng=1)
        error = np.hypot(run.cumulative_se[-1], figures[f"{key}_infects_se"])
        assert_within_error(figures[f"{key}_infects"], run.cumulative[-1] - len(sources), error)
    truth = sl.influence.simulated(net, model, steps=steps, runs=5000, rng=1)
    assert truth[figures["best"]] > 0.97 * truth.max()


def test_who_is_first_comes_from_the_same_model_as_how_fast():
    # An edge that transmits at all takes 1 / (1 - (1 - beta)(1 - gamma)) steps, not 1 / beta.
    report = sl.report.analyse(nx.path_graph("ab", nx.DiGraph), beta=0.2, gamma=0.5, effort=0.5)
    arrival = report.sections["speed"].tables["arrivals"].loc["b"]
    assert_within_error(arrival["step"], 1 / 0.6, arrival["stderr"])


@pytest.mark.slow
def test_an_unreliable_dimension_is_never_recommended():
    report = sl.report.analyse(sl.datasets.load("les_miserables"), effort=0.2)
    assert "dimensional" not in report.sections["approximations"].figures["errors"]
    size = figure(report.sections["size"].figures["final_size"])
    assert f"from {size} to" in report.sections["immunisation"].sentence
    assert "no reliable dimension" in report.sentences[-1]
    grid = sl.report.analyse(sl.generators.lattice(15), beta=0.3, effort=0.1)
    assert "dimensional" in grid.sections["approximations"].figures["errors"]
    assert any("quenched" in note for note in grid.sections["threshold"].notes)


def test_threads_are_refused_since_they_cannot_draw():
    with ThreadPoolExecutor() as threads, pytest.raises(TypeError, match="threads cannot draw"):
        sl.report.analyse(nx.path_graph(2), executor=threads)


def test_the_command_refuses_in_one_line_though_it_has_a_second_process(tmp_path):
    command = [sys.executable, "-m", "spreadlib", "report", "karate", "--beta", "2"]
    done = subprocess.run(command, cwd=tmp_path, env=environment(), capture_output=True, text=True)
    assert done.returncode == 1 and len(done.stderr.splitlines()) == 1 and "beta" in done.stderr
