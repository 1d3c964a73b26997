"""One answer of the report, and what all answers start from."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from html import escape
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from .._summary import as_plain_html
from ..charts.style import STYLE, to_png
from ..display.html import image
from ..dynamics.curves import Curves
from ..dynamics.models import SIR
from ..dynamics.simulation import simulate
from ..networks.network import Network
from ..networks.temporal import AnyNetwork, TemporalNetwork, flat

SHOWN_ROWS = 10


def figure(value: float) -> str:
    """Three significant digits, without an exponent for large counts.

    >>> figure(0.123456), figure(12345.6), figure(float("inf"))
    ('0.123', '12,346', 'none')
    """
    if not math.isfinite(value):
        return "none"
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def listed(labels: Any) -> str:
    names = [f"“{label}”" for label in labels]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


@dataclass
class Section:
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

    @contextmanager
    def picture(self, count: int = 1, height: float = 3.4) -> Iterator[Any]:
        """Axes to draw on, which leave pyplot's figures and the user's style alone."""
        with mpl.rc_context(STYLE):
            canvas = Figure(figsize=(6.4 if count == 1 else 10.4, height))
            yield canvas.subplots(1, count)
            self.png = to_png(canvas)

    def attempt(self, what: str, compute: Callable[[], Any]) -> Any:
        """The result, or None and a line giving the library's reason for refusing."""
        try:
            return compute()
        except ValueError as error:
            self.notes.append(f"{what} does not apply: {str(error).partition(': use net.')[0]}.")
            return None

    def show(self, name: str, table: pd.DataFrame) -> None:
        self.tables[name] = table
        self.shown.append(name)

    def _details(self) -> str:
        heads = (self.tables[name].head(SHOWN_ROWS).reset_index() for name in self.shown)
        tables = (t.to_html(index=False, float_format=figure, na_rep="", border=0) for t in heads)
        return "".join([*tables, *(f'<p class="note">{escape(note)}</p>' for note in self.notes)])

    def to_html(self) -> str:
        picture = image(self.png, self.title) if self.png else ""
        return (
            f"<h2>{escape(self.title)}</h2><p>{escape(self.sentence)}</p>{picture}{self._details()}"
        )

    def _ipython_display_(self) -> None:
        from IPython.display import Image, display

        picture = [Image(self.png)] if self.png else []
        display(
            as_text(f"<p><b>{escape(self.sentence)}</b></p>"), *picture, as_text(self._details())
        )


def as_text(html: str) -> Any:
    """HTML for a notebook, in which a label's dollar signs do not start a formula."""
    from IPython.display import HTML

    return HTML(as_plain_html(html))


@dataclass(frozen=True)
class Study:
    """The network and model, and how much work the network's size leaves room for."""

    net: AnyNetwork
    model: SIR
    seed: int
    effort: float

    @property
    def temporal(self) -> bool:
        return isinstance(self.net, TemporalNetwork)

    @property
    def static(self) -> Network:
        return flat(self.net)

    @cached_property
    def giant(self) -> Network:
        return self.static.largest_component()

    @property
    def work(self) -> int:
        """Roughly the operations in one pass over the network, through all its time."""
        if isinstance(self.net, TemporalNetwork):
            return self.net.n_nodes * self.net.n_steps + 2 * self.net.n_contacts
        return self.net.n_nodes + len(self.net.indices)

    def afford(self, operations: float, least: int, most: float) -> int:
        """How many passes fit in this many operations."""
        return int(np.clip(operations * self.effort / self.work, min(least, most), most))

    @property
    def runs(self) -> int:
        return self.afford(2e9 if self.temporal else 2e8, 64, self._full_runs)

    @property
    def _full_runs(self) -> int:
        return max(int(2000 * self.effort), 2)

    @property
    def scaled_down(self) -> bool:
        return self.runs < self._full_runs

    @cached_property
    def curves(self) -> Curves:
        return simulate(self.net, self.model, runs=self.runs, rng=self.seed)

    def note_giant(self, section: Section, what: str = "This") -> None:
        if self.giant is not self.static:
            section.notes.append(
                f"{what} uses the largest component: {self.giant.n_nodes:,} of "
                f"{self.net.n_nodes:,} nodes."
            )
