"""Running the pieces of a long job on threads or an executor, in order, with progress."""

import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from itertools import takewhile
from typing import Any, TypeVar

from tqdm import tqdm

from ._processes import wanted_threads
from ._warnings import doubts, out_of_range

T = TypeVar("T")
_worker = threading.local()
FEW_ARCS = 12_000
"""A pass over fewer takes less time than the Python round it, which threads must take turns at.
Two threads then take up to twice as long as one."""


def thread_count() -> int:
    """As many as are wanted, or 1 within a piece of a larger job."""
    if getattr(_worker, "busy", False):
        return 1
    return wanted_threads()


def as_worker(task: Callable[..., T], *args: Any) -> T:
    """Call ``task`` as one piece of a larger job: it starts no threads and draws no bar."""
    before = getattr(_worker, "busy", False)
    _worker.busy = True
    try:
        return task(*args)
    finally:
        _worker.busy = before


def live_kernel() -> bool:
    """Whether a person, rather than papermill or nbconvert, is running this notebook cell."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    kernel = getattr(shell, "kernel", None)
    return bool(kernel and kernel.get_parent().get("content", {}).get("allow_stdin"))


def wants_widgets() -> bool:
    """``$SPREADLIB_WIDGETS``, or else whether someone is there to use them.

    Voilà runs a notebook as a batch would, and only then shows it to a person.
    """
    wanted = os.environ.get("SPREADLIB_WIDGETS", "")
    if wanted not in ("", "0", "1"):
        raise ValueError(f"SPREADLIB_WIDGETS must be 1 or 0, not {wanted!r}")
    if wanted:
        return wanted == "1"
    return live_kernel() or os.environ.get("SERVER_SOFTWARE", "").startswith("voila/")


def watched() -> bool:
    """Whether someone is there to see progress."""
    wanted = os.environ.get("SPREADLIB_PROGRESS")
    present = live_kernel() or (sys.stderr is not None and sys.stderr.isatty())
    return (wanted == "1" if wanted else present) and not getattr(_worker, "busy", False)


def progress(total: int, label: str) -> tqdm:
    """A bar that appears after two seconds, and only where someone is watching."""
    return tqdm(total=total, desc=label, delay=2, leave=False, disable=not watched())


def spans(total: int, size: int) -> list[range]:
    """``range(total)`` cut into consecutive pieces of at most ``size``.

    >>> spans(5, 2)
    [range(0, 2), range(2, 4), range(4, 5)]
    """
    size = max(size, 1)
    return [range(start, min(start + size, total)) for start in range(0, total, size)]


def _in_flight(threads: int) -> int:
    """Enough pieces to keep the threads busy, less the one that `meanwhile` may have taken."""
    aside = getattr(_worker, "aside", None)
    return 2 * threads if aside is None or aside.done() else thread_count() - 1


def run_pieces(
    task: Callable[[Any], T],
    pieces: Sequence[Any],
    executor: Executor | None,
    label: str,
    *,
    arcs: int = FEW_ARCS,
) -> Iterator[T]:
    """Yield ``task(piece)`` for each piece, in order, so that sums do not depend on timing.

    Only a few pieces are in flight at once: memory stays bounded, and an interrupt waits for
    nothing. A task that comes back to Python after each pass over a network says how many ``arcs``
    that has.
    """
    if executor is not None and not hasattr(executor, "submit"):
        raise TypeError(f"executor must be a concurrent.futures.Executor, not {executor!r}")
    threads = min(thread_count(), len(pieces) if arcs >= FEW_ARCS else 1)
    with progress(len(pieces), label) as bar:
        if executor is None and threads <= 1:
            for piece in pieces:
                yield as_worker(task, piece)
                bar.update()
            return
        pool = executor or ThreadPoolExecutor(threads)
        running: deque[Future[T]] = deque()
        try:
            for index in range(len(pieces)):
                ahead = _in_flight(threads) if executor is None else 64
                for piece in pieces[index + len(running) : index + ahead]:
                    running.append(pool.submit(as_worker, task, piece))
                yield running.popleft().result()
                bar.update()
        finally:
            for future in running:
                future.cancel()
            if executor is None:
                pool.shutdown(wait=False)


@contextmanager
def meanwhile(items: Iterable[T]) -> Iterator[Callable[[], list[T]]]:
    """Make the items on one thread, while the block's `run_pieces` uses the others.

    It is for a job whose every step needs the last, and needs two threads or more. It gives a
    function that waits for the items. If the block ends first, no further item is begun.
    """
    ended = threading.Event()

    def make() -> tuple[list[T], list[str]]:
        with doubts() as found:  # they are for the block's thread to warn of, or to collect
            return list(takewhile(lambda _: not ended.is_set(), items)), found

    def wait() -> list[T]:
        made, found = aside.result()
        for message in found:
            out_of_range(message)
        return made

    pool = ThreadPoolExecutor(1)
    try:
        _worker.aside = aside = pool.submit(as_worker, make)
        yield wait
    finally:
        _worker.aside = None
        ended.set()
        pool.shutdown(wait=False)
