"""Plots, widgets and notebook plumbing. ``import spreadlib`` does not load this."""

from .drawings import draw_front, draw_layers, draw_network, layout
from .lesson import Lesson
from .plots import (
    band,
    best_map,
    legend_above,
    level_map,
    log_axes,
    mark,
    panels,
    plot_methods,
    plot_states,
    theory,
)
from .style import COLOURS, NAMES, plain, shades
from .widgets import explore, upload

__all__ = [
    "COLOURS",
    "NAMES",
    "Lesson",
    "band",
    "best_map",
    "draw_front",
    "draw_layers",
    "draw_network",
    "explore",
    "layout",
    "legend_above",
    "level_map",
    "log_axes",
    "mark",
    "panels",
    "plain",
    "plot_methods",
    "plot_states",
    "shades",
    "theory",
    "upload",
]
