"""What a model or a change refuses, and how a model shows itself."""

import pickle

import networkx as nx
import pandas as pd
import pytest
from scipy import stats

import spreadlib as sl
from spreadlib import At, Compartments, Infect, Progress

CATCH = Infect("S", "I", by={"I": 0.1})
PATH = sl.Network.from_networkx(nx.path_graph(3))
HEAVY = sl.Network.from_edges([(0, 1, 2), (1, 2, 0.5)], weight=True)
SIR = sl.SIR(0.1, 0.5)
FLU = Compartments(
    Infect("S", "E", by={"I": 0.1, "A": 0.03}),
    Progress("E", {"I": 0.6, "A": 0.4}, after=stats.gamma(4, scale=0.5)),
    Progress("I", "R", after=5),
    Progress("A", "R", rate=0.2),
    continuous=True,
)


def run(net=PATH, model=SIR, **options):
    return sl.simulate(net, model, runs=10, **options)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Compartments(Infect("S", "I", by={"J": 0.1})), "'J' is undeclared"),
        (
            lambda: Compartments(CATCH, Progress("I", "r", rate=1), states="SIR"),
            "'r' is undeclared",
        ),
        (lambda: Compartments(CATCH, Progress("X", "R", rate=1)), "'X' is unreachable"),
        (lambda: Compartments(CATCH, states="SIR"), "'R' is unreachable"),
        (lambda: Compartments(Progress("I", "R", rate=1)), "needs an Infect"),
        (lambda: Progress("E", {"I": 0.6, "A": 0.3}, rate=1), "out of 'E' must add to 1"),
        (lambda: Progress("E", "I"), "either rate= or after="),
        (lambda: Progress("E", "I", after=stats.norm()), "time in 'E' can be negative"),
        (lambda: Progress("E", "I", after=-1), "time in 'E'"),
        (
            lambda: Compartments(Infect("S", "I", by={"I": 1.5})),
            "by 'I' in a step is 1.5, which is above 1",
        ),
        (
            lambda: Compartments(CATCH, *[Progress("I", s, rate=0.6) for s in "RD"]),
            "leaving 'I' .* above 1",
        ),
        (lambda: Compartments(CATCH, Progress("I", "R", after=2.5)), "no whole number of steps"),
        (
            lambda: Compartments(CATCH, Progress("I", "J", after=0), Progress("J", "I", after=0)),
            "cycle of zero",
        ),
        (lambda: sl.SEIR(0.1, 2, 0.1), r"sigma must be .* \[0, 1\]"),
        (lambda: sl.SIR(-1, 1, continuous=True), "beta must be"),
        (lambda: sl.SIR(1, 1, "once", continuous=True), "rule for steps"),
        (lambda: At(-1, model=SIR), "negative time"),
        (lambda: At(3), "changes nothing"),
        (lambda: run(changes=[At(1.5, model=SIR)]), "whole number"),
        (lambda: run(changes=[At(1, model=sl.SEIR(1, 1, 1))]), "same states"),
        (lambda: run(changes=[At(1, model=sl.SIR(1, 1, continuous=True))]), "kind of time"),
        (lambda: run(changes=[At(1, network=nx.path_graph(4))]), "has the node 3"),
        (lambda: run(model=sl.SIRS(0.1, 0.1, 0.1)), "needs steps="),
        (lambda: run(model=sl.SEIR(0.1, 1e-9, 0.1)), "more than the limit"),
        (lambda: run(model=sl.Cascade()), r"has none: .* SIR\(p, 1\)"),
        (lambda: run(HEAVY, sl.Cascade()), "from 0 to 1 is 2, which is above 1"),
        (lambda: run(HEAVY, sl.LinearThreshold()), "those into 1 add to 2.5"),
        (lambda: run(HEAVY, sl.SI(0.1, "once")), r"unweighted\(\)"),
        (lambda: run(HEAVY, engine="bits"), r"unweighted\(\)"),
        (lambda: run(model=FLU, engine="events"), "does not cover"),
        (lambda: run(sources=sl.Random(4)), "number of sources must be from 1 to 3"),
        (lambda: run(source_state="E"), "source_state must be one of 'I', 'R'"),
        (lambda: run(by="class"), "no column of the node table"),
        (lambda: run(susceptibility={0: 1, 1: 1}), "susceptibility misses 1 of the 3 nodes"),
        (lambda: run(infectivity=[1, -1, 1]), "is -1 at the node 1"),
        (lambda: run(by=pd.Series(["a", None, "b"])), "no value for the node 1"),
        (lambda: run(times=[0, 0.5]), "whole steps"),
        (lambda: run(model=FLU, times=[2, 1]), "increasing"),
        (lambda: sl.predict(PATH, sl.SEIR(1, 1, 1)), "does not cover SEIR; exact does"),
        (lambda: sl.predict(PATH, FLU, method="exact"), "after=; no theory does, so use simulate"),
        (
            lambda: sl.predict(HEAVY, SIR, method="pair"),
            "unweighted.*quenched, message_passing, exact",
        ),
        (
            lambda: sl.influence.select(PATH, FLU, k=1),
            "not Compartments in continuous time: simulate",
        ),
        (
            lambda: sl.dimension.t_max(nx.cycle_graph(9), sl.SI(1, continuous=True)),
            "in continuous time",
        ),
    ],
)
def test_the_error_names_the_cause(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


def test_everyone_can_be_sent_home():
    changes = [At(0, network=HEAVY.without([0, 1, 2])), At(2, network=HEAVY)]
    assert run(HEAVY, sl.SI(1), sources=0, changes=changes)["I"].tolist() == [1, 1, 1, 2, 3]


def test_a_change_after_the_end_has_no_effect():
    with pytest.warns(sl.IgnoredArgument, match="change at time 9"):
        run(steps=5, changes=[At(9, immunise=0)])


def test_every_model_has_curves_by_state_that_add_up():
    chances = sl.Network.from_edges([(0, 1, 0.5), (1, 2, 0.5)], weight=True)
    models = [
        sl.SI(0.5),
        SIR,
        sl.SIS(1, 1),
        sl.SIRS(1, 1, 1),
        sl.Cascade(),
        sl.LinearThreshold(),
        FLU,
    ]
    for model in models:
        curves = run(chances, pickle.loads(pickle.dumps(model)), sources=0, immune=2, steps=4)
        assert curves["S"][0] == 1 and set(model.states) <= set(curves.states)
        assert sum(curves[state] for state in curves.states) == pytest.approx(3)
    assert list(curves.until(2).to_frame())[:5] == list("SEIAR") and len(curves.until(2)["E"]) == 3
    assert [line.get_label() for line in curves.plot().lines][-1] == "R"
    assert run(model=Compartments(CATCH), immune=2)["immune"][0] == 1
    assert run(model=FLU, steps=1.5).t.tolist() == [0, 1, 1.5]


def test_a_model_draws_its_states_and_keeps_their_names_as_text():
    texts = [text.get_text() for text in FLU.draw().texts]
    assert texts[:5] == list("SEIAR") and "after gamma\n(4, scale=0.5)\n60%" in texts
    assert Compartments(Infect("$x_{", "$", by={"$": 1}))._repr_png_().startswith(b"\x89PNG")


def test_models_print_as_they_are_written():
    assert repr(SIR) == "SIR(beta=0.1, gamma=0.5, exposure='per_neighbour')"
    assert (
        repr(sl.SEIR(1, 2, 3, continuous=True))
        == "SEIR(beta=1.0, sigma=2.0, gamma=3.0, continuous=True)"
    )
    assert "Progress('E', {'I': 0.6, 'A': 0.4}, after=gamma(4, scale=0.5))" in repr(FLU)
