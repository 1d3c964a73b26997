"""Charts that compare methods."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import QuadMesh
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from .._types import Array
from ..charts.axes import band, theory
from ..charts.style import COLOURS, NAMES, line_style
from ..dynamics.curves import Curves

_LEVEL_LABEL: dict[str, Any] = {
    "ha": "center",
    "va": "center",
    "fontsize": 9,
    "fontweight": "bold",
    "bbox": {"facecolor": "white", "edgecolor": "none", "pad": 1},
}


def plot_methods(
    ax: Axes, truth: Curves, predictions: Iterable[Curves], *, legend: bool = True, **options: Any
) -> None:
    """Predicted numbers of affected nodes as lines, over a simulation.

    Parameters
    ----------
    ax
        Where to draw.
    truth
        From `spreadlib.simulate`.
    predictions
        From `spreadlib.predict`. Each is drawn as far as the simulation goes.
    legend
        Whether to add one.
    **options
        For ``ax.set``, such as ``title``.

    Examples
    --------
    >>> import networkx as nx, spreadlib as sl, spreadlib.display as show
    >>> path, model = nx.path_graph(3), sl.SI(0.5)
    >>> truth = sl.simulate(path, model, rng=0)
    >>> ax = show.panels()
    >>> plot_methods(ax, truth, [sl.predict(path, model, method="exact")])
    >>> [line.get_label() for line in ax.lines]
    ['simulation', 'exact']
    """
    band(ax, truth.t, truth.affected, truth.cumulative_se)
    for curves in predictions:
        shown = curves.until(truth.t[-1])
        theory(ax, shown.t, shown.affected, curves.method)
    ax.set(**({"xlabel": "step $t$", "ylabel": "nodes infected so far"} | options))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, nbins="auto"))
    if legend:
        ax.legend()


def _tick_cells(axis: Axis, values: pd.Index, every: int) -> None:
    shown = range(0, len(values), every)
    centres = [i + 0.5 for i in shown]
    axis.set_ticks(centres, [f"{values[i]:g}".replace("inf", "∞") for i in shown])


def _label_cells(ax: Axes, grid: pd.DataFrame) -> None:
    """Label every row, and as many columns as there is room for: six at most."""
    _tick_cells(ax.xaxis, grid.columns, every=1 + len(grid.columns) // 6)
    _tick_cells(ax.yaxis, grid.index, every=1)


def _round_levels(logs: Array) -> list[float]:
    """Two round values, about a third and two thirds of the way up a range of logarithms."""
    inside = np.exp(logs.min() + np.ptp(logs) * np.array([0.3, 0.65]))
    return sorted({float(f"{value:.2g}") for value in inside})


def _label_level(ax: Axes, line: Array, level: float, along: float, colour: str) -> None:
    """Write the level on its line, a share ``along`` of the way from its start."""
    at = along * (len(line) - 1)
    x, y = (np.interp(at, range(len(line)), side) for side in line.T)
    ax.text(x, y, f"{level:g}", color=colour, **_LEVEL_LABEL)


def level_map(
    ax: Axes,
    table: pd.DataFrame,
    x: str,
    y: str,
    shade: str,
    lines: Sequence[str],
    levels: Sequence[float] | None = None,
    **options: Any,
) -> QuadMesh:
    """Cells shaded by one column, under labelled level sets of each method's column.

    Parameters
    ----------
    ax
        Where to draw.
    table
        A row for each cell of a grid, as `spreadlib.sweep` gives.
    x, y
        The columns that place a cell.
    shade
        The column that shades it, from 0 to 1.
    lines
        Columns of positive numbers, each named after a method.
    levels
        Where to draw lines. By default, each method gets two round values from its own range.
    **options
        For ``ax.set``, such as ``xlabel``.

    Returns
    -------
    matplotlib.collections.QuadMesh
        The cells' artist, for a colour bar.

    Examples
    --------
    >>> import spreadlib.display as show
    >>> table = pd.DataFrame({"a": [1, 1, 2, 2], "b": [1, 2, 1, 2], "size": [0, 0.5, 0.5, 1]})
    >>> table["linear"] = table["a"] * table["b"]
    >>> ax = show.panels()
    >>> cells = level_map(ax, table, "a", "b", "size", ["linear"], levels=[3])
    >>> [text.get_text() for text in ax.texts]
    ['3']
    """
    grid = table.pivot(index=y, columns=x, values=shade)
    cells = ax.pcolormesh(grid.to_numpy(), cmap="Greys", vmin=0, vmax=1, alpha=0.45)
    centres = (np.arange(len(grid.columns)) + 0.5, np.arange(len(grid.index)) + 0.5)
    for turn, key in enumerate(lines):
        logs = np.log(table.pivot(index=y, columns=x, values=key).to_numpy())
        chosen = _round_levels(logs) if levels is None else levels
        style = line_style(key)
        look = {"colors": style["color"], "linestyles": style["linestyle"], "linewidths": 2}
        contours = ax.contour(*centres, logs, np.log(chosen), **look)
        along = (turn + 0.7) / (len(lines) + 0.4)  # so that the methods' labels do not collide
        for level, segments in zip(chosen, contours.allsegs):
            for line in filter(len, segments):
                _label_level(ax, line, level, along, style["color"])
        theory(ax, [], [], key)  # an empty line, for the legend
    _label_cells(ax, grid)
    ax.set(**options)
    return cells


def best_map(ax: Axes, best: pd.DataFrame, legend: Sequence[str] = (), **options: Any) -> None:
    """A grid of method names as coloured cells: rows go up, and columns across.

    Parameters
    ----------
    ax
        Where to draw.
    best
        A method in each cell. Its rows and columns are named by numbers.
    legend
        The methods to name above the figure.
    **options
        For ``ax.set``, such as ``xlabel``.

    Examples
    --------
    >>> import spreadlib.display as show
    >>> ax = show.panels()
    >>> best_map(ax, pd.DataFrame([["pair", "quenched"]], index=[1], columns=[0.1, 0.2]))
    >>> [tick.get_text() for tick in ax.get_xticklabels()]
    ['0.1', '0.2']
    """
    keys = sorted(set(best.to_numpy().ravel()))
    colours = ListedColormap([COLOURS[key] for key in keys])
    codes = best.map(keys.index).to_numpy(float)
    ax.pcolormesh(codes, cmap=colours, vmin=-0.5, vmax=len(keys) - 0.5, edgecolors="white", lw=0.5)
    _label_cells(ax, best)
    ax.set(**options)
    if legend:
        patches = [Patch(color=COLOURS[key], label=NAMES[key]) for key in legend]
        ax.figure.legend(handles=patches, loc="outside upper center", ncols=len(legend))
