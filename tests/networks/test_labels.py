import multiprocessing
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spreadlib.networks.labels import _MANY, _looking_up, label_index, locate, locate_all

NUMBERS = st.integers(0, 5) | st.sampled_from([2**53, 2**53 + 1, 2**63, -1])
TEXTS = NUMBERS.map(str) | st.sampled_from(["a", "007", "", "2024-01-01"])
OTHERS = st.sampled_from([True, 1.0, 2.5, float(2**53), (1, 2), date(2024, 1, 1)])
KINDS = (NUMBERS, TEXTS, NUMBERS | TEXTS | OTHERS)


@given(st.data())
def test_many_labels_are_found_as_each_is_alone(data):
    names = data.draw(st.lists(data.draw(st.sampled_from(KINDS)), min_size=1, unique=True))
    anything = data.draw(st.sampled_from([st.sampled_from(names), *KINDS]))
    labels, wanted = label_index(names), data.draw(st.lists(anything, min_size=1, max_size=3))
    try:
        expected = sorted({locate(labels, label) for label in wanted})
    except ValueError as refusal:
        with pytest.raises(ValueError) as together:
            locate_all(labels, wanted * _MANY)
        assert str(together.value) == str(refusal)
    else:
        assert locate_all(labels, wanted * _MANY).tolist() == expected


@pytest.mark.parametrize("first", [1, _MANY])
def test_threads_can_be_the_first_to_look_labels_up(first):
    names = np.random.default_rng(0).permutation(300_000)
    with ThreadPoolExecutor(2) as pool:
        found = pool.map(partial(locate_all, label_index(names)), [names[:first], names[:_MANY]])
    assert [places.tolist() for places in found] == [[*range(first)], [*range(_MANY)]]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks by default")
def test_a_process_forked_during_a_look_up_can_look_up_too():
    child = multiprocessing.get_context("fork").Process(target=locate, args=(label_index([7]), 7))
    _looking_up.acquire()
    threading.Timer(0.2, _looking_up.release).start()
    child.start()
    child.join(20)
    child.kill()
    assert child.exitcode == 0
