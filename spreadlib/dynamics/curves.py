"""The course of an epidemic, simulated or predicted."""

import math
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._checks import number, probability, whole
from .._summary import Summarised, rounded, with_error
from .._types import Array
from ..limits import MAX_STEPS

if TYPE_CHECKING:
    from matplotlib.axes import Axes

STATES = ("susceptible", "infected", "recovered")
SERIES = (*STATES, "cumulative")
_LETTERS = dict(zip("SIR", STATES))


class Line(NamedTuple):
    """The curve of one of a model's own states."""

    mean: Array
    stderr: Array
    kind: str
    """As `spreadlib.Compartments.kind` gives it."""


class Repeatable(Protocol):
    """Simulated runs that can be made again."""

    @property
    def n_sources(self) -> int: ...
    def paths(self, group: int) -> dict[str, Array]: ...
    def only_from(self, smallest: int) -> "Curves": ...


@dataclass(frozen=True, eq=False, repr=False)
class Curves(Summarised):
    """Expected numbers of nodes at t = 0, 1, 2, ...

    ``curves["E"]`` is the curve of one of the model's own states. `susceptible`, `infected` and
    `recovered` always add up to N: the infected include those who are not yet infectious, and the
    recovered all who are neither, the immune among them. Each ``_se`` array is the standard error
    of the mean, and is zero where nothing was sampled. `quantile` shows how outbreaks differ.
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
    lines: dict[str, Line] | None = None
    """Behind ``curves[state]``, if the model's states may be other than S, I and R."""
    times: Array | None = None
    """Behind `t`, if the curves are not read at 0, 1, 2, ..."""
    continuous: bool = False
    """Whether the model's time is continuous."""
    groups: dict[Any, "Curves"] | None = None
    """The curves of each group, if they were simulated with ``by=``."""
    sample: Repeatable | None = None
    """Behind `quantile` and `taken_off`."""
    group: int = 0
    """Which of the sample's groups this is, counting from 1. The whole network is 0."""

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
        """The times at which the curves are read: 0, 1, 2, ..., unless others were asked for."""
        return np.arange(len(self.infected)) if self.times is None else self.times

    @property
    def _lines(self) -> dict[str, Line]:
        return self.lines or {
            letter: Line(getattr(self, name), getattr(self, f"{name}_se"), name)
            for letter, name in _LETTERS.items()
        }

    @property
    def states(self) -> tuple[str, ...]:
        """The names of the model's states."""
        return tuple(self._lines)

    def _line(self, state: str) -> Line:
        if state in self._lines:
            return self._lines[state]
        if state not in SERIES:
            raise KeyError(f"there is no state {state!r}; there are {(*self.states, *SERIES)}")
        return Line(getattr(self, state), getattr(self, f"{state}_se"), state)

    def __getitem__(self, state: str) -> Array:
        return self._line(state).mean

    def stderr(self, state: str) -> Array:
        """The standard error of ``curves[state]``.

        Parameters
        ----------
        state
            One of `states`, or "susceptible", "infected", "recovered" or "cumulative".

        Returns
        -------
        numpy.ndarray

        Examples
        --------
        >>> import networkx as nx, spreadlib as sl
        >>> sl.simulate(nx.path_graph(2), sl.SI(1), sources=0).stderr("I")
        array([0., 0.])
        """
        return self._line(state).stderr

    @property
    def new_cases(self) -> Array:
        """The infections since the time before. The first entry includes the sources."""
        return np.diff(self.cumulative, prepend=0)

    def _repeatable(self, what: str) -> Repeatable:
        if self.sample is None:
            raise ValueError(f"{what} needs runs, and these curves have none: use simulate")
        return self.sample

    def quantile(self, q: ArrayLike) -> pd.DataFrame:
        """How much single outbreaks differ: quantiles over the runs, at each time.

        The ``events`` and ``bits`` engines keep no single runs, so for them the first call makes as
        many fresh ones.

        Parameters
        ----------
        q
            A level from 0 to 1, or a list of them.

        Returns
        -------
        DataFrame
            By time. It has a column for each state and for "susceptible", "infected", "recovered"
            and "cumulative"; or for several levels, a column for each level under each of those.

        Examples
        --------
        >>> import networkx as nx, spreadlib as sl
        >>> curves = sl.simulate(nx.path_graph(2), sl.SIR(0.5, 1), sources=0, rng=0)
        >>> curves.quantile([0.05, 0.95])["I"].loc[1].tolist()
        [0.0, 1.0]
        """
        levels = [probability("a quantile's level", level) for level in np.ravel(q).tolist()]
        columns = {}
        for name, paths in self._repeatable("quantile").paths(self.group).items():
            rows = np.minimum(np.arange(len(self.t)), paths.shape[1] - 1)
            for level, values in zip(levels, np.quantile(paths, levels, axis=0)):
                columns[(name, level) if np.ndim(q) else name] = values[rows]
        return pd.DataFrame(columns, index=pd.Index(self.t, name="t"))

    def taken_off(self, min_size: int | None = None) -> "Curves":
        """The curves of only those outbreaks that take off. The runs are made again to find them.

        Parameters
        ----------
        min_size
            The fewest nodes that such an outbreak infects. The default is the number of sources
            plus the square root of N.

        Returns
        -------
        Curves
            Its ``runs`` says how many took off. Those of the ``events`` and ``bits`` engines are
            not the same runs as before, but as many fresh ones.

        Examples
        --------
        >>> import networkx as nx, spreadlib as sl
        >>> curves = sl.simulate(nx.path_graph(2), sl.SIR(0.5, 1), sources=0, rng=0)
        >>> curves.taken_off(min_size=2).cumulative.tolist()
        [1.0, 2.0, 2.0]
        """
        sample = self._repeatable("taken_off")
        if self.group:
            raise ValueError("an outbreak takes off as a whole: use curves.taken_off().groups")
        if min_size is None:
            min_size = min(sample.n_sources + math.isqrt(self.n_nodes), self.n_nodes)
        found = sample.only_from(whole("min_size", min_size, 1))
        was_cut = self.runs == 0
        return found.until(self.t[-1]) if was_cut else found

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

    def until(self, steps: float) -> "Curves":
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
        if self.times is None:
            index = np.minimum(np.arange(whole("steps", steps, 0, MAX_STEPS) + 1), self.t[-1])
        else:
            index = np.flatnonzero(self.times <= number("steps", steps, self.t[0], self.t[-1]))
        names = [name + suffix for name in SERIES for suffix in ("", "_se")]
        changes: dict[str, Any] = {name: getattr(self, name)[index] for name in names}
        if self.times is not None:
            changes["times"] = self.times[index]
        if self.lines:
            lines = self.lines.items()
            changes["lines"] = {s: Line(mean[index], se[index], k) for s, (mean, se, k) in lines}
        if self.groups:
            changes["groups"] = {name: part.until(steps) for name, part in self.groups.items()}
        if steps < self.t[-1]:  # these describe the old last step
            changes |= {"risk": None, "sampled_risk_se": None, "final_sizes": self.final_sizes[:0]}
        return replace(self, **changes)

    @property
    def _has_own_states(self) -> bool:
        """Whether the states say more than susceptible, infected and recovered do."""
        return {state: line.kind for state, line in self._lines.items()} != _LETTERS

    @property
    def kinds(self) -> dict[str, str]:
        """For each name in `by_state`: "susceptible", "exposed", "infected" or "recovered"."""
        return {state: self._line(state).kind for state in self.by_state()}

    def by_state(self) -> dict[str, tuple[Array, Array]]:
        """The mean and its standard error, for each state.

        Returns
        -------
        dict
            By name: "susceptible", "infected" and "recovered"; or if the model has other states,
            its own names.

        Examples
        --------
        >>> import networkx as nx, spreadlib as sl
        >>> sl.predict(nx.path_graph(2), sl.SI(1), sources=0, steps=1).by_state()["infected"]
        (array([1., 2.]), array([0., 0.]))
        """
        return {s: self._line(s)[:2] for s in (self.states if self._has_own_states else STATES)}

    def to_frame(self) -> pd.DataFrame:
        """The curves as a table.

        Returns
        -------
        DataFrame
            By time, the states of `by_state`; with their standard errors if anything was sampled.
            `groups` has each group's own table.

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
        columns = {state: mean for state, (mean, _) in self.by_state().items()}
        if self.runs or self.cumulative_se.any():
            columns |= {f"{state}_se": stderr for state, (_, stderr) in self.by_state().items()}
        if self.valid_until is not None:
            columns["valid"] = self.valid
        return pd.DataFrame(columns, index=pd.Index(self.t, name="t"))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the states with their 95% bands.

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

    @property
    def _unit(self) -> str:
        return "time" if self.continuous else "step"

    def _summary(self) -> tuple[str, dict[str, Any]]:
        peak = int(self.infected.argmax())
        figures: dict[str, Any] = {"runs": self.runs} if self.runs else {}
        figures |= {"nodes": self.n_nodes, f"last {self._unit}": self.t[-1]}
        total = with_error(self.cumulative[-1], self.cumulative_se[-1])
        figures["infections, sources included"] = total
        figures["most infected at once"] = (
            f"{rounded(self.infected[peak])}, at {self._unit} {self.t[peak]:g}"
        )
        if self.note:
            figures["note"] = self.note
        return f"Curves by {self.method}", figures

    def __repr__(self) -> str:
        error = f" ± {self.cumulative_se[-1]:.2g}" if self.cumulative_se[-1] else ""
        runs = f", {self.runs:,} runs" if self.runs else ""
        note = f"; {self.note}" if self.note else ""
        return (
            f"Curves({self.method}{runs}): {self.cumulative[-1]:.6g}{error} infections among "
            f"{self.n_nodes:,} nodes by {self._unit} {self.t[-1]:.10g}{note}"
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
    if predicted.times is not None or observed.times is not None:
        raise ValueError("the error is measured at t = 0, 1, 2, ...: leave out times=")
    steps = max(predicted.t[-1], observed.t[-1], 1)
    n = observed.n_nodes
    ours, truth = (np.clip(curves.until(steps).affected, 0, n) for curves in (predicted, observed))
    end = max(_last_moving(ours), _last_moving(truth)) + 1
    return float(np.abs(ours - truth)[1 : end + 1].mean() / n)
