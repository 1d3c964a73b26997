import numba
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from spreadlib.compiled.marks import empty_marks, is_crowd, is_marked, mark, sort_nodes
from spreadlib.compiled.memory import MANY_NODES

N = 2 * MANY_NODES
some_nodes = st.lists(st.integers(0, 130) | st.integers(N - 70, N - 1), unique=True)


@given(some_nodes)
def test_just_the_marked_nodes_are_marked(nodes):
    marks = empty_marks(N)
    mark(marks, np.array(nodes, np.int64), 0, len(nodes))
    near = [*range(140), *range(N - 80, N)]
    assert [v for v in near if is_marked(marks, v)] == sorted(nodes)


def test_a_small_network_has_no_crowds():
    assert not is_crowd(empty_marks(MANY_NODES), MANY_NODES)
    assert is_crowd(empty_marks(N), N // 60) and not is_crowd(empty_marks(N), N // 70)


@numba.njit
def compiled_sort(marks, nodes, start, stop):
    sort_nodes(marks, nodes, start, stop)


@given(some_nodes)
def test_sorting_leaves_the_rest_alone_and_the_marks_clear(nodes):
    marks, entries = empty_marks(N), np.array([N - 1, *nodes, 0], np.uint32)
    compiled_sort(marks, entries, 1, len(nodes) + 1)
    assert entries.tolist() == [N - 1, *sorted(nodes), 0] and not marks.any()
