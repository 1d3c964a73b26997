import math

import networkx as nx
import numpy as np
import pytest
from helpers import any_graphs, assert_within_error, real
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize, special, stats
from scipy.sparse.csgraph import dijkstra

import spreadlib as sl
from spreadlib.speed import Delay, first_passage, simulate_arrivals, spreading_delay, weibull

TABLE = sl.published.table("speed_table_s1").dropna().set_index("catalog_name").drop("deezer_hu")


@pytest.mark.parametrize("name", TABLE.index)
@pytest.mark.slow
def test_the_printed_eigenvalues_and_delays(name):
    found, printed = spreading_delay(real(name), stats.expon()), TABLE.loc[name]
    assert round(found.eigenvalue, 1) == printed["nonbacktracking_eigenvalue"]
    assert abs(found.tau - printed["tau"]) <= (1e-4 if name == "epinions" else 5e-5)
    assert np.isfinite(sl.speed.arrival_offsets(real(name), stats.expon())).all()


@pytest.mark.parametrize(("name", "printed"), [("fb_companies", -0.8439), ("cond_mat", -0.8712)])
def test_the_printed_correlations(name, printed):
    arrivals = simulate_arrivals(real(name), stats.expon(), runs=200, rng=0)
    assert arrivals.mean_arrival.corr(sl.speed.log_centrality(real(name))) == pytest.approx(
        printed, abs=0.03
    )


@pytest.mark.parametrize("value", [1.01, 3, 50, 1000])
@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
def test_exponential_delays_give_lamberts_function(value, unit):
    tau = -special.lambertw(-1 / (math.e * value)).real
    for delay in (
        stats.expon(scale=unit),
        Delay(stats.expon(scale=unit), quadrature=True),
        weibull(1, unit),
    ):
        found = spreading_delay(value, delay)
        assert found.tau == pytest.approx(tau * unit, rel=1e-8)
        assert found.k_star == pytest.approx((1 / tau - 1) / unit, rel=1e-5)
        assert sl.speed.growth_rate(value, delay) == pytest.approx((value - 1) / unit, rel=1e-8)


@pytest.mark.parametrize("value", [1.01, 3, 1000])
@pytest.mark.parametrize("shape", [0.3, 0.7, 2, 10, 50])
def test_weibull_delays_match_an_independent_integral(value, shape):
    scale, found = 1 / math.gamma(1 + 1 / shape), spreading_delay(value, weibull(shape))

    def bound(log_k):  # X = scale * E ** (1 / shape), integrated over y = log E
        k = math.exp(log_k)

        def density(y):
            return math.exp(y - math.exp(y) - k * scale * math.exp(y / shape))

        transform = integrate.quad(
            density, -60, 5, epsabs=0, epsrel=1e-12, limit=500, points=range(-30, 5, 3)
        )[0]
        return -math.log(value * transform) / k

    near = math.log(found.k_star)
    best = optimize.minimize_scalar(lambda x: -bound(x) / found.tau, bounds=(near - 1, near + 1))
    assert best.fun == pytest.approx(-1, rel=1e-7) and found.tau < 1


@pytest.mark.parametrize(
    "law",
    [
        stats.gamma(0.4),
        stats.gamma(9, 2, 3),
        stats.lognorm(2),
        stats.uniform(1, 2),
        stats.pareto(1.5),
        stats.geom(0.1),
    ],
)
def test_tau_is_below_the_mean_and_closed_forms_match_quadrature(law):
    for recovery in (None, law.ppf(0.8)):
        tau = spreading_delay(3, Delay(law, recovery=recovery)).tau
        assert law.support()[0] <= tau < law.mean()
        assert tau == pytest.approx(
            spreading_delay(3, Delay(law, recovery=recovery, quadrature=True)).tau, rel=1e-8
        )


def test_recovery_has_the_supplements_transform():
    for quadrature in (False, True):
        delay = Delay(stats.expon(scale=0.5), recovery=0.7, quadrature=quadrature)
        assert math.exp(delay.log_laplace(3)) == pytest.approx(2 / 5 * (1 - math.exp(-5 * 0.7)))
    assert Delay(stats.expon(), recovery=stats.expon(scale=3)).transmissibility == pytest.approx(
        0.75
    )
    steps = Delay(stats.geom(0.2), recovery=stats.geom(0.3))
    assert steps.transmissibility == pytest.approx(sl.SIR(0.2, 0.3).transmissibility)


def test_fixed_and_observed_delays():
    fixed = spreading_delay(3, 2.5)
    assert (fixed.tau, fixed.k_star) == (2.5, math.inf)
    assert spreading_delay(3, [1, 1, 5]).tau == 1 < spreading_delay(2, [1, 5, 5]).tau
    quantiles = stats.expon.ppf((np.arange(100_000) + 0.5) / 100_000)
    assert spreading_delay(3, quantiles).tau == pytest.approx(
        spreading_delay(3, stats.expon()).tau, rel=1e-4
    )
    assert (sl.speed.arrival_offsets(nx.karate_club_graph(), 1) == 0).all()


def test_offsets_are_equation_7():
    graph = nx.lollipop_graph(5, 2)
    found, offsets = (
        spreading_delay(graph, stats.expon()),
        sl.speed.arrival_offsets(graph, stats.expon()),
    )
    assert offsets[0] == pytest.approx(0, abs=1e-9) and offsets[6] - offsets[5] == pytest.approx(
        math.log(3) / found.k_star
    )
    assert sl.speed.outbreak_time(graph, stats.expon()) == pytest.approx(math.log(7) / 2)


@pytest.mark.parametrize(
    ("net", "delay", "message"),
    [
        (3, stats.norm(5), "negative"),
        (3, -1, "negative"),
        (3, [1, math.nan], "NaN"),
        (3, stats.expon(scale=-1), "invalid"),
        (3, stats.expon, "frozen"),
        (3, Delay(stats.expon(), recovery=0.1), "nothing spreads"),
        (3, Delay(2, recovery=1), "nothing spreads"),
        (nx.path_graph(9), 1, "tree"),
        (nx.cycle_graph(9), 1, "nothing spreads"),
    ],
)
def test_refusals(net, delay, message):
    with pytest.raises((ValueError, TypeError), match=message):
        spreading_delay(net, delay)


def assert_equals_dijkstra(net, delays):
    matrix = net.to_scipy()
    matrix.data = delays
    assert np.array_equal(
        first_passage(net, delays, sources=[0, 1]), dijkstra(matrix, indices=[0, 1], min_only=True)
    )


@given(any_graphs, st.data())
def test_first_passage_equals_dijkstra_on_awkward_delays(graph, data):
    net, values = (
        sl.Network.from_networkx(graph),
        st.sampled_from([0, 1e-300, 1e-9, 0.5, 1, 7, 1e200, math.inf]),
    )
    assert_equals_dijkstra(net, np.array([data.draw(values) for _ in net.indices], float))


@pytest.mark.parametrize("law", [weibull(0.1), weibull(2), stats.pareto(0.2), stats.bernoulli(0.6)])
def test_first_passage_equals_dijkstra_at_scale(law):
    net = sl.generators.erdos_renyi(20_000, 4, rng=0)
    assert_equals_dijkstra(net, law.rvs(len(net.indices), random_state=0).astype(float))


def test_simulated_arrivals_on_a_path():
    found = simulate_arrivals(nx.path_graph(5), weibull(2, 3), sources=0, runs=4000, rng=0, until=6)
    assert_within_error(found.mean_arrival, 3 * np.arange(5), found.stderr)
    assert np.allclose(found.time_to_distance["mean"], found.mean_arrival)
    stated, biased = found.observed_delay(), found.observed_delay("mean_of_mins")
    assert_within_error(stated.value, 3, stated.stderr)
    assert biased.value < 2 and found.curve.index[-1] == 6


def test_the_infected_fraction_and_the_chance_of_being_reached():
    found = simulate_arrivals(
        nx.star_graph(9), Delay(stats.expon(), recovery=1), sources=0, runs=4000, rng=0
    )
    expected = (1 + 9 * (1 - np.exp(-np.minimum(found.curve.index, 1)))) / 10
    assert_within_error(found.curve["infected"], expected, found.curve["stderr"])
    assert_within_error(found.reached[1:], 1 - math.exp(-1), 0.5 / 4000**0.5)


def test_nodes_never_reached_are_infinite_not_nan():
    found = simulate_arrivals(
        nx.path_graph(3, nx.DiGraph), stats.expon(), sources=1, runs=10, rng=0
    )
    assert found.mean_arrival[0] == found.stderr[0] == math.inf and found.reached.tolist() == [
        0,
        1,
        1,
    ]


def test_complex_contagion_waits_for_the_second_exposure():
    graph = nx.Graph([(0, 2), (1, 2), (2, 3)])
    found = simulate_arrivals(graph, stats.expon(), sources=[0, 1], theta=2, runs=4000, rng=0)
    assert_within_error(found.mean_arrival[2], 1.5, found.stderr[2])  # the later of two
    assert found.reached[3] == 0
    with pytest.raises(ValueError, match="at least 2 sources"):
        simulate_arrivals(graph, 1, theta=2)


def test_discrete_laws_that_are_wide_far_out_or_fractional():
    slow = stats.geom(1e-7)
    assert spreading_delay(3, slow).tau == pytest.approx(
        1e7 * spreading_delay(3, stats.expon()).tau, rel=1e-5
    )
    assert Delay(slow, recovery=slow).transmissibility == pytest.approx(0.5, rel=1e-5)
    normal = 2e6 - math.sqrt(
        2 * 2e6 * math.log(3)
    )  # tau for a normal law of that mean and variance
    assert spreading_delay(3, stats.poisson(2e6)).tau == pytest.approx(normal, abs=5)
    recovery = stats.rv_discrete(values=([0.5, 2.5], [0.5, 0.5]))()
    expected = stats.expon.cdf([0.5, 2.5]).mean()
    assert Delay(stats.expon(), recovery=recovery).transmissibility == pytest.approx(
        expected, abs=0.002
    )
