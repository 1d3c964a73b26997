"""From the user's network to the number of contacts along each arc, which is what engines read."""

import math
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from .._types import Array
from ..networks.network import Network, remembered
from ..networks.node_table import ByNode, by_node
from ..networks.temporal import AnyNetwork, TemporalNetwork
from .compartments import Disease
from .models import ONE_TRY, Cascade, LinearThreshold

Net = TypeVar("Net", Network, TemporalNetwork)

CERTAIN = 1e100
"""The hazard of a contact that cannot fail. It stays finite when a weight multiplies it."""
_SURE_CONTACTS = 50.0
"""Under `ONE_TRY`, so many fail with a chance that rounds to 0."""


def hazard(beta: float) -> float:
    """The h at which w contacts all fail in a step with chance exp(-h w) = (1 - beta)^w."""
    return CERTAIN if beta >= 1 else -math.log1p(-beta)


def step_chances(beta: float, weights: Array) -> Array:
    """1 - (1 - beta)^w, the chance that an edge of each weight transmits in a step.

    >>> step_chances(0.5, np.array([1.0, 2.0]))
    array([0.5 , 0.75])
    """
    return -np.expm1(-hazard(beta) * weights)


class Factors(NamedTuple):
    """By node, what multiplies the weights of its arcs. None stands for all ones."""

    susceptibility: Array | None = None
    infectivity: Array | None = None

    @property
    def given(self) -> bool:
        return self.susceptibility is not None or self.infectivity is not None


def _factor(net: AnyNetwork, name: str, given: ByNode | None) -> Array | None:
    if given is None:
        return None
    values = by_node(name, given, net.nodes).infer_objects()
    if values.dtype.kind not in "biuf":
        raise ValueError(f"{name} must hold numbers, not values such as {values.iloc[0]!r}")
    faulty = values[~(np.isfinite(values) & (values >= 0))]
    if len(faulty):
        raise ValueError(
            f"{name} must be finite and not negative, but is {faulty.iloc[0]} at the node "
            f"{faulty.index.tolist()[0]!r}"
        )
    return values.to_numpy(float)


def factors(net: AnyNetwork, susceptibility: ByNode | None, infectivity: ByNode | None) -> Factors:
    return Factors(
        _factor(net, "susceptibility", susceptibility), _factor(net, "infectivity", infectivity)
    )


class _Arcs(NamedTuple):
    """Every arc of a network, in each step that has it."""

    steps: Array | None
    tails: Array
    heads: Array
    weights: Array


def arcs_of(net: AnyNetwork) -> _Arcs:
    first_row, nodes, indptr, heads, static = net.snapshots()
    counts, weights = np.diff(indptr), net.snapshot_weights
    steps = None
    if not static:
        steps = np.repeat(np.arange(len(first_row) - 1), np.diff(indptr[first_row]))
    return _Arcs(
        steps, np.repeat(nodes, counts), heads, np.ones(len(heads)) if weights is None else weights
    )


def _rebuilt(net: Net, arcs: _Arcs) -> Net:
    """A directed network of these arcs, which are in order. Those of weight 0 are left out."""
    keep = arcs.weights > 0
    tails, heads, weights = arcs.tails[keep], arcs.heads[keep], arcs.weights[keep]
    if isinstance(net, Network):
        indptr = np.searchsorted(tails, np.arange(net.n_nodes + 1))
        return replace(net, indptr=indptr, indices=heads, weights=weights, directed=True)
    assert arcs.steps is not None
    contacts = np.column_stack([arcs.steps[keep], tails, heads]).astype(np.int32)
    return replace(net, contacts=contacts, weights=weights, directed=True)


def scaled(net: AnyNetwork, by: Factors) -> AnyNetwork:
    """Each arc's weight, times its tail's infectivity and its head's susceptibility."""
    if not by.given:
        return net
    arcs = arcs_of(net)
    weights = arcs.weights
    if by.susceptibility is not None:
        weights = weights * by.susceptibility[arcs.heads]
    if by.infectivity is not None:
        weights = weights * by.infectivity[arcs.tails]
    return _rebuilt(net, arcs._replace(weights=weights))  # type: ignore[type-var]


def on_labels_of(other: AnyNetwork, places: Array, net: AnyNetwork) -> AnyNetwork:
    """Another network's links among all of ``net``'s nodes. ``places`` says where its own are."""
    steps, tails, heads, weights = arcs_of(other)
    tails, heads = places[tails], places[heads]
    order = np.lexsort([heads, tails] if steps is None else [heads, tails, steps])
    arcs = _Arcs(
        None if steps is None else steps[order], tails[order], heads[order], weights[order]
    )
    wider = replace(other, labels=net.labels, node_table=None)
    moved = _rebuilt(wider, arcs)  # type: ignore[type-var]
    return moved if other.weighted else moved.unweighted()


def added_up(layers: list[tuple[AnyNetwork, float]]) -> AnyNetwork:
    """Networks on the same nodes as one, with each one's weights multiplied by its number."""
    nets = [net for net, _ in layers]
    parts = [arcs_of(net) for net in nets]
    tails, heads = (np.concatenate(ends) for ends in zip(*[(a.tails, a.heads) for a in parts]))
    weights = np.concatenate([arcs.weights * by for arcs, (_, by) in zip(parts, layers)])
    directed = any(net.directed for net in nets)
    keep = (tails < heads) | directed
    labels, options = nets[0].labels, {"directed": directed, "weights": weights[keep]}
    found: AnyNetwork
    if all(arcs.steps is None for arcs in parts):
        found = Network.from_indices(tails[keep], heads[keep], labels, **options)  # type: ignore[arg-type]
    else:
        steps = np.concatenate([arcs.steps for arcs in parts])[keep]  # type: ignore[arg-type]
        ends = np.column_stack([tails, heads])[keep]
        found = TemporalNetwork.from_indices(ends, steps, labels, window=1, **options)  # type: ignore[arg-type]
        contacts = found.contacts + np.array([steps.min(), 0, 0], np.int32)
        found = replace(
            found, contacts=contacts, n_steps=max(getattr(n, "n_steps", 0) for n in nets)
        )
    return replace(found, dropped_repeats=0, node_table=nets[0].node_table)


def contacts_for(chances: Array) -> Array:
    """The weights that transmit with these chances under `ONE_TRY`."""
    with np.errstate(divide="ignore"):
        return np.minimum(-np.log1p(-np.minimum(chances, 1)), _SURE_CONTACTS)


def _as_contacts(net: Net) -> Net:
    if net.weights is None:
        raise ValueError(
            "Cascade takes each arc's chance from its weight, and this network has none: pass "
            "weight= when you build it, or use SIR(p, 1) for one chance p"
        )
    if net.weights.max(initial=0) > 1 + 1e-12:
        arcs = arcs_of(net)
        worst = int(arcs.weights.argmax())
        tail, head = net.labels[[arcs.tails[worst], arcs.heads[worst]]].tolist()
        raise ValueError(
            f"in a Cascade a weight is a chance, but that from {tail!r} to {head!r} is "
            f"{arcs.weights[worst]:g}, which is above 1"
        )
    return replace(net, weights=contacts_for(net.weights))


@remembered
def _static_contacts(net: Network) -> Network:
    return _as_contacts(net)


def _shares(net: AnyNetwork, by: Factors) -> AnyNetwork:
    """The arcs of `LinearThreshold`, each weighted by its share."""
    if not isinstance(net, Network):
        raise ValueError("LinearThreshold needs a static network: use net.flatten()")
    arcs = arcs_of(net)
    totals = np.bincount(arcs.heads, arcs.weights, net.n_nodes)
    if not net.weighted:
        return scaled(_rebuilt(net, arcs._replace(weights=1 / totals[arcs.heads])), by)
    if totals.max() > 1 + 1e-6:
        worst = net.labels.tolist()[totals.argmax()]
        raise ValueError(
            f"in LinearThreshold the shares into a node add to 1 at most, but those into "
            f"{worst!r} add to {totals.max():g}: divide each "
            "weight by that sum, or use net.unweighted() for equal shares"
        )
    return scaled(net, by)


def as_contacts(net: AnyNetwork, model: Disease, by: Factors) -> tuple[AnyNetwork, Disease]:
    """The network and the model as an engine takes them. A `Cascade` becomes `ONE_TRY`."""
    if isinstance(model, LinearThreshold):
        return _shares(net, by), model
    if model.once and (net.weighted or by.given):
        raise ValueError(
            "under exposure='once' any number of contacts count as one, so it cannot use weights, "
            "susceptibility or infectivity: use net.unweighted(), or the default exposure"
        )
    if not isinstance(model, Cascade):
        return scaled(net, by), model
    net = scaled(net, by) if net.weighted else net
    return _static_contacts(net) if isinstance(net, Network) else _as_contacts(net), ONE_TRY
