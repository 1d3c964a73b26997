"""Our discrete laws, against scipy's."""

import numpy as np
import pytest
from scipy import stats

from spreadlib.dynamics.laws import Geometric, as_law
from spreadlib.speed import Delay


@pytest.mark.parametrize("beta", [1e-9, 1e-4, 0.1, 0.999, 1])
@pytest.mark.parametrize("gamma", [None, 1e-6, 0.5, 1])
def test_a_geometric_delay_is_scipys(beta, gamma):
    ours = Delay(Geometric(beta), recovery=gamma and Geometric(gamma))
    theirs = Delay(stats.geom(beta), recovery=gamma and stats.geom(gamma))
    for name in ("shortest", "chance_of_shortest", "typical", "transmissibility"):
        assert getattr(ours, name) == pytest.approx(getattr(theirs, name), rel=1e-6)
    assert ours.log_laplace(beta) == pytest.approx(theirs.log_laplace(beta), rel=1e-6)
    for weights in (None, np.linspace(0.1, 3, 50)):
        drawn = np.empty((2, 50))
        for delay, out in zip((ours, theirs), drawn):
            delay.fill(out, np.full(10, 5), np.random.default_rng(0), weights)
        assert drawn[0].tolist() == drawn[1].tolist()


@pytest.mark.parametrize(("chance", "count"), [(0.5, 10**3), (1e-2, 10**4), (1e-3, 10**5)])
def test_a_discrete_law_lists_its_values_only_as_far_as_they_matter(chance, count):
    points, weights = as_law("stay", stats.geom(chance)).atoms(np.inf)
    assert len(points) == count
    assert points @ weights == pytest.approx(1 / chance, rel=1e-12)


@pytest.mark.parametrize("shape", [0.5, 1, 1.5])
def test_the_least_of_many_weibull_delays_has_its_law_all_along_a_long_array(shape):
    rng, law = np.random.default_rng(0), stats.weibull_min(shape, loc=2, scale=3)
    counts, least = rng.choice([0.1, 1, 40], 100_000), np.empty(100_000)
    as_law("delay", law).fill_earliest(least, counts, rng)
    for hazards in np.split(-counts * law.logsf(least), 4):
        assert stats.kstest(hazards, "expon").pvalue > 1e-3
