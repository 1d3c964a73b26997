"""A user's type checker accepts ordinary calls, and rejects wrong ones."""

import re

import pytest
from helpers import ROOT

PROGRAM = """\
import networkx as nx
import numpy as np
from scipy import sparse

import spreadlib as sl
from spreadlib.typing import NetworkLike


def threshold(net: NetworkLike) -> float:
    return sl.threshold.message_passing(net)


net, flu = sl.read_network("a.csv"), sl.SIR(0.1, 0.5)
timed = sl.read_contacts("a.csv", "1h")
threshold(net), threshold(nx.path_graph(3)), threshold(sparse.csr_array(np.eye(3)))
threshold(sl.datasets.load("karate"))
sl.simulate(timed, flu, sources=["a", "b"], immune=7, rng=np.random.default_rng()).plot()
sl.influence.simulated(net, flu).nlargest(3)

sl.simulate("karate", flu)  # wrong
sl.simulate(flu, net)  # wrong
sl.simulate(net, "SIR")  # wrong
sl.simulate(net, flu, rng="seed")  # wrong
sl.simulate(net, flu).infections  # wrong
sl.threshold.message_passing(timed)  # wrong
sl.spindle.vector([(0, 1), (1, 2)])  # wrong
sl.influence.select(net, flu, k="three")  # wrong
sl.read_network(42)  # wrong
sl.simulte(net, flu)  # wrong
"""


@pytest.mark.slow
def test_mypy_rejects_just_the_wrong_calls(monkeypatch, tmp_path):
    mypy = pytest.importorskip("mypy.api")
    monkeypatch.chdir(ROOT)
    (tmp_path / "program.py").write_text(PROGRAM)
    report, _, _ = mypy.run([str(tmp_path / "program.py")])
    rejected = {int(line) for line in re.findall(r"program.py:(\d+): error", report)}
    lines = enumerate(PROGRAM.splitlines(), 1)
    assert rejected == {number for number, line in lines if line.endswith("# wrong")}, report
