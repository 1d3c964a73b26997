"""Drawing each text once, and stamping it on later pictures.

Setting type is a quarter of the time that a slider's picture takes, and nearly all of its words and
numbers were on the last one. A stamp goes to the nearest whole pixel, so it serves wherever it is.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from matplotlib.backend_bases import GraphicsContextBase
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text
from PIL import Image

from .._types import Array

MOST_STAMPS = 1000
"""Titles that give a result seldom come back, so the stamps are thrown away at this many."""


class _Stamp(NamedTuple):
    pixels: Array
    """Red, green, blue and opacity, with the bottom row first."""
    right: int
    up: int
    """How far its bottom left corner lies from the start of the text."""


class _Type(NamedTuple):
    """A line of text, as `RendererAgg.draw_text` takes it after the pen and the place."""

    text: str
    font: FontProperties
    angle: float
    ismath: Any
    artist: Text | None


def _look(pen: GraphicsContextBase, line: _Type) -> tuple[object, ...]:
    """All that decides a line's pixels. A font can be changed in place, so its hash is taken."""
    ink = pen.get_rgb(), pen.get_alpha(), pen.get_antialiased(), pen.get_snap()
    shaping = None
    if line.artist is not None and hasattr(Text, "get_fontfeatures"):  # from matplotlib 3.11
        shaping = line.artist.get_fontfeatures(), line.artist.get_language()
    return line.text, hash(line.font), line.angle, line.ismath, ink, shaping


class _Stamper(RendererAgg):
    def __init__(self, width: int, height: int, dpi: float) -> None:
        super().__init__(width, height, dpi)
        self.stamps: dict[tuple[object, ...], _Stamp | None] = {}

    def draw_text(
        self,
        gc: GraphicsContextBase,
        x: float,
        y: float,
        s: str,
        prop: FontProperties,
        angle: float,
        ismath: Any = False,
        mtext: Text | None = None,
    ) -> None:
        line = _Type(s, prop, angle, ismath, mtext)
        in_view = 0 <= x <= self.width and 0 <= y <= self.height
        # A picture is clipped a pixel later than a text is.
        clipped = gc.get_clip_rectangle() is not None or gc.get_clip_path()[0] is not None
        stamp = self._stamp(gc, line) if in_view and not clipped else None
        if stamp is None:
            super().draw_text(gc, x, y, *line)
        else:  # not with gc, whose opacity is in the stamp already
            left, bottom = round(x) + stamp.right, int(self.height) - round(y) + stamp.up
            self.draw_image(self.new_gc(), left, bottom, stamp.pixels)

    def _stamp(self, gc: GraphicsContextBase, line: _Type) -> _Stamp | None:
        look = _look(gc, line)
        if look not in self.stamps:
            if len(self.stamps) >= MOST_STAMPS:
                self.stamps.clear()
            self.stamps[look] = self._cut(gc, line)
        return self.stamps[look]

    def _cut(self, gc: GraphicsContextBase, line: _Type) -> _Stamp | None:
        """Draw from the middle of a clear sheet, and trim it. None if blank, or far too long."""
        length, height, _ = self.get_text_width_height_descent(line.text, line.font, line.ismath)
        if length > self.width + self.height:
            return None
        margin = height + self.points_to_pixels(line.font.get_size_in_points())
        x = math.ceil(length * abs(math.cos(math.radians(line.angle))) + margin)
        y = math.ceil(length * abs(math.sin(math.radians(line.angle))) + margin)
        sheet = RendererAgg(2 * x, 2 * y, self.dpi)
        sheet.mathtext_parser = self.mathtext_parser  # which has just read this line
        sheet.draw_text(gc, x, y, *line)

        picture = Image.fromarray(np.asarray(sheet.buffer_rgba()))
        inked = picture.getbbox()
        if inked is None:
            return None
        left, _, _, bottom = inked
        return _Stamp(np.asarray(picture.crop(inked))[::-1].copy(), left - x, y - bottom)


class StampingCanvas(FigureCanvasAgg):
    """A canvas that keeps its stamps for as long as its figures are of one size."""

    def get_renderer(self) -> RendererAgg:
        last = super().get_renderer()
        if not isinstance(last, _Stamper):
            self.renderer = _Stamper(last.width, last.height, last.dpi)
        return self.renderer
