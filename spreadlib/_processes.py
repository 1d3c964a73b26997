"""Extra processes for the command. Importing, compiling and drawing cannot be shared by threads."""

import gc
import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager

from .limits import MAX_THREADS


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def wanted_threads() -> int:
    """``$SPREADLIB_THREADS``, or else ``$NUMBA_NUM_THREADS``, or else one for each core."""
    for name in ("SPREADLIB_THREADS", "NUMBA_NUM_THREADS"):
        if text := os.environ.get(name):
            if not text.isdecimal() or not 1 <= int(text) <= MAX_THREADS:
                raise ValueError(
                    f"{name} must be a positive whole number up to {MAX_THREADS}, not {text!r}"
                )
            return int(text)
    return _usable_cores()


def cores() -> int:
    """How many processes may work at once."""
    return min(_usable_cores(), wanted_threads())


def show_warning(message: Warning | str, *where: object, **more: object) -> None:
    print(f"spreadlib: warning: {message}", file=sys.stderr)


def collect_garbage_seldom() -> None:
    """Importing and compiling make millions of objects, and looking through them frees none."""
    gc.set_threshold(1_000_000)


def _end_with_the_command() -> None:
    """A command that is killed cannot end its processes, which would wait for work for ever."""
    command = multiprocessing.parent_process()
    assert command is not None
    command.join()
    os._exit(1)


def _start() -> None:
    from tqdm import tqdm

    tqdm.set_lock(threading.RLock())  # its own is a semaphore, which ending the process would leak
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the command hears it, and ends this process
    threading.Thread(target=_end_with_the_command, daemon=True).start()
    warnings.showwarning = show_warning
    collect_garbage_seldom()


@contextmanager
def pool(count: int) -> Iterator[ProcessPoolExecutor | None]:
    """New processes that end with the block. None if the count is 0, or the system has none."""
    try:
        context = multiprocessing.get_context("spawn")
        executor = ProcessPoolExecutor(count, context, _start) if count else None
    except (OSError, NotImplementedError):
        executor = None
    others = set(multiprocessing.active_children())
    try:
        yield executor
    finally:
        for process in set(multiprocessing.active_children()) - others:
            process.terminate()
        if executor is not None:
            executor.shutdown(cancel_futures=True)
