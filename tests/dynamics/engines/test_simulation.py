from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import networkx as nx
import numpy as np
import pytest
from helpers import any_graphs, assert_within_error
from hypothesis import given
from hypothesis import strategies as st

import spreadlib as sl
from spreadlib._parallel import run_pieces, spans
from spreadlib.dynamics.engines import events
from spreadlib.dynamics.scenario import scenario

HUB = nx.wheel_graph(10)  # its centre has more neighbours than one binary count holds
ARCS = nx.DiGraph([(0, 1), (0, 2), (1, 2), (2, 3), (3, 1), (4, 0), (3, 5)])
TIMED = sl.TemporalNetwork.from_contacts(
    [(0, 1, 0), (0, 2, 0), (1, 2, 1), (1, 3, 3), (2, 3, 3), (4, 3, 4)]
)
MODELS = [
    model
    for exposure in ("per_neighbour", "once")
    for model in (
        sl.SI(0.3, exposure),
        sl.SIR(0.35, 0.4, exposure),
        sl.SIR(0.5, 1, exposure),
        sl.SIS(0.3, 0.45, exposure),
    )
]
STARTS = [{}, {"sources": [1, 2]}, {"sources": 0, "immune": [2]}, {"immune": 3}]


def engines(net, model):
    return ["bits"] + ["events"] * (not (model.once or model.reinfects or net is TIMED))


@pytest.mark.parametrize("model", MODELS, ids=repr)
@pytest.mark.parametrize("net", [HUB, ARCS, TIMED], ids=["hub", "arcs", "timed"])
def test_engines_agree_with_the_exact_chain(net, model):
    for start in STARTS:
        truth = sl.predict(net, model, method="exact", steps=6, **start)
        for engine in engines(net, model):
            run = sl.simulate(net, model, steps=6, runs=20_000, rng=0, engine=engine, **start)
            for name in ("susceptible", "infected", "recovered", "cumulative"):
                assert_within_error(
                    getattr(run, name), getattr(truth, name), getattr(run, f"{name}_se"), 5e-4
                )
            if truth.risk is not None:
                assert_within_error(run.risk, truth.risk, run.risk_se, 5e-4)
            assert run.final_sizes.mean() == pytest.approx(run.risk.sum())


@pytest.mark.parametrize("model", MODELS, ids=repr)
@pytest.mark.parametrize("net", [ARCS, TIMED], ids=["arcs", "timed"])
@pytest.mark.slow
def test_single_outbreaks_follow_the_model(net, model):
    rng = np.random.default_rng(0)
    net = net if net is TIMED else sl.Network.from_networkx(net)
    cases = [len(sl.outbreak(net, model, sources=0, steps=5, rng=rng)) for _ in range(500)]
    truth = sl.predict(net, model, method="exact", sources=0, steps=5).cumulative[-1]
    assert_within_error(np.mean(cases), truth, np.std(cases) / 500**0.5)


@given(any_graphs, st.sampled_from(MODELS), st.integers(0, 99))
def test_every_infector_was_an_infectious_neighbour(graph, model, seed):
    history = sl.outbreak(graph, model, steps=8, rng=seed).reset_index()
    assert history["by"].isna().tolist() == [True] + [False] * (len(history) - 1)
    for case in history.iloc[1:].itertuples():
        spells = history[(history["node"] == case.by) & (history["infected"] < case.infected)]
        assert (
            graph.has_edge(case.by, case.node)
            and (spells["recovered"].fillna(99) >= case.infected).any()
        )


@pytest.mark.parametrize("model", [sl.SI(0.2), sl.SIR(0.15, 0.3), sl.SIR(0.25, 1)], ids=repr)
@pytest.mark.parametrize("runs", [100, 3000], ids=["narrow words", "wide words"])
def test_engines_agree_to_the_end_on_a_larger_network(model, runs):
    net = sl.generators.preferential_attachment(400, 6, rng=0)
    a, b = (
        sl.simulate(net, model, runs=runs, rng=1, engine=e).until(40) for e in ("events", "bits")
    )
    assert_within_error(
        a.cumulative, b.cumulative, np.hypot(a.cumulative_se, b.cumulative_se), 0.05
    )
    assert_within_error(a.infected, b.infected, np.hypot(a.infected_se, b.infected_se), 0.05)


@pytest.mark.parametrize("engine", ["events", "bits"])
def test_standard_errors_are_those_of_the_runs(engine):
    run = sl.simulate(HUB, sl.SIR(0.3, 0.5), runs=700, rng=0, engine=engine)
    expected = run.final_sizes.std(ddof=1) / 700**0.5
    assert run.recovered_se[-1] == run.susceptible_se[-1] == pytest.approx(expected)
    assert run.infected[-1] == run.infected_se[-1] == 0 < run.infected[-2]
    star = sl.simulate(
        nx.star_graph(50), sl.SIR(0.5, 1), sources=0, runs=5000, rng=0, engine=engine
    )
    assert star.infected_se[1] == pytest.approx((50 * 0.25 / 5000) ** 0.5, rel=0.05)


@pytest.mark.parametrize("engine", ["events", "bits"])
def test_extreme_rates_and_isolated_sources(engine):
    graph = nx.disjoint_union(nx.path_graph(3), nx.empty_graph(1))

    def infected(model, source=0, **options):
        return sl.simulate(
            graph, model, sources=source, runs=70, engine=engine, **options
        ).infected.tolist()

    assert infected(sl.SI(0)) == infected(sl.SI(0.5), 3) == infected(sl.SI(1), steps=0) == [1]
    assert infected(sl.SI(1)) == infected(sl.SIR(1, 0)) == [1, 2, 3]
    assert infected(sl.SIR(1, 1)) == [1, 1, 1, 0] and infected(sl.SIR(0, 1)) == [1, 0]
    assert infected(sl.SI(1), immune=1, steps=2) == infected(sl.SI(1e-300), steps=2) == [1, 1, 1]
    assert infected(sl.SIR(1e-15, 1)) == [1, 0]
    assert infected(sl.SI(1e-3))[-1] == 3


@pytest.mark.parametrize("function", [sl.simulate, sl.predict, sl.outbreak])
@pytest.mark.parametrize(
    ("net", "model", "options", "message"),
    [
        (HUB, sl.SI(0.1), {"sources": "nobody"}, "no node 'nobody'"),
        (HUB, sl.SI(0.1), {"sources": (1, 2)}, "pass a list"),
        (HUB, sl.SI(0.1), {"sources": []}, "sources is empty"),
        (HUB, sl.SI(0.1), {"sources": [1, 2], "immune": 2}, "2 is both a source and immune"),
        (HUB, sl.SI(0.1), {"immune": range(10)}, "every node is immune"),
        (HUB, sl.SI(0.1), {"steps": -1}, "steps must be"),
        (HUB, sl.SIS(0.1, 0.1), {}, "needs steps"),
        (HUB, sl.SI(1e-12), {}, "beta=1e-12.*pass steps="),
        (nx.Graph(), sl.SI(0.1), {}, "empty"),
    ],
)
def test_bad_input_is_named(function, net, model, options, message):
    with pytest.raises(ValueError, match=message):
        function(net, model, **options)


def test_an_outbreak_that_outlasts_the_limit_is_not_cut_short_silently():
    with pytest.raises(ValueError, match="limit"):
        sl.simulate(nx.path_graph(200), sl.SI(1e-4), sources=0, runs=2)


@pytest.mark.parametrize("value", [-0.1, 1.5, float("nan"), "0.3", None])
def test_a_bad_rate_is_named(value):
    for name, build in (("beta", sl.SI), ("gamma", lambda x: sl.SIR(0.1, x))):
        with pytest.raises((ValueError, TypeError), match=f"{name}.*{value}"):
            build(value)


@pytest.mark.slow
def test_one_seed_gives_one_result_however_the_work_is_shared(monkeypatch):
    net = sl.generators.erdos_renyi(3000, 4, rng=0)

    def results(executor=None):
        options = {"rng": 5, "executor": executor}
        return np.concatenate(
            [
                *(
                    sl.simulate(net, sl.SIR(0.3, 0.5), runs=1100, engine=e, **options).final_sizes
                    for e in ("events", "bits")
                ),
                sl.speed.simulate_arrivals(
                    net, sl.speed.weibull(2), runs=20, **options
                ).mean_arrival,
                sl.influence.simulated(net, sl.SIR(0.2, 1), **options),
                sl.threshold.simulated(net, runs=64, **options).interval,
                sl.threshold.simulated(net, gamma=0.5, runs=64, **options).interval,
            ]
        )

    monkeypatch.setenv("SPREADLIB_THREADS", "1")
    serial = results()
    monkeypatch.setenv("SPREADLIB_THREADS", "3")
    assert np.array_equal(results(), serial)
    for pool in (ThreadPoolExecutor(2), ProcessPoolExecutor(2, get_context("spawn"))):
        with pool:
            assert np.array_equal(results(pool), serial)


def test_an_interrupt_stops_the_remaining_pieces(monkeypatch):
    monkeypatch.setenv("SPREADLIB_THREADS", "2")
    done = []

    def piece(index):
        done.append(index)
        if index == 5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        list(run_pieces(piece, range(1000), None, ""))
    assert len(done) < 20


def test_runs_are_the_same_after_the_event_engines_clocks_have_run_out():
    case = scenario(nx.karate_club_graph(), sl.SIR(0.1, 0.4), None, [0, 33], None)
    runs = 3 * events.job.NOT_YET // case.horizon
    together = events.run(case, 1, range(runs))
    apart = [events.run(case, 1, span).sizes for span in spans(runs, runs // 7)]
    assert together.sizes.tolist() == np.concatenate(apart).tolist()
    assert not together.hits[[0, 33]].any()
