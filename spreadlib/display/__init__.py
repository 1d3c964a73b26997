"""Plots, drawings, tables and widgets. ``import spreadlib`` does not load this."""

from ..charts.axes import band, dots, legend_above, log_axes, mark, panels, theory
from ..charts.states import plot_states
from ..charts.style import COLOURS, NAMES, plain, shades
from ..lesson import Lesson  # which the first release kept here
from .animation import Animation, animate
from .drawings import draw_front, draw_layers, draw_network, draw_risk, layout
from .plots import best_map, level_map, plot_methods
from .tables import beside, named
from .widgets import explore, upload

__all__ = [
    "COLOURS",
    "NAMES",
    "Animation",
    "Lesson",
    "animate",
    "band",
    "beside",
    "best_map",
    "dots",
    "draw_front",
    "draw_layers",
    "draw_network",
    "draw_risk",
    "explore",
    "layout",
    "legend_above",
    "level_map",
    "log_axes",
    "mark",
    "named",
    "panels",
    "plain",
    "plot_methods",
    "plot_states",
    "shades",
    "theory",
    "upload",
]
