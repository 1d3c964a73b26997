"""The short cut for independent arcs, against a sum over every set of live arcs."""

import itertools

import networkx as nx
import numpy as np
import pytest
from helpers import assert_within_error

import spreadlib as sl
from spreadlib.dynamics.engines import coins
from spreadlib.dynamics.scenario import scenario

RUNS = 40_003
ARCS = [(0, 1), (0, 2), (0, 3), (1, 2), (2, 0), (2, 4), (3, 4), (4, 1)]
CHANCES = np.array([0.1, 0.7, 0.3, 1, 0.5, 0.02, 0.9, 0.4])
WEIGHTS = np.array([1, 2, 0.5, 3, 1, 1, 4, 2])
CASES = {
    "cascade": (CHANCES, sl.Cascade(), CHANCES),
    "one step": (None, sl.SIR(0.4, 1), np.full(8, 0.4)),
    "one step, weighted": (WEIGHTS, sl.SIR(0.3, 1), 1 - 0.7**WEIGHTS),
    "sooner or later": (WEIGHTS, sl.SI(0.01), np.ones(8)),
    "never": (None, sl.SIR(0, 1), np.zeros(8)),
}


def case_of(kind, immune=None):
    weights, model, _ = CASES[kind]
    net = sl.Network.from_indices(*np.transpose(ARCS), range(6), weights=weights, directed=True)
    return scenario(net, model, None, immune, None)


def worlds(kind, immune):
    """Each set of live arcs: its chance, and who reaches whom in it."""
    chances = CASES[kind][2]
    for live in itertools.product([False, True], repeat=len(ARCS)):
        graph = nx.empty_graph(6, nx.DiGraph)
        graph.add_edges_from(arc for arc in itertools.compress(ARCS, live) if immune not in arc)
        reaches = np.isfinite(nx.floyd_warshall_numpy(graph))
        yield np.where(live, chances, 1 - chances).prod(), reaches


@pytest.fixture(params=[1, 5, 64])
def lanes(request, monkeypatch):
    monkeypatch.setattr(coins, "_MOST_PLACES", 6 * request.param)


@pytest.mark.parametrize("immune", [None, 2])
@pytest.mark.parametrize("kind", CASES)
def test_gains_of_a_team(kind, immune, lanes):
    team = [3, 0, 5, 1]
    totals = sum(
        chance * np.logical_or.accumulate(reaches[team]).sum(axis=1)
        for chance, reaches in worlds(kind, immune)
    )
    found = coins.gains(coins.coins_of(case_of(kind, immune), False), 0, team, range(RUNS))
    errors = found.std(axis=0) / RUNS**0.5
    assert_within_error(found.mean(axis=0), np.diff(totals, prepend=0), errors, 1e-9)


@pytest.mark.parametrize("immune", [None, 2])
@pytest.mark.parametrize("kind", CASES)
def test_reverse_sets(kind, immune, lanes):
    case = case_of(kind, immune)
    targets = np.tile(case.candidates, RUNS)
    sets = coins.reverse_sets(coins.coins_of(case, True), 0, targets)
    assert len(sets.alone) + len(sets.sizes) == len(targets)
    assert sets.sizes.sum() == len(sets.members)
    found = np.diag(np.bincount(sets.alone, minlength=6))
    own_targets = sets.members[sets.sizes.cumsum() - sets.sizes].repeat(sets.sizes)
    np.add.at(found, (sets.members, own_targets), 1)
    truth = sum(chance * reaches for chance, reaches in worlds(kind, immune))[:, case.candidates]
    errors = np.sqrt(np.abs(truth * (1 - truth)) / RUNS)
    assert_within_error(found[:, case.candidates] / RUNS, truth, errors, 1e-9)


@pytest.mark.parametrize(
    "model, sources, steps",
    [(sl.SIR(0.3, 0.5), None, None), (sl.SIR(0.3, 1), None, 3), (sl.SIR(0.3, 1), [0], None)],
)
def test_it_is_left_out_where_arcs_share_luck_or_searches_must_stop(model, sources, steps):
    assert coins.coins_of(scenario(nx.path_graph(4), model, sources, None, steps), True) is None


def test_it_is_left_out_where_most_landings_would_be_wasted():
    graph = nx.complete_graph(40)
    nx.set_edge_attributes(
        graph, {(u, v): 0.9 if v == u + 1 else 1e-4 for u, v in graph.edges}, "p"
    )
    case = scenario(sl.Network.from_networkx(graph, weight="p"), sl.Cascade(), None, None, None)
    assert coins.coins_of(case, False) is None


def test_a_team_is_the_same_on_any_number_of_threads(monkeypatch):
    net, teams = sl.generators.erdos_renyi(2000, 4, rng=0), []
    for threads in "13":
        monkeypatch.setenv("SPREADLIB_THREADS", threads)
        team = sl.influence.select(net, sl.SIR(0.2, 1), k=25, steps=None, effort=0.3)
        teams.append(team.to_frame())
    assert teams[0].equals(teams[1])
