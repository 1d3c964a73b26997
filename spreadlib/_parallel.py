"""Running the pieces of a long job on threads or an executor, in order, with progress."""

import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import Any, TypeVar

from tqdm import tqdm

from ._processes import wanted_threads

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
        ahead = 2 * threads if executor is None else 64
        running: deque[Future[T]] = deque()
        try:
            for index in range(len(pieces)):
                for piece in pieces[index + len(running) : index + ahead]:
                    running.append(pool.submit(as_worker, task, piece))
                yield running.popleft().result()
                bar.update()
        finally:
            for future in running:
                future.cancel()
            if executor is None:
                pool.shutdown(wait=False)
