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


def cores() -> int:
    """Those that this process may use, or ``$SPREADLIB_THREADS`` if that is fewer."""
    usable = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    wanted = os.environ.get("SPREADLIB_THREADS", "")
    return max(min(usable, int(wanted)), 1) if wanted.isdecimal() else usable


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
