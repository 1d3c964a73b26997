"""Panels, and the lines, dots and bands that go on them."""

import math
from functools import partial
from typing import Any, Literal, overload

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import LogLocator
from numpy.typing import ArrayLike

from .._checks import whole
from .._types import Array
from ..limits import MAX_DRAWN
from .style import line_style

Z_95 = 1.96
"""Standard errors on each side of a 95% interval."""
MANY_DOTS = 500
"""Beyond this many, dots are drawn smaller."""
_MARKERS = 30
"""A long series gets about this many markers."""
_WIDEST_WITH_MINOR_LABELS = 150
"""On a log axis whose ends are in a larger ratio, only the powers of ten are labelled."""


def _between_decades(axis: Axis, value: float, position: int) -> str:
    low, high = axis.get_view_interval()
    return f"{value:g}" if high < _WIDEST_WITH_MINOR_LABELS * low else ""


def log_axes(ax: Axes, which: str) -> None:
    """Make axes logarithmic, with plain numbers on the ticks.

    Parameters
    ----------
    ax
        The panel.
    which
        ``"x"``, ``"y"`` or ``"xy"``.

    Examples
    --------
    >>> ax = panels()
    >>> log_axes(ax, "y")
    >>> ax.get_xscale(), ax.get_yscale()
    ('linear', 'log')
    """
    for name in which:
        ax.set(**{f"{name}scale": "log"})
        axis = getattr(ax, f"{name}axis")
        axis.set_major_formatter("{x:g}")
        axis.set_minor_locator(LogLocator(subs=(2, 5)))
        axis.set_minor_formatter(partial(_between_decades, axis))


def _width(columns: int) -> float:
    """A figure's width in inches. Three columns fill the page."""
    if columns == 1:
        return 6.0
    return 9.6 if columns == 2 else 11.4


@overload
def panels(
    count: Literal[1] = 1, *, columns: int = 4, height: float = 3.2, log: str = "", **options: Any
) -> Axes: ...
@overload
def panels(
    count: Literal[2, 3, 4, 5, 6, 7, 8, 9],
    *,
    columns: int = 4,
    height: float = 3.2,
    log: str = "",
    **options: Any,
) -> Array: ...
@overload
def panels(
    count: int, *, columns: int = 4, height: float = 3.2, log: str = "", **options: Any
) -> Axes | Array: ...
def panels(
    count: int = 1, *, columns: int = 4, height: float = 3.2, log: str = "", **options: Any
) -> Axes | Array:
    """The axes of a new figure.

    Parameters
    ----------
    count
        How many panels.
    columns
        The most in a row.
    height
        Of each row, in inches.
    log
        The axes to make logarithmic: ``"x"``, ``"y"`` or ``"xy"``.
    **options
        ``sharex`` and ``sharey``, and settings such as ``xlabel``, which apply to every panel.

    Returns
    -------
    matplotlib.axes.Axes or numpy.ndarray
        One panel, or a flat array of several.

    Examples
    --------
    >>> left, right = panels(2, xlabel="step")
    >>> right.get_xlabel()
    'step'
    """
    import matplotlib.pyplot as plt

    columns = min(whole("count", count, 1, MAX_DRAWN), whole("columns", columns, 1))
    rows = math.ceil(count / columns)
    shared: dict[str, Any] = {
        key: options.pop(key) for key in ("sharex", "sharey") if key in options
    }
    size = (_width(columns), height * rows)
    _, grid = plt.subplots(rows, columns, figsize=size, squeeze=False, **shared)
    axes = grid.ravel()
    for ax in axes[:count]:
        ax.set(**options)
        log_axes(ax, log)
    for ax in axes[count:]:
        ax.remove()
    return axes[0] if count == 1 else axes[:count]


def theory(ax: Axes, x: ArrayLike, y: ArrayLike, key: str, **options: Any) -> None:
    """A line in the fixed colour and under the fixed name of a method.

    Parameters
    ----------
    ax, x, y
        The panel, and the points.
    key
        A method or a state: one of the keys of ``COLOURS``.
    **options
        For ``ax.plot``. They override the fixed style.

    Examples
    --------
    >>> ax = panels()
    >>> theory(ax, [0, 1], [1, 2], "mean_field")
    >>> ax.lines[0].get_label()
    'mean field'
    """
    ax.plot(x, y, **(line_style(key) | options))


def dots(ax: Axes, x: ArrayLike, y: ArrayLike, key: str, **options: Any) -> None:
    """A scatter of points in a method's colour, smaller and fainter if they are many.

    Parameters
    ----------
    ax, x, y, key, **options
        As in `theory`.

    Examples
    --------
    >>> ax = panels()
    >>> dots(ax, [0, 1], [1, 2], "degree")
    >>> ax.lines[0].get_marker()
    'o'
    """
    many = np.shape(x)[0] > MANY_DOTS
    style = {
        "linestyle": "",
        "marker": "o",
        "markersize": 2.5 if many else 5,
        "alpha": 0.4 if many else 0.9,
        "markeredgewidth": 0,
    }
    theory(ax, x, y, key, **(style | options))


def mark(ax: Axes, x: float, key: str, **options: Any) -> None:
    """A vertical line in the fixed colour and under the fixed name of a method.

    Parameters
    ----------
    ax, x
        The panel, and where the line stands.
    key, **options
        As in `theory`.

    Examples
    --------
    >>> ax = panels()
    >>> mark(ax, 0.25, "quenched")
    >>> ax.lines[0].get_xdata()
    [0.25, 0.25]
    """
    ax.axvline(x, **(line_style(key) | options))


def band(
    ax: Axes,
    x: ArrayLike,
    mean: ArrayLike,
    stderr: ArrayLike,
    key: str = "simulation",
    **options: Any,
) -> None:
    """Simulated values as dots, in their 95% band of 1.96 standard errors on each side.

    Parameters
    ----------
    ax, x, mean
        The panel, and the points.
    stderr
        The standard error of each mean. Where it is missing or infinite, the band has no width.
    key, **options
        As in `theory`.

    Examples
    --------
    >>> ax = panels()
    >>> band(ax, [0, 1], mean=[10, 10], stderr=[1, 1])
    >>> ax.dataLim.intervaly.round(2).tolist()
    [8.04, 11.96]
    """
    as_dots: dict[str, Any] = {"linestyle": "", "marker": "o", "markersize": 3.5}
    style = line_style(key) | as_dots | options
    mean = np.asarray(mean)
    margin = Z_95 * np.nan_to_num(np.asarray(stderr), posinf=0)
    ax.fill_between(x, mean - margin, mean + margin, color=style["color"], alpha=0.2, linewidth=0)
    ax.plot(x, mean, markevery=max(len(mean) // _MARKERS, 1), **style)


def legend_above(ax: Axes) -> None:
    """One panel's legend, placed over the whole figure.

    Parameters
    ----------
    ax
        The panel whose lines are named. Its figure needs matplotlib's constrained layout, which a
        `Lesson` turns on, to make room.

    Examples
    --------
    >>> ax = panels()
    >>> theory(ax, [0, 1], [1, 2], "pair")
    >>> legend_above(ax)
    >>> [text.get_text() for text in ax.figure.legends[0].texts]
    ['pair']
    """
    handles, labels = ax.get_legend_handles_labels()
    ax.figure.legend(handles, labels, loc="outside upper center", ncols=len(labels))
