"""An axis drawn with one tick, against matplotlib's own drawing, pixel for pixel."""

import matplotlib as mpl
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from spreadlib.charts.axes import log_axes
from spreadlib.charts.style import STYLE, to_png
from spreadlib.display.quick_axis import quick_axes

# What is done to a panel, and how many of the figure's axes then have a stand-in.
CHANGES = {
    "nothing": (lambda ax: None, 2),
    "log": (lambda ax: log_axes(ax, "xy"), 2),
    "matplotlib's log": (lambda ax: ax.set(yscale="log"), 2),
    "symlog": (lambda ax: ax.set(yscale="symlog"), 2),
    "inverted": (lambda ax: ax.invert_yaxis(), 2),
    "grid": (lambda ax: (ax.minorticks_on(), ax.grid(which="both")), 2),
    "no ticks": (lambda ax: ax.set_xticks([]), 2),
    "no texts": (lambda ax: ax.tick_params(labelleft=False), 2),
    "styled": (lambda ax: ax.tick_params(direction="in", labelrotation=40, colors="red"), 2),
    "per cent": (lambda ax: ax.yaxis.set_major_formatter(PercentFormatter()), 2),
    "equal": (lambda ax: ax.set_aspect("equal", adjustable="datalim"), 2),
    "moved spine": (lambda ax: ax.spines["left"].set_position(("outward", 9)), 2),
    "offset": (lambda ax: ax.set_ylim(0, 3e9), 1),
    "named ticks": (lambda ax: ax.set_xticks([1, 2], ["a", "b"]), 1),
    "one red text": (lambda ax: ax.get_xticklabels()[2].set_color("red"), 1),
    "on top": (lambda ax: ax.xaxis.tick_top(), 1),
    "placed label": (lambda ax: ax.yaxis.set_label_coords(0.1, 0.5), 1),
    "grid in front": (lambda ax: (ax.set_axisbelow(False), ax.grid()), 0),
    "off": (lambda ax: ax.set_axis_off(), 0),
}


def chart(change):
    figure = Figure(figsize=(4, 3), layout="none")
    ax = figure.add_axes((0.25, 0.25, 0.6, 0.6), xlabel="step", ylabel="cases", title="A title")
    ax.plot([1, 2, 30], [0.5, 40, 7])
    change(ax)
    return figure


def assert_same_pixels(change):
    """Returns the number of stand-ins."""
    with mpl.rc_context(STYLE):
        expected, figure = to_png(chart(change)), chart(change)
        with quick_axes(figure) as stand_ins:
            assert to_png(figure) == expected
        assert to_png(figure) == expected  # and it leaves nothing behind
    return len(stand_ins)


@pytest.mark.parametrize("name", CHANGES)
def test_the_picture_is_matplotlibs(name):
    change, stand_ins = CHANGES[name]
    found = assert_same_pixels(change)
    if mpl.__version_info__ >= (3, 10):  # before it, matplotlib draws nearly every axis itself
        assert found == stand_ins


@settings(max_examples=15)
@given(st.lists(st.integers(-30, 30), min_size=2, max_size=2, unique=True), st.integers(-7, 7))
def test_ticks_at_the_very_ends_are_drawn_as_matplotlib_does(ends, power):
    assert_same_pixels(lambda ax: ax.set_xlim(np.array(ends) * 10.0**power))
