"""Lines between knots, beside `numpy.interp`."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spreadlib.compiled.knots import interpolate, knots_at

PLACES = st.integers(-40, 40) | st.integers(-40, 40).map(lambda count: count / 10_000)


@given(
    st.lists(PLACES, min_size=2, max_size=30, unique=True),
    st.lists(PLACES | st.floats(allow_nan=False), min_size=1),
    PLACES,
)
def test_it_follows_the_lines_and_is_level_beyond_them(xs, points, last):
    xs, points = np.sort(np.array(xs, float)), np.array(points, float)
    expected = np.interp(np.minimum(points, last), xs, np.sin(xs))
    interpolate(knots_at(xs, np.sin(xs), last), points, 0, len(points))
    assert points == pytest.approx(expected, abs=1e-12)


def test_a_jump_gives_the_earlier_value_and_other_points_are_left_alone():
    points = np.array([1.0, 1.0, 1.5, 1.5])
    interpolate(knots_at(np.array([0.0, 1, 1, 2]), np.array([5.0, 5, 8, 8]), 9), points, 1, 3)
    assert points.tolist() == [1, 5, 8, 1.5]
