"""Where cells run, and how a network gets there only once."""

import pickle
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from .._parallel import thread_count


@dataclass(frozen=True)
class Parcel:
    """A network left on disk for the processes of this machine."""

    path: str


@lru_cache(maxsize=8)
def _open(parcel: Parcel) -> Any:
    return pickle.loads(Path(parcel.path).read_bytes())


def unwrap(net: Any) -> Any:
    return _open(net) if isinstance(net, Parcel) else net


@contextmanager
def workers(executor: Any) -> Iterator[tuple[Executor, Callable[[Any], Any]]]:
    """An executor, and a function that turns a network into something cheap to send to it."""
    if executor is None:
        pool = ThreadPoolExecutor(thread_count())
        try:
            yield pool, lambda net: net
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
    elif hasattr(executor, "get_executor") or hasattr(executor, "_client"):  # Dask
        client = getattr(executor, "_client", executor)
        # A task's result can be made again if its worker dies; scattered data cannot.
        yield (
            client.get_executor(pure=False) if client is executor else executor,
            lambda net: client.submit(pickle.loads, pickle.dumps(net), pure=False),
        )
    elif isinstance(executor, ProcessPoolExecutor):
        with tempfile.TemporaryDirectory() as folder:

            def wrap(net: Any) -> Parcel:
                with tempfile.NamedTemporaryFile(dir=folder, delete=False) as file:
                    pickle.dump(net, file)
                return Parcel(file.name)

            yield executor, wrap
    elif hasattr(executor, "submit"):
        yield executor, lambda net: net
    else:
        raise TypeError(f"executor must be an Executor or a Dask client, not {executor!r}")


def connect(scheduler: str | None) -> Any:
    """None (threads) for ``""``; else a Dask client for ``"local"`` or a scheduler's address."""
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
