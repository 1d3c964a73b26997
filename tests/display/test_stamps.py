"""A stamped text has the pixels that matplotlib gives it at the nearest whole pixel."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib import patheffects
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from spreadlib.charts.style import plain, to_png
from spreadlib.display import stamps
from spreadlib.display.stamps import StampingCanvas

ROUNDING = 2
"""Of 255. Where two letters overlap, a stamp is rounded once more than they are."""
STYLES = [
    {},
    {"s": "another"},
    {"s": r"$\frac{\beta^2}{\sqrt{\gamma}}$ and $t_{max}$"},
    {"s": "two\nlines", "ha": "right"},
    {"s": "        indented"},
    {"s": " "},
    {"color": "red"},
    {"color": (0, 0, 1, 0.3)},
    {"alpha": 0.5},
    {"size": 25},
    {"weight": "bold"},
    {"style": "italic"},
    {"family": "monospace"},
    {"antialiased": False},
    {"rotation": 90},
    {"rotation": 215},
    {"x": 0.9},
    {"x": 1.05},
    {"x": 1.05, "ha": "right"},
    {"bbox": {"color": "yellow"}},
    {"path_effects": [patheffects.withStroke(linewidth=3, foreground="w")]},
]
if hasattr(Text, "set_fontfeatures"):
    # Before 3.11, a missing letter's box starts on half a pixel, which may round either way.
    STYLES += [{"fontfeatures": ["-liga", "-kern"]}, {"s": "日本"}]


class _AtWholePixels(RendererAgg):
    def draw_text(self, gc, x, y, *line, **options):
        super().draw_text(gc, round(x), round(y), *line, **options)


class Reference(FigureCanvasAgg):
    def get_renderer(self):
        usual = super().get_renderer()
        return _AtWholePixels(usual.width, usual.height, usual.dpi)


def pixels(canvas, inches=(3, 2), **style):
    figure = Figure(inches, dpi=80)
    ax = figure.add_subplot(facecolor="lightblue", xticks=[], yticks=[])
    ax.text(**({"x": 0.31, "y": 0.47, "s": "AVfjord office"} | style))
    to_png(figure, canvas)
    return np.array(canvas.buffer_rgba(), int)


def error(canvas, **style):
    return np.abs(pixels(canvas, **style) - pixels(Reference(), **style)).max()


@pytest.fixture
def lines_set(monkeypatch):
    """The lines that matplotlib itself has set."""
    lines, draw_text = [], RendererAgg.draw_text

    def counted(self, gc, x, y, s, *rest):
        lines.append(s)
        draw_text(self, gc, x, y, s, *rest)

    monkeypatch.setattr(RendererAgg, "draw_text", counted)
    return lines


def test_no_style_is_given_the_stamp_of_another():
    canvas = StampingCanvas()
    for style in STYLES + STYLES[::-1]:
        assert error(canvas, **style) <= ROUNDING, style


@settings(max_examples=25)
@given(
    label=st.text(st.characters(max_codepoint=0x3FF), max_size=12),
    rotation=st.floats(0, 360),
    places=st.lists(st.tuples(st.floats(0.2, 0.8), st.floats(0.2, 0.8)), min_size=2, max_size=2),
)
def test_any_label_can_be_moved(label, rotation, places):
    canvas = StampingCanvas()
    for x, y in places:
        style = {"s": plain(label), "rotation": rotation, "rotation_mode": "anchor"}
        assert error(canvas, x=x, y=y, **style) <= ROUNDING


@pytest.mark.parametrize("style", [{"s": "W" * 1000}, {"x": -0.3}, {"x": 0.9, "clip_on": True}])
def test_a_text_that_is_too_long_or_cut_off_is_left_to_matplotlib(style):
    assert (pixels(StampingCanvas(), **style) == pixels(FigureCanvasAgg(), **style)).all()


def test_a_text_is_set_once_wherever_it_goes(lines_set):
    canvas = StampingCanvas()
    for x in (0.1, 0.234, 0.5):
        pixels(canvas, x=x, s="once")
    assert lines_set == ["once"]


def test_stamps_do_not_pile_up(lines_set, monkeypatch):
    monkeypatch.setattr(stamps, "MOST_STAMPS", 2)
    canvas = StampingCanvas()
    for text in "abaca":
        pixels(canvas, s=text)
    assert lines_set == list("abca")


def test_a_figure_may_change_size():
    canvas = StampingCanvas()
    for inches in [(3, 2), (4.01, 2.53), (3, 2)]:
        assert error(canvas, inches=inches) <= ROUNDING
