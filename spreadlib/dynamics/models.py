"""The named models. `spreadlib.Compartments` describes any other."""

import math
from dataclasses import dataclass, field, fields
from functools import cached_property

from .._checks import number, one_of, probability
from .compartments import Compartments, Disease
from .rules import Infect, Progress

EXPOSURES = ("per_neighbour", "once")


@dataclass(frozen=True, repr=False)
class _Rated(Disease):
    """A model whose numbers are chances in a step, or else rates."""

    continuous: bool = field(default=False, kw_only=True)

    def _check(self, *names: str) -> None:
        one_of("continuous", self.continuous, (True, False))
        for name in names:
            value = getattr(self, name)
            checked = number(name, value, 0) if self.continuous else probability(name, value)
            object.__setattr__(self, name, checked)

    def __repr__(self) -> str:
        names = [f.name for f in fields(self) if f.repr and f.name != "continuous"]
        names += ["continuous"] if self.continuous else []
        values = ", ".join(f"{name}={getattr(self, name)!r}" for name in names)
        return f"{type(self).__name__}({values})"


@dataclass(frozen=True, repr=False)
class Model(_Rated):
    """What `SI`, `SIR` and `SIS` share.

    Steps are synchronous: infected nodes transmit, then may recover. A node infected in a step
    does neither until the next.

    Parameters
    ----------
    beta
        The chance of transmission in one step.
    gamma
        The chance of recovery in one step.
    exposure
        ``"per_neighbour"``: each infected neighbour transmits with chance beta. ``"once"``: a
        node with any infected neighbour is infected with chance beta.
    continuous
        Whether time is continuous. Beta and gamma are then rates, and may be above 1.
    """

    beta: float
    gamma: float
    exposure: str = "per_neighbour"

    def __post_init__(self) -> None:
        self._check("beta", "gamma")
        one_of("exposure", self.exposure, EXPOSURES)
        if self.once and self.continuous:
            raise ValueError("exposure='once' is a rule for steps, and not for continuous time")

    @property
    def once(self) -> bool:
        """Whether several infected neighbours count only as one."""
        return self.exposure == "once"

    @property
    def reinfects(self) -> bool:
        """Whether a node that recovers is susceptible again."""
        return isinstance(self, SIS)

    @property
    def transmissibility(self) -> float:
        """The chance that an infected node transmits along a given edge before it recovers.

        >>> round(SIR(0.1, 0.5).transmissibility, 4)
        0.1818
        """
        recovers_first = self.gamma if self.continuous else self.gamma * (1 - self.beta)
        return self.beta / (self.beta + recovers_first) if self.beta else 0.0

    @cached_property
    def compartments(self) -> Compartments:
        """The model as states and rules."""
        rules: list[Infect | Progress] = [Infect("S", "I", by={"I": self.beta})]
        if not isinstance(self, SI):
            rules.append(Progress("I", "S" if self.reinfects else "R", rate=self.gamma))
        return Compartments(*rules, continuous=self.continuous)


@dataclass(frozen=True, repr=False)
class SI(Model):
    """Susceptible, then infected for good. See `Model` for the parameters."""

    gamma: float = field(default=0.0, init=False, repr=False)


@dataclass(frozen=True, repr=False)
class SIR(Model):
    """Susceptible, infected, then recovered for good. See `Model` for the parameters."""


@dataclass(frozen=True, repr=False)
class SIS(Model):
    """Susceptible, infected, then susceptible again. See `Model` for the parameters."""


@dataclass(frozen=True, repr=False)
class SEIR(_Rated):
    """SIR with a latent period: a node is exposed, and cannot transmit, before it is infectious.

    Parameters
    ----------
    beta, gamma, continuous
        As in `SIR`.
    sigma
        The chance that an exposed node becomes infectious in a step, or the rate. The latent
        period lasts 1 / sigma on average.

    Examples
    --------
    >>> SEIR(beta=0.1, sigma=0.5, gamma=0.25).states
    ('S', 'E', 'I', 'R')
    """

    beta: float
    sigma: float
    gamma: float

    def __post_init__(self) -> None:
        self._check("beta", "sigma", "gamma")

    @cached_property
    def compartments(self) -> Compartments:
        """The model as states and rules."""
        return Compartments(
            Infect("S", "E", by={"I": self.beta}),
            Progress("E", "I", rate=self.sigma),
            Progress("I", "R", rate=self.gamma),
            continuous=self.continuous,
        )


@dataclass(frozen=True, repr=False)
class SIRS(_Rated):
    """SIR in which immunity wanes.

    Parameters
    ----------
    beta, gamma, continuous
        As in `SIR`.
    omega
        The chance that a recovered node becomes susceptible again in a step, or the rate.

    Examples
    --------
    >>> SIRS(beta=0.1, gamma=0.25, omega=0.01).compartments.reinfects
    True
    """

    beta: float
    gamma: float
    omega: float

    def __post_init__(self) -> None:
        self._check("beta", "gamma", "omega")

    @cached_property
    def compartments(self) -> Compartments:
        """The model as states and rules."""
        return Compartments(
            Infect("S", "I", by={"I": self.beta}),
            Progress("I", "R", rate=self.gamma),
            Progress("R", "S", rate=self.omega),
            continuous=self.continuous,
        )


ONE_TRY = SIR(-math.expm1(-1), 1)
"""An edge of weight w transmits with chance 1 - exp(-w). That gives `Cascade` its chances."""


@dataclass(frozen=True)
class Cascade(Disease):
    """The independent cascade: a new case tries each of its arcs once, in the next step.

    Each arc's weight is its chance. With one chance p for all arcs, this is ``SIR(p, 1)``.

    Examples
    --------
    >>> import spreadlib as sl
    >>> net = sl.Network.from_edges([("a", "b", 0.5), ("b", "c", 0.5)], weight=True)
    >>> sl.predict(net, Cascade(), method="exact", sources="a").risk.round(6).tolist()
    [1.0, 0.5, 0.25]
    """

    @property
    def compartments(self) -> Compartments:
        """The model as states and rules, once its chances have been turned into contacts."""
        return ONE_TRY.compartments

    def _arrows(self) -> list[tuple[str, str, str, bool]]:
        return [("S", "I", "the arc's\nchance", True), ("I", "R", "after 1", False)]


@dataclass(frozen=True)
class LinearThreshold(Disease):
    """A node is infected for good once the shares of its infected neighbours reach its threshold.

    Each arc's weight is its share, and those into a node may add to 1 at most. On a network with
    no weights, a node's neighbours have equal shares that add to 1.

    Parameters
    ----------
    threshold
        One for all nodes, above 0. By default each draws its own, uniformly from 0 to 1, in each
        run.

    Examples
    --------
    >>> import networkx as nx, spreadlib as sl
    >>> sl.simulate(nx.path_graph(3), LinearThreshold(0.5), sources=0).infected
    array([1., 2., 3.])
    """

    threshold: float | None = None

    def __post_init__(self) -> None:
        if self.threshold is not None and probability("threshold", self.threshold) == 0:
            raise ValueError("threshold must be above 0, or every node would be a source")

    @property
    def compartments(self) -> Compartments:
        """Its states. The rule by which a node is infected is this model's own."""
        return SI(1).compartments

    def _arrows(self) -> list[tuple[str, str, str, bool]]:
        return [("S", "I", "shares reach\nthe threshold", True)]


def as_disease(model: object) -> Disease:
    if not isinstance(model, Disease) or type(model) in (Disease, Model):
        raise TypeError(
            f"model must be SI(...), SIR(...), SIS(...), SEIR(...) or another model, not {model!r}"
        )
    return model


def as_model(model: object) -> Model:
    """For a formula that needs SI, SIR or SIS in steps."""
    found = as_disease(model)
    if not isinstance(found, Model) or found.continuous:
        raise ValueError(
            f"this covers SI, SIR and SIS in steps, not {name_of(found)}: use simulate"
        )
    return found


def is_simple(model: Disease) -> bool:
    """Whether it is SI, SIR or SIS in steps, or comes to that. The theories are made for those."""
    return isinstance(model, Cascade) or (isinstance(model, Model) and not model.continuous)


def name_of(model: Disease) -> str:
    """How a message refers to a kind of model."""
    return type(model).__name__ + (" in continuous time" if model.continuous else "")
