"""What every section starts from: the network, the model, and the work that can be afforded."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from ..dynamics.curves import Curves
from ..dynamics.models import SEIR, SIR
from ..dynamics.simulation import simulate
from ..networks.network import Network
from ..networks.temporal import AnyNetwork, TemporalNetwork, flat

Result = TypeVar("Result")

_FULL_RUNS = 2000
"""Outbreaks simulated at an effort of 1, on a network that is small enough."""


def attempt(compute: Callable[[], Result]) -> Result | ValueError:
    """The result, or the error with which the library refuses this network or model."""
    try:
        return compute()
    except ValueError as refusal:
        return refusal


class Part(NamedTuple):
    """The nodes in a network's largest component, and in the whole of it."""

    nodes: int
    out_of: int


@dataclass(frozen=True)
class Study:
    """The network and model, and how much work the network's size leaves room for."""

    net: AnyNetwork
    model: SIR
    seed: int
    effort: float
    latent: float = 0.0
    """The mean latent period in steps, or 0 for none."""

    @property
    def disease(self) -> SIR | SEIR:
        """`model`, with the latent period if there is one."""
        return (
            SEIR(self.model.beta, 1 / self.latent, self.model.gamma) if self.latent else self.model
        )

    @property
    def for_final_sizes(self) -> SIR | SEIR:
        """On a static network a latent period changes no final size, and SIR is quicker."""
        return self.disease if self.temporal else self.model

    @property
    def temporal(self) -> bool:
        return isinstance(self.net, TemporalNetwork)

    @property
    def static(self) -> Network:
        """The network with an edge for each pair that ever meets."""
        return flat(self.net)

    @cached_property
    def giant(self) -> Network:
        """The largest component of `static`."""
        return self.static.largest_component()

    @property
    def part(self) -> Part | None:
        """How much of the network `giant` is, or None if it is all of it."""
        if self.giant is self.static:
            return None
        return Part(self.giant.n_nodes, self.net.n_nodes)

    @property
    def work(self) -> int:
        """Roughly the operations in one pass over the network, through all its time."""
        if isinstance(self.net, TemporalNetwork):
            return self.net.n_nodes * self.net.n_steps + 2 * self.net.n_contacts
        return self.net.n_nodes + len(self.net.indices)

    def afford(self, operations: float, *, least: int, most: float) -> int:
        """How many passes fit in this many operations."""
        return int(np.clip(operations * self.effort / self.work, min(least, most), most))

    @property
    def runs(self) -> int:
        """How many outbreaks `curves` rests on."""
        return self.afford(2e9 if self.temporal else 2e8, least=64, most=self._full_runs)

    @property
    def _full_runs(self) -> int:
        return max(int(_FULL_RUNS * self.effort), 2)

    @property
    def scaled_down(self) -> bool:
        """Whether the network's size has cut the number of runs."""
        return self.runs < self._full_runs

    @cached_property
    def curves(self) -> Curves:
        """Simulated outbreaks, each from one random source."""
        return simulate(self.net, self.disease, runs=self.runs, rng=self.seed)
