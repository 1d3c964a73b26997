"""The course of an epidemic, simulated or predicted."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._checks import whole
from .._summary import Summarised, rounded, with_error
from .._types import Array
from ..limits import MAX_STEPS

if TYPE_CHECKING:
    from matplotlib.axes import Axes

STATES = ("susceptible", "infected", "recovered")
SERIES = (*STATES, "cumulative")


@dataclass(frozen=True, eq=False, repr=False)
class Curves(Summarised):
    """Expected numbers of nodes at t = 0, 1, 2, ...

    Immune nodes count as recovered from the start, so the three states always add up to N. Each
    ``_se`` array is the standard error of the mean, and is zero where nothing was sampled.
    """

    method: str
    susceptible: Array
    infected: Array
    recovered: Array
    cumulative: Array
    """Infections so far, sources included. In SIS a node can count more than once."""
    susceptible_se: Array
    infected_se: Array
    recovered_se: Array
    cumulative_se: Array
    risk: pd.Series | None = None
    """Each node's chance of being infected by the last step, where the method gives it."""
    final_sizes: Array = field(default_factory=lambda: np.zeros(0, np.int64))
    """How many nodes each simulated run ever infected, sources included."""
    valid_until: int | None = None
    """The last step at which the method's theory holds, if it has one."""
    note: str = ""
    sampled_risk_se: Array | None = None
    """Behind `risk_se`, for a prediction that averages over only some sources."""

    @classmethod
    def predicted(cls, method: str, *series: Array) -> "Curves":
        """Curves from a method that has no sampling error.

        Parameters
        ----------
        method
            Its name.
        series
            Four arrays by step: susceptible, infected, recovered and cumulative.

        Returns
        -------
        Curves

        Examples
        --------
        >>> ill = np.array([1.0, 2.0])
        >>> Curves.predicted("mine", 5 - ill, ill, 0 * ill, ill)
        Curves(mine): 2 infections among 5 nodes by step 1
        """
        susceptible, infected, recovered, cumulative = series
        no_error = np.zeros((len(SERIES), len(infected)))
        return cls(method, susceptible, infected, recovered, cumulative, *no_error)

    @property
    def t(self) -> Array:
        """The steps: 0, 1, 2, ..."""
        return np.arange(len(self.infected))

    @property
    def n_nodes(self) -> int:
        """The size of the network."""
        return round(self.susceptible[0] + self.infected[0] + self.recovered[0])

    @property
    def runs(self) -> int:
        """How many outbreaks were simulated: 0 for a prediction."""
        return len(self.final_sizes)

    @property
    def affected(self) -> Array:
        """Infected or recovered, not counting the immune."""
        return self.infected + self.recovered - self.recovered[0]

    @property
    def valid(self) -> Array:
        """For each step, whether it is within `valid_until`."""
        return self.t <= (np.inf if self.valid_until is None else self.valid_until)

    @property
    def risk_se(self) -> pd.Series | None:
        """The standard error of `risk`, from the runs or from the sources that were sampled."""
        if self.risk is None:
            return None
        if self.sampled_risk_se is not None:
            return pd.Series(self.sampled_risk_se, self.risk.index, name=self.risk.name)
        return (self.risk * (1 - self.risk) / self.runs) ** 0.5 if self.runs else self.risk * 0

    def until(self, steps: int) -> "Curves":
        """The curves cut at ``steps``, or held at their last values until then.

        Parameters
        ----------
        steps
            The new last step. Cutting drops `risk` and `final_sizes`, which describe the old one.

        Returns
        -------
        Curves

        Examples
        --------
        >>> import networkx as nx, spreadlib as sl
        >>> curves = sl.predict(nx.path_graph(3), sl.SI(1), method="exact", sources=0)
        >>> curves.until(1).infected, curves.until(4).infected
        (array([1., 2.]), array([1., 2., 3., 3., 3.]))
        """
        index = np.minimum(np.arange(whole("steps", steps, 0, MAX_STEPS) + 1), self.t[-1])
        names = [name + suffix for name in SERIES for suffix in ("", "_se")]
        changes: dict[str, Any] = {name: getattr(self, name)[index] for name in names}
        if steps < self.t[-1]:  # these describe the old last step
            changes |= {"risk": None, "sampled_risk_se": None, "final_sizes": self.final_sizes[:0]}
        return replace(self, **changes)

    def by_state(self) -> dict[str, tuple[Array, Array]]:
        """The mean and its standard error, for each state.

        Returns
        -------
        dict
            By name: "susceptible", "infected" and "recovered".

        Examples
        --------
        >>> import networkx as nx, spreadlib as sl
        >>> sl.predict(nx.path_graph(2), sl.SI(1), sources=0, steps=1).by_state()["infected"]
        (array([1., 2.]), array([0., 0.]))
        """
        return {state: (getattr(self, state), getattr(self, f"{state}_se")) for state in STATES}

    def to_frame(self) -> pd.DataFrame:
        """The curves as a table.

        Returns
        -------
        DataFrame
            By step, the three states; with their standard errors if anything was sampled.

        Examples
        --------
        >>> import networkx as nx, spreadlib as sl
        >>> curves = sl.predict(nx.path_graph(3), sl.SI(1), method="exact", sources=0)
        >>> curves.to_frame()
           susceptible  infected  recovered
        t
        0          2.0       1.0        0.0
        1          1.0       2.0        0.0
        2          0.0       3.0        0.0
        """
        names = list(STATES)
        if self.runs or self.cumulative_se.any():
            names += [f"{state}_se" for state in STATES]
        if self.valid_until is not None:
            names.append("valid")
        columns = {name: getattr(self, name) for name in names}
        return pd.DataFrame(columns, index=pd.Index(self.t, name="t"))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the three states with their 95% bands.

        Parameters
        ----------
        ax
            Where to draw. The default is a new figure.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> import networkx as nx, spreadlib as sl
        >>> curves = sl.predict(nx.path_graph(3), sl.SI(1), method="exact", sources=0)
        >>> curves.plot().get_ylabel()
        'nodes'
        """
        from ..charts.states import plot_states

        return plot_states(self, ax)

    def _summary(self) -> tuple[str, dict[str, Any]]:
        peak = int(self.infected.argmax())
        figures: dict[str, Any] = {"runs": self.runs} if self.runs else {}
        figures |= {"nodes": self.n_nodes, "last step": self.t[-1]}
        total = with_error(self.cumulative[-1], self.cumulative_se[-1])
        figures["infections, sources included"] = total
        figures["most infected at once"] = f"{rounded(self.infected[peak])}, at step {peak}"
        if self.note:
            figures["note"] = self.note
        return f"Curves by {self.method}", figures

    def __repr__(self) -> str:
        error = f" ± {self.cumulative_se[-1]:.2g}" if self.cumulative_se[-1] else ""
        runs = f", {self.runs:,} runs" if self.runs else ""
        note = f"; {self.note}" if self.note else ""
        return (
            f"Curves({self.method}{runs}): {self.cumulative[-1]:.6g}{error} infections among "
            f"{self.n_nodes:,} nodes by step {self.t[-1]}{note}"
        )


def standard_error(total: ArrayLike, squares: ArrayLike, count: ArrayLike) -> Array:
    """The standard error of a mean, from a sum and a sum of squares. Infinite below two values."""
    total, count = np.asarray(total, float), np.asarray(count, float)
    safe = np.maximum(count, 2)
    variance = np.maximum(np.asarray(squares) - total * total / safe, 0) / (safe - 1)
    return np.where(count > 1, np.sqrt(variance / safe), np.inf)


def _last_moving(curve: Array) -> int:
    """The last step at which a curve is more than 0.1% from where it ends."""
    return int(np.flatnonzero(np.abs(curve - curve[-1]) > 1e-3 * curve[-1]).max(initial=0))


def mean_absolute_error(predicted: Curves, observed: Curves) -> float:
    """The gap between two curves of affected nodes, as a fraction of N (Mou et al., Eq. 32).

    The paper does not say where its sum ends. Here it runs from t = 1 to the first step from
    which both curves stay within 0.1% of their last values.

    Parameters
    ----------
    predicted, observed
        The shorter is held at its last value.

    Returns
    -------
    float
        The mean over those T steps of ``|predicted - observed| / N``.

    Examples
    --------
    >>> import networkx as nx, spreadlib as sl
    >>> path = nx.path_graph(4)
    >>> from_the_end = sl.simulate(path, sl.SI(1), sources=0)  # 2, 3, 4 cases
    >>> from_inside = sl.simulate(path, sl.SI(1), sources=1)  # 3, 4, 4
    >>> round(mean_absolute_error(from_inside, from_the_end), 4)  # (1 + 1 + 0) / 3 / 4
    0.1667
    """
    steps = max(predicted.t[-1], observed.t[-1], 1)
    n = observed.n_nodes
    ours, truth = (np.clip(curves.until(steps).affected, 0, n) for curves in (predicted, observed))
    end = max(_last_moving(ours), _last_moving(truth)) + 1
    return float(np.abs(ours - truth)[1 : end + 1].mean() / n)
