"""The number of nodes in each state, against time."""

from itertools import cycle
from typing import Protocol

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from .._types import Array
from .axes import band, panels
from .style import plain


class Course(Protocol):
    """What is needed of `spreadlib.Curves`."""

    @property
    def t(self) -> Array: ...
    @property
    def valid(self) -> Array: ...
    @property
    def continuous(self) -> bool: ...
    @property
    def kinds(self) -> dict[str, str]: ...
    def by_state(self) -> dict[str, tuple[Array, Array]]: ...


def plot_states(curves: Course, ax: Axes | None = None) -> Axes:
    """Draw each state that occurs, with its 95% band.

    Parameters
    ----------
    curves
        From `spreadlib.simulate` or `spreadlib.predict`.
    ax
        Where to draw. The default is a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import spreadlib as sl
    >>> curves = sl.simulate(sl.datasets.load("karate"), sl.SI(0.5), rng=0)
    >>> [line.get_label() for line in plot_states(curves).lines]
    ['susceptible', 'infected']
    """
    ax = ax or panels()
    kinds = curves.kinds
    dashes = {kind: cycle(["-", "--", ":", "-."]) for kind in kinds.values()}
    for state, (mean, stderr) in curves.by_state().items():
        if mean.any():
            style = {"label": plain(state), "linestyle": next(dashes[kinds[state]]), "marker": ""}
            band(ax, curves.t, mean, stderr, kinds[state], **style)
    if not curves.valid.all():
        last_valid = curves.t[curves.valid][-1]
        ax.axvspan(last_valid, curves.t[-1], color="0.92", zorder=0, label="not valid")
    ax.set(xlabel="time $t$" if curves.continuous else "step $t$", ylabel="nodes")
    ax.xaxis.set_major_locator(MaxNLocator(integer=not curves.continuous, nbins="auto"))
    ax.legend()
    return ax
