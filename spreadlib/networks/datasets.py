"""The papers' real networks, by name, with their credits and licences.

`load` looks in ``$SPREADLIB_DATA``, then in the user's cache (``$SPREADLIB_CACHE`` moves it), and
then downloads from the publisher. ``$SPREADLIB_OFFLINE=1`` forbids downloads.
"""

import difflib
import os
import sys
import tempfile
import time
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import pandas as pd

from .._checks import one_of
from .._parallel import progress
from .._warnings import ignored
from .network import Network
from .reading import read_contacts, read_network
from .temporal import AnyNetwork

TIMEOUT = 5
"""Seconds to wait for a host to answer."""

_BUILT_IN = {
    "karate": ("karate_club_graph", 34, 78, "Zachary 1977"),
    "les_miserables": ("les_miserables_graph", 77, 254, "Knuth 1993"),
    "florentine": ("florentine_families_graph", 15, 20, "Breiger & Pattison 1986"),
    "davis": ("davis_southern_women_graph", 32, 89, "Davis, Gardner & Gardner 1941"),
}
_silent_hosts: dict[str, float] = {}


class Unavailable(OSError):
    """There is no copy of a data set on this machine, and none could be downloaded."""


@cache
def _catalog() -> pd.DataFrame:
    table = pd.read_csv(Path(__file__).with_name("catalog.csv"), keep_default_na=False)
    shipped = {"directed": "no", "temporal": "no", "licence": "ships with networkx"}
    built_in = [
        {"name": name, "nodes": nodes, "edges": edges, "credit": credit, **shipped}
        for name, (_, nodes, edges, credit) in _BUILT_IN.items()
    ]
    table = pd.concat([table, pd.DataFrame(built_in)]).fillna("").set_index("name")
    return table.assign(directed=table.directed == "yes", temporal=table.temporal == "yes")


def catalog() -> pd.DataFrame:
    """Every named network: size, credit, licence, address, and whether a copy is at hand.

    ``nodes`` and ``edges`` count the largest component, or the whole of a temporal network.
    """
    table = _catalog()
    local = [name in _BUILT_IN or _local_copy(name) is not None for name in table.index]
    return table.drop(columns=["file", "member"]).assign(local=local)


def _entry(name: str) -> Any:
    table = _catalog()
    if name not in table.index:
        close = difflib.get_close_matches(str(name), table.index, 1)
        hint = f"did you mean {close[0]!r}?" if close else "datasets.catalog() lists them"
        raise ValueError(f"there is no data set named {name!r}; {hint}")
    return table.loc[name]


def _cached(name: str) -> Path:
    import pooch

    folder = Path(os.environ.get("SPREADLIB_CACHE") or pooch.os_cache("spreadlib"))
    return folder / name / _entry(name).download.rpartition("/")[2]


def _local_copy(name: str) -> Path | None:
    folder, file = os.environ.get("SPREADLIB_DATA"), _entry(name).file
    if folder and file and (Path(folder) / file).is_file():
        return Path(folder) / file
    return _cached(name) if _cached(name).is_file() else None


def _read(name: str, path: Path, window: Any) -> AnyNetwork:
    """Read a copy, clean it as the papers do, and check it against the catalog's counts."""
    entry, net = _entry(name), None
    options: dict[str, Any] = {"directed": bool(entry.directed)}
    if entry.member and path.name == _cached(name).name:  # still as the publisher packs it
        options["member"] = entry.member
    if entry.temporal:
        columns = (0, 1, 2) if entry.directed else (1, 2, 0)  # SNAP, or SocioPatterns
        net = read_contacts(path, window, columns=columns, **options)
    elif path.suffix == ".mat":  # one school among the 84 that Moore et al. ship
        from scipy.io import loadmat

        variable, _, index = entry.member.rstrip("]").partition("[")
        edges = loadmat(path)[variable][tuple(map(int, index.split(",")))][:, :2].astype(int)
        whole = Network.from_edges(edges)
    else:
        whole = read_network(path, **options)
    found = net or whole.largest_component()
    if (found.n_nodes, found.n_edges) != (entry.nodes, entry.edges):
        raise ValueError(
            f"{path.name} gives {found.n_nodes:,} nodes and {found.n_edges:,} edges, but {name} "
            f"should have {entry.nodes:,} and {entry.edges:,}"
        )
    return found


def _download(name: str, window: Any) -> AnyNetwork:
    """Fetch into a scratch folder; only a file with the right counts moves into the cache."""
    entry, target = _entry(name), _cached(name)
    advice = f"put {entry.download} in {target.parent}, or set SPREADLIB_DATA"
    if os.environ.get("SPREADLIB_OFFLINE", "").lower() not in ("", "0", "false", "no"):
        raise Unavailable(f"{name} is not here and SPREADLIB_OFFLINE forbids downloads: {advice}")
    host = urlsplit(entry.download).netloc
    if time.monotonic() < _silent_hosts.get(host, 0):
        raise Unavailable(f"{name} is not here and {host} did not answer just now: {advice}")
    import pooch
    import requests

    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target.parent) as scratch, progress(1, name) as bar:
        draft, watched = Path(scratch) / target.name, not bar.disable
        try:
            pooch.HTTPDownloader(timeout=TIMEOUT, progressbar=bar if watched else False)(
                entry.download, str(draft), None
            )
            net = _read(name, draft, window)
        except Exception as error:  # whatever a host sends instead of the file ends up here
            if isinstance(error, requests.ConnectionError | requests.Timeout):
                _silent_hosts[host] = time.monotonic() + 60
            raise Unavailable(f"could not download {name} ({error}): {advice}") from error
        draft.replace(target)
    if watched:
        print(f"Downloaded {name}. {credit(name)}", file=sys.stderr)
    return net


def credit(name: str) -> str:
    """Whom to cite for a data set, and its licence.

    >>> credit("karate")
    'data: Zachary 1977 (licence: ships with networkx)'
    """
    return f"data: {_entry(name).credit} (licence: {_entry(name).licence})"


def is_temporal(name: str) -> bool:
    """Whether this is the name of a data set of timed contacts."""
    return name in _catalog().index and bool(_entry(name).temporal)


def load(name: str, *, window: Any = None) -> Any:
    """A network from the `catalog`, cleaned as in the papers.

    A static network comes as its largest component, undirected unless its paper keeps the arcs. A
    temporal one comes whole, as a `TemporalNetwork` with steps of length ``window`` (an hour by
    default). Raises `Unavailable` if there is no copy and no download.

    >>> load("karate")
    karate: 34 nodes, 78 edges, undirected; data: Zachary 1977 (licence: ships with networkx)
    """
    if not _entry(name).temporal and window is not None:
        ignored("window", f"{name} has no times")
    window = 3600 if window is None else window
    if name in _BUILT_IN:
        import networkx as nx

        net: AnyNetwork = Network.from_networkx(getattr(nx, _BUILT_IN[name][0])())
    else:
        path = _local_copy(name)
        net = _download(name, window) if path is None else _read(name, path, window)
    return replace(net, name=name, notes=(*net.notes, credit(name)))


def resolve(network: Any, *, window: Any = None, **options: Any) -> Any:
    """A network from a file's path or, failing that, from a name in the catalog.

    With ``window``, a file is read as timed contacts. ``options`` go to the reader. A catalog
    name takes ``directed=False`` and, if it has times, ``window``; any other option is refused.
    """
    text = str(network)
    if Path(text).expanduser().is_file() or (text not in _catalog().index and Path(text).is_dir()):
        if window:
            return read_contacts(text, window, **options)
        return read_network(text, **options)
    try:
        _entry(text)
    except ValueError as error:
        raise ValueError(f"network={text!r} is not a file, and {error}") from None
    return _named(text, window or None, options)


def _named(name: str, window: Any, options: dict[str, Any]) -> AnyNetwork:
    given = {option: value for option, value in options.items() if value is not None}
    directed, entry = given.pop("directed", None), _entry(name)
    one_of("directed", directed, (None, True, False))
    if given:
        raise ValueError(
            f"{next(iter(given))}= is for reading a file, but {name} is a data set of the catalog, "
            "whose layout is known: leave it out"
        )
    if window is not None and not entry.temporal:
        raise ValueError(f"window={window!r} needs timed contacts, but {name} has no times")
    if directed and not entry.directed:
        raise ValueError(f"directed=True needs arcs, but the data set {name} is undirected")
    net = load(name, window=window)
    return net.to_undirected() if directed is False else net
