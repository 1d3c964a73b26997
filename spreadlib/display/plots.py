"""Charts that the notebooks and the report share."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch
from matplotlib.ticker import LogLocator, MaxNLocator

from .._checks import whole
from ..dynamics.curves import STATES, Curves
from ..limits import MAX_DRAWN
from .style import COLOURS, NAMES, line_style

_Z = 1.96
_LEVEL_LABEL = {
    "ha": "center",
    "va": "center",
    "fontsize": 9,
    "fontweight": "bold",
    "bbox": {"facecolor": "white", "edgecolor": "none", "pad": 1},
}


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


def plot_states(curves: Curves, ax: Any = None) -> Any:
    ax = ax or panels()
    for state in STATES:
        values, stderr = getattr(curves, state), getattr(curves, f"{state}_se")
        if values.any():
            band(ax, curves.t, values, stderr, state, linestyle="-", marker="")
    if not curves.valid.all():
        ax.axvspan(curves.valid_until, curves.t[-1], color="0.92", zorder=0, label="not valid")
    ax.set(xlabel="step $t$", ylabel="nodes")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, nbins="auto"))
    ax.legend()
    return ax


def plot_methods(
    ax: Any, truth: Curves, predictions: Iterable[Curves], *, legend: bool = True, **options: Any
) -> None:
    """Predicted numbers of affected nodes as lines, over a simulation."""
    band(ax, truth.t, truth.affected, truth.cumulative_se)
    for curves in predictions:
        shown = curves.until(truth.t[-1])
        theory(ax, shown.t, shown.affected, curves.method)
    ax.set(**({"xlabel": "step $t$", "ylabel": "nodes infected so far"} | options))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, nbins="auto"))
    if legend:
        ax.legend()


def legend_above(ax: Any) -> None:
    """One panel's legend, placed over the whole figure."""
    handles, labels = ax.get_legend_handles_labels()
    ax.figure.legend(handles, labels, loc="outside upper center", ncols=len(labels))


def _label_cells(ax: Any, grid: pd.DataFrame) -> None:
    for axis, values in ((ax.xaxis, grid.columns), (ax.yaxis, grid.index)):
        shown = range(0, len(values), 1 + (axis is ax.xaxis) * (len(values) // 6))
        axis.set_ticks(
            [i + 0.5 for i in shown], [f"{values[i]:g}".replace("inf", "∞") for i in shown]
        )


def level_map(
    ax: Any,
    table: pd.DataFrame,
    x: str,
    y: str,
    shade: str,
    lines: Sequence[str],
    levels: Sequence[float] | None = None,
    **options: Any,
) -> Any:
    """Cells shaded by one column, from 0 to 1, under labelled level sets of each method's column.

    Without ``levels``, each method gets two round values from within its own range.
    """
    grid = table.pivot(index=y, columns=x, values=shade)
    cells = ax.pcolormesh(grid.to_numpy(), cmap="Greys", vmin=0, vmax=1, alpha=0.45)
    centres = (np.arange(grid.shape[1]) + 0.5, np.arange(grid.shape[0]) + 0.5)
    for turn, key in enumerate(lines):
        logs, style = (
            np.log(table.pivot(index=y, columns=x, values=key).to_numpy()),
            line_style(key),
        )
        inside = np.exp(logs.min() + np.ptp(logs) * np.array([0.3, 0.65]))
        chosen = sorted({float(f"{value:.2g}") for value in inside}) if levels is None else levels
        look = {"colors": style["color"], "linestyles": style["linestyle"], "linewidths": 2}
        contours = ax.contour(*centres, logs, np.log(chosen), **look)
        for level, segments in zip(chosen, contours.allsegs):
            along = (turn + 0.7) / (len(lines) + 0.4)  # so that the labels do not collide
            for line in filter(len, segments):
                at = along * (len(line) - 1)
                x_at, y_at = (np.interp(at, range(len(line)), side) for side in line.T)
                ax.text(x_at, y_at, f"{level:g}", color=style["color"], **_LEVEL_LABEL)
        theory(ax, [], [], key)
    _label_cells(ax, grid)
    ax.set(**options)
    return cells


def best_map(ax: Any, best: pd.DataFrame, legend: Sequence[str] = (), **options: Any) -> None:
    """A grid of method names as coloured cells: rows go up, and columns across."""
    keys = sorted(set(best.to_numpy().ravel()))
    colours = ListedColormap([COLOURS[key] for key in keys])
    codes = best.map(keys.index).to_numpy(float)
    ax.pcolormesh(codes, cmap=colours, vmin=-0.5, vmax=len(keys) - 0.5, edgecolors="white", lw=0.5)
    _label_cells(ax, best)
    ax.set(**options)
    if legend:
        patches = [Patch(color=COLOURS[key], label=NAMES[key]) for key in legend]
        ax.figure.legend(handles=patches, loc="outside upper center", ncols=len(legend))
