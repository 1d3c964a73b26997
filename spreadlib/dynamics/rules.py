"""The two ways in which a node changes its state: by contact, and by itself."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from numbers import Real
from typing import TypeAlias

from .._checks import number, probability
from .laws import Law, LawLike, as_law

Targets: TypeAlias = str | Mapping[str, float]
"""The next state; or several, each with its share of the nodes."""


def _state(name: object) -> str:
    if not isinstance(name, str) or not name:
        raise TypeError(f"a state is named by text, such as 'S', not {name!r}")
    return name


def _shares(origin: str, to: Targets) -> dict[str, float]:
    if not isinstance(to, Mapping):
        return {_state(to): 1.0}
    shares = {_state(state): probability(f"the share of {state!r}", to[state]) for state in to}
    total = sum(shares.values())
    if not math.isclose(total, 1, abs_tol=1e-9):
        raise ValueError(
            f"the shares out of {origin!r} must add to 1, but {shares} add to {total:g}"
        )
    return shares


@dataclass(frozen=True)
class Infect:
    """A change of state that a neighbour causes.

    Parameters
    ----------
    origin
        The state in which a node can be infected.
    to
        The state that it moves to; or several, each with its share.
    by
        For each state that transmits, the chance in a step that one contact does so. In continuous
        time it is the rate.

    Examples
    --------
    >>> Infect("S", "E", by={"I": 0.1, "A": 0.03})
    Infect(origin='S', to='E', by={'I': 0.1, 'A': 0.03})
    """

    origin: str
    to: Targets
    by: Mapping[str, float]

    def __post_init__(self) -> None:
        _shares(_state(self.origin), self.to)
        if not isinstance(self.by, Mapping) or not self.by:
            raise TypeError(
                f"by must be like {{'I': 0.1}}, with each state's beta, not {self.by!r}"
            )
        betas = {_state(s): number(f"the beta of {s!r}", beta, 0) for s, beta in self.by.items()}
        object.__setattr__(self, "by", betas)

    @cached_property
    def shares(self) -> dict[str, float]:
        """Each next state, with its share."""
        return _shares(self.origin, self.to)


@dataclass(frozen=True)
class Progress:
    """A change of state that comes by itself, at a ``rate`` or ``after`` a time.

    If several lead out of one state, the first to come wins. In steps their rates add up, and of
    two that come in one step, a rate wins and otherwise the one that is listed first.

    Parameters
    ----------
    origin
        The state that a node leaves.
    to
        The state that it moves to; or several, each with its share.
    rate
        The chance of leaving in a step. In continuous time it is the rate.
    after
        The time spent in ``origin``: a number, a frozen scipy.stats law, or an array of observed
        times. In steps, a time that is drawn is rounded up to a whole step.

    Examples
    --------
    >>> Progress("E", {"I": 0.6, "A": 0.4}, after=2).shares
    {'I': 0.6, 'A': 0.4}
    """

    origin: str
    to: Targets
    _: KW_ONLY
    rate: float | None = None
    after: LawLike | None = None

    def __post_init__(self) -> None:
        _shares(_state(self.origin), self.to)
        if (self.rate is None) == (self.after is None):
            raise ValueError(f"the Progress out of {self.origin!r} needs either rate= or after=")
        if self.rate is not None:
            object.__setattr__(
                self, "rate", number(f"the rate out of {self.origin!r}", self.rate, 0)
            )
        elif self.law is None:
            object.__setattr__(self, "after", number(f"the time in {self.origin!r}", self.after, 0))

    @cached_property
    def shares(self) -> dict[str, float]:
        """Each next state, with its share."""
        return _shares(self.origin, self.to)

    @cached_property
    def law(self) -> Law | None:
        """The law of ``after``, unless that is a number or there is a rate."""
        if self.after is None or isinstance(self.after, Real):
            return None
        return as_law(f"the time in {self.origin!r}", self.after)

    @property
    def fixed(self) -> float | None:
        """``after``, if it is a number."""
        return self.after if isinstance(self.after, float) else None

    @property
    def typical(self) -> float:
        """How long it usually takes: the mean at a rate, or else the median."""
        if self.rate is not None:
            return 1 / self.rate if self.rate else math.inf
        return self.law.median if self.law else self.fixed or 0.0

    @property
    def timing(self) -> str:
        """The rate or the time, in a few words."""
        if self.law is not None:
            return f"after ~ {self.law.description}"
        return f"after {self.fixed:.3g}" if self.rate is None else f"{self.rate:.3g}"

    def __repr__(self) -> str:
        if self.rate is not None:
            return f"Progress({self.origin!r}, {self.to!r}, rate={self.rate!r})"
        after = self.fixed if self.law is None else self.law.description
        return f"Progress({self.origin!r}, {self.to!r}, after={after})"
