"""The five answers on weighted networks. Every function uses the weights, or refuses."""

import inspect
import itertools
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import assert_within_error
from public import public_names
from scipy import stats

import spreadlib as sl
from spreadlib import Compartments, Infect, Progress
from spreadlib.cli import main

CLUB = sl.datasets.load("karate", weight=True)
EDGES = [(0, 1, 2.0), (1, 2, 0.5), (0, 2, 1.0), (2, 3, 3.0), (3, 4, 0.2), (1, 4, 1.5)]
SMALL = sl.Network.from_edges(EDGES, weight=True)
ARCS = sl.Network.from_edges([*EDGES, (4, 0, 2), (2, 1, 4)], weight=True, directed=True)
TIMED = sl.TemporalNetwork.from_contacts(
    [(a, b, t % 4, w) for t, (a, b, w) in enumerate(EDGES * 2)], weight=True
)
CHANCES = sl.Network.from_edges([(a, b, w / 3) for a, b, w in EDGES], weight=True)


def uniformly(net, weight):
    return replace(net, weights=np.full(len(net.indices), float(weight)))


ARGUMENTS = {
    "model": sl.SIR(0.05, 0.5),
    "delay": stats.expon(),
    "sources": [0, 1],
    "root": 0,
    "count": 8,
    "p": 0.1,
    "target": 0.0,
    "delays": np.ones(156),
    "predictors": {},
    "rng": 0,
    "check": False,
    "runs": 64,
}
TAKE_A_NETWORK = {
    name: function
    for name, function in public_names().items()
    if inspect.isfunction(function)
    and list(inspect.signature(function).parameters)[:1] == ["net"]
    and name.split(".")[1] not in ("display", "infer", "report", "source_errors")
}


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::spreadlib.threshold.NoClearPeak")
@pytest.mark.parametrize("name", TAKE_A_NETWORK)
def test_it_uses_the_weights_or_names_unweighted(name):
    function = TAKE_A_NETWORK[name]
    options = {
        key: ARGUMENTS[key] for key in inspect.signature(function).parameters if key in ARGUMENTS
    }
    try:
        weighted = function(CLUB, **options)
    except ValueError as error:
        assert "unweighted()" in str(error)
    else:
        plain = function(CLUB.unweighted(), **options)
        assert repr(getattr(weighted, "front", weighted)) != repr(getattr(plain, "front", plain))


@pytest.mark.parametrize("method", ["quenched", "message_passing", "exact"])
@pytest.mark.parametrize("weight", [1, 2])
def test_in_the_theories_weight_2_is_two_contacts(method, weight):
    options = {"method": method, "sources": 0, "steps": 6, "check": False}
    ours = sl.predict(uniformly(SMALL, weight), sl.SIR(0.2, 0.3), **options)
    plain = sl.predict(SMALL.unweighted(), sl.SIR(1 - 0.8**weight, 0.3), **options)
    assert np.allclose(ours.infected, plain.infected)


@pytest.mark.parametrize(("method", "gamma"), [("message_passing", 0.3), ("quenched", 1)])
def test_the_theories_are_exact_on_a_weighted_tree(method, gamma):
    edges = [(0, 1, 2), (1, 2, 0.5), (1, 3, 3), (0, 4, 0.1)]
    tree = sl.Network.from_edges(edges, weight=True, directed=method == "quenched")
    options = {"sources": 0, "susceptibility": [1, 2, 0.5, 1, 3], "check": False}
    ours, exact = (
        sl.predict(tree, sl.SIR(0.2, gamma), method=m, **options) for m in (method, "exact")
    )
    assert np.allclose(ours.risk, exact.risk, atol=1e-5)


def literal_radius(net, chance):
    arcs = list(zip(net.tails, net.indices, chance(net.weights)))
    matrix = [[t * (b == c and a != d) for c, d, t in arcs] for a, b, _ in arcs]
    return np.linalg.eigvals(matrix).real.max()


@pytest.mark.parametrize("net", [CLUB, ARCS, sl.datasets.load("les_miserables", weight=True)])
def test_the_reproduction_number_is_the_literal_eigenvalue(net):
    def number(model, **options):
        return sl.threshold.reproduction_number(net, model, check=False, **options)

    def lasting(after, continuous=True):
        rules = [Infect("S", "E", by={"I": 0.1}), Progress("E", "I", after=stats.lognorm(1))]
        return Compartments(*rules, Progress("I", "R", after=after), continuous=continuous)

    for model, chance in [
        (sl.SEIR(0.1, 0.5, 0.4, continuous=True), lambda w: 0.1 * w / (0.1 * w + 0.4)),
        (sl.SIR(0.1, 0.4), lambda w: (1 - 0.9**w) / (1 - 0.6 * 0.9**w)),
        (sl.SIR(0.1, 0.4).compartments, lambda w: (1 - 0.9**w) / (1 - 0.6 * 0.9**w)),
        (lasting(3), lambda w: 1 - np.exp(-0.3 * w)),
        (lasting(stats.gamma(4, scale=0.5)), lambda w: 1 - (1 + 0.05 * w) ** -4),
        (lasting(stats.uniform(0, 2), False), lambda w: 1 - (0.9**w + 0.81**w) / 2),
    ]:
        assert number(model) == pytest.approx(literal_radius(net, chance), rel=1e-6)
    matrix = 1 - 0.9 ** net.to_scipy().toarray()
    assert number(sl.SIR(0.1, 1), method="quenched") == pytest.approx(
        np.linalg.eigvals(matrix).real.max()
    )


@pytest.mark.parametrize(
    ("stay", "steps", "chances"),
    [
        (stats.zipf(3), np.arange(1, 400), stats.zipf(3).pmf(np.arange(1, 400))),
        ([0.5, 2, 2.1, np.inf], np.array([1, 2, 3, np.inf]), 0.25),
    ],
)
def test_an_edges_chance_in_steps_with_a_discrete_stay(stay, steps, chances):
    model = Compartments(Infect("S", "I", by={"I": 0.1}), Progress("I", "R", after=stay))
    chance = sl.threshold.reproduction_number(nx.petersen_graph(), model, check=False) / 2
    assert chance == pytest.approx(1 - (chances * 0.9**steps).sum())


@pytest.mark.parametrize("continuous", [False, True])
def test_an_edges_chance_with_branches_and_racing_clocks_is_the_simulated_one(continuous):
    model = Compartments(
        Infect("S", "E", by={"I": 0.2, "A": 0.05}),
        Progress("E", {"I": 0.6, "A": 0.3, "R": 0.1}, rate=0.5),
        Progress("I", "A", after=stats.gamma(3)),
        Progress("I", "R", rate=0.1),
        Progress("I", "R", after=4),
        Progress("A", {"R": 0.7, "I": 0.3}, rate=0.4),
        continuous=continuous,
    )
    run = sl.simulate(
        nx.path_graph(2), model, sources=0, source_state="E", steps=300, runs=40_000, rng=0
    )
    chance = sl.threshold.reproduction_number(nx.petersen_graph(), model, check=False) / 2
    assert_within_error(run.risk[1], chance, run.risk_se[1])


def test_many_different_weights_and_a_long_ring():
    weights = np.random.default_rng(0).lognormal(size=1500)
    ring = sl.Network.from_edges(nx.cycle_graph(1500).edges, weight=weights)
    fixed = Compartments(
        Infect("S", "I", by={"I": 1}), Progress("I", "R", after=1), continuous=True
    )
    found = sl.threshold.reproduction_number(ring, fixed, check=False)
    assert found == pytest.approx(stats.gmean(1 - np.exp(-weights)), rel=2e-3)
    assert sl.threshold.message_passing(ring.without(0), check=False) == np.inf


@pytest.mark.parametrize("method", ["quenched", "message_passing"])
def test_thresholds(method):
    theory = getattr(sl.threshold, method)
    beta = theory(CLUB, gamma=0.3)
    assert sl.threshold.reproduction_number(
        CLUB, sl.SIR(beta, 0.3), method=method
    ) == pytest.approx(1)
    plain = theory(CLUB.unweighted(), gamma=0.3)
    assert theory(uniformly(CLUB, 1), gamma=0.3) == pytest.approx(plain)
    assert 1 - (1 - theory(uniformly(CLUB, 2), gamma=0.3)) ** 2 == pytest.approx(plain)


def test_the_simulated_threshold_and_the_warnings():
    net = sl.generators.erdos_renyi(2000, 6, rng=0)
    weights = np.random.default_rng(0).lognormal(3, 1, net.n_edges)
    net = sl.Network.from_edges(net.edges(), weight=weights)
    with sl.doubts() as found:
        theory = sl.threshold.message_passing(net)
    assert sl.threshold.simulated(net, rng=0, precision=0.03).threshold == pytest.approx(
        theory, rel=0.1
    )
    grid = nx.disjoint_union(nx.grid_2d_graph(40, 40), nx.complete_graph(12))
    with sl.doubts() as warned:
        sl.threshold.reproduction_number(grid, sl.SEIR(0.1, 1, 1))
        sl.threshold.message_passing(uniformly(sl.Network.from_networkx(grid), 2))
        sl.threshold.reproduction_number(net, sl.SIS(0.001, 1))
    assert not found and ["far off" in text for text in warned] == [True, True, False]


@pytest.mark.parametrize(
    "law", [stats.expon(1), stats.weibull_min(2), stats.gamma(2), stats.geom(0.3), [1, 2, 9]]
)
def test_an_edge_of_weight_3_transmits_at_the_first_of_three_delays(law):
    rng = np.random.default_rng(0)
    draws = rng.choice(law, (10**5, 3)) if isinstance(law, list) else law.rvs((10**5, 3), rng)
    pair = sl.Network.from_edges([(0, 1, 3)], weight=True)
    found = sl.speed.simulate_arrivals(pair, law, sources=0, runs=2000, rng=0)
    assert_within_error(found.mean_arrival[1], draws.min(axis=1).mean(), found.stderr[1])


CASES = [
    *itertools.product([SMALL, ARCS], [sl.SI(0.2), sl.SIR(0.2, 0.4), sl.SIR(0.3, 1)], [2, None]),
    *itertools.product([SMALL, ARCS, TIMED], [sl.SIS(0.2, 0.4), sl.SEIR(0.3, 0.6, 0.4)], [4]),
    (TIMED, sl.SIR(0.2, 0.4), None),
    (SMALL, sl.SEIR(0.2, 0.6, 0.4), None),
    (CHANCES, sl.Cascade(), None),
]


def exact_spread(net, model, sources, steps):
    return sl.predict(net, model, method="exact", sources=sources, steps=steps).cumulative[-1]


@pytest.mark.parametrize(
    ("net", "model", "steps"), [*CASES, (ARCS, sl.SIRS(1, 1, 1, continuous=True), 2)]
)
def test_influence_is_the_exact_one(net, model, steps):
    table = sl.influence.simulated_table(net, model, steps=steps, runs=10_000, rng=0)
    truth = [exact_spread(net, model, node, steps) - 1 for node in net.labels]
    assert_within_error(table["influence"], truth, table["stderr"], floor=1e-4)


@pytest.mark.parametrize(("net", "model", "steps"), CASES)
def test_select_finds_a_best_pair(net, model, steps):
    team = sl.influence.select(net, model, k=2, steps=steps, effort=0.3)
    spreads = {
        pair: exact_spread(net, model, list(pair), steps)
        for pair in itertools.combinations(range(5), 2)
    }
    own = spreads[tuple(sorted(team))]
    assert_within_error(team.spread, own, team.spread_se, floor=1e-4)
    assert own >= max(0.95, team.ratio - 1e-4) * max(spreads.values())


def test_a_large_team_takes_the_hubs():
    stars = [(f"hub {i}", f"leaf {i} {j}", 0.5) for i in range(60) for j in range(2 + 6 * (i < 30))]
    team = sl.influence.select(sl.Network.from_edges(stars, weight=True), sl.Cascade(), k=30)
    assert set(team) == {f"hub {i}" for i in range(30)}
    assert_within_error(team.spread, 150, team.spread_se)


@pytest.mark.parametrize("strategy", ["degree", "nonbacktracking", "influence"])
@pytest.mark.parametrize("model", [sl.SIR(0.1, 1), sl.SEIR(0.1, 1, 1, continuous=True)])
def test_immunising_goes_for_the_heavy_clique_and_not_the_large_one(strategy, model):
    light = [(*edge, 0.05) for edge in nx.complete_graph(10).edges]
    heavy = [(*edge, 5) for edge in nx.complete_graph(range(10, 15)).edges]
    net = sl.Network.from_edges([*light, *heavy, (0, 10, 0.05)], weight=True)
    assert sl.immunise.choose(net, model, count=1, strategy=strategy, rng=0)[0] >= 10


@pytest.mark.slow
@pytest.mark.parametrize("timed", [False, True])
@pytest.mark.parametrize("latent", [[], ["--latent=2"]])
def test_the_report_takes_weights_nodes_and_a_latent_period(timed, latent, tmp_path, capsys):
    edges = CLUB.to_frame().rename(columns={"weight": "minutes"})
    edges.assign(time=np.arange(78) % 9).to_csv(tmp_path / "edges.csv", index=False)
    CLUB.nodes.replace("Officer", "=<b>").to_csv(tmp_path / "people.csv")
    options = ["--weight=minutes", f"--nodes={tmp_path}/people.csv", "--effort=0.1", *latent]
    options += ["--window=1"] * timed
    assert main(["report", f"{tmp_path}/edges.csv", f"--out={tmp_path}/out", *options]) == 0
    assert "weighted" in capsys.readouterr().out
    page = (tmp_path / "out/report.html").read_text()
    assert ("The model is SEIR" in page) == bool(latent) and "=&lt;b&gt;" in page
    assert pd.read_csv(tmp_path / "out/groups.csv")["nodes"].tolist() == [17, 17]
    assert ("E" in pd.read_csv(tmp_path / "out/curves.csv")) == bool(latent)
