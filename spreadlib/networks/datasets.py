"""Real networks by name, with their credits and licences.

`load` looks in ``$SPREADLIB_DATA``, then in the user's cache (``$SPREADLIB_CACHE`` moves it), and
then downloads. ``$SPREADLIB_OFFLINE=1`` forbids downloads.
"""

import difflib
import os
import sys
import tempfile
from dataclasses import replace
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

import pandas as pd

from .._checks import one_of
from .._parallel import watched
from .._warnings import doubts, ignored
from . import download
from .network import Network
from .packaged import PACKAGED
from .reading import read_contacts, read_network
from .reading.unpack import expand
from .temporal import AnyNetwork, window_length

TIMEOUT = 5
"""Seconds to wait for a host to accept a connection."""


class Unavailable(OSError):
    """There is no copy of a data set on this machine, and none could be downloaded."""

    reason = "there is no copy"
    """Why, in a few words."""


def _unavailable(name: str, reason: str, advice: str) -> Unavailable:
    error = Unavailable(f"{name} is not here, and {reason}: {advice}")
    error.reason = reason
    return error


@cache
def _catalog() -> pd.DataFrame:
    table, mirrors = (
        pd.read_csv(Path(__file__).with_name(file), keep_default_na=False, index_col="name")
        for file in ("catalog.csv", "mirrors.csv")
    )
    table = table.assign(directed=table.directed == "yes", temporal=table.temporal == "yes")
    packaged = {
        name: {
            "directed": entry.timed_arcs,
            "temporal": entry.timed_arcs,
            "nodes": entry.nodes,
            "edges": entry.edges,
            "credit": entry.credit,
            "licence": f"ships with {entry.package}",
        }
        for name, entry in PACKAGED.items()
    }
    whole = pd.concat([table.join(mirrors), pd.DataFrame.from_dict(packaged, orient="index")])
    return whole.fillna("").rename_axis("name")


def _is_local(name: str) -> bool:
    if name in PACKAGED:
        return find_spec(PACKAGED[name].package.replace("-", "_")) is not None
    return _local_copy(name) is not None


def catalog() -> pd.DataFrame:
    """Every named network: size, credit, licence, address, and whether a copy is at hand.

    ``nodes`` and ``edges`` count the largest component, or the whole of a temporal network.
    """
    table = _catalog()
    local = list(map(_is_local, table.index))
    return table.drop(columns=["file", "member", "sha256"]).assign(local=local)


def _entry(name: str) -> Any:
    table = _catalog()
    if name not in table.index:
        close = difflib.get_close_matches(str(name), table.index, 1)
        hint = f"did you mean {close[0]!r}?" if close else "datasets.catalog() lists them"
        raise ValueError(f"there is no data set named {name!r}; {hint}")
    return table.loc[name]


def _addresses(name: str) -> dict[str, str | None]:
    """Where to download it, with the SHA-256 where that is known. A pinned copy comes first."""
    entry = _entry(name)
    addresses = {entry.mirror: entry.sha256} if entry.mirror else {}
    return addresses | {entry.download: addresses.get(entry.download)}


def _cached(name: str, address: str) -> Path:
    import pooch

    folder = Path(os.environ.get("SPREADLIB_CACHE") or pooch.os_cache("spreadlib"))
    return folder / name / unquote(address.rpartition("/")[2])


def _local_copy(name: str) -> Path | None:
    folder, file = os.environ.get("SPREADLIB_DATA"), _entry(name).file
    places = [Path(folder) / file] if folder and file else []
    # The publisher's file comes first, since its labels may differ from a later download's.
    places += [_cached(name, address) for address in reversed(_addresses(name))]
    return next((place for place in places if place.is_file()), None)


def _parse(entry: Any, path: Path, window: Any) -> AnyNetwork:
    if path.suffix == ".mat":  # one school among the 84 that Moore et al. ship
        from scipy.io import loadmat

        variable, _, index = entry.member.rstrip("]").partition("[")
        edges = loadmat(path)[variable][tuple(map(int, index.split(",")))][:, :2].astype(int)
        return Network.from_edges(edges)
    options: dict[str, Any] = {"directed": bool(entry.directed)}
    if entry.member and path.name == entry.download.rpartition("/")[2]:  # as the publisher packs it
        options["member"] = entry.member
    if entry.temporal:
        columns = (0, 1, 2) if entry.directed else (1, 2, 0)  # SNAP, or SocioPatterns
        return read_contacts(path, window, columns=columns, **options)
    return read_network(path, **options)


def _read(name: str, path: Path, window: Any) -> AnyNetwork:
    """Read a copy, clean it as the papers do, and check it against the catalog's counts."""
    entry = _entry(name)
    with doubts():  # the counts vouch for the reading
        net = replace(_parse(entry, path, window), notes=())
    if isinstance(net, Network):
        net = net.largest_component()
    if (net.n_nodes, net.n_edges) != (entry.nodes, entry.edges):
        raise ValueError(
            f"{path.name} gives {net.n_nodes:,} nodes and {net.n_edges:,} edges, but {name} "
            f"should have {entry.nodes:,} and {entry.edges:,}"
        )
    return net


def _download_from(name: str, address: str, sha256: str | None, window: Any) -> AnyNetwork:
    """Fetch into a scratch folder; only a file with the right counts moves into the cache."""
    target = _cached(name, address)
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target.parent) as scratch:
        draft = Path(scratch) / target.name
        download.fetch(address, sha256, draft, TIMEOUT)
        try:
            net = _read(name, draft, window)
        except Exception as error:  # whatever a host sends instead of the file ends up here
            raise download.Failed(f"{urlsplit(address).netloc} sent another file") from error
        draft.replace(target)
    return net


def _download(name: str, window: Any) -> AnyNetwork:
    publisher = _entry(name).download
    advice = f"put {publisher} in {_cached(name, publisher).parent}, or set SPREADLIB_DATA"
    if os.environ.get("SPREADLIB_OFFLINE", "").lower() not in ("", "0", "false", "no"):
        raise _unavailable(name, "SPREADLIB_OFFLINE forbids downloads", advice)
    faults = []
    for address, sha256 in _addresses(name).items():
        try:
            net = _download_from(name, address, sha256, window)
        except download.Failed as error:
            faults.append(str(error))
        except OSError as error:
            faults.append(f"the cache cannot be written ({error.strerror})")
        else:
            if watched():
                print(f"Downloaded {name}. {credit(name)}", file=sys.stderr)
            return net
    raise _unavailable(name, " and ".join(dict.fromkeys(faults)), advice)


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
    window_length(window)
    if name in PACKAGED:
        package = PACKAGED[name].package
        if not _is_local(name):
            raise _unavailable(name, f"{package} is not installed", f"pip install {package}")
        net = PACKAGED[name].load(window)
    else:
        path = _local_copy(name)
        net = _download(name, window) if path is None else _read(name, path, window)
    return replace(net, name=name, notes=(*net.notes, credit(name)))


def _names_files(text: str) -> bool:
    """Whether it is a folder, or a pattern with ``*`` that matches something."""
    return Path(expand(text)[0]).expanduser().exists()


def resolve(network: Any, *, window: Any = None, **options: Any) -> Any:
    """A network from a file's path (or several) or, failing that, from a name in the catalog.

    With ``window``, a file is read as timed contacts. ``options`` go to the reader. A catalog
    name takes ``directed=False`` and, if it has times, ``window``; any other option is refused.
    """
    text, several = str(network), isinstance(network, list | tuple)
    path = Path(text).expanduser()
    if several or path.is_file() or (text not in _catalog().index and _names_files(text)):
        files = network if several else text
        return read_contacts(files, window, **options) if window else read_network(files, **options)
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
