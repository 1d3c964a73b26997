"""One sample serves every source, and each source still sees the model's own law."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from helpers import any_graphs, assert_within_error
from hypothesis import given
from hypothesis import strategies as st

import spreadlib as sl
from spreadlib import influence
from spreadlib.dynamics.engines import live_arcs, shared_steps
from spreadlib.dynamics.scenario import scenario
from spreadlib.influence.components import by_components
from spreadlib.influence.reach import by_search, by_words
from spreadlib.influence.shared import added_in_turn, counter

CONTACTS = np.random.default_rng(3).integers([7, 7, 6], size=(45, 3)).tolist()
NETWORKS = {
    "undirected": nx.gnm_random_graph(7, 11, seed=2),
    "directed": nx.gnm_random_graph(7, 16, seed=2, directed=True),
    "temporal": sl.TemporalNetwork.from_contacts(CONTACTS, nodes=range(7)),
    "timed arcs": sl.TemporalNetwork.from_contacts(CONTACTS, nodes=range(7), directed=True),
}
MODELS = [
    *(
        sl.SIR(0.35, gamma, exposure)
        for gamma in (0.3, 1)
        for exposure in ("per_neighbour", "once")
    ),
    *(sl.SIS(0.4, 0.5), sl.SIS(0.4, 1, "once"), sl.SI(0.3), sl.SI(0.3, "once")),
]


def exact(net, model, sources, steps, immune=6):
    options = {"sources": sources, "steps": steps, "immune": immune}
    return sl.predict(net, model, method="exact", **options).cumulative


@pytest.mark.parametrize("name", NETWORKS)
@pytest.mark.parametrize("model", MODELS, ids=repr)
@pytest.mark.slow
def test_every_case_agrees_with_the_exact_chain(name, model):
    net, options = NETWORKS[name], {"runs": 20_000, "rng": 0, "immune": 6}
    table = influence.simulated_by_step(net, model, steps=10, **options)
    truth = [exact(net, model, v, 10) - 1 for v in range(6)]
    assert_within_error(table["influence"], truth, table["stderr"], 3e-4)
    steps = 20 if model.reinfects else None
    table = influence.simulated_table(net, model, steps=steps, **options)
    truth = [exact(net, model, v, steps)[-1] - 1 for v in range(6)]
    assert_within_error(table["influence"], truth, table["stderr"], 3e-4)


def searched_by_networkx(case, live, sample):
    graph = nx.empty_graph(case.net.n_nodes, nx.DiGraph)
    arcs = slice(live.start[sample, 0], live.start[sample, -1])
    graph.add_weighted_edges_from(zip(*(a[arcs].tolist() for a in live[1:])))
    balls = [set(nx.single_source_dijkstra_path_length(graph, v, case.steps)) for v in graph]
    taken = set().union(*(balls[v] for v in case.sources))
    return [len(ball - taken) for ball in balls]


@given(
    any_graphs,
    st.sampled_from([0.2, 0.5, 1]),
    st.sampled_from([0, 0.4, 1]),
    st.sampled_from([0, 1, 3, 40, None]),
    st.sampled_from([None, 0]),
)
def test_each_way_of_counting_finds_the_shortest_paths(graph, beta, gamma, steps, team):
    case, samples = scenario(graph, sl.SIR(beta, gamma), team, None, steps), range(3, 9)
    live = live_arcs.draw(case, 5, samples)
    sizes = np.array([searched_by_networkx(case, live, i) for i in range(len(samples))])
    for way in (by_search, by_components if steps is None else by_words):
        found = way(case, case.candidates, 1, 5, samples)
        assert found.total[:, 0].tolist() == sizes.sum(axis=0).tolist()
        assert found.squares[:, 0].tolist() == (sizes**2).sum(axis=0).tolist()


@pytest.mark.parametrize("name", NETWORKS)
@pytest.mark.parametrize("model", MODELS, ids=repr)
def test_a_team_counted_in_turn_is_its_members_counted_one_by_one(name, model):
    case, members = scenario(NETWORKS[name], model, None, 6, 3), np.array([4, 0, 2], np.int32)
    found = added_in_turn(case, members, 50, 5)
    for i in range(len(members)):
        alone = counter(replace(case, sources=members[:i]), members[[i]]).run(50, 5, None)
        assert (found.total[i], found.squares[i]) == (alone.total[0], alone.squares[0])


@pytest.mark.parametrize("beta", [0.1, 0.2, 0.3, 0.6])
@pytest.mark.parametrize("team", [None, [1, 2]])
def test_the_ways_agree_past_one_word_of_nodes(beta, team):
    net = sl.generators.small_world(sl.generators.lattice(35), 0.05, rng=0)
    for steps, columns, way in ((None, 1, by_components), (9, 10, by_words), (400, 1, by_words)):
        case = scenario(net, sl.SIR(beta, 0.5), team, [7, 8], steps)
        ours, plain = (f(case, case.candidates, columns, 1, range(4)) for f in (way, by_search))
        assert np.array_equal(ours.total, plain.total) and ours.team == plain.team


@pytest.mark.parametrize("model", [sl.SIS(0.3, 0.5), sl.SIR(0.3, 0.5)], ids=repr)
def test_many_sources_and_few_agree_with_the_simulator(model):
    net, options = sl.generators.erdos_renyi(1200, 4, rng=0), {"steps": 6, "runs": 3000, "rng": 0}
    table = influence.simulated_table(net, model, **options)
    for node in (0, 600, 1199):
        few = influence.simulated_table(net, model, nodes=[node], **options).loc[node]
        run = sl.simulate(net, model, sources=node, **options | {"rng": 1})
        for ours in (table.loc[node], few):
            error = np.hypot(ours["stderr"], run.cumulative_se[-1])
            assert_within_error(ours["influence"], run.cumulative[-1] - 1, error)


@pytest.mark.parametrize("name", ["undirected", "directed"])
@pytest.mark.parametrize(("gamma", "steps"), [(1, 2), (0.3, 3), (0.3, None), (0, 2)])
def test_lazy_searches_agree_with_the_exact_chain_in_both_directions(name, gamma, steps):
    net, model, runs = NETWORKS[name], sl.SIR(0.3, gamma), 30_000
    case = scenario(net, model, None, 6, steps)
    truth = np.array([exact(net, model, team, steps)[-1] for team in ([0], [0, 3], [0, 3, 4])])
    total, squares = live_arcs.outbreaks(case, 0, np.tile([0, 3, 4], (runs, 1))).gains / runs
    assert_within_error(total, np.diff(truth, prepend=0), np.sqrt((squares - total**2) / runs))

    sets = live_arcs.reverse_sets(case.from_source(0), 0, np.tile(case.candidates, runs))
    hits = np.array([sets.covered, (sets.members == 3).sum() + (sets.alone == 3).sum()])
    assert_within_error(hits / runs, np.diff(truth[:2], prepend=0), np.sqrt(hits) / runs)


@pytest.mark.parametrize("name", NETWORKS)
@pytest.mark.parametrize("model", MODELS, ids=repr)
def test_relapses_infect_no_fewer_and_have_diminishing_returns(name, model):
    case, nodes = scenario(NETWORKS[name], model, None, None, 6), np.arange(2, 7)

    def run(team, relapses):
        start = replace(case, sources=np.array(team, np.int32))
        return shared_steps.infections(start, nodes, 0, range(200), relapses=relapses)

    def gains(team):
        with_each = run(team, True)
        return with_each - with_each[:, :, :1]

    assert (run([0], True) >= run([0], False)).all()
    assert (gains([2]) >= gains([2, 0])).all() and (gains([2, 0]) >= 0).all()


@pytest.mark.parametrize("model", [sl.SIR(0.1, 0.4), sl.SIS(0.1, 0.4)], ids=repr)
def test_one_seed_gives_one_result_on_any_number_of_threads(model, monkeypatch):
    net, results = sl.generators.erdos_renyi(700, 6, rng=0), []
    for threads in "13":
        monkeypatch.setenv("SPREADLIB_THREADS", threads)
        results.append(influence.simulated(net, model, steps=6, runs=1500, rng=0).tolist())
    assert results[0] == results[1]
