import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from helpers import environment

from spreadlib._parallel import FEW_ARCS, meanwhile, run_pieces, thread_count
from spreadlib._processes import cores
from spreadlib._warnings import OutOfRange, doubts, out_of_range

KILLED = """
import os
from spreadlib._processes import pool

with pool(1) as executor:
    print(executor.submit(abs, -1).result(), flush=True)
    os._exit(3)
"""


def test_no_process_outlives_a_command_that_is_killed():
    """One that did would hold the output open, and this would never see its end."""
    command = [sys.executable, "-c", KILLED]
    done = subprocess.run(command, env=environment(), capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stdout) == (3, "1\n")


def test_threads_and_processes_obey_the_same_settings(monkeypatch):
    monkeypatch.delenv("SPREADLIB_THREADS", raising=False)
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    assert thread_count() == cores() == 1
    monkeypatch.setenv("SPREADLIB_THREADS", "999")
    assert cores() < thread_count() == 999
    monkeypatch.setenv("SPREADLIB_THREADS", "two")
    with pytest.raises(ValueError, match="SPREADLIB_THREADS must be a positive whole number"):
        cores()


@pytest.mark.parametrize(("arcs", "shared"), [(FEW_ARCS - 1, False), (FEW_ARCS, True)])
def test_work_on_a_small_network_stays_on_one_thread(arcs, shared, monkeypatch):
    monkeypatch.setenv("SPREADLIB_THREADS", "2")
    threads = set(run_pieces(lambda _: threading.get_ident(), range(4), None, "", arcs=arcs))
    assert (threading.get_ident() not in threads) == shared


def test_an_executor_is_used_however_small_the_network():
    with ThreadPoolExecutor(1) as executor:
        threads = set(run_pieces(lambda _: threading.get_ident(), range(4), executor, "", arcs=2))
    assert threading.get_ident() not in threads


PATIENCE = 60
"""Seconds to wait for another thread. Only a failing test waits so long."""


def after(event):
    assert event.wait(PATIENCE)
    yield "made"


def test_items_are_made_while_the_block_runs_and_start_no_threads(monkeypatch):
    monkeypatch.setenv("SPREADLIB_THREADS", "2")
    begun = threading.Event()

    def items():
        begun.set()
        yield from (thread_count(), "last")

    with meanwhile(items()) as wait:
        assert begun.wait(PATIENCE)
        assert wait() == [1, "last"]


@pytest.mark.parametrize("threads", [2, 3])
def test_pieces_leave_a_thread_for_the_items_and_then_take_it_back(threads, monkeypatch):
    monkeypatch.setenv("SPREADLIB_THREADS", str(threads))
    begun, free = [], threading.Event()
    with meanwhile(after(free)) as wait:
        for done, _ in enumerate(run_pieces(begun.append, range(50), None, "")):
            assert len(begun) - done <= threads - 1
        free.set()
        assert wait() == ["made"] and len(begun) == 50
        all_at_once = threading.Barrier(threads, timeout=PATIENCE)
        places = run_pieces(lambda _: all_at_once.wait(), range(threads), None, "")
        assert sorted(places) == list(range(threads))


def test_doubts_about_the_items_reach_whoever_waits_for_them():
    def items():
        out_of_range("rough")
        yield 1

    with meanwhile(items()) as wait, pytest.warns(OutOfRange, match="rough"):
        wait()
    with doubts() as found, meanwhile(items()) as wait:
        wait()
    assert found == ["rough"]


def test_an_error_in_the_items_reaches_whoever_waits_for_them():
    with meanwhile(1 / x for x in (1, 0)) as wait, pytest.raises(ZeroDivisionError):
        wait()


def test_an_interrupt_waits_for_no_item_and_no_other_is_begun():
    begun, free, makers = threading.Event(), threading.Event(), []

    def items():
        for _ in range(5):
            makers.append(threading.current_thread())
            begun.set()
            yield from after(free)

    with pytest.raises(KeyboardInterrupt), meanwhile(items()):
        assert begun.wait(PATIENCE)
        raise KeyboardInterrupt
    assert makers[0].is_alive()
    free.set()
    makers[0].join(PATIENCE)
    assert len(makers) == 1
