"""One colour and one name for each state and method, from the colour-blind-safe Okabe-Ito set."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from PIL import Image

from .._checks import whole
from .._types import Array, Label
from ..limits import MAX_STEPS

_ORANGE = "#E69F00"
_SKY = "#56B4E9"
_GREEN = "#009E73"
_BLUE = "#0072B2"
_RED = "#D55E00"
_PURPLE = "#CC79A7"
_GREY = "#888888"
_INDIGO = "#332288"


class _Look(NamedTuple):
    """How a state or a method is drawn, under matplotlib's names."""

    label: str
    color: str
    linestyle: str


_TABLE = {
    "susceptible": _Look("susceptible", _SKY, "-"),
    "exposed": _Look("exposed", _ORANGE, "-"),
    "infected": _Look("infected", _RED, "-"),
    "recovered": _Look("recovered", _GREY, "-"),
    "simulation": _Look("simulation", "#000000", "-"),
    "exact": _Look("exact", _GREY, "-"),
    "homogeneous": _Look("homogeneous", _PURPLE, "-."),
    "heterogeneous": _Look("heterogeneous", _SKY, "--"),
    "mean_field": _Look("mean field", _PURPLE, "-."),
    "quenched": _Look("quenched", _GREEN, "-"),
    "markov": _Look("Markov", _GREEN, "-"),
    "pair": _Look("pair", _INDIGO, ":"),
    "message_passing": _Look("message passing", _BLUE, "--"),
    "nonbacktracking": _Look("non-backtracking", _BLUE, "--"),
    "spindle": _Look("SA", _PURPLE, "-."),
    "spindle_star": _Look("SA*", _RED, "-"),
    "dimensional": _Look("dimensional", _ORANGE, "-"),
    "linear": _Look("linear", _PURPLE, "-."),
    "degree": _Look("degree", _ORANGE, ":"),
    "eigenvector": _Look("eigenvector", _SKY, "--"),
    "influence": _Look("influence", _GREEN, "-"),
    "greedy": _Look("greedy set", _RED, "-"),
    "random": _Look("random", _GREY, "-"),
}
NAMES = {key: look.label for key, look in _TABLE.items()}
COLOURS = {key: look.color for key, look in _TABLE.items()}

STYLE: dict[Any, Any] = {
    "figure.dpi": 80,
    "savefig.dpi": 80,
    "figure.constrained_layout.use": True,
    "figure.constrained_layout.hspace": 0.08,
    "font.size": 11,
    "axes.titlesize": 11,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": cycler(color=[_BLUE, _ORANGE, _GREEN, _RED, _PURPLE, _SKY]),
    "legend.frameon": False,
    "legend.fontsize": 9.5,
    "lines.markersize": 4,
}


def line_style(key: str) -> dict[str, Any]:
    """The label, colour and line style of a state or a method, as options for matplotlib."""
    return _TABLE[key]._asdict()


def shades(count: int) -> Array:
    """Colours, dark to light, for values that have an order.

    Parameters
    ----------
    count
        How many.

    Returns
    -------
    numpy.ndarray
        A row of red, green, blue and opacity for each.

    Examples
    --------
    >>> shades(3).shape
    (3, 4)
    """
    lightest = 0.85  # beyond it, viridis is too pale on white
    return mpl.colormaps["viridis"](np.linspace(0, lightest, whole("count", count, 0, MAX_STEPS)))


def plain(label: Label, longest: int = 40) -> str:
    r"""A user's label as text that matplotlib will not read as mathematics.

    Parameters
    ----------
    label
        A node's label, or any other name.
    longest
        A longer one is cut to this many characters.

    Returns
    -------
    str

    Examples
    --------
    >>> print(plain("$x_{"), plain("Thenardier", longest=6))
    \$x_{ Thena…
    """
    text = "".join(c if c.isprintable() else " " for c in str(label))
    if len(text) > longest:
        text = text[: longest - 1] + "…"
    return text.replace("$", r"\$")


@contextmanager
def without_glyph_warnings() -> Iterator[None]:
    """A label in a script that the font lacks is drawn as boxes, which needs no warning too."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        yield


def to_png(figure: Figure, canvas: FigureCanvasAgg | None = None) -> bytes:
    """The figure as a PNG, lightly compressed so that a slider stays quick.

    A canvas that has drawn a figure of the same size remembers the sizes of its texts.
    """
    canvas, buffer = canvas or FigureCanvasAgg(), io.BytesIO()
    canvas.figure = figure
    figure.set_canvas(canvas)
    with without_glyph_warnings():
        canvas.draw()  # savefig would go through the drawing twice
    picture = Image.fromarray(np.asarray(canvas.buffer_rgba()))
    picture.save(buffer, format="png", compress_level=3)
    return buffer.getvalue()
