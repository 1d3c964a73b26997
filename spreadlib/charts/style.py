"""One colour and one name for each state and method, from the colour-blind-safe Okabe-Ito set."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.rcsetup import cycler

from .._checks import whole
from ..limits import MAX_STEPS

_ORANGE, _SKY, _GREEN, _BLUE = "#E69F00", "#56B4E9", "#009E73", "#0072B2"
_RED, _PURPLE, _GREY, _INDIGO = "#D55E00", "#CC79A7", "#888888", "#332288"

_TABLE = {
    "susceptible": ("susceptible", _SKY, "-"),
    "infected": ("infected", _RED, "-"),
    "recovered": ("recovered", _GREY, "-"),
    "simulation": ("simulation", "#000000", "-"),
    "exact": ("exact", _GREY, "-"),
    "homogeneous": ("homogeneous", _PURPLE, "-."),
    "heterogeneous": ("heterogeneous", _SKY, "--"),
    "mean_field": ("mean field", _PURPLE, "-."),
    "quenched": ("quenched", _GREEN, "-"),
    "markov": ("Markov", _GREEN, "-"),
    "pair": ("pair", _INDIGO, ":"),
    "message_passing": ("message passing", _BLUE, "--"),
    "nonbacktracking": ("non-backtracking", _BLUE, "--"),
    "spindle": ("SA", _PURPLE, "-."),
    "spindle_star": ("SA*", _RED, "-"),
    "dimensional": ("dimensional", _ORANGE, "-"),
    "linear": ("linear", _PURPLE, "-."),
    "degree": ("degree", _ORANGE, ":"),
    "eigenvector": ("eigenvector", _SKY, "--"),
    "influence": ("influence", _GREEN, "-"),
    "greedy": ("greedy set", _RED, "-"),
    "random": ("random", _GREY, "-"),
}
NAMES = {key: row[0] for key, row in _TABLE.items()}
COLOURS = {key: row[1] for key, row in _TABLE.items()}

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


def line_style(key: str) -> dict[str, str]:
    return dict(zip(("label", "color", "linestyle"), _TABLE[key]))


def shades(count: int) -> Any:
    """Colours, dark to light, for values that have an order."""
    return mpl.colormaps["viridis"](np.linspace(0, 0.85, whole("count", count, 0, MAX_STEPS)))


def plain(label: Any, longest: int = 40) -> str:
    r"""A user's label as text that matplotlib will not read as mathematics.

    >>> print(plain("$x_{"))
    \$x_{
    """
    text = "".join(c if c.isprintable() else " " for c in str(label))
    return (text if len(text) <= longest else text[: longest - 1] + "…").replace("$", r"\$")


@contextmanager
def without_glyph_warnings() -> Iterator[None]:
    """A label in a script that the font lacks is drawn as boxes, which needs no warning too."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        yield


def to_png(figure: Any) -> bytes:
    buffer = io.BytesIO()
    with without_glyph_warnings():
        figure.savefig(buffer, format="png", pil_kwargs={"compress_level": 3})
    return buffer.getvalue()
