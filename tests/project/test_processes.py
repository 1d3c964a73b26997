import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from helpers import environment

from spreadlib._parallel import FEW_ARCS, run_pieces, thread_count
from spreadlib._processes import cores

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
