"""The checked arguments of the general engine: any model, in stages that changes set apart."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._checks import number, one_of, whole
from .._types import Array, Nodes
from .._warnings import ignored
from ..limits import MAX_STEPS
from ..networks.labels import locate, locate_all
from ..networks.network import Network
from ..networks.node_table import ByNode, by_node, rows_of
from ..networks.temporal import AnyNetwork, AnyNetworkLike, TemporalNetwork, as_any_network
from .compartments import Disease
from .contacts import Factors, as_contacts, factors, on_labels_of
from .interventions import At, Random
from .models import LinearThreshold, as_disease, name_of
from .scenario import MEAN_WAITS, Scenario, first_and_immune, too_long

_NOBODY = np.zeros(0, np.int32)


class Stage(NamedTuple):
    """What holds from one change to the next."""

    start: float
    net: AnyNetwork
    model: Disease
    immunise: Array = _NOBODY
    immunise_at_random: int = 0


@dataclass(frozen=True, eq=False)
class Setting:
    """Everything that decides the law of an outbreak, and how it is to be recorded."""

    stages: list[Stage]
    sources: Array
    """Node indices. If it is empty, each run draws ``n_sources`` nodes that are not immune."""
    n_sources: int
    source_states: Array
    """For each source, the position of its first state among the model's."""
    immune: Array
    horizon: float | None
    """The time at which to stop. None is when nothing can change."""
    times: Array | None = None
    """When to read the curves, unless that is at t = 0, 1, 2, ..."""
    group_of: Array = field(default_factory=lambda: _NOBODY)
    """By node, its position in ``groups``, if there are any."""
    groups: tuple[Any, ...] = ()

    @property
    def net(self) -> AnyNetwork:
        return self.stages[0].net

    @property
    def model(self) -> Disease:
        return self.stages[0].model


def from_scenario(case: Scenario) -> Setting:
    count = max(len(case.sources), 1)
    states = _source_states(case.net, case.model, case.sources, count, None)
    stages = [Stage(0, case.net, case.model)]
    return Setting(stages, case.sources, count, states, case.immune, case.steps)


def _source_states(
    net: AnyNetwork, model: Disease, sources: Array, count: int, given: str | Mapping | None
) -> Array:
    states, infectious = model.states, model.compartments.infectious
    usual = given if isinstance(given, str) else (*infectious, states[1])[0]
    one_of("source_state", usual, states[1:])
    found = np.full(count, states.index(usual), np.int32)
    if given is not None and not isinstance(given, str | Mapping):
        raise TypeError(f"source_state must be a state, or a state for each source, not {given!r}")
    for label, state in given.items() if isinstance(given, Mapping) else ():
        one_of("source_state", state, states[1:])
        is_it = sources == locate(net.labels, label)
        if not is_it.any():
            raise ValueError(f"source_state names {label!r}, which is not one of the sources")
        found[is_it] = states.index(state)
    return found


def _moment(name: str, value: object, model: Disease) -> float:
    return (
        number(name, value, 0, MAX_STEPS) if model.continuous else whole(name, value, 0, MAX_STEPS)
    )


def _next_model(model: Disease, change: At) -> Disease:
    new = change.model
    if new is None:
        return model
    if set(new.states) != set(model.states) or new.continuous != model.continuous:
        raise ValueError(
            f"the model at time {change.time} must have the same states and kind of time as the "
            f"first, but {name_of(new)} has {new.states}, and {name_of(model)} {model.states}"
        )
    return new


def among_nodes_of(net: AnyNetwork, given: AnyNetworkLike, what: str) -> AnyNetwork:
    """Another network, on all the nodes of the first. It may have only some of them, or none."""
    other = given if isinstance(given, Network) else as_any_network(given)
    if other.labels.equals(net.labels):
        return other
    places = rows_of(other.labels, net.labels)
    if (places < 0).any():
        stranger = other.labels[places < 0].tolist()[0]
        raise ValueError(f"{what} has the node {stranger!r}, which the first has not")
    return on_labels_of(other, places, net)


def _stages(
    net: AnyNetwork, model: Disease, by: Factors, changes: Iterable[At] | At
) -> list[Stage]:
    changes = [changes] if isinstance(changes, At) else list(changes)
    for change in changes:
        if not isinstance(change, At):
            raise TypeError(f"each change must be At(time, ...), not {change!r}")
    stages, links = [Stage(0, *as_contacts(net, model, by))], net
    for change in sorted(changes, key=lambda change: change.time):
        stage = Stage(_moment("the time of a change", change.time, model), *stages[-1][1:3])
        if change.model is not None or change.network is not None:
            if isinstance(model, LinearThreshold) or isinstance(change.model, LinearThreshold):
                raise ValueError("LinearThreshold can be changed only by immunising")
            model = _next_model(model, change)
            if change.network is not None:
                links = among_nodes_of(net, change.network, f"the network at time {change.time}")
            stage = Stage(stage.start, *as_contacts(links, model, by))
        if isinstance(change.immunise, Random):
            count = whole(
                "the number to immunise", change.immunise.among(net.n_nodes), 0, net.n_nodes
            )
            stage = stage._replace(immunise_at_random=count)
        elif change.immunise is not None:
            stage = stage._replace(immunise=locate_all(net.labels, change.immunise))
        stages.append(stage)
    return stages


def _times(times: ArrayLike, model: Disease) -> Array:
    found = np.asarray(times)
    if found.dtype.kind not in "iuf" or found.ndim != 1 or not 0 < len(found) <= MAX_STEPS:
        raise ValueError(f"times must be a list of 1 to {MAX_STEPS:,} numbers, not {times!r}")
    if not (np.isfinite(found).all() and found[0] >= 0 and (np.diff(found) > 0).all()):
        raise ValueError("times must be finite, not negative, and in increasing order")
    if not model.continuous and (found % 1).any():
        raise ValueError("times must be whole steps, unless the model has continuous=True")
    return found.astype(float if model.continuous else np.int64)


def _natural_end(stages: list[Stage]) -> float | None:
    """With no ``steps``: the end of a temporal network, or None for when nothing can change."""
    start, net, model, *_ = stages[-1]
    if isinstance(net, TemporalNetwork):
        return max(net.n_steps, start)
    rules = model.compartments
    if not rules.ends:
        raise ValueError(f"{type(model).__name__} need never end, so it needs steps=")
    rates = [rule.rate for exits in rules.exits.values() for rule in exits if rule.rate]
    if rates and min(rates) < MEAN_WAITS / MAX_STEPS:
        raise too_long(model)
    return None


def _span(
    stages: list[Stage], steps: float | None, times: ArrayLike | None
) -> tuple[float | None, Array | None]:
    """The horizon, and the times at which to read the curves unless they are the whole ones."""
    model = stages[0].model
    if times is not None:
        grid = _times(times, model)
        if steps is not None and grid[-1] > number("steps", steps):
            raise ValueError(f"times go on to {grid[-1]:g}, which is past steps={steps}")
        return float(grid[-1]), grid
    horizon = _natural_end(stages) if steps is None else _moment("steps", steps, model)
    if horizon is None or horizon % 1 == 0:
        return horizon, None
    return horizon, np.append(np.arange(math.ceil(horizon)), horizon)


def _groups(net: AnyNetwork, by: ByNode | None) -> tuple[Array, tuple[Any, ...]]:
    if by is None:
        return _NOBODY, ()
    codes, names = pd.factorize(by_node("by", by, net.nodes), sort=True)
    return codes.astype(np.int32), tuple(names.tolist())


def setting(
    net: AnyNetworkLike,
    model: Disease,
    *,
    sources: Nodes | Random | None = None,
    immune: Nodes | None = None,
    steps: float | None = None,
    times: ArrayLike | None = None,
    source_state: str | Mapping[Any, str] | None = None,
    susceptibility: ByNode | None = None,
    infectivity: ByNode | None = None,
    by: ByNode | None = None,
    changes: Iterable[At] | At | None = None,
) -> Setting:
    """Check the arguments of `spreadlib.simulate`, and turn labels into indices."""
    net, model = as_any_network(net), as_disease(model)
    stages = _stages(net, model, factors(net, susceptibility, infectivity), changes or ())
    if isinstance(immune, Random):
        raise ValueError("for immune nodes at random, pass changes=[At(0, immunise=Random(...))]")
    first, protected = first_and_immune(
        net, None if isinstance(sources, Random) else sources, immune
    )
    count = max(len(first), 1)
    if isinstance(sources, Random):
        most = net.n_nodes - len(protected)
        count = whole("the number of sources", sources.among(net.n_nodes), 1, most)
    horizon, grid = _span(stages, steps, times)
    while len(stages) > 1 and horizon is not None and stages[-1].start >= horizon:
        ignored(f"the change at time {stages.pop().start:g}", f"the run ends at {horizon:g}")
    states = _source_states(net, stages[0].model, first, count, source_state)
    return Setting(stages, first, count, states, protected, horizon, grid, *_groups(net, by))
