"""The three epidemic models."""

from dataclasses import dataclass, field

from .._checks import one_of, probability

EXPOSURES = ("per_neighbour", "once")


@dataclass(frozen=True)
class Model:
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
    """

    beta: float
    gamma: float
    exposure: str = "per_neighbour"

    def __post_init__(self) -> None:
        object.__setattr__(self, "beta", probability("beta", self.beta))
        object.__setattr__(self, "gamma", probability("gamma", self.gamma))
        one_of("exposure", self.exposure, EXPOSURES)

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
        return self.beta / (self.beta + self.gamma * (1 - self.beta)) if self.beta else 0.0


@dataclass(frozen=True)
class SI(Model):
    """Susceptible, then infected for good. See `Model` for the parameters."""

    gamma: float = field(default=0.0, init=False, repr=False)


@dataclass(frozen=True)
class SIR(Model):
    """Susceptible, infected, then recovered for good. See `Model` for the parameters."""


@dataclass(frozen=True)
class SIS(Model):
    """Susceptible, infected, then susceptible again. See `Model` for the parameters."""


def as_model(model: object) -> Model:
    if not isinstance(model, SI | SIR | SIS):
        raise TypeError(f"model must be SI(...), SIR(...) or SIS(...), not {model!r}")
    return model
