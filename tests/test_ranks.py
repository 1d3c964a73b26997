"""Kendall's tau from every pair, against scipy's."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import kendalltau

from spreadlib._ranks import tau_b

scores = st.sampled_from([-np.inf, -1, 0, 1e-300, 0.5, 2, np.inf])


@given(st.lists(st.tuples(scores, scores), min_size=2, max_size=30))
def test_it_is_scipys_with_ties_and_infinities(pairs):
    first, second = np.array(pairs).T
    expected = kendalltau(first.clip(-9, 9), second.clip(-9, 9))  # scipy 1.13 needs them finite
    assert tau_b(first, second) == pytest.approx(expected.statistic, nan_ok=True)


@pytest.mark.parametrize("n", [500, 501])
def test_many_scores_and_a_missing_one(n):
    first, second = np.random.default_rng(0).integers(50, size=(2, n)).astype(float)
    assert tau_b(first, first + second) == pytest.approx(kendalltau(first, first + second)[0])
    second[3] = np.nan
    assert np.isnan(tau_b(first, second))
