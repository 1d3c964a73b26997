"""The number of nodes in each state, against time."""

from typing import Protocol

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from .._types import Array
from .axes import band, panels


class Course(Protocol):
    """What is needed of `spreadlib.Curves`."""

    @property
    def t(self) -> Array: ...
    @property
    def valid(self) -> Array: ...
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
    for state, (mean, stderr) in curves.by_state().items():
        if mean.any():
            band(ax, curves.t, mean, stderr, state, linestyle="-", marker="")
    if not curves.valid.all():
        last_valid = curves.t[curves.valid][-1]
        ax.axvspan(last_valid, curves.t[-1], color="0.92", zorder=0, label="not valid")
    ax.set(xlabel="step $t$", ylabel="nodes")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, nbins="auto"))
    ax.legend()
    return ax
