"""Linear algebra keeps to one thread while we work, and the user's setting comes back."""

import pytest
import scipy.linalg  # noqa: F401  (so that both BLAS libraries are loaded)
from threadpoolctl import threadpool_info, threadpool_limits

import spreadlib as sl
from spreadlib._blas import one_blas_thread


def threads():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


@pytest.fixture(autouse=True)
def two_threads():
    with threadpool_limits(2, "blas"):
        if threads() != {2}:
            pytest.skip("this BLAS has no threads to set")
        yield
        assert threads() == {2}


def test_limits_may_overlap_and_end_in_any_order():
    first, second = one_blas_thread(), one_blas_thread()
    first.__enter__()
    second.__enter__()
    first.__exit__(None, None, None)
    assert threads() == {1}
    second.__exit__(None, None, None)


def test_an_error_lifts_it():
    with pytest.raises(ZeroDivisionError), one_blas_thread():
        _ = 1 / 0


def test_it_holds_in_the_cells_of_a_sweep():
    table = sl.sweep(lambda net: {"threads": max(threads())}, ["karate", "davis"], {})
    assert table["threads"].tolist() == [1, 1]
