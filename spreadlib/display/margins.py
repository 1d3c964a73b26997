"""Keeping a figure's margins from one drawing to the next.

Finding them is over half of the time that a slider's picture takes. The panels also stay still.
"""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from .._types import Array
from ..charts.style import to_png, without_glyph_warnings

_SLACK = 3
"""Pixels by which a label may grow. The layout leaves a little more round each panel."""


def _extent(ax: Axes) -> Array:
    """How far a drawn panel reaches with its labels: left, down, right and up."""
    parts: list[Bbox | None] = [ax.bbox]
    for axis in (ax.xaxis, ax.yaxis) if ax.axison else ():
        # A label lies beyond its ticks, and is far quicker to measure.
        labelled = axis.get_label_text()
        parts.append(axis.label.get_window_extent() if labelled else axis.get_tightbbox())
    parts += [part.get_window_extent() for part in (ax.title, ax.get_legend()) if part]
    whole = Bbox.union([part for part in parts if part is not None])
    return np.array([-whole.x0, -whole.y0, whole.x1, whole.y1])


def _extents(figure: Figure) -> Array:
    with without_glyph_warnings():
        return np.array([_extent(ax) for ax in figure.axes])


def _plan(figure: Figure) -> tuple[object, ...] | None:
    """What two figures must share to have the same margins. None if it is not worth knowing."""
    has_extras = figure.legends or figure.texts or figure.subfigs
    if has_extras or not figure.get_constrained_layout():
        return None
    cells = [ax.get_subplotspec() for ax in figure.axes]
    if not all(cells):  # as a colour bar's is not
        return None
    return (*figure.bbox.size, *(cell.get_geometry() for cell in cells if cell))


class Margins:
    """Draws figure after figure, with the margins of the last for as long as the labels fit."""

    def __init__(self) -> None:
        self.plan: tuple[object, ...] | None = None
        self.places: list[Bbox] = []
        self.extents = np.zeros((0, 4))

    def to_png(self, figure: Figure) -> bytes:
        for ax in figure.axes:
            if not ax.axison:  # or placing its title would make and measure ticks that nobody sees
                ax.xaxis.set_visible(False)
                ax.yaxis.set_visible(False)
        plan, engine = _plan(figure), figure.get_layout_engine()
        if plan is None:
            return to_png(figure)
        if plan == self.plan:
            figure.set_layout_engine("none")
            for ax, place in zip(figure.axes, self.places):
                ax.set_position(place)
                ax.set_in_layout(True)
            png = to_png(figure)
            if (_extents(figure) <= self.extents + _SLACK).all():
                return png
            figure.set_layout_engine(engine)
        png = to_png(figure)
        self.plan = plan
        self.places = [ax.get_position(original=True).frozen() for ax in figure.axes]
        self.extents = _extents(figure)
        return png
