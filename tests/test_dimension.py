import networkx as nx
import numpy as np
import pytest
from helpers import real

import spreadlib as sl
from spreadlib import dimension

FITS = sl.published.table("dimension_fits").set_index("network")
CURVES = sl.published.table("dimension_curves").set_index(["network", "model"]).sort_index()
MODEL = sl.SIR(0.1, 0.05, exposure="once")
METHODS = {
    "dimensional": "dimensional",
    "hom_mf": "homogeneous",
    "het_mf": "heterogeneous",
    "pdmc": "quenched",
}


def network(name):
    return sl.generators.lattice(100) if name == "lattice2d_100" else real(name)


@pytest.mark.parametrize("name", FITS.index)
def test_the_authors_fits_and_curves(name):
    net, printed = network(name), FITS.loc[name]
    found = dimension.fit(net)
    assert (found.r_max, dimension.t_max(net, MODEL)) == (printed["r_max"], printed["t_max"])
    ours = [found.dimension, found.alpha, found.ball, *dimension.reproduction_numbers(net, MODEL)]
    assert np.allclose(
        ours, printed[["D", "alpha", "N1", *(f"R0_{key}" for key in METHODS)]], rtol=0, atol=1e-5
    )
    for key, method in METHODS.items():
        theirs, curves = (
            CURVES.loc[name, key].sort_values("t"),
            sl.predict(net, MODEL, method=method, steps=30),
        )
        # Past t_max the model grows without bound, and a fit's last digits with it.
        relative = 1e-6 * (method == "dimensional") * ~curves.valid[:, None]
        assert np.allclose(
            curves.to_frame().iloc[:, :3], theirs[["S", "I", "R"]], rtol=relative, atol=1e-5
        )
        assert method != "dimensional" or np.array_equal(curves.valid, theirs["within_t_max"])


@pytest.mark.parametrize("name", ["power_grid", "school27", "lattice2d_100"])
def test_the_dimensional_model_is_best_early_on(name):
    steps = dimension.t_max(network(name), MODEL)
    assert (
        sl.compare(network(name), MODEL, steps=steps, runs=500, rng=0)["early_error"].idxmin()
        == "dimensional"
    )


def test_it_stops_at_t_max_and_marks_what_lies_beyond():
    net = sl.generators.lattice(15)
    last, curves = dimension.t_max(net, MODEL), sl.predict(net, MODEL, method="dimensional")
    beyond = sl.predict(net, MODEL, method="dimensional", steps=last + 2)
    assert curves.t[-1] == last and curves.valid.all() and not curves.note
    assert (
        beyond.to_frame()["valid"].tolist()[-3:] == [True, False, False] and "t_max" in beyond.note
    )
    assert beyond.affected[last] <= dimension.fit(net).ball < beyond.affected[last + 1]


@pytest.mark.parametrize("r0", [0.99, 1.01])
@pytest.mark.parametrize("graph", [nx.karate_club_graph(), nx.grid_2d_graph(9, 9)])
def test_a_tiny_infection_at_radius_1_grows_exactly_when_r0_exceeds_1(graph, r0):
    found, per_beta = (
        dimension.fit(graph),
        dimension.reproduction_numbers(graph, sl.SIR(1, 0.5))["dimensional"],
    )
    d, alpha = found.dimension, found.alpha
    new = dimension.new_infections(
        sl.SIR(r0 / per_beta, 0.5, "once"),
        infected=1e-9,
        affected=1 + alpha / d * (1.5**d - 0.5**d),
        dimension=d,
        alpha=alpha,
        mean_degree=found.mean_degree,
    )
    assert new / (0.5 * 1e-9) == pytest.approx(r0)


def test_rings_paths_and_stars():
    ring, path, star = map(
        dimension.fit, (nx.cycle_graph(101), nx.path_graph(60), nx.star_graph(20))
    )
    assert (ring.dimension, ring.alpha, ring.r_max, ring.reliable) == (
        1,
        pytest.approx(2),
        50,
        True,
    )
    assert path.dimension == 1
    assert star.dimension == pytest.approx(1 + np.log2(19 / 2)) and not star.reliable
    for graph in (nx.cycle_graph(101), nx.path_graph(3), nx.star_graph(20)):
        for model in (MODEL, sl.SI(1), sl.SIR(0.01, 1), sl.SI(0)):
            assert np.isfinite(sl.predict(graph, model, method="dimensional").infected).all()


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        (nx.complete_graph(6), "two distances"),
        (nx.empty_graph(3), "largest_component"),
        (nx.cycle_graph(5, nx.DiGraph), "directed"),
    ],
)
def test_refusals(graph, message):
    with pytest.raises(ValueError, match=message):
        dimension.fit(graph)


def test_sampled_roots_come_near_the_exact_fit():
    net = sl.generators.small_world(sl.generators.lattice(60), 0.005, rng=0)
    assert dimension.fit(net, roots=600, rng=0).dimension == pytest.approx(
        dimension.fit(net).dimension, abs=0.1
    )
