"""One finished section of the report, and how it is shown on a page or in a notebook."""

from collections.abc import Callable
from dataclasses import dataclass, field
from html import escape
from typing import TYPE_CHECKING, Any, TypeVar

import matplotlib as mpl
import pandas as pd
from matplotlib.figure import Figure

from .._summary import as_plain_html
from ..charts.style import STYLE, to_png
from ..display.html import image
from .wording import figure

if TYPE_CHECKING:
    from IPython.display import HTML

Found = TypeVar("Found")

SHOWN_ROWS = 10


@dataclass
class Section:
    """A question, its answer in one sentence, and the evidence."""

    title: str
    sentence: str = ""
    notes: list[str] = field(default_factory=list)
    """Methods, and a line on each part that does not apply or was scaled down."""
    figures: dict[str, Any] = field(default_factory=dict)
    """Headline numbers, for the JSON."""
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    """All are saved as CSV. The page shows the first rows of those in ``shown``."""
    shown: list[str] = field(default_factory=list)
    png: bytes = b""

    def show(self, name: str, table: pd.DataFrame) -> None:
        """Add a table, and put its first rows on the page."""
        self.tables[name] = table
        self.shown.append(name)

    def _details(self) -> str:
        heads = [self.tables[name].head(SHOWN_ROWS).reset_index() for name in self.shown]
        tables = [t.to_html(index=False, float_format=figure, na_rep="", border=0) for t in heads]
        notes = [f'<p class="note">{escape(note)}</p>' for note in self.notes]
        return "".join(tables + notes)

    def to_html(self) -> str:
        """The title, the sentence, the picture, the tables and the notes."""
        opening = f"<h2>{escape(self.title)}</h2><p>{escape(self.sentence)}</p>"
        chart = image(self.png, self.title) if self.png else ""
        return opening + chart + self._details()

    def _ipython_display_(self) -> None:
        from IPython.display import Image, display

        sentence = as_text(f"<p><b>{escape(self.sentence)}</b></p>")
        charts = [Image(self.png)] if self.png else []
        display(sentence, *charts, as_text(self._details()))


def picture(
    draw: Callable[[Figure, Found], None], found: Found, *, width: float = 6.4, height: float = 3.4
) -> bytes:
    """What ``draw`` makes of the findings, as a PNG. It leaves pyplot and its style alone."""
    with mpl.rc_context(STYLE):
        canvas = Figure(figsize=(width, height))
        draw(canvas, found)
        return to_png(canvas)


def as_text(html: str) -> "HTML":
    """HTML for a notebook, in which a label's dollar signs do not start a formula."""
    from IPython.display import HTML

    return HTML(as_plain_html(html))
