"""Fitting rates: against a likelihood written out literally, closed forms, and known truths."""

import io
import math
import pickle
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import spreadlib as sl
from spreadlib.cli import main

CLUB = sl.datasets.load("karate", weight=True)
ARCS = sl.Network.from_edges(CLUB.to_frame(), weight="weight", directed=True)
TIMED = sl.TemporalNetwork.from_contacts(
    [
        (*edge, t, w)
        for t in range(12)
        for i, (edge, w) in enumerate(zip(CLUB.edges(), CLUB.edge_weights()))
        if (i + t) % 3
    ],
    weight=True,
)
TOWN = sl.generators.erdos_renyi(1500, 8, rng=0)
PATH = nx.path_graph("abcd")
LIST = pd.DataFrame({"infected": [0, 1, 3], "recovered": [2, 4, np.nan]}, list("abc"))


def state_at(history, net, model, t):
    states = dict.fromkeys(net.labels, "S")
    for node, row in history.astype({"by": object}).drop(columns="by").astype(float).iterrows():
        marks = [("E", row["infected"]), ("I", row.get("infectious", row["infected"]))]
        marks += [
            ("S" if isinstance(model, sl.SIS) else "R", row["recovered"]),
            ("S", row.get("S")),
        ]
        for state, time in marks:
            states[node] = state if time is not None and time <= t else states[node]
    return np.array(list(states.values()))


def literal_in_steps(net, model, history, until, outside):
    """Step by step and node by node, as a function of beta."""
    rows = []
    for t in range(until):
        now, then = (state_at(history, net, model, time) for time in (t, t + 1))
        matrix = (net.snapshot(t) if net is TIMED else net).to_scipy()
        rows += zip(((now == "I") @ matrix)[now == "S"], (then != "S")[now == "S"])
    pressure, caught = np.array(rows).T

    def log_likelihood(beta):
        escapes = (1 - beta) ** pressure * (1 - outside)
        return np.log(np.where(caught, 1 - escapes, escapes)).sum()

    return log_likelihood


@pytest.mark.parametrize("net", [CLUB, ARCS, TIMED], ids=["weighted", "directed", "timed"])
@pytest.mark.parametrize(
    "model",
    [
        sl.SI(0.05),
        sl.SIR(0.1, 0.2),
        sl.SIS(0.1, 0.3),
        sl.SEIR(0.1, 0.5, 0.2),
        sl.SIRS(0.1, 0.4, 0.4),
    ],
)
def test_in_steps_it_maximises_the_literal_likelihood_of_a_record_that_ends_early(net, model):
    history = sl.outbreak(net, model, sources=0, steps=12, rng=1)
    literal = literal_in_steps(net, model, history, until=8, outside=0.01)
    best = optimize.minimize_scalar(
        lambda b: -literal(b), bounds=(1e-4, 0.9), options={"xatol": 1e-9}
    )
    fit = sl.infer.rates(net, model, history=history, until=8, outside=0.01)
    assert fit.estimate["beta"] == pytest.approx(best.x, rel=1e-4) == fit.model.beta
    for end in fit.interval["beta"]:
        assert 2 * (literal(best.x) - literal(end)) == pytest.approx(
            stats.chi2.ppf(0.95, 1), rel=1e-3
        )


def test_four_nodes_by_hand_in_continuous_time():
    """Arcs are exposed for 1 + 2 + 2, and cases are ill for 2 + 3 + 2."""
    fit = sl.infer.rates(PATH, sl.SIR(1, 1, continuous=True), history=LIST, until=5)
    assert fit.estimate.tolist() == pytest.approx([2 / 5, 2 / 7])
    assert fit.log_likelihood == pytest.approx(2 * math.log(2 / 5) - 2 + 2 * math.log(2 / 7) - 2)
    assert fit.infectors["infector"].to_dict() == {"b": "a", "c": "b"} and not fit.notes
    only = sl.infer.rates(PATH, sl.SIR(1, 1, continuous=True), history=LIST, until=5, fit="beta")
    assert only.model.gamma == 1 and only.estimate.index.tolist() == ["beta"]


@pytest.mark.parametrize("continuous", [False, True])
def test_it_recovers_two_networks_the_outside_and_the_stays(continuous):
    homes = sl.Network.from_networkx(nx.caveman_graph(375, 4))
    rows = [(*edge, 1) for edge in TOWN.edges()] + [(*edge, 8) for edge in homes.edges()]
    truth = sl.SEIR(0.03, 0.5, 0.25, continuous=continuous)
    model = sl.Compartments(
        *truth.compartments.rules, sl.Progress("S", "E", rate=0.002), continuous=continuous
    )
    history = sl.outbreak(sl.Network.from_edges(rows, weight=True), model, steps=60, rng=0)
    with sl.doubts() as found:
        fit = sl.infer.rates({"town": TOWN, "home": homes}, truth, history=history, level=0.999)
    expected = {
        "town": 0.03,
        "home": 0.24 if continuous else 1 - 0.97**8,
        "sigma": 0.5,
        "gamma": 0.25,
        "outside": 0.002,
    }
    assert all(low < expected[name] < high < 3 * low for name, (low, high) in fit.interval.items())
    assert len(fit.estimate) == 5 and len(found) == 1 and "from outside was fitted" in found[0]
    right = fit.infectors["infector"].fillna(-1) == history["by"].fillna(-1)[fit.infectors.index]
    assert abs(right.mean() - fit.infectors["chance"].mean()) < 0.05
    again = sl.simulate(fit.network, fit.with_outside, steps=60, runs=50, rng=0)
    assert again.cumulative[-1] == pytest.approx(len(history), rel=0.05) and fit.r0 > 1


@pytest.mark.parametrize("continuous", [False, True])
def test_a_source_that_starts_infectious_says_nothing_of_the_latent_period(continuous):
    history = LIST.assign(infectious=[0, 3, 5], recovered=[4, 6, 7], infected=[0, 1, 4])
    fit = sl.infer.rates(PATH, sl.SEIR(0.5, 0.5, 0.5, continuous=continuous), history=history)
    assert fit.estimate["sigma"] == pytest.approx(2 / 3) and not fit.notes


def test_intervals_from_lists_cover_the_truth():
    truth, covered = sl.SIR(0.1, 0.3), []
    for seed in range(60):
        history = sl.outbreak(TOWN, truth, sources=range(10), steps=6, rng=seed)
        fit = sl.infer.rates(TOWN, truth, history=history, level=0.8)
        covered += [
            low <= getattr(truth, name) <= high for name, (low, high) in fit.interval.items()
        ]
    assert stats.binomtest(sum(covered), len(covered), 0.8).pvalue > 0.001


def test_a_forecast_from_a_list_goes_on_from_its_last_state():
    truth = sl.SIR(0.1, 0.3)
    history = sl.outbreak(TOWN, truth, sources=range(10), rng=0)
    fit = pickle.loads(pickle.dumps(sl.infer.rates(TOWN, truth, history=history, until=8)))
    then = history[history["infected"] <= 8]
    ill, over = then.index[then["recovered"] > 8], then.index[then["recovered"] <= 8]
    ahead = sl.simulate(TOWN, fit.model, sources=ill, immune=over, steps=10, rng=0)
    bands = fit.forecast(10)
    assert bands.index.tolist() == list(range(9, 19))
    assert bands["mean"].to_numpy() == pytest.approx(ahead.new_cases[1:], rel=0.1)
    assert fit.forecast(10, of="ill")["mean"].to_numpy() == pytest.approx(ahead["I"][1:], rel=0.1)
    real = np.bincount(history["infected"])[9:19]
    assert ((bands["low"] <= real) & (real <= bands["high"])).mean() >= 0.8
    assert fit.fitted()["observed"].sum() == len(then) and len(fit.plot(steps=5).lines) == 3


def test_a_forecast_on_timed_contacts_uses_those_that_are_left():
    net = sl.TemporalNetwork.from_contacts([("a", "b", 0), ("b", "c", 3), ("c", "d", 1)])
    history = pd.DataFrame({"infected": [0, 1]}, ["a", "b"])
    fit = sl.infer.rates(net, sl.SI(0.5), history=history, until=2)
    assert fit.model.beta == 1 and fit.forecast(3)["median"].tolist() == [0, 1, 0]


def test_it_says_what_a_list_cannot_tell_or_the_model_cannot_make():
    history = sl.outbreak(TOWN, sl.SIR(0.1, 0.3), sources=range(5), rng=0)
    twins = sl.infer.rates({"one": TOWN, "two": TOWN}, sl.SIR(0.1, 0.3), history=history)
    assert twins.doubts == ("the data cannot tell one and two apart",)
    regular = sl.Compartments(sl.Infect("S", "I", by={"I": 0.1}), sl.Progress("I", "R", after=4))
    for model in (sl.SIR(0.1, 0.3), sl.SIR(0.1, 0.3, continuous=True)):
        lasting = sl.Compartments(*regular.rules, continuous=model.continuous)
        fit = sl.infer.rates(
            TOWN, model, history=sl.outbreak(TOWN, lasting, sources=range(5), rng=0)
        )
        assert "cannot produce these infectious periods" in fit.doubts[0]
    assert "falls ill twice" in sl.infer.rates(TOWN, sl.SIS(0.1, 0.3), history=history).doubts[0]
    assert "has recoveries" in sl.infer.rates(TOWN, sl.SI(0.1), history=history).doubts[0]
    alone = sl.infer.rates(nx.empty_graph("a"), sl.SIR(0.5, 0.5), history=LIST[:1])
    assert alone.doubts == ("the data say nothing of beta",)


@pytest.mark.parametrize(
    "text",
    [
        "name,date of onset,date of recovery\n"
        "a,2024-02-28,2024-03-01\nb,2024-02-29,2024-03-03\nc,2024-03-02,NA\nd,,\n",
        "Our outbreak\n\nrecovered;age;Who;Fell ill\n"
        "01/03/2024;7;a;28/02/2024\n03/03/2024;9;b;29/02/2024\n;8;c;02/03/2024\n",
        "id,start,end\na,20240228,20240301\nb,20240229,20240303\nc,20240302,\n",
        "id,infected,recovered\na,2024-02-28 23:00,2024-03-01 01:00\n"
        "b,2024-02-29 09:00,2024-03-03 22:00\nc,2024-03-02 10:00,\n",
        "name,onset,recovered\na,2/28/2024,3/1/2024\nb,2/29/2024,3/3/2024\nc,3/2/2024,\n",
        LIST.to_csv(),
    ],
)
def test_a_users_file_gives_the_same_fit(text):
    expected = sl.infer.rates(PATH, sl.SIR(0.5, 0.5), history=LIST).to_frame()
    assert (
        sl.infer.rates(PATH, sl.SIR(0.5, 0.5), history=io.StringIO(text))
        .to_frame()
        .equals(expected)
    )


def test_a_file_is_never_taken_for_the_other_kind_or_placed_by_its_row_numbers():
    def read(text):
        return sl.infer.read_cases(io.StringIO(text), nx.path_graph(5))

    assert read("date,new cases\n11 Mar 2024,1\n12 Mar 2024,4\n").tolist() == [1, 4]
    assert read("who,onset,end\n3,0,2\n1,1,4\n").index.tolist() == [3, 1]
    with pytest.raises(ValueError, match="'1,200' is not a count"):
        read('date,new cases\n2024-03-01,1\n2024-03-02,"1,200"\n2024-03-03,9\n')
    with pytest.raises(ValueError, match="holds the network's labels"):
        read("onset,end\n2024-03-01,2024-03-04\n2024-03-02,2024-03-05\n")


def test_reading_counts_and_choosing_columns():
    text = "date,new cases\n2024-03-01,1\n2024-03-02,4\n2024-03-04,9\n"
    counts = sl.infer.read_cases(io.StringIO(text), PATH)
    assert counts.name == "cases" and counts.fillna(-1).tolist() == [1, 4, -1, 9]
    school = sl.datasets.outbreak("influenza_england_1978_school")
    assert (
        sl.infer.read_cases(school, PATH)
        .rename(None)
        .equals(school["in_bed"].astype(float).rename_axis("t"))
    )
    odd = "who,x,y\na,2024-03-01,2024-03-15\nb,2024-03-08,\n"
    found = sl.infer.read_cases(
        io.StringIO(odd), PATH, columns={"infected": "x", "recovered": "y"}, step="7d"
    )
    assert found.fillna(-1).to_numpy().tolist() == [[0, 2], [1, -1]]
    assert (
        sl.infer.rates(PATH, sl.SIR(0.5, 0.5), history=found, until="2024-03-22").observed.index[-1]
        == 3
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"history": LIST.assign(recovered=[2, 0, 5])},
            "'b' recovers at 0, before its infection, at 1",
        ),
        ({"history": LIST.rename({"c": "x"})}, "'x', but there is no such node"),
        ({"history": LIST[:0]}, "record is empty"),
        ({"history": LIST.rename({"c": "a"})}, "'a' is infected at 3, when it is not susceptible"),
        ({"history": LIST[["infected"]]}, "no column 'recovered'"),
        ({"history": LIST + 0.5}, "continuous=True"),
        ({"history": LIST.rename({"c": "d"}), "outside": 0}, "cannot produce .* such as 'd' at 3"),
        ({"history": LIST, "immune": "a"}, "both a case and immune"),
        ({"history": LIST, "fit": ["sigma"]}, "'sigma' cannot be fitted"),
        ({"history": LIST, "reported": 0.5}, "reported= does not apply"),
        (
            {"history": io.StringIO("id,onset,end\na,2024-01-01,soon\nb,2024-01-02,2024-01-09\n")},
            "'soon' .* not a time",
        ),
        ({"cases": [1, -2, 1]}, "count at t = 1 is negative"),
        ({"cases": [1, 0.5]}, "not a whole number"),
        ({"cases": []}, "record is empty"),
        ({"ill": [0, 0, 0]}, "record is empty"),
        ({"cases": [1, 2, 3]}, "cannot produce these counts: they need 6 nodes"),
        ({"cases": [1, 1], "ill": [1, 1]}, "pass one record"),
        ({}, "pass one record"),
    ],
)
def test_the_error_names_the_cause(options, message):
    with pytest.raises(ValueError, match=message):
        sl.infer.rates(PATH, sl.SIR(0.5, 0.5), **options)


def test_from_counts_the_posterior_is_the_exact_one_given_take_off():
    """From the hub of a star, the one count is binomial. Small outbreaks go unseen."""
    logs = np.linspace(math.log(0.002), 0, 4000)
    fits, exacts = [], []
    for least in (0, 11):
        chances = stats.binom.pmf(12, 60, np.exp(logs)) / stats.binom.sf(
            least - 2, 60, np.exp(logs)
        )
        exact = np.interp([0.25, 0.5, 0.75], chances.cumsum() / chances.sum(), np.exp(logs))
        options = {"cases": [1, 12], "fit": "beta", "sources": 0, "min_size": least, "level": 0.5}
        fit = sl.infer.rates(nx.star_graph(60), sl.SIR(0.2, 1), rng=0, effort=0.5, **options)
        fits.append(fit.to_frame().loc["beta", ["low", "estimate", "high"]].tolist())
        exacts.append(exact)
    assert fits[0] == pytest.approx(exacts[0], rel=0.07)
    # Values at which hardly any outbreak takes off are left out, so only the top can be compared.
    assert fits[1][2] == pytest.approx(exacts[1][2], rel=0.2) and fits[1][1] < 0.9 * fits[0][1]


@pytest.mark.slow
def test_counts_give_the_rates_and_a_forecast_on_any_number_of_threads(monkeypatch):
    truth = sl.SIR(0.1, 0.3)
    run = sl.simulate(TOWN, truth, sources=sl.Random(3), steps=30, runs=1, rng=0)
    options = {"ill": run["I"][:13], "fit": "beta", "rng": 0, "effort": 0.5, "level": 0.99}
    fit = sl.infer.rates(TOWN, sl.SIR(0.3, 0.3), **options)
    assert all(low < getattr(truth, name) < high for name, (low, high) in fit.interval.items())
    bands, real = fit.forecast(18), run["I"][13:]
    assert ((bands["low"] <= real) & (real <= bands["high"])).mean() > 0.8
    assert (bands["high"] - bands["low"]).iloc[0] < 0.6 * real[0]
    monkeypatch.setenv("SPREADLIB_THREADS", "1")
    assert sl.infer.rates(TOWN, sl.SIR(0.3, 0.3), **options).to_frame().equals(fit.to_frame())

    seen = np.random.default_rng(0).binomial(run.new_cases.astype(int), 0.3)
    options = {"cases": seen, "sources": sl.Random(3), "rng": 0, "effort": 0.5, "level": 0.99}
    fit = sl.infer.rates(TOWN, replace(truth, beta=0.2), fit=["beta", "reported"], **options)
    assert fit.interval["beta"][0] < 0.1 < fit.interval["beta"][1] and not fit.doubts
    assert 0.2 < fit.interval["reported"][0] < 0.3 < fit.interval["reported"][1] < 0.45


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cases", "message"),
    [
        ([5, 3, 5, 7, 11, 17, 25], "cannot tell beta and gamma apart"),
        ([1, 9, 90, 200, 0, 0, 0, 0, 9, 90, 200, 0], "cannot produce"),
    ],
)
def test_it_says_what_counts_cannot_tell_or_the_model_cannot_make(cases, message):
    options = {"ill" if "tell" in message else "cases": cases}
    with sl.doubts() as found:
        fit = sl.infer.rates(TOWN, sl.SIR(0.1, 0.3), rng=0, effort=0.5, **options)
    assert any(message in text for text in found), found
    with sl.doubts() as found:
        fit.forecast(2)
    assert "forecast may be far off" in found[0]


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["list", "counts"])
def test_the_report_fits_the_rates_first(kind, tmp_path, capsys):
    history = sl.outbreak(
        sl.datasets.load("les_miserables"), sl.SIR(0.3, 0.2), sources="Valjean", rng=0
    )
    dates = history.drop(columns="by").map(
        lambda day: pd.Timestamp("2024-03-01") + pd.Timedelta(days=day)
    )
    counts = pd.DataFrame({"cases": np.bincount(history["infected"], minlength=20)}).rename_axis(
        "day"
    )
    (dates if kind == "list" else counts).to_csv(tmp_path / "cases.csv")
    options = [f"--cases={tmp_path}/cases.csv", f"--out={tmp_path}/out", "--effort=0.2"]
    assert main(["report", "les_miserables", *options]) == 0
    beta = pd.read_csv(tmp_path / "out/rates.csv", index_col=0).loc["beta"]
    assert beta["low"] < 0.3 < beta["high"]
    said = capsys.readouterr().out
    assert (
        f"Your cases give β = {beta['estimate']:.3g}" in said
        and f"take off: β = {beta['estimate']:.3g}" in said
    )
