"""`spreadlib compile` leaves no kernel for a user to wait for."""

import subprocess
import sys

import pytest
from helpers import environment

UNUSED = """
import gc, spreadlib.report, spreadlib.warm_up as warm_up
from numba.core.dispatcher import Dispatcher

for job in warm_up.JOBS:
    warm_up._quietly(job)
kernels = [k for k in gc.get_objects() if isinstance(k, Dispatcher) and not k.signatures]
print(*(k.__name__ for k in kernels if k.__module__.startswith("spreadlib")))
"""
INSIDE_OTHERS = {"_multiply", "_edge_set", "_swap"}
"""These are saved with the kernels that call them, and so are never loaded by themselves."""


def python(*arguments):
    command = [sys.executable, *arguments]
    return subprocess.run(command, env=environment(), capture_output=True, text=True, check=True)


@pytest.mark.slow
def test_the_command_reaches_every_kernel_and_shows_its_progress():
    done = python("-m", "spreadlib", "compile")
    assert "8 of 8" in done.stderr and "arning" not in done.stderr
    assert set(python("-c", UNUSED).stdout.split()) <= INSIDE_OTHERS
