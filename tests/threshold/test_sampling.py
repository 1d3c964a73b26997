import networkx as nx
import numpy as np
import pytest

import spreadlib as sl
from spreadlib.dynamics.engines import choice
from spreadlib.dynamics.scenario import scenario
from spreadlib.threshold import sampling

KARATE = nx.karate_club_graph()
NETWORKS = {
    "plain": sl.Network.from_networkx(KARATE),
    "weighted": sl.Network.from_networkx(KARATE, weight="weight"),
    "directed": sl.Network.from_networkx(nx.gnp_random_graph(40, 0.1, seed=0, directed=True)),
}


@pytest.mark.parametrize("kind", NETWORKS)
@pytest.mark.parametrize("most_at_once", [1, 2000, 10**6])
def test_betas_side_by_side_give_what_each_gives_alone(kind, most_at_once, monkeypatch):
    monkeypatch.setattr(sampling, "_MOST_AT_ONCE", most_at_once)
    monkeypatch.setenv("SPREADLIB_THREADS", "3")
    net, betas, size = NETWORKS[kind], np.linspace(0.02, 0.5, 5), 10
    moments = sampling.by_outbreaks(net, np.random.default_rng(0), None, 0.5, betas, size)

    rng = np.random.default_rng(0)
    for i, beta in enumerate(betas):
        alone = sl.simulate(net, sl.SIR(beta, 0.5), runs=sampling.BATCHES * size, rng=rng)
        shares = alone.final_sizes.reshape(sampling.BATCHES, size) / net.n_nodes
        assert moments[:, sampling.MEAN, i] == pytest.approx(shares.mean(axis=1))
        assert moments[:, sampling.MEAN_SQUARE, i] == pytest.approx((shares**2).mean(axis=1))


def test_cases_side_by_side_each_keep_their_own_engine():
    net, runs = sl.generators.erdos_renyi(2000, 8, rng=0), 1500
    cases = [scenario(net, sl.SIR(beta, 0.5), None, None, None) for beta in (0.01, 0.9)]
    plans = [choice.plan(case, runs) for case in cases]
    assert [how.engine for how in plans] == ["events", "bits"]

    together = choice.final_sizes(cases, runs, [1, 2], None)
    for sizes, case, how, seed in zip(together, cases, plans, [1, 2], strict=True):
        assert np.array_equal(sizes, choice.execute(case, how, runs, seed).final_sizes)
