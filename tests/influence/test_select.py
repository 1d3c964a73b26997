import pickle
from functools import partial
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from helpers import any_graphs, assert_within_error, graphs, real
from hypothesis import given, settings
from hypothesis import strategies as st

import spreadlib as sl
from spreadlib import influence
from spreadlib.dynamics.scenario import scenario
from spreadlib.influence import reverse, selection
from spreadlib.influence.greedy import Greedy
from spreadlib.influence.shared import with_team
from spreadlib.influence.team import lower_bound, upper_bound


def exact(net, model, team, steps=5, **options):
    curves = sl.predict(net, model, method="exact", sources=list(team), steps=steps, **options)
    return curves.cumulative[-1]


def assert_honest(net, model, nodes, steps, k=2, **options):
    """It is as good as the exact greedy team, and its figures are what they claim."""
    chosen = influence.select(net, model, k=k, steps=steps, **options)
    options.pop("candidates", None)
    totals = [exact(net, model, chosen[: i + 1], steps, **options) for i in range(k)]
    greedy = []
    for _ in range(k):
        teams = [[*greedy, v] for v in nodes if v not in greedy]
        greedy = max(teams, key=lambda team: exact(net, model, team, steps, **options))
    assert totals[-1] >= 0.98 * exact(net, model, greedy, steps, **options)
    assert_within_error(chosen.spread, totals[-1], chosen.spread_se, 1e-3)
    assert_within_error(chosen.gains, np.diff(totals, prepend=0), chosen.gains_se, 1e-3)
    assert chosen.gains.sum() == pytest.approx(chosen.spread) and list(chosen.gains.index) == chosen
    best = max(exact(net, model, team, steps, **options) for team in combinations(nodes, k))
    assert 0 < chosen.ratio <= totals[-1] / best + 1e-9
    return chosen


@settings(max_examples=25)
@given(
    st.one_of(graphs(most=6), graphs(directed=True, most=6)),
    st.sampled_from([0.1, 0.6]),
    st.sampled_from([0.4, 1]),
    st.sampled_from([2, None]),
)
def test_against_brute_force(graph, beta, gamma, steps):
    assert assert_honest(graph, sl.SIR(beta, gamma), graph, steps).ratio > 1 - 1 / np.e


@pytest.mark.parametrize("steps", [3, None])
@pytest.mark.parametrize("gamma", [0.4, 1])
def test_percolation_rounds_against_brute_force(monkeypatch, steps, gamma):
    monkeypatch.setattr(selection, "_LARGE", 0)
    graph = nx.gnm_random_graph(8, 10, seed=1)
    assert_honest(graph, sl.SIR(0.4, gamma), range(7), steps, k=3, immune=7)


@pytest.mark.parametrize(
    "model", [sl.SIR(0.4, 0.5), sl.SIS(0.4, 0.5), sl.SIR(0.4, 0.5, "once"), sl.SI(0.3)], ids=repr
)
def test_where_returns_need_not_diminish(model):
    contacts = np.random.default_rng(3).integers([7, 7, 6], size=(30, 3)).tolist()
    assert_honest(sl.TemporalNetwork.from_contacts(contacts, nodes=range(7)), model, range(7), 6)
    assert_honest(nx.lollipop_graph(4, 3), model, [0, 1, 4, 6], 6, candidates=[0, 1, 4, 6])


@settings(max_examples=15)
@given(any_graphs, st.sampled_from([0, 1]), st.sampled_from([0, 3, None]))
def test_everyone_can_be_chosen(graph, beta, steps):
    chosen = influence.select(graph, sl.SIR(beta, 1), k=len(graph), steps=steps, effort=0.1)
    assert sorted(chosen) == list(graph) and (chosen.spread, chosen.ratio) == (len(graph), 1)


@pytest.mark.parametrize("exposure", ["per_neighbour", "once"])
def test_an_early_member_gives_way_to_one_that_suits_the_others(exposure):
    # "both" reaches the most by itself, but the other two cover all that it does, and more.
    reach = {"left": range(7), "right": range(7, 15), "both": range(2, 12)}
    graph = nx.DiGraph([(hub, v) for hub, leaves in reach.items() for v in leaves])
    assert set(influence.select(graph, sl.SIR(0.9, 1, exposure), k=2)) == {"left", "right"}


def test_many_nodes_are_cut_to_a_shortlist():
    graph = nx.disjoint_union_all([nx.path_graph(700), nx.star_graph(30), nx.star_graph(15)])
    assert influence.select(graph, sl.SIS(0.5, 1), k=2, steps=3, effort=0.1) == [700, 731]


def test_it_is_repeatable_and_can_be_saved(monkeypatch):
    net, model = sl.generators.erdos_renyi(300, 4, rng=0), sl.SIR(0.3, 0.5)
    first = influence.select(net, model, effort=0.1)
    monkeypatch.setenv("SPREADLIB_THREADS", "1")
    again = pickle.loads(pickle.dumps(influence.select(net, model, effort=0.1)))
    assert again == first and (again.spread, again.ratio) == (first.spread, first.ratio)
    assert influence.select(net, model, effort=0.1, rng=1).spread != first.spread
    assert first.to_frame()["total"].iloc[-1] == pytest.approx(first.spread)
    assert influence.process.Selection is influence.Selection


@settings(max_examples=25)
@given(graphs(most=7), st.sampled_from([0.2, 0.6]))
def test_the_markov_method_is_the_papers_proposal(graph, beta):
    model = sl.SIR(beta, 1)
    chosen = influence.select(graph, model, k=2, method="markov", effort=0.2)
    estimate = influence.markov_set(graph, model, sources=chosen, check=False).iloc[-1] + 2
    assert chosen.gains.sum() == pytest.approx(estimate)
    assert chosen.gains.iloc[0] == pytest.approx(1 + influence.markov(graph, model).max())
    truth, best = exact(graph, model, chosen), 0
    for team in combinations(graph, 2):
        best = max(best, exact(graph, model, team))
    assert_within_error(chosen.spread, truth, chosen.spread_se, 1e-3)
    assert chosen.ratio <= truth / best + 1e-9 and truth >= (1 - 1 / np.e) * best


def test_the_bounds_fail_less_often_than_they_claim():
    random, mean, failures = np.random.default_rng(0), 0.9 * 2 + 0.1 * 900, 0
    for _ in range(1000):
        sizes = random.choice([2, 900], 300, p=[0.9, 0.1])
        failures += (
            not lower_bound(sizes, 2, 1000) <= mean <= upper_bound(sizes.mean(), 300, 1000, 1)
        )
    assert failures <= 10
    assert lower_bound(random.poisson(50, 20_000) + 1, 1, 10**7) > 0.98 * 51


@pytest.mark.parametrize(
    ("name", "beta", "steps"),
    [("email_urv", 0.05, 5), ("pgp", 0.05, None), ("jazz", 0.05, 5), ("jazz", 0.1, None)],
)
@pytest.mark.slow
def test_select_beats_the_top_ten(name, beta, steps):
    net, model = real(name), sl.SIR(beta, 1)
    rivals = (
        influence.degree(net).nlargest(10).index,
        influence.markov(net, model).nlargest(10).index,
    )
    ours, *others = (
        sl.simulate(net, model, sources=team, steps=steps, runs=20_000, rng=0).cumulative[-1]
        for team in (influence.select(net, model, k=10, steps=steps), *rivals)
    )
    assert ours >= max(others)


@pytest.mark.slow
def test_far_above_the_threshold_it_matches_a_long_greedy_choice():
    net, model = real("email_urv"), sl.SIR(0.2, 1)
    chosen = influence.select(net, model, k=10, steps=None)
    check = sl.simulate(net, model, sources=chosen, runs=5000, rng=1)
    error = np.hypot(chosen.spread_se, check.cumulative_se[-1])
    assert_within_error(chosen.spread, check.cumulative[-1], error)
    assert chosen.spread > 0.995 * 726 and chosen.ratio > 0.95


@pytest.mark.parametrize("members", [[], [0, 1]])
def test_a_ceiling_is_the_same_whether_or_not_its_sets_are_kept(members):
    net = sl.generators.erdos_renyi(300, 4, rng=0)
    case = with_team(scenario(net, sl.SIR(0.2, 0.5), None, None, None), members)
    rounds = []
    for draw in (Greedy.ceiling_by_reverse_sets, partial(Greedy.by_reverse_sets, wanted=0)):
        greedy = Greedy(case.candidates, 3, np.random.default_rng(0), None)
        rounds.append(draw(greedy, case, greedy.trial(case), 1e7))
    counted, kept = rounds
    assert counted.ceiling == pytest.approx(kept.ceiling) and counted.samples == kept.samples


@pytest.mark.parametrize(("pool", "teams"), [(None, [10]), (range(100), [0, 10])])
def test_a_ceiling_that_cannot_help_is_not_drawn(pool, teams, monkeypatch):
    """Far above the threshold, ten nodes' own outbreaks add up to more than the network."""
    draw, drawn = Greedy.ceiling_by_reverse_sets, []

    def noting_the_team(greedy, case, *more):
        drawn.append(len(case.sources))
        return draw(greedy, case, *more)

    monkeypatch.setattr(Greedy, "ceiling_by_reverse_sets", noting_the_team)
    net = sl.generators.erdos_renyi(500, 6, rng=0)
    team = influence.select(net, sl.SIR(0.3, 0.5), steps=None, candidates=pool, effort=0.1)
    assert drawn == teams
    assert team.ratio > 0.75


def test_the_fewest_sets_are_many_pieces_of_work_if_they_are_large(monkeypatch):
    case = scenario(sl.generators.erdos_renyi(50_000, 6, rng=0), sl.SI(1), None, None, None)
    trial = reverse.try_out(case, np.random.default_rng(0))
    monkeypatch.setattr(reverse, "run_pieces", lambda task, pieces, *more: pieces)
    pieces = reverse._parts(case, trial, reverse.FEWEST_SETS, np.random.default_rng(0), None)
    assert max(map(len, pieces)) < reverse.FEWEST_SETS / 100
