from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import pytest

import spreadlib as sl
from spreadlib._parallel import FEW_ARCS


def test_centrality_is_recomputed_as_nodes_go():
    # At first the large wheel outranks the small one; once its hub is gone, it is a bare ring.
    wheels = nx.disjoint_union(nx.wheel_graph(30), nx.wheel_graph(8))
    assert sl.immunise.choose(wheels, sl.SIR(0.3, 1), count=2, rng=0) == [0, 30]
    assert sl.immunise.choose(wheels, sl.SIR(0.3, 1), count=2, rounds=1, rng=0)[1] < 30


@pytest.mark.parametrize("strategy", ["degree", "nonbacktracking", "influence"])
def test_a_stars_centre_goes_first(strategy):
    assert sl.immunise.choose(nx.star_graph(9), sl.SIR(0.3, 1), count=1, strategy=strategy) == [0]


def test_informed_choices_beat_random_ones():
    net = sl.generators.preferential_attachment(500, 4, rng=0)
    table = sl.immunise.effect(net, sl.SIR(0.4, 1), counts=[0, 25], rng=0).set_index(
        ["immunised", "strategy"]
    )
    assert table.loc[0, "size"].nunique() == 1 and (table["stderr"] > 0).all()
    assert (table.loc[25, "size"].drop("random") < table.loc[(25, "random"), "size"] / 3).all()


def test_influence_is_simulated_and_so_holds_at_a_high_beta():
    net, model = sl.datasets.load("les_miserables"), sl.SIR(0.6, 0.2)
    chosen = sl.immunise.choose(net, model, count=5, strategy="influence", rng=0)
    truth = sl.influence.simulated(net, model, steps=3, runs=20_000, rng=1)
    assert truth[chosen].min() >= 0.995 * truth.nlargest(5).min()


@pytest.mark.parametrize("weight", [None, 2.0])
def test_one_seed_gives_one_table_wherever_the_centralities_are_found(weight, monkeypatch):
    graph = nx.random_regular_graph(6, FEW_ARCS // 6, seed=0)  # on which every node ties at first
    if weight:
        nx.set_edge_attributes(graph, weight, "weight")
    net = sl.Network.from_networkx(graph, weight=weight and "weight")

    def table(threads, executor=None):
        monkeypatch.setenv("SPREADLIB_THREADS", str(threads))
        return sl.immunise.effect(
            net, sl.SIR(0.3, 1), counts=[0, 200], runs=64, rounds=4, rng=0, executor=executor
        )

    alone = table(1)
    assert table(2).equals(alone) and table(5).equals(alone)
    with ThreadPoolExecutor(2) as executor:
        assert table(2, executor).equals(alone)


def test_rows_come_in_the_order_asked_for():
    strategies = ["nonbacktracking", "random", "degree"]
    table = sl.immunise.effect(
        nx.star_graph(9), sl.SIR(1, 1), counts=[1, 0], strategies=strategies, rng=0
    )
    assert table["strategy"].tolist() == [name for name in strategies for _ in range(2)]
    assert table["immunised"].tolist() == [1, 0] * 3
    assert table["size"].tolist()[:2] == table["size"].tolist()[4:] == [1, 10]
