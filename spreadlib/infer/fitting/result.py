"""A fitted model, and what can be asked of it."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
import pandas as pd

from ..._checks import draw_seed, one_of, whole
from ..._summary import Summarised, rounded
from ..._types import Array, Seed
from ..._warnings import out_of_range
from ...dynamics.compartments import Disease
from ...limits import MAX_STEPS
from ...networks.network import Network
from ...networks.temporal import AnyNetwork
from ...threshold import reproduction_number
from .parameters import Named, with_outside

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SERIES = {"cases": "new cases", "ill": "number ill"}


class Evidence(Protocol):
    """What a way of fitting keeps, to simulate more outbreaks like the one that it saw."""

    @property
    def observed(self) -> pd.Series:
        """By time. Its name is one of `SERIES`."""

    def replicas(self, seed: int) -> Array:
        """By run and time, what outbreaks of the fitted model show over the record."""

    def futures(self, steps: int, series: str, seed: int) -> Array:
        """By run and time, what follows the record."""


def _bands(paths: Array, times: Array, level: float) -> pd.DataFrame:
    low, median, high = np.quantile(paths, [(1 - level) / 2, 0.5, (1 + level) / 2], axis=0)
    columns = {"mean": paths.mean(axis=0), "low": low, "median": median, "high": high}
    return pd.DataFrame(columns, index=pd.Index(times, name="t"))


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Summarised):
    """What `rates` returns."""

    method: str
    """"likelihood" for a line list, and "simulation" for counts."""
    model: Named
    """The model with the fitted values, ready for `spreadlib.simulate` on `network`."""
    network: AnyNetwork
    """The network that was given. Several are added up, each weighted by its own hazard."""
    estimate: pd.Series
    """By name, for those that were fitted."""
    interval: pd.Series
    """By name, the pair (low, high)."""
    level: float
    """Of the intervals, and of the bands of `forecast` and `plot`."""
    doubts: tuple[str, ...]
    """Why not to trust it, if there is a reason. Each was also given as a warning."""
    evidence: Evidence
    assumptions: tuple[str, ...] = ()
    """What was done to make the record fit the model."""
    outside: float = 0.0
    """The rate or the chance at which each susceptible node is infected from outside."""
    log_likelihood: float | None = None
    """From a line list: its greatest value, by which to compare fits to the same list."""
    infectors: pd.DataFrame | None = None
    """From a line list: for each case but the sources, its likeliest ``infector``, and the
    ``chance`` that it was that one. None stands for the outside."""
    samples: pd.DataFrame | None = None
    """From counts: values of the parameters that fit, each with its ``weight``."""

    @property
    def notes(self) -> tuple[str, ...]:
        """The `doubts` and the `assumptions`."""
        return (*self.doubts, *self.assumptions)

    @property
    def with_outside(self) -> Disease:
        """`model`, with any infection from outside."""
        return with_outside(self.model, self.outside)

    @cached_property
    def r0(self) -> float:
        """The fitted model's `spreadlib.threshold.reproduction_number`. NaN for timed contacts."""
        if not isinstance(self.network, Network):
            return float("nan")
        return reproduction_number(self.network, self.model, check=False)

    @property
    def observed(self) -> pd.Series:
        """The record, by time: the new ``cases``, or the number ``ill``."""
        return self.evidence.observed

    def to_frame(self) -> pd.DataFrame:
        """The estimates and their intervals.

        Returns
        -------
        DataFrame
            By parameter: its ``estimate``, and the interval's ``low`` and ``high``.

        Examples
        --------
        >>> import networkx as nx, spreadlib as sl
        >>> history = pd.DataFrame({"infected": [0, 1], "recovered": [2, 3]})
        >>> fit = sl.infer.rates(nx.path_graph(3), sl.SIR(0.5, 0.5), history=history)
        >>> fit.to_frame().round(2).loc["gamma"].tolist()
        [0.5, 0.11, 0.89]
        """
        ends = pd.DataFrame(self.interval.tolist(), self.interval.index, ["low", "high"])
        return pd.concat([self.estimate, ends], axis=1)

    def fitted(self, *, rng: Seed = 0) -> pd.DataFrame:
        """What the fitted model gives over the span of the record, beside what was seen.

        Parameters
        ----------
        rng
            As in `spreadlib.simulate`.

        Returns
        -------
        DataFrame
            By time: ``observed``; and the ``mean``, ``median``, ``low`` and ``high`` of outbreaks
            that take off. From counts, those are the simulated outbreaks nearest to the record.

        Examples
        --------
        >>> import networkx as nx, spreadlib as sl
        >>> history = pd.DataFrame({"infected": [0, 1], "recovered": [2, 3]})
        >>> sl.infer.rates(nx.path_graph(3), sl.SIR(0.5, 0.5), history=history).fitted().shape
        (4, 5)
        """
        bands = _bands(
            self.evidence.replicas(draw_seed(rng)), self.observed.index.to_numpy(), self.level
        )
        return bands.assign(observed=self.observed.to_numpy())

    def forecast(self, steps: int = 30, *, of: str | None = None, rng: Seed = 0) -> pd.DataFrame:
        """What follows the record, allowing both for chance and for doubt about the rates.

        A line list gives each node's state at the end, from which outbreaks go on. For counts,
        longer outbreaks are simulated, and those kept whose beginning is like the record. It warns
        if the fit has `doubts`.

        Parameters
        ----------
        steps
            How many more steps, or units of time.
        of
            ``"cases"`` for the new cases, or ``"ill"``. The default is what the record holds. If
            that is under-reported, so is the forecast.
        rng
            As in `spreadlib.simulate`.

        Returns
        -------
        DataFrame
            By time: the ``mean``, the ``median``, and the ``low`` and ``high`` of the band.

        Examples
        --------
        >>> import networkx as nx, spreadlib as sl
        >>> history = pd.DataFrame({"infected": [0, 1], "recovered": [2, 3]})
        >>> fit = sl.infer.rates(nx.path_graph(3), sl.SIR(0.5, 0.5), history=history)
        >>> fit.forecast(steps=2)["high"].to_dict()  # nobody is left ill
        {4: 0.0, 5: 0.0}
        """
        series = str(self.observed.name) if of is None else of
        one_of("of", series, SERIES)
        steps = whole("steps", steps, 1, MAX_STEPS)
        if self.doubts:
            out_of_range(f"the forecast may be far off, bands and all: {self.doubts[0]}")
        paths = self.evidence.futures(steps, series, draw_seed(rng))
        return _bands(paths, self.observed.index[-1] + np.arange(1, steps + 1), self.level)

    def plot(self, ax: "Axes | None" = None, *, steps: int = 0) -> "Axes":
        """Draw the record over the band of the fit.

        Parameters
        ----------
        ax
            Where to draw. The default is a new figure.
        steps
            How many steps of `forecast` to add.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> import networkx as nx, spreadlib as sl
        >>> history = pd.DataFrame({"infected": [0, 1], "recovered": [2, 3]})
        >>> sl.infer.rates(nx.path_graph(3), sl.SIR(0.5, 0.5), history=history).plot().get_ylabel()
        'new cases'
        """
        from ...charts.axes import panels, theory
        from ...charts.style import COLOURS

        ax = ax or panels()
        parts = {"fit": ("infected", self.fitted())}
        if steps:
            parts["forecast"] = ("message_passing", self.forecast(steps))
        for name, (key, bands) in parts.items():
            ax.fill_between(
                bands.index, bands["low"], bands["high"], color=COLOURS[key], alpha=0.2, lw=0
            )
            label = f"{name}, with {self.level:.0%} band"
            theory(ax, bands.index, bands["median"], key, label=label, linestyle="-")
        ax.plot(self.observed.index, self.observed, "ko", markersize=3.5, label="observed")
        ax.set(xlabel="time $t$" if self.model.continuous else "step $t$")
        ax.set(ylabel=SERIES[str(self.observed.name)])
        ax.legend()
        return ax

    def _summary(self) -> tuple[str, dict[str, Any]]:
        figures: dict[str, Any] = {
            str(name): f"{value:.3g} ({low:.3g} to {high:.3g})"
            for (name, value), (low, high) in zip(self.estimate.items(), self.interval)
        }
        if np.isfinite(self.r0):
            figures["R₀"] = rounded(round(self.r0, 2))
        if self.notes:
            figures["notes"] = "; ".join(self.notes)
        return f"{type(self.model).__name__}, with {self.level:.0%} intervals", figures
