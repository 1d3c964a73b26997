"""The checked arguments that simulation and theory share."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._checks import whole
from .._types import Array, Nodes
from ..limits import MAX_STEPS
from ..networks.labels import locate_all
from ..networks.temporal import AnyNetwork, AnyNetworkLike, TemporalNetwork, as_any_network
from .models import Model, as_model

MEAN_WAITS = 20
"""An outbreak is taken to last about this many times a node's mean wait to recover or transmit."""


@dataclass(frozen=True, eq=False)
class Scenario:
    """A network, a model, who starts infected or immune, and for how long to run."""

    net: AnyNetwork
    model: Model
    sources: Array
    """Node indices. Empty stands for one random node that is not immune."""
    immune: Array
    steps: int | None

    @property
    def random_source(self) -> bool:
        return len(self.sources) == 0

    @property
    def temporal(self) -> bool:
        return isinstance(self.net, TemporalNetwork)

    @property
    def horizon(self) -> int:
        """The last step that may be computed."""
        return MAX_STEPS if self.steps is None else self.steps

    @cached_property
    def candidates(self) -> Array:
        """The nodes that are not immune."""
        return np.delete(np.arange(self.net.n_nodes, dtype=np.int32), self.immune)

    def possible_sources(self, nodes: Nodes | None) -> Array:
        """The indices of those of these labels that are not immune. None stands for all."""
        if nodes is None:
            return self.candidates
        found = np.setdiff1d(locate_all(self.net.labels, nodes), self.immune)
        if len(found) == 0:
            raise ValueError("there is no node to score: none was given that is not immune")
        return found

    def from_source(self, node: int) -> "Scenario":
        return replace(self, sources=np.array([node], np.int32))

    def initial_state(self) -> tuple[Array, Array]:
        """Each node's chance of being susceptible, and of being infected, at t = 0."""
        infected = np.zeros(self.net.n_nodes)
        if self.random_source:
            infected[self.candidates] = 1 / len(self.candidates)
        infected[self.sources] = 1
        susceptible = 1 - infected
        susceptible[self.immune] = 0
        return susceptible, infected


def too_long(model: Model) -> ValueError:
    return ValueError(
        f"{model} would run for more than the limit of {MAX_STEPS:,} steps: "
        "pass steps=, or measure time in longer steps, with a larger beta and gamma"
    )


def scenario(
    net: AnyNetworkLike,
    model: Model,
    sources: Nodes | None,
    immune: Nodes | None,
    steps: int | None,
) -> Scenario:
    """Check the user's arguments and turn labels into indices."""
    net, model = as_any_network(net), as_model(model)
    if steps is not None:
        steps = whole("steps", steps, 0, MAX_STEPS)
    elif isinstance(net, TemporalNetwork):
        steps = net.n_steps
    elif model.reinfects:
        raise ValueError("SIS need never end, so it needs steps=")
    elif 0 < (model.gamma or model.beta) < MEAN_WAITS / MAX_STEPS:
        raise too_long(model)
    protected = locate_all(net.labels, [] if immune is None else immune)
    first = locate_all(net.labels, [] if sources is None else sources)
    if sources is not None and len(first) == 0:
        raise ValueError("sources is empty: name a node, or pass None for a random one")
    both = np.intersect1d(first, protected, assume_unique=True)
    if len(both):
        raise ValueError(f"node {net.labels[both].tolist()[0]!r} is both a source and immune")
    if len(protected) == net.n_nodes:
        raise ValueError("every node is immune, so none can be the source")
    return Scenario(net, model, first, protected, steps)
