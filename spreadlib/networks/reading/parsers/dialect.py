"""Finding the separator of delimited text, and putting its quirks into plain CSV.

pandas and the csv module read a quotation mark that is out of place without complaint, and
change a name or swallow the rows that follow. Nor do they know comments that start only at the
left margin. So such text is first rewritten here, line for line.
"""

import re
from collections.abc import Iterator
from functools import cache
from itertools import islice

from ....limits import MAX_LINE
from ..decode import numbered_lines
from .grid import trimmed

SPACES = " "
"""As a separator, any run of spaces and tabs."""

_QUOTED = r'"((?:[^"]|"")*+)"'
_SPACED_DESPITE_COMMAS = re.compile(
    r'\s*(("[^"]*"|[^\s,"]+) +){2}(\{.*\}|("?-?\d+([.,]\d+)?"? *)++)\s*'
)
_WHOLE_QUOTED = re.compile(rf"(?<![^\s,;|]){_QUOTED}(?![^\s,;|])")
_COMMENT = re.compile(r" *(#|%([ %]|$)|```)")
_LATER_COMMENT = re.compile(r"\n *(?:#|%(?![^ %\n])|```).*")
_PREAMBLE = re.compile(r"(?:[ \t]*\n| *(?:[#%]|```).*\n?)*+")


@cache
def _field(separator: str) -> re.Pattern[str]:
    """One cell and the separator after it. Group 1 is a quoted cell and group 2 a bare one."""
    if separator == SPACES:
        return re.compile(rf"[ \t]*(?:{_QUOTED}|([^ \t]*))([ \t]+|\Z)")
    gap, mark = rf"[^\S{re.escape(separator)}]*+", re.escape(separator)
    return re.compile(rf"{gap}(?:{_QUOTED}{gap}|([^{mark}]*))({mark}|\Z)")


def _cells(line: str, separator: str) -> list[str] | None:
    cells, at, more = [], 0, True
    while more:
        match = _field(separator).match(line, at)
        assert match is not None  # a bare cell matches anything
        quoted, bare, more = match[1], match[2], bool(match[3])
        if bare and bare[0] == '"' and not re.match(_QUOTED, line[match.start(2) :]):
            return None
        cells.append(bare if quoted is None else quoted.replace('""', '"'))
        at = match.end()
    return cells


def split(line: str, separator: str) -> list[str] | None:
    """A line's cells, or None if it ends inside quotation marks.

    >>> split('"Doe, Jo" , 5" nail,,', ",")
    ['Doe, Jo', '5" nail']
    """
    cells = _cells(line, separator)
    return None if cells is None else trimmed(cells)


def without_preamble(text: str) -> tuple[str, list[str]]:
    """The text with the comment lines at its top left blank, and those lines."""
    top = _PREAMBLE.match(text)
    assert top is not None  # it may be empty
    comments = [line.strip() for line in top[0].split("\n") if line.strip()]
    return "\n" * top[0].count("\n") + text[top.end() :], comments


def first_lines(text: str) -> list[str]:
    """Enough lines to judge the dialect by, without comments."""
    lines = (line for _, line in numbered_lines(text) if not _COMMENT.match(line))
    return list(islice(filter(str.strip, lines), 200))


def _widths(lines: list[str], separator: str) -> list[int]:
    """Each line's number of cells, or 0 if this separator fails on it."""
    widths = []
    for line in lines:
        cells = split(line, separator) or []
        bare = split(_WHOLE_QUOTED.sub("quoted", line), separator) if '"' in line else cells
        cuts_quotes = len(bare or ()) < len(cells) or any(cell[:1] == '"' for cell in cells)
        widths.append(len(cells) if len(cells) > 1 and not cuts_quotes else 0)
    return widths


def _splits_most(widths: list[int]) -> bool:
    later_half = widths[len(widths) // 2 :]  # which is clear of titles
    return any(sum(map(bool, part)) >= 0.6 * len(part) for part in (widths, later_half))


def _header_needs_commas(lines: list[str]) -> bool:
    """As does "date,new cases" over "11 Mar 2024,5", which would else end in a decimal."""
    by_commas, by_spaces = (_widths([lines[0], lines[-1]], mark) for mark in (",", SPACES))
    is_words = re.fullmatch(r"[^\W\d][\w ]*(,[^\W\d][\w ]*)+", lines[0]) is not None
    return is_words and by_commas[0] == by_commas[1] and by_spaces[0] != by_spaces[1]


def guess_separator(lines: list[str]) -> str:
    spaced = lines and all(map(_SPACED_DESPITE_COMMAS.fullmatch, lines[len(lines) // 2 :]))
    if spaced and not _header_needs_commas(lines):
        return SPACES  # the commas are decimal ones, or inside networkx's attributes
    by_mark = {mark: _widths(lines, mark) for mark in "\t;|,"}
    if not all(by_mark["\t"]) and re.fullmatch(r"[-+.\de\s]*", " ".join(lines)):
        return SPACES  # numbers, with tabs on some lines and spaces on others
    best = SPACES
    for mark, widths in by_mark.items():  # a later mark must split more lines, and no less finely
        rival = by_mark.get(best)
        beaten = rival and (widths.count(0) >= rival.count(0) or widths[-1] < rival[-1])
        if _splits_most(widths) and not beaten:
            best = mark
    by_mark[SPACES] = _widths(lines, SPACES)
    if _splits_most(by_mark[best]):
        return best
    return min(by_mark, key=lambda mark: by_mark[mark].count(0))  # many rows are odd or faulty


def plain_csv(text: str, separator: str) -> tuple[str, str, int]:
    """The same lines with no comments, and with quotation marks only round whole cells.

    Returns the text, its separator, and the number of comment lines that were blanked.
    """
    has_comments = ("#" in text or "%" in text or "`" in text) and _LATER_COMMENT.search(text)
    if not separator.isascii() or ('"' in text and (has_comments or not _plain(text, separator))):
        return _rewritten(text, separator)
    text, comments = _LATER_COMMENT.subn("\n", text) if has_comments else (text, 0)
    if separator == SPACES and '"' not in text and _is_padded(text):
        text = re.sub(" {2,}", " ", text.replace("\t", " ")).replace("\n ", "\n").lstrip(" ")
    return text, separator, comments


def _is_padded(text: str) -> bool:
    return "\t" in text or "  " in text or "\n " in text or text.startswith(" ")


def _plain(text: str, separator: str) -> bool:
    mark = re.escape(separator)
    whole_cells = rf'(?:[^"]*+(?<![^{mark}\n])"(?:[^"]++|"")*+"(?![^{mark}\n]))*+[^"]*+'
    if separator == SPACES and _is_padded(text):
        return False
    return re.fullmatch(whole_cells, text) is not None


def _rewritten(text: str, separator: str) -> tuple[str, str, int]:
    lines, records, comments = numbered_lines(text), [], 0
    for number, line in lines:
        if _COMMENT.match(line):
            comments, line = comments + 1, ""
        cells = _cells(line, separator) or _finish_quoted(number, line, lines, separator)
        records.append(",".join('"' + cell.replace('"', '""') + '"' for cell in cells))
    return "\n".join(records), ",", comments


def _finish_quoted(
    number: int, line: str, lines: Iterator[tuple[int, str]], separator: str
) -> list[str]:
    """Read on to the end of a quoted cell that holds line breaks."""
    parts, size = [line], len(line)
    for _, more in islice(lines, 1000):
        parts.append(more)
        size += len(more)
        if size > MAX_LINE:
            break
        cells = _cells("\n".join(parts), separator) if '"' in more else None
        if cells is not None:
            if any(cell.startswith('"') for cell in cells):  # closed by another cell's opening
                break
            return cells
    raise ValueError(f"line {number}: a quotation mark is never closed")
