"""Keeping a figure's margins from one drawing to the next.

Finding them is over half of the time that a slider's picture takes. The panels also stay still.
"""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import AutoLocator
from matplotlib.transforms import Bbox

from .._types import Array
from ..charts.style import to_png, without_glyph_warnings
from .quick_axis import QuickAxis, quick_axes
from .stamps import StampingCanvas

_SLACK = np.array([11, 3, 11, 3])
"""Pixels by which labels may grow, as in `_extent`. Sideways, that is room for one more digit."""


def _has_usual_ticks(axis: Axis, locator: AutoLocator) -> bool:
    """``ax.locator_params`` changes the locator in place, so only its ticks show that it did."""
    usual = AutoLocator()
    usual.set_axis(axis)
    return np.array_equal(usual(), locator())


def _spare_ticks(ax: Axes) -> None:
    """Making and labelling ticks is half of a drawing. Steps of 2.5 would widen the labels too."""
    for axis in (ax.xaxis, ax.yaxis):
        locator = axis.get_major_locator()
        if not ax.axison:  # or placing its title would make and measure ticks that nobody sees
            axis.set_visible(False)
        elif isinstance(locator, AutoLocator) and _has_usual_ticks(axis, locator):
            locator.set_params(nbins=6, steps=[1, 2, 5, 10], min_n_ticks=3)


def _extent(ax: Axes, stand_ins: dict[Axis, QuickAxis]) -> Array:
    """How far a drawn panel reaches with its labels: left, down, right and up."""
    parts: list[Bbox | None] = [ax.bbox]
    for axis in (ax.xaxis, ax.yaxis) if ax.axison else ():
        if axis.get_label_text():  # it lies beyond the ticks, and is far quicker to measure
            parts.append(axis.label.get_window_extent())
        else:
            parts += stand_ins[axis].boxes if axis in stand_ins else [axis.get_tightbbox()]
    parts += [part.get_window_extent() for part in (ax.title, ax.get_legend()) if part]
    whole = Bbox.union([part for part in parts if part is not None])
    return np.array([-whole.x0, -whole.y0, whole.x1, whole.y1])


def _extents(figure: Figure, stand_ins: dict[Axis, QuickAxis]) -> Array:
    with without_glyph_warnings():
        return np.array([_extent(ax, stand_ins) for ax in figure.axes])


def _plan(figure: Figure) -> tuple[object, ...] | None:
    """What two figures must share to have the same margins. None if it is not worth knowing."""
    if figure.legends or figure.texts or figure.subfigs:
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
        self.canvas = StampingCanvas()

    def to_png(self, figure: Figure) -> bytes:
        blank = self.canvas.figure
        try:
            return self._draw(figure)
        finally:  # or the figure would outlive a collection of garbage, and bring on a full one
            self.canvas.figure = blank

    def _draw(self, figure: Figure) -> bytes:
        for ax in figure.axes:
            _spare_ticks(ax)
        plan, engine = _plan(figure), figure.get_layout_engine()
        if plan is None or not isinstance(engine, ConstrainedLayoutEngine):
            return to_png(figure, self.canvas)
        if plan == self.plan:
            figure.set_layout_engine("none")
            for ax, place in zip(figure.axes, self.places):
                ax.set_position(place)
                ax.set_in_layout(True)
            with quick_axes(figure) as stand_ins:
                png = to_png(figure, self.canvas)
            if (_extents(figure, stand_ins) <= self.extents + _SLACK).all():
                return png
            figure.set_layout_engine(engine)
        engine.set(w_pad=(_SLACK[0] + 1) / figure.dpi)
        png = to_png(figure, self.canvas)
        self.plan = plan
        self.places = [ax.get_position(original=True).frozen() for ax in figure.axes]
        self.extents = _extents(figure, {})
        return png
