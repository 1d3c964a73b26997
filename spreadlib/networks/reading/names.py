"""Stage 4, for labels: nodes that are probably one, or probably none."""

import re
import unicodedata
from collections import defaultdict
from typing import Any

import numpy as np

from .links import Links
from .parsers.numbers import is_number, to_number
from .request import Request, spelt_out
from .roles.words import MARKERS

_NUMERIC_MARKERS = (-1, -2, -3, -7, -8, -9, -88, -98, -99, -999, -9999, 999, 9999, 99999)
_LOOK_ALIKE = str.maketrans("‘’“”–", "''\"\"-", "\u200b\u200e\u200f\u00ad")
_SCIENTIFIC = re.compile(r"(?<![^\0])-?\d([.,]\d+)?e\+\d\d?(?![^\0])")


def _examples(labels: list[Any]) -> str:
    return " and ".join(map(repr, labels[:4])) + (" and more" if len(labels) > 4 else "")


def _warn_of_markers(found: list[Any], links: Links, request: Request) -> None:
    position = {label: at for at, label in enumerate(links.labels)} if found else {}
    hubs = [label for label in found if (links.pairs == position[label]).sum() > 1]
    if hubs:
        looks = "look like markers" if len(hubs) > 1 else "looks like a marker"
        request.warn(
            f"{_examples(hubs)} {looks} of a missing value, and not like nodes: if so, pass "
            f"{spelt_out({'missing': hubs})}"
        )


def _numeric_markers(labels: np.ndarray) -> list[int]:
    """Ids such as -1 or 9999 that lie well outside the range of all the others."""
    odd = np.isin(labels, _NUMERIC_MARKERS)
    rest = labels[~odd]
    if len(rest) == 0 or rest.min() < 0:
        return []
    return [int(label) for label in labels[odd] if label < 0 or label > 2 * rest.max()]


def _warn_of_twins(names: list[str], text: str, request: Request) -> None:
    """``text`` is the names, joined by NUL, since one long string is quickest to fold."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_LOOK_ALIKE)
    text = text.casefold()
    if "e+" in text:  # so that 1E+05 meets 100000
        text = _SCIENTIFIC.sub(lambda match: f"{to_number(match[0]):.17g}", text)
    folded = re.sub(" {2,}", " ", text + "\0").replace(".\0", "\0").split("\0")[:-1]
    if folded == names or len(set(folded)) == len(names):
        return
    groups = defaultdict(list)
    for key, name in zip(folded, names):
        groups[key].append(name)
    twins = [group for group in groups.values() if len(group) > 1]
    more = f", and {len(twins) - 5:,} more such groups" if len(twins) > 5 else ""
    shown = ", ".join(map(_examples, twins[:5]))
    request.warn(f"names that look alike are different nodes: {shown}{more}")


def check_names(links: Links, request: Request) -> None:
    """Warn of nodes that are probably one, or probably none."""
    if isinstance(links.labels, range):
        return
    if isinstance(links.labels, np.ndarray):
        if not request.given("missing"):
            _warn_of_markers(_numeric_markers(links.labels), links, request)
        return
    names, text = list(links.labels), "\0".join(links.labels)
    if not request.given("missing"):
        markers = MARKERS | {str(number) for number in _NUMERIC_MARKERS if number < 0}
        _warn_of_markers(sorted(markers.intersection(names)), links, request)
    _warn_of_twins(names, text, request)
    if "\n" in text:
        broken = next(name for name in names if "\n" in name)
        request.note(f"a quoted name runs over several lines: {broken[:40]!r}")
    if "E+" in text and (cut := re.search(r"(?<![^\0])\d[.,]\d{1,5}E\+\d\d(?![^\0])", text)):
        request.warn(f"a spreadsheet may have rounded ids such as {cut[0]}, and merged nodes")
    if sum(map(is_number, names[:100])) > len(names[:100]) / 2:
        worded = [name for name in names if not is_number(name)]
        if 0 < len(worded) < len(names) / 10:
            request.note(f"most names are numbers, but not {worded[0]!r}")
