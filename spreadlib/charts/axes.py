"""Panels, and the lines, dots and bands that go on them."""

from typing import Any

import numpy as np
from matplotlib.ticker import LogLocator

from .._checks import whole
from ..limits import MAX_DRAWN
from .style import line_style

_Z = 1.96
"""Standard errors on each side of a 95% interval."""


def log_axes(ax: Any, which: str) -> None:
    """Make axis "x", "y" or both logarithmic, with plain numbers on the ticks."""
    for name in which:
        ax.set(**{f"{name}scale": "log"})
        axis = getattr(ax, f"{name}axis")

        def between_decades(value: float, _: int, axis: Any = axis) -> str:
            low, high = axis.get_view_interval()
            return f"{value:g}" if high < 150 * low else ""

        axis.set_major_formatter("{x:g}")
        axis.set_minor_locator(LogLocator(subs=(2, 5)))
        axis.set_minor_formatter(between_decades)


def panels(
    count: int = 1, *, columns: int = 4, height: float = 3.2, log: str = "", **options: Any
) -> Any:
    """A new figure's axes: one, or a flat array of several. ``xlabel`` and so on apply to all."""
    import matplotlib.pyplot as plt

    columns = min(whole("count", count, 1, MAX_DRAWN), whole("columns", columns, 1))
    rows, width = -(-count // columns), (6.0, 9.6, 11.4)[min(columns, 3) - 1]
    shared: dict[str, Any] = {
        key: options.pop(key) for key in ("sharex", "sharey") if key in options
    }
    size = (width, height * rows)
    axes = plt.subplots(rows, columns, figsize=size, squeeze=False, **shared)[1].ravel()
    for ax in axes[:count]:
        ax.set(**options)
        log_axes(ax, log)
    for ax in axes[count:]:
        ax.remove()
    return axes[0] if count == 1 else axes[:count]


def theory(ax: Any, x: Any, y: Any, key: str, **options: Any) -> None:
    """A line in the fixed colour and under the fixed name of a method."""
    ax.plot(x, y, **(line_style(key) | options))


def dots(ax: Any, x: Any, y: Any, key: str, **options: Any) -> None:
    """A scatter of points in a method's colour, smaller and fainter if they are many."""
    many = len(x) > 500
    style = {"markersize": 2.5 if many else 5, "alpha": 0.4 if many else 0.9, "markeredgewidth": 0}
    theory(ax, x, y, key, **({"linestyle": "", "marker": "o"} | style | options))


def mark(ax: Any, x: float, key: str, **options: Any) -> None:
    """The same, for a vertical line."""
    ax.axvline(x, **(line_style(key) | options))


def band(ax: Any, x: Any, mean: Any, stderr: Any, key: str = "simulation", **options: Any) -> None:
    """Simulated values as dots, in their 95% band."""
    style = line_style(key) | {"linestyle": "", "marker": "o", "markersize": 3.5} | options
    mean, margin = np.asarray(mean), _Z * np.nan_to_num(np.asarray(stderr), posinf=0)
    ax.fill_between(x, mean - margin, mean + margin, color=style["color"], alpha=0.2, linewidth=0)
    ax.plot(x, mean, markevery=max(len(mean) // 30, 1), **style)


def legend_above(ax: Any) -> None:
    """One panel's legend, placed over the whole figure."""
    handles, labels = ax.get_legend_handles_labels()
    ax.figure.legend(handles, labels, loc="outside upper center", ncols=len(labels))
