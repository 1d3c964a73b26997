import subprocess
import sys

from helpers import environment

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
