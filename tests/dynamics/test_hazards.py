"""The first of w contacts, for laws with no closed form, however light or heavy the edge."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

import spreadlib as sl
from spreadlib.dynamics.hazards import ContinuousTable, DiscreteTable

HAZARDS = np.geomspace(1e-6, 12, 500)


def edge(weight):
    return sl.Network.from_edges([(0, 1, weight)], weight=True)


def arrival(law, weight):
    return sl.speed.simulate_arrivals(edge(weight), law, sources=0, runs=2000, rng=0)


@pytest.mark.parametrize(
    "law",
    [
        stats.gamma(0.05),
        stats.gamma(1e6),
        stats.gamma(2, loc=1, scale=1e-3),
        stats.lognorm(0.5),
        stats.invweibull(10),
        stats.pareto(0.5),
        stats.beta(2, 3),
        stats.uniform(1, 2),
        stats.rv_histogram(([1, 0, 3, 0, 1], np.arange(6.0)))(),
    ],
    ids=lambda law: law.dist.name,
)
def test_a_time_has_the_hazard_that_was_asked_for(law):
    times = ContinuousTable(law).times(HAZARDS)
    assert -law.logsf(times) == pytest.approx(HAZARDS, rel=1e-5)


@pytest.mark.parametrize(
    ("law", "hazard"),
    [
        (stats.gamma(2), lambda x: x - np.log1p(x)),
        (stats.halfnorm(), lambda x: -np.log(2) - special.log_ndtr(-x)),
        (
            stats.truncnorm(-2, np.inf, loc=2),
            lambda x: np.log(special.ndtr(2)) - special.log_ndtr(2 - x),
        ),
    ],
)
def test_the_tail_is_right_long_after_its_chance_underflows(law, hazard):
    hazards = np.geomspace(10, 1e14, 300)
    assert hazard(ContinuousTable(law).times(hazards)) == pytest.approx(hazards, rel=1e-5)


@pytest.mark.parametrize(
    "law",
    [
        stats.poisson(3, loc=1),
        stats.poisson(1e5),
        stats.nbinom(3, 0.4),
        stats.binom(10, 0.3),
        stats.randint(1, 5),
        stats.rv_discrete(values=([0.5, 2, 3, 7], [0.2, 0, 0.8, 0]))(),
    ],
    ids=lambda law: law.dist.name,
)
def test_a_discrete_law_gives_scipys_values_where_scipy_can(law):
    assert (DiscreteTable(law).times(HAZARDS) == law.isf(np.exp(-HAZARDS))).all()


def test_a_discrete_law_with_many_values_is_right_to_four_figures():
    law, hazards = stats.nbinom(1, 1e-7), np.geomspace(1e-2, 1e6, 300)
    assert DiscreteTable(law).times(hazards) == pytest.approx(hazards * 1e7, rel=2e-4)


def test_a_tail_that_outruns_the_table_keeps_its_share():
    table = DiscreteTable(stats.zipf(1.1))
    hazards = np.linspace(0.2, 3.5, 50)
    last = table.times(hazards)
    assert (special.zeta(1.1, last + 1) / special.zeta(1.1) <= np.exp(-hazards) * 1.0001).all()
    assert (special.zeta(1.1, last) / special.zeta(1.1) >= np.exp(-hazards) * 0.9999).all()


def test_a_law_that_is_mostly_at_its_start_has_its_tail():
    law, hazards = stats.gamma(0.001, loc=1), np.linspace(5, 30, 50)
    assert law.median() == 1
    assert -law.logsf(ContinuousTable(law).times(hazards)) == pytest.approx(hazards, rel=1e-5)


def test_a_law_that_rounds_to_one_number_is_refused():
    with pytest.raises(ValueError, match="too narrow to tell from 1"):
        arrival(stats.uniform(1, 1e-17), 2)


TABLES = [ContinuousTable(stats.uniform(1, 2)), DiscreteTable(stats.binom(2, 0.5, loc=1))]


@given(st.sampled_from(TABLES), st.lists(st.floats(min_value=0), max_size=20))
def test_any_hazards_give_times_in_order_within_the_law(table, hazards):
    times = table.times(np.sort(hazards))
    assert (np.diff([1, *times, 3]) >= -1e-15).all()


@pytest.mark.parametrize(
    ("law", "weight", "mean"),
    [
        (stats.gamma(1), 1e-4, 1e4),
        (stats.gamma(1), 1e12, 1e-12),
        (stats.planck(0.5), 0.02, 1 / np.expm1(0.01)),
        (stats.foldnorm(1e-9), 0.05, 5.2364),  # the integral of erfc(x / √2)^w
        (stats.poisson(3, loc=1), 0.02, 30.282),  # the sum of P(X > k)^w
    ],
)
def test_an_edge_of_any_weight_transmits_at_the_right_time(law, weight, mean):
    found = arrival(law, weight)
    assert found.reached[1] == 1
    assert abs(found.mean_arrival[1] - mean) < 4 * found.stderr[1]


def test_a_tail_that_cannot_be_computed_is_warned_of_unless_recovery_comes_first():
    law = stats.planck(0.5)  # scipy takes the log of its chances, which underflow
    with pytest.warns(sl.OutOfRange, match=r"weight 0\.001 .* planck\(0\.5\)"):
        arrival(law, 1e-3)
    with sl.doubts() as doubts:
        found = arrival(sl.speed.Delay(law, recovery=999.0), 1e-3)
    assert not doubts
    assert found.reached[1] == pytest.approx(-np.expm1(-0.5), abs=0.04)


@pytest.mark.parametrize(
    ("law", "end"),
    [
        (stats.rv_histogram(([1, 3, 1, 0], np.arange(5.0)))(), 3),
        (stats.poisson(0, loc=2), 2),
        (stats.nbinom(2, 1, loc=1), 1),
    ],
)
def test_a_law_that_ends_before_scipy_says_is_not_warned_of(law, end):
    with sl.doubts() as doubts:
        found = arrival(law, 1e-6)
    assert not doubts
    assert found.mean_arrival[1] == pytest.approx(end, rel=1e-4)


@pytest.mark.parametrize("law", [stats.foldnorm(1e4), stats.halfcauchy()])
def test_a_density_that_underflows_is_not_taken_for_an_end(law):
    assert ContinuousTable(law).reach < 800


def test_a_delay_with_its_table_can_be_sent_to_another_process():
    delay = sl.speed.Delay(stats.gamma(2))
    first = arrival(delay, 0.5).mean_arrival
    assert arrival(pickle.loads(pickle.dumps(delay)), 0.5).mean_arrival.equals(first)
