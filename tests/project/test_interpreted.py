"""With NUMBA_DISABLE_JIT=1, a kernel gives what it gives when compiled, or says why it cannot."""

import json
import subprocess
import sys

import pytest
from helpers import environment

SCRIPT = """
import json, warnings
import networkx as nx, numpy as np, spreadlib as sl
from scipy import stats

warnings.simplefilter("error", RuntimeWarning)
net, weighted = sl.datasets.load("karate"), sl.datasets.load("karate", weight=True)
sir, few = sl.SIR(0.2, 0.3), {"runs": 20, "rng": 0}
brief = {"rng": 0, "effort": 1e-6}
seir = sl.SEIR(0.2, 0.3, 0.3, continuous=True)
cut = sl.speed.Delay(stats.gamma(2), recovery=1.0)
jobs = {
    "events": lambda: sl.simulate(net, sir, engine="events", **few).cumulative,
    "continuous": lambda: sl.simulate(weighted, seir, **few).cumulative,
    "unweighted": lambda: sl.simulate(net, seir, **few).cumulative,
    "general": lambda: sl.simulate(weighted, sl.SIRS(0.2, 0.3, 0.3), steps=9, **few).cumulative,
    "outbreak": lambda: sl.outbreak(net, sir, sources=0, rng=0)["infected"],
    "messages": lambda: sl.predict(net, sir, method="message_passing", check=False).cumulative,
    "threshold": lambda: sl.threshold.message_passing(net, check=False),
    "arrivals": lambda: sl.speed.simulate_arrivals(net, sl.speed.weibull(2), **few).mean_arrival,
    "weighted arrivals": lambda: sl.speed.simulate_arrivals(weighted, cut, **few).mean_arrival,
    "markov": lambda: sl.influence.markov(net, sir, steps=3, check=False),
    "influence": lambda: sl.influence.simulated(net, sir, **few),
    "source": lambda: sl.infer.source(net, sir, infected=[0, 1], time=2, **brief).chances,
    "bits": lambda: sl.simulate(net, sir, engine="bits", **few).cumulative,
    "few distances": lambda: sl.distance_histogram(net).pairs,
    "distances": lambda: sl.distance_histogram(sl.generators.erdos_renyi(200, 3, rng=0)).pairs,
}
results = {}
for name, job in jobs.items():
    try:
        results[name] = np.ravel(job()).tolist()
    except RuntimeError as error:
        results[name] = str(error)
print(json.dumps(results))
"""


def results(interpreted):
    variables = environment() | {"NUMBA_DISABLE_JIT": str(int(interpreted))}
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT], env=variables, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr[-2000:]
    return json.loads(done.stdout)


@pytest.mark.slow
def test_plain_python_gives_the_compiled_results_or_refuses():
    plain, compiled = results(interpreted=True), results(interpreted=False)
    for name in ("bits", "distances"):
        assert "cannot run with NUMBA_DISABLE_JIT=1" in plain.pop(name)
    for name, values in plain.items():
        assert values == pytest.approx(compiled[name]), name
