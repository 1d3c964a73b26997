"""From a path to bytes: several files, folders, compression and archives. All in memory."""

import bz2
import fnmatch
import glob
import gzip
import io
import lzma
import os
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

from ... import limits
from .request import Request, question

_COMPRESSED: dict[bytes, Any] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\x00": lzma.open,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
}
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError)
_MOST_LAYERS = 4
_NOT_DATA = re.compile(r"(^|/)(\.[^/]*$|__macosx/|readme|licen[cs]e|meta\.)", re.IGNORECASE)
_EDGE_TABLE = re.compile(r"(^|[/_. -])(edges|edgelist|links|ties)\.[^/]*$", re.IGNORECASE)
_NODE_TABLE = re.compile(r"(^|[/_. -])(nodes|nodelist|vertices)\.[^/]*$", re.IGNORECASE)
# Some formats are zip files inside. Each is known by a file that it always holds.
_ZIPPED_FORMATS = {
    "xl/workbook.xml": "workbook",
    "xl/workbook.bin": "workbook",
    "content.xml": "workbook",
    "word/document.xml": "Word",
    "Index/Document.iwa": "Apple Numbers",
    "Project_xml": "Gephi project",
}

Members = dict[str, Callable[[], Any]]
"""The files of an archive or a folder, each with a function that opens it."""


@dataclass
class Source:
    """One unpacked file."""

    name: str
    data: bytes
    decoded: bool = False
    """Whether it came as text, and so is UTF-8 here."""
    zipped_format: str | None = None
    member: str | None = None
    """The user's ``member``, unless an archive has used it."""
    nodes: "Source | None" = None
    """The table of nodes that came beside it."""

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.name).suffix.lower()


class _Unpacker:
    """Unpacks one file, within the limit on what a file of its size may grow to."""

    def __init__(self, packed: int, request: Request) -> None:
        self.packed, self.request = packed, request
        self.allowed = min(max(limits.FREE_BYTES, limits.MAX_RATIO * packed), limits.MAX_BYTES)
        self.kept = 0

    def check(self, size: int) -> None:
        if self.kept + size > self.allowed:
            raise ValueError(
                f"it unpacks to more than {self.allowed:,} bytes, the limit for a file of "
                f"{self.packed:,} bytes"
            )

    def read(self, opener: Callable[[], Any]) -> bytes:
        blocks, size = [], 0
        try:
            stream = opener()
        except ValueError as error:  # zipfile's word for an offset that is out of range
            raise OSError(error) from None
        with stream:
            while block := stream.read(2**22):
                size += len(block)
                self.check(size)
                blocks.append(block)
        return b"".join(blocks)

    def unpack(self, name: str, data: bytes, member: str | None, layer: int = 0) -> list[Source]:
        if layer > _MOST_LAYERS:
            raise ValueError("it is packed more than four layers deep")
        for magic, decompressor in _COMPRESSED.items():
            if data.startswith(magic):
                inner = re.sub(r"\.(gz|bz2|xz)$", "", name, flags=re.IGNORECASE)
                data = self.read(partial(decompressor, io.BytesIO(data)))
                return self.unpack(inner, data, member, layer + 1)
        zipped_format = None
        if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            archive = zipfile.ZipFile(io.BytesIO(data))
            files = [entry for entry in archive.infolist() if not entry.is_dir()]
            zipped_format = _zipped_format([entry.filename for entry in files])
            if zipped_format is None:
                members: Members = {f.filename: partial(archive.open, f) for f in files}
                return self.choose(members, member, layer + 1)
            self.check(sum(entry.file_size for entry in files))
        elif data[257:263] in (b"ustar\x00", b"ustar "):
            with tarfile.open(fileobj=io.BytesIO(data)) as tar:
                members = {f.name: partial(tar.extractfile, f) for f in tar if f.isfile()}
                return self.choose(members, member, layer + 1)
        self.kept += len(data)
        return [Source(PurePosixPath(name).name, data, zipped_format=zipped_format, member=member)]

    def choose(self, members: Members, member: str | None, layer: int) -> list[Source]:
        """Unpack the files that ``member`` names, or else the one that holds the network."""

        def opened(name: str, member: str | None = None) -> list[Source]:
            return self.unpack(name, self.read(members[name]), member, layer)

        names = sorted(name for name in members if not _NOT_DATA.search(name))
        matching = [member] if member in members else _matching(names, member) if member else []
        if matching:
            self.request.take("member")
            return [source for name in matching for source in opened(name)]
        if len(names) == 1:
            return opened(names[0], member)
        edges = _matching(names, "out.*") or list(filter(_EDGE_TABLE.search, names))  # KONECT's
        if member or len(edges) != 1:
            raise _which_member(names, member)
        sources = opened(edges[0])
        nodes = list(filter(_NODE_TABLE.search, names))
        if _EDGE_TABLE.search(edges[0]):
            self.request.note(f"read {edges[0]!r}")
            if len(nodes) == 1:
                sources[0].nodes = opened(nodes[0])[0]
        return sources


def _zipped_format(names: list[str]) -> str | None:
    if names and all(name.endswith(".npy") for name in names):
        return "npz"
    return next((_ZIPPED_FORMATS[name] for name in names if name in _ZIPPED_FORMATS), None)


def _matching(names: list[str], pattern: str) -> list[str]:
    return [name for name in names if fnmatch.fnmatchcase(PurePosixPath(name).name, pattern)]


def _which_member(names: list[str], member: str | None) -> ValueError:
    if not names:
        return ValueError("the archive or folder holds no data file")
    choices = [{"member": name} for name in names[:10]]
    doubt = f"nothing in it matches {member!r}" if member else f"it holds {len(names)} files"
    suffixes = {PurePosixPath(name).suffix for name in names}
    if len(suffixes) == 1:
        doubt += "; a pattern with * reads several as one network"
        choices.append({"member": f"*{suffixes.pop()}"})
    return question(doubt, choices)


def expand(path: Any) -> list[Any]:
    """The files that the user means: one, a list, or those that match a pattern with ``*``."""
    if isinstance(path, list | tuple):
        if not path:
            raise ValueError("the list of files is empty")
        return [file for item in path for file in expand(item)]
    if isinstance(path, str | os.PathLike):
        whole = os.path.expanduser(path)
        if "*" in whole and not os.path.exists(whole):
            return sorted(glob.glob("*".join(map(glob.escape, whole.split("*"))))) or [whole]
    return [path]


def open_sources(path: Any, request: Request) -> list[Source]:
    """Read a path or an open file, and unpack it. An archive or a folder can give several."""
    member = request.options.get("member")
    if hasattr(path, "read"):
        name, data = Path(str(getattr(path, "name", ""))).name, path.read()
        if isinstance(data, str):
            return [Source(name, data.encode(), decoded=True, member=member)]
        unpack = partial(_Unpacker(len(data), request).unpack, name, data, member)
    elif (file := Path(path).expanduser()).is_dir():
        inside = [entry for entry in file.iterdir() if entry.is_file()]
        members: Members = {entry.name: partial(entry.open, "rb") for entry in inside}
        size = sum(entry.stat().st_size for entry in inside)
        unpack = partial(_Unpacker(size, request).choose, members, member, 0)
    else:
        if file.stat().st_size > limits.MAX_BYTES:
            raise ValueError(f"the file is larger than the limit of {limits.MAX_BYTES:,} bytes")
        data = file.read_bytes()
        unpack = partial(_Unpacker(len(data), request).unpack, file.name, data, member)
    try:
        return unpack()
    except (*_DAMAGE, RuntimeError) as error:  # zipfile's word for encrypted or unsupported
        raise ValueError(f"it cannot be unpacked, and may be damaged: {error}") from None
