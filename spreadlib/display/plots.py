"""Charts that compare methods."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from ..charts.axes import band, theory
from ..charts.style import COLOURS, NAMES, line_style
from ..dynamics.curves import Curves

_LEVEL_LABEL = {
    "ha": "center",
    "va": "center",
    "fontsize": 9,
    "fontweight": "bold",
    "bbox": {"facecolor": "white", "edgecolor": "none", "pad": 1},
}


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
