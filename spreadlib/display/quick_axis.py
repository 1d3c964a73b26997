"""Drawing an ordinary axis with a single tick, which is moved from place to place.

matplotlib builds five artists for each tick, and lays them all out several times in one drawing.
For a picture that is drawn once and thrown away, that is up to a third of the time.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axis import Axis
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox, BlendedAffine2D

_ROUNDING = 1e-10
"""A tick is shown if it lies no further outside its axis than this share of the axis's length."""


def _marks(axis: Axis, minor: bool) -> list[tuple[float, str]]:
    """The place and the text of each tick that is in view."""
    places = axis.get_ticklocs(minor=minor)
    if len(places) == 0:
        return []
    formatter = axis.get_minor_formatter() if minor else axis.get_major_formatter()
    texts = formatter.format_ticks(list(places))
    scale = axis.get_transform()
    start, end = scale.transform(axis.get_view_interval())
    along = (scale.transform(np.asarray(places, float)) - start) / (end - start)
    in_view = (along >= -_ROUNDING) & (along <= 1 + _ROUNDING)
    return [(place, text) for place, text, shown in zip(places, texts, in_view) if shown]


def _is_ordinary(axis: Any) -> bool:
    """Whether it is shown at the bottom or left, with no tick or label placed or styled by hand.

    More than one tick means that someone has asked for them. Before matplotlib 3.10 even a new axis
    has two, so there every axis is left to matplotlib.
    """
    return (
        axis.axes.name == "rectilinear"
        and axis.axes.axison
        and axis.get_visible()
        and axis.axes.get_axisbelow() is not False  # a stand-in cannot lie over the spines
        and axis.get_label_position() in ("bottom", "left")
        and isinstance(axis.label.get_transform(), BlendedAffine2D)
        and len(axis.majorTicks) == len(axis.minorTicks) == 1
        and not (axis.majorTicks[0].label2.get_visible() or axis.minorTicks[0].label2.get_visible())
    )


class QuickAxis(Artist):
    """Stands in for an axis, and draws the same pixels, except that it ignores ``align_labels``."""

    def __init__(self, axis: Any) -> None:
        super().__init__()
        self.axis = axis
        self.marks = [
            (tick, place, text)
            for tick, minor in ((axis.majorTicks[0], False), (axis.minorTicks[0], True))
            for place, text in _marks(axis, minor)
        ]
        self.boxes: list[Bbox] = []
        """Once it is drawn, where the ticks' texts are."""
        self.set_zorder(axis.get_zorder())

    def draw(self, renderer: RendererBase) -> None:
        for tick, place, text in self.marks:
            tick.update_position(place)
            tick.label1.set_text(text)
            tick.draw(renderer)
            if tick.label1.get_visible():
                self.boxes.append(tick.label1.get_window_extent(renderer))
        self._place_label(renderer)
        self.axis.label.draw(renderer)

    def _place_label(self, renderer: RendererBase) -> None:
        """Just beyond the ticks and their texts."""
        axis, side = self.axis, self.axis.get_label_position()
        ticks = {tick for tick, _, _ in self.marks if tick.tick1line.get_visible()}
        length = max((tick.get_tick_padding() for tick in ticks), default=0)
        spine = axis.axes.spines[side].get_window_extent(renderer)
        inner = Bbox.union([spine.padded(renderer.points_to_pixels(length)), *self.boxes])
        gap = renderer.points_to_pixels(axis.labelpad)
        if side == "bottom":
            axis.label.set_y(inner.y0 - gap)
        else:
            axis.label.set_x(inner.x0 - gap)


@contextmanager
def quick_axes(figure: Figure) -> Iterator[dict[Axis, QuickAxis]]:
    """For one drawing, each ordinary axis has a stand-in. The panels must be in their places."""
    stand_ins = {}
    for ax in figure.axes:
        ax.apply_aspect()  # which can change the limits, and the room for ticks
        for axis in filter(_is_ordinary, (ax.xaxis, ax.yaxis)):
            stand_in = QuickAxis(axis)
            if not axis.get_major_formatter().get_offset():  # such as 1e6, written in the corner
                stand_ins[axis] = stand_in
                ax.add_artist(stand_in)
                axis.set_visible(False)
    try:
        yield stand_ins
    finally:
        for axis, stand_in in stand_ins.items():
            stand_in.remove()
            axis.set_visible(True)
