import networkx as nx
import pytest

import spreadlib as sl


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
