"""The source's chances, against the Markov chain from every possible source."""

import networkx as nx
import numpy as np
import pytest
from oracle import Chain

import spreadlib as sl

EDGES = [(0, 1, 2.0), (1, 2, 0.5), (0, 2, 1.0), (2, 3, 1.5), (3, 4, 1), (4, 5, 1), (1, 5, 0.3)]
WEIGHTED = sl.Network.from_edges(EDGES, weight=True)
ARCS = sl.Network.from_edges([*EDGES, (3, 0, 1), (2, 1, 2)], weight=True, directed=True)
NETS = {"plain": WEIGHTED.unweighted(), "weighted": WEIGHTED, "directed": ARCS}
# In a snapshot, ? is unobserved, and A is ill or recovered.
MAY_BE = {"?": "SIR", "A": "IR"}
LISTS = {"I": "infected", "R": "recovered", "?": "unobserved", "A": "affected"}


def enumerated(net, model, seen, times):
    """Each source's chance, with the time equally likely to be any of these."""
    chain = Chain(
        {"SI": {"I": min(model.beta, 1 - 1e-12) if not model.continuous else model.beta}},
        {"IR": model.gamma},
        model.continuous,
    )
    weights, chances = net.to_scipy().toarray(), np.zeros(net.n_nodes)
    for v in range(net.n_nodes):
        now, clock = {tuple("I" if u == v else "S" for u in range(net.n_nodes)): 1.0}, 0
        for time in times:
            for length in [time - clock] if model.continuous else [1] * (time - clock):
                now = chain.advance(now, weights, length)
            clock = time
            fits = (
                p
                for state, p in now.items()
                if all(s in MAY_BE.get(c, c) for s, c in zip(state, seen))
            )
            chances[v] += sum(fits)
    return chances / chances.sum()


def lists(seen):
    return {name: [v for v, c in enumerate(seen) if c == mark] for mark, name in LISTS.items()}


def assert_matches(found, truth):
    """Four chains give a rough error, so the stopping rule's own 0.015 stands as a floor."""
    gap = (found.chances.sort_index() - truth).abs()
    assert found.converged and (gap <= np.maximum(5 * found.stderr.sort_index(), 0.015)).all(), gap


@pytest.mark.parametrize("net", NETS)
@pytest.mark.parametrize(
    ("model", "seen", "time"),
    [
        (sl.SI(0.3), "IIIISS", 3),
        (sl.SI(0.3), "I?I?IS", 4),
        (sl.SIR(0.4, 0.3), "RIRISS", 4),
        (sl.SIR(0.4, 0.3), "RA?I?S", 3),
        (sl.SIR(0.5, 1), "RRRISS", 3),
        (sl.SIR(0.5, 1), "RR?R?S", 4),
        (sl.SIR(1, 0.4), "AAAA??", 2),
        (sl.SI(0.8, continuous=True), "IIIIIS", 1.5),
        (sl.SIR(1.3, 1, continuous=True), "RIRISS", 1.2),
        (sl.SIR(1.3, 1, continuous=True), "?RAI?S", 0.9),
        (sl.SIR(1.3, 1, continuous=True), "RRRRRS", 6),
    ],
)
def test_the_chances_are_those_of_enumeration(net, model, seen, time):
    found = sl.infer.source(NETS[net], model, time=time, rng=0, effort=4, **lists(seen))
    assert_matches(found, enumerated(NETS[net], model, seen, [time]))
    assert found.chances.sum() == pytest.approx(1) and found.time == time


@pytest.mark.parametrize(
    ("model", "seen", "times"),
    [
        (sl.SI(0.3), "IIIISS", range(9)),
        (sl.SIR(0.4, 0.3), "RIR?SS", range(9)),
        (sl.SIR(0.5, 1), "RRRISS", range(9)),
        (sl.SIR(1.3, 1, continuous=True), "RIRISS", np.arange(0.1, 8, 0.2)),
    ],
)
def test_at_an_unknown_time(model, seen, times):
    found = sl.infer.source(WEIGHTED, model, time=(0, 8), rng=0, **lists(seen))
    assert_matches(found, enumerated(WEIGHTED, model, seen, times))
    anytime = sl.infer.source(WEIGHTED, model, rng=0, **lists(seen))
    assert anytime.converged and anytime.best in found.credible(0.6) and 0 < anytime.time < 8


def test_a_prior_a_lone_case_and_one_seed(monkeypatch):
    options = {"infected": [0, 1, 2], "time": 2, "rng": 1}
    truth = enumerated(WEIGHTED, sl.SI(0.3), "IIISSS", [2]) * [1, 3, 0, 1, 1, 1]
    found = sl.infer.source(WEIGHTED, sl.SI(0.3), prior=[1, 3, 0, 1, 1, 1], **options)
    assert_matches(found, truth / truth.sum())
    monkeypatch.setenv("SPREADLIB_THREADS", "1")
    again = sl.infer.source(WEIGHTED, sl.SI(0.3), prior=[1, 3, 0, 1, 1, 1], **options)
    assert again.chances.equals(found.chances)
    for time in (0, 3, None):
        assert sl.infer.source(WEIGHTED, sl.SIR(0.3, 0.3), infected=4, time=time).credible(1) == [4]


def test_it_says_when_it_has_not_converged():
    ring = nx.cycle_graph(300)
    with sl.doubts() as found:
        result = sl.infer.source(ring, sl.SIR(0.9, 0.1), recovered=range(290), rng=0, effort=0.01)
    assert not result.converged and "has not converged" in found[0]


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (sl.SI(0.5), {"infected": [0, 2]}, "impossible: .* 0 and 2 are not joined"),
        (sl.SI(0.5), {"infected": range(5), "time": 1}, "impossible at time 1: .* 2 steps or more"),
        (sl.SI(0.5), {"recovered": [0]}, "impossible: some have recovered"),
        (sl.SI(1), {"infected": [2, 3], "time": 3}, "impossible under SI"),
        (sl.SIR(0.5, 1), {"infected": [2, 3], "time": 3}, "impossible under SIR"),
        (sl.SI(0.5), {"infected": ["x"]}, "there is no node 'x'"),
        (sl.SI(0.5), {"infected": []}, "snapshot is empty"),
        (sl.SIR(0.5, 0.5), {"infected": [1], "recovered": [1]}, "1 is both infected and recovered"),
        (sl.SI(0.5), {"infected": [1], "time": -1}, "time must be"),
        (sl.SIS(0.5, 0.5), {"infected": [1]}, "covers SI and SIR .*, not SIS"),
    ],
)
def test_the_error_names_the_cause(model, options, message):
    with pytest.raises(ValueError, match=message):
        sl.infer.source(nx.path_graph(7), model, effort=0.01, **options)


def test_the_jordan_centre_is_networkxs():
    graph = nx.les_miserables_graph()
    cases = sl.outbreak(graph, sl.SI(0.2), sources="Cosette", steps=3, rng=0).index
    assert sl.infer.jordan_centre(graph, infected=cases).to_dict() == nx.eccentricity(
        graph.subgraph(cases)
    )


@pytest.mark.parametrize("model", [sl.SIR(0.4, 0.3), sl.SIR(0.5, 0.4, continuous=True)])
def test_message_passing_multiplies_marginals_that_are_exact_on_a_tree(model):
    tree, seen = sl.Network.from_networkx(nx.path_graph(5)), "SRIIS"
    chain, scores = Chain({"SI": {"I": model.beta}}, {"IR": model.gamma}, model.continuous), {}
    for v in (1, 2, 3):
        last = chain.course("S" * v + "I" + "S" * (4 - v), tree.to_scipy().toarray(), 3)[-1]
        scores[v] = sum(
            np.log(sum(p for s, p in last.items() if s[u] == seen[u])) for u in range(5)
        )
    found = sl.infer.message_passing(tree, model, infected=[2, 3], recovered=[1], time=3)
    truth = {v: score - max(scores.values()) for v, score in scores.items()}
    assert found.to_dict() == pytest.approx(truth, abs=0.15 if model.continuous else 1e-9)


def test_message_passing_gives_an_impossible_escape_the_least_chance():
    scores = sl.infer.message_passing(nx.path_graph(4), sl.SI(1), infected=[0, 1], time=1)
    assert scores.to_dict() == pytest.approx({0: 0, 1: np.log(1e-300)})
