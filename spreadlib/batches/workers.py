"""Where cells run, and how a network gets there only once."""

import pickle
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

from .._blas import one_blas_thread
from .._parallel import thread_count
from ..networks.temporal import AnyNetwork

if TYPE_CHECKING:
    from distributed import Client


class DaskClient(Protocol):
    """A Dask client, described so that Dask need not be installed."""

    def get_executor(self, **options: Any) -> Executor: ...


Wrap: TypeAlias = Callable[[AnyNetwork], Any]
"""Turns a network into something cheap to send: itself, a `Parcel`, or a future of Dask's."""


@dataclass(frozen=True)
class Parcel:
    """A network left on disk for the processes of this machine."""

    path: str


@lru_cache(maxsize=8)
def _open(parcel: Parcel) -> AnyNetwork:
    """Cached, so that a process reads a network once for all its cells."""
    return pickle.loads(Path(parcel.path).read_bytes())


def unwrap(net: AnyNetwork | Parcel) -> AnyNetwork:
    """The network that was sent to a worker. Dask has by then put it in place of its future."""
    return _open(net) if isinstance(net, Parcel) else net


def _on_dask(executor: Any) -> tuple[Executor, Wrap]:
    """From a Dask client, or from the executor of one."""
    client = getattr(executor, "_client", executor)

    def wrap(net: AnyNetwork) -> object:
        # A task's result can be made again if its worker dies; scattered data cannot.
        return client.submit(pickle.loads, pickle.dumps(net), pure=False)

    if client is executor:
        return client.get_executor(pure=False), wrap
    return executor, wrap


@contextmanager
def workers(executor: Executor | DaskClient | None) -> Iterator[tuple[Executor, Wrap]]:
    """An executor, and a function that turns a network into something cheap to send to it."""
    if executor is None:
        pool = ThreadPoolExecutor(thread_count())
        try:
            with one_blas_thread():
                yield pool, lambda net: net
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
    elif hasattr(executor, "get_executor") or hasattr(executor, "_client"):
        yield _on_dask(executor)
    elif isinstance(executor, ProcessPoolExecutor):
        with tempfile.TemporaryDirectory() as folder:

            def wrap(net: AnyNetwork) -> Parcel:
                with tempfile.NamedTemporaryFile(dir=folder, delete=False) as file:
                    pickle.dump(net, file)
                return Parcel(file.name)

            yield executor, wrap
    elif hasattr(executor, "submit"):
        yield executor, lambda net: net
    else:
        raise TypeError(f"executor must be an Executor or a Dask client, not {executor!r}")


def connect(scheduler: str | None) -> "Client | None":
    """An ``executor`` for `sweep`, from a setting that is given as text.

    Parameters
    ----------
    scheduler
        ``""`` or None for threads, ``"local"`` for a new Dask cluster on this machine, or the
        address of a Dask scheduler.

    Returns
    -------
    distributed.Client or None
        A client, which the caller should close; or None, which stands for threads.

    Examples
    --------
    >>> connect("") is None
    True
    """
    if not scheduler:
        return None
    try:
        from distributed import Client
    except ImportError:
        raise ImportError(
            f"scheduler={scheduler!r} needs Dask: install spreadlib's 'dask' extra"
        ) from None
    if scheduler == "local":
        return Client(n_workers=thread_count(), threads_per_worker=1, dashboard_address=None)
    return Client(scheduler, timeout=10)
