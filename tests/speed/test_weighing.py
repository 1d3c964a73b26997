"""Cards that become the delays of weighted arcs only once they are dealt."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from scipy import stats

import spreadlib as sl
from spreadlib.dynamics.laws import as_law
from spreadlib.speed import Delay, simulate_arrivals, weighing
from spreadlib.speed.weighing import weighted_law

each_law = pytest.mark.parametrize(
    "law",
    [
        stats.expon(1, 2),
        stats.weibull_min(0.5, 1, 2),
        stats.gamma(2.5, 1, 2),
        stats.uniform(1, 4),
        stats.geom(0.3, loc=2),
        stats.poisson(3, loc=1),
    ],
    ids=lambda law: law.dist.name,
)


def digraph(*arcs):
    return sl.Network.from_edges(arcs, weight=True, directed=True)


@each_law
def test_a_delay_comes_when_the_hazard_reaches_the_draw_over_the_weight(law, monkeypatch):
    random = np.random.default_rng(0)
    draws, weights, cards = random.uniform(0.01, 4, 500), random.uniform(0.3, 9, 500), np.empty(500)
    monkeypatch.setattr(weighing, "fill_exponentials", lambda out, *_: np.copyto(out, draws))
    weighted = weighted_law(as_law("delay", law), weights)
    weighted.fill(cards, random)
    assert weighted.delays_from(cards) == pytest.approx(law.isf(np.exp(-draws / weights)), rel=1e-5)


@each_law
@pytest.mark.parametrize("directed", [False, True])
def test_each_node_is_reached_with_its_exact_chance(law, directed):
    """Node 2 is reached straight from node 0, or by way of node 1."""
    edges = [(0, 1, 0.4), (0, 2, 0.1), (1, 2, 2.5)]
    net, runs = sl.Network.from_edges(edges, weight=True, directed=directed), 10_000
    period = float(law.median())
    first, straight, second = (1 - law.sf(period) ** weight for *_, weight in edges)
    back = 0 if directed else straight * second
    exact = 1 - np.array([(1 - first) * (1 - back), (1 - straight) * (1 - first * second)])
    found = simulate_arrivals(net, Delay(law, recovery=period), sources=0, runs=runs, rng=0).reached
    assert (abs(found[[1, 2]] - exact) < 4 * np.sqrt(exact * (1 - exact) / runs)).all()


def test_a_race_between_two_routes_has_its_exact_mean():
    """The least of Exp(3) and Exp(1) + Exp(2) has the mean 1/4 + 1/4 × 1/5."""
    net = digraph((0, 1, 1), (1, 2, 2), (0, 2, 3))
    found = simulate_arrivals(net, stats.expon(), sources=0, runs=10_000, rng=0)
    assert abs(found.mean_arrival[2] - 0.3) < 4 * found.stderr[2]


def test_a_large_outbreak_on_a_digraph_draws_for_about_half_of_its_arcs(monkeypatch):
    random, sizes, fill = np.random.default_rng(0), [], weighing.fill_exponentials
    ends, weights = random.integers(0, 2000, (2, 20_000)), random.uniform(1, 5, 20_000)
    net = sl.Network.from_indices(*ends, range(2000), directed=True, weights=weights)

    def counting_fill(out, *others):
        sizes.append(len(out))
        fill(out, *others)

    monkeypatch.setattr(weighing, "fill_exponentials", counting_fill)
    found = simulate_arrivals(net, stats.gamma(2), sources=0, runs=200, rng=0)
    assert found.reached.mean() > 0.99
    assert 0.4 < np.median(sizes) / net.n_edges < 0.55


@pytest.mark.parametrize(
    ("shape", "weight", "dealt"),
    [(1, 1e-250, True), (1, 1e250, True), (1, 1e-300, False), (0.5, 1e-150, False)],
)
def test_weights_at_the_ends_of_the_range_keep_their_times(shape, weight, dealt):
    net, law = digraph((0, 1, weight)), stats.weibull_min(shape, scale=weight ** (1 / shape))
    assert (weighted_law(as_law("delay", law), net.weights) is not None) == dealt
    found = simulate_arrivals(net, law, sources=0, runs=4000, rng=0)
    assert abs(found.mean_arrival[1] - stats.weibull_min(shape).mean()) < 4 * found.stderr[1]


def test_a_certain_step_takes_one_step_at_any_weight():
    found = simulate_arrivals(digraph((0, 1, 1e-9), (1, 2, 1e9)), stats.geom(1), sources=0, runs=9)
    assert found.mean_arrival.tolist() == [0, 1, 2]


def test_one_seed_gives_one_result_in_other_processes():
    net, delay = sl.datasets.load("karate", weight=True), Delay(stats.gamma(2), recovery=1.0)
    here = simulate_arrivals(net, delay, runs=50, rng=0)
    with ProcessPoolExecutor(1, get_context("spawn")) as executor:
        there = simulate_arrivals(net, delay, runs=50, rng=0, executor=executor)
    assert here.front.equals(there.front) and here.mean_arrival.equals(there.mean_arrival)
