"""The checked arguments that simulation and theory share."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._checks import whole
from .._types import Array, Nodes
from ..limits import MAX_STEPS
from ..networks.labels import locate_all
from ..networks.temporal import AnyNetwork, AnyNetworkLike, TemporalNetwork, as_any_network
from .compartments import Disease
from .contacts import Factors, as_contacts, hazard
from .interventions import Random
from .models import SEIR, SIR, Model, as_disease, is_simple, name_of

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
    sigma: float | None = None
    """The chance that a latent period ends in a step, if there is one. Only influence takes it."""

    @cached_property
    def hazards(self) -> Array | None:
        """If there are weights: for each arc of the snapshots, -log(its chance to fail a step)."""
        weights = self.net.snapshot_weights
        return None if weights is None else weights * hazard(self.model.beta)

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
        return self.candidates if nodes is None else possible_sources(self.net, self.immune, nodes)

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


def possible_sources(net: AnyNetwork, immune: Array, nodes: Nodes | None) -> Array:
    """The indices of those of these labels that are not immune. None stands for all."""
    every = np.arange(net.n_nodes, dtype=np.int32)
    found = np.setdiff1d(every if nodes is None else locate_all(net.labels, nodes), immune)
    if len(found) == 0:
        raise ValueError("there is no node to score: none was given that is not immune")
    return found


def too_long(model: Disease) -> ValueError:
    return ValueError(
        f"{model} would run for more than the limit of {MAX_STEPS:,} steps: "
        "pass steps=, or measure time in longer steps, with a larger beta and gamma"
    )


def first_and_immune(
    net: AnyNetwork, sources: Nodes | None, immune: Nodes | None
) -> tuple[Array, Array]:
    """The indices of the sources and of the immune, which must differ and leave a source."""
    if isinstance(sources, Random) or isinstance(immune, Random):
        raise ValueError("only simulate and outbreak draw Random nodes: here, name them")
    protected = locate_all(net.labels, [] if immune is None else immune)
    first = locate_all(net.labels, [] if sources is None else sources)
    if sources is not None and len(first) == 0:
        raise ValueError("sources is empty: name a node, or pass None for a random one")
    both = np.intersect1d(first, protected, assume_unique=True)
    if len(both):
        raise ValueError(f"node {net.labels[both].tolist()[0]!r} is both a source and immune")
    if len(protected) == net.n_nodes:
        raise ValueError("every node is immune, so none can be the source")
    return first, protected


def has_latency(model: Disease) -> bool:
    """Whether it is SEIR in steps, which a scenario can hold as SIR with a ``sigma``."""
    return isinstance(model, SEIR) and not model.continuous


def scenario(
    net: AnyNetworkLike,
    model: Disease,
    sources: Nodes | None,
    immune: Nodes | None,
    steps: int | None,
    *,
    latent: bool = False,
) -> Scenario:
    """Check the user's arguments and turn labels into indices. ``latent`` admits SEIR."""
    net, model, sigma = as_any_network(net), as_disease(model), None
    if latent and isinstance(model, SEIR) and not model.continuous:
        # On a static network, who is infected in the end does not depend on when.
        timeless = steps is None and model.sigma > 0 and not isinstance(net, TemporalNetwork)
        sigma = None if timeless else model.sigma
        model = SIR(model.beta, model.gamma)
    if not is_simple(model):
        raise ValueError(
            f"this covers SI, SIR, SIS{', SEIR' if latent else ''} and Cascade in steps, but not "
            f"{name_of(model)}: simulate, outbreak, influence.simulated and immunise take any model"
        )
    net, model = as_contacts(net, model, Factors())
    assert isinstance(model, Model)
    if steps is not None:
        steps = whole("steps", steps, 0, MAX_STEPS)
    elif isinstance(net, TemporalNetwork):
        steps = net.n_steps
    elif model.reinfects:
        raise ValueError("SIS need never end, so it needs steps=")
    elif 0 < (model.gamma or model.beta * heaviest(net)) < MEAN_WAITS / MAX_STEPS:
        raise too_long(model)
    return Scenario(net, model, *first_and_immune(net, sources, immune), steps, sigma)


def heaviest(net: AnyNetwork) -> float:
    """The greatest weight of a link."""
    return 1.0 if net.weights is None else float(net.weights.max(initial=0))
