"""The buckets and the lists of arcs, beside plain Python lists."""

import numba
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from spreadlib.compiled import buckets, lists


@numba.njit
def put_all(store, bucket, nodes):
    for node in nodes:
        buckets.put(store, bucket, node)


@numba.njit
def take_all(store, bucket):
    found = np.zeros(0, np.uint32)
    while store.top[bucket]:
        start, stop = buckets.take_block(store, bucket)
        found = np.concatenate((store.pool[start:stop], found))
    return found


@numba.njit
def appended(entries, count, first, step, length):
    lists.append_run(entries, count, first, step, length)


@numba.njit
def copied(entries, count, source, first, length):
    lists.append_copy(entries, count, source, first, length)


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 70), st.booleans()), max_size=30))
def test_buckets_give_back_what_was_put_and_stay_within_their_pool(moves):
    held, most = [0] * 4, 0
    for bucket, count, empties in moves:
        held[bucket] += count
        most = max(most, sum(held))
        held[bucket] *= not empties
    store, expected = buckets.empty_buckets(4, most), [[] for _ in range(4)]
    for number, (bucket, count, empties) in enumerate(moves):
        nodes = 100 * number + np.arange(count)
        put_all(store, bucket, nodes)
        expected[bucket] += nodes.tolist()
        assert store.top.max() <= len(store.pool)
        if empties:
            assert take_all(store, bucket).tolist() == expected[bucket]
            expected[bucket] = []
    assert [take_all(store, bucket).tolist() for bucket in range(4)] == expected


@given(st.integers(0, 5), st.integers(0, 40), st.sampled_from([(7, 1), (7, 0), (0.25, 0)]))
def test_a_run_leaves_alone_what_is_before_it_and_past_its_spare_places(count, length, run):
    first, step = run
    entries = np.full(60, 999, np.uint32 if first == 7 else float)
    appended(entries, count, first, step, length)
    assert entries[count : count + length].tolist() == [first + step * j for j in range(length)]
    assert set(entries[:count]) | set(entries[count + length + lists.SPARE :]) == {999}


@given(st.integers(0, 5), st.integers(0, 9), st.integers(0, 30), st.integers(0, 12))
def test_a_copy_reads_nothing_past_its_source(count, first, length, after):
    beyond = np.full(lists.SPARE, 777)
    memory = np.append(np.arange(first + length + after), beyond).astype(np.uint32)
    entries = np.full(60, 999, np.uint32)
    copied(entries, count, memory[: -len(beyond)], first, length)
    assert entries[count : count + length].tolist() == list(range(first, first + length))
    assert set(entries[:count]) | set(entries[count + length + lists.SPARE :]) == {999}
    assert 777 not in entries
