"""From bytes to text: encodings and line ends."""

import codecs
import re
import unicodedata
from collections.abc import Iterator
from itertools import islice

from ... import limits
from .request import Request, question
from .unpack import Source

_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# For Japanese, Chinese and Korean: the first bytes of the kana, and of the everyday characters.
_EVERYDAY = {
    "cp932": {0x82, 0x83, *range(0x88, 0x99)},
    "euc_jp": {0xA4, 0xA5, *range(0xB0, 0xD0)},
    "gb18030": set(range(0xB0, 0xD8)),
    "cp950": set(range(0xA4, 0xC7)),
    "cp949": set(range(0xB0, 0xC9)),
}
_ALPHABETS = ["cp874", "cp1251", "cp1253", "cp1255", "cp1256"]
"""Thai, Cyrillic, Greek, Hebrew and Arabic."""
_FOREIGN_WORD = re.compile(rb"(?<![A-Za-z])[A-Za-z]*+[\x80-\xff][@-\xff]*")
_BLOCK = 2**20


def decode(source: Source, request: Request) -> str:
    """The file's text, with accents composed and every line ending in a line feed."""
    data = source.data
    encoding = "utf-8" if source.decoded else request.take("encoding") or _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise ValueError(f"encoding={encoding!r} is not a known encoding") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if encoding:
            raise ValueError(f"line {line} is not valid {encoding}: check encoding=") from None
        text = _decode_code_page(data, line, request)
    if "\x00" in text:
        raise ValueError("this is not a text file (if it is, pass encoding=)")
    text = unicodedata.normalize("NFC", text.replace("\ufeff", "").rstrip("\x1a"))
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    _check_line_lengths(text)
    return text


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) > 4 * min(even, odd) and max(even, odd) > len(data[:4096]) // 16:
        return "utf-16-be" if even > odd else "utf-16-le"
    declared = re.match(rb"<\?xml[^>]*encoding=[\"']([\w-]+)", data)
    return declared[1].decode() if declared and b"16" not in declared[1] else None


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _is_western(words: list[bytes]) -> bool:
    """Accents are scattered among plain letters, while other scripts leave few of those."""
    letters = b"".join(words)
    foreign = sum(byte >= 0x80 for byte in letters)
    return foreign < 4 or foreign < 0.45 * len(letters)


def _plausibility(words: list[bytes], page: str) -> float:
    """How much of the text is everyday writing in a code page.

    charset-normalizer is made for prose, and takes most short lists of names for Korean. So it
    only chooses among the pages that do well here.
    """
    texts = [word.decode(page, "ignore") for word in words]
    if page in _ALPHABETS:
        letters = [all(unicodedata.category(c)[0] in "LM" for c in text) for text in texts]
        cased = [text.istitle() or text in (text.lower(), text.upper()) for text in texts]
        return sum(map(all, zip(letters, cased))) / len(texts)
    codes = [c.encode(page) for text in texts for c in text if not c.isascii()]
    return sum(len(code) == 2 and code[0] in _EVERYDAY[page] for code in codes) / max(len(codes), 1)


def _decode_code_page(data: bytes, line: int, request: Request) -> str:
    """Text that is not UTF-8, from this line on."""
    words = [match[0] for match in islice(_FOREIGN_WORD.finditer(data), 5000)]
    doubt = f"line {line} is not valid UTF-8, and the encoding is not clear"
    possible = [
        page for page in ("cp1252", *_EVERYDAY, *_ALPHABETS, "cp850") if _decodes(data, page)
    ]
    choices = [{"encoding": page} for page in possible]
    if _is_western(words):
        if "cp1252" not in possible or not data.decode("utf-8", "ignore").isascii():
            raise question(doubt, choices)  # part of it is UTF-8, or of another code page
        request.note("read as Windows-1252 (pass encoding= if names look wrong)")
        return data.decode("cp1252")

    from charset_normalizer import from_bytes

    scores = {
        page: _plausibility(words, page) for page in possible if page not in ("cp1252", "cp850")
    }
    pages = [page for page in scores if scores[page] > max(scores.values()) - 0.05]
    mostly_utf8 = sum(_decodes(word, "utf-8") for word in words) > len(words) / 2
    found = from_bytes(b" ".join(dict.fromkeys(words)), cp_isolation=pages).best()
    if not pages or mostly_utf8 or (found is None and len(pages) > 1):
        raise question(doubt, choices)
    page = pages[0] if found is None else found.encoding
    example = words[0].decode(page, "replace")[:20]
    request.warn(
        f"read as {page}, which gives names such as {example!r} (pass encoding= if "
        "that looks wrong)"
    )
    return data.decode(page)


def _check_line_lengths(text: str) -> None:
    start = 0
    while len(text) - start > limits.MAX_LINE:
        stop = text.rfind("\n", start, start + limits.MAX_LINE + 1)
        if stop < 0:
            line = text.count("\n", 0, start) + 1
            raise ValueError(
                f"line {line} is longer than the limit of {limits.MAX_LINE:,} characters"
            )
        start = stop + 1


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """Each line with its number, without holding a list of them all."""
    start, number = 0, 1
    while start < len(text):
        stop = text.find("\n", start + _BLOCK)
        stop = len(text) if stop < 0 else stop
        lines = text[start:stop].split("\n")
        yield from enumerate(lines, number)
        start, number = stop + 1, number + len(lines)
