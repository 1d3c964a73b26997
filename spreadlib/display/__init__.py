"""Plots, widgets and notebook plumbing. ``import spreadlib`` does not load this."""

from .animation import Animation, animate
from .drawings import draw_front, draw_layers, draw_network, draw_risk, layout
from .lesson import Lesson
from .plots import (
    band,
    best_map,
    dots,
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
