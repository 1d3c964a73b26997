"""The general engine, against the Markov chain written out literally, and against closed forms."""

import itertools
import math
import pickle
from collections import defaultdict
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import assert_within_error
from oracle import Chain, expected
from scipy import stats

import spreadlib as sl
from spreadlib import At, Compartments, Infect, Progress

RUNS = 40_000
EDGES = [(0, 1, 2.0), (1, 2, 0.5), (0, 2, 1.0), (2, 3, 3.0)]
NET = sl.Network.from_edges(EDGES, weight=True)
ARCS = sl.Network.from_edges([*EDGES, (3, 0, 0.7), (1, 0, 0.2)], weight=True, directed=True)
CONTACTS = [(0, 1, 0, 2), (0, 2, 1, 0.5), (1, 2, 1, 1), (2, 3, 3, 2), (0, 3, 4, 1), (0, 1, 4, 3)]
TIMED = sl.TemporalNetwork.from_contacts(CONTACTS, weight=True)
PAIR = nx.path_graph(2)
NETS = {"plain": NET.unweighted(), "weighted": NET, "directed": ARCS, "timed": TIMED}

# Each is (infect, progress), as the oracle takes them.
KINDS = {
    "SI": ({"SI": {"I": 0.3}}, {}),
    "SIR": ({"SI": {"I": 0.3}}, {"IR": 0.4}),
    "SIS": ({"SI": {"I": 0.3}}, {"IS": 0.4}),
    "SEIR": ({"SE": {"I": 0.3}}, {"EI": 0.5, "IR": 0.4}),
    "SIRS": ({"SI": {"I": 0.3}}, {"IR": 0.4, "RS": 0.3}),
    "two infectious": ({"SE": {"I": 0.4, "A": 0.1}}, {"EI": 0.3, "EA": 0.4, "IR": 0.5, "AR": 0.2}),
    "both in turn": ({"SI": {"I": 0.4, "A": 0.3}}, {"IA": 0.5, "IR": 0.1, "AR": 0.4}),
    "relapsing": ({"SI": {"I": 0.3}}, {"IR": 0.6, "RI": 0.3}),
    "two strains": ({"SI": {"I": 0.3}, "SJ": {"J": 0.6}}, {"IJ": 0.3, "JR": 0.4}),
    "leaky vaccine": ({"SI": {"I": 0.4}, "VI": {"I": 0.1}}, {"SV": 0.2, "VS": 0.1, "IR": 0.3}),
    "from outside": ({"SE": {"I": 0.3}}, {"SE": 0.1, "EI": 0.5, "IR": 0.4}),
    "rumour": ({"SI": {"I": 0.4}, "IR": {"I": 0.3, "R": 0.2}}, {}),
    "voters": ({"SI": {"I": 0.4}, "IS": {"S": 0.3}}, {}),
    "mutating": ({"SI": {"I": 0.4}, "SJ": {"J": 0.2}, "IJ": {"J": 0.3}}, {"IJ": 0.2, "JS": 0.3}),
}
NAMED = {
    "SI": lambda c: sl.SI(0.3, continuous=c),
    "SIR": lambda c: sl.SIR(0.3, 0.4, continuous=c),
    "SIS": lambda c: sl.SIS(0.3, 0.4, continuous=c),
    "SEIR": lambda c: sl.SEIR(0.3, 0.5, 0.4, continuous=c),
    "SIRS": lambda c: sl.SIRS(0.3, 0.4, 0.3, continuous=c),
}
either_time = pytest.mark.parametrize("continuous", [False, True], ids=["steps", "continuous"])


def model_and_chain(kind, continuous):
    infect, progress = KINDS[kind]
    rules = [Infect(*move, by=by) for move, by in infect.items()]
    rules += [Progress(*move, rate=rate) for move, rate in progress.items()]
    model = (
        NAMED[kind](continuous) if kind in NAMED else Compartments(*rules, continuous=continuous)
    )
    return model, Chain(infect, progress, continuous)


def matrix(net):
    if isinstance(net, sl.TemporalNetwork):
        return lambda t: matrix(net.snapshot(t)) if t < net.n_steps else np.zeros((4, 4))
    return net.to_scipy().toarray()


def assert_follows(curves, course, states=None):
    for name, members in (states or {state: state for state in curves.states}).items():
        truth = expected(course, members)
        assert_within_error(curves[name], truth, curves.stderr(name), floor=5 / RUNS)


@either_time
@pytest.mark.parametrize("net", NETS)
@pytest.mark.parametrize("kind", KINDS)
def test_it_follows_the_markov_chain_and_so_does_the_exact_method(kind, net, continuous):
    (model, chain), net = model_and_chain(kind, continuous), NETS[net]
    course = chain.course("ISSS", matrix(net), 6)
    curves = sl.simulate(net, model, sources=0, steps=6, runs=RUNS, rng=1, engine="general")
    assert_follows(curves, course)
    assert np.allclose(curves.susceptible + curves.infected + curves.recovered, 4)
    exact = sl.predict(net, model, method="exact", sources=0, steps=6)
    for state in model.states:
        assert np.allclose(exact[state], expected(course, state))
    assert_within_error(curves.cumulative, exact.cumulative, curves.cumulative_se)


@either_time
def test_the_full_kernel_agrees_where_the_short_cut_is_taken(continuous, monkeypatch):
    from spreadlib.dynamics.engines.general import runs

    monkeypatch.setattr(runs, "covers", lambda case, tables: False)
    model, chain = model_and_chain("two infectious", continuous)
    curves = sl.simulate(ARCS, model, sources=0, steps=6, runs=RUNS, rng=1)
    assert_follows(curves, chain.course("ISSS", matrix(ARCS), 6))


@either_time
@pytest.mark.parametrize("net", ["plain", "directed"])
@pytest.mark.parametrize("day", [1e-3, 1.5, 100], ids=["short", "long", "endless"])
def test_the_short_cut_is_exact_with_days_of_any_length(day, net, continuous, monkeypatch):
    from spreadlib.dynamics.engines.general import runs

    monkeypatch.setattr(runs.Job, "calendar_size", (64 * day, 64))
    (model, chain), net = model_and_chain("both in turn", continuous), NETS[net]
    curves = sl.simulate(net, model, sources=0, steps=6, runs=RUNS, rng=1)
    assert_follows(curves, chain.course("ISSS", matrix(net), 6))


@pytest.mark.parametrize("day", [0.01, 1, 3])
def test_cases_that_are_brought_forward_match_the_full_kernel(day, monkeypatch):
    from spreadlib.dynamics.engines.general import runs

    net, model = sl.generators.erdos_renyi(300, 8, rng=0), sl.SIR(0.4, 0.5, continuous=True)
    options = {"sources": [0, 1, 2], "steps": 8, "runs": 3000, "rng": 0}
    monkeypatch.setattr(runs.Job, "calendar_size", (64 * day, 64))
    short = sl.simulate(net, model, **options)
    monkeypatch.setattr(runs, "covers", lambda case, tables: False)
    full = sl.simulate(net, model, **options)
    for name in ("S", "I", "R", "cumulative"):
        assert_within_error(
            short[name], full[name], np.hypot(short.stderr(name), full.stderr(name))
        )


def test_a_stay_that_can_follow_itself_ends_with_the_horizon():
    model = Compartments(Infect("S", "I", by={"I": 1}), Progress("I", "I", after=1))
    assert sl.simulate(PAIR, model, sources=0, steps=3, runs=2)["I"].tolist() == [1, 2, 2, 2]


def test_a_long_course_on_few_arcs_gets_the_room_that_it_needs():
    stages = [Progress(f"I{i}", f"I{i + 1}", after=1) for i in range(20)]
    model = Compartments(Infect("S", "I0", by={f"I{i}": 1 for i in range(20)}), *stages)
    curves = sl.simulate(PAIR, model, sources=0, runs=3, rng=0)
    assert curves["I20"][19:].tolist() == [0, 1, 2] and curves.cumulative[1] == 2


@pytest.mark.parametrize("net", ["weighted", "directed"])
@pytest.mark.parametrize("model", [sl.SI(0.3), sl.SIR(0.3, 0.4), sl.SIR(0.3, 1), sl.SIR(1, 1)])
@pytest.mark.parametrize("steps", [2, None])
def test_the_event_engine_uses_weights(net, model, steps):
    curves = sl.simulate(NETS[net], model, steps=steps, runs=RUNS, rng=1, engine="events")
    exact = sl.predict(NETS[net], model, method="exact", steps=steps)
    assert_within_error(
        curves.infected, exact.until(curves.t[-1]).infected, curves.infected_se, 20 / RUNS
    )
    assert_within_error(curves.risk, exact.risk, curves.risk_se, 5 / RUNS)


@pytest.mark.parametrize("net", ["plain", "timed"])
@pytest.mark.parametrize(
    "model", [sl.SI(0.3, "once"), sl.SIR(0.3, 0.4, "once"), sl.SIS(0.3, 0.4, "once")]
)
def test_neighbours_that_count_once(net, model):
    options = {"sources": [0, 1], "steps": 8}
    net = NETS[net].unweighted()
    curves = sl.simulate(net, model, runs=RUNS, rng=1, engine="general", **options)
    exact = sl.predict(net, model, method="exact", **options)
    assert_within_error(curves.cumulative, exact.cumulative, curves.cumulative_se)


@pytest.mark.parametrize("net", NETS)
def test_fixed_times_in_steps_are_chains_of_certain_moves(net):
    model = Compartments(
        Infect("S", "E", by={"I": 0.3}),
        Progress("E", {"I": 0.7, "R": 0.3}, after=1),
        Progress("I", "R", after=2),
        Progress("R", "S", after=stats.uniform(0, 2)),  # which rounds up to 1 or 2
    )
    progress = {"EI": 0.7, "ER": 0.3, "IJ": 1, "JR": 1, "RS": 0.5, "RQ": 0.5, "QS": 1}
    course = Chain({"SE": {"I": 0.3, "J": 0.3}}, progress).course("ISSS", matrix(NETS[net]), 8)
    curves = sl.simulate(NETS[net], model, sources=0, steps=8, runs=RUNS, rng=2)
    assert_follows(curves, course, {"S": "S", "E": "E", "I": "IJ", "R": "RQ"})


@pytest.mark.parametrize("net", NETS)
def test_a_gamma_law_is_a_chain_of_stages_and_can_race_a_rate(net):
    model = Compartments(
        Infect("S", "I", by={"I": 0.5}),
        Progress("I", "S", after=stats.gamma(2, scale=1 / 1.5)),
        Progress("I", "D", rate=0.1),
        continuous=True,
    )
    progress = {"IJ": 1.5, "JS": 1.5, "ID": 0.1, "JD": 0.1}
    chain = Chain({"SI": {"I": 0.5, "J": 0.5}}, progress, continuous=True)
    curves = sl.simulate(NETS[net], model, sources=0, steps=6, runs=RUNS, rng=3)
    assert_follows(
        curves, chain.course("ISSS", matrix(NETS[net]), 6), {"S": "S", "I": "IJ", "D": "D"}
    )


def test_a_fixed_time_in_continuous_time():
    model = Compartments(
        Infect("S", "I", by={"I": 0.8}), Progress("I", "R", after=1.5), continuous=True
    )
    curves = sl.simulate(PAIR, model, sources=0, times=[0, 0.5, 1.4, 9], runs=RUNS, rng=0)
    truth = 2 - np.exp(-0.8 * np.minimum(curves.t, 1.5))
    assert curves.t.tolist() == [0, 0.5, 1.4, 9]
    assert_within_error(curves.cumulative, truth, curves.cumulative_se)


def test_a_cascade_and_thresholds_are_their_live_arcs():
    shares = {(0, 1): 0.5, (0, 2): 0.3, (1, 2): 0.6, (2, 3): 0.4, (1, 3): 0.2, (3, 1): 0.4}
    net = sl.Network.from_edges([(*a, w) for a, w in shares.items()], weight=True, directed=True)
    truth = {sl.Cascade(): np.zeros(4), sl.LinearThreshold(): np.zeros(4)}
    for live in itertools.product([False, True], repeat=len(shares)):
        arcs = list(itertools.compress(shares, live))
        reached = [0, *nx.descendants(nx.DiGraph([(0, 0), *arcs]), 0)]
        chances = [p if is_live else 1 - p for p, is_live in zip(shares.values(), live)]
        truth[sl.Cascade()][reached] += math.prod(chances)
        heads = [head for _, head in arcs]
        if len(set(heads)) == len(heads):  # each node listens to one arc at most
            deaf = [
                1 - sum(w for a, w in shares.items() if a[1] == v)
                for v in range(4)
                if v not in heads
            ]
            truth[sl.LinearThreshold()][reached] += math.prod([shares[a] for a in arcs] + deaf)
    for (model, risk), engine in itertools.product(truth.items(), ["auto", "general"]):
        curves = sl.simulate(net, model, sources=0, runs=RUNS, rng=0, engine=engine)
        assert_within_error(curves.risk, risk, curves.risk_se)


def test_a_fixed_threshold_counts_each_neighbour_once():
    net = nx.Graph([(0, 2), (1, 2), (2, 3), (3, 4), (3, 5)])
    model = sl.LinearThreshold(2 / 3)
    assert sl.simulate(net, model, sources=[0, 1], changes=[At(1, immunise=5)])["I"][-1] == 3
    assert sl.simulate(net, model, sources=0, steps=5, changes=[At(1, immunise=5)])["I"][-1] == 1


@either_time
@pytest.mark.parametrize("kind", ["SEIR", "SIS", "leaky vaccine", "rumour"])
def test_changes_of_network_model_and_immunity(kind, continuous):
    model, chain = model_and_chain(kind, continuous)
    infect, progress = KINDS[kind]
    infect = {move: {s: 1.5 * beta for s, beta in by.items()} for move, by in infect.items()}
    progress = {move: rate / 2 for move, rate in progress.items()}
    rules = [Progress(*move, rate=rate) for move, rate in reversed(progress.items())]
    rules += [Infect(*move, by=by) for move, by in infect.items()]
    changes = [At(4, model=Compartments(*rules, continuous=continuous)), At(2, network=ARCS)]
    changes += [At(1, network=TIMED), At(6, network=NET.without(0))]
    course = chain.course("ISSS", matrix(NET), 1)
    apart = matrix(NET) * np.outer(*[[0, 1, 1, 1]] * 2)
    for t, weights in enumerate([matrix(TIMED)(1), *[matrix(ARCS)] * 4, apart, apart], 1):
        now = chain if t < 4 else Chain(infect, progress, continuous)
        course.append(now.advance(course[-1], weights))
    curves = sl.simulate(NET, model, sources=0, steps=8, changes=changes, runs=RUNS, rng=4)
    assert_follows(curves, course)


@either_time
def test_immunising_acts_just_after_its_time_and_waits_for_the_ill(continuous):
    model, chain = model_and_chain("SIS", continuous)
    course = chain.course("ISSS", matrix(NET), 2)
    now = defaultdict(float)
    for state, chance in course[-1].items():
        now[(state[0], {"S": "R", "I": "J"}[state[1]], *state[2:])] += chance
    later = Chain({"SI": {"I": 0.3, "J": 0.3}}, {"IS": 0.4, "JR": 0.4}, continuous)
    for _ in range(4):
        course.append(now := later.advance(now, matrix(NET)))
    curves = sl.simulate(
        NET, model, sources=0, steps=6, changes=At(2, immunise=1), runs=RUNS, rng=5
    )
    assert_follows(curves, course, {"S": "S", "I": "IJ", "R": "R"})


def test_a_timed_stay_keeps_its_end_when_the_model_changes():
    def lasting(steps):
        return Compartments(Infect("S", "I", by={"I": 1}), Progress("I", "R", after=steps))

    history = sl.outbreak(
        nx.path_graph(3), lasting(5), sources=0, changes=[At(1, model=lasting(2))]
    )
    assert history["recovered"].tolist() == [5, 6, 4]


@either_time
def test_susceptibility_infectivity_and_groups(continuous):
    model, chain = model_and_chain("SIR", continuous)
    people = pd.DataFrame({"age": [1, 0.5, 0, 2], "loud": [2, 1, 1, 0.1], "room": list("abba")})
    weights = matrix(ARCS) * np.outer(people["loud"], people["age"])
    course = chain.course("SSSI", weights, 5)
    net, options = ARCS.with_nodes(people), {"sources": 3, "steps": 5, "susceptibility": "age"}
    options["infectivity"] = people["loud"].to_dict()
    curves = sl.simulate(net, model, by="room", runs=RUNS, rng=0, **options)
    assert_follows(curves, course)
    assert_follows(sl.simulate(net, model, runs=RUNS, rng=0, **options), course)
    assert np.allclose(
        sl.predict(net, model, method="exact", **options)["I"], expected(course, "I")
    )
    for room, nodes in {"a": [0, 3], "b": [1, 2]}.items():
        part = curves.groups[room]
        assert_within_error(part["I"], expected(course, "I", nodes), part.stderr("I"))
        assert part.risk.index.tolist() == nodes and part.n_nodes == 2
        assert np.isclose(part.final_sizes.mean(), part.risk.sum())


def test_random_sources_and_random_immunising_are_uniform():
    net, idle = nx.empty_graph(10), sl.SIR(0, 0)
    for sources in (sl.Random(3), sl.Random(0.3)):
        curves = sl.simulate(net, idle, sources=sources, immune=9, steps=1, runs=RUNS, rng=0)
        assert set(curves.final_sizes) == {3}
        assert_within_error(curves.risk, [1 / 3] * 9 + [0], curves.risk_se)
    changes = [At(0, immunise=sl.Random(3)), At(0, immunise=sl.Random(0.2))]
    star = sl.simulate(nx.star_graph(9), sl.SI(1), sources=0, changes=changes, runs=RUNS, rng=0)
    assert_within_error(star.risk, [1] + [0.5] * 9, star.risk_se)


def test_sources_start_infectious_unless_told_otherwise():
    model = sl.SEIR(0.5, 0.5, 0.5)
    assert sl.simulate(PAIR, model, sources=0)["I"][0] == 1
    assert sl.simulate(PAIR, model, sources=0, source_state="E")["E"][0] == 1
    both = sl.simulate(PAIR, model, sources=[0, 1], source_state={1: "E"})
    assert (both["E"][0], both["I"][0]) == (1, 1)


@pytest.mark.parametrize("model", [sl.SIR(0.2, 0.5), sl.SIS(0.2, 0.5), sl.SEIR(0.2, 0.5, 0.5)])
def test_weight_1_is_no_weight_and_weight_2_is_two_contacts(model):
    graph = nx.karate_club_graph()
    options = {"sources": 0, "steps": 10, "runs": 5000}
    for weight in (1, 2):
        net = sl.Network.from_edges(list(graph.edges) * weight, weight="count")
        same = replace(model, beta=1 - 0.8**weight)
        ours, plain = (
            sl.simulate(net, model, rng=0, **options),
            sl.simulate(graph, same, rng=1, **options),
        )
        error = np.hypot(ours.cumulative_se, plain.cumulative_se)
        assert_within_error(ours.cumulative, plain.cumulative, error)


def test_quantiles_and_the_outbreaks_that_take_off():
    """From the hub of a star, the number infected is binomial."""
    star, law = nx.star_graph(20), stats.binom(20, 0.3)
    for engine in ("general", "events"):
        curves = sl.simulate(star, sl.SIR(0.3, 1), sources=0, runs=RUNS, rng=0, engine=engine)
        bands = curves.quantile([0.05, 0.5, 0.9])
        assert bands["I"].loc[1].tolist() == law.ppf([0.05, 0.5, 0.9]).tolist()
        assert curves.quantile(0.5)["cumulative"].tolist() == [1, 7, 7]
        large = curves.taken_off(min_size=8)
        assert large.final_sizes.min() == 8 and large.quantile(0)["cumulative"].iloc[-1] == 8
        assert_within_error(large["I"][1], law.expect(lb=7, conditional=True), large.stderr("I")[1])
        assert np.isclose(large.risk.sum(), large.final_sizes.mean())
    assert curves.taken_off().final_sizes.min() == 1 + 4
    general = sl.simulate(star, sl.SEIR(0.1, 1, 1), sources=0, rng=0)
    assert np.array_equal(
        general.taken_off(3).final_sizes, general.final_sizes[general.final_sizes > 2]
    )
    assert (
        pickle.loads(pickle.dumps(general)).quantile(1)["cumulative"].max()
        == general.final_sizes.max()
    )
    with pytest.raises(ValueError, match="none of the 1,000 outbreaks took off"):
        general.taken_off(21)
    with pytest.raises(ValueError, match="needs runs"):
        sl.predict(star, sl.SI(0.5)).quantile(0.5)


def test_one_seed_gives_one_result_on_any_number_of_threads(monkeypatch):
    flu = Compartments(
        Infect("S", "E", by={"I": 0.2}),
        Progress("E", "I", after=stats.gamma(4, scale=0.5)),
        Progress("I", "R", after=[1, 2, 7]),
        continuous=True,
    )
    net, found = sl.generators.erdos_renyi(2000, 6, rng=0), []
    for threads in ("1", "3"):
        monkeypatch.setenv("SPREADLIB_THREADS", threads)
        found.append(sl.simulate(net, flu, sources=sl.Random(3), runs=600, rng=7))
    assert found[0].to_frame().equals(found[1].to_frame()) and found[0].final_sizes.std() > 0


def test_running_out_of_room_changes_no_result(monkeypatch):
    from spreadlib.dynamics.engines.general import runs

    model = sl.SEIR(0.01, 0.01, 0.01)
    roomy = sl.simulate(NET, model, runs=50, rng=0)
    monkeypatch.setattr(runs, "_FIRST_ROWS", 2)
    monkeypatch.setattr(runs, "_PATH_NUMBERS", 1)
    assert sl.simulate(NET, model, runs=50, rng=0).to_frame().equals(roomy.to_frame())


def test_a_history_tells_each_case():
    model = Compartments(
        Infect("S", "E", by={"I": 1}),
        Progress("E", "I", after=2),
        Progress("I", "R", after=1),
        Progress("R", "S", after=10),
    )
    history = sl.outbreak(nx.path_graph("abc"), model, sources="a", steps=11)
    assert history.astype(object).where(history.notna(), None).to_dict("list") == {
        "infected": [0, 1, 4],
        "by": [None, "a", "b"],
        "infectious": [0, 3, 6],
        "recovered": [1, 4, 7],
        "S": [11, None, None],
        "E": [None, 1, 4],
        "I": [0, 3, 6],
        "R": [1, 4, 7],
    }


def test_in_a_continuous_history_each_infector_is_infectious_just_then():
    net = sl.datasets.load("les_miserables")
    history = sl.outbreak(net, sl.SEIR(1, 1, 0.5, continuous=True), sources="Valjean", rng=0)
    passed = history.iloc[1:]
    infectors = history.loc[passed["by"]]
    assert len(passed) > 30 and history["infected"].is_monotonic_increasing
    assert (infectors["infectious"].to_numpy() < passed["infected"]).all()
    assert (infectors["recovered"].to_numpy() > passed["infected"]).all()
    assert all(net.to_networkx().has_edge(*edge) for edge in passed["by"].items())


@pytest.fixture
def ticks(monkeypatch):
    """Lists the batches of runs that are made by ticks."""
    from spreadlib.dynamics.engines.general import runs

    batches, kernel = [], runs.run_ticks
    monkeypatch.setattr(runs, "run_ticks", lambda *args: batches.append(1) or kernel(*args))
    return batches


@pytest.fixture
def only_ticks(ticks, monkeypatch):
    from spreadlib.dynamics.engines.general import results

    monkeypatch.setattr(results, "_ticks_cost", lambda job: 0)
    yield
    assert ticks


@pytest.mark.parametrize("net", ["plain", "weighted", "directed"])
@pytest.mark.parametrize("kind", KINDS)
def test_ticks_follow_the_markov_chain(kind, net, only_ticks):
    (model, chain), net = model_and_chain(kind, True), NETS[net]
    curves = sl.simulate(net, model, sources=0, steps=6, runs=RUNS, rng=1)
    assert_follows(curves, chain.course("ISSS", matrix(net), 6))
    exact = sl.predict(net, model, method="exact", sources=0, steps=6)
    assert_within_error(curves.cumulative, exact.cumulative, curves.cumulative_se)
    if exact.risk is not None:  # the chain gives none where a node can be infected twice
        assert_within_error(curves.risk, exact.risk, curves.risk_se, 5 / RUNS)


def test_ticks_with_immune_nodes_groups_factors_and_given_times(only_ticks):
    model, chain = model_and_chain("SIS", True)
    people = pd.DataFrame({"age": [1, 0.5, 1, 2], "loud": [2, 1, 1, 0.1], "room": list("abba")})
    weights = matrix(ARCS) * np.outer(people["loud"], people["age"] * [1, 0, 1, 1])
    course = [chain.course("ISSS", weights, 5)[t] for t in (0, 2, 5)]
    options = {"susceptibility": "age", "infectivity": "loud", "by": "room", "times": [0, 2, 5]}
    net = ARCS.with_nodes(people)
    curves = sl.simulate(net, model, sources=0, immune=1, runs=RUNS, rng=0, **options)
    for room, nodes in {"a": [0, 3], "b": [1, 2]}.items():
        part = curves.groups[room]
        assert_within_error(part["I"], expected(course, "I", nodes), part.stderr("I"))
    assert curves.risk[1] == 0


def test_ticks_where_nobody_is_infectious(only_ticks):
    model, silent = sl.SIS(1, 1, continuous=True), dict.fromkeys(range(4), 0)
    curves = sl.simulate(NET, model, sources=0, steps=3, infectivity=silent, runs=RUNS, rng=0)
    assert_within_error(curves["I"], np.exp(-curves.t), curves.stderr("I"))


def test_ticks_are_taken_for_an_endemic_disease_and_match_the_full_kernel(ticks, monkeypatch):
    from spreadlib.dynamics.engines.general import results

    net, model = sl.generators.erdos_renyi(300, 6, rng=0), sl.SIS(0.5, 1, continuous=True)
    options = {"sources": sl.Random(2), "steps": 20, "runs": 3000, "rng": 0}
    monkeypatch.setenv("SPREADLIB_THREADS", "3")
    quick = sl.simulate(net, model, **options).taken_off()
    assert len(ticks) > 1
    monkeypatch.setenv("SPREADLIB_THREADS", "1")
    assert sl.simulate(net, model, **options).taken_off().to_frame().equals(quick.to_frame())
    monkeypatch.setattr(results, "_ticks_cost", lambda job: math.inf)
    full = sl.simulate(net, model, **options).taken_off()
    for name in ("I", "cumulative"):
        error = np.hypot(quick.stderr(name), full.stderr(name))
        assert_within_error(quick[name], full[name], error)


ENDEMIC = sl.SIS(0.5, 1, continuous=True)
TIMED_STAY = Compartments(
    Infect("S", "I", by={"I": 1}), Progress("I", "S", after=1), continuous=True
)


@pytest.mark.parametrize(
    "model, options",
    [
        (sl.SIS(0.01, 1, continuous=True), {}),
        (sl.SIS(0.5, 0.5), {"engine": "general"}),
        (TIMED_STAY, {}),
        (ENDEMIC, {"changes": At(10, immunise=0)}),
        (ENDEMIC, {"changes": At(10, model=sl.SIS(0.4, 1, continuous=True))}),
    ],
)
def test_ticks_are_left_out_where_they_are_slow_or_do_not_apply(model, options, ticks):
    net = sl.generators.erdos_renyi(300, 6, rng=0)
    sl.simulate(net, model, sources=range(30), steps=20, runs=20, rng=0, **options)
    assert not ticks
