"""Dealing delays only to the arcs that can matter, beside giving one to every arc."""

from collections import Counter
from itertools import chain, count, cycle, islice, product, repeat

import networkx as nx
import numpy as np
import pytest
from helpers import any_graphs
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import stats

import spreadlib as sl
from spreadlib.dynamics.laws import as_law
from spreadlib.speed.dealing import Dealer
from spreadlib.speed.passage import Solver, bucket_width
from spreadlib.speed.weighing import weighted_law

TIMES = st.lists(
    st.sampled_from([0.0, 1e-310, 1.0, 1e200, np.inf]) | st.floats(0, 3), min_size=1, max_size=30
)
WIDTHS = st.sampled_from([1e-299, 1e-6, 0.3, 4.0, 100.0])
FIRST = np.zeros(1, np.int32)
LAWS = [
    as_law("delay", law)
    for law in (sl.speed.weibull(2), stats.gamma(2, loc=1), stats.geom(0.3), stats.poisson(2))
]


class Listed:
    """A law that gives these values in turn."""

    def __init__(self, values, continuous=True):
        self.values, self.continuous = iter(values), continuous

    def fill(self, out, rng):
        out[:] = list(islice(self.values, len(out)))


def by_heap(net, delays, sources, theta=1):
    return Solver(net, theta, width=0)(delays, sources)


def dealt_delays(dealer, sources):
    """By arc, for the last run. Those that it did without get what is left of the deck."""
    dealer.deck.cards[dealer.size :] = 0
    dealer.size = len(dealer.deck.cards)
    dealer.play(sources, record=True)
    return dealer.deal_the_rest()


@given(any_graphs, TIMES, st.none() | TIMES, WIDTHS, st.data())
def test_the_arcs_that_got_no_delay_could_not_have_mattered(graph, delays, periods, width, data):
    net = sl.Network.from_networkx(graph)
    dealer = Dealer(net, Listed(cycle(delays)), periods and Listed(cycle(periods)), width)
    for _ in range(3):
        chosen = data.draw(st.sets(st.integers(0, net.n_nodes - 1), min_size=1))
        sources = np.array(sorted(chosen), np.int32)
        times = dealer(sources, None).copy()
        assert (times == by_heap(net, dealt_delays(dealer, sources), sources)).all()


@pytest.mark.parametrize("law", [stats.expon(), stats.geom(0.3), stats.pareto(0.1), [0, 1, 1, 9]])
@pytest.mark.parametrize("stretch", [1e-5, 1, 1000])  # from many restarts to one bucket
@pytest.mark.parametrize("shape", ["random", "grid"])
def test_a_long_contagion(law, stretch, shape):
    graph = nx.gnm_random_graph(900, 3000, seed=0) if shape == "random" else nx.grid_graph([30, 30])
    net, random = sl.Network.from_networkx(graph), np.random.default_rng(0)
    dealer = Dealer(net, as_law("delay", law), None, stretch)
    for _ in range(2):
        times = dealer(FIRST, random).copy()
        assert np.isfinite(times).sum() > 800
        assert (times == by_heap(net, dealt_delays(dealer, FIRST), FIRST)).all()


@pytest.mark.parametrize("width", [0.5, 6.0, 100.0])
@pytest.mark.parametrize("period", [None, 2.0])
def test_all_decks_give_the_same_outbreaks_as_all_delays_by_arc(width, period):
    net = sl.Network.from_edges([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)])
    dealt, by_arc = Counter(), Counter()
    for deck in product([1.0, 3.0], repeat=len(net.indices)):
        dealer = Dealer(net, Listed(deck), period and Listed(cycle([9, period])), width)
        dealt[tuple(dealer(FIRST, None))] += 1
        late = (net.tails % 2 == 1) & (np.array(deck) > (period or np.inf))
        by_arc[tuple(by_heap(net, np.where(late, np.inf, deck), FIRST))] += 1
    assert dealt == by_arc


@pytest.mark.parametrize("late", [1e16, 1e200])
@pytest.mark.parametrize("width", [1e-6, 0.3])
def test_delays_that_are_lost_in_rounding_still_pass_it_on(late, width):
    net = sl.Network.from_networkx(nx.path_graph(6))
    dealer = Dealer(net, Listed([late] + 9 * [0.9]), None, width)
    assert dealer(FIRST, None).tolist() == [0] + 5 * [late]


@pytest.mark.parametrize(("period", "last"), [(2.0, 4), (np.nextafter(2, 0), np.inf)])
def test_a_delay_as_long_as_the_infectious_period_is_in_time(period, last):
    net = sl.Network.from_networkx(nx.path_graph(3))
    dealer = Dealer(net, Listed(cycle([2.0])), Listed(cycle([period])), 1.0)
    assert dealer(FIRST, None)[-1] == last


def test_no_delay_serves_twice_and_none_is_drawn_in_vain():
    star = sl.Network.from_networkx(nx.star_graph(50))
    law = Listed(count(1))
    dealer = Dealer(star, law, None, 0.1)
    served = np.concatenate([dealer(FIRST, None)[1:].copy() for _ in range(10)])
    assert len(set(served)) == 500
    assert next(law.values) - 1 == dealer.size + 9 * 50


def test_a_large_outbreak_takes_about_a_delay_an_edge_and_a_small_one_few():
    net, random = sl.generators.erdos_renyi(5000, 8, rng=0), np.random.default_rng(0)
    law, arcs = as_law("delay", sl.speed.weibull(2)), len(net.indices)
    width = bucket_width(net, sl.speed.weibull(2).rvs(arcs, random_state=0))
    large, small = Dealer(net, law, None, width), Dealer(net, law, as_law("period", 0.3), width)
    assert np.isfinite(large(FIRST, random)).mean() > 0.99
    assert 0.49 < large.dealt / arcs < 0.55
    reached = np.isfinite(small(FIRST, random))
    assert 0 < small.dealt <= net.degrees[reached].sum() < arcs / 100


def test_a_deck_that_runs_out_keeps_what_it_dealt():
    net = sl.Network.from_networkx(nx.complete_graph(40))
    dealer = Dealer(net, Listed(count(1)), None, 1000.0)  # one bucket, so every arc gets a delay
    assert dealer.size < len(net.indices)
    assert dealer(FIRST, None).tolist() == list(range(40))
    assert dealer.dealt == dealer.size == len(net.indices)


def test_with_recovery_a_large_deck_is_drawn_only_once_an_outbreak_needs_it():
    """On a star, the hub's outbreak deals a card to every leaf, and a leaf's can end at once."""
    star = sl.Network.from_indices(np.zeros(80_000, int), np.arange(1, 80_001), range(80_001))
    law, leaf = Listed(count(1)), np.ones(1, np.int32)
    dealer = Dealer(star, law, Listed(chain([0] * star.n_nodes, repeat(np.inf))), 1000.0)
    assert np.isfinite(dealer(leaf, None)).sum() == 1
    assert dealer.size < star.n_edges / 4
    times = dealer(FIRST, None)
    assert times[1] == 16_001  # in place of the one card that the first run used
    assert times[2:].tolist() == [*range(2, 16_001), *range(16_002, 80_002)]
    assert dealer.size < len(star.indices)


@given(any_graphs, st.sampled_from(LAWS), st.none() | TIMES, WIDTHS, st.data())
def test_the_weighted_arcs_that_got_no_delay_could_not_have_mattered(
    graph, law, periods, width, data
):
    net, random = sl.Network.from_networkx(graph), np.random.default_rng(0)
    assume(net.n_edges)
    weighted = weighted_law(law, random.lognormal(0, 2, len(net.indices)))
    dealer = Dealer(net, weighted, periods and Listed(cycle(periods)), width)
    for _ in range(3):
        chosen = data.draw(st.sets(st.integers(0, net.n_nodes - 1), min_size=1))
        sources = np.array(sorted(chosen), np.int32)
        times = dealer(sources, random).copy()
        assert (times == by_heap(net, dealt_delays(dealer, sources), sources)).all()


@pytest.mark.parametrize("law", LAWS, ids=lambda law: law.family)
@pytest.mark.parametrize("stretch", [1e-5, 0.1, 1e9])
@pytest.mark.parametrize("directed", [False, True])
def test_a_long_contagion_on_weighted_arcs(law, stretch, directed):
    graph = nx.grid_graph([70, 70])
    net = sl.Network.from_networkx(graph.to_directed() if directed else graph)
    random = np.random.default_rng(0)
    weighted = weighted_law(law, random.lognormal(0, 1, len(net.indices)))
    dealer = Dealer(net, weighted, None, stretch)
    for _ in range(2):
        times = dealer(FIRST, random).copy()
        assert np.isfinite(times).all()
        assert (times == by_heap(net, dealt_delays(dealer, FIRST), FIRST)).all()


@given(any_graphs, TIMES, st.none() | TIMES, WIDTHS, st.sampled_from([2, 2, 3]), st.data())
def test_a_node_that_needs_several_exposures_gets_its_time(
    graph, delays, periods, width, theta, data
):
    net = sl.Network.from_networkx(graph)
    dealer = Dealer(net, Listed(cycle(delays)), periods and Listed(cycle(periods)), width, theta)
    for _ in range(3):
        chosen = data.draw(st.sets(st.integers(0, net.n_nodes - 1), min_size=1))
        sources = np.array(sorted(chosen), np.int32)
        times = dealer(sources, None).copy()
        assert (times == by_heap(net, dealt_delays(dealer, sources), sources, theta)).all()


@pytest.mark.parametrize("law", [stats.expon(), stats.geom(0.3), stats.pareto(0.1)])
@pytest.mark.parametrize("stretch", [1e-5, 0.3, 1e9])
@pytest.mark.parametrize(("theta", "weighted"), [(2, False), (2, True), (8, False)])
def test_a_long_complex_contagion(law, stretch, theta, weighted):
    net = sl.Network.from_networkx(nx.gnm_random_graph(600, 4000 * theta, 0, directed=True))
    random, law, sources = np.random.default_rng(0), as_law("delay", law), np.arange(80, dtype="i4")
    if weighted:
        law = weighted_law(law, random.uniform(1, 5, net.n_edges))
    dealer = Dealer(net, law, None, stretch, theta)
    for _ in range(2):
        times = dealer(sources, random).copy()
        assert np.isfinite(times).sum() > 500
        assert (times == by_heap(net, dealt_delays(dealer, sources), sources, theta)).all()


@pytest.mark.parametrize("width", [0.5, 100.0])
def test_all_decks_give_the_same_complex_contagions_as_all_delays_by_arc(width):
    net = sl.Network.from_edges([(0, 2), (1, 2), (0, 3), (1, 3), (2, 3)], nodes=range(4))
    sources, dealt, by_arc = np.arange(2, dtype=np.int32), Counter(), Counter()
    for deck in product([1.0, 3.0], repeat=len(net.indices)):
        dealt[tuple(Dealer(net, Listed(deck), None, width, theta=2)(sources, None))] += 1
        by_arc[tuple(by_heap(net, np.array(deck), sources, theta=2))] += 1
    assert dealt == by_arc


def test_a_complex_contagion_that_gives_up_on_buckets_keeps_its_theta():
    net = sl.Network.from_networkx(nx.circulant_graph(3000, [1, 2, 3, 4]))
    dealer, sources = Dealer(net, as_law("delay", stats.expon()), None, 1e9, 2), np.int32([0, 1])
    times = dealer(sources, np.random.default_rng(0)).copy()
    assert not dealer.play(sources, record=True)
    assert (times == by_heap(net, dealer.deal_the_rest(), sources, theta=2)).all()


@pytest.mark.parametrize("directed", [False, True])
def test_two_exposures_come_before_recovery_with_their_exact_chance(directed):
    net, runs = sl.Network.from_edges([(0, 2), (1, 2)], directed=directed), 10_000
    delay, exact = sl.speed.Delay(stats.expon(), recovery=1.0), stats.expon.cdf(1) ** 2
    found = sl.speed.simulate_arrivals(net, delay, sources=[0, 1], theta=2, runs=runs, rng=0)
    assert abs(found.reached[2] - exact) < 4 * np.sqrt(exact * (1 - exact) / runs)


def test_a_run_that_gives_up_on_buckets_keeps_what_it_dealt():
    net, random = sl.Network.from_networkx(nx.grid_graph([70, 70])), np.random.default_rng(0)
    deck = random.exponential(size=len(net.indices))
    dealer = Dealer(net, Listed(cycle(deck), continuous=False), None, 1e9)
    times = dealer(FIRST, None).copy()
    assert not dealer.play(FIRST, record=True)
    dealt, tails, heads = dealer.dealt, dealer.deck.tails, dealer.deck.heads
    matrix = net.to_scipy()
    matrix.data = dealer.deal_the_rest()
    assert dealt > 1000
    assert (np.ravel(matrix[tails[:dealt], heads[:dealt]]) == deck[:dealt]).all()
    assert sorted(matrix.data) == sorted(deck)
    assert (times == by_heap(net, matrix.data, FIRST)).all()


def test_a_delay_that_draws_in_its_own_way_is_asked_for_every_arc():
    class BySender(sl.speed.Delay):
        def fill(self, delays, degrees, rng, weights=None):
            delays[:] = np.repeat(1.0 + np.arange(len(degrees)), degrees)

    arrivals = sl.speed.simulate_arrivals(nx.path_graph(4), BySender([8, 9]), sources=0, runs=2)
    assert arrivals.mean_arrival.tolist() == [0, 1, 3, 6]
