"""From a path to text: compression, archives, encodings and line ends."""

import bz2
import codecs
import fnmatch
import gzip
import io
import lzma
import re
import tarfile
import unicodedata
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any

from ... import limits
from ..._warnings import ignored

_COMPRESSED: dict[bytes, Any] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\x00": lzma.open,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
}
_BOMS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NOT_DATA = re.compile(r"(^|/)(\.[^/]*$|__macosx/|readme|licen[cs]e|meta\.)", re.IGNORECASE)
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError)


@dataclass
class Source:
    """A file's unpacked bytes, and what had to be assumed or left out while reading them."""

    name: str
    data: bytes
    encoding: str | None = None
    notes: list[str] = field(default_factory=list)
    from_archive: bool = False
    """Whether it was one of the files of an archive or a folder."""

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.name).suffix.lower()

    @property
    def is_workbook(self) -> bool:
        return self.data.startswith(b"PK\x03\x04")  # every other zip has been unpacked

    def text(self) -> str:
        """The file decoded, with accents composed and every line ending in a line feed."""
        data = self.data
        if data.startswith(b"\xd0\xcf\x11\xe0"):
            raise ValueError("this is an old or encrypted Excel file: save it as .xlsx or .csv")
        encoding = self.encoding or _marked_encoding(data)
        try:
            text = data.decode(encoding or "utf-8")
        except LookupError:
            raise ValueError(f"encoding={encoding!r} is not a known encoding") from None
        except UnicodeDecodeError as error:
            line = data.count(b"\n", 0, error.start) + 1
            # Windows-1252 is a safe guess only if no part of the file looks like UTF-8.
            text = data.decode("cp1252", "replace")
            if encoding or "\ufffd" in text or not data.decode("utf-8", "ignore").isascii():
                raise ValueError(
                    f"line {line} is not valid {encoding or 'UTF-8'}: pass the right encoding="
                ) from None
            self.notes.append("read as Windows-1252 (pass encoding= if names look wrong)")
        if "\x00" in text:
            raise ValueError("this is not a text file (if it is, pass encoding=)")
        text = unicodedata.normalize("NFC", text.replace("\ufeff", "").rstrip("\x1a"))
        return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BOMS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) > 4 * min(even, odd) and max(even, odd) > len(data[:4096]) // 16:
        return "utf-16-be" if even > odd else "utf-16-le"
    declared = re.match(rb"<\?xml[^>]*encoding=[\"']([\w-]+)", data)
    return declared[1].decode() if declared and b"16" not in declared[1] else None


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """Each line with its number, without holding a list of them all."""
    start, number = 0, 1
    while start < len(text):
        stop = text.find("\n", start + 2**20)
        stop = len(text) if stop < 0 else stop
        lines = text[start:stop].split("\n")
        if len(lines[-1]) > limits.MAX_LINE:  # only the last of a block can be that long
            raise ValueError(
                f"line {number + len(lines) - 1} is longer than the limit of "
                f"{limits.MAX_LINE:,} characters"
            )
        yield from enumerate(lines, number)
        start, number = stop + 1, number + len(lines)


def _check_unpacked(size: int, packed: int) -> None:
    allowed = min(max(limits.FREE_BYTES, limits.MAX_RATIO * packed), limits.MAX_BYTES)
    if size > allowed:
        raise ValueError(
            f"it unpacks to more than {allowed:,} bytes, the limit for a file of {packed:,} bytes"
        )


def _read_all(stream: Any, packed: int) -> bytes:
    blocks, size = [], 0
    while block := stream.read(2**22):
        size += len(block)
        _check_unpacked(size, packed)
        blocks.append(block)
    return b"".join(blocks)


def _choose(names: list[str], member: str | None) -> str:
    """The one file in an archive that holds the network."""
    found = [name for name in names if not _NOT_DATA.search(name)]
    pattern = member or "out.*"  # KONECT's name for the edges
    matching = [n for n in found if fnmatch.fnmatchcase(PurePosixPath(n).name, pattern)]
    found = [member] if member in names else matching if member or matching else found
    if len(found) != 1:
        listed = ", ".join(map(repr, names[:12])) or "nothing"
        raise ValueError(f"the archive holds {listed}: choose one file with member=")
    return found[0]


def _unpack_once(name: str, data: bytes, member: str | None, packed: int) -> tuple[str, bytes]:
    """Remove one layer of packing. ``data`` itself comes back if there is none."""
    for magic, opener in _COMPRESSED.items():
        if data.startswith(magic):
            inner = re.sub(r"\.(gz|bz2|xz)$", "", name, flags=re.IGNORECASE)
            return inner, _read_all(opener(io.BytesIO(data)), packed)
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            files = [entry for entry in archive.infolist() if not entry.is_dir()]
            names = [entry.filename for entry in files]
            if "xl/workbook.xml" in names:
                _check_unpacked(sum(entry.file_size for entry in files), packed)
                return name, data
            if "content.xml" in names:
                raise ValueError("this is an OpenDocument file: save it as .xlsx or .csv")
            name = _choose(names, member)
            _check_unpacked(archive.getinfo(name).file_size, packed)
            return name, _read_all(archive.open(name), packed)
    if data[257:263] in (b"ustar\x00", b"ustar "):
        with tarfile.open(fileobj=io.BytesIO(data)) as tar:
            name = _choose([entry.name for entry in tar if entry.isfile()], member)
            return name, _read_all(tar.extractfile(name), packed)
    return name, data


def open_source(path: Any, member: str | None, encoding: str | None) -> Source:
    """Read a path or an open file, and unpack it in memory. Nothing is written to disk."""
    from_archive = False
    if hasattr(path, "read"):
        name, data = str(getattr(path, "name", "")), path.read()
        if isinstance(data, str):
            if encoding:
                ignored("encoding", "the open file has decoded its text already")
            data, encoding = data.encode(), "utf-8"
    else:
        file = Path(path).expanduser()
        if file.is_dir():
            names = sorted(entry.name for entry in file.iterdir() if entry.is_file())
            file, from_archive = file / _choose(names, member), True
        if file.stat().st_size > limits.MAX_BYTES:
            raise ValueError(f"the file is larger than the limit of {limits.MAX_BYTES:,} bytes")
        name, data = file.name, file.read_bytes()
    packed = len(data)
    for _ in range(5):
        try:
            name, inner = _unpack_once(name, data, member, packed)
        except (*_DAMAGE, RuntimeError) as error:  # zipfile's word for encrypted or unsupported
            raise ValueError(f"it cannot be unpacked, and may be damaged: {error}") from None
        if inner is data:
            return Source(PurePosixPath(name).name, data, encoding, from_archive=from_archive)
        from_archive |= not data.startswith(tuple(_COMPRESSED))
        data = inner
    raise ValueError("it is packed more than four layers deep")
